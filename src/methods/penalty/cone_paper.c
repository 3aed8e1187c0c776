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
} Solver;

/* Sets (3), and returns the largest violation. */
static double evaluate(Solver *solver) {
    int m = solver->m, n = solver->n, r = solver->schedule.power;
    vector_copy(m, solver->point, solver->residual);
    dense_apply(PLAIN, m, n, -1, solver->matrix, m, solver->lambda, 1, solver->residual);
    dense_apply(TRANSPOSED, m, n, 2, solver->matrix, m, solver->residual, 0, solver->descent);
    double worst = 0;
    for (int j = 0; j < n; j++) {
        double violation = larger(0, -solver->lambda[j]);
        double factor =
            violation > 0 ? r * integer_power(violation, r - 2) / solver->schedule.mu : 0;
        solver->descent[j] += factor * violation;
        solver->stiffness[j] = (r - 1) * factor;
        worst = larger(worst, violation);
    }
    return worst;
}

/* The paper found about sqrt(n) sweeps enough; these go on until d stops changing. */
static void solve_by_sor(Solver *solver, double shift) {
    int n = solver->n;
    double omega = setting(solver->run, "omega", 1.3), change = INFINITY;
    vector_fill(n, 0, solver->d);
    for (int sweep = 0;
         sweep < 100 + 20 * (int)sqrt(n) && change > SOR_SETTLED * vector_largest(n, solver->d);
         sweep++) {
        change = 0;
        for (int j = 0; j < n; j++) {
            const double *row = solver->gram + dense_at(0, j, n);
            double own = solver->stiffness[j] + shift, diagonal = 2 * row[j] + own;
            double move = diagonal > 0
                              ? omega *
                                    (solver->descent[j] - 2 * vector_dot(n, row, solver->d) -
                                     own * solver->d[j]) /
                                    diagonal
                              : 0;
            solver->d[j] += move;
            change = larger(change, fabs(move));
        }
    }
}

static bool solve_by_cholesky(Solver *solver, double shift) {
    int n = solver->n;
    for (size_t k = 0; k < dense_at(0, n, n); k++)
        solver->work[k] = 2 * solver->gram[k];
    for (int j = 0; j < n; j++)
        solver->work[dense_at(j, j, n)] += solver->stiffness[j] + shift;
    if (!dense_cholesky(n, solver->work, n))
        return false;
    vector_copy(n, solver->descent, solver->d);
    dense_solve_lower(PLAIN, n, solver->work, n, solver->d);
    dense_solve_lower(TRANSPOSED, n, solver->work, n, solver->d);
    return true;
}

/* System (5), or (14) where the cone is not simplicial. */
static bool find_direction(Solver *solver) {
    double shift = setting(solver->run, "tau", solver->n > solver->m ? 1e-8 : 0);
    if (solver->schedule.version == VERSION_STEEPEST_DESCENT)
        vector_copy(solver->n, solver->descent, solver->d);
    else if (setting(solver->run, "solver", 0) == SOLVER_SOR)
        solve_by_sor(solver, shift);
    else
        return solve_by_cholesky(solver, shift) ||
               solve_by_cholesky(solver, shift + LEAST_SHIFT * solver->largest_diagonal);
    return true;
}

static double step_length(Solver *solver) {
    if (solver->schedule.version == VERSION_UNIT_STEP)
        return 1;
    int m = solver->m;
    dense_apply(PLAIN, m, solver->n, 1, solver->matrix, m, solver->d, 0, solver->image);
    LineSearch search = {solver->schedule.power,
                         -2 * vector_dot(m, solver->residual, solver->image),
                         2 * vector_dot(m, solver->image, solver->image), solver->hinge, 0};
    for (int j = 0; j < solver->n; j++)
        line_search_add(&search, -solver->lambda[j], solver->d[j],
                        search.power / solver->schedule.mu);
    return line_search_minimise(&search);
}

/* Projects q on the span of the columns with a positive lambda, or of all, and leaves the shortest
 * weights in `weights`. */
static bool project(Solver *solver, bool on_all, double *weights) {
    int m = solver->m, count = 0;
    for (int j = 0; j < solver->n; j++)
        if (on_all || solver->lambda[j] > 0)
            matrix_get_column(&solver->cone->a, j, solver->work + dense_at(0, count++, m));
    vector_copy(m, solver->point, solver->packed);
    if (!dense_least_squares(m, count, solver->work, solver->packed))
        return false;
    for (int j = 0, k = 0; j < solver->n; j++)
        weights[j] =
            on_all || solver->lambda[j] > 0 ? solver->packed[k++] * solver->cone->scale[j] : 0;
    return true;
}

static bool passes(const Solver *solver, FitBlock *block, const double *weights) {
    double *x = block->x + dense_at(0, block->current, solver->n);
    for (int j = 0; j < solver->n; j++)
        x[j] = larger(weights[j], 0) * block->unit[block->current] / solver->cone->scale[j];
    return block->passes(solver->run, x);
}

static Outcome descend(Solver *solver, FitBlock *block) {
    Run *run = solver->run;
    Schedule *schedule = &solver->schedule;
    *schedule = paper_schedule(run, VERSION_UNIT_STEP);
    bool announced = false, steepest = schedule->version == VERSION_STEEPEST_DESCENT;
    if (!project(solver, true, solver->lambda))
        return run_out_of_memory(run);
    if (passes(solver, block, solver->lambda))
        return OUTCOME_ACCEPTED;
    for (int iteration = 0; iteration < MAX_ITERATIONS && schedule->mu > 1e-100; iteration++) {
        schedule->mu *= schedule->rho;
        double step = 0;
        for (int k = 0; k < (steepest ? MAX_DESCENT_STEPS : 1); k++) {
            evaluate(solver);
            if (!find_direction(solver) || !isfinite(step = step_length(solver)) ||
                !vector_is_finite(solver->n, solver->d))
                return OUTCOME_STALLED;
            vector_add(solver->n, step, solver->d, solver->lambda);
        }
        double violation = evaluate(solver),
               distance = vector_norm(solver->m, solver->residual) * block->unit[block->current];
        bool stops = !announced && violation <= schedule->accuracy,
             projects = violation <= setting(run, "project", schedule->accuracy);
        announced |= stops;
        bool go_on = run->report(run, &(Iterate){.objective = distance,
                                                 .primal = violation,
                                                 .dual = vector_largest(solver->n, solver->descent),
                                                 .gap = NAN,
                                                 .step = step,
                                                 .parameter = schedule->mu,
                                                 .event = stops ? PAPER_STOPS_HERE : NULL,
                                                 .factored = !steepest});
        if (projects && !project(solver, false, solver->d))
            return run_out_of_memory(run);
        if (passes(solver, block, projects ? solver->d : solver->lambda))
            return OUTCOME_ACCEPTED;
        if (!go_on)
            return OUTCOME_STOPPED;
    }
    return OUTCOME_STALLED;
}

static bool set_up(Solver *solver) {
    Pool *pool = &solver->pool;
    int m = solver->m, n = solver->n, longer = larger_int(m, n);
    solver->matrix = NEW_UNSET(pool, double, dense_at(0, n, m));
    solver->gram = NEW_UNSET(pool, double, dense_at(0, n, n));
    solver->work = NEW_UNSET(pool, double, dense_at(0, n, longer));
    solver->hinge = NEW_UNSET(pool, Hinge, n);
    double **vectors[] = {&solver->point,     &solver->lambda, &solver->residual, &solver->descent,
                          &solver->stiffness, &solver->d,      &solver->image,    &solver->packed};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(pool, double, longer);
    if (pool->failed)
        return false;
    for (int j = 0; j < n; j++) {
        matrix_get_column(&solver->cone->a, j, solver->matrix + dense_at(0, j, m));
        vector_scale(m, 1 / solver->cone->scale[j], solver->matrix + dense_at(0, j, m));
    }
    dense_gram(m, n, solver->matrix, solver->gram);
    for (int j = 0; j < n; j++)
        solver->largest_diagonal =
            larger(solver->largest_diagonal, solver->gram[dense_at(j, j, n)]);
    return true;
}

static bool solve(const void *prepared, FitBlock *block, Run *run) {
    const Cone *cone = prepared;
    Solver solver = {.cone = cone, .run = run, .m = cone->a.rows, .n = cone->a.cols};
    bool done = set_up(&solver) || out_of_memory(run->error);
    for (int k = 0; done && k < block->count; k++) {
        block->current = k;
        vector_copy(solver.m, block->b + dense_at(0, k, solver.m), solver.point);
        vector_scale(solver.m, 1 / block->unit[k], solver.point);
        Outcome outcome = descend(&solver, block);
        block->settled[k] = outcome == OUTCOME_ACCEPTED;
        done = outcome != OUTCOME_FAILED;
    }
    pool_free(&solver.pool);
    return done;
}

/* Nothing is shared between right-hand sides but the cone itself. */
static void *prepare(const Cone *cone, int sides, Run *run) {
    (void)sides;
    double bytes = 24.0 * cone->a.cols * larger_int(cone->a.rows, cone->a.cols);
    return machine_can_hold(bytes, "the paper variant, unlike the tuned, is dense and", run->error)
               ? (void *)cone
               : NULL;
}

static void release(void *prepared) {
    (void)prepared;
}

const ConeSolver penalty_cone_paper = {prepare, solve, release};
