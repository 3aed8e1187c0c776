/* A matrix that is dense or sparse, as its file was. */
#ifndef PERIGEE_LINALG_MATRIX_H
#define PERIGEE_LINALG_MATRIX_H

#include "linalg/sparse.h"

typedef struct {
    int rows, cols;
    double *dense; /* column-major, or NULL */
    Sparse sparse; /* when `dense` is NULL */
} Matrix;

/* The stored values of column j, and their count. */
double *matrix_column_values(const Matrix *a, int j, int *length);
/* Writes column j out in full. */
void matrix_get_column(const Matrix *a, int j, double *column);
/* Y += factor A X, for `count` columns. Quick where X is mostly zeros. */
void matrix_add_product(const Matrix *a, double factor, int count, const double *x, double *y);
/* Y = factor A'X, for `count` columns. */
void matrix_transposed_product(const Matrix *a, double factor, int count, const double *x,
                               double *y);

/* These give the matrix in one form: its own arrays if it has that form, else new ones in `pool`.
 */
const double *matrix_as_dense(const Matrix *a, Pool *pool);
bool matrix_as_sparse(const Matrix *a, Sparse *sparse, Pool *pool);

#endif
