#include "io/solutions/basis_file.h"

#include "io/models/portable.h"
#include "io/text/number.h"
#include <errno.h>

/* In fixed format, where the two names begin, and their width. */
enum { FIRST_NAME = 4, SECOND_NAME = 14, NAME_FIELD = 8 };

static const char highs_heading[] = "HiGHS_basis_file", old_highs_heading[] = "HiGHS v1";
/* Gurobi makes an equation of a ranged row, with a column of this prefix and the row's name. */
static const char range_prefix[] = "MPS_Rg";

#define BAD(...) FAIL_AT(error, stored->file, lines.number, __VA_ARGS__)
#define NO_MEMORY() out_of_memory_at(error, stored->file, lines.number)

/* The first word of the next line that is no comment; *line is the whole of it. */
static Span next_code(Lines *lines, Span *line) {
    while (lines_next(lines, line)) {
        Span rest = *line, code = span_next_word(&rest);
        if (code.length > 0 && line->text[0] != '*')
            return code;
    }
    return span_of("");
}

static bool is_pair(Span code) {
    return span_is(code, "XL") || span_is(code, "XU");
}

static bool is_single(Span code) {
    return span_is(code, "LL") || span_is(code, "UL") || span_is(code, "BS");
}

/* NAME does not identify a basis, since a solution may begin with a column of that name. But a
 * solution has a number on every line. */
bool basis_is_mps(const Text *text) {
    Lines lines = text_lines(text);
    Span line, word[2];
    for (Span code; (code = next_code(&lines, &line)).length > 0;) {
        bool is_alone = text_words(line, word, 2) == 1;
        double number;
        if (is_alone ? span_is(code, "ENDATA")
                     : (is_pair(code) || is_single(code)) && !number_parse(word[1], &number))
            return true;
    }
    return false;
}

bool basis_is_highs(const Text *text) {
    return strncmp(text->bytes, highs_heading, strlen(highs_heading)) == 0 ||
           strncmp(text->bytes, old_highs_heading, strlen(old_highs_heading)) == 0;
}

static Span fixed_field(Span line, int begin) {
    if (line.length <= begin || !is_blank(line.text[begin - 1]) ||
        (line.length > begin + NAME_FIELD && !is_blank(line.text[begin + NAME_FIELD])))
        return span_of("");
    return span_trimmed((Span){line.text + begin, smaller_int(NAME_FIELD, line.length - begin)});
}

/* Only in its fixed field can a name hold blanks. */
static Span take_name(Span line, Span *rest, int field, const Names *names) {
    Span name = span_next_word(rest), fixed = fixed_field(line, field);
    if (fixed.text != name.text || fixed.length <= name.length || names_find(names, fixed) < 0)
        return name;
    *rest = span_between(fixed.text + fixed.length, line.text + line.length);
    return fixed;
}

static bool set_named(StoredSolution *stored, const Names *names, Span name, BasisStatus status) {
    return stored_set_basis_status(stored, names, stored_find(stored, names, name), status);
}

/* Clp drops the blanks from the names of a fixed-format file. These are the names as it has them,
 * or none if there are no blanks. False when memory runs out. */
static bool squeeze_names(const Names *names, Names *squeezed) {
    bool has_blanks = false;
    for (int k = 0; k < names->count && !has_blanks; k++)
        has_blanks = strchr(names_get(names, k), ' ') != NULL;
    for (int k = 0; has_blanks && k < names->count; k++) {
        Span name = names_span(names, k);
        char text[NAME_FIELD];
        int length = 0;
        for (int p = 0; name.length <= NAME_FIELD && p < name.length; p++)
            if (name.text[p] != ' ')
                text[length++] = name.text[p];
        if (!names_append(squeezed, length > 0 ? (Span){text, length} : name))
            return false;
    }
    return true;
}

typedef struct {
    const Names *names;
    Names squeezed;
    int first; /* the number of its first variable */
} Part;

static bool parts_create(Part part[2], const Names *col_names, const Names *row_names) {
    part[0] = (Part){.names = col_names};
    part[1] = (Part){.names = row_names, .first = col_names->count};
    return squeeze_names(col_names, &part[0].squeezed) &&
           squeeze_names(row_names, &part[1].squeezed);
}

static void parts_free(Part part[2]) {
    names_free(&part[0].squeezed);
    names_free(&part[1].squeezed);
}

/* Sets the status of a column or row. False if an earlier line has already changed it from its
 * default. */
static bool set_once(StoredSolution *stored, const Part *part, Span name, BasisStatus status) {
    int k = names_find(part->names, name) < 0 ? names_find(&part->squeezed, name) : -1;
    if (k < 0)
        k = stored_find(stored, part->names, name);
    BasisStatus unnamed = part->names == stored->col_names ? BASIS_LOWER : BASIS_BASIC;
    return (k < 0 || stored->solution.basis[part->first + k] == unnamed) &&
           stored_set_basis_status(stored, part->names, k, status);
}

/* If `name` is the column that Gurobi adds for a ranged row, that row; otherwise -1. */
static int row_of_range(const Part part[2], Span name) {
    int skipped = (int)strlen(range_prefix);
    if (!span_starts_with(name, range_prefix) || names_find(part[0].names, name) >= 0)
        return -1;
    return names_find(part[1].names, (Span){name.text + skipped, name.length - skipped});
}

/* A ranged row is basic if Gurobi's column for its range is, whatever the row's own line says. */
static void make_ranges_basic(StoredSolution *stored, Lines lines, const Part part[2]) {
    Span line, word[2];
    for (Span code; (code = next_code(&lines, &line)).length > 0 && !span_is(code, "ENDATA");) {
        bool is_basic = (is_pair(code) || span_is(code, "BS")) && text_words(line, word, 2) == 2;
        int row = is_basic ? row_of_range(part, word[1]) : -1;
        if (row >= 0)
            stored->solution.basis[part[1].first + row] = BASIS_BASIC;
    }
}

static bool read_mps_lines(StoredSolution *stored, Lines lines, const Part part[2], Error *error) {
    Span line, code = next_code(&lines, &line);
    if (span_is(code, "NAME"))
        code = next_code(&lines, &line);
    for (; !span_is(code, "ENDATA"); code = next_code(&lines, &line)) {
        if (code.length == 0)
            return BAD("the basis has no ENDATA; the file may have been cut short");
        if (!is_pair(code) && !is_single(code))
            return BAD("expected XU, XL, UL, LL or BS, not '%.*s'", QUOTED(code));
        Span rest = span_between(code.text + code.length, line.text + line.length);
        Span col = take_name(line, &rest, FIRST_NAME, part[0].names),
             row = take_name(line, &rest, SECOND_NAME, part[1].names);
        if ((is_pair(code) ? row : col).length == 0)
            return BAD("%.*s needs the name of a column%s", QUOTED(code),
                       is_pair(code) ? " and that of a row" : "");
        BasisStatus status = BASIS_BASIC;
        if (span_is(code, "LL"))
            status = BASIS_LOWER;
        else if (span_is(code, "UL"))
            status = BASIS_UPPER;
        if (row_of_range(part, col) < 0 && !set_once(stored, &part[0], col, status))
            return BAD("the column '%.*s' is named a second time", QUOTED(col));
        if (is_pair(code) &&
            !set_once(stored, &part[1], row, span_is(code, "XU") ? BASIS_UPPER : BASIS_LOWER))
            return BAD("the row '%.*s' is named a second time", QUOTED(row));
    }
    return true;
}

bool basis_read_mps(StoredSolution *stored, Lines lines, Error *error) {
    Part part[2];
    bool done = parts_create(part, stored->col_names, stored->row_names) &&
                        stored_set_basis_status(stored, stored->col_names, -1, BASIS_LOWER)
                    ? read_mps_lines(stored, lines, part, error)
                    : NO_MEMORY();
    if (done)
        make_ranges_basic(stored, lines, part);
    parts_free(part);
    return done;
}

/* HiGHS's codes are the values of BasisStatus, and 4 for nonbasic with no more said. */
static bool take_highs_code(char digit, BasisStatus *status) {
    int code = digit - '0';
    *status = code == BASIS_STATUSES ? BASIS_LOWER : (BasisStatus)code;
    return code >= 0 && code <= BASIS_STATUSES;
}

static bool read_highs_entry(StoredSolution *stored, Lines lines, Span line, const Names *names,
                             Error *error) {
    BasisStatus status;
    if (line.length < 3 || !is_blank(line.text[line.length - 2]) ||
        !take_highs_code(line.text[line.length - 1], &status))
        return BAD("expected a name and its status in the basis, from 0 to 4");
    return set_named(stored, names, span_trimmed((Span){line.text, line.length - 1}), status) ||
           NO_MEMORY();
}

/* Version 1 has the codes of all the columns on one line, and those of the rows on another. */
static bool read_unnamed_entries(StoredSolution *stored, Lines lines, Span line, const Names *names,
                                 double count, Error *error) {
    if (count != names->count)
        return BAD("the basis has no names, so it must fit the problem, but it has %.0f %s for %d",
                   count, names == stored->col_names ? "columns" : "rows", names->count);
    for (int k = 0; k < names->count; k++) {
        Span word = span_next_word(&line);
        BasisStatus status;
        if (word.length != 1 || !take_highs_code(word.text[0], &status))
            return BAD("expected %d statuses, each from 0 to 4", names->count);
        if (!stored_set_basis_status(stored, names, k, status))
            return NO_MEMORY();
    }
    return span_trimmed(line).length == 0 ||
           BAD("the basis has more entries than its heading says");
}

bool basis_read_highs(StoredSolution *stored, Lines lines, Error *error) {
    const Names *names = NULL;
    double left = 0;
    bool has_names = true;
    for (Span line; lines_next(&lines, &line);) {
        line = span_trimmed(line);
        bool of_cols = span_starts_with(line, "# Columns "),
             of_rows = span_starts_with(line, "# Rows ");
        if (!names && span_is(line, "None"))
            return true;
        if (!names && span_is(line, old_highs_heading))
            has_names = false;
        if (left == 0 && (of_cols || of_rows)) {
            Span word[3];
            names = of_cols ? stored->col_names : stored->row_names;
            if (text_words(line, word, 3) < 3 || !number_parse(word[2], &left))
                return BAD("expected the number of entries that follow");
        } else if (line.length > 0 && names && !has_names && left > 0) {
            if (!read_unnamed_entries(stored, lines, line, names, left, error))
                return false;
            left = 0;
        } else if (line.length > 0 && names) {
            if (left-- <= 0)
                return BAD("the basis has more entries than its heading says");
            if (!read_highs_entry(stored, lines, line, names, error))
                return false;
        }
    }
    return !names || (left == 0 && names == stored->row_names) ||
           BAD("the basis is not whole; the file may have been cut short");
}

/* Writes a name without its blanks, as Clp has it, unless that would be ambiguous. Returns the
 * width. */
static int write_name(Sink *sink, const Part *part, int k) {
    Span name = names_span(part->names, k),
         squeezed = part->squeezed.count ? names_span(&part->squeezed, k) : name;
    if (squeezed.length < name.length && names_find(&part->squeezed, squeezed) == k &&
        names_find(part->names, squeezed) < 0)
        name = squeezed;
    bool is_plain = true;
    for (int p = 0; p < name.length; p++)
        is_plain &= !is_blank(name.text[p]);
    if (is_plain)
        sink_span(sink, name);
    else
        portable_write_name(sink, name, NAMES_FOR_MPS);
    return name.length;
}

/* Each basic column is paired with a nonbasic row, only to keep the count. Clp passes over a line
 * that lacks a second name. */
static void write_mps_lines(Sink *sink, const Part part[2], const unsigned char *basis) {
    const unsigned char *row_status = basis + part[1].first;
    for (int j = 0, i = 0; j < part[1].first; j++) {
        if (basis[j] != BASIS_BASIC && basis[j] != BASIS_UPPER)
            continue;
        while (basis[j] == BASIS_BASIC && row_status[i] == BASIS_BASIC)
            i++;
        if (basis[j] == BASIS_UPPER)
            sink_text(sink, "\n UL ");
        else
            sink_text(sink, row_status[i] == BASIS_UPPER ? "\n XU " : "\n XL ");
        sink_format(sink, "%*s", larger_int(0, NAME_FIELD - write_name(sink, &part[0], j)) + 2, "");
        if (basis[j] == BASIS_UPPER)
            sink_text(sink, "_dummy_");
        else
            write_name(sink, &part[1], i++);
    }
}

void basis_write_mps(Sink *sink, const Model *model, const unsigned char *basis) {
    Part part[2];
    sink_text(sink, "NAME          ");
    if (model->name && model->name[0])
        portable_write_name(sink, span_of(model->name), NAMES_FOR_MPS);
    else
        sink_text(sink, UNNAMED_MODEL);
    if (parts_create(part, &model->col_names, &model->row_names))
        write_mps_lines(sink, part, basis);
    else
        sink->failure = ENOMEM;
    parts_free(part);
    sink_text(sink, "\nENDATA\n");
}

static void write_highs_part(Sink *sink, const char *heading, const Names *names,
                             const unsigned char *basis) {
    sink_format(sink, "# %s %d\n", heading, names->count);
    for (int k = 0; k < names->count; k++) {
        sink_text(sink, names_get(names, k));
        sink_write(sink, (char[]){' ', (char)('0' + basis[k]), '\n'}, 3);
    }
}

void basis_write_highs(Sink *sink, const unsigned char *basis, const Names *col_names,
                       const Names *row_names) {
    sink_format(sink, "%s v2\n%s\n", highs_heading, basis ? "Valid" : "None");
    if (!basis)
        return;
    write_highs_part(sink, "Columns", col_names, basis);
    write_highs_part(sink, "Rows", row_names, basis + col_names->count);
}
