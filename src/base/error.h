/* Errors and warnings. A function that can fail returns false and says why in an Error. */
#ifndef PERIGEE_BASE_ERROR_H
#define PERIGEE_BASE_ERROR_H

#include "base/compiler.h"
#include <stdarg.h>
#include <stdbool.h>
#include <string.h>

enum { ERROR_TEXT_SIZE = 1024, WARNING_KINDS = 16, WARNING_TEXT_SIZE = 512 };

typedef enum {
    ERROR_INPUT,  /* a file or a model cannot be used, or the system refuses something */
    ERROR_USAGE,  /* the options or the arguments are at fault */
    ERROR_MEMORY, /* it ran out, or would */
} ErrorKind;

typedef struct {
    ErrorKind kind;
    long line; /* of the input, or 0 */
    char text[ERROR_TEXT_SIZE];
} Error;

void error_format(Error *error, ErrorKind kind, const char *format, ...) PRINTF_LIKE(3, 4);
/* Writes "FILE:LINE: text", without the line when it is 0. */
void error_format_at(Error *error, const char *file, long line, const char *format, ...)
    PRINTF_LIKE(4, 5);
/* Puts "FILE:LINE: " before the text of an error from code that knows no file. Returns false. */
bool error_locate(Error *error, const char *file, long line);

/* Each of these is false, so that a failing function can end with `return FAIL(...)`. */
#define FAIL(error, ...) (error_format(error, ERROR_INPUT, __VA_ARGS__), false)
#define FAIL_USAGE(error, ...) (error_format(error, ERROR_USAGE, __VA_ARGS__), false)
#define FAIL_MEMORY(error, ...) (error_format(error, ERROR_MEMORY, __VA_ARGS__), false)
#define FAIL_AT(error, file, line, ...) (error_format_at(error, file, line, __VA_ARGS__), false)

static inline bool out_of_memory(Error *error) {
    return FAIL_MEMORY(error, "out of memory");
}

static inline bool out_of_memory_at(Error *error, const char *file, long line) {
    out_of_memory(error);
    error_locate(error, file, line);
    return false;
}

/* For work that a limit or an interrupt has cut short; see team_must_stop. */
static inline bool was_stopped(Error *error) {
    return FAIL(error, "stopped before the end");
}

/* The result of a set-up that some problems do not suit. Any but READY comes with an error that
 * says why. */
typedef enum { READY, UNSUITED, SET_UP_FAILED } Readiness;

static inline Readiness ready_if_allocated(bool is_allocated, Error *error) {
    if (is_allocated)
        return READY;
    out_of_memory(error);
    return SET_UP_FAILED;
}

/* Warnings of one kind share a format string. The first of a kind is kept; the rest are counted. */
typedef struct {
    int count;
    struct {
        const char *format;
        long occurrences;
        char text[WARNING_TEXT_SIZE];
    } kind[WARNING_KINDS];
} Warnings;

void warn_at(Warnings *warnings, const char *file, long line, const char *format, ...)
    PRINTF_LIKE(4, 5);
/* Adds the warnings of `other`, with "PLACE: " before each new text unless `place` is NULL. */
void warnings_merge(Warnings *warnings, const Warnings *other, const char *place);
/* The text of kind k, ending in "(and N more like it)" where it recurred. */
void warning_text(const Warnings *warnings, int k, char text[ERROR_TEXT_SIZE]);

#endif
