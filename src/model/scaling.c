#include "model/scaling.h"

#include "base/compiler.h"
#include "linalg/vector.h"
#include "model/natural_units.h"

/* An entry counts as no larger than this, and no smaller than its inverse, so no factor overflows.
 */
#define LARGEST_SIZE 1e20

enum { EQUILIBRATION_PASSES = 4 };

/* An equilibrated matrix with a smaller entry than this is uneven. */
#define SMALL_ENTRY 1e-6

typedef enum { SCALING_QUICK, SCALING_CAREFUL, SCALING_FOR_SIMPLEX } ScalingUse;

static double nearest_power_of_two(double value) {
    uint64_t bits;
    value *= 1.4142135623730951;
    memcpy(&bits, &value, sizeof bits);
    bits &= (uint64_t)0x7ff << 52;
    memcpy(&value, &bits, sizeof bits);
    return value;
}

static bool divide_by_roots(int count, const double *largest, double *factor) {
    bool has_changed = false;
    for (int k = 0; k < count; k++) {
        if (largest[k] == 0 || largest[k] == 1)
            continue;
        factor[k] /= sqrt(clamp(largest[k], 1 / LARGEST_SIZE, LARGEST_SIZE));
        has_changed = true;
    }
    return has_changed;
}

/* One step of Ruiz's equilibration of [H, A'; A, 0] towards a largest entry of 1 in each line.
 * Returns whether it changed a factor. */
static bool equilibration_pass(const Model *model, Scaling *scaling, double *row_most,
                               double *col_most) {
    const Sparse *a = &model->a, *h = &model->h;
    vector_fill(a->rows, 0, row_most);
    for (int j = 0; j < a->cols; j++) {
        double most = 0;
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            double size = fabs(a->value[p]) * scaling->row[a->index[p]] * scaling->col[j];
            most = larger(most, size);
            row_most[a->index[p]] = larger(row_most[a->index[p]], size);
        }
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            most = larger(most, fabs(h->value[p]) * scaling->col[h->index[p]] * scaling->col[j] *
                                    scaling->objective);
        col_most[j] = most;
    }
    bool has_changed = divide_by_roots(a->rows, row_most, scaling->row);
    return divide_by_roots(a->cols, col_most, scaling->col) || has_changed;
}

static void equilibrate(const Model *model, Scaling *scaling, double *row_most, double *col_most) {
    for (int pass = 0; pass < EQUILIBRATION_PASSES; pass++)
        if (!equilibration_pass(model, scaling, row_most, col_most))
            return;
}

static double scaled_size(const Sparse *a, const Scaling *scaling, int j, Offset p) {
    return fabs(a->value[p]) * scaling->row[a->index[p]] * scaling->col[j];
}

/* Whether some scaled entry is below SMALL_ENTRY. Entries up to RESIDUE are ignored. */
static bool is_uneven(const Sparse *a, const Scaling *scaling) {
    for (int j = 0; j < a->cols; j++)
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            if (scaled_size(a, scaling, j, p) < SMALL_ENTRY && fabs(a->value[p]) > RESIDUE)
                return true;
    return false;
}

/* Accumulates a geometric mean of nonzero finite magnitudes, from their binary exponents. */
typedef struct {
    double exponents;
    long count;
} Typical;

static void show(Typical *typical, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    int field = (int)(bits >> 52 & 0x7ff);
    if (field == 0 || field == 0x7ff)
        return;
    typical->exponents += field - 1023;
    typical->count++;
}

static double typical_size(Typical typical) {
    return typical.count
               ? ldexp(1, (int)lrint(clamp(typical.exponents / (double)typical.count, -100, 100)))
               : 1;
}

static double typical_side(const Model *model, double horizon, const Scaling *scaling) {
    Typical sides = {0};
    for (int v = 0; v < model->cols + model->rows; v++) {
        double factor = v < model->cols ? 1 / scaling->col[v] : scaling->row[v - model->cols];
        if (model_lower(model, v) > -horizon)
            show(&sides, model_lower(model, v) * factor);
        if (model_upper(model, v) < horizon)
            show(&sides, model_upper(model, v) * factor);
    }
    return typical_size(sides);
}

double scaling_of_objective(const Model *model, const double *col) {
    Typical costs = {0};
    bool is_quadratic = model_is_quadratic(model);
    for (int j = 0; j < model->cols; j++) {
        double curvature = is_quadratic ? fabs(sparse_diagonal(&model->h, j)) : 0;
        show(&costs, (fabs(model->cost[j]) + curvature * col[j]) * col[j]);
    }
    return 1 / typical_size(costs);
}

/* Rescales all x by one factor, so that the typical side is near 1, and then the objective. Sides
 * beyond `horizon` are ignored. */
static void choose_units(const Model *model, double horizon, Scaling *scaling) {
    double unit = typical_side(model, horizon, scaling);
    vector_scale(model->cols, unit, scaling->col);
    vector_scale(model->rows, 1 / unit, scaling->row);
    scaling->objective = scaling_of_objective(model, scaling->col);
}

bool scaling_still_suits(const Model *model, const Scaling *scaling) {
    enum { MOST_DOUBLINGS = 3 };
    return fabs(log2(typical_side(model, INFINITY, scaling))) <= MOST_DOUBLINGS &&
           fabs(log2(scaling->objective / scaling_of_objective(model, scaling->col))) <=
               MOST_DOUBLINGS;
}

void scaling_apply(Model *model, const Scaling *scaling) {
    Sparse *a = &model->a, *h = &model->h;
    for (int j = 0; j < model->cols; j++) {
        double col = scaling->col[j];
        model->cost[j] *= col * scaling->objective;
        model->lower[j] /= col;
        model->upper[j] /= col;
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            a->value[p] *= col * scaling->row[a->index[p]];
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            h->value[p] *= col * scaling->col[h->index[p]] * scaling->objective;
    }
    for (int i = 0; i < model->rows; i++) {
        model->row_lower[i] *= scaling->row[i];
        model->row_upper[i] *= scaling->row[i];
    }
    model->constant *= scaling->objective;
}

bool scaling_create(Scaling *scaling, const Model *model, Pool *pool) {
    int m = model->rows, n = model->cols;
    *scaling = (Scaling){n, m, NEW_UNSET(pool, double, n), NEW_UNSET(pool, double, m), 1};
    if (pool->failed)
        return false;
    vector_fill(n, 1, scaling->col);
    vector_fill(m, 1, scaling->row);
    return true;
}

static bool choose_scaling(const Model *model, ScalingUse use, Scaling *scaling, Pool *pool) {
    int m = model->rows, n = model->cols;
    double *row_most = NEW_UNSET(pool, double, m),
           *col_most = NEW_UNSET(pool, double, larger_int(m, n));
    if (!scaling_create(scaling, model, pool))
        return false;
    equilibrate(model, scaling, row_most, col_most);
    if (use != SCALING_QUICK && is_uneven(&model->a, scaling)) {
        if (!find_natural_units(model, scaling, pool))
            return false;
        equilibrate(model, scaling, row_most, col_most);
    }
    for (int j = 0; j < n; j++)
        scaling->col[j] = nearest_power_of_two(scaling->col[j]);
    for (int i = 0; i < m; i++)
        scaling->row[i] = nearest_power_of_two(scaling->row[i]);
    choose_units(model, use == SCALING_FOR_SIMPLEX ? FAR_BOUND : INFINITY, scaling);
    pool_release(pool, col_most);
    pool_release(pool, row_most);
    return true;
}

bool scaling_quick(const Model *model, Scaling *scaling, Pool *pool) {
    return choose_scaling(model, SCALING_QUICK, scaling, pool);
}

bool scaling_with_care(const Model *model, Scaling *scaling, Pool *pool) {
    return choose_scaling(model, SCALING_CAREFUL, scaling, pool);
}

bool scaling_for_simplex(const Model *model, Scaling *scaling, Pool *pool) {
    return choose_scaling(model, SCALING_FOR_SIMPLEX, scaling, pool);
}

static double factor_for_largest(double largest, double otherwise) {
    return largest > 0 ? nearest_power_of_two(1 / clamp(largest, 1e-100, 1e100)) : otherwise;
}

/* Each new row is scaled to a largest entry near 1 in the old columns, and then each new column to
 * one in all rows. An empty row or column takes its factor from the first column. */
bool scaling_extend(const Model *model, int old_rows, int old_cols, Scaling *scaling) {
    const Sparse *a = &model->a;
    double *row = scaling->row, *col = scaling->col, unit = old_cols > 0 ? col[0] : 1;
    vector_fill(a->rows - old_rows, 0, row + old_rows);
    for (int j = 0; j < old_cols && a->rows > old_rows; j++)
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            if (a->index[p] >= old_rows)
                raise_to(&row[a->index[p]], fabs(a->value[p]) * col[j]);
    for (int i = old_rows; i < a->rows; i++)
        row[i] = factor_for_largest(row[i], 1 / unit);
    for (int j = old_cols; j < a->cols; j++) {
        double largest = 0;
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            raise_to(&largest, fabs(a->value[p]) * row[a->index[p]]);
        col[j] = factor_for_largest(largest, unit);
    }
    scaling->objective = scaling_of_objective(model, col);
    for (int j = a->rows > old_rows ? 0 : old_cols; j < a->cols; j++)
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            if ((j >= old_cols || a->index[p] >= old_rows) &&
                scaled_size(a, scaling, j, p) < SMALL_ENTRY)
                return false;
    return true;
}
