/* Verifies a solution, whoever made it, with the checker that judges our own. */
#ifndef PERIGEE_ANALYSIS_AUDIT_H
#define PERIGEE_ANALYSIS_AUDIT_H

#include "solve/options.h"

/* On entry the solution has the status and the objective that it claims, and x unless it claims
 * infeasibility. On return it has the verified status and objective, and its residuals. */
bool audit_solution(const Model *model, const SolveOptions *options, Solution *solution,
                    Findings *findings, Warnings *warnings, Error *error);

#endif
