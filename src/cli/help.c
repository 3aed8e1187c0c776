#include "cli/help.h"

#include "generate/families.h"
#include "solve/catalogue.h"
#include <stdio.h>

enum { TERM_WIDTH = 28, LINE_WIDTH = 100 };

static const struct {
    const char *usage, *summary, *examples;
    unsigned classes;
} commands[COMMANDS] = {
    [COMMAND_SOLVE] =
        {"[solve] FILE...",
         "solve linear and convex quadratic programs from MPS, QPS, LP or .nl files",
         "  perigee diet.mps\n  perigee model.lp -o solution.json\n  perigee model.lp "
         "--sensitivity -o model.bas\n  perigee changed.lp --start model.bas\n  perigee "
         "netlib/*.mps.gz "
         "--jobs 4 --format csv --summary\n  zcat model.mps.gz | perigee - --format json\n",
         CLASS(PROBLEM_LP) | CLASS(PROBLEM_QP)},
    [COMMAND_NNLS] = {"nnls A B", "minimise |Ax - b| over x >= 0, for each column b of B",
                      "  perigee nnls signatures.tsv samples.tsv --format csv\n  perigee nnls "
                      "library.csv pixels.csv --range 1:5000 -o part1.csv\n  perigee nnls "
                      "study.xlsx study.xlsx --sheet Library,Samples --sum 1\n  perigee nnls "
                      "kernel.csv decay.csv --plot fit.svg\n",
                      CLASS(PROBLEM_NNLS)},
    [COMMAND_LCP] = {"lcp M q",
                     "find z >= 0 with w = Mz + q >= 0 and w'z = 0, for a symmetric semidefinite M",
                     "  perigee lcp M.mtx q.txt --format json\n", CLASS(PROBLEM_LCP)},
    [COMMAND_LDP] =
        {"ldp B c", "find the y with By <= c that is nearest to the origin, or to given points",
         "  perigee ldp B.csv c.csv\n  perigee ldp B.csv c.csv --point points.csv --format csv\n",
         CLASS(PROBLEM_LDP)},
    [COMMAND_SWEEP] = {"sweep MODEL",
                       "give the optimum of an LP or a QP at each breakpoint, as one number or all "
                       "its costs and bounds move",
                       "  perigee sweep plan.lp --vary co2=500:0 --plot cost.svg\n  perigee sweep "
                       "today.mps --towards tomorrow.mps --points 11 --format json\n",
                       CLASS(PROBLEM_LP) | CLASS(PROBLEM_QP)},
    [COMMAND_CHECK] =
        {"check MODEL SOLUTION",
         "verify a solution from perigee (JSON, sol), HiGHS, Gurobi or MIPLIB",
         "  perigee check diet.mps solution.json\n  perigee check diet.mps highs.sol --tol 1e-6\n",
         0},
    [COMMAND_CONVERT] =
        {"convert IN OUT",
         "write a model as .mps, .qps or .lp, with or without .gz; - gets MPS on standard output",
         "  perigee convert model.lp model.mps.gz\n  perigee convert --negate profit.lp cost.mps\n",
         0},
    [COMMAND_GENERATE] =
        {"generate KIND [A B]",
         "write a random problem: a model to standard output or -o, or two matrices to A and B",
         "  perigee generate tall-lp --cols 20 --rows 20000 | perigee -\n  perigee generate cone "
         "A.mtx b.csv --rows 100 --cols 150 --seed 7\n",
         0},
};

/* A term, and its explanation wrapped beside it. */
static void write_entry(Sink *sink, const char *term, const char *explanation) {
    int column = (int)strlen(term);
    sink_text(sink, term);
    Span rest = span_of(explanation);
    for (bool first = true; rest.length > 0; first = false) {
        Span word = span_next_word(&rest);
        if (first ? column >= TERM_WIDTH : column + word.length >= LINE_WIDTH) {
            sink_char(sink, '\n');
            column = 0;
        }
        int gap = larger_int(1, TERM_WIDTH + 1 - column);
        sink_format(sink, "%*s%.*s", gap, "", word.length, word.text);
        column += gap + word.length;
    }
    sink_char(sink, '\n');
}

/* The help for an option in commands where its usual help would mislead. A NULL help means that the
 * option is accepted there, but does nothing and is not listed. */
static const struct {
    const char *name;
    unsigned commands;
    const char *help;
} special_meanings[] = {
    {"output", ONLY(SOLVE),
     "also write the result to FILE, as .json, .csv, .sol or .txt by its extension; or the basis "
     "of an LP as .bas, or a conflict as .ilp; add .gz to compress it; a {} in FILE stands for "
     "each model's name"},
    {"output", ONLY(GENERATE),
     "write the model to FILE, as .mps, .qps or .lp; add .gz to compress it"},
    {"exact", ONLY(CHECK), "verify the proof that --exact stored, in rational arithmetic"},
    {"summary", ONLY(CHECK), "leave out the values and duals"},
    {"plot", ONLY(NNLS), "draw the fit, its coefficients and the convergence as SVG"},
    {"plot", ONLY(SWEEP), "draw the objective, and the columns that move most, as SVG"},
    {"method", ONLY(SWEEP), "use one of the methods below for the first solve (auto)"},
    {"time-limit", ONLY(SWEEP), "stop the sweep after so long; the results so far stand"},
    {"iteration-limit", ONLY(SWEEP), "stop the sweep after N iterations and pieces in all"},
    {"threads", ONLY(SOLVE),
     "use at most N threads for a problem (the cores divided by --jobs, or OMP_NUM_THREADS)"},
    {"start", ONLY(SOLVE),
     "start from an earlier solution or basis, whose entries are matched by name"},
    {"jobs", TABLES, NULL},
    {"quiet", ONLY(CHECK) | ONLY(CONVERT), "print no warnings on standard error"},
    {"quiet", ONLY(GENERATE), NULL},
    {"verbose", ALL & ~SOLVERS, NULL},
};

static const char *help_for(const OptionSpec *spec, Command command) {
    for (int k = 0; k < COUNT_OF(special_meanings); k++)
        if (special_meanings[k].commands >> command & 1 &&
            strcmp(special_meanings[k].name, spec->name) == 0)
            return special_meanings[k].help;
    return spec->commands >> command & 1 ? spec->help : NULL;
}

static void write_options(Sink *sink, const OptionSpec *table, Command command) {
    for (const OptionSpec *spec = table; spec->name; spec++) {
        char term[96], letter[8] = "";
        if (spec->letter)
            snprintf(letter, sizeof letter, "-%c, ", spec->letter);
        snprintf(term, sizeof term, "  %s--%s%s%s", letter, spec->name, spec->argument ? " " : "",
                 spec->argument ? spec->argument : "");
        const char *help = help_for(spec, command);
        if (help)
            write_entry(sink, term, help);
    }
}

static const char *value_of(const Parameter *parameter) {
    if (parameter->choices)
        return parameter->choices;
    return parameter->text ? parameter->text : "X";
}

static const char *describe(const Parameter *parameter, char *text, size_t size) {
    const char *scope = parameter_scope(parameter);
    snprintf(text, size, "%s%s%s%s", scope ? "for " : "", scope ? scope : "", scope ? ": " : "",
             parameter->help);
    return text;
}

/* Lists the methods for these problem classes, with only the parameters that apply to them. */
static void write_methods(Sink *sink, unsigned classes) {
    unsigned solvers =
        classes == CLASS(PROBLEM_NNLS) ? TUNED_NNLS | PAPER_NNLS : TUNED_MODEL | PAPER_MODEL;
    char term[96], text[256];
    sink_text(sink, "\nMethods, and the keys that --set takes with each:\n");
    write_entry(sink, "  auto", "chooses by the problem's shape, and falls back on another method");
    for (const Method *const *method = all_methods; *method; method++) {
        if (!((*method)->classes & classes))
            continue;
        snprintf(term, sizeof term, "  %s", (*method)->name);
        write_entry(sink, term, (*method)->summary);
        for (const Parameter *parameter = (*method)->parameters; parameter->key; parameter++) {
            snprintf(term, sizeof term, "    %s=%s", parameter->key, value_of(parameter));
            if (parameter->heeded_by & solvers)
                write_entry(sink, term, describe(parameter, text, sizeof text));
        }
    }
}

static void write_parameter_table(Sink *sink) {
    char text[256];
    for (const Method *const *method = all_methods; *method; method++)
        for (const Parameter *parameter = (*method)->parameters; parameter->key; parameter++)
            sink_format(sink, "%s\t%s\t%s\t%s\n", (*method)->name, parameter->key,
                        value_of(parameter), describe(parameter, text, sizeof text));
}

static void write_commands(Sink *sink) {
    char term[96];
    sink_text(sink, "perigee solves linear programs, convex quadratic programs and nearest-point "
                    "problems,\nand checks each answer against the input before it calls it "
                    "optimal.\n\nCommands:\n");
    for (int command = 0; command < COMMANDS; command++) {
        snprintf(term, sizeof term, "  %s", commands[command].usage);
        write_entry(sink, term, commands[command].summary);
    }
    sink_text(sink,
              "\n'perigee COMMAND --help' describes each. The rest of this is for solve.\n\n");
}

void help_write(Sink *sink, const Options *options) {
    Command command = options->command;
    char term[96];
    if (options->file_count > 0 && strcmp(options->files[0], "parameters") == 0) {
        write_parameter_table(sink);
        return;
    }
    if (!options->command_was_named)
        write_commands(sink);
    sink_format(sink, "Usage: perigee %s [OPTION]...\n  %s\n", commands[command].usage,
                commands[command].summary);
    if (command != COMMAND_GENERATE)
        sink_text(
            sink,
            "  A file may be compressed with gzip, bzip2, xz or zstd, and - is standard input.\n");
    sink_text(sink, "\nOptions, with their defaults in parentheses:\n");
    for (int table = 0; table < OPTION_TABLES; table++)
        write_options(sink, option_tables[table], command);
    if (commands[command].classes)
        write_methods(sink, commands[command].classes);
    if (command == COMMAND_GENERATE)
        sink_text(sink, "\nKinds:\n");
    for (const Family *family = families; command == COMMAND_GENERATE && family->name; family++) {
        snprintf(term, sizeof term, "  %s", family->name);
        write_entry(sink, term, family->summary);
    }
    const char *codes = "0 done, 1 error, 2 usage";
    if (commands[command].classes)
        codes = "0 optimal, 1 error, 2 usage, 3 infeasible, 4 unbounded, 5 limit, 6 inaccurate";
    else if (command == COMMAND_CHECK)
        codes =
            "0 optimal or feasible, 1 error, 2 usage, 3 infeasible, 4 unbounded, 6 not verified";
    sink_format(sink, "\nExamples:\n%s\nExit status: %s.\n", commands[command].examples, codes);
}
