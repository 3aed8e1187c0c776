/* What the referee needs for the point of a basis, which gives the BasisStatus of each variable. */
#ifndef PERIGEE_CHECK_BASIS_H
#define PERIGEE_CHECK_BASIS_H

#include "check/point.h"

/* After check_point: whether there is a basic variable for each row, and the others are where the
 * basis says. Columns must be there exactly. */
bool rests_on_basis(const Checker *checker, const double *x, const unsigned char *basis,
                    Tolerance tolerance);
/* A fixed variable that is nonbasic is on both its bounds. This makes the basis name the one that
 * its dual belongs to. */
void name_bounds_by_duals(const Model *model, const double *y, const double *z,
                          unsigned char *basis);
/* After check_point: the activities, each moved to a side or to 0 if it is within rounding of
 * it. */
void tidy_activities(const Checker *checker, double *activity);

#endif
