/* Irreducible conflicts, at the optimal vertices of the LP of elastic_worst. The members of one are
 * the nonbasic variables that have a dual. They are independent coordinates of that LP, so without
 * any one of them the others can all hold (Gleeson and Ryan, Identifying minimally infeasible
 * subsystems of inequalities). */
#ifndef PERIGEE_ANALYSIS_IIS_H
#define PERIGEE_ANALYSIS_IIS_H

#include "simplex/phases.h"

/* The scaled objective is to be multiplied by this, so that no faint member hides in the tolerance.
 */
#define IIS_MAGNIFICATION 65536.0

/* Goes from a nearly optimal basis to a conflict, then spends up to `most_work` seeking one with
 * more even weights. On END_OPTIMAL, `weight` has the dual of each variable in the LP's units, or 0
 * for a non-member; and *faintness is 0 unless some weights are very small beside the largest. */
End iis_find(Simplex *simplex, double most_work, double *weight, double *faintness);

#endif
