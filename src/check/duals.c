#include "check/duals.h"

#include "model/tidy.h"

static void drop_wrong_signs(const Model *model, double *y) {
    for (int i = 0; i < model->rows; i++)
        if (isinf(model_bound_facing(model, model->cols + i, model->sense * y[i])))
            y[i] = 0;
}

static ALWAYS_INLINE Sum reduced_cost(const Checker *checker, int j) {
    Sum sum = checker->balance[j];
    sum_add(&sum, checker->model->cost[j]);
    return sum;
}

VECTORISED void complete_duals(Checker *checker, const double *x, double *y, double *z,
                               Tolerance tolerance) {
    const Model *model = checker->model;
    drop_wrong_signs(model, y);
    checker_multiply(checker, x, y);
    for (int j = 0; j < model->cols; j++) {
        Sum sum = reduced_cost(checker, j);
        double reduced = sum_value(sum);
        double distance = fabs(x[j] - model_bound_facing(model, j, model->sense * reduced));
        /* A kept reduced cost adds about |z| distance to the gap, and a dropped one |z x|. */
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

VECTORISED void active_set_duals(Checker *checker, const double *x, double *y, double *z) {
    const Model *model = checker->model;
    drop_wrong_signs(model, y);
    checker_multiply(checker, x, y);
    for (int j = 0; j < model->cols; j++) {
        z[j] = 0;
        if (x[j] != model->lower[j] && x[j] != model->upper[j])
            continue;
        double reduced = sum_value(reduced_cost(checker, j));
        if (x[j] == model_bound_facing(model, j, model->sense * reduced))
            z[j] = reduced;
    }
}

static double allowed_dual(const Model *model, int v, BasisStatus status, double dual) {
    if (status == BASIS_BASIC || status == BASIS_ZERO)
        return 0;
    bool is_fixed = model_lower(model, v) >= model_upper(model, v);
    return is_fixed || (model->sense * dual > 0) == (status == BASIS_LOWER) ? dual : 0;
}

VECTORISED void basic_duals(Checker *checker, const double *x, const unsigned char *basis,
                            double *y, double *z) {
    const Model *model = checker->model;
    for (int i = 0; i < model->rows; i++)
        y[i] = allowed_dual(model, model->cols + i, basis[model->cols + i], y[i]);
    checker_multiply(checker, x, y);
    for (int j = 0; j < model->cols; j++) {
        Sum sum = reduced_cost(checker, j);
        z[j] = allowed_dual(model, j, basis[j], tidy(sum_value(sum), ROUNDING * sum.size));
    }
}
