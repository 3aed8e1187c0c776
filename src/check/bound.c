#include "check/bound.h"

#include "check/implied_bounds.h"
#include "linalg/vector.h"

/* If a reduced cost has terms of this many times the largest cost, rounding the data can change it
 * by more than 1e-10 of that cost. */
#define HUGE_TERMS 1e6

/* |dual| times the room between the value and its bound. A violation counts as no room, not as
 * negative room: otherwise huge duals on rounded data, which no point satisfies exactly, would
 * prove any bound. For the same reason the room is enlarged by the rounding of its terms. */
static double gain_of(double dual, Sum value, double bound) {
    double room = dual > 0 ? sum_less(value, bound) : -sum_less(value, bound);
    return fabs(dual) * larger(0, room + LAST_DIGIT * value.size);
}

static double gain_of_rows(const Checker *checker, const double *y) {
    const Model *model = checker->model;
    double gain = 0;
    for (int i = 0; i < model->rows; i++) {
        double dual = model->sense * y[i];
        if (dual != 0)
            gain +=
                gain_of(dual, checker->row[i], model_bound_facing(model, model->cols + i, dual));
    }
    return gain;
}

/* Principle 1: between huge terms the rounding of the data decides the sign of a reduced cost.
 * Otherwise only the error of the compensated sum is allowed for. */
static double uncertainty_of(Sum reduced_cost, double largest_cost) {
    bool is_huge = reduced_cost.size > HUGE_TERMS * largest_cost;
    return (is_huge ? 1 : ROUNDING) * LAST_DIGIT * reduced_cost.size;
}

/* A column whose only entry in H is h gains no more than dual^2 / 2h, whatever its room. */
static double gain_of_column(const Model *model, int j, double dual, double x, double bound) {
    double gain = gain_of(dual, (Sum){x}, bound);
    double curvature = model->sense * sparse_diagonal(&model->h, j);
    if (curvature > 0 && sparse_length(&model->h, j) == 1)
        return smaller(dual * dual / (2 * curvature), gain);
    return gain;
}

/* A reduced cost counts as 0 only if it is at the level of rounding both relative to the largest
 * cost, which duals cannot inflate, and relative to its own terms, since its column may be in small
 * units. */
VECTORISED static double gain_of_columns(const Model *model, const double *x, const double *y,
                                         const double *lower, const double *upper) {
    double largest_cost = model_largest_cost(model), gain = 0;
    for (int j = 0; j < model->cols; j++) {
        Sum sum = reduced_cost_sum(model, j, x, y);
        double dual = model->sense * sum_value(sum), error = uncertainty_of(sum, largest_cost);
        if (fabs(dual) + error <= ROUNDING * smaller(largest_cost, sum.size))
            continue;
        if (!(dual + error <= 0))
            gain += gain_of_column(model, j, dual + error, x[j], lower[j]);
        if (!(dual - error >= 0))
            gain += gain_of_column(model, j, dual - error, x[j], upper[j]);
    }
    return isnan(gain) ? INFINITY : gain;
}

/* Takes y without the duals that face no bound, or whose terms are no larger than `noise`. */
static void take_duals(BoundProver *prover, const Checker *checker, const double *y, double noise) {
    const Model *model = checker->model;
    for (int i = 0; i < model->rows; i++) {
        bool has_bound = isfinite(model_bound_facing(model, model->cols + i, model->sense * y[i]));
        prover->y[i] = has_bound && fabs(y[i]) * checker->row_unit[i] > noise ? y[i] : 0;
    }
}

static bool tighten_bounds(BoundProver *prover, const Model *model) {
    prover->lower = COPY(&prover->pool, model->lower, model->cols);
    prover->upper = COPY(&prover->pool, model->upper, model->cols);
    return !prover->pool.failed && imply_bounds(model, prover->lower, prover->upper);
}

/* Any duals give a valid bound, so if y gives none, try again with its tiny entries dropped. */
bool prove_gain(BoundProver *prover, const Checker *checker, const double *x, const double *y,
                double *gain) {
    const Model *model = checker->model;
    const double noise_levels[] = {0, ROUNDING * model_largest_cost(model)};
    if (!prover->y && !(prover->y = NEW_UNSET(&prover->pool, double, model->rows)))
        return false;
    *gain = INFINITY;
    for (int level = 0; level < COUNT_OF(noise_levels) && isinf(*gain); level++) {
        take_duals(prover, checker, y, noise_levels[level]);
        if (!prover->lower)
            *gain = gain_of_columns(model, x, prover->y, model->lower, model->upper);
        if (isinf(*gain) && !prover->lower && !tighten_bounds(prover, model))
            return false;
        if (isinf(*gain))
            *gain = gain_of_columns(model, x, prover->y, prover->lower, prover->upper);
        *gain += gain_of_rows(checker, prover->y);
    }
    *gain *= 1 + LAST_DIGIT * (model->cols + model->rows); /* the rounding of the two sums */
    return true;
}

void bound_prover_free(BoundProver *prover) {
    pool_free(&prover->pool);
    *prover = (BoundProver){0};
}
