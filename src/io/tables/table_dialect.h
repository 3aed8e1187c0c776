/* How a plain table is punctuated, and where it begins. */
#ifndef PERIGEE_IO_TABLES_TABLE_DIALECT_H
#define PERIGEE_IO_TABLES_TABLE_DIALECT_H

#include "io/tables/table.h"
#include "io/tables/table_rows.h"

typedef struct {
    char delimiter;
    char decimal;      /* as far as the sample shows, or 0 */
    bool is_ambiguous; /* rows like "1,5": two integers, or one number with a decimal comma */
    int skip;
    bool has_columns;                /* the delimiter was seen, not assumed */
    bool is_sheet;                   /* of a workbook */
    bool others_have_decimal_commas; /* among the files that it belongs with */
} Dialect;

Dialect detect_dialect(const Text *text, const TableOptions *options);
/* The number of lines above the header of the file's last table, or 0 if rows of that table's shape
 * come earlier too. *numbers counts the numbers in those of the lines that look like rows of
 * another table. */
int find_end_of_preamble(const Text *text, const TableOptions *options, double *numbers);

#endif
