#include "simplex/crash.h"

#include "linalg/lu/elimination.h"
#include "linalg/vector.h"
#include "simplex/accurate.h"
#include "simplex/phases.h"

/* Nearer than this, a variable is on its bound and a dual is 0. */
#define TOUCHING 1e-11
/* A column with a smaller pivot is better left for a push to bring in. */
#define LEAST_PIVOT 1e-3
#define THRESHOLD 0.1

/* A variable's weight is its priority for the basis. INDIFFERENT, the least, is for one on a bound
 * with no dual, which needs no push whether it is basic or not. FREE is the greatest. */
#define INDIFFERENT 1e-3
#define FREE 10

/* Makes v complementary: it moves to its bound if its dual exceeds its distance from there, and
 * otherwise its dual becomes 0. Returns its weight. */
static double snap(Simplex *simplex, int v) {
    double lower = simplex->lower[v], upper = simplex->upper[v], z = simplex->z[v];
    double x = simplex->x[v] = clamp(simplex->x[v], lower, upper), facing = z > 0 ? lower : upper;
    if (lower == upper || (fabs(z) > TOUCHING && fabs(z) >= fabs(x - facing))) {
        simplex_set_nonbasic(simplex, v, facing);
        return 0;
    }
    double bound = simplex_nearest_bound(simplex, v), distance = fabs(x - bound);
    simplex->z[v] = 0;
    simplex_set_nonbasic(simplex, v, distance <= TOUCHING ? bound : x);
    return distance <= TOUCHING ? INDIFFERENT : sqrt(sqrt(smaller(distance, pow(FREE, 4))));
}

/* The transpose of the weighted candidate columns, without the rows of A whose activities are sure
 * to be basic. */
static bool list_candidates(const Simplex *simplex, int count, const int *candidate,
                            const bool *is_taken, Sparse *lines, Pool *pool) {
    const Sparse *columns = &simplex->columns;
    size_t entries = 0;
    for (int k = 0; k < count; k++)
        entries += (size_t)sparse_length(columns, candidate[k]);
    Sparse chosen;
    if (!sparse_create(&chosen, simplex->m, count, entries, pool))
        return false;
    for (int k = 0; k < count; k++) {
        int v = candidate[k];
        sparse_open_column(&chosen, k);
        for (Offset p = columns->start[v]; p < columns->start[v + 1]; p++)
            if (!is_taken[columns->index[p]])
                sparse_append(&chosen, k, columns->index[p],
                              simplex->weight[v] * columns->value[p]);
    }
    bool done = sparse_transpose(lines, &chosen, pool);
    sparse_release(&chosen, pool);
    return done;
}

/* Gaussian elimination on the transpose picks for each row one of its heaviest columns (Saunders's
 * basis repair). A row that gets no pivot has its own activity in the basis. */
static bool choose_basis(Simplex *simplex) {
    Pool pool = {0};
    int *candidate = NEW_UNSET(&pool, int, simplex->size), count = 0;
    double *floor = NEW_UNSET(&pool, double, simplex->size);
    bool *is_taken = NEW(&pool, bool, simplex->m);
    for (int v = 0; v < simplex->size && !pool.failed; v++) {
        if (v >= simplex->n && simplex->weight[v] > INDIFFERENT) {
            is_taken[v - simplex->n] = true;
        } else if (simplex->weight[v] > 0) {
            floor[count] = LEAST_PIVOT * simplex->weight[v];
            candidate[count++] = v;
        }
    }
    Sparse lines;
    Pivots pivots = {0};
    bool done = !pool.failed &&
                list_candidates(simplex, count, candidate, is_taken, &lines, &pool) &&
                eliminate_matrix(&pivots, &lines,
                                 (PivotRules){THRESHOLD, floor, true, simplex_work_left(simplex)},
                                 simplex->team);
    for (int i = 0; i < simplex->m; i++)
        simplex->basic[i] = simplex->n + i;
    for (int k = 0; done && k < pivots.rank; k++)
        simplex->basic[pivots.col[k]] = candidate[pivots.row[k]];
    for (int i = 0; i < simplex->m; i++)
        simplex_seat(simplex, simplex->basic[i], i);
    simplex->work += pivots.work;
    pool_free(&pivots.pool);
    pool_free(&pool);
    return done;
}

bool crash_from_point(Simplex *simplex, const double *x, const double *y) {
    int n = simplex->n;
    double *activity = simplex->x + n, *row_dual = simplex->z + n;
    for (int i = 0; i < simplex->m; i++) {
        activity[i] = 0;
        row_dual[i] = y ? y[i] * simplex->unit[n + i] / simplex->cost_unit : 0;
    }
    for (int j = 0; j < n; j++) {
        simplex->x[j] = x[j] / simplex->unit[j];
        simplex->z[j] = y ? simplex->cost[j] - sparse_dot(&simplex->columns, j, row_dual) : 0;
        sparse_add_column(&simplex->columns, j, simplex->x[j], activity);
    }
    int inside = 0;
    for (int v = 0; v < simplex->size; v++) {
        simplex->weight[v] = snap(simplex, v);
        inside += simplex->weight[v] > INDIFFERENT;
    }
    /* A vertex that is not degenerate names its own basis. */
    if (inside == simplex->m) {
        long repairs = simplex->repairs;
        for (int v = 0, position = 0; v < simplex->size; v++)
            if (simplex->weight[v] > INDIFFERENT)
                simplex_seat(simplex, v, position++);
        if (!simplex_factor(simplex))
            return false;
        if (simplex->repairs == repairs)
            return true;
        for (int i = 0; i < simplex->m; i++)
            simplex_set_nonbasic(simplex, simplex->basic[i], simplex->x[simplex->basic[i]]);
    }
    return choose_basis(simplex) && simplex_factor(simplex);
}

static double nonbasic_value(const Simplex *simplex, int v, BasisStatus status) {
    double lower = simplex->lower[v], upper = simplex->upper[v];
    if (status == BASIS_BASIC || status == BASIS_ZERO || (isinf(lower) && isinf(upper)))
        return clamp(0, lower, upper);
    return isinf(lower) || (status == BASIS_UPPER && isfinite(upper)) ? upper : lower;
}

bool crash_from_basis(Simplex *simplex, const unsigned char *basis) {
    int count = 0;
    vector_fill(simplex->m, 1, simplex->edge_weight);
    vector_fill(simplex->size, 1, simplex->devex_weight);
    for (int v = 0; v < simplex->size; v++) {
        simplex_set_nonbasic(simplex, v, nonbasic_value(simplex, v, basis[v]));
        simplex->weight[v] = basis[v] == BASIS_BASIC;
        count += basis[v] == BASIS_BASIC;
    }
    if (count != simplex->m)
        return choose_basis(simplex) && simplex_factor(simplex);
    for (int v = 0, position = 0; v < simplex->size; v++)
        if (basis[v] == BASIS_BASIC)
            simplex_seat(simplex, v, position++);
    return simplex_factor(simplex);
}

bool crash_from_nothing(Simplex *simplex) {
    for (int j = 0; j < simplex->n; j++) {
        double cost = simplex->cost[j], lower = simplex->lower[j], upper = simplex->upper[j];
        bool is_upper = cost < 0 || (cost == 0 && fabs(upper) < fabs(lower));
        if (simplex_is_far(simplex, j, is_upper ? upper : lower))
            is_upper = fabs(upper) < fabs(lower);
        simplex_set_nonbasic(simplex, j,
                             nonbasic_value(simplex, j, is_upper ? BASIS_UPPER : BASIS_LOWER));
    }
    for (int i = 0; i < simplex->m; i++)
        simplex_seat(simplex, simplex->n + i, i);
    return simplex_factor(simplex);
}

static bool is_ranged_row(const Simplex *simplex, int v) {
    return v >= simplex->n && simplex->moves[v] && isfinite(simplex->upper[v] - simplex->lower[v]);
}

void crash_choose_sides(Simplex *simplex) {
    int ranged = 0;
    for (int v = simplex->n; v < simplex->size; v++)
        ranged += is_ranged_row(simplex, v);
    if (ranged == 0)
        return;
    simplex_compute_duals(simplex);
    for (int v = 0; v < simplex->size; v++)
        if (simplex_gain(simplex, v) > EXCUSABLE && !is_ranged_row(simplex, v))
            return;
    for (int v = simplex->n; v < simplex->size; v++)
        if (is_ranged_row(simplex, v) && simplex_gain(simplex, v) > simplex->tolerance)
            simplex_set_nonbasic(simplex, v,
                                 simplex->z[v] < 0 ? simplex->upper[v] : simplex->lower[v]);
}
