#include "model/row_duals.h"

#include "linalg/vector.h"

/* The distance at which a variable counts as on its bound. */
#define TOUCHING 1e-8

static void weigh_variables(const Model *model, const Newton *newton, const double *x,
                            double *diagonal) {
    int n = model->cols;
    for (int v = 0; v < n + model->rows; v++) {
        double value = v < n ? x[v] : sparse_dot(&newton->a_rows, v - n, x);
        double distance = clamp(
            smaller(value - model_lower(model, v), model_upper(model, v) - value), TOUCHING, 1);
        diagonal[v] = v < n ? TOUCHING / (distance * distance) : distance * distance / TOUCHING;
    }
}

bool estimate_row_duals(const Model *model, Newton *newton, const double *x, double *y,
                        Error *error) {
    Pool pool = {0};
    int size = model->cols + model->rows;
    double *diagonal = NEW_UNSET(&pool, double, size), *rhs = NEW(&pool, double, size),
           *solution = NEW_UNSET(&pool, double, size);
    bool done = !pool.failed || out_of_memory(error);
    if (done) {
        vector_fill(model->rows, 0, y);
        model_reduced_costs(model, x, y, rhs);
        weigh_variables(model, newton, x, diagonal);
        done = newton_factor(newton, diagonal, (Regularisation){1e-12, 1e-12}, error);
    }
    if (done)
        newton_solve(newton, rhs, solution);
    if (done && vector_is_finite(size, solution))
        vector_copy(model->rows, solution + model->cols, y);
    pool_free(&pool);
    return done;
}
