/* Inverse iteration on H + SHIFT diag(H), whose factor exists even if H is singular. */
#include "model/curvature.h"

#include "base/random.h"
#include "linalg/newton/newton.h"
#include "linalg/vector.h"

#define SHIFT NOISE
/* Curvature below this part of the diagonal is taken for none. */
#define FLAT (100 * SHIFT)
/* From a random start, so many steps come within a small factor of the eigenvalue. */
enum { STEPS = 3 };

/* Leaves the direction of least curvature, at unit length, in v. */
static void iterate(Newton *newton, int n, double *v, double *next) {
    Random random = {1};
    for (int j = 0; j < n; j++)
        v[j] = random_uniform(&random, -1, 1);
    for (int step = 0; step < STEPS; step++) {
        newton_solve(newton, v, next);
        vector_copy(n, next, v);
        vector_scale(n, 1 / vector_norm(n, v), v);
    }
}

static double curvature_along(const Sparse *h, const double *shift, const double *v) {
    double curvature = 0, diagonal = 0;
    for (int j = 0; j < h->cols; j++) {
        curvature += v[j] * sparse_dot(h, j, v);
        diagonal += v[j] * v[j] * shift[j] / SHIFT;
    }
    return curvature > FLAT * diagonal ? curvature : 0;
}

static bool factor_and_iterate(const Model *model, NewtonOptions options, double *curvature,
                               Pool *pool, Error *error) {
    int n = model->cols;
    Sparse h, no_rows;
    double *shift = NEW_UNSET(pool, double, n), *v = NEW_UNSET(pool, double, n);
    double *next = NEW_UNSET(pool, double, n);
    if (!sparse_copy(&h, &model->h, pool) || !sparse_create(&no_rows, 0, n, 0, pool))
        return out_of_memory(error);
    sparse_scale(&h, model->sense);
    for (int j = 0; j < n; j++)
        shift[j] = SHIFT * sparse_diagonal(&h, j);
    Newton newton = {0};
    bool done = newton_analyse(&newton, &h, &no_rows, options, error) &&
                newton_factor(&newton, shift, (Regularisation){0}, error);
    if (done) {
        iterate(&newton, n, v, next);
        *curvature = curvature_along(&h, shift, v);
    }
    done = done ? !newton.failed || out_of_memory(error) : newton.refused_flops > 0;
    newton_free(&newton);
    return done;
}

bool least_curvature(const Model *model, double most_flops, Team *team, double *curvature,
                     Error *error) {
    double least_diagonal = model->cols > 0 ? INFINITY : 0;
    for (int j = 0; j < model->cols; j++)
        least_diagonal = smaller(least_diagonal, model->sense * sparse_diagonal(&model->h, j));
    *curvature = 0;
    if (least_diagonal <= 0)
        return true;
    if (sparse_is_diagonal(&model->h)) {
        *curvature = least_diagonal;
        return true;
    }
    Pool pool = {0};
    NewtonOptions options = {FORM_CHEAPEST, FACTOR_BY_WORK, team, .most_flops = most_flops};
    bool done = factor_and_iterate(model, options, curvature, &pool, error);
    pool_free(&pool);
    return done;
}
