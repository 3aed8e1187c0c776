/* Solutions that were stored earlier: our JSON and sol, the layouts of HiGHS, Gurobi and
 * MIPLIB, and basis files. */
#ifndef PERIGEE_IO_SOLUTIONS_SOLUTION_FILE_H
#define PERIGEE_IO_SOLUTIONS_SOLUTION_FILE_H

#include "io/solutions/stored.h"
#include "io/text/sink.h"
#include "io/text/text.h"

/* Free stored->solution whether or not these succeed. */
bool solution_load(StoredSolution *stored, const char *path, const Names *col_names,
                   const Names *row_names, Warnings *warnings, Error *error);
bool solution_read(StoredSolution *stored, const Text *text, const Names *col_names,
                   const Names *row_names, Warnings *warnings, Error *error);

/* solution_load for a start: what the file leaves out is 0, with a warning. The path may be NULL.
 */
bool start_load(const char *path, const Names *col_names, const Names *row_names,
                StoredSolution *stored, Warnings *warnings, Error *error);

/* The solution file of HiGHS in its raw style. `status` is in HiGHS's words. */
void solution_write_highs(Sink *sink, const char *status, const Solution *solution,
                          const Names *col_names, const Names *row_names);

#endif
