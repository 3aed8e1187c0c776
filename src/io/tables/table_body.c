#include "io/tables/table_body.h"

#include "base/limits.h"
#include "base/machine.h"
#include "io/tables/table_layout.h"
#include "io/tables/table_marks.h"
#include "io/tables/table_summaries.h"
#include "io/text/number.h"
#include "linalg/dense.h"
#include <limits.h>

/* What is done with a column of the file, after its margin. */
typedef enum { ROLE_NUMBERS, ROLE_LABELS, ROLE_REMARKS, ROLE_DROPPED } Role;

typedef struct {
    Role role;
    int heading;     /* of remarks: its place in left_out */
    int text_column; /* of remarks: where they are kept, or -1 */
} Column;

typedef struct {
    Pool pool;
    Table *table;
    const TableOptions *options;
    Warnings *warnings;
    Error *error;
    Layout layout;
    Names headings; /* of each column; an empty one where there is no header */
    Column *column;
    Cells cells;
    Marks marks;
    int row_capacity;
    bool has_loose_remarks;
} Reader;

#define BAD(...) FAIL_AT(reader->error, reader->table->file, reader->cells.line, __VA_ARGS__)
#define NO_MEMORY() out_of_memory_at(reader->error, reader->table->file, reader->cells.line)

/* Adds a cell's text as a name, with its doubled quotes made single. With a prefix, an empty cell
 * gets a number. */
static bool add_name(Reader *reader, Names *names, Cell cell, const char *prefix) {
    Span name = cell.text;
    char *plain = cell.quoted && memchr(name.text, '"', (size_t)name.length)
                      ? NEW_UNSET(&reader->pool, char, name.length)
                      : NULL;
    if (plain) {
        name = (Span){plain, 0};
        for (int k = 0; k < cell.text.length; k += 1 + (cell.text.text[k] == '"'))
            plain[name.length++] = cell.text.text[k];
    }
    bool done = !reader->pool.failed &&
                (name.length > 0 || !prefix ? names_append(names, name)
                                            : names_number(names, prefix, names->count + 1));
    pool_release(&reader->pool, plain);
    return done || NO_MEMORY();
}

static Cell next_or_empty(Cells *cells) {
    Cell cell;
    return cells_next(cells, &cell) ? cell : (Cell){span_of(""), false};
}

static bool read_names(Reader *reader, Cells row, bool is_short, Names *names) {
    const Layout *layout = &reader->layout;
    for (int k = 0; k < layout->margin; k++)
        next_or_empty(&row);
    for (int k = 0; k < layout->width; k++) {
        Cell cell = k == 0 && is_short ? (Cell){span_of(""), false} : next_or_empty(&row);
        if (!add_name(reader, names, cell, NULL))
            return false;
    }
    return true;
}

/* The first two columns may yet prove to be labels, so --columns lets them stay for now. */
static Role role_of(const Reader *reader, int k, bool has_chosen) {
    const TableOptions *options = reader->options;
    Span heading = names_span(&reader->headings, k);
    if (heading_is_listed(options->drop, heading) ||
        (reader->layout.side_notes > 0 && reader->layout.margin + k >= reader->layout.side_notes))
        return ROLE_DROPPED;
    if (k == 0 && reader->layout.has_labels)
        return ROLE_LABELS;
    if (has_chosen && k >= 2 && !heading_is_listed(options->columns, heading) &&
        !heading_is_listed(options->axis, heading))
        return ROLE_DROPPED;
    return layout_hides(&reader->layout, reader->layout.margin + k) ? ROLE_REMARKS : ROLE_NUMBERS;
}

static bool leave_out(Reader *reader, int k) {
    Table *table = reader->table;
    Column *column = &reader->column[k];
    char number[NUMBER_SIZE];
    Span heading = names_span(&reader->headings, k);
    column->heading = table->left_out.count;
    if (column->role == ROLE_REMARKS && table->text_columns < MOST_TEXT_COLUMNS) {
        column->text_column = table->text_columns++;
        table->text_column[column->text_column].heading = column->heading;
    }
    return names_append(
               &table->left_out,
               heading.length > 0
                   ? heading
                   : (Span){number, number_format(reader->layout.margin + k + 1, number)}) ||
           NO_MEMORY();
}

static bool assign_roles(Reader *reader) {
    Table *table = reader->table;
    const Layout *layout = &reader->layout;
    bool has_chosen = false;
    for (int k = 0; k < layout->width; k++)
        has_chosen |= heading_is_listed(reader->options->columns, names_span(&reader->headings, k));
    for (int k = 0; k < layout->width; k++) {
        Span heading = names_span(&reader->headings, k);
        Role role = role_of(reader, k, has_chosen);
        reader->column[k] = (Column){role, -1, -1};
        table->matrix.cols += role == ROLE_NUMBERS;
        if (role == ROLE_NUMBERS && layout->header.in_row &&
            !add_name(reader, &table->col_names, (Cell){heading, false}, "column"))
            return false;
        if (role == ROLE_LABELS && layout->header.in_row && !layout->header_is_short &&
            !(table->corner = pool_string(&table->pool, heading.text, (size_t)heading.length)))
            return NO_MEMORY();
        if (role == ROLE_REMARKS && (heading.length > 0 || layout->is_filled[layout->margin + k]) &&
            !leave_out(reader, k))
            return false;
    }
    table->remarks = table->left_out.count;
    for (int k = 0; k < layout->width; k++)
        if (reader->column[k].role == ROLE_DROPPED && !leave_out(reader, k))
            return false;
    return table->matrix.cols > 0 || BAD("the rows have labels and no numbers");
}

static const char *advice_on_text(const Reader *reader, int k) {
    int rows = reader->table->matrix.rows;
    if (rows == 0 && !reader->layout.header.in_row)
        return "; pass --header yes if this row is a header";
    if (k == 0)
        return rows == 0 ? "; pass --labels yes if this column holds labels"
                         : "; remove the line, or pass --labels yes if this column holds labels";
    if (reader->layout.header.in_row)
        return "; correct it, or leave the column out with --drop";
    if (rows < 10)
        return "; pass --skip if the table begins further down";
    return "";
}

/* A censored or an infinite value is known to be small or large, so it is no gap. */
static bool is_gap(Span text) {
    return text.length == 0 || cell_is_missing(text);
}

static bool refuse_cell(Reader *reader, int k, Span text) {
    int column = reader->layout.margin + k + 1;
    CellKind kind = cell_kind(text);
    const char *skip = reader->options->gaps == GAPS_REFUSED_FOR_NOW && is_gap(text)
                           ? ", or pass --missing skip"
                           : "";
    if (kind == CELL_EMPTY)
        return BAD("the cell in column %d is empty; fill it in or remove the row%s", column, skip);
    if (kind == CELL_MISSING)
        return BAD("column %d has '%.*s', %s or remove the row%s", column, QUOTED(text),
                   cell_is_censored(text)
                       ? "a value beyond a limit of detection; put a number in its place"
                       : "a missing or infinite value; fill it in",
                   skip);
    return BAD("'%.*s' in column %d is not a number%s", QUOTED(text), column,
               advice_on_text(reader, k));
}

/* The slow path: any cell, with every check. It is in column k of the file and j of the matrix. */
static bool read_number(Reader *reader, int k, int j, double *value) {
    int column = reader->layout.margin + k + 1;
    Cell cell;
    Spelling spelling;
    if (!cells_next(&reader->cells, &cell))
        return BAD("the row has %d cell%s, and the others have %d", column - 1,
                   column == 2 ? "" : "s", reader->layout.margin + reader->layout.width);
    if (reader->options->gaps == GAPS_KEPT && is_gap(cell.text)) {
        *value = NAN;
        return true;
    }
    if (!cell_number(cell.text, &spelling))
        return refuse_cell(reader, k, cell.text);
    if (!marks_read(&reader->marks, cell, reader->cells.line, j, &spelling))
        return spelling.is_grouped
                   ? BAD("'%.*s' has marks between thousands that do not go with the other "
                         "numbers, "
                         "or with the options",
                         QUOTED(cell.text))
                   : BAD("'%.*s' has a %s, but decimals here have a %s", QUOTED(cell.text),
                         spelling.mark == ',' ? "comma" : "point",
                         spelling.mark == ',' ? "point" : "comma");
    *value = spelling.value;
    return isfinite(*value) ||
           BAD("'%.*s' in column %d is too large for a double", QUOTED(cell.text), column);
}

/* The fast path: a bare number with the known decimal mark, followed at once by the delimiter. */
static inline bool read_plain_number(Reader *reader, double *value) {
    Cells *cells = &reader->cells;
    char decimal = reader->marks.decimal;
    if (!cells->in_row || decimal == cells->delimiter)
        return false;
    const char *stop = number_scan(cells->next, cells->end, decimal ? decimal : '#', false, value);
    if (!stop || *stop != cells->delimiter || !isfinite(*value) ||
        (!decimal && memchr(cells->next, '#', (size_t)(stop - cells->next))))
        return false;
    if (cells->delimiter == ' ' && (is_blank(stop[1]) || stop[1] == '#'))
        return false;
    cells->next = stop + 1;
    return true;
}

/* Reads a cell in a column of remarks. A number there is an error, since the column may be data
 * after all. */
static bool read_remark(Reader *reader, int k) {
    Table *table = reader->table;
    const Column *column = &reader->column[k];
    Cell cell = next_or_empty(&reader->cells);
    if (cell_kind(cell.text) == CELL_NUMBER || cell_is_censored(cell.text))
        return BAD(
            "column %d has '%.*s' here, and text or nothing in most rows; correct it, or leave "
            "the column out%s",
            reader->layout.margin + k + 1, QUOTED(cell.text),
            reader->layout.header.in_row ? " with --drop" : "");
    reader->has_loose_remarks |= column->heading < 0 && cell.text.length > 0;
    return column->text_column < 0 || cell.text.length == 0 ||
           add_name(reader, &table->text_column[column->text_column].cells, cell, NULL);
}

/* What follows the last column may be a remark, but may not begin with a value. */
static bool read_rest_of_row(Reader *reader) {
    int width = reader->layout.margin + reader->layout.width, last = 0;
    CellKind first = CELL_EMPTY;
    Cell cell;
    for (int extra = 1; cells_next(&reader->cells, &cell); extra++) {
        last = cell.text.length > 0 ? extra : last;
        first = first == CELL_EMPTY ? cell_kind(cell.text) : first;
    }
    reader->has_loose_remarks |= first == CELL_TEXT;
    return first == CELL_EMPTY || first == CELL_TEXT ||
           BAD("the row has %d cells, and the others have %d", width + last, width);
}

static bool read_row(Reader *reader) {
    Table *table = reader->table;
    if (table->matrix.rows == reader->row_capacity)
        return BAD("the row is too short, or the table has more than the limit of %d rows",
                   MAX_DIMENSION);
    for (int k = 0; k < reader->layout.margin; k++)
        if (next_or_empty(&reader->cells).text.length > 0)
            return BAD("the row has a value in a column that is empty in the others");
    double *value = table->matrix.dense + table->matrix.rows;
    for (int k = 0, j = 0; k < reader->layout.width; k++) {
        Role role = reader->column[k].role;
        if (role == ROLE_NUMBERS) {
            if (!read_plain_number(reader, value) && !read_number(reader, k, j, value))
                return false;
            value += reader->row_capacity;
            j++;
        } else if (role == ROLE_DROPPED) {
            next_or_empty(&reader->cells);
        } else if (!(role == ROLE_LABELS
                         ? add_name(reader, &table->row_names, next_or_empty(&reader->cells), "row")
                         : read_remark(reader, k))) {
            return false;
        }
    }
    table->matrix.rows++;
    return read_rest_of_row(reader);
}

/* Whether the rest of the file is a footer: a few lines of text, such as an instrument writes, or
 * rows such as Average under a column of numbers. Where the rows begin with numbers, a log of any
 * length and shape is one too, if an empty line sets it off, each of its lines begins with text,
 * and it has fewer numbers than the table. In a table of one column, a footer cannot be told from a
 * bad row. */
static bool is_footer(const Reader *reader, bool is_set_off) {
    enum { LONGEST_FOOTER = 2000 /* bytes */ };
    const Layout *layout = &reader->layout;
    Cells cells = reader->cells;
    bool may_be_log = is_set_off && !layout->has_labels;
    if (layout->width == 1 || reader->table->matrix.rows == 0 ||
        (!may_be_log && cells.end - cells.next > LONGEST_FOOTER))
        return false;
    double numbers = 0, in_table = (double)reader->table->matrix.rows * reader->table->matrix.cols;
    do {
        Row row = row_profile(&cells, layout->margin, INT_MAX, NULL);
        if (!layout->has_labels && label_is_summary(row.first.text))
            continue;
        bool is_prose =
            cells.delimiter == ' ' ? row.texts > row.numbers : row.width <= layout->margin + 1;
        bool is_like_the_rows =
            row.texts == 0 && row.width == layout->margin + layout->width && row.numbers > 1;
        numbers += is_prose ? 0 : row.numbers;
        if (row.first_kind != CELL_TEXT || numbers >= in_table ||
            !(is_prose || (may_be_log && !is_like_the_rows)))
            return false;
    } while (cells_next_row(&cells));
    return true;
}

static void forget_rows(Reader *reader) {
    Table *table = reader->table;
    table->matrix.rows = 0;
    names_free(&table->row_names);
    for (int k = 0; k < table->text_columns; k++)
        names_free(&table->text_column[k].cells);
    reader->marks.must_restart = false;
    reader->cells = reader->layout.body;
}

static bool read_rows(Reader *reader) {
    long last_line = reader->cells.line;
    for (bool has_row = true; has_row;) {
        bool is_set_off = reader->cells.line > last_line + 1;
        last_line = reader->cells.line;
        if (is_footer(reader, is_set_off)) {
            warn_at(reader->warnings, reader->table->file, reader->cells.line,
                    "the table is taken to end above this line, since no row of numbers follows");
            return true;
        }
        if (!read_row(reader))
            return false;
        if (reader->marks.must_restart)
            forget_rows(reader);
        else
            has_row = cells_next_row(&reader->cells);
    }
    return true;
}

static bool read_body(Reader *reader) {
    Table *table = reader->table;
    Matrix *matrix = &table->matrix;
    const Cells *cells = &reader->cells;
    double lines = 0, most = (double)(cells->end - cells->next + 1) / (2.0 * matrix->cols) + 1;
    Span line;
    for (Lines rest = {cells->next, cells->end, 0}; lines_next(&rest, &line);)
        lines++;
    reader->row_capacity = (int)smaller(smaller(lines, most), MAX_DIMENSION);
    if (!machine_can_hold(8.0 * reader->row_capacity * matrix->cols, "the table", reader->error))
        return error_locate(reader->error, reader->table->file, reader->cells.line);
    matrix->dense =
        NEW_UNSET(&table->pool, double, dense_at(0, matrix->cols, reader->row_capacity));
    reader->marks.points = NEW(&reader->pool, int, matrix->cols);
    if (!matrix->dense || !reader->marks.points)
        return NO_MEMORY();
    if (!read_rows(reader))
        return false;
    for (int j = 1; j < matrix->cols && matrix->rows < reader->row_capacity; j++)
        memmove(matrix->dense + dense_at(0, j, matrix->rows),
                matrix->dense + dense_at(0, j, reader->row_capacity),
                (size_t)matrix->rows * sizeof(double));
    return true;
}

static const char *separation(char delimiter) {
    switch (delimiter) {
    case ',':
        return "comma-separated";
    case ';':
        return "semicolon-separated";
    case '\t':
        return "tab-separated";
    case ' ':
        return "blank-separated";
    default:
        return "delimited";
    }
}

static bool describe(Reader *reader, const Text *text) {
    Table *table = reader->table;
    const Layout *layout = &reader->layout;
    Dialect dialect = reader->marks.dialect;
    if (!dialect.is_sheet)
        table_note(table, "%s", layout->width == 1 ? "one column" : separation(dialect.delimiter));
    if (!marks_settle(&reader->marks, table, reader->warnings, reader->error))
        return false;
    if (text->encoding)
        table_note(table, "%s", text->encoding);
    long lines = layout->title_lines + reader->cells.comments + dialect.skip;
    if (lines > 0)
        table_note(table, "%ld title or comment line%s skipped", lines, lines == 1 ? "" : "s");
    if (layout->has_units)
        table_note(table, "a row of units skipped");
    if (layout->units_label.length > 0 &&
        !(table->units_label = pool_string(&table->pool, layout->units_label.text,
                                           (size_t)layout->units_label.length)))
        return NO_MEMORY();
    if (layout->side_notes > 0)
        warn_at(reader->warnings, table->file, 0,
                "what stands beside the table, from column %d on, is left out",
                layout->side_notes + 1);
    if (reader->has_loose_remarks)
        warn_at(reader->warnings, table->file, 0, "text in a column without a heading is left out");
    if (layout->has_labels && reader->cells.commented_row)
        warn_at(reader->warnings, table->file, reader->cells.commented_row,
                "this line is skipped as a comment; if it is a row, put its label in quotes");
    return true;
}

static bool drop_repeated_axis(Reader *reader) {
    Names all = {0}, names = {0};
    bool done =
        !reader->layout.above.in_row || read_names(reader, reader->layout.above, false, &all);
    for (int k = 0; done && k < all.count; k++)
        if (reader->column[k].role == ROLE_NUMBERS)
            done = names_append(&names, names_span(&all, k)) || NO_MEMORY();
    reader->table->labels = reader->options->labels;
    done = done && table_drop_repeated_axis(reader->table, &names, reader->layout.is_one_scan,
                                            reader->error);
    names_free(&all);
    names_free(&names);
    return done;
}

static bool read_laid_out(Reader *reader, const Text *text) {
    reader->cells = reader->layout.body;
    reader->table->first_line = reader->cells.line;
    if (reader->layout.width > MAX_DIMENSION)
        return BAD("more columns than the limit of %d", MAX_DIMENSION);
    if (!(reader->column = NEW_UNSET(&reader->pool, Column, reader->layout.width)))
        return NO_MEMORY();
    const Layout *layout = &reader->layout;
    return read_names(reader, layout->header, layout->header_is_short, &reader->headings) &&
           assign_roles(reader) && read_body(reader) && describe(reader, text) &&
           drop_repeated_axis(reader);
}

/* Leaves the table and the warnings as they were if it fails. */
static bool try_reading(Table *table, const Text *text, Dialect dialect,
                        const TableOptions *options, Warnings *warnings, Error *error) {
    Table trial = *table;
    Warnings said = *warnings;
    Reader reader = {
        .table = &trial, options, &said, error, .marks = marks_start(dialect, options)};
    bool done = detect_layout(&reader.layout, text, dialect, options, &reader.pool, &said, error) &&
                read_laid_out(&reader, text);
    if (done) {
        *table = trial;
        *warnings = said;
    } else {
        table_free(&trial);
    }
    names_free(&reader.headings);
    pool_free(&reader.pool);
    return done;
}

/* Whether the last line of a preamble is as wide as the next and has a missing value. It is then
 * the first row of the table, and must not be passed over. */
static bool ends_in_missing_values(const Text *text, Dialect dialect) {
    Row row[2];
    Cells cells = cells_start(text, dialect.delimiter, dialect.skip - 1);
    for (int k = 0; k < 2; k++) {
        if (!cells_next_row(&cells))
            return false;
        row[k] = row_profile(&cells, 0, INT_MAX, NULL);
    }
    return row[0].cells == row[1].cells && row_has_numbers(&row[1]) && row[1].texts == 0 &&
           (row[0].missing > 0 || row[0].first_kind == CELL_MISSING);
}

/* A preamble that is long, or holds numbers, misleads the detection from the first rows. So after a
 * failure, the table is read again from where the preamble seems to end. */
bool table_read_plain(Table *table, const Text *text, Dialect dialect, const TableOptions *options,
                      Warnings *warnings, Error *error) {
    if (try_reading(table, text, dialect, options, warnings, error))
        return true;
    TableOptions later = *options;
    double skipped_numbers;
    later.skip = options->skip ? 0 : find_end_of_preamble(text, options, &skipped_numbers);
    if (later.skip == 0 || error->kind == ERROR_MEMORY)
        return false;
    Dialect own = detect_dialect(text, &later);
    own.is_sheet = dialect.is_sheet;
    own.others_have_decimal_commas = dialect.others_have_decimal_commas;
    Error second;
    if (ends_in_missing_values(text, own))
        return false;
    if (!own.is_ambiguous && try_reading(table, text, own, &later, warnings, &second)) {
        if (skipped_numbers > (double)table->matrix.rows * (table->matrix.cols + 1)) {
            char cause[sizeof error->text];
            memcpy(cause, error->text, sizeof cause);
            error_format(error, error->kind,
                         "%.400s; or if the table begins at line %d, below most of the file's "
                         "numbers, pass --skip %d",
                         cause, later.skip + 1, later.skip);
            return false;
        }
        if (skipped_numbers > 0)
            warn_at(
                warnings, table->file, later.skip + 1,
                "the table is taken to begin here, and the rows of numbers above are passed over");
        return true;
    }
    if (!own.is_ambiguous && (later.skip >= SAMPLE_ROWS || second.kind == ERROR_MEMORY))
        *error = second;
    return false;
}
