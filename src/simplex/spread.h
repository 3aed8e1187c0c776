/* Where the data have been rounded, a basic variable may be beyond its bound whatever the basis,
 * and in small units that may fail the check. */
#ifndef PERIGEE_SIMPLEX_SPREAD_H
#define PERIGEE_SIMPLEX_SPREAD_H

#include "simplex/simplex.h"

/* Brings each such variable back to its bound by moving the nonbasic rows off their sides, in
 * proportion to their terms. So the violation goes to the large rows, whose rounding is its cause.
 * False as STEP_FAILED. */
bool spread_violations(Simplex *simplex);

#endif
