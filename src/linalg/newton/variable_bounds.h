/* A *variable bound* is a row with two entries, such as x <= c, where c is a capacity that many
 * columns x share. In planning models these are most of the rows.
 *
 * Such a row is eliminated before x. If it is a (x + r c) and its diagonal in K is -d, then with
 * the weight u = a^2 / d it adds u to the diagonal of x, and joins x and c by u r. Eliminating x
 * first would instead add a huge term to its other rows, and an active bound would then cancel it.
 *
 * The first three functions each work on the eliminated nodes from `begin` up to `end`. */
#ifndef PERIGEE_LINALG_NEWTON_VARIABLE_BOUNDS_H
#define PERIGEE_LINALG_NEWTON_VARIABLE_BOUNDS_H

#include "linalg/newton/schur.h"

/* Sets schur->inverse, and the entries of B and B' that join by bounds. */
void bounds_weigh(Schur *schur, const double *diagonal, int begin, int end);
/* Sets schur->work to each node's right-hand side over its diagonal, and bounds.work likewise. */
void bounds_divide(Schur *schur, const double *rhs, int begin, int end);
/* After bounds_divide: the solution at these nodes and their bounds, from that for S. */
void bounds_expand(const Schur *schur, const double *reduced, double *solution, int begin, int end);
/* After bounds_weigh and the assembly: sets the diagonal of S at each capacity. */
void bounds_set_capacities(Schur *schur, const double *diagonal);

#endif
