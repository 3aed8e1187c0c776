/* The steepest descent gravitational method of Chang and Murty (1988). */
#ifndef PERIGEE_METHODS_GRAVITY_VARIANTS_H
#define PERIGEE_METHODS_GRAVITY_VARIANTS_H

#include "methods/gravity/drop.h"

extern const Parameter gravity_parameters[];
/* Runs the variant that is asked for. */
Outcome gravity_solve(const Model *model, Run *run);

Outcome gravity_tuned(Drop *drop);
Outcome gravity_paper(Drop *drop);

#endif
