#include "solve/certificate.h"

#include "model/elastic.h"
#include "solve/attempt.h"
#include "transform/presolve/propagation.h"
#include "transform/scaling.h"

/* Takes a point of an auxiliary LP, and offers the referee the ray or feasible point that it gives.
 * True if the search can stop. */
typedef bool Goal(Solve *solve, const double *x, const double *y);

typedef struct {
    Attempt attempt; /* first, so that run->dispatcher is this too */
    Goal *goal;
} Auxiliary;

static int no_name(const void *state, int logged) {
    (void)state, (void)logged;
    return 0;
}

/* The columns and rows of an auxiliary LP are not the user's, so the log names none. */
static bool report(Run *run, const Iterate *iterate) {
    Iterate shown = *iterate;
    quantities_rename(&shown.own, no_name, NULL);
    return attempt_report(run->dispatcher, &shown, NULL);
}

static bool offer(Run *run, const double *x, const double *y) {
    Auxiliary *self = run->dispatcher;
    PrimalDual point = attempt_take_back(&self->attempt, x, y, false);
    return self->goal(self->attempt.solve, point.x, point.y);
}

static Outcome transform_and_run(Attempt *attempt, const Model *lp) {
    Chain *chain = &attempt->chain;
    PresolveResult result = transform_minimise(chain) ? PRESOLVE_REDUCED : PRESOLVE_FAILED;
    if (result == PRESOLVE_REDUCED && attempt_should_reduce(attempt, lp))
        result = attempt_shrink(attempt, &(const char *){NULL})
                     ? transform_presolve(chain, attempt->run.team)
                     : PRESOLVE_FAILED;
    if (result != PRESOLVE_REDUCED && result != PRESOLVE_FAILED)
        return OUTCOME_STALLED;
    if (result == PRESOLVE_FAILED || !attempt_scale(attempt, &attempt->scaling, &chain->pool))
        return run_out_of_memory(&attempt->run);
    attempt->run.impatient = false;
    attempt->run.report = report;
    attempt->run.offer = offer;
    attempt->run.offer_farkas = decline_farkas;
    attempt->run.offer_direction = decline_direction;
    return attempt_run(attempt);
}

/* `auto` chose a dense method for its H, which an auxiliary LP does not have. */
static const Method *method_for_auxiliary(const Solve *solve) {
    const Method *method = solve->strategy.method;
    if (method->fallback && method->fallback->in_rounds)
        method = method->fallback;
    return solve->is_auto && method->in_rounds ? method->fallback : method_for_singular(method);
}

/* Runs the solve's method on the LP until the goal is reached, which is often long before the
 * optimum. Frees the LP. `is_built` is false if memory ran out while building it. */
static Outcome solve_auxiliary(Solve *solve, Model *lp, bool is_built, Goal *goal,
                               const char *event) {
    Outcome outcome = is_built ? OUTCOME_STOPPED : outcome_out_of_memory(solve->error);
    if (is_built && budget_remains(solve->budget)) {
        Auxiliary self = {.goal = goal};
        outcome = attempt_begin(&self.attempt, solve, method_for_auxiliary(solve), lp, event)
                      ? transform_and_run(&self.attempt, lp)
                      : outcome_out_of_memory(solve->error);
        attempt_end(&self.attempt);
    }
    model_free(lp);
    return outcome;
}

/* The elastic LP has the model's rows, and its first columns are the model's, so x and y apply to
 * the model as they are. */
static bool settles_feasibility(Solve *solve, const double *x, const double *y) {
    Referee *referee = solve->referee;
    return (referee_judge_feasible(referee, x) && referee_is_amply_feasible(referee)) ||
           offer_ray(&solve->rays, RAY_FARKAS, y);
}

static bool proves_infeasible(Solve *solve, const double *x, const double *y) {
    (void)x;
    Pool pool = {0};
    double *weight = NEW_UNSET(&pool, double, solve->model->rows);
    if (weight)
        elastic_worst_duals(solve->model, referee_farkas(solve->referee), y, weight);
    else
        solve->rays.has_failed = !out_of_memory(solve->error);
    bool is_proof = weight && offer_ray(&solve->rays, RAY_FARKAS, weight);
    pool_free(&pool);
    return is_proof;
}

static bool proves_unbounded(Solve *solve, const double *x, const double *y) {
    (void)y;
    return offer_ray(&solve->rays, RAY_DIRECTION, x);
}

static int count_nonzeros(int n, const double *x) {
    int count = 0;
    for (int i = 0; i < n; i++)
        count += x[i] != 0;
    return count;
}

/* Bound propagation proves the commonest infeasibilities without an LP. It counts as presolve, so
 * it runs only if presolve does. */
static Outcome propagate_bounds(Solve *solve, const Model *model) {
    Pool pool = {0};
    const double *ray =
        uses_presolve(solve, method_for_auxiliary(solve)) ? propagation_ray(model, &pool) : NULL;
    Outcome outcome = pool.failed ? outcome_out_of_memory(solve->error) : OUTCOME_STALLED;
    if (ray && offer_ray(&solve->rays, RAY_FARKAS, ray))
        outcome = OUTCOME_ACCEPTED;
    pool_free(&pool);
    return outcome;
}

static Outcome settle_feasibility(Solve *solve, const Model *model) {
    const double *farkas = referee_farkas(solve->referee);
    Model lp;
    Outcome outcome = propagate_bounds(solve, model);
    if (outcome != OUTCOME_STALLED)
        return outcome;
    outcome = solve_auxiliary(solve, &lp, elastic_sum(model, true, &lp), settles_feasibility,
                              "seeking a feasible point");
    /* The Farkas vector of the elastic sum mixes all the conflicts. A single conflict is easier to
     * understand. */
    if (outcome == OUTCOME_ACCEPTED && referee_evidence(solve->referee).has_farkas &&
        count_nonzeros(model->rows, farkas) > 2)
        return solve_auxiliary(solve, &lp, elastic_worst(model, farkas, &lp), proves_infeasible,
                               "narrowing the conflict");
    return outcome;
}

static Outcome seek_rays(Solve *solve, const Model *model, bool may_be_unbounded) {
    Model lp;
    Outcome outcome = referee_is_amply_feasible(solve->referee) ? OUTCOME_ACCEPTED
                                                                : settle_feasibility(solve, model);
    Evidence evidence = referee_evidence(solve->referee);
    if (outcome != OUTCOME_FAILED && may_be_unbounded && evidence.has_feasible &&
        !evidence.has_farkas && !evidence.has_direction)
        return solve_auxiliary(solve, &lp, recession_lp(model, &lp), proves_unbounded,
                               "seeking an unbounded direction");
    return outcome;
}

/* Whether the best point or its duals are so large that it may be optimal only through the rounding
 * of the data, and the model may really have a ray. */
static bool is_far_out(const Solve *solve) {
    return verdict_is_fragile(solve_best(solve)->verdict, solve->options->tolerance);
}

bool may_have_certificate(const Solve *solve) {
    if (!(method_for_auxiliary(solve)->classes & CLASS(PROBLEM_LP)))
        return false;
    /* If the point violates a far bound that trimming left out, that is no sign of a ray: the next
     * strategy takes the bound in. */
    if (solve_is_open(solve))
        return solve->next_horizon == 0 || !referee_saw_far_violation(solve->referee);
    return solve_has_suspect_violation(solve) || solve_is_barely_feasible(solve) ||
           (solve_is_optimal(solve) && !solve_is_stopped(solve) && is_far_out(solve));
}

/* The auxiliary LPs weigh each row by its entries and sides, so they are built on the trimmed
 * model. Trimming keeps all rows and columns, so points and rays need no mapping back. */
Outcome seek_certificate(Solve *solve) {
    bool is_near_optimum =
        solve_is_optimal(solve) ||
        (solve_stalled_within(solve, NEARLY_OPTIMAL) && !solve->strategy.is_cautious);
    bool may_be_unbounded = !is_near_optimum || is_far_out(solve);
    Chain chain;
    solve_note_step(solve, "certificate");
    chain_start(&chain, solve->model);
    Outcome outcome =
        !solve->is_tuned || transform_trim(&chain, solve->strategy.horizon, &solve->next_horizon)
            ? seek_rays(solve, &chain.model, may_be_unbounded)
            : outcome_out_of_memory(solve->error);
    chain_free(&chain);
    return outcome;
}
