/* Tuned penalty with gradient steps, which needs no factor: when to restart Halpern's iteration,
 * with what weight, and when to offer a point or a ray. The rules for restarts are those of Lu and
 * Yang (Restarted Halpern PDHG for linear programming, 2024). */
#include "methods/gradient/gradient.h"

#include "linalg/vector.h"
#include "methods/gradient/step.h"

enum { STEPS_AN_ITERATION = 64 };

/* A restart comes when the fixed-point error has fallen to SUFFICIENT_DECAY of its value at the
 * last restart; or to NECESSARY_DECAY, and is rising again; or when the steps since the last
 * restart are LONGEST_RUN of all steps. */
#define SUFFICIENT_DECAY 0.2
#define NECESSARY_DECAY 0.8
#define LONGEST_RUN 0.36
/* How far the weight moves, in its logarithm, towards the one that would balance the last run. */
#define WEIGHT_GAIN 0.5
#define MOST_BIAS 100.0
#define MOST_WEIGHT 1e12

/* A point is offered if its error is within WORTH_OFFERING tolerances, or its dual objective is
 * past the cutoff; but only after the iteration count has grown by OFFER_SPACING since the last
 * offer. */
#define WORTH_OFFERING 30
#define OFFER_SPACING 1.04
/* Crossover is tried once the error is below this, with as much work as the steps have taken, and
 * again whenever the iteration count has doubled. */
#define WORTH_CROSSOVER 3e-3
/* The method has stalled if, since its error last halved, it has run PATIENCE iterations plus
 * PATIENCE_FACTOR times as many as it had run until then. */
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
} Halpern;

static double relative_gap(const Halpern *self) {
    const GradientMeasures *now = &self->now;
    return run_relative_gap(self->run, fabs(now->objective - now->dual_objective), now->objective);
}

static double error_of(const Halpern *self) {
    return larger(larger(self->now.primal, self->now.dual), relative_gap(self));
}

/* The primal weight should be about |y| / |x|, which is guessed as |costs| / |sides| in the norms
 * of the step. */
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
static double next_weight(const Halpern *self) {
    double weight = self->stepper.weight,
           balancing = sqrt(self->now.y_distance / self->now.x_distance);
    if (!(balancing > 0 && balancing < INFINITY))
        return weight;
    /* A larger weight lowers the primal residual at the cost of the dual one. */
    if (self->now.primal > 0 && self->now.dual > 0)
        balancing *= sqrt(clamp(self->now.primal / self->now.dual, 1 / MOST_BIAS, MOST_BIAS));
    return clamp(weight * pow(balancing / weight, WEIGHT_GAIN), 1 / MOST_WEIGHT, MOST_WEIGHT);
}

static double work_of_iteration(const Halpern *self) {
    return STEPS_AN_ITERATION * gradient_step_work(self->stepper.model);
}

static bool take_steps(Halpern *self) {
    GradientStepper *stepper = &self->stepper;
    for (int k = 1; k < STEPS_AN_ITERATION && !team_must_stop(stepper->team, 0); k++)
        gradient_step(stepper);
    self->now = gradient_measured_step(stepper);
    self->iterations++;
    return self->run->report(self->run, &(Iterate){.objective = self->now.objective,
                                                   .primal = self->now.primal,
                                                   .dual = self->now.dual,
                                                   .gap = relative_gap(self),
                                                   .step = NAN,
                                                   .parameter = 1 / stepper->weight,
                                                   .own = {{{LOG_MU, 1 / stepper->weight}}},
                                                   .x = stepper->image,
                                                   .work = work_of_iteration(self)});
}

static void keep_if_best(Halpern *self) {
    const GradientStepper *stepper = &self->stepper;
    double error = error_of(self);
    if (error < self->best_error) {
        self->best_error = error;
        vector_copy(stepper->n + stepper->m, stepper->image, self->best);
    }
    if (error < 0.5 * self->record) {
        self->record = error;
        self->record_iteration = self->iterations;
    }
}

static bool is_stalled(const Halpern *self) {
    return !isfinite(error_of(self)) ||
           self->iterations > PATIENCE + (1 + PATIENCE_FACTOR) * self->record_iteration;
}

static bool offer_point(Halpern *self) {
    Run *run = self->run;
    const double *image = self->stepper.image;
    bool may_be_cut_off = self->now.dual_objective > run->cutoff;
    if (self->iterations < self->next_offer ||
        !(error_of(self) <= WORTH_OFFERING * run->tolerance || may_be_cut_off))
        return false;
    self->next_offer = (long)(OFFER_SPACING * (double)self->iterations) + 1;
    return run->offer(run, image, image + self->stepper.n);
}

static bool cross_over(Halpern *self) {
    Run *run = self->run;
    const GradientStepper *stepper = &self->stepper;
    if (!run->try_crossover || self->iterations < self->next_crossover ||
        !(error_of(self) <= WORTH_CROSSOVER))
        return false;
    self->next_crossover = 2 * self->iterations;
    return run->try_crossover(run, stepper->image, stepper->image + stepper->n,
                              (CrossoverCap){(double)self->iterations * work_of_iteration(self)});
}

/* Without a fixed point T(w) - w tends to a vector that is not 0. Its y is then a Farkas vector, or
 * its x a direction of endless gain. */
static bool offer_rays(const Halpern *self) {
    const GradientStepper *stepper = &self->stepper;
    Run *run = self->run;
    return (self->now.primal > run->tolerance &&
            run->offer_farkas(run, stepper->change + stepper->n)) ||
           (self->now.dual > run->tolerance &&
            run->offer_direction(run, stepper->image, stepper->change));
}

static bool has_decayed(Halpern *self) {
    double error = gradient_fixed_point_error(self->now, self->stepper.weight);
    bool is_rising = error > self->last_error;
    self->last_error = error;
    return error <= (is_rising ? NECESSARY_DECAY : SUFFICIENT_DECAY) * self->restart_error;
}

static bool is_run_long(const Halpern *self) {
    return (double)self->stepper.steps >=
           LONGEST_RUN * STEPS_AN_ITERATION * (double)self->iterations;
}

static void restart(Halpern *self) {
    gradient_restart(&self->stepper, next_weight(self));
    self->restart_error = gradient_fixed_point_error(self->now, self->stepper.weight);
    self->last_error = INFINITY;
}

static Outcome end_with_best(const Halpern *self, Outcome otherwise) {
    return finish_with(self->run, self->best, self->best + self->stepper.n, otherwise);
}

static Outcome iterate(Halpern *self) {
    do {
        bool go_on = take_steps(self);
        keep_if_best(self);
        if (!go_on)
            return end_with_best(self, OUTCOME_STOPPED);
        if (offer_point(self) || cross_over(self))
            return OUTCOME_ACCEPTED;
        if (has_decayed(self)) {
            restart(self);
        } else if (is_run_long(self)) {
            if (offer_rays(self))
                return OUTCOME_ACCEPTED;
            restart(self);
        }
    } while (!is_stalled(self));
    return end_with_best(self, OUTCOME_STALLED);
}

Outcome gradient_solve(const Model *model, Run *run) {
    Halpern self = {.run = run, .best_error = INFINITY, .record = INFINITY};
    GradientStepper *stepper = &self.stepper;
    if (gradient_create(stepper, model, run->start_x, run->start_y, run->team))
        self.best = COPY(&stepper->pool, stepper->image, model->cols + model->rows);
    if (self.best)
        gradient_restart(stepper, 1 / setting(run, "mu", 1 / first_weight(stepper)));
    Outcome outcome = self.best ? iterate(&self) : run_out_of_memory(run);
    gradient_free(stepper);
    return outcome;
}
