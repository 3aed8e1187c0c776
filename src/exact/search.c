/* The search for a proof. Infeasible and unbounded LPs are proved by the exact optimum of an
 * auxiliary LP, so every proof comes from pivoting a basis to exact optimality. */
#include "exact/exact.h"

#include "exact/answer.h"
#include "exact/basic_solution.h"
#include "exact/pivot.h"

/* A round in doubles gains nine digits or more, unless it is cycling. */
enum { ROUNDS_IN_DOUBLES = 12 };
/* The limit on exact pivots, which only cycling reaches: this many, and ten for each variable. */
enum { MOST_EXACT_PIVOTS = 1000 };

typedef struct {
    const Model *model;
    FloatingPoint floating;
    bool wants_vectors;
    Solution *solution;
    Status proved;
    Model rounded;              /* the LP that the work in doubles is on */
    const RationalLp *original; /* the LP that `rounded` was made from, or NULL */
} Search;

static void begin_in_doubles(Search *self, const RationalLp *lp, unsigned char *basis) {
    model_free(&self->rounded);
    rational_lp_round(lp, &self->rounded);
    self->original = lp;
    Arena *arena = arena_leave();
    bool done = self->floating.begin(self->floating.owner, &self->rounded, basis);
    arena_return(arena);
    if (!done)
        arena_abandon();
}

/* The bound less the value, in the units of the model. */
static double room_to_bound(const RationalLp *lp, mpq_t *x, int v, int sign) {
    mpq_srcptr bound = rational_bound_facing(lp, v, sign);
    if (!bound)
        return sign > 0 ? -INFINITY : INFINITY;
    mpq_t room;
    mpq_init(room);
    mpq_set(room, bound);
    rational_add(room, -1, x[v]);
    if (v >= lp->cols)
        mpz_mul(mpq_denref(room), mpq_denref(room), lp->row_scale[v - lp->cols]);
    double rounded = rational_to_double(room);
    mpq_clear(room);
    return rounded;
}

static void correct_basis(Search *self, const RationalLp *lp, const Proof *proof,
                          unsigned char *basis) {
    size_t size = (size_t)lp->cols + (size_t)lp->rows;
    double *numbers = ALLOCATE(double, 3 * size);
    Correction correction = {numbers, numbers + size, numbers + 2 * size};
    for (int v = 0; v < lp->cols + lp->rows; v++) {
        correction.lower[v] = room_to_bound(lp, proof->x, v, 1);
        correction.upper[v] = room_to_bound(lp, proof->x, v, -1);
    }
    answer_round_duals(lp, proof, correction.cost, correction.cost + lp->cols);
    if (self->original != lp)
        begin_in_doubles(self, lp, NULL);
    Arena *arena = arena_leave();
    bool done = self->floating.correct(self->floating.owner, correction, basis);
    arena_return(arena);
    if (!done)
        arena_abandon();
    arena_release(numbers);
}

/* Pivots until the basis is exactly optimal: in doubles while that changes the basis, and then in
 * rationals. False if there is no optimum, or none was reached. */
static bool refine(Search *self, const RationalLp *lp, unsigned char *basis, Proof *proof) {
    size_t size = (size_t)lp->cols + (size_t)lp->rows;
    unsigned char *before = ALLOCATE(unsigned char, size);
    bool doubles_help = true;
    for (size_t round = 0; round < MOST_EXACT_PIVOTS + 10 * size; round++) {
        *proof = basic_solution(lp, basis);
        if (!proof_check(lp, proof).what)
            return true;
        if (doubles_help) {
            memcpy(before, basis, size);
            correct_basis(self, lp, proof, basis);
            doubles_help = round < ROUNDS_IN_DOUBLES && memcmp(before, basis, size) != 0;
            if (!doubles_help)
                memcpy(basis, before, size);
        }
        bool goes_on = doubles_help || exact_pivot(lp, proof, basis);
        proof_free(lp, proof);
        if (!goes_on)
            return false;
    }
    return false;
}

/* For an LP that has an optimum. Returns its basis, or NULL. */
static unsigned char *solve_auxiliary(Search *self, const RationalLp *lp, Proof *proof) {
    unsigned char *basis = ALLOCATE(unsigned char, lp->cols + lp->rows);
    begin_in_doubles(self, lp, basis);
    return refine(self, lp, basis, proof) ? basis : NULL;
}

static bool accept_if_proof(Search *self, const RationalLp *lp, Proof proof) {
    if (proof_check(lp, &proof).what)
        return false;
    answer_write(lp, &proof, NULL, self->wants_vectors, self->solution);
    self->proved = proof.status;
    return true;
}

static bool prove_optimum(Search *self, const RationalLp *lp, const unsigned char *start) {
    size_t size = (size_t)lp->cols + (size_t)lp->rows;
    unsigned char *basis = memcpy(ALLOCATE(unsigned char, size), start, size);
    Proof proof;
    if (!refine(self, lp, basis, &proof))
        return false;
    answer_write(lp, &proof, basis, self->wants_vectors, self->solution);
    self->proved = STATUS_OPTIMAL;
    return true;
}

/* Crossed bounds need no ray, and the Farkas vector in doubles is often exact as it stands. */
static bool prove_with_given_ray(Search *self, const RationalLp *lp) {
    const double *ray = self->solution->row_ray;
    if (!ray && !lp->has_crossed_bounds)
        return false;
    mpq_t *weight = rationals_create((size_t)lp->rows);
    for (int i = 0; ray && i < lp->rows; i++) {
        mpq_set_d(weight[i], ray[i]);
        mpz_mul(mpq_denref(weight[i]), mpq_denref(weight[i]), lp->row_scale[i]);
    }
    Proof proof = {STATUS_INFEASIBLE, .y = weight};
    return accept_if_proof(self, lp, proof);
}

/* An elastic column is parallel to its row's activity, so a basic one is replaced by that
 * activity. */
static unsigned char *basis_from_elastic(const RationalLp *lp, const RationalLp *elastic,
                                         const unsigned char *elastic_basis) {
    unsigned char *basis = ALLOCATE(unsigned char, lp->cols + lp->rows);
    memcpy(basis, elastic_basis, (size_t)lp->cols);
    memcpy(basis + lp->cols, elastic_basis + elastic->cols, (size_t)lp->rows);
    for (int j = lp->cols; j < elastic->cols; j++)
        if (elastic_basis[j] == BASIS_BASIC)
            basis[lp->cols + elastic->index[elastic->start[j]]] = BASIS_BASIC;
    return basis;
}

static bool prove_unbounded(Search *self, const RationalLp *lp, const RationalLp *cone,
                            mpq_t *feasible) {
    Proof best;
    if (!solve_auxiliary(self, cone, &best))
        return false;
    Proof proof = {STATUS_UNBOUNDED, rationals_create((size_t)lp->cols + (size_t)lp->rows), best.x};
    for (int j = 0; j < lp->cols; j++)
        mpq_set(proof.x[j], feasible[j]);
    return accept_if_proof(self, lp, proof);
}

static void search(void *argument) {
    Search *self = argument;
    const RationalLp lp = rational_lp_of(self->model);
    if (prove_with_given_ray(self, &lp))
        return;
    if (self->solution->basis && prove_optimum(self, &lp, self->solution->basis))
        return;

    const RationalLp elastic = rational_elastic_lp(&lp);
    Proof least_violation;
    const unsigned char *basis = solve_auxiliary(self, &elastic, &least_violation);
    if (!basis || accept_if_proof(self, &lp, (Proof){STATUS_INFEASIBLE, .y = least_violation.y}))
        return;

    const RationalLp cone = rational_recession_lp(&lp);
    if (!prove_unbounded(self, &lp, &cone, least_violation.x))
        prove_optimum(self, &lp, basis_from_elastic(&lp, &elastic, basis));
}

bool exact_applies(const Model *model, Error *error) {
    if (model_is_quadratic(model) || (model->decimals && model->decimals->is_quadratic))
        return FAIL(error, "--exact takes only linear programs, and this model is a quadratic "
                           "program (QP); solve it without --exact");
    return true;
}

bool exact_prove(const Model *model, FloatingPoint floating, bool wants_vectors, Solution *solution,
                 Status *proved, Error *error) {
    Search self = {model, floating, wants_vectors, solution, STATUS_INACCURATE};
    bool done = arena_run(search, &self, floating.team, error);
    model_free(&self.rounded);
    *proved = self.proved;
    return done;
}
