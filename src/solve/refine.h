/* Refinement of a point that is nearly optimal. It guesses which bounds and rows are active, and
 * solves their equations to the last digit, so that what should be zero is exactly zero. */
#ifndef PERIGEE_SOLVE_REFINE_H
#define PERIGEE_SOLVE_REFINE_H

#include "solve/state.h"

/* Starts from the referee's best point, and offers it each result. */
Outcome refine_point(Solve *solve);
/* The same from an optimum, as the crossover of a QP. Only the clock limits it. */
Outcome project_optimum(Solve *solve);

#endif
