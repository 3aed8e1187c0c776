/* The reductions, by file. Each file uses only those above it. */
#ifndef PERIGEE_TRANSFORM_PRESOLVE_REDUCTIONS_H
#define PERIGEE_TRANSFORM_PRESOLVE_REDUCTIONS_H

#include "transform/presolve/workspace.h"

/* conclusions.c. These end presolve, and add a term to the ray that shows why. */
void conclude_infeasible(Workspace *work, int i, double weight);
void conclude_unbounded(Workspace *work, int j, double rate);

/* bounds.c */
void fix_column(Workspace *work, int j, double value);
/* Gives column j, whose entry in row i is `pivot`, the bounds that this row implies. */
void tighten_from_row(Workspace *work, int i, int j, double pivot, double lower, double upper);

/* rows.c and columns.c */
void reduce_row(Workspace *work, int i);
void reduce_column(Workspace *work, int j);
void fix_dominated_columns(Workspace *work);

/* substitution.c */
void substitute_doubleton(Workspace *work, int i);
void substitute_column(Workspace *work, int j);

/* parallel.c */
void merge_parallel_rows(Workspace *work);
void merge_parallel_columns(Workspace *work);

#endif
