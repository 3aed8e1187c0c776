#include "io/tables/table_layout.h"

#include <limits.h>

/* The first rows of a file, and what the rules have made of them so far. */
typedef struct {
    const Text *text;
    const TableOptions *options;
    Layout *layout;
    Pool *pool;
    Warnings *warnings;
    Error *error;
    Row row[SAMPLE_ROWS + 1];
    int count, first_body;
    int width; /* of most rows of numbers, without the hidden columns */
} FirstRows;

/* A title or a header. A row with a bad or missing value is still a row of numbers. */
static bool is_heading(const Row *row, int width) {
    if (row->first_kind == CELL_NUMBER && row->numbers == 0 && row->texts > 1)
        return true; /* "2024 field survey" */
    if (row->first_kind == CELL_NUMBER || row->first_kind == CELL_MISSING)
        return false;
    if (row->numbers == 0)
        return row->texts > 0 || row->width <= row->margin + 1;
    return row->texts >= row->numbers || (row->texts > 0 && row->width != width) ||
           (row->start.delimiter == ' ' && row->width != width && row->width <= 2);
}

/* How the rows of the body, from `from` on, begin. */
typedef struct {
    int texts, numbers, quoted_numbers;
    bool counts_up;
} FirstColumn;

static FirstColumn first_column(const FirstRows *top, int from) {
    FirstColumn column = {.counts_up = true};
    for (int k = from; k < top->count; k++) {
        const Row *row = &top->row[k];
        column.texts += row->first_kind == CELL_TEXT;
        column.numbers += row->first_kind == CELL_NUMBER;
        column.quoted_numbers += row->first_kind == CELL_NUMBER && row->first.quoted &&
                                 row->numbers > 0 && row->quoted == 0 && row->mark != ',' &&
                                 !memchr(row->first.text.text, ',', (size_t)row->first.text.length);
        column.counts_up &= row->first_kind == CELL_NUMBER &&
                            row->first_value == top->row[from].first_value + (k - from);
    }
    return column;
}

static bool is_labelled(FirstColumn column) {
    return (column.texts > 0 && column.texts >= column.numbers) ||
           (column.numbers > 0 && column.quoted_numbers == column.numbers);
}

static bool is_common_heading(Span word) {
    static const char *const words[] = {"name", "id",         "label",   "gene", "sample",
                                        "type", "band",       "channel", "row",  "index",
                                        "time", "wavelength", "feature"};
    for (int k = 0; k < COUNT_OF(words); k++)
        if (span_is(word, words[k]))
            return true;
    return false;
}

/* The first row of numbers may be a header whose names are numbers. Takes it for one where the
 * layout shows that, and fails where it may or may not be. */
static bool settle_numeric_header(FirstRows *top) {
    Warnings *warnings = top->warnings;
    int at = top->first_body, width = top->width;
    if (at + 1 >= top->count)
        return true;
    const Row *row = &top->row[at], *next = row + 1;
    FirstColumn below = first_column(top, at + 1);
    bool quoted_alone = row->quoted > 0 && row->quoted == row->numbers + row->texts &&
                        next->quoted == 0 && !row->mark;
    /* "nm,400,500" above "1,0.2,0.3": a text, where the rows below have no labels. */
    bool has_named_corner =
        row->first_kind == CELL_TEXT && !is_labelled(below) && next->numbers > 0;
    /* ",400,500" above "oak,0.2,0.3"; or ",0,1" above "0,0.2,0.3", as pandas writes. */
    bool has_empty_corner = row->first_kind == CELL_EMPTY &&
                            (is_labelled(below) || (row->counts_up && below.counts_up));
    bool has_corner = has_named_corner || has_empty_corner;
    /* "400,500" above "oak,0.2,0.3", as R writes: the column of labels has no heading. */
    bool is_short = row->width == width - 1 && row->first_kind == CELL_NUMBER && is_labelled(below);
    /* "sample,400,410,420,430": a usual heading, and then the points of an axis. */
    bool is_monotone = row->numbers > 3 && larger_int(row->rises, row->falls) == row->numbers - 1;
    bool is_axis = row->first_kind == CELL_TEXT && is_common_heading(row->first.text) &&
                   (top->options->transpose == DECLARED_YES || is_monotone);
    if (quoted_alone || has_corner || is_short || is_axis) {
        if (has_named_corner && row->mark && row->rises && row->falls)
            warn_at(
                warnings, top->text->name, row->start.line,
                "this row is taken for a header, since '%.*s' is not a number; if it holds data, "
                "correct that",
                QUOTED(row->first.text));
        top->first_body++;
    } else if (row->first_kind == CELL_TEXT &&
               ((row->counts_up && row->numbers >= 3 && next->mark) ||
                is_common_heading(row->first.text))) {
        return FAIL_AT(
            top->error, top->text->name, row->start.line,
            "this row may be a header whose names are numbers; pass --header yes or --header no");
    } else if (row->counts_up && row->first_kind == CELL_NUMBER && row->first_value == 0 &&
               !row->mark && next->mark && row->numbers > 0) {
        warn_at(warnings, top->text->name, row->start.line,
                "this row counts up like a header, and is read as data; pass --header yes if it is "
                "one");
    }
    return true;
}

/* The width that most rows of numbers have; on a tie, the earlier. */
static int usual_width(const FirstRows *top) {
    int best = top->count - 1, best_votes = 0;
    for (int k = 0; k < top->count; k++) {
        int votes = 0;
        for (int other = k; other < top->count; other++)
            votes += top->row[other].width == top->row[k].width &&
                     (top->row[other].numbers > top->row[other].texts ||
                      top->row[other].first_kind == CELL_NUMBER);
        if (votes > best_votes ||
            (votes == best_votes && votes > 0 && top->row[k].first_kind == CELL_TEXT &&
             top->row[best].first_kind == CELL_NUMBER)) {
            best = k;
            best_votes = votes;
        }
    }
    return top->row[best].width;
}

/* Decides whether the last row above the numbers is a header or a title. */
static bool settle_header(FirstRows *top) {
    Layout *layout = top->layout;
    Warnings *warnings = top->warnings;
    int width = top->width;
    FirstColumn column = first_column(top, top->first_body);
    const Row *row = &top->row[top->first_body - 1];
    const TableOptions *options = top->options;
    bool may_have_labels = options->labels != DECLARED_NO &&
                           (is_labelled(column) || column.counts_up ||
                            options->labels == DECLARED_YES || options->header == DECLARED_YES);
    bool is_short = row->width == width - 1 && row->cells < top->row[top->first_body].cells &&
                    row->first_kind != CELL_EMPTY;
    if (options->header == DECLARED_NO)
        return true;
    if (row->width == width || (is_short && may_have_labels)) {
        if (top->first_body > 1 && row[-1].start.line + 1 == row->start.line)
            layout->above = row[-1].start;
        if (layout->above.in_row && row->start.delimiter != ' ' && width > 1 &&
            row[-1].width == width)
            warn_at(warnings, top->text->name, row->start.line,
                    "this row is taken for the header, and the one above for a title; if it holds "
                    "data or units, correct or remove it");
        layout->header = row->start;
        layout->header_is_short = is_short;
        layout->has_labels = is_short || (width > 1 && (row->first_kind == CELL_EMPTY ||
                                                        span_is(row->first.text, "Unnamed: 0")));
        layout->title_lines--;
        return true;
    }
    bool looks_like_header = row->start.delimiter != ' ' && row->width > layout->margin + 1 &&
                             row->start.line + 1 == row[1].start.line;
    if (options->header == DECLARED_YES ||
        (looks_like_header && (is_short || row->width > width || row->texts > 1)))
        return FAIL_AT(top->error, top->text->name, row->start.line,
                       "the header has %d cells and the rows have %d; %s", row->width, width,
                       is_short ? "pass --labels yes if the first column holds labels"
                                : "correct it, or pass over a title with --skip");
    if (row->cells >= width && is_labelled(column) && row->start.line + 1 == row[1].start.line &&
        row->start.delimiter != ' ')
        warn_at(warnings, top->text->name, row->start.line,
                "this row has no numbers, and is taken for a title");
    return true;
}

/* An empty first column is a margin, unless a header names it. */
static bool find_margin(FirstRows *top) {
    int margin = top->row[top->count - 1].margin;
    for (const Row *row = top->row; row < top->row + top->count; row++)
        if (row->width > row->margin + 1 || row->first_kind == CELL_NUMBER)
            margin = smaller_int(margin, row->margin);
    top->layout->margin = margin;
    for (Row *row = top->row; margin > 0 && row < top->row + top->count; row++) {
        Cells cells = row->start;
        *row = row_profile(&cells, margin, INT_MAX, NULL);
    }
    return true;
}

/* For each column: `numbers` counts its values, `balance` its values less its texts, and `filled`
 * its cells that are not empty. */
static void survey_columns(const Row *first, const Row *end, int *balance, int *numbers,
                           int *filled) {
    for (const Row *row = first; row < end; row++) {
        Cells cells = row->start;
        Cell cell;
        for (int k = 0; cells_next(&cells, &cell); k++) {
            CellKind kind = cell_kind(cell.text);
            bool is_value =
                kind == CELL_NUMBER || (kind == CELL_MISSING && cell_is_censored(cell.text));
            balance[k] += is_value - (kind == CELL_TEXT);
            numbers[k] += is_value;
            filled[k] += kind != CELL_EMPTY;
        }
    }
}

/* Profiles the rows again without the hidden columns. A header that is one cell short lacks either
 * its corner, as R's does, or the heading of a last column of remarks. */
static void hide_columns(FirstRows *top, const Layout *layout, const Row *first) {
    for (Row *row = top->row; row < top->row + top->count; row++) {
        Cells cells = row->start;
        bool lacks_corner = row + 1 == first && row->cells == layout->surveyed - 1 &&
                            row->first_kind != CELL_EMPTY &&
                            (row->first.quoted || !layout->is_hidden[layout->surveyed - 1]);
        *row = row_profile(&cells, layout->margin, INT_MAX,
                           &(Mask){layout->is_hidden, layout->surveyed, lacks_corner});
    }
}

/* Where notes beside the table begin: the column after an empty one, if none from there on is more
 * than half filled; or 0. */
static int find_side_notes(const Layout *layout, const int *filled, int rows) {
    int first = 0, cells = 0;
    for (int k = layout->surveyed - 1; k > layout->margin && 2 * filled[k] <= rows; k--) {
        if (filled[k] == 0 && cells > 0)
            first = k + 1;
        cells += filled[k];
    }
    return first;
}

/* Hides the columns of remarks, of further labels or of nothing, which would confuse the later
 * rules. They are found from the last run of rows that have numbers. */
static bool find_text_columns(FirstRows *top) {
    Layout *layout = top->layout;
    Pool *pool = top->pool;
    const Row *end = top->row + top->count, *first;
    while (end > top->row && !row_has_numbers(end - 1))
        end--;
    bool is_plain = true;
    for (first = end; first > top->row && row_has_numbers(first - 1); first--) {
        layout->surveyed = larger_int(layout->surveyed, first[-1].cells);
        is_plain &= first[-1].numbers == first[-1].cells - layout->margin - 1;
    }
    if (is_plain) {
        layout->surveyed = 0;
        return true;
    }
    int count = layout->surveyed, *balance = NEW(pool, int, count),
        *numbers = NEW(pool, int, count), *filled = NEW(pool, int, count);
    layout->is_hidden = NEW(pool, bool, count);
    layout->is_filled = NEW(pool, bool, count);
    if (pool->failed)
        return out_of_memory_at(top->error, top->text->name, 0);
    survey_columns(first, end, balance, numbers, filled);
    layout->side_notes = find_side_notes(layout, filled, (int)(end - first));
    for (int k = layout->margin + 1; k < count; k++) {
        bool is_note = layout->side_notes > 0 && k >= layout->side_notes;
        layout->is_hidden[k] = numbers[k] == 0 || balance[k] < 0 || is_note;
        layout->is_filled[k] = filled[k] == end - first;
    }
    hide_columns(top, layout, first);
    return true;
}

/* The width in the file of a row with `shown` visible columns, counting the hidden columns among
 * them and just after them. */
static int width_in_file(const Layout *layout, int shown) {
    int width = 0;
    for (; shown > 0 || layout_hides(layout, width); width++)
        shown -= !layout_hides(layout, width);
    return width;
}

static bool is_prose(Row row) {
    static const char *const words[] = {"the",  "of", "by", "and", "for", "from",
                                        "with", "to", "is", "are", "on"};
    Span rest = {row.start.next, (int)strcspn(row.start.next, "\n")};
    for (Span word; (word = span_next_word(&rest)).length > 0;)
        for (int k = 0; k < COUNT_OF(words); k++)
            if (span_is(word, words[k]) ||
                (row.start.delimiter == ' ' && word.text[word.length - 1] == ':'))
                return true;
    return false;
}

/* NumPy and gnuplot write the header as a comment. If the line above the numbers is a comment with
 * a name for each column, it is inserted as the header row. */
static bool adopt_commented_header(FirstRows *top) {
    Layout *layout = top->layout;
    int width = top->width;
    Row *body = &top->row[top->first_body];
    if (top->first_body >= top->count || body->start.comments == 0)
        return false;
    const char *begin = top->text->bytes, *line = body->start.next - 1;
    while (line > begin && line[-1] != '\n')
        line--;
    if (line < begin || !strchr("#%", *line))
        return false;
    Cells cells = body->start;
    cells.next = line + strspn(line, "#%");
    cells.line--;
    Row row =
        row_profile(&cells, layout->margin, INT_MAX, &(Mask){layout->is_hidden, layout->surveyed});
    bool has_corner = row.width == width;
    bool lacks_only_corner =
        row.width == width - 1 && row.width > 0 && body->first_kind == CELL_TEXT;
    /* Above a single column, "# measured by hand" is a remark and no name. */
    bool looks_like_names =
        row.numbers == 0 && !is_prose(row) &&
        (width > 1 || !memchr(row.first.text.text, ' ', (size_t)row.first.text.length));
    if (!(has_corner || lacks_only_corner) || row.first_kind == CELL_NUMBER ||
        !(top->options->header == DECLARED_YES || looks_like_names))
        return false;
    memmove(body + 1, body, (size_t)(top->count++ - top->first_body++) * sizeof *body);
    *body = row;
    layout->title_lines--; /* it has been counted as a comment */
    body[1].start.commented_row = 0;
    return true;
}

static bool is_unit(Span text) {
    static const char *const units[] = {
        "unit",   "units",     "a.u.", "au", "arb.", "%",     "-",    "--",  "nm",
        "um",     "\xc2\xb5m", "mm",   "cm", "m",    "cm-1",  "1/cm", "s",   "ms",
        "min",    "h",         "Hz",   "eV", "keV",  "V",     "mV",   "ppm", "ppb",
        "counts", "cps",       "abs",  "OD", "mg/L", "mg/kg", "wt%",  "mAU"};
    for (int k = 0; k < COUNT_OF(units); k++)
        if (span_is(text, units[k]))
            return true;
    return text.length == 0 || (text.text[0] == '(' && text.text[text.length - 1] == ')') ||
           (text.text[0] == '[' && text.text[text.length - 1] == ']');
}

/* Whether two neighbouring cells are equal, as units often are and names are not. *are_units says
 * whether every cell is a known unit. */
static bool repeats_itself(const Row *row, int margin, bool *are_units) {
    Cells cells = row->start;
    Cell cell, last = {span_of("")};
    int repeats = 0;
    *are_units = true;
    for (int k = 0; cells_next(&cells, &cell); k++, last = cell) {
        repeats += k > margin && cell.text.length > 0 && span_equal(cell.text, last.text);
        *are_units &= is_unit(cell.text);
    }
    return repeats > 0;
}

/* Whether the last row above the numbers is one of units, or pandas's row for the name of the
 * index, with the header above it. */
static bool has_row_of_units(const FirstRows *top, int margin, int width) {
    const Row *row = &top->row[larger_int(top->first_body - 1, 0)];
    if (top->first_body < 2 || row[-1].width != width ||
        row[-1].start.line + 1 != row->start.line || row->width > width)
        return false;
    bool are_units, above_are_units,
        repeats = repeats_itself(row, margin, &are_units),
        above_repeats = repeats_itself(row - 1, margin, &above_are_units);
    return !above_are_units &&
           (are_units || (repeats && !above_repeats) ||
            (width > margin + 1 && row->width == margin + 1 && row[-1].first_kind == CELL_EMPTY));
}

/* Under a header, and without a label, dashes mean "no unit" rather than "no value". */
static bool is_row_of_dashes(const FirstRows *top, int margin, int width) {
    const Row *row = &top->row[top->first_body];
    return top->first_body > 0 && top->first_body < top->count && row[-1].width == width &&
           row->dashes > 0 && row->dashes == width - margin - 1 && is_unit(row->first.text);
}

static bool skip_titles(FirstRows *top) {
    top->width = usual_width(top);
    while (top->first_body < top->count && is_heading(&top->row[top->first_body], top->width))
        top->first_body++;
    return true;
}

static bool skip_row_of_units(FirstRows *top) {
    Layout *layout = top->layout;
    top->first_body += is_row_of_dashes(top, layout->margin, top->width);
    layout->has_units = top->options->header != DECLARED_NO && top->first_body < top->count &&
                        has_row_of_units(top, layout->margin, top->width);
    if (layout->has_units) {
        Row *units = &top->row[--top->first_body];
        layout->units_label = units->first.text;
        memmove(units, units + 1, (size_t)(--top->count - top->first_body) * sizeof *units);
    }
    return true;
}

static bool has_row_of_names(const FirstRows *top) {
    int above = top->first_body > 0 ? top->row[top->first_body - 1].width : -1;
    return above >= top->width - (top->width > 2 && top->row->start.delimiter != ' ');
}

/* Finds a header that is a comment or a row of numbers. Afterwards any header is the row just above
 * first_body. */
static bool find_unusual_header(FirstRows *top) {
    Declaration header = top->options->header;
    int above = top->first_body > 0 ? top->row[top->first_body - 1].width : -1;
    if (has_row_of_names(top)) {
        top->first_body -= header == DECLARED_NO && above == top->width && top->width > 1;
        return true;
    }
    if (header == DECLARED_NO || adopt_commented_header(top))
        return true;
    if (header == UNDECLARED)
        return settle_numeric_header(top);
    top->first_body += above != top->width - 1;
    return true;
}

/* A name that is padded to the header's cells, over an axis and a heading that is only a unit. */
static bool is_one_scan(const FirstRows *top) {
    if (!top->layout->above.in_row || top->width != 2)
        return false;
    const Row *header = &top->row[top->first_body - 1];
    Cells cells = header->start;
    Cell axis, heading;
    return header[-1].width == 1 && header[-1].cells == header->cells &&
           cells_next(&cells, &axis) && cells_next(&cells, &heading) && is_unit(heading.text);
}

static bool find_header(FirstRows *top) {
    Layout *layout = top->layout;
    if (top->first_body >= top->count)
        return FAIL_AT(top->error, top->text->name, top->row[top->count - 1].start.line,
                       "found no rows of numbers; if they are there, pass --delimiter or --skip");
    layout->body = top->row[top->first_body].start;
    layout->width = width_in_file(layout, top->width) - layout->margin;
    layout->title_lines += top->first_body;
    bool done = top->first_body == 0 || settle_header(top);
    layout->is_one_scan = done && is_one_scan(top);
    return done;
}

/* Whether the line is whole numbers between commas, of which some have a blank after them and some
 * do not. */
static bool has_two_kinds_of_comma(const Row *row) {
    const char *text = row->start.next;
    size_t length = strspn(text, "0123456789+-, ");
    bool is_tight = false, is_spaced = false;
    for (size_t k = 0; k < length; k++) {
        is_tight |= text[k] == ',' && is_digit(text[k + 1]);
        is_spaced |= text[k] == ',' && text[k + 1] == ' ' && k + 2 < length;
    }
    return is_tight && is_spaced && (text[length] == '\n' || text[length] == '\r');
}

static bool refuse_two_kinds_of_comma(FirstRows *top) {
    int count = 0;
    for (int k = top->first_body; k < top->count; k++)
        count += has_two_kinds_of_comma(&top->row[k]);
    if (top->options->delimiter || top->layout->body.delimiter != ',' ||
        2 * count <= top->count - top->first_body)
        return true;
    return FAIL_AT(top->error, top->text->name, top->layout->body.line,
                   "the commas without a blank may be decimal marks; if so, replace ', ' by ';', "
                   "and if not, pass --delimiter comma");
}

static bool find_labels(FirstRows *top) {
    Layout *layout = top->layout;
    int second = layout->margin + 1;
    /* If the second column is all text, the first holds labels too, even if they are numbers. */
    bool precedes_labels =
        layout_hides(layout, second) && layout->is_filled[second] && top->width > second;
    bool has_texts = is_labelled(first_column(top, top->first_body)) && layout->width > 1;
    if (top->options->labels == UNDECLARED)
        layout->has_labels |= precedes_labels || has_texts;
    else
        layout->has_labels = top->options->labels == DECLARED_YES;
    return layout->width > 0 ||
           FAIL_AT(top->error, top->text->name, layout->body.line, "the rows have no numbers");
}

/* All the rules, which docs/tables.md repeats. In the examples a slash ends a line. */
static const struct {
    const char *name;
    bool (*apply)(FirstRows *top);
} rules[] = {
    {"margin", find_margin},                 /* ,nm,red / ,400,0.2 */
    {"remarks", find_text_columns},          /* 400,0.2,checked; and 400,0.2,,slit,2 */
    {"titles", skip_titles},                 /* Run 7 / nm,red / 400,0.2 */
    {"units", skip_row_of_units},            /* x,red / nm,a.u. / 400,0.2 */
    {"unusual header", find_unusual_header}, /* # nm red / 400 0.2; and dye,400,410 / 1,0.2,0.3 */
    {"header", find_header},                 /* nm,red / 400,0.2 */
    {"labels", find_labels},                 /* oats,0.2 / milk,0.3 */
    {"two kinds of comma", refuse_two_kinds_of_comma}, /* 400,13, 2,47 */
};

bool detect_layout(Layout *layout, const Text *text, Dialect dialect, const TableOptions *options,
                   Pool *pool, Warnings *warnings, Error *error) {
    FirstRows top = {text, options, layout, pool, warnings, error};
    *layout = (Layout){0};
    top.count =
        rows_sample(cells_start(text, dialect.delimiter, dialect.skip), 0, INT_MAX, top.row);
    if (top.count == 0)
        return FAIL_AT(error, text->name, 0, "the file has no rows of numbers");
    for (int k = 0; k < COUNT_OF(rules); k++)
        if (!rules[k].apply(&top))
            return false;
    return true;
}
