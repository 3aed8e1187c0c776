#include "transform/units.h"

#include "base/compiler.h"
#include "linalg/vector.h"

void units_back(const void *state, PrimalDual point) {
    const Units *units = state;
    int n = units->scaling.cols;
    bool is_point = point.x && !point.is_ray;
    if (is_point)
        vector_scale(n, 1 / units->scaling.objective, point.x);
    scaling_back(&units->scaling, point);
    if (is_point && units->origin)
        vector_add(n, 1, units->origin, point.x);
}

static void forward(const void *state, PrimalDual start) {
    const Units *units = state;
    for (int j = 0; j < units->scaling.cols; j++)
        start.x[j] =
            (start.x[j] - (units->origin ? units->origin[j] : 0)) * units->scaling.objective;
    scaling_forward(&units->scaling, start);
}

/* With every factor 1. NULL when memory runs out. */
static Units *new_units(Chain *chain) {
    Units *units = NEW(&chain->pool, Units, 1);
    if (!units || !scaling_create(&units->scaling, &chain->model, &chain->pool) ||
        !chain_own_model(chain))
        return NULL;
    chain_push(chain, (Transform){units_back, forward, units});
    return units;
}

/* Scales the rows and columns, and then multiplies the costs and the sides by u. */
static void apply(Chain *chain, Units *units, double u) {
    Model *model = &chain->model;
    scaling_apply(model, &units->scaling);
    vector_scale(model->cols, u, model->cost);
    vector_scale(model->rows, u, model->row_upper);
    units->scaling.objective = chain->objective_factor = u;
}

bool transform_lcp_units(Chain *chain) {
    const Model *model = &chain->model;
    Units *units = new_units(chain);
    if (!units)
        return false;
    double *col = units->scaling.col, pull = 0;
    for (int j = 0; j < model->cols; j++) {
        double diagonal = sparse_diagonal(&model->h, j);
        col[j] = unit_scale(sqrt(diagonal));
        if (diagonal > 0)
            pull = larger(pull, -model->cost[j] * col[j]);
    }
    double u = unit_scale(pull);
    for (int j = 0; j < model->cols; j++)
        if (sparse_length(&model->h, j) == 0) /* then only q gives the column a unit */
            col[j] = unit_scale(fabs(model->cost[j] * u));
    apply(chain, units, u);
    return true;
}

bool transform_ldp_units(Chain *chain, const double *point) {
    Model *model = &chain->model;
    Units *units = new_units(chain);
    if (!units)
        return false;
    double *row = units->scaling.row, *side = model->row_upper, violation = 0;
    units->origin = point;
    if (point)
        sparse_add_product(&model->a, -1, point, side);
    sparse_largest_in_rows(&model->a, row);
    for (int i = 0; i < model->rows; i++)
        if (row[i] > 0)
            violation = larger(violation, -side[i] * unit_scale(row[i]));
    double u = unit_scale(violation);
    for (int i = 0; i < model->rows; i++) /* only its side gives an empty row a unit */
        row[i] = unit_scale(row[i] > 0 ? row[i] : fabs(side[i]) * u);
    apply(chain, units, u);
    return true;
}
