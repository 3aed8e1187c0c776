/* Everything that a command writes: results, the -o file, the log, the plot and messages. */
#ifndef PERIGEE_CLI_OUTPUT_H
#define PERIGEE_CLI_OUTPUT_H

#include "api/iteration_log.h"
#include "cli/options.h"
#include "cli/progress.h"
#include "io/reports/plot.h"

typedef enum { CHANNEL_MESSAGES, CHANNEL_RESULTS, CHANNEL_FILE, CHANNEL_LOG, CHANNELS } Channel;

typedef struct {
    const Options *options;
    Sink sink[CHANNELS], plot, basis, conflict, curve[2];
    ReportWriter writer[2];       /* for the results and for the file */
    ReportWriter curve_writer[2]; /* for --fitted and --residuals */
    Progress progress;

    /* The result at hand: */
    int contender;
    LogSubject subject; /* the caller sets its file and names */
    GivenOptions settings;

    History history[MAX_CONTENDERS];
    int plotted_problem;
    Scores scores;         /* on the problem at hand */
    Comparison comparison; /* of the problems that have ended */
    bool draws_profile;

    bool is_terminal;  /* standard output is one */
    bool has_result;   /* other than an error: without one, no file is replaced */
    bool is_cut_short; /* a result was interrupted */
    int exit_code;
} Output;

/* Opens the files that the options name, so that a bad path fails before the work. The output must
 * not be moved. Whatever this returns, end with output_close. */
bool output_open(Output *output, const Options *options);
/* Says how many problems will come. */
void output_expect(Output *output, long problems);
/* Makes the results from now on those of contender k. */
void output_turn_to(Output *output, int k);
/* The options for the dispatcher: those of that contender, with this output as the observer of the
 * log. */
SolveOptions output_solve_options(Output *output);

/* Whether anything is written for each row of a series of fits. */
bool output_shows_rows(const Output *output);

/* These open and close the files that have {} in their names, for one model. Their names are made
 * in `pool`. */
bool output_begin_model(Output *output, const char *model, Pool *pool, Error *error);
void output_end_model(Output *output, bool has_result);

/* For a batch, whose workers cannot know who is first. */
void output_write_headings(Output *output);
void output_report(Output *output, const Report *given);
/* Draws a problem, once all the contenders have reported on it. */
void output_plot(Output *output, Picture picture);
/* Ends the line of a problem in the table of a comparison. */
void output_end_problem(Output *output, const char *name);
/* Those from kind `first` on. */
void output_warnings(Output *output, const Warnings *warnings, int first);
/* A result that is this error, or with NULL an interrupt. The report's solution need not be set. */
void output_failure(Output *output, const Error *error, const Report *report);
/* Prints the error. With a `report`, whose solution need not be set, it is also a result. */
void output_error(Output *output, const Error *error, const Report *report);
void output_flush(Output *output);
/* Whether the results have nowhere left to go. */
bool output_is_dead(const Output *output);
/* Puts the files in place, and returns the exit code. A `series` gives the names for the csv
 * matrices that were gathered; it may be NULL. */
int output_close(Output *output, const Report *series);

bool path_is_json(const char *path);
int exit_code_of(Status status);
/* A usage error if writing to `path` would replace one of the command's inputs. */
bool is_safe_to_write(const Options *options, int inputs, const char *path, Error *error);

#endif
