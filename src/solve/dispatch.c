/* What is tried, and in which order. A named method is tried again in other ways, but only `auto`
 * ever turns to another method. */
#include "solve/dispatch.h"

#include "linalg/vector.h"
#include "presolve/trim.h"
#include "solve/catalogue.h"
#include "solve/certificate.h"
#include "solve/crossover.h"
#include "solve/refine.h"
#include "solve/series.h"

/* A point with residuals below this shows that there is an optimum to be found. */
#define NEARLY_OPTIMAL 1e-6
/* Up to this size a refinement costs less than starting the program. */
#define CHEAP_TO_REFINE 400
/* An interior point is only as near the answer as the root of its gap, and in an lcp or an ldp the
 * point is what people are after. There qlppf aims at this part of the tolerance. */
#define LOWER_AIM 1e-3

typedef struct {
    Referee *referee; /* of the model as read, or of a trimmed copy */
    Budget *budget;
    Solution *solution;
    ProblemClass problem;
    const Method *method;
    Variant variant;
    bool automatic;
    bool wants_vertex;
    Error *error;
} Dispatcher;

static bool may_go_on(Outcome outcome) {
    return outcome == OUTCOME_STALLED || outcome == OUTCOME_ACCEPTED;
}

/* Whether there is neither a verdict, nor a limit, nor an error. */
static bool is_open(const Dispatcher *self, Outcome outcome) {
    return may_go_on(outcome) && !referee_has_verdict(self->referee);
}

static Outcome try_method(Dispatcher *self, Plan plan) {
    Solution *solution = self->solution;
    plan.method = self->method;
    plan.variant = self->variant;
    plan.notes = solution;
    if (solution->method != self->method->name)
        solution->iterations = 0;
    solution->method = self->method->name;
    bool wants_point = self->problem == PROBLEM_LCP || self->problem == PROBLEM_LDP;
    self->referee->aim =
        wants_point && self->method == &qlppf_method && self->variant == VARIANT_TUNED ? LOWER_AIM
                                                                                       : 1;
    long before = self->budget->iterations;
    Outcome outcome = attempt(self->referee, self->budget, plan);
    solution->iterations += self->budget->iterations - before;
    return outcome;
}

static Outcome refine(Dispatcher *self, RefineTarget target) {
    if (self->variant == VARIANT_PAPER || isinf(self->referee->evidence.score))
        return OUTCOME_STALLED;
    if (!budget_remains(self->budget))
        return OUTCOME_STOPPED;
    solution_add_step(self->solution, "refine");
    self->budget->phase = "refining";
    if (refine_point(self->referee, target))
        return referee_has_verdict(self->referee) ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
    return team_is_halted(self->referee->team) ? OUTCOME_STOPPED : OUTCOME_FAILED;
}

static Outcome polish(Dispatcher *self) {
    Referee *referee = self->referee;
    if (!self->automatic || isinf(referee->evidence.score))
        return OUTCOME_STALLED;
    return attempt(referee, self->budget,
                   (Plan){&penalty_method, VARIANT_TUNED, .notes = self->solution,
                          .start_x = referee->best_x, .start_y = referee->best_y, .polishing = true,
                          .event = "polishing"});
}

static Outcome find_vertex(Dispatcher *self) {
    solution_add_step(self->solution, "crossover");
    return cross_over(self->referee, self->budget);
}

/* For a point that fell just short. */
static Outcome finish_point(Dispatcher *self) {
    Outcome outcome =
        self->wants_vertex && self->automatic && isfinite(self->referee->evidence.score)
            ? find_vertex(self)
            : OUTCOME_STALLED;
    if (is_open(self, outcome))
        outcome = refine(self, REFINE_IN_PLACE);
    return is_open(self, outcome) ? polish(self) : outcome;
}

static Outcome certify(Dispatcher *self, Quest quest) {
    if (!(self->method->classes & CLASS(PROBLEM_LP)))
        return OUTCOME_STALLED;
    long before = self->budget->iterations;
    solution_add_step(self->solution, "certificate");
    Outcome outcome =
        seek_certificate(self->referee, self->budget, self->method, self->variant, quest);
    self->solution->iterations += self->budget->iterations - before;
    return outcome;
}

static bool is_nearly_optimal(const Referee *referee) {
    return isfinite(referee->evidence.score) &&
           residuals_worst(referee->verdict.relative) <= NEARLY_OPTIMAL;
}

static Outcome recover_from_stall(Dispatcher *self) {
    const Referee *referee = self->referee;
    Outcome outcome = OUTCOME_STALLED;
    bool is_near = is_nearly_optimal(referee);
    if (!referee->evidence.has_direction)
        outcome = is_near ? finish_point(self) : refine(self, REFINE_IN_PLACE);
    if (is_open(self, outcome))
        outcome = certify(self, is_near ? QUEST_FEASIBILITY : QUEST_ANY_RAY);
    if (!is_open(self, outcome) || self->variant == VARIANT_PAPER ||
        !self->method->wants_presolve || referee->evidence.has_direction)
        return outcome;
    outcome =
        try_method(self, (Plan){.cautious = true, .event = "starting again without presolve"});
    return is_open(self, outcome) ? finish_point(self) : outcome;
}

/* A point that passes only because its terms are huge may be hiding a ray. */
static Outcome settle_doubts(Dispatcher *self) {
    Outcome outcome = refine(self, REFINE_IN_PLACE);
    if (may_go_on(outcome) && referee_has_doubts(self->referee))
        outcome = refine(self, REFINE_NEAR_ORIGIN);
    if (may_go_on(outcome) && referee_has_doubts(self->referee))
        outcome = certify(self, QUEST_FEASIBILITY);
    return outcome;
}

/* An interior point has small numbers where people expect zeros. */
static bool is_worth_refining(const Dispatcher *self) {
    const Referee *referee = self->referee;
    const Model *model = referee->model;
    Offset size = sparse_count(&model->a) + sparse_count(&model->h) + model->rows + model->cols;
    return referee_status(referee->evidence, STATUS_INACCURATE) == STATUS_OPTIMAL &&
           (referee->evidence.score > referee->aim ||
            (self->automatic && !self->wants_vertex && self->method == &qlppf_method &&
             size <= CHEAP_TO_REFINE));
}

static Outcome run_plans(Dispatcher *self) {
    const SolveOptions *options = self->budget->options;
    bool started = self->method->takes_start;
    /* An LP that ends on a vertex needs no more than its basis for the next solve. */
    Series *series = self->wants_vertex || self->variant == VARIANT_PAPER ? NULL : options->series;
    Outcome outcome = try_method(self, (Plan){.presolve = true,
                                              .series = series,
                                              .start_x = started ? options->start_x : NULL,
                                              .start_y = options->start_y,
                                              .impatient = self->automatic});
    if (self->automatic && self->method != &qlppf_method &&
        (is_open(self, outcome) || outcome == OUTCOME_UNSUITED)) {
        self->method = &qlppf_method;
        outcome = try_method(self, (Plan){.presolve = true, .series = series});
    }
    if (is_open(self, outcome))
        outcome = recover_from_stall(self);
    if (outcome == OUTCOME_FAILED || outcome == OUTCOME_UNSUITED)
        return outcome;
    if (referee_has_doubts(self->referee))
        return settle_doubts(self);
    return is_worth_refining(self) ? refine(self, REFINE_IN_PLACE) : outcome;
}

typedef Outcome Stage(Dispatcher *self);

/* Solves a copy of the model, and has the model's own referee judge what comes of it. */
static Outcome solve_copy(Dispatcher *self, const Model *copy, Stage *solve, bool *is_solved) {
    Referee *own = self->referee, referee;
    Outcome outcome = OUTCOME_FAILED;
    if (referee_create(&referee, copy, own->tolerance, own->team, self->error)) {
        self->referee = &referee;
        outcome = solve(self);
        self->referee = own;
        *is_solved = referee_has_verdict(&referee);
        if (outcome != OUTCOME_FAILED)
            referee_review(own, &referee);
    }
    referee_free(&referee);
    if (is_open(self, outcome) && is_nearly_optimal(own))
        outcome = refine(self, REFINE_IN_PLACE);
    return outcome;
}

static Outcome solve_without_fixed_terms(Dispatcher *self) {
    Model copy;
    bool differs, is_solved;
    Outcome outcome = !trim_fixed_terms(self->referee->model, &copy, &differs)
                          ? outcome_out_of_memory(self->error)
                      : differs ? solve_copy(self, &copy, run_plans, &is_solved)
                                : run_plans(self);
    model_free(&copy);
    return outcome;
}

/* Far bounds come back, the nearest first, only if the answer needs them. */
static Outcome solve_trimmed(Dispatcher *self) {
    bool differs = true, is_solved = true;
    for (double horizon = 0; differs && is_solved && isfinite(horizon);) {
        Model copy;
        Outcome outcome = OUTCOME_STALLED;
        if (!trim_extremes(self->referee->model, &horizon, &copy, &differs))
            outcome = outcome_out_of_memory(self->error);
        else if (differs)
            outcome = solve_copy(self, &copy, solve_without_fixed_terms, &is_solved);
        model_free(&copy);
        if (!is_open(self, outcome))
            return outcome;
    }
    return solve_without_fixed_terms(self);
}

/* A run that ends before any method has offered a point still returns one. */
static void offer_origin(Referee *referee) {
    for (int j = 0; j < referee->model->cols; j++)
        referee->x[j] = clamp(0, referee->model->lower[j], referee->model->upper[j]);
    vector_fill(referee->model->rows, 0, referee->y);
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

/* A start is a basis, or suggests one, and the simplex method is then the short way. */
static Outcome resume(Dispatcher *self) {
    const SolveOptions *options = self->budget->options;
    Solution *solution = self->solution;
    if (!self->wants_vertex || !self->automatic || !(options->start_basis || options->start_x))
        return OUTCOME_STALLED;
    solution->method = simplex_method.name;
    solution_add_step(solution, simplex_method.name);
    Outcome outcome = resume_simplex(self->referee, self->budget);
    solution->iterations = self->budget->iterations;
    return outcome;
}

/* The answer stands whatever becomes of this, short of an error. */
static bool end_on_vertex(Dispatcher *self, Warnings *warnings) {
    const Referee *referee = self->referee;
    if (!self->wants_vertex || referee->basis ||
        referee_status(referee->evidence, STATUS_INACCURATE) != STATUS_OPTIMAL)
        return true;
    Outcome outcome = find_vertex(self);
    if (outcome != OUTCOME_FAILED && !referee->basis)
        warn_at(warnings, NULL, 0, "%s, so this optimum has no basis and need not be a vertex",
                outcome == OUTCOME_STOPPED ? "crossover was stopped"
                                           : "crossover found no vertex that passes the check");
    return outcome != OUTCOME_FAILED;
}

static bool wants_vertex(const Dispatcher *self) {
    const SolveOptions *options = self->budget->options;
    if (self->problem != PROBLEM_LP || options->crossover != CROSSOVER_AUTO)
        return self->problem == PROBLEM_LP && options->crossover == CROSSOVER_ON;
    return self->automatic || options->sensitivity ||
           (options->method && options->method->ends_on_vertex);
}

static const Method *choose_method(const Dispatcher *self, const Model *model) {
    const SolveOptions *options = self->budget->options;
    const Series *series = options->series;
    if (series && !series->dense_failed && dense_repays_series(model, series->solved))
        return &ldp_cut_method;
    return choose_for_model(model, self->problem, options->start_x && !self->wants_vertex);
}

static bool solve_and_close(Dispatcher *self, Warnings *warnings) {
    Referee *referee = self->referee;
    Outcome outcome = referee_has_verdict(referee) ? OUTCOME_ACCEPTED : resume(self);
    if (is_open(self, outcome) && !origin_solves(referee->model, self->problem))
        outcome = self->variant == VARIANT_PAPER ? run_plans(self) : solve_trimmed(self);
    if (outcome == OUTCOME_UNSUITED)
        suggest_general_methods(self->problem, self->error);
    if (outcome == OUTCOME_UNSUITED || outcome == OUTCOME_FAILED || !end_on_vertex(self, warnings))
        return false;
    if (!referee_has_verdict(referee) && isinf(referee->evidence.score))
        offer_origin(referee);
    self->solution->factorisations = self->budget->factorisations;
    self->solution->pivots = self->budget->pivots;
    self->solution->factoriser = self->budget->factoriser;
    return referee_close(referee, self->budget->limit, self->solution, warnings);
}

bool dispatch(const Model *model, ProblemClass problem, Budget *budget, Solution *solution,
              Warnings *warnings, Error *error) {
    const SolveOptions *options = budget->options;
    Referee referee = {0};
    Dispatcher self = {.referee = &referee,
                       .budget = budget,
                       .solution = solution,
                       .problem = problem,
                       .method = options->method,
                       .variant = options->variant,
                       .automatic = !options->method && options->variant == VARIANT_TUNED,
                       .error = error};
    if (!method_applies(self.method, problem, error))
        return false;
    warn_of_idle_settings(self.method, self.variant, &options->settings, problem, warnings);
    self.wants_vertex = wants_vertex(&self);
    if (!self.method)
        self.method = self.automatic ? choose_method(&self, model) : &qlppf_method;
    solution->method = self.method->name;
    solution->variant = options->variant;
    if (options->start_basis && !options->start_x && !(self.wants_vertex && self.automatic))
        warn_at(warnings, NULL, 0,
                "a basis is a start only for an LP on --method auto with crossover, so --start has "
                "no effect");
    Team team;
    team_start(&team, budget_team(budget));
    bool done = referee_create(&referee, model, options->tolerance, &team, error) &&
                solve_and_close(&self, warnings);
    team_free(&team);
    referee_free(&referee);
    return done;
}
