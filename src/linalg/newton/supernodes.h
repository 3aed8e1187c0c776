/* Groups the columns of a factor into supernodes, which are stored as dense blocks, and deals the
 * supernodes out to threads. CHOLMOD's own grouping joins a column only to the next, and so leaves
 * the many leaves of an LP's elimination tree one column wide. */
#ifndef PERIGEE_LINALG_NEWTON_SUPERNODES_H
#define PERIGEE_LINALG_NEWTON_SUPERNODES_H

#include "linalg/newton/ordering.h"

/* In the new order come first the branches, which are sets of whole subtrees and so independent of
 * each other, and then the trunk. With one thread there is one branch and no trunk. */
typedef struct {
    int count;
    int *first; /* count + 1: the first column of each */
    int branches;
    int *branch_start; /* branches + 1 supernodes; the last begins the trunk */
} Supernodes;

/* `lower` is the matrix as it was ordered. Changes elimination->order to an equivalent one in which
 * each supernode's columns are neighbours. False when memory runs out. */
bool supernodes_find(Supernodes *supernodes, const Sparse *lower, Elimination *elimination,
                     int threads, Pool *pool);

/* The time, in rough nanoseconds, that a supernode adds to a factorisation and to one solve. */
double supernode_factor_cost(double width, double below);
double supernode_solve_cost(double width, double below);

#endif
