#include "solve/attempt.h"

#include "linalg/blas_setup.h"
#include "solve/catalogue.h"
#include "transform/folding.h"
#include "transform/like_rows.h"
#include "transform/scaling.h"

/* Below this many entries, a search for symmetry or for like rows does not repay its cost, and
 * presolve is cheap enough to run even on a full matrix. */
#define MANY_ENTRIES 1e4
/* Presolve finds nothing in a large matrix with this share of its entries. */
#define NEARLY_FULL 0.9

bool attempt_begin(Attempt *self, Solve *solve, const Method *method, const Model *model,
                   const char *event) {
    *self = (Attempt){solve, method, event, .run = run_with_options(solve->options, solve->error),
                      .iterations_before = solve->budget->iterations};
    self->run.objective_unit = model_objective_unit(model);
    self->run.cautious = solve->strategy.is_cautious;
    self->run.team = &solve->team;
    self->run.dispatcher = self;
    solve->rays = (RaySource){solve->model, solve->referee, solve->error, &solve->team,
                              solve->strategy.most_flops};
    chain_start(&self->chain, model);
    Pool *pool = &self->chain.pool;
    int cols = model->cols + model->rows; /* a transform may give each row a column */
    self->point = (PrimalDual){NEW_UNSET(pool, double, cols), NEW_UNSET(pool, double, model->rows),
                               NEW(pool, double, cols)};
    return !pool->failed;
}

void attempt_end(Attempt *self) {
    Solve *solve = self->solve;
    chain_free(&self->chain);
    if (strcmp(method_title(self->method), solve->solution->method) == 0)
        solve->solution->iterations += solve->budget->iterations - self->iterations_before;
}

bool uses_presolve(const Solve *solve, const Method *method) {
    return solve->is_tuned && method->wants_presolve && solve->options->presolve &&
           !solve->strategy.is_cautious;
}

bool attempt_should_reduce(const Attempt *self, const Model *model) {
    double entries = (double)sparse_count(&model->a);
    return uses_presolve(self->solve, self->method) && !self->run.start_x &&
           (entries < MANY_ENTRIES || entries < NEARLY_FULL * model->rows * (double)model->cols);
}

bool attempt_shrink(Attempt *self, const char **how) {
    Chain *chain = &self->chain;
    int transforms = chain->count;
    *how = NULL;
    if (sparse_count(&chain->model.a) < MANY_ENTRIES)
        return true;
    if (!transform_fold(chain))
        return false;
    bool is_folded = chain->count > transforms;
    if (!is_folded && !transform_like_rows(chain))
        return false;
    if (chain->count > transforms)
        *how = is_folded ? "folded" : "like rows";
    return true;
}

bool attempt_scale(Attempt *self, Scaling *scaling, Pool *pool) {
    if (!self->solve->is_tuned || !self->method->wants_presolve)
        return true;
    if (self->run.cautious && !scaling_with_care(&self->chain.model, scaling, pool))
        return false;
    return transform_scale(&self->chain, scaling, pool);
}

Outcome attempt_run(Attempt *self) {
    Chain *chain = &self->chain;
    const Model *model = &chain->model;
    Run *run = &self->run;
    run->objective_unit *= fabs(chain->objective_factor);
    run->constant = chain->constant * chain->objective_factor;
    run->cutoff = (run->cutoff - chain->constant) * chain->objective_factor;
    if (model->cols + model->rows == 0)
        return finish_with(run, NULL, NULL, OUTCOME_STALLED);
    if (!chain_take_start(chain, &run->start_x, &run->start_y))
        return run_out_of_memory(run);
    if (!self->method->is_dense)
        return self->method->solve(model, run);
    /* A dense method gives the threads to BLAS. The other methods run threads of their own, each of
     * which calls single-threaded BLAS. */
    if (!blas_start_for(pow(model->cols, 3), run->team, run->error))
        return OUTCOME_FAILED;
    Outcome outcome = self->method->solve(model, run);
    return blas_start(1, run->error) ? outcome : OUTCOME_FAILED;
}

PrimalDual attempt_take_back(Attempt *self, const double *x, const double *y, bool is_ray) {
    for (int j = 0; j < self->chain.model.cols; j++)
        self->point.x[j] = x ? x[j] : 0;
    for (int i = 0; i < self->chain.model.rows; i++)
        self->point.y[i] = y ? y[i] : 0;
    self->point.is_ray = is_ray;
    chain_back(&self->chain, self->point);
    return self->point;
}

static double users_objective(const Chain *chain, double objective) {
    return chain->constant + objective / chain->objective_factor;
}

static int users_variable(const void *chain, int logged) {
    if (logged > 0)
        return logged_column(chain_column_origin(chain, logged - 1));
    return logged_row(chain_row_origin(chain, -logged - 1));
}

static void restate_quantities(const Attempt *self, Quantities *own) {
    quantities_rename(own, users_variable, &self->chain);
    Quantity *dual = quantities_find(own, LOG_DUAL_OBJECTIVE);
    if (dual)
        dual->value = users_objective(&self->chain, dual->value);
}

bool attempt_report(Attempt *self, const Iterate *iterate, const double *x) {
    Iterate shown = *iterate;
    shown.objective = users_objective(&self->chain, iterate->objective);
    if (self->run.is_logged)
        restate_quantities(self, &shown.own);
    shown.x = x;
    if (!shown.event)
        shown.event = self->event;
    self->event = NULL;
    return budget_spend(self->solve->budget, self->method, &shown) &&
           !solve_has_failed(self->solve);
}
