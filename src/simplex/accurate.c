#include "simplex/accurate.h"

#include "linalg/vector.h"
#include <float.h>

enum { MAX_REFINEMENTS = 4 };
/* Noise is estimated by solves with random changes of the data (Kenney and Laub, Small-sample
 * statistical condition estimates). In a single solve the changes might cancel by chance. */
enum { SAMPLES = 2 };

/* Iterative refinement stops after a relative correction this small, since the next would be below
 * the last digit. */
#define LAST_CORRECTION 1e-11
/* The error that the last correction may leave in a number that should be 0. */
#define LEAST_NOISE 1e-22

/* The vector is scaled to unit size, since FTRAN and BTRAN drop tiny entries. */
void simplex_solve(Simplex *simplex, Packed *vector, bool is_transposed) {
    double factor = unit_scale(vector_largest(vector->count, vector->value));
    vector_scale(vector->count, factor, vector->value);
    (is_transposed ? lu_btran : lu_ftran)(&simplex->lu, *vector, vector);
    vector_scale(vector->count, 1 / factor, vector->value);
}

/* Iterative refinement of the basic values. Leaves the terms of each row in simplex->sum. */
VECTORISED static void refine_values(Simplex *simplex, double *x) {
    Packed *change = &simplex->change;
    for (int pass = 0; pass < MAX_REFINEMENTS; pass++) {
        sum_rows(&simplex->columns, x, simplex->sum);
        change->count = 0;
        for (int i = 0; i < simplex->m; i++)
            packed_add(change, i, -sum_value(simplex->sum[i]));
        simplex_solve(simplex, change, false);
        double largest = 0;
        for (int p = 0; p < change->count; p++) {
            int v = simplex->basic[change->index[p]];
            x[v] += change->value[p];
            largest = larger(largest, fabs(change->value[p]) / (1 + fabs(x[v])));
        }
        simplex->work += 3 * (double)sparse_count(&simplex->columns);
        if (largest <= LAST_CORRECTION)
            return;
    }
}

void simplex_compute_values(Simplex *simplex) {
    refine_values(simplex, simplex->x);
}

static ALWAYS_INLINE Sum reduced_cost(const Simplex *simplex, const double *cost, int v) {
    Sum sum = {0};
    sum_add(&sum, cost[v]);
    sum_add_column(&sum, &simplex->columns, v, -1, simplex->y);
    return sum;
}

/* Iterative refinement of the duals, starting from the rows' entries of z. Leaves the terms of each
 * basic column in simplex->sum. */
VECTORISED static void refine_duals(Simplex *simplex, const double *cost, double *z) {
    Packed *change = &simplex->change;
    double *y = simplex->y;
    for (int k = 0; k < simplex->m; k++)
        z[simplex->basic[k]] = 0;
    for (int i = 0; i < simplex->m; i++)
        y[i] = z[simplex->n + i] - cost[simplex->n + i];
    for (int pass = 0; pass < MAX_REFINEMENTS; pass++) {
        change->count = 0;
        for (int k = 0; k < simplex->m; k++) {
            simplex->sum[k] = reduced_cost(simplex, cost, simplex->basic[k]);
            packed_add(change, k, sum_value(simplex->sum[k]));
        }
        simplex_solve(simplex, change, true);
        double largest = 0;
        for (int p = 0; p < change->count; p++) {
            int i = change->index[p];
            double step = simplex->position[simplex->n + i] < 0 ? change->value[p] : 0;
            y[i] += step;
            largest = larger(largest, fabs(step) / (1 + fabs(y[i])));
        }
        simplex->work += 3 * (double)sparse_count(&simplex->columns);
        if (largest <= LAST_CORRECTION)
            break;
    }
    for (int v = 0; v < simplex->size; v++) {
        if (simplex->position[v] >= 0)
            continue;
        Sum sum = reduced_cost(simplex, cost, v);
        z[v] = fabs(sum_value(sum)) > DBL_EPSILON * sum.size ? sum_value(sum) : 0;
    }
}

void simplex_compute_duals(Simplex *simplex) {
    refine_duals(simplex, simplex->cost, simplex->z);
}

/* Fills simplex->noise with how far the solution moves when each of the equations in simplex->sum
 * changes by NOISE of its terms. */
static void estimate_noise(Simplex *simplex, bool is_transposed) {
    Packed *change = &simplex->change;
    Random random = {1};
    vector_fill(simplex->m, LEAST_NOISE, simplex->noise);
    for (int sample = 0; sample < SAMPLES; sample++) {
        change->count = 0;
        for (int k = 0; k < simplex->m; k++)
            packed_add(change, k, NOISE * simplex->sum[k].size * random_uniform(&random, -1, 1));
        simplex_solve(simplex, change, is_transposed);
        for (int p = 0; p < change->count; p++)
            simplex->noise[change->index[p]] += fabs(change->value[p]) / SAMPLES;
    }
}

VECTORISED void simplex_clean_values(Simplex *simplex) {
    bool is_estimated = false;
    for (int k = 0; k < simplex->m; k++) {
        int v = simplex->basic[k];
        double excess = simplex_excess(simplex, v);
        if (excess != 0 && !is_estimated) {
            sum_rows(&simplex->columns, simplex->x, simplex->sum);
            estimate_noise(simplex, false);
            is_estimated = true;
        }
        if (excess != 0 && fabs(excess) <= simplex->noise[k] + ROUNDING * fabs(simplex->x[v]))
            simplex->x[v] = clamp(simplex->x[v], simplex->lower[v], simplex->upper[v]);
    }
}

/* Zeroes the reduced costs that are noise. Needs simplex->sum as refine_duals leaves it. */
VECTORISED static void clean_duals(Simplex *simplex, const double *cost, double *z) {
    const Sparse *columns = &simplex->columns;
    double *noise = simplex->noise;
    estimate_noise(simplex, true);
    for (int i = 0; i < simplex->m; i++)
        noise[i] += ROUNDING * fabs(simplex->y[i]);
    for (int v = 0; v < simplex->size; v++) {
        if (z[v] == 0)
            continue;
        double own = ROUNDING * fabs(cost[v]);
        for (Offset p = columns->start[v]; p < columns->start[v + 1]; p++)
            own += fabs(columns->value[p]) * noise[columns->index[p]];
        if (fabs(z[v]) <= own)
            z[v] = 0;
    }
}

VECTORISED void simplex_clean_duals(Simplex *simplex) {
    for (int k = 0; k < simplex->m; k++)
        simplex->sum[k] = reduced_cost(simplex, simplex->cost, simplex->basic[k]);
    clean_duals(simplex, simplex->cost, simplex->z);
}

/* The tableau column of v is the change of the basic values when v falls by 1, so refine_values can
 * compute it. */
void simplex_find_true_column(Simplex *simplex, int v) {
    double *x = simplex->dense;
    lu_enter(&simplex->lu, sparse_column(&simplex->columns, v), NULL);
    x[v] = -1;
    refine_values(simplex, x);
    estimate_noise(simplex, false);
    simplex->column.count = 0;
    for (int k = 0; k < simplex->m; k++)
        if (fabs(x[simplex->basic[k]]) > simplex->noise[k])
            packed_add(&simplex->column, k, x[simplex->basic[k]]);
    vector_fill(simplex->size, 0, x);
}

/* A tableau row is the reduced costs that a cost of -1 on its basic variable would give, so
 * refine_duals can compute it. */
bool simplex_find_true_row(Simplex *simplex, int position) {
    double *cost = simplex->dense, *z = NEW(&simplex->pool, double, simplex->size);
    int basic = simplex->basic[position];
    if (!z)
        return false;
    lu_leave(&simplex->lu, position, NULL);
    cost[basic] = -1;
    refine_duals(simplex, cost, z);
    clean_duals(simplex, cost, z);
    cost[basic] = 0;
    z[basic] = 1;
    simplex->row.count = simplex->inverse_row.count = 0;
    for (int v = 0; v < simplex->size; v++)
        packed_add(&simplex->row, v, simplex->moves[v] ? z[v] : 0);
    for (int i = 0; i < simplex->m; i++)
        packed_add(&simplex->inverse_row, i, -z[simplex->n + i]);
    pool_release(&simplex->pool, z);
    return true;
}
