/* Buffered output to a descriptor, to memory, or to a file that appears whole or not at all.
 * A failure is remembered and later writes are dropped, so writers need not test each one. */
#ifndef PERIGEE_IO_TEXT_SINK_H
#define PERIGEE_IO_TEXT_SINK_H

#include "base/error.h"
#include "base/pool.h"
#include "base/span.h"
#include "io/text/destination.h"

typedef struct {
    Pool pool;
    const char *name; /* for messages */
    char *buffer;
    size_t used, capacity;
    int fd; /* -1 for memory */
    bool owns_fd;
    Replacement replacement;
    struct z_stream_s *gzip;
    int failure; /* an errno, or 0 */
} Sink;

Sink sink_to_descriptor(int fd, const char *name);
/* The bytes are buffer[0] to buffer[used - 1]. */
Sink sink_to_memory(void);
/* "-" is standard output, and a name that ends in .gz is compressed. Devices and pipes are written
 * directly. Whatever this returns, end with sink_commit or sink_discard. */
bool sink_to_file(Sink *sink, const char *path, Error *error);

void sink_write(Sink *sink, const void *bytes, size_t size);
void sink_format(Sink *sink, const char *format, ...) PRINTF_LIKE(2, 3);
void sink_number(Sink *sink, double value);
void sink_flush(Sink *sink);

static inline void sink_text(Sink *sink, const char *text) {
    sink_write(sink, text, strlen(text));
}
static inline void sink_span(Sink *sink, Span span) {
    sink_write(sink, span.text, (size_t)span.length);
}

static inline void sink_char(Sink *sink, char c) {
    if (sink->used < sink->capacity)
        sink->buffer[sink->used++] = c;
    else
        sink_write(sink, &c, 1);
}

/* Finishes the output and frees the sink. If it fails, an existing file is left as it was. */
bool sink_commit(Sink *sink, Error *error);
void sink_discard(Sink *sink);
/* Commits a sink that sink_to_file could open, and discards any other. A closed pipe is no error,
 * since it means that the reader has seen enough. */
bool sink_finish(Sink *sink, bool is_open, Error *error);

/* Whether the path ends in this extension, in either case, before any .gz. */
bool path_has_extension(const char *path, const char *extension);

#endif
