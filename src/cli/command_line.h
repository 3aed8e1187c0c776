/* From the arguments to the command that they name. */
#ifndef PERIGEE_CLI_COMMAND_LINE_H
#define PERIGEE_CLI_COMMAND_LINE_H

/* The whole program, but for process_start. */
int run_command_line(int argc, char **argv);

#endif
