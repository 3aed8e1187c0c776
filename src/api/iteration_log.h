/* The iteration log as text, for -v and for the library's callback. */
#ifndef PERIGEE_API_ITERATION_LOG_H
#define PERIGEE_API_ITERATION_LOG_H

#include "io/text/sink.h"
#include "solve/solve.h"

/* Writes one line, with a heading above the first iteration's. */
void iteration_log_write(Sink *sink, const LogEntry *entry);
/* A line about the model or a step. */
void iteration_log_note(Sink *sink, const char *topic, const char *text);

#endif
