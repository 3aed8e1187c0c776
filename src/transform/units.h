/* An nnls, an lcp or an ldp is solved and checked in units of its own, so that the user's units do
 * not matter. They are powers of two chosen from the data, so the problem is the same to the last
 * bit. Such a problem has no bounds but 0, so one factor can scale its x and its duals alike. */
#ifndef PERIGEE_TRANSFORM_UNITS_H
#define PERIGEE_TRANSFORM_UNITS_H

#include "transform/scaling.h"

/* With u = scaling.objective: the user's x is origin + col * x / u, and the user's objective is the
 * scaled one over u^2, a square that is never formed because it could overflow. */
typedef struct {
    Scaling scaling;
    const double *origin; /* or NULL for 0 */
} Units;

/* Takes a point or a ray to the user's units. The state is a Units. */
void units_back(const void *state, PrimalDual point);

/* For min q'z + z'Mz/2 over z >= 0: gives M a unit diagonal, and the most negative q unit size. */
bool transform_lcp_units(Chain *chain);
/* For min |x - point|^2 / 2 over Bx <= c. The chain's model has its origin at 0, and `point` may be
 * NULL for 0. Moves the origin to the point, gives each row a largest entry of unit size, and takes
 * the largest violation, which is near a lower bound on the distance, as the unit of length. */
bool transform_ldp_units(Chain *chain, const double *point);

#endif
