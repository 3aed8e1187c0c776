/* Many files, each in a process of its own, so that even a crash costs only one result. */
#ifndef PERIGEE_CLI_BATCH_H
#define PERIGEE_CLI_BATCH_H

#include "cli/output.h"

typedef void FileSolver(const Options *options, const char *path, Output *output);

/* Runs options->jobs workers at once, and writes what they report in the order of the files. */
void batch_run(const Options *options, FileSolver *solve_file, Output *output);

#endif
