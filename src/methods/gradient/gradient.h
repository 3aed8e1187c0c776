/* The penalty method with gradient steps in place of Newton steps, for models whose factor is too
 * dear. */
#ifndef PERIGEE_METHODS_GRADIENT_GRADIENT_H
#define PERIGEE_METHODS_GRADIENT_GRADIENT_H

#include "methods/method.h"

Outcome gradient_solve(const Model *model, Run *run);

#endif
