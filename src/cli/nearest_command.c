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
} Session;

/* Columns of weights go with those of B by name, or else in order. */
static bool order_weights(Session *session) {
    const Table *samples = &session->table[1];
    Table *weights = &session->table[2];
    int m = weights->matrix.rows, count = samples->matrix.cols, named = 0;
    for (int k = 0; k < samples->col_names.count; k++)
        named += names_find(&weights->col_names, names_span(&samples->col_names, k)) >= 0;
    if (named < count && (named > 0 || weights->matrix.cols != count))
        return FAIL_AT(
            &session->error, weights->file, weights->first_line,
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
    return !weights->pool.failed || out_of_memory(&session->error);
}

static bool take_weights(Session *session) {
    Table *weights = &session->table[2];
    if (weights->matrix.cols > 1 && session->problems->image.rank > 0)
        return FAIL_AT(&session->error, weights->file, weights->first_line,
                       "the pixels of an image share one column of weights, and this has %d; mark "
                       "bad values as NaN, and pass --missing skip",
                       weights->matrix.cols);
    if (weights->matrix.cols > 1 && !order_weights(session))
        return false;
    if (!weights_are_usable(&weights->matrix, false, &session->error)) {
        error_locate(&session->error, weights->file, 0);
        return false;
    }
    session->terms.weights = &weights->matrix;
    return true;
}

static bool check_shapes(Session *session) {
    Table *matrix = &session->table[0], *samples = &session->table[1];
    const Options *options = session->options;
    Error *error = &session->error;
    if (!tables_align(matrix, samples, session->problem == PROBLEM_NNLS, &session->warnings, error))
        return false;
    if (options->weights &&
        !tables_align_weights(matrix, samples, &session->table[2], &session->warnings, error))
        return false;
    if (!tables_choose_rows(options->weights ? 3 : 2, session->table, options->table->columns,
                            error) ||
        !tables_choose_columns(session->tables, session->table, options->table, &session->warnings,
                               error))
        return false;
    if (options->table->gaps == GAPS_KEPT &&
        !tables_drop_gaps(session->tables, session->table, &session->warnings, error))
        return false;
    if (session->problem == PROBLEM_LCP && matrix->matrix.rows != matrix->matrix.cols)
        return FAIL_AT(error, matrix->file, matrix->first_line,
                       "M must be square and symmetric, and this is %d x %d", matrix->matrix.rows,
                       matrix->matrix.cols);
    if (!options->point)
        return !options->weights || take_weights(session);
    if (samples->matrix.cols > 1)
        return FAIL_AT(error, samples->file, samples->first_line,
                       "with --point, c must be one vector, and this has %d columns",
                       samples->matrix.cols);
    return tables_align_points(matrix, session->problems, &session->warnings, error);
}

/* What has no label gets a numbered name. */
static bool name_everything(Session *session) {
    Table *matrix = &session->table[0], *samples = &session->table[1],
          *problems = session->problems;
    static const char *const prefixes[PROBLEM_CLASSES][3] = {[PROBLEM_NNLS] = {"r", "x", "b"},
                                                             [PROBLEM_LCP] = {"w", "z", "q"},
                                                             [PROBLEM_LDP] = {"r", "y", "c"}};
    const char *const *prefix = prefixes[session->problem];
    Names *rows = matrix->row_names.count || !samples->row_names.count ? &matrix->row_names
                                                                       : &samples->row_names;
    Names *cols = problems != samples && !matrix->col_names.count && problems->row_names.count
                      ? &problems->row_names
                      : &matrix->col_names;
    session->report.axis =
        (rows == &matrix->row_names && matrix->corner ? matrix : samples)->corner;
    session->report.row_names = rows;
    session->report.col_names = session->col_names = cols;
    session->picture.has_row_labels = rows->count > 0;
    return (names_number(rows, prefix[0], matrix->matrix.rows) &&
            names_number(cols, prefix[1], matrix->matrix.cols) &&
            names_number(&problems->col_names, problems == samples ? prefix[2] : "p",
                         problems->matrix.cols)) ||
           out_of_memory(&session->error);
}

static bool settle_coefficients(Session *session) {
    FitTerms *terms = &session->terms;
    Span intercept = span_of("intercept");
    if (session->problem != PROBLEM_NNLS)
        return true;
    if (!bound_lists_apply(terms, session->col_names, &session->pool, &session->error))
        return false;
    if (terms->intercept && names_find(session->col_names, intercept) >= 0)
        return FAIL_USAGE(&session->error,
                          "%s has a column 'intercept' already; leave it out with --drop",
                          session->table[0].file);
    return !terms->intercept || names_append(session->col_names, intercept) ||
           out_of_memory(&session->error);
}

static bool select_range(Session *session) {
    const Options *options = session->options;
    const NpyArray *image = &session->problems->image;
    int count = image->rank > 0 ? image->vectors : session->problems->matrix.cols;
    session->first = session->output->plotted_problem = larger_int(options->first_sample - 1, 0);
    session->end = options->last_sample ? smaller_int(options->last_sample, count) : count;
    output_expect(session->output, session->end - session->first);
    if (options->plot && session->end - session->first > 1 && !session->output->draws_profile)
        warn_at(&session->warnings, NULL, 0,
                "--plot draws only the first of the problems; choose another with --range");
    return session->first < count ||
           FAIL_USAGE(&session->error, "--range begins at %d, and %s has only %d columns",
                      options->first_sample, session->problems->file, count);
}

static bool read_inputs(Session *session) {
    const Options *options = session->options;
    const char *paths[] = {options->files[0], options->files[1],
                           options->point ? options->point : options->weights};
    double started = machine_seconds();
    if (!tables_load(session->tables, session->table, paths, options->table, &session->warnings,
                     &session->error) ||
        !check_shapes(session))
        return false;
    for (int k = 0; k < session->tables; k++) {
        table_describe(&session->table[k], session->description[k], DESCRIPTION_SIZE);
        session->inputs[k] = session->description[k];
        if (options->verbosity > 0)
            sink_format(&session->output->sink[CHANNEL_MESSAGES], "read %s\n",
                        session->description[k]);
    }
    if (!name_everything(session) || !settle_coefficients(session) || !select_range(session) ||
        !start_load(options->start, session->report.col_names, session->report.row_names,
                    &session->start, &session->warnings, &session->error))
        return false;
    session->output->subject.col_names = session->report.col_names;
    session->output->subject.row_names = session->report.row_names;
    session->report.inputs = session->inputs;
    session->report.read_seconds = (machine_seconds() - started) / (session->end - session->first);
    return true;
}

static void name_sample(Session *session, int sample) {
    if (session->problems->image.rank > 0) {
        npy_spell_place(&session->problems->image, sample, -1, session->pixel);
        session->report.name = session->pixel;
    } else {
        session->report.name = names_get(&session->problems->col_names, sample);
    }
}

static bool receive(void *receiver, int sample, const Solution *solution) {
    Session *session = receiver;
    Output *output = session->output;
    session->report.solution = solution;
    sample += session->offset;
    name_sample(session, sample);
    if (sample == session->first) {
        output_warnings(output, &session->warnings, session->warnings_shown);
        session->warnings_shown = session->warnings.count;
    }
    output_report(output, &session->report);
    if (sample == session->first && !output->writer[0].compares)
        output_plot(output, session->picture);
    if (output->is_terminal || (sample - session->first) % 64 == 63 || solution->seconds > 0.01)
        output_flush(output);
    if (session->end - session->first > 1)
        progress_show(&output->progress, sample + 1 - session->first,
                      session->end - session->first);
    return !output_is_dead(output);
}

static void hear_of_likeness(void *receiver, Likeness likeness) {
    Session *session = receiver;
    const Names *names = session->report.col_names;
    warn_at(&session->warnings, session->table[0].file, 0,
            likeness.is_pair ? "columns '%.80s' and '%.80s' are so alike that their coefficients "
                               "are not determined, only "
                               "their total; leave one out with --drop, or pass --ridge"
                             : "column '%.80s' is so near a combination of others, such as "
                               "'%.80s', that their coefficients are not "
                               "determined; leave one out with --drop, or pass --ridge",
            names_get(names, likeness.column), names_get(names, likeness.partner));
}

/* solve_nnls on a copy of A, which it scales in place. */
static bool fit_with_copy(Session *session, const Matrix *b, int first, int end,
                          FitReceiver receiver) {
    Pool pool = {0};
    Matrix a = session->table[0].matrix;
    if (a.dense)
        a.dense = COPY(&pool, a.dense, dense_at(0, a.cols, a.rows));
    else
        sparse_copy(&a.sparse, &session->table[0].matrix.sparse, &pool);
    bool done = (!pool.failed || out_of_memory(&session->error)) &&
                solve_nnls(a, b, first, end, &session->solve, receiver, &session->error);
    pool_free(&pool);
    return done;
}

static bool fit_pixels(Session *session, int count, FitReceiver receiver) {
    const NpyArray *image = &session->problems->image;
    Pool pool = {0};
    Matrix b = {image->length, count, NEW_UNSET(&pool, double, dense_at(0, count, image->length))};
    session->solve.problem = session->offset;
    bool done = (b.dense || out_of_memory(&session->error)) &&
                npy_read_vectors(image, session->offset, count, b.dense, &session->error) &&
                fit_with_copy(session, &b, 0, count, receiver);
    pool_free(&pool);
    return done;
}

static bool fit_samples(Session *session, int first, int end) {
    const NpyArray *image = &session->problems->image;
    const Matrix *b = &session->problems->matrix;
    Output *output = session->output;
    FitReceiver receiver = {receive, session, hear_of_likeness, &session->warnings,
                            !output_shows_rows(output)};
    if (output->has_result)
        receiver.hear_of_likeness = NULL; /* it would be the same as before */
    if (output->writer[1].format == FORMAT_NPY)
        npy_write_header(output->writer[1].sink, image, session->col_names->count, end - first);
    if (image->rank == 0 && output->writer[0].compares)
        return fit_with_copy(session, b, first, end, receiver);
    if (image->rank == 0)
        return solve_nnls(session->table[0].matrix, b, first, end, &session->solve, receiver,
                          &session->error);
    int block = larger_int(FEWEST_PIXELS, BLOCK_BYTES / 8 / image->length);
    for (session->offset = first; session->offset < end && !output_is_dead(output);
         session->offset += block) {
        if (!fit_pixels(session, smaller_int(block, end - session->offset), receiver))
            return false;
        receiver = (FitReceiver){receive, session}; /* the warnings would be the same */
    }
    return true;
}

/* The polyhedron of an ldp in the plane, for the plot. It borrows its arrays. */
static bool describe_region(Session *session, Model *region, const Sparse *b, double *c) {
    double *no_bounds = NEW_UNSET(&session->pool, double, b->rows + 4);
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
    session->picture.region = region;
    return true;
}

/* lcp and ldp. Each point starts from the projection of the one before. */
static bool solve_one_by_one(Session *session, int first, int end) {
    const Matrix *matrix = &session->table[0].matrix;
    bool has_points = session->tables == MAX_TABLE_FILES,
         in_plane = session->problem == PROBLEM_LDP && matrix->cols == 2 && session->options->plot;
    Pool pool = {0};
    double *sample = NEW(&pool, double, matrix->rows), *point = NEW(&pool, double, matrix->cols);
    Sparse sparse;
    Model region;
    bool done = (!pool.failed && matrix_as_sparse(matrix, &sparse, &pool) &&
                 (!in_plane || describe_region(session, &region, &sparse, sample))) ||
                out_of_memory(&session->error);
    session->picture.origin = point;
    Series series = {0};
    SolveOptions solve = session->solve;
    solve.series = has_points ? &series : NULL;
    bool go_on = true;
    for (int k = first; done && go_on && k < end; k++) {
        Solution solution;
        matrix_get_column(&session->table[1].matrix, has_points ? 0 : k, sample);
        if (has_points)
            matrix_get_column(&session->problems->matrix, k, point);
        solve.problem = k;
        done =
            session->problem == PROBLEM_LCP
                ? solve_lcp(&sparse, sample, &solve, &solution, &session->warnings, &session->error)
                : solve_ldp(&sparse, sample, point, &solve, &solution, &session->warnings,
                            &session->error);
        go_on = done && receive(session, k, &solution);
        solution_free(&solution);
    }
    series_clear(&series);
    pool_free(&pool);
    session->picture.origin = NULL;
    session->picture.region = NULL;
    session->report.solution = NULL;
    return done;
}

static bool run_contender(Session *session, int k, int first, int end) {
    output_turn_to(session->output, k);
    session->solve = output_solve_options(session->output);
    session->solve.fit = session->terms;
    input_use_start(&session->start, &session->solve, &session->warnings);
    if (session->problem == PROBLEM_NNLS ? fit_samples(session, first, end)
                                         : solve_one_by_one(session, first, end))
        return true;
    const char *file = session->problems->file;
    if (strncmp(session->error.text, file, strlen(file)) != 0)
        error_locate(&session->error, session->table[0].file, 0);
    return false;
}

/* The results of one problem stand together, so the problems share no work. An error is the result
 * of the contender that meets it. */
static void compare(Session *session) {
    Output *output = session->output;
    const Contenders *contenders = &session->options->contenders;
    Warnings of_input = session->warnings;
    for (int sample = session->first; sample < session->end && !output_is_dead(output); sample++) {
        for (int k = 0; k < contenders->count; k++) {
            session->warnings = of_input;
            session->warnings_shown = smaller_int(session->warnings_shown, of_input.count);
            name_sample(session, sample);
            if (contender_enters(contenders, k, session->problem) &&
                !run_contender(session, k, sample, sample + 1))
                output_error(output, &session->error, &session->report);
        }
        if (sample == session->first)
            output_plot(output, session->picture);
        output_end_problem(output, session->report.name);
    }
}

int command_nearest(const Options *options, Output *output) {
    Session state = {.options = options,
                     .output = output,
                     .tables = options->point || options->weights ? 3 : 2},
            *session = &state;
    if (options->command == COMMAND_NNLS)
        session->problem = PROBLEM_NNLS;
    else if (options->command == COMMAND_LCP)
        session->problem = PROBLEM_LCP;
    else
        session->problem = PROBLEM_LDP;
    session->problems = &session->table[options->point ? 2 : 1];
    session->report =
        (Report){text_name(options->point ? options->point : options->files[1]),
                 .problem = problem_name(session->problem), .warnings = &session->warnings};
    session->picture =
        (Picture){.report = &session->report, .is_fit = session->problem == PROBLEM_NNLS};
    session->terms = options->solve.fit;
    output->subject.file = session->report.file;

    bool done = read_inputs(session);
    process_is_solving = true;
    if (done && output->writer[0].compares)
        compare(session);
    else if (done)
        done = run_contender(session, 0, session->first, session->end);
    else
        output_turn_to(output, 0);
    if (!done) {
        if (!output->has_result)
            output_warnings(output, &session->warnings, 0);
        output_error(output, &session->error,
                     &(Report){session->report.file, .problem = session->report.problem,
                               .warnings = &session->warnings});
        output->has_result = false; /* a part of the series must not replace a whole file */
    }
    int exit_code = output_close(output, done ? &session->report : NULL);
    for (int k = 0; k < session->tables; k++)
        table_free(&session->table[k]);
    solution_free(&session->start.solution);
    pool_free(&session->pool);
    return exit_code;
}
