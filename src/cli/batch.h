/* Many files, each in a process of its own, so that even a crash costs only one result. */
#ifndef PERIGEE_CLI_BATCH_H
#define PERIGEE_CLI_BATCH_H

#include "cli/resume.h"

typedef void FileSolver(const Options *options, const char *path, Output *output);

/* Runs options->jobs workers at once, and writes what they report in the order of the files. Those
 * that are finished in `old` are not solved again. */
void batch_run(const Options *options, FileSolver *solve_file, const Resumption *old,
               Output *output);

#endif
