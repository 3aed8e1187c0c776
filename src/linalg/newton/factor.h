/* A sparse factor LDL' in dense panels, and the triangular solves on it. ldl.c and CHOLMOD both
 * leave their result in this layout. */
#ifndef PERIGEE_LINALG_NEWTON_FACTOR_H
#define PERIGEE_LINALG_NEWTON_FACTOR_H

#include "base/team.h"
#include "linalg/sparse.h"

/* A pivot below this fraction of the summed magnitudes of its terms is lost: it is only rounding
 * error. */
#define LOST_PIVOT 4e-15

/* A supernode, or a slice of a wide one: a dense block of L, height x width, by columns. */
typedef struct {
    int first, width, height;
    Offset rows;  /* place of its row numbers in Factor.row; its own columns come first */
    Offset block; /* place of its values in Factor.value */
} Panel;

/* The scratch of one thread in a solve. */
typedef struct {
    double *x, *gathered;
} SolveScratch;

typedef struct {
    Team *team;
    int size, panels;
    Panel *panel; /* and one more, where the last one ends */
    int *row;
    double *value;   /* L, whose diagonal is taken to be 1 whatever is stored there */
    double *inverse; /* of D */

    /* Share t is the panels from share_start[t] up to share_start[t + 1]. The shares are whole
     * subtrees, so a thread can solve with each; the panels after them are the trunk. */
    int threads, *share_start;
    SolveScratch *scratch;
} Factor;

/* For a factor that has its team and its panels: makes `inverse`, the scratch, and empty shares.
 * The team must not grow after this. False when memory runs out. */
bool factor_allocate(Factor *factor, Pool *pool);
/* x = (LDL')^-1 x */
void factor_solve(const Factor *factor, double *x);

#endif
