/* Models and starting points, as the options say to take them. */
#ifndef PERIGEE_CLI_INPUTS_H
#define PERIGEE_CLI_INPUTS_H

#include "cli/options.h"
#include "io/solutions/solution_file.h"

/* Applies --maximize, --minimize and --relax. Free the model in either case. */
bool input_model(const Options *options, const char *path, Model *model, Warnings *warnings,
                 Error *error);

/* Reads the solution or basis in `path`, if `path` is not NULL. A column
 * that the file lacks starts at 0. Free stored->solution in either case. */
bool input_start(const char *path, const Names *col_names, const Names *row_names,
                 StoredSolution *stored, Warnings *warnings, Error *error);
/* Points the start in `solve` at it. */
void input_use_start(const StoredSolution *stored, SolveOptions *solve, Warnings *warnings);

#endif
