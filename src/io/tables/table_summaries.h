/* Finds what a table holds twice: rows and columns that sum up the others, and an axis that is
 * repeated before each sample. Fitting these as data would give a wrong answer. */
#ifndef PERIGEE_IO_TABLES_TABLE_SUMMARIES_H
#define PERIGEE_IO_TABLES_TABLE_SUMMARIES_H

#include "io/tables/table.h"

/* Such as Total, Average, SD, or pandas's All. */
bool label_is_summary(Span label);
/* Leaves out the last rows, and the last column, if their labels and their values show that they
 * sum up the rest. Warns of those, and of a row that only has such a label. Where the columns are
 * samples, they all stay, since a total is a sample too. False when memory runs out. */
bool table_drop_summaries(Table *table, bool has_samples, Warnings *warnings);

/* Leaves out each later column that has the heading of the first. `names` is the row above the
 * header, with a cell for each column, or is empty; it names the samples if their headings do not.
 */
bool table_drop_repeated_axis(Table *table, const Names *names, bool is_one_scan, Error *error);

#endif
