/* The dispatcher: what is tried on an lp, a qp, an lcp or an ldp, and in which order. */
#ifndef PERIGEE_SOLVE_DISPATCH_H
#define PERIGEE_SOLVE_DISPATCH_H

#include "check/point.h"
#include "solve/budget.h"

/* Solves the problem with the budget's options, and fills in the solution. `least` is the verdict
 * on the point of least violation, or zeros if that was not found. */
bool dispatch(Problem problem, Budget *budget, Solution *solution, Verdict *least,
              Warnings *warnings, Error *error);
/* A solve that serves another. It has the clock, the interrupts and the threads of `outer`, and no
 * one hears its warnings. `limit` is the one that it reached. */
bool solve_within(Problem problem, const Budget *outer, SolveOptions options, Solution *solution,
                  Limit *limit, Error *error);
/* Solves an LP to a vertex for a recovery, an analysis or a proof: on `auto` whatever the outer
 * method, and without a log. `start` is a basis, or NULL. False for an error. Free the vertex in
 * either case. */
bool inner_solve(const Model *lp, const Budget *outer, const unsigned char *start,
                 long most_iterations, Solution *vertex, Limit *limit, Error *error);
/* The solve on which a point of another is tested: on `auto`, at the same tolerance, and from that
 * point if the model is an LP. False for an error. Free the reference in either case. */
bool reference_solve(Problem problem, Budget *outer, const double *x, Solution *reference,
                     Error *error);
/* The name of step k of those that it may take, or NULL after the last. */
const char *dispatch_step_name(int k);

#endif
