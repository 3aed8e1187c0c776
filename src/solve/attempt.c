#include "solve/attempt.h"

#include "linalg/vector.h"
#include "presolve/presolve.h"
#include "presolve/scaling.h"

typedef struct {
    Pool pool;
    Referee *referee;
    Budget *budget;
    Plan plan;
    const Model *given; /* to the method: `copy`, or the original where that would be the same */
    Model copy;
    bool presolved, scaled;
    Postsolve postsolve;
    Scaling scaling;
} Attempt;

static bool report(Run *run, const Iterate *iterate) {
    Attempt *self = run->dispatcher;
    Iterate shown = *iterate;
    double point[2];
    shown.objective *= self->referee->model->sense / run->objective_unit;
    shown.x = NULL;
    if (iterate->x && !self->presolved && !self->referee->goal && self->given->cols == 2) {
        for (int j = 0; j < 2; j++)
            point[j] = iterate->x[j] * (self->scaled ? self->scaling.col[j] : 1);
        shown.x = point;
    }
    if (!shown.event)
        shown.event = self->plan.event;
    self->plan.event = NULL;
    return budget_spend(self->budget, self->plan.method, &shown);
}

static bool offer(Run *run, const double *x, const double *y) {
    Attempt *self = run->dispatcher;
    Referee *referee = self->referee;
    int n = self->given->cols, m = self->given->rows;
    vector_copy(n, x, referee->x);
    vector_copy(m, y, referee->y);
    if (self->presolved)
        model_reduced_costs(self->given, x, y, referee->z);
    if (self->scaled) {
        for (int j = 0; j < n; j++) {
            referee->x[j] *= self->scaling.col[j];
            referee->z[j] /= self->scaling.col[j] * self->scaling.objective;
        }
        for (int i = 0; i < m; i++)
            referee->y[i] *= self->scaling.row[i] / self->scaling.objective;
    }
    if (self->presolved)
        postsolve_point(&self->postsolve, referee->x, referee->y, referee->z);
    return referee_judge_point(referee);
}

/* Rays are not taken back through presolve or scaling; certificate.c finds them for those methods.
 */
static bool offer_farkas(Run *run, const double *y) {
    Attempt *self = run->dispatcher;
    return !self->scaled && !self->referee->goal && referee_judge_farkas(self->referee, y);
}

static bool offer_direction(Run *run, const double *x, const double *d) {
    Attempt *self = run->dispatcher;
    return !self->scaled && !self->referee->goal && referee_judge_direction(self->referee, x, d);
}

/* Presolve finds nothing in a large dense matrix, and costs several passes over it. */
static bool is_worth_presolving(const Model *model) {
    double entries = sparse_count(&model->a);
    return entries < 1e4 || entries < 0.9 * model->rows * (double)model->cols;
}

/* Makes the model that the method gets. OUTCOME_ACCEPTED means that it is ready. */
static Outcome prepare(Attempt *self, Error *error) {
    const Model *model = self->referee->model;
    Plan plan = self->plan;
    self->scaled = plan.method->wants_presolve && plan.variant == VARIANT_TUNED;
    self->presolved = self->scaled && plan.presolve && !plan.start_x &&
                      !self->budget->options->trace && is_worth_presolving(model);
    self->given = self->scaled || model->sense == MAXIMISE ? &self->copy : model;
    if (self->presolved) {
        solution_add_step(self->referee->solution, "presolve");
        PresolveResult result = presolve(model, &self->copy, &self->postsolve, error);
        if (result != PRESOLVE_REDUCED)
            return result == PRESOLVE_FAILED ? OUTCOME_FAILED : OUTCOME_STALLED;
    }
    bool ready =
        self->presolved || self->given == model || model_copy_minimising(&self->copy, model);
    ready = ready && (!self->scaled || scale_model(&self->copy, &self->scaling));
    return ready || out_of_memory(error) ? OUTCOME_ACCEPTED : OUTCOME_FAILED;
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

static Outcome run_method(Attempt *self, Error *error) {
    const SolveOptions *options = self->budget->options;
    Run run = {self->plan.variant,
               &options->settings,
               options->tolerance.relative,
               self->scaled ? self->scaling.objective : 1,
               .polishing = self->plan.polishing,
               .cautious = self->plan.cautious,
               .impatient = self->plan.impatient,
               .error = error,
               .report = report,
               .offer = offer,
               .offer_farkas = offer_farkas,
               .offer_direction = offer_direction,
               .dispatcher = self};
    if (self->given->cols + self->given->rows == 0)
        return finish_with(&run, self->given->cost, self->given->row_lower, OUTCOME_STALLED);
    if (!translate_start(self, &run))
        return run_out_of_memory(&run);
    solution_add_step(self->referee->solution, self->plan.method->name);
    return self->plan.method->solve(self->given, &run);
}

Outcome attempt(Referee *referee, Budget *budget, Plan plan, Error *error) {
    if (!budget_remains(budget))
        return OUTCOME_STOPPED;
    Attempt self = {.referee = referee, .budget = budget, .plan = plan};
    Outcome outcome = prepare(&self, error);
    if (outcome == OUTCOME_ACCEPTED)
        outcome = run_method(&self, error);
    if (referee->solution->pool.failed && !out_of_memory(error))
        outcome = OUTCOME_FAILED;
    model_free(&self.copy);
    postsolve_free(&self.postsolve);
    pool_free(&self.pool);
    return outcome;
}
