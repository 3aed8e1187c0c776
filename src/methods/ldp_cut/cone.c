/* An nnls as a least-distance problem, by the duality of Lemma 3.2. The residual r = b - Ax of the
 * best fit is the point nearest to b with A'r <= 0, and x is minus the duals of those rows. */
#include "methods/ldp_cut/variants.h"

#include "linalg/dense.h"
#include "linalg/vector.h"
#include "model/nearest.h"
#include <stdlib.h>

typedef struct {
    Run *outer;
    FitBlock *block;
    const Model *polar;
} PolarFit;

/* Row j of the polar cone is column j of A. */
static int column_of_row(const void *state, int logged) {
    (void)state;
    return logged < 0 ? -logged : 0;
}

/* The objective |r|^2 / 2 - b'r is -|r|^2 / 2 on each face, since r is then orthogonal to b - r. */
static bool report(Run *run, const Iterate *iterate) {
    const PolarFit *self = run->dispatcher;
    Iterate shown = *iterate;
    shown.objective = sqrt(larger(0, -2 * iterate->objective));
    if (run->is_logged)
        quantities_rename(&shown.own, column_of_row, NULL);
    return self->outer->report(self->outer, &shown);
}

static bool offer(Run *run, const double *residual, const double *duals) {
    (void)residual;
    const PolarFit *self = run->dispatcher;
    int n = self->polar->rows;
    double *x = self->block->x + dense_at(0, self->block->current, n);
    for (int j = 0; j < n; j++)
        x[j] = larger(0, -duals[j]);
    return self->block->passes(self->outer, x);
}

/* The samples differ only in their costs, so each starts from the face of the one before. */
static bool solve(const void *prepared, FitBlock *block, Run *run) {
    Model polar = *(const Model *)prepared;
    int m = polar.cols;
    Pool pool = {0};
    MethodCache cache = {0};
    PolarFit self = {run, block, &polar};
    Run inner = *run;
    inner.report = report;
    inner.offer = offer;
    inner.offer_farkas = decline_farkas;
    inner.offer_direction = decline_direction;
    inner.dispatcher = &self;
    inner.cache = &cache;
    bool done = (polar.cost = NEW_UNSET(&pool, double, m)) != NULL || out_of_memory(run->error);
    for (int k = 0; done && k < block->count; k++) {
        block->current = k;
        for (int i = 0; i < m; i++)
            polar.cost[i] = -block->b[dense_at(i, k, m)];
        if (run->variant == VARIANT_PAPER)
            method_cache_clear(&cache);
        Outcome outcome = ldp_cut_solve(&polar, &inner);
        block->settled[k] = outcome == OUTCOME_ACCEPTED;
        done = outcome != OUTCOME_FAILED && outcome != OUTCOME_UNSUITED;
    }
    method_cache_clear(&cache);
    pool_free(&pool);
    return done;
}

static void release(void *polar) {
    model_free(polar);
    free(polar);
}

static void *prepare(const Cone *cone, int samples, Run *run) {
    (void)samples;
    Pool pool = {0};
    Sparse a, rows;
    Model *polar = calloc(1, sizeof *polar);
    const double *zeros = NEW(&pool, double, cone->a.cols);
    bool done = polar && zeros && matrix_as_sparse(&cone->a, &a, &pool) &&
                sparse_transpose(&rows, &a, &pool) && ldp_as_qp(&rows, zeros, polar);
    pool_free(&pool);
    if (done)
        return polar;
    if (polar)
        release(polar);
    out_of_memory(run->error);
    return NULL;
}

const ConeSolver ldp_cut_cone = {prepare, solve, release};
