/* The checker for LP and QP. It sees only the model as read and the vectors that it is given;
 * docs/verification.md defines its measures. Duals are in the model's own sense. */
#ifndef PERIGEE_MODEL_CHECK_H
#define PERIGEE_MODEL_CHECK_H

#include "model/model.h"
#include "model/solution.h"

typedef struct {
    Pool pool;
    const Model *model;
    /* After check_point, for each variable (the columns, then the rows): */
    double *primal_error, *dual_error; /* relative, as in the residuals */
    double *activity;                  /* Ax */
    double *carry, *largest;           /* scratch */
} Checker;

typedef struct {
    double objective;
    Residuals relative, absolute; /* dual and gap are NaN without duals */
} Verdict;

bool checker_create(Checker *checker, const Model *model);
void checker_free(Checker *checker);

/* Measures a point. y and z may both be NULL. */
Verdict check_point(Checker *checker, const double *x, const double *y, const double *z);
/* The worst residual as a multiple of what the tolerance allows: optimal means at most 1. */
double verdict_score(Verdict verdict, Tolerance tolerance);
bool verdict_is_feasible(Verdict verdict, Tolerance tolerance);

/* Sets to 0 each y whose sign points to an infinite bound, and fills z with the reduced costs. One
 * that has no bound to rest on, or is negligible beside the tolerance and far from it, becomes 0.
 */
void complete_duals(const Model *model, const double *x, double *y, double *z, Tolerance tolerance);

/* The most that the error of a ray may be. */
#define RAY_TOLERANCE 1e-8

/* How far y is from proving the model infeasible; 0 for an exact proof, infinity for none. */
double check_farkas(const Model *model, const double *y);
/* How far d is from a direction in which the objective improves without end. */
double check_direction(Checker *checker, const double *d);

#endif
