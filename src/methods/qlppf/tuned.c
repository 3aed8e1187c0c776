/* Tuned qlppf: Mehrotra's predictor and corrector, and Gondzio's centrality correctors, on the
 * equations of path.h. */
#include "methods/qlppf/path.h"
#include "methods/qlppf/qlppf.h"

#include "linalg/vector.h"

enum { MAX_ITERATIONS = 500, PATIENCE = 12 };

/* Centrality correctors push each s z into this range around gamma. */
#define LEAST_PRODUCT 0.1
#define MOST_PRODUCT 10.0

typedef struct {
    double primal, dual;
} Steps;

typedef struct {
    Path path;
    Run *run;
    int correctors;
    Measures first, now;
    bool refine_all; /* the factor is too poor for a predictor to go unrefined */
    double best_merit;
    double *best_x, *best_y;
    double record; /* the least distance left, and how long ago it was set */
    int idle;
} Solver;

static Steps full_steps(const Direction *direction) {
    return (Steps){smaller(1, direction->primal_limit), smaller(1, direction->dual_limit)};
}

VECTORISED static double mean_product_after(const Path *path, const Direction *direction,
                                            Steps steps) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < path->sides; k++)
        sum += (path->s[k] + steps.primal * direction->s[k]) *
               (path->z[k] + steps.dual * direction->z[k]);
    return sum / larger_int(path->sides, 1);
}

/* A step may leave errors well below the residuals, or below what they would be had they fallen in
 * step with s'z. */
static Refinement refine(Solver *solver, Direction *direction) {
    const Measures *first = &solver->first, *now = &solver->now;
    double fallen = first->products > 0 ? smaller(1, now->products / first->products) : 0;
    double floor = 1e-4 * solver->run->tolerance;
    return path_refine(&solver->path, direction,
                       larger(floor, 1e-2 * larger(now->primal, 1e-2 * fallen * first->primal)),
                       larger(floor, 1e-2 * larger(now->dual, 1e-2 * fallen * first->dual)));
}

static void solve_for(Solver *solver, Direction *direction) {
    path_solve(&solver->path, direction);
    if (solver->refine_all)
        refine(solver, direction);
}

/* Finds the predictor, and from how far it gets, the gamma to aim at. */
static double predict(Solver *solver) {
    Path *path = &solver->path;
    for (int k = 0; k < path->sides; k++)
        path->direction.target[k] = -path->s[k] * path->z[k];
    solve_for(solver, &path->direction);
    if (path->sides == 0)
        return 0;
    double mean = solver->now.products / path->sides;
    double ratio = mean_product_after(path, &path->direction, full_steps(&path->direction)) / mean;
    return mean * clamp(pow(ratio, 3), 1e-6, 0.9);
}

static void adopt_trial(Path *path) {
    Direction former = path->direction;
    path->direction = path->trial;
    path->trial = former;
}

VECTORISED static void correct(Solver *solver, double gamma) {
    Path *path = &solver->path;
    Direction *direction = &path->direction;
    Steps steps = full_steps(direction);
    /* After a short predictor its second-order term says little about the step that will be taken.
     */
    double trust = smaller(1, 10 * sqrt(steps.primal * steps.dual));
    for (int k = 0; k < path->sides; k++)
        direction->target[k] += gamma - trust * direction->s[k] * direction->z[k];
    solve_for(solver, direction);
}

/* Aims at longer steps, by moving the products that they would leave far from gamma. */
VECTORISED static bool recentre(Solver *solver, double gamma) {
    Path *path = &solver->path;
    const Direction *direction = &path->direction;
    Steps steps = full_steps(direction);
    if (smaller(steps.primal, steps.dual) > 0.9)
        return false;
    Steps hoped = {smaller(1, 1.08 * steps.primal + 0.2), smaller(1, 1.08 * steps.dual + 0.2)};
    double least = LEAST_PRODUCT * gamma, most = MOST_PRODUCT * gamma;
    for (int k = 0; k < path->sides; k++) {
        double product = (path->s[k] + hoped.primal * direction->s[k]) *
                         (path->z[k] + hoped.dual * direction->z[k]);
        path->trial.target[k] =
            direction->target[k] + larger(-most, clamp(product, least, most) - product);
    }
    solve_for(solver, &path->trial);
    Steps found = full_steps(&path->trial);
    double gain = found.primal * found.dual / (steps.primal * steps.dual);
    if (gain > 1)
        adopt_trial(path);
    return gain > 1.05;
}

/* Mehrotra's rule: go so near the boundary that the blocking product is a set part of the mean. */
static double damped_step(int sides, const double *value, const double *change, double limit,
                          const double *partner, const double *partner_change, double partner_step,
                          double product) {
    if (limit > 2)
        return 1;
    int blocking = 0;
    while (blocking < sides - 1 && !(value[blocking] * (1 - 1e-12) + limit * change[blocking] <= 0))
        blocking++;
    double kept =
        product / (partner[blocking] + partner_step * partner_change[blocking]) / value[blocking];
    return smaller(1, limit * (kept > 0 ? clamp(1 - kept, 0.9, 0.99999) : 0.9));
}

static Steps choose_steps(const Solver *solver) {
    const Path *path = &solver->path;
    const Direction *d = &path->direction;
    Steps full = full_steps(d);
    double product = 0.01 * mean_product_after(path, d, full);
    Steps steps = {
        damped_step(path->sides, path->s, d->s, d->primal_limit, path->z, d->z, full.dual, product),
        damped_step(path->sides, path->z, d->z, d->dual_limit, path->s, d->s, full.primal,
                    product)};
    if (!model_is_quadratic(path->model))
        return steps;
    /* Unequal steps add (primal - dual) H dx to the dual residual, which must still fall. */
    double common = smaller(steps.primal, steps.dual), added = 0;
    for (int j = 0; j < path->n; j++)
        added = larger(added, fabs(sparse_dot(&path->model->h, j, d->v)));
    double allowed = 1 * (1 - common) *
                     larger(solver->now.dual,
                            solver->first.dual * solver->now.products / solver->first.products);
    double spread = added > 0 ? allowed / added : 1;
    return (Steps){smaller(steps.primal, common + spread), smaller(steps.dual, common + spread)};
}

static void advance(Path *path, Steps steps) {
    const Direction *direction = &path->direction;
    vector_add(path->n + path->m, steps.primal, direction->v, path->v);
    vector_add(path->sides, steps.primal, direction->s, path->s);
    vector_add(path->sides, steps.dual, direction->z, path->z);
    vector_add(path->m, -steps.dual, direction->solution + path->n, path->y);
}

/* Where refinement cannot make a direction accurate, rounding in the factor is the likely cause. */
static void tend_accuracy(Solver *solver, Refinement refinement) {
    if (refinement.steps >= 2)
        solver->refine_all = true;
}

static bool find_direction(Solver *solver) {
    if (!path_factor(&solver->path, solver->run->error))
        return false;
    double gamma = predict(solver);
    if (solver->path.sides > 0)
        correct(solver, gamma);
    for (int k = 0; k < solver->correctors && recentre(solver, gamma);)
        k++;
    tend_accuracy(solver, refine(solver, &solver->path.direction));
    return true;
}

static double relative_to_objective(const Solver *solver, double value) {
    return value / (solver->run->objective_unit + fabs(solver->now.objective));
}

/* Keeps the best point so far. True if this one is so near the end that the checker should see it.
 */
static bool assess(Solver *solver) {
    Path *path = &solver->path;
    double tolerance = solver->run->tolerance, gap = relative_to_objective(solver, solver->now.gap);
    double residual = larger(solver->now.primal / (1 + vector_largest(path->n, path->v)),
                             solver->now.dual / (1 + vector_largest(path->m, path->y)));
    double merit = larger(gap, residual);
    if (merit < solver->best_merit) {
        solver->best_merit = merit;
        vector_copy(path->n, path->v, solver->best_x);
        vector_copy(path->m, path->y, solver->best_y);
    }
    return residual <= 100 * tolerance &&
           (gap <= 3 * tolerance ||
            relative_to_objective(solver, solver->now.products) <= 0.01 * tolerance);
}

/* On the path the residuals and s'z all fall together. The slowest of them measures progress. */
static bool is_stalled(Solver *solver) {
    const Measures *first = &solver->first, *now = &solver->now;
    if (!isfinite(now->gap + now->objective))
        return true;
    double left = larger(now->primal / (1 + first->primal), now->dual / (1 + first->dual));
    left = larger(left * 1, now->products / (1 + first->products));
    solver->idle = left < 0.9 * solver->record ? 0 : solver->idle + 1;
    if (solver->idle == 0)
        solver->record = left;
    bool exhausted = relative_to_objective(solver, now->products) < 1e-20 && solver->idle > 2;
    return exhausted || solver->idle > (solver->run->cautious ? 3 : 1) * PATIENCE;
}

static Outcome follow_path(Solver *solver) {
    Path *path = &solver->path;
    Run *run = solver->run;
    solver->first = solver->now = path_measure(path);
    assess(solver);
    for (int iteration = 0; iteration < MAX_ITERATIONS && !is_stalled(solver); iteration++) {
        if (!find_direction(solver))
            return OUTCOME_FAILED;
        Steps steps = choose_steps(solver);
        advance(path, steps);

        Measures now = solver->now = path_measure(path);
        bool go_on = run->report(run, &(Iterate){now.objective, now.primal, now.dual,
                                                 relative_to_objective(solver, now.gap),
                                                 smaller(steps.primal, steps.dual),
                                                 now.products / larger_int(path->sides, 1),
                                                 .x = path->v, .factored = true});
        if (assess(solver) && run->offer(run, path->v, path->y))
            return OUTCOME_ACCEPTED;
        if (!go_on)
            return finish_with(run, solver->best_x, solver->best_y, OUTCOME_STOPPED);
    }
    return finish_with(run, solver->best_x, solver->best_y, OUTCOME_STALLED);
}

/* A corrector costs a solve and saves a part of an iteration, so dear factors earn more of them. */
static int affordable_correctors(const Newton *newton) {
    double ratio = newton_cost_ratio(newton);
    return ratio < 1 ? 0 : smaller_int(1 + (int)(1 * log2(ratio / 1)), 6);
}

Outcome qlppf_tuned(const Model *model, Run *run) {
    Solver solver = {
        .run = run, .best_merit = INFINITY, .record = INFINITY, .refine_all = run->cautious};
    Path *path = &solver.path;
    Outcome outcome = OUTCOME_FAILED;
    if (path_create(path, model, run) && path_start(path, run->error)) {
        solver.correctors = (int)setting(run, "correctors", affordable_correctors(&path->newton));
        solver.best_x = NEW(&path->pool, double, model->cols);
        solver.best_y = NEW(&path->pool, double, model->rows);
        outcome = path->pool.failed ? run_out_of_memory(run) : follow_path(&solver);
    }
    path_free(path);
    return outcome;
}
