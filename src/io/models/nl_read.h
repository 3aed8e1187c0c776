/* Models in the .nl files that AMPL, Pyomo and JuMP write for a solver. */
#ifndef PERIGEE_IO_MODELS_NL_READ_H
#define PERIGEE_IO_MODELS_NL_READ_H

#include "io/models/formats.h"

/* From the first line. They mean nothing to a solver, which must only echo them in its answer. */
typedef struct {
    int count;
    double value[9];
} NlOptions;

/* The bits of the kind of a suffix. Without NL_SUFFIX_OF_ROWS it is a suffix of the columns. */
enum { NL_SUFFIX_OF_ROWS = 1, NL_SUFFIX_REAL = 4 };

bool nl_form_is(const Text *text);
/* Columns and rows get numbered names. Free the model in either case. */
bool nl_read(Model *model, const Text *text, Reading reading);
bool nl_read_with_options(Model *model, const Text *text, Reading reading, NlOptions *options);
/* For the model in STUB.nl, takes the names in STUB.col and STUB.row, where those exist and fit. */
bool nl_take_names(Model *model, const char *path, Reading reading);

#endif
