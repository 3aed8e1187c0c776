/* Data are often rounded, so that a model is infeasible by less than the tolerance. */
#ifndef PERIGEE_SOLVE_ROUNDED_DATA_H
#define PERIGEE_SOLVE_ROUNDED_DATA_H

#include "solve/state.h"

/* Whether the model has been shown infeasible, but by little. */
bool is_barely_infeasible(const Solve *solve);
/* Builds the elastic LP whose optimum, in its first columns, is the point of least violation. If
 * that point passes the check, the solve is open again, and the methods get a model whose sides
 * admit it. False when memory runs out; free the LP in either case. */
bool least_violation_lp(const Model *model, Model *lp);
/* Whether the rows are widened around the point of least violation, and not just moved to it. */
bool widens_rows(const Solve *solve);
/* If the data are rounded, moves or widens the sides in the chain so that the point which passed
 * the check is feasible. */
bool admit_rounded_data(const Solve *solve, Chain *chain);

#endif
