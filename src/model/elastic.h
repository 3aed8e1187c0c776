/* LPs that let the rows of a model stretch, and so always have an optimum. They drop its objective,
 * and add columns after its own. Each function returns false when
 * memory runs out; free the LP in either case. */
#ifndef PERIGEE_MODEL_ELASTIC_H
#define PERIGEE_MODEL_ELASTIC_H

#include "model/model.h"

/* Minimises the sum of the rows' violations. If that is positive, the duals are a Farkas vector.
 * The rows stay, and each finite side gets a column, by rows and the lower first. With
 * `is_relative` a violation counts in units of the largest entry of its row. */
bool elastic_sum(const Model *model, bool is_relative, Model *lp);
/* Minimises the largest violation among the sides that a Farkas vector leans on, or without one
 * among all. Each of those sides is a row. The sum blames every conflict in the model; this, with
 * uneven weights to break ties, blames the worst one alone. */
bool elastic_worst(const Model *model, const double *ray, Model *lp);
/* From the duals of that LP to those of the model's rows. */
void elastic_worst_duals(const Model *model, const double *ray, const double *duals, double *y);

/* Minimises c'd over the directions, within a box, that keep every row and bound and have Hd = 0.
 */
bool recession_lp(const Model *model, Model *lp);

#endif
