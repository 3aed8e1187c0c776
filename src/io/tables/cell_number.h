/* Numbers as people and spreadsheets spell them in a cell. */
#ifndef PERIGEE_IO_TABLES_CELL_NUMBER_H
#define PERIGEE_IO_TABLES_CELL_NUMBER_H

#include "base/span.h"

typedef struct {
    double value;
    char mark;        /* the decimal mark that it has or implies, or 0 */
    bool is_doubtful; /* as in 1.240, that mark could instead be one between thousands */
    bool is_grouped;  /* it has marks between thousands that can be nothing else */
    bool is_percent;  /* 12% has the value 0.12 */
} Spelling;

typedef enum { CELL_EMPTY, CELL_MISSING, CELL_NUMBER, CELL_TEXT } CellKind;

/* What becomes of a cell that is empty, or NA or the like. */
typedef enum {
    GAPS_REFUSED,
    GAPS_REFUSED_FOR_NOW, /* the message names --missing skip */
    GAPS_KEPT,            /* as NaN */
} Gaps;

/* False unless the whole text is a number. */
bool cell_number(Span text, Spelling *spelling);
/* The value of a doubtful number if its mark is one between thousands. */
double cell_value_as_thousands(Span text);
/* MISSING is NA and its like, or a value such as <0.1 that was too small or large to measure. */
CellKind cell_kind(Span text);
bool cell_is_missing(Span text);
bool cell_is_censored(Span text);

#endif
