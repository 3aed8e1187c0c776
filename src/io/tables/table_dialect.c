#include "io/tables/table_dialect.h"

#include <limits.h>

enum { DIALECT_CELLS = 64, LAST_LINES = 4 };

/* Marks the dialect as ambiguous if each row could also be one number with a decimal comma, and no
 * header says otherwise. A fraction that begins with 0, or a whole part of -0, settles it as a
 * decimal comma. */
static void consider_decimal_comma(Dialect *dialect, const Row *row, int count) {
    bool certain = false, is_ragged = false;
    for (int k = 0; k < count; k++)
        is_ragged |= row[k].cells == 1 && row[k].first_kind == CELL_NUMBER;
    for (int k = 0; k < count; k++) {
        Cells cells = row[k].start;
        cells.delimiter = ';';
        Cell whole;
        cells_next(&cells, &whole);
        if (row[k].cells == 1)
            continue;
        const char *comma = memchr(whole.text.text, ',', (size_t)whole.text.length);
        Spelling number;
        if (!comma || !cell_number(whole.text, &number) || (number.is_grouped && !is_ragged))
            return;
        certain |= (comma[1] == '0' && is_digit(comma[2])) || span_starts_with(whole.text, "-0,");
        if (!is_digit(comma[1]) || comma == whole.text.text)
            return;
    }
    *dialect = certain ? (Dialect){';', ',', false, dialect->skip}
                       : (Dialect){',', 0, true, dialect->skip};
}

/* Whether each row that has numbers is one number if it is not split. */
static bool are_single_numbers(const Row *row, int count) {
    for (int k = 0; k < count; k++) {
        Cells cells = row[k].start;
        Cell whole;
        cells.delimiter = ';';
        if (row_has_numbers(&row[k]) && cells_next(&cells, &whole) &&
            cell_kind(whole.text) != CELL_NUMBER)
            return false;
    }
    return true;
}

/* How much a row that was split at this delimiter looks like a row of a table. Blanks split any
 * prose, so with them a row that is mostly words counts for nothing. */
static int likeness_to_data(const Row *row, char delimiter) {
    if (row->width < 2)
        return 0;
    if (row->texts == 0 && row->numbers > 0)
        return 4 + (row->first_kind == CELL_NUMBER);
    if (row->numbers >= row->texts)
        return 2;
    return delimiter != ' ' && row->numbers > 0;
}

/* The delimiter is the one that cuts the most rows into numbers. */
Dialect detect_dialect(const Text *text, const TableOptions *options) {
    Dialect best = {options->delimiter, 0, false, options->skip};
    if (best.skip == 0 && strncasecmp(text->bytes, "sep=", 4) == 0 && text->bytes[4] != '\n' &&
        is_blank(text->bytes[5])) /* Excel's hint */
        best = (Dialect){best.delimiter ? best.delimiter : text->bytes[4], 0, false, 1};
    char decimal = options->thousands == '.' ? ',' : options->decimal;
    const char declared[] = {best.delimiter, 0};
    const char *candidates = "\t;,| ";
    if (best.delimiter)
        candidates = declared;
    else if (decimal == ',')
        candidates = "\t;| ,";
    Row row[SAMPLE_ROWS];
    int best_score = 0;
    best.delimiter = declared[0] ? declared[0] : ';'; /* a single column, unless one does better */
    for (const char *candidate = candidates; *candidate; candidate++) {
        Dialect trial = {*candidate, 0, false, best.skip, true};
        int count = rows_sample(cells_start(text, *candidate, best.skip), 0, DIALECT_CELLS, row),
            score = 0, single = 0;
        for (int k = 0; k < count; k++) {
            score += likeness_to_data(&row[k], *candidate);
            single += row[k].width == 1 && row[k].first_kind == CELL_NUMBER;
            if (row[k].sure_mark || !trial.decimal)
                trial.decimal = row[k].sure_mark ? row[k].sure_mark : row[k].mark;
        }
        if (*candidate == ';' && best_score == 0)
            best.decimal = trial.decimal;
        if (*candidate == ',' && best_score + score == 0 && single > 0 && row[count - 1].cells > 1)
            best = trial; /* a comma with nothing after it ends a cell */
        /* A delimiter may split a title above a single column of numbers, so rows of one number
         * count against it. Where the comma is the decimal mark, one such row rules it out. */
        if (score <= best_score || (*candidate != ',' && 5 * single >= score) ||
            (*candidate == ',' && decimal == ',' && single > 0))
            continue;
        if (*candidate == options->thousands && !declared[0] && are_single_numbers(row, count))
            continue;
        best = trial;
        best_score = score;
        if (*candidate == ',' && !declared[0] && !decimal)
            consider_decimal_comma(&best, row, count);
        if (*candidate == ',' && !declared[0] && decimal == ',' && !row[count - 1].quoted &&
            row[count - 1].cells == 2)
            best.delimiter = ';';
    }
    if (decimal)
        best.decimal = decimal;
    return best;
}

/* The dialect of the last few lines that are not empty. */
static Dialect dialect_of_end(const Text *text, TableOptions options) {
    long last[LAST_LINES] = {0}, count = 0;
    Lines lines = text_lines(text);
    for (Span line; lines_next(&lines, &line);)
        if (span_trimmed(line).length > 0)
            last[count++ % LAST_LINES] = lines.number - 1;
    options.skip = (int)smaller((double)last[count % LAST_LINES], INT_MAX);
    return detect_dialect(text, &options);
}

static bool have_one_shape(const Row *a, const Row *b) {
    return a->width == b->width && a->numbers == b->numbers && row_has_numbers(a) &&
           (a->first_kind == CELL_NUMBER) == (b->first_kind == CELL_NUMBER);
}

static Row profile_and_pass(Cells *cells) {
    Row row = row_profile(cells, 0, DIALECT_CELLS, NULL);
    cells_abandon_row(cells);
    return row;
}

static bool may_be_header(const Row *row, int width) {
    return row->cells > 0 && row->width >= width - 1 && row->width <= width &&
           row->first_kind != CELL_NUMBER && row->first_kind != CELL_MISSING &&
           (row->numbers == 0 ? row->texts > 0 || row->width == 1 : row->numbers == row->width - 1);
}

/* If the last rows have no header and other rows precede them, they may be the end of a ragged
 * table, and nothing is skipped. */
int find_end_of_preamble(const Text *text, const TableOptions *options, double *numbers) {
    Cells start = cells_start(text, dialect_of_end(text, *options).delimiter, 0), cells = start;
    Row last = {0}, above[2] = {0}; /* the nearer one first */
    while (cells_next_row(&cells)) {
        Row row = profile_and_pass(&cells);
        last = row_has_numbers(&row) ? row : last;
    }
    *numbers = 0;
    for (cells = start; cells_next_row(&cells);) {
        Row row = profile_and_pass(&cells);
        if (have_one_shape(&row, &last)) {
            bool has_header = may_be_header(&above[0], last.width) &&
                              (above[0].numbers == 0 || (*numbers == 0 && last.width > 2)),
                 has_two = has_header && may_be_header(&above[1], last.width) &&
                           above[1].numbers == 0 && above[1].width == last.width;
            long first = row.start.line;
            if (has_two)
                first = above[1].start.line;
            else if (has_header)
                first = above[0].start.line;
            bool follows_a_row = row_has_numbers(&above[0]) || above[0].width == last.width;
            return has_header || !(*numbers > 0 || follows_a_row)
                       ? (int)smaller((double)first - 1, INT_MAX)
                       : 0;
        }
        int count = above[0].numbers + (above[0].first_kind == CELL_NUMBER);
        *numbers += count > 1 + above[0].texts ? count : 0;
        above[1] = above[0];
        above[0] = row;
    }
    return 0;
}
