/* Tuned penalty for LP and QP: the penalty with r = 2, shifted by multipliers and joined by a
 * proximal term, so that mu = 1 / sigma need not vanish. With v = (x, Ax), each round minimises
 *
 *     objective + rho |x - centre|^2 / 2 + sum of sigma dist(v - multiplier / sigma, bounds)^2 / 2
 *
 * by Newton steps with an exact line search, then moves the multipliers and the centre. */
#include "methods/penalty/variants.h"

#include "linalg/newton.h"
#include "linalg/vector.h"
#include "methods/penalty/line_search.h"
#include "model/row_duals.h"
#include <limits.h>

/* The first mu and rho. Near the optimum the penalty can be stiff at once. */
#define COLD_MU 1
#define WARM_MU 1e-3
#define COLD_RHO 1e-2
#define WARM_RHO 1e-4

enum { MAX_ROUNDS = 400, MAX_STEPS_IN_ROUND = 200, PATIENCE = 30, FEW_STEPS = 40 };

#define MOST_SIGMA 1e10
#define MOST_SPREAD 1e13
#define LEAST_RHO 1e-10
#define REGULARISATION ((Regularisation){1e-12, 1e-12})
/* D2 of a row that is not penalised: it drops out of the system. */
#define ABSENT 1e40

typedef struct {
    Pool pool;
    const Model *model;
    Run *run;
    int n, size; /* columns; columns and rows */
    Newton newton;
    double rho, sigma;
    double *v, *centre;
    /* The multiplier that each variable would have at its lower bound, and at its upper:
     * old multiplier + sigma (bound - v). They are updated by the steps rather than recomputed,
     * since sigma would magnify the rounding in v. */
    double *at_lower, *at_upper;
    double *multiplier;
    double pull; /* the largest entry of the proximal term's gradient */
    double *rhs, *solution, *move, *diagonal, *weight, *snapped;
    Hinge *hinge;
    bool has_factor;
    int steps, most_steps;
    Iterate iterate;
} Solver;

static bool estimate_multipliers(Solver *solver) {
    const Model *model = solver->model;
    if (!estimate_row_duals(model, &solver->newton, solver->v, solver->multiplier + solver->n,
                            solver->run->error))
        return false;
    solver->run->report(solver->run, &(Iterate){.objective = model_objective(model, solver->v),
                                                .primal = NAN,
                                                .dual = NAN,
                                                .gap = NAN,
                                                .step = NAN,
                                                .parameter = NAN,
                                                .factored = true,
                                                .event = "estimating duals"});
    return true;
}

static bool set_up(Solver *solver) {
    const Model *model = solver->model;
    Run *run = solver->run;
    Pool *pool = &solver->pool;
    double **vectors[] = {&solver->v,        &solver->centre,     &solver->at_lower,
                          &solver->at_upper, &solver->multiplier, &solver->rhs,
                          &solver->solution, &solver->move,       &solver->diagonal,
                          &solver->weight,   &solver->snapped};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(pool, double, solver->size);
    solver->hinge = NEW_UNSET(pool, Hinge, 2 * solver->size);
    if (pool->failed)
        return out_of_memory(run->error);

    for (int j = 0; j < solver->n; j++)
        solver->v[j] = run->start_x ? run->start_x[j] : clamp(0, model->lower[j], model->upper[j]);
    solver->sigma = 1 / setting(run, "mu", run->start_x ? WARM_MU : COLD_MU);
    solver->rho = run->start_x ? WARM_RHO : COLD_RHO;
    if (!run_analyse_newton(run, &solver->newton, model, FORM_CHEAPEST))
        return false;
    if (!run->start_x)
        return true;
    if (run->start_y)
        vector_copy(model->rows, run->start_y, solver->multiplier + solver->n);
    else if (!estimate_multipliers(solver))
        return false;
    model_reduced_costs(model, solver->v, solver->multiplier + solver->n, solver->multiplier);
    return true;
}

static void begin_round(Solver *solver) {
    int n = solver->n;
    vector_copy(n, solver->v, solver->centre);
    for (int i = n; i < solver->size; i++)
        solver->v[i] = sparse_dot(&solver->newton.a_rows, i - n, solver->v);
    for (int k = 0; k < solver->size; k++) {
        solver->at_lower[k] =
            solver->multiplier[k] + solver->sigma * (model_lower(solver->model, k) - solver->v[k]);
        solver->at_upper[k] =
            solver->multiplier[k] + solver->sigma * (model_upper(solver->model, k) - solver->v[k]);
    }
}

static bool is_penalised(const Solver *solver, int k) {
    return solver->at_lower[k] >= 0 || solver->at_upper[k] <= 0;
}

/* Sets the multipliers for this point, and minus the gradient in rhs. Returns its largest entry. */
static double evaluate(Solver *solver) {
    int n = solver->n;
    for (int k = 0; k < solver->size; k++)
        solver->multiplier[k] = larger(0, solver->at_lower[k]) + smaller(0, solver->at_upper[k]);
    model_reduced_costs(solver->model, solver->v, solver->multiplier + n, solver->rhs);
    for (int j = 0; j < n; j++)
        solver->rhs[j] = solver->multiplier[j] - solver->rhs[j] -
                         solver->rho * (solver->v[j] - solver->centre[j]);
    return vector_largest(n, solver->rhs);
}

/* Sets D1 and D2 for what is penalised now. True if they are those of the factor at hand. */
static bool set_diagonal(Solver *solver) {
    bool same = solver->has_factor;
    for (int k = 0; k < solver->size; k++) {
        bool penalised = is_penalised(solver, k);
        double d = ABSENT;
        if (k < solver->n)
            d = solver->rho + (penalised ? solver->sigma : 0);
        else if (penalised)
            d = 1 / solver->sigma;
        same &= d == solver->diagonal[k];
        solver->diagonal[k] = d;
    }
    return solver->has_factor = same;
}

static bool newton_direction(Solver *solver, double gradient) {
    int n = solver->n;
    solver->iterate.factored = !set_diagonal(solver);
    if (!solver->has_factor &&
        !newton_factor(&solver->newton, solver->diagonal, REGULARISATION, solver->run->error))
        return false;
    solver->has_factor = true;
    solver->iterate.factoriser = newton_factoriser(&solver->newton);
    double weight = 1e6 / larger(gradient, 1e-100);
    vector_fill(n, weight, solver->weight);
    for (int i = n; i < solver->size; i++)
        solver->weight[i] = weight * sqrt(solver->rho / solver->diagonal[i]) * 1e4;
    newton_solve(&solver->newton, solver->rhs, solver->solution);
    newton_refine(&solver->newton, solver->rhs, (Weights){.each = solver->weight},
                  solver->solution);
    vector_copy(n, solver->solution, solver->move);
    /* For a penalised row the system gives sigma A dx, to more digits than the product would. */
    for (int i = n; i < solver->size; i++)
        solver->move[i] = solver->diagonal[i] < ABSENT
                              ? solver->solution[i] / solver->sigma
                              : sparse_dot(&solver->newton.a_rows, i - n, solver->move);
    return true;
}

static double step_length(Solver *solver) {
    int n = solver->n;
    const double *move = solver->move;
    LineSearch search = {2, -vector_dot(n, solver->rhs, move),
                         solver->rho * vector_dot(n, move, move), solver->hinge, 0};
    if (model_is_quadratic(solver->model))
        for (int j = 0; j < n; j++)
            search.curvature += move[j] * sparse_dot(&solver->model->h, j, move);
    for (int k = 0; k < solver->size; k++) {
        double sigma = solver->sigma, lower = solver->at_lower[k], upper = solver->at_upper[k];
        /* The slope so far holds the penalty's part, which a hinge would count again. A hinge that
         * is left behind is the quadratic that goes on, less the hinge that faces the other way. */
        bool equation = lower == upper;
        if (equation || lower > 0 || upper < 0)
            search.curvature += sigma * move[k] * move[k];
        if (equation)
            continue;
        line_search_add(&search, -fabs(lower), (lower > 0 ? -sigma : sigma) * move[k],
                        (lower > 0 ? -1 : 1) / sigma);
        line_search_add(&search, -fabs(upper), (upper < 0 ? sigma : -sigma) * move[k],
                        (upper < 0 ? -1 : 1) / sigma);
    }
    return line_search_minimise(&search);
}

/* Returns how many variables crossed a breakpoint. */
static int advance(Solver *solver, double step) {
    int crossed = 0;
    for (int k = 0; k < solver->size; k++) {
        bool before = is_penalised(solver, k);
        double move = step * solver->move[k];
        solver->v[k] += move;
        solver->at_lower[k] -= solver->sigma * move;
        solver->at_upper[k] -= solver->sigma * move;
        crossed += before != is_penalised(solver, k);
    }
    return crossed;
}

/* How far variable k is from its bounds, or from the one that its multiplier belongs to. */
static double violation_of(const Solver *solver, int k) {
    double lower = model_lower(solver->model, k), upper = model_upper(solver->model, k),
           multiplier = solver->multiplier[k];
    if (multiplier == 0)
        return fabs(solver->v[k] - clamp(solver->v[k], lower, upper));
    return fabs(solver->v[k] - (multiplier > 0 ? lower : upper));
}

static void measure(Solver *solver, double gradient) {
    Iterate *iterate = &solver->iterate;
    iterate->objective = model_objective(solver->model, solver->v);
    iterate->primal = iterate->gap = solver->pull = 0;
    for (int k = 0; k < solver->size; k++) {
        double violation = violation_of(solver, k),
               pull = k < solver->n ? solver->rho * fabs(solver->v[k] - solver->centre[k]) : 0;
        iterate->primal = larger(iterate->primal, violation);
        solver->pull = larger(solver->pull, pull);
        iterate->gap += violation * fabs(solver->multiplier[k]) + pull * fabs(solver->v[k]);
    }
    iterate->gap = run_relative_gap(solver->run, iterate->gap, iterate->objective);
    iterate->dual = larger(gradient, solver->pull);
    iterate->parameter = 1 / solver->sigma;
    iterate->x = solver->v;
}

typedef enum { ROUND_SOLVED, ROUND_ABANDONED, ROUND_STOPPED, ROUND_FAILED } Round;

/* Newton steps until the gradient is small beside what the round leaves undone, or until a full
 * step stays on one quadratic piece and so has reached its minimum. */
static Round minimise(Solver *solver) {
    double gradient = evaluate(solver);
    for (int count = 0, futile = 0; count < MAX_STEPS_IN_ROUND && futile < 5; count++) {
        if (solver->steps >= solver->most_steps)
            break;
        if (!newton_direction(solver, gradient))
            return team_is_halted(solver->run->team) ? ROUND_STOPPED : ROUND_FAILED;
        double step = solver->iterate.step = step_length(solver), before = gradient;
        /* A hair beyond, so that rounding does not leave the point short of a breakpoint that it
         * has passed. */
        int crossed = isfinite(step) && vector_is_finite(solver->size, solver->move)
                          ? advance(solver, step < 0.5 ? step * (1 + 1e-12) : step)
                          : 0;
        gradient = evaluate(solver);
        measure(solver, gradient);
        solver->steps++;
        if (!solver->run->report(solver->run, &solver->iterate))
            return ROUND_STOPPED;
        if (gradient <= 0.1 * solver->pull || gradient < NOISE)
            return ROUND_SOLVED;
        if (crossed == 0 && fabs(step - 1) < 0.5 && gradient < 1e-3 * before)
            return ROUND_SOLVED;
        /* Where only rounding is left, degenerate variables go on crossing to and fro. */
        bool is_stuck = gradient > 0.5 * before;
        if (is_stuck &&
            gradient < CANCELLATION * (1 + vector_largest(solver->size, solver->multiplier)))
            return ROUND_SOLVED;
        futile = is_stuck && (crossed == 0 || step < NOISE) ? futile + 1 : 0;
    }
    return ROUND_ABANDONED;
}

/* Offers the point with each penalised column exactly on its bound. */
static bool offer(Solver *solver) {
    const Model *model = solver->model;
    for (int j = 0; j < solver->n; j++) {
        if (solver->multiplier[j] > 0)
            solver->snapped[j] = model->lower[j];
        else if (solver->multiplier[j] < 0)
            solver->snapped[j] = model->upper[j];
        else
            solver->snapped[j] = solver->v[j];
    }
    return solver->run->offer(solver->run, solver->snapped, solver->multiplier + solver->n);
}

/* Stiffens the penalty if the violation is slow to fall, and loosens the proximal term if its pull
 * is; by less after a round of many steps. An abandoned round was too stiff. */
static void retune(Solver *solver, Round round, int steps, double last_violation,
                   double last_pull) {
    double growth = 2;
    if (solver->run->polishing)
        growth = 1e3;
    else if (steps <= 3)
        growth = 10;
    else if (steps <= 20)
        growth = 4;
    if (round == ROUND_ABANDONED)
        growth = 0.25;
    if (growth < 1 || solver->iterate.primal > 0.1 * last_violation)
        solver->sigma = smaller(MOST_SIGMA, growth * solver->sigma);
    if (growth < 1 || solver->pull > 0.1 * last_pull)
        solver->rho = larger(LEAST_RHO, solver->rho / growth);
    /* Past this spread the Newton system has no digits left, so the lesser need gives way. */
    if (solver->pull > solver->iterate.primal)
        solver->sigma = smaller(solver->sigma, MOST_SPREAD * solver->rho);
    else
        solver->rho = larger(solver->rho, solver->sigma / MOST_SPREAD);
}

static Outcome run_rounds(Solver *solver) {
    Run *run = solver->run;
    const Iterate *now = &solver->iterate;
    double record = INFINITY;
    bool accepted = false;
    int patience = PATIENCE;
    if (run->polishing)
        patience = 3;
    else if (run->impatient)
        patience = 6;
    for (int count = 0, idle = 0; count < MAX_ROUNDS && idle < patience; count++) {
        int steps_before = solver->steps;
        double last_violation = now->primal, last_pull = solver->pull;
        begin_round(solver);
        Round round = minimise(solver);
        if (round == ROUND_FAILED)
            return OUTCOME_FAILED;
        if (round == ROUND_STOPPED)
            return offer(solver) ? OUTCOME_ACCEPTED : OUTCOME_STOPPED;
        double left = larger(now->gap, larger(now->primal, now->dual));
        if (!isfinite(left) || solver->steps >= solver->most_steps)
            break;
        accepted |= now->gap <= run->tolerance && offer(solver);
        /* A polish is after the last digits, not just the tolerance. */
        if (accepted && (!run->polishing || left < 1e-16 || count >= 2))
            break;
        idle = left < 0.9 * record ? 0 : idle + 1;
        record = smaller(record, left);
        retune(solver, round, solver->steps - steps_before, last_violation, last_pull);
    }
    return accepted || offer(solver) ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
}

Outcome penalty_tuned(const Model *model, Run *run) {
    Solver solver = {.model = model,
                     .run = run,
                     .n = model->cols,
                     .size = model->cols + model->rows,
                     .most_steps = run->polishing || run->impatient ? FEW_STEPS : INT_MAX};
    Outcome outcome = set_up(&solver) ? run_rounds(&solver) : OUTCOME_FAILED;
    newton_free(&solver.newton);
    pool_free(&solver.pool);
    return outcome;
}
