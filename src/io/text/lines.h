/* An input file in memory, whatever it was on disk: expanded, in UTF-8, without a byte-order mark,
 * and with every line ended by LF or CR LF. */
#ifndef PERIGEE_IO_TEXT_LINES_H
#define PERIGEE_IO_TEXT_LINES_H

#include "base/error.h"
#include "base/pool.h"
#include "base/span.h"

/* So many line feeds follow the text, so that a scanner may read ahead. */
enum { TEXT_PADDING = 64 };

/* A file may also come in a binary form, whose bytes are left as they are. These are bits, so that
 * a reader can name those that it takes. */
typedef enum { FILE_TEXT = 0, FILE_ZIP = 1, FILE_NPY = 2, FILE_BINARY_NL = 4 } FileForm;
enum { TABLE_FORMS = FILE_ZIP | FILE_NPY, MODEL_FORMS = FILE_BINARY_NL };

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
