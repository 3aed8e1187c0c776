#include "linalg/newton/schur.h"

#include "base/machine.h"
#include "linalg/vector.h"

/* Loops over short columns spend their time on mispredicted branches. One loop over a list of all
 * the terms is faster, while the list is small enough to stay in cache. */
enum { MOST_LISTED_PRODUCTS = 400000, MOST_LISTED_ENTRIES = 100000, SHORT_COLUMN = 30 };

enum {
    LEAST_RUN = 8,         /* consecutive rows from which a dense vector loop is used */
    WATCHED_COLUMNS = 256, /* columns between calls of team_must_stop */
    LEAST_STRETCH = 2048   /* nodes that are worth a thread */
};

/* Many short columns of B over a dense S are best read once and in order, while S is summed in a
 * square array. That pays from this share of nonzeros, while the array stays in the last cache. */
#define SQUARE_SHARE 0.25
enum { LARGEST_SQUARE = 2500 };

/* Sorts entries of K in the column of kept node k into `direct` and B'. They are column j of
 * `part`, whose rows are nodes from `offset` on. place[node] is its number among the kept nodes, or
 * the complement of its number among the eliminated. */
static void distribute(Schur *schur, int k, const Sparse *part, int j, int offset,
                       const int *place) {
    for (Offset p = part->start[j]; p < part->start[j + 1]; p++) {
        int other = place[offset + part->index[p]];
        if (other < 0)
            sparse_append(&schur->b_rows, k, ~other, part->value[p]);
        else if (other > k)
            sparse_append(&schur->direct, k, other, part->value[p]);
    }
}

static bool rank_entries(Schur *schur) {
    const Sparse *b_rows = &schur->b_rows;
    int *count = NEW(&schur->pool, int, schur->eliminated_count);
    schur->rank = NEW_UNSET(&schur->pool, int, sparse_count(b_rows));
    for (Offset p = 0; p < sparse_count(b_rows) && !schur->pool.failed; p++)
        schur->rank[p] = count[b_rows->index[p]]++;
    pool_release(&schur->pool, count);
    return !schur->pool.failed;
}

/* Makes `direct`, B and B' for the present order of the kept nodes. */
static bool split_blocks(Schur *schur, Blocks blocks) {
    Pool *pool = &schur->pool;
    int n = blocks.a->cols, nodes = n + blocks.a->rows, kept = schur->kept_count;
    int *place = NEW_UNSET(pool, int, nodes);
    if (!place)
        return false;
    for (int node = 0; node < nodes; node++)
        place[node] = -1;
    for (int k = 0; k < kept; k++)
        place[schur->kept[k]] = k;
    size_t in_b = 0;
    for (int node = 0, e = 0; node < nodes; node++) {
        if (place[node] >= 0)
            continue;
        in_b += (size_t)(node < n ? sparse_length(blocks.a, node)
                                  : sparse_length(blocks.a_rows, node - n));
        schur->eliminated[e] = node;
        place[node] = ~e++;
    }
    size_t in_direct = (size_t)sparse_count(blocks.a) - in_b + (size_t)sparse_count(blocks.h) / 2;
    if (!sparse_create(&schur->b_rows, schur->eliminated_count, kept, in_b, pool) ||
        !sparse_create(&schur->direct, kept, kept, in_direct, pool))
        return false;
    for (int k = 0; k < kept; k++) {
        int node = schur->kept[k];
        sparse_open_column(&schur->b_rows, k);
        sparse_open_column(&schur->direct, k);
        if (node < n) {
            distribute(schur, k, blocks.h, node, 0, place);
            distribute(schur, k, blocks.a, node, n, place);
        } else {
            distribute(schur, k, blocks.a_rows, node - n, 0, place);
        }
    }
    pool_release(pool, place);
    return sparse_transpose(&schur->b, &schur->b_rows, pool) && rank_entries(schur);
}

/* Lists the rows of column k of S and returns their count. */
static int column_pattern(Schur *schur, int k, int *seen_in, int *rows) {
    const Sparse *b = &schur->b, *b_rows = &schur->b_rows, *direct = &schur->direct;
    int count = 0, room = schur->kept_count - k;
    rows[count++] = k;
    for (Offset p = direct->start[k]; p < direct->start[k + 1]; p++) {
        rows[count++] = direct->index[p];
        seen_in[direct->index[p]] = k + 1;
    }
    for (Offset p = b_rows->start[k]; p < b_rows->start[k + 1]; p++) {
        int e = b_rows->index[p];
        Offset q = b->start[e] + schur->rank[p] + 1;
        for (Offset end = count < room ? b->start[e + 1] : q; q < end; q++) {
            rows[count] = b->index[q];
            count += seen_in[b->index[q]] != k + 1;
            seen_in[b->index[q]] = k + 1;
        }
    }
    return count;
}

static bool find_pattern(Schur *schur, Error *error) {
    Pool *pool = &schur->pool;
    int kept = schur->kept_count;
    Sparse *s = &schur->s;
    *s = (Sparse){kept, kept, NEW(pool, Offset, kept + 1), NULL, NULL};
    int *seen_in = NEW(pool, int, kept);
    size_t used = 0, capacity = 0;
    if (pool->failed)
        return out_of_memory(error);
    for (int k = 0; k < kept; k++) {
        size_t needed = used + (size_t)kept + 1;
        if (k % WATCHED_COLUMNS == WATCHED_COLUMNS - 1 && team_must_stop(schur->team, 0))
            return was_stopped(error);
        if (needed > capacity &&
            !machine_can_hold(24.0 * (double)needed, "the Newton system", error))
            return false;
        if (!RESERVE(pool, s->index, capacity, needed))
            return out_of_memory(error);
        used += (size_t)column_pattern(schur, k, seen_in, s->index + used);
        s->start[k + 1] = (Offset)used;
    }
    pool_release(pool, seen_in);
    return true;
}

bool schur_create(Schur *schur, Blocks blocks, const int *kept, int kept_count, Team *team,
                  Error *error) {
    Pool *pool = &schur->pool;
    int eliminated = blocks.a->cols + blocks.a->rows - kept_count;
    *schur = (Schur){.team = team, .kept_count = kept_count, .eliminated_count = eliminated};
    schur->kept = COPY(pool, kept, kept_count);
    schur->eliminated = NEW_UNSET(pool, int, eliminated);
    if (pool->failed || !split_blocks(schur, blocks))
        return out_of_memory(error);
    return find_pattern(schur, error);
}

static bool permute_pattern(Schur *schur, const int *order) {
    Pool *pool = &schur->pool;
    int kept = schur->kept_count;
    Sparse *old = &schur->s, s = {kept, kept, NEW(pool, Offset, kept + 2),
                                  NEW_UNSET(pool, int, sparse_count(old)), NULL};
    int *place = NEW_UNSET(pool, int, kept);
    if (pool->failed)
        return false;
    for (int k = 0; k < kept; k++)
        place[order[k]] = k;
    for (int j = 0; j < kept; j++)
        for (Offset p = old->start[j]; p < old->start[j + 1]; p++)
            s.start[smaller_int(place[j], place[old->index[p]]) + 2]++;
    for (int k = 0; k < kept; k++)
        s.start[k + 2] += s.start[k + 1];
    for (int k = 0; k < kept; k++)
        s.index[s.start[k + 1]++] = k;
    for (int j = 0; j < kept; j++)
        for (Offset p = old->start[j] + 1; p < old->start[j + 1]; p++) {
            int a = place[j], b = place[old->index[p]];
            s.index[s.start[smaller_int(a, b) + 1]++] = larger_int(a, b);
        }
    for (int k = 0; k < kept; k++)
        place[k] = schur->kept[order[k]];
    pool_release(pool, schur->kept);
    schur->kept = place;
    sparse_release(old, pool);
    *old = s;
    return true;
}

static void list_products(Schur *schur) {
    const Sparse *b = &schur->b, *b_rows = &schur->b_rows, *s = &schur->s;
    double count = (double)sparse_count(&schur->direct);
    for (int e = 0; e < b->cols; e++)
        count += 0.5 * sparse_length(b, e) * (sparse_length(b, e) + 1.0);
    if (count > MOST_LISTED_PRODUCTS ||
        count > 0.5 * SHORT_COLUMN * (double)(sparse_count(b) + s->cols))
        return;
    int *place = NEW_UNSET(&schur->pool, int, s->cols);
    Product *next = schur->product = NEW_UNSET(&schur->pool, Product, (size_t)count);
    if (schur->pool.failed)
        return;
    schur->products = (int)count;
    schur->inverse[b->cols] = -1;
    for (int k = 0; k < s->cols; k++) {
        for (Offset p = s->start[k]; p < s->start[k + 1]; p++)
            place[s->index[p]] = (int)p;
        for (Offset p = schur->direct.start[k]; p < schur->direct.start[k + 1]; p++)
            *next++ = (Product){place[schur->direct.index[p]], b->cols, schur->direct.value[p]};
        for (Offset p = b_rows->start[k]; p < b_rows->start[k + 1]; p++)
            for (Offset e = b_rows->index[p], q = b->start[e] + schur->rank[p]; q < b->start[e + 1];
                 q++)
                *next++ = (Product){place[b->index[q]], (int)e, b_rows->value[p] * b->value[q]};
    }
    pool_release(&schur->pool, place);
}

static int *list_columns(const Sparse *a, Pool *pool) {
    int *column = NEW_UNSET(pool, int, sparse_count(a));
    for (int j = 0; column && j < a->cols; j++)
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            column[p] = j;
    return column;
}

static bool suits_square(const Schur *schur) {
    double order = schur->kept_count, entries = (double)sparse_count(&schur->s),
           in_b = (double)sparse_count(&schur->b);
    return order <= LARGEST_SQUARE && entries >= SQUARE_SHARE * order * order / 2 &&
           in_b > larger(entries, MOST_LISTED_ENTRIES) &&
           in_b < (double)SHORT_COLUMN * schur->eliminated_count;
}

bool schur_reorder(Schur *schur, Blocks blocks, const int *order, Error *error) {
    Pool *pool = &schur->pool;
    sparse_release(&schur->direct, pool);
    sparse_release(&schur->b, pool);
    pool_release(pool, schur->rank);
    sparse_release(&schur->b_rows, pool);
    void *of_earlier_order[] = {schur->sum,      schur->inverse,       schur->work,  schur->product,
                                schur->b_column, schur->b_rows_column, schur->square};
    for (int k = 0; k < COUNT_OF(of_earlier_order); k++)
        pool_release(pool, of_earlier_order[k]);
    schur->product = NULL;
    schur->square = NULL;
    schur->b_column = schur->b_rows_column = NULL;
    if (!permute_pattern(schur, order) || !split_blocks(schur, blocks))
        return out_of_memory(error);
    schur->s.value = NEW_UNSET(pool, double, sparse_count(&schur->s));
    schur->sum = NEW(pool, double, (Offset)schur->kept_count *team_size(schur->team));
    schur->inverse = NEW_UNSET(pool, double, schur->eliminated_count + 1);
    schur->work = NEW_UNSET(pool, double, schur->eliminated_count);
    bool is_alone = team_size(schur->team) == 1;
    if (!pool->failed && is_alone)
        list_products(schur);
    if (!schur->product && suits_square(schur))
        schur->square = NEW(pool, double, schur->kept_count * schur->kept_count);
    if (is_alone && sparse_count(&schur->b) <= MOST_LISTED_ENTRIES &&
        sparse_count(&schur->b) < (Offset)SHORT_COLUMN * schur->kept_count) {
        schur->b_column = list_columns(&schur->b, pool);
        schur->b_rows_column = list_columns(&schur->b_rows, pool);
    }
    return !pool->failed || out_of_memory(error);
}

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

static void assemble_columns(void *context, int begin, int end, int worker) {
    const Pass *pass = context;
    Schur *schur = pass->schur;
    const Sparse *b = &schur->b, *b_rows = &schur->b_rows;
    Sparse *s = &schur->s;
    double *restrict sum = schur->sum + (Offset)worker * schur->kept_count;
    for (int k = begin; k < end; k++) {
        if (k % WATCHED_COLUMNS == 0 && sparse_length(s, k) > WATCHED_COLUMNS &&
            team_must_stop(schur->team, worker))
            return;
        double own = pass->given[schur->kept[k]];
        sparse_add_column(&schur->direct, k, 1, sum);
        for (Offset p = b_rows->start[k]; p < b_rows->start[k + 1]; p++) {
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
    const Schur *schur = pass->schur;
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

void schur_free(Schur *schur) {
    pool_free(&schur->pool);
    *schur = (Schur){0};
}
