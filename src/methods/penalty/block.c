#include "methods/penalty/block.h"

#include "linalg/dense.h"
#include "linalg/vector.h"
#include "methods/penalty/violations.h"

/* tau, for columns of length near 1: just above the rounding in A'A, and raised if that is not
 * enough. */
#define LEAST_SHIFT 1e-14

bool block_create(Block *block, const Matrix *a, const double *gram, Factoriser factoriser,
                  Error *error) {
    Pool *pool = &block->pool;
    int n = a->cols;
    *block = (Block){.a = a, .gram = gram};
    block->is_free = NEW(pool, bool, n);
    if (a->dense) {
        block->free_columns = NEW_UNSET(pool, int, n);
        block->packed = NEW_UNSET(pool, double, n);
        return (!pool->failed && (gram || products_create(&block->products, a))) ||
               out_of_memory(error);
    }
    block->diagonal = NEW_UNSET(pool, double, n + a->rows);
    block->rhs = NEW(pool, double, n + a->rows);
    block->solution = NEW_UNSET(pool, double, n + a->rows);
    if (!sparse_create(&block->no_h, n, n, 0, pool))
        return out_of_memory(error);
    vector_fill(a->rows, 1, block->diagonal + n);
    return newton_analyse(&block->newton, &block->no_h, &a->sparse,
                          (NewtonOptions){FORM_ROWS, factoriser}, error);
}

static void fill_dense(Block *block, double shift) {
    int size = block->size, n = block->a->cols;
    const int *member = block->free_columns;
    for (int k = 0; k < size; k++) {
        double *column = block->factor + dense_at(0, k, size);
        for (int i = k; i < size; i++)
            column[i] = block->gram ? block->gram[dense_at(member[i], member[k], n)]
                                    : products_get(&block->products, member[i], member[k]);
        column[k] += shift;
    }
}

static bool factor_dense(Block *block, Error *error) {
    block->size = 0;
    for (int j = 0; j < block->a->cols; j++)
        if (block->is_free[j])
            block->free_columns[block->size++] = j;
    if (!RESERVE(&block->pool, block->factor, block->factor_capacity,
                 dense_at(0, block->size, block->size)) ||
        (!block->gram && !products_include(&block->products, block->size, block->free_columns)))
        return out_of_memory(error);
    double shift = LEAST_SHIFT;
    for (fill_dense(block, shift);
         !dense_cholesky(block->size, block->factor, block->size) && shift < 1;)
        fill_dense(block, shift *= 100);
    return true;
}

bool block_factor(Block *block, const bool *is_free, bool *fresh, Error *error) {
    int n = block->a->cols;
    *fresh = !block->has_factor || memcmp(is_free, block->is_free, (size_t)n * sizeof(bool)) != 0;
    if (!*fresh)
        return true;
    memcpy(block->is_free, is_free, (size_t)n * sizeof(bool));
    block->has_factor = true;
    if (block->a->dense)
        return factor_dense(block, error);
    for (int j = 0; j < n; j++)
        block->diagonal[j] = is_free[j] ? LEAST_SHIFT : 1e40;
    return newton_factor(&block->newton, block->diagonal,
                         (Regularisation){block->newton.sign > 0 ? 0 : 1e-10, 0}, error);
}

void block_solve(Block *block, const double *g, double *d) {
    int n = block->a->cols;
    if (!block->a->dense) {
        vector_copy(n, g, block->rhs);
        newton_solve(&block->newton, block->rhs, block->solution);
        for (int j = 0; j < n; j++)
            d[j] = block->is_free[j] ? block->solution[j] : 0;
        return;
    }
    for (int k = 0; k < block->size; k++)
        block->packed[k] = g[block->free_columns[k]];
    dense_solve_lower(PLAIN, block->size, block->factor, block->size, block->packed);
    dense_solve_lower(TRANSPOSED, block->size, block->factor, block->size, block->packed);
    vector_fill(n, 0, d);
    for (int k = 0; k < block->size; k++)
        d[block->free_columns[k]] = block->packed[k];
}

void block_free(Block *block) {
    newton_free(&block->newton);
    pool_free(&block->products.pool);
    pool_free(&block->pool);
}

/* Returns how many columns it exchanged, and notes the violations. */
static int exchange_columns(int n, const double *x, const double *gain, double noise, bool *is_free,
                            Iterate *iterate) {
    int changes = 0;
    for (int j = 0; j < n; j++) {
        bool was_free = is_free[j];
        is_free[j] = was_free ? x[j] > 0 : gain[j] > noise;
        changes += is_free[j] != was_free;
        iterate->primal = larger(iterate->primal, -x[j]);
        iterate->dual = larger(iterate->dual, gain[j]);
    }
    return changes;
}

static void find_gains(const Block *block, UnitSteps steps) {
    int n = block->a->cols;
    if (block->gram || !steps.b) {
        vector_copy(n, steps.c, steps.gain);
        matrix_add_product(&(Matrix){n, n, (double *)block->gram}, -1, 1, steps.x, steps.gain);
    } else {
        vector_copy(block->a->rows, steps.b, steps.residual);
        matrix_add_product(block->a, -1, 1, steps.x, steps.residual);
        matrix_transposed_product(block->a, 1, 1, steps.residual, steps.gain);
    }
}

Outcome block_take_unit_steps(Block *block, UnitSteps steps, Run *run) {
    int n = block->a->cols, fewest = n + 1;
    double length = vector_norm(block->a->rows, steps.b ? steps.b : steps.c);
    for (int setbacks = 0; setbacks <= steps.most_setbacks && fewest > 0;) {
        Iterate iterate = {.gap = NAN, .step = 1, .parameter = steps.b ? 0 : NAN};
        if (!block_factor(block, steps.is_free, &iterate.factored, run->error))
            return OUTCOME_FAILED;
        block_solve(block, steps.c, steps.x);
        find_gains(block, steps);
        double noise = NOISE * (length + vector_norm(n, steps.x));
        int changes = exchange_columns(n, steps.x, steps.gain, noise, steps.is_free, &iterate);
        setbacks += changes > 0.9 * fewest;
        fewest = smaller_int(fewest, changes);
        double gained = vector_dot(n, steps.c, steps.x);
        iterate.objective = steps.b ? sqrt(larger(0, length * length - gained)) : -gained / 2;
        if (run->is_logged) {
            Violations violations = {2};
            for (int j = 0; j < n; j++)
                violations_add(&violations, -steps.x[j]);
            double merit = steps.b ? iterate.objective * iterate.objective : iterate.objective;
            iterate.own = violations_logged(violations, merit, 0);
        }
        if (!run->report(run, &iterate))
            return OUTCOME_STOPPED;
    }
    return OUTCOME_STALLED;
}
