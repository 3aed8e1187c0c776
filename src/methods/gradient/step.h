/* One gradient step on the penalty for each update of its multipliers, which is the primal-dual
 * hybrid gradient step. It takes w = (x, y) to T(w) = (x+, y+):
 *
 *     x+ = the point within the bounds that is nearest to x - tau (c + Hx - A'y),
 *     y+ = sigma (p - v),   where v = A (2 x+ - x) - y / sigma and p is v within the rows' sides.
 *
 * The fixed points of T are the optima. Each column has its own tau and each row its own sigma, the
 * inverse of the sum of its entries (Pock and Chambolle). A weight trades one against the other. */
#ifndef PERIGEE_METHODS_GRADIENT_STEP_H
#define PERIGEE_METHODS_GRADIENT_STEP_H

#include "base/team.h"
#include "linalg/strips.h"
#include "model/model.h"

/* What is known of T(w) after a measured step. */
typedef struct {
    double objective, dual_objective;
    double primal, dual; /* its largest residuals, each relative to its own terms */
    /* For (dx, dy) = T(w) - w at a weight of 1: dx'dx / tau, dy'dy / sigma and dy'A dx. */
    double x_change, y_change, coupling;
    double x_distance, y_distance; /* x_change and y_change for T(w) - anchor */
} GradientMeasures;

/* Vectors hold the n columns first, then the m rows. */
typedef struct {
    Pool pool;
    const Model *model;
    Team *team;
    int n, m;
    Strips columns, rows; /* of A */
    double *point;        /* w */
    double *anchor;       /* w at the last restart */
    double *image;        /* T(w) of the last measured step */
    double *change;       /* and T(w) - w */
    double *extrapolated; /* 2 x+ - x */
    double *gradient;     /* c + Hx */
    double *size;         /* the sum of the entries of each column and row */
    double *curvature;    /* a diagonal that is at least H */
    double *length;       /* tau and sigma */
    double weight, reflection;
    long steps;             /* since the last restart */
    GradientMeasures *part; /* for each strip */
} GradientStepper;

/* x and y are the start, or NULL. False when memory runs out; free it in either case. */
bool gradient_create(GradientStepper *self, const Model *model, const double *x, const double *y,
                     Team *team);
void gradient_free(GradientStepper *self);

/* Halpern's iteration: w becomes a mean of the anchor and of w reflected in T(w). */
void gradient_step(GradientStepper *self);
GradientMeasures gradient_measured_step(GradientStepper *self);
/* Makes the image the point and the anchor. */
void gradient_restart(GradientStepper *self, double weight);

/* The distance from w to T(w), in the norm in which T does not expand. */
double gradient_fixed_point_error(GradientMeasures measures, double weight);
/* The estimated work of one step, in nanoseconds. */
double gradient_step_work(const Model *model);

#endif
