#include "exact/fractions.h"

#include <float.h>

mpz_t *integers_create(size_t count) {
    mpz_t *integers = ALLOCATE(mpz_t, count);
    for (size_t k = 0; k < count; k++)
        mpz_init(integers[k]);
    return integers;
}

void integers_free(mpz_t *integers, size_t count) {
    for (size_t k = 0; k < count; k++)
        mpz_clear(integers[k]);
    arena_release(integers);
}

mpq_t *rationals_create(size_t count) {
    mpq_t *rationals = ALLOCATE(mpq_t, count);
    for (size_t k = 0; k < count; k++)
        mpq_init(rationals[k]);
    return rationals;
}

void rationals_free(mpq_t *rationals, size_t count) {
    for (size_t k = 0; rationals && k < count; k++)
        mpq_clear(rationals[k]);
    arena_release(rationals);
}

void rational_add(mpq_t sum, int sign, const mpq_t term) {
    mpz_ptr numerator = mpq_numref(sum), denominator = mpq_denref(sum);
    if (mpq_sgn(term) == 0)
        return;
    if (mpq_sgn(sum) == 0)
        mpz_set(denominator, mpq_denref(term));
    if (mpz_cmp(denominator, mpq_denref(term)) == 0) {
        (sign > 0 ? mpz_add : mpz_sub)(numerator, numerator, mpq_numref(term));
    } else {
        mpz_t common, factor;
        mpz_inits(common, factor, NULL);
        mpz_gcd(common, denominator, mpq_denref(term));
        mpz_divexact(factor, mpq_denref(term), common);
        mpz_divexact(common, denominator, common);
        mpz_mul(numerator, numerator, factor);
        mpz_mul(denominator, denominator, factor);
        (sign > 0 ? mpz_addmul : mpz_submul)(numerator, mpq_numref(term), common);
        arena_poll(product_work(factor));
        mpz_clears(common, factor, NULL);
    }
    if (mpq_sgn(sum) == 0)
        mpz_set_ui(denominator, 1);
    arena_poll(20 + 2 * (double)mpz_size(denominator));
}

void rational_divide(mpq_t number, const mpz_t divisor) {
    mpz_t common;
    mpz_init(common);
    mpz_gcd(common, mpq_numref(number), divisor);
    if (mpz_sgn(divisor) < 0)
        mpz_neg(common, common);
    mpz_divexact(mpq_numref(number), mpq_numref(number), common);
    mpz_divexact(common, divisor, common);
    mpz_mul(mpq_denref(number), mpq_denref(number), common);
    mpz_clear(common);
}

static void merge_last_two(RationalSum *sum) {
    sum->depth--;
    rational_add(sum->partial[sum->depth - 1], 1, sum->partial[sum->depth]);
}

/* Pairwise summation as a binary counter: there is one partial sum for each 1 bit of `terms`. */
void rational_sum_add(RationalSum *sum, const mpz_t numerator, mpz_srcptr denominator,
                      const mpq_t value) {
    if (mpz_sgn(numerator) == 0 || mpq_sgn(value) == 0)
        return;
    if (!denominator && sum->depth > 0 &&
        mpz_cmp(mpq_denref(sum->partial[sum->depth - 1]), mpq_denref(value)) == 0) {
        mpz_addmul(mpq_numref(sum->partial[sum->depth - 1]), numerator, mpq_numref(value));
        arena_poll(5 + (double)mpz_size(mpq_denref(value)));
        return;
    }
    if (sum->depth == sum->initialised)
        mpq_init(sum->partial[sum->initialised++]);
    mpq_ptr term = sum->partial[sum->depth++];
    mpz_mul(mpq_numref(term), numerator, mpq_numref(value));
    if (denominator)
        mpz_mul(mpq_denref(term), denominator, mpq_denref(value));
    else
        mpz_set(mpq_denref(term), mpq_denref(value));
    for (size_t count = ++sum->terms; count % 2 == 0; count /= 2)
        merge_last_two(sum);
}

void rational_sum_take(RationalSum *sum, mpq_t total) {
    while (sum->depth > 1)
        merge_last_two(sum);
    if (sum->depth == 1 && mpq_sgn(sum->partial[0]) != 0)
        mpq_set(total, sum->partial[0]);
    else
        mpq_set_ui(total, 0, 1);
    sum->depth = 0;
    sum->terms = 0;
}

void rational_sum_free(RationalSum *sum) {
    for (int k = 0; k < sum->initialised; k++)
        mpq_clear(sum->partial[k]);
}

Fractions fractions_create(int count) {
    Fractions fractions = {count, integers_create((size_t)count)};
    mpz_init_set_ui(fractions.denominator, 1);
    return fractions;
}

Fractions fractions_of(int count, mpq_t *rationals) {
    Fractions fractions = fractions_create(count);
    for (int k = 0; k < count; k++) {
        if (!mpz_divisible_p(fractions.denominator, mpq_denref(rationals[k])))
            mpz_lcm(fractions.denominator, fractions.denominator, mpq_denref(rationals[k]));
        arena_poll(product_work(fractions.denominator));
    }
    for (int k = 0; k < count; k++) {
        if (mpq_sgn(rationals[k]) == 0)
            continue;
        mpz_divexact(fractions.numerator[k], fractions.denominator, mpq_denref(rationals[k]));
        mpz_mul(fractions.numerator[k], fractions.numerator[k], mpq_numref(rationals[k]));
        arena_poll(product_work(fractions.denominator));
    }
    return fractions;
}

void fractions_free(Fractions *fractions) {
    if (!fractions->numerator)
        return;
    integers_free(fractions->numerator, (size_t)fractions->count);
    mpz_clear(fractions->denominator);
    *fractions = (Fractions){0};
}

enum { KEPT_WORDS = 3 };

/* The first KEPT_WORDS words of a number's size. Returns the power of 2 that they are worth. */
static long leading_words(const mpz_t number, mp_limb_t *word) {
    long first = (long)mpz_size(number) - KEPT_WORDS;
    for (long k = 0; k < KEPT_WORDS; k++)
        word[k] = first + k < 0 ? 0 : mpz_getlimbn(number, first + k);
    return first * GMP_NUMB_BITS;
}

double fraction_to_double(const mpz_t numerator, const mpz_t denominator, long shift) {
    if (mpz_sgn(numerator) == 0)
        return 0;
    /* Two zero words appended to the dividend give the quotient more than 64 bits. */
    mp_limb_t dividend[KEPT_WORDS + 2] = {0}, divisor[KEPT_WORDS], quotient[3], rest[KEPT_WORDS];
    shift += leading_words(numerator, dividend + 2) - 2L * GMP_NUMB_BITS;
    shift -= leading_words(denominator, divisor);
    mpn_tdiv_qr(quotient, rest, 0, dividend, KEPT_WORDS + 2, divisor, KEPT_WORDS);
    /* Round from the quotient's leading 64 bits. Setting the last (a sticky bit) prevents a false
     * tie. */
    int top = quotient[2] != 0 ? 2 : 1, spare = GMP_NUMB_BITS - 1 - highest_bit(quotient[top]);
    mp_limb_t leading = quotient[top] << spare | 1;
    if (spare > 0)
        leading |= quotient[top - 1] >> (GMP_NUMB_BITS - spare);
    shift += (long)top * GMP_NUMB_BITS - spare;
    double size = ldexp((double)leading, (int)clamp((double)shift, -1e4, 1e4));
    return mpz_sgn(numerator) * clamp(size, DBL_TRUE_MIN, DBL_MAX);
}
