/* A linear program in rational numbers, as a minimisation. Each row is multiplied by a whole number
 * that makes its entries whole, and its sides, activity and dual are those of the row so scaled. As
 * in a Model, variable v is a column, or for v >= cols a row's activity. All of this runs in an
 * arena. */
#ifndef PERIGEE_EXACT_RATIONAL_LP_H
#define PERIGEE_EXACT_RATIONAL_LP_H

#include "exact/fractions.h"
#include "model/model.h"

typedef struct {
    int rows, cols;
    Offset *start; /* A, laid out as in a Sparse */
    int *index;
    mpz_t *entry;
    mpz_t *row_scale;
    mpq_t *cost;
    int sense; /* the model's objective is constant + sense cost'x */
    mpq_t constant;
    mpq_t *lower, *upper; /* of each variable, where it has them */
    bool *has_lower, *has_upper;
    bool has_crossed_bounds;
    /* The entries of A again, by rows: the column of each, and its place in `entry`. */
    Offset *row_start, *row_place;
    int *row_index;
} RationalLp;

/* With the model's decimals if it has them, and otherwise with its doubles. */
RationalLp rational_lp_of(const Model *model);
/* These share arrays with the LP, and always have an optimum. The elastic LP minimises the sum of
 * the rows' violations: it has a further column for each side, with one entry. If its optimum is
 * positive, the duals are a Farkas vector. The recession LP minimises the cost over the directions
 * that keep every row and bound, with no entry larger than 1. */
RationalLp rational_elastic_lp(const RationalLp *lp);
RationalLp rational_recession_lp(const RationalLp *lp);

/* The nearest LP in doubles, with the rows unscaled. It belongs to the caller even if the work is
 * abandoned. */
void rational_lp_round(const RationalLp *lp, Model *model);

/* Row i of A times x, and column j times y. `sum` is scratch. */
void rational_row_product(const RationalLp *lp, int i, mpq_t *x, RationalSum *sum, mpq_t product);
void rational_column_product(const RationalLp *lp, int j, mpq_t *y, RationalSum *sum,
                             mpq_t product);

/* The bound that a dual of this sign belongs to, or NULL if there is none. */
static inline mpq_srcptr rational_bound_facing(const RationalLp *lp, int v, int sign) {
    if (sign > 0)
        return lp->has_lower[v] ? lp->lower[v] : NULL;
    return lp->has_upper[v] ? lp->upper[v] : NULL;
}

#endif
