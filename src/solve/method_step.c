#include "solve/method_step.h"

#include "methods/simplex/simplex.h"
#include "solve/attempt.h"
#include "solve/catalogue.h"
#include "solve/crossover.h"
#include "solve/polish.h"
#include "solve/race.h"
#include "solve/rounded_data.h"
#include "solve/series.h"
#include "transform/combined_row.h"
#include "transform/origin.h"
#include "transform/scaling.h"
#include <limits.h>

/* An interior point's distance from the solution goes as the square root of its gap, and in an lcp
 * or an ldp the point matters more than the objective. So there an interior method aims at this
 * fraction of the tolerance. */
#define LOWER_AIM 1e-3
/* With the origin at an optimum, the objective's unit is multiplied by this, so that the method
 * resolves terms of the objective that are this much smaller than the largest. */
#define FINER_UNIT 1e-6

/* A dual that marks a side as active, and is too small to pull the point anywhere. */
#define TOKEN_DUAL 1e-6

typedef struct {
    Attempt attempt;      /* first, so that run->dispatcher is this too */
    const double *origin; /* or NULL; see transform_origin */
    bool combines_row;
    double work, most_work; /* of the method's iterations; no limit if the most is 0 */
    Series *series;         /* where work on the matrices is kept, or NULL */
    SeriesSlot *slot;
    Race race;
} MethodStep;

static bool report(Run *run, const Iterate *iterate) {
    MethodStep *self = run->dispatcher;
    bool is_plotted = iterate->x && self->attempt.solve->model->cols == 2 && run->is_logged;
    const double *x =
        is_plotted ? attempt_take_back(&self->attempt, iterate->x, NULL, false).x : NULL;
    self->work += iterate->work;
    race_count(&self->race, iterate->work);
    bool is_spent = self->most_work > 0 && self->work > self->most_work;
    return attempt_report(&self->attempt, iterate, x) && !is_spent &&
           !race_is_won_by_simplex(&self->race, false);
}

/* The referee must see the same offers in every run, so each offer waits for the race. If the
 * simplex method has won, the offer is reported as accepted without being judged, which ends the
 * interior method. */
static bool has_lost_race(MethodStep *self) {
    return race_is_won_by_simplex(&self->race, true);
}

static bool offer(Run *run, const double *x, const double *y) {
    MethodStep *self = run->dispatcher;
    Solve *solve = self->attempt.solve;
    if (has_lost_race(self))
        return true;
    PrimalDual point = attempt_take_back(&self->attempt, x, y, false);
    const Candidate *best = solve_best(solve);
    bool is_accepted = solve_offer_point(solve, point.x, point.y) && best->score <= solve->aim;
    run->is_doubted = referee_suspects_violation(solve->referee) ||
                      (best->is_in_doubt && solve->is_auto && solve->wants_finish);
    solve_is_cut_off(solve);
    return is_accepted;
}

static bool take_ray(MethodStep *self, RayKind kind, const double *x, const double *y) {
    if (has_lost_race(self))
        return true;
    PrimalDual ray = attempt_take_back(&self->attempt, x, y, true);
    return offer_ray(&self->attempt.solve->rays, kind, kind == RAY_FARKAS ? ray.y : ray.x);
}

static bool offer_farkas(Run *run, const double *y) {
    return take_ray(run->dispatcher, RAY_FARKAS, NULL, y);
}

static bool offer_direction(Run *run, const double *x, const double *d) {
    MethodStep *self = run->dispatcher;
    if (!take_ray(self, RAY_DIRECTION, d, NULL))
        return false;
    if (!has_lost_race(self))
        referee_judge_feasible(self->attempt.solve->referee,
                               attempt_take_back(&self->attempt, x, NULL, false).x);
    return true;
}

/* If crossover runs out of memory the method goes on, since it has all the memory that it needs. */
static bool try_crossover(Run *run, const double *x, const double *y, CrossoverCap cap) {
    MethodStep *self = run->dispatcher;
    Solve *solve = self->attempt.solve;
    if (offer(run, x, y))
        return true;
    Outcome outcome = cross_over_within(solve, cap);
    solve->budget->phase = method_title(self->attempt.method);
    return outcome == OUTCOME_ACCEPTED;
}

/* If this fails, the endings try again on the model as read. */
static Outcome try_finish(Run *run, const double *x, const double *y, Newton *newton) {
    Attempt *attempt = run->dispatcher;
    Solve *solve = attempt->solve;
    if (!solve_has_interior_optimum(solve) || solve->strategy.combines_row ||
        solve->strategy.rows != ROWS_AS_READ)
        return OUTCOME_ACCEPTED;
    Outcome outcome = polish_in_place(solve, &attempt->chain, x, y, newton);
    solve->budget->phase = method_title(attempt->method);
    return outcome == OUTCOME_UNSUITED || team_is_halted(&solve->team) ? OUTCOME_ACCEPTED : outcome;
}

static PresolveResult reduce(Attempt *attempt) {
    Solve *solve = attempt->solve;
    Chain *chain = &attempt->chain;
    const char *how;
    solve_note_step(solve, "presolve");
    if (!attempt_shrink(attempt, &how))
        return PRESOLVE_FAILED;
    if (how)
        log_size(solve->options, how, &chain->model);
    PresolveResult result = transform_presolve(chain, &solve->team);
    if (result == PRESOLVE_REDUCED) {
        solve->solution->presolved = model_size(&chain->model);
        solve->solution->is_presolved = true;
        log_size(solve->options, "presolved", &chain->model);
    }
    return result;
}

/* A series remembers that A has nothing to trim, so that only the vectors need a look. */
static bool trim(MethodStep *self) {
    Solve *solve = self->attempt.solve;
    Chain *chain = &self->attempt.chain;
    if (self->series && self->series->has_no_residues && has_only_moderate_vectors(&chain->model)) {
        solve->next_horizon = 0;
        return true;
    }
    if (!transform_trim(chain, solve->strategy.horizon, &solve->next_horizon))
        return false;
    if (self->series && isfinite(solve->strategy.horizon))
        self->series->has_no_residues = !chain->is_copy;
    return true;
}

/* Leaves in the chain the model that the method gets. */
static PresolveResult transform(MethodStep *self) {
    Attempt *attempt = &self->attempt;
    Solve *solve = attempt->solve;
    Chain *chain = &attempt->chain;
    const Candidate *best = solve_best(solve);
    int row = self->combines_row ? find_dependent_row(solve->model, best->x, best->y) : -1;
    if (!admit_rounded_data(solve, chain) || !transform_minimise(chain) ||
        (solve->is_tuned && !trim(self)) ||
        (self->origin && !transform_origin(chain, self->origin)) ||
        (row >= 0 && !transform_combined_row(chain, row, best->y)))
        return PRESOLVE_FAILED;
    PresolveResult result =
        attempt_should_reduce(attempt, solve->model) ? reduce(attempt) : PRESOLVE_REDUCED;
    if (result != PRESOLVE_REDUCED)
        return result;
    SeriesSlot *slot = self->series ? series_slot(self->series, attempt->method, chain) : NULL;
    self->slot = slot;
    attempt->run.cache = slot ? &slot->cache : NULL;
    /* A slot's cached work is valid only under its own scaling, so that scaling is reused. */
    bool is_scaled = slot ? attempt_scale(attempt, &slot->scaling, &slot->pool)
                          : attempt_scale(attempt, &attempt->scaling, &chain->pool);
    return is_scaled ? PRESOLVE_REDUCED : PRESOLVE_FAILED;
}

/* Under an iteration limit a race would make the result depend on the clock. It would also waste a
 * start, or what a series keeps of the interior method. */
static bool may_race(const MethodStep *self) {
    const Attempt *attempt = &self->attempt;
    const Solve *solve = attempt->solve;
    return solve->is_auto && solve->problem == PROBLEM_LP && attempt->method->is_interior &&
           !attempt->run.start_x && !attempt->run.cautious &&
           solve->options->iteration_limit == LONG_MAX && (solve->wants_vertex || !self->series);
}

/* How far qlppf had got when it lost depends on the clock, so its work is taken off the counts. */
static Outcome offer_for_simplex(MethodStep *self, const Budget *at_start) {
    Solve *solve = self->attempt.solve;
    Budget *budget = solve->budget;
    const Simplex *simplex = &self->race.driver.simplex;
    budget->iterations = at_start->iterations + simplex->steps;
    budget->factorisations = at_start->factorisations;
    budget->factoriser = at_start->factoriser;
    budget->method_work = at_start->method_work + simplex_work(simplex);
    self->attempt.method = &simplex_method;
    solve->solution->method = simplex_method.name;
    solve_note_step(solve, simplex_method.name);
    log_note(solve->options, "race", "the simplex method has won, in %ld steps", simplex->steps);
    return simplex_offer(&self->race.driver, self->race.end, &self->attempt.run);
}

static Outcome run_or_race(MethodStep *self) {
    Attempt *attempt = &self->attempt;
    Solve *solve = attempt->solve;
    const Model *model = &attempt->chain.model;
    Budget at_start = *solve->budget;
    if (model->cols + model->rows > 0)
        solve_note_step(solve, method_title(attempt->method));
    if (may_race(self))
        race_start(&self->race, model, &solve->team);
    Outcome outcome = attempt_run(attempt);
    bool is_refused = outcome == OUTCOME_FAILED && attempt->run.refused_flops > 0;
    if (is_refused)
        race_without_rival(&self->race);
    if (race_finish(&self->race) && (outcome != OUTCOME_FAILED || is_refused))
        outcome = offer_for_simplex(self, &at_start);
    driver_free(&self->race.driver);
    if (outcome == OUTCOME_FAILED && solve->error->kind == ERROR_MEMORY)
        solve->refusal = FACTOR_DID_NOT_FIT;
    else if (outcome == OUTCOME_FAILED && is_refused)
        solve->refusal = FACTOR_TOO_DEAR;
    solve->refused_flops = attempt->run.refused_flops;
    return outcome;
}

static void prepare_run(Run *run, const Solve *solve) {
    run->named = solve->is_tuned ? NULL : solve->model;
    run->tolerance *= solve->aim;
    run->cutoff = solve->options->cutoff;
    run->most_flops = solve->strategy.most_flops;
    run->try_crossover =
        solve->is_auto && solve->wants_vertex && !run->cautious ? try_crossover : NULL;
    run->try_finish = solve->wants_finish && solve->problem != PROBLEM_LP ? try_finish : NULL;
    run->report = report;
    run->offer = offer;
    run->offer_farkas = offer_farkas;
    run->offer_direction = offer_direction;
}

/* Ends the attempt. `is_begun` is false if memory ran out for it. */
static Outcome transform_and_run(MethodStep *self, bool is_begun) {
    Solve *solve = self->attempt.solve;
    prepare_run(&self->attempt.run, solve);
    Outcome outcome = OUTCOME_STALLED;
    PresolveResult result = is_begun ? transform(self) : PRESOLVE_FAILED;
    if (result == PRESOLVE_FAILED)
        outcome = outcome_out_of_memory(solve->error);
    else if (result == PRESOLVE_REDUCED)
        outcome = run_or_race(self);
    else if (take_ray(self, result == PRESOLVE_INFEASIBLE ? RAY_FARKAS : RAY_DIRECTION, NULL, NULL))
        outcome = OUTCOME_ACCEPTED;
    attempt_end(&self->attempt);
    /* An LP that ends on a vertex needs no more than its basis for the next solve. */
    bool is_worth_keeping =
        outcome == OUTCOME_STOPPED || (outcome == OUTCOME_ACCEPTED && !solve->wants_vertex);
    if (self->slot && !is_worth_keeping)
        series_slot_clear(self->slot);
    return outcome;
}

/* A point and duals that say only what a QP's basis says: which bounds and sides are active. */
static bool start_on_active_set(Run *run, const Model *model, const unsigned char *basis,
                                Pool *pool) {
    double *x = NEW_UNSET(pool, double, model->cols), *y = NEW(pool, double, model->rows);
    if (pool->failed)
        return false;
    for (int j = 0; j < model->cols; j++) {
        double lower = model->lower[j], upper = model->upper[j];
        double margin = smaller(upper - lower, 2) / 2;
        if (basis[j] == BASIS_LOWER && isfinite(lower))
            x[j] = lower;
        else if (basis[j] == BASIS_UPPER && isfinite(upper))
            x[j] = upper;
        else
            x[j] = larger(lower + margin, smaller(0, upper - margin));
    }
    for (int i = 0; i < model->rows; i++) {
        if (basis[model->cols + i] == BASIS_LOWER && isfinite(model->row_lower[i]))
            y[i] = model->sense * TOKEN_DUAL;
        if (basis[model->cols + i] == BASIS_UPPER && isfinite(model->row_upper[i]))
            y[i] = -model->sense * TOKEN_DUAL;
    }
    run->start_x = x;
    run->start_y = y;
    return true;
}

/* False when memory runs out. */
static bool give_start(Attempt *attempt) {
    const Solve *solve = attempt->solve;
    const SolveOptions *options = solve->options;
    attempt->run.start_x = options->start_x;
    attempt->run.start_y = options->start_y;
    if (!solve_takes_active_set(solve) || options->start_x)
        return true;
    if (options->start_basis)
        return start_on_active_set(&attempt->run, solve->model, options->start_basis,
                                   &attempt->chain.pool);
    if (solve->is_auto)
        series_start(options->series, &attempt->run);
    return true;
}

Outcome run_method(Solve *solve) {
    const SolveOptions *options = solve->options;
    Strategy strategy = solve->strategy;
    const Method *method = strategy.method;
    if (strcmp(solve->solution->method, method_title(method)) != 0)
        solve->solution->iterations = 0;
    solve->solution->method = method_title(method);
    if (solve_is_nearest_point(solve) && solve->is_tuned && method->is_interior)
        solve->aim = LOWER_AIM;
    if (!budget_remains(solve->budget))
        return OUTCOME_STOPPED;

    const char *event = NULL;
    if (strategy.is_cautious)
        event = "starting again without presolve";
    else if (strategy.combines_row)
        event = "starting again with a combined row";
    bool is_afresh = event != NULL;
    MethodStep self = {.combines_row = strategy.combines_row, .most_work = strategy.most_work};
    bool is_begun = attempt_begin(&self.attempt, solve, method, solve->model, event);
    /* If the simplex method may solve this LP, it has already tried the start and given it up. */
    if (method_uses_start(method, options) && !is_afresh && !solve_may_use_simplex(solve))
        is_begun = is_begun && give_start(&self.attempt);
    bool may_be_resumed = isfinite(options->time_limit) || options->iteration_limit < LONG_MAX;
    if (solve->is_tuned && (!solve->wants_vertex || may_be_resumed) && !is_afresh)
        self.series = options->series;

    Outcome outcome = transform_and_run(&self, is_begun);
    if (solve->is_auto && method->without_factor && solve->refusal != FACTOR_NOT_REFUSED) {
        log_note(options, "factor", "%s", solve->error->text);
        return OUTCOME_UNSUITED;
    }
    bool has_successor = solve->is_auto || (method->in_rounds && !solve->is_definite);
    if (outcome != OUTCOME_UNSUITED || has_successor)
        return outcome;
    suggest_general_methods(solve->problem, solve->error);
    return OUTCOME_FAILED;
}

Outcome run_method_from_origin(Solve *solve, const Method *method, const double *origin) {
    if (!budget_remains(solve->budget))
        return OUTCOME_STOPPED;
    MethodStep self = {.origin = origin};
    bool is_begun = attempt_begin(&self.attempt, solve, method, solve->model,
                                  "starting again with the origin at the point");
    self.attempt.run.objective_unit *= FINER_UNIT;
    return transform_and_run(&self, is_begun);
}
