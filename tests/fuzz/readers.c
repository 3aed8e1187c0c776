#include "readers.h"

#include "../workbook.h"
#include "io/models/model_file.h"
#include "io/solutions/solution_file.h"
#include "io/tables/matrix_market.h"
#include "io/tables/table_align.h"
#include "io/tables/table_files.h"
#include "linalg/vector.h"
#include "model/edit.h"
#include <stdio.h>
#include <stdlib.h>

static void require(bool condition, const char *what) {
    if (condition)
        return;
    fprintf(stderr, "unsound: %s\n", what);
    abort();
}

typedef bool ModelReader(Model *model, const Text *text, Reading reading);

static bool read_model(Model *model, ModelReader *read, const void *bytes, size_t size,
                       bool keeps_decimals, Error *error) {
    Text text;
    Warnings warnings = {0};
    *model = (Model){0};
    bool done = text_from_bytes(&text, "input", bytes, size, MODEL_FORMS, &warnings, error) &&
                read(model, &text, (Reading){&warnings, error, .keeps_decimals = keeps_decimals});
    text_free(&text);
    return done;
}

/* Whatever is read must have no NaN, and must come back from both writers. */
static bool read_and_rewrite(ModelReader *read, const void *bytes, size_t size) {
    Model model, copy;
    Error error;
    if (read_model(&model, read, bytes, size, true, &error))
        for (size_t k = 0; k < model.decimals->notes; k++)
            require(model_value_at(&model, model.decimals->note[k].place) ==
                        model.decimals->note[k].number.value,
                    "a number lost its decimals");
    model_free(&model);
    bool done = read_model(&model, read, bytes, size, false, &error);
    for (int v = 0; done && v < model.cols + model.rows; v++)
        require(!isnan(model_lower(&model, v)) && !isnan(model_upper(&model, v)), "a bound is NaN");
    for (int format = 0;
         done && format < 2 && vector_largest(sparse_count(&model.h), model.h.value) < 1e300;
         format++) {
        Sink sink = sink_to_memory();
        (format ? lp_write : mps_write)(&sink, &model);
        require(read_model(&copy, model_read, sink.buffer, sink.used, false, &error), error.text);
        require(copy.rows == model.rows && copy.cols == model.cols &&
                    sparse_count(&copy.a) == sparse_count(&model.a),
                "a size changed");
        sink_discard(&sink);
        model_free(&copy);
    }
    model_free(&model);
    return done;
}

static bool read_mps(const void *bytes, size_t size) {
    return read_and_rewrite(mps_read, bytes, size);
}
static bool read_lp(const void *bytes, size_t size) {
    return read_and_rewrite(lp_read, bytes, size);
}

static void require_sound(const Table *table) {
    const Matrix *matrix = &table->matrix;
    require(matrix->rows > 0 && matrix->cols > 0, "a table is empty");
    require(table->row_names.count == 0 || table->row_names.count == matrix->rows,
            "labels do not match rows");
    require(table->col_names.count == 0 || table->col_names.count == matrix->cols,
            "names do not match columns");
    require(!matrix->dense || vector_is_finite(matrix->rows * matrix->cols, matrix->dense),
            "a value is not finite");
}

static bool read_any_model(const void *bytes, size_t size) {
    return read_and_rewrite(model_read, bytes, size);
}

/* A table in any form: compressed, a NumPy array or a zip archive. */
static bool read_any_table(const void *bytes, size_t size) {
    Text text;
    Table table = {0};
    Warnings warnings = {0};
    Error error;
    bool done = text_from_bytes(&text, "input", bytes, size, TABLE_FORMS, &warnings, &error) &&
                tables_read(1, &table, &text, &(TableOptions){0}, &warnings, &error);
    if (done)
        require_sound(&table);
    table_free(&table);
    text_free(&text);
    return done;
}

/* Form feeds separate the parts, which are put in a sound archive, so that its check sums do not
 * keep the fuzzer from the XML. */
static bool read_workbook(const void *bytes, size_t size) {
    Span part[WORKBOOK_PARTS], rest = {bytes, (int)size};
    for (int k = 0; k < WORKBOOK_PARTS; k++) {
        const char *split = memchr(rest.text, '\f', (size_t)rest.length),
                   *end = rest.text + rest.length;
        part[k] = span_between(rest.text, split ? split : end);
        rest = span_between(split ? split + 1 : end, end);
    }
    Sink archive = workbook_of(part);
    bool done = read_any_table(archive.buffer, archive.used);
    sink_discard(&archive);
    return done;
}

/* A form feed separates the two files. The size stands in for the user's options. */
static bool read_tables(const void *bytes, size_t size) {
    const char *split = memchr(bytes, '\f', size);
    size_t first = split ? (size_t)(split - (const char *)bytes) : size;
    Text texts[2] = {0};
    Table tables[2] = {0};
    TableOptions options[2] = {{(Declaration)(size % 7 < 3 ? size % 7 : 0),
                                (Declaration)(size % 11 < 3 ? size % 11 : 0),
                                (Declaration)(size % 17 < 3 ? size % 17 : 0),
                                .thousands = size % 19 ? 0 : '.', .axis = size % 23 ? NULL : "nm",
                                .drop = size % 29 ? NULL : "p", .decimal = size % 13 ? 0 : ','}};
    Warnings warnings = {0};
    Error error;
    bool done = text_from_bytes(&texts[0], "a", bytes, first, FILE_TEXT, &warnings, &error) &&
                text_from_bytes(&texts[1], "b", split ? split + 1 : bytes,
                                split ? size - first - 1 : size, FILE_TEXT, &warnings, &error) &&
                tables_read(2, tables, texts, options, &warnings, &error) &&
                tables_align(&tables[0], &tables[1], true, &warnings, &error);
    done = done && tables_choose_columns(2, tables, options, &warnings, &error);
    require(!done || tables[0].matrix.rows == tables[1].matrix.rows, "the rows do not correspond");
    for (int k = 0; k < 2; k++) {
        if (done)
            require_sound(&tables[k]);
        table_free(&tables[k]);
        text_free(&texts[k]);
    }
    return done;
}

static bool read_market(const void *bytes, size_t size) {
    Text text;
    Table table = {.file = "input"};
    Warnings warnings = {0};
    Error error;
    bool done = text_from_bytes(&text, "input", bytes, size, FILE_TEXT, &warnings, &error) &&
                matrix_market_read(&table, &text, &warnings, &error);
    if (done)
        require_sound(&table);
    table_free(&table);
    text_free(&text);
    return done;
}

static bool read_solution(const void *bytes, size_t size) {
    Text text;
    Names columns = {0}, rows = {0};
    StoredSolution stored = {0};
    Warnings warnings = {0};
    Error error;
    require(names_number(&columns, "x", 2) && names_number(&rows, "r", 1), "out of memory");
    bool done = text_from_bytes(&text, "input", bytes, size, FILE_TEXT, &warnings, &error) &&
                solution_read(&stored, &text, &columns, &rows, &warnings, &error);
    for (int v = 0; done && stored.solution.basis && v < columns.count + rows.count; v++)
        require(stored.solution.basis[v] < BASIS_STATUSES, "a basis has an unknown entry");
    solution_free(&stored.solution);
    names_free(&columns);
    names_free(&rows);
    text_free(&text);
    return done;
}

const FuzzReader fuzz_readers[FUZZ_READERS] = {{"mps", read_mps},
                                               {"lp", read_lp},
                                               {"table", read_tables},
                                               {"market", read_market},
                                               {"solution", read_solution},
                                               {"packed", read_any_model},
                                               {"nl", read_any_model},
                                               {"binary-nl", read_any_model},
                                               {"compressed", read_any_table},
                                               {"npy", read_any_table},
                                               {"xlsx", read_workbook}};
