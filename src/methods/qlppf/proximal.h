/* The quadratic penalty of tuned qlppf: a floor epsilon under the diagonal of the Newton system,
 * one for the columns and one for the rows. It keeps the factor accurate, and the price is that a
 * step leaves epsilon dx in the dual residual and epsilon dy in the primal. So each epsilon is made
 * as large as it can be without that mattering, judging by the last step. No constant could serve,
 * since the sizes of x and y differ by many orders from model to model. */
#ifndef PERIGEE_METHODS_QLPPF_PROXIMAL_H
#define PERIGEE_METHODS_QLPPF_PROXIMAL_H

#include "methods/qlppf/path.h"

/* What a step may leave in error. */
typedef struct {
    Pair residuals;
    double gap;
} Allowance;

/* The first iteration's epsilons come from the size of the point. Later ones come from the last
 * choice and from path->direction, which must still be the last step. Call either after
 * path_linearise. */
Regularisation proximal_first(const Path *path, Allowance allowance);
Regularisation proximal_next(Path *path, Allowance allowance, Regularisation last);

/* Raises the diagonal to `stiffness` times these floors. */
void proximal_apply(Path *path, Regularisation epsilon, double stiffness);

#endif
