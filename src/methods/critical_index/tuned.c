/* Tuned critical-index for nnls. One Gram matrix serves all samples, and each starts from
 * the face of its neighbour if the two are alike. Where inner products leave the answer in doubt,
 * the search goes on with an orthogonal factor. */
#include "methods/critical_index/variants.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include "methods/critical_index/bounded.h"
#include "methods/critical_index/gram_search.h"
#include "methods/critical_index/steps.h"
#include <stdlib.h>

/* With a smaller pivot, inner products will leave most answers in doubt. */
#define ILL_CONDITIONED 1e-4

/* If the cosine between two samples is above this, the face of one is a good start for the
 * other. */
#define ALIKE 0.9

typedef struct {
    Pool pool;
    const Cone *cone;
    int m, n;
    const double *a;
    double *gram;     /* or NULL */
    double *qr, *tau; /* of a tall, ill-conditioned A; then `a` is its n x n R */
} Shared;

static void release(void *prepared) {
    Shared *shared = prepared;
    pool_free(&shared->pool);
    free(shared);
}

static bool is_ill_conditioned(Shared *shared) {
    int n = shared->n;
    double *factor = COPY(&shared->pool, shared->gram, dense_at(0, n, n));
    bool ill = factor && !dense_cholesky(n, factor, n);
    for (int j = 0; factor && j < n; j++)
        ill |= factor[dense_at(j, j, n)] < ILL_CONDITIONED;
    pool_release(&shared->pool, factor);
    return ill;
}

/* |Ax - b| differs from |Rx - Q'b| by a constant, so one QR makes every orthogonal search short. */
static bool compress(Shared *shared) {
    int m = shared->m, n = shared->n;
    shared->qr = COPY(&shared->pool, shared->a, dense_at(0, n, m));
    shared->tau = NEW_UNSET(&shared->pool, double, n);
    double *r = NEW(&shared->pool, double, dense_at(0, n, n));
    if (shared->pool.failed || !dense_qr(m, n, shared->qr, shared->tau))
        return false;
    for (int j = 0; j < n; j++)
        vector_copy(j + 1, shared->qr + dense_at(0, j, m), r + dense_at(0, j, n));
    shared->a = r;
    return true;
}

static void *prepare(const Cone *cone, int samples, Run *run) {
    int m = cone->a.rows, n = cone->a.cols;
    /* The Gram matrix costs as much as n / 20 passes over A, and a search makes about min(m, n)
     * / 2. */
    bool with_gram =
        setting(run, "face", 0) == 0 && n <= 10.0 * smaller_int(m, n) * samples && n <= 12000;
    double bytes = face_bytes(m, smaller_int(m, n)) + (cone->a.dense ? 0 : 8.0 * m * n) +
                   (with_gram ? 8.0 * n * n : 0);
    if (!machine_can_hold(bytes, "critical-index, unlike penalty, is dense and", run->error))
        return NULL;
    Shared *shared = calloc(1, sizeof *shared);
    if (shared) {
        *shared = (Shared){.cone = cone, .m = m, .n = n};
        shared->a = matrix_as_dense(&cone->a, &shared->pool);
        shared->gram = with_gram ? NEW_UNSET(&shared->pool, double, dense_at(0, n, n)) : NULL;
        if (shared->gram && shared->a)
            dense_gram(m, n, shared->a, shared->gram);
        bool worth_qr = !shared->pool.failed && m >= 2 * n && samples >= 8 &&
                        (!with_gram || is_ill_conditioned(shared));
        if (!shared->pool.failed && (!worth_qr || compress(shared)))
            return shared;
        release(shared);
    }
    out_of_memory(run->error);
    return NULL;
}

typedef struct {
    Pool pool;
    const Shared *shared;
    Run *run;
    int height;      /* of shared->a */
    const double *b; /* the block's, compressed if A is */
    double *c;       /* A'b for the block */
    double outside;  /* the squared length that compression took from the current b */
    GramSearch gram;
    Face face; /* made when first needed */
    double *gain;
} Worker;

static bool watch(void *watcher, const Face *face, FaceStep step) {
    const Worker *worker = watcher;
    double distance =
        sqrt(worker->outside + vector_dot(face->dimension, face->residual, face->residual));
    return report_face_step(
        worker->run, face, step, -1,
        (Iterate){.objective = distance, .parameter = NAN, .event = "orthogonal"});
}

/* Goes on from x. False when memory runs out. */
static bool search_orthogonally(Worker *worker, const double *b, double *x, bool *settled) {
    const Shared *shared = worker->shared;
    Face *face = &worker->face;
    int n = shared->n, height = worker->height;
    if (!face->r && !face_create(face, height, smaller_int(height, n)))
        return false;
    worker->outside = vector_dot(shared->m - height, b + height, b + height);
    face_aim(face, 0, b);
    for (int j = 0; j < n; j++)
        if (x[j] > 0 && face_probe(face, shared->a + dense_at(0, j, height)) > CLEARLY_INDEPENDENT)
            face_admit(face, (Member){j, false}, 0, x[j]);
    *settled = face_search(face, shared->a, n, worker->gain, watch, worker) == SEARCH_DONE;
    vector_fill(n, 0, x);
    for (int k = 0; k < face->size; k++)
        x[face->member[k].id] = face->weight[k];
    return true;
}

static bool solve_sample(Worker *worker, FitBlock *block, int k) {
    int m = worker->shared->m, n = worker->shared->n;
    const double *b = worker->b + dense_at(0, k, m);
    double *x = block->x + dense_at(0, k, n), squared = vector_dot(m, b, b);
    block->current = k;
    if (worker->shared->gram) {
        bool alike =
            k > 0 && vector_dot(m, b, b - m) > ALIKE * sqrt(squared * worker->gram.squared_length);
        if (alike) /* any feasible weights would do, but these are nearer */
            vector_scale(worker->gram.face.size, sqrt(squared / worker->gram.squared_length),
                         worker->gram.face.weight);
        else
            gram_search_start(&worker->gram, block->started ? x : NULL);
        GramResult result =
            gram_search_run(&worker->gram, worker->c + dense_at(0, k, n), squared, worker->run);
        gram_search_get(&worker->gram, x);
        block->settled[k] = result == GRAM_DONE && gram_search_is_clear(&worker->gram);
        if (block->settled[k] || result == GRAM_STOPPED)
            return true;
    }
    return search_orthogonally(worker, b, x, &block->settled[k]);
}

static bool set_up(Worker *worker, const FitBlock *block) {
    const Shared *shared = worker->shared;
    int m = shared->m, n = shared->n;
    worker->gain = NEW_UNSET(&worker->pool, double, n);
    worker->c = NEW_UNSET(&worker->pool, double, dense_at(0, block->count, n));
    double *rotated =
        shared->qr ? COPY(&worker->pool, block->b, dense_at(0, block->count, m)) : NULL;
    if (worker->pool.failed ||
        (rotated && !dense_apply_qt(m, n, shared->qr, shared->tau, block->count, rotated)))
        return false;
    worker->b = rotated ? rotated : block->b;
    if (!shared->gram)
        return true;
    dense_multiply(TRANSPOSED, PLAIN, n, block->count, worker->height, 1, shared->a, worker->height,
                   worker->b, m, 0, worker->c, n);
    return shared->cone->is_bounded ||
           gram_search_create(&worker->gram, n, shared->gram, smaller_int(m, n));
}

static bool solve(const void *prepared, FitBlock *block, Run *run) {
    const Shared *shared = prepared;
    Worker worker = {.shared = shared, .run = run, .height = shared->qr ? shared->n : shared->m};
    bool done = set_up(&worker, block);
    bool is_bounded = shared->cone->is_bounded;
    if (done && is_bounded)
        done = bounded_solve((BoundedBlock){shared->cone, worker.height, shared->a, worker.b,
                                            shared->gram, worker.c},
                             block, run);
    for (int k = 0; done && !is_bounded && k < block->count; k++)
        done = solve_sample(&worker, block, k);
    face_free(&worker.gram.face);
    face_free(&worker.face);
    pool_free(&worker.pool);
    return done || out_of_memory(run->error);
}

const ConeSolver critical_index_tuned = {prepare, solve, release, .takes_bounds = true};
