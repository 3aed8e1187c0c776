/* Finds what the rows of two tables are to be matched by. */
#ifndef PERIGEE_IO_TABLES_TABLE_KEYS_H
#define PERIGEE_IO_TABLES_TABLE_KEYS_H

#include "io/tables/table.h"

/* Labels in the form in which they are compared: one that is a number by its value, so that 400 is
 * 400.0. A label that repeats is not added again; *repeated is the first such, or -1. False when
 * memory runs out. */
bool keys_of_labels(const Names *labels, Names *keys, int *repeated);
int keys_shared(const Names *keys, const Names *others);

/* Makes the labels of each table the column that it shares with the other, be that an axis of
 * numbers or a second column of text, and takes any other shared axis out of the data. *is_shared
 * says whether there is such a column. With `keeps_first`, the first table is not changed. */
bool tables_find_keys(Table *first, Table *second, bool keeps_first, bool *is_shared, Error *error);
/* Warns of a column that is read as data but might be labels, or the reverse. */
void tables_warn_of_keys(const Table *first, const Table *second, Warnings *warnings);
/* Whether the header of `table` matches the row labels of `other`; or, with `both`, the header of
 * `other`. False when memory runs out. */
bool table_lies_across(const Table *table, const Table *other, bool both, bool *is_across);

#endif
