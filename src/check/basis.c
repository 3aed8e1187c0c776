#include "check/basis.h"

#include "model/tidy.h"

void name_bounds_by_duals(const Model *model, const double *y, const double *z,
                          unsigned char *basis) {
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
            allowed = SUSPECT * tolerance.relative * (1 + fabs(bound)) +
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
