/* A model under construction by a reader. Functions that return a number return -1 on an error. */
#ifndef PERIGEE_IO_MODELS_BUILDER_H
#define PERIGEE_IO_MODELS_BUILDER_H

#include "io/models/formats.h"

typedef struct {
    Model *model;
    Decimals *decimals; /* the model's, or NULL */
    Reading reading;
    const char *file;
    long line;
    Triplets a;
    Triplets h; /* entries of H as the file gave them; see builder_finish */
    unsigned char *column_marks, *row_marks; /* for the reader's use; they start at 0 */
    size_t col_capacity, row_capacity;
    bool has_huge_bound; /* some finite bound was taken for infinite */
    bool is_portable;    /* the file is one of ours; see portable.h */
} Builder;

#define BAD_INPUT(builder, ...)                                                                    \
    FAIL_AT((builder)->reading.error, (builder)->file, (builder)->line, __VA_ARGS__)
/* Sets an out-of-memory error at the current line, and returns false. */
bool builder_out_of_memory(Builder *builder);
#define WARN(builder, ...)                                                                         \
    warn_at((builder)->reading.warnings, (builder)->file, (builder)->line, __VA_ARGS__)

/* Free the builder whatever this returns. */
bool builder_start(Builder *builder, Model *model, const Text *text, Reading reading);
/* The column of this name, made with no cost and x >= 0 if it is new. */
int builder_column(Builder *builder, Span name);
/* A new row, equal to 0. It has no name yet: the reader appends one to model->row_names for each
 * row. */
int builder_row(Builder *builder);
bool builder_name(Builder *builder, char **name, Span text);

bool builder_keep_text(Builder *builder, Span text, Decimal *number);

/* Makes a Decimal of `value`, which was read from `text`. False if an exact proof cannot use it. */
static inline bool builder_number(Builder *builder, Span text, double value, Decimal *number) {
    *number = decimal_of(value);
    return !builder->decimals || builder_keep_text(builder, text, number);
}

/* The bound that a number stands for; see bound_as_meant. */
Decimal builder_bound(Builder *builder, Decimal number);

/* Each number of the model is given through one of these, so that its decimals follow it. */
bool builder_add_entry(Builder *builder, int row, int col, Decimal number);
bool builder_add_quadratic(Builder *builder, int row, int col, Decimal number);
void builder_add_cost(Builder *builder, int j, Decimal number);
void builder_set_constant(Builder *builder, Decimal number);
void builder_set_lower(Builder *builder, int j, Decimal number);
void builder_set_upper(Builder *builder, int j, Decimal number);
void builder_set_sides(Builder *builder, int i, Decimal lower, Decimal upper);

/* What an entry (i, j) of Builder.h off the diagonal stands for. */
typedef enum {
    QUADRATIC_MATRIX,   /* itself alone: H is the symmetric part of the entries */
    QUADRATIC_TRIANGLE, /* also for (j, i), unless that is given too, and equal */
} QuadraticForm;

/* Makes A and H. With `repeats_are_odd`, an entry of A that was given twice earns a warning. */
bool builder_finish(Builder *builder, QuadraticForm form, bool repeats_are_odd);
/* Frees what is not part of the model. */
void builder_free(Builder *builder);

#endif
