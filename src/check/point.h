/* The checker for points of an LP or a QP. It sees only the model as read and the vectors that it
 * is given. docs/verification.md defines its measures, and the three principles that the comments
 * in this folder cite. Duals are in the model's own sense.
 *
 * A variable is a column, or the number of columns plus a row. */
#ifndef PERIGEE_CHECK_POINT_H
#define PERIGEE_CHECK_POINT_H

#include "base/error.h"
#include "check/products.h"
#include "model/model.h"
#include "model/solution.h"

/* An error of this many times the tolerance is suspect, however large the terms beside it are. */
#define SUSPECT 100
/* A distance from the optimum that is worth a warning. The estimate is often a hundred times the
 * true distance. */
#define FAR_OFF 1e-2
/* The distance from the optimum goes as the root of the complementarity, so this factor brings a
 * point three times nearer. */
#define MUCH_NEARER 0.1

typedef struct {
    Pool pool;
    const Model *model;
    double *row_unit, objective_unit; /* 1, or the largest coefficient if that is smaller */
    double largest_curvature;         /* on the diagonal of H */
    double *fixed_size;               /* of each row: the sum of |a_ij x_j| over fixed columns */

    ProductSpace space;
    Sum *curvature; /* Hx, for each column; NULL in an LP */
    Sum *balance;   /* Hx - A'y */

    /* What check_point found, for each variable, each row or each column: */
    double *primal_error, *dual_error; /* relative, as in the residuals */
    Sum *row;
    double *activity;
    double *imbalance; /* a column's dual error as a part of its own size; see own_size */
} Checker;

typedef struct {
    double objective;
    double varying;               /* the objective without its constant */
    double objective_rounding;    /* the rounding error of `varying` in plain arithmetic */
    double objective_size;        /* what the gap is relative to */
    Residuals relative, absolute; /* dual and gap are NaN without duals */
    int most_violated;            /* the variable of absolute.primal */

    /* Principle 1: the errors beside sizes that neither the point nor its duals can inflate. */
    double plain_violation; /* the largest violation that rounding does not explain */
    double plain_error; /* of the duals beside the gradient, or of the gap beside the objective */
    double fragility;   /* the rounding of Hx - A'y, relative to gradient and objective */

    /* Principle 2: how far the point is from resting on an active set. */
    double natural_residual; /* the largest relative violation, error, or min(|dual|, slack) */
    double complementarity;  /* the sum of |dual| slack */
} Verdict;

/* False when memory runs out; free the checker in either case. */
bool checker_create(Checker *checker, const Model *model);
/* For a model with the same A and H. */
void checker_renew(Checker *checker, const Model *model);
void checker_free(Checker *checker);

/* c_j + (Hx - A'y)_j */
static ALWAYS_INLINE Sum reduced_cost_sum(const Model *model, int j, const double *x,
                                          const double *y) {
    Sum sum = {0};
    sum_add(&sum, model->cost[j]);
    sum_add_column(&sum, &model->h, j, 1, x);
    sum_add_column(&sum, &model->a, j, -1, y);
    return sum;
}

/* The size against which a column's dual error is measured, whatever the units: the largest term of
 * its reduced cost. For a column with a cost and no curvature it is that cost, since duals that
 * cancel can inflate the terms. */
static ALWAYS_INLINE double own_size(const Model *model, int j, Sum reduced_cost) {
    double cost = fabs(model->cost[j]);
    bool has_cost = cost > NOISE * reduced_cost.largest && sparse_length(&model->h, j) == 0;
    return has_cost ? cost : reduced_cost.largest;
}

/* Measures a point. y and z may both be NULL. */
Verdict check_point(Checker *checker, const double *x, const double *y, const double *z);
/* Its two halves, between which z may be derived from checker->balance. */
void checker_multiply(Checker *checker, const double *x, const double *y);
Verdict check_multiplied_point(Checker *checker, const double *x, const double *y, const double *z);

/* The worst of the three residuals and the plain violation, as a multiple of what the tolerance
 * allows. An optimum needs at most 1. */
double verdict_score(Verdict verdict, Tolerance tolerance);
bool verdict_is_feasible(Verdict verdict, Tolerance tolerance);

/* Whether a violation is so large that it can pass only as the rounding of large terms. */
static inline bool verdict_has_large_violation(Verdict verdict, Tolerance tolerance) {
    return verdict.absolute.primal > SUSPECT * tolerance.relative;
}

/* Whether the point or its duals are so large that the rounding of the data may be all that holds
 * the optimum there. */
static inline bool verdict_is_fragile(Verdict verdict, Tolerance tolerance) {
    return verdict.fragility > SUSPECT * tolerance.relative;
}

/* Whether each dual belongs to a bound on which the point rests, and all errors are rounding. */
static inline bool verdict_is_on_active_set(Verdict verdict) {
    return verdict.natural_residual <= NOISE;
}

/* Whether the point still counts as optimal if another has an objective better by `gain`. The
 * residuals are backward errors, so only a gain of SUSPECT times the tolerance refutes it. */
static inline bool verdict_allows_gain(Verdict verdict, Tolerance tolerance, double gain) {
    return gain <= SUSPECT * tolerance.relative * verdict.objective_size;
}

/* About how far x may be from the optimum of a QP whose H has this least eigenvalue. NaN if that is
 * 0, since the optimum then need not be unique. */
static inline double verdict_distance(Verdict verdict, double curvature) {
    if (curvature == 0)
        return NAN;
    return sqrt(2 * verdict.complementarity / curvature) + verdict.absolute.dual / curvature;
}

#endif
