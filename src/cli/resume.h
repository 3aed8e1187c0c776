/* --resume: which results an earlier run has finished, read back from its -o files. */
#ifndef PERIGEE_CLI_RESUME_H
#define PERIGEE_CLI_RESUME_H

#include "cli/output.h"
#include "io/text/text.h"

/* The lines that an earlier run wrote about one model. */
typedef struct {
    const char *begin, *end;
} OldLines;

typedef struct {
    bool is_finished;
    int exit_code;
    OldLines result, log; /* in a file that all the models share */
} OldResult;

typedef struct {
    Pool pool;
    Text results, log;
    OldResult *model; /* one for each of the options' files */
} Resumption;

/* Without --resume, or without an earlier file, nothing is finished. Free it in either case. */
bool resumption_read(Resumption *self, Output *output, Error *error);
/* Copies what is known of a finished model to the new files, in its turn. */
void resumption_write(const Resumption *self, int model, Output *output);
void resumption_free(Resumption *self);

#endif
