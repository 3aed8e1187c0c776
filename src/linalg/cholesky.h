/* Sparse orderings, symbolic analysis and Cholesky factors. The one place that calls CHOLMOD. */
#ifndef PERIGEE_LINALG_CHOLESKY_H
#define PERIGEE_LINALG_CHOLESKY_H

#include "base/error.h"
#include "linalg/sparse.h"

typedef enum { ORDER_MINIMUM_DEGREE, ORDER_DISSECTION } Ordering;

/* An elimination order and what a factorisation in that order would cost. */
typedef struct {
    int *order; /* order[k] is the k-th pivot; it is a postorder of the elimination tree */
    double entries, flops;
} Elimination;

/* `lower` is the pattern of the lower triangle of a symmetric matrix. Where CHOLMOD was built
 * without METIS, dissection falls back to minimum degree. The order is made in `pool`. */
bool cholesky_order(const Sparse *lower, Ordering ordering, Elimination *elimination, Pool *pool,
                    Error *error);

/* Groups of neighbouring columns of the factor that share one pattern. */
typedef struct {
    int count;
    int *first;     /* count + 1: the first column of each */
    int *row_start; /* count + 1 places in `row` */
    int *row;       /* each one's rows in order, its own columns first */
} Supernodes;

/* The supernodes of a matrix that is already in elimination order, made in `pool`. */
bool cholesky_supernodes(const Sparse *lower, Supernodes *supernodes, Pool *pool, Error *error);

/* A factor LL', analysed once for a pattern and computed for any values on it. */
typedef struct Cholesky Cholesky;

typedef enum { CHOLESKY_DONE, CHOLESKY_NOT_DEFINITE, CHOLESKY_FAILED } CholeskyResult;

/* With `ordered` the matrix is taken to be in elimination order already. NULL on failure. */
Cholesky *cholesky_analyse(const Sparse *lower, bool ordered, Error *error);
/* Factors lower + shift I. */
CholeskyResult cholesky_factor(Cholesky *cholesky, const Sparse *lower, double shift, Error *error);
/* x = (LL')^-1 x. False when memory runs out. */
bool cholesky_solve(Cholesky *cholesky, double *x);
void cholesky_free(Cholesky *cholesky);

#endif
