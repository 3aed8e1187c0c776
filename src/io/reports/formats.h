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
/* The first line, if the layout has one that does not depend on the results. A report may be NULL.
 */
void report_write_csv_heading(const ReportWriter *writer, Sink *sink);
void report_write_text_heading(const ReportWriter *writer, const Report *report);

#endif
