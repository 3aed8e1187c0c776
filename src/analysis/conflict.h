/* Why a model is infeasible, and what would mend it. Each is read off the optimal vertex of an
 * elastic LP, and stored in the solution. */
#ifndef PERIGEE_ANALYSIS_CONFLICT_H
#define PERIGEE_ANALYSIS_CONFLICT_H

#include "solve/budget.h"

/* Sides and bounds that cannot all hold, though the rest can without any one of them. */
Outcome find_conflict(const Model *model, Budget *budget, Solution *solution, Error *error);
/* The least total change of the rows' sides that admits a point. Crossed bounds of a column, which
 * no row can mend, move too. */
Outcome find_repair(const Model *model, Budget *budget, Solution *solution, Error *error);

#endif
