/* Each reader of untrusted text as a function of bytes, for libFuzzer and for the tests. */
#ifndef PERIGEE_TESTS_FUZZ_READERS_H
#define PERIGEE_TESTS_FUZZ_READERS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *name; /* also that of its folder in corpus/ */
    /* Whether the input was accepted. Aborts if what it read is not sound. */
    bool (*read)(const void *bytes, size_t size);
} FuzzReader;

enum { FUZZ_READERS = 11 };
extern const FuzzReader fuzz_readers[FUZZ_READERS];

#endif
