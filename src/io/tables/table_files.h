/* Reads files that belong together, since one can settle what another leaves open. Free all the
 * tables whether or not that succeeds. */
#ifndef PERIGEE_IO_TABLES_TABLE_FILES_H
#define PERIGEE_IO_TABLES_TABLE_FILES_H

#include "io/tables/table.h"

enum { MAX_TABLE_FILES = 3 };

bool tables_load(int count, Table *tables, const char *const *paths, const TableOptions *options,
                 Warnings *warnings, Error *error);
/* The files may be in any FileForm. */
bool tables_read(int count, Table *tables, const Text *files, const TableOptions *options,
                 Warnings *warnings, Error *error);
/* For tables whose rows are aligned. If one of the first two was transposed, the headings in
 * --columns name its rows, and only those rows stay. */
bool tables_choose_rows(int count, Table *tables, const char *columns, Error *error);
/* Once the rows are aligned: keeps and drops columns as the options say, and warns of those that
 * were left out unasked. A heading in the options that no table has is a usage error. */
bool tables_choose_columns(int count, Table *tables, const TableOptions *options,
                           Warnings *warnings, Error *error);
/* For tables whose rows are matched: leaves out the rows in which the first has a NaN. */
bool tables_drop_gaps(int count, Table *tables, Warnings *warnings, Error *error);

#endif
