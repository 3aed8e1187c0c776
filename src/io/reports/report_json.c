/* One object on one line, with the keys of keys.c. Each dot in a path opens an inner object. */
#include "io/reports/formats.h"

#include "io/reports/keys.h"
#include "io/text/escape.h"
#include <math.h>

/* Closes the objects that hold key `last` but not key `path`, opens those that hold only `path`,
 * and writes its name. `last` is empty before the first key, and `path` is empty after the last. */
static void move_to_key(Sink *sink, const char *last, const char *path) {
    size_t shared = 0; /* the length of the prefix of objects common to both */
    for (size_t k = 0; last[k] && last[k] == path[k]; k++)
        if (last[k] == '.')
            shared = k + 1;
    for (const char *c = last + shared; *c; c++)
        if (*c == '.')
            sink_char(sink, '}');
    if (!path[0])
        return;
    sink_text(sink, last[0] ? ", \"" : "\"");
    for (const char *c = path + shared; *c; c++) {
        if (*c == '.')
            sink_text(sink, "\": {\"");
        else
            sink_char(sink, *c);
    }
    sink_text(sink, "\": ");
}

static void write_violation(Sink *sink, const Report *report, Violation violation) {
    sink_format(sink, "{\"kind\": \"%s\", \"%s\": ", violation.kind,
                violation.variable < report->col_names->count ? "column" : "row");
    json_text(sink, report_variable_name(report, violation.variable));
    sink_text(sink, ", \"amount\": ");
    json_number(sink, violation.amount);
    sink_char(sink, '}');
}

static void write_entry(Sink *sink, const Report *report, ValueType type, const Value *value,
                        int k) {
    char scratch[ERROR_TEXT_SIZE];
    if (type == VALUE_VIOLATIONS)
        write_violation(sink, report, report->violations[k]);
    else if (type == VALUE_TEXT || type == VALUE_CODE)
        json_text(sink, value_text(value, k, scratch));
    else if (type == VALUE_TRUTH && !isnan(value_number(value, k)))
        sink_text(sink, value_number(value, k) != 0 ? "true" : "false");
    else
        json_number(sink, value_number(value, k));
}

static void write_value(Sink *sink, const Report *report, ValueType type, const Value *value) {
    if (value->shape == SHAPE_NULL) {
        sink_text(sink, "null");
    } else if (type == VALUE_SETTINGS) {
        given_write_json(sink, value->items);
    } else if (value->shape == SHAPE_SINGLE) {
        write_entry(sink, report, type, value, 0);
    } else {
        sink_char(sink, '[');
        for (int k = 0; k < value->count; k++) {
            if (k > 0)
                sink_text(sink, ", ");
            write_entry(sink, report, type, value, k);
        }
        sink_char(sink, ']');
    }
}

static bool is_under(const char *path, const char *object) {
    return strncmp(path, object, strlen(object)) == 0;
}

/* A conflict may have been found only for the text report. The JSON shows it only if it was asked
 * for. */
static bool is_wanted(const ReportWriter *writer, const char *path) {
    if (is_under(path, "columns") || is_under(path, "rows"))
        return !writer->summary;
    return writer->with_conflict || !is_under(path, "iis");
}

void report_write_json(const ReportWriter *writer, const Report *report) {
    Sink *sink = writer->sink;
    const char *last = "";
    sink_char(sink, '{');
    for (const ResultKey *key = result_keys; key->path; key++) {
        Value value = key->get(report, key->which);
        if (value.shape == SHAPE_ABSENT || !is_wanted(writer, key->path))
            continue;
        move_to_key(sink, last, key->path);
        write_value(sink, report, key->type, &value);
        last = key->path;
    }
    move_to_key(sink, last, "");
    sink_text(sink, "}\n");
}
