/* Dense matrices on BLAS and LAPACK. All are column-major; `lda` and the like are the distances
 * between columns. */
#ifndef PERIGEE_LINALG_DENSE_H
#define PERIGEE_LINALG_DENSE_H

#include "base/error.h"
#include "base/pool.h"
#include "base/team.h"

typedef enum { PLAIN, TRANSPOSED } Transpose;

static inline size_t dense_at(int row, int col, int lda) {
    return (size_t)col * (size_t)lda + (size_t)row;
}

/* C = alpha op(A) op(B) + beta C, where C is m x n and the inner dimension is k. */
void dense_multiply(Transpose ta, Transpose tb, int m, int n, int k, double alpha, const double *a,
                    int lda, const double *b, int ldb, double beta, double *c, int ldc);
/* y = alpha op(A) x + beta y, where A is m x n. */
void dense_apply(Transpose ta, int m, int n, double alpha, const double *a, int lda,
                 const double *x, double beta, double *y);
/* The whole n x n matrix A'A of an m x n matrix A. */
void dense_gram(int m, int n, const double *a, double *gram);
/* B = A', where A is m x n. */
void dense_transpose(int m, int n, const double *a, int lda, double *b, int ldb);
/* Copies the upper triangle of an n x n matrix to the lower. */
void dense_mirror_upper(int n, double *a);

/* Overwrites the lower triangle with L, where A = LL'. False unless A is positive definite. */
bool dense_cholesky(int n, double *a, int lda);
/* x = op(L)^-1 x for a lower triangle L. */
void dense_solve_lower(Transpose ta, int n, const double *l, int lda, double *x);
/* B = L^-1 B for the n x count matrix B, where the diagonal of L is taken as 1. */
void dense_solve_unit_lower(int n, int count, const double *l, int lda, double *b, int ldb);
/* Overwrites L with its inverse. It must be zero above the diagonal. */
void dense_invert_lower(int n, double *l, int lda);
/* dense_cholesky and dense_invert_lower in steps. They are also false when the team must stop. */
bool dense_cholesky_by_panels(int n, double *a, Team *team);
bool dense_invert_by_panels(int n, double *l, Team *team);
/* Overwrites the lower triangle of a semidefinite A with the first `rank` columns of L, where
 * A(order, order) = LL' but for pivots below `tolerance`. Returns the rank, or -1 without memory.
 */
int dense_pivoted_cholesky(int n, double *a, double tolerance, int *order);

/* Householder QR of an m x n matrix with m >= n, in place as LAPACK keeps it; tau has n places. */
bool dense_qr(int m, int n, double *a, double *tau);
/* Turns the result of dense_qr into the first n columns of Q. */
bool dense_form_q(int m, int n, double *qr, const double *tau);
/* B = Q'B for the m x count matrix B, with Q from dense_qr. */
bool dense_apply_qt(int m, int n, const double *qr, const double *tau, int count, double *b);
/* The shortest x that minimises |Ax - b|. A is destroyed. b has max(m, n) places and returns x. */
bool dense_least_squares(int m, int n, double *a, double *b);

#endif
