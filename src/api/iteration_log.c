#include "api/iteration_log.h"

#include "io/text/escape.h"
#include <stdio.h>

enum { NUMBERED_NAME_SIZE = 16 };

/* The text of a quantity that is not a number, or NULL for none. A column that a transform has
 * added has no name. */
static const char *text_of(const LogSubject *subject, Quantity quantity,
                           char scratch[NUMBERED_NAME_SIZE]) {
    const QuantitySpec *spec = &quantity_specs[quantity.key];
    int value = (int)quantity.value;
    if (spec->kind == QUANTITY_TRUTH)
        return value ? "true" : "false";
    if (spec->kind == QUANTITY_CHOICE)
        return spec->choices[value];
    const Names *names = value > 0 ? subject->col_names : subject->row_names;
    int number = value > 0 ? value : -value;
    if (number == 0 || (names && number > names->count))
        return NULL;
    if (names)
        return names_get(names, number - 1);
    snprintf(scratch, NUMBERED_NAME_SIZE, "%c%d", value > 0 ? 'x' : 'r', number);
    return scratch;
}

static bool is_number(Quantity quantity) {
    QuantityKind kind = quantity_specs[quantity.key].kind;
    return kind == QUANTITY_REAL || kind == QUANTITY_COUNT;
}

static void write_quantities(Sink *sink, const LogSubject *subject, const Quantities *own) {
    for (const Quantity *it = own->item; it < own->item + MAX_QUANTITIES && it->key; it++) {
        char scratch[NUMBERED_NAME_SIZE];
        const char *name = quantity_specs[it->key].name,
                   *text = is_number(*it) ? NULL : text_of(subject, *it, scratch);
        if (is_number(*it)) {
            bool is_short = quantity_specs[it->key].kind == QUANTITY_REAL &&
                            it->key != LOG_DUAL_OBJECTIVE && it->key != LOG_MERIT;
            sink_format(sink, " %s=%.*g", name, is_short ? 3 : 10, it->value);
        } else if (text) {
            sink_format(sink, " %s=", name);
            plain_text(sink, text);
        }
    }
}

void iteration_log_write(Sink *sink, const LogSubject *subject, const LogEntry *entry) {
    const Iterate *iterate = &entry->iterate;
    if (iterate->is_unmeasured)
        return;
    if (entry->iteration == 1)
        sink_text(sink, " iter  method                  objective    primal      dual       gap    "
                        "  step parameter   seconds\n");
    sink_format(sink, "%5ld  %-14s %18.10e", entry->iteration, entry->method, iterate->objective);
    const double measures[] = {iterate->primal, iterate->dual, iterate->gap, iterate->step,
                               iterate->parameter};
    for (int k = 0; k < COUNT_OF(measures); k++) {
        if (isnan(measures[k]))
            sink_format(sink, " %9s", "-");
        else
            sink_format(sink, " %9.2e", measures[k]);
    }
    sink_format(sink, " %9.4f", entry->seconds);
    write_quantities(sink, subject, &iterate->own);
    sink_format(sink, "%s%s\n", iterate->event ? "  " : "", iterate->event ? iterate->event : "");
}

void iteration_log_note(Sink *sink, const char *topic, const char *text) {
    sink_format(sink, "%-10s %s\n", topic, text);
}

static const char *const measure_keys[] = {"iteration", "seconds", "objective", "primal", "dual",
                                           "gap",       "step",    "parameter", "x1",     "x2"};

void iteration_log_write_csv_heading(Sink *sink) {
    sink_text(sink, "file,problem,method");
    for (int k = 0; k < COUNT_OF(measure_keys); k++)
        sink_format(sink, ",%s", measure_keys[k]);
    sink_text(sink, ",event,variant,requested");
    for (QuantityKey key = NO_QUANTITY + 1; key < QUANTITY_KEYS; key++)
        sink_format(sink, ",%s", quantity_specs[key].name);
    sink_char(sink, '\n');
}

typedef struct {
    Sink *sink;
    bool is_json;
} Record;

static void begin_field(Record record, const char *key) {
    sink_char(record.sink, ',');
    if (!record.is_json)
        return;
    sink_text(record.sink, " \"");
    sink_text(record.sink, key);
    sink_text(record.sink, "\": ");
}

static void put_number(Record record, const char *key, double value) {
    begin_field(record, key);
    (record.is_json ? json_number : csv_number)(record.sink, value);
}

/* The text may be NULL. */
static void put_text(Record record, const char *key, const char *text) {
    begin_field(record, key);
    if (record.is_json)
        json_text(record.sink, text);
    else if (text)
        csv_text(record.sink, text);
}

static void put_quantity(Record record, const LogSubject *subject, Quantity quantity) {
    char scratch[NUMBERED_NAME_SIZE];
    const QuantitySpec *spec = &quantity_specs[quantity.key];
    if (is_number(quantity)) {
        put_number(record, spec->name, quantity.value);
    } else if (spec->kind == QUANTITY_TRUTH) {
        begin_field(record, spec->name);
        sink_text(record.sink, text_of(subject, quantity, scratch));
    } else {
        put_text(record, spec->name, text_of(subject, quantity, scratch));
    }
}

void iteration_log_write_record(Sink *sink, bool is_json, const LogSubject *subject,
                                const LogEntry *entry) {
    Iterate iterate = entry->iterate;
    Record record = {sink, is_json};
    const double measures[] = {(double)entry->iteration,
                               entry->seconds,
                               iterate.objective,
                               iterate.primal,
                               iterate.dual,
                               iterate.gap,
                               iterate.step,
                               iterate.parameter,
                               iterate.x ? iterate.x[0] : NAN,
                               iterate.x ? iterate.x[1] : NAN};
    sink_text(sink, is_json ? "{\"file\": " : "");
    (is_json ? json_text : csv_text)(sink, subject->file);
    put_number(record, "problem", entry->problem + 1);
    put_text(record, "method", entry->method);
    for (int k = 0; k < COUNT_OF(measures); k++)
        put_number(record, measure_keys[k], measures[k]);
    put_text(record, "event", iterate.event);
    put_text(record, "variant", variant_name(subject->variant));
    put_text(record, "requested", subject->requested);
    for (QuantityKey key = NO_QUANTITY + 1; key < QUANTITY_KEYS; key++) {
        const Quantity *quantity = quantities_find(&iterate.own, key);
        if (quantity)
            put_quantity(record, subject, *quantity);
        else if (!is_json)
            sink_char(sink, ',');
    }
    sink_text(sink, is_json ? "}\n" : "\n");
}
