#include "io/text/zip.h"

#include "base/limits.h"
#include "io/text/codec.h"
#include <stdint.h>
#include <zlib.h>

enum {
    END_SIZE = 22,
    ENTRY_SIZE = 46,
    LOCAL_SIZE = 30,
    LONGEST_COMMENT = 65535,
    PIECE = 1 << 16,
    STORED = 0,
    DEFLATED = 8,
    ZIP64_FIELD = 1,
};

/* A number of `width` bytes, the lowest first; 0 beyond the end of the archive. */
static uint64_t number_at(const Text *archive, uint64_t place, int width) {
    uint64_t number = 0;
    for (int k = width - 1;
         k >= 0 && place < archive->size && archive->size - place >= (size_t)width; k--)
        number = number << 8 | (unsigned char)archive->bytes[place + (uint64_t)k];
    return number;
}

static bool has_signature(const Text *archive, uint64_t place, unsigned kind) {
    return number_at(archive, place, 4) == (0x4b50 | kind << 16);
}

/* The place of the first entry of the directory, or the size of the archive. */
static uint64_t find_directory(const Text *archive) {
    for (size_t back = END_SIZE; back <= archive->size && back <= END_SIZE + LONGEST_COMMENT;
         back++) {
        size_t end = archive->size - back;
        if (!has_signature(archive, end, 0x0605))
            continue;
        bool is_zip64 = end >= 20 && has_signature(archive, end - 20, 0x0706);
        return is_zip64 ? number_at(archive, number_at(archive, end - 12, 8) + 48, 8)
                        : number_at(archive, end + 16, 4);
    }
    return archive->size;
}

typedef struct {
    uint64_t method, sum, size, packed_size, place;
    bool is_encrypted;
} Entry;

/* A field that is too large for its place is in an extra record. */
static void widen_entry(const Text *archive, uint64_t extra, uint64_t end, Entry *entry) {
    while (extra + 4 <= end && number_at(archive, extra, 2) != ZIP64_FIELD)
        extra += 4 + number_at(archive, extra + 2, 2);
    uint64_t *fields[] = {&entry->size, &entry->packed_size, &entry->place};
    for (int k = 0; k < COUNT_OF(fields) && extra + 12 <= end; k++)
        if (*fields[k] == UINT32_MAX) {
            *fields[k] = number_at(archive, extra + 4, 8);
            extra += 8;
        }
}

/* Some programs for Windows write a backslash between folders. */
static bool is_same_path(Span stored, const char *member) {
    int k = 0;
    for (; k < stored.length && member[k]; k++) {
        bool are_separators =
            strchr("/\\", member[k]) && stored.text[k] && strchr("/\\", stored.text[k]);
        if (!are_separators && strncasecmp(stored.text + k, member + k, 1) != 0)
            return false;
    }
    return k == stored.length && !member[k];
}

static bool find_entry(const Text *archive, const char *member, Entry *entry) {
    for (uint64_t at = find_directory(archive); has_signature(archive, at, 0x0201);) {
        uint64_t name = at + ENTRY_SIZE, extra = name + number_at(archive, at + 28, 2),
                 comment = extra + number_at(archive, at + 30, 2);
        if (comment > archive->size)
            return false;
        if (is_same_path(span_between(archive->bytes + name, archive->bytes + extra), member)) {
            *entry = (Entry){.method = number_at(archive, at + 10, 2),
                             .sum = number_at(archive, at + 16, 4),
                             .size = number_at(archive, at + 24, 4),
                             .packed_size = number_at(archive, at + 20, 4),
                             .place = number_at(archive, at + 42, 4),
                             .is_encrypted = number_at(archive, at + 8, 2) & 1};
            widen_entry(archive, extra, comment, entry);
            return true;
        }
        at = comment + number_at(archive, at + 32, 2);
    }
    return false;
}

bool zip_has(const Text *archive, const char *member) {
    return find_entry(archive, member, &(Entry){0});
}

static CodecState copy_stored(Flow *flow, bool is_last) {
    size_t size = flow->in_size < flow->out_size ? flow->in_size : flow->out_size;
    memcpy(flow->out, flow->in, size);
    *flow = (Flow){flow->in + size, flow->in_size - size, flow->out + size, flow->out_size - size};
    return is_last && flow->in_size == 0 ? CODEC_ENDED : CODEC_GOING;
}

typedef struct {
    const Text *archive;
    const char *member;
    Entry entry;
    ZipConsumer *consume;
    void *consumer;
    Error *error;
} Reading;

static bool is_damaged(const Reading *self) {
    return FAIL_AT(self->error, self->archive->name, 0,
                   "its part %.200s is damaged; copy or save the file again", self->member);
}

/* No more comes out than the directory says, and that has been held to the limits. */
static bool expand(const Reading *self, const unsigned char *next, void *stream) {
    const unsigned char *end = next + self->entry.packed_size;
    char piece[PIECE];
    uint64_t size = 0, sum = 0;
    for (CodecState state = CODEC_GOING; state == CODEC_GOING;) {
        size_t step = end - next < PIECE ? (size_t)(end - next) : PIECE;
        Flow flow = {next, step, piece, PIECE};
        state =
            stream ? raw_deflate_codec.step(stream, &flow) : copy_stored(&flow, next + step == end);
        size_t made = PIECE - flow.out_size;
        size += made;
        sum = crc32(sum, (const Bytef *)piece, (uInt)made);
        if (state == CODEC_NO_MEMORY)
            return out_of_memory_at(self->error, self->archive->name, 0);
        if (state == CODEC_CORRUPT || size > self->entry.size ||
            (state == CODEC_GOING ? made == 0 && flow.in == next
                                  : size < self->entry.size || sum != self->entry.sum))
            return is_damaged(self);
        next = flow.in;
        if (!self->consume(self->consumer, piece, made, state == CODEC_ENDED))
            return false;
    }
    return true;
}

bool zip_read(const Text *archive, const char *member, ZipConsumer *consume, void *consumer,
              Error *error) {
    Reading self = {archive, member, .consume = consume, .consumer = consumer, .error = error};
    const Entry *entry = &self.entry;
    if (!find_entry(archive, member, &self.entry) || !has_signature(archive, entry->place, 0x0403))
        return is_damaged(&self);
    uint64_t data = entry->place + LOCAL_SIZE + number_at(archive, entry->place + 26, 2) +
                    number_at(archive, entry->place + 28, 2);
    if (data > archive->size || entry->packed_size > archive->size - data)
        return is_damaged(&self);
    if (entry->is_encrypted || (entry->method != STORED && entry->method != DEFLATED))
        return FAIL_AT(
            error, archive->name, 0,
            "it is encrypted, or compressed in an unusual way; save it again without that");
    if (expands_too_much((double)entry->packed_size, (double)entry->size))
        return FAIL_AT(error, archive->name, 0,
                       "its part %.200s expands more than the limit of %d times, or beyond 16 GiB",
                       member, MAX_EXPANSION_RATIO);
    void *stream = entry->method == DEFLATED ? raw_deflate_codec.open() : NULL;
    if (!stream && entry->method == DEFLATED)
        return out_of_memory_at(error, archive->name, 0);
    bool done = expand(&self, (const unsigned char *)archive->bytes + data, stream);
    if (stream)
        raw_deflate_codec.close(stream);
    return done;
}
