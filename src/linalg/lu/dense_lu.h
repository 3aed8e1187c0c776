/* Dense Gaussian elimination that passes over dependent columns, which LAPACK's does not. */
#ifndef PERIGEE_LINALG_LU_DENSE_LU_H
#define PERIGEE_LINALG_LU_DENSE_LU_H

#include "base/team.h"

typedef struct {
    int m, n;
    double *a;           /* column-major */
    int *row, *col;      /* a label for each, which moves with it */
    const double *floor; /* by row label: the smallest acceptable pivot */
    int *swapped;        /* scratch for each pivot: the row that was exchanged with its own */
} DenseLu;

/* Permutes A, and overwrites its first `rank` columns with L, whose diagonal is 1, and U. Returns
 * the rank, or -1 if the team must stop. */
int dense_lu(DenseLu *lu, Team *team);

#endif
