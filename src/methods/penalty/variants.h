/* The exterior penalty methods of Al-Sultan and Murty (1991). */
#ifndef PERIGEE_METHODS_PENALTY_VARIANTS_H
#define PERIGEE_METHODS_PENALTY_VARIANTS_H

#include "methods/method.h"

extern const Parameter penalty_parameters[];
/* Runs the variant that is asked for. */
Outcome penalty_solve(const Model *model, Run *run);

Outcome penalty_tuned(const Model *model, Run *run);
Outcome penalty_lcp(const Model *model, Run *run);
Outcome penalty_paper(const Model *model, Run *run);

extern const ConeSolver penalty_cone_tuned, penalty_cone_paper;

#endif
