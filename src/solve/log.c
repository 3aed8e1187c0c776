#include "solve/log.h"

#include "model/summary.h"
#include <stdio.h>

void log_note(const SolveOptions *options, const char *topic, const char *format, ...) {
    if (!options->note)
        return;
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    options->note(options->observer, topic, text);
}

void log_size(const SolveOptions *options, const char *topic, const Model *model) {
    long long entries = sparse_count(&model->a), curvatures = sparse_count(&model->h);
    if (curvatures == 0)
        log_note(options, topic, "%d rows, %d columns, %lld entries", model->rows, model->cols,
                 entries);
    else
        log_note(options, topic, "%d rows, %d columns, %lld entries, and %lld in H", model->rows,
                 model->cols, entries, curvatures);
}

void log_model(const SolveOptions *options, const Model *model) {
    log_size(options, "model", model);
    for (RangeKind kind = 0; options->note && kind < RANGE_KINDS; kind++) {
        SizeRange range = model_range(model, kind);
        const char *advice = range_advice(kind, range);
        if (!isnan(range.least))
            log_note(options, range_name(kind), "%.0e to %.0e%s%s", range.least, range.greatest,
                     advice ? ": " : "", advice ? advice : "");
    }
}
