#include "solve/certificate.h"

#include "model/elastic.h"
#include "presolve/propagation.h"

/* `is_built` is false if memory ran out for the LP. It is freed here. */
static Outcome solve_auxiliary(Solve *solve, Model *lp, bool is_built, Goal *goal,
                               const char *event) {
    Outcome outcome = is_built ? attempt(solve, (Plan){lp, solve->method, goal, .event = event})
                               : outcome_out_of_memory(solve->error);
    model_free(lp);
    return outcome;
}

/* The elastic LP begins with the model's columns, and has its rows. */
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

/* The commonest faults need no LP. This counts as presolve, so it goes only where that does. */
static Outcome propagate_bounds(Solve *solve, const Model *model) {
    Pool pool = {0};
    const double *ray = uses_presolve(solve, solve->method) ? propagation_ray(model, &pool) : NULL;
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
    /* That ray blames every conflict at once, and one of them is easier to understand. */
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

/* The auxiliary LPs weigh each row by its entries and sides, so they are built on the trimmed
 * model. Points and rays need no way back from that. */
Outcome seek_certificate(Solve *solve, bool may_be_unbounded) {
    Chain chain;
    solve_note_step(solve, "certificate");
    chain_start(&chain, solve->model);
    Outcome outcome = !solve->is_tuned || transform_trim(&chain, &solve->horizon)
                          ? seek_rays(solve, &chain.model, may_be_unbounded)
                          : outcome_out_of_memory(solve->error);
    chain_free(&chain);
    return outcome;
}
