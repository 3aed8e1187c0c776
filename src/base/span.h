/* A run of bytes inside a larger text. It owns nothing and has no terminator. */
#ifndef PERIGEE_BASE_SPAN_H
#define PERIGEE_BASE_SPAN_H

#include <stdbool.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *text;
    int length;
} Span;

/* The arguments of "%.*s" in a message: a long span is cut short. */
#define QUOTED(span) ((span).length < 80 ? (span).length : 80), (span).text

static inline Span span_of(const char *string) {
    return (Span){string, (int)strlen(string)};
}
static inline Span span_between(const char *begin, const char *end) {
    return (Span){begin, (int)(end - begin)};
}

static inline bool span_equal(Span a, Span b) {
    return a.length == b.length && (a.length == 0 || memcmp(a.text, b.text, (size_t)a.length) == 0);
}

/* Whether the span is this word, in either case. */
static inline bool span_is(Span span, const char *word) {
    return (size_t)span.length == strlen(word) &&
           strncasecmp(span.text, word, (size_t)span.length) == 0;
}

static inline bool span_starts_with(Span span, const char *word) {
    return (size_t)span.length >= strlen(word) && strncasecmp(span.text, word, strlen(word)) == 0;
}

/* Blanks, tabs and the other control characters. */
static inline bool is_blank(char c) {
    return (unsigned char)c <= ' ';
}
static inline bool is_digit(char c) {
    return (unsigned char)(c - '0') <= 9;
}

static inline const char *skip_blanks(const char *p, const char *end) {
    while (p < end && is_blank(*p))
        p++;
    return p;
}

static inline Span span_trimmed(Span span) {
    while (span.length > 0 && is_blank(span.text[0])) {
        span.text++;
        span.length--;
    }
    while (span.length > 0 && is_blank(span.text[span.length - 1]))
        span.length--;
    return span;
}

/* Takes the next blank-separated word off the front of *rest. It is empty when none is left. */
static inline Span span_next_word(Span *rest) {
    const char *p = rest->text, *end = p + rest->length;
    while (p < end && is_blank(*p))
        p++;
    const char *begin = p;
    while (p < end && !is_blank(*p))
        p++;
    *rest = span_between(p, end);
    return span_between(begin, p);
}

/* A star in the pattern matches any text. */
static inline bool span_matches(Span pattern, const char *name) {
    const char *resume = NULL;
    for (int p = 0, star = -1; *name || p < pattern.length;) {
        if (p < pattern.length && pattern.text[p] == '*') {
            star = ++p;
            resume = name;
        } else if (p < pattern.length && *name == pattern.text[p]) {
            p++;
            name++;
        } else if (resume && *resume) {
            p = star;
            name = ++resume;
        } else {
            return false;
        }
    }
    return true;
}

#endif
