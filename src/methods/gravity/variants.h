/* The steepest descent gravitational method of Chang and Murty (1988). */
#ifndef PERIGEE_METHODS_GRAVITY_VARIANTS_H
#define PERIGEE_METHODS_GRAVITY_VARIANTS_H

#include "methods/gravity/drop.h"

Outcome gravity_tuned(Drop *drop);
Outcome gravity_paper(Drop *drop);

#endif
