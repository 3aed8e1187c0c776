#include "api/options.h"

#include "api/bound_lists.h"
#include "io/text/number.h"
#include "solve/catalogue.h"
#include <stdio.h>

bool read_flag(const OptionSpec *spec, Span value, void *field, Error *error) {
    int place = choices_find("no|yes|0|1|false|true|False|True|off|on", value);
    if (place < 0)
        return FAIL_USAGE(error, "--%s takes %s, not '%.*s'", spec->name,
                          spec->argument ? "on or off" : "yes or no", QUOTED(value));
    *(bool *)field = place % 2;
    return true;
}

bool read_choice(const OptionSpec *spec, Span value, void *field, Error *error) {
    _Static_assert(sizeof(Variant) == sizeof(int), "an enumeration is stored as an int");
    int place = choices_require(spec->argument, value, spec->name, error);
    if (place >= 0)
        memcpy(field, &place, sizeof place);
    return place >= 0;
}

bool read_real(const OptionSpec *spec, Span value, void *field, Error *error) {
    double number;
    if (number_parse(value, &number) && number >= spec->least && number <= spec->most) {
        *(double *)field = number;
        return true;
    }
    if (isinf(spec->most))
        return FAIL_USAGE(error, "--%s takes a number, %g or more, not '%.*s'", spec->name,
                          spec->least, QUOTED(value));
    return FAIL_USAGE(error, "--%s takes a number from %g to %g, not '%.*s'", spec->name,
                      spec->least, spec->most, QUOTED(value));
}

bool read_long(const OptionSpec *spec, Span value, void *field, Error *error) {
    double number;
    if (!read_real(spec, value, &number, error))
        return false;
    if (number != floor(number))
        return FAIL_USAGE(error, "--%s takes a whole number, not '%.*s'", spec->name,
                          QUOTED(value));
    *(long *)field = (long)number;
    return true;
}

bool read_int(const OptionSpec *spec, Span value, void *field, Error *error) {
    long number;
    if (!read_long(spec, value, &number, error))
        return false;
    *(int *)field = (int)number;
    return true;
}

/* A change of method drops the parameters that --set gave. */
static bool read_method(const OptionSpec *spec, Span value, void *field, Error *error) {
    SolveOptions *options = field;
    Choices choices = {"auto"};
    for (const Method *const *method = all_methods; *method; method++)
        choices_add(&choices, (*method)->name);
    int place = choices_require(choices.text, value, spec->name, error);
    if (place < 0)
        return false;
    const Method *method = place > 0 ? all_methods[place - 1] : NULL;
    if (method != options->method)
        options->settings = (Settings){0};
    options->method = method;
    return true;
}

static bool keep_text(Settings *settings, Span text, double *place, Error *error) {
    int room = SETTING_TEXTS_SIZE - settings->texts_used;
    if (text.length >= room)
        return FAIL_USAGE(error, "the texts of --set are longer than the limit of %d bytes",
                          SETTING_TEXTS_SIZE);
    *place = settings->texts_used;
    settings->texts_used += 1 + snprintf(settings->texts + settings->texts_used, (size_t)room,
                                         "%.*s", text.length, text.text);
    return true;
}

static bool read_parameter(const Parameter *parameter, Settings *settings, Span text, double *value,
                           Error *error) {
    if (parameter->text)
        return keep_text(settings, text, value, error);
    if (!parameter->choices)
        return read_real(&(OptionSpec){"set", .least = parameter->least, .most = parameter->most},
                         text, value, error);
    *value = choices_require(parameter->choices, text, parameter->key, error);
    return *value >= 0;
}

static bool read_setting(const OptionSpec *spec, Span value, void *field, Error *error) {
    SolveOptions *options = field;
    Settings *settings = &options->settings;
    const char *equals = memchr(value.text, '=', (size_t)value.length);
    if (!options->method)
        return FAIL_USAGE(error, "--set needs --method, since each method has its own parameters");
    if (!equals)
        return FAIL_USAGE(error, "--set takes %s, not '%.*s'", spec->argument, QUOTED(value));
    Choices keys = {""};
    for (const Parameter *parameter = options->method->parameters; parameter->key; parameter++)
        choices_add(&keys, parameter->key);
    int place = choices_require(keys.text, span_between(value.text, equals), "parameter", error);
    if (place < 0)
        return false;
    const Parameter *parameter = &options->method->parameters[place];
    double number;
    if (!read_parameter(parameter, settings, span_between(equals + 1, value.text + value.length),
                        &number, error))
        return false;
    int k = 0;
    while (k < settings->count && settings->item[k].key != parameter->key)
        k++;
    settings->item[k].key = parameter->key;
    settings->item[k].value = number;
    settings->count = larger_int(settings->count, k + 1);
    return true;
}

static bool read_conflict(const OptionSpec *spec, Span value, void *field, Error *error) {
    bool is_wanted;
    if (!read_flag(spec, value, &is_wanted, error))
        return false;
    *(ConflictSearch *)field = is_wanted ? CONFLICT_REQUESTED : CONFLICT_NONE;
    return true;
}

static bool read_sum(const OptionSpec *spec, Span value, void *field, Error *error) {
    FitSum *sum = field;
    double number = 0;
    if (!span_is(value, "none") && !read_real(spec, value, &number, error))
        return false;
    sum->is_given = !span_is(value, "none");
    sum->value = number;
    return true;
}

/* The names of the coefficients are known only later, so the text is kept. It must last as long as
 * the options. */
static bool read_bound_list(const OptionSpec *spec, Span value, void *field, Error *error) {
    value.length = span_is(value, "none") ? 0 : value.length;
    if (!bound_list_is_sound(value, spec->name, error))
        return false;
    ((Span *)field)->text = value.length > 0 ? value.text : NULL;
    ((Span *)field)->length = value.length;
    return true;
}

/* The text is kept, as that of a list of bounds is. */
static bool read_row_list(const OptionSpec *spec, Span value, void *field, Error *error) {
    (void)spec, (void)error;
    bool is_none = value.length == 0 || span_is(value, "none");
    ((Span *)field)->text = is_none ? NULL : value.text;
    ((Span *)field)->length = is_none ? 0 : value.length;
    return true;
}

static bool read_cutoff(const OptionSpec *spec, Span value, void *field, Error *error) {
    double number = NAN;
    if (!span_is(value, "none") && !number_parse(value, &number))
        return FAIL_USAGE(error, "--%s takes a number, or none, not '%.*s'", spec->name,
                          QUOTED(value));
    *(double *)field = number;
    return true;
}

#define AT(field) offsetof(SolveOptions, field)

const OptionSpec solve_option_specs[] = {
    {"method", "NAME", SOLVERS,
     "use one of the methods below (auto); a list such as qlppf,gravity compares them, and all "
     "compares the first five",
     read_method},
    {"variant", "tuned|paper", SOLVERS,
     "run the method at its best, or as published (tuned); tuned,paper compares the two",
     read_choice, AT(variant)},
    {"set", "KEY=VALUE", SOLVERS, "set a parameter of the named method", read_setting},
    {"tol", "X", SOLVERS | ONLY(CHECK), "the relative tolerance of the check (1e-8)", read_real,
     AT(tolerance.relative), 1e-300, 1},
    {"abs-tol", "X", SOLVERS | ONLY(CHECK), "an absolute tolerance that must hold as well (none)",
     read_real, AT(tolerance.absolute), 0, INFINITY},
    {"time-limit", "SECONDS", SOLVERS, "stop a problem after so long, and return its best point",
     read_real, AT(time_limit), 0, INFINITY},
    {"iteration-limit", "N", SOLVERS,
     "stop a problem after N iterations, and return its best point", read_long, AT(iteration_limit),
     0, 1e15},
    {"cutoff", "X", ONLY(SOLVE), "stop once the objective is verified not to reach X", read_cutoff,
     AT(cutoff)},
    {"threads", "N", SOLVERS, "use at most N threads (one for each core, or OMP_NUM_THREADS)",
     read_int, AT(threads), 0, MAX_THREADS},
    {"presolve", "on|off", SOLVERS, "whether a tuned method gets a reduced model (on)", read_flag,
     AT(presolve)},
    {"crossover", "auto|on|off", ONLY(SOLVE) | ONLY(LCP) | ONLY(LDP),
     "end an LP on a vertex with its basis, and any other problem exactly on its active "
     "constraints; auto does so unless a method other than gravity or simplex is named (auto)",
     read_choice, AT(crossover)},
    {"exact", NULL, ONLY(SOLVE) | ONLY(CHECK),
     "prove an LP's answer in rational arithmetic, for the decimals as the file has them",
     read_flag, AT(exact)},
    {"sensitivity", NULL, ONLY(SOLVE),
     "give the range of each cost and bound over which the basis, or the active set of a QP, stays "
     "optimal",
     read_flag, AT(sensitivity)},
    {"prices", "NAMES", ONLY(SOLVE),
     "for these rows, give the objective's slopes as the side falls and as it rises; commas "
     "separate the names, and * matches any text",
     read_row_list, AT(prices)},
    {"iis", NULL, ONLY(SOLVE),
     "for an infeasible model, find a conflict from which no member can be left out", read_conflict,
     AT(conflict)},
    {"repair", NULL, ONLY(SOLVE),
     "for an infeasible model, find the least total change of the rows' sides that admits a point",
     read_flag, AT(repair)},
    {"relax", NULL, MODELS, "treat integer columns as continuous", read_flag, AT(relax)},
    {"sum", "X", ONLY(NNLS), "make the coefficients add up to X", read_sum, AT(fit.sum), -1e100,
     1e100},
    {"sum-at-most", "X", ONLY(NNLS), "make them add up to no more than X", read_sum,
     AT(fit.sum_at_most), -1e100, 1e100},
    {"lower", "LIST", ONLY(NNLS),
     "lower bounds, as X for all and NAME=X for some, separated by commas; * matches any text, and "
     "-inf is no bound (0)",
     read_bound_list, AT(fit.lower_list)},
    {"upper", "LIST", ONLY(NNLS), "upper bounds, in the same way (inf)", read_bound_list,
     AT(fit.upper_list)},
    {"intercept", NULL, ONLY(NNLS), "fit a constant too, which has no bounds and is in no sum",
     read_flag, AT(fit.intercept)},
    {"ridge", "X", ONLY(NNLS), "add X |x|^2 to the sum of squares", read_real, AT(fit.ridge), 0,
     1e100},
    {"smooth", "X", ONLY(NNLS), "add X times the sum of the squared second differences of x",
     read_real, AT(fit.smooth), 0, 1e100},
    {"missing", "stop|skip", ONLY(NNLS),
     "an empty cell or NaN in B stops the run, or is left out of that sample's fit, and one in A "
     "out of every fit (stop)",
     read_choice, AT(fit.missing)},
    {0},
};

const char *const command_names[COMMANDS] = {"solve", "nnls",    "lcp",      "ldp",
                                             "check", "convert", "generate", "sweep"};

bool option_changes_default(const OptionSpec *spec, Span value) {
    SolveOptions options = solve_defaults();
    unsigned char before[sizeof options];
    memcpy(before, &options, sizeof options);
    return !option_apply(spec, value, &options, &(Error){0}) ||
           memcmp(before, (unsigned char *)&options, sizeof options) != 0;
}

static bool is_spelling_of(Span word, const char *name) {
    int k = 0;
    while (k < word.length && name[k] && (word.text[k] == '_' ? '-' : word.text[k]) == name[k])
        k++;
    return k == word.length && !name[k];
}

const OptionSpec *option_find(const OptionSpec *table, Span name) {
    for (const OptionSpec *spec = table; spec->name; spec++)
        if (is_spelling_of(name, spec->name))
            return spec;
    return NULL;
}

/* A parameter stands under its own key, or as set.KEY if an option has that name too. */
static bool record_parameter(Span text, GivenOptions *given) {
    const char *equals = memchr(text.text, '=', (size_t)text.length);
    Span name = span_between(text.text, equals);
    char key[64];
    snprintf(key, sizeof key, "%s%.*s", option_find(solve_option_specs, name) ? "set." : "",
             name.length, name.text);
    return given_add(given, span_of(key), span_between(equals + 1, text.text + text.length),
                     GIVEN_VALUE);
}

bool option_record(const OptionSpec *spec, Span value, GivenOptions *given) {
    Span key = span_of(spec->name);
    if (spec->read == read_setting)
        return record_parameter(value, given);
    if (spec->argument) {
        bool is_text = choices_find("FILE|LIST", span_of(spec->argument)) >= 0;
        return given_add(given, key, value, is_text ? GIVEN_TEXT : GIVEN_VALUE);
    }
    bool is_on = false;
    read_flag(spec, value, &is_on, &(Error){0});
    return given_add(given, key, span_of(is_on ? "true" : "false"), GIVEN_TRUTH);
}

void option_list_names(const OptionSpec *table, Choices *names) {
    for (const OptionSpec *spec = table; spec->name; spec++)
        choices_add(names, spec->name);
}

bool option_set(const OptionSpec *own_table, void *own, SolveOptions *solve, Span name, Span value,
                Error *error) {
    const OptionSpec *spec = option_find(own_table, name);
    if (spec)
        return option_apply(spec, value, own, error);
    if ((spec = option_find(solve_option_specs, name)) != NULL)
        return option_apply(spec, value, solve, error);
    Choices names = {""};
    option_list_names(own_table, &names);
    option_list_names(solve_option_specs, &names);
    choices_require(names.text, name, "option", error); /* for its message */
    return false;
}
