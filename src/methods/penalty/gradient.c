/* Tuned penalty with gradient steps, which needs no factor: when to restart Halpern's iteration,
 * with what weight, and when to offer a point or a ray. The rules for restarts are those of Lu and
 * Yang (Restarted Halpern PDHG for linear programming, 2024). */
#include "methods/penalty/variants.h"

#include "linalg/vector.h"
#include "methods/penalty/gradient_step.h"

enum { STEPS_AN_ITERATION = 64 };

/* A restart comes when the fixed-point error has fallen to the first part of what it was at the
 * last one; or to the second, and rises again; or when the third part of all steps have passed. */
#define SUFFICIENT_DECAY 0.2
#define NECESSARY_DECAY 0.8
#define LONGEST_RUN 0.36
/* How far the weight moves, in its logarithm, towards the one that would balance the last run. */
#define WEIGHT_GAIN 0.5
#define MOST_BIAS 100.0
#define MOST_WEIGHT 1e12

/* The checker sees a point whose error is within this many tolerances, or whose dual objective is
 * past the cutoff, but only when the iterations have grown by the second factor since the last. */
#define WORTH_OFFERING 30
#define OFFER_SPACING 1.04
/* Crossover is tried from this error on, for as much work as the steps have taken, and again each
 * time that they have doubled. */
#define WORTH_CROSSOVER 3e-3
/* It has stalled when its error has not halved in so many iterations, and so many times those that
 * it took to get there. */
enum { PATIENCE = 2000, PATIENCE_FACTOR = 4 };

typedef struct {
    GradientStepper stepper;
    Run *run;
    GradientMeasures now;
    long iterations, next_offer, next_crossover;
    double restart_error, last_error; /* fixed-point errors */
    double *best, best_error;
    double record; /* the error when it last halved, and the iteration of that */
    long record_iteration;
} Solver;

static double relative_gap(const Solver *solver) {
    const GradientMeasures *now = &solver->now;
    return run_relative_gap(solver->run, fabs(now->objective - now->dual_objective),
                            now->objective);
}

static double error_of(const Solver *solver) {
    return larger(larger(solver->now.primal, solver->now.dual), relative_gap(solver));
}

/* The costs over the sides, in the norms of the step, is a guess at y over x. */
static double first_weight(const GradientStepper *stepper) {
    const Model *model = stepper->model;
    double costs = 0, sides = 0;
    for (int j = 0; j < stepper->n; j++)
        costs += model->cost[j] * model->cost[j] / stepper->size[j];
    for (int i = 0; i < stepper->m; i++) {
        double lower = model->row_lower[i], upper = model->row_upper[i];
        double side = larger(isfinite(lower) ? fabs(lower) : 0, isfinite(upper) ? fabs(upper) : 0);
        sides += side * side / stepper->size[stepper->n + i];
    }
    return costs > 0 && sides > 0 ? clamp(sqrt(costs / sides), 1e-4, 1e4) : 1;
}

/* The weight is right when x and y have as far to go, each in its own norm. */
static double next_weight(const Solver *solver) {
    double weight = solver->stepper.weight,
           balancing = sqrt(solver->now.y_distance / solver->now.x_distance);
    if (!(balancing > 0 && balancing < INFINITY))
        return weight;
    /* A larger weight lowers the primal residual at the cost of the dual one. */
    if (solver->now.primal > 0 && solver->now.dual > 0)
        balancing *= sqrt(clamp(solver->now.primal / solver->now.dual, 1 / MOST_BIAS, MOST_BIAS));
    return clamp(weight * pow(balancing / weight, WEIGHT_GAIN), 1 / MOST_WEIGHT, MOST_WEIGHT);
}

static double work_of_iteration(const Solver *solver) {
    return STEPS_AN_ITERATION * gradient_step_work(solver->stepper.model);
}

static bool take_steps(Solver *solver) {
    GradientStepper *stepper = &solver->stepper;
    for (int k = 1; k < STEPS_AN_ITERATION && !team_must_stop(stepper->team, 0); k++)
        gradient_step(stepper);
    solver->now = gradient_measured_step(stepper);
    solver->iterations++;
    return solver->run->report(solver->run, &(Iterate){.objective = solver->now.objective,
                                                       .primal = solver->now.primal,
                                                       .dual = solver->now.dual,
                                                       .gap = relative_gap(solver),
                                                       .step = NAN,
                                                       .parameter = 1 / stepper->weight,
                                                       .x = stepper->image,
                                                       .work = work_of_iteration(solver)});
}

static void keep_if_best(Solver *solver) {
    const GradientStepper *stepper = &solver->stepper;
    double error = error_of(solver);
    if (error < solver->best_error) {
        solver->best_error = error;
        vector_copy(stepper->n + stepper->m, stepper->image, solver->best);
    }
    if (error < 0.5 * solver->record) {
        solver->record = error;
        solver->record_iteration = solver->iterations;
    }
}

static bool is_stalled(const Solver *solver) {
    return !isfinite(error_of(solver)) ||
           solver->iterations > PATIENCE + (1 + PATIENCE_FACTOR) * solver->record_iteration;
}

static bool offer_point(Solver *solver) {
    Run *run = solver->run;
    const double *image = solver->stepper.image;
    bool may_be_cut_off = solver->now.dual_objective > run->cutoff;
    if (solver->iterations < solver->next_offer ||
        !(error_of(solver) <= WORTH_OFFERING * run->tolerance || may_be_cut_off))
        return false;
    solver->next_offer = (long)(OFFER_SPACING * (double)solver->iterations) + 1;
    return run->offer(run, image, image + solver->stepper.n);
}

static bool cross_over(Solver *solver) {
    Run *run = solver->run;
    const GradientStepper *stepper = &solver->stepper;
    if (!run->try_crossover || solver->iterations < solver->next_crossover ||
        !(error_of(solver) <= WORTH_CROSSOVER))
        return false;
    solver->next_crossover = 2 * solver->iterations;
    return run->try_crossover(run, stepper->image, stepper->image + stepper->n,
                              (double)solver->iterations * work_of_iteration(solver));
}

/* Without a fixed point T(w) - w tends to a vector that is not 0. Its y is then a Farkas vector, or
 * its x a direction of endless gain. */
static bool offer_rays(const Solver *solver) {
    const GradientStepper *stepper = &solver->stepper;
    Run *run = solver->run;
    return (solver->now.primal > run->tolerance &&
            run->offer_farkas(run, stepper->change + stepper->n)) ||
           (solver->now.dual > run->tolerance &&
            run->offer_direction(run, stepper->image, stepper->change));
}

static bool has_decayed(Solver *solver) {
    double error = gradient_fixed_point_error(solver->now, solver->stepper.weight);
    bool is_rising = error > solver->last_error;
    solver->last_error = error;
    return error <= (is_rising ? NECESSARY_DECAY : SUFFICIENT_DECAY) * solver->restart_error;
}

static bool is_run_long(const Solver *solver) {
    return (double)solver->stepper.steps >=
           LONGEST_RUN * STEPS_AN_ITERATION * (double)solver->iterations;
}

static void restart(Solver *solver) {
    gradient_restart(&solver->stepper, next_weight(solver));
    solver->restart_error = gradient_fixed_point_error(solver->now, solver->stepper.weight);
    solver->last_error = INFINITY;
}

static Outcome end_with_best(const Solver *solver, Outcome otherwise) {
    return finish_with(solver->run, solver->best, solver->best + solver->stepper.n, otherwise);
}

static Outcome iterate(Solver *solver) {
    do {
        bool go_on = take_steps(solver);
        keep_if_best(solver);
        if (!go_on)
            return end_with_best(solver, OUTCOME_STOPPED);
        if (offer_point(solver) || cross_over(solver))
            return OUTCOME_ACCEPTED;
        if (has_decayed(solver)) {
            restart(solver);
        } else if (is_run_long(solver)) {
            if (offer_rays(solver))
                return OUTCOME_ACCEPTED;
            restart(solver);
        }
    } while (!is_stalled(solver));
    return end_with_best(solver, OUTCOME_STALLED);
}

Outcome penalty_gradient(const Model *model, Run *run) {
    Solver solver = {.run = run, .best_error = INFINITY, .record = INFINITY};
    GradientStepper *stepper = &solver.stepper;
    if (gradient_create(stepper, model, run->start_x, run->start_y, run->team))
        solver.best = COPY(&stepper->pool, stepper->image, model->cols + model->rows);
    if (solver.best)
        gradient_restart(stepper, 1 / setting(run, "mu", 1 / first_weight(stepper)));
    Outcome outcome = solver.best ? iterate(&solver) : run_out_of_memory(run);
    gradient_free(stepper);
    return outcome;
}
