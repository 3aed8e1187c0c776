#include "cli/options.h"

#include "base/limits.h"
#include "base/machine.h"
#include "cli/file_names.h"

/* A value from the command line runs to the end of its argument, so it is null-terminated. */
static bool read_text(const OptionSpec *spec, Span value, void *field, Error *error) {
    (void)spec, (void)error;
    *(const char **)field = value.text;
    return true;
}

/* For a flag that sets an int to the spec's `least`. */
static bool set_constant(const OptionSpec *spec, Span value, void *field, Error *error) {
    (void)value, (void)error;
    *(int *)field = (int)spec->least;
    return true;
}

static bool set_sense(const OptionSpec *spec, Span value, void *field, Error *error) {
    if (*(const int *)field == -(int)spec->least)
        return FAIL_USAGE(error, "--maximize and --minimize contradict each other");
    return set_constant(spec, value, field, error);
}

static bool read_output(const OptionSpec *spec, Span value, void *field, Error *error) {
    Options *options = field;
    const char **place = &options->output;
    if (path_has_extension(value.text, ".bas"))
        place = &options->basis_file;
    else if (path_has_extension(value.text, ".ilp"))
        place = &options->conflict_file;
    if (*place)
        options->dropped_output = *place;
    return read_text(spec, value, (void *)place, error);
}

/* FIRST:LAST, either of which may be left out; or one number. */
static bool read_range(const OptionSpec *spec, Span value, void *field, Error *error) {
    Options *options = field;
    const char *colon = strchr(value.text, ':');
    Span first = colon ? span_between(value.text, colon) : value;
    Span last = colon ? span_of(colon + 1) : value;
    options->first_sample = options->last_sample = 0;
    if (first.length > 0 && !read_int(spec, first, &options->first_sample, error))
        return false;
    OptionSpec from_first = *spec;
    from_first.least = larger_int(1, options->first_sample);
    return last.length == 0 || read_int(&from_first, last, &options->last_sample, error);
}

/* `field` is in the first table's TableOptions. Gives each table one of the comma-separated values;
 * the last value also goes to all later tables. */
static bool read_for_each_table(OptionReader *read, const OptionSpec *spec, Span value, void *field,
                                Error *error) {
    const char *text = value.text;
    for (size_t table = 0; table < MAX_TABLE_FILES; table++) {
        Span word = {text, (int)strcspn(text, ",")};
        if (!read(spec, word, (char *)field + table * sizeof(TableOptions), error))
            return false;
        if (text[word.length])
            text += word.length + 1;
    }
    return true;
}

/* Stores the character that the choice names; "auto" is 0. */
static bool read_mark(const OptionSpec *spec, Span value, void *field, Error *error) {
    static const char marks[] = {0, '.', ',', '\t', ';', ' ', NO_MARK};
    if (choices_require(spec->argument, value, spec->name, error) < 0)
        return false;
    *(char *)field = marks[choices_find("auto|point|comma|tab|semicolon|blank|none", value)];
    return true;
}

static bool read_span(const OptionSpec *spec, Span value, void *field, Error *error) {
    (void)spec, (void)error;
    *(Span *)field = value;
    return true;
}

static bool read_choices(const OptionSpec *spec, Span value, void *field, Error *error) {
    return read_for_each_table(read_choice, spec, value, field, error);
}

static bool read_marks(const OptionSpec *spec, Span value, void *field, Error *error) {
    return read_for_each_table(read_mark, spec, value, field, error);
}

static bool read_spans(const OptionSpec *spec, Span value, void *field, Error *error) {
    return read_for_each_table(read_span, spec, value, field, error);
}

static bool read_ints(const OptionSpec *spec, Span value, void *field, Error *error) {
    return read_for_each_table(read_int, spec, value, field, error);
}

/* A list of names has commas of its own, and goes whole to every table. */
static bool read_names(const OptionSpec *spec, Span value, void *field, Error *error) {
    for (size_t table = 0; table < MAX_TABLE_FILES; table++)
        read_text(spec, value, (char *)field + table * sizeof(TableOptions), error);
    return true;
}

#define AT(field) offsetof(Options, field)

/* Where a command means something else by an option, help.c has its own words for it. */
static const OptionSpec command_option_specs[] = {
    {"format", "text|json|csv|sol", SOLVERS | ONLY(CHECK), "the format of standard output (text)",
     read_choice, AT(format)},
    {"output", "FILE", SOLVERS | ONLY(GENERATE),
     "also write the result to FILE, as .json, .csv, .sol, .txt or for nnls .npy, by its "
     "extension; add "
     ".gz to compress it",
     read_output, .letter = 'o'},
    {"resume", NULL, ONLY(SOLVE),
     "keep the finished results that the -o files have, and solve only the rest", read_flag,
     AT(resume)},
    {"summary", NULL, SOLVERS | ONLY(CHECK),
     "leave out the values and duals; csv then has one line for each problem", read_flag,
     AT(summary)},
    {"log", "FILE", SOLVERS, "write the iteration log, as .csv or .jsonl", read_text, AT(log)},
    {"plot", "FILE", SOLVERS,
     "draw the convergence as SVG, and for two variables the path; for several problems and "
     "methods, a performance profile",
     read_text, AT(plot)},
    {"jobs", "N", ONLY(SOLVE) | TABLES, "solve N files at once; 0 means one for each core (1)",
     read_int, AT(jobs), 0, MAX_THREADS, .letter = 'j'},
    {"start", "FILE", ONLY(SOLVE) | TABLES,
     "start from an earlier solution, whose values are matched by name", read_text, AT(start)},
    {"maximize", NULL, MODELS, "maximise the objective, whatever the file says", set_sense,
     AT(sense), MAXIMISE},
    {"minimize", NULL, MODELS, "minimise the objective, whatever the file says", set_sense,
     AT(sense), MINIMISE},
    {"vary", "NAME=FROM:TO", ONLY(SWEEP),
     "move the side of this row, or the cost of this column, from one value to the other",
     read_text, AT(vary)},
    {"towards", "OTHER", ONLY(SWEEP),
     "move all costs, bounds and sides from the model, at 0, to the model in OTHER, at 1",
     read_text, AT(towards)},
    {"points", "N", ONLY(SWEEP),
     "give N evenly spaced results, in place of one for each breakpoint", read_int, AT(points), 2,
     MAX_DIMENSION},
    {"negate", NULL, ONLY(CONVERT),
     "negate the objective and reverse the sense, for a solver that cannot maximise from MPS",
     read_flag, AT(negate)},
    {"point", "FILE", ONLY(LDP), "project each column of this table, in place of the origin",
     read_text, AT(point)},
    {"range", "FIRST:LAST", TABLES, "solve only these columns of the last table, counted from 1",
     read_range, .least = 1, .most = MAX_DIMENSION},
    {"weights", "FILE", ONLY(NNLS),
     "multiply each squared residual by its weight; FILE has one column, or one for "
     "each column of B",
     read_text, AT(weights)},
    {"fitted", "FILE", ONLY(NNLS), "write the fitted curves Ax as a CSV table", read_text,
     AT(fitted)},
    {"residuals", "FILE", ONLY(NNLS), "write the residuals b - Ax as a CSV table", read_text,
     AT(residuals)},
    {"header", "auto|yes|no", TABLES, "whether the first row names the columns", read_choices,
     AT(table[0].header)},
    {"labels", "auto|yes|no", TABLES, "whether the first column names the rows", read_choices,
     AT(table[0].labels)},
    {"delimiter", "auto|comma|tab|semicolon|blank", TABLES, "what separates the cells", read_marks,
     AT(table[0].delimiter)},
    {"decimal", "auto|point|comma", TABLES, "the decimal mark", read_marks, AT(table[0].decimal)},
    {"thousands", "auto|point|comma|blank|none", TABLES, "the mark between thousands", read_marks,
     AT(table[0].thousands)},
    {"transpose", "auto|yes|no", TABLES, "whether each vector is a row rather than a column",
     read_choices, AT(table[0].transpose)},
    {"sheet", "NAME", TABLES, "the sheet of a workbook, by its name or its number from 1",
     read_spans, AT(table[0].sheet)},
    {"skip", "N", TABLES,
     "pass over N lines at the top. The options from --header to here take one value for "
     "all the tables, or one for each, as in --header yes,no",
     read_ints, AT(table[0].skip), 0, MAX_DIMENSION},
    {"axis", "NAMES", TABLES, "the column that labels the rows, such as nm", read_names,
     AT(table[0].axis)},
    {"columns", "NAMES", TABLES, "keep only these columns, in each table that has any of them",
     read_names, AT(table[0].columns)},
    {"drop", "NAMES", TABLES, "leave out these columns; commas separate the names", read_names,
     AT(table[0].drop)},
    {"rows", "M", ONLY(GENERATE), "the number of rows (in proportion to the columns)", read_int,
     AT(rows), 1, MAX_DIMENSION},
    {"cols", "N", ONLY(GENERATE), "the number of columns (depends on the kind)", read_int, AT(cols),
     1, MAX_DIMENSION},
    {"sides", "K", ONLY(GENERATE), "the number of right-hand sides, for nnls (1)", read_int,
     AT(samples), 1, MAX_DIMENSION},
    {"seed", "S", ONLY(GENERATE), "the seed; the same one always gives the same problem (1)",
     read_long, AT(seed), 0, 1e15},
    {"quiet", NULL, ALL, "print no warnings or progress on standard error", set_constant,
     AT(verbosity), -1, .letter = 'q'},
    {"verbose", NULL, ALL, "log the model, the steps and the iterations on standard error",
     set_constant, AT(verbosity), 1, .letter = 'v'},
    {"help", NULL, ALL, "show this help", read_flag, AT(help), .letter = 'h'},
    {"version", NULL, ALL, "show the version", read_flag, AT(version)},
    {0},
};

const OptionSpec *const option_tables[OPTION_TABLES] = {solve_option_specs, command_option_specs};

typedef struct {
    Options *options;
    Error *error;
    const OptionSpec *refused_by[COMMANDS]; /* the first option that each command does not take */
} Parser;

/* For --NAME, --NAME=VALUE, -L and -LVALUE. */
static bool is_named_by(const OptionSpec *spec, const char *argument, Span name) {
    if (argument[1] == '-')
        return span_equal(name, span_of(spec->name));
    /* -output is a slip for --output, and not -o utput. */
    return argument[1] == spec->letter && (spec->argument || !argument[2]) &&
           !span_equal(name, span_of(spec->name));
}

/* *attached is the value within the same argument, if there is one. */
static const OptionSpec *find_option(const char *argument, const char **attached, Error *error) {
    bool is_long = argument[1] == '-';
    Span name = {argument + 1 + is_long, (int)strcspn(argument + 1 + is_long, "=")};
    if (is_long && name.text[name.length])
        *attached = name.text + name.length + 1;
    if (!is_long && argument[2])
        *attached = argument + 2;
    Choices names = {""};
    for (int table = 0; table < OPTION_TABLES; table++)
        for (const OptionSpec *spec = option_tables[table]; spec->name; spec++) {
            if (is_named_by(spec, argument, name))
                return spec;
            choices_add(&names, spec->name);
        }
    Span nearest = choices_nearest(names.text, name);
    int length = name.length + 1 + is_long;
    if (nearest.length > 0)
        error_format(error, ERROR_USAGE, "unknown option '%.*s'; did you mean '--%.*s'?", length,
                     argument, QUOTED(nearest));
    else
        error_format(error, ERROR_USAGE, "unknown option '%.*s'", length, argument);
    return NULL;
}

static void note_as_given(Options *options, const OptionSpec *spec, const char *value) {
    Span name = span_of(spec->name);
    if (!option_find(solve_option_specs, name) &&
        choices_find("start|maximize|minimize|point|weights|vary|towards|points", name) < 0)
        return;
    int k = 0;
    while (k < options->given_count && options->given[k].spec != spec)
        k++;
    assert(k < MAX_GIVEN_OPTIONS);
    options->given[k] = (GivenOption){spec, value};
    options->given_count = larger_int(options->given_count, k + 1);
}

static bool apply(Parser *parser, const OptionSpec *spec, const char *value) {
    Options *options = parser->options;
    Contenders *contenders = &options->contenders;
    /* These three belong together, so they are read after the whole line has been parsed. */
    if (strcmp(spec->name, "set") == 0) {
        if (contenders->set_count == MAX_SETTINGS)
            return FAIL_USAGE(parser->error, "more than %d uses of --set", MAX_SETTINGS);
        contenders->set[contenders->set_count++] = value;
        return true;
    }
    if (strcmp(spec->name, "method") == 0) {
        contenders->methods = value;
        return true;
    }
    if (strcmp(spec->name, "variant") == 0) {
        contenders->variants = value;
        return true;
    }
    note_as_given(options, spec, value);
    return option_set(command_option_specs, options, &options->solve, span_of(spec->name),
                      span_of(value), parser->error);
}

/* Reads the option at argv[*at], and moves *at to its value if that is the next argument. */
static bool read_option(Parser *parser, int argc, char **argv, int *at) {
    const char *value = NULL;
    const OptionSpec *spec = find_option(argv[*at], &value, parser->error);
    if (!spec)
        return false;
    for (int command = 0; command < COMMANDS; command++)
        if (!(spec->commands >> command & 1) && !parser->refused_by[command])
            parser->refused_by[command] = spec;
    if (!spec->argument)
        return value ? FAIL_USAGE(parser->error, "--%s takes no value", spec->name)
                     : apply(parser, spec, "yes");
    if (!value && *at + 1 < argc && strncmp(argv[*at + 1], "--", 2) != 0)
        value = argv[++*at];
    if (!value || !value[0])
        return FAIL_USAGE(parser->error, "--%s needs a value: %s", spec->name, spec->argument);
    return apply(parser, spec, value);
}

static void take_word(Options *options, const char *word, bool may_be_command) {
    bool first = may_be_command && options->file_count == 0 && !options->command_was_named;
    for (int command = 0; first && command < COMMANDS; command++)
        if (strcmp(word, command_names[command]) == 0) {
            options->command = (Command)command;
            options->command_was_named = true;
            return;
        }
    if (first && !options->help && strcmp(word, "help") == 0)
        options->help = true;
    else
        options->files[options->file_count++] = word;
}

/* An output file for a basis turns on crossover, and one for a conflict turns on its search. */
static bool settle_vertex_options(Options *options, Error *error) {
    SolveOptions *solve = &options->solve;
    const char *files[] = {options->basis_file, options->conflict_file};
    for (int k = 0; k < COUNT_OF(files); k++)
        if (files[k] && (options->command != COMMAND_SOLVE ||
                         (options->file_count > 1 && !is_for_each_model(files[k]))))
            return FAIL_USAGE(error,
                              "%s can hold the %s of one model, and nothing else; a {} in the name "
                              "gives each model its own file",
                              files[k], k == 0 ? "basis" : "conflict");
    for (int k = 0; k < COUNT_OF(files); k++)
        if (files[k] && contenders_compete(&options->contenders))
            return FAIL_USAGE(error, "%s can hold the result of only one method", files[k]);
    if (options->basis_file && solve->crossover == CROSSOVER_OFF)
        return FAIL_USAGE(error, "%s needs a basis, so it cannot go with --crossover off",
                          options->basis_file);
    if (options->basis_file)
        solve->crossover = CROSSOVER_ON;
    if (options->conflict_file)
        solve->conflict = CONFLICT_REQUESTED;
    return true;
}

bool options_parse(Options *options, int argc, char **argv, Error *error) {
    *options =
        (Options){.files = (const char **)argv, .solve = solve_defaults(), .jobs = 1, .seed = 1};
    Parser parser = {options, error};
    bool only_files = false;
    for (int at = 1; at < argc; at++) {
        if (!only_files && strcmp(argv[at], "--") == 0)
            only_files = true;
        else if (only_files || argv[at][0] != '-' || !argv[at][1])
            take_word(options, argv[at], !only_files);
        else if (!read_option(&parser, argc, argv, &at))
            return false;
    }
    if (options->help || options->version)
        return true;
    if (parser.refused_by[options->command])
        return FAIL_USAGE(error, "--%s does not apply to %s",
                          parser.refused_by[options->command]->name,
                          command_names[options->command]);
    for (int k = 0; k < MAX_TABLE_FILES; k++)
        if (options->table[k].decimal && options->table[k].decimal == options->table[k].thousands)
            return FAIL_USAGE(error, "--decimal and --thousands name the same mark");
    if (options->command == COMMAND_NNLS) {
        options->table[1].may_be_image = true;
        options->table[0].gaps = options->table[1].gaps =
            options->solve.fit.missing == MISSING_SKIP ? GAPS_KEPT : GAPS_REFUSED_FOR_NOW;
    }
    if (!contenders_read(&options->contenders, error) || !settle_vertex_options(options, error))
        return false;
    contenders_apply(&options->contenders, 0, &options->solve);
    if (options->jobs == 0)
        options->jobs = smaller_int(machine_cores(), MAX_THREADS);
    return true;
}
