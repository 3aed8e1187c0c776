#include "io/escape.h"

#include "io/encoding.h"
#include "io/number.h"
#include <math.h>

typedef void Escaper(Sink *sink, char c);

/* Copies the text, but hands control characters and the special ones to the escaper. */
static void write_escaped(Sink *sink, const char *text, bool (*is_special)(char c),
                          Escaper *escape) {
    const char *run = text, *p = text;
    while (*p) {
        unsigned char c = (unsigned char)*p;
        int length = c < 0x80 ? 1 : utf8_length(p, strnlen(p, 4));
        if (length > 0 && c >= ' ' && c != 0x7f && !is_special(*p)) {
            p += length;
            continue;
        }
        sink_write(sink, run, (size_t)(p - run));
        if (length == 0)
            sink_text(sink, "\xef\xbf\xbd");
        else
            escape(sink, *p);
        run = ++p;
    }
    sink_write(sink, run, (size_t)(p - run));
}

static bool is_json_special(char c) {
    return c == '"' || c == '\\';
}

static void escape_json(Sink *sink, char c) {
    if (is_json_special(c))
        sink_format(sink, "\\%c", c);
    else
        sink_format(sink, "\\u%04x", (unsigned)c);
}

void json_string(Sink *sink, const char *text) {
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

static void escape_csv(Sink *sink, char c) {
    if (c == '"')
        sink_char(sink, c);
    sink_char(sink, c);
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

static bool is_markup(char c) {
    return c == '<' || c == '>' || c == '&' || c == '"';
}

static void escape_xml(Sink *sink, char c) {
    sink_text(sink, c == '<'   ? "&lt;"
                    : c == '>' ? "&gt;"
                    : c == '&' ? "&amp;"
                    : c == '"' ? "&quot;"
                               : " ");
}

void xml_text(Sink *sink, const char *text) {
    write_escaped(sink, text, is_markup, escape_xml);
}

static bool is_never_special(char c) {
    return c == '\0';
}

static void escape_plain(Sink *sink, char c) {
    sink_char(sink, c == '\n' || c == '\r' || c == '\t' ? ' ' : '?');
}

void plain_text(Sink *sink, const char *text) {
    write_escaped(sink, text, is_never_special, escape_plain);
}
