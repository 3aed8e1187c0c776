/* The checker for rays, which prove that a model has no optimum. A ray's faults are sums that
 * should be 0, or of one sign, and are not. */
#ifndef PERIGEE_MODEL_RAY_H
#define PERIGEE_MODEL_RAY_H

#include "check/point.h"

/* As a part of what the ray proves. */
#define LARGEST_RAY_ERROR 1e-8
#define LARGEST_SHARE_OF_ROUNDING 1e-4

typedef enum {
    RAY_FARKAS,    /* a weight for each row, signed like the duals of a minimisation */
    RAY_DIRECTION, /* a rate for each column, at which the objective improves without end */
} RayKind;

/* The first three are 0 for an exact proof, and infinite for a ray that proves nothing. */
typedef struct {
    double error;       /* the largest fault, over what the ray proves */
    double inexactness; /* the largest part that a fault is of the terms that it is summed from */
    double rounding;    /* the same, but with no excuse for residues */
    /* What it proves, which is a contradiction or a gain, and the sum of the sizes of its terms. */
    double margin, terms;
    double weights; /* of a Farkas vector: their sum, each times its row's unit */
} RayVerdict;

static inline int ray_length(const Model *model, RayKind kind) {
    return kind == RAY_FARKAS ? model->rows : model->cols;
}

RayVerdict check_ray(Checker *checker, RayKind kind, const double *ray);

/* Crossed bounds prove as much as a ray on the pair that is farthest apart. The margin is 0 if no
 * pair is crossed. */
RayVerdict check_crossed_bounds(const Model *model);

/* A copy of A without the residues, whose share of a fault check_ray excuses. False when memory
 * runs out. */
bool matrix_without_residues(const Model *model, Sparse *copy, Pool *pool);

/* A fault that is more than rounding, however small, leaves room for a point that is far out. The
 * error depends on the units, and where they differ by 1e12 no ray in doubles may have a small one.
 * A ray that is exact but for the last digits of its terms is a proof in any units. */
static inline bool ray_is_proof(RayVerdict verdict) {
    if (verdict.error <= LARGEST_RAY_ERROR && verdict.inexactness <= CANCELLATION)
        return true;
    return verdict.rounding <= ROUNDING &&
           ROUNDING * verdict.terms <= LARGEST_SHARE_OF_ROUNDING * verdict.margin;
}

#endif
