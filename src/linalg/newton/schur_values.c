/* The arithmetic of schur.h: the values of S, and the ways to and from its right-hand sides. */
#include "linalg/newton/schur.h"

#include "linalg/newton/variable_bounds.h"
#include "linalg/vector.h"

enum {
    LEAST_RUN = 8,         /* consecutive rows from which a dense vector loop is used */
    WATCHED_COLUMNS = 256, /* columns between calls of team_must_stop */
    LEAST_STRETCH = 2048   /* nodes that are worth a thread */
};

/* A B of so many entries is well beyond a core's own cache. Fetching ahead then saved a quarter of
 * the assembly. */
enum { UNCACHED_ENTRIES = 300000, FETCHED_AHEAD = 16 };

static void assemble_from_list(Schur *schur, const double *diagonal) {
    double *restrict value = schur->s.value;
    vector_fill((int)sparse_count(&schur->s), 0, value);
    for (int k = 0; k < schur->kept_count; k++)
        value[schur->s.start[k]] = diagonal[schur->kept[k]];
    for (const Product *p = schur->product, *end = p + schur->products; p < end; p++)
        value[p->place] -= p->value * schur->inverse[p->eliminated];
}

/* What the threads share in one of the loops below. */
typedef struct {
    Schur *schur;
    const double *given;   /* the diagonal of K, or a right-hand side */
    const double *reduced; /* the solution for S */
    double *result;
} Pass;

static void invert_diagonal(void *context, int begin, int end, int worker) {
    (void)worker;
    const Pass *pass = context;
    if (pass->schur->bounds.count > 0) {
        bounds_weigh(pass->schur, pass->given, begin, end);
        return;
    }
    for (int e = begin; e < end; e++)
        pass->schur->inverse[e] = 1 / pass->given[pass->schur->eliminated[e]];
}

/* sum -= factor times entries begin to end - 1 of B, which are in one column. */
static ALWAYS_INLINE void subtract_tail(const Sparse *b, Offset begin, Offset end, double factor,
                                        double *restrict sum) {
    int count = (int)(end - begin);
    if (count >= LEAST_RUN && b->index[end - 1] - b->index[begin] == count - 1) {
        vector_add(count, -factor, b->value + begin, sum + b->index[begin]);
        return;
    }
    for (Offset q = begin; q < end; q++)
        sum[b->index[q]] -= factor * b->value[q];
}

/* In the order of elimination, the columns of a large B are met at random. This fetches where the
 * column for entry p + 2 FETCHED_AHEAD of B' is, and the column itself for p + FETCHED_AHEAD. */
static ALWAYS_INLINE void fetch_columns(const Schur *schur, Offset p) {
    int far = schur->b_rows.index[p + 2 * FETCHED_AHEAD];
    Offset near = schur->b.start[schur->b_rows.index[p + FETCHED_AHEAD]];
    __builtin_prefetch(schur->b.start + far);
    __builtin_prefetch(schur->inverse + far);
    __builtin_prefetch(schur->b.index + near);
    __builtin_prefetch(schur->b.value + near);
}

static void assemble_columns(void *context, int begin, int end, int worker) {
    const Pass *pass = context;
    Schur *schur = pass->schur;
    const Sparse *b = &schur->b, *b_rows = &schur->b_rows;
    Sparse *s = &schur->s;
    double *restrict sum = schur->sum + (Offset)worker * schur->kept_count;
    Offset last_fetching =
        sparse_count(b) > UNCACHED_ENTRIES ? sparse_count(b) - 2 * FETCHED_AHEAD : 0;
    for (int k = begin; k < end; k++) {
        if (k % WATCHED_COLUMNS == 0 && sparse_length(s, k) > WATCHED_COLUMNS &&
            team_must_stop(schur->team, worker))
            return;
        double own = pass->given[schur->kept[k]];
        sparse_add_column(&schur->direct, k, 1, sum);
        for (Offset p = b_rows->start[k]; p < b_rows->start[k + 1]; p++) {
            if (p < last_fetching)
                fetch_columns(schur, p);
            int e = b_rows->index[p];
            double factor = b_rows->value[p] * schur->inverse[e];
            own -= factor * b_rows->value[p];
            subtract_tail(b, b->start[e] + schur->rank[p] + 1, b->start[e + 1], factor, sum);
        }
        sum[k] = own;
        for (Offset p = s->start[k]; p < s->start[k + 1]; p++) {
            s->value[p] = sum[s->index[p]];
            sum[s->index[p]] = 0;
        }
    }
}

/* Each task has an equal range of the columns of S, by their area. */
static void assemble_in_square(void *context, int task, int worker) {
    (void)worker;
    const Pass *pass = context;
    Schur *schur = pass->schur;
    const Sparse *b = &schur->b;
    Sparse *s = &schur->s;
    int order = s->cols;
    double tasks = team_size(schur->team);
    int begin = order - (int)(order * sqrt(1 - task / tasks)),
        end = order - (int)(order * sqrt(1 - (task + 1) / tasks));
    for (int e = 0; e < b->cols; e++)
        for (Offset p = b->start[e], last = b->start[e + 1]; p < last && b->index[p] < end; p++) {
            if (b->index[p] < begin)
                continue;
            double *restrict sum = schur->square + b->index[p] * order,
                             factor = b->value[p] * schur->inverse[e];
            for (Offset q = p; q < last; q++)
                sum[b->index[q]] -= factor * b->value[q];
        }
    for (int k = begin; k < end; k++) {
        double *sum = schur->square + k * order;
        sum[k] += pass->given[schur->kept[k]];
        sparse_add_column(&schur->direct, k, 1, sum);
        for (Offset p = s->start[k]; p < s->start[k + 1]; p++) {
            s->value[p] = sum[s->index[p]];
            sum[s->index[p]] = 0;
        }
    }
}

void schur_assemble(Schur *schur, const double *diagonal) {
    Pass pass = {schur, diagonal};
    team_share(schur->team, schur->eliminated_count, LEAST_STRETCH, invert_diagonal, &pass);
    if (schur->product)
        assemble_from_list(schur, diagonal);
    else if (schur->square)
        team_run(schur->team, team_size(schur->team), assemble_in_square, &pass);
    else
        team_share(schur->team, schur->kept_count, 1, assemble_columns, &pass);
    if (schur->bounds.count > 0)
        bounds_set_capacities(schur, diagonal);
}

/* y -= A x, where entry p of A is in column[p] */
static void subtract_listed(const Sparse *a, const int *column, const double *restrict x,
                            double *restrict y) {
    for (Offset p = 0, end = sparse_count(a); p < end; p++)
        y[a->index[p]] -= a->value[p] * x[column[p]];
}

static void divide_eliminated(void *context, int begin, int end, int worker) {
    (void)worker;
    const Pass *pass = context;
    Schur *schur = pass->schur;
    if (schur->bounds.count > 0) {
        bounds_divide(schur, pass->given, begin, end);
        return;
    }
    for (int e = begin; e < end; e++)
        schur->work[e] = pass->given[schur->eliminated[e]] * schur->inverse[e];
}

static void reduce_kept(void *context, int begin, int end, int worker) {
    (void)worker;
    const Pass *pass = context;
    const Schur *schur = pass->schur;
    for (int k = begin; k < end; k++)
        pass->result[k] = pass->given[schur->kept[k]];
    if (schur->b_column)
        subtract_listed(&schur->b, schur->b_column, schur->work, pass->result);
    else if (schur->eliminated_count > 0)
        for (int k = begin; k < end; k++)
            pass->result[k] -= sparse_dot(&schur->b_rows, k, schur->work);
    for (int k = begin; k < end && schur->bounds.count > 0; k++)
        pass->result[k] -= sparse_dot(&schur->bounds.of_kept, k, schur->bounds.work);
}

void schur_reduce(Schur *schur, const double *rhs, double *reduced) {
    Pass pass = {schur, rhs, .result = reduced};
    team_share(schur->team, schur->eliminated_count, LEAST_STRETCH, divide_eliminated, &pass);
    team_share(schur->team, schur->kept_count, LEAST_STRETCH, reduce_kept, &pass);
}

static void expand_kept(void *context, int begin, int end, int worker) {
    (void)worker;
    const Pass *pass = context;
    for (int k = begin; k < end; k++)
        pass->result[pass->schur->kept[k]] = pass->reduced[k];
}

static void expand_eliminated(void *context, int begin, int end, int worker) {
    (void)worker;
    const Pass *pass = context;
    const Schur *schur = pass->schur;
    if (schur->bounds.count > 0) {
        bounds_expand(schur, pass->reduced, pass->result, begin, end);
        return;
    }
    if (schur->b_rows_column) {
        vector_fill(end, 0, schur->work);
        subtract_listed(&schur->b_rows, schur->b_rows_column, pass->reduced, schur->work);
    }
    for (int e = begin; e < end; e++) {
        int node = schur->eliminated[e];
        double change =
            schur->b_rows_column ? schur->work[e] : -sparse_dot(&schur->b, e, pass->reduced);
        pass->result[node] = (pass->given[node] + change) * schur->inverse[e];
    }
}

void schur_expand(Schur *schur, const double *rhs, const double *reduced, double *solution) {
    Pass pass = {schur, rhs, reduced, solution};
    team_share(schur->team, schur->kept_count, LEAST_STRETCH, expand_kept, &pass);
    team_share(schur->team, schur->eliminated_count, LEAST_STRETCH, expand_eliminated, &pass);
}
