/* penalty for the nearest point as published: one descent step on
 *
 *     f(lambda, mu) = |q - Q lambda|^2 + sum of max(0, -lambda_j)^r / mu                       (2)
 *
 * for each cut in mu. Its constants assume the user's units, so the cone's scaling is undone. The
 * paper stops once lambda is nearly feasible, which proves nothing; this goes on until the checker
 * agrees. */
#include "methods/penalty/variants.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include "methods/penalty/line_search.h"
#include "methods/penalty/schedule.h"
#include "methods/penalty/violations.h"

/* The relative change of a sweep at which SOR stops. */
#define SOR_SETTLED 1e-10
/* Of the largest diagonal entry: added to tau where the Hessian is not definite in double
 * precision. */
#define LEAST_SHIFT 1e-12

enum { MAX_ITERATIONS = 500, SOLVER_SOR = 1 };

typedef struct {
    Pool pool;
    const Cone *cone;
    Run *run;
    int m, n;
    Schedule schedule;
    double *matrix, *gram, *point; /* Q, Q'Q and q */
    double largest_diagonal;       /* of Q'Q */
    double *lambda, *residual;
    double *descent;   /* minus the gradient */
    double *stiffness; /* the penalty's part of the Hessian */
    double *d, *image, *work, *packed;
    Hinge *hinge;
    int sweeps; /* of SOR, for the last direction */
} ConePenalty;

/* Sets (3), and returns the largest violation. */
static double evaluate(ConePenalty *self) {
    int m = self->m, n = self->n, r = self->schedule.power;
    vector_copy(m, self->point, self->residual);
    dense_apply(PLAIN, m, n, -1, self->matrix, m, self->lambda, 1, self->residual);
    dense_apply(TRANSPOSED, m, n, 2, self->matrix, m, self->residual, 0, self->descent);
    double worst = 0;
    for (int j = 0; j < n; j++) {
        double violation = larger(0, -self->lambda[j]);
        double factor = violation > 0 ? r * integer_power(violation, r - 2) / self->schedule.mu : 0;
        self->descent[j] += factor * violation;
        self->stiffness[j] = (r - 1) * factor;
        worst = larger(worst, violation);
    }
    return worst;
}

/* The paper found about sqrt(n) sweeps enough; by default these go on until d stops changing. */
static void solve_by_sor(ConePenalty *self, double shift) {
    int n = self->n;
    double omega = setting(self->run, "omega", 1.3), change = INFINITY;
    vector_fill(n, 0, self->d);
    int most = (int)setting(self->run, "sweeps", 100 + 20 * floor(sqrt(n)));
    for (self->sweeps = 0; self->sweeps < most && change > SOR_SETTLED * vector_largest(n, self->d);
         self->sweeps++) {
        change = 0;
        for (int j = 0; j < n; j++) {
            const double *row = self->gram + dense_at(0, j, n);
            double own = self->stiffness[j] + shift, diagonal = 2 * row[j] + own;
            double move =
                diagonal > 0
                    ? omega *
                          (self->descent[j] - 2 * vector_dot(n, row, self->d) - own * self->d[j]) /
                          diagonal
                    : 0;
            self->d[j] += move;
            change = larger(change, fabs(move));
        }
    }
}

static bool solve_by_cholesky(ConePenalty *self, double shift) {
    int n = self->n;
    for (size_t k = 0; k < dense_at(0, n, n); k++)
        self->work[k] = 2 * self->gram[k];
    for (int j = 0; j < n; j++)
        self->work[dense_at(j, j, n)] += self->stiffness[j] + shift;
    if (!dense_cholesky(n, self->work, n))
        return false;
    vector_copy(n, self->descent, self->d);
    dense_solve_lower(PLAIN, n, self->work, n, self->d);
    dense_solve_lower(TRANSPOSED, n, self->work, n, self->d);
    return true;
}

/* System (5), or (14) where the cone is not simplicial. */
static bool find_direction(ConePenalty *self) {
    double shift = setting(self->run, "tau", self->n > self->m ? 1e-8 : 0);
    if (self->schedule.version == VERSION_STEEPEST_DESCENT)
        vector_copy(self->n, self->descent, self->d);
    else if (setting(self->run, "solver", 0) == SOLVER_SOR)
        solve_by_sor(self, shift);
    else
        return solve_by_cholesky(self, shift) ||
               solve_by_cholesky(self, shift + LEAST_SHIFT * self->largest_diagonal);
    return true;
}

static double step_length(ConePenalty *self) {
    if (self->schedule.version == VERSION_UNIT_STEP)
        return 1;
    int m = self->m;
    dense_apply(PLAIN, m, self->n, 1, self->matrix, m, self->d, 0, self->image);
    LineSearch search = {self->schedule.power, -2 * vector_dot(m, self->residual, self->image),
                         2 * vector_dot(m, self->image, self->image), self->hinge, 0};
    for (int j = 0; j < self->n; j++)
        line_search_add(&search, -self->lambda[j], self->d[j], search.power / self->schedule.mu);
    return line_search_minimise(&search);
}

/* Projects q on the span of the columns with a positive lambda, or of all, and leaves the shortest
 * weights in `weights`. */
static bool project(ConePenalty *self, bool on_all, double *weights) {
    int m = self->m, count = 0;
    for (int j = 0; j < self->n; j++)
        if (on_all || self->lambda[j] > 0)
            matrix_get_column(&self->cone->a, j, self->work + dense_at(0, count++, m));
    vector_copy(m, self->point, self->packed);
    if (!dense_least_squares(m, count, self->work, self->packed))
        return false;
    for (int j = 0, k = 0; j < self->n; j++)
        weights[j] = on_all || self->lambda[j] > 0 ? self->packed[k++] * self->cone->scale[j] : 0;
    return true;
}

/* Makes these weights, without their negative parts, the sample's answer. */
static double *store(const ConePenalty *self, FitBlock *block, const double *weights) {
    double *x = block->x + dense_at(0, block->current, self->n);
    for (int j = 0; j < self->n; j++)
        x[j] = larger(weights[j], 0) * block->unit[block->current] / self->cone->scale[j];
    return x;
}

static bool passes(const ConePenalty *self, FitBlock *block, const double *weights) {
    return block->passes(self->run, store(self, block, weights));
}

/* The distance from q of the point that these weights give without their negative parts. */
static double feasible_distance(ConePenalty *self, const double *weights) {
    vector_copy(self->m, self->point, self->image);
    for (int j = 0; j < self->n; j++)
        if (weights[j] > 0)
            vector_add(self->m, -weights[j], self->matrix + dense_at(0, j, self->m), self->image);
    return vector_norm(self->m, self->image);
}

static Quantities quantities_of(const ConePenalty *self) {
    Violations violations = {self->schedule.power};
    for (int j = 0; j < self->n; j++)
        violations_add(&violations, -self->lambda[j]);
    Quantities own = violations_logged(
        violations, vector_dot(self->m, self->residual, self->residual), self->schedule.mu);
    if (setting(self->run, "solver", 0) == SOLVER_SOR)
        quantities_add(&own, LOG_SWEEPS, self->sweeps);
    return own;
}

static Outcome descend(ConePenalty *self, FitBlock *block) {
    Run *run = self->run;
    Schedule *schedule = &self->schedule;
    *schedule = paper_schedule(run, VERSION_UNIT_STEP);
    bool announced = false, steepest = schedule->version == VERSION_STEEPEST_DESCENT;
    if (!project(self, true, self->lambda))
        return run_out_of_memory(run);
    if (passes(self, block, self->lambda))
        return OUTCOME_ACCEPTED;
    for (int iteration = 0; iteration < MAX_ITERATIONS && schedule->mu > 1e-100; iteration++) {
        schedule->mu *= schedule->rho;
        double step = 0;
        for (int k = 0; k < (steepest ? MAX_DESCENT_STEPS : 1); k++) {
            evaluate(self);
            if (!find_direction(self) || !isfinite(step = step_length(self)) ||
                !vector_is_finite(self->n, self->d))
                return OUTCOME_STALLED;
            vector_add(self->n, step, self->d, self->lambda);
        }
        double violation = evaluate(self),
               distance = vector_norm(self->m, self->residual) * block->unit[block->current];
        bool stops = !announced && violation <= schedule->accuracy,
             projects = violation <= setting(run, "project", schedule->accuracy);
        announced |= stops;
        bool go_on = run->report(run, &(Iterate){.objective = distance,
                                                 .primal = violation,
                                                 .dual = vector_largest(self->n, self->descent),
                                                 .gap = NAN,
                                                 .step = step,
                                                 .parameter = schedule->mu,
                                                 .event = stops ? PAPER_STOPS_HERE : NULL,
                                                 .factored = !steepest,
                                                 .own = quantities_of(self)});
        if (projects && !project(self, false, self->d))
            return run_out_of_memory(run);
        if (passes(self, block, projects ? self->d : self->lambda))
            return OUTCOME_ACCEPTED;
        /* A projection on the wrong face may be far worse than the iterate. */
        if (projects && feasible_distance(self, self->lambda) < feasible_distance(self, self->d))
            store(self, block, self->lambda);
        if (!go_on)
            return OUTCOME_STOPPED;
    }
    return OUTCOME_STALLED;
}

static bool set_up(ConePenalty *self) {
    Pool *pool = &self->pool;
    int m = self->m, n = self->n, longer = larger_int(m, n);
    self->matrix = NEW_UNSET(pool, double, dense_at(0, n, m));
    self->gram = NEW_UNSET(pool, double, dense_at(0, n, n));
    self->work = NEW_UNSET(pool, double, dense_at(0, n, longer));
    self->hinge = NEW_UNSET(pool, Hinge, n);
    double **vectors[] = {&self->point,     &self->lambda, &self->residual, &self->descent,
                          &self->stiffness, &self->d,      &self->image,    &self->packed};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(pool, double, longer);
    if (pool->failed)
        return false;
    for (int j = 0; j < n; j++) {
        matrix_get_column(&self->cone->a, j, self->matrix + dense_at(0, j, m));
        vector_scale(m, 1 / self->cone->scale[j], self->matrix + dense_at(0, j, m));
    }
    dense_gram(m, n, self->matrix, self->gram);
    for (int j = 0; j < n; j++)
        self->largest_diagonal = larger(self->largest_diagonal, self->gram[dense_at(j, j, n)]);
    return true;
}

static bool solve(const void *prepared, FitBlock *block, Run *run) {
    const Cone *cone = prepared;
    ConePenalty self = {.cone = cone, .run = run, .m = cone->a.rows, .n = cone->a.cols};
    bool done = set_up(&self) || out_of_memory(run->error);
    for (int k = 0; done && k < block->count; k++) {
        block->current = k;
        vector_copy(self.m, block->b + dense_at(0, k, self.m), self.point);
        vector_scale(self.m, 1 / block->unit[k], self.point);
        Outcome outcome = descend(&self, block);
        block->settled[k] = outcome == OUTCOME_ACCEPTED;
        done = outcome != OUTCOME_FAILED;
    }
    pool_free(&self.pool);
    return done;
}

/* Nothing is shared between samples but the cone itself. */
static void *prepare(const Cone *cone, int samples, Run *run) {
    (void)samples;
    double bytes = 24.0 * cone->a.cols * larger_int(cone->a.rows, cone->a.cols);
    return machine_can_hold(bytes, "the paper variant, unlike the tuned, is dense and", run->error)
               ? (void *)cone
               : NULL;
}

static void release(void *prepared) {
    (void)prepared;
}

const ConeSolver penalty_cone_paper = {prepare, solve, release};
