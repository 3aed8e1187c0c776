/* Shariq's least distance programming (PhD thesis, 1974). */
#ifndef PERIGEE_METHODS_LDP_CUT_VARIANTS_H
#define PERIGEE_METHODS_LDP_CUT_VARIANTS_H

#include "methods/ldp_cut/cuts.h"

extern const Parameter ldp_cut_parameters[];
/* Runs the variant that is asked for. */
Outcome ldp_cut_solve(const Model *model, Run *run);

Outcome ldp_cut_tuned(Cuts *cuts, Run *run);
Outcome ldp_cut_paper(Cuts *cuts, Run *run);

#endif
