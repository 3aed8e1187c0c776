/* A first basis. Each crash_from function also factors it, and returns false as STEP_FAILED. */
#ifndef PERIGEE_SIMPLEX_CRASH_H
#define PERIGEE_SIMPLEX_CRASH_H

#include "simplex/simplex.h"

/* From a point of the model that is nearly optimal. It is made complementary, and the basis takes
 * as many of the variables between their bounds as are independent. y may be NULL. */
bool crash_from_point(Simplex *simplex, const double *x, const double *y);
/* From the BasisStatus of each variable. Any number may be basic, and a bound that is named need
 * not exist.
 */
bool crash_from_basis(Simplex *simplex, const unsigned char *basis);
/* Solvers disagree on how a basis names the side of a ranged row. This puts each on the side that
 * its dual asks for, if the duals then all have the right signs. */
void crash_choose_sides(Simplex *simplex);

/* The rows' activities are basic, and each column is on the bound that its cost favours. */
bool crash_from_nothing(Simplex *simplex);

#endif
