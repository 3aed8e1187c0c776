/* The checker for the fits of an nnls. */
#ifndef PERIGEE_CHECK_FIT_H
#define PERIGEE_CHECK_FIT_H

#include "model/cone.h"

/* For `count` samples: residual = b - Ax and gradient = -A' residual. */
void cone_evaluate(const Cone *cone, int count, const double *b, const double *x, double *residual,
                   double *gradient);

/* Under a constraint on the sum: subtracts that constraint's gradient, times an estimate of its
 * Lagrange multiplier. */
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
