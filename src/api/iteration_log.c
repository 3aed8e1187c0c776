#include "api/iteration_log.h"

void iteration_log_write(Sink *sink, const LogEntry *entry) {
    const Iterate *iterate = &entry->iterate;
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
    sink_format(sink, " %9.4f%s%s\n", entry->seconds, iterate->event ? "  " : "",
                iterate->event ? iterate->event : "");
}

void iteration_log_note(Sink *sink, const char *topic, const char *text) {
    sink_format(sink, "%-10s %s\n", topic, text);
}
