#include "fit/as_qp.h"

#include "linalg/dense.h"
#include "linalg/vector.h"

typedef struct {
    Model model;
    Run *outer;
    FitBlock *block;
    int cols;
    Box box;
} Adaptor;

/* Ax + r = b, with |r|^2 / 2 as the objective. A sum has its row in A already, and no r there. */
static bool build(Model *model, const Cone *cone) {
    Pool pool = {0};
    Sparse sparse;
    int m = cone->a.rows, n = cone->a.cols, misfits = m - (cone->share != NULL);
    bool done =
        matrix_as_sparse(&cone->a, &sparse, &pool) &&
        model_create(model, m, n + misfits, (size_t)sparse_count(&sparse) + (size_t)m, (size_t)m);
    for (int j = 0; done && j < n + misfits; j++) {
        sparse_open_column(&model->a, j);
        sparse_open_column(&model->h, j);
        if (j < n) {
            for (Offset p = sparse.start[j]; p < sparse.start[j + 1]; p++)
                sparse_append(&model->a, j, sparse.index[p], sparse.value[p]);
        } else {
            sparse_append(&model->a, j, j - n, 1);
            sparse_append(&model->h, j, j, 1);
            model->lower[j] = -INFINITY;
        }
    }
    pool_free(&pool);
    return done;
}

static bool report(Run *run, const Iterate *iterate) {
    const Adaptor *self = run->dispatcher;
    Iterate shown = *iterate;
    shown.objective = sqrt(2 * iterate->objective);
    Quantity *dual = quantities_find(&shown.own, LOG_DUAL_OBJECTIVE);
    if (dual)
        dual->value = sqrt(2 * larger(0, dual->value));
    return self->outer->report(self->outer, &shown);
}

/* An interior point is never exactly on a bound, so a coefficient is moved to its bound if its dual
 * exceeds its distance from there. */
static bool offer(Run *run, const double *x, const double *y) {
    const Adaptor *self = run->dispatcher;
    double *fit = self->block->x + dense_at(0, self->block->current, self->cols);
    for (int j = 0; j < self->cols; j++) {
        double dual = -sparse_dot(&self->model.a, j, y), lower = self->model.lower[j],
               upper = self->model.upper[j];
        if (x[j] - lower <= larger(0, dual))
            fit[j] = lower;
        else if (upper - x[j] <= -dual)
            fit[j] = upper;
        else
            fit[j] = x[j];
    }
    box_enforce(self->box, self->cols, fit);
    return self->block->passes(self->outer, fit);
}

bool fit_as_qp(const Method *method, const Cone *cone, FitBlock *block, Run *run) {
    Adaptor self = {.outer = run, .block = block, .cols = cone->a.cols};
    Run inner = *run;
    inner.report = report;
    inner.offer = offer;
    inner.offer_farkas = decline_farkas;
    inner.offer_direction = decline_direction;
    inner.dispatcher = &self;
    /* A small residual is wanted to as many digits as a large one. */
    inner.objective_unit = 1e-16;
    inner.tolerance = 1e-4 * run->tolerance;
    bool done = build(&self.model, cone) || out_of_memory(run->error);
    for (int k = 0; done && k < block->count; k++) {
        block->current = k;
        self.box = cone_box(cone, block->unit[k]);
        for (int j = 0; j < self.cols; j++)
            model_set_bounds(&self.model, j, box_lower(self.box, j), box_upper(self.box, j));
        vector_copy(cone->a.rows, block->b + dense_at(0, k, cone->a.rows), self.model.row_lower);
        vector_copy(cone->a.rows, self.model.row_lower, self.model.row_upper);
        Outcome outcome = method_for_singular(method)->solve(&self.model, &inner);
        block->settled[k] = outcome == OUTCOME_ACCEPTED;
        done = outcome != OUTCOME_FAILED;
    }
    model_free(&self.model);
    return done;
}
