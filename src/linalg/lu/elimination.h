/* Sparse Gaussian elimination of a matrix of any shape and rank. */
#ifndef PERIGEE_LINALG_LU_ELIMINATION_H
#define PERIGEE_LINALG_LU_ELIMINATION_H

#include "base/team.h"
#include "linalg/lu/pivots.h"

/* Goes on until no entry is fit to be a pivot. False when memory or the allowed work runs out, or
 * the team must stop. Free pivots->pool in either case. */
bool eliminate_matrix(Pivots *pivots, const Sparse *a, PivotRules rules, Team *team);

#endif
