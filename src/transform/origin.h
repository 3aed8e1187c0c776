/* A gap that is small beside an objective of 1e13 can leave x far off. With the origin at a point
 * that is nearly optimal, the objective is only what is left to gain, and a method sees all of it.
 */
#ifndef PERIGEE_TRANSFORM_ORIGIN_H
#define PERIGEE_TRANSFORM_ORIGIN_H

#include "transform/transform.h"

/* Restates a minimisation in x - origin. The duals stay as they are. */
bool transform_origin(Chain *chain, const double *origin);

#endif
