#include "io/sink.h"

#include "io/number.h"
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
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

/* Opens a file beside the target, with the target's permissions if it has any. Where the system
 * allows, the file has no name until it is complete, so that even a kill leaves nothing behind. */
static int open_temporary(Sink *sink, const char *path, const struct stat *existing) {
    char resolved[PATH_MAX];
    if (existing && (access(path, W_OK) != 0 || !(path = realpath(path, resolved))))
        return -1;
    size_t size = strlen(path) + 48;
    sink->target = pool_string(&sink->pool, path, strlen(path));
    sink->temporary = NEW(&sink->pool, char, size);
    if (sink->pool.failed) {
        errno = ENOMEM;
        return -1;
    }
    const char *slash = strrchr(path, '/');
    int folder = slash ? (int)(slash - path) + 1 : 0, fd = -1;
#ifdef O_TMPFILE
    snprintf(sink->temporary, size, "%.*s.", folder, path);
    if (access("/proc/self/fd", X_OK) == 0)
        fd = open(sink->temporary, O_WRONLY | O_TMPFILE, 0666);
#endif
    sink->is_unnamed = fd >= 0;
    snprintf(sink->temporary, size, "%.*s.perigee-%ld-%lx", folder, path, (long)getpid(),
             (unsigned long)(size_t)sink);
    if (fd < 0)
        fd = open(sink->temporary, O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (fd >= 0 && existing)
        fchmod(fd, existing->st_mode & 0777);
    return fd;
}

bool sink_to_file(Sink *sink, const char *path, Error *error) {
    bool standard = strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
    *sink = sink_to_descriptor(STDOUT_FILENO, standard ? "standard output" : path);
    if (standard)
        return true;
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (strcmp(path, "/dev/stderr") == 0)
        sink->fd = dup(STDERR_FILENO);
    else
        sink->fd = exists && !S_ISREG(status.st_mode)
                       ? open(path, O_WRONLY)
                       : open_temporary(sink, path, exists ? &status : NULL);
    if (sink->fd < 0)
        return FAIL_AT(error, path, 0, "cannot write: %s", strerror(errno));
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

static bool put_in_place(Sink *sink) {
    if (sink->is_unnamed) {
        char link[48];
        snprintf(link, sizeof link, "/proc/self/fd/%d", sink->fd);
        if (linkat(AT_FDCWD, link, AT_FDCWD, sink->temporary, AT_SYMLINK_FOLLOW) != 0)
            return false;
    }
    sink->owns_fd = false;
    return close(sink->fd) == 0 && rename(sink->temporary, sink->target) == 0;
}

bool sink_commit(Sink *sink, Error *error) {
    if (sink->gzip)
        compress_buffer(sink, Z_FINISH);
    else
        sink_flush(sink);
    if (sink->target && !sink->failure && !put_in_place(sink))
        sink->failure = errno;
    bool done = !sink->failure ||
                FAIL_AT(error, sink->name, 0, "cannot write: %s", strerror(sink->failure));
    sink_discard(sink);
    return done;
}

void sink_discard(Sink *sink) {
    if (sink->gzip)
        deflateEnd(sink->gzip);
    if (sink->owns_fd)
        close(sink->fd);
    if (sink->temporary && sink->fd >= 0)
        unlink(sink->temporary);
    pool_free(&sink->pool);
    *sink = sink_to_memory();
}
