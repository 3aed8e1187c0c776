/* What the rows of a delimited text hold, for working out its dialect and its layout. */
#ifndef PERIGEE_IO_TABLES_TABLE_ROWS_H
#define PERIGEE_IO_TABLES_TABLE_ROWS_H

#include "io/tables/cells.h"

enum { SAMPLE_ROWS = 64 };

/* What one row holds. The counts leave out the first cell and any empty ones at the end. */
typedef struct {
    Cells start;
    int margin, width; /* empty cells at the front; cells up to the last that is not empty */
    int cells;         /* all of them */
    Cell first;
    CellKind first_kind;
    double first_value;
    int numbers, texts, missing, quoted, dashes;
    int rises, falls;     /* from one number to the next */
    bool counts_up;       /* the numbers are consecutive integers */
    char mark, sure_mark; /* decimal marks; sure_mark cannot be one between thousands */
} Row;

/* The columns that a profile passes over as if they were not there. */
typedef struct {
    const bool *is_hidden;
    int count; /* the length of is_hidden */
    int shift; /* the column of the row's first cell */
} Mask;

/* Reads up to `most` cells. The first cell is the one after the margin. The mask may be NULL. */
Row row_profile(Cells *cells, int margin, int most, const Mask *mask);
/* Profiles up to SAMPLE_ROWS rows, and returns how many. */
int rows_sample(Cells cells, int margin, int most_cells, Row *row);

static inline bool row_has_numbers(const Row *row) {
    return row->numbers > 0 || row->first_kind == CELL_NUMBER;
}

#endif
