/* The Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935). */
#include "io/tables/matrix_market.h"

#include "base/limits.h"
#include "base/machine.h"
#include "io/text/number.h"
#include "linalg/dense.h"
#include <stdio.h>

typedef struct {
    Table *table;
    Error *error;
    Lines lines;
    Span word[6];
    int words;
    bool coordinate, pattern;
    int mirror; /* the sign of entry (j, i) beside (i, j), or 0 for a general matrix */
    double entries;
} Reader;

#define BAD(...) FAIL_AT(reader->error, reader->table->file, reader->lines.number, __VA_ARGS__)
#define NO_MEMORY() out_of_memory_at(reader->error, reader->table->file, reader->lines.number)

static bool next_data_line(Reader *reader) {
    for (Span line; lines_next(&reader->lines, &line);) {
        reader->words = text_words(line, reader->word, COUNT_OF(reader->word));
        if (reader->words > 0 && reader->word[0].text[0] != '%')
            return true;
    }
    return false;
}

static bool read_banner(Reader *reader) {
    Span line = {0}, *word = reader->word;
    lines_next(&reader->lines, &line);
    if (text_words(line, word, COUNT_OF(reader->word)) != 5 || !span_is(word[1], "matrix"))
        return BAD("expected '%%%%MatrixMarket matrix FORMAT FIELD SYMMETRY'");
    reader->coordinate = span_is(word[2], "coordinate");
    reader->pattern = span_is(word[3], "pattern");
    if (span_is(word[4], "symmetric") || span_is(word[4], "hermitian"))
        reader->mirror = 1;
    else if (span_is(word[4], "skew-symmetric"))
        reader->mirror = -1;
    else
        reader->mirror = 0;
    if (!reader->coordinate && !span_is(word[2], "array"))
        return BAD("the format is array or coordinate, not '%.*s'", QUOTED(word[2]));
    if (!span_is(word[3], "real") && !span_is(word[3], "double") && !span_is(word[3], "integer") &&
        !(reader->pattern && reader->coordinate))
        return BAD("'%.*s' entries are not supported here; only real, integer and, by coordinates, "
                   "pattern",
                   QUOTED(word[3]));
    if (!reader->mirror && !span_is(word[4], "general"))
        return BAD("the symmetry is general, symmetric or skew-symmetric, not '%.*s'",
                   QUOTED(word[4]));
    snprintf(reader->table->form, sizeof reader->table->form, "Matrix Market %s%s",
             reader->coordinate ? "coordinate" : "array", reader->mirror ? ", one triangle" : "");
    return true;
}

static bool read_count(Reader *reader, int k, double least, double most, const char *what,
                       double *count) {
    if (!number_parse(reader->word[k], count) || *count != floor(*count))
        return BAD("%s must be a whole number, not '%.*s'", what, QUOTED(reader->word[k]));
    return (*count >= least && *count <= most) ||
           BAD("%s is %.*s, outside the limits of %.0f to %.0f", what, QUOTED(reader->word[k]),
               least, most);
}

/* Nothing is allocated until the file has proved long enough for the sizes in its header. */
static bool read_sizes(Reader *reader) {
    double rows, cols;
    if (!next_data_line(reader) || reader->words != 2 + reader->coordinate)
        return BAD("expected the numbers of rows%s",
                   reader->coordinate ? ", columns and entries" : " and columns");
    if (!read_count(reader, 0, 1, MAX_DIMENSION, "the number of rows", &rows) ||
        !read_count(reader, 1, 1, MAX_DIMENSION, "the number of columns", &cols))
        return false;
    if (reader->mirror && rows != cols)
        return BAD("a symmetric matrix must be square");
    reader->entries = reader->mirror ? rows * (rows + reader->mirror) / 2 : rows * cols;
    if (reader->coordinate &&
        !read_count(reader, 2, 0, MAX_NONZEROS, "the number of entries", &reader->entries))
        return false;
    if (2 * reader->entries > (double)(reader->lines.end - reader->lines.next) + 1)
        return BAD("the file is too short for %.0f entries, so it may have been cut",
                   reader->entries);
    if (!machine_can_hold(reader->coordinate ? 100 * (rows + cols) + 28 * reader->entries
                                             : 8 * rows * cols,
                          "a matrix of this size", reader->error))
        return error_locate(reader->error, reader->table->file, reader->lines.number);
    reader->table->matrix = (Matrix){(int)rows, (int)cols};
    reader->table->first_line = reader->lines.number;
    return true;
}

static bool read_entry(Reader *reader, double done, double *value) {
    int words = reader->coordinate ? 3 - reader->pattern : 1;
    if (!next_data_line(reader))
        return BAD("the file ends after %.0f of its %.0f entries", done, reader->entries);
    if (reader->words != words)
        return BAD("an entry has %d field%s, and this has %d", words, words == 1 ? "" : "s",
                   reader->words);
    *value = 1;
    return reader->pattern || (number_parse(reader->word[words - 1], value) && isfinite(*value)) ||
           BAD("'%.*s' is not a finite number", QUOTED(reader->word[words - 1]));
}

static bool read_array(Reader *reader) {
    Matrix *matrix = &reader->table->matrix;
    int m = matrix->rows;
    double done = 0;
    if (!(matrix->dense = NEW(&reader->table->pool, double, dense_at(0, matrix->cols, m))))
        return NO_MEMORY();
    for (int j = 0; j < matrix->cols; j++)
        for (int i = reader->mirror ? j + (reader->mirror < 0) : 0; i < m; i++) {
            if (!read_entry(reader, done++, &matrix->dense[dense_at(i, j, m)]))
                return false;
            if (reader->mirror)
                matrix->dense[dense_at(j, i, m)] =
                    reader->mirror * matrix->dense[dense_at(i, j, m)];
        }
    return true;
}

static bool read_coordinates(Reader *reader, Triplets *list, Warnings *warnings) {
    Table *table = reader->table;
    Matrix *matrix = &table->matrix;
    bool seen[2] = {false, false}; /* entries below the diagonal, and above */
    for (long k = 0; k < (long)reader->entries; k++) {
        double i, j, value;
        if (!read_entry(reader, (double)k, &value) ||
            !read_count(reader, 0, 1, matrix->rows, "the row", &i) ||
            !read_count(reader, 1, 1, matrix->cols, "the column", &j))
            return false;
        bool mirrored = reader->mirror && i != j;
        seen[i < j] |= mirrored;
        if (seen[0] && seen[1])
            return BAD("a symmetric matrix lists one triangle, and this one has entries in both");
        if (!triplets_add(list, (int)i - 1, (int)j - 1, value) ||
            (mirrored && !triplets_add(list, (int)j - 1, (int)i - 1, reader->mirror * value)))
            return NO_MEMORY();
    }
    Repeats repeats;
    if (!sparse_from_triplets(&matrix->sparse, matrix->rows, matrix->cols, list, &repeats,
                              &table->pool))
        return NO_MEMORY();
    if (!sparse_is_finite(&matrix->sparse))
        return BAD("repeated entries add up to more than a double can hold");
    if (repeats.count > 0)
        warn_at(
            warnings, table->file, 0,
            "%ld entries repeat an earlier one and are added to it, the first at row %d, column %d",
            repeats.count, repeats.example.row + 1, repeats.example.col + 1);
    /* The methods choose their kernels by the storage, so a matrix with many entries is made dense
     * even if the file gave coordinates. */
    if (4.0 * (double)sparse_count(&matrix->sparse) > (double)matrix->rows * matrix->cols)
        matrix->dense = (double *)matrix_as_dense(matrix, &table->pool);
    return !table->pool.failed || NO_MEMORY();
}

bool matrix_market_read(Table *table, const Text *text, Warnings *warnings, Error *error) {
    Reader state = {table, error, text_lines(text)}, *reader = &state;
    Triplets list = {0};
    bool done =
        read_banner(reader) && read_sizes(reader) &&
        (reader->coordinate ? read_coordinates(reader, &list, warnings) : read_array(reader));
    pool_free(&list.pool);
    return done &&
           (!next_data_line(reader) ||
            BAD("there are more than the %.0f entries that the header announces", reader->entries));
}

void matrix_market_write(Sink *sink, const Matrix *matrix) {
    const Sparse *sparse = &matrix->sparse;
    sink_format(sink, "%%%%MatrixMarket matrix %s real general\n%d %d",
                matrix->dense ? "array" : "coordinate", matrix->rows, matrix->cols);
    if (!matrix->dense)
        sink_format(sink, " %lld", (long long)sparse_count(sparse));
    sink_char(sink, '\n');
    for (int j = 0; j < matrix->cols; j++) {
        int length;
        const double *values = matrix_column_values(matrix, j, &length);
        for (int p = 0; p < length; p++) {
            if (!matrix->dense)
                sink_format(sink, "%d %d ", sparse->index[sparse->start[j] + p] + 1, j + 1);
            sink_number(sink, values[p]);
            sink_char(sink, '\n');
        }
    }
}
