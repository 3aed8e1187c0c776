/* A step of the simplex method in rational arithmetic. It costs as much as a proof, and is for the
 * pivots that doubles cannot see, such as one between two columns that differ in their last digits.
 * All of this runs in an arena. */
#ifndef PERIGEE_EXACT_PIVOT_H
#define PERIGEE_EXACT_PIVOT_H

#include "exact/proof.h"

/* `point` is the basic solution, which has been checked and is not optimal. False if nothing blocks
 * the step, so that the LP has no optimum. */
bool exact_pivot(const RationalLp *lp, const Proof *point, unsigned char *basis);

#endif
