/* Bounds on the columns that follow from the rows: x + y <= 5 with y >= 1 gives x <= 4. */
#ifndef PERIGEE_CHECK_IMPLIED_BOUNDS_H
#define PERIGEE_CHECK_IMPLIED_BOUNDS_H

#include "model/model.h"

/* Tightens bounds that hold for every feasible point, to others that do in spite of rounding. False
 * when memory runs out. */
bool imply_bounds(const Model *model, double *lower, double *upper);

#endif
