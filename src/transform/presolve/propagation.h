/* Infeasibility that shows in the bounds alone, with its proof. */
#ifndef PERIGEE_TRANSFORM_PRESOLVE_PROPAGATION_H
#define PERIGEE_TRANSFORM_PRESOLVE_PROPAGATION_H

#include "model/model.h"

/* Tightens the columns' bounds from the rows until some row cannot be met, and returns the Farkas
 * vector of that chain of reasons. NULL if there is no such row, or no memory, as `pool` shows. */
double *propagation_ray(const Model *model, Pool *pool);

#endif
