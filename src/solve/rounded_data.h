/* Data are often rounded, so that a model is infeasible by less than the tolerance. */
#ifndef PERIGEE_SOLVE_ROUNDED_DATA_H
#define PERIGEE_SOLVE_ROUNDED_DATA_H

#include "solve/state.h"

/* Whether the model has been shown infeasible, but by little. */
bool is_barely_infeasible(const Solve *solve);
/* The LP whose optimum begins with the point that violates the rows least. If the referee admits
 * that point, the solve is open again, and the methods get a model that admits it too. False when
 * memory runs out; free the LP in either case. */
bool least_violation_lp(const Model *model, Model *lp);
/* Whether the rows are widened around that point, and not just moved to it. */
bool widens_rows(const Solve *solve);
/* Changes the model in the chain so that it admits that point, if the referee does. */
bool admit_rounded_data(const Solve *solve, Chain *chain);

#endif
