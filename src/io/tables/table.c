#include "io/tables/table.h"

#include "io/text/number.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include <errno.h>
#include <stdio.h>

static void free_text_columns(Table *table) {
    for (; table->text_columns > 0; table->text_columns--)
        names_free(&table->text_column[table->text_columns - 1].cells);
}

void table_free(Table *table) {
    names_free(&table->row_names);
    names_free(&table->col_names);
    names_free(&table->left_out);
    free_text_columns(table);
    pool_free(&table->pool);
}

void table_note(Table *table, const char *format, ...) {
    char note[sizeof table->form];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    size_t used = strlen(table->form);
    if (used + strlen(note) + 2 < sizeof table->form)
        strcat(strcat(table->form, used > 0 ? ", " : ""), note); // NOLINT: the room was measured
}

void table_describe(const Table *table, char *text, size_t size) {
    snprintf(text, size, "%s: %d x %d, %s, %s, %s", table->file, table->matrix.rows,
             table->image.rank ? table->image.vectors : table->matrix.cols, table->form,
             table->col_names.count ? "named columns" : "no header",
             table->row_names.count ? "labelled rows" : "no labels");
}

bool table_transpose(Table *table) {
    Matrix old = table->matrix, *matrix = &table->matrix;
    *matrix = (Matrix){old.cols, old.rows};
    if (old.dense &&
        (matrix->dense = NEW_UNSET(&table->pool, double, dense_at(0, old.cols, old.rows))))
        dense_transpose(old.rows, old.cols, old.dense, old.rows, matrix->dense, old.cols);
    if (!old.dense)
        sparse_transpose(&matrix->sparse, &old.sparse, &table->pool);
    pool_release(&table->pool, old.dense);
    Names labels = table->row_names;
    table->row_names = table->col_names;
    table->col_names = labels;
    table->is_transposed = !table->is_transposed;
    table->corner = NULL;
    table->labels = UNDECLARED;
    free_text_columns(table);
    return !table->pool.failed;
}

/* Keeps the names that `order` lists; or if it is NULL, the first `count` other than `skipped`. */
static bool select_names(Names *names, const int *order, int count, int skipped) {
    Names selected = {0};
    bool done = true;
    for (int k = 0; done && names->count > 0 && k < count; k++)
        done = names_append(&selected, names_span(names, order ? order[k] : k + (k >= skipped)));
    names_free(names);
    *names = selected;
    return done;
}

bool table_select_rows(Table *table, const int *order, int count) {
    Matrix *matrix = &table->matrix;
    double *column = NEW_UNSET(&table->pool, double, count);
    if (!column || !(matrix->dense = (double *)matrix_as_dense(matrix, &table->pool)))
        return false;
    for (int j = 0; j < matrix->cols; j++) {
        for (int k = 0; k < count; k++)
            column[k] = matrix->dense[dense_at(order ? order[k] : k, j, matrix->rows)];
        vector_copy(count, column, matrix->dense + dense_at(0, j, count));
    }
    matrix->rows = count;
    free_text_columns(table);
    return select_names(&table->row_names, order, count, count);
}

bool table_remove_column(Table *table, int j) {
    Matrix *matrix = &table->matrix;
    double *gap = matrix->dense + dense_at(0, j, matrix->rows);
    matrix->cols--;
    memmove(gap, gap + matrix->rows, dense_at(0, matrix->cols - j, matrix->rows) * sizeof *gap);
    return table->col_names.count == 0 ||
           (names_append(&table->left_out, names_span(&table->col_names, j)) &&
            select_names(&table->col_names, NULL, matrix->cols, j));
}

bool table_spell_column(const Table *table, int j, Names *cells) {
    const Matrix *matrix = &table->matrix;
    for (int i = 0; i < matrix->rows; i++) {
        char text[NUMBER_SIZE];
        if (!names_append(
                cells,
                (Span){text, number_format(matrix->dense[dense_at(i, j, matrix->rows)], text)}))
            return false;
    }
    return true;
}

bool table_set_labels(Table *table, Names *cells, const char *heading) {
    table->corner = heading ? pool_string(&table->pool, heading, strlen(heading)) : NULL;
    names_free(&table->row_names);
    table->row_names = *cells;
    *cells = (Names){0};
    return !table->pool.failed;
}

/* A heading may itself hold commas. */
bool heading_is_listed(const char *list, Span heading) {
    for (const char *p = list; p && heading.length > 0;
         p = strchr(p, ',') ? strchr(p, ',') + 1 : NULL) {
        p += strspn(p, " ");
        if (strncasecmp(p, heading.text, (size_t)heading.length) == 0 &&
            (p[heading.length] == ',' || p[heading.length] == '\0'))
            return true;
    }
    return false;
}

void table_write(Sink *sink, const Matrix *matrix, char delimiter) {
    Pool pool = {0};
    const double *dense = matrix_as_dense(matrix, &pool);
    if (!dense)
        sink->failure = ENOMEM;
    for (int i = 0; dense && i < matrix->rows; i++)
        for (int j = 0; j < matrix->cols; j++) {
            sink_number(sink, dense[dense_at(i, j, matrix->rows)]);
            sink_char(sink, (char)(j + 1 < matrix->cols ? delimiter : '\n'));
        }
    pool_free(&pool);
}
