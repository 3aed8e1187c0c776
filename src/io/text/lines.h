/* An input file in memory, whatever it was on disk: expanded, in UTF-8, without a byte-order mark,
 * and with every line ended by LF or CR LF. */
#ifndef PERIGEE_IO_TEXT_LINES_H
#define PERIGEE_IO_TEXT_LINES_H

#include "base/error.h"
#include "base/pool.h"
#include "base/span.h"

/* So many line feeds follow the text, so that a scanner may read ahead. */
enum { TEXT_PADDING = 64 };

/* A table may also come in one of two binary forms, whose bytes are left as they are. */
typedef enum { FILE_TEXT, FILE_ZIP, FILE_NPY } FileForm;

typedef struct {
    Pool pool;
    const char *name; /* for messages */
    char *bytes;
    size_t size;
    const char *encoding; /* what it was converted from, or NULL */
    FileForm form;
} Text;

typedef struct {
    const char *next, *end;
    long number; /* of the line last returned */
} Lines;

static inline Lines text_lines(const Text *text) {
    return (Lines){text->bytes, text->bytes + text->size, 0};
}

/* The next line without its ending; false after the last. */
static inline bool lines_next(Lines *lines, Span *line) {
    if (lines->next >= lines->end)
        return false;
    const char *stop = memchr(lines->next, '\n', (size_t)(lines->end - lines->next) + 1);
    *line = span_between(lines->next, stop > lines->next && stop[-1] == '\r' ? stop - 1 : stop);
    lines->next = stop + 1;
    lines->number++;
    return true;
}

#endif
