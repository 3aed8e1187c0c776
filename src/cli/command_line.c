#include "cli/command_line.h"

#include "base/choices.h"
#include "cli/commands.h"
#include "cli/file_names.h"
#include "cli/help.h"
#include "solve/catalogue.h"
#include <stdio.h>
#include <unistd.h>

static const struct {
    int (*run)(const Options *options, Output *output);
    int least, most; /* arguments; most is 0 for any number */
    const char *needs;
} commands[COMMANDS] = {
    [COMMAND_SOLVE] = {command_solve, 1, 0, "a model file, or - for standard input"},
    [COMMAND_NNLS] = {command_nearest, 2, 2, "two files: the matrix A and the right-hand sides B"},
    [COMMAND_LCP] = {command_nearest, 2, 2, "two files: the matrix M and the vector q"},
    [COMMAND_LDP] = {command_nearest, 2, 2, "two files: the matrix B and the vector c"},
    [COMMAND_CHECK] = {command_check, 2, 2, "two files: a model and a solution"},
    [COMMAND_CONVERT] = {command_convert, 2, 2, "two files: the model and the one to write"},
    [COMMAND_GENERATE] = {command_generate, 1, 3, "a kind of problem"},
    [COMMAND_SWEEP] = {command_sweep, 1, 1, "one model file"},
};

/* A first word that is no file, and nearly a command, is taken for a typing error. */
static bool is_plausible_file(const Options *options, Error *error) {
    if (options->command_was_named || options->file_count == 0 ||
        strpbrk(options->files[0], "./") || access(options->files[0], F_OK) == 0)
        return true;
    Choices names = {""};
    for (int command = 0; command < COMMANDS; command++)
        choices_add(&names, command_names[command]);
    Span nearest = choices_nearest(names.text, span_of(options->files[0]));
    return nearest.length == 0 ||
           FAIL_USAGE(error, "'%s' is neither a file nor a command; did you mean '%.*s'?",
                      options->files[0], QUOTED(nearest));
}

static bool check_arguments(const Options *options, Error *error) {
    int count = options->file_count, most = commands[options->command].most;
    if (count < commands[options->command].least || (most > 0 && count > most))
        return FAIL_USAGE(error, "%s needs %s", command_names[options->command],
                          commands[options->command].needs);
    int problems = options->command == COMMAND_SOLVE ? count : 1; /* each reads the start */
    int from_input = (options->point && strcmp(options->point, "-") == 0) +
                     (options->weights && strcmp(options->weights, "-") == 0) +
                     (options->towards && strcmp(options->towards, "-") == 0) +
                     (options->start && strcmp(options->start, "-") == 0) * problems;
    for (int k = 0; k < count && options->command != COMMAND_GENERATE; k++)
        from_input +=
            strcmp(options->files[k], "-") == 0 && (k == 0 || options->command != COMMAND_CONVERT);
    if (from_input > 1)
        return FAIL_USAGE(error, "standard input can be read only once");
    if (options->plot && options->command == COMMAND_SOLVE && count > 1 &&
        !is_for_each_model(options->plot) && !contenders_compete(&options->contenders))
        return FAIL_USAGE(error, "--plot draws one problem, or compares methods; name one file or "
                                 "several methods, or put {} in the name of the plot");
    if (options->command == COMMAND_SWEEP && !options->vary == !options->towards)
        return FAIL_USAGE(error, "sweep needs either --vary NAME=FROM:TO or --towards OTHER");
    if (options->command == COMMAND_SWEEP && contenders_compete(&options->contenders))
        return FAIL_USAGE(error, "sweep takes one method, for its first solve");
    ProblemClass problem = PROBLEM_LDP;
    if (options->command == COMMAND_NNLS)
        problem = PROBLEM_NNLS;
    else if (options->command == COMMAND_LCP)
        problem = PROBLEM_LCP;
    const Contenders *contenders = &options->contenders;
    for (int k = 0; k < contenders->count && (TABLES >> options->command & 1); k++)
        if (contender_enters(contenders, k, problem) &&
            !method_applies(contenders->item[k].method, problem, error))
            return false;
    return solve_options_agree(&options->solve, error) && is_plausible_file(options, error);
}

static int write_information(const Options *options) {
    Output output;
    Options bare = {0};
    output_open(&output, &bare);
    if (options->help)
        help_write(&output.sink[CHANNEL_RESULTS], options);
    else
        sink_text(&output.sink[CHANNEL_RESULTS], "perigee " PACKAGE_VERSION "\n");
    return output_close(&output, NULL);
}

int run_command_line(int argc, char **argv) {
    Options options;
    Error error;
    if (is_call_from_ampl(argc, argv))
        return command_ampl(argc, argv);
    bool understood = options_parse(&options, argc, argv, &error);
    /* Callers of AMPL's solvers ask for the version with -v alone. */
    options.version |= argc == 2 && options.verbosity > 0;
    if (understood && (options.help || options.version))
        return write_information(&options);
    if (!understood || !check_arguments(&options, &error)) {
        fprintf(stderr, "perigee: %s\nTry 'perigee %s%s--help'.\n", error.text,
                options.command_was_named ? command_names[options.command] : "",
                options.command_was_named ? " " : "");
        return EXIT_USAGE;
    }
    Output output;
    return output_open(&output, &options) ? commands[options.command].run(&options, &output)
                                          : output_close(&output, NULL);
}
