/* Vectors of rational numbers. A rational here has a positive denominator, but need not be in
 * lowest terms, which would cost a long greatest common divisor for each. All of this runs in an
 * arena. */
#ifndef PERIGEE_EXACT_FRACTIONS_H
#define PERIGEE_EXACT_FRACTIONS_H

#include "exact/arena.h"

/* Numbers over one denominator, as lifting takes and gives them. */
typedef struct {
    int count;
    mpz_t *numerator;
    mpz_t denominator; /* positive */
} Fractions;

/* Zeros. */
mpz_t *integers_create(size_t count);
void integers_free(mpz_t *integers, size_t count);
mpq_t *rationals_create(size_t count);
/* NULL may be freed too. */
void rationals_free(mpq_t *rationals, size_t count);

/* sum += sign term, over the least common denominator. The sign is 1 or -1. */
void rational_add(mpq_t sum, int sign, const mpq_t term);
/* number /= divisor */
void rational_divide(mpq_t number, const mpz_t divisor);

/* A sum of many terms. They are added in pairs, then in pairs of pairs, and so on, so that
 * unrelated denominators cost little more than the length of their product. Zero it before the
 * first use. */
enum { SUM_LEVELS = 40 };
typedef struct {
    mpq_t partial[SUM_LEVELS]; /* later ones hold fewer terms */
    int depth, initialised;
    size_t terms;
} RationalSum;

/* Adds numerator / denominator times the value. The denominator may be NULL for 1. */
void rational_sum_add(RationalSum *sum, const mpz_t numerator, mpz_srcptr denominator,
                      const mpq_t value);
/* Gives the total, and begins the next sum. */
void rational_sum_take(RationalSum *sum, mpq_t total);
void rational_sum_free(RationalSum *sum);

/* Zeros over 1. */
Fractions fractions_create(int count);
/* Brings these to their least common denominator. */
Fractions fractions_of(int count, mpq_t *rationals);
/* A zeroed Fractions may be freed too. */
void fractions_free(Fractions *fractions);

/* The double nearest to numerator / denominator times 2^shift, unless that is within 2^-64 of its
 * size from a tie. The sign is always kept, and the result is finite. */
double fraction_to_double(const mpz_t numerator, const mpz_t denominator, long shift);

static inline double rational_to_double(const mpq_t number) {
    return fraction_to_double(mpq_numref(number), mpq_denref(number), 0);
}

static inline size_t bits_of(const mpz_t number) {
    return mpz_sizeinbase(number, 2);
}

/* What arena_poll should count for a product or a division with this number. */
static inline double product_work(const mpz_t number) {
    double words = (double)mpz_size(number);
    return 10 + words * words;
}

#endif
