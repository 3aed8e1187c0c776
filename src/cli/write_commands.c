/* The two commands that write problems rather than results: convert and generate. */
#include "cli/commands.h"

#include "base/choices.h"
#include "base/limits.h"
#include "base/machine.h"
#include "cli/inputs.h"
#include "generate/families.h"
#include "io/models/model_file.h"
#include "io/tables/matrix_market.h"
#include "linalg/vector.h"

static void negate_objective(Model *model) {
    model->sense = -model->sense;
    model->constant = -model->constant;
    vector_scale(model->cols, -1, model->cost);
    sparse_scale(&model->h, -1);
}

int command_convert(const Options *options, Output *output) {
    const char *target = options->files[1];
    Model model = {0};
    Warnings warnings = {0};
    Error error;
    bool done = model_path_is_known(target, &error) &&
                is_safe_to_write(options, 1, target, &error) &&
                input_model(options, options->files[0], &model, &warnings, &error);
    if (done && options->negate)
        negate_objective(&model);
    if (done && model.sense == MAXIMISE && !path_has_extension(target, ".lp"))
        warn_at(&warnings, NULL, 0,
                "MPS says to maximise only by OBJSENSE, which Clp ignores and GLPK refuses; for "
                "them, write .lp or pass --negate");
    done = done && model_save(&model, target, &error);
    output_warnings(output, &warnings, 0);
    if (!done)
        output_error(output, &error, NULL);
    model_free(&model);
    return output_close(output, NULL);
}

static bool write_matrix(const Matrix *matrix, const char *path, Error *error) {
    Sink sink;
    char delimiter = 0;
    if (path_has_extension(path, ".csv"))
        delimiter = ',';
    else if (path_has_extension(path, ".tsv"))
        delimiter = '\t';
    else if (path_has_extension(path, ".txt"))
        delimiter = ' ';
    if (delimiter && !machine_can_hold(8.0 * matrix->rows * matrix->cols,
                                       "a table, unlike .mtx, is dense and", error))
        return false;
    bool opened = sink_to_file(&sink, path, error);
    if (opened && delimiter)
        table_write(&sink, matrix, delimiter);
    else if (opened)
        matrix_market_write(&sink, matrix);
    return sink_finish(&sink, opened, error);
}

static bool generate_model(const Options *options, const Family *family, Shape shape,
                           Error *error) {
    const char *path = "-";
    if (options->output)
        path = options->output;
    else if (options->file_count == 2)
        path = options->files[1];
    if (options->file_count > 2 - (options->output != NULL))
        return FAIL_USAGE(error, "%s is one model, and goes to one file", family->name);
    Model model = {0};
    bool done = model_path_is_known(path, error) &&
                ((family->make_model(&model, shape, &(Random){(uint64_t)options->seed}) &&
                  model_name_all(&model, family->name, "r", "x")) ||
                 out_of_memory(error)) &&
                model_save(&model, path, error);
    model_free(&model);
    return done;
}

static bool generate_matrices(const Options *options, const Family *family, Shape shape,
                              Error *error) {
    if (options->file_count != 3 || options->output ||
        strcmp(options->files[1], options->files[2]) == 0)
        return FAIL_USAGE(
            error,
            "%s is two matrices; name a file for each, as in: perigee generate %s A.mtx b.csv",
            family->name, family->name);
    Pool pool = {0};
    Matrix a, b;
    bool done = (family->make_matrices(&a, &b, shape, &(Random){(uint64_t)options->seed}, &pool) ||
                 out_of_memory(error)) &&
                write_matrix(&a, options->files[1], error) &&
                write_matrix(&b, options->files[2], error);
    pool_free(&pool);
    return done;
}

static bool generate(const Options *options, Error *error) {
    Choices names = {""};
    for (const Family *family = families; family->name; family++)
        choices_add(&names, family->name);
    int place = choices_require(names.text, span_of(options->files[0]), "kind", error);
    if (place < 0)
        return false;
    const Family *family = &families[place];
    Shape shape = {options->rows, options->cols, larger_int(options->samples, 1)};
    if (!shape.cols)
        shape.cols = shape.rows
                         ? (int)clamp(round(shape.rows / family->rows_per_col), 1, MAX_DIMENSION)
                         : family->cols;
    if (!shape.rows)
        shape.rows = (int)clamp(round(shape.cols * family->rows_per_col), 1, MAX_DIMENSION);
    double entries = (double)shape.cols * (family->band ? family->band : shape.rows) +
                     (double)shape.rows * shape.samples;
    if (entries > MAX_NONZEROS)
        return FAIL_USAGE(error, "that would be %.3g entries, and the limit is %.3g", entries,
                          MAX_NONZEROS);
    return machine_can_hold(12 * entries, "the problem", error) &&
           (family->make_model ? generate_model : generate_matrices)(options, family, shape, error);
}

int command_generate(const Options *options, Output *output) {
    Error error;
    if (!generate(options, &error))
        output_error(output, &error, NULL);
    return output_close(output, NULL);
}
