#include "io/models/nl_scanner.h"

#include "io/text/number.h"

#define BAD(...) BAD_INPUT(self->builder, __VA_ARGS__)
#define ENDS_EARLY() BAD("the file ends early; it may have been cut short")

static bool take_bytes(NlScanner *self, int count, Span *bytes) {
    if (self->lines.end - self->lines.next < count)
        return ENDS_EARLY();
    *bytes = (Span){self->lines.next, count};
    self->lines.next += count;
    return true;
}

static bool take_bits(NlScanner *self, int size, uint64_t *bits) {
    Span bytes;
    if (!take_bytes(self, size, &bytes))
        return false;
    *bits = 0;
    for (int k = 0; k < size; k++)
        *bits = *bits << 8 | (unsigned char)bytes.text[self->is_big_endian ? k : size - 1 - k];
    return true;
}

bool nl_next_record(NlScanner *self) {
    Span line;
    if (!nl_has_more(self))
        return ENDS_EARLY();
    if (self->is_binary) {
        self->lines.number++;
    } else if (lines_next(&self->lines, &line)) {
        const char *comment = memchr(line.text, '#', (size_t)line.length);
        self->line = span_trimmed(comment ? span_between(line.text, comment) : line);
    }
    self->builder->line = self->lines.number;
    return true;
}

bool nl_next_letter(NlScanner *self, char *letter) {
    if (!nl_next_record(self))
        return false;
    *letter = 0;
    if (self->is_binary) {
        *letter = *self->lines.next++;
        return *letter != 0 || BAD("expected a record, not a zero byte");
    }
    if (self->line.length > 0) {
        *letter = self->line.text[0];
        self->line = (Span){self->line.text + 1, self->line.length - 1};
    }
    return true;
}

static bool take_binary_number(NlScanner *self, char kind, double *value) {
    int size = 8;
    uint64_t bits;
    if (kind != 'n')
        size = kind == 'l' ? 4 : 2;
    if (!take_bits(self, size, &bits))
        return false;
    if (kind == 'n')
        memcpy(value, &bits, sizeof *value);
    else
        *value = kind == 'l' ? (int32_t)bits : (int16_t)bits;
    return !isnan(*value) || BAD("expected a number, not NaN");
}

bool nl_number(NlScanner *self, char kind, double *value) {
    if (self->is_binary)
        return take_binary_number(self, kind, value);
    Span word = span_next_word(&self->line);
    return number_parse(word, value) || BAD("expected a number, not '%.*s'", QUOTED(word));
}

/* In the binary form there is no text, so a proof takes the double as exact. */
bool nl_decimal(NlScanner *self, char kind, Decimal *number) {
    Span rest = self->line;
    double value;
    if (!nl_number(self, kind, &value))
        return false;
    *number = decimal_of(value);
    return self->is_binary || builder_number(self->builder, span_next_word(&rest), value, number);
}

static bool require_index(NlScanner *self, double value, double limit, int *index) {
    if (!(value >= 0 && value < limit && value == floor(value)))
        return BAD("expected a whole number from 0 and below %.0f, not %g", limit, value);
    *index = (int)value;
    return true;
}

bool nl_index(NlScanner *self, double limit, int *index) {
    double value;
    return nl_number(self, 'l', &value) && require_index(self, value, limit, index);
}

bool nl_digit(NlScanner *self, int limit, int *digit) {
    Span byte;
    if (!self->is_binary)
        return nl_index(self, limit, digit);
    return take_bytes(self, 1, &byte) && require_index(self, byte.text[0] - '0', limit, digit);
}

bool nl_name(NlScanner *self, Span *name) {
    int length;
    if (self->is_binary)
        return nl_index(self, INT32_MAX, &length) && take_bytes(self, length, name);
    *name = span_next_word(&self->line);
    return true;
}

bool nl_skip_records(NlScanner *self, int count, int bytes) {
    for (int k = 0; k < count; k++)
        if (!nl_next_record(self) || (self->is_binary && !take_bytes(self, bytes, &(Span){0})))
            return false;
    return true;
}

bool nl_refuse_record(NlScanner *self, char letter, const char *expected) {
    if (self->is_binary)
        return BAD("expected %s, not the byte 0x%02x", expected, (unsigned char)letter);
    if (letter == 0)
        return BAD("expected %s, not an empty line", expected);
    Span record = {self->line.text - 1, self->line.length + 1};
    return BAD("expected %s, not '%.*s'", expected, QUOTED(record));
}
