/* The dual and primal simplex methods, from the basis of the slacks. Their steps are in simplex/.
 */
#ifndef PERIGEE_METHODS_SIMPLEX_SIMPLEX_H
#define PERIGEE_METHODS_SIMPLEX_SIMPLEX_H

#include "methods/method.h"
#include "simplex/driver.h"

Outcome simplex_method_solve(const Model *model, Run *run);
/* Offers the vertex or the ray at which the steps ended. A race takes the steps in another thread,
 * and calls only this. */
Outcome simplex_offer(Driver *driver, End end, Run *run);

/* The objective at the present point, in the model's units. */
double simplex_objective(const Simplex *simplex);
/* A line of the log. Its measures cost a pass over the variables, so they are filled in only if it
 * `is_logged`. `point` is room for its x. */
Iterate simplex_iterate(const Simplex *simplex, bool is_logged, double point[2]);

#endif
