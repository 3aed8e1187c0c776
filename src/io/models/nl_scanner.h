/* The words of an .nl file. After ten lines of text, the two forms have the same records: as lines,
 * or as a letter and then integers of 4 bytes and doubles of 8. For the binary form, messages give
 * the line that a record would have as text. */
#ifndef PERIGEE_IO_MODELS_NL_SCANNER_H
#define PERIGEE_IO_MODELS_NL_SCANNER_H

#include "io/models/builder.h"

typedef struct {
    Builder *builder;
    Lines lines; /* what is left of the file */
    Span line;   /* what is left of the record, in the text form */
    bool is_binary, is_big_endian;
} NlScanner;

static inline bool nl_has_more(const NlScanner *self) {
    return self->lines.next < self->lines.end;
}

/* Each of these is false with an error, such as that the file has ended. */

/* Both begin the next record. nl_next_letter also takes its first character, or 0 from an empty
 * line. */
bool nl_next_record(NlScanner *self);
bool nl_next_letter(NlScanner *self, char *letter);

/* A whole number from 0 and below `limit`. */
bool nl_index(NlScanner *self, double limit, int *index);
/* As nl_index, for a field that the binary form stores as one digit. */
bool nl_digit(NlScanner *self, int limit, int *digit);
/* Any number but NaN. In the binary form it is of the kind 'n' (a double), 'l' (4 bytes) or 's'. */
bool nl_number(NlScanner *self, char kind, double *value);
/* As nl_number, for a number of the model: its text is kept for an exact proof. */
bool nl_decimal(NlScanner *self, char kind, Decimal *number);
bool nl_name(NlScanner *self, Span *name);
/* Passes over records that have this many bytes in the binary form. */
bool nl_skip_records(NlScanner *self, int count, int bytes);

/* Always false. It says what was expected in place of the record that begins with this letter. */
bool nl_refuse_record(NlScanner *self, char letter, const char *expected);

#endif
