/* Works out how a plain table is laid out, from its first rows. */
#ifndef PERIGEE_IO_TABLES_TABLE_LAYOUT_H
#define PERIGEE_IO_TABLES_TABLE_LAYOUT_H

#include "io/tables/table_dialect.h"

typedef struct {
    Cells header, body; /* each at the start of its row; header.in_row is false if there is none */
    Cells above;        /* the row just above the header, in the same way */
    Span units_label;   /* the first cell of the row of units */
    int side_notes;     /* the column of the file from which notes stand beside the table; or 0 */
    int margin;         /* empty cells at the start of every row */
    int width;          /* cells after those, labels and remarks included */
    bool has_labels;
    bool header_is_short; /* it has no cell for the labels, as R writes it */
    bool has_units;       /* in a row under the header */
    bool is_one_scan;     /* as in "lime,, / nm,Abs,": the row above names the only sample */
    int title_lines;
    /* For each of the first `surveyed` columns of the file: */
    bool *is_hidden; /* it is not the first, and holds text or nothing */
    bool *is_filled; /* it is not empty in any of the rows surveyed */
    int surveyed;
} Layout;

static inline bool layout_hides(const Layout *layout, int column) {
    return column < layout->surveyed && layout->is_hidden[column];
}

/* The layout's arrays are made in the pool. */
bool detect_layout(Layout *layout, const Text *text, Dialect dialect, const TableOptions *options,
                   Pool *pool, Warnings *warnings, Error *error);

#endif
