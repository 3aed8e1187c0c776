#include "io/text/text.h"

#include "base/limits.h"
#include "base/machine.h"
#include "io/text/codec.h"
#include "io/text/encoding.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdint.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { CHUNK = 1 << 16, LONGEST_STEP = 16 << 20 };

/* The text as it grows. Limits are enforced on the way, so that an endless stream is refused early.
 */
typedef struct {
    Text *text;
    Error *error;
    size_t capacity;
    size_t line_start; /* of the last line, as far as it has been looked for */
    size_t inspected;
    int fd; /* or -1, when the input is `pending` alone */
    const unsigned char *pending;
    size_t pending_size;
    unsigned forms; /* the binary ones that are taken */
    Warnings *warnings;
} Loader;

static bool make_room(Loader *loader, size_t more) {
    Text *text = loader->text;
    size_t needed = text->size + more + TEXT_PADDING + 1;
    if ((double)needed > MAX_TEXT_BYTES)
        return FAIL_AT(loader->error, text->name, 0, "the file is larger than the limit of 16 GiB");
    if (needed > loader->capacity && !machine_can_hold((double)needed, "its text", loader->error))
        return error_locate(loader->error, text->name, 0);
    return RESERVE(&text->pool, text->bytes, loader->capacity, needed) ||
           out_of_memory_at(loader->error, text->name, 0);
}

/* Looks at what has arrived since the last call. */
static bool inspect(Loader *loader) {
    Text *text = loader->text;
    if (loader->inspected == 0)
        text->form = encoding_form(text) & loader->forms;
    if (text->form != FILE_TEXT)
        return true;
    if (loader->inspected == 0 && !encoding_is_text(text, loader->error))
        return false;
    for (size_t k = text->size; k > loader->inspected; k--)
        if (text->bytes[k - 1] == '\n' || text->bytes[k - 1] == '\r') {
            loader->line_start = k;
            break;
        }
    loader->inspected = text->size;
    return text->size - loader->line_start <= MAX_LINE_BYTES ||
           FAIL_AT(loader->error, text->name, 0, "a line is longer than the limit of 256 MiB");
}

/* Fills the buffer unless the input ends first. Returns the bytes read, or -1. */
static long fetch(Loader *loader, void *buffer, size_t size) {
    size_t done = size < loader->pending_size ? size : loader->pending_size;
    if (done > 0) {
        memcpy(buffer, loader->pending, done);
        loader->pending += done;
        loader->pending_size -= done;
    }
    while (done < size && loader->fd >= 0) {
        ssize_t count = read(loader->fd, (char *)buffer + done, size - done);
        if (count < 0 && errno == EAGAIN &&
            poll(&(struct pollfd){loader->fd, POLLIN, 0}, 1, -1) > 0)
            continue;
        if (count < 0) {
            error_format_at(loader->error, loader->text->name, 0, "cannot read: %s",
                            strerror(errno));
            return -1;
        }
        if (count == 0)
            loader->fd = -1;
        done += (size_t)count;
    }
    return (long)done;
}

static size_t next_step(const Loader *loader) {
    size_t room = loader->capacity - loader->text->size - TEXT_PADDING;
    return room < LONGEST_STEP ? room : LONGEST_STEP;
}

static bool read_plain(Loader *loader, size_t expected) {
    for (size_t more = expected > 0 ? expected : CHUNK;; more = 1) {
        if (!make_room(loader, more))
            return false;
        size_t step = next_step(loader);
        long count = fetch(loader, loader->text->bytes + loader->text->size, step);
        if (count < 0)
            return false;
        loader->text->size += (size_t)count;
        if (!inspect(loader))
            return false;
        if ((size_t)count < step)
            return true;
    }
}

typedef struct {
    const Codec *codec;
    void *stream; /* NULL between two streams */
    unsigned char chunk[CHUNK];
    Flow flow;
    double compressed;
    bool is_drained; /* the input has ended */
    bool has_whole_stream;
} Expansion;

/* Refills the input. Zeros between streams are skipped, since tapes and block devices pad a file
 * with them. */
static bool feed(Loader *loader, Expansion *it) {
    Flow *flow = &it->flow;
    for (;;) {
        for (; !it->stream && flow->in_size > 0 && *flow->in == 0; flow->in_size--)
            flow->in++;
        if (flow->in_size > 0 || it->is_drained)
            return true;
        long count = fetch(loader, it->chunk, CHUNK);
        if (count < 0)
            return false;
        flow->in = it->chunk;
        flow->in_size = (size_t)count;
        it->compressed += (double)count;
        it->is_drained = count == 0;
    }
}

static bool expand_some(Loader *loader, Expansion *it) {
    Text *text = loader->text;
    const char *name = it->codec->name;
    size_t before = text->size;
    it->flow.out = text->bytes + before;
    it->flow.out_size = next_step(loader);
    CodecState state = it->stream || (it->stream = it->codec->open()) != NULL
                           ? it->codec->step(it->stream, &it->flow)
                           : CODEC_NO_MEMORY;
    text->size = (size_t)(it->flow.out - text->bytes);
    if (state == CODEC_NO_MEMORY)
        return out_of_memory_at(loader->error, text->name, 0);
    if (state == CODEC_CORRUPT)
        return FAIL_AT(loader->error, text->name, 0, "the %s data is corrupt", name);
    if (state == CODEC_GOING && it->is_drained && text->size == before)
        return FAIL_AT(loader->error, text->name, 0,
                       "the %s data is truncated; copy or download the file again", name);
    if (state == CODEC_ENDED) {
        it->codec->close(it->stream);
        it->stream = NULL;
        it->has_whole_stream = true;
    }
    return !expands_too_much(it->compressed, (double)text->size) ||
           FAIL_AT(loader->error, text->name, 0,
                   "the %s data expands more than the limit of %d times; if it is sound, expand it "
                   "with %s first",
                   name, MAX_EXPANSION_RATIO, it->codec->tool);
}

/* After a whole stream: whether another begins. A few other bytes, such as a line feed that an
 * editor has added, are passed over. More may be a damaged stream, whose text would be lost. */
static bool look_past_stream(Loader *loader, Expansion *it) {
    enum { MOST_IGNORED = 64 };
    Flow *flow = &it->flow;
    if (flow->in_size <= MOST_IGNORED) {
        memmove(it->chunk, flow->in, flow->in_size);
        long count = fetch(loader, it->chunk + flow->in_size, CHUNK - flow->in_size);
        if (count < 0)
            return false;
        flow->in = it->chunk;
        flow->in_size += (size_t)count;
        it->compressed += (double)count;
    }
    if (codec_for(flow->in, flow->in_size) == it->codec)
        return true;
    if (flow->in_size > MOST_IGNORED)
        return FAIL_AT(loader->error, loader->text->name, 0,
                       "other data follow the end of the %s data; if they are no part of it, "
                       "expand the file with %s first",
                       it->codec->name, it->codec->tool);
    warn_at(loader->warnings, loader->text->name, 0,
            "what follows the end of the %s data is ignored (%zu byte%s)", it->codec->name,
            flow->in_size, flow->in_size == 1 ? "" : "s");
    it->is_drained = true;
    return true;
}

/* Streams that follow one another are one text, as they are to gzip. */
static bool read_compressed(Loader *loader, const Codec *codec, size_t expected) {
    Expansion it = {codec};
    bool done =
        make_room(loader, expected < LONGEST_STEP / 8 ? 8 * expected + CHUNK : LONGEST_STEP);
    while (done && (done = feed(loader, &it))) {
        if (it.has_whole_stream && !it.stream && !it.is_drained)
            done = look_past_stream(loader, &it);
        if (!done || (!it.stream && it.is_drained))
            break;
        done = make_room(loader, 1) && expand_some(loader, &it) &&
               (loader->text->size < SNIFFED_SIZE || inspect(loader));
    }
    if (it.stream)
        codec->close(it.stream);
    return done && inspect(loader);
}

static bool load(Loader *loader, size_t expected) {
    Text *text = loader->text;
    const Codec *codec = codec_for(loader->pending, loader->pending_size);
    if (!(codec ? read_compressed(loader, codec, expected) : read_plain(loader, expected)) ||
        (text->form == FILE_TEXT && !encoding_normalise(text, loader->warnings, loader->error)))
        return false;
    memset(text->bytes + text->size, '\n', TEXT_PADDING);
    size_t first = 0;
    while (first < text->size && is_blank(text->bytes[first]))
        first++;
    return first < text->size || FAIL_AT(loader->error, text->name, 0, "the file is empty");
}

bool text_from_bytes(Text *text, const char *name, const void *bytes, size_t size, unsigned forms,
                     Warnings *warnings, Error *error) {
    Loader loader = {text,
                     error,
                     .fd = -1,
                     .pending = bytes,
                     .pending_size = size,
                     .forms = forms,
                     .warnings = warnings};
    *text = (Text){.name = name};
    return load(&loader, size);
}

bool text_load(Text *text, const char *path, unsigned forms, Warnings *warnings, Error *error) {
    Loader loader = {text, error, .forms = forms, .warnings = warnings};
    *text = (Text){.name = text_name(path)};
    bool standard = text->name != path;
    int fd = loader.fd = standard ? STDIN_FILENO : open(path, O_RDONLY);
    struct stat status;
    bool done = (fd >= 0 && fstat(fd, &status) == 0) ||
                FAIL_AT(error, text->name, 0, "cannot open: %s", strerror(errno));
    done = done && (!S_ISDIR(status.st_mode) ||
                    FAIL_AT(error, text->name, 0, "is a directory; name the files in it"));
    if (done) {
        unsigned char magic[CODEC_MAGIC_SIZE];
        long count = fetch(&loader, magic, sizeof magic);
        loader.pending = magic;
        loader.pending_size = (size_t)count;
        done = count >= 0 && load(&loader, S_ISREG(status.st_mode) ? (size_t)status.st_size : 0);
    }
    if (fd >= 0 && !standard)
        close(fd);
    return done;
}

void text_free(Text *text) {
    pool_free(&text->pool);
    text->bytes = NULL;
    text->size = 0;
}

int text_words(Span line, Span *word, int most) {
    int count = 0;
#ifdef __SSE2__
    /* One bit for each byte that is not blank, so that finding a word needs no loop over bytes. */
    if (line.length < TEXT_PADDING) {
        uint64_t solid = 0;
        for (int at = 0; at < TEXT_PADDING; at += 16) {
            __m128i bytes = _mm_loadu_si128((const __m128i *)(const void *)(line.text + at));
            solid |= (uint64_t)_mm_movemask_epi8(
                         _mm_cmpeq_epi8(_mm_max_epu8(bytes, _mm_set1_epi8(' ' + 1)), bytes))
                     << at;
        }
        solid &= ((uint64_t)1 << line.length) - 1;
        uint64_t begins = solid & ~(solid << 1), ends = ~solid & solid << 1;
        for (; begins && count < most; begins &= begins - 1, ends &= ends - 1)
            word[count++] = span_between(line.text + __builtin_ctzll(begins),
                                         line.text + __builtin_ctzll(ends));
        return count;
    }
#endif
    while (count < most && (word[count] = span_next_word(&line)).length > 0)
        count++;
    return count;
}
