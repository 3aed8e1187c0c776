/* Makes the rows of tables correspond. */
#ifndef PERIGEE_IO_TABLES_TABLE_ALIGN_H
#define PERIGEE_IO_TABLES_TABLE_ALIGN_H

#include "io/tables/table.h"

/* Gives the table of samples one row for each row of `matrix`: finds the labels that they share,
 * transposes a table if need be, and matches the labels. `may_drop` allows rows that only one of
 * them has. */
bool tables_align(Table *matrix, Table *samples, bool may_drop, Warnings *warnings, Error *error);
/* As tables_align, for `points`, whose rows correspond to the columns of `matrix`. */
bool tables_align_points(const Table *matrix, Table *points, Warnings *warnings, Error *error);
/* As tables_align, for `weights`, once the other two are aligned. It may have rows that they
 * lack. */
bool tables_align_weights(Table *matrix, Table *samples, Table *weights, Warnings *warnings,
                          Error *error);

#endif
