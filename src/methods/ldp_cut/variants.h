/* Shariq's least distance programming (PhD thesis, 1974). */
#ifndef PERIGEE_METHODS_LDP_CUT_VARIANTS_H
#define PERIGEE_METHODS_LDP_CUT_VARIANTS_H

#include "methods/cuts.h"

extern const Parameter ldp_cut_parameters[];
/* These run the variant that is asked for: on a model with a definite H, on any, and on an nnls. */
Outcome ldp_cut_solve(const Model *model, Run *run);
Outcome ldp_cut_solve_in_rounds(const Model *model, Run *run);
extern const ConeSolver ldp_cut_cone;

Outcome ldp_cut_tuned(Cuts *cuts, Run *run);
Outcome ldp_cut_paper(Cuts *cuts, Run *run);

#endif
