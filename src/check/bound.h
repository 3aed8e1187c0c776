/* Principle 3: a bound is a theorem. In a convex minimisation, with r = c + Hx - A'y for any x and
 * y, every feasible w has
 *
 *     f(w) >= f(x) + r'(w - x) + y'(Aw - Ax).
 *
 * So no w gains more than the sum, over columns and rows, of each dual times the room that its
 * variable has at x on the way to the bound that the dual faces. */
#ifndef PERIGEE_CHECK_BOUND_H
#define PERIGEE_CHECK_BOUND_H

#include "check/point.h"

/* A zeroed one is ready for a model, and serves until that changes. */
typedef struct {
    Pool pool;
    double *y;
    double *lower, *upper; /* of the columns, with what the rows imply; made when first needed */
} BoundProver;

/* After check_point of x: sets *gain to that sum, which is infinite if a reduced cost faces no
 * bound. y may be any vector at all. False when memory runs out. */
bool prove_gain(BoundProver *prover, const Checker *checker, const double *x, const double *y,
                double *gain);
void bound_prover_free(BoundProver *prover);

#endif
