/* The projection face on the dual of a least-distance problem (Shariq's Lemma 3.2), which is an lcp
 * whose M has the inner products of the normals. The members are the *cuts*: the constraints that
 * have been gathered, on which the problem is solved exactly. A member's id is its variable, a
 * column or a row. ldp-cut and critical-index each search this face in their own way.
 *
 * A soft row (see Run.most_duals) whose dual reaches its price is *flipped*: that dual moves into
 * the costs, and the row is held on the other side of its bound, where a weight takes the dual
 * back. */
#ifndef PERIGEE_METHODS_CUTS_H
#define PERIGEE_METHODS_CUTS_H

#include "linalg/face/face.h"
#include "methods/method.h"
#include "model/least_distance.h"

/* A unit normal this near the span of the face is taken to lie in it. */
#define DEPENDENT_CUT 1e-11

typedef struct {
    LeastDistance ldp; /* of the given model, or with soft rows of `flipped` */
    Face face;
    double *factor;   /* of each variable that has been a member; see HalfSpace */
    HalfSpace probed; /* the last constraint that was probed */
    double *normal;   /* its normal */
    double *y, *x;
    double *duals; /* of the rows */
    double *work, *more_work;
    double *scale;     /* takes a variable's violation to a distance, roughly */
    double *violation; /* scratch for each variable */
    bool *is_marked;   /* the same */

    const double *most_duals; /* or NULL, and then the rest is unused */
    Model flipped;            /* it has its own costs and sides, and shares the rest */
    double *held;             /* of each row: the dual that is in those costs */
} Cuts;

/* Method.solve for a model with a definite H, by this search. The factor of H and the face are kept
 * in run->cache for the next model. */
Outcome solve_on_cuts(const Model *model, Outcome (*search)(Cuts *cuts, Run *run), Run *run);

/* Adds a side of variable v if it is independent of the face. The weights are not updated. */
bool cuts_add(Cuts *cuts, int v, int side);
/* Adds every equation that is independent of the face, or fewer if the team must stop. */
void cuts_add_equations(Cuts *cuts, Team *team);
/* The distance from the face's span of the normal of a side, which is left in `normal`. */
double cuts_probe(Cuts *cuts, int v, int side);
/* Adds the side last probed, which the face's solution violates, exchanging it for members that it
 * depends on. False if it contradicts them; `duals` is then a Farkas vector. */
bool cuts_enforce(Cuts *cuts);
/* The Member.cap of a side of v that has this factor. */
double cuts_cap(const Cuts *cuts, int v, double factor);
/* Sets x from y. */
void cuts_place_point(Cuts *cuts);
/* Solves on the face, dropping members whose weight vanishes, and sets y and x. */
void cuts_solve(Cuts *cuts);
/* Refines x and the weights against the model itself, and sets `duals`. */
void cuts_refine(Cuts *cuts);

#endif
