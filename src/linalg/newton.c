#include "linalg/newton.h"

#include "linalg/vector.h"

static double definite_sign(const Newton *newton) {
    const Schur *schur = &newton->schur;
    int columns = 0;
    for (int k = 0; k < schur->kept_count; k++)
        columns += schur->kept[k] < newton->n;
    return columns == schur->kept_count ? 1 : columns == 0 ? -1 : 0;
}

bool newton_analyse(Newton *newton, const Sparse *h, const Sparse *a, NewtonOptions options,
                    Error *error) {
    Pool *pool = &newton->pool;
    int nodes = a->cols + a->rows;
    *newton = (Newton){.n = a->cols, .m = a->rows, .blocks = {h, a, &newton->a_rows}};
    if (!sparse_transpose(&newton->a_rows, a, pool))
        return out_of_memory(error);
    if (!form_choose(&newton->schur, newton->blocks, options.form, error) ||
        !ldl_analyse(&newton->ldl, &newton->schur.s, error))
        return false;
    newton->sign = definite_sign(newton);
    newton->ldl.drops_lost = newton->sign < 0;
    if (options.cholmod && newton->sign != 0 && newton->schur.kept_count > 0) {
        newton->cholesky = cholesky_analyse(&newton->schur.s, true, error);
        if (!newton->cholesky)
            return false;
    }
    newton->h_diagonal = NEW_UNSET(pool, double, newton->n);
    newton->diagonal = NEW_UNSET(pool, double, nodes);
    newton->reduced = NEW_UNSET(pool, double, newton->schur.kept_count);
    newton->residual = NEW_UNSET(pool, double, nodes);
    if (pool->failed)
        return out_of_memory(error);
    for (int j = 0; j < newton->n; j++)
        newton->h_diagonal[j] = sparse_diagonal(h, j);
    return true;
}

/* CHOLMOD stops at a pivot that rounding has made negative; ldl.c then takes over. */
static bool try_cholmod(Newton *newton, Error *error) {
    Sparse *s = &newton->schur.s;
    vector_scale(sparse_count(s), newton->sign, s->value);
    CholeskyResult result = cholesky_factor(newton->cholesky, s, 0, error);
    newton->in_cholesky = result == CHOLESKY_DONE;
    if (result == CHOLESKY_NOT_DEFINITE)
        vector_scale(sparse_count(s), newton->sign, s->value);
    return result != CHOLESKY_FAILED;
}

bool newton_factor(Newton *newton, const double *d, Regularisation least, Error *error) {
    if (newton->failed)
        return out_of_memory(error);
    int n = newton->n;
    newton->d = d;
    for (int j = 0; j < n; j++)
        newton->diagonal[j] = larger(newton->h_diagonal[j] + d[j], least.columns);
    for (int i = n; i < n + newton->m; i++)
        newton->diagonal[i] = -larger(d[i], least.rows);
    schur_assemble(&newton->schur, newton->diagonal);
    if (newton->cholesky && !try_cholmod(newton, error))
        return false;
    if (!newton->in_cholesky)
        ldl_factor(&newton->ldl, &newton->schur.s);
    return true;
}

void newton_solve(Newton *newton, const double *rhs, double *solution) {
    schur_reduce(&newton->schur, rhs, newton->reduced);
    if (newton->in_cholesky) {
        newton->failed |= !cholesky_solve(newton->cholesky, newton->reduced);
        vector_scale(newton->schur.kept_count, newton->sign, newton->reduced);
    } else {
        ldl_solve(&newton->ldl, newton->reduced);
    }
    schur_expand(&newton->schur, rhs, newton->reduced, solution);
}

static void multiply(const Newton *newton, const double *restrict x, double *restrict product) {
    int n = newton->n;
    const Sparse *rows = &newton->a_rows;
    for (int j = 0; j < n; j++)
        product[j] = newton->d[j] * x[j];
    sparse_add_transposed_product(newton->blocks.h, 1, x, product);
    for (int i = 0; i < newton->m; i++) {
        double v = x[n + i], sum = -newton->d[n + i] * v;
        for (int p = rows->start[i]; p < rows->start[i + 1]; p++) {
            sum += rows->value[p] * x[rows->index[p]];
            product[rows->index[p]] += rows->value[p] * v;
        }
        product[n + i] = sum;
    }
}

static bool reserve_step(Newton *newton, int step) {
    if (!newton->image[step] && !newton->failed) {
        newton->direction[step] = NEW_UNSET(&newton->pool, double, newton->n + newton->m);
        newton->image[step] = NEW_UNSET(&newton->pool, double, newton->n + newton->m);
        newton->failed = newton->pool.failed;
    }
    return !newton->failed;
}

/* Generalised conjugate residuals on the weighted equations, preconditioned by the factor. Plain
 * refinement crawls where regularisation or a replaced pivot has changed a few eigenvalues; a
 * Krylov method removes about one of those a step. */
Refinement newton_refine(Newton *newton, const double *rhs, const double *weight,
                         double *solution) {
    int size = newton->n + newton->m;
    double *residual = newton->residual;
    multiply(newton, solution, residual);
    for (int i = 0; i < size; i++)
        residual[i] = (rhs[i] - residual[i]) * weight[i];
    if (!vector_is_finite(size, residual))
        return (Refinement){0, INFINITY};
    Refinement done = {0, vector_largest(size, residual)};
    for (int slow = 0; done.error > 1 && done.steps < NEWTON_MAX_REFINEMENTS && slow < 2 &&
                       reserve_step(newton, done.steps);) {
        double *direction = newton->direction[done.steps], *image = newton->image[done.steps];
        for (int i = 0; i < size; i++)
            image[i] = residual[i] / weight[i];
        newton_solve(newton, image, direction);
        multiply(newton, direction, image);
        for (int i = 0; i < size; i++)
            image[i] *= weight[i];
        for (int k = 0; k < done.steps; k++) {
            double overlap = vector_dot(size, image, newton->image[k]);
            vector_add(size, -overlap, newton->image[k], image);
            vector_add(size, -overlap, newton->direction[k], direction);
        }
        double norm = vector_norm(size, image);
        if (!(norm > 0 && norm < INFINITY))
            break;
        vector_scale(size, 1 / norm, image);
        vector_scale(size, 1 / norm, direction);
        double length = vector_dot(size, image, residual);
        vector_add(size, length, direction, solution);
        vector_add(size, -length, image, residual);
        double error = vector_largest(size, residual);
        slow = error > 0.7 * done.error ? slow + 1 : 0;
        done = (Refinement){done.steps + 1, error};
    }
    return done;
}

int newton_dependent_rows(const Newton *newton, int *nodes) {
    int count = 0;
    for (int k = 0; newton->sign < 0 && !newton->in_cholesky && k < newton->schur.kept_count; k++)
        if (newton->ldl.survival[k] < 1e-11)
            nodes[count++] = newton->schur.kept[k];
    return count;
}

double newton_cost_ratio(const Newton *newton) {
    const Ldl *ldl = &newton->ldl;
    const Sparse *b = &newton->schur.b;
    double entries = (double)ldl->panel[ldl->panels].block, flops = 0, pairs = 0;
    for (int s = 0; s < ldl->panels; s++) {
        double middle = ldl->panel[s].height - 0.5 * ldl->panel[s].width;
        flops += ldl->panel[s].width * middle * middle;
    }
    for (int e = 0; e < b->cols; e++)
        pairs += 0.5 * sparse_length(b, e) * sparse_length(b, e);
    /* In nanoseconds, roughly; a solve includes the vector work that a method does around it. */
    double factor = 0.05 * flops + 5 * entries + 1.5 * pairs + 4.0 * sparse_count(b);
    double solve = 1.5 * entries + 2.5 * sparse_count(b) + 15.0 * (newton->n + newton->m) + 1;
    return factor / solve;
}

void newton_free(Newton *newton) {
    cholesky_free(newton->cholesky);
    ldl_free(&newton->ldl);
    schur_free(&newton->schur);
    pool_free(&newton->pool);
    *newton = (Newton){0};
}
