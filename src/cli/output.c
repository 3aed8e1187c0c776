#include "cli/output.h"

#include "cli/file_names.h"
#include "cli/process.h"
#include "io/models/model_file.h"
#include "io/reports/listing.h"
#include "io/reports/plot_comparison.h"
#include "io/reports/writer.h"
#include "io/solutions/basis_file.h"
#include "io/text/escape.h"
#include "model/subsystem.h"
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

int exit_code_of(Status status) {
    switch (status) {
    case STATUS_OPTIMAL:
    case STATUS_FEASIBLE:
        return EXIT_OK;
    case STATUS_ERROR:
        return EXIT_ERROR;
    case STATUS_INFEASIBLE:
        return EXIT_INFEASIBLE;
    case STATUS_UNBOUNDED:
        return EXIT_UNBOUNDED;
    case STATUS_INACCURATE:
        return EXIT_INACCURATE;
    default:
        return EXIT_LIMIT;
    }
}

static void say(Output *output, const char *prefix, const char *text) {
    Sink *sink = &output->sink[CHANNEL_MESSAGES];
    progress_hide(&output->progress);
    sink_format(sink, "perigee: %s", prefix);
    plain_text(sink, text);
    if (contenders_compete(&output->options->contenders) && output->subject.requested)
        sink_format(sink, " (%s, %s)", output->subject.requested,
                    variant_name(output->subject.variant));
    sink_char(sink, '\n');
    sink_flush(sink);
    /* The sink could not allocate its buffer, and the message is too important to lose. */
    if (sink->failure == ENOMEM && sink->fd >= 0)
        fprintf(stderr, "perigee: %s%s\n", prefix, text);
}

static bool is_same_file(const char *input, const struct stat *target) {
    struct stat status;
    return input &&
           (strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &status) : stat(input, &status)) == 0 &&
           status.st_dev == target->st_dev && status.st_ino == target->st_ino;
}

bool is_safe_to_write(const Options *options, int inputs, const char *path, Error *error) {
    struct stat target;
    if (!path || strcmp(path, "-") == 0 || stat(path, &target) != 0 || !S_ISREG(target.st_mode))
        return true;
    /* A basis file is only ever replaced by another basis, so it may be both --start and -o. */
    bool clash = is_same_file(options->point, &target) || is_same_file(options->towards, &target) ||
                 is_same_file(options->weights, &target) ||
                 (path != options->basis_file && is_same_file(options->start, &target));
    for (int k = 0; k < inputs; k++)
        clash = clash || is_same_file(options->files[k], &target);
    return !clash ||
           FAIL_USAGE(error, "%s is an input, and will not be overwritten; name another file",
                      path);
}

bool path_is_json(const char *path) {
    return path_has_extension(path, ".json") || path_has_extension(path, ".jsonl") ||
           path_has_extension(path, ".ndjson");
}

static bool format_of_file(const Options *options, ReportFormat *format, Error *error) {
    const char *path = options->output, *base = strrchr(path, '/');
    if (path_is_json(path))
        *format = FORMAT_JSON;
    else if (path_has_extension(path, ".csv"))
        *format = FORMAT_CSV;
    else if (path_has_extension(path, ".sol"))
        *format = FORMAT_SOL;
    else if (path_has_extension(path, ".txt"))
        *format = FORMAT_TEXT;
    else if (path_has_extension(path, ".npy") && options->command == COMMAND_NNLS)
        *format = FORMAT_NPY;
    else if (options->format != FORMAT_TEXT || !strchr(base ? base : path, '.'))
        *format = options->format == FORMAT_TEXT ? FORMAT_SOL : options->format;
    else
        return FAIL_USAGE(error,
                          "cannot tell a format from the name %s; end it in .json, .csv, .sol, "
                          ".txt, .bas, .ilp or for nnls .npy, or pass --format",
                          path);
    return true;
}

/* A file that the options may name. */
typedef struct {
    const char *path;
    Sink *sink;
} File;

enum { FILES = 7 };

static File file_at(Output *output, int k) {
    const Options *options = output->options;
    const File files[FILES] = {{options->output, &output->sink[CHANNEL_FILE]},
                               {options->log, &output->sink[CHANNEL_LOG]},
                               {options->plot, &output->plot},
                               {options->basis_file, &output->basis},
                               {options->conflict_file, &output->conflict},
                               {options->fitted, &output->curve[0]},
                               {options->residuals, &output->curve[1]}};
    return files[k];
}

static bool open_file(Output *output, Sink *sink, const char *path, Error *error) {
    if (!is_safe_to_write(output->options, output->options->file_count, path, error) ||
        !sink_to_file(sink, path, error))
        return false;
    if (sink == &output->sink[CHANNEL_LOG] && !path_is_json(path))
        iteration_log_write_csv_heading(sink);
    return true;
}

/* Those with {} in their names are opened later, for each model. */
static bool open_files(Output *output, Error *error) {
    const Options *options = output->options;
    if (options->output && !format_of_file(options, &output->writer[1].format, error))
        return false;
    if (output->writer[1].format == FORMAT_NPY && output->writer[1].compares)
        return FAIL_USAGE(error, "%s can hold the result of only one method", options->output);
    if (options->plot && !path_has_extension(options->plot, ".svg") &&
        strncmp(options->plot, "/dev/", 5) != 0)
        return FAIL_USAGE(error, "--plot writes SVG; end the name in .svg");
    for (int k = 0; k < FILES; k++) {
        File file = file_at(output, k);
        if (!file.path)
            continue;
        for (int other = 0; other < k && strcmp(file.path, "/dev/null") != 0; other++)
            if (file_at(output, other).path && strcmp(file.path, file_at(output, other).path) == 0)
                return FAIL_USAGE(error, "%s is named for two outputs", file.path);
        if (is_for_each_model(file.path) && options->command != COMMAND_SOLVE)
            return FAIL_USAGE(error, "the {} in %s stands for a model, and %s has none", file.path,
                              command_names[options->command]);
        if (is_for_each_model(file.path)
                ? !models_have_own_files(options->files, options->file_count, error)
                : !open_file(output, file.sink, file.path, error))
            return false;
    }
    if (options->dropped_output && options->verbosity >= 0)
        say(output, "warning: a later -o takes the place of ", options->dropped_output);
    if (!options->output || output->writer[1].format != FORMAT_SOL ||
        options->command != COMMAND_SOLVE || options->verbosity < 0)
        return true;
    if (output->writer[1].compares)
        say(output, "warning: check and --start cannot read the results of several methods from ",
            options->output);
    else if (options->file_count > 1 && !is_for_each_model(options->output))
        say(output,
            "warning: check and --start cannot read several models from one file; put {} in the "
            "name to give each its own: ",
            options->output);
    return true;
}

bool output_open(Output *output, const Options *options) {
    bool is_terminal = isatty(STDOUT_FILENO);
    const char *no_colour = getenv("NO_COLOR");
    *output = (Output){options,
                       {sink_to_descriptor(STDERR_FILENO, "standard error"),
                        sink_to_descriptor(STDOUT_FILENO, "standard output"), sink_to_memory(),
                        sink_to_memory()},
                       .plot = sink_to_memory(),
                       .basis = sink_to_memory(),
                       .conflict = sink_to_memory(),
                       .curve = {sink_to_memory(), sink_to_memory()},
                       .is_terminal = is_terminal};
    bool compares = contenders_compete(&options->contenders);
    output->comparison.contenders = options->contenders.count;
    for (int k = 0; k < options->contenders.count; k++)
        output->comparison.name[k] = options->contenders.item[k].name;
    bool as_matrix = options->command == COMMAND_NNLS || options->command == COMMAND_LCP ||
                     options->command == COMMAND_LDP;
    for (int k = 0; k < 2; k++)
        output->writer[k] =
            (ReportWriter){.sink = &output->sink[CHANNEL_RESULTS + k],
                           .format = options->format,
                           .summary = options->summary,
                           .is_whole = k == 1,
                           .with_ranges = options->solve.sensitivity,
                           .with_conflict = options->solve.conflict == CONFLICT_REQUESTED,
                           .with_repair = options->solve.repair,
                           .with_prices = options->solve.prices.length > 0,
                           .is_sweep = options->command == COMMAND_SWEEP,
                           .as_matrix = as_matrix,
                           .compares = compares,
                           .with_quality = options->command == COMMAND_NNLS,
                           .with_rows_used = options->solve.fit.missing == MISSING_SKIP};
    for (int k = 0; k < 2; k++)
        output->curve_writer[k] = (ReportWriter){.sink = &output->curve[k],
                                                 .format = FORMAT_CSV,
                                                 .as_matrix = true,
                                                 .compares = compares,
                                                 .gathered = k ? GATHER_RESIDUALS : GATHER_FITTED};
    /* The batch table is written line by line, so its first column is measured beforehand. */
    for (int k = 0; k < options->file_count && options->command == COMMAND_SOLVE; k++)
        output->writer[0].name_width = output->writer[1].name_width = larger_int(
            output->writer[0].name_width, listing_characters(text_name(options->files[k])));
    output->writer[0].colour = is_terminal && !(no_colour && no_colour[0]);
    Error error;
    if (options->command == COMMAND_GENERATE || open_files(output, &error))
        return true;
    output_error(output, &error, NULL);
    return false;
}

void output_expect(Output *output, long problems) {
    const Options *options = output->options;
    bool compares = contenders_compete(&options->contenders), is_series = problems > 1 || compares;
    output->writer[0].is_series = is_series;
    output->writer[1].is_series = is_series && !is_for_each_model(options->output);
    output->draws_profile = compares && problems > 1 && !is_for_each_model(options->plot);
    output->progress = progress_start(options->verbosity == 0);
}

void output_turn_to(Output *output, int k) {
    const Options *options = output->options;
    output->contender = k;
    output->subject.requested = options->contenders.item[k].name.method;
    output->subject.variant = options->contenders.item[k].name.variant;
    names_free(&output->settings.entries);
    bool done = contenders_record(&options->contenders, k, &output->settings);
    for (const GivenOption *it = options->given; it < options->given + options->given_count; it++)
        done &= option_record(it->spec, span_of(it->value), &output->settings);
    if (!done)
        output->sink[CHANNEL_RESULTS].failure = output->sink[CHANNEL_FILE].failure = ENOMEM;
}

static void observe(void *observer, const LogEntry *entry) {
    Output *output = observer;
    const Options *options = output->options;
    const Iterate *iterate = &entry->iterate;
    if (options->verbosity > 0) {
        iteration_log_write(&output->sink[CHANNEL_MESSAGES], &output->subject, entry);
        sink_flush(&output->sink[CHANNEL_MESSAGES]);
    }
    if (options->log)
        iteration_log_write_record(&output->sink[CHANNEL_LOG], path_is_json(options->log),
                                   &output->subject, entry);
    if (options->plot && entry->problem == output->plotted_problem && !iterate->is_unmeasured)
        history_add(
            &output->history[output->contender],
            (PlotPoint){(double)entry->iteration,
                        entry->seconds,
                        iterate->objective,
                        iterate->primal,
                        iterate->dual,
                        iterate->gap,
                        iterate->parameter,
                        {iterate->x ? iterate->x[0] : NAN, iterate->x ? iterate->x[1] : NAN}});
}

static void note(void *observer, const char *topic, const char *text) {
    Output *output = observer;
    iteration_log_note(&output->sink[CHANNEL_MESSAGES], topic, text);
    sink_flush(&output->sink[CHANNEL_MESSAGES]);
}

static void show_progress(void *observer, const SolveProgress *now) {
    Output *output = observer;
    progress_show_solve(&output->progress, now->phase, now->iteration, now->gap);
}

static bool writes(const Output *output, ReportFormat format) {
    return output->writer[0].format == format ||
           (output->options->output && output->writer[1].format == format);
}

bool output_shows_rows(const Output *output) {
    const Options *options = output->options;
    if (options->plot || options->fitted || options->residuals || writes(output, FORMAT_SOL))
        return true;
    bool has_whole_text = options->output && output->writer[1].format == FORMAT_TEXT;
    return !options->summary && (has_whole_text || writes(output, FORMAT_JSON));
}

SolveOptions output_solve_options(Output *output) {
    const Options *options = output->options;
    SolveOptions solve = options->solve;
    contenders_apply(&options->contenders, output->contender, &solve);
    bool draws_iterates =
        options->plot && !output->draws_profile && options->command != COMMAND_SWEEP;
    solve.is_interrupted = process_is_interrupted;
    solve.observe = options->verbosity > 0 || options->log || draws_iterates ? observe : NULL;
    if (!output->writer[0].is_series && output->progress.enabled)
        solve.show_progress = show_progress;
    solve.note = options->verbosity > 0 ? note : NULL;
    solve.observer = output;
    if (options->command == COMMAND_SOLVE)
        solve.rivals = smaller_int(options->jobs, options->file_count) - 1;
    if (writes(output, FORMAT_TEXT) && !options->summary && solve.conflict == CONFLICT_NONE)
        solve.conflict = CONFLICT_IF_CHEAP;
    solve.exact_vectors = writes(output, FORMAT_JSON) && !options->summary;
    return solve;
}

/* With "-o -" the file is standard output, and the usual report gives way to it. */
static bool file_is_standard_output(const Options *options) {
    const char *paths[] = {options->output, options->fitted, options->residuals};
    for (int k = 0; k < COUNT_OF(paths); k++)
        if (paths[k] && (strcmp(paths[k], "-") == 0 || strcmp(paths[k], "/dev/stdout") == 0))
            return true;
    return false;
}

static void note_unwritten(Output *output, Sink *sink, const char *reason, bool is_error) {
    char text[ERROR_TEXT_SIZE];
    snprintf(text, sizeof text, "%.900s is not written, as %s", sink->name, reason);
    if (is_error || output->options->verbosity >= 0)
        say(output, is_error ? "" : "warning: ", text);
    if (is_error)
        output->exit_code = larger_int(output->exit_code, EXIT_ERROR);
    sink_discard(sink);
    *sink = sink_to_memory();
}

/* A script that asked for a basis must not take success to mean that it has one. */
static void write_basis(Output *output, const Report *report) {
    const Solution *solution = report->solution;
    if (solution->basis)
        basis_write_mps(&output->basis, report->model, solution->basis);
    else
        note_unwritten(output, &output->basis, "only the optimal vertex of an LP has a basis",
                       solution->status == STATUS_OPTIMAL);
}

static void write_conflict(Output *output, const Report *report) {
    const Solution *solution = report->solution;
    Model conflict = {0};
    if (!solution->conflict.side)
        note_unwritten(output, &output->conflict,
                       solution->status == STATUS_INFEASIBLE
                           ? "no irreducible conflict was found"
                           : "only an infeasible model has a conflict",
                       false);
    else if (subsystem_create(&conflict, report->model, solution->conflict))
        lp_write(&output->conflict, &conflict);
    else
        output->conflict.failure = ENOMEM;
    model_free(&conflict);
}

void output_write_headings(Output *output) {
    if (!file_is_standard_output(output->options))
        report_write_heading(&output->writer[0], NULL);
    if (output->options->output)
        report_write_heading(&output->writer[1], NULL);
}

void output_report(Output *output, const Report *given) {
    Report whole = *given;
    const Report *report = &whole;
    Status status = report->solution->status;
    whole.settings = &output->settings;
    whole.requested = output->subject.requested;
    output->scores.of[output->contender] =
        (Score){true, status, report->solution->seconds, report->solution->objective};
    if (!output->writer[0].is_series)
        progress_hide(&output->progress);
    if (!file_is_standard_output(output->options))
        report_write(&output->writer[0], report);
    if (output->options->output)
        report_write(&output->writer[1], report);
    if (output->options->fitted)
        report_write(&output->curve_writer[0], report);
    if (output->options->residuals)
        report_write(&output->curve_writer[1], report);
    if (output->basis.fd >= 0 && status != STATUS_ERROR)
        write_basis(output, report);
    if (output->conflict.fd >= 0 && status != STATUS_ERROR)
        write_conflict(output, report);
    output->exit_code = larger_int(output->exit_code, exit_code_of(status));
    output->has_result |= status != STATUS_ERROR;
    output->is_cut_short |= status == STATUS_INTERRUPTED;
    process_has_results |= output->has_result;
}

void output_plot(Output *output, Picture picture) {
    const Report *report = picture.report;
    picture.history = output->history;
    if (!output->options->plot || output->draws_profile)
        return;
    if (contenders_compete(&output->options->contenders))
        plot_contenders(&output->plot, &output->comparison, &output->scores, output->history,
                        report->name && report->name[0] ? report->name : report->file);
    else
        plot_write(&output->plot, &picture);
}

static bool has_table(const Output *output, int k) {
    bool is_written =
        k == 0 ? !file_is_standard_output(output->options) : output->options->output != NULL;
    return is_written && report_is_in_table(&output->writer[k]);
}

void output_end_problem(Output *output, const char *name) {
    Error error;
    output->subject.requested = NULL;
    if (!contenders_compete(&output->options->contenders))
        return;
    if (!comparison_add(&output->comparison, &output->scores) && !out_of_memory(&error))
        output_error(output, &error, NULL);
    for (int k = 0; k < 2 && !output->comparison.pool.failed; k++)
        if (has_table(output, k))
            comparison_write_line(&output->comparison, &output->writer[k], name);
    output->scores = (Scores){0};
}

void output_warnings(Output *output, const Warnings *warnings, int first) {
    const char *file = output->subject.file;
    for (int k = first; k < warnings->count && output->options->verbosity >= 0; k++) {
        Error warning;
        warning_text(warnings, k, warning.text);
        if (output->options->command == COMMAND_SOLVE && output->writer[0].is_series &&
            strncmp(warning.text, file, strlen(file)) != 0)
            error_locate(&warning, file, 0);
        say(output, "warning: ", warning.text);
    }
}

void output_failure(Output *output, const Error *error, const Report *report) {
    Solution solution = solution_empty();
    solution.status = error ? STATUS_ERROR : STATUS_INTERRUPTED;
    solution.variant = output->subject.variant;
    Report failed = *report;
    failed.solution = &solution;
    failed.message = error ? error->text : NULL;
    output_report(output, &failed);
}

void output_error(Output *output, const Error *error, const Report *report) {
    say(output, "", error->text);
    output->exit_code =
        larger_int(output->exit_code, error->kind == ERROR_USAGE ? EXIT_USAGE : EXIT_ERROR);
    if (report)
        output_failure(output, error, report);
}

void output_flush(Output *output) {
    if (output->is_terminal && output->sink[CHANNEL_RESULTS].used > 0)
        progress_hide(&output->progress);
    sink_flush(&output->sink[CHANNEL_RESULTS]);
}

bool output_is_dead(const Output *output) {
    return output->sink[output->options->output ? CHANNEL_FILE : CHANNEL_RESULTS].failure != 0;
}

/* A closed pipe means that the reader has seen enough, which is no error. */
static void commit(Output *output, Sink *sink) {
    Error error;
    sink_flush(sink);
    bool closed_pipe = sink->failure == EPIPE;
    if (!sink_commit(sink, &error) && !closed_pipe)
        output_error(output, &error, NULL);
}

/* Without a result, no file is replaced. */
static void close_file(Output *output, Sink *sink, bool has_result) {
    if (has_result || sink->fd == STDOUT_FILENO)
        commit(output, sink);
    else
        sink_discard(sink);
}

bool output_begin_model(Output *output, const char *model, Pool *pool, Error *error) {
    if (is_for_each_model(output->options->output)) {
        output->writer[1].written = 0;
        output->writer[1].has_heading = false;
    }
    for (int k = 0; k < FILES; k++) {
        File file = file_at(output, k);
        if (!is_for_each_model(file.path))
            continue;
        const char *path = file_for_model(file.path, model, pool);
        if (!(path ? open_file(output, file.sink, path, error) : out_of_memory(error)))
            return false;
    }
    return true;
}

/* The file of the result comes last, since --resume takes it as the sign that the model is
 * finished. */
void output_end_model(Output *output, bool has_result) {
    for (int k = FILES - 1; k >= 0; k--)
        if (is_for_each_model(file_at(output, k).path))
            close_file(output, file_at(output, k).sink, has_result);
}

/* An array has no place for a status, so the samples that an interrupt left would be NaN. */
static void spare_older_array(Output *output) {
    Sink *sink = &output->sink[CHANNEL_FILE];
    const char *target = sink->replacement.target;
    if (output->writer[1].format == FORMAT_NPY && output->is_cut_short && target &&
        access(target, F_OK) == 0)
        note_unwritten(output, sink, "the run was interrupted and an older file is there", false);
}

int output_close(Output *output, const Report *series) {
    progress_hide(&output->progress);
    output->subject.requested = NULL;
    if (output->draws_profile && output->options->plot)
        plot_profile(&output->plot, &output->comparison);
    for (int k = 0; k < 2; k++) {
        if (has_table(output, k))
            comparison_write_totals(&output->comparison, &output->writer[k]);
        report_finish(&output->writer[k], series ? series->col_names : NULL);
        output->curve_writer[k].corner =
            series && series->axis && series->axis[0] ? series->axis : "row";
        report_finish(&output->curve_writer[k], series ? series->row_names : NULL);
    }
    spare_older_array(output);
    for (int k = 0; k < FILES; k++)
        close_file(output, file_at(output, k).sink, output->has_result);
    commit(output, &output->sink[CHANNEL_RESULTS]);
    sink_discard(&output->sink[CHANNEL_MESSAGES]);
    for (int k = 0; k < MAX_CONTENDERS; k++)
        pool_free(&output->history[k].pool);
    pool_free(&output->comparison.pool);
    names_free(&output->settings.entries);
    return output->exit_code;
}
