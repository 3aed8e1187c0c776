#include "io/tables/cell_number.h"

#include "base/compiler.h"
#include "io/text/number.h"

/* The longest number that is read with marks between thousands, or as a percentage. */
enum { LONGEST_RESPELT = 60 };

static bool is_among(Span text, int count, const char *const *words) {
    for (int k = 0; k < count; k++)
        if (span_is(text, words[k]))
            return true;
    return false;
}

static int digits_at(const char *p, const char *end) {
    int count = 0;
    while (p + count < end && is_digit(p[count]))
        count++;
    return count;
}

/* A point, a comma, an apostrophe or one of the blanks. It is empty if there is none. */
static Span group_mark_at(const char *p, const char *end) {
    static const char *const marks[] = {
        ".", ",", "'", " ", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xe2\x80\x99"};
    for (int k = 0; k < COUNT_OF(marks); k++)
        if (span_starts_with(span_between(p, end), marks[k]))
            return span_of(marks[k]);
    return span_of("");
}

typedef struct {
    char text[LONGEST_RESPELT + 8];
    int length;
    int groups; /* after the first */
    char mark;  /* the first byte of the one between them */
} Digits;

static void append(Digits *digits, const char *text, int length) {
    memcpy(digits->text + digits->length, text, (size_t)length);
    digits->length += length;
}

/* Copies a number without the marks between its thousands. In India the inner groups have two
 * digits.
 */
static Digits ungroup(Span text) {
    Digits digits = {0};
    const char *p = text.text, *end = p + text.length;
    int sign = *p == '-' || *p == '+', first = digits_at(p + sign, end);
    Span mark = first >= 1 && first <= 3 && p[sign] != '0' ? group_mark_at(p + sign + first, end)
                                                           : span_of("");
    append(&digits, p, sign + first);
    for (p += sign + first; mark.length > 0 && span_equal(mark, group_mark_at(p, end));
         digits.groups++) {
        int count = digits_at(p + mark.length, end);
        const char *next = p + mark.length + count;
        if (count != 3 && !(count == 2 && *p == ',' && next < end && *next == ','))
            break;
        digits.mark = *p;
        append(&digits, p + mark.length, count);
        p = next;
    }
    append(&digits, p, (int)(end - p));
    return digits;
}

static bool scan_whole(Span text, Spelling *spelling) {
    size_t size = (size_t)text.length;
    if (memchr(text.text, ',', size))
        spelling->mark = ',';
    else if (memchr(text.text, '.', size))
        spelling->mark = '.';
    else
        spelling->mark = 0;
    return number_scan(text.text, text.text + size, spelling->mark == ',' ? ',' : '.', true,
                       &spelling->value) == text.text + size;
}

/* Strips a Unicode minus sign, a trailing comment and a percent sign from a cell. */
static Span bare(Span text, bool *is_negated, bool *is_percent) {
    *is_negated = span_starts_with(text, "\xe2\x88\x92") && text.length > 3 &&
                  text.text[3] != '-' && text.text[3] != '+';
    if (*is_negated)
        text = (Span){text.text + 3, text.length - 3};
    const char *comment = memchr(text.text, '#', (size_t)text.length);
    if (comment && comment > text.text && is_blank(comment[-1]))
        text = span_trimmed(span_between(text.text, comment));
    *is_percent =
        text.length > 1 && text.length <= LONGEST_RESPELT && text.text[text.length - 1] == '%';
    text.length -= *is_percent;
    for (int width = 1; *is_percent && width <= 3 && width < text.length; width++) {
        Span gap = group_mark_at(text.text + text.length - width, text.text + text.length);
        if (gap.length == width && !strchr(".,'", gap.text[0]))
            return (Span){text.text, text.length - width};
    }
    return text;
}

/* Divides by 100 in the decimal exponent, so that 4.2% is the same double as 0.042. */
static double hundredth_of(Digits digits, double value) {
    Spelling scaled;
    append(&digits, "e-2", 3);
    return scan_whole((Span){digits.text, digits.length}, &scaled) ? scaled.value : value / 100;
}

static bool spell_out(Span text, bool as_thousands, Spelling *spelling) {
    bool is_negated;
    *spelling = (Spelling){0};
    text = bare(text, &is_negated, &spelling->is_percent);
    if (text.length == 0)
        return false;
    bool is_plain = !as_thousands && scan_whole(text, spelling);
    if (text.length <= LONGEST_RESPELT && (!is_plain || spelling->mark || spelling->is_percent)) {
        Digits digits = ungroup(text);
        spelling->is_doubtful =
            is_plain && digits.groups == 1 && text.text[text.length - 4] == digits.mark &&
            digits_at(text.text + text.length - 3, text.text + text.length) == 3;
        spelling->is_grouped = !is_plain && digits.groups > 0 &&
                               scan_whole((Span){digits.text, digits.length}, spelling) &&
                               spelling->mark != digits.mark;
        if (spelling->is_grouped && (digits.mark == '.' || digits.mark == ','))
            spelling->mark = digits.mark == '.' ? ',' : '.';
        if (is_plain) {
            digits.length = 0;
            append(&digits, text.text, text.length);
        }
        if (spelling->is_percent)
            spelling->value = hundredth_of(digits, spelling->value);
    }
    if (is_negated)
        spelling->value = -spelling->value;
    return is_plain || spelling->is_grouped;
}

bool cell_number(Span text, Spelling *spelling) {
    return spell_out(text, false, spelling);
}

double cell_value_as_thousands(Span text) {
    Spelling spelling;
    spell_out(text, true, &spelling);
    return spelling.value;
}

bool cell_is_missing(Span text) {
    static const char *const words[] = {
        "NA", "N/A", "NaN",  "-NaN",    "null",    "None",  "<NA>",  "missing", "-",     "--",
        ".",  "?",   "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?",  "#NULL!"};
    return is_among(text, COUNT_OF(words), words);
}

bool cell_is_censored(Span text) {
    static const char *const words[] = {
        "trace", "traces", "tr",           "tr.",  "ND",    "BLQ",   "BLOQ", "BLD",
        "LOD",   "LOQ",    "not detected", "n.d.", "n.d",   "n.a.",  "b.d.", "b.d.l.",
        "bdl",   "<LOD",   "<LOQ",         "<DL",  "<LLOQ", "< LOD", "< LOQ"};
    int sign;
    if (span_starts_with(text, "\xe2\x89\xa4") || span_starts_with(text, "\xe2\x89\xa5"))
        sign = 3;
    else if (span_starts_with(text, "<=") || span_starts_with(text, ">="))
        sign = 2;
    else
        sign = span_starts_with(text, "<") || span_starts_with(text, ">");
    return is_among(text, COUNT_OF(words), words) ||
           (sign > 0 && cell_number(span_trimmed((Span){text.text + sign, text.length - sign}),
                                    &(Spelling){0}));
}

CellKind cell_kind(Span text) {
    double value;
    if (text.length == 0)
        return CELL_EMPTY;
    if (cell_number(text, &(Spelling){0}))
        return CELL_NUMBER;
    return cell_is_missing(text) || cell_is_censored(text) || number_parse(text, &value)
               ? CELL_MISSING
               : CELL_TEXT;
}
