/* The choice of format, and the two simplest formats: sol and npy. */
#include "io/reports/writer.h"

#include "io/reports/formats.h"
#include "io/text/escape.h"
#include <math.h>

static void write_sol(const ReportWriter *writer, const Report *report) {
    Sink *sink = writer->sink;
    const Solution *solution = report->solution;
    if (isfinite(solution->objective)) {
        sink_text(sink, "# Objective value = ");
        sink_number(sink, solution->objective);
        sink_char(sink, '\n');
    }
    sink_format(sink, "# Status = %s\n", status_name(solution->status));
    if (solution->sweep.is_given) {
        sink_text(sink, "# Parameter = ");
        sink_number(sink, solution->sweep.parameter);
        sink_char(sink, '\n');
    } else if (writer->is_series) {
        sink_text(sink, "# Problem = ");
        plain_text(sink, writer->as_matrix && report->name ? report->name : report->file);
        sink_char(sink, '\n');
    }
    if (writer->compares)
        sink_format(sink, "# Method = %s %s\n", report->requested, variant_name(solution->variant));
    for (int j = 0; solution->x && !writer->summary && j < report->col_names->count; j++) {
        recoverable_text(sink, names_get(report->col_names, j));
        sink_char(sink, ' ');
        sink_number(sink, solution->x[j]);
        sink_char(sink, '\n');
    }
}

/* After npy_write_header. The file has no place for a status, so only an optimum has numbers. */
static void write_npy(const ReportWriter *writer, const Report *report) {
    const Solution *solution = report->solution;
    for (int j = 0; report->col_names && j < report->col_names->count; j++) {
        double value = solution->status == STATUS_OPTIMAL ? solution->x[j] : NAN;
        sink_write(writer->sink, &value, sizeof value);
    }
}

void report_write_heading(ReportWriter *writer, const Report *report) {
    if (!writer->has_heading && writer->format == FORMAT_TEXT)
        report_write_text_heading(writer, report);
    else if (!writer->has_heading && writer->format == FORMAT_CSV)
        report_write_csv_heading(writer, writer->sink);
    writer->has_heading = true;
}

void report_write(ReportWriter *writer, const Report *report) {
    report_write_heading(writer, report);
    if (writer->format == FORMAT_TEXT)
        report_write_text(writer, report);
    else if (writer->format == FORMAT_JSON)
        report_write_json(writer, report);
    else if (writer->format == FORMAT_SOL)
        write_sol(writer, report);
    else if (writer->format == FORMAT_NPY)
        write_npy(writer, report);
    else
        report_write_csv(writer, report);
    writer->written++;
}

void report_finish(ReportWriter *writer, const Names *names) {
    if (names && writer->labels.count > 0)
        report_write_gathered(writer, names);
    names_free(&writer->labels);
    pool_free(&writer->pool);
    writer->values = NULL;
    writer->capacity = 0;
}
