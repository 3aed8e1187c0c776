/* nnls, lcp and ldp: a matrix, and a table with a problem in each column. */
#include "cli/commands.h"

#include "api/bound_lists.h"
#include "base/machine.h"
#include "cli/inputs.h"
#include "cli/process.h"
#include "fit/fit.h"
#include "io/tables/table_align.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include "solve/series.h"
#include "solve/solve.h"

enum { DESCRIPTION_SIZE = 768 };
/* An image is fitted in blocks of BLOCK_BYTES, or of FEWEST_PIXELS if that is more. */
enum { BLOCK_BYTES = 1 << 21, FEWEST_PIXELS = 2048 };

typedef struct {
    Pool pool;
    const Options *options;
    Output *output;
    ProblemClass problem;
    Table table[MAX_TABLE_FILES];
    int tables;
    Table *problems;            /* whose columns are the problems */
    int first, end;             /* those to solve */
    int offset;                 /* of the block of an image that is being fitted */
    char pixel[NPY_PLACE_SIZE]; /* the name of the pixel last reported */
    Names *col_names;
    char description[MAX_TABLE_FILES][DESCRIPTION_SIZE];
    const char *inputs[MAX_TABLE_FILES + 1];
    StoredSolution start;
    FitTerms terms;
    SolveOptions solve; /* of the contender at hand */
    Warnings warnings;
    int warnings_shown;
    Error error;
    Report report;
    Picture picture;
} NearestCommand;

/* Columns of weights go with those of B by name, or else in order. */
static bool order_weights(NearestCommand *self) {
    const Table *samples = &self->table[1];
    Table *weights = &self->table[2];
    int m = weights->matrix.rows, count = samples->matrix.cols, named = 0;
    for (int k = 0; k < samples->col_names.count; k++)
        named += names_find(&weights->col_names, names_span(&samples->col_names, k)) >= 0;
    if (named < count && (named > 0 || weights->matrix.cols != count))
        return FAIL_AT(
            &self->error, weights->file, weights->first_line,
            "it needs one column of weights, or one for each of the %d in %s, and it has %d%s",
            count, samples->file, named > 0 ? named : weights->matrix.cols,
            named > 0 ? " of their names" : "");
    double *ordered = named ? NEW_UNSET(&weights->pool, double, dense_at(0, count, m)) : NULL;
    for (int k = 0; ordered && k < count; k++)
        matrix_get_column(&weights->matrix,
                          names_find(&weights->col_names, names_span(&samples->col_names, k)),
                          ordered + dense_at(0, k, m));
    if (ordered)
        weights->matrix = (Matrix){m, count, ordered};
    return !weights->pool.failed || out_of_memory(&self->error);
}

static bool take_weights(NearestCommand *self) {
    Table *weights = &self->table[2];
    if (weights->matrix.cols > 1 && self->problems->image.rank > 0)
        return FAIL_AT(&self->error, weights->file, weights->first_line,
                       "the pixels of an image share one column of weights, and this has %d; mark "
                       "bad values as NaN, and pass --missing skip",
                       weights->matrix.cols);
    if (weights->matrix.cols > 1 && !order_weights(self))
        return false;
    if (!weights_are_usable(&weights->matrix, false, &self->error)) {
        error_locate(&self->error, weights->file, 0);
        return false;
    }
    self->terms.weights = &weights->matrix;
    return true;
}

static bool check_shapes(NearestCommand *self) {
    Table *matrix = &self->table[0], *samples = &self->table[1];
    const Options *options = self->options;
    Error *error = &self->error;
    if (!tables_align(matrix, samples, self->problem == PROBLEM_NNLS, &self->warnings, error))
        return false;
    if (options->weights &&
        !tables_align_weights(matrix, samples, &self->table[2], &self->warnings, error))
        return false;
    if (!tables_choose_rows(options->weights ? 3 : 2, self->table, options->table->columns,
                            error) ||
        !tables_choose_columns(self->tables, self->table, options->table, &self->warnings, error))
        return false;
    if (options->table->gaps == GAPS_KEPT &&
        !tables_drop_gaps(self->tables, self->table, &self->warnings, error))
        return false;
    if (self->problem == PROBLEM_LCP && matrix->matrix.rows != matrix->matrix.cols)
        return FAIL_AT(error, matrix->file, matrix->first_line,
                       "M must be square and symmetric, and this is %d x %d", matrix->matrix.rows,
                       matrix->matrix.cols);
    if (!options->point)
        return !options->weights || take_weights(self);
    if (samples->matrix.cols > 1)
        return FAIL_AT(error, samples->file, samples->first_line,
                       "with --point, c must be one vector, and this has %d columns",
                       samples->matrix.cols);
    return tables_align_points(matrix, self->problems, &self->warnings, error);
}

/* What has no label gets a numbered name. */
static bool name_everything(NearestCommand *self) {
    Table *matrix = &self->table[0], *samples = &self->table[1], *problems = self->problems;
    static const char *const prefixes[PROBLEM_CLASSES][3] = {[PROBLEM_NNLS] = {"r", "x", "b"},
                                                             [PROBLEM_LCP] = {"w", "z", "q"},
                                                             [PROBLEM_LDP] = {"r", "y", "c"}};
    const char *const *prefix = prefixes[self->problem];
    Names *rows = matrix->row_names.count || !samples->row_names.count ? &matrix->row_names
                                                                       : &samples->row_names;
    Names *cols = problems != samples && !matrix->col_names.count && problems->row_names.count
                      ? &problems->row_names
                      : &matrix->col_names;
    self->report.axis = (rows == &matrix->row_names && matrix->corner ? matrix : samples)->corner;
    self->report.row_names = rows;
    self->report.col_names = self->col_names = cols;
    self->picture.has_row_labels = rows->count > 0;
    return (names_number(rows, prefix[0], matrix->matrix.rows) &&
            names_number(cols, prefix[1], matrix->matrix.cols) &&
            names_number(&problems->col_names, problems == samples ? prefix[2] : "p",
                         problems->matrix.cols)) ||
           out_of_memory(&self->error);
}

static bool settle_coefficients(NearestCommand *self) {
    FitTerms *terms = &self->terms;
    Span intercept = span_of("intercept");
    if (self->problem != PROBLEM_NNLS)
        return true;
    if (!bound_lists_apply(terms, self->col_names, &self->pool, &self->error))
        return false;
    if (terms->intercept && names_find(self->col_names, intercept) >= 0)
        return FAIL_USAGE(&self->error,
                          "%s has a column 'intercept' already; leave it out with --drop",
                          self->table[0].file);
    return !terms->intercept || names_append(self->col_names, intercept) ||
           out_of_memory(&self->error);
}

static bool select_range(NearestCommand *self) {
    const Options *options = self->options;
    const NpyArray *image = &self->problems->image;
    int count = image->rank > 0 ? image->vectors : self->problems->matrix.cols;
    self->first = self->output->plotted_problem = larger_int(options->first_sample - 1, 0);
    self->end = options->last_sample ? smaller_int(options->last_sample, count) : count;
    output_expect(self->output, self->end - self->first);
    if (options->plot && self->end - self->first > 1 && !self->output->draws_profile)
        warn_at(&self->warnings, NULL, 0,
                "--plot draws only the first of the problems; choose another with --range");
    return self->first < count ||
           FAIL_USAGE(&self->error, "--range begins at %d, and %s has only %d columns",
                      options->first_sample, self->problems->file, count);
}

static bool read_inputs(NearestCommand *self) {
    const Options *options = self->options;
    const char *paths[] = {options->files[0], options->files[1],
                           options->point ? options->point : options->weights};
    double started = machine_seconds();
    if (!tables_load(self->tables, self->table, paths, options->table, &self->warnings,
                     &self->error) ||
        !check_shapes(self))
        return false;
    for (int k = 0; k < self->tables; k++) {
        table_describe(&self->table[k], self->description[k], DESCRIPTION_SIZE);
        self->inputs[k] = self->description[k];
        if (options->verbosity > 0)
            sink_format(&self->output->sink[CHANNEL_MESSAGES], "read %s\n", self->description[k]);
    }
    if (!name_everything(self) || !settle_coefficients(self) || !select_range(self) ||
        !start_load(options->start, self->report.col_names, self->report.row_names, &self->start,
                    &self->warnings, &self->error))
        return false;
    self->output->subject.col_names = self->report.col_names;
    self->output->subject.row_names = self->report.row_names;
    self->report.inputs = self->inputs;
    self->report.read_seconds = (machine_seconds() - started) / (self->end - self->first);
    return true;
}

static void name_sample(NearestCommand *self, int sample) {
    if (self->problems->image.rank > 0) {
        npy_spell_place(&self->problems->image, sample, -1, self->pixel);
        self->report.name = self->pixel;
    } else {
        self->report.name = names_get(&self->problems->col_names, sample);
    }
}

static bool receive(void *receiver, int sample, const Solution *solution) {
    NearestCommand *self = receiver;
    Output *output = self->output;
    self->report.solution = solution;
    sample += self->offset;
    name_sample(self, sample);
    if (sample == self->first) {
        output_warnings(output, &self->warnings, self->warnings_shown);
        self->warnings_shown = self->warnings.count;
    }
    output_report(output, &self->report);
    if (sample == self->first && !output->writer[0].compares)
        output_plot(output, self->picture);
    if (output->is_terminal || (sample - self->first) % 64 == 63 || solution->seconds > 0.01)
        output_flush(output);
    if (self->end - self->first > 1)
        progress_show(&output->progress, sample + 1 - self->first, self->end - self->first);
    return !output_is_dead(output);
}

static void hear_of_likeness(void *receiver, Likeness likeness) {
    NearestCommand *self = receiver;
    const Names *names = self->report.col_names;
    warn_at(&self->warnings, self->table[0].file, 0,
            likeness.is_pair ? "columns '%.80s' and '%.80s' are so alike that their coefficients "
                               "are not determined, only "
                               "their total; leave one out with --drop, or pass --ridge"
                             : "column '%.80s' is so near a combination of others, such as "
                               "'%.80s', that their coefficients are not "
                               "determined; leave one out with --drop, or pass --ridge",
            names_get(names, likeness.column), names_get(names, likeness.partner));
}

/* solve_nnls on a copy of A, which it scales in place. */
static bool fit_with_copy(NearestCommand *self, const Matrix *b, int first, int end,
                          FitReceiver receiver) {
    Pool pool = {0};
    Matrix a = self->table[0].matrix;
    if (a.dense)
        a.dense = COPY(&pool, a.dense, dense_at(0, a.cols, a.rows));
    else
        sparse_copy(&a.sparse, &self->table[0].matrix.sparse, &pool);
    bool done = (!pool.failed || out_of_memory(&self->error)) &&
                solve_nnls(a, b, first, end, &self->solve, receiver, &self->error);
    pool_free(&pool);
    return done;
}

static bool fit_pixels(NearestCommand *self, int count, FitReceiver receiver) {
    const NpyArray *image = &self->problems->image;
    Pool pool = {0};
    Matrix b = {image->length, count, NEW_UNSET(&pool, double, dense_at(0, count, image->length))};
    self->solve.problem = self->offset;
    bool done = (b.dense || out_of_memory(&self->error)) &&
                npy_read_vectors(image, self->offset, count, b.dense, &self->error) &&
                fit_with_copy(self, &b, 0, count, receiver);
    pool_free(&pool);
    return done;
}

static bool fit_samples(NearestCommand *self, int first, int end) {
    const NpyArray *image = &self->problems->image;
    const Matrix *b = &self->problems->matrix;
    Output *output = self->output;
    FitReceiver receiver = {receive, self, hear_of_likeness, &self->warnings,
                            !output_shows_rows(output)};
    if (output->has_result)
        receiver.hear_of_likeness = NULL; /* it would be the same as before */
    if (output->writer[1].format == FORMAT_NPY)
        npy_write_header(output->writer[1].sink, image, self->col_names->count, end - first);
    if (image->rank == 0 && output->writer[0].compares)
        return fit_with_copy(self, b, first, end, receiver);
    if (image->rank == 0)
        return solve_nnls(self->table[0].matrix, b, first, end, &self->solve, receiver,
                          &self->error);
    int block = larger_int(FEWEST_PIXELS, BLOCK_BYTES / 8 / image->length);
    for (self->offset = first; self->offset < end && !output_is_dead(output);
         self->offset += block) {
        if (!fit_pixels(self, smaller_int(block, end - self->offset), receiver))
            return false;
        receiver = (FitReceiver){receive, self}; /* the warnings would be the same */
    }
    return true;
}

/* The polyhedron of an ldp in the plane, for the plot. It borrows its arrays. */
static bool describe_region(NearestCommand *self, Model *region, const Sparse *b, double *c) {
    double *no_bounds = NEW_UNSET(&self->pool, double, b->rows + 4);
    if (!no_bounds)
        return false;
    vector_fill(2, INFINITY, no_bounds);
    vector_fill(b->rows + 2, -INFINITY, no_bounds + 2);
    *region = (Model){.rows = b->rows,
                      .cols = 2,
                      .a = *b,
                      .upper = no_bounds,
                      .lower = no_bounds + 2,
                      .row_lower = no_bounds + 2,
                      .row_upper = c};
    self->picture.region = region;
    return true;
}

/* lcp and ldp. Each point starts from the projection of the one before. */
static bool solve_one_by_one(NearestCommand *self, int first, int end) {
    const Matrix *matrix = &self->table[0].matrix;
    bool has_points = self->tables == MAX_TABLE_FILES,
         in_plane = self->problem == PROBLEM_LDP && matrix->cols == 2 && self->options->plot;
    Pool pool = {0};
    double *sample = NEW(&pool, double, matrix->rows), *point = NEW(&pool, double, matrix->cols);
    Sparse sparse;
    Model region;
    bool done = (!pool.failed && matrix_as_sparse(matrix, &sparse, &pool) &&
                 (!in_plane || describe_region(self, &region, &sparse, sample))) ||
                out_of_memory(&self->error);
    self->picture.origin = point;
    Series series = {0};
    SolveOptions solve = self->solve;
    solve.series = has_points ? &series : NULL;
    bool go_on = true;
    for (int k = first; done && go_on && k < end; k++) {
        Solution solution;
        matrix_get_column(&self->table[1].matrix, has_points ? 0 : k, sample);
        if (has_points)
            matrix_get_column(&self->problems->matrix, k, point);
        solve.problem = k;
        done = self->problem == PROBLEM_LCP
                   ? solve_lcp(&sparse, sample, &solve, &solution, &self->warnings, &self->error)
                   : solve_ldp(&sparse, sample, point, &solve, &solution, &self->warnings,
                               &self->error);
        go_on = done && receive(self, k, &solution);
        solution_free(&solution);
    }
    series_clear(&series);
    pool_free(&pool);
    self->picture.origin = NULL;
    self->picture.region = NULL;
    self->report.solution = NULL;
    return done;
}

static bool run_contender(NearestCommand *self, int k, int first, int end) {
    output_turn_to(self->output, k);
    self->solve = output_solve_options(self->output);
    self->solve.fit = self->terms;
    input_use_start(&self->start, &self->solve, &self->warnings);
    if (self->problem == PROBLEM_NNLS ? fit_samples(self, first, end)
                                      : solve_one_by_one(self, first, end))
        return true;
    const char *file = self->problems->file;
    if (strncmp(self->error.text, file, strlen(file)) != 0)
        error_locate(&self->error, self->table[0].file, 0);
    return false;
}

/* The results of one problem stand together, so the problems share no work. An error is the result
 * of the contender that meets it. */
static void compare(NearestCommand *self) {
    Output *output = self->output;
    const Contenders *contenders = &self->options->contenders;
    Warnings of_input = self->warnings;
    for (int sample = self->first; sample < self->end && !output_is_dead(output); sample++) {
        for (int k = 0; k < contenders->count; k++) {
            self->warnings = of_input;
            self->warnings_shown = smaller_int(self->warnings_shown, of_input.count);
            name_sample(self, sample);
            if (contender_enters(contenders, k, self->problem) &&
                !run_contender(self, k, sample, sample + 1))
                output_error(output, &self->error, &self->report);
        }
        if (sample == self->first)
            output_plot(output, self->picture);
        output_end_problem(output, self->report.name);
    }
}

int command_nearest(const Options *options, Output *output) {
    NearestCommand state = {.options = options,
                            .output = output,
                            .tables = options->point || options->weights ? 3 : 2},
                   *self = &state;
    if (options->command == COMMAND_NNLS)
        self->problem = PROBLEM_NNLS;
    else if (options->command == COMMAND_LCP)
        self->problem = PROBLEM_LCP;
    else
        self->problem = PROBLEM_LDP;
    self->problems = &self->table[options->point ? 2 : 1];
    self->report = (Report){text_name(options->point ? options->point : options->files[1]),
                            .problem = problem_name(self->problem), .warnings = &self->warnings};
    self->picture = (Picture){.report = &self->report, .is_fit = self->problem == PROBLEM_NNLS};
    self->terms = options->solve.fit;
    output->subject.file = self->report.file;

    bool done = read_inputs(self);
    process_is_solving = true;
    if (done && output->writer[0].compares)
        compare(self);
    else if (done)
        done = run_contender(self, 0, self->first, self->end);
    else
        output_turn_to(output, 0);
    if (!done) {
        if (!output->has_result)
            output_warnings(output, &self->warnings, 0);
        output_error(output, &self->error,
                     &(Report){self->report.file, .problem = self->report.problem,
                               .warnings = &self->warnings});
        output->has_result = false; /* a part of the series must not replace a whole file */
    }
    int exit_code = output_close(output, done ? &self->report : NULL);
    for (int k = 0; k < self->tables; k++)
        table_free(&self->table[k]);
    solution_free(&self->start.solution);
    pool_free(&self->pool);
    return exit_code;
}
