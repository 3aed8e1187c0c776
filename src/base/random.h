/* Seeded random numbers that are the same on every machine (the SplitMix64 sequence). */
#ifndef PERIGEE_BASE_RANDOM_H
#define PERIGEE_BASE_RANDOM_H

#include <stdint.h>
#include <string.h>

typedef struct {
    uint64_t state;
} Random;

static inline uint64_t random_bits(Random *random) {
    uint64_t z = random->state += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

/* For hashing: the bits of a number, which are the same for 0 and -0. */
static inline uint64_t random_seed_of(double number) {
    uint64_t bits = 0;
    if (number != 0)
        memcpy(&bits, &number, sizeof bits);
    return bits;
}

static inline double random_uniform(Random *random, double low, double high) {
    return low + (high - low) * ((double)(random_bits(random) >> 11) * 0x1p-53);
}

/* An integer from 0 to count - 1. */
static inline int random_below(Random *random, int count) {
    return (int)(random_bits(random) % (uint64_t)count);
}

#endif
