/* Whether a symmetric matrix is positive semidefinite. */
#ifndef PERIGEE_MODEL_CONVEXITY_H
#define PERIGEE_MODEL_CONVEXITY_H

#include "base/error.h"
#include "linalg/sparse.h"

typedef enum {
    CONVEX,
    CONVEX_BUT_FOR_ROUNDING, /* indefinite by no more than six-digit entries explain */
    NOT_CONVEX,
} Convexity;

/* Judges sign times H, which has both triangles. The answer does not depend on the units of x. */
bool convexity_of(const Sparse *h, int sign, Convexity *convexity, Error *error);

#endif
