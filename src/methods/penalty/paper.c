/* penalty for LP and QP as in section 4 of the paper: one descent step on
 *
 *     w(x, mu) = objective + sum of violation^r / mu,     over all bounds and rows,
 *
 * for each cut in mu, with the shift (14) to keep the Hessian definite. */
#include "methods/penalty/variants.h"

#include "linalg/newton/newton.h"
#include "linalg/vector.h"
#include "methods/penalty/line_search.h"
#include "methods/penalty/schedule.h"
#include "methods/penalty/violations.h"

#define REGULARISATION ((Regularisation){1e-9, 1e-9})

enum { MAX_ITERATIONS = 2000 };

/* The floor of mu is this to the power r - 1, at which a violation is about this part of its
 * multiplier. */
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
} ExteriorPenalty;

/* Sets minus the gradient in rhs and the penalties' second derivatives in D1 and D2. Returns the
 * largest violation. */
static double evaluate(ExteriorPenalty *self) {
    const Model *model = self->model;
    int n = self->n, r = self->schedule.power;
    /* A shift that is lost beside the penalty's curvature would not keep anything definite. */
    double worst = 0,
           shift = r == 2 ? larger(self->shift, CANCELLATION / self->schedule.mu) : self->shift;
    for (int k = 0; k < self->size; k++) {
        if (k >= n)
            self->v[k] = sparse_dot(&self->newton.a_rows, k - n, self->v);
        double shortfall =
            clamp(self->v[k], model_lower(model, k), model_upper(model, k)) - self->v[k];
        bool penalised = shortfall != 0 || model_lower(model, k) == model_upper(model, k);
        double stiffness =
            penalised ? r * integer_power(fabs(shortfall), r - 2) / self->schedule.mu : 0;
        self->multiplier[k] = stiffness * shortfall;
        self->diagonal[k] =
            k < n ? shift + (r - 1) * stiffness : 1 / larger((r - 1) * stiffness, 1e-40);
        worst = larger(worst, fabs(shortfall));
    }
    model_reduced_costs(model, self->v, self->multiplier + n, self->rhs);
    for (int j = 0; j < n; j++)
        self->rhs[j] = self->multiplier[j] - self->rhs[j];
    vector_copy(model->rows, self->multiplier + n, self->estimate);
    return worst;
}

static bool find_direction(ExteriorPenalty *self, Error *error) {
    int n = self->n;
    if (self->schedule.version == VERSION_STEEPEST_DESCENT) {
        vector_copy(n, self->rhs, self->move);
    } else {
        if (!newton_factor(&self->newton, self->diagonal, REGULARISATION, error))
            return false;
        newton_solve(&self->newton, self->rhs, self->move);
        newton_refine(&self->newton, self->rhs, (Weights){.each = self->weight}, self->move);
        vector_add(self->size - n, -1, self->move + n, self->estimate);
    }
    for (int i = n; i < self->size; i++)
        self->move[i] = sparse_dot(&self->newton.a_rows, i - n, self->move);
    return true;
}

static double step_length(ExteriorPenalty *self) {
    const Model *model = self->model;
    if (self->schedule.version == VERSION_UNIT_STEP)
        return 1;
    LineSearch search = {self->schedule.power, .hinge = self->hinge};
    for (int j = 0; j < self->n; j++) {
        double curved = sparse_dot(&model->h, j, self->move);
        search.slope += model->cost[j] * self->move[j] + curved * self->v[j];
        search.curvature += curved * self->move[j];
    }
    double weight = search.power / self->schedule.mu;
    for (int k = 0; k < self->size; k++) {
        line_search_add(&search, model_lower(model, k) - self->v[k], self->move[k], weight);
        line_search_add(&search, self->v[k] - model_upper(model, k), -self->move[k], weight);
    }
    return line_search_minimise(&search);
}

static Quantities quantities_of(const ExteriorPenalty *self, double objective) {
    Violations violations = {self->schedule.power};
    violations_add_all(&violations, self->model, self->v);
    return violations_logged(violations, objective, self->schedule.mu);
}

static Outcome descend(ExteriorPenalty *self, Run *run) {
    Schedule *schedule = &self->schedule;
    double least_mu = integer_power(LEAST_VIOLATION, schedule->power - 1);
    bool announced = false, steepest = schedule->version == VERSION_STEEPEST_DESCENT;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        schedule->mu = larger(least_mu, schedule->rho * schedule->mu);
        double step = 0;
        for (int k = 0; k < (steepest ? MAX_DESCENT_STEPS : 1); k++) {
            evaluate(self);
            if (!find_direction(self, run->error))
                return OUTCOME_FAILED;
            step = step_length(self);
            if (!isfinite(step) || !vector_is_finite(self->size, self->move))
                return OUTCOME_STALLED;
            vector_add(self->n, step, self->move, self->v);
        }
        bool accepted = run->offer(run, self->v, self->estimate);
        double violation = evaluate(self), objective = model_objective(self->model, self->v);
        bool stops = !announced && violation <= schedule->accuracy;
        announced |= stops;
        bool go_on = run->report(run, &(Iterate){.objective = objective,
                                                 .primal = violation,
                                                 .dual = vector_largest(self->n, self->rhs),
                                                 .gap = NAN,
                                                 .step = step,
                                                 .parameter = schedule->mu,
                                                 .event = stops ? PAPER_STOPS_HERE : NULL,
                                                 .x = self->v,
                                                 .factored = !steepest,
                                                 .own = quantities_of(self, objective)});
        if (accepted || !go_on)
            return accepted ? OUTCOME_ACCEPTED : OUTCOME_STOPPED;
        if (step == 0 && schedule->mu == least_mu)
            break;
    }
    return OUTCOME_STALLED;
}

Outcome penalty_paper(const Model *model, Run *run) {
    ExteriorPenalty self = {.model = model,
                            .n = model->cols,
                            .size = model->cols + model->rows,
                            .schedule = paper_schedule(run, VERSION_LINE_SEARCH),
                            .shift = setting(run, "tau", 1e-8)};
    double **vectors[] = {&self.v,    &self.multiplier, &self.estimate, &self.rhs,
                          &self.move, &self.diagonal,   &self.weight};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(&self.pool, double, self.size);
    self.hinge = NEW_UNSET(&self.pool, Hinge, 2 * self.size);
    Outcome outcome = self.pool.failed ? run_out_of_memory(run) : OUTCOME_FAILED;
    if (!self.pool.failed &&
        newton_analyse(&self.newton, &model->h, &model->a, (NewtonOptions){0}, run->error)) {
        vector_fill(self.size, 1e12, self.weight);
        if (run->start_x)
            vector_copy(self.n, run->start_x, self.v);
        outcome = descend(&self, run);
    }
    newton_free(&self.newton);
    pool_free(&self.pool);
    return outcome;
}
