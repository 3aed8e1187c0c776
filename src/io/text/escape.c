#include "io/text/escape.h"

#include "io/text/number.h"
#include <math.h>
#include <utf8proc.h>

#define REPLACEMENT_CHARACTER "\xef\xbf\xbd"

/* Takes a character by its code, which is below 0xa0. */
typedef void Escaper(Sink *sink, int c);

static bool is_markup(char c) {
    return c == '<' || c == '>' || c == '&' || c == '"';
}

/* Copies the text, but hands control characters and the special ones to the escaper. */
static void write_escaped(Sink *sink, const char *text, bool (*is_special)(char c),
                          Escaper *escape) {
    const char *run = text, *p = text;
    while (*p) {
        unsigned char c = (unsigned char)*p;
        utf8proc_int32_t code = c;
        utf8proc_ssize_t length = c < 0x80
                                      ? 1
                                      : utf8proc_iterate((const utf8proc_uint8_t *)p,
                                                         (utf8proc_ssize_t)strnlen(p, 4), &code);
        /* A terminal obeys U+0080 to U+009F as it does the controls below a blank. */
        bool is_high_control = code >= 0x80 && code < 0xa0;
        bool is_foreign =
            is_special == is_markup && (code == 0xfffe || code == 0xffff); /* to XML */
        if (length > 0 && !is_foreign && c >= ' ' && c != 0x7f && !is_high_control &&
            !is_special(*p)) {
            p += length;
            continue;
        }
        sink_write(sink, run, (size_t)(p - run));
        p += is_foreign ? 2 : is_high_control;
        if (length < 0 || is_foreign)
            sink_text(sink, REPLACEMENT_CHARACTER);
        else
            escape(sink, (unsigned char)*p);
        run = ++p;
    }
    sink_write(sink, run, (size_t)(p - run));
}

static bool is_json_special(char c) {
    return c == '"' || c == '\\';
}

static void escape_json(Sink *sink, int c) {
    if (is_json_special((char)c))
        sink_format(sink, "\\%c", c);
    else
        sink_format(sink, "\\u%04x", (unsigned)c);
}

void json_text(Sink *sink, const char *text) {
    if (!text) {
        sink_text(sink, "null");
        return;
    }
    sink_char(sink, '"');
    write_escaped(sink, text, is_json_special, escape_json);
    sink_char(sink, '"');
}

void json_number(Sink *sink, double value) {
    if (isfinite(value))
        sink_number(sink, value);
    else
        sink_text(sink, "null");
}

static bool is_quote(char c) {
    return c == '"';
}

/* CSV has no escapes, so a control character becomes its picture, from U+2400 on. */
static void escape_csv(Sink *sink, int c) {
    if (c == '"')
        sink_text(sink, "\"\"");
    else if (c == '\t' || c == '\n')
        sink_char(sink, (char)c);
    else if (c <= 0x7f)
        sink_format(sink, "\xe2\x90%c", c < ' ' ? 0x80 + c : 0xa1);
    else
        sink_text(sink, REPLACEMENT_CHARACTER);
}

void csv_text(Sink *sink, const char *text) {
    double value;
    bool formula = text[0] && strchr("=+-@\t\r", text[0]) &&
                   !(number_parse(span_of(text), &value) && isfinite(value));
    bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    if (quoted)
        sink_char(sink, '"');
    if (formula)
        sink_char(sink, '\'');
    write_escaped(sink, text, is_quote, escape_csv);
    if (quoted)
        sink_char(sink, '"');
}

void csv_number(Sink *sink, double value) {
    if (isfinite(value))
        sink_number(sink, value);
}

static void escape_xml(Sink *sink, int c) {
    static const char *const entities[128] = {
        ['<'] = "&lt;", ['>'] = "&gt;", ['&'] = "&amp;", ['"'] = "&quot;"};
    sink_text(sink, c >= 0 && c < COUNT_OF(entities) && entities[c] ? entities[c] : " ");
}

void xml_text(Sink *sink, const char *text) {
    write_escaped(sink, text, is_markup, escape_xml);
}

static bool is_never_special(char c) {
    return c == '\0';
}

static void escape_plain(Sink *sink, int c) {
    sink_char(sink, c == '\n' || c == '\r' || c == '\t' ? ' ' : '?');
}

void plain_text(Sink *sink, const char *text) {
    write_escaped(sink, text, is_never_special, escape_plain);
}

static bool is_tilde(char c) {
    return c == '~';
}

static void escape_with_tilde(Sink *sink, int c) {
    sink_format(sink, c < 0x80 ? "~%02X" : "~C2~%02X", (unsigned)c);
}

void recoverable_text(Sink *sink, const char *text) {
    bool has_control = false;
    for (const unsigned char *p = (const unsigned char *)text; *p; p++)
        has_control |= *p < ' ' || *p == 0x7f || (*p == 0xc2 && p[1] < 0xa0);
    write_escaped(sink, text, has_control ? is_tilde : is_never_special, escape_with_tilde);
}
