/* The transforms that multiply rows, columns or the objective by factors. */
#ifndef PERIGEE_TRANSFORM_SCALING_H
#define PERIGEE_TRANSFORM_SCALING_H

#include "model/scaling.h"
#include "transform/transform.h"

/* Leaves a minimisation without a constant, as every method and the other transforms expect. */
bool transform_minimise(Chain *chain);
/* For a minimisation that has been trimmed. Uses the factors in *scaling if it has any, and
 * otherwise chooses them, in `pool`. They must outlive the chain. */
bool transform_scale(Chain *chain, Scaling *scaling, Pool *pool);

/* The maps of a Transform whose state is a Scaling. */
void scaling_back(const void *state, PrimalDual point);
void scaling_forward(const void *state, PrimalDual start);

#endif
