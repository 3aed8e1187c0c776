/* Auxiliary LPs that always have an optimum. The elastic ones let the rows of a model be violated:
 * they drop its objective, and add columns after its own. Each function returns false when memory
 * runs out; free the LP in either case. */
#ifndef PERIGEE_MODEL_ELASTIC_H
#define PERIGEE_MODEL_ELASTIC_H

#include "model/model.h"

/* Minimises the sum of the rows' violations. If that is positive, the duals are a Farkas vector.
 * The rows stay, and each finite side gets a column, by rows and the lower first. With
 * `is_relative` a violation counts in units of the largest entry of its row. */
bool elastic_sum(const Model *model, bool is_relative, Model *lp);
/* Minimises the largest violation among the sides that have a weight in the Farkas vector `ray`, or
 * among all sides if it is NULL. Each such side becomes a row. The duals of elastic_sum involve
 * every conflict in the model; those of this LP, whose uneven weights break ties, involve only the
 * worst. */
bool elastic_worst(const Model *model, const double *ray, Model *lp);
/* Maps the duals of the LP of elastic_worst to the model's rows. */
void elastic_worst_duals(const Model *model, const double *ray, const double *duals, double *y);

/* Minimises c'd over the directions, within a box, that keep every row and bound and have Hd = 0.
 */
bool recession_lp(const Model *model, Model *lp);

#endif
