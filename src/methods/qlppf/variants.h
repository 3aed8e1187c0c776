/* Tseng's quadratic-logarithmic penalty path-following (1992). */
#ifndef PERIGEE_METHODS_QLPPF_VARIANTS_H
#define PERIGEE_METHODS_QLPPF_VARIANTS_H

#include "methods/method.h"

extern const Parameter qlppf_parameters[];
/* Runs the variant that is asked for. */
Outcome qlppf_solve(const Model *model, Run *run);

Outcome qlppf_tuned(const Model *model, Run *run);
Outcome qlppf_paper(const Model *model, Run *run);

#endif
