/* Tuned penalty for a dense lcp. M is what A'A is to an nnls, so Version 1 takes the same unit
 * steps, each with one factor of the block of M on the free variables. */
#include "methods/penalty/variants.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include "methods/penalty/block.h"

enum { MOST_SETBACKS = 3 };

typedef struct {
    Pool pool;
    Run *run;
    Matrix m;
    Block block;
    double *minus_q, *z, *gain; /* the gain is -(Mz + q) */
    bool *is_free;
} Solver;

static bool set_up(Solver *solver, const Model *model) {
    Pool *pool = &solver->pool;
    int n = model->cols;
    const double *start = solver->run->start_x;
    solver->m = (Matrix){n, n, NEW_UNSET(pool, double, dense_at(0, n, n))};
    solver->minus_q = NEW_UNSET(pool, double, n);
    solver->z = NEW_UNSET(pool, double, n);
    solver->gain = NEW_UNSET(pool, double, n);
    solver->is_free = NEW_UNSET(pool, bool, n);
    if (pool->failed)
        return out_of_memory(solver->run->error);
    sparse_to_dense(&model->h, solver->m.dense);
    for (int j = 0; j < n; j++) {
        solver->minus_q[j] = -model->cost[j];
        solver->is_free[j] = (start ? start[j] : solver->minus_q[j]) > 0;
    }
    return block_create(&solver->block, &solver->m, solver->m.dense, FACTOR_LDL,
                        solver->run->error);
}

/* In a singular block only the shift bounds the step, and the gains that it leaves are large. */
static bool has_solved_block(const Solver *solver) {
    int n = solver->m.cols;
    double allowed = solver->run->tolerance * vector_largest(n, solver->minus_q);
    for (int j = 0; j < n; j++)
        if (solver->z[j] != 0 && !(fabs(solver->gain[j]) <= allowed))
            return false;
    return true;
}

/* Goes on while fewer and fewer variables change sides. */
static Outcome take_unit_steps(Solver *solver) {
    Run *run = solver->run;
    int n = solver->m.cols, fewest = n + 1;
    Outcome outcome = OUTCOME_STALLED;
    for (int setbacks = 0; setbacks <= MOST_SETBACKS && fewest > 0 && outcome != OUTCOME_STOPPED;) {
        Iterate iterate = {.gap = NAN, .step = 1, .parameter = NAN};
        if (!block_factor(&solver->block, solver->is_free, &iterate.factored, run->error))
            return OUTCOME_FAILED;
        block_solve(&solver->block, solver->minus_q, solver->z);
        vector_copy(n, solver->minus_q, solver->gain);
        matrix_add_product(&solver->m, -1, 1, solver->z, solver->gain);
        double noise = NOISE * (vector_norm(n, solver->minus_q) + vector_norm(n, solver->z));
        int changes =
            exchange_columns(n, solver->z, solver->gain, noise, solver->is_free, &iterate);
        setbacks += changes > 0.9 * fewest;
        fewest = smaller_int(fewest, changes);
        iterate.objective = -0.5 * vector_dot(n, solver->minus_q, solver->z);
        if (!run->report(run, &iterate))
            outcome = OUTCOME_STOPPED;
    }
    if (!has_solved_block(solver))
        vector_fill(n, 0, solver->z);
    return finish_with(run, solver->z, NULL, outcome);
}

Outcome penalty_lcp(const Model *model, Run *run) {
    if (!machine_can_hold(16.0 * model->cols * model->cols, "M and its factor", run->error))
        return OUTCOME_UNSUITED;
    Solver solver = {.run = run};
    Outcome outcome = set_up(&solver, model) ? take_unit_steps(&solver) : OUTCOME_FAILED;
    block_free(&solver.block);
    pool_free(&solver.pool);
    return outcome;
}
