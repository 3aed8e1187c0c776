/* Folding (Grohe, Kersting, Mladenov and Selman, Dimension reduction via colour refinement, 2014).
 * Averaging over the columns of each colour keeps a point feasible, and does not raise a convex
 * objective. So some optimum is constant on each colour, and one column can stand for them all. The
 * rows of one colour then say the same, and one is kept. */
#ifndef PERIGEE_TRANSFORM_FOLDING_H
#define PERIGEE_TRANSFORM_FOLDING_H

#include "transform/transform.h"

/* Leaves the model as it is, unless folding makes it clearly smaller. */
bool transform_fold(Chain *chain);

#endif
