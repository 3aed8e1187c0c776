/* Methods give only the rows' duals. These functions derive the columns' from them, before the
 * checker measures both. No claim rests on them, since any duals that pass the check will do.
 * Each calls checker_multiply, once y is final. */
#ifndef PERIGEE_CHECK_DUALS_H
#define PERIGEE_CHECK_DUALS_H

#include "check/point.h"

/* Sets to 0 each y whose sign points to an infinite bound, and fills z with the reduced costs. One
 * that has no bound to rest on, or is negligible and far from its bound, becomes 0. */
void complete_duals(Checker *checker, const double *x, double *y, double *z, Tolerance tolerance);

/* The same for a point on an active set: a column has a dual only if it is exactly on the bound
 * that the dual belongs to. */
void active_set_duals(Checker *checker, const double *x, double *y, double *z);

/* The same for a basis of an LP, which has the BasisStatus of each variable. Each dual that the
 * basis does not allow becomes 0: that of a basic variable, and one of the wrong sign. */
void basic_duals(Checker *checker, const double *x, const unsigned char *basis, double *y,
                 double *z);

#endif
