/* The constraints that have been gathered, and the exact solution of the least-distance problem on
 * them: the projection face on the dual of Lemma 3.2. A member's id is its variable, a column or a
 * row. */
#ifndef PERIGEE_METHODS_LDP_CUT_CUTS_H
#define PERIGEE_METHODS_LDP_CUT_CUTS_H

#include "linalg/face/face.h"
#include "methods/method.h"
#include "model/least_distance.h"

typedef struct {
    LeastDistance ldp;
    Face face;
    double *factor; /* of each variable that has been a member; see HalfSpace */
    double *normal; /* of the last constraint that was probed */
    double *y, *x;
    double *duals; /* of the rows */
    double *work, *more_work;
    double *scale;   /* takes a variable's violation to a distance, roughly */
    bool *is_member; /* scratch for each variable */
} Cuts;

Readiness cuts_create(Cuts *cuts, const Model *model, Error *error);
/* Takes another model that has the same A and H, and keeps the members whose bound it still has.
 * False if the face might be too small for it. */
bool cuts_renew(Cuts *cuts, const Model *model);
void cuts_free(Cuts *cuts);

/* Adds a side of variable v if it is independent of the face. The weights are not updated. */
bool cuts_add(Cuts *cuts, int v, int side);
/* Adds every equation that is independent of the face. */
void cuts_add_equations(Cuts *cuts);
/* Adds a side that the point violates, exchanging it for members that it depends on. False if it
 * contradicts them; `duals` is then a Farkas vector. */
bool cuts_enforce(Cuts *cuts, int v, int side);
/* Solves on the face, dropping members whose weight vanishes, and sets y and x. */
void cuts_solve(Cuts *cuts);
/* Refines x and the weights against the model itself, and sets `duals`. */
void cuts_refine(Cuts *cuts);

#endif
