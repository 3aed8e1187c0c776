/* The steps of a solve that end an LP on a vertex. */
#ifndef PERIGEE_SOLVE_CROSSOVER_H
#define PERIGEE_SOLVE_CROSSOVER_H

#include "simplex/driver.h"
#include "solve/state.h"

/* From the referee's best point. Its pivots are no iterations, so only the clock limits them. */
Outcome cross_over(Solve *solve);
/* The same, but it stalls after so much counted work. */
Outcome cross_over_within(Solve *solve, double work);

/* Takes a simplex to a basis that is optimal within its tolerance, or to a ray. */
typedef End Route(Solve *solve, Driver *driver);

/* Follows a route, and offers the referee what it ends on. The simplex is new and has no basis,
 * unless the series has one and `goes_on_from_last`. The series then keeps it. */
Outcome reach_vertex(Solve *solve, Route *route, bool goes_on_from_last);

#endif
