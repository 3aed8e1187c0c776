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
/* The same from a point of the chain's last model, whose Newton system a method has analysed. A
 * round then costs one iteration of that method. It stalls if it does not find the active set, and
 * is unsuited if it does but the point is refused. */
Outcome polish_in_place(Solve *solve, const Chain *chain, const double *x, const double *y,
                        Newton *analysed);

#endif
