#include "solve/attempt.h"

#include "linalg/blas_setup.h"
#include "linalg/vector.h"
#include "presolve/presolve.h"
#include "presolve/scaling.h"
#include "solve/series.h"

typedef struct {
    Pool pool;
    Referee *referee;
    Budget *budget;
    Plan plan;
    const Model *given; /* to the method: one of the next two */
    Model copy;
    Model borrowed; /* shares the original's arrays, where a copy would be the same */
    bool presolved, scaled;
    Postsolve postsolve;
    Scaling scaling;
    Shelf *shelf; /* or NULL */
} Attempt;

/* Takes the method's vectors to the referee's model, in the referee's x and y. NULL stands for
 * zeros. A ray is a point of the same model with no costs, and 0 for each finite bound. */
static void restore(Attempt *self, const double *x, const double *y, bool is_ray) {
    Referee *referee = self->referee;
    int n = self->given->cols, m = self->given->rows;
    for (int j = 0; j < n; j++)
        referee->x[j] = x ? x[j] : 0;
    for (int i = 0; i < m; i++)
        referee->y[i] = y ? y[i] : 0;
    if (self->presolved && is_ray) {
        vector_fill(n, 0, referee->z);
        sparse_add_transposed_product(&self->given->a, -1, referee->y, referee->z);
    } else if (self->presolved) {
        model_reduced_costs(self->given, referee->x, referee->y, referee->z);
    }
    if (self->scaled) {
        for (int j = 0; j < n; j++) {
            referee->x[j] *= self->scaling.col[j];
            referee->z[j] /= self->scaling.col[j] * self->scaling.objective;
        }
        for (int i = 0; i < m; i++)
            referee->y[i] *= self->scaling.row[i] / self->scaling.objective;
    }
    if (self->presolved)
        postsolve_point(&self->postsolve, (Point){referee->x, referee->y, referee->z, is_ray});
}

static bool report(Run *run, const Iterate *iterate) {
    Attempt *self = run->dispatcher;
    const Model *model = self->referee->model;
    Iterate shown = *iterate;
    shown.objective = model->constant + model->sense * shown.objective / self->scaling.objective;
    shown.x = NULL;
    if (iterate->x && model->cols == 2 && self->budget->options->observe && !self->referee->goal) {
        restore(self, iterate->x, NULL, false);
        shown.x = self->referee->x;
    }
    if (!shown.event)
        shown.event = self->plan.event;
    self->plan.event = NULL;
    return budget_spend(self->budget, self->plan.method, &shown) && !self->referee->failed;
}

static bool offer(Run *run, const double *x, const double *y) {
    Attempt *self = run->dispatcher;
    restore(self, x, y, false);
    bool accepted = referee_judge_point(self->referee);
    run->is_doubted = referee_has_doubts(self->referee);
    return accepted;
}

/* An auxiliary LP, which is one with a goal, has no rays. */
static bool offer_farkas(Run *run, const double *y) {
    Attempt *self = run->dispatcher;
    if (self->referee->goal)
        return false;
    restore(self, NULL, y, true);
    return referee_judge_ray(self->referee, RAY_FARKAS, self->referee->y);
}

static bool offer_direction(Run *run, const double *x, const double *d) {
    Attempt *self = run->dispatcher;
    if (self->referee->goal)
        return false;
    restore(self, d, NULL, true);
    if (!referee_judge_ray(self->referee, RAY_DIRECTION, self->referee->x))
        return false;
    restore(self, x, NULL, false);
    referee_judge_feasible(self->referee, self->referee->x);
    return true;
}

static void note_step(const Attempt *self, const char *step) {
    self->budget->phase = step;
    if (self->plan.notes)
        solution_add_step(self->plan.notes, step);
}

/* Presolve finds nothing in a large dense matrix, and costs several passes over it. */
static bool is_worth_presolving(const Model *model) {
    double entries = (double)sparse_count(&model->a);
    return entries < 1e4 || entries < 0.9 * model->rows * (double)model->cols;
}

/* Kept work holds only under the scaling that it was done in. */
static bool scale(Attempt *self) {
    Shelf *shelf = self->shelf;
    Scaling *scaling = shelf ? &shelf->scaling : &self->scaling;
    if (!scaling->col &&
        !scaling_for_method(&self->copy, scaling, shelf ? &shelf->pool : &self->pool))
        return false;
    self->scaling = *scaling;
    scaling_apply(&self->copy, scaling);
    return true;
}

/* Makes the model that the method gets, unless presolve finds that there is no optimum. */
static bool prepare(Attempt *self, PresolveResult *result) {
    const Model *model = self->referee->model;
    Plan plan = self->plan;
    self->scaled = plan.method->wants_presolve && plan.variant == VARIANT_TUNED;
    self->presolved = self->scaled && plan.presolve && !plan.start_x && is_worth_presolving(model);
    *result = PRESOLVE_REDUCED;
    self->given = &self->copy;
    if (self->presolved) {
        note_step(self, "presolve");
        *result = presolve(model, &self->copy, &self->postsolve, self->referee->team);
    } else if (self->scaled || model->sense == MAXIMISE) {
        if (!model_copy_minimising(&self->copy, model))
            return false;
    } else {
        self->borrowed = *model;
        self->borrowed.constant = 0;
        self->given = &self->borrowed;
    }
    if (*result != PRESOLVE_REDUCED)
        return *result != PRESOLVE_FAILED;
    if (plan.series)
        self->shelf = series_shelf(plan.series, plan.method, self->given);
    return !self->scaled || scale(self);
}

/* Presolve's reasons are a ray of the model as it stood then. */
static Outcome offer_presolves_ray(Attempt *self, PresolveResult result) {
    Referee *referee = self->referee;
    RayKind kind = result == PRESOLVE_INFEASIBLE ? RAY_FARKAS : RAY_DIRECTION;
    postsolve_ray(&self->postsolve, (Point){referee->x, referee->y, referee->z, true});
    return !referee->goal &&
                   referee_judge_ray(referee, kind, kind == RAY_FARKAS ? referee->y : referee->x)
               ? OUTCOME_ACCEPTED
               : OUTCOME_STALLED;
}

static bool translate_start(Attempt *self, Run *run) {
    const Model *model = self->referee->model;
    double *x = self->plan.start_x ? COPY(&self->pool, self->plan.start_x, model->cols) : NULL;
    double *y = x && self->plan.start_y ? COPY(&self->pool, self->plan.start_y, model->rows) : NULL;
    for (int j = 0; x && self->scaled && j < model->cols; j++)
        x[j] /= self->scaling.col[j];
    for (int i = 0; y && i < model->rows; i++)
        y[i] *= model->sense * (self->scaled ? self->scaling.objective / self->scaling.row[i] : 1);
    run->start_x = x;
    run->start_y = y;
    return !self->pool.failed;
}

static Outcome run_method(Attempt *self) {
    const SolveOptions *options = self->budget->options;
    const Referee *referee = self->referee;
    const Model *model = referee->model;
    Run run = {.variant = self->plan.variant,
               .settings = &options->settings,
               .named = self->presolved || referee->goal ? NULL : model,
               .tolerance = referee->aim * options->tolerance.relative,
               .objective_unit = referee->checker.objective_unit * self->scaling.objective,
               .constant = model->sense * model->constant * self->scaling.objective,
               .polishing = self->plan.polishing,
               .cautious = self->plan.cautious,
               .impatient = self->plan.impatient,
               .factoriser = options->method ? FACTOR_CHOLMOD : FACTOR_BY_WORK,
               .team = referee->team,
               .cache = self->shelf ? &self->shelf->cache : NULL,
               .error = referee->error,
               .report = report,
               .offer = offer,
               .offer_farkas = offer_farkas,
               .offer_direction = offer_direction,
               .dispatcher = self};
    if (self->given->cols + self->given->rows == 0)
        return finish_with(&run, NULL, NULL, OUTCOME_STALLED);
    assert(self->given->sense == MINIMISE);
    if (!translate_start(self, &run))
        return run_out_of_memory(&run);
    note_step(self, self->plan.method->name);
    /* A dense method leaves its threads to BLAS. The others run their own, which each call it. */
    bool lends_threads = self->plan.method->is_dense && options->threads > 1;
    if (lends_threads && !blas_start(options->threads, run.error))
        return OUTCOME_FAILED;
    Outcome outcome = self->plan.method->solve(self->given, &run);
    return !lends_threads || blas_start(1, run.error) ? outcome : OUTCOME_FAILED;
}

Outcome attempt(Referee *referee, Budget *budget, Plan plan) {
    if (!budget_remains(budget))
        return OUTCOME_STOPPED;
    Attempt self = {.referee = referee, .budget = budget, .plan = plan, .scaling.objective = 1};
    PresolveResult result;
    Outcome outcome = !prepare(&self, &result)     ? outcome_out_of_memory(referee->error)
                      : result == PRESOLVE_REDUCED ? run_method(&self)
                                                   : offer_presolves_ray(&self, result);
    if (self.shelf && outcome != OUTCOME_ACCEPTED && outcome != OUTCOME_STOPPED)
        shelf_clear(self.shelf);
    model_free(&self.copy);
    postsolve_free(&self.postsolve);
    pool_free(&self.pool);
    if (outcome == OUTCOME_FAILED && team_is_halted(referee->team))
        outcome = OUTCOME_STOPPED;
    return referee->failed ? OUTCOME_FAILED : outcome;
}
