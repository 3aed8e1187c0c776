/* The dispatcher: what is tried on an lp, a qp, an lcp or an ldp, and in which order. */
#ifndef PERIGEE_SOLVE_DISPATCH_H
#define PERIGEE_SOLVE_DISPATCH_H

#include "check/point.h"
#include "solve/budget.h"

/* Solves the problem with the budget's options, and fills in the solution. `least` is the verdict
 * on the point of least violation, or zeros if that was not found. */
bool dispatch(Problem problem, Budget *budget, Solution *solution, Verdict *least,
              Warnings *warnings, Error *error);
/* A solve on behalf of another. It shares the time limit, interrupts and threads of `outer`, and
 * its warnings are dropped. Sets *limit to the limit that it reached. */
bool solve_within(Problem problem, const Budget *outer, SolveOptions options, Solution *solution,
                  Limit *limit, Error *error);
/* Solves an LP to a vertex for a recovery, an analysis or a proof: on `auto` whatever the outer
 * method, and without a log. `start` is a basis, or NULL. False for an error. Free the vertex in
 * either case. */
bool inner_solve(const Model *lp, const Budget *outer, const unsigned char *start,
                 long most_iterations, Solution *vertex, Limit *limit, Error *error);
/* Solves the problem again, to test the point x of another solve: on `auto`, at the same tolerance,
 * and starting from x if the model is an LP. False for an error. Free the reference in either
 * case. */
bool reference_solve(Problem problem, Budget *outer, const double *x, Solution *reference,
                     Error *error);

#endif
