#include "transform/scaling.h"

/* The length of a ray does not matter, so the objective's factor is not applied to it. */
void scaling_back(const void *state, PrimalDual point) {
    const Scaling *scaling = state;
    double dual = point.is_ray ? 1 : 1 / scaling->objective;
    for (int j = 0; point.x && j < scaling->cols; j++)
        point.x[j] *= scaling->col[j];
    for (int j = 0; point.z && j < scaling->cols; j++)
        point.z[j] = point.z[j] * dual / scaling->col[j];
    for (int i = 0; point.y && i < scaling->rows; i++)
        point.y[i] = point.y[i] * dual * (scaling->row ? scaling->row[i] : 1);
}

void scaling_forward(const void *state, PrimalDual start) {
    const Scaling *scaling = state;
    for (int j = 0; j < scaling->cols; j++)
        start.x[j] /= scaling->col[j];
    for (int i = 0; start.y && i < scaling->rows; i++)
        start.y[i] = start.y[i] / scaling->row[i] * scaling->objective;
}

/* A maximisation has its objective scaled by -1. A Farkas vector then keeps its signs, which are
 * those of a minimisation in either sense. */
bool transform_minimise(Chain *chain) {
    chain->constant = chain->model.constant;
    chain->model.constant = 0;
    if (chain->model.sense == MINIMISE)
        return true;
    Scaling *negation = NEW(&chain->pool, Scaling, 1);
    if (!negation || !scaling_create(negation, &chain->model, &chain->pool))
        return false;
    negation->objective = -1;
    chain->model.sense = MINIMISE;
    return transform_scale(chain, negation, &chain->pool);
}

bool transform_scale(Chain *chain, Scaling *scaling, Pool *pool) {
    if (!chain_own_model(chain) || (!scaling->col && !scaling_quick(&chain->model, scaling, pool)))
        return false;
    scaling_apply(&chain->model, scaling);
    chain->objective_factor *= scaling->objective;
    chain_push(chain, (Transform){scaling_back, scaling_forward, scaling});
    return true;
}
