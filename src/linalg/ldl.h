/* A supernodal LDL' factorisation on CHOLMOD's analysis, for what CHOLMOD's own cannot do: pivots
 * of either sign at BLAS speed, and going on past a pivot that rounding has destroyed. */
#ifndef PERIGEE_LINALG_LDL_H
#define PERIGEE_LINALG_LDL_H

#include "base/error.h"
#include "linalg/sparse.h"

/* A supernode, or a slice of a wide one: a dense block of L, height x width. */
typedef struct {
    int first, width, height;
    int rows;     /* place of its row numbers in Ldl.row */
    size_t block; /* place of its values in Ldl.value */
} Panel;

/* Rows begin to end - 1 of panel `source` are columns of the panel that takes this update. */
typedef struct {
    int source, begin, end;
} PanelUpdate;

typedef struct {
    Pool pool;
    int size, panels;
    Panel *panel;
    int *row;
    int *update_start; /* panels + 1 places in `update` */
    PanelUpdate *update;
    double *value;                    /* L, whose unit diagonal is not stored */
    double *pivot, *inverse;          /* D and 1/D */
    double *survival;                 /* each pivot, as computed, over its diagonal entry */
    bool drops_lost;                  /* set by the caller; see ldl_factor */
    int lost_positive, lost_negative; /* pivots, in the last factorisation */
    int *place, *target;              /* scratch */
    double *scaled, *product, *gathered;
} Ldl;

/* `lower` is a lower triangle in elimination order, each column's diagonal entry first. */
bool ldl_analyse(Ldl *ldl, const Sparse *lower, Error *error);
/* Factors a quasi-definite matrix on that pattern: each pivot has the sign of its diagonal entry.
 * A pivot that is lost to cancellation is counted and replaced by a small one. With drops_lost its
 * unknown is set to zero instead, which suits a definite matrix with dependent rows. */
void ldl_factor(Ldl *ldl, const Sparse *lower);
/* x = (LDL')^-1 x */
void ldl_solve(const Ldl *ldl, double *x);
void ldl_free(Ldl *ldl);

#endif
