/* Shariq's transformation of a definite QP. With H = LL' and x_u the unconstrained minimiser,
 * y = L'(x - x_u) makes the objective |y|^2 / 2 plus a constant: a least-distance problem. */
#ifndef PERIGEE_MODEL_LEAST_DISTANCE_H
#define PERIGEE_MODEL_LEAST_DISTANCE_H

#include "base/error.h"
#include "base/team.h"
#include "model/model.h"

typedef struct {
    Pool pool;
    const Model *model;
    Sparse rows;           /* A' */
    const double *dense_a; /* A, if it is mostly full; or NULL */
    bool is_diagonal;
    double *inverse; /* L^-1: dense, or just its diagonal */
    double *x_u;
    double least_objective;
} LeastDistance;

/* `more_bytes` is what the caller will need besides, for the test that all will fit in memory.
 * It fails if the team must stop. */
Readiness least_distance_create(LeastDistance *ldp, const Model *model, double more_bytes,
                                Team *team, Error *error);
/* Takes another model that has the same A and H. `scratch` has a place for each column. */
void least_distance_renew(LeastDistance *ldp, const Model *model, double *scratch);
void least_distance_free(LeastDistance *ldp);

/* y = L^-1 g, which takes a gradient in x to one in y. */
void least_distance_pull(const LeastDistance *ldp, const double *g, double *y);
/* x = L^-T y, which takes a step in y to one in x. */
void least_distance_push(const LeastDistance *ldp, const double *y, double *x);

/* One bound of variable v, a column or a row, as the half-space normal'y >= level. Its dual in the
 * model is `factor` times its weight. */
typedef struct {
    int v;
    double factor, level;
} HalfSpace;

/* side is 1 for the lower bound and -1 for the upper. The normal has length 1, or 0 for an empty
 * row. */
HalfSpace least_distance_half_space(const LeastDistance *ldp, int v, int side, double *normal);

/* The value of variable v at x. */
static inline double least_distance_value(const LeastDistance *ldp, int v, const double *x) {
    return v < ldp->model->cols ? x[v] : sparse_dot(&ldp->rows, v - ldp->model->cols, x);
}

/* The values of all the rows at x. */
void least_distance_activities(const LeastDistance *ldp, const double *x, double *activity);

/* How many finite bounds the model has. An equation has two. */
int least_distance_sides(const Model *model);

#endif
