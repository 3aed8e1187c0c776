/* The commands. Each writes to an open output, and closes it to get the exit code that it returns.
 */
#ifndef PERIGEE_CLI_COMMANDS_H
#define PERIGEE_CLI_COMMANDS_H

#include "cli/output.h"

int command_solve(const Options *options, Output *output);
int command_nearest(const Options *options, Output *output); /* nnls, lcp and ldp */
int command_sweep(const Options *options, Output *output);
int command_check(const Options *options, Output *output);
int command_convert(const Options *options, Output *output);
int command_generate(const Options *options, Output *output);

/* AMPL mode, which parses its own command line. */
bool is_call_from_ampl(int argc, char **argv);
int command_ampl(int argc, char **argv);

#endif
