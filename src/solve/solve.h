/* From a problem to a checked solution. Each function returns false for an error,
 * not for an answer such as `infeasible`. Free the solution in either case. */
#ifndef PERIGEE_SOLVE_SOLVE_H
#define PERIGEE_SOLVE_SOLVE_H

#include "solve/budget.h"

/* Makes a problem of an LP or a QP. A nonconvex H is an error, and so is a method that does not
 * apply. */
bool admit_model(const Model *model, const SolveOptions *options, Problem *problem,
                 Warnings *warnings, Error *error);
/* With the budget's options. analysis/answer.h adds what else those ask for. */
bool solve_problem(Problem problem, Budget *budget, Solution *solution, Warnings *warnings,
                   Error *error);
/* w = Mz + q >= 0, z >= 0, w'z = 0. Columns are z, rows are w, and each is the other's dual. */
bool solve_lcp(const Sparse *m, const double *q, const SolveOptions *options, Solution *solution,
               Warnings *warnings, Error *error);
/* The y with By <= c that is nearest to `point`, or to 0 if that is NULL. */
bool solve_ldp(const Sparse *b, const double *c, const double *point, const SolveOptions *options,
               Solution *solution, Warnings *warnings, Error *error);

#endif
