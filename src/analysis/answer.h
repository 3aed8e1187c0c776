/* The way in for an LP or a QP: its solve, then its proof and the analyses that the options ask
 * for. */
#ifndef PERIGEE_ANALYSIS_ANSWER_H
#define PERIGEE_ANALYSIS_ANSWER_H

#include "solve/options.h"

/* False for an error, such as a nonconvex H, and not for an answer such as `infeasible`. Free the
 * solution in either case. */
bool solve_model(const Model *model, const SolveOptions *options, Solution *solution,
                 Warnings *warnings, Error *error);
/* An error if the model, which must have its names, has an integer column that is not fixed. */
bool require_continuous(const Model *model, Error *error);

#endif
