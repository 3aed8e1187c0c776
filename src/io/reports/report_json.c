#include "io/reports/report.h"

#include "io/text/escape.h"
#include <math.h>

static void key(Sink *sink, const char *name) {
    sink_text(sink, ", \"");
    sink_text(sink, name);
    sink_text(sink, "\": ");
}

static void string_field(Sink *sink, const char *name, const char *text) {
    key(sink, name);
    json_string(sink, text);
}

static void number_after(Sink *sink, const char *before, double value) {
    sink_text(sink, before);
    json_number(sink, value);
}

static void strings_field(Sink *sink, const char *name, int count, const char *const *texts) {
    key(sink, name);
    sink_char(sink, '[');
    for (int k = 0; k < count; k++) {
        if (k > 0)
            sink_text(sink, ", ");
        json_string(sink, texts[k]);
    }
    sink_char(sink, ']');
}

static void vector_field(Sink *sink, const char *name, int count, const double *values) {
    key(sink, name);
    sink_text(sink, values ? "[" : "null");
    for (int k = 0; values && k < count; k++)
        number_after(sink, k > 0 ? ", " : "", values[k]);
    if (values)
        sink_char(sink, ']');
}

static void write_basis(Sink *sink, int count, const unsigned char *basis) {
    key(sink, "basis");
    sink_char(sink, '[');
    for (int k = 0; k < count; k++) {
        sink_text(sink, k > 0 ? ", \"" : "\"");
        sink_text(sink, basis_status_name(basis[k]));
        sink_char(sink, '"');
    }
    sink_char(sink, ']');
}

static void write_part(Sink *sink, const char *name, ReportPart part) {
    key(sink, name);
    if (!part.names) {
        sink_text(sink, "null");
        return;
    }
    int count = part.names->count;
    sink_text(sink, "{\"name\": [");
    for (int k = 0; k < count; k++) {
        if (k > 0)
            sink_text(sink, ", ");
        json_string(sink, names_get(part.names, k));
    }
    sink_char(sink, ']');
    vector_field(sink, "value", count, part.value);
    vector_field(sink, "dual", count, part.dual);
    if (part.ray)
        vector_field(sink, "ray", count, part.ray);
    if (part.basis)
        write_basis(sink, count, part.basis);
    if (part.cost.low) {
        vector_field(sink, "cost_low", count, part.cost.low);
        vector_field(sink, "cost_high", count, part.cost.high);
    }
    if (part.bound.low) {
        vector_field(sink, "bound_low", count, part.bound.low);
        vector_field(sink, "bound_high", count, part.bound.high);
    }
    sink_char(sink, '}');
}

typedef enum { SIDE_NAME, SIDE_WHICH, SIDE_AMOUNT } SideField;

static void write_side_field(Sink *sink, const Report *report, BoundSides sides, bool of_rows,
                             SideField field) {
    static const char *const openings[] = {"{\"name\": [", ", \"side\": [", ", \"amount\": ["};
    const char *separator = "";
    sink_text(sink, openings[field]);
    for (const BoundSide *side = sides.side; side < sides.side + sides.count; side++) {
        if ((side->variable >= report->col_names->count) != of_rows)
            continue;
        sink_text(sink, separator);
        separator = ", ";
        if (field == SIDE_AMOUNT)
            json_number(sink, side->amount);
        else
            json_string(sink, field == SIDE_NAME ? report_variable_name(report, side->variable)
                                                 : side_name(*side));
    }
    sink_char(sink, ']');
}

static void write_sides(Sink *sink, const char *name, const Report *report, BoundSides sides,
                        SideField last) {
    if (!sides.side)
        return;
    key(sink, name);
    for (int of_rows = 1; of_rows >= 0; of_rows--) {
        sink_text(sink, of_rows ? "{\"rows\": " : "}, \"columns\": ");
        for (SideField field = SIDE_NAME; field <= last; field++)
            write_side_field(sink, report, sides, of_rows, field);
    }
    sink_text(sink, "}}");
}

static void write_violations(Sink *sink, const Report *report) {
    key(sink, "violations");
    sink_char(sink, '[');
    for (int k = 0; k < report->violation_count; k++) {
        Violation violation = report->violations[k];
        int row = violation.variable - report->col_names->count;
        sink_format(sink, "%s{\"kind\": \"%s\"", k > 0 ? ", " : "", violation.kind);
        string_field(sink, row >= 0 ? "row" : "column",
                     row >= 0 ? names_get(report->row_names, row)
                              : names_get(report->col_names, violation.variable));
        number_after(sink, ", \"amount\": ", violation.amount);
        sink_char(sink, '}');
    }
    sink_char(sink, ']');
}

static void write_warnings(Sink *sink, const Warnings *warnings) {
    key(sink, "warnings");
    sink_char(sink, '[');
    for (int k = 0; warnings && k < warnings->count; k++) {
        char text[ERROR_TEXT_SIZE];
        warning_text(warnings, k, text);
        if (k > 0)
            sink_text(sink, ", ");
        json_string(sink, text);
    }
    sink_char(sink, ']');
}

void report_write_json(const ReportWriter *writer, const Report *report) {
    Sink *sink = writer->sink;
    const Solution *solution = report->solution;
    sink_text(sink, "{\"file\": ");
    json_string(sink, report->file);
    string_field(sink, "name", report->name);
    string_field(sink, "problem", report->problem);
    string_field(sink, "status", status_name(solution->status));
    if (report->message)
        string_field(sink, "message", report->message);
    number_after(sink, ", \"objective\": ", solution->objective);
    string_field(sink, "method", solution->method);
    string_field(sink, "variant", solution->method ? variant_name(solution->variant) : NULL);
    strings_field(sink, "steps", solution->step_count, solution->steps);
    number_after(sink, ", \"iterations\": ", (double)solution->iterations);
    number_after(sink, ", \"factorisations\": ", (double)solution->factorisations);
    number_after(sink, ", \"pivots\": ", (double)solution->pivots);
    string_field(sink, "factor", solution->factoriser);
    number_after(sink, ", \"seconds\": {\"read\": ", report->read_seconds);
    number_after(sink, ", \"solve\": ", solution->seconds);
    number_after(sink, "}, \"residuals\": {\"primal\": ", solution->residuals.primal);
    number_after(sink, ", \"dual\": ", solution->residuals.dual);
    number_after(sink, ", \"gap\": ", solution->residuals.gap);
    sink_char(sink, '}');
    if (solution->is_fit) {
        number_after(sink, ", \"fit\": {\"rmse\": ", solution->quality.rmse);
        number_after(sink, ", \"r2\": ", solution->quality.r_squared);
        number_after(sink, ", \"cosine\": ", solution->quality.cosine);
        sink_char(sink, '}');
    }
    if (solution->basis) {
        key(sink, "unique");
        sink_text(sink, solution->uniqueness == OPTIMUM_MAYBE_UNIQUE ? "null"
                        : solution->uniqueness == OPTIMUM_UNIQUE     ? "true"
                                                                     : "false");
    }
    if (report->violations)
        write_violations(sink, report);
    if (!writer->summary) {
        write_part(sink, "columns", report_columns(report));
        write_part(sink, "rows", report_rows(report));
    }
    if (writer->with_conflict)
        write_sides(sink, "iis", report, solution->conflict, SIDE_WHICH);
    write_sides(sink, "repair", report, solution->repair, SIDE_AMOUNT);
    int inputs = 0;
    while (report->inputs && report->inputs[inputs])
        inputs++;
    if (inputs > 0)
        strings_field(sink, "inputs", inputs, report->inputs);
    write_warnings(sink, report->warnings);
    sink_text(sink, "}\n");
}
