/* In the extended Euclidean algorithm on the modulus and the number, each remainder r and its
 * cofactor t satisfy r / t = number modulo the modulus. The first r that is short enough is the
 * numerator. */
#include "exact/reconstruction.h"

enum { LEADING_BITS = 62 };

/* Some steps of Euclid's algorithm, which take (u, v) to (a u + b v, c u + d v). */
typedef struct {
    long a, b, c, d;
} EuclidSteps;

static long shifted_down(const mpz_t number, size_t shift, mpz_t scratch) {
    mpz_tdiv_q_2exp(scratch, number, shift);
    return mpz_get_si(scratch);
}

/* Lehmer's method: the steps whose quotients are settled by the leading bits of u > v. If there is
 * none, b is 0. */
static EuclidSteps steps_from_leading_bits(const mpz_t whole_u, const mpz_t whole_v,
                                           mpz_t scratch) {
    size_t shift = bits_of(whole_u) - LEADING_BITS;
    long u = shifted_down(whole_u, shift, scratch), v = shifted_down(whole_v, shift, scratch);
    EuclidSteps m = {1, 0, 0, 1};
    while (v + m.c > 0 && v + m.d > 0) {
        long quotient = (u + m.a) / (v + m.c);
        if (quotient != (u + m.b) / (v + m.d))
            break;
        m = (EuclidSteps){m.c, m.d, m.a - quotient * m.c, m.b - quotient * m.d};
        long rest = u - quotient * v;
        u = v;
        v = rest;
    }
    return m;
}

static void add_multiple(mpz_t sum, const mpz_t number, long factor) {
    if (factor < 0)
        mpz_submul_ui(sum, number, (unsigned long)-factor);
    else
        mpz_addmul_ui(sum, number, (unsigned long)factor);
}

static void apply_steps(EuclidSteps m, mpz_t u, mpz_t v, mpz_t scratch) {
    mpz_mul_si(scratch, u, m.a);
    add_multiple(scratch, v, m.b);
    mpz_mul_si(v, v, m.d);
    add_multiple(v, u, m.c);
    mpz_swap(u, scratch);
}

bool reconstruct_fraction(mpz_t number, const mpz_t modulus, size_t bits, mpz_t denominator) {
    mpz_t last, last_denominator, scratch;
    mpz_init_set(last, modulus);
    mpz_inits(last_denominator, scratch, NULL);
    mpz_set_ui(denominator, 1);
    mpz_mod(number, number, modulus);
    while (bits_of(number) > bits) {
        /* Near the end, several steps at once could pass the remainder that we want. */
        EuclidSteps steps = {0};
        if (bits_of(number) > bits + LEADING_BITS)
            steps = steps_from_leading_bits(last, number, scratch);
        if (steps.b != 0) {
            apply_steps(steps, last, number, scratch);
            apply_steps(steps, last_denominator, denominator, scratch);
        } else {
            mpz_tdiv_qr(scratch, last, last, number);
            mpz_submul(last_denominator, scratch, denominator);
            mpz_swap(last, number);
            mpz_swap(last_denominator, denominator);
        }
        arena_poll(200 + 8 * (double)mpz_size(modulus));
    }
    if (mpz_sgn(denominator) < 0) {
        mpz_neg(number, number);
        mpz_neg(denominator, denominator);
    }
    mpz_clears(last, last_denominator, scratch, NULL);
    return bits_of(number) + bits_of(denominator) + SPARE_BITS <= bits_of(modulus);
}
