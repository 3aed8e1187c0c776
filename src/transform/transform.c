#include "transform/transform.h"

#include "base/compiler.h"
#include "linalg/vector.h"

void chain_start(Chain *chain, const Model *model) {
    *chain = (Chain){.model = *model, .objective_factor = 1};
}

void chain_start_owning(Chain *chain, const Model *model) {
    *chain = (Chain){.model = *model, .is_copy = true, .objective_factor = 1};
}

void chain_free(Chain *chain) {
    if (chain->is_copy)
        model_free(&chain->model);
    pool_free(&chain->pool);
}

void chain_back(const Chain *chain, PrimalDual point) {
    const Model *model = &chain->model;
    if (chain->needs_reduced_costs && point.is_ray) { /* a ray sees no costs */
        vector_fill(model->cols, 0, point.z);
        sparse_add_transposed_product(&model->a, -1, point.y, point.z);
    } else if (chain->needs_reduced_costs) {
        model_reduced_costs(model, point.x, point.y, point.z);
    }
    for (int k = chain->count - 1; k >= 0; k--)
        chain->transform[k].back(chain->transform[k].state, point);
}

int chain_column_origin(const Chain *chain, int j) {
    for (int k = chain->count - 1; k >= 0; k--)
        if (chain->transform[k].col_origin)
            j = chain->transform[k].col_origin[j];
    return j;
}

int chain_row_origin(const Chain *chain, int i) {
    for (int k = chain->count - 1; k >= 0; k--)
        if (chain->transform[k].row_origin)
            i = chain->transform[k].row_origin[i];
    return i;
}

bool chain_take_start(Chain *chain, const double **x, const double **y) {
    if (!*x) {
        *y = NULL;
        return true;
    }
    assert(!chain->needs_reduced_costs);
    PrimalDual start = {COPY(&chain->pool, *x, chain->model.cols),
                        *y ? COPY(&chain->pool, *y, chain->model.rows) : NULL};
    for (int k = 0; k < chain->count && !chain->pool.failed; k++)
        if (chain->transform[k].forward)
            chain->transform[k].forward(chain->transform[k].state, start);
    *x = start.x;
    *y = start.y;
    return !chain->pool.failed;
}

void chain_replace_model(Chain *chain, const Model *model) {
    if (chain->is_copy)
        model_free(&chain->model);
    chain->model = *model;
    chain->is_copy = true;
}

bool chain_own_model(Chain *chain) {
    if (chain->is_copy)
        return true;
    Model copy;
    bool done = model_copy(&copy, &chain->model);
    chain_replace_model(chain, &copy);
    return done;
}

void chain_push(Chain *chain, Transform transform) {
    assert(chain->count < MAX_TRANSFORMS);
    chain->transform[chain->count++] = transform;
}
