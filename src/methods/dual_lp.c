#include "methods/dual_lp.h"

#include "linalg/vector.h"

/* The columns of the dual are free, and so are never named. */
static int variable_of_row(const void *lp, int logged) {
    return logged < 0 ? logged_variable(-logged - 1, ((const Model *)lp)->cols) : 0;
}

static bool report(Run *run, const Iterate *iterate) {
    const DualLp *self = run->dispatcher;
    Iterate shown = *iterate;
    shown.objective = -iterate->objective;
    shown.x = NULL;
    if (run->is_logged)
        quantities_rename(&shown.own, variable_of_row, self->lp);
    return self->outer->report(self->outer, &shown);
}

/* The dual of a variable's row is how far that variable is below the bound that it rests on. */
static bool offer(Run *run, const double *y, const double *duals) {
    DualLp *self = run->dispatcher;
    const Model *lp = self->lp;
    for (int j = 0; j < lp->cols; j++)
        self->x[j] = clamp(self->rest[j] - duals[j], lp->lower[j], lp->upper[j]);
    return self->outer->offer(self->outer, self->x, y);
}

/* Each kind of ray of the dual is the other kind for the LP. This one comes without a feasible
 * point, which the dispatcher then seeks. */
static bool offer_farkas(Run *run, const double *ray) {
    DualLp *self = run->dispatcher;
    for (int j = 0; j < self->lp->cols; j++)
        self->x[j] = -ray[j];
    return self->outer->offer_direction(self->outer, self->rest, self->x);
}

static bool offer_direction(Run *run, const double *y, const double *ray) {
    (void)y;
    const DualLp *self = run->dispatcher;
    return self->outer->offer_farkas(self->outer, ray);
}

/* The variables of the LP satisfy [A, -I] v = 0. The dual's matrix is the transpose of that. */
static bool fill_matrix(Model *dual, const Model *lp) {
    Pool pool = {0};
    Sparse rows;
    bool done = sparse_transpose(&rows, &lp->a, &pool);
    for (int i = 0; done && i < lp->rows; i++) {
        sparse_open_column(&dual->a, i);
        for (Offset p = rows.start[i]; p < rows.start[i + 1]; p++)
            sparse_append(&dual->a, i, rows.index[p], rows.value[p]);
        sparse_append(&dual->a, i, lp->cols + i, -1);
    }
    pool_free(&pool);
    return done;
}

/* The dual maximises the sum of rest times reduced cost, and so minimises minus that. */
static void fill_vectors(DualLp *self, double *most_duals) {
    const Model *lp = self->lp;
    Model *dual = &self->model;
    for (int v = 0; v < dual->rows; v++) {
        double lower = model_lower(lp, v), upper = model_upper(lp, v),
               cost = v < lp->cols ? lp->cost[v] : 0;
        if (isfinite(lower) || isfinite(upper))
            self->rest[v] = isfinite(lower) ? lower : upper;
        dual->row_lower[v] = isinf(lower) ? cost : -INFINITY;
        dual->row_upper[v] = lower == upper || (isinf(lower) && isfinite(upper)) ? INFINITY : cost;
        most_duals[v] = lower < upper ? upper - lower : INFINITY;
    }
    vector_fill(dual->cols, -INFINITY, dual->lower);
    sparse_add_transposed_product(&dual->a, 1, self->rest, dual->cost);
    dual->constant = -model_objective(lp, self->rest);
}

bool dual_lp_create(DualLp *self, const Model *lp, Run *run) {
    *self = (DualLp){.run = *run, .lp = lp, .outer = run};
    int variables = lp->cols + lp->rows;
    if (!model_create(&self->model, variables, lp->rows,
                      (size_t)sparse_count(&lp->a) + (size_t)lp->rows, 0))
        return false;
    Pool *pool = &self->model.pool;
    self->rest = NEW(pool, double, variables);
    self->x = NEW_UNSET(pool, double, lp->cols);
    double *most_duals = NEW_UNSET(pool, double, variables);
    if (pool->failed || !fill_matrix(&self->model, lp))
        return false;
    fill_vectors(self, most_duals);
    self->run.most_duals = most_duals;
    self->run.start_x = run->start_y;
    self->run.start_y = NULL;
    self->run.report = report;
    self->run.offer = offer;
    self->run.offer_farkas = offer_farkas;
    self->run.offer_direction = offer_direction;
    self->run.dispatcher = self;
    return true;
}
