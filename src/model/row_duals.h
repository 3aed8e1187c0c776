/* Duals for a start that has none. */
#ifndef PERIGEE_MODEL_ROW_DUALS_H
#define PERIGEE_MODEL_ROW_DUALS_H

#include "linalg/newton/newton.h"
#include "model/model.h"

/* Least-squares estimates of y, with each variable's dual weighted by its distance from its bounds.
 * At a nondegenerate optimum they are exact. Factors the model's Newton system once. */
bool estimate_row_duals(const Model *model, Newton *newton, const double *x, double *y,
                        Error *error);

#endif
