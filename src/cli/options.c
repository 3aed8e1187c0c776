#include "cli/options.h"

#include "api/named_options.h"
#include "base/choices.h"
#include "base/limits.h"
#include "base/machine.h"
#include "base/team.h"

const char *const command_names[COMMANDS] = {"solve", "nnls",    "lcp",     "ldp",
                                             "check", "convert", "generate"};

typedef enum {
    FORMAT,
    OUTPUT,
    SUMMARY,
    LOG,
    PLOT,
    METHOD,
    VARIANT,
    SET,
    TOL,
    ABS_TOL,
    TIME_LIMIT,
    ITERATION_LIMIT,
    THREADS,
    JOBS,
    START,
    CROSSOVER,
    SENSITIVITY,
    IIS,
    REPAIR,
    MAXIMIZE,
    MINIMIZE,
    RELAX,
    NEGATE,
    POINT,
    RANGE,
    SUM,
    UPPER,
    RIDGE,
    WEIGHTS,
    FITTED,
    RESIDUALS,
    HEADER,
    LABELS,
    DELIMITER,
    DECIMAL,
    THOUSANDS,
    TRANSPOSE,
    SHEET,
    SKIP,
    AXIS,
    COLUMNS,
    DROP,
    ROWS,
    COLS,
    SIDES,
    SEED,
    QUIET,
    VERBOSE,
    HELP,
    VERSION,
} OptionId;

/* Where a command means something else by an option, help.c has its own words for it. */
const OptionSpec option_specs[] = {
    [FORMAT] = {"format", 0, "text|json|csv|sol", SOLVERS | ONLY(CHECK),
                "the format of standard output (text)"},
    [OUTPUT] = {"output", 'o', "FILE", SOLVERS | ONLY(GENERATE),
                "also write the result to FILE, as .json, .csv, .sol or .txt by its extension; add "
                ".gz to compress it"},
    [SUMMARY] = {"summary", 0, NULL, SOLVERS | ONLY(CHECK),
                 "leave out the values and duals; csv then has one line for each problem"},
    [LOG] = {"log", 0, "FILE", SOLVERS, "write the iteration log, as .csv or .jsonl"},
    [PLOT] = {"plot", 0, "FILE", SOLVERS,
              "draw the convergence as SVG, and for two variables the path"},
    [METHOD] = {"method", 0, "NAME", SOLVERS, "use one of the methods below (auto)"},
    [VARIANT] = {"variant", 0, "tuned|paper", SOLVERS,
                 "run the method at its best, or as published (tuned)"},
    [SET] = {"set", 0, "KEY=VALUE", SOLVERS, "set a parameter of the named method"},
    [TOL] = {"tol", 0, "X", SOLVERS | ONLY(CHECK), "the relative tolerance of the check (1e-8)"},
    [ABS_TOL] = {"abs-tol", 0, "X", SOLVERS | ONLY(CHECK),
                 "an absolute tolerance that must hold as well (none)"},
    [TIME_LIMIT] = {"time-limit", 0, "SECONDS", SOLVERS,
                    "stop a problem after so long, and return its best point"},
    [ITERATION_LIMIT] = {"iteration-limit", 0, "N", SOLVERS,
                         "stop a problem after N iterations, and return its best point"},
    [THREADS] = {"threads", 0, "N", SOLVERS, "use at most N threads (one for each core)"},
    [JOBS] = {"jobs", 'j', "N", SOLVERS, "solve N files at once; 0 means one for each core (1)"},
    [START] = {"start", 0, "FILE", SOLVERS,
               "start from an earlier solution, whose values are matched by name"},
    [CROSSOVER] = {"crossover", 0, "auto|on|off", ONLY(SOLVE),
                   "end an LP on a vertex with its basis; auto does so unless a method other than "
                   "gravity is named (auto)"},
    [SENSITIVITY] = {"sensitivity", 0, NULL, ONLY(SOLVE),
                     "give the range of each cost and bound over which the basis stays optimal"},
    [IIS] = {"iis", 0, NULL, ONLY(SOLVE),
             "for an infeasible model, find a conflict from which no member can be left out"},
    [REPAIR] = {"repair", 0, NULL, ONLY(SOLVE),
                "for an infeasible model, find the least total change of the rows' sides that "
                "admits a point"},
    [MAXIMIZE] = {"maximize", 0, NULL, MODELS, "maximise the objective, whatever the file says"},
    [MINIMIZE] = {"minimize", 0, NULL, MODELS, "minimise the objective, whatever the file says"},
    [RELAX] = {"relax", 0, NULL, MODELS, "treat integer columns as continuous"},
    [NEGATE] =
        {"negate", 0, NULL, ONLY(CONVERT),
         "negate the objective and reverse the sense, for a solver that cannot maximise from MPS"},
    [POINT] = {"point", 0, "FILE", ONLY(LDP),
               "project each column of this table, in place of the origin"},
    [RANGE] = {"range", 0, "FIRST:LAST", TABLES,
               "solve only these columns of the last table, counted from 1"},
    [SUM] = {"sum", 0, "X", ONLY(NNLS), "make the coefficients add up to X"},
    [UPPER] = {"upper", 0, "X", ONLY(NNLS), "let no coefficient exceed X"},
    [RIDGE] = {"ridge", 0, "X", ONLY(NNLS), "add X |x|^2 to the sum of squares"},
    [WEIGHTS] = {"weights", 0, "FILE", ONLY(NNLS),
                 "multiply each squared residual by its weight; FILE has one column, or one for "
                 "each column of B"},
    [FITTED] = {"fitted", 0, "FILE", ONLY(NNLS), "write the fitted curves Ax as a CSV table"},
    [RESIDUALS] = {"residuals", 0, "FILE", ONLY(NNLS), "write the residuals b - Ax as a CSV table"},
    [HEADER] = {"header", 0, "auto|yes|no", TABLES, "whether the first row names the columns"},
    [LABELS] = {"labels", 0, "auto|yes|no", TABLES, "whether the first column names the rows"},
    [DELIMITER] = {"delimiter", 0, "auto|comma|tab|semicolon|blank", TABLES,
                   "what separates the cells"},
    [DECIMAL] = {"decimal", 0, "auto|point|comma", TABLES, "the decimal mark"},
    [THOUSANDS] = {"thousands", 0, "auto|point|comma|blank|none", TABLES,
                   "the mark between thousands"},
    [TRANSPOSE] = {"transpose", 0, "auto|yes|no", TABLES,
                   "whether each vector is a row rather than a column"},
    [SHEET] = {"sheet", 0, "NAME", TABLES,
               "the sheet of a workbook, by its name or its number from 1"},
    [SKIP] = {"skip", 0, "N", TABLES,
              "pass over N lines at the top. The options from --header to here take one value for "
              "all the tables, or one for each, as in --header yes,no"},
    [AXIS] = {"axis", 0, "NAMES", TABLES, "the column that labels the rows, such as nm"},
    [COLUMNS] = {"columns", 0, "NAMES", TABLES,
                 "keep only these columns, in each table that has any of them"},
    [DROP] = {"drop", 0, "NAMES", TABLES, "leave out these columns; commas separate the names"},
    [ROWS] = {"rows", 0, "M", ONLY(GENERATE), "the number of rows (in proportion to the columns)"},
    [COLS] = {"cols", 0, "N", ONLY(GENERATE), "the number of columns (depends on the kind)"},
    [SIDES] = {"sides", 0, "K", ONLY(GENERATE), "the number of right-hand sides, for nnls (1)"},
    [SEED] = {"seed", 0, "S", ONLY(GENERATE),
              "the seed; the same one always gives the same problem (1)"},
    [QUIET] = {"quiet", 'q', NULL, ALL, "print no warnings or progress on standard error"},
    [VERBOSE] = {"verbose", 'v', NULL, ALL, "show the iteration log on standard error"},
    [HELP] = {"help", 'h', NULL, ALL, "show this help"},
    [VERSION] = {"version", 0, NULL, ALL, "show the version"},
    {0},
};

typedef struct {
    Options *options;
    Error *error;
    const char *name; /* of the option at hand */
    const char *settings[MAX_SETTINGS];
    int setting_count;
    unsigned long long given; /* one bit for each OptionId */
} Parser;

static bool read_int(Parser *parser, Span text, int least, int most, int *value) {
    return option_int((Option){parser->name, text, parser->error}, least, most, value);
}

/* FIRST:LAST, either of which may be left out; or one number. */
static bool read_range(Parser *parser, const char *text) {
    Options *options = parser->options;
    const char *colon = strchr(text, ':'), *last = colon ? colon + 1 : text;
    Span first = colon ? span_between(text, colon) : span_of(text);
    options->first_side = options->last_side = 0;
    return (first.length == 0 || read_int(parser, first, 1, MAX_DIMENSION, &options->first_side)) &&
           (!last[0] || read_int(parser, span_of(last), larger_int(1, options->first_side),
                                 MAX_DIMENSION, &options->last_side));
}

/* The last value goes for all the files after it. */
static bool read_table_option(Parser *parser, OptionId id, const char *text) {
    for (int file = 0; file < MAX_TABLE_FILES; file++) {
        TableOptions *table = &parser->options->table[file];
        Span word = {text, (int)strcspn(text, ",")};
        int choice = id == SHEET ? 0
                     : id == SKIP
                         ? read_int(parser, word, 0, MAX_DIMENSION, &table->skip) - 1
                         : choices_require(option_specs[id].argument, word, "value", parser->error);
        if (choice < 0)
            return false;
        if (id == HEADER)
            table->header = (Declaration)choice;
        if (id == LABELS)
            table->labels = (Declaration)choice;
        if (id == DELIMITER)
            table->delimiter = "\0,\t; "[choice];
        if (id == DECIMAL)
            table->decimal = "\0.,"[choice];
        if (id == THOUSANDS)
            table->thousands = (const char[]){0, '.', ',', ' ', NO_MARK}[choice];
        if (id == TRANSPOSE)
            table->transpose = (Declaration)choice;
        if (id == SHEET)
            table->sheet = word;
        if (text[word.length])
            text += word.length + 1;
    }
    return true;
}

static void read_output(Options *options, const char *path) {
    const char **place = path_has_extension(path, ".bas")   ? &options->basis_file
                         : path_has_extension(path, ".ilp") ? &options->conflict_file
                                                            : &options->output;
    if (*place)
        options->dropped_output = *place;
    *place = path;
}

static bool apply(Parser *parser, OptionId id, const char *text) {
    Options *options = parser->options;
    Span word = span_of(text);
    Option option = {parser->name, word, parser->error};
    double number = 0;
    int choice = 0;
    switch (id) {
    case FORMAT:
        choice = choices_require(option_specs[id].argument, word, parser->name, parser->error);
        options->format = (ReportFormat)choice;
        break;
    case OUTPUT:
        read_output(options, text);
        break;
    case LOG:
        options->log = text;
        break;
    case PLOT:
        options->plot = text;
        break;
    case START:
        options->start = text;
        break;
    case POINT:
        options->point = text;
        break;
    case SUMMARY:
        options->summary = true;
        break;
    case NEGATE:
        options->negate = true;
        break;
    case HELP:
        options->help = true;
        break;
    case VERSION:
        options->version = true;
        break;
    case MAXIMIZE:
    case MINIMIZE:
        options->sense = id == MAXIMIZE ? MAXIMISE : MINIMISE;
        break;
    case QUIET:
    case VERBOSE:
        options->verbosity = id == QUIET ? -1 : 1;
        break;
    case RANGE:
        return read_range(parser, text);
    case JOBS:
        return read_int(parser, word, 0, MAX_THREADS, &options->jobs);
    case ROWS:
        return read_int(parser, word, 1, MAX_DIMENSION, &options->rows);
    case COLS:
        return read_int(parser, word, 1, MAX_DIMENSION, &options->cols);
    case SIDES:
        return read_int(parser, word, 1, MAX_DIMENSION, &options->sides);
    case HEADER:
    case LABELS:
    case DELIMITER:
    case DECIMAL:
    case THOUSANDS:
    case TRANSPOSE:
    case SHEET:
    case SKIP:
        return read_table_option(parser, id, text);
    case AXIS:
    case COLUMNS:
    case DROP:
        for (TableOptions *table = options->table; table < options->table + MAX_TABLE_FILES;
             table++)
            *(id == AXIS ? &table->axis : id == COLUMNS ? &table->columns : &table->drop) = text;
        break;
    case WEIGHTS:
        options->weights = text;
        break;
    case FITTED:
        options->fitted = text;
        break;
    case RESIDUALS:
        options->residuals = text;
        break;
    case SEED:
        if (!option_whole(option, 0, 1e15, &number))
            return false;
        options->seed = (unsigned long)number;
        break;
    case SET:
        if (parser->setting_count == MAX_SETTINGS)
            return FAIL_USAGE(parser->error, "more than %d uses of --set", MAX_SETTINGS);
        parser->settings[parser->setting_count++] = text;
        break;
    default:
        option.value = option_specs[id].argument ? word : span_of("yes");
        return solve_option_set(&options->solve, option);
    }
    return choice >= 0;
}

static int find_option(Parser *parser, const char *argument, const char **attached) {
    bool is_long = argument[1] == '-';
    Span name = {argument + 1 + is_long, (int)strcspn(argument + 1 + is_long, "=")};
    Choices names = {""};
    for (int id = 0; option_specs[id].name; id++) {
        const OptionSpec *spec = &option_specs[id];
        choices_add(&names, spec->name);
        if (is_long ? span_equal(name, span_of(spec->name))
                    : argument[1] == spec->letter && (spec->argument || !argument[2]) &&
                          !span_equal(name, span_of(spec->name))) {
            *attached = is_long ? (name.text[name.length] ? name.text + name.length + 1 : NULL)
                        : argument[2] ? argument + 2
                                      : NULL;
            return id;
        }
    }
    Span nearest = choices_nearest(names.text, name);
    error_format(parser->error, ERROR_USAGE, "unknown option '%.*s'%s%.*s%s",
                 name.length + 1 + is_long, argument, nearest.length ? "; did you mean '--" : "",
                 QUOTED(nearest), nearest.length ? "'?" : "");
    return -1;
}

/* Reads the option at argv[*at], and moves *at to its value if that is the next argument. */
static bool read_option(Parser *parser, int argc, char **argv, int *at) {
    const char *value = NULL;
    int id = find_option(parser, argv[*at], &value);
    if (id < 0)
        return false;
    const OptionSpec *spec = &option_specs[id];
    parser->name = spec->name;
    parser->given |= 1ULL << id;
    if (value && !spec->argument)
        return FAIL_USAGE(parser->error, "--%s takes no value", spec->name);
    if (!value && spec->argument && *at + 1 < argc && strncmp(argv[*at + 1], "--", 2) != 0)
        value = argv[++*at];
    if (spec->argument && (!value || !value[0]))
        return FAIL_USAGE(parser->error, "--%s needs a value: %s", spec->name, spec->argument);
    return apply(parser, (OptionId)id, value ? value : "");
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

/* What needs a basis or a conflict asks for it. */
static bool settle_vertex_options(Options *options, Error *error) {
    SolveOptions *solve = &options->solve;
    const char *file = options->basis_file ? options->basis_file : options->conflict_file;
    if (file && (options->command != COMMAND_SOLVE || options->file_count > 1))
        return FAIL_USAGE(error, "%s can hold the %s of one model, and nothing else", file,
                          options->basis_file ? "basis" : "conflict");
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
    for (int id = 0; option_specs[id].name; id++)
        if (parser.given >> id & 1 && !(option_specs[id].commands >> options->command & 1))
            return FAIL_USAGE(error, "--%s does not apply to %s", option_specs[id].name,
                              command_names[options->command]);
    if (parser.given >> MAXIMIZE & parser.given >> MINIMIZE & 1)
        return FAIL_USAGE(error, "--maximize and --minimize contradict each other");
    for (int k = 0; k < MAX_TABLE_FILES; k++)
        if (options->table[k].decimal && options->table[k].decimal == options->table[k].thousands)
            return FAIL_USAGE(error, "--decimal and --thousands name the same mark");
    if (!settle_vertex_options(options, error))
        return false;
    /* Keys belong to a method, so they are read once the whole line has said which. */
    for (int k = 0; k < parser.setting_count; k++)
        if (!solve_option_set(&options->solve, (Option){"set", span_of(parser.settings[k]), error}))
            return false;
    if (options->jobs == 0)
        options->jobs = smaller_int(machine_cores(), MAX_THREADS);
    return true;
}
