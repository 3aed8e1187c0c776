/* --resume: which results an earlier run has finished, read back from its -o files. */
#ifndef PERIGEE_CLI_RESUME_H
#define PERIGEE_CLI_RESUME_H

#include "cli/output.h"
#include "io/text/text.h"

/* The lines that an earlier run wrote about one result. */
typedef struct {
    const char *begin, *end;
} OldLines;

typedef struct {
    Score score; /* zeroed unless the result was finished */
    bool is_of_qp;
    OldLines result, log;
} OldResult;

typedef struct {
    Pool pool;
    const Options *options;
    Text *texts; /* the files that were read */
    int text_count;
    OldResult *results; /* for each of the options' files, one for each contender */
} Resumption;

/* Without --resume, or without an earlier file, nothing is finished. Free it in either case. */
bool resumption_read(Resumption *self, Output *output, Error *error);
/* Whether no contender has anything left to do on this model. */
bool resumption_is_finished(const Resumption *self, int model);
/* If contender k has finished the model, copies that result to the new files and returns true. */
bool resumption_copy(const Resumption *self, int model, int k, Output *output);
void resumption_free(Resumption *self);

#endif
