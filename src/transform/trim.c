#include "transform/trim.h"

#include "linalg/sum.h"
#include "linalg/vector.h"

/* Below this, the rounding of a term is far beneath any tolerance. */
#define LARGE_TERM 1e5
/* A cost of this size is likely meant to forbid its column. */
#define HUGE_COST 1e15
/* Bounds within this factor of one that matters are likely to matter too. */
#define SAME_ORDER 100
/* The part of the tolerance that a widened row takes. The rest is for the errors of the method. */
#define WIDENING 0.9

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

/* side - terms, or 0 if that is within the rounding of the terms. */
static double side_less(double side, Sum terms) {
    double left = -sum_less(terms, side);
    return fabs(left) <= LAST_DIGIT * terms.size ? 0 : left;
}

bool has_large_fixed_terms(const Model *model) {
    for (int j = 0; j < model->cols; j++) {
        if (model->lower[j] != model->upper[j])
            continue;
        for (Offset p = model->a.start[j]; p < model->a.start[j + 1]; p++)
            if (is_large_and_fixed(model, j, p, NULL))
                return true;
    }
    return false;
}

/* x and y are unchanged, so no Transform is pushed. */
bool transform_fixed_terms(Chain *chain) {
    Model *model = &chain->model;
    if (!has_large_fixed_terms(model))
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

/* x and y are unchanged, so no Transform is pushed. */
bool transform_admit(Chain *chain, const double *x) {
    Model *model = &chain->model;
    Sum *row = NEW_UNSET(&chain->pool, Sum, model->rows);
    if (!row || !chain_own_model(chain))
        return false;
    sum_rows(&model->a, x, row);
    for (int v = 0; v < model->cols + model->rows; v++) {
        double lower = model_lower(model, v), upper = model_upper(model, v);
        double value = v < model->cols ? x[v] : sum_value(row[v - model->cols]);
        if (lower >= upper)
            model_set_bounds(model, v, value, value);
        else
            model_set_bounds(model, v, smaller(lower, value), larger(upper, value));
    }
    pool_release(&chain->pool, row);
    return true;
}

bool transform_widen(Chain *chain, const double *x, double tolerance) {
    Model *model = &chain->model;
    Sum *row = NEW_UNSET(&chain->pool, Sum, model->rows);
    double *unit = NEW_UNSET(&chain->pool, double, model->rows);
    if (chain->pool.failed || !chain_own_model(chain))
        return false;
    sum_rows(&model->a, x, row);
    model_row_units(model, unit);
    for (int i = 0; i < model->rows; i++) {
        double violation =
            larger(-sum_less(row[i], model->row_lower[i]), sum_less(row[i], model->row_upper[i]));
        if (violation <= ROUNDING * row[i].size)
            continue;
        double width = larger(violation, WIDENING * tolerance * unit[i]);
        model->row_lower[i] -= width;
        model->row_upper[i] += width;
    }
    pool_release(&chain->pool, unit);
    pool_release(&chain->pool, row);
    return true;
}

/* The bound at which a column with a huge cost is cheapest, or NaN for any other column. */
static double bound_kept_by_cost(const Model *model, int j) {
    double cost = model->sense * model->cost[j], bound = model_bound_facing(model, j, cost);
    return fabs(cost) >= HUGE_COST && fabs(bound) < FAR_BOUND ? bound : NAN;
}

/* Costs are huge only beside others that are not. */
static bool has_huge_costs(const Model *model) {
    bool has_huge = false, has_ordinary = model_is_quadratic(model);
    for (int j = 0; j < model->cols; j++) {
        has_huge |= !isnan(bound_kept_by_cost(model, j));
        has_ordinary |= model->cost[j] != 0 && fabs(model->cost[j]) < HUGE_COST / SAME_ORDER;
    }
    return has_huge && has_ordinary;
}

static void fix_dear_columns(Chain *chain) {
    Model *model = &chain->model;
    for (int j = 0; j < model->cols; j++) {
        double bound = bound_kept_by_cost(model, j);
        if (isnan(bound))
            continue;
        chain->constant += model->cost[j] * bound / chain->objective_factor;
        model->lower[j] = model->upper[j] = bound;
        model->cost[j] = 0;
    }
}

static bool is_residue(const Model *model, int j, Offset p, const double *largest) {
    (void)j;
    return fabs(model->a.value[p]) <= RESIDUE * smaller(1, largest[model->a.index[p]]);
}

bool transform_residues(Chain *chain) {
    double *largest = NEW_UNSET(&chain->pool, double, chain->model.rows);
    if (!largest)
        return false;
    sparse_largest_in_rows(&chain->model.a, largest);
    bool has_any = has_entry(&chain->model, is_residue, largest);
    if (has_any && !chain_own_model(chain))
        return false;
    if (has_any)
        drop_entries(&chain->model, is_residue, largest);
    pool_release(&chain->pool, largest);
    return true;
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

/* Zeroes the dual of a side that was left out, since the gap would multiply its noise by that huge
 * side. */
static void drop_duals(const void *state, PrimalDual point) {
    const TrimmedSides *sides = state;
    for (int i = 0; i < sides->rows; i++)
        if (isinf(point.y[i] > 0 ? sides->lower[i] : sides->upper[i]))
            point.y[i] = 0;
}

bool has_only_moderate_vectors(const Model *model) {
    const double *bounds[] = {model->lower, model->upper, model->row_lower, model->row_upper};
    double largest = 0;
    for (int k = 0; k < COUNT_OF(bounds); k++)
        largest =
            larger(largest, vector_largest_finite(k < 2 ? model->cols : model->rows, bounds[k]));
    return largest < FAR_BOUND && vector_largest(model->cols, model->cost) < HUGE_COST &&
           !has_large_fixed_terms(model);
}

bool transform_trim(Chain *chain, double horizon, double *next) {
    Model *model = &chain->model;
    Pool *pool = &chain->pool;
    double *largest = NEW_UNSET(pool, double, model->rows);
    if (!largest)
        return false;
    sparse_largest_in_rows(&model->a, largest);
    double from = horizon > 0 ? horizon : first_horizon(model, largest);
    double nearest = nearest_beyond(model, largest, from);
    *next = 0;
    if (isfinite(nearest) || (isfinite(horizon) && has_entry(model, is_residue, largest))) {
        if (!chain_own_model(chain))
            return false;
        open_bounds(model, largest, from);
        drop_entries(model, is_residue, largest);
        TrimmedSides sides = {model->rows, COPY(pool, model->row_lower, model->rows),
                              COPY(pool, model->row_upper, model->rows)};
        chain_push(chain, (Transform){drop_duals, NULL, COPY(pool, &sides, 1)});
        *next = SAME_ORDER * nearest;
    }
    if (horizon == 0 && has_huge_costs(model)) {
        if (!chain_own_model(chain))
            return false;
        fix_dear_columns(chain);
        *next = from;
    }
    pool_release(pool, largest);
    return !pool->failed && transform_fixed_terms(chain);
}
