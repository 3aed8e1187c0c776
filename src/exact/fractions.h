/* Vectors of rational numbers. They share one denominator, so that sums of products need no
 * greatest common divisor. All of this runs in an arena. */
#ifndef PERIGEE_EXACT_FRACTIONS_H
#define PERIGEE_EXACT_FRACTIONS_H

#include "exact/arena.h"

typedef struct {
    int count;
    mpz_t *numerator;
    mpz_t denominator; /* positive */
} Fractions;

/* Zeros. */
mpz_t *integers_create(size_t count);
void integers_free(mpz_t *integers, size_t count);
mpq_t *rationals_create(size_t count);
void rationals_free(mpq_t *rationals, size_t count);

/* Zeros over 1. */
Fractions fractions_create(int count);
/* Brings these to their least common denominator. */
Fractions fractions_of(int count, mpq_t *rationals);
/* A zeroed Fractions may be freed too. */
void fractions_free(Fractions *fractions);

/* The double nearest to numerator / denominator times 2^shift, unless that is within 2^-64 of its
 * size from a tie. The sign is always kept, and the result is finite. */
double fraction_to_double(const mpz_t numerator, const mpz_t denominator, long shift);

static inline size_t bits_of(const mpz_t number) {
    return mpz_sizeinbase(number, 2);
}

/* What arena_poll should count for a product or a division with this number. */
static inline double product_work(const mpz_t number) {
    double words = (double)mpz_size(number);
    return 10 + words * words;
}

#endif
