/* Options that are set by name from text. One table, solve_option_specs, serves the command line,
 * the library, AMPL mode and perigee-highs, so a new option of a solve needs only a row there. */
#ifndef PERIGEE_API_OPTIONS_H
#define PERIGEE_API_OPTIONS_H

#include "base/choices.h"
#include "io/reports/given.h"
#include "solve/options.h"

typedef enum {
    COMMAND_SOLVE,
    COMMAND_NNLS,
    COMMAND_LCP,
    COMMAND_LDP,
    COMMAND_CHECK,
    COMMAND_CONVERT,
    COMMAND_GENERATE,
    COMMAND_SWEEP,
    COMMANDS
} Command;

extern const char *const command_names[COMMANDS];

/* Sets of commands. */
#define ONLY(command) (1U << COMMAND_##command)
#define TABLES (ONLY(NNLS) | ONLY(LCP) | ONLY(LDP))
#define SOLVERS (ONLY(SOLVE) | ONLY(SWEEP) | TABLES)
#define MODELS (ONLY(SOLVE) | ONLY(SWEEP) | ONLY(CHECK) | ONLY(CONVERT))
#define ALL (~0U)

typedef struct OptionSpec OptionSpec;

/* Reads a value into the field that the option is about. False with a usage error. */
typedef bool OptionReader(const OptionSpec *spec, Span value, void *field, Error *error);

struct OptionSpec {
    const char *name;
    const char *argument; /* its name in the help, or its choices as "a|b"; NULL for a flag */
    unsigned commands;    /* that it applies to, on the command line and in the library */
    const char *help;
    OptionReader *read;
    size_t field;       /* its offset in the struct that the table is for */
    double least, most; /* of a number */
    char letter;        /* or 0 */
};

/* The readers for a bool, from yes or no; an enumeration, in the order of the choices; a double; an
 * int; and a long. */
OptionReader read_flag, read_choice, read_real, read_int, read_long;

/* For a SolveOptions. It ends with a NULL name, as every table of options does. */
extern const OptionSpec solve_option_specs[];

static inline bool option_apply(const OptionSpec *spec, Span value, void *options, Error *error) {
    return spec->read(spec, value, (char *)options + spec->field, error);
}

/* For an option of a solve: whether this value asks for anything but the default. */
bool option_changes_default(const OptionSpec *spec, Span value);

/* Adds a value that the option has accepted to a result's settings. False when memory runs out. */
bool option_record(const OptionSpec *spec, Span value, GivenOptions *given);

/* NULL if the table has no such option. An underscore stands for a dash, since keywords in most
 * languages cannot have dashes. */
const OptionSpec *option_find(const OptionSpec *table, Span name);
void option_list_names(const OptionSpec *table, Choices *names);

/* Sets an option in `own` if `own_table` has it, and otherwise in `solve`. */
bool option_set(const OptionSpec *own_table, void *own, SolveOptions *solve, Span name, Span value,
                Error *error);

#endif
