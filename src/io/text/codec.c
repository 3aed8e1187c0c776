#include "io/text/codec.h"

#include "base/machine.h"
#include <bzlib.h>
#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

/* The largest window of zstd, as a power of two: what its --long option can ask for. */
enum { ZSTD_WINDOW_LOG = 31 };

static void advance(Flow *flow, size_t in_left, size_t out_left) {
    flow->in += flow->in_size - in_left;
    flow->out += flow->out_size - out_left;
    flow->in_size = in_left;
    flow->out_size = out_left;
}

static void *unless_failed(void *stream, bool is_open) {
    if (!is_open)
        free(stream);
    return is_open ? stream : NULL;
}

static void *open_gzip(void) {
    z_stream *stream = calloc(1, sizeof *stream);
    return unless_failed(stream, stream && inflateInit2(stream, MAX_WBITS + 16) == Z_OK);
}

static CodecState step_zlib(void *state, Flow *flow) {
    z_stream *stream = state;
    stream->next_in = flow->in;
    stream->avail_in = (uInt)flow->in_size;
    stream->next_out = (Bytef *)flow->out;
    stream->avail_out = (uInt)flow->out_size;
    int status = inflate(stream, Z_NO_FLUSH);
    advance(flow, stream->avail_in, stream->avail_out);
    if (status == Z_OK || status == Z_BUF_ERROR)
        return CODEC_GOING;
    if (status == Z_STREAM_END)
        return CODEC_ENDED;
    if (status == Z_MEM_ERROR)
        return CODEC_NO_MEMORY;
    return CODEC_CORRUPT;
}

static void close_zlib(void *stream) {
    inflateEnd(stream);
    free(stream);
}

static void *open_bzip2(void) {
    bz_stream *stream = calloc(1, sizeof *stream);
    return unless_failed(stream, stream && BZ2_bzDecompressInit(stream, 0, 0) == BZ_OK);
}

static CodecState step_bzip2(void *state, Flow *flow) {
    bz_stream *stream = state;
    stream->next_in = (char *)flow->in;
    stream->avail_in = (unsigned)flow->in_size;
    stream->next_out = flow->out;
    stream->avail_out = (unsigned)flow->out_size;
    int status = BZ2_bzDecompress(stream);
    advance(flow, stream->avail_in, stream->avail_out);
    if (status == BZ_OK)
        return CODEC_GOING;
    if (status == BZ_STREAM_END)
        return CODEC_ENDED;
    if (status == BZ_MEM_ERROR)
        return CODEC_NO_MEMORY;
    return CODEC_CORRUPT;
}

static void close_bzip2(void *stream) {
    BZ2_bzDecompressEnd(stream);
    free(stream);
}

static void *open_xz(void) {
    lzma_stream *stream = calloc(1, sizeof *stream);
    uint64_t most_bytes = (uint64_t)smaller(machine_memory(), 0x1p31);
    return unless_failed(stream, stream && lzma_stream_decoder(stream, most_bytes, 0) == LZMA_OK);
}

static CodecState step_xz(void *state, Flow *flow) {
    lzma_stream *stream = state;
    stream->next_in = flow->in;
    stream->avail_in = flow->in_size;
    stream->next_out = (uint8_t *)flow->out;
    stream->avail_out = flow->out_size;
    lzma_ret status = lzma_code(stream, LZMA_RUN);
    advance(flow, stream->avail_in, stream->avail_out);
    if (status == LZMA_OK || status == LZMA_BUF_ERROR)
        return CODEC_GOING;
    if (status == LZMA_STREAM_END)
        return CODEC_ENDED;
    if (status == LZMA_MEM_ERROR || status == LZMA_MEMLIMIT_ERROR)
        return CODEC_NO_MEMORY;
    return CODEC_CORRUPT;
}

static void close_xz(void *stream) {
    lzma_end(stream);
    free(stream);
}

static void *open_zstd(void) {
    ZSTD_DCtx *stream = ZSTD_createDCtx();
    if (stream)
        ZSTD_DCtx_setParameter(stream, ZSTD_d_windowLogMax, ZSTD_WINDOW_LOG);
    return stream;
}

static CodecState step_zstd(void *stream, Flow *flow) {
    ZSTD_inBuffer in = {flow->in, flow->in_size, 0};
    ZSTD_outBuffer out = {flow->out, flow->out_size, 0};
    size_t status = ZSTD_decompressStream(stream, &out, &in);
    advance(flow, in.size - in.pos, out.size - out.pos);
    if (!ZSTD_isError(status))
        return status == 0 ? CODEC_ENDED : CODEC_GOING;
    return ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation ? CODEC_NO_MEMORY
                                                                     : CODEC_CORRUPT;
}

static void close_zstd(void *stream) {
    ZSTD_freeDCtx(stream);
}

static bool has_at(const unsigned char *bytes, size_t size, size_t place, const char *magic) {
    return size >= place + strlen(magic) && memcmp(bytes + place, magic, strlen(magic)) == 0;
}

const Codec *codec_for(const unsigned char *bytes, size_t size) {
    static const Codec gzip = {"gzip", "gunzip", open_gzip, step_zlib, close_zlib},
                       bzip2 = {"bzip2", "bunzip2", open_bzip2, step_bzip2, close_bzip2},
                       xz = {"xz", "unxz", open_xz, step_xz, close_xz},
                       zstd = {"zstd", "unzstd", open_zstd, step_zstd, close_zstd};
    /* The last test is for a skippable frame, with which a parallel zstd begins. */
    if (has_at(bytes, size, 0, "\x1f\x8b"))
        return &gzip;
    if (has_at(bytes, size, 0, "BZh") &&
        (has_at(bytes, size, 4, "1AY&SY") || has_at(bytes, size, 4, "\x17rE8P")))
        return &bzip2;
    if (has_at(bytes, size, 0, "\3757zXZ"))
        return &xz;
    if (has_at(bytes, size, 0, "(\xb5/\xfd") || has_at(bytes, size, 1, "*M\x18"))
        return &zstd;
    return NULL;
}
