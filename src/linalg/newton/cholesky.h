/* CHOLMOD's factor of a definite matrix, analysed once for a pattern and computed for any values on
 * it. Matrices are lower triangles in which each column's diagonal entry comes first. */
#ifndef PERIGEE_LINALG_NEWTON_CHOLESKY_H
#define PERIGEE_LINALG_NEWTON_CHOLESKY_H

#include "base/error.h"
#include "linalg/newton/factor.h"

typedef struct Cholesky Cholesky;

typedef struct {
    bool is_ordered; /* the matrix is in elimination order already */
    bool is_wide;    /* use 64-bit indices even where 32 would do */
    bool is_once;    /* it will seldom be factored a second time */
    Team *team;      /* or NULL; it must not grow while the factor is in use */
} CholeskyOptions;

/* NULL on failure. */
Cholesky *cholesky_analyse(const Sparse *lower, CholeskyOptions options, Error *error);
/* Factors lower + shift I. *least_pivot is the smallest ratio of a pivot to its diagonal entry, or
 * 0 if that matrix is not definite. False for an error, and if the team must stop. */
bool cholesky_factor(Cholesky *cholesky, const Sparse *lower, double shift, double *least_pivot,
                     Error *error);
/* The last factor, if it was definite, of the matrix in elimination order. */
Factor *cholesky_result(Cholesky *cholesky);
void cholesky_free(Cholesky *cholesky);

#endif
