#include "api/named_options.h"

#include "base/choices.h"
#include "io/text/number.h"
#include "solve/catalogue.h"
#include <stdio.h>

/* In the order of SOLVE_OPTION_NAMES. */
typedef enum {
    METHOD,
    VARIANT,
    SET,
    TOL,
    ABS_TOL,
    TIME_LIMIT,
    ITERATION_LIMIT,
    THREADS,
    CROSSOVER,
    SENSITIVITY,
    IIS,
    REPAIR,
    RELAX,
    SUM,
    UPPER,
    RIDGE,
} OptionId;

void option_spell(Span name, char spelt[OPTION_NAME_SIZE]) {
    snprintf(spelt, OPTION_NAME_SIZE, "%.*s", name.length, name.text);
    for (char *p = spelt; (p = strchr(p, '_')) != NULL;)
        *p = '-';
}

static bool option_real(Option option, double least, double most, double *value) {
    double number;
    if (number_parse(option.value, &number) && number >= least && number <= most) {
        *value = number;
        return true;
    }
    if (isinf(most))
        return FAIL_USAGE(option.error, "--%s takes a number, %g or more, not '%.*s'", option.name,
                          least, QUOTED(option.value));
    return FAIL_USAGE(option.error, "--%s takes a number from %g to %g, not '%.*s'", option.name,
                      least, most, QUOTED(option.value));
}

bool option_whole(Option option, double least, double most, double *value) {
    return option_real(option, least, most, value) &&
           (*value == floor(*value) ||
            FAIL_USAGE(option.error, "--%s takes a whole number, not '%.*s'", option.name,
                       QUOTED(option.value)));
}

bool option_int(Option option, int least, int most, int *value) {
    double number;
    if (!option_whole(option, least, most, &number))
        return false;
    *value = (int)number;
    return true;
}

bool option_flag(Option option, bool *value) {
    int place = choices_find("no|yes|0|1|false|true|False|True|off|on", option.value);
    if (place >= 0)
        *value = place % 2;
    return place >= 0 || FAIL_USAGE(option.error, "--%s takes yes or no, not '%.*s'", option.name,
                                    QUOTED(option.value));
}

static bool set_method(SolveOptions *options, Option option) {
    Choices choices = {"auto"};
    for (const Method *const *method = all_methods; *method; method++)
        choices_add(&choices, (*method)->name);
    int place = choices_require(choices.text, option.value, "method", option.error);
    if (place < 0)
        return false;
    const Method *method = place > 0 ? all_methods[place - 1] : NULL;
    if (method != options->method)
        options->settings = (Settings){0};
    options->method = method;
    return true;
}

static bool keep_text(Settings *settings, Option option, double *place) {
    int room = SETTING_TEXTS_SIZE - settings->texts_used;
    if (option.value.length >= room)
        return FAIL_USAGE(option.error, "the texts of --set are longer than the limit of %d bytes",
                          SETTING_TEXTS_SIZE);
    *place = settings->texts_used;
    settings->texts_used += 1 + snprintf(settings->texts + settings->texts_used, (size_t)room,
                                         "%.*s", option.value.length, option.value.text);
    return true;
}

static bool read_parameter(const Parameter *parameter, Settings *settings, Option option,
                           double *value) {
    if (parameter->text)
        return keep_text(settings, option, value);
    if (!parameter->choices)
        return option_real(option, parameter->least, parameter->most, value);
    *value = choices_require(parameter->choices, option.value, parameter->key, option.error);
    return *value >= 0;
}

static bool set_parameter(SolveOptions *options, Option option) {
    const char *text = option.value.text, *equals = memchr(text, '=', (size_t)option.value.length);
    if (!options->method)
        return FAIL_USAGE(option.error,
                          "--set needs --method, since each method has its own parameters");
    if (!equals)
        return FAIL_USAGE(option.error, "--set takes KEY=VALUE, not '%.*s'", QUOTED(option.value));
    Choices keys = {""};
    for (const Parameter *parameter = options->method->parameters; parameter->key; parameter++)
        choices_add(&keys, parameter->key);
    int place = choices_require(keys.text, span_between(text, equals), "parameter", option.error);
    double value;
    option.value = span_between(equals + 1, text + option.value.length);
    if (place < 0 ||
        !read_parameter(&options->method->parameters[place], &options->settings, option, &value))
        return false;
    Settings *settings = &options->settings;
    const char *key = options->method->parameters[place].key;
    int k = 0;
    while (k < settings->count && settings->item[k].key != key)
        k++;
    settings->item[k].key = key;
    settings->item[k].value = value;
    settings->count = larger_int(settings->count, k + 1);
    return true;
}

/* No such bound is written "none". */
static bool set_bound_of_fit(Option option, double *bound) {
    if (!span_is(option.value, "none"))
        return option_real(option, 1e-100, 1e100, bound);
    *bound = 0;
    return true;
}

bool solve_option_set(SolveOptions *options, Option option) {
    int place;
    double number;
    bool flag;
    switch (choices_require(SOLVE_OPTION_NAMES, span_of(option.name), "option", option.error)) {
    case METHOD:
        return set_method(options, option);
    case VARIANT:
        place = choices_require("tuned|paper", option.value, option.name, option.error);
        options->variant = place < 0 ? options->variant : (Variant)place;
        return place >= 0;
    case SET:
        return set_parameter(options, option);
    case TOL:
        return option_real(option, 1e-300, 1, &options->tolerance.relative);
    case ABS_TOL:
        return option_real(option, 0, INFINITY, &options->tolerance.absolute);
    case TIME_LIMIT:
        return option_real(option, 0, INFINITY, &options->time_limit);
    case ITERATION_LIMIT:
        if (!option_whole(option, 0, 1e15, &number))
            return false;
        options->iteration_limit = (long)number;
        return true;
    case THREADS:
        return option_int(option, 0, MAX_THREADS, &options->threads);
    case CROSSOVER:
        place = choices_require("auto|on|off", option.value, option.name, option.error);
        options->crossover = place < 0 ? options->crossover : (Crossover)place;
        return place >= 0;
    case SENSITIVITY:
        return option_flag(option, &options->sensitivity);
    case IIS:
        if (!option_flag(option, &flag))
            return false;
        options->conflict = flag ? CONFLICT_REQUESTED : CONFLICT_NONE;
        return true;
    case REPAIR:
        return option_flag(option, &options->repair);
    case RELAX:
        return option_flag(option, &options->relax);
    case SUM:
        return set_bound_of_fit(option, &options->fit.sum);
    case UPPER:
        return set_bound_of_fit(option, &options->fit.upper);
    case RIDGE:
        return option_real(option, 0, 1e100, &options->fit.ridge);
    default:
        return false;
    }
}
