#include "io/tables/table_files.h"

#include "base/machine.h"
#include "io/tables/matrix_market.h"
#include "io/tables/table_body.h"
#include "io/tables/xlsx.h"
#include "linalg/dense.h"

/* A file, and if it is a workbook the text of its sheet. */
typedef struct {
    const Text *text;
    Text sheet;
    TableOptions options;
    Dialect dialect;
} Source;

static bool is_matrix_market(const Text *text) {
    return strncasecmp(text->bytes + strspn(text->bytes, "%"), "MatrixMarket", 12) == 0;
}

static bool open_source(Source *source, Table *table, Warnings *warnings, Error *error) {
    TableOptions *options = &source->options;
    bool is_workbook = source->text->form == FILE_ZIP;
    if (is_workbook) {
        char name[SHEET_NAME_SIZE];
        if (!xlsx_read(source->text, options->sheet, &source->sheet, name, warnings, error))
            return false;
        table_note(table, "sheet '%s'", name);
        source->text = &source->sheet;
        options->delimiter = '\t';
    }
    bool is_plain = source->text->form == FILE_TEXT && !is_matrix_market(source->text);
    source->dialect = is_plain ? detect_dialect(source->text, options) : (Dialect){' ', '.'};
    source->dialect.is_sheet = is_workbook;
    return true;
}

/* Decides whether "1,5" is two cells or one number. Files that belong together are saved alike, so
 * the other files' marks decide. */
static bool settle_comma(Source *source, int count, const Source *all, Error *error) {
    bool decimal = false, separator = false;
    for (const Source *other = all; other < all + count; other++) {
        const Dialect *its = &other->dialect;
        if (its->is_ambiguous)
            continue;
        decimal |=
            its->decimal == ',' || (its->delimiter == ';' && its->decimal == 0 && its->has_columns);
        separator |= its->decimal == '.' || (its->delimiter == ',' && its->decimal != ',');
    }
    /* If no file shows either convention, commas separate cells in the first file, which is a
     * matrix and more likely has two columns than one; and in the others too, if the first is
     * ambiguous. */
    bool others_are_integers =
        !decimal && !separator && (source == all || all->dialect.is_ambiguous);
    if (decimal == separator && !others_are_integers) {
        Cells cells = cells_start(source->text, ',', source->dialect.skip);
        cells_next_row(&cells);
        return FAIL_AT(error, source->text->name, cells.line,
                       "the commas could separate two columns or mark decimals; pass --delimiter "
                       "comma or --decimal comma");
    }
    if (decimal)
        source->dialect.delimiter = ';';
    return true;
}

static bool take_axis(Table *table, const char *axis) {
    for (int k = 0; k < table->text_columns; k++) {
        TextColumn *column = &table->text_column[k];
        const char *heading = names_get(&table->left_out, column->heading);
        if (heading_is_listed(axis, span_of(heading)) &&
            column->cells.count == table->matrix.rows) {
            table->labels = DECLARED_YES;
            return table_set_labels(table, &column->cells, heading);
        }
    }
    for (int j = 0; j < table->col_names.count && table->matrix.cols > 1; j++) {
        if (!heading_is_listed(axis, names_span(&table->col_names, j)))
            continue;
        Names cells = {0};
        bool done = table_spell_column(table, j, &cells) &&
                    table_set_labels(table, &cells, names_get(&table->col_names, j)) &&
                    table_remove_column(table, j);
        names_free(&cells);
        table->labels = DECLARED_YES;
        return done;
    }
    if (table->corner && heading_is_listed(axis, span_of(table->corner)))
        table->labels = DECLARED_YES;
    return true;
}

static bool read_array(Table *table, const Text *text, const TableOptions *options, Error *error) {
    NpyArray array;
    if (!npy_open(&array, text, options->gaps, error))
        return false;
    if (array.rank > 2 && (!options->may_be_image || options->transpose == DECLARED_YES))
        return FAIL_AT(error, table->file, 0,
                       "the NumPy array has %d dimensions, and only the B of nnls may be an image, "
                       "with its bands last and without --transpose",
                       array.rank);
    int m = array.length, n = array.rank > 2 ? 1 : array.vectors;
    if (!machine_can_hold(8.0 * m * n, "the array", error))
        return error_locate(error, table->file, 0);
    table->matrix = (Matrix){m, n, NEW_UNSET(&table->pool, double, dense_at(0, n, m))};
    if (!table->matrix.dense)
        return out_of_memory_at(error, table->file, 0);
    table_note(table, "NumPy array");
    if (array.rank > 2) {
        table->image = array;
        table_note(table, "an image of %d pixels", array.vectors);
    }
    return npy_read_vectors(&array, 0, n, table->matrix.dense, error);
}

static bool read_source(Source *source, int count, const Source *all, Table *table,
                        Warnings *warnings, Error *error) {
    const Text *text = source->text;
    if (source->dialect.is_ambiguous && !settle_comma(source, count, all, error))
        return false;
    for (int k = 0; k < count; k++)
        source->dialect.others_have_decimal_commas |=
            &all[k] != source && all[k].dialect.decimal == ',';
    bool done;
    if (text->form == FILE_NPY)
        done = read_array(table, text, &source->options, error);
    else if (is_matrix_market(text))
        done = matrix_market_read(table, text, warnings, error);
    else
        done = table_read_plain(table, text, source->dialect, &source->options, warnings, error);
    if (!done)
        return false;
    table->labels = is_matrix_market(text) ? DECLARED_NO : source->options.labels;
    table->transpose = source->options.transpose;
    if (table->transpose == DECLARED_YES)
        table_note(table, "transposed");
    return ((table->transpose != DECLARED_YES || table_transpose(table)) &&
            take_axis(table, source->options.axis)) ||
           out_of_memory_at(error, table->file, 0);
}

bool tables_read(int count, Table *tables, const Text *files, const TableOptions *options,
                 Warnings *warnings, Error *error) {
    Source source[MAX_TABLE_FILES];
    bool done = true;
    for (int k = 0; k < count; k++) {
        tables[k] = (Table){.file = files[k].name};
        source[k] = (Source){&files[k], .options = options[k]};
        done = done && open_source(&source[k], &tables[k], warnings, error);
    }
    for (int k = 0; k < count; k++) {
        done = done && read_source(&source[k], count, source, &tables[k], warnings, error);
        text_free(&source[k].sheet);
    }
    return done;
}

bool tables_load(int count, Table *tables, const char *const *paths, const TableOptions *options,
                 Warnings *warnings, Error *error) {
    Text files[MAX_TABLE_FILES] = {0};
    bool done = true;
    for (int k = 0; k < count; k++) {
        tables[k] = (Table){0};
        done = done && text_load(&files[k], paths[k], TABLE_FORMS, warnings, error);
    }
    done = done && tables_read(count, tables, files, options, warnings, error);
    for (int k = 0; k < count; k++) {
        if (tables[k].image.rank > 0) /* it goes on reading from the file's bytes */
            pool_absorb(&tables[k].pool, &files[k].pool);
        text_free(&files[k]);
    }
    return done;
}

/* How much of the front of a list one of these headings takes up; 0 if none does. */
static int listed_length(const char *list, const Names *headings) {
    int longest = 0;
    for (int k = 0; k < headings->count; k++) {
        Span heading = names_span(headings, k);
        if (strncasecmp(list, heading.text, (size_t)heading.length) == 0 &&
            (list[heading.length] == ',' || list[heading.length] == '\0'))
            longest = larger_int(longest, heading.length);
    }
    return longest;
}

static bool all_are_headings(const char *list, const char *option, int count, const Table *tables,
                             Error *error) {
    while (list && *(list += strspn(list, ", "))) {
        int length = 0, word = (int)strcspn(list, ",");
        for (const Table *table = tables; table < tables + count; table++) {
            length = larger_int(length, larger_int(listed_length(list, &table->col_names),
                                                   listed_length(list, &table->left_out)));
            if (table->is_transposed)
                length = larger_int(length, listed_length(list, &table->row_names));
            if (table->corner && span_is((Span){list, word}, table->corner))
                length = larger_int(length, word);
        }
        if (length == 0)
            return FAIL_USAGE(error, "--%s names '%.*s', and no table has such a column", option,
                              smaller_int(word, 80), list);
        list += length;
    }
    return true;
}

static bool choose_columns(Table *table, const TableOptions *options, Error *error) {
    const Names *names = &table->col_names;
    bool has_chosen = false;
    for (int j = 0; j < names->count; j++)
        has_chosen |= heading_is_listed(options->columns, names_span(names, j));
    for (int j = names->count - 1; j >= 0; j--) {
        if (!heading_is_listed(options->drop, names_span(names, j)) &&
            (!has_chosen || heading_is_listed(options->columns, names_span(names, j))))
            continue;
        if (table->matrix.cols == 1)
            return FAIL_USAGE(error, "--drop leaves %s without a column of numbers", table->file);
        if (!table_remove_column(table, j))
            return out_of_memory(error);
    }
    return true;
}

bool tables_choose_rows(int count, Table *tables, const char *columns, Error *error) {
    const Table *turned = tables->is_transposed ? tables : tables + 1;
    if (!columns || !turned->is_transposed)
        return true;
    Pool pool = {0};
    int rows = turned->row_names.count, kept = 0, *order = NEW_UNSET(&pool, int, rows);
    for (int i = 0; order && i < rows; i++)
        if (heading_is_listed(columns, names_span(&turned->row_names, i)))
            order[kept++] = i;
    bool done = order != NULL;
    for (int k = 0; done && kept > 0 && kept < rows && k < count; k++)
        done = tables[k].matrix.rows != rows || table_select_rows(&tables[k], order, kept);
    pool_free(&pool);
    return done || out_of_memory(error);
}

bool tables_drop_gaps(int count, Table *tables, Warnings *warnings, Error *error) {
    const Matrix *a = &tables->matrix;
    Pool pool = {0};
    int rows = a->rows, kept = 0, first = -1, *order = NEW(&pool, int, rows);
    if (!order)
        return out_of_memory(error);
    for (int j = 0; a->dense && j < a->cols; j++)
        for (int i = 0; i < rows; i++)
            order[i] |= isnan(a->dense[dense_at(i, j, rows)]) != 0;
    for (int i = 0; i < rows; i++) {
        if (!order[i])
            order[kept++] = i;
        else if (first < 0)
            first = i;
    }
    bool done = true;
    if (kept == 0)
        done =
            FAIL_AT(error, tables->file, tables->first_line,
                    "every row has a missing value; leave the incomplete columns out with --drop");
    else if (kept < rows && tables[1].image.rank > 0)
        done = FAIL_AT(error, tables->file, tables->first_line,
                       "row %d has a missing value, and no band of an image can be left out; fill "
                       "it in, and give it a weight of 0",
                       first + 1);
    else if (kept < rows && tables->row_names.count)
        warn_at(warnings, tables->file, 0,
                "%d of its %d rows have a missing value and are left out; the first is '%.80s'",
                rows - kept, rows, names_get(&tables->row_names, first));
    else if (kept < rows)
        warn_at(warnings, tables->file, 0,
                "%d of its %d rows have a missing value and are left out; the first is row %d",
                rows - kept, rows, first + 1);
    for (int k = 0; done && kept < rows && k < count; k++)
        done = table_select_rows(&tables[k], order, kept) || out_of_memory(error);
    pool_free(&pool);
    return done;
}

bool tables_choose_columns(int count, Table *tables, const TableOptions *options,
                           Warnings *warnings, Error *error) {
    if (!all_are_headings(options->axis, "axis", count, tables, error) ||
        !all_are_headings(options->columns, "columns", count, tables, error) ||
        !all_are_headings(options->drop, "drop", count, tables, error))
        return false;
    for (Table *table = tables; table < tables + count; table++) {
        for (int k = 0; k < table->remarks; k++)
            if (!table->corner || strcmp(table->corner, names_get(&table->left_out, k)) != 0)
                warn_at(warnings, table->file, 0, "column '%.80s' has no numbers, and is left out",
                        names_get(&table->left_out, k));
        if (!choose_columns(table, options, error))
            return false;
    }
    return true;
}
