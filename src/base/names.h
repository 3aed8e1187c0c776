/* A list of names, numbered from 0 in order of arrival, with look-up by hashing. */
#ifndef PERIGEE_BASE_NAMES_H
#define PERIGEE_BASE_NAMES_H

#include "base/pool.h"
#include "base/span.h"
#include <assert.h>
#include <stdint.h>

typedef struct {
    Pool pool;
    int count;
    char *text;     /* the names, each ended by a NUL */
    size_t *offset; /* count + 1 places in text */
    size_t text_capacity, offset_capacity;
    struct NameSlot *slot;
    uint32_t slot_mask;
} Names;

/* The number of the first name equal to this one, or -1. */
int names_find(const Names *names, Span name);
/* The name's number, adding it if it is new; -1 when memory runs out. */
int names_intern(Names *names, Span name);
/* Adds the name even if it repeats an earlier one; false when memory runs out. */
bool names_append(Names *names, Span name);
/* Appends prefix1, prefix2 and so on until there are `count` names. */
bool names_number(Names *names, const char *prefix, int count);
/* Into a list that is empty. False when memory runs out. */
bool names_copy(Names *copy, const Names *names);
bool names_equal(const Names *a, const Names *b);
void names_free(Names *names);

static inline const char *names_get(const Names *names, int k) {
    assert(k >= 0 && k < names->count);
    return names->text + names->offset[k];
}
static inline Span names_span(const Names *names, int k) {
    return (Span){names_get(names, k), (int)(names->offset[k + 1] - names->offset[k] - 1)};
}

#endif
