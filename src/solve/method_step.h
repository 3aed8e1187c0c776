/* Runs a method on the solve's own model, as the strategy says, and passes its offers to the
 * referee. */
#ifndef PERIGEE_SOLVE_METHOD_STEP_H
#define PERIGEE_SOLVE_METHOD_STEP_H

#include "solve/state.h"

Outcome run_method(Solve *solve);
/* Runs this method with the origin moved to a point, so that it resolves the objective near there.
 */
Outcome run_method_from_origin(Solve *solve, const Method *method, const double *origin);

#endif
