/* Polishes a point that is nearly optimal, as OSQP does. It guesses which bounds and rows are
 * active, and solves their equations to the last digit, so that what should be zero is exactly
 * zero. */
#ifndef PERIGEE_SOLVE_POLISH_H
#define PERIGEE_SOLVE_POLISH_H

#include "solve/state.h"

/* Starts from the referee's best point, and offers it each result. */
Outcome polish_point(Solve *solve);
/* The same from an optimum, as the crossover of a QP. Only the clock limits it. */
Outcome polish_optimum(Solve *solve);

#endif
