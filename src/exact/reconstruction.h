/* A fraction from its residue (Wang's rational reconstruction). This runs in an arena. */
#ifndef PERIGEE_EXACT_RECONSTRUCTION_H
#define PERIGEE_EXACT_RECONSTRUCTION_H

#include "exact/fractions.h"

/* A reconstruction is accepted if its numerator and denominator together are this many bits shorter
 * than the modulus. */
enum { SPARE_BITS = 40 };

/* Finds the fraction that equals `number` modulo `modulus` and whose numerator has at most `bits`
 * bits. The numerator overwrites `number`. Returns whether it is accepted; see SPARE_BITS. */
bool reconstruct_fraction(mpz_t number, const mpz_t modulus, size_t bits, mpz_t denominator);

#endif
