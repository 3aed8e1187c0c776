#include "exact/proof.h"

#define NO_FAULT ((ProofFault){NULL, -1})

static void compute_activities(const RationalLp *lp, mpq_t *x) {
    RationalSum sum = {0};
    for (int i = 0; i < lp->rows; i++)
        rational_row_product(lp, i, x, &sum, x[lp->cols + i]);
    rational_sum_free(&sum);
}

/* z = cost - A'y, or for a ray -A'y. */
static void compute_reduced_costs(const RationalLp *lp, Proof *proof) {
    RationalSum sum = {0};
    if (!proof->z)
        proof->z = rationals_create((size_t)lp->cols);
    for (int j = 0; j < lp->cols; j++) {
        rational_column_product(lp, j, proof->y, &sum, proof->z[j]);
        mpq_neg(proof->z[j], proof->z[j]);
        if (proof->status != STATUS_INFEASIBLE)
            rational_add(proof->z[j], 1, lp->cost[j]);
    }
    rational_sum_free(&sum);
}

void rational_cost(const RationalLp *lp, mpq_t *x, mpq_t cost) {
    RationalSum sum = {0};
    for (int j = 0; j < lp->cols; j++)
        rational_sum_add(&sum, mpq_numref(lp->cost[j]), mpq_denref(lp->cost[j]), x[j]);
    rational_sum_take(&sum, cost);
    rational_sum_free(&sum);
    mpq_canonicalize(cost);
}

static ProofFault check_bounds(const RationalLp *lp, mpq_t *x) {
    if (lp->has_crossed_bounds)
        return (ProofFault){"a pair of bounds is crossed", -1};
    for (int v = 0; v < lp->cols + lp->rows; v++) {
        if (lp->has_lower[v] && mpq_cmp(x[v], lp->lower[v]) < 0)
            return (ProofFault){"is below its lower bound", v};
        if (lp->has_upper[v] && mpq_cmp(x[v], lp->upper[v]) > 0)
            return (ProofFault){"is above its upper bound", v};
    }
    return NO_FAULT;
}

/* Complementary slackness: a feasible point is optimal if each variable with a positive dual is on
 * its lower bound, and each with a negative dual on its upper. */
static ProofFault check_optimum(const RationalLp *lp, Proof *proof) {
    compute_activities(lp, proof->x);
    compute_reduced_costs(lp, proof);
    ProofFault fault = check_bounds(lp, proof->x);
    for (int v = 0; !fault.what && v < lp->cols + lp->rows; v++) {
        int sign = mpq_sgn(proof_dual(lp, proof, v));
        mpq_srcptr bound = rational_bound_facing(lp, v, sign);
        if (sign != 0 && (!bound || mpq_cmp(proof->x[v], bound) != 0))
            fault = (ProofFault){"has a dual, but is not on the bound that its sign names", v};
    }
    return fault;
}

/* With z = -A'y, every x has y'Ax + z'x = 0. The model is infeasible if the least value of that sum
 * over the sides and bounds is positive. */
static ProofFault check_farkas(const RationalLp *lp, Proof *proof) {
    if (lp->has_crossed_bounds)
        return NO_FAULT;
    compute_reduced_costs(lp, proof);
    RationalSum sum = {0};
    for (int v = 0; v < lp->cols + lp->rows; v++) {
        mpq_srcptr dual = proof_dual(lp, proof, v);
        if (mpq_sgn(dual) == 0)
            continue;
        mpq_srcptr bound = rational_bound_facing(lp, v, mpq_sgn(dual));
        if (!bound)
            return (ProofFault){"lacks the bound that the ray needs", v};
        rational_sum_add(&sum, mpq_numref(bound), mpq_denref(bound), dual);
    }
    mpq_t least;
    mpq_init(least);
    rational_sum_take(&sum, least);
    return mpq_sgn(least) > 0 ? NO_FAULT : (ProofFault){"the ray leads to no contradiction", -1};
}

static ProofFault check_direction(const RationalLp *lp, Proof *proof) {
    compute_activities(lp, proof->x);
    compute_activities(lp, proof->direction);
    ProofFault fault = check_bounds(lp, proof->x);
    for (int v = 0; !fault.what && v < lp->cols + lp->rows; v++) {
        int sign = mpq_sgn(proof->direction[v]);
        if (sign != 0 && rational_bound_facing(lp, v, -sign))
            fault = (ProofFault){"has a bound in the way of the ray", v};
    }
    mpq_t rate;
    mpq_init(rate);
    rational_cost(lp, proof->direction, rate);
    if (!fault.what && mpq_sgn(rate) >= 0)
        fault = (ProofFault){"the objective does not improve along the ray", -1};
    return fault;
}

ProofFault proof_check(const RationalLp *lp, Proof *proof) {
    if (proof->status == STATUS_OPTIMAL)
        return check_optimum(lp, proof);
    if (proof->status == STATUS_INFEASIBLE)
        return check_farkas(lp, proof);
    if (proof->status == STATUS_UNBOUNDED)
        return check_direction(lp, proof);
    return (ProofFault){"the status claims nothing", -1};
}

void proof_free(const RationalLp *lp, Proof *proof) {
    rationals_free(proof->x, (size_t)lp->cols + (size_t)lp->rows);
    rationals_free(proof->direction, (size_t)lp->cols + (size_t)lp->rows);
    rationals_free(proof->y, (size_t)lp->rows);
    rationals_free(proof->z, (size_t)lp->cols);
    *proof = (Proof){0};
}
