/* Whether a symmetric matrix is positive semidefinite. */
#ifndef PERIGEE_MODEL_CONVEXITY_H
#define PERIGEE_MODEL_CONVEXITY_H

#include "base/error.h"
#include "model/model.h"

typedef enum {
    STRICTLY_CONVEX,         /* definite, and by more than rounding */
    CONVEX,                  /* semidefinite at least; a large one may be definite too */
    CONVEX_BUT_FOR_ROUNDING, /* indefinite by no more than six-digit entries explain */
    NOT_CONVEX,
} Convexity;

/* Judges sign times H, which has both triangles. The answer does not depend on the units of x. No
 * other thread may read H meanwhile. */
bool convexity_of(const Sparse *h, int sign, Convexity *convexity, Error *error);
/* convexity_of for a model's objective, with a warning if it is CONVEX_BUT_FOR_ROUNDING. */
bool convexity_of_model(const Model *model, Convexity *convexity, Warnings *warnings, Error *error);

#endif
