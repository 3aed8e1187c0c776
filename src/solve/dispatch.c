/* What is tried, and in which order. A named method is tried again in other ways, but only `auto`
 * ever turns to another method. */
#include "solve/dispatch.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "model/convexity.h"
#include "solve/catalogue.h"
#include "solve/certificate.h"
#include <math.h>

/* A point with residuals below this shows that there is an optimum to be found. */
#define NEARLY_OPTIMAL 1e-6
/* Up to this size a polish costs less than starting the program. */
#define CHEAP_TO_POLISH 400

typedef struct {
    Referee referee;
    Budget *budget;
    const Method *method;
    Variant variant;
    bool automatic;
    bool is_convex; /* known to be */
    Warnings *warnings;
    Error *error;
} Dispatcher;

static bool require_convexity(Dispatcher *self, const Model *model) {
    Convexity convexity = CONVEX;
    if (!self->is_convex && !convexity_of(&model->h, model->sense, &convexity, self->error))
        return false;
    if (convexity == CONVEX_BUT_FOR_ROUNDING)
        warn_at(
            self->warnings, NULL, 0,
            "H is slightly indefinite, as if by rounding in its file; it is taken to be convex");
    self->is_convex = convexity != NOT_CONVEX;
    return self->is_convex || FAIL(self->error,
                                   "the quadratic objective is nonconvex: %s needs a %s "
                                   "semidefinite H; check its signs and the sense",
                                   model->sense == MINIMISE ? "minimising" : "maximising",
                                   model->sense == MINIMISE ? "positive" : "negative");
}

static Outcome try_method(Dispatcher *self, Plan plan) {
    Solution *solution = self->referee.solution;
    plan.method = self->method;
    plan.variant = self->variant;
    if (solution->method != self->method->name)
        solution->iterations = 0;
    solution->method = self->method->name;
    long before = self->budget->iterations;
    Outcome outcome = attempt(&self->referee, self->budget, plan, self->error);
    solution->iterations += self->budget->iterations - before;
    return outcome;
}

/* The referee keeps the polished point only if it is better. */
static Outcome polish(Dispatcher *self) {
    const Solution *solution = self->referee.solution;
    if (!self->automatic || !solution->x)
        return OUTCOME_STALLED;
    Plan plan = {&penalty_method,        VARIANT_TUNED,     .start_x = solution->x,
                 .start_y = solution->y, .polishing = true, .event = "polishing"};
    return attempt(&self->referee, self->budget, plan, self->error);
}

static Outcome certify(Dispatcher *self) {
    if (!(self->method->classes & CLASS(PROBLEM_LP)))
        return OUTCOME_STALLED;
    long before = self->budget->iterations;
    Outcome outcome =
        seek_certificate(&self->referee, self->budget, self->method, self->variant, self->error);
    self->referee.solution->iterations += self->budget->iterations - before;
    return outcome;
}

static bool is_nearly_optimal(const Dispatcher *self) {
    return residuals_worst(self->referee.solution->residuals) <= NEARLY_OPTIMAL;
}

static Outcome recover_from_stall(Dispatcher *self) {
    Outcome outcome = is_nearly_optimal(self) ? polish(self) : certify(self);
    if (outcome != OUTCOME_STALLED || self->variant == VARIANT_PAPER ||
        !self->method->wants_presolve)
        return outcome;
    outcome =
        try_method(self, (Plan){.cautious = true, .event = "starting again without presolve"});
    return outcome == OUTCOME_STALLED ? polish(self) : outcome;
}

static bool is_cheap_to_polish(const Model *model) {
    return (double)sparse_count(&model->a) + sparse_count(&model->h) + model->rows + model->cols <=
           CHEAP_TO_POLISH;
}

static Outcome run_plans(Dispatcher *self) {
    const SolveOptions *options = self->budget->options;
    bool started = self->method->takes_start;
    Outcome outcome = try_method(self, (Plan){.presolve = true,
                                              .start_x = started ? options->start_x : NULL,
                                              .start_y = options->start_y,
                                              .impatient = self->automatic});
    if (outcome != OUTCOME_ACCEPTED && outcome != OUTCOME_FAILED &&
        !require_convexity(self, self->referee.model))
        return OUTCOME_FAILED;
    if (self->automatic && self->method != &qlppf_method &&
        (outcome == OUTCOME_STALLED || outcome == OUTCOME_UNSUITED)) {
        self->method = &qlppf_method;
        outcome = try_method(self, (Plan){.presolve = true});
    }
    if (outcome == OUTCOME_STALLED)
        return recover_from_stall(self);
    if (outcome == OUTCOME_ACCEPTED && self->method == &qlppf_method &&
        self->referee.score > 1e-7 && is_cheap_to_polish(self->referee.model) &&
        polish(self) == OUTCOME_FAILED)
        return OUTCOME_FAILED;
    return outcome;
}

/* Without an optimum, what remains of the search for one would only mislead. */
static void drop_stale_vectors(Solution *solution) {
    if (solution->status != STATUS_INFEASIBLE && solution->status != STATUS_UNBOUNDED)
        return;
    solution->y = solution->z = NULL;
    solution->objective = NAN;
    if (solution->status == STATUS_UNBOUNDED)
        return;
    solution->x = solution->activity = NULL;
    solution->residuals = (Residuals){NAN, NAN, NAN};
}

/* A run that ends before any method has offered a point still returns one. */
static void offer_origin(Referee *referee) {
    for (int j = 0; j < referee->model->cols; j++)
        referee->x[j] = clamp(0, referee->model->lower[j], referee->model->upper[j]);
    for (int i = 0; i < referee->model->rows; i++)
        referee->y[i] = 0;
    referee_judge_point(referee);
}

/* Where the origin solves an lcp or an ldp, the data give no unit in which another point is near.
 */
static bool origin_solves(const Model *model, ProblemClass problem) {
    bool solves = problem == PROBLEM_LCP || problem == PROBLEM_LDP;
    for (int j = 0; solves && j < model->cols; j++)
        solves = model->cost[j] >= 0;
    for (int i = 0; solves && i < model->rows; i++)
        solves = model->row_upper[i] >= 0;
    return solves;
}

bool dispatch(const Model *model, ProblemClass problem, Budget *budget, Solution *solution,
              Warnings *warnings, Error *error) {
    const SolveOptions *options = budget->options;
    Dispatcher self = {.budget = budget,
                       .method = options->method,
                       .variant = options->variant,
                       .automatic = !options->method && options->variant == VARIANT_TUNED,
                       .is_convex = problem != PROBLEM_QP,
                       .warnings = warnings,
                       .error = error};
    if (!method_applies(self.method, problem, error))
        return false;
    if (!self.method)
        self.method =
            self.automatic ? choose_for_model(model, problem, options->start_x) : &qlppf_method;
    solution->method = self.method->name;
    solution->variant = options->variant;
    /* The dense methods begin by factoring H, so an answer from one is itself the proof. */
    if (!self.method->is_dense && !require_convexity(&self, model))
        return false;

    Outcome outcome = OUTCOME_ACCEPTED;
    if (model_crossed_bounds(model) >= 0) {
        solution->status = STATUS_INFEASIBLE;
        solution->row_ray = NEW(&solution->pool, double, model->rows);
    } else if (referee_create(&self.referee, model, options->tolerance, solution)) {
        outcome = origin_solves(model, problem) ? OUTCOME_STALLED : run_plans(&self);
        if ((outcome == OUTCOME_STOPPED || outcome == OUTCOME_STALLED) && !solution->x)
            offer_origin(&self.referee);
    } else {
        solution->pool.failed = true;
    }
    referee_free(&self.referee);
    if (outcome == OUTCOME_UNSUITED)
        suggest_general_methods(problem, error);
    if (outcome == OUTCOME_UNSUITED || outcome == OUTCOME_FAILED)
        return false;
    if (solution->status == STATUS_INACCURATE)
        solution->status = budget->limit;
    solution->factorisations = budget->factorisations;
    drop_stale_vectors(solution);
    return !solution->pool.failed || out_of_memory(error);
}

bool solve_model(const Model *model, const SolveOptions *options, Solution *solution,
                 Warnings *warnings, Error *error) {
    Budget budget = budget_start(options);
    *solution = solution_empty();
    ProblemClass problem = model_is_quadratic(model) ? PROBLEM_QP : PROBLEM_LP;
    bool done = dense_start(larger_int(options->threads, 1), error) &&
                dispatch(model, problem, &budget, solution, warnings, error);
    solution->seconds = machine_seconds() - budget.started;
    return done;
}
