/* The cone of an nnls problem, min |Ax - b| over x >= 0. */
#ifndef PERIGEE_MODEL_CONE_H
#define PERIGEE_MODEL_CONE_H

#include "linalg/face/box_search.h"
#include "linalg/matrix.h"
#include "model/solution.h"
#include <math.h>

/* Each column of A is scaled, exactly, by the power of two that brings its norm into [1, 2). That
 * makes every test independent of units, and keeps products from overflow. */
typedef struct {
    Pool pool;
    Matrix a;
    double *scale;        /* x = scale * the coefficient of the scaled column */
    double *inverse_norm; /* of the scaled columns; 0 for a zero column */
    /* The bounds and the sum of the scaled coefficients, for an unscaled sample; see Box. */
    double *lower, *upper, *share, total;
    bool is_bounded; /* the constraints are other than just x >= 0 */
} Cone;

/* The constraints for a sample that was multiplied by `unit`. */
static inline Box cone_box(const Cone *cone, double unit) {
    return (Box){cone->lower, cone->upper, cone->share, cone->total * unit, unit};
}

/* Scales `a` in place and keeps pointing to its arrays. The bounds are x >= 0. */
bool cone_create(Cone *cone, Matrix a);
void cone_free(Cone *cone);

#endif
