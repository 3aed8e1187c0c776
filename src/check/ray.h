/* The checker for rays, which prove that a model has no optimum. A ray's faults are sums that
 * should be 0, or of one sign, and are not. */
#ifndef PERIGEE_CHECK_RAY_H
#define PERIGEE_CHECK_RAY_H

#include "check/point.h"

/* Limits on a ray's largest fault and on the rounding of its terms, each relative to its margin. */
#define LARGEST_RAY_ERROR 1e-8
#define LARGEST_SHARE_OF_ROUNDING 1e-4

typedef enum {
    RAY_FARKAS,    /* a weight for each row, signed like the duals of a minimisation */
    RAY_DIRECTION, /* a rate for each column, at which the objective improves without end */
} RayKind;

/* `error`, `inexactness` and `rounding` are 0 for an exact proof, and infinite for a ray that
 * proves nothing. */
typedef struct {
    double error;       /* the largest fault, divided by the margin */
    double inexactness; /* the largest fault relative to the terms that it is summed from */
    double rounding;    /* the same, but with no excuse for residues */
    /* The size of the contradiction or the gain that the ray proves, and the sum of the magnitudes
     * of its terms. */
    double margin, terms;
    double weights; /* of a Farkas vector: their sum, each times its row's unit */
} RayVerdict;

static inline int ray_length(const Model *model, RayKind kind) {
    return kind == RAY_FARKAS ? model->rows : model->cols;
}

RayVerdict check_ray(Checker *checker, RayKind kind, const double *ray);

/* Treats crossed bounds as a Farkas proof, whose margin is the largest lower - upper. The margin is
 * 0 if no pair is crossed. */
RayVerdict check_crossed_bounds(const Model *model);

/* A copy of A without the residues, whose share of a fault check_ray excuses. False when memory
 * runs out. */
bool matrix_without_residues(const Model *model, Sparse *copy, Pool *pool);

/* Any fault above rounding, however small, could be exploited by a point far enough out. So a ray
 * needs a small error, and faults that are only cancellation. But the error depends on the units,
 * and where they differ by 1e12 no ray in doubles may have a small one. So a ray that is exact up
 * to the last digits of its terms is also a proof. */
static inline bool ray_is_proof(RayVerdict verdict) {
    if (verdict.error <= LARGEST_RAY_ERROR && verdict.inexactness <= CANCELLATION)
        return true;
    return verdict.rounding <= ROUNDING &&
           ROUNDING * verdict.terms <= LARGEST_SHARE_OF_ROUNDING * verdict.margin;
}

#endif
