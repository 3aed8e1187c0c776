/* The solve of an LP that an analysis or a proof needs. It runs on the clock of the model's own
 * solve, but on `auto` whatever the method of that, and without a log. */
#ifndef PERIGEE_SOLVE_INNER_SOLVE_H
#define PERIGEE_SOLVE_INNER_SOLVE_H

#include "solve/budget.h"

/* `start` is a basis, or NULL. `limit` is the one that was reached, or STATUS_INACCURATE. False for
 * an error. Free the vertex in either case. */
bool inner_solve(const Model *lp, const Budget *outer, const unsigned char *start,
                 long most_iterations, Solution *vertex, Status *limit, Error *error);

#endif
