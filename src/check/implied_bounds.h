/* Bounds on the columns that follow from the rows: x + y <= 5 with y >= 1 gives x <= 4. */
#ifndef PERIGEE_CHECK_IMPLIED_BOUNDS_H
#define PERIGEE_CHECK_IMPLIED_BOUNDS_H

#include "model/model.h"

/* Tightens `lower` and `upper`, which hold for every feasible point. The new bounds allow for
 * rounding, so they hold too. False when memory runs out. */
bool imply_bounds(const Model *model, double *lower, double *upper);

#endif
