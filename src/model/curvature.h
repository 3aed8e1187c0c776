/* How flat a convex objective is, which says how far from the optimum a small gap can leave x. */
#ifndef PERIGEE_MODEL_CURVATURE_H
#define PERIGEE_MODEL_CURVATURE_H

#include "base/team.h"
#include "model/model.h"

/* Estimates the least eigenvalue of H, in a minimisation, at the cost of one factorisation. The
 * estimate is 0 if H is singular but for rounding, or if its factor takes more than `most_flops` (0
 * for no limit). False for an error, or a stop. */
bool least_curvature(const Model *model, double most_flops, Team *team, double *curvature,
                     Error *error);

#endif
