/* The dispatcher's ways to a vertex of an LP. The referee judges it like any other point. */
#ifndef PERIGEE_SOLVE_CROSSOVER_H
#define PERIGEE_SOLVE_CROSSOVER_H

#include "solve/state.h"

/* From the referee's best point. Its pivots are no iterations, so only the clock limits them. */
Outcome cross_over(Solve *solve);
/* From the start in the options, by simplex steps that count as iterations. It stalls once a solve
 * from nothing would have been done. */
Outcome resume_simplex(Solve *solve);

#endif
