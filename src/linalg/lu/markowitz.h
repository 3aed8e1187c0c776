/* Elimination with Markowitz's choice of pivots, which ends on a dense matrix if what is left fills
 * in. */
#ifndef PERIGEE_LINALG_LU_MARKOWITZ_H
#define PERIGEE_LINALG_LU_MARKOWITZ_H

#include "base/team.h"
#include "linalg/lu/pivots.h"

/* Adds the pivots of the submatrix whose rows and columns have positive counts, which are their
 * numbers of entries in it. False when memory runs out, or the team must stop. */
bool markowitz_eliminate(Pivots *pivots, const Sparse *a, const int *row_count,
                         const int *col_count, Team *team);

#endif
