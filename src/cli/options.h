/* The command line. The tables of options drive the parser, the help and shell completion. */
#ifndef PERIGEE_CLI_OPTIONS_H
#define PERIGEE_CLI_OPTIONS_H

#include "api/options.h"
#include "cli/contenders.h"
#include "io/reports/report.h"
#include "io/tables/table_files.h"

enum {
    EXIT_OK,
    EXIT_ERROR,
    EXIT_USAGE,
    EXIT_INFEASIBLE,
    EXIT_UNBOUNDED,
    EXIT_LIMIT,
    EXIT_INACCURATE
};

/* An option that bears on the solve, with the last value that it was given. */
typedef struct {
    const OptionSpec *spec;
    const char *value;
} GivenOption;

enum { MAX_GIVEN_OPTIONS = 64 }; /* more than there are such options */

typedef struct {
    Command command;
    bool command_was_named;
    const char **files; /* the arguments that are no options; these reuse argv */
    int file_count;
    bool help, version;
    int verbosity; /* -1, 0 or 1 */

    ReportFormat format;
    bool summary, resume;
    const char *output, *log, *plot;
    const char *basis_file, *conflict_file; /* these too come from -o */
    const char *dropped_output;             /* an -o that a later one took the place of */

    SolveOptions solve; /* with the method of the first contender */
    Contenders contenders;
    GivenOption given[MAX_GIVEN_OPTIONS]; /* but for those that `contenders` has */
    int given_count;
    const char *start;
    const char *vary, *towards;
    int points; /* 0 where not given */
    int jobs;
    int sense; /* MINIMISE, MAXIMISE, or 0 for the file's own */
    bool negate;
    bool reads_as_highs; /* where dialects of MPS differ */

    TableOptions table[MAX_TABLE_FILES];
    const char *point, *weights; /* either is the third table */
    const char *fitted, *residuals;
    int first_sample, last_sample; /* from 1; 0 where not given */

    int rows, cols, samples; /* 0 where not given */
    long seed;
} Options;

/* The two tables: the options of a solve, and the command line's own. */
enum { OPTION_TABLES = 2 };
extern const OptionSpec *const option_tables[OPTION_TABLES];
/* False with a usage error. The order of argv is changed. */
bool options_parse(Options *options, int argc, char **argv, Error *error);

#endif
