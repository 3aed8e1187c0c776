/* The words that begin the sections of an MPS file. */
#ifndef PERIGEE_IO_MODELS_MPS_KEYWORDS_H
#define PERIGEE_IO_MODELS_MPS_KEYWORDS_H

#include "base/span.h"

typedef enum {
    NONE,
    NAME,
    OBJSENSE,
    OBJNAME,
    ROWS,
    COLUMNS,
    RHS,
    RANGES,
    BOUNDS,
    QUADOBJ,
    QMATRIX,
    QSECTION,
    ENDATA,
    UNSUPPORTED
} Section;

typedef struct {
    const char *word;
    Section section;
    const char *content; /* of one that is refused */
    bool opens_file;     /* so that within a model it is only a name */
} MpsKeyword;

/* In any case; NULL for another word. */
const MpsKeyword *mps_keyword(Span word);

#endif
