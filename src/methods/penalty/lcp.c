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
} DenseLcp;

static bool set_up(DenseLcp *self, const Model *model) {
    Pool *pool = &self->pool;
    int n = model->cols;
    const double *start = self->run->start_x;
    self->m = (Matrix){n, n, NEW_UNSET(pool, double, dense_at(0, n, n))};
    self->minus_q = NEW_UNSET(pool, double, n);
    self->z = NEW_UNSET(pool, double, n);
    self->gain = NEW_UNSET(pool, double, n);
    self->is_free = NEW_UNSET(pool, bool, n);
    if (pool->failed)
        return out_of_memory(self->run->error);
    sparse_to_dense(&model->h, self->m.dense);
    for (int j = 0; j < n; j++) {
        self->minus_q[j] = -model->cost[j];
        self->is_free[j] = (start ? start[j] : self->minus_q[j]) > 0;
    }
    return block_create(&self->block, &self->m, self->m.dense, FACTOR_LDL, self->run->error);
}

/* Whether the gradient vanishes on the free variables. If the block is singular it need not, since
 * then only the shift bounds the step. */
static bool has_solved_block(const DenseLcp *self) {
    int n = self->m.cols;
    double allowed = self->run->tolerance * vector_largest(n, self->minus_q);
    for (int j = 0; j < n; j++)
        if (self->z[j] != 0 && !(fabs(self->gain[j]) <= allowed))
            return false;
    return true;
}

static Outcome take_unit_steps(DenseLcp *self) {
    UnitSteps steps = {.c = self->minus_q,
                       .x = self->z,
                       .gain = self->gain,
                       .is_free = self->is_free,
                       .most_setbacks = MOST_SETBACKS};
    Outcome outcome = block_take_unit_steps(&self->block, steps, self->run);
    if (outcome == OUTCOME_FAILED)
        return outcome;
    if (!has_solved_block(self))
        vector_fill(self->m.cols, 0, self->z);
    return finish_with(self->run, self->z, NULL, outcome);
}

Outcome penalty_lcp(const Model *model, Run *run) {
    if (!machine_can_hold(16.0 * model->cols * model->cols, "M and its factor", run->error))
        return OUTCOME_UNSUITED;
    DenseLcp self = {.run = run};
    Outcome outcome = set_up(&self, model) ? take_unit_steps(&self) : OUTCOME_FAILED;
    block_free(&self.block);
    pool_free(&self.pool);
    return outcome;
}
