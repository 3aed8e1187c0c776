/* Tuned penalty for LP and QP: the penalty with r = 2, shifted by multipliers and joined by a
 * proximal term, so that mu = 1 / sigma need not vanish. With v = (x, Ax), each round minimises
 *
 *     objective + rho |x - centre|^2 / 2 + sum of sigma dist(v - multiplier / sigma, bounds)^2 / 2
 *
 * by Newton steps with an exact line search, then moves the multipliers and the centre. */
#include "methods/penalty/variants.h"

#include "linalg/newton/newton.h"
#include "linalg/vector.h"
#include "methods/penalty/line_search.h"
#include "methods/penalty/violations.h"
#include "model/row_duals.h"
#include <limits.h>

/* The first mu and rho. Near the optimum the penalty can be stiff at once. */
#define COLD_MU 1
#define WARM_MU 1e-3
#define COLD_RHO 1e-2
#define WARM_RHO 1e-4

enum {
    MAX_ROUNDS = 400,
    MAX_STEPS_IN_ROUND = 200,
    SHORT_PATIENCE = 6,
    PATIENCE = 30,
    FEW_STEPS = 40
};

/* As is usual in the method of multipliers, the penalty is stiffened unless a round cuts the
 * violation to ENOUGH_FALL of what it was. A stiffer penalty costs more Newton steps, so it grows
 * fastest after a round that took few. */
#define ENOUGH_FALL 0.1
#define FAST_GROWTH 10.0
#define USUAL_GROWTH 4.0
#define SLOW_GROWTH 2.0
enum { EASY_ROUND = 3, USUAL_ROUND = 20 };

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
} Lagrangian;

static bool estimate_multipliers(Lagrangian *self) {
    const Model *model = self->model;
    if (!estimate_row_duals(model, &self->newton, self->v, self->multiplier + self->n,
                            self->run->error))
        return false;
    self->run->report(self->run, &(Iterate){.objective = model_objective(model, self->v),
                                            .primal = NAN,
                                            .dual = NAN,
                                            .gap = NAN,
                                            .step = NAN,
                                            .parameter = NAN,
                                            .factored = true,
                                            .event = "estimating duals"});
    return true;
}

static bool set_up(Lagrangian *self) {
    const Model *model = self->model;
    Run *run = self->run;
    Pool *pool = &self->pool;
    double **vectors[] = {&self->v,          &self->centre, &self->at_lower, &self->at_upper,
                          &self->multiplier, &self->rhs,    &self->solution, &self->move,
                          &self->diagonal,   &self->weight, &self->snapped};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(pool, double, self->size);
    self->hinge = NEW_UNSET(pool, Hinge, 2 * self->size);
    if (pool->failed)
        return out_of_memory(run->error);

    for (int j = 0; j < self->n; j++)
        self->v[j] = run->start_x ? run->start_x[j] : clamp(0, model->lower[j], model->upper[j]);
    self->sigma = 1 / setting(run, "mu", run->start_x ? WARM_MU : COLD_MU);
    self->rho = run->start_x ? WARM_RHO : COLD_RHO;
    if (!run_analyse_newton(run, &self->newton, model, FORM_CHEAPEST))
        return false;
    if (!run->start_x)
        return true;
    if (run->start_y)
        vector_copy(model->rows, run->start_y, self->multiplier + self->n);
    else if (!estimate_multipliers(self))
        return false;
    model_reduced_costs(model, self->v, self->multiplier + self->n, self->multiplier);
    return true;
}

static void begin_round(Lagrangian *self) {
    int n = self->n;
    vector_copy(n, self->v, self->centre);
    for (int i = n; i < self->size; i++)
        self->v[i] = sparse_dot(&self->newton.a_rows, i - n, self->v);
    for (int k = 0; k < self->size; k++) {
        self->at_lower[k] =
            self->multiplier[k] + self->sigma * (model_lower(self->model, k) - self->v[k]);
        self->at_upper[k] =
            self->multiplier[k] + self->sigma * (model_upper(self->model, k) - self->v[k]);
    }
}

static bool is_penalised(const Lagrangian *self, int k) {
    return self->at_lower[k] >= 0 || self->at_upper[k] <= 0;
}

/* Sets the multipliers for this point, and minus the gradient in rhs. Returns its largest entry. */
static double evaluate(Lagrangian *self) {
    int n = self->n;
    for (int k = 0; k < self->size; k++)
        self->multiplier[k] = larger(0, self->at_lower[k]) + smaller(0, self->at_upper[k]);
    model_reduced_costs(self->model, self->v, self->multiplier + n, self->rhs);
    for (int j = 0; j < n; j++)
        self->rhs[j] =
            self->multiplier[j] - self->rhs[j] - self->rho * (self->v[j] - self->centre[j]);
    return vector_largest(n, self->rhs);
}

/* Sets D1 and D2 for what is penalised now. True if they are those of the factor at hand. */
static bool set_diagonal(Lagrangian *self) {
    bool same = self->has_factor;
    for (int k = 0; k < self->size; k++) {
        bool penalised = is_penalised(self, k);
        double d = ABSENT;
        if (k < self->n)
            d = self->rho + (penalised ? self->sigma : 0);
        else if (penalised)
            d = 1 / self->sigma;
        same &= d == self->diagonal[k];
        self->diagonal[k] = d;
    }
    return self->has_factor = same;
}

static bool newton_direction(Lagrangian *self, double gradient) {
    int n = self->n;
    self->iterate.factored = !set_diagonal(self);
    if (!self->has_factor &&
        !newton_factor(&self->newton, self->diagonal, REGULARISATION, self->run->error))
        return false;
    self->has_factor = true;
    self->iterate.factoriser = newton_factoriser(&self->newton);
    double weight = 1e6 / larger(gradient, 1e-100);
    vector_fill(n, weight, self->weight);
    for (int i = n; i < self->size; i++)
        self->weight[i] = weight * sqrt(self->rho / self->diagonal[i]) * 1e4;
    newton_solve(&self->newton, self->rhs, self->solution);
    newton_refine(&self->newton, self->rhs, (Weights){.each = self->weight}, self->solution);
    vector_copy(n, self->solution, self->move);
    /* For a penalised row the system gives sigma A dx, to more digits than the product would. */
    for (int i = n; i < self->size; i++)
        self->move[i] = self->diagonal[i] < ABSENT
                            ? self->solution[i] / self->sigma
                            : sparse_dot(&self->newton.a_rows, i - n, self->move);
    return true;
}

static double step_length(Lagrangian *self) {
    int n = self->n;
    const double *move = self->move;
    LineSearch search = {2, -vector_dot(n, self->rhs, move), self->rho * vector_dot(n, move, move),
                         self->hinge, 0};
    if (model_is_quadratic(self->model))
        for (int j = 0; j < n; j++)
            search.curvature += move[j] * sparse_dot(&self->model->h, j, move);
    for (int k = 0; k < self->size; k++) {
        double sigma = self->sigma, lower = self->at_lower[k], upper = self->at_upper[k];
        /* The slope already includes the penalties that are active at t = 0. Each of those is
         * written as a full quadratic minus the hinge that faces the other way, so that every hinge
         * starts at 0. */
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
static int advance(Lagrangian *self, double step) {
    int crossed = 0;
    for (int k = 0; k < self->size; k++) {
        bool before = is_penalised(self, k);
        double move = step * self->move[k];
        self->v[k] += move;
        self->at_lower[k] -= self->sigma * move;
        self->at_upper[k] -= self->sigma * move;
        crossed += before != is_penalised(self, k);
    }
    return crossed;
}

/* How far variable k is from its bounds, or from the one that its multiplier belongs to. */
static double violation_of(const Lagrangian *self, int k) {
    double lower = model_lower(self->model, k), upper = model_upper(self->model, k),
           multiplier = self->multiplier[k];
    if (multiplier == 0)
        return fabs(self->v[k] - clamp(self->v[k], lower, upper));
    return fabs(self->v[k] - (multiplier > 0 ? lower : upper));
}

static void measure(Lagrangian *self, double gradient) {
    Iterate *iterate = &self->iterate;
    iterate->objective = model_objective(self->model, self->v);
    iterate->primal = iterate->gap = self->pull = 0;
    for (int k = 0; k < self->size; k++) {
        double violation = violation_of(self, k),
               pull = k < self->n ? self->rho * fabs(self->v[k] - self->centre[k]) : 0;
        iterate->primal = larger(iterate->primal, violation);
        self->pull = larger(self->pull, pull);
        iterate->gap += violation * fabs(self->multiplier[k]) + pull * fabs(self->v[k]);
    }
    iterate->gap = run_relative_gap(self->run, iterate->gap, iterate->objective);
    iterate->dual = larger(gradient, self->pull);
    iterate->parameter = 1 / self->sigma;
    iterate->x = self->v;
    if (self->run->is_logged) {
        Violations violations = {2};
        violations_add_all(&violations, self->model, self->v);
        iterate->own = violations_logged(violations, iterate->objective, 1 / self->sigma);
    }
}

typedef enum { ROUND_SOLVED, ROUND_ABANDONED, ROUND_STOPPED, ROUND_FAILED } Round;

/* Newton steps until the gradient is small beside that of the proximal term, or until a full step
 * stays on one quadratic piece and so has reached its minimum. */
static Round minimise(Lagrangian *self) {
    double gradient = evaluate(self);
    for (int count = 0, futile = 0; count < MAX_STEPS_IN_ROUND && futile < 5; count++) {
        if (self->steps >= self->most_steps)
            break;
        if (!newton_direction(self, gradient))
            return team_is_halted(self->run->team) ? ROUND_STOPPED : ROUND_FAILED;
        double step = self->iterate.step = step_length(self), before = gradient;
        /* A short step is lengthened slightly, so that rounding does not leave the point short of a
         * breakpoint that the line search passed. */
        int crossed = isfinite(step) && vector_is_finite(self->size, self->move)
                          ? advance(self, step < 0.5 ? step * (1 + 1e-12) : step)
                          : 0;
        gradient = evaluate(self);
        measure(self, gradient);
        self->steps++;
        if (!self->run->report(self->run, &self->iterate))
            return ROUND_STOPPED;
        if (gradient <= 0.1 * self->pull || gradient < NOISE)
            return ROUND_SOLVED;
        if (crossed == 0 && fabs(step - 1) < 0.5 && gradient < 1e-3 * before)
            return ROUND_SOLVED;
        /* Where only rounding is left, degenerate variables go on crossing to and fro. */
        bool is_stuck = gradient > 0.5 * before;
        if (is_stuck &&
            gradient < CANCELLATION * (1 + vector_largest(self->size, self->multiplier)))
            return ROUND_SOLVED;
        futile = is_stuck && (crossed == 0 || step < NOISE) ? futile + 1 : 0;
    }
    return ROUND_ABANDONED;
}

/* Offers the point with each penalised column exactly on its bound. */
static bool offer(Lagrangian *self) {
    const Model *model = self->model;
    for (int j = 0; j < self->n; j++) {
        if (self->multiplier[j] > 0)
            self->snapped[j] = model->lower[j];
        else if (self->multiplier[j] < 0)
            self->snapped[j] = model->upper[j];
        else
            self->snapped[j] = self->v[j];
    }
    return self->run->offer(self->run, self->snapped, self->multiplier + self->n);
}

/* Raises sigma if the violation falls too slowly, and lowers rho if the proximal term's gradient
 * does; by less after a round of many steps. After an abandoned round, both move the other way. */
static void retune(Lagrangian *self, Round round, int steps, double last_violation,
                   double last_pull) {
    double growth = SLOW_GROWTH;
    if (steps <= EASY_ROUND)
        growth = FAST_GROWTH;
    else if (steps <= USUAL_ROUND)
        growth = USUAL_GROWTH;
    if (round == ROUND_ABANDONED)
        growth = 1 / USUAL_GROWTH;
    if (growth < 1 || self->iterate.primal > ENOUGH_FALL * last_violation)
        self->sigma = smaller(MOST_SIGMA, growth * self->sigma);
    if (growth < 1 || self->pull > ENOUGH_FALL * last_pull)
        self->rho = larger(LEAST_RHO, self->rho / growth);
    /* If sigma / rho exceeds MOST_SPREAD, the KKT system loses all its digits. The parameter whose
     * residual is smaller gives way. */
    if (self->pull > self->iterate.primal)
        self->sigma = smaller(self->sigma, MOST_SPREAD * self->rho);
    else
        self->rho = larger(self->rho, self->sigma / MOST_SPREAD);
}

static Outcome run_rounds(Lagrangian *self) {
    Run *run = self->run;
    const Iterate *now = &self->iterate;
    double record = INFINITY;
    int patience = run->impatient ? SHORT_PATIENCE : PATIENCE;
    for (int count = 0, idle = 0; count < MAX_ROUNDS && idle < patience; count++) {
        int steps_before = self->steps;
        double last_violation = now->primal, last_pull = self->pull;
        begin_round(self);
        Round round = minimise(self);
        if (round == ROUND_FAILED)
            return OUTCOME_FAILED;
        if (round == ROUND_STOPPED)
            return offer(self) ? OUTCOME_ACCEPTED : OUTCOME_STOPPED;
        double left = larger(now->gap, larger(now->primal, now->dual));
        if (!isfinite(left) || self->steps >= self->most_steps)
            break;
        if (now->gap <= run->tolerance && offer(self))
            return OUTCOME_ACCEPTED;
        idle = left < 0.9 * record ? 0 : idle + 1;
        record = smaller(record, left);
        retune(self, round, self->steps - steps_before, last_violation, last_pull);
    }
    return offer(self) ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
}

Outcome penalty_tuned(const Model *model, Run *run) {
    Lagrangian self = {.model = model,
                       .run = run,
                       .n = model->cols,
                       .size = model->cols + model->rows,
                       .most_steps = run->impatient ? FEW_STEPS : INT_MAX};
    Outcome outcome = set_up(&self) ? run_rounds(&self) : OUTCOME_FAILED;
    newton_free(&self.newton);
    pool_free(&self.pool);
    return outcome;
}
