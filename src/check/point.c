#include "check/point.h"

#include "linalg/vector.h"

/* Rounding excuses a gap of at most this part of the objective; beyond it the leading digits would
 * be wrong. */
#define LARGE_GAP 1e-2

bool checker_create(Checker *checker, const Model *model) {
    Pool *pool = &checker->pool;
    *checker = (Checker){0};
    checker->row_unit = NEW_UNSET(pool, double, model->rows);
    checker->fixed_size = NEW_UNSET(pool, double, model->rows);
    checker->primal_error = NEW_UNSET(pool, double, model->cols + model->rows);
    checker->dual_error = NEW_UNSET(pool, double, model->cols + model->rows);
    checker->row = NEW_UNSET(pool, Sum, model->rows);
    checker->activity = NEW_UNSET(pool, double, model->rows);
    checker->imbalance = NEW_UNSET(pool, double, model->cols);
    checker->balance = NEW_UNSET(pool, Sum, model->cols);
    checker->curvature = model_is_quadratic(model) ? NEW_UNSET(pool, Sum, model->cols) : NULL;
    product_space_create(&checker->space, &model->a, &model->h, pool);
    if (pool->failed)
        return false;
    model_row_units(model, checker->row_unit);
    checker->largest_curvature = sparse_largest_diagonal(&model->h);
    checker_renew(checker, model);
    return true;
}

void checker_renew(Checker *checker, const Model *model) {
    const Sparse *a = &model->a;
    checker->model = model;
    checker->objective_unit =
        unit_of_size(larger(vector_largest(model->cols, model->cost), checker->largest_curvature));
    vector_fill(model->rows, 0, checker->fixed_size);
    for (int j = 0; j < model->cols; j++)
        for (Offset p = a->start[j]; model->lower[j] == model->upper[j] && p < a->start[j + 1]; p++)
            checker->fixed_size[a->index[p]] += fabs(a->value[p] * model->lower[j]);
}

void checker_free(Checker *checker) {
    pool_free(&checker->pool);
}

/* The value of a variable, with the terms that it is summed from. */
static ALWAYS_INLINE Sum value_of(const Checker *checker, const double *x, int v) {
    int n = checker->model->cols;
    return v < n ? (Sum){x[v], 0, fabs(x[v]), fabs(x[v])} : checker->row[v - n];
}

static ALWAYS_INLINE double unit_of(const Checker *checker, int v) {
    int n = checker->model->cols;
    return v < n ? 1 : checker->row_unit[v - n];
}

VECTORISED static void check_primal(Checker *checker, const double *x, Verdict *verdict) {
    const Model *model = checker->model;
    int n = model->cols;
    for (int v = 0; v < n + model->rows; v++) {
        Sum value = value_of(checker, x, v);
        double violation = NAN;
        if (isfinite(sum_value(value)))
            violation = larger(0, larger(-sum_less(value, model_lower(model, v)),
                                         sum_less(value, model_upper(model, v))));
        if (v >= n)
            checker->activity[v - n] = sum_value(value);
        checker->primal_error[v] = 0;
        if (violation == 0)
            continue;
        checker->primal_error[v] = violation / (unit_of(checker, v) + value.largest);
        if (violation > verdict->absolute.primal)
            verdict->most_violated = v;
        raise_to(&verdict->absolute.primal, violation);
        raise_to(&verdict->relative.primal, checker->primal_error[v]);
        raise_to(&verdict->natural_residual, violation / (unit_of(checker, v) + value.size));
        /* A fixed column, such as a switch beside a big M, takes no part in the arithmetic of a
         * solve. So its terms excuse only the rounding of their data. */
        double fixed = v < n ? 0 : checker->fixed_size[v - n];
        if (violation > CANCELLATION * (value.size - fixed) + LAST_DIGIT * fixed)
            raise_to(&verdict->plain_violation, violation);
    }
}

/* For a variable with a dual that belongs to a finite bound. `relative_dual` is the dual's size
 * beside its terms. */
static ALWAYS_INLINE void check_slack(const Checker *checker, const double *x, int v, double dual,
                                      double relative_dual, Verdict *verdict) {
    Sum value = value_of(checker, x, v);
    double slack = fabs(sum_less(value, model_bound_facing(checker->model, v, dual)));
    if (slack == 0)
        return;
    verdict->complementarity += fabs(dual) * slack;
    raise_to(&verdict->natural_residual,
             smaller(relative_dual, slack / (unit_of(checker, v) + value.size)));
}

/* Also takes the dual objective's terms off the gap. */
VECTORISED static void check_dual(Checker *checker, const double *x, const double *y,
                                  const double *z, Sum *gap, Verdict *verdict) {
    const Model *model = checker->model;
    int n = model->cols;
    double unit = checker->objective_unit, largest_gradient = 0, largest_term = 0;
    for (int v = 0; v < n + model->rows; v++) {
        double dual = model->sense * (v < n ? z[v] : y[v - n]), error = 0, relative_dual = 1;
        double bound = model_bound_facing(model, v, dual);
        Sum balance = {0};
        if (isinf(bound))
            error = fabs(dual);
        if (v < n) {
            Sum curvature = checker->curvature ? checker->curvature[v] : (Sum){0};
            largest_gradient = larger(largest_gradient, fabs(sum_less(curvature, -model->cost[v])));
            balance = checker->balance[v];
            largest_term = larger(largest_term, balance.largest);
            sum_add(&balance, model->cost[v]);
            sum_add(&balance, -z[v]);
            raise_to(&error, fabs(sum_value(balance)));
            checker->imbalance[v] = error > 0 ? error / own_size(model, v, balance) : 0;
            relative_dual = fabs(dual) / (unit + balance.size);
        }
        if (dual != 0 && isfinite(bound)) {
            sum_add_product(gap, -dual, bound);
            check_slack(checker, x, v, dual, relative_dual, verdict);
        }
        checker->dual_error[v] = 0;
        if (error == 0 && !isnan(dual))
            continue;
        checker->dual_error[v] = isnan(dual) ? NAN : error / (unit + balance.largest);
        raise_to(&verdict->absolute.dual, error);
        raise_to(&verdict->relative.dual, checker->dual_error[v]);
        raise_to(&verdict->natural_residual, error / (unit + balance.size));
    }
    verdict->plain_error = verdict->absolute.dual / (unit + largest_gradient);
    /* A heavily weighted term of the objective can make the gradient large while it vanishes at the
     * optimum, so the size of the objective's terms caps the gradient here. */
    verdict->fragility = LAST_DIGIT * largest_term /
                         (unit + smaller(largest_gradient, verdict->objective_rounding / ROUNDING));
}

/* c'x and x'Hx */
VECTORISED static void sum_objective(const Checker *checker, const double *x, Sum *linear,
                                     Sum *quadratic) {
    const Model *model = checker->model;
    for (int j = 0; j < model->cols; j++) {
        if (x[j] == 0)
            continue;
        sum_add_product(linear, model->cost[j], x[j]);
        if (checker->curvature)
            sum_add_multiple(quadratic, x[j], checker->curvature[j]);
    }
}

/* H is symmetric, so its rows serve for its columns, and the columns of x that are 0 cost nothing.
 */
void checker_multiply(Checker *checker, const double *x, const double *y) {
    const Model *model = checker->model;
    multiply_rows(&model->a, x, &checker->space, checker->row);
    if (checker->curvature)
        multiply_rows(&model->h, x, &checker->space, checker->curvature);
    if (!y)
        return;
    for (int j = 0; j < model->cols; j++)
        checker->balance[j] = checker->curvature ? checker->curvature[j] : (Sum){0};
    subtract_column_products(&model->a, y, &checker->space, checker->balance);
}

Verdict check_point(Checker *checker, const double *x, const double *y, const double *z) {
    checker_multiply(checker, x, y);
    return check_multiplied_point(checker, x, y, z);
}

Verdict check_multiplied_point(Checker *checker, const double *x, const double *y,
                               const double *z) {
    const Model *model = checker->model;
    Verdict verdict = {.relative = {0, NAN, NAN}, .absolute = {0, NAN, NAN}};
    check_primal(checker, x, &verdict);

    Sum linear = {0}, quadratic = {0}, gap = {0};
    sum_objective(checker, x, &linear, &quadratic);
    Sum objective = linear;
    sum_add_multiple(&objective, 0.5, quadratic);
    verdict.varying = sum_value(objective);
    verdict.objective_rounding = ROUNDING * objective.size;
    sum_add(&objective, model->constant);
    verdict.objective = sum_value(objective);
    double without_constant = checker->objective_unit + fabs(verdict.varying);
    verdict.objective_size =
        smaller(without_constant, checker->objective_unit + fabs(verdict.objective));
    if (!y)
        return verdict;

    verdict.relative.dual = verdict.absolute.dual = 0;
    sum_add_multiple(&gap, model->sense, linear);
    sum_add_multiple(&gap, model->sense, quadratic);
    check_dual(checker, x, y, z, &gap, &verdict);
    verdict.absolute.gap = fabs(sum_value(gap));
    double excused = smaller(ROUNDING * gap.size, LARGE_GAP * without_constant);
    verdict.relative.gap = larger(0, verdict.absolute.gap - excused) / verdict.objective_size;
    /* Terms of the gap may cancel, and those of the complementarity cannot. */
    raise_to(&verdict.plain_error,
             larger(verdict.absolute.gap, verdict.complementarity) / without_constant);
    return verdict;
}

double verdict_score(Verdict verdict, Tolerance tolerance) {
    if (!isfinite(verdict.objective))
        return INFINITY;
    double worst = larger(verdict.plain_violation / SUSPECT, residuals_worst(verdict.relative));
    double score = worst / tolerance.relative;
    if (tolerance.absolute > 0)
        score = larger(score, residuals_worst(verdict.absolute) / tolerance.absolute);
    return score;
}

bool verdict_is_feasible(Verdict verdict, Tolerance tolerance) {
    return verdict.relative.primal <= tolerance.relative &&
           verdict.plain_violation <= SUSPECT * tolerance.relative &&
           (tolerance.absolute == 0 || verdict.absolute.primal <= tolerance.absolute);
}
