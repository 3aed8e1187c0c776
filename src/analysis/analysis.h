/* What can be asked about an answer: the ranges of an optimal basis, and for an infeasible model an
 * irreducible conflict and the least repair. */
#ifndef PERIGEE_ANALYSIS_ANALYSIS_H
#define PERIGEE_ANALYSIS_ANALYSIS_H

#include "solve/budget.h"

/* Adds what the budget's options ask for to a solution, whose status stays. What cannot be had
 * earns a warning. */
bool analyse(const Model *model, Budget *budget, Solution *solution, Warnings *warnings,
             Error *error);

#endif
