/* The readers and writers of MPS and LP files, among which model_file.c chooses. */
#ifndef PERIGEE_IO_MODELS_FORMATS_H
#define PERIGEE_IO_MODELS_FORMATS_H

#include "io/text/sink.h"
#include "io/text/text.h"
#include "model/model.h"

typedef struct {
    Warnings *warnings;
    Error *error;
    bool sense_is_overridden; /* so the file's own sense earns no warning */
    bool keeps_zero_lower;    /* under a negative UP in MPS, as HiGHS does and PuLP expects */
    bool keeps_decimals;      /* for an exact proof */
} Reading;

/* Each makes a model, which the caller frees whether or not it succeeds. */
bool mps_read(Model *model, const Text *text, Reading reading);
bool lp_read(Model *model, const Text *text, Reading reading);

/* Whether the word, in any case, has a meaning in an LP file. */
bool lp_is_keyword(Span word);

/* These write files that read back as the same model, bit for bit. The model must have names. */
void mps_write(Sink *sink, const Model *model);
void lp_write(Sink *sink, const Model *model);

#endif
