/* The dispatcher: what is tried on an lp, a qp, an lcp or an ldp, and in which order. */
#ifndef PERIGEE_SOLVE_DISPATCH_H
#define PERIGEE_SOLVE_DISPATCH_H

#include "solve/budget.h"

/* A convex model, and what is known of it. */
typedef struct {
    const Model *model;
    ProblemClass problem;
    bool is_definite; /* H is */
} Problem;

/* Solves it with the budget's options, and fills in the solution. */
bool dispatch(Problem problem, Budget *budget, Solution *solution, Warnings *warnings,
              Error *error);
/* The name of step k of those that it may take, or NULL after the last. */
const char *dispatch_step_name(int k);

#endif
