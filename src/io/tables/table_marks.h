/* Decimal marks and marks between thousands. A number such as 1.240 or 1,240 has two readings, and
 * the rest of its table decides between them. */
#ifndef PERIGEE_IO_TABLES_TABLE_MARKS_H
#define PERIGEE_IO_TABLES_TABLE_MARKS_H

#include "io/tables/table_dialect.h"

typedef struct {
    Dialect dialect;
    char decimal;     /* once it is certain */
    bool is_declared; /* by the user */
    bool allows_groups;
    bool has_groups; /* some number has marks that can only be between thousands */
    bool has_percents;
    bool must_restart; /* numbers were read with what has proved to be the wrong mark */
    struct {
        long line;
        Span text;
    } doubt[2],
        assumed; /* first doubtful number with a point, with a comma; first read as thousands */
    bool has_final_zero; /* a doubtful number with a point ends in 0 */
    int *points;         /* for each column, how many of its numbers are doubtful with a point */
} Marks;

Marks marks_start(Dialect dialect, const TableOptions *options);
/* Gives the spelling of a cell in column j its value. False if its mark contradicts the others. */
bool marks_read(Marks *marks, Cell cell, long line, int j, Spelling *spelling);
/* After the last number: fails if two readings remain. */
bool marks_settle(Marks *marks, Table *table, Warnings *warnings, Error *error);

#endif
