/* Data are often rounded, so that a model is infeasible by less than the tolerance. */
#ifndef PERIGEE_SOLVE_ROUNDED_DATA_H
#define PERIGEE_SOLVE_ROUNDED_DATA_H

#include "solve/state.h"

/* Whether the model has been shown infeasible, but by little. */
bool is_barely_infeasible(const Solve *solve);
/* Finds the point that violates the rows least. If the referee admits it, the solve is open again,
 * and the methods get a model that admits it too. */
Outcome seek_least_violation(Solve *solve);

#endif
