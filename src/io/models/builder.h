/* A model under construction by a reader. Functions that return a number return -1 on an error. */
#ifndef PERIGEE_IO_MODELS_BUILDER_H
#define PERIGEE_IO_MODELS_BUILDER_H

#include "io/models/formats.h"

typedef struct {
    Model *model;
    Reading reading;
    const char *file;
    long line;
    Triplets a;
    Triplets h; /* entries of H as the file gave them; see builder_finish */
    unsigned char *column_marks, *row_marks; /* for the reader's use; they start at 0 */
    size_t col_capacity, row_capacity;
    bool is_portable; /* the file is one of ours; see portable.h */
} Builder;

#define BAD_INPUT(builder, ...)                                                                    \
    FAIL_AT((builder)->reading.error, (builder)->file, (builder)->line, __VA_ARGS__)
/* False, with that error at the current line. */
bool builder_out_of_memory(Builder *builder);
#define WARN(builder, ...)                                                                         \
    warn_at((builder)->reading.warnings, (builder)->file, (builder)->line, __VA_ARGS__)

Builder builder_start(Model *model, const Text *text, Reading reading);
/* The column of this name, made with no cost and x >= 0 if it is new. */
int builder_column(Builder *builder, Span name);
/* A new row, equal to 0. The name is not looked at; give one to model->row_names for each row. */
int builder_row(Builder *builder);
bool builder_entry(Builder *builder, Triplets *list, int row, int col, double value);
bool builder_name(Builder *builder, char **name, Span text);

/* What an entry (i, j) of Builder.h off the diagonal stands for. */
typedef enum {
    QUADRATIC_MATRIX,   /* itself alone: H is the symmetric part of the entries */
    QUADRATIC_TRIANGLE, /* also for (j, i), unless that is given too, and equal */
} QuadraticForm;

/* Makes A and H. With `repeats_are_odd`, an entry of A that was given twice earns a warning. */
bool builder_finish(Builder *builder, QuadraticForm form, bool repeats_are_odd);
/* Frees what is not part of the model. */
void builder_free(Builder *builder);

/* Takes a bound of 1e20 or more for infinite. */
double bound_value(double value);

#endif
