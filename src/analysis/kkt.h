/* How the optimum of an LP or a convex QP moves when its costs and bounds drift along a line. This
 * is the parametric active-set method (Best, 1996), which on an LP is the parametric simplex
 * method. */
#ifndef PERIGEE_ANALYSIS_KKT_H
#define PERIGEE_ANALYSIS_KKT_H

#include "analysis/kkt_basis.h"
#include "analysis/kkt_rates.h"

/* How far the data can drift while the basis stays optimal, up to `most`. */
double kkt_reach(Kkt *self, double most);
/* Pivots until the basis stays optimal for some way, and sets *length as kkt_reach. Any other end
 * than END_OPTIMAL is about the models that lie ahead; the point is still optimal where it is. */
End kkt_settle(Kkt *self, double most, double *length);
/* Moves the point by that length or less. The model must have drifted as far. */
void kkt_advance(Kkt *self, double length);

/* After kkt_settle: the rates of the objective and of a column, in the model's units. */
double kkt_slope(const Kkt *self);
double kkt_column_rate(const Kkt *self, int j);

#endif
