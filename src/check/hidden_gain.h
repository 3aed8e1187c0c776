/* Principle 2: a dual error of 1e-12 passes the test of the dual residual. But if it is as large as
 * its column's terms, and the column can move by 1e14, the objective can still gain 100. */
#ifndef PERIGEE_CHECK_HIDDEN_GAIN_H
#define PERIGEE_CHECK_HIDDEN_GAIN_H

#include "check/point.h"

/* Straight after check_point, for duals of the right signs: finds whether such errors could gain
 * more than the tolerance allows the gap. False when memory runs out. */
bool find_hidden_gain(const Checker *checker, const double *x, const double *y, const double *z,
                      Tolerance tolerance, Verdict verdict, bool *is_found);

#endif
