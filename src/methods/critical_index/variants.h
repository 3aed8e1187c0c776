/* The critical-index method of Al-Sultan and Murty, for the nearest point in any cone Pos(A). */
#ifndef PERIGEE_METHODS_CRITICAL_INDEX_VARIANTS_H
#define PERIGEE_METHODS_CRITICAL_INDEX_VARIANTS_H

#include "methods/cuts.h"

extern const Parameter critical_index_parameters[];
/* These run the variant that is asked for: on an lcp or a model with a definite H, and on any. */
Outcome critical_index_solve(const Model *model, Run *run);
Outcome critical_index_solve_in_rounds(const Model *model, Run *run);

extern const ConeSolver critical_index_tuned, critical_index_paper;

/* An lcp, in the variant that `run` names. */
Outcome critical_index_lcp(const Model *model, Run *run);
/* A definite QP: as published, by a map to the nearest point in a cone; and tuned. */
Outcome critical_index_qp_by_map(const Model *model, Run *run);
Outcome critical_index_on_dual(Cuts *cuts, Run *run);
/* Tuned, for a QP with any H and few rows. */
Outcome critical_index_on_free_columns(const Model *model, Run *run);

#endif
