/* The largest inputs that are read. docs/limits.md states them for users. */
#ifndef PERIGEE_BASE_LIMITS_H
#define PERIGEE_BASE_LIMITS_H

#include <stdbool.h>

enum {
    MAX_DIMENSION = 100000000, /* rows or columns */
    MAX_LINE_BYTES = 256 << 20,
    /* Compressed data may exceed this ratio only while it is smaller than MAX_LINE_BYTES. */
    MAX_EXPANSION_RATIO = 400,
    /* For an exact proof: the longest text of a number, and the longest fraction that a file's
     * arithmetic may produce. */
    MAX_EXACT_CHARACTERS = 2000,
    MAX_EXACT_BITS = 100000,
};

/* An exact proof is sought in doubles, which must tell each number from 0. */
#define LEAST_EXACT_SIZE 1e-300

/* This is beyond any memory. It keeps sizes that a file claims from overflowing. */
#define MAX_NONZEROS 1e11
#define MAX_TEXT_BYTES 17179869184.0 /* 16 GiB, after expansion */

static inline bool expands_too_much(double compressed, double expanded) {
    return expanded > MAX_TEXT_BYTES ||
           (expanded > MAX_LINE_BYTES && expanded > MAX_EXPANSION_RATIO * compressed);
}

#endif
