#include "exact/proof.h"

#define NO_FAULT ((ProofFault){NULL, -1})

static void poll_for_column(const RationalLp *lp, int j, const Fractions *vector) {
    arena_poll((double)(1 + lp->start[j + 1] - lp->start[j]) *
               (double)(5 + mpz_size(vector->denominator)));
}

static void compute_activities(const RationalLp *lp, Fractions *x) {
    mpz_t *activity = x->numerator + lp->cols;
    for (int i = 0; i < lp->rows; i++)
        mpz_set_ui(activity[i], 0);
    for (int j = 0; j < lp->cols; j++) {
        if (mpz_sgn(x->numerator[j]) == 0)
            continue;
        for (Offset p = lp->start[j]; p < lp->start[j + 1]; p++)
            mpz_addmul(activity[lp->index[p]], lp->entry[p], x->numerator[j]);
        poll_for_column(lp, j, x);
    }
}

/* z = cost - A'y, or for a ray -A'y. */
static void compute_reduced_costs(const RationalLp *lp, Proof *proof) {
    const Fractions *y = &proof->y;
    Fractions *z = &proof->z;
    fractions_free(z);
    *z = fractions_create(lp->cols);
    mpz_mul(z->denominator, y->denominator, lp->cost.denominator);
    for (int j = 0; j < lp->cols; j++) {
        for (Offset p = lp->start[j]; p < lp->start[j + 1]; p++)
            mpz_submul(z->numerator[j], lp->entry[p], y->numerator[lp->index[p]]);
        mpz_mul(z->numerator[j], z->numerator[j], lp->cost.denominator);
        if (proof->status != STATUS_INFEASIBLE)
            mpz_addmul(z->numerator[j], lp->cost.numerator[j], y->denominator);
        poll_for_column(lp, j, y);
    }
}

void distance_from_bound(const Fractions *x, int v, mpq_srcptr bound, mpz_t distance) {
    mpz_mul(distance, x->numerator[v], mpq_denref(bound));
    mpz_submul(distance, mpq_numref(bound), x->denominator);
}

void rational_cost(const RationalLp *lp, const Fractions *x, mpq_t cost) {
    mpz_set_ui(mpq_numref(cost), 0);
    for (int j = 0; j < lp->cols; j++)
        mpz_addmul(mpq_numref(cost), lp->cost.numerator[j], x->numerator[j]);
    mpz_mul(mpq_denref(cost), lp->cost.denominator, x->denominator);
    mpq_canonicalize(cost);
}

/* The sign of x[v] - bound. */
static int compare(const Fractions *x, int v, mpq_srcptr bound, mpz_t scratch) {
    if (mpq_sgn(bound) == 0)
        return mpz_sgn(x->numerator[v]);
    distance_from_bound(x, v, bound, scratch);
    return mpz_sgn(scratch);
}

static ProofFault check_bounds(const RationalLp *lp, const Fractions *x, mpz_t scratch) {
    if (lp->has_crossed_bounds)
        return (ProofFault){"a pair of bounds is crossed", -1};
    for (int v = 0; v < lp->cols + lp->rows; v++) {
        if (lp->has_lower[v] && compare(x, v, lp->lower[v], scratch) < 0)
            return (ProofFault){"is below its lower bound", v};
        if (lp->has_upper[v] && compare(x, v, lp->upper[v], scratch) > 0)
            return (ProofFault){"is above its upper bound", v};
    }
    return NO_FAULT;
}

/* A feasible point is optimal if each variable with a dual is on the bound that the dual faces. */
static ProofFault check_optimum(const RationalLp *lp, Proof *proof, mpz_t scratch) {
    compute_activities(lp, &proof->x);
    compute_reduced_costs(lp, proof);
    ProofFault fault = check_bounds(lp, &proof->x, scratch);
    for (int v = 0; !fault.what && v < lp->cols + lp->rows; v++) {
        int sign = mpz_sgn(proof_dual(lp, proof, v));
        mpq_srcptr bound = rational_bound_facing(lp, v, sign);
        if (sign != 0 && (!bound || compare(&proof->x, v, bound, scratch) != 0))
            fault = (ProofFault){"has a dual, but is not on the bound that its sign names", v};
    }
    return fault;
}

/* With z = -A'y, every x has y'Ax + z'x = 0, and the bounds that y and z face put that above 0. */
static ProofFault check_farkas(const RationalLp *lp, Proof *proof) {
    if (lp->has_crossed_bounds)
        return NO_FAULT;
    compute_reduced_costs(lp, proof);
    mpq_t least, term; /* times the denominator of z */
    mpq_inits(least, term, NULL);
    for (int v = 0; v < lp->cols + lp->rows; v++) {
        int sign = mpz_sgn(proof_dual(lp, proof, v));
        if (sign == 0)
            continue;
        mpq_srcptr bound = rational_bound_facing(lp, v, sign);
        if (!bound)
            return (ProofFault){"lacks the bound that the ray needs", v};
        mpq_set_z(term, proof_dual(lp, proof, v));
        if (v >= lp->cols)
            mpz_mul(mpq_numref(term), mpq_numref(term), lp->cost.denominator);
        mpq_mul(term, term, bound);
        mpq_add(least, least, term);
        arena_poll(product_work(mpq_denref(least)));
    }
    return mpq_sgn(least) > 0 ? NO_FAULT : (ProofFault){"the ray leads to no contradiction", -1};
}

static ProofFault check_direction(const RationalLp *lp, Proof *proof, mpz_t scratch) {
    compute_activities(lp, &proof->x);
    compute_activities(lp, &proof->direction);
    ProofFault fault = check_bounds(lp, &proof->x, scratch);
    for (int v = 0; !fault.what && v < lp->cols + lp->rows; v++) {
        int sign = mpz_sgn(proof->direction.numerator[v]);
        if (sign != 0 && rational_bound_facing(lp, v, -sign))
            fault = (ProofFault){"has a bound in the way of the ray", v};
    }
    mpq_t rate;
    mpq_init(rate);
    rational_cost(lp, &proof->direction, rate);
    if (!fault.what && mpq_sgn(rate) >= 0)
        fault = (ProofFault){"the objective does not improve along the ray", -1};
    return fault;
}

ProofFault proof_check(const RationalLp *lp, Proof *proof) {
    ProofFault fault = {"the status claims nothing", -1};
    mpz_t scratch;
    mpz_init(scratch);
    if (proof->status == STATUS_OPTIMAL)
        fault = check_optimum(lp, proof, scratch);
    else if (proof->status == STATUS_INFEASIBLE)
        fault = check_farkas(lp, proof);
    else if (proof->status == STATUS_UNBOUNDED)
        fault = check_direction(lp, proof, scratch);
    mpz_clear(scratch);
    return fault;
}

void proof_free(Proof *proof) {
    fractions_free(&proof->x);
    fractions_free(&proof->direction);
    fractions_free(&proof->y);
    fractions_free(&proof->z);
}
