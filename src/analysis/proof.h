/* --exact: proves the status of an LP with exact/, and does its floating-point work for it. */
#ifndef PERIGEE_ANALYSIS_PROOF_H
#define PERIGEE_ANALYSIS_PROOF_H

#include "solve/budget.h"

/* On entry the solution is that of a solve in doubles. On return its status is the proved one, that
 * of a limit, or inaccurate. A proof also drops the warnings about that solve, which are all after
 * the first `lasting_warnings`. False for an error. */
bool prove_exactly(const Model *model, Budget *budget, Solution *solution, Warnings *warnings,
                   int lasting_warnings, Error *error);
/* The same for a stored proof; see audit_solution. */
bool audit_exactly(const Model *model, const SolveOptions *options, Solution *solution,
                   Findings *findings, Error *error);

#endif
