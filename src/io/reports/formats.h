/* The formats, among which writer.c chooses. Each has a file of its own. */
#ifndef PERIGEE_IO_REPORTS_FORMATS_H
#define PERIGEE_IO_REPORTS_FORMATS_H

#include "io/reports/report.h"

void report_write_text(const ReportWriter *writer, const Report *report);
void report_write_json(const ReportWriter *writer, const Report *report);
/* With `as_matrix`, report_write_csv only gathers a vector, and report_write_gathered writes them
 * all. */
void report_write_csv(ReportWriter *writer, const Report *report);
void report_write_gathered(const ReportWriter *writer, const Names *names);
/* The first line of the CSV summary. */
void report_write_csv_header(const ReportWriter *writer, Sink *sink);

#endif
