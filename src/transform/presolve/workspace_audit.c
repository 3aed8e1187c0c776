#include "transform/presolve/workspace.h"

static bool has_entry(const Storage *line, Entry entry) {
    for (int p = 0; p < line->stored; p++)
        if (line->entry[p].index == entry.index)
            return line->entry[p].value == entry.value;
    return false;
}

static bool lines_are_sound(int count, const Storage *lines, const Storage *crossing) {
    for (int k = 0; k < count; k++) {
        const Storage *line = &lines[k];
        int live = 0;
        for (const Entry *entry = line->entry; !line->removed && entry < line->entry + line->stored;
             entry++) {
            if (crossing[entry->index].removed)
                continue;
            live++;
            if (!has_entry(&crossing[entry->index], (Entry){k, entry->value}))
                return false;
        }
        if (!line->removed && (live != line->length || line->stored > line->capacity))
            return false;
    }
    return true;
}

static bool activity_is_sound(const Workspace *work, int i) {
    const Storage *row = &work->row[i];
    const Activity *kept = &work->activity[i];
    if (row->removed || kept->stale)
        return true;
    Activity found = {0};
    for (const Entry *entry = row->entry; entry < row->entry + row->stored; entry++) {
        if (work->col[entry->index].removed)
            continue;
        Range terms = range_times(column_range(work, entry->index), entry->value);
        found.least_infinite += terms.lower == -INFINITY;
        found.most_infinite += terms.upper == INFINITY;
        found.least += terms.lower == -INFINITY ? 0 : terms.lower;
        found.most += terms.upper == INFINITY ? 0 : terms.upper;
    }
    double rounding = NOISE * row->length * kept->largest_term;
    return found.least_infinite == kept->least_infinite &&
           found.most_infinite == kept->most_infinite &&
           !(fabs(found.least - kept->least) > rounding) &&
           !(fabs(found.most - kept->most) > rounding);
}

bool workspace_is_sound(const Workspace *work) {
    for (int k = 0; k < larger_int(work->rows, work->cols); k++)
        if (work->place[k] != -1 || (k < work->rows && !activity_is_sound(work, k)))
            return false;
    return lines_are_sound(work->rows, work->row, work->col) &&
           lines_are_sound(work->cols, work->col, work->row);
}
