/* The compressed formats that are read, each behind its own library. */
#ifndef PERIGEE_IO_TEXT_CODEC_H
#define PERIGEE_IO_TEXT_CODEC_H

#include <stdbool.h>
#include <stddef.h>

/* A step advances both buffers. Neither may be longer than 1 GiB. */
typedef struct {
    const unsigned char *in;
    size_t in_size;
    char *out;
    size_t out_size;
} Flow;

typedef enum {
    CODEC_GOING,
    CODEC_ENDED, /* one stream is complete; another may follow it */
    CODEC_CORRUPT,
    CODEC_NO_MEMORY,
} CodecState;

typedef struct {
    const char *name;
    const char *tool; /* that expands it in a pipe */
    /* The state of one stream, or NULL when memory runs out. */
    void *(*open)(void);
    CodecState (*step)(void *stream, Flow *flow);
    void (*close)(void *stream);
} Codec;

enum { CODEC_MAGIC_SIZE = 10 };

/* By the first bytes of a file; NULL if it is not compressed. */
const Codec *codec_for(const unsigned char *bytes, size_t size);

#endif
