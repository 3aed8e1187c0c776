/* --exact: has exact/ prove the status of an LP, and does the work in doubles that it asks for. */
#ifndef PERIGEE_ANALYSIS_PROOF_H
#define PERIGEE_ANALYSIS_PROOF_H

#include "solve/budget.h"

/* The solution is that of a solve in doubles. It leaves with the status that is proved, or that of
 * a limit, or as inaccurate. A proof also drops the warnings about that solve, which are all after
 * the first `lasting_warnings`. False for an error. */
bool prove_exactly(const Model *model, Budget *budget, Solution *solution, Warnings *warnings,
                   int lasting_warnings, Error *error);
/* The same for a stored proof; see audit_solution. */
bool audit_exactly(const Model *model, const SolveOptions *options, Solution *solution,
                   Findings *findings, Error *error);

#endif
