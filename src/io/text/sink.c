#include "io/text/sink.h"

#include "io/text/number.h"
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

enum { BUFFER_SIZE = 1 << 16 };

static bool ends_with(Span text, const char *ending) {
    int length = (int)strlen(ending);
    return text.length >= length &&
           span_is((Span){text.text + text.length - length, length}, ending);
}

bool path_has_extension(const char *path, const char *extension) {
    Span name = span_of(path);
    if (ends_with(name, ".gz"))
        name.length -= 3;
    return ends_with(name, extension);
}

Sink sink_to_descriptor(int fd, const char *name) {
    return (Sink){.name = name, .fd = fd};
}
Sink sink_to_memory(void) {
    return sink_to_descriptor(-1, "the results");
}

static bool cannot_write(const char *name, int cause, Error *error) {
    if (cause == ENOMEM)
        return out_of_memory_at(error, name, 0);
    return FAIL_AT(error, name, 0, "cannot write: %s", strerror(cause));
}

bool sink_to_file(Sink *sink, const char *path, Error *error) {
    bool standard = strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
    *sink = sink_to_descriptor(STDOUT_FILENO, standard ? "standard output" : path);
    if (standard)
        return true;
    sink->fd = destination_open(path, &sink->replacement, &sink->pool);
    if (sink->fd < 0)
        return cannot_write(path, errno, error);
    sink->owns_fd = true;
    if (!ends_with(span_of(path), ".gz"))
        return true;
    z_stream *gzip = NEW(&sink->pool, z_stream, 1);
    if (!gzip ||
        deflateInit2(gzip, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY) != Z_OK)
        return out_of_memory(error);
    sink->gzip = gzip;
    return true;
}

static void write_all(Sink *sink, const char *bytes, size_t size) {
    while (size > 0 && !sink->failure) {
        ssize_t count = write(sink->fd, bytes, size);
        if (count >= 0) {
            bytes += count;
            size -= (size_t)count;
        } else if (errno == EAGAIN) { /* whoever shares the descriptor made it non-blocking */
            poll(&(struct pollfd){sink->fd, POLLOUT, 0}, 1, -1);
        } else if (errno != EINTR) {
            sink->failure = errno;
        }
    }
}

static void compress_buffer(Sink *sink, int mode) {
    char chunk[BUFFER_SIZE / 4];
    sink->gzip->next_in = (const Bytef *)sink->buffer;
    sink->gzip->avail_in = (uInt)sink->used;
    do {
        sink->gzip->next_out = (Bytef *)chunk;
        sink->gzip->avail_out = sizeof chunk;
        deflate(sink->gzip, mode);
        write_all(sink, chunk, sizeof chunk - sink->gzip->avail_out);
    } while (sink->gzip->avail_out == 0);
}

void sink_flush(Sink *sink) {
    if (sink->fd < 0)
        return;
    if (sink->gzip)
        compress_buffer(sink, Z_NO_FLUSH);
    else
        write_all(sink, sink->buffer, sink->used);
    sink->used = 0;
}

static bool make_room(Sink *sink, size_t size) {
    if (sink->used + size <= sink->capacity)
        return true;
    sink_flush(sink);
    size_t needed = sink->used + size;
    if (!sink->failure && !RESERVE(&sink->pool, sink->buffer, sink->capacity,
                                   needed < BUFFER_SIZE ? BUFFER_SIZE : needed))
        sink->failure = ENOMEM;
    return !sink->failure;
}

void sink_write(Sink *sink, const void *bytes, size_t size) {
    if (size == 0 || !make_room(sink, size))
        return;
    memcpy(sink->buffer + sink->used, bytes, size);
    sink->used += size;
}

void sink_format(Sink *sink, const char *format, ...) {
    for (size_t size = 256; make_room(sink, size);) {
        va_list arguments;
        va_start(arguments, format);
        size_t length = (size_t)vsnprintf(sink->buffer + sink->used, size, format, arguments);
        va_end(arguments);
        if (length < size) {
            sink->used += length;
            return;
        }
        size = length + 1;
    }
}

void sink_number(Sink *sink, double value) {
    if (make_room(sink, NUMBER_SIZE))
        sink->used += (size_t)number_format(value, sink->buffer + sink->used);
}

bool sink_commit(Sink *sink, Error *error) {
    if (sink->gzip)
        compress_buffer(sink, Z_FINISH);
    else
        sink_flush(sink);
    if (sink->owns_fd && !sink->failure) {
        sink->owns_fd = false;
        sink->failure = destination_commit(sink->fd, &sink->replacement) ? 0 : errno;
    }
    bool done = !sink->failure || cannot_write(sink->name, sink->failure, error);
    sink_discard(sink);
    return done;
}

void sink_discard(Sink *sink) {
    if (sink->gzip)
        deflateEnd(sink->gzip);
    if (sink->owns_fd)
        destination_abandon(sink->fd, &sink->replacement);
    pool_free(&sink->pool);
    *sink = sink_to_memory();
}

bool sink_finish(Sink *sink, bool is_open, Error *error) {
    if (is_open)
        sink_flush(sink);
    bool is_closed_pipe = sink->failure == EPIPE;
    if (is_open && !is_closed_pipe)
        return sink_commit(sink, error);
    sink_discard(sink);
    return is_closed_pipe;
}
