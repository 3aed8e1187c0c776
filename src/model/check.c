#include "model/check.h"

#include <stdio.h>

/* The part of the objective from which no rounding excuses a gap. */
#define LARGE_GAP 1e-2

static double unit_of(double largest) {
    return largest > 0 ? smaller(1, largest) : 1;
}

double objective_unit_of(const Model *model) {
    return unit_of(model_largest_cost(model));
}

bool checker_create(Checker *checker, const Model *model) {
    Pool *pool = &checker->pool;
    *checker = (Checker){.model = model};
    checker->row_unit = NEW_UNSET(pool, double, model->rows);
    checker->primal_error = NEW_UNSET(pool, double, model->cols + model->rows);
    checker->dual_error = NEW_UNSET(pool, double, model->cols + model->rows);
    checker->activity = NEW_UNSET(pool, double, model->rows);
    checker->is_unbalanced = NEW_UNSET(pool, bool, model->cols);
    checker->row = NEW_UNSET(pool, Sum, model->rows);
    if (pool->failed)
        return false;
    sparse_largest_in_rows(&model->a, checker->row_unit);
    for (int i = 0; i < model->rows; i++)
        checker->row_unit[i] = unit_of(checker->row_unit[i]);
    checker->objective_unit = objective_unit_of(model);
    return true;
}

void checker_renew(Checker *checker, const Model *model) {
    checker->model = model;
    checker->objective_unit = objective_unit_of(model);
}

void checker_free(Checker *checker) {
    pool_free(&checker->pool);
}

bool checker_discount_fixed_terms(Checker *checker) {
    const Model *model = checker->model;
    const Sparse *a = &model->a;
    if (!checker->fixed_size &&
        !(checker->fixed_size = NEW_UNSET(&checker->pool, double, model->rows)))
        return false;
    memset(checker->fixed_size, 0, (size_t)model->rows * sizeof(double));
    for (int j = 0; j < model->cols; j++)
        for (Offset p = a->start[j]; model->lower[j] == model->upper[j] && p < a->start[j + 1]; p++)
            checker->fixed_size[a->index[p]] += fabs(a->value[p] * model->lower[j]);
    return true;
}

VECTORISED static void check_primal(Checker *checker, const double *x, Verdict *verdict) {
    const Model *model = checker->model;
    int n = model->cols;
    sum_rows(&model->a, x, checker->row);
    for (int v = 0; v < n + model->rows; v++) {
        Sum value = v < n ? (Sum){x[v], 0, fabs(x[v]), fabs(x[v])} : checker->row[v - n];
        double unit = v < n ? 1 : checker->row_unit[v - n];
        double violation = isfinite(sum_value(value))
                               ? larger(0, larger(-sum_less(value, model_lower(model, v)),
                                                  sum_less(value, model_upper(model, v))))
                               : NAN;
        if (v >= n)
            checker->activity[v - n] = sum_value(value);
        checker->primal_error[v] = 0;
        if (violation == 0)
            continue;
        checker->primal_error[v] = violation / (unit + value.largest);
        if (violation > verdict->absolute.primal)
            verdict->most_violated = v;
        raise_to(&verdict->absolute.primal, violation);
        raise_to(&verdict->relative.primal, checker->primal_error[v]);
        double fixed = v >= n && checker->fixed_size ? checker->fixed_size[v - n] : 0;
        if (violation > CANCELLATION * (value.size - fixed) + LAST_DIGIT * fixed)
            raise_to(&verdict->plain_violation, violation);
    }
}

/* c_j + (Hx - A'y)_j */
static ALWAYS_INLINE Sum reduced_cost(const Model *model, int j, const double *x, const double *y) {
    Sum sum = {0};
    sum_add(&sum, model->cost[j]);
    sum_add_column(&sum, &model->h, j, 1, x);
    sum_add_column(&sum, &model->a, j, -1, y);
    return sum;
}

/* Also takes the dual objective's terms off the gap. */
VECTORISED static void check_dual(Checker *checker, const double *x, const double *y,
                                  const double *z, Sum *gap, Verdict *verdict) {
    const Model *model = checker->model;
    int n = model->cols;
    for (int v = 0; v < n + model->rows; v++) {
        double dual = model->sense * (v < n ? z[v] : y[v - n]), error = 0, size = 0;
        double bound = model_bound_facing(model, v, dual);
        if (isinf(bound))
            error = fabs(dual);
        else
            sum_add_product(gap, -dual, bound);
        if (v < n) {
            Sum balance = reduced_cost(model, v, x, y);
            sum_add(&balance, -z[v]);
            raise_to(&error, fabs(sum_value(balance)));
            size = balance.largest;
            checker->is_unbalanced[v] = error > SLIGHT_IMBALANCE * size;
        }
        checker->dual_error[v] = error / (checker->objective_unit + size);
        raise_to(&verdict->absolute.dual, error);
        raise_to(&verdict->relative.dual, checker->dual_error[v]);
    }
}

/* c'x and x'Hx */
VECTORISED static void sum_objective(const Model *model, const double *x, Sum *linear,
                                     Sum *quadratic) {
    for (int j = 0; j < model->cols; j++) {
        if (x[j] == 0)
            continue;
        Sum curvature = {0};
        sum_add_product(linear, model->cost[j], x[j]);
        sum_add_column(&curvature, &model->h, j, 1, x);
        sum_add_multiple(quadratic, x[j], curvature);
    }
}

Verdict check_point(Checker *checker, const double *x, const double *y, const double *z) {
    const Model *model = checker->model;
    Verdict verdict = {.dual_objective = NAN, .relative = {0, NAN, NAN}, .absolute = {0, NAN, NAN}};
    check_primal(checker, x, &verdict);

    Sum linear = {0}, quadratic = {0}, gap = {0};
    sum_objective(model, x, &linear, &quadratic);
    Sum objective = linear;
    sum_add_multiple(&objective, 0.5, quadratic);
    double varying = sum_value(objective);
    sum_add(&objective, model->constant);
    verdict.objective = sum_value(objective);
    verdict.objective_rounding = ROUNDING * objective.size;
    if (!y)
        return verdict;

    verdict.relative.dual = verdict.absolute.dual = 0;
    sum_add_multiple(&gap, model->sense, linear);
    sum_add_multiple(&gap, model->sense, quadratic);
    check_dual(checker, x, y, z, &gap, &verdict);
    verdict.absolute.gap = fabs(sum_value(gap));
    verdict.dual_objective = verdict.objective - model->sense * sum_value(gap);
    double excused =
        smaller(ROUNDING * gap.size, LARGE_GAP * (checker->objective_unit + fabs(varying)));
    verdict.objective_size =
        checker->objective_unit + smaller(fabs(varying), fabs(verdict.objective));
    verdict.relative.gap = larger(0, verdict.absolute.gap - excused) / verdict.objective_size;
    return verdict;
}

double verdict_score(Verdict verdict, Tolerance tolerance) {
    if (!isfinite(verdict.objective))
        return INFINITY;
    double score =
        larger(verdict.plain_violation / SUSPECT_VIOLATION, residuals_worst(verdict.relative)) /
        tolerance.relative;
    return tolerance.absolute > 0
               ? larger(score, residuals_worst(verdict.absolute) / tolerance.absolute)
               : score;
}

bool verdict_is_feasible(Verdict verdict, Tolerance tolerance) {
    return verdict.relative.primal <= tolerance.relative &&
           verdict.plain_violation <= SUSPECT_VIOLATION * tolerance.relative &&
           (tolerance.absolute == 0 || verdict.absolute.primal <= tolerance.absolute);
}

bool verdict_is_suspect(Verdict verdict, Tolerance tolerance) {
    return verdict.absolute.primal > SUSPECT_VIOLATION * tolerance.relative;
}

void name_most_violated(const Model *model, Verdict verdict, char name[VIOLATED_NAME_SIZE]) {
    int v = verdict.most_violated, k = v < model->cols ? v : v - model->cols;
    const Names *names = v < model->cols ? &model->col_names : &model->row_names;
    const char *what = v < model->cols ? "a bound of column" : "row";
    if (k < names->count)
        snprintf(name, VIOLATED_NAME_SIZE, "%s '%.80s'", what, names_get(names, k));
    else
        snprintf(name, VIOLATED_NAME_SIZE, "%s %d", what, k + 1);
}

void warn_of_violation(const Model *model, Verdict verdict, Warnings *warnings) {
    char name[VIOLATED_NAME_SIZE];
    name_most_violated(model, verdict, name);
    warn_at(warnings, NULL, 0,
            "%s is violated by %.2g, which is within the rounding error of its large terms", name,
            verdict.absolute.primal);
}

VECTORISED void complete_duals(const Checker *checker, const double *x, double *y, double *z,
                               Tolerance tolerance) {
    const Model *model = checker->model;
    for (int i = 0; i < model->rows; i++)
        if (isinf(model_bound_facing(model, model->cols + i, model->sense * y[i])))
            y[i] = 0;
    for (int j = 0; j < model->cols; j++) {
        Sum sum = reduced_cost(model, j, x, y);
        double reduced = sum_value(sum);
        double distance = fabs(x[j] - model_bound_facing(model, j, model->sense * reduced));
        /* In the gap a kept dual weighs `distance`, and one that is dropped weighs |x|. */
        double negligible = 0;
        if (distance > 2 * fabs(x[j]))
            negligible = 0.5 * tolerance.relative * (checker->objective_unit + sum.largest);
        else if (distance > 0)
            negligible = ROUNDING * sum.largest;
        if (tolerance.absolute > 0)
            negligible = distance > fabs(x[j]) ? smaller(negligible, 0.5 * tolerance.absolute) : 0;
        z[j] = isinf(distance) || fabs(reduced) <= negligible ? 0 : reduced;
    }
}
