#include "solve/attempt.h"

#include "linalg/blas_setup.h"
#include "presolve/combined_row.h"
#include "presolve/folding.h"
#include "presolve/origin.h"
#include "presolve/presolve.h"
#include "presolve/scaling.h"
#include "solve/catalogue.h"
#include "solve/crossover.h"
#include "solve/race.h"
#include "solve/rounded_data.h"
#include "solve/series.h"
#include "solve/simplex_method.h"
#include <limits.h>

/* A model with fewer entries is solved before a search for symmetry could repay itself. */
#define WORTH_COLOURING 1e4
/* With the origin at an optimum, a method measures its gap beside this part of the usual unit. So
 * it resolves terms of the objective whose weight is that much below the largest. */
#define FINER_UNIT 1e-6

typedef struct {
    Solve *solve;
    Plan plan;
    Chain chain;
    Scaling scaling;
    SeriesSlot *slot; /* or NULL */
    PrimalDual point; /* the last that came back through the chain */
    double work;      /* of the method's iterations */
    Race race;
} Attempt;

/* Takes the method's vectors, of which either may be NULL for zeros, to the plan's model. */
static PrimalDual take_back(Attempt *self, const double *x, const double *y, bool is_ray) {
    for (int j = 0; j < self->chain.model.cols; j++)
        self->point.x[j] = x ? x[j] : 0;
    for (int i = 0; i < self->chain.model.rows; i++)
        self->point.y[i] = y ? y[i] : 0;
    self->point.is_ray = is_ray;
    chain_back(&self->chain, self->point);
    return self->point;
}

static bool report(Run *run, const Iterate *iterate) {
    Attempt *self = run->dispatcher;
    Solve *solve = self->solve;
    Iterate shown = *iterate;
    shown.objective = self->chain.constant + iterate->objective / self->chain.objective_factor;
    shown.x = NULL;
    if (iterate->x && solve->model->cols == 2 && solve->options->observe && !self->plan.goal)
        shown.x = take_back(self, iterate->x, NULL, false).x;
    if (!shown.event)
        shown.event = self->plan.event;
    self->plan.event = NULL;
    self->work += iterate->work;
    race_count(&self->race, iterate->work);
    bool is_spent = self->plan.most_work > 0 && self->work > self->plan.most_work;
    return budget_spend(solve->budget, self->plan.method, &shown) && !solve_has_failed(solve) &&
           !is_spent && !race_is_won_by_simplex(&self->race, false);
}

/* The referee must see the same offers in every run, so each waits for the race. An offer that has
 * lost it is taken unseen, which ends the method. */
static bool has_lost_race(Attempt *self) {
    return race_is_won_by_simplex(&self->race, true);
}

static bool offer(Run *run, const double *x, const double *y) {
    Attempt *self = run->dispatcher;
    Solve *solve = self->solve;
    if (has_lost_race(self))
        return true;
    PrimalDual point = take_back(self, x, y, false);
    if (self->plan.goal)
        return self->plan.goal(solve, point.x, point.y);
    const Candidate *best = referee_best(solve->referee);
    bool is_accepted = solve_offer_point(solve, point.x, point.y) && best->score <= solve->aim;
    run->is_doubted = referee_suspects_violation(solve->referee) ||
                      (best->is_in_doubt && solve->is_auto && solve->wants_finish);
    solve_is_cut_off(solve);
    return is_accepted;
}

/* An auxiliary LP always has an optimum, so any ray of it is an illusion. */
static bool take_ray(Attempt *self, RayKind kind, const double *x, const double *y) {
    if (self->plan.goal)
        return false;
    if (has_lost_race(self))
        return true;
    PrimalDual ray = take_back(self, x, y, true);
    return offer_ray(&self->solve->rays, kind, kind == RAY_FARKAS ? ray.y : ray.x);
}

static bool offer_farkas(Run *run, const double *y) {
    return take_ray(run->dispatcher, RAY_FARKAS, NULL, y);
}

static bool offer_direction(Run *run, const double *x, const double *d) {
    Attempt *self = run->dispatcher;
    if (!take_ray(self, RAY_DIRECTION, d, NULL))
        return false;
    if (!has_lost_race(self))
        referee_judge_feasible(self->solve->referee, take_back(self, x, NULL, false).x);
    return true;
}

/* The method needs no more memory than it has, so it goes on if crossover runs out. */
static bool try_crossover(Run *run, const double *x, const double *y, double work) {
    Attempt *self = run->dispatcher;
    Solve *solve = self->solve;
    if (offer(run, x, y))
        return true;
    Outcome outcome = cross_over_within(solve, work);
    solve->budget->phase = self->plan.method->name;
    return outcome == OUTCOME_ACCEPTED;
}

static void note_step(const Attempt *self, const char *step) {
    if (!self->plan.goal)
        solve_note_step(self->solve, step);
}

bool uses_presolve(const Solve *solve, const Method *method) {
    return solve->is_tuned && method->wants_presolve && solve->options->presolve &&
           !solve->is_cautious;
}

/* Presolve finds nothing in a large dense matrix, and costs several passes over it. */
static bool is_worth_presolving(const Model *model) {
    double entries = (double)sparse_count(&model->a);
    return entries < 1e4 || entries < 0.9 * model->rows * (double)model->cols;
}

static PresolveResult reduce(Attempt *self) {
    Solve *solve = self->solve;
    note_step(self, "presolve");
    int transforms = self->chain.count;
    if (sparse_count(&self->chain.model.a) >= WORTH_COLOURING && !transform_fold(&self->chain))
        return PRESOLVE_FAILED;
    if (self->chain.count > transforms && !self->plan.goal)
        log_size(solve->options, "folded", &self->chain.model);
    PresolveResult result = transform_presolve(&self->chain, &solve->team);
    if (result == PRESOLVE_REDUCED && !self->plan.goal) {
        solve->solution->presolved = model_size(&self->chain.model);
        solve->solution->is_presolved = true;
        log_size(solve->options, "presolved", &self->chain.model);
    }
    return result;
}

/* Leaves in the chain the model that the method gets. */
static PresolveResult transform(Attempt *self) {
    Solve *solve = self->solve;
    Chain *chain = &self->chain;
    Plan plan = self->plan;
    const Candidate *best = referee_best(solve->referee);
    if (!plan.goal && !admit_rounded_data(solve, chain))
        return PRESOLVE_FAILED;
    if (!transform_minimise(chain) ||
        (solve->is_tuned && !plan.goal && !transform_trim(chain, &solve->horizon)))
        return PRESOLVE_FAILED;
    if (plan.origin && !transform_origin(chain, plan.origin))
        return PRESOLVE_FAILED;
    int row = plan.combines_rows ? find_dependent_row(plan.model, best->x, best->y) : -1;
    if (row >= 0 && !transform_combined_row(chain, row, best->y))
        return PRESOLVE_FAILED;
    if (uses_presolve(solve, plan.method) && !plan.start_x && is_worth_presolving(plan.model)) {
        PresolveResult result = reduce(self);
        if (result != PRESOLVE_REDUCED)
            return result;
    }
    if (plan.series)
        self->slot = series_slot(plan.series, plan.method, &chain->model);
    if (!solve->is_tuned || !plan.method->wants_presolve)
        return PRESOLVE_REDUCED;
    if (solve->is_cautious && !scaling_with_care(&chain->model, &self->scaling, &chain->pool))
        return PRESOLVE_FAILED;
    /* Work that is kept holds only under the scaling that it was done in. */
    bool is_scaled = self->slot ? transform_scale(chain, &self->slot->scaling, &self->slot->pool)
                                : transform_scale(chain, &self->scaling, &chain->pool);
    return is_scaled ? PRESOLVE_REDUCED : PRESOLVE_FAILED;
}

/* A race would make the count of iterations depend on the clock, and would waste a start or what a
 * series keeps of qlppf. */
static bool may_race(const Attempt *self) {
    const Solve *solve = self->solve;
    Plan plan = self->plan;
    return solve->is_auto && solve->problem == PROBLEM_LP && plan.method == &qlppf_method &&
           !plan.goal && !plan.start_x && !solve->is_cautious &&
           solve->options->iteration_limit == LONG_MAX && (solve->wants_vertex || !plan.series);
}

/* What qlppf had done by then depends on the clock, so it is taken off the counts. */
static Outcome offer_for_simplex(Attempt *self, Run *run, const Budget *at_start) {
    Solve *solve = self->solve;
    Budget *budget = solve->budget;
    Simplex *simplex = &self->race.simplex;
    budget->iterations = at_start->iterations + simplex->steps;
    budget->factorisations = at_start->factorisations;
    budget->factoriser = at_start->factoriser;
    budget->method_work = at_start->method_work + simplex_work(simplex);
    self->plan.method = &simplex_method;
    solve->solution->method = simplex_method.name;
    note_step(self, simplex_method.name);
    log_note(solve->options, "race", "the simplex method has won, in %ld steps", simplex->steps);
    return cold_simplex_offer(simplex, self->race.end, run);
}

static Outcome race_against_simplex(Attempt *self, Run *run) {
    Budget at_start = *self->solve->budget;
    race_start(&self->race, &self->chain.model, run->team);
    Outcome outcome = self->plan.method->solve(&self->chain.model, run);
    if (race_finish(&self->race) && outcome != OUTCOME_FAILED)
        outcome = offer_for_simplex(self, run, &at_start);
    simplex_free(&self->race.simplex);
    return outcome;
}

/* A dense method leaves its threads to BLAS. The others run their own, which each call it. */
static Outcome run_dense_method(Attempt *self, Run *run) {
    const Model *model = &self->chain.model;
    if (!blas_start_for(pow(model->cols, 3), run->team, run->error))
        return OUTCOME_FAILED;
    Outcome outcome = self->plan.method->solve(model, run);
    return blas_start(1, run->error) ? outcome : OUTCOME_FAILED;
}

static Outcome run_method(Attempt *self) {
    Solve *solve = self->solve;
    const Chain *chain = &self->chain;
    const Model *model = &chain->model;
    Plan plan = self->plan;
    Run run = run_with_options(solve->options, solve->error);
    run.named = plan.goal || solve->is_tuned ? NULL : solve->model;
    run.tolerance *= plan.goal ? 1 : solve->aim;
    run.objective_unit = model_objective_unit(plan.model) * fabs(chain->objective_factor);
    if (plan.origin)
        run.objective_unit *= FINER_UNIT;
    run.constant = chain->constant * chain->objective_factor;
    if (!plan.goal)
        run.cutoff = (solve->options->cutoff - chain->constant) * chain->objective_factor;
    run.polishing = plan.is_polishing;
    run.cautious = solve->is_cautious;
    run.impatient &= !plan.goal;
    run.has_crossover = solve->is_auto && solve->wants_vertex && !plan.goal && !run.cautious;
    run.try_crossover = run.has_crossover ? try_crossover : NULL;
    run.most_flops = plan.goal || plan.is_polishing ? 0 : solve->most_flops;
    run.team = &solve->team;
    run.cache = self->slot ? &self->slot->cache : NULL;
    run.report = report;
    run.offer = offer;
    run.offer_farkas = offer_farkas;
    run.offer_direction = offer_direction;
    run.dispatcher = self;
    if (model->cols + model->rows == 0)
        return finish_with(&run, NULL, NULL, OUTCOME_STALLED);
    run.start_x = plan.start_x;
    run.start_y = plan.start_y;
    if (!chain_take_start(&self->chain, &run.start_x, &run.start_y))
        return run_out_of_memory(&run);
    note_step(self, plan.method->name);
    if (plan.method->is_dense)
        return run_dense_method(self, &run);
    Outcome outcome =
        may_race(self) ? race_against_simplex(self, &run) : plan.method->solve(model, &run);
    if (outcome == OUTCOME_FAILED && plan.method == &qlppf_method && !plan.goal)
        solve->refused_flops = run.error->kind == ERROR_MEMORY ? INFINITY : run.refused_flops;
    return outcome;
}

static Outcome transform_and_run(Attempt *self) {
    Pool *pool = &self->chain.pool;
    const Model *model = self->plan.model;
    int cols = model->cols + (self->plan.combines_rows ? model->rows : 0);
    self->point = (PrimalDual){NEW_UNSET(pool, double, cols), NEW_UNSET(pool, double, model->rows),
                               NEW(pool, double, cols)};
    PresolveResult result = pool->failed ? PRESOLVE_FAILED : transform(self);
    if (result == PRESOLVE_FAILED)
        return outcome_out_of_memory(self->solve->error);
    if (result == PRESOLVE_REDUCED)
        return run_method(self);
    RayKind kind = result == PRESOLVE_INFEASIBLE ? RAY_FARKAS : RAY_DIRECTION;
    return take_ray(self, kind, NULL, NULL) ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
}

Outcome attempt(Solve *solve, Plan plan) {
    if (!budget_remains(solve->budget))
        return OUTCOME_STOPPED;
    Attempt self = {solve, plan};
    long before = solve->budget->iterations;
    solve->rays =
        (RaySource){solve->model, solve->referee, solve->error, &solve->team, solve->most_flops};
    chain_start(&self.chain, plan.model);
    Outcome outcome = transform_and_run(&self);
    chain_free(&self.chain);
    if (self.plan.method->name == solve->solution->method)
        solve->solution->iterations += solve->budget->iterations - before;
    /* An LP that ends on a vertex needs no more than its basis for the next solve. */
    bool is_worth_keeping =
        outcome == OUTCOME_STOPPED || (outcome == OUTCOME_ACCEPTED && !solve->wants_vertex);
    if (self.slot && !is_worth_keeping)
        series_slot_clear(self.slot);
    return outcome;
}
