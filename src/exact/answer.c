#include "exact/answer.h"

#include "linalg/vector.h"

enum { SHOWN_DIGITS = 30 };

/* Allocates in the solution's pool, for results that must outlive the arena. */
static void *keep(Solution *solution, size_t count, size_t size) {
    void *array = pool_zeroed(&solution->pool, count, size);
    arena_require(array != NULL);
    return array;
}

static const char *text_of(Solution *solution, const mpq_t number) {
    if (mpq_sgn(number) == 0)
        return "0";
    size_t digits = mpz_sizeinbase(mpq_numref(number), 10) + mpz_sizeinbase(mpq_denref(number), 10);
    return mpq_get_str(keep(solution, digits + 3, 1), 10, number);
}

static const char *leading_digits_of(Solution *solution, const mpq_t number) {
    size_t size = SHOWN_DIGITS + 32;
    char *text = keep(solution, size, 1);
    mpf_t rounded;
    mpf_init2(rounded, 8UL * SHOWN_DIGITS);
    mpf_set_q(rounded, number);
    gmp_snprintf(text, size, "%#.*Fg", SHOWN_DIGITS, rounded);
    return text;
}

static const char **texts_of(Solution *solution, mpq_t *vector, int count) {
    const char **texts = keep(solution, (size_t)count, sizeof *texts);
    mpq_t number;
    mpq_init(number);
    for (int k = 0; k < count; k++) {
        mpq_set(number, vector[k]);
        mpq_canonicalize(number);
        texts[k] = text_of(solution, number);
        arena_poll(10 * product_work(mpq_numref(vector[k])));
    }
    return texts;
}

static void round_vector(mpq_t *vector, int count, long shift, double *rounded) {
    for (int k = 0; k < count; k++)
        rounded[k] = fraction_to_double(mpq_numref(vector[k]), mpq_denref(vector[k]), shift);
}

/* The duals, or weights, of the rows as the model has them, times a sign. */
static mpq_t *unscaled_duals(const RationalLp *lp, mpq_t *scaled, int sign) {
    mpq_t *y = rationals_create((size_t)lp->rows);
    for (int i = 0; i < lp->rows; i++) {
        mpq_set(y[i], scaled[i]);
        mpz_mul(mpq_numref(y[i]), mpq_numref(y[i]), lp->row_scale[i]);
        if (sign < 0)
            mpq_neg(y[i], y[i]);
    }
    return y;
}

void answer_round_duals(const RationalLp *lp, const Proof *proof, double *z, double *y) {
    mpq_t *duals = unscaled_duals(lp, proof->y, 1);
    round_vector(proof->z, lp->cols, 0, z);
    round_vector(duals, lp->rows, 0, y);
    rationals_free(duals, (size_t)lp->rows);
}

void answer_objective(const RationalLp *lp, const Proof *proof, mpq_t objective) {
    rational_cost(lp, proof->x, objective);
    if (lp->sense == MAXIMISE)
        mpq_neg(objective, objective);
    mpq_add(objective, objective, lp->constant);
}

static void write_point(const RationalLp *lp, mpq_t *x, bool with_texts, Solution *draft,
                        Solution *owner) {
    draft->x = keep(owner, (size_t)lp->cols, sizeof(double));
    draft->activity = keep(owner, (size_t)lp->rows, sizeof(double));
    round_vector(x, lp->cols, 0, draft->x);
    mpz_t denominator;
    mpz_init(denominator);
    for (int i = 0; i < lp->rows; i++) {
        mpz_mul(denominator, mpq_denref(x[lp->cols + i]), lp->row_scale[i]);
        draft->activity[i] = fraction_to_double(mpq_numref(x[lp->cols + i]), denominator, 0);
    }
    if (with_texts)
        draft->exact.x = texts_of(owner, x, lp->cols);
}

static void write_optimum(const RationalLp *lp, const Proof *proof, bool with_texts,
                          Solution *draft, Solution *owner) {
    mpq_t objective;
    mpq_init(objective);
    answer_objective(lp, proof, objective);
    draft->objective = fraction_to_double(mpq_numref(objective), mpq_denref(objective), 0);
    draft->exact.objective = text_of(owner, objective);
    draft->exact.leading_digits = leading_digits_of(owner, objective);

    mpq_t *y = unscaled_duals(lp, proof->y, lp->sense);
    draft->y = keep(owner, (size_t)lp->rows, sizeof(double));
    draft->z = keep(owner, (size_t)lp->cols, sizeof(double));
    round_vector(y, lp->rows, 0, draft->y);
    round_vector(proof->z, lp->cols, 0, draft->z);
    vector_scale(lp->cols, lp->sense, draft->z);
    if (with_texts)
        draft->exact.y = texts_of(owner, y, lp->rows);
}

/* The length of a ray does not matter, so it is written in coprime whole numbers. Its doubles are
 * those numbers, or if they are long, scaled so that the largest is near 1. */
static double *write_ray(mpq_t *ray, int count, const char ***texts, Solution *owner) {
    Fractions common = fractions_of(count, ray);
    mpq_t *whole = rationals_create((size_t)count);
    mpz_t divisor;
    mpz_init(divisor);
    for (int k = 0; k < count && mpz_cmp_ui(divisor, 1) != 0; k++) {
        mpz_gcd(divisor, divisor, common.numerator[k]);
        arena_poll(product_work(common.numerator[k]));
    }
    long bits = 0;
    for (int k = 0; k < count && mpz_sgn(divisor) != 0; k++) {
        mpz_divexact(mpq_numref(whole[k]), common.numerator[k], divisor);
        if ((long)bits_of(mpq_numref(whole[k])) > bits)
            bits = (long)bits_of(mpq_numref(whole[k]));
    }
    fractions_free(&common);
    double *rounded = keep(owner, (size_t)count, sizeof *rounded);
    round_vector(whole, count, bits <= 20 ? 0 : -bits, rounded);
    if (texts)
        *texts = texts_of(owner, whole, count);
    return rounded;
}

static bool is_fixed(const RationalLp *lp, int v) {
    return lp->has_lower[v] && lp->has_upper[v] && mpq_equal(lp->lower[v], lp->upper[v]);
}

/* The optimum is unique if no nonbasic, unfixed variable has a dual of exactly 0. Otherwise it is
 * known not to be unique only if the solve in doubles saw another optimum. */
static Uniqueness uniqueness_of(const RationalLp *lp, const Proof *proof,
                                const unsigned char *basis, const Solution *in_doubles) {
    for (int v = 0; v < lp->cols + lp->rows; v++)
        if (basis[v] != BASIS_BASIC && !is_fixed(lp, v) && mpq_sgn(proof_dual(lp, proof, v)) == 0)
            return in_doubles->uniqueness == OPTIMUM_NOT_UNIQUE ? OPTIMUM_NOT_UNIQUE
                                                                : OPTIMUM_MAYBE_UNIQUE;
    return OPTIMUM_UNIQUE;
}

/* Puts each nonbasic fixed variable at the bound that the sign of its dual names, as
 * name_bounds_by_duals does. */
static void face_fixed_variables(const RationalLp *lp, const Proof *proof, unsigned char *basis) {
    for (int v = 0; v < lp->cols + lp->rows; v++)
        if (basis[v] != BASIS_BASIC && is_fixed(lp, v))
            basis[v] = mpq_sgn(proof_dual(lp, proof, v)) < 0 ? BASIS_UPPER : BASIS_LOWER;
}

void answer_write(const RationalLp *lp, const Proof *proof, const unsigned char *basis,
                  bool with_vectors, Solution *solution) {
    size_t size = (size_t)lp->cols + (size_t)lp->rows;
    Solution draft = solution_empty();
    if (proof->status != STATUS_INFEASIBLE)
        write_point(lp, proof->x, with_vectors, &draft, solution);
    if (proof->status == STATUS_OPTIMAL)
        write_optimum(lp, proof, with_vectors, &draft, solution);
    if (proof->status == STATUS_UNBOUNDED)
        draft.col_ray = write_ray(proof->direction, lp->cols,
                                  with_vectors ? &draft.exact.col_ray : NULL, solution);
    if (proof->status == STATUS_INFEASIBLE) {
        mpq_t *y = unscaled_duals(lp, proof->y, 1);
        draft.row_ray =
            write_ray(y, lp->rows, with_vectors ? &draft.exact.row_ray : NULL, solution);
    }
    if (basis) {
        draft.basis = memcpy(keep(solution, size, 1), basis, size);
        draft.uniqueness = uniqueness_of(lp, proof, basis, solution);
        face_fixed_variables(lp, proof, draft.basis);
    }
    draft.exact.is_given = true;
    solution_take_answer(solution, &draft);
}
