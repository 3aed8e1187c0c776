/* A fraction from its residue (Wang's rational reconstruction). This runs in an arena. */
#ifndef PERIGEE_EXACT_RECONSTRUCTION_H
#define PERIGEE_EXACT_RECONSTRUCTION_H

#include "exact/fractions.h"

/* A fraction is believed if it leaves so many bits of the modulus unused. */
enum { SPARE_BITS = 40 };

/* Finds the fraction that equals `number` modulo `modulus` and whose numerator has at most so many
 * bits. The numerator takes the place of the number. Returns whether the fraction is believed. */
bool reconstruct_fraction(mpz_t number, const mpz_t modulus, size_t bits, mpz_t denominator);

#endif
