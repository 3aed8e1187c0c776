/* penalty for LP and QP as in section 4 of the paper: one descent step on
 *
 *     w(x, mu) = objective + sum of violation^r / mu,     over all bounds and rows,
 *
 * for each cut in mu, with the shift (14) to keep the Hessian definite. */
#include "methods/penalty/variants.h"

#include "linalg/newton.h"
#include "linalg/vector.h"
#include "methods/penalty/line_search.h"
#include "methods/penalty/schedule.h"

#define REGULARISATION ((Regularisation){1e-9, 1e-9})

enum { MAX_ITERATIONS = 2000 };

/* mu stops at this to the power r - 1, where a violation is this part of its multiplier. */
#define LEAST_VIOLATION 1e-11

typedef struct {
    Pool pool;
    const Model *model;
    int n, size;
    Schedule schedule;
    double shift; /* tau */
    Newton newton;
    double *v; /* x, then Ax */
    double *multiplier,
        *estimate; /* minus the derivative of each penalty; its value after a full Newton step */
    double *rhs, *move, *diagonal, *weight;
    Hinge *hinge;
} Solver;

/* Sets minus the gradient in rhs and the penalties' second derivatives in D1 and D2. Returns the
 * largest violation. */
static double evaluate(Solver *solver) {
    const Model *model = solver->model;
    int n = solver->n, r = solver->schedule.power;
    /* A shift that is lost beside the penalty's curvature would not keep anything definite. */
    double worst = 0, shift = r == 2 ? larger(solver->shift, CANCELLATION / solver->schedule.mu)
                                     : solver->shift;
    for (int k = 0; k < solver->size; k++) {
        if (k >= n)
            solver->v[k] = sparse_dot(&solver->newton.a_rows, k - n, solver->v);
        double shortfall =
            clamp(solver->v[k], model_lower(model, k), model_upper(model, k)) - solver->v[k];
        bool penalised = shortfall != 0 || model_lower(model, k) == model_upper(model, k);
        double stiffness =
            penalised ? r * integer_power(fabs(shortfall), r - 2) / solver->schedule.mu : 0;
        solver->multiplier[k] = stiffness * shortfall;
        solver->diagonal[k] =
            k < n ? shift + (r - 1) * stiffness : 1 / larger((r - 1) * stiffness, 1e-40);
        worst = larger(worst, fabs(shortfall));
    }
    model_reduced_costs(model, solver->v, solver->multiplier + n, solver->rhs);
    for (int j = 0; j < n; j++)
        solver->rhs[j] = solver->multiplier[j] - solver->rhs[j];
    vector_copy(model->rows, solver->multiplier + n, solver->estimate);
    return worst;
}

static bool find_direction(Solver *solver, Error *error) {
    int n = solver->n;
    if (solver->schedule.version == VERSION_STEEPEST_DESCENT) {
        vector_copy(n, solver->rhs, solver->move);
    } else {
        if (!newton_factor(&solver->newton, solver->diagonal, REGULARISATION, error))
            return false;
        newton_solve(&solver->newton, solver->rhs, solver->move);
        newton_refine(&solver->newton, solver->rhs, (Weights){.each = solver->weight},
                      solver->move);
        vector_add(solver->size - n, -1, solver->move + n, solver->estimate);
    }
    for (int i = n; i < solver->size; i++)
        solver->move[i] = sparse_dot(&solver->newton.a_rows, i - n, solver->move);
    return true;
}

static double step_length(Solver *solver) {
    const Model *model = solver->model;
    if (solver->schedule.version == VERSION_UNIT_STEP)
        return 1;
    LineSearch search = {solver->schedule.power, .hinge = solver->hinge};
    for (int j = 0; j < solver->n; j++) {
        double curved = sparse_dot(&model->h, j, solver->move);
        search.slope += model->cost[j] * solver->move[j] + curved * solver->v[j];
        search.curvature += curved * solver->move[j];
    }
    double weight = search.power / solver->schedule.mu;
    for (int k = 0; k < solver->size; k++) {
        line_search_add(&search, model_lower(model, k) - solver->v[k], solver->move[k], weight);
        line_search_add(&search, solver->v[k] - model_upper(model, k), -solver->move[k], weight);
    }
    return line_search_minimise(&search);
}

static Outcome descend(Solver *solver, Run *run) {
    Schedule *schedule = &solver->schedule;
    double least_mu = integer_power(LEAST_VIOLATION, schedule->power - 1);
    bool announced = false, steepest = schedule->version == VERSION_STEEPEST_DESCENT;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        schedule->mu = larger(least_mu, schedule->rho * schedule->mu);
        double step = 0;
        for (int k = 0; k < (steepest ? MAX_DESCENT_STEPS : 1); k++) {
            evaluate(solver);
            if (!find_direction(solver, run->error))
                return OUTCOME_FAILED;
            step = step_length(solver);
            if (!isfinite(step) || !vector_is_finite(solver->size, solver->move))
                return OUTCOME_STALLED;
            vector_add(solver->n, step, solver->move, solver->v);
        }
        bool accepted = run->offer(run, solver->v, solver->estimate);
        double violation = evaluate(solver);
        bool stops = !announced && violation <= schedule->accuracy;
        announced |= stops;
        bool go_on =
            run->report(run, &(Iterate){.objective = model_objective(solver->model, solver->v),
                                        .primal = violation,
                                        .dual = vector_largest(solver->n, solver->rhs),
                                        .gap = NAN,
                                        .step = step,
                                        .parameter = schedule->mu,
                                        .event = stops ? PAPER_STOPS_HERE : NULL,
                                        .x = solver->v,
                                        .factored = !steepest});
        if (accepted || !go_on)
            return accepted ? OUTCOME_ACCEPTED : OUTCOME_STOPPED;
        if (step == 0 && schedule->mu == least_mu)
            break;
    }
    return OUTCOME_STALLED;
}

Outcome penalty_paper(const Model *model, Run *run) {
    Solver solver = {.model = model,
                     .n = model->cols,
                     .size = model->cols + model->rows,
                     .schedule = paper_schedule(run, VERSION_LINE_SEARCH),
                     .shift = setting(run, "tau", 1e-8)};
    double **vectors[] = {&solver.v,    &solver.multiplier, &solver.estimate, &solver.rhs,
                          &solver.move, &solver.diagonal,   &solver.weight};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(&solver.pool, double, solver.size);
    solver.hinge = NEW_UNSET(&solver.pool, Hinge, 2 * solver.size);
    Outcome outcome = solver.pool.failed ? run_out_of_memory(run) : OUTCOME_FAILED;
    if (!solver.pool.failed &&
        newton_analyse(&solver.newton, &model->h, &model->a, (NewtonOptions){0}, run->error)) {
        vector_fill(solver.size, 1e12, solver.weight);
        if (run->start_x)
            vector_copy(solver.n, run->start_x, solver.v);
        outcome = descend(&solver, run);
    }
    newton_free(&solver.newton);
    pool_free(&solver.pool);
    return outcome;
}
