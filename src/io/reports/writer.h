/* Writes results in the format that the writer names. */
#ifndef PERIGEE_IO_REPORTS_WRITER_H
#define PERIGEE_IO_REPORTS_WRITER_H

#include "io/reports/report.h"

/* Writes what goes above the first result, unless that is done. The report may be NULL. */
void report_write_heading(ReportWriter *writer, const Report *report);
void report_write(ReportWriter *writer, const Report *report);
/* Writes what was gathered, if anything, under these row names, and frees it. */
void report_finish(ReportWriter *writer, const Names *names);

#endif
