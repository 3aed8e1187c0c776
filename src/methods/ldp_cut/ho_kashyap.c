/* It fits Ae to a positive f, and raises f wherever the fit exceeds it. For a margin, the rows
 * margin * I go below A, with an f that stays 0, so that the fit also keeps e short. */
#include "methods/ldp_cut/ho_kashyap.h"

#include "linalg/dense.h"
#include "linalg/face/face.h"
#include "linalg/vector.h"

enum { MAX_ITERATIONS = 5000, POWER_STEPS = 30 };

/* Thresholds for a positive entry of Ae and for a change, where each entry of f is at least 1. */
#define POSITIVE 1e-9
#define CHANGE 1e-12

typedef struct {
    int rows, height, cols; /* height: with the rows of the margin */
    double margin;
    double *a;
    double *f, *image, *work; /* for each of `height` rows; image is Ae */
    double *pull, *move;      /* for each column */
} System;

static void apply(const System *it, const double *x, double *y) {
    dense_apply(PLAIN, it->height, it->cols, 1, it->a, it->height, x, 0, y);
}

static void apply_transposed(const System *it, const double *y, double *x) {
    dense_apply(TRANSPOSED, it->height, it->cols, 1, it->a, it->height, y, 0, x);
}

static bool is_solved(const System *it) {
    double least = POSITIVE + vector_norm(it->height - it->rows, it->image + it->rows);
    for (int i = 0; i < it->rows; i++)
        if (!(it->image[i] > least))
            return false;
    return true;
}

/* No e has a margin beyond |A'w| / sum(w), for any w >= 0. With w the shortfall of Ae from f,
 * either this or is_solved holds once the fit has converged. */
static bool lacks_twice_the_margin(const System *it) {
    double sum = 0;
    for (int i = 0; i < it->height; i++)
        sum += it->work[i] = i < it->rows ? larger(0, it->f[i] - it->image[i]) : 0;
    apply_transposed(it, it->work, it->pull);
    return vector_norm(it->cols, it->pull) < 2 * it->margin * sum;
}

/* (5.65). Returns the most by which the fit exceeded f. */
static double raise_f(const System *it) {
    double most = 0;
    for (int i = 0; i < it->rows; i++) {
        double g = it->image[i] - it->f[i];
        it->f[i] += g + fabs(g);
        most = larger(most, g);
    }
    return most;
}

static bool iterate_exactly(const System *it, Face *face) {
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        face_aim(face, face->size, it->f);
        for (int i = 0; i < it->height; i++)
            it->image[i] = it->f[i] - face->residual[i];
        if (is_solved(it))
            return true;
        if (lacks_twice_the_margin(it) || raise_f(it) <= CHANGE)
            break;
    }
    return false;
}

static HoKashyapResult solve_exactly(const System *it, double *e) {
    Face face;
    HoKashyapResult result = HO_KASHYAP_NO_MEMORY;
    if (face_create(&face, it->height, smaller_int(it->height, it->cols))) {
        for (int j = 0; j < it->cols; j++)
            if (face_probe(&face, it->a + dense_at(0, j, it->height)) > POSITIVE)
                face_admit(&face, (Member){j, true}, 0, 0);
        result = iterate_exactly(it, &face) ? HO_KASHYAP_FOUND : HO_KASHYAP_NONE;
        face_settle(&face);
        for (int k = 0; k < face.size; k++)
            e[face.member[k].id] = face.weight[k];
    }
    face_free(&face);
    return result;
}

/* result = A'Ax */
static void apply_gram(const System *it, const double *x, double *result) {
    apply(it, x, it->work);
    apply_transposed(it, it->work, result);
}

/* The norm of A'A, by the power method. It is raised a little, since S is definite only if the
 * estimate is more than half the true norm. */
static double spectral_norm(const System *it) {
    for (int j = 0; j < it->cols; j++)
        it->move[j] = 1 / (1.0 + j);
    for (int step = 0; step < POWER_STEPS && vector_norm(it->cols, it->move) > 0; step++) {
        vector_scale(it->cols, 1 / vector_norm(it->cols, it->move), it->move);
        apply_gram(it, it->move, it->move);
    }
    return 1.01 * vector_norm(it->cols, it->move);
}

/* (5.65) to (5.68). The thesis gives up when g = Ae - f has no positive entry, but with this S that
 * holds even at the first step. So the test for inconsistency here is A'|g| = 0. */
static bool iterate_as_published(const System *it, double *e) {
    double norm = spectral_norm(it);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        apply(it, e, it->image);
        if (is_solved(it))
            return true;
        if (lacks_twice_the_margin(it))
            break;
        raise_f(it);
        for (int i = 0; i < it->height; i++)
            it->work[i] = it->f[i] - it->image[i]; /* |g| */
        apply_transposed(it, it->work, it->pull);
        if (vector_norm(it->cols, it->pull) <= CHANGE * sqrt(norm))
            break;
        apply_gram(it, it->pull, it->move);
        for (int j = 0; j < it->cols; j++)
            it->move[j] = (2 * norm * it->pull[j] - it->move[j]) / (norm * norm); /* S A'|g| */
        apply(it, it->move, it->work);
        double step =
            vector_dot(it->cols, it->pull, it->move) / vector_dot(it->height, it->work, it->work);
        vector_add(it->cols, step, it->move, e);
    }
    return false;
}

HoKashyapResult ho_kashyap(int rows, int cols, const double *a, double margin, HoKashyapStep step,
                           double *e) {
    Pool pool = {0};
    int height = margin > 0 ? rows + cols : rows;
    System it = {.rows = rows,
                 .height = height,
                 .cols = cols,
                 .margin = margin,
                 .a = NEW(&pool, double, dense_at(0, cols, height)),
                 .f = NEW(&pool, double, height),
                 .image = NEW(&pool, double, height),
                 .work = NEW(&pool, double, height),
                 .pull = NEW(&pool, double, cols),
                 .move = NEW(&pool, double, cols)};
    HoKashyapResult result = HO_KASHYAP_NO_MEMORY;
    if (!pool.failed) {
        for (int j = 0; j < cols; j++) {
            vector_copy(rows, a + dense_at(0, j, rows), it.a + dense_at(0, j, height));
            if (margin > 0)
                it.a[dense_at(rows + j, j, height)] = margin;
        }
        vector_fill(rows, 1, it.f);
        vector_fill(cols, 0, e);
        if (step == INVERSE_EXACT)
            result = solve_exactly(&it, e);
        else
            result = iterate_as_published(&it, e) ? HO_KASHYAP_FOUND : HO_KASHYAP_NONE;
    }
    pool_free(&pool);
    return result;
}
