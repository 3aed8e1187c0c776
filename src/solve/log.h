/* The lines of the log that are not iterations. They cost nothing unless the options ask for them.
 */
#ifndef PERIGEE_SOLVE_LOG_H
#define PERIGEE_SOLVE_LOG_H

#include "solve/options.h"

void log_note(const SolveOptions *options, const char *topic, const char *format, ...)
    PRINTF_LIKE(3, 4);
void log_size(const SolveOptions *options, const char *topic, const Model *model);
/* Its size, and the ranges of its numbers. */
void log_model(const SolveOptions *options, const Model *model);

#endif
