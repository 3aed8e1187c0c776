/* The cone of an nnls problem, min |Ax - b| over x >= 0, and the checker for its fits. */
#ifndef PERIGEE_MODEL_CONE_H
#define PERIGEE_MODEL_CONE_H

#include "linalg/matrix.h"
#include "model/solution.h"

/* Each column of A is scaled, exactly, by the power of two that brings its norm into [1, 2). That
 * makes every test independent of units, and keeps products from overflow. */
typedef struct {
    Pool pool;
    Matrix a;
    double *scale;        /* x = scale * the coefficient of the scaled column */
    double *inverse_norm; /* of the scaled columns; 0 for a zero column */
} Cone;

/* Scales `a` in place and keeps pointing to its arrays. */
bool cone_create(Cone *cone, Matrix a);
void cone_free(Cone *cone);

/* For `count` right-hand sides: residual = b - Ax and gradient = -A' residual. */
void cone_evaluate(const Cone *cone, int count, const double *b, const double *x, double *residual,
                   double *gradient);
/* The residuals of one fit, from what cone_evaluate found; see docs/verification.md. */
Residuals cone_residuals(const Cone *cone, const double *b, const double *x,
                         const double *gradient);
/* Whether they are small enough to call the fit optimal. */
bool cone_accepts(Residuals residuals, Tolerance tolerance);

#endif
