/* A supernodal LDL' factorisation on CHOLMOD's ordering, for what CHOLMOD's own cannot do: pivots
 * of either sign at BLAS speed, going on past a pivot that rounding has destroyed, threads over the
 * elimination tree, and stopping half way. */
#ifndef PERIGEE_LINALG_NEWTON_LDL_H
#define PERIGEE_LINALG_NEWTON_LDL_H

#include "linalg/newton/factor.h"
#include "linalg/newton/supernodes.h"

/* Wider supernodes are sliced, so that little of the upper triangle is computed. */
enum { MAX_PANEL_WIDTH = 128 };

/* Rows begin to end - 1 of panel `source` are columns of the panel that takes this update. */
typedef struct {
    int source, begin, end;
} PanelUpdate;

/* The scratch of one thread in a factorisation. */
typedef struct {
    int *place, *target;
    double *scaled, *product;
    double terms[MAX_PANEL_WIDTH]; /* for each pivot of a panel: the sizes of its terms, summed */
} Workspace;

typedef struct {
    Pool pool;
    Factor factor;
    double *pivot;   /* D */
    bool drops_lost; /* set by the caller; see ldl_factor */

    Offset *update_start; /* for each panel, and one more: places in `update` */
    PanelUpdate *update;
    int jobs, *job_start; /* runs of panels, each of which may wait for earlier ones */
    atomic_int *finished; /* for each panel: the last factorisation that completed it */
    int factorisations;
    Workspace *workspace; /* for each thread */
} Ldl;

/* `lower` is a lower triangle in the order of the supernodes, each column's diagonal entry first.
 * The team must not grow while the factor is in use. */
bool ldl_analyse(Ldl *ldl, const Sparse *lower, const Supernodes *supernodes, Team *team,
                 Error *error);
/* Factors a quasi-definite matrix on that pattern: each pivot has the sign of its diagonal entry.
 * A pivot that is lost to cancellation is replaced by a small one. With drops_lost its unknown is
 * set to zero instead, which suits a definite matrix with dependent rows. False if the team had to
 * stop. */
bool ldl_factor(Ldl *ldl, const Sparse *lower);
void ldl_free(Ldl *ldl);

#endif
