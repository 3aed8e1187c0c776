/* The options that were given and that bear on a solve, as a result records them. */
#ifndef PERIGEE_IO_REPORTS_GIVEN_H
#define PERIGEE_IO_REPORTS_GIVEN_H

#include "base/names.h"
#include "io/text/sink.h"

/* A zeroed list is empty. Free `entries`. */
typedef struct {
    Names entries; /* each is a GivenType, and then KEY=VALUE */
} GivenOptions;

/* A GIVEN_VALUE is a number in JSON if it reads as one, and otherwise a text. */
typedef enum { GIVEN_VALUE = 'v', GIVEN_TEXT = 't', GIVEN_TRUTH = 'b' } GivenType;

/* These return false when memory runs out. A GIVEN_TRUTH is "true" or "false". */
bool given_add(GivenOptions *given, Span key, Span value, GivenType type);
bool given_copy_entry(GivenOptions *given, const GivenOptions *from, int k);

static inline const char *given_entry(const GivenOptions *given, int k) {
    return names_get(&given->entries, k) + 1;
}
Span given_key(const GivenOptions *given, int k);

/* As an object, and as one cell with a blank between the entries. `given` may be NULL. */
void given_write_json(Sink *sink, const GivenOptions *given);
void given_write_csv(Sink *sink, const GivenOptions *given);

#endif
