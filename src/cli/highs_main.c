/* perigee-highs: perigee behind the command line, options file, log and solution file of HiGHS, as
 * far as PuLP's HiGHS_CMD uses them. */
#include "cli/inputs.h"
#include "cli/process.h"

#include "analysis/answer.h"
#include "base/choices.h"
#include "io/solutions/basis_file.h"
#include "io/text/number.h"
#include <math.h>
#include <stdio.h>
#include <sys/stat.h>

/* The exit codes of HiGHS. */
enum { HIGHS_OK = 0, HIGHS_WARNING = 1, HIGHS_ERROR = 255 };

/* The tolerance is the least of our own and of HiGHS's options below. Those count as no smaller
 * than TIGHTEST, which is all that a double allows. */
#define TIGHTEST 1e-15
static const char *const tolerance_keys[] = {
    "primal_feasibility_tolerance", "dual_feasibility_tolerance", "ipm_optimality_tolerance"};
enum { TOLERANCES = COUNT_OF(tolerance_keys) };

typedef struct {
    Pool pool;
    Options options;
    const char *model_file, *solution_file, *basis_file, *log_file;
    bool silent;
    bool names_simplex; /* on the command line, which is how PuLP asks for the relaxation */
    double tolerance[TOLERANCES];
    Warnings warnings;
    Error error;
} Request;

static bool is_true(Span value) {
    return span_is(value, "true") || span_is(value, "on") || span_is(value, "1");
}

static Span unquoted(Span text) {
    text = span_trimmed(text);
    return text.length >= 2 && strchr("\"'", text.text[0]) ? (Span){text.text + 1, text.length - 2}
                                                           : text;
}

static bool set_path(Request *request, const char **path, Span value) {
    *path = value.length > 0 ? pool_string(&request->pool, value.text, (size_t)value.length) : NULL;
    return !request->pool.failed || out_of_memory(&request->error);
}

/* HiGHS's names for our options. For a switch, `off` is our value for HiGHS's "off", and `on` for
 * any other. A number is capped at the most that our option takes. */
static const struct {
    const char *highs, *ours, *off, *on;
} aliases[] = {
    {"time_limit", "time-limit"},
    {"threads", "threads"},
    {"ipm_iteration_limit", "iteration-limit"},
    {"presolve", "presolve", "off", "on"},
    {"run_crossover", "crossover", "off", "auto"},
};

static bool read_number(Request *request, Span key, Span value, double *number) {
    return (number_parse(value, number) && *number >= 0) ||
           FAIL(&request->error, "%.*s takes a number, not '%.*s'", QUOTED(key), QUOTED(value));
}

static bool set_alias(Request *request, int k, Span value) {
    const OptionSpec *spec = option_find(solve_option_specs, span_of(aliases[k].ours));
    char text[32];
    double number;
    if (aliases[k].off) {
        value = span_of(span_is(value, "off") ? aliases[k].off : aliases[k].on);
    } else {
        if (!read_number(request, span_of(aliases[k].highs), value, &number))
            return false;
        number = smaller(spec->read == read_real ? number : floor(number), spec->most);
        value = (Span){text, snprintf(text, sizeof text, "%.17g", number)};
    }
    return option_apply(spec, value, &request->options.solve, &request->error);
}

static bool set_option(Request *request, Span key, Span value) {
    for (int k = 0; k < COUNT_OF(aliases); k++)
        if (span_is(key, aliases[k].highs))
            return set_alias(request, k, value);
    for (int k = 0; k < TOLERANCES; k++)
        if (span_is(key, tolerance_keys[k]))
            return read_number(request, key, value, &request->tolerance[k]);
    const OptionSpec *ours = option_find(solve_option_specs, key);
    if (ours)
        return option_apply(ours, value, &request->options.solve, &request->error);
    if (span_is(key, "model_file"))
        return set_path(request, &request->model_file, value);
    if (span_is(key, "solution_file"))
        return set_path(request, &request->solution_file, value);
    if (span_is(key, "log_file"))
        return set_path(request, &request->log_file, value);
    if (span_is(key, "write_basis_file"))
        return set_path(request, &request->basis_file, value);
    if (span_is(key, "read_solution_file") || span_is(key, "read_basis_file"))
        return set_path(request, &request->options.start, value);
    if (span_is(key, "log_to_console") || span_is(key, "output_flag"))
        request->silent = !is_true(value);
    else if (span_is(key, "solver"))
        request->names_simplex = span_is(value, "simplex");
    else if (span_is(key, "solve_relaxation"))
        request->options.solve.relax = is_true(value);
    else if (!span_is(key, "write_solution_to_file") && !span_is(key, "parallel") &&
             !(span_is(key, "write_solution_style") && span_is(value, "0")))
        warn_at(&request->warnings, NULL, 0,
                "the option %.*s has no meaning for perigee, and is ignored", QUOTED(key));
    return true;
}

static bool read_options_file(Request *request, const char *path) {
    struct stat status;
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == 0)
        return true;
    Text text;
    bool done = text_load(&text, path, FILE_TEXT, &request->warnings, &request->error);
    Lines lines = done ? text_lines(&text) : (Lines){0};
    for (Span line; done && lines_next(&lines, &line);) {
        line = span_trimmed(line);

        if (line.length <= 0 || line.text[0] == '#')
            continue;
        const char *equals = memchr(line.text, '=', (size_t)line.length);
        done = equals ? set_option(request, unquoted(span_between(line.text, equals)),
                                   unquoted(span_between(equals + 1, line.text + line.length)))
                      : FAIL_AT(&request->error, path, lines.number, "expected key=value");
    }
    text_free(&text);
    return done;
}

/* One pass over the arguments: for the options files, or for all else. */
static bool read_some_arguments(Request *request, int argc, char **argv, bool files) {
    for (int at = 1; at < argc; at++) {
        if (strncmp(argv[at], "--", 2) != 0) {
            request->model_file = argv[at];
            continue;
        }
        Span key = {argv[at] + 2, (int)strcspn(argv[at] + 2, "=")};
        const char *value = "";
        if (key.text[key.length])
            value = key.text + key.length + 1;
        else if (at + 1 < argc)
            value = argv[++at];
        if (span_is(key, "options_file") == files &&
            !(files ? read_options_file(request, value) : set_option(request, key, span_of(value))))
            return false;
    }
    return true;
}

/* The command line overrides the options file, wherever --options_file stands in it. */
static bool read_arguments(Request *request, int argc, char **argv) {
    Tolerance *tolerance = &request->options.solve.tolerance;
    if (!read_some_arguments(request, argc, argv, true))
        return false;
    request->names_simplex = false;
    if (!read_some_arguments(request, argc, argv, false))
        return false;
    request->options.solve.relax |= request->names_simplex;
    for (int k = 0; k < TOLERANCES; k++)
        tolerance->relative = smaller(tolerance->relative, larger(request->tolerance[k], TIGHTEST));
    return solve_options_agree(&request->options.solve, &request->error) &&
           (request->model_file || FAIL(&request->error, "no model file is named"));
}

static const char *highs_status(Status status) {
    switch (status) {
    case STATUS_OPTIMAL:
        return "Optimal";
    case STATUS_INFEASIBLE:
        return "Infeasible";
    case STATUS_UNBOUNDED:
        return "Unbounded";
    case STATUS_TIME_LIMIT:
        return "Time limit reached";
    case STATUS_ITERATION_LIMIT:
        return "Iteration limit reached";
    case STATUS_CUTOFF:
        return "Bound on objective reached";
    case STATUS_INTERRUPTED:
        return "Interrupted by user";
    case STATUS_ERROR:
        return "Solve error";
    default:
        return "Unknown";
    }
}

/* PuLP takes the status from the line "Model status : ...", whose colon must stand alone. */
static void write_log(Sink *sink, const Request *request, const Solution *solution) {
    sink_text(sink, "Running perigee " PACKAGE_VERSION " in place of HiGHS\n");
    for (int k = 0; k < request->warnings.count; k++) {
        char text[ERROR_TEXT_SIZE];
        warning_text(&request->warnings, k, text);
        sink_format(sink, "WARNING: %s\n", text);
    }
    if (solution->status == STATUS_ERROR)
        sink_format(sink, "ERROR: %s\n", request->error.text);
    sink_format(sink, "Model status        : %s\n", highs_status(solution->status));
    if (solution->method)
        sink_format(sink, "Iterations          : %ld of %s\n", solution->iterations,
                    solution->method);
    if (isfinite(solution->objective))
        sink_format(sink, "Objective value     : %.10e\n", solution->objective);
    sink_format(sink, "Run time            : %.4f\n", solution->seconds);
}

typedef enum { CONTENT_LOG, CONTENT_SOLUTION, CONTENT_BASIS } Content;

static bool write_file(Request *request, const char *path, Content content, const Model *model,
                       const Solution *solution) {
    Sink sink;
    Error error;
    if (!path)
        return true;
    if (!sink_to_file(&sink, path, &error)) {
        sink_discard(&sink);
    } else {
        if (content == CONTENT_BASIS)
            basis_write_highs(&sink, solution->basis, &model->col_names, &model->row_names);
        else if (content == CONTENT_SOLUTION)
            solution_write_highs(&sink, highs_status(solution->status), solution, &model->col_names,
                                 &model->row_names);
        else
            write_log(&sink, request, solution);
        if (sink_commit(&sink, &error))
            return true;
    }
    fprintf(stderr, "perigee-highs: %s\n", error.text);
    request->error = error;
    return false;
}

static bool solve(Request *request, Model *model, Solution *solution) {
    Options *options = &request->options;
    StoredSolution start = {0};
    if (!input_model(options, request->model_file, model, &request->warnings, &request->error))
        return false;
    if (request->names_simplex && model_loose_integers(model, &(int){0}) > 0) {
        static const char relaxed[] =
            "the integer columns are relaxed, since PuLP sends --solver simplex for mip=False";
        warn_at(&request->warnings, NULL, 0, "%s", relaxed);
        fprintf(stderr, "perigee-highs: warning: %s\n", relaxed);
    }
    if (!request->options.solve.relax && model_loose_integers(model, &(int){0}) > 0)
        return FAIL(&request->error, "the model has integer columns, and perigee solves continuous "
                                     "models only; for the relaxation, pass mip=False");
    /* PuLP writes a start even when it has no values to put in it. */
    Error unusable;
    if (start_load(options->start, &model->col_names, &model->row_names, &start, &request->warnings,
                   &unusable))
        input_use_start(&start, &options->solve, &request->warnings);
    else
        warn_at(&request->warnings, NULL, 0, "the start is ignored: %.400s", unusable.text);
    process_is_solving = true;
    bool done = solve_model(model, &options->solve, solution, &request->warnings, &request->error);
    solution_free(&start.solution);
    return done;
}

static bool asks_for_help(int argc, char **argv) {
    for (int at = 1; at < argc; at++)
        if (choices_find("--help|-h|--version|-v", span_of(argv[at])) >= 0)
            return true;
    return argc == 1;
}

int main(int argc, char **argv) {
    process_start();
    if (asks_for_help(argc, argv)) {
        printf("perigee-highs " PACKAGE_VERSION
               ": perigee for PuLP, as HiGHS_CMD(path=\"perigee-highs\")\n"
               "Usage: perigee-highs MODEL [--options_file=FILE] [--solution_file=FILE] "
               "[--time_limit=SECONDS]\n");
        return argc == 1 ? HIGHS_ERROR : HIGHS_OK;
    }
    Request request = {.options = {.solve = solve_defaults(), .reads_as_highs = true},
                       .tolerance = {INFINITY, INFINITY, INFINITY}};
    request.options.solve.is_interrupted = process_is_interrupted;
    Model model = {0};
    Solution solution = solution_empty();
    bool solved = read_arguments(&request, argc, argv) && solve(&request, &model, &solution);
    if (!solved)
        fprintf(stderr, "perigee-highs: %s\n", request.error.text);
    if (!solved ||
        !write_file(&request, request.solution_file, CONTENT_SOLUTION, &model, &solution) ||
        !write_file(&request, request.basis_file, CONTENT_BASIS, &model, &solution))
        solution.status = STATUS_ERROR;
    bool logged = write_file(&request, request.log_file, CONTENT_LOG, &model, &solution) &&
                  write_file(&request, request.silent ? NULL : "-", CONTENT_LOG, &model, &solution);
    Status status = solution.status;
    solution_free(&solution);
    model_free(&model);
    pool_free(&request.pool);
    bool is_answered = status >= STATUS_OPTIMAL && status <= STATUS_UNBOUNDED;
    if (status == STATUS_ERROR || !logged)
        return process_end(HIGHS_ERROR);
    return process_end(is_answered ? HIGHS_OK : HIGHS_WARNING);
}
