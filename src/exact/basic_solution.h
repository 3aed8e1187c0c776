/* The exact point and duals of a basis. All of this runs in an arena. */
#ifndef PERIGEE_EXACT_BASIC_SOLUTION_H
#define PERIGEE_EXACT_BASIC_SOLUTION_H

#include "exact/proof.h"

/* `basis` has the BasisStatus of each variable, and as many basic ones as there are rows. It is
 * mended where it names a bound that is not there, or is singular. The result claims to be an
 * optimum, and is yet to be checked. */
Proof basic_solution(const RationalLp *lp, unsigned char *basis);

#endif
