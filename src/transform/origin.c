#include "transform/origin.h"

#include "linalg/sum.h"
#include "linalg/vector.h"

typedef struct {
    int cols;
    const double *point;
} Origin;

static void back(const void *state, PrimalDual point) {
    const Origin *origin = state;
    if (point.x && !point.is_ray)
        vector_add(origin->cols, 1, origin->point, point.x);
}

static void forward(const void *state, PrimalDual start) {
    const Origin *origin = state;
    vector_add(origin->cols, -1, origin->point, start.x);
}

/* `left`, or 0 if it is within the rounding of the terms. */
static double settled(double left, Sum terms) {
    return fabs(left) <= LAST_DIGIT * terms.size ? 0 : left;
}

bool transform_origin(Chain *chain, const double *origin) {
    Model *model = &chain->model;
    Origin state = {model->cols, COPY(&chain->pool, origin, model->cols)};
    const Origin *kept = COPY(&chain->pool, &state, 1);
    Sum *row = NEW_UNSET(&chain->pool, Sum, model->rows);
    if (chain->pool.failed || !chain_own_model(chain))
        return false;
    chain->constant += model_objective(model, origin) / chain->objective_factor;
    for (int j = 0; j < model->cols; j++) {
        Sum gradient = {0};
        sum_add(&gradient, model->cost[j]);
        sum_add_column(&gradient, &model->h, j, 1, origin);
        model->cost[j] = sum_value(gradient);
        model->lower[j] -= origin[j];
        model->upper[j] -= origin[j];
    }
    sum_rows(&model->a, origin, row);
    for (int i = 0; i < model->rows; i++) {
        model->row_lower[i] = settled(-sum_less(row[i], model->row_lower[i]), row[i]);
        model->row_upper[i] = settled(-sum_less(row[i], model->row_upper[i]), row[i]);
    }
    pool_release(&chain->pool, row);
    chain_push(chain, (Transform){back, forward, kept});
    return true;
}
