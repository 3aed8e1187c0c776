/* Models and starting points, as the options say to take them. */
#ifndef PERIGEE_CLI_INPUTS_H
#define PERIGEE_CLI_INPUTS_H

#include "cli/options.h"
#include "io/solutions/solution_file.h"

/* Applies --maximize, --minimize and --relax. Free the model in either case. */
bool input_model(const Options *options, const char *path, Model *model, Warnings *warnings,
                 Error *error);

/* Points the start in `solve` at what start_load has read. */
void input_use_start(const StoredSolution *stored, SolveOptions *solve, Warnings *warnings);

#endif
