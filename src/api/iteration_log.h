/* The iteration log: as text, for -v and for the library's callback, and as the lines of a file. */
#ifndef PERIGEE_API_ITERATION_LOG_H
#define PERIGEE_API_ITERATION_LOG_H

#include "io/text/sink.h"
#include "solve/solve.h"

/* What a log is about. Without a list of names, a column or a row goes by its number. */
typedef struct {
    const char *file;
    const char *requested; /* the method that was asked for, such as "auto" */
    Variant variant;
    const Names *col_names, *row_names;
} LogSubject;

/* Writes one line, with a heading above the first iteration's. */
void iteration_log_write(Sink *sink, const LogSubject *subject, const LogEntry *entry);
/* A line about the model or a step. */
void iteration_log_note(Sink *sink, const char *topic, const char *text);

/* A CSV file has a column for every quantity, and a line of JSON only the method's own. */
void iteration_log_write_csv_heading(Sink *sink);
void iteration_log_write_record(Sink *sink, bool is_json, const LogSubject *subject,
                                const LogEntry *entry);

#endif
