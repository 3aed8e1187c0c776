/* The few compiler extensions in use, each with a plain C11 meaning where it is absent. */
#ifndef PERIGEE_BASE_COMPILER_H
#define PERIGEE_BASE_COMPILER_H

#include "base/precision.h"
#include <assert.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef __GNUC__
#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))
#define ALWAYS_INLINE inline __attribute__((always_inline))
#else
#define PRINTF_LIKE(text, first)
#define ALWAYS_INLINE inline
#endif

/* Compiles a function once for each instruction set; the loader picks one for this processor. */
#if defined(HAVE_TARGET_CLONES) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif

/* The place of the lowest, or highest, bit that is set in a word that has one. */
static inline int lowest_bit(uint64_t word) {
#ifdef __GNUC__
    return __builtin_ctzll(word);
#else
    return ilogb((double)(word & (~word + 1)));
#endif
}
static inline int highest_bit(uint64_t word) {
#ifdef __GNUC__
    return 63 - __builtin_clzll(word);
#else
    return ilogb((double)(word & ~(word >> 1)));
#endif
}

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Unlike fmax and fmin these are one instruction, and a NaN in b comes through. */
static inline double larger(double a, double b) {
    return a > b ? a : b;
}
static inline double smaller(double a, double b) {
    return a < b ? a : b;
}
static inline double clamp(double value, double low, double high) {
    return smaller(high, larger(low, value));
}
/* sum + term, for numbers of a model. `size` is the sum of the sizes of all the terms so far.
 * Decimals such as -0.7 - 0.2 + 0.9 cancel but for their rounding, and what is left must not pass
 * for a coefficient. Whole numbers that a double holds have no rounding. */
static inline double add_datum(double sum, double term, double size) {
    bool is_whole = sum == rint(sum) && term == rint(term) && size < 0x1p53;
    return !is_whole && fabs(sum + term) < ROUNDING * size && isfinite(size) ? 0 : sum + term;
}
/* *worst = max(*worst, value), where a NaN in either gives NaN. */
static inline void raise_to(double *worst, double value) {
    if (!(value <= *worst) && !isnan(*worst))
        *worst = value;
}
static inline int larger_int(int a, int b) {
    return a > b ? a : b;
}
static inline int smaller_int(int a, int b) {
    return a < b ? a : b;
}

#endif
