/* After NAME come two lines of counts, a table of the commonest numbers, the rows, and then the
 * entries of COLUMNS, RHS, RANGES and BOUNDS. Indices and numbers are written in digits of base 92,
 * and none is split between lines. After every 71 lines, and at the end, a line that begins with a
 * blank has a check digit for each. */
#include "io/models/packed.h"

#include "base/limits.h"
#include "base/names.h"
#include "io/text/number.h"
#include "io/text/sink.h"
#include <stdio.h>

enum { BASE = 92, HALF = BASE / 2, QUARTER = BASE / 4, LINES_IN_BLOCK = 71, NAME_FIELD = 8 };
enum { LONGEST_HEADING = 200 /* lines before NAME, as in a mail */, VALUE_SIZE = 48 };

/* The places on the two lines of counts. */
enum {
    ROWS,
    COLUMN_ENTRIES = 3,
    RHS_ENTRIES = 5,
    RANGE_ENTRIES = 7,
    BOUND_ENTRIES = 9,
    NUMBERS,
    COUNTS
};

typedef struct {
    const Text *text;
    Error *error;
    Lines lines;
    Span rest; /* of the current line */
    char check[LINES_IN_BLOCK];
    int unchecked;
    long count[COUNTS];
    Names numbers, rows, cols;
    Sink mps;
} Unpacker;

#define BAD(...) FAIL_AT(self->error, self->text->name, self->lines.number, __VA_ARGS__)
#define NO_MEMORY() out_of_memory_at(self->error, self->text->name, self->lines.number)

/* The digits are the printable characters, but for the colon and the backslash. Any other is BASE.
 */
static int digit_of(char c) {
    return c < '!' || c > '~' || c == ':' || c == '\\' ? BASE : c - '!' - (c > ':') - (c > '\\');
}

static bool read_counts(Lines *lines, int wanted, long *count) {
    Span line, word[COUNTS];
    if (!lines_next(lines, &line) || text_words(line, word, COUNTS) != wanted)
        return false;
    for (int k = 0; k < wanted; k++) {
        double value;
        if (!number_parse(word[k], &value) || value != rint(value) || value < 0 ||
            value > MAX_NONZEROS)
            return false;
        count[k] = (long)value;
    }
    return true;
}

static bool find_heading(Lines *lines, Span *name_line, long *count) {
    while (lines->number < LONGEST_HEADING && lines_next(lines, name_line))
        if (name_line->length >= 4 && memcmp(name_line->text, "NAME", 4) == 0)
            return read_counts(lines, 8, count) && read_counts(lines, 3, count + 8);
    return false;
}

bool packed_form_is(const Text *text) {
    Lines lines = text_lines(text);
    return find_heading(&lines, &(Span){0}, (long[COUNTS]){0});
}

static bool fetch_line(Unpacker *self, Span *line) {
    return lines_next(&self->lines, line) ||
           BAD("the packed model ends early; the file may have been cut short");
}

static bool verify_block(Unpacker *self) {
    Span line;
    if (!fetch_line(self, &line))
        return false;
    if (line.length != self->unchecked + 1 || line.text[0] != ' ')
        return BAD("expected the check sums of the %d lines above; download the file again",
                   self->unchecked);
    for (int k = 0; k < self->unchecked; k++)
        if (digit_of(line.text[k + 1]) != self->check[k])
            return FAIL_AT(self->error, self->text->name, self->lines.number - self->unchecked + k,
                           "this line does not match its check sum; download the file again");
    self->unchecked = 0;
    return true;
}

/* A line that begins with a colon is an extension, which Netlib's files do not have. */
static bool next_line(Unpacker *self) {
    if ((self->unchecked == LINES_IN_BLOCK && !verify_block(self)) ||
        !fetch_line(self, &self->rest))
        return false;
    unsigned sum = 0;
    for (int k = 0; k < self->rest.length; k++)
        sum = (sum >> 1) + ((sum & 1) << 14) + (unsigned)digit_of(self->rest.text[k]);
    self->check[self->unchecked++] = (char)(sum % BASE);
    return self->rest.length == 0 || self->rest.text[0] != ':' ||
           BAD("the packed model has an extension of MPS; expand it with emps");
}

static bool is_garbled(Unpacker *self) {
    return BAD("the packed model is garbled here; download the file again");
}

static bool next_digit(Unpacker *self, int *digit) {
    if (self->rest.length == 0 || (*digit = digit_of(self->rest.text[0])) == BASE)
        return is_garbled(self);
    self->rest = (Span){self->rest.text + 1, self->rest.length - 1};
    return true;
}

static bool begin_item(Unpacker *self, int *digit) {
    return (self->rest.length > 0 || next_line(self)) && next_digit(self, digit);
}

/* Goes on in base 46, up to a digit from the upper half, which is the last. */
static bool finish_integer(Unpacker *self, long *value) {
    for (int digit = 0; digit < HALF; *value = *value * HALF + digit % HALF)
        if (!next_digit(self, &digit) || (*value > 1e15 && !is_garbled(self)))
            return false;
    return true;
}

static bool finish_index(Unpacker *self, int first, long *index) {
    *index = first % QUARTER;
    return first < QUARTER ? finish_integer(self, index) : first < HALF || is_garbled(self);
}

static bool read_index(Unpacker *self, long *index) {
    int first;
    return begin_item(self, &first) && finish_index(self, first, index);
}

/* Reads an exponent, and `more` + 1 digits of base 92. Once the value has nine decimal digits, the
 * rest form a second number, whose leading 1 is there only to preserve its leading zeros. */
static bool finish_real(Unpacker *self, int more, char *text, size_t size) {
    int exponent, digit;
    long long front = 0, value = 0;
    if (!next_digit(self, &exponent))
        return false;
    for (; more >= 0; more--) {
        if (!next_digit(self, &digit))
            return false;
        if (value >= 100000000) {
            front = value;
            value = 0;
        }
        value = value * BASE + digit;
    }
    char back[24];
    snprintf(back, sizeof back, "%lld", value);
    if (front)
        snprintf(text, size, "%lld%se%d", front, back + 1, exponent - 50);
    else
        snprintf(text, size, "%se%d", back, exponent - 50);
    return true;
}

static bool look_up(Unpacker *self, const Names *names, long index, Span *found) {
    if (index < 1 || index > names->count)
        return is_garbled(self);
    *found = names_span(names, (int)index - 1);
    return true;
}

/* The first digit says which: an index into the table, or the sign and the kind of a number. */
static bool read_number(Unpacker *self, char text[VALUE_SIZE], Span *number) {
    enum { FIRST_INTEGER = 11, FIRST_SHORT_INTEGER = 17 };
    int first;
    long value;
    if (!begin_item(self, &first))
        return false;
    if (first < HALF)
        return (self->numbers.count == self->count[NUMBERS] || is_garbled(self)) &&
               finish_index(self, first, &value) && look_up(self, &self->numbers, value, number);
    int kind = first % QUARTER, is_negative = first >= HALF + QUARTER;
    text[0] = '-';
    value = kind - (kind >= FIRST_SHORT_INTEGER ? FIRST_SHORT_INTEGER : FIRST_INTEGER);
    if (kind < FIRST_INTEGER ? !finish_real(self, kind, text + 1, VALUE_SIZE - 1)
                             : kind < FIRST_SHORT_INTEGER && !finish_integer(self, &value))
        return false;
    if (kind >= FIRST_INTEGER)
        snprintf(text + 1, VALUE_SIZE - 1, "%ld", value);
    *number = span_of(text + !is_negative);
    return true;
}

static bool keep(Unpacker *self, Names *names, Span name) {
    return (names->count < MAX_DIMENSION && names_append(names, name)) || NO_MEMORY();
}

/* The rest of the line. */
static Span take_name(Unpacker *self) {
    Span name = {self->rest.text, smaller_int(self->rest.length, NAME_FIELD)};
    self->rest.length = 0;
    return span_trimmed(name);
}

/* In fixed format, since names may hold blanks. A number is shortened only in its spelling. */
static void write_entry(Unpacker *self, const char *type, Span owner, Span name, Span number) {
    char text[NUMBER_SIZE];
    double value;
    if (number.length > 12 && number_parse(number, &value))
        number = (Span){text, number_format(value, text)};
    sink_format(&self->mps, " %-2s %-8.*s  %-8.*s  %.*s\n", type, QUOTED(owner), QUOTED(name),
                QUOTED(number));
}

static bool read_table_and_rows(Unpacker *self) {
    char text[VALUE_SIZE];
    Span number;
    for (long k = 0; k < self->count[NUMBERS]; k++)
        if (!read_number(self, text, &number) || !keep(self, &self->numbers, number))
            return false;
    sink_text(&self->mps, "ROWS\n");
    for (long i = 0; i < self->count[ROWS]; i++) {
        int type;
        if (!next_line(self))
            return false;
        sink_format(&self->mps, " %.1s  ", self->rest.text);
        if (!next_digit(self, &type) || !keep(self, &self->rows, take_name(self)))
            return false;
        sink_format(&self->mps, "%s\n", names_get(&self->rows, (int)i));
    }
    return true;
}

static bool read_bound(Unpacker *self, Span owner, long type) {
    static const char *const types[] = {"UP", "LO", "FX", "FR", "MI", "PL"};
    enum { TYPES_WITH_VALUE = 3 };
    char text[VALUE_SIZE];
    Span column, number = span_of("");
    long index;
    if (type > COUNT_OF(types))
        return is_garbled(self);
    if (!read_index(self, &index) || !look_up(self, &self->cols, index, &column) ||
        (type <= TYPES_WITH_VALUE && !read_number(self, text, &number)))
        return false;
    write_entry(self, types[type - 1], owner, column, number);
    return true;
}

static bool read_entry(Unpacker *self, Span owner, long index) {
    char text[VALUE_SIZE];
    Span row, number;
    if (!look_up(self, &self->rows, index, &row) || !read_number(self, text, &number))
        return false;
    write_entry(self, "", owner, row, number);
    return true;
}

/* An index of 0 is followed by the name of the column, or of the set, that the next entries are in.
 */
static bool read_section(Unpacker *self, const char *heading, int place) {
    Span owner = span_of("");
    sink_format(&self->mps, "%s\n", heading);
    self->rest.length = 0;
    for (long left = self->count[place], index; left > 0; left -= index > 0) {
        if (!read_index(self, &index))
            return false;
        bool done;
        if (index == 0) { /* the name of the column, or the set, that the next entries belong to */
            owner = take_name(self);
            done = place != COLUMN_ENTRIES || keep(self, &self->cols, owner);
        } else if (place == BOUND_ENTRIES) {
            done = read_bound(self, owner, index);
        } else {
            done = read_entry(self, owner, index);
        }
        if (!done)
            return false;
    }
    return true;
}

static bool unpack(Unpacker *self, Warnings *warnings) {
    Span name_line = span_of("");
    find_heading(&self->lines, &name_line, self->count);
    sink_span(&self->mps, name_line);
    sink_char(&self->mps, '\n');
    if (!read_table_and_rows(self) || !read_section(self, "COLUMNS", COLUMN_ENTRIES) ||
        !read_section(self, "RHS", RHS_ENTRIES) || !read_section(self, "RANGES", RANGE_ENTRIES) ||
        !read_section(self, "BOUNDS", BOUND_ENTRIES) ||
        (self->unchecked > 0 && !verify_block(self)))
        return false;
    sink_text(&self->mps, "ENDATA\n");
    Lines after = {self->lines.next, self->lines.end, 0};
    if (find_heading(&after, &name_line, self->count))
        warn_at(warnings, self->text->name, self->lines.number + 1,
                "the file holds more than one model; the first is used");
    return !self->mps.failure || NO_MEMORY();
}

bool packed_form_expand(const Text *text, Text *mps, Warnings *warnings, Error *error) {
    Unpacker self = {text, error, text_lines(text), .mps = sink_to_memory()};
    *mps = (Text){0};
    bool done =
        unpack(&self, warnings) && text_from_bytes(mps, text->name, self.mps.buffer, self.mps.used,
                                                   FILE_TEXT, warnings, error);
    sink_discard(&self.mps);
    names_free(&self.numbers);
    names_free(&self.rows);
    names_free(&self.cols);
    return done;
}
