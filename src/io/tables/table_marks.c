#include "io/tables/table_marks.h"

#include "linalg/dense.h"
#include "linalg/vector.h"

Marks marks_start(Dialect dialect, const TableOptions *options) {
    char implied = 0;
    if (options->thousands == '.')
        implied = ',';
    else if (options->thousands == ',')
        implied = '.';
    return (Marks){dialect, .decimal = options->decimal ? options->decimal : implied,
                   .is_declared = options->decimal || implied,
                   .allows_groups = options->thousands != NO_MARK};
}

/* Whether the mark could be one between thousands. In a comma-separated file or a sheet, an
 * unquoted number's mark is always decimal. */
static bool is_open_to_doubt(const Marks *marks, Cell cell, const Spelling *spelling) {
    return spelling->is_doubtful && marks->allows_groups &&
           (cell.quoted || !(marks->dialect.delimiter == ',' || marks->dialect.is_sheet));
}

static void note_doubt(Marks *marks, Cell cell, long line, int j, char mark) {
    if (!marks->doubt[mark == ','].line) {
        marks->doubt[mark == ','].line = line;
        marks->doubt[mark == ','].text = cell.text;
    }
    marks->points[j] += mark == '.';
    marks->has_final_zero |= mark == '.' && cell.text.text[cell.text.length - 1] == '0';
}

bool marks_read(Marks *marks, Cell cell, long line, int j, Spelling *spelling) {
    char mark = spelling->mark;
    marks->has_percents |= spelling->is_percent;
    marks->has_groups |= spelling->is_grouped;
    if (spelling->is_grouped && !marks->allows_groups)
        return false;
    if (!mark || mark == marks->decimal)
        return true;
    if (is_open_to_doubt(marks, cell, spelling) && !marks->decimal) {
        note_doubt(marks, cell, line, j, mark);
        return true;
    }
    if (is_open_to_doubt(marks, cell, spelling)) {
        spelling->value = cell_value_as_thousands(cell.text);
        if (!marks->assumed.line) {
            marks->assumed.line = line;
            marks->assumed.text = cell.text;
        }
        return true;
    }
    if (marks->decimal)
        return false;
    marks->decimal = mark;
    marks->must_restart = marks->doubt[mark != ','].line != 0;
    return true;
}

/* Whether some column suggests that its points mark thousands. With three decimals throughout,
 * every number has a point. With points between thousands, the numbers below 1000 have none, and no
 * number without a point is larger. */
static bool has_mixed_column(const Marks *marks, const Matrix *matrix) {
    bool is_mixed = false;
    for (int j = 0; j < matrix->cols; j++) {
        const double *column = matrix->dense + dense_at(0, j, matrix->rows);
        int nonzeros = 0;
        for (int i = 0; marks->points[j] > 0 && i < matrix->rows; i++)
            nonzeros += column[i] != 0;
        if (marks->points[j] > 0 && vector_largest(matrix->rows, column) >= 1000)
            return false;
        is_mixed |= nonzeros > marks->points[j];
    }
    return is_mixed;
}

static bool settle_points(const Marks *marks, const Table *table, Warnings *warnings,
                          Error *error) {
    bool has_semicolons = marks->dialect.delimiter == ';' && marks->dialect.has_columns;
    if (marks->doubt[1].line || marks->dialect.others_have_decimal_commas ||
        ((has_semicolons || marks->has_final_zero) && has_mixed_column(marks, &table->matrix)))
        return FAIL_AT(
            error, table->file, marks->doubt[0].line,
            "the point in '%.*s' could mark decimals or thousands; pass --thousands point "
            "or --decimal point",
            QUOTED(marks->doubt[0].text));
    if (has_semicolons)
        warn_at(warnings, table->file, marks->doubt[0].line,
                "the point in '%.*s' is read as a decimal one; pass --thousands point if it marks "
                "thousands",
                QUOTED(marks->doubt[0].text));
    return true;
}

bool marks_settle(Marks *marks, Table *table, Warnings *warnings, Error *error) {
    if (!marks->decimal && marks->doubt[0].line && !settle_points(marks, table, warnings, error))
        return false;
    if (!marks->decimal && marks->doubt[1].line) {
        if (marks->dialect.delimiter != ';')
            return FAIL_AT(error, table->file, marks->doubt[1].line,
                           "a comma here could mark decimals or thousands; pass --decimal comma or "
                           "--thousands comma");
        marks->decimal = ',';
    }
    if (marks->assumed.line && !marks->has_groups && !marks->is_declared)
        warn_at(
            warnings, table->file, marks->assumed.line,
            "'%.*s' is read with a mark between thousands, since other numbers have a decimal %s",
            QUOTED(marks->assumed.text), marks->decimal == ',' ? "comma" : "point");
    if (marks->decimal == ',')
        table_note(table, "decimal commas");
    if (marks->assumed.line || marks->has_groups)
        table_note(table, "marks between thousands");
    if (marks->has_percents)
        table_note(table, "percentages as fractions");
    return true;
}
