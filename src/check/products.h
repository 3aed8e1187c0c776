/* The products of a point and its duals with the matrices, as compensated sums with the sizes of
 * their terms. They are most of the cost of a check, so columns that are dense get vector
 * instructions. */
#ifndef PERIGEE_CHECK_PRODUCTS_H
#define PERIGEE_CHECK_PRODUCTS_H

#include "linalg/sum.h"

/* Scratch for matrices of up to `height` rows. */
typedef struct {
    double *total, *carry, *largest, *size; /* the fields of a Sum for each row */
    int *nonzero;
} ProductSpace;

/* Allocates nothing unless one of the matrices has dense columns. Failure shows in the pool. */
void product_space_create(ProductSpace *space, const Sparse *a, const Sparse *h, Pool *pool);

/* row[i] = the product of row i of the matrix with x */
void multiply_rows(const Sparse *a, const double *x, const ProductSpace *given, Sum *row);
/* column[j] -= the product of column j with y */
void subtract_column_products(const Sparse *a, const double *y, const ProductSpace *space,
                              Sum *column);

#endif
