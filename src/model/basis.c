#include "model/basis.h"

#include "model/tidy.h"

static double allowed_dual(const Model *model, int v, BasisStatus status, double dual) {
    if (status == BASIS_BASIC || status == BASIS_ZERO)
        return 0;
    return model_lower(model, v) >= model_upper(model, v) ||
                   (model->sense * dual > 0) == (status == BASIS_LOWER)
               ? dual
               : 0;
}

VECTORISED void basic_duals(const Checker *checker, const unsigned char *basis, double *y,
                            double *z) {
    const Model *model = checker->model;
    for (int i = 0; i < model->rows; i++)
        y[i] = allowed_dual(model, model->cols + i, basis[model->cols + i], y[i]);
    for (int j = 0; j < model->cols; j++) {
        Sum sum = {0};
        if (basis[j] != BASIS_BASIC) {
            sum_add(&sum, model->cost[j]);
            sum_add_column(&sum, &model->a, j, -1, y);
        }
        z[j] = allowed_dual(model, j, basis[j], tidy(sum_value(sum), ROUNDING * sum.size));
    }
}

void face_duals(const Model *model, const double *y, const double *z, unsigned char *basis) {
    for (int v = 0, n = model->cols; v < n + model->rows; v++)
        if (basis[v] != BASIS_BASIC && model_lower(model, v) == model_upper(model, v))
            basis[v] = model->sense * (v < n ? z[v] : y[v - n]) < 0 ? BASIS_UPPER : BASIS_LOWER;
}

bool rests_on_basis(const Checker *checker, const double *x, const unsigned char *basis,
                    Tolerance tolerance) {
    const Model *model = checker->model;
    int n = model->cols, basic = 0;
    for (int v = 0; v < n + model->rows; v++) {
        double lower = model_lower(model, v), upper = model_upper(model, v);
        double bound = NAN;
        if (basis[v] == BASIS_LOWER)
            bound = lower;
        else if (basis[v] == BASIS_UPPER)
            bound = upper;
        else if (isinf(lower) && isinf(upper))
            bound = 0;
        double allowed = 0;
        if (v >= n)
            allowed = SUSPECT_VIOLATION * tolerance.relative * (1 + fabs(bound)) +
                      CANCELLATION * checker->row[v - n].size;
        if (basis[v] == BASIS_BASIC)
            basic++;
        else if (!(isfinite(bound) &&
                   fabs((v < n ? x[v] : checker->activity[v - n]) - bound) <= allowed))
            return false;
    }
    return basic == model->rows;
}

void tidy_activities(const Checker *checker, double *activity) {
    const Model *model = checker->model;
    for (int i = 0; i < model->rows; i++) {
        double noise = ROUNDING * checker->row[i].size, value = checker->activity[i];
        if (fabs(value - model->row_lower[i]) <= noise)
            activity[i] = model->row_lower[i];
        else if (fabs(value - model->row_upper[i]) <= noise)
            activity[i] = model->row_upper[i];
        else
            activity[i] = tidy(value, noise);
    }
}
