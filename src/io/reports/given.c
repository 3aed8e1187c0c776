#include "io/reports/given.h"

#include "io/text/escape.h"
#include "io/text/number.h"
#include <errno.h>
#include <math.h>

bool given_add(GivenOptions *given, Span key, Span value, GivenType type) {
    Sink entry = sink_to_memory();
    sink_char(&entry, (char)type);
    sink_write(&entry, key.text, (size_t)key.length);
    sink_char(&entry, '=');
    sink_write(&entry, value.text, (size_t)value.length);
    bool done =
        !entry.failure && names_append(&given->entries, (Span){entry.buffer, (int)entry.used});
    sink_discard(&entry);
    return done;
}

bool given_copy_entry(GivenOptions *given, const GivenOptions *from, int k) {
    return names_append(&given->entries, names_span(&from->entries, k));
}

Span given_key(const GivenOptions *given, int k) {
    const char *entry = given_entry(given, k);
    return span_between(entry, strchr(entry, '='));
}

void given_write_json(Sink *sink, const GivenOptions *given) {
    sink_char(sink, '{');
    for (int k = 0; given && k < given->entries.count; k++) {
        Span key = given_key(given, k);
        const char *value = key.text + key.length + 1;
        GivenType type = (GivenType)names_get(&given->entries, k)[0];
        double number;
        sink_format(sink, "%s\"%.*s\": ", k > 0 ? ", " : "", key.length, key.text);
        if (type == GIVEN_TRUTH)
            sink_text(sink, value);
        else if (type == GIVEN_VALUE && number_parse(span_of(value), &number) && isfinite(number))
            json_number(sink, number);
        else
            json_text(sink, value);
    }
    sink_char(sink, '}');
}

void given_write_csv(Sink *sink, const GivenOptions *given) {
    if (!given || given->entries.count == 0)
        return;
    Sink cell = sink_to_memory();
    for (int k = 0; k < given->entries.count; k++)
        sink_format(&cell, "%s%s", k > 0 ? " " : "", given_entry(given, k));
    sink_char(&cell, '\0');
    if (cell.failure)
        sink->failure = ENOMEM;
    else
        csv_text(sink, cell.buffer);
    sink_discard(&cell);
}
