#include "model/model.h"

#include "base/compiler.h"
#include "linalg/vector.h"

bool model_create(Model *model, int rows, int cols, size_t a_capacity, size_t h_capacity) {
    Pool *pool = &model->pool;
    *model = (Model){.rows = rows, .cols = cols, .sense = MINIMISE};
    model->cost = NEW(pool, double, cols);
    model->lower = NEW(pool, double, cols);
    model->upper = NEW_UNSET(pool, double, cols);
    model->row_lower = NEW(pool, double, rows);
    model->row_upper = NEW(pool, double, rows);
    if (!sparse_create(&model->a, rows, cols, a_capacity, pool) ||
        !sparse_create(&model->h, cols, cols, h_capacity, pool))
        return false;
    vector_fill(cols, INFINITY, model->upper);
    return true;
}

bool model_copy(Model *copy, const Model *model) {
    Pool *pool = &copy->pool;
    *copy = (Model){.rows = model->rows,
                    .cols = model->cols,
                    .sense = model->sense,
                    .constant = model->constant};
    copy->cost = COPY(pool, model->cost, model->cols);
    copy->lower = COPY(pool, model->lower, model->cols);
    copy->upper = COPY(pool, model->upper, model->cols);
    copy->row_lower = COPY(pool, model->row_lower, model->rows);
    copy->row_upper = COPY(pool, model->row_upper, model->rows);
    return sparse_copy(&copy->a, &model->a, pool) && sparse_copy(&copy->h, &model->h, pool);
}

bool model_name_all(Model *model, const char *name, const char *row_prefix,
                    const char *col_prefix) {
    model->name = pool_string(&model->pool, name, strlen(name));
    return model->name && names_number(&model->row_names, row_prefix, model->rows) &&
           names_number(&model->col_names, col_prefix, model->cols);
}

void model_free(Model *model) {
    if (model->decimals)
        pool_free(&model->decimals->pool);
    names_free(&model->row_names);
    names_free(&model->col_names);
    pool_free(&model->pool);
    *model = (Model){0};
}

double model_objective(const Model *model, const double *x) {
    double objective = model->constant + vector_dot(model->cols, model->cost, x);
    if (model_is_quadratic(model))
        for (int j = 0; j < model->cols; j++)
            objective += 0.5 * x[j] * sparse_dot(&model->h, j, x);
    return objective;
}

double model_largest_cost(const Model *model) {
    return larger(vector_largest(model->cols, model->cost), sparse_largest_diagonal(&model->h));
}

double model_objective_unit(const Model *model) {
    return unit_of_size(model_largest_cost(model));
}

void model_row_units(const Model *model, double *unit) {
    sparse_largest_in_rows(&model->a, unit);
    for (int i = 0; i < model->rows; i++)
        unit[i] = unit_of_size(unit[i]);
}

void model_reduced_costs(const Model *model, const double *x, const double *y, double *z) {
    vector_copy(model->cols, model->cost, z);
    sparse_add_transposed_product(&model->h, 1, x, z);
    sparse_add_transposed_product(&model->a, -1, y, z);
}

double bound_as_meant(double number, bool is_for_proof, Warnings *warnings, const char *file,
                      long line) {
    bool is_between = fabs(number) > INFINITE_BOUND && fabs(number) < LARGER_INFINITE_BOUND;
    if (fabs(number) < INFINITE_BOUND || (is_between && is_for_proof))
        return number;
    if (is_between)
        warn_at(
            warnings, file, line,
            "%g is taken for infinite, as is every bound or side of 1e20 or more; if the number "
            "is meant, state the model in larger units",
            number);
    return copysign(INFINITY, number);
}

int model_crossed_bounds(const Model *model) {
    for (int v = 0; v < model->cols + model->rows; v++) {
        double lower = model_lower(model, v), upper = model_upper(model, v);
        if (lower > upper || lower == INFINITY || upper == -INFINITY)
            return v;
    }
    return -1;
}

int model_loose_integers(const Model *model, int *first) {
    int count = 0;
    *first = -1;
    for (int j = 0; model->integer && j < model->cols; j++) {
        double lower = model->lower[j];
        bool is_fixed = lower == model->upper[j] && lower == round(lower);
        if (model->integer[j] && !is_fixed && count++ == 0)
            *first = j;
    }
    return count;
}
