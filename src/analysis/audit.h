/* Verifies a solution, whoever made it, with the checker that judges our own. */
#ifndef PERIGEE_ANALYSIS_AUDIT_H
#define PERIGEE_ANALYSIS_AUDIT_H

#include "solve/options.h"

/* The solution comes with the status and the objective that it claims, and with x unless it claims
 * to be infeasible. It leaves with those that hold, and with its residuals. */
bool audit_solution(const Model *model, const SolveOptions *options, Solution *solution,
                    Findings *findings, Warnings *warnings, Error *error);

#endif
