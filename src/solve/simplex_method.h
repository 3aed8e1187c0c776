/* The simplex method from nothing. It stands here and not in methods/, since it is made of the
 * steps of vertex/ and a scaling of presolve/. */
#ifndef PERIGEE_SOLVE_SIMPLEX_METHOD_H
#define PERIGEE_SOLVE_SIMPLEX_METHOD_H

#include "methods/method.h"
#include "vertex/phases.h"

extern const Method simplex_method;

/* The method in its parts, so that a race can take the steps in another thread. */

/* Scales the model. False when memory runs out; free the simplex in either case. */
bool cold_simplex_create(Simplex *simplex, const Model *model, Team *team);
/* Offers the vertex or the ray at which the steps ended. */
Outcome cold_simplex_offer(Simplex *simplex, End end, Run *run);

/* The objective at the present point, in the model's units. */
double simplex_objective(const Simplex *simplex);
/* A line of the log, which costs a pass over the variables. `point` is room for its x. */
Iterate simplex_iterate(const Simplex *simplex, double point[2]);

#endif
