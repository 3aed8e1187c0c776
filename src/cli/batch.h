/* Many files, each in a process of its own, so that even a crash costs only one result. */
#ifndef PERIGEE_CLI_BATCH_H
#define PERIGEE_CLI_BATCH_H

#include "cli/resume.h"

/* One of the options' files, to be solved by each contender that has not finished it in `old`. */
typedef struct FileJob FileJob;
struct FileJob {
    Output *output;
    const Resumption *old;
    int index;
    void (*pass_on)(const FileJob *job); /* to be called after each result; or NULL */
    int pipe;                            /* for pass_on */
};

typedef void FileSolver(const FileJob *job);

/* Runs options->jobs workers at once, and writes what they report in the order of the files. */
void batch_run(FileSolver *solve_file, const Resumption *old, Output *output);

#endif
