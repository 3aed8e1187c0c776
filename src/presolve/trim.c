#include "presolve/trim.h"

#include "linalg/sum.h"

/* Below this, the rounding of a term is far beneath any tolerance. */
#define LARGE_TERM 1e5
/* Bounds within this factor of one that matters are likely to matter too. */
#define SAME_ORDER 100

typedef bool EntryTest(const Model *model, int j, Offset p, const double *largest);

static bool has_entry(const Model *model, EntryTest *test, const double *largest) {
    for (int j = 0; j < model->cols; j++)
        for (Offset p = model->a.start[j]; p < model->a.start[j + 1]; p++)
            if (test(model, j, p, largest))
                return true;
    return false;
}

static void drop_entries(Model *model, EntryTest *test, const double *largest) {
    Sparse *a = &model->a;
    Offset p = 0;
    for (int j = 0; j < model->cols; j++) {
        Offset end = a->start[j + 1];
        for (sparse_open_column(a, j); p < end; p++)
            if (!test(model, j, p, largest))
                sparse_append(a, j, a->index[p], a->value[p]);
    }
}

static bool is_large_and_fixed(const Model *model, int j, Offset p, const double *largest) {
    (void)largest;
    return model->lower[j] == model->upper[j] &&
           fabs(model->a.value[p]) * larger(1, fabs(model->lower[j])) >= LARGE_TERM;
}

/* A side that cancels but for the rounding of its data is zero. */
static double side_less(double side, Sum terms) {
    double left = -sum_less(terms, side);
    return fabs(left) <= LAST_DIGIT * terms.size ? 0 : left;
}

/* x and y stay as they are, so there is no way back to push. */
bool transform_fixed_terms(Chain *chain) {
    Model *model = &chain->model;
    if (!has_entry(model, is_large_and_fixed, NULL))
        return true;
    Sum *terms = NEW(&chain->pool, Sum, model->rows);
    if (!terms || !chain_own_model(chain))
        return false;
    for (int j = 0; j < model->cols; j++)
        for (Offset p = model->a.start[j]; p < model->a.start[j + 1]; p++)
            if (is_large_and_fixed(model, j, p, NULL))
                sum_add_product(&terms[model->a.index[p]], model->a.value[p], model->lower[j]);
    for (int i = 0; i < model->rows; i++) {
        model->row_lower[i] = side_less(model->row_lower[i], terms[i]);
        model->row_upper[i] = side_less(model->row_upper[i], terms[i]);
    }
    drop_entries(model, is_large_and_fixed, NULL);
    pool_release(&chain->pool, terms);
    return true;
}

static bool is_residue(const Model *model, int j, Offset p, const double *largest) {
    (void)j;
    return fabs(model->a.value[p]) <= RESIDUE * smaller(1, largest[model->a.index[p]]);
}

/* A row's sides count in units of its largest entry, where that is above 1. */
static double unit_of(const Model *model, const double *largest, int v) {
    return v < model->cols ? 1 : larger(1, largest[v - model->cols]);
}

static double first_horizon(const Model *model, const double *largest) {
    double forced = 0; /* how far from the origin some bound pushes the point */
    for (int v = 0; v < model->cols + model->rows; v++)
        forced = larger(forced, larger(model_lower(model, v), -model_upper(model, v)) /
                                    unit_of(model, largest, v));
    return larger(FAR_BOUND, SAME_ORDER * forced);
}

static double nearest_beyond(const Model *model, const double *largest, double horizon) {
    double nearest = INFINITY;
    for (int v = 0; v < model->cols + model->rows; v++) {
        double unit = unit_of(model, largest, v);
        double below = -model_lower(model, v) / unit, above = model_upper(model, v) / unit;
        nearest = smaller(nearest, smaller(below >= horizon ? below : INFINITY,
                                           above >= horizon ? above : INFINITY));
    }
    return nearest;
}

static void open_bounds(Model *model, const double *largest, double horizon) {
    for (int v = 0; v < model->cols + model->rows; v++) {
        double unit = unit_of(model, largest, v);
        double lower = model_lower(model, v), upper = model_upper(model, v);
        model_set_bounds(model, v, -lower / unit >= horizon ? -INFINITY : lower,
                         upper / unit >= horizon ? INFINITY : upper);
    }
}

/* The sides of the rows, as they are after trimming. */
typedef struct {
    int rows;
    const double *lower, *upper;
} TrimmedSides;

/* The noise in the dual of a side that was left out would be multiplied by that side in the gap. */
static void drop_duals(const void *state, PrimalDual point) {
    const TrimmedSides *sides = state;
    for (int i = 0; i < sides->rows; i++)
        if (isinf(point.y[i] > 0 ? sides->lower[i] : sides->upper[i]))
            point.y[i] = 0;
}

bool transform_trim(Chain *chain, Horizon *horizon) {
    Model *model = &chain->model;
    Pool *pool = &chain->pool;
    double *largest = NEW_UNSET(pool, double, model->rows);
    if (!largest)
        return false;
    sparse_largest_in_rows(&model->a, largest);
    double from = horizon->now > 0 ? horizon->now : first_horizon(model, largest);
    double nearest = nearest_beyond(model, largest, from);
    horizon->next = 0;
    if (isfinite(nearest) || (isfinite(horizon->now) && has_entry(model, is_residue, largest))) {
        if (!chain_own_model(chain))
            return false;
        open_bounds(model, largest, from);
        drop_entries(model, is_residue, largest);
        TrimmedSides sides = {model->rows, COPY(pool, model->row_lower, model->rows),
                              COPY(pool, model->row_upper, model->rows)};
        chain_push(chain, (Transform){drop_duals, NULL, COPY(pool, &sides, 1)});
        horizon->next = SAME_ORDER * nearest;
    }
    pool_release(pool, largest);
    return !pool->failed && transform_fixed_terms(chain);
}
