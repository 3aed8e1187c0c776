/* Orders of elimination that keep a factor sparse, from CHOLMOD and METIS. Nothing can interrupt
 * them, so a large ordering runs on a thread of its own, which can be left behind. */
#ifndef PERIGEE_LINALG_NEWTON_ORDERING_H
#define PERIGEE_LINALG_NEWTON_ORDERING_H

#include "base/error.h"
#include "base/team.h"
#include "linalg/sparse.h"

typedef enum { ORDER_MINIMUM_DEGREE, ORDER_DISSECTION } OrderingKind;

/* An elimination order and what a factorisation in that order would cost. */
typedef struct {
    int *order;  /* order[k] is the k-th pivot; it is a postorder of the elimination tree */
    int *height; /* the entries in column k of the factor, with the diagonal */
    double entries, flops;
} Elimination;

typedef struct Ordering Ordering;

/* Begins to order the matrix that has this lower triangle, which need not outlive the call. Where
 * the matrix is too large for METIS, dissection falls back to minimum degree. NULL when memory runs
 * out. */
Ordering *ordering_begin(const Sparse *lower, OrderingKind kind, const Team *team);
/* Waits for the result, whose arrays are made in `pool`, and frees the ordering, which may be NULL.
 * False for an error, and if the team must stop. */
bool ordering_end(Ordering *ordering, Team *team, Elimination *elimination, Pool *pool,
                  Error *error);
/* In place of ordering_end, for an ordering that is no longer wanted. */
void ordering_abandon(Ordering *ordering);

#endif
