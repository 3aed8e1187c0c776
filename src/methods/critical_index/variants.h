/* The critical-index method of Al-Sultan and Murty, for the nearest point in any cone Pos(A). */
#ifndef PERIGEE_METHODS_CRITICAL_INDEX_VARIANTS_H
#define PERIGEE_METHODS_CRITICAL_INDEX_VARIANTS_H

#include "methods/method.h"

extern const Parameter critical_index_parameters[];
/* Runs the variant that is asked for. */
Outcome critical_index_solve(const Model *model, Run *run);

extern const ConeSolver critical_index_tuned, critical_index_paper;

/* The maps to a nearest-point problem, each followed by the variant that `run` names. */
Outcome critical_index_lcp(const Model *model, Run *run);
Outcome critical_index_qp(const Model *model, Run *run);

#endif
