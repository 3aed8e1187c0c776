/* perigee STUB -AMPL [KEY=VALUE]...: the way in which AMPL, Pyomo and JuMP call a solver. The
 * answer goes to STUB.sol, and the exit code is 0 whenever that is written. */
#include "cli/commands.h"

#include "api/options.h"
#include "io/solutions/ampl_solution.h"
#include "solve/solve.h"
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

/* AMPL's customs. The second asks for what is done anyway. */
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
    SolveOptions solve = output_solve_options(output, path);
    Sink sink = sink_to_memory();
    bool done =
        text_load(&text, path, warnings, error) &&
        (nl_form_is(&text) || FAIL_AT(error, path, 1, "the file is no .nl file in text form")) &&
        nl_read_with_options(&model, &text, reading, &echoed) &&
        nl_take_names(&model, path, reading);
    text_free(&text);
    if (done && solve_model(&model, &solve, &solution, warnings, error) &&
        sink_to_file(&sink, answer, error)) {
        ampl_write_solution(&sink, &model, &solution, &echoed);
        done = sink_commit(&sink, error);
    } else {
        sink_discard(&sink);
        done = false;
    }
    if (done)
        ampl_write_message(&output->sink[CHANNEL_RESULTS], &solution);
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
    output_warnings(&output, &warnings);
    if (!done)
        output_error(&output, &error, NULL);
    return output_close(&output, NULL);
}
