/* --help, from the tables of options, methods and families. */
#ifndef PERIGEE_CLI_HELP_H
#define PERIGEE_CLI_HELP_H

#include "cli/options.h"

/* `perigee help parameters` lists every --set key as lines of method, key, values and meaning,
 * separated by tabs; the manual and shell completion are made from that. */
void help_write(Sink *sink, const Options *options);

#endif
