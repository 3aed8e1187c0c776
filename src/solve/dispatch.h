/* The part of the dispatcher that lp, qp, lcp and ldp share. */
#ifndef PERIGEE_SOLVE_DISPATCH_H
#define PERIGEE_SOLVE_DISPATCH_H

#include "solve/budget.h"

/* Solves a convex model with the budget's options. Fills in all of the solution but its time. */
bool dispatch(const Model *model, ProblemClass problem, Budget *budget, Solution *solution,
              Error *error);

#endif
