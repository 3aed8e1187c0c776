/* perigee STUB -AMPL [KEY=VALUE]...: the way in which AMPL, Pyomo and JuMP call a solver. The
 * answer goes to STUB.sol, and the exit code is 0 whenever that is written. */
#include "cli/commands.h"

#include "analysis/answer.h"
#include "api/options.h"
#include "cli/process.h"
#include "io/reports/report_details.h"
#include "io/solutions/ampl_solution.h"
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

/* An equals sign or a blank ends a key. */
static Span next_word(Span *rest, bool is_key) {
    while (rest->length > 0 && (is_blank(rest->text[0]) || rest->text[0] == '='))
        *rest = (Span){rest->text + 1, rest->length - 1};
    const char *end = rest->text + rest->length;
    Span word = span_next_word(rest);
    const char *equals = is_key ? memchr(word.text, '=', (size_t)word.length) : NULL;
    if (equals) {
        *rest = span_between(equals, end);
        return span_between(word.text, equals);
    }
    bool is_quoted = word.length >= 2 && strchr("\"'", word.text[0]);
    return is_quoted ? (Span){word.text + 1, word.length - 2} : word;
}

typedef struct {
    int outlev, wantsol;
} AmplOptions;

/* AMPL's customary options. wantsol asks for the .sol file, which is always written. */
static const OptionSpec ampl_option_specs[] = {
    {"outlev", .read = read_int, .field = offsetof(AmplOptions, outlev), .most = 9},
    {"wantsol", .read = read_int, .field = offsetof(AmplOptions, wantsol), .most = INT_MAX},
    {0},
};

static bool read_keywords(Options *options, const char *text, Error *error) {
    Span rest = span_of(text ? text : "");
    AmplOptions own = {options->verbosity};
    for (Span key; (key = next_word(&rest, true)).length > 0;)
        if (!option_set(ampl_option_specs, &own, &options->solve, key, next_word(&rest, false),
                        error))
            return false;
    options->verbosity = own.outlev;
    return true;
}

/* Messages name options as the command line does. Here --relax is relax=1, and --tol 1 is tol=1. */
static void respell_options(char *text) {
    for (char *at = text; (at = strstr(at, "--")) != NULL; at++) {
        Span name = {at + 2, (int)strspn(at + 2, "abcdefghijklmnopqrstuvwxyz-")};
        const OptionSpec *spec = option_find(solve_option_specs, name);
        if (!spec || (at > text && !strchr(" (", at[-1])))
            continue;
        char *end = at + 2 + name.length;
        memmove(at, name.text, (size_t)name.length);
        if (spec->argument)
            memmove(end - 2, end, strlen(end) + 1);
        else
            memcpy(end - 2, (char[]){'=', '1'}, 2);
        if (spec->argument && end[-2] == ' ')
            end[-2] = '=';
    }
}

/* The status and, for an infeasible model, the conflict and any repair. */
static bool write_message(Sink *message, const Model *model, const Solution *solution,
                          Error *error) {
    Sink details = sink_to_memory();
    Report report = {.solution = solution};
    report_set_model(&report, model);
    sink_format(message, "perigee " PACKAGE_VERSION ": %s", status_name(solution->status));
    if (isfinite(solution->objective)) {
        sink_text(message, "; objective ");
        sink_number(message, solution->objective);
    }
    sink_char(message, '\n');
    report_write_details(&(ReportWriter){.sink = &details, .summary = true, .with_conflict = true},
                         &report);
    sink_char(&details, '\0');
    bool done = !details.failure;
    if (done)
        respell_options(details.buffer);
    for (const char *p = details.buffer; done && *p; p++)
        if (*p != '\n' || (p > details.buffer && p[-1] != '\n'))
            sink_char(message, *p);
    sink_discard(&details);
    return (done && !message->failure) || out_of_memory(error);
}

static bool write_answer(const char *path, const Model *model, const Solution *solution,
                         const NlOptions *echoed, Output *output, Error *error) {
    Sink message = sink_to_memory(), sink = sink_to_memory();
    bool done = write_message(&message, model, solution, error) && sink_to_file(&sink, path, error);
    Span text = {message.buffer, (int)message.used};
    if (done)
        ampl_write_solution(&sink, text, model, solution, echoed,
                            output->options->solve.tolerance.relative);
    else
        sink_discard(&sink);
    done = done && sink_commit(&sink, error);
    if (done)
        sink_span(&output->sink[CHANNEL_RESULTS], text);
    sink_discard(&message);
    return done;
}

static bool solve_stub(const char *stub, Output *output, Warnings *warnings, Error *error) {
    char path[PATH_MAX], answer[PATH_MAX];
    int length = (int)strlen(stub) - (path_has_extension(stub, ".nl") ? 3 : 0);
    snprintf(path, sizeof path, "%.*s.nl", length, stub);
    snprintf(answer, sizeof answer, "%.*s.sol", length, stub);
    Text text;
    Model model = {0};
    NlOptions echoed;
    Solution solution = solution_empty();
    Reading reading = {warnings, error, .keeps_decimals = output->options->solve.exact};
    output->subject.file = path;
    SolveOptions solve = output_solve_options(output);
    bool done = text_load(&text, path, MODEL_FORMS, warnings, error) &&
                (nl_form_is(&text) || FAIL_AT(error, path, 1, "the file is no .nl file")) &&
                nl_read_with_options(&model, &text, reading, &echoed) &&
                nl_take_names(&model, path, reading);
    text_free(&text);
    process_is_solving = true;
    done = done && solve_model(&model, &solve, &solution, warnings, error) &&
           write_answer(answer, &model, &solution, &echoed, output, error);
    solution_free(&solution);
    model_free(&model);
    return done;
}

static bool is_flag(const char *argument) {
    return strcmp(argument, "-AMPL") == 0;
}

bool is_call_from_ampl(int argc, char **argv) {
    return argc > 2 && (is_flag(argv[1]) || is_flag(argv[2]));
}

int command_ampl(int argc, char **argv) {
    Options options = {.solve = solve_defaults(),
                       .summary = true,
                       .jobs = 1,
                       .file_count = 1,
                       .files = (const char **)&argv[is_flag(argv[1]) ? 2 : 1]};
    Output output;
    Warnings warnings = {0};
    Error error;
    bool done = read_keywords(&options, getenv("perigee_options"), &error);
    for (int at = 3; done && at < argc; at++)
        done = read_keywords(&options, argv[at], &error);
    output_open(&output, &options);
    done = done && solve_options_agree(&options.solve, &error) &&
           solve_stub(options.files[0], &output, &warnings, &error);
    for (int k = 0; k < warnings.count; k++)
        respell_options(warnings.kind[k].text);
    output_warnings(&output, &warnings, 0);
    if (!done) {
        respell_options(error.text);
        output_error(&output, &error, NULL);
    }
    return output_close(&output, NULL);
}
