#include "linalg/dense.h"

#include "linalg/vector.h"

/* The Fortran interface, which every BLAS has. Each trailing size_t is the length of a string. */
typedef const char *Flag;
typedef const int *Int;
typedef const double *Real;
void dgemm_(Flag, Flag, Int, Int, Int, Real, Real, Int, Real, Int, Real, double *, Int, size_t,
            size_t);
void dgemv_(Flag, Int, Int, Real, Real, Int, Real, Int, Real, double *, Int, size_t);
void dsyrk_(Flag, Flag, Int, Int, Real, Real, Int, Real, double *, Int, size_t, size_t);
void dtrsv_(Flag, Flag, Flag, Int, Real, Int, double *, Int, size_t, size_t, size_t);
void dtrsm_(Flag, Flag, Flag, Flag, Int, Int, Real, Real, Int, double *, Int, size_t, size_t,
            size_t, size_t);
void dtrmm_(Flag, Flag, Flag, Flag, Int, Int, Real, Real, Int, double *, Int, size_t, size_t,
            size_t, size_t);
void dtrtri_(Flag, Flag, Int, double *, Int, int *, size_t, size_t);
void dpotrf_(Flag, Int, double *, Int, int *, size_t);
void dpstrf_(Flag, Int, double *, Int, int *, int *, Real, double *, int *, size_t);
void dgeqrf_(Int, Int, double *, Int, double *, double *, Int, int *);
void dorgqr_(Int, Int, Int, double *, Int, Real, double *, Int, int *);
void dlarft_(Flag, Flag, Int, Int, Real, Int, Real, double *, Int, size_t, size_t);
void dlarfb_(Flag, Flag, Flag, Flag, Int, Int, Int, Real, Int, Real, Int, double *, Int, double *,
             Int, size_t, size_t, size_t, size_t);
void dgelsy_(Int, Int, Int, double *, Int, double *, Int, int *, Real, int *, double *, Int, int *);

static const int unit_stride = 1;
enum { LAPACK_BLOCK = 32 };
/* Columns between two looks at the team: as many as between those of a sparse factorisation. */
enum { STOPPABLE_PANEL = 512 };

static Flag flag(Transpose transpose) {
    return transpose == TRANSPOSED ? "T" : "N";
}

void dense_multiply(Transpose ta, Transpose tb, int m, int n, int k, double alpha, const double *a,
                    int lda, const double *b, int ldb, double beta, double *c, int ldc) {
    if (m == 0 || n == 0)
        return;
    lda = larger_int(lda, 1);
    ldb = larger_int(ldb, 1);
    dgemm_(flag(ta), flag(tb), &m, &n, &k, &alpha, a, &lda, b, &ldb, &beta, c, &ldc, 1, 1);
}

void dense_apply(Transpose ta, int m, int n, double alpha, const double *a, int lda,
                 const double *x, double beta, double *y) {
    int length = ta == TRANSPOSED ? n : m;
    if (m > 0 && n > 0)
        dgemv_(flag(ta), &m, &n, &alpha, a, &lda, x, &unit_stride, &beta, y, &unit_stride, 1);
    else if (beta == 0)
        vector_fill(length, 0, y);
    else
        vector_scale(length, beta, y);
}

void dense_transpose(int m, int n, const double *a, int lda, double *b, int ldb) {
    enum { TILE = 32 };
    for (int j0 = 0; j0 < n; j0 += TILE)
        for (int i0 = 0; i0 < m; i0 += TILE)
            for (int i = i0; i < smaller_int(m, i0 + TILE); i++)
                for (int j = j0; j < smaller_int(n, j0 + TILE); j++)
                    b[dense_at(j, i, ldb)] = a[dense_at(i, j, lda)];
}

void dense_mirror_upper(int n, double *a) {
    enum { PANEL = 32 };
    for (int first = 0; first < n; first += PANEL) {
        int end = smaller_int(n, first + PANEL);
        for (int j = first; j < end; j++)
            for (int i = j + 1; i < end; i++)
                a[dense_at(i, j, n)] = a[dense_at(j, i, n)];
        if (end < n)
            dense_transpose(end - first, n - end, a + dense_at(first, end, n), n,
                            a + dense_at(end, first, n), n);
    }
}

void dense_gram(int m, int n, const double *a, double *gram) {
    /* Up to this many multiplications, BLAS spends more on packing its panels than on them. */
    enum { FEW_PRODUCTS = 1000 };
    if ((double)m * n * n <= FEW_PRODUCTS) {
        for (int j = 0; j < n; j++)
            for (int i = 0; i <= j; i++)
                gram[dense_at(i, j, n)] = gram[dense_at(j, i, n)] =
                    vector_dot(m, a + dense_at(0, i, m), a + dense_at(0, j, m));
        return;
    }
    const double one = 1, zero = 0;
    int lda = larger_int(m, 1);
    dsyrk_("L", "T", &n, &m, &one, a, &lda, &zero, gram, &n, 1, 1);
    enum { STRIP = 32 };
    for (int first = 0; first < n; first += STRIP) {
        int end = smaller_int(n, first + STRIP);
        for (int j = first; j < end; j++)
            for (int i = j + 1; i < end; i++)
                gram[dense_at(j, i, n)] = gram[dense_at(i, j, n)];
        if (end < n)
            dense_transpose(n - end, end - first, gram + dense_at(end, first, n), n,
                            gram + dense_at(first, end, n), n);
    }
}

/* Up to this order, the plain loops below take less time than LAPACK needs to map its buffer and
 * its code. */
enum { SMALL_TRIANGLE = 128 };

/* y += the n x count matrix A times f; four columns at a time share the loads and stores of y. */
static ALWAYS_INLINE void add_columns(int n, int count, const double *a, int lda, const double *f,
                                      double *restrict y) {
    int k = 0;
    for (; k + 4 <= count; k += 4, a += dense_at(0, 4, lda)) {
        const double *b = a + lda, *c = b + lda, *d = c + lda;
#pragma omp simd
        for (int i = 0; i < n; i++)
            y[i] += f[k] * a[i] + f[k + 1] * b[i] + f[k + 2] * c[i] + f[k + 3] * d[i];
    }
    for (; k < count; k++, a += lda)
        for (int i = 0; i < n; i++)
            y[i] += f[k] * a[i];
}

VECTORISED static bool small_cholesky(int n, double *a, int lda) {
    double row[SMALL_TRIANGLE];
    for (int j = 0; j < n; j++) {
        double *column = a + dense_at(j, j, lda);
        for (int k = 0; k < j; k++)
            row[k] = -a[dense_at(j, k, lda)];
        add_columns(n - j, j, a + j, lda, row, column);
        if (!(column[0] > 0))
            return false;
        double inverse = 1 / sqrt(column[0]);
        for (int i = 0; i < n - j; i++)
            column[i] *= inverse;
    }
    return true;
}

/* Column j of the inverse is a combination of its later columns, which are zero above their
 * diagonals. */
VECTORISED static void small_invert_lower(int n, double *l, int lda) {
    double factor[SMALL_TRIANGLE];
    for (int j = n - 1; j >= 0; j--) {
        double *column = l + dense_at(0, j, lda);
        column[j] = 1 / column[j];
        for (int k = j + 1; k < n; k++) {
            factor[k] = -column[k] * column[j];
            column[k] = 0;
        }
        for (int k = j + 1; k < n; k += 4)
            add_columns(n - k, smaller_int(4, n - k), l + dense_at(k, k, lda), lda, factor + k,
                        column + k);
    }
}

bool dense_cholesky(int n, double *a, int lda) {
    if (n <= SMALL_TRIANGLE)
        return small_cholesky(n, a, lda);
    int info = 0;
    dpotrf_("L", &n, a, &lda, &info, 1);
    return info == 0;
}

void dense_solve_lower(Transpose ta, int n, const double *l, int lda, double *x) {
    if (n > 0)
        dtrsv_("L", flag(ta), "N", &n, l, &lda, x, &unit_stride, 1, 1, 1);
}

void dense_solve_unit_lower(int n, int count, const double *l, int lda, double *b, int ldb) {
    const double one = 1;
    dtrsm_("L", "L", "N", "U", &n, &count, &one, l, &lda, b, &ldb, 1, 1, 1, 1);
}

void dense_invert_lower(int n, double *l, int lda) {
    int info = 0;
    if (n <= SMALL_TRIANGLE)
        small_invert_lower(n, l, lda);
    else
        dtrtri_("L", "N", &n, l, &lda, &info, 1, 1);
}

bool dense_cholesky_by_panels(int n, double *a, Team *team) {
    const double one = 1, minus_one = -1;
    for (int k = 0; k < n; k += STOPPABLE_PANEL) {
        int width = smaller_int(STOPPABLE_PANEL, n - k), rest = n - k - width;
        double *corner = a + dense_at(k, k, n), *below = corner + width;
        if (!dense_cholesky(width, corner, n) || (rest > 0 && team_must_stop(team, 0)))
            return false;
        if (rest == 0)
            break;
        dtrsm_("R", "L", "T", "N", &rest, &width, &one, corner, &n, below, &n, 1, 1, 1, 1);
        dsyrk_("L", "N", &rest, &width, &minus_one, below, &n, &one,
               corner + dense_at(width, width, n), &n, 1, 1);
    }
    return true;
}

/* The inverse of [P 0; Q R] has -inv(R) Q inv(P) below its corner, so the panels go from the last.
 */
bool dense_invert_by_panels(int n, double *l, Team *team) {
    const double one = 1, minus_one = -1;
    for (int k = (n - 1) / STOPPABLE_PANEL * STOPPABLE_PANEL; k >= 0; k -= STOPPABLE_PANEL) {
        int width = smaller_int(STOPPABLE_PANEL, n - k), rest = n - k - width;
        double *corner = l + dense_at(k, k, n), *below = corner + width;
        if (rest > 0) {
            if (team_must_stop(team, 0))
                return false;
            dtrmm_("L", "L", "N", "N", &rest, &width, &one, corner + dense_at(width, width, n), &n,
                   below, &n, 1, 1, 1, 1);
            dtrsm_("R", "L", "N", "N", &rest, &width, &minus_one, corner, &n, below, &n, 1, 1, 1,
                   1);
        }
        dense_invert_lower(width, corner, n);
    }
    return true;
}

int dense_pivoted_cholesky(int n, double *a, double tolerance, int *order) {
    if (n == 0)
        return 0;
    Pool pool = {0};
    double *work = NEW_UNSET(&pool, double, 2 * n);
    int rank = -1, info = 0;
    if (work) {
        dpstrf_("L", &n, a, &n, order, &rank, &tolerance, work, &info, 1);
        for (int k = 0; k < n; k++)
            order[k] = rank > 0 ? order[k] - 1 : k;
    }
    pool_free(&pool);
    return rank;
}

bool dense_qr(int m, int n, double *a, double *tau) {
    Pool pool = {0};
    int size = (n + 1) * LAPACK_BLOCK, info = 0;
    double *work = NEW_UNSET(&pool, double, size);
    if (!work)
        return false;
    dgeqrf_(&m, &n, a, &m, tau, work, &size, &info);
    pool_free(&pool);
    return true;
}

bool dense_form_q(int m, int n, double *qr, const double *tau) {
    Pool pool = {0};
    int size = (n + 1) * LAPACK_BLOCK, info = 0;
    double *work = NEW_UNSET(&pool, double, size);
    if (!work)
        return false;
    dorgqr_(&m, &n, &n, qr, &m, tau, work, &size, &info);
    pool_free(&pool);
    return true;
}

/* dormqr would do this, but it writes to the reflectors as it goes, and threads share them. */
bool dense_apply_qt(int m, int n, const double *qr, const double *tau, int count, double *b) {
    Pool pool = {0};
    double *work = NEW_UNSET(&pool, double, (size_t)count *LAPACK_BLOCK);
    if (!work)
        return false;
    double triangle[LAPACK_BLOCK * LAPACK_BLOCK];
    for (int first = 0; first < n; first += LAPACK_BLOCK) {
        int width = smaller_int(LAPACK_BLOCK, n - first), height = m - first;
        const double *v = qr + dense_at(first, first, m);
        dlarft_("F", "C", &height, &width, v, &m, tau + first, triangle, &width, 1, 1);
        dlarfb_("L", "T", "F", "C", &height, &count, &width, v, &m, triangle, &width, b + first, &m,
                work, &count, 1, 1, 1, 1);
    }
    pool_free(&pool);
    return true;
}

bool dense_least_squares(int m, int n, double *a, double *b) {
    if (m == 0 || n == 0) {
        vector_fill(n, 0, b);
        return true;
    }
    Pool pool = {0};
    int size = (n + 2) * (LAPACK_BLOCK + 4), ldb = larger_int(m, n), rank = 0, info = 0;
    const double negligible = NOISE;
    int *order = NEW(&pool, int, n);
    double *work = NEW_UNSET(&pool, double, size);
    bool done = !pool.failed;
    if (done)
        dgelsy_(&m, &n, &unit_stride, a, &m, b, &ldb, order, &negligible, &rank, work, &size,
                &info);
    pool_free(&pool);
    return done;
}
