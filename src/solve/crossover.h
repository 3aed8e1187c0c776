/* The steps of a solve that end an LP on a vertex. */
#ifndef PERIGEE_SOLVE_CROSSOVER_H
#define PERIGEE_SOLVE_CROSSOVER_H

#include "simplex/driver.h"
#include "solve/state.h"

/* Crossover from the referee's best point. Its pivots do not count as iterations, so the iteration
 * limit does not stop it. */
Outcome cross_over(Solve *solve);
/* The same, but it stalls at the cap. */
Outcome cross_over_within(Solve *solve, CrossoverCap cap);

/* Takes a simplex to a basis that is optimal within its tolerance, or to a ray. */
typedef End Route(Solve *solve, Driver *driver);

/* Follows a route, and offers the referee the vertex or ray at its end. With `goes_on_from_last`,
 * it resumes the series' simplex if there is one; otherwise the simplex is new and has no basis. A
 * series keeps the simplex for its next solve. */
Outcome reach_vertex(Solve *solve, Route *route, bool goes_on_from_last);

#endif
