/* A sparse matrix laid out for many products A'x. Its columns are cut into strips, whose products
 * stay in cache for what is done with them next, and which threads can share. Within a strip the
 * columns are sorted by length, so that the ends of the inner loops are predicted well. */
#ifndef PERIGEE_LINALG_STRIPS_H
#define PERIGEE_LINALG_STRIPS_H

#include "linalg/sparse.h"

enum { STRIP_COLUMNS = 512 };

typedef struct {
    Sparse sorted;
    int *column; /* of A, for each of `sorted` */
    int count;
} Strips;

/* Columns first to first + count - 1. */
typedef struct {
    int first, count;
} StripRange;

/* False when memory runs out. */
bool strips_create(Strips *strips, const Sparse *a, Pool *pool);
StripRange strips_range(const Strips *strips, int strip);
/* product[k] = column first + k, times x */
void strips_multiply(const Strips *strips, StripRange range, const double *x, double *product);
/* The same, with the size of the largest term of each sum. */
void strips_multiply_with_sizes(const Strips *strips, StripRange range, const double *x,
                                double *product, double *largest);

#endif
