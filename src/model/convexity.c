#include "model/convexity.h"

#include "base/random.h"
#include "linalg/dense.h"
#include "linalg/newton/cholesky.h"
#include "linalg/vector.h"

/* The negative eigenvalues that are tolerated in H scaled to a unit diagonal. ARITHMETIC_ERROR is
 * what double precision explains. FILE_ERROR, relative to the largest eigenvalue, is what rounding
 * to a file's digits explains. */
#define ARITHMETIC_ERROR 1e-10
#define FILE_ERROR 5e-6
/* Shifting a singular matrix by ARITHMETIC_ERROR gives it pivots of up to n * ARITHMETIC_ERROR. A
 * least pivot of DEFINITE_PIVOT or more is not due to the shift, so the matrix is definite. */
#define DEFINITE_PIVOT 1e-6
/* Definiteness matters to the dense methods, which are for matrices up to about this order. */
#define SMALL_ORDER 1000
/* From this share of nonzeros, a dense factorisation costs less than ordering a sparse one. */
#define DENSE_SHARE 0.25

/* The minimum over the columns of 1 - (sum of |off-diagonal entries|) / diagonal. By Gershgorin's
 * theorem H is semidefinite if that is not negative. No relative pivot is smaller. */
static double diagonal_dominance(const Sparse *h, int sign) {
    double least = 1;
    for (int j = 0; j < h->cols && least >= 0; j++) {
        double diagonal = 0, others = 0;
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++) {
            if (h->index[p] == j)
                diagonal = sign * h->value[p];
            else
                others += fabs(h->value[p]);
        }
        if (diagonal < others)
            return -1;
        least = smaller(least, diagonal > 0 ? 1 - others / diagonal : 0);
    }
    return least;
}

/* scale[j] = 1 / sqrt(h_jj). A column without a positive diagonal entry is scaled as if that entry
 * were a small fraction of the largest, so that only rounding noise in the column passes the test.
 * False if a diagonal entry is clearly negative, or none is positive. */
static bool find_unit_scales(const Sparse *h, int sign, double *scale) {
    double largest = 0;
    for (int j = 0; j < h->cols; j++) {
        scale[j] = sign * sparse_diagonal(h, j);
        largest = larger(largest, scale[j]);
    }
    for (int j = 0; j < h->cols; j++) {
        if (largest == 0 || scale[j] < -ARITHMETIC_ERROR * largest)
            return false;
        scale[j] = 1 / sqrt(scale[j] > 0 ? scale[j] : 1e-6 * largest);
    }
    return true;
}

static void fill_scaled_lower(const Sparse *h, int sign, const double *scale, Sparse *lower) {
    for (int j = 0; j < h->cols; j++) {
        sparse_open_column(lower, j);
        sparse_append(lower, j, j, sign * sparse_diagonal(h, j) > 0);
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            if (h->index[p] > j)
                sparse_append(lower, j, h->index[p],
                              sign * h->value[p] * scale[j] * scale[h->index[p]]);
    }
}

/* least_dense_pivot for an H that has all its entries. A copy would be most of the memory of a
 * solve. So the factor takes the place of the lower triangle, which the upper one then restores
 * exactly. */
static double least_pivot_in_place(int n, double *h, int sign) {
    Pool pool = {0};
    double *diagonal = NEW_UNSET(&pool, double, n);
    if (!diagonal)
        return 0;
    for (int j = 0; j < n; j++) {
        double *column = h + dense_at(j, j, n);
        diagonal[j] = column[0];
        column[0] *= 1 + ARITHMETIC_ERROR;
        if (sign < 0)
            vector_scale(n - j, -1, column);
    }
    double least = dense_cholesky(n, h, n) ? 1 : 0;
    for (int j = 0; j < n; j++) {
        double root = h[dense_at(j, j, n)];
        least = isfinite(root) ? smaller(least, root * root / fabs(diagonal[j])) : 0;
        h[dense_at(j, j, n)] = diagonal[j];
    }
    dense_mirror_upper(n, h);
    pool_free(&pool);
    return least;
}

/* The least pivot of a dense Cholesky factorisation of H, scaled and shifted as in the sparse test.
 * Returns 0, which proves nothing, if H is sparse or the factorisation fails. */
static double least_dense_pivot(const Sparse *h, int sign) {
    int n = h->cols;
    if (sparse_as_dense(h))
        return least_pivot_in_place(n, sparse_as_dense(h), sign);
    if ((double)sparse_count(h) < DENSE_SHARE * n * n)
        return 0;
    Pool pool = {0};
    double *scale = NEW_UNSET(&pool, double, n), *a = NEW(&pool, double, dense_at(0, n, n));
    bool is_scaled = !pool.failed && find_unit_scales(h, sign, scale);
    for (int j = 0; is_scaled && j < n; j++) {
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            a[dense_at(h->index[p], j, n)] = sign * h->value[p] * scale[j] * scale[h->index[p]];
        a[dense_at(j, j, n)] = (a[dense_at(j, j, n)] > 0) + ARITHMETIC_ERROR;
    }
    double least = is_scaled && dense_cholesky(n, a, n) ? 1 : 0;
    for (int j = 0; least > 0 && j < n; j++) {
        double root = a[dense_at(j, j, n)];
        least = isfinite(root) ? smaller(least, root * root) : 0; /* LAPACK may pass a NaN */
    }
    pool_free(&pool);
    return least;
}

/* An estimate from below, by the power method. x and y are scratch. */
static double largest_eigenvalue(const Sparse *lower, double *x, double *y) {
    int n = lower->cols;
    Random random = {1};
    for (int j = 0; j < n; j++)
        y[j] = random_uniform(&random, 0, 1);
    for (int step = 0; step < 20; step++) {
        vector_copy(n, y, x);
        vector_scale(n, 1 / vector_norm(n, x), x);
        for (int j = 0; j < n; j++)
            y[j] = sparse_dot(lower, j, x) - lower->value[lower->start[j]] * x[j];
        sparse_add_product(lower, 1, x, y);
    }
    return vector_norm(n, y);
}

static bool has_zero_diagonal(const Sparse *h) {
    for (int j = 0; j < h->cols; j++)
        if (sparse_diagonal(h, j) == 0)
            return true;
    return false;
}

/* For a semidefinite H. A zero on the diagonal makes it singular, whatever pivot the shift gave. */
static Convexity convexity_by_pivot(const Sparse *h, double least_pivot) {
    return least_pivot >= DEFINITE_PIVOT && !has_zero_diagonal(h) ? STRICTLY_CONVEX : CONVEX;
}

/* `lower` has a unit diagonal, but for its zeros. x and y are scratch. */
static bool judge_by_factors(const Sparse *lower, double *x, double *y, Convexity *convexity,
                             Error *error) {
    double least_pivot = 0;
    Cholesky *cholesky = cholesky_analyse(lower, (CholeskyOptions){.is_once = true}, error);
    bool done = cholesky && cholesky_factor(cholesky, lower, ARITHMETIC_ERROR, &least_pivot, error);
    if (done && least_pivot > 0) {
        *convexity = convexity_by_pivot(lower, least_pivot);
    } else if (done) {
        double shift = FILE_ERROR * largest_eigenvalue(lower, x, y);
        done = !isfinite(shift) || cholesky_factor(cholesky, lower, shift, &least_pivot, error);
        *convexity = least_pivot > 0 ? CONVEX_BUT_FOR_ROUNDING : NOT_CONVEX;
    }
    cholesky_free(cholesky);
    return done;
}

static bool test_convexity(const Sparse *h, int sign, Convexity *convexity, Error *error) {
    double dominance = diagonal_dominance(h, sign);
    *convexity = convexity_by_pivot(h, dominance);
    /* A diagonally dominant H is semidefinite. Factoring it only to learn whether it is definite is
     * not worth the time if it is large, and is needless if it has a zero on its diagonal. */
    if (*convexity == STRICTLY_CONVEX ||
        (dominance >= 0 && (h->cols > SMALL_ORDER || has_zero_diagonal(h))))
        return true;
    double least_pivot = least_dense_pivot(h, sign);
    *convexity = convexity_by_pivot(h, least_pivot);
    if (least_pivot > 0)
        return true;
    Pool pool = {0};
    Sparse lower;
    int n = h->cols;
    double *scale = NEW_UNSET(&pool, double, n), *work = NEW_UNSET(&pool, double, n);
    bool done = sparse_create(&lower, n, n, (size_t)sparse_count(h) / 2 + (size_t)n, &pool) ||
                out_of_memory(error);
    *convexity = NOT_CONVEX;
    if (done && find_unit_scales(h, sign, scale)) {
        fill_scaled_lower(h, sign, scale, &lower);
        done = judge_by_factors(&lower, scale, work, convexity, error);
    }
    pool_free(&pool);
    return done;
}

/* test_convexity treats a slightly negative diagonal entry as 0, so such entries are found here. */
bool convexity_of(const Sparse *h, int sign, Convexity *convexity, Error *error) {
    if (!test_convexity(h, sign, convexity, error))
        return false;
    double least = 0, largest = 0;
    for (int j = 0; *convexity == CONVEX && j < h->cols; j++) {
        double diagonal = sign * sparse_diagonal(h, j);
        least = smaller(least, diagonal);
        largest = larger(largest, diagonal);
    }
    if (least < -ROUNDING * largest)
        *convexity = CONVEX_BUT_FOR_ROUNDING;
    return true;
}

bool convexity_of_model(const Model *model, Convexity *convexity, Warnings *warnings,
                        Error *error) {
    if (!convexity_of(&model->h, model->sense, convexity, error))
        return false;
    if (*convexity == CONVEX_BUT_FOR_ROUNDING)
        warn_at(
            warnings, NULL, 0,
            "H is slightly indefinite, as if by rounding in its file; it is taken to be convex");
    return true;
}
