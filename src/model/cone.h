/* The cone of an nnls problem, min |Ax - b| over x >= 0, and the checker for its fits. */
#ifndef PERIGEE_MODEL_CONE_H
#define PERIGEE_MODEL_CONE_H

#include "linalg/box_search.h"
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
    /* Of the scaled coefficients, for a right-hand side as the user gave it; see Box. */
    double *lower, *upper, *share, total;
    bool is_bounded; /* by more, or less, than x >= 0 */
} Cone;

/* For a right-hand side that was multiplied by `unit`. */
static inline Box cone_box(const Cone *cone, double unit) {
    return (Box){cone->lower, cone->upper, cone->share, cone->total * unit, unit};
}

/* Scales `a` in place and keeps pointing to its arrays. The bounds are x >= 0. */
bool cone_create(Cone *cone, Matrix a);
void cone_free(Cone *cone);

/* For `count` right-hand sides: residual = b - Ax and gradient = -A' residual. */
void cone_evaluate(const Cone *cone, int count, const double *b, const double *x, double *residual,
                   double *gradient);

/* Under a sum: takes from the gradient the multiple of the sum's own that best explains it. */
void cone_remove_multiplier(const Cone *cone, double unit, const double *x, double *gradient);

typedef struct {
    double distance;
    double size;         /* of the terms that the residual is summed from: |b| + |x| */
    Residuals residuals; /* see docs/verification.md */
    double slope;        /* the largest gradient that should be 0, in the user's units */
} FitVerdict;

/* Measures one fit, from what cone_evaluate found. The user's b was multiplied by `unit`. */
FitVerdict cone_check(const Cone *cone, const double *b, double unit, const double *x,
                      const double *residual, const double *gradient);
/* The worst measure as a multiple of what the tolerance allows: optimal needs at most 1. */
double fit_score(FitVerdict verdict, Tolerance tolerance);
/* Whether one fit is nearer than the other by more than the tolerance, and than rounding. */
bool fit_is_nearer(FitVerdict one, FitVerdict other, Tolerance tolerance);

/* Between nearly dependent columns a tiny gradient can hide a large gain. This looks for one, by an
 * orthogonal factorisation of the columns that are in use or in doubt, and says whether it found a
 * nearer fit. It finds none where that factor would be too large. False when memory runs out. */
bool cone_seek_nearer(const Cone *cone, const double *b, double unit, const double *x,
                      const double *gradient, FitVerdict verdict, Tolerance tolerance, bool *found);

#endif
