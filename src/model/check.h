/* The checker for points of an LP or a QP. It sees only the model as read and the vectors that it
 * is given; docs/verification.md defines its measures. Duals are in the model's own sense. */
#ifndef PERIGEE_MODEL_CHECK_H
#define PERIGEE_MODEL_CHECK_H

#include "base/error.h"
#include "linalg/sum.h"
#include "model/model.h"
#include "model/solution.h"

/* A point is suspect if it violates a row or a bound by this many times the tolerance. */
#define SUSPECT_VIOLATION 100
/* A dual error below this part of its column's largest term is like a slight change of the data. */
#define SLIGHT_IMBALANCE 1e-2

typedef struct {
    Pool pool;
    const Model *model;
    double *row_unit, objective_unit; /* 1, or the largest coefficient if that is smaller */
    /* After check_point, for each variable (the columns, then the rows): */
    double *primal_error, *dual_error; /* relative, as in the residuals */
    double *activity;                  /* Ax */
    bool *is_unbalanced; /* of each column: its dual error is more than SLIGHT_IMBALANCE */
    Sum *row;
    double *fixed_size; /* or NULL; see checker_discount_fixed_terms */
} Checker;

typedef struct {
    double objective;
    double dual_objective;        /* NaN without duals */
    double objective_rounding;    /* what plain arithmetic could lose of it */
    double objective_size;        /* what the gap is relative to */
    double hidden_gap;            /* the part of relative.gap that charge_hidden_gain added */
    Residuals relative, absolute; /* dual and gap are NaN without duals */
    int most_violated;            /* the variable of absolute.primal */
    double plain_violation;       /* the largest that CANCELLATION does not explain */
} Verdict;

double objective_unit_of(const Model *model);
bool checker_create(Checker *checker, const Model *model);
/* For a model with the same A. */
void checker_renew(Checker *checker, const Model *model);
void checker_free(Checker *checker);
/* Makes the checker stricter. A fixed column takes no part in any arithmetic, so its terms will
 * excuse no more of a violation than the rounding of their data. False when memory runs out. */
bool checker_discount_fixed_terms(Checker *checker);

/* Measures a point. y and z may both be NULL. */
Verdict check_point(Checker *checker, const double *x, const double *y, const double *z);
static inline Residuals verdict_visible_residuals(Verdict verdict) {
    verdict.relative.gap -= verdict.hidden_gap;
    return verdict.relative;
}
/* The worst measure as a multiple of what the tolerance allows: optimal needs at most 1. */
double verdict_score(Verdict verdict, Tolerance tolerance);
bool verdict_is_feasible(Verdict verdict, Tolerance tolerance);
/* Whether a violation is large, so that it can pass only as the rounding of large terms. */
bool verdict_is_suspect(Verdict verdict, Tolerance tolerance);
/* As "row 'demand'" or "a bound of column 'x'", for the variable that is most violated. */
enum { VIOLATED_NAME_SIZE = 128 };
void name_most_violated(const Model *model, Verdict verdict, char name[VIOLATED_NAME_SIZE]);
/* For a suspect point that passes. */
void warn_of_violation(const Model *model, Verdict verdict, Warnings *warnings);

/* Sets to 0 each y whose sign points to an infinite bound, and fills z with the reduced costs. One
 * that has no bound to rest on, or is negligible and far from its bound, becomes 0. */
void complete_duals(const Checker *checker, const double *x, double *y, double *z,
                    Tolerance tolerance);

#endif
