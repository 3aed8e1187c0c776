/* The formats, among which writer.c chooses. Each has a file of its own. */
#ifndef PERIGEE_IO_REPORTS_FORMATS_H
#define PERIGEE_IO_REPORTS_FORMATS_H

#include "io/reports/report.h"

void report_write_text(const ReportWriter *writer, const Report *report);
void report_write_json(const ReportWriter *writer, const Report *report);
/* With `as_matrix` this only gathers a vector, and the next writes them all. */
void report_write_csv(ReportWriter *writer, const Report *report);
void report_write_gathered(const ReportWriter *writer, const Names *names);

#endif
