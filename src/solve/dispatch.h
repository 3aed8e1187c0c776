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
/* The solve of an LP that a recovery, an analysis or a proof needs. It runs on the clock of the
 * model's own solve, but on `auto` whatever the method of that, and without a log. `start` is a
 * basis, or NULL. `limit` is the one that was reached, or STATUS_INACCURATE. False for an error.
 * Free the vertex in either case. */
bool inner_solve(const Model *lp, const Budget *outer, const unsigned char *start,
                 long most_iterations, Solution *vertex, Status *limit, Error *error);
/* The solve on which a point of another is tested: on `auto`, at the same tolerance, and from that
 * point if the model is an LP. False for an error. Free the reference in either case. */
bool reference_solve(Problem problem, Budget *outer, const double *x, Solution *reference,
                     Error *error);
/* The name of step k of those that it may take, or NULL after the last. */
const char *dispatch_step_name(int k);

#endif
