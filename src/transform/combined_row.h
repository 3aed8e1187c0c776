/* A row that caps the cost of an LP at its optimum is nearly a combination of the other active
 * constraints. The feasible set is then a sliver, the duals are huge, and the Newton system loses
 * all its digits in the cancellation. Those duals are the weights of that combination, so the
 * cancellation can be made once, in the data, and in twice the precision. */
#ifndef PERIGEE_TRANSFORM_COMBINED_ROW_H
#define PERIGEE_TRANSFORM_COMBINED_ROW_H

#include "transform/transform.h"

/* The row whose term in A'y is the largest, if that dwarfs the objective's gradient at x; or -1. */
int find_dependent_row(const Model *model, const double *x, const double *y);

/* Replaces the row with y'A / y[row]. Each inequality that takes part becomes an equation with a
 * slack column, so the model may gain as many columns as it has rows. A start cannot pass through
 * this transform. */
bool transform_combined_row(Chain *chain, int row, const double *y);

#endif
