/* The equations of a Kkt, their first basis, and its exchanges. */
#ifndef PERIGEE_ANALYSIS_KKT_BASIS_H
#define PERIGEE_ANALYSIS_KKT_BASIS_H

#include "analysis/kkt_pairs.h"

/* The drifts only choose the scaling. The Kkt must not be moved. False when memory runs out; free
 * it in either case. */
bool kkt_create(Kkt *self, const Model *model, int drifts, const Drift *drift, Team *team);
void kkt_free(Kkt *self);
/* Takes a basis for this optimum of the model, without moving the point. */
End kkt_adopt(Kkt *self, const Solution *optimum);
/* With `is_tidied`, as vertex_read_point. */
void kkt_read(const Kkt *self, bool is_tidied, double *x, double *y, unsigned char *basis);

/* Gives both members the bounds of the pair's segment, and puts a pinned nonbasic one there. */
void kkt_bound_pair(Kkt *self, int v);
/* Makes the partner of this basic variable basic in its place, with that of `other` too unless it
 * is -1. The first partner's column must have been found. Those that leave rest within their
 * bounds. */
End kkt_pivot(Kkt *self, int k, int other);
/* An entry of the column that was last found counts from this size. */
double kkt_least_pivot(const Kkt *self);

#endif
