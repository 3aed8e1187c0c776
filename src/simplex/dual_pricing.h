/* The choice of the row that leaves in a dual step: the one with the greatest merit, which is its
 * squared violation over its weight. A large model has so many violated rows that looking at each
 * would cost more than the step. So only those whose merit reaches a cutoff stay on the shortlist,
 * and when none is left, all are looked at again. */
#ifndef PERIGEE_SIMPLEX_DUAL_PRICING_H
#define PERIGEE_SIMPLEX_DUAL_PRICING_H

#include "simplex/simplex.h"

/* 0 for a position that is within its bounds. */
static inline double dual_merit(const Simplex *simplex, int position) {
    double excess = simplex_excess(simplex, simplex->basic[position]);
    return fabs(excess) > simplex->tolerance ? excess * excess / simplex->edge_weight[position] : 0;
}

/* Call for each position whose value or weight has changed. */
static inline void dual_pricing_note(Simplex *simplex, int position) {
    if (dual_merit(simplex, position) > simplex->shortlist.cutoff)
        shortlist_add(&simplex->shortlist, position);
}

void dual_pricing_start(Simplex *simplex);
/* A position, or -1 if none is violated. */
int dual_pricing_choose(Simplex *simplex);

#endif
