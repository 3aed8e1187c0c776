/* Reductions on rows, or columns, that are multiples of one another. They are found by hashing. */
#include "presolve/workspace.h"

#include "base/random.h"
#include <math.h>

typedef Line Reader(Workspace *work, int k);
/* Deals with line `second` = ratio times line `first`, and returns the one that later lines of the
 * same direction should be compared with. */
typedef int Merger(Workspace *work, int first, int second, double ratio);

/* The same for all multiples of a line, whatever the order of its entries. */
static uint32_t direction_hash(Line line) {
    int leader = 0;
    for (int p = 1; p < line.length; p++)
        if (line.entry[p].index < line.entry[leader].index)
            leader = p;
    double scale = 1 / line.entry[leader].value;
    uint64_t hash = 0;
    for (int p = 0; p < line.length; p++) {
        float rounded = (float)clamp(scale * line.entry[p].value, -1e30, 1e30);
        uint32_t bits;
        memcpy(&bits, &rounded, sizeof bits);
        hash += random_bits(&(Random){(uint64_t)bits << 32 | (uint32_t)line.entry[p].index});
    }
    return (uint32_t)hash;
}

/* second / first, or 0 if they are not parallel. */
static double ratio_of(Workspace *work, Line first, Line second) {
    if (first.length != second.length)
        return 0;
    for (int p = 0; p < first.length; p++)
        work->place[first.entry[p].index] = p;
    double ratio = 0;
    for (int q = 0; q < second.length; q++) {
        int p = work->place[second.entry[q].index];
        double here = p < 0 ? 0 : second.entry[q].value / first.entry[p].value;
        if (q == 0)
            ratio = here;
        else if (fabs(here - ratio) > 1e-14 * fabs(ratio))
            ratio = 0;
    }
    for (int p = 0; p < first.length; p++)
        work->place[first.entry[p].index] = -1;
    return fabs(ratio) > 1e-6 && fabs(ratio) < 1e6 ? ratio : 0;
}

static void merge_parallel(Workspace *work, const Storage *line, int count, Reader *read,
                           Merger *merge) {
    typedef struct {
        uint32_t hash;
        int line_plus_one;
    } Slot;
    uint32_t size = 16;
    while (size < (uint32_t)(count + count / 2))
        size *= 2;
    Slot *table = NEW(&work->pool, Slot, size);
    for (int k = 0; k < count && !workspace_halted(work); k++) {
        if (line[k].removed || line[k].length == 0 || (line == work->col && work->curved[k]))
            continue;
        uint32_t hash = direction_hash(read(work, k)), at = hash;
        while (table[at & (size - 1)].line_plus_one && table[at & (size - 1)].hash != hash)
            at++;
        Slot *slot = &table[at & (size - 1)];
        int first = slot->line_plus_one - 1;
        double ratio = first < 0 ? 0 : ratio_of(work, read(work, first), read(work, k));
        *slot = (Slot){hash, 1 + (ratio == 0 ? k : merge(work, first, k, ratio))};
    }
    pool_release(&work->pool, table);
}

/* Row `col` was pivot times row `row`. lower and upper are nonzero where it gave that bound. */
static void undo_row_merge(const Record *record, const Entry *saved, Point point) {
    (void)saved;
    double y = point.y[record->row];
    if ((y > 0 ? record->lower : record->upper) == 0)
        return;
    point.y[record->col] = y / record->pivot;
    point.y[record->row] = 0;
}

static int merge_rows(Workspace *work, int first, int second, double ratio) {
    double one = work->row_lower[second] / ratio, other = work->row_upper[second] / ratio;
    double lower = work->row_lower[first], upper = work->row_upper[first];
    record(work,
           (Record){undo_row_merge, first, second, .pivot = ratio,
                    .lower = smaller(one, other) > lower, .upper = larger(one, other) < upper});
    intersect(work, &lower, &upper, smaller(one, other), larger(one, other));
    set_row_bounds(work, first, lower, upper);
    remove_row(work, second);
    return first;
}

void merge_parallel_rows(Workspace *work) {
    merge_parallel(work, work->row, work->rows, live_row, merge_rows);
}

/* Column `col` was pivot times column `row`, which took over x_row + pivot x_col. lower and upper
 * are the bounds of `col`; those of `row` are saved as two entries. One of the two ends at a bound,
 * or at 0, so a vertex stays a vertex. */
static void undo_column_merge(const Record *record, const Entry *bounds, Point point) {
    double sum = point.x[record->row], ratio = record->pivot, z = ratio * point.z[record->row];
    double rest = isfinite(record->lower) && (z >= 0 || isinf(record->upper)) ? record->lower
                  : isfinite(record->upper)                                   ? record->upper
                                                                              : 0;
    if (fabs(ratio * rest) > 1e4 * (1 + fabs(sum)))
        rest = clamp(0, record->lower, record->upper);
    double wanted = sum - ratio * rest;
    point.x[record->row] = clamp(wanted, bounds[0].value, bounds[1].value);
    point.x[record->col] =
        point.x[record->row] == wanted ? rest : (sum - point.x[record->row]) / ratio;
    point.z[record->col] = z;
}

/* Column j is ratio times column `rival`, and dearer by `excess`. Where the rival can take over
 * without limit, j goes to a bound. */
static bool fix_if_outbid(Workspace *work, int j, int rival, double ratio, double excess) {
    if (isfinite(excess * ratio > 0 ? work->upper[rival] : work->lower[rival]))
        return false;
    fix_column(work, j, excess > 0 ? work->lower[j] : work->upper[j]);
    return true;
}

static int merge_columns(Workspace *work, int first, int second, double ratio) {
    double excess = work->cost[second] - ratio * work->cost[first];
    if (fabs(excess) > 1e-13 * fabs(work->cost[second])) {
        if (fix_if_outbid(work, second, first, ratio, excess))
            return first;
        fix_if_outbid(work, first, second, 1 / ratio, -excess / ratio);
        return second;
    }
    double one = ratio * work->lower[second], other = ratio * work->upper[second];
    record(work, (Record){undo_column_merge, first, second, .pivot = ratio,
                          .lower = work->lower[second], .upper = work->upper[second]});
    save_line(work, (Line){(Entry[]){{first, work->lower[first]}, {first, work->upper[first]}}, 2});
    set_bounds(work, first, work->lower[first] + smaller(one, other),
               work->upper[first] + larger(one, other));
    remove_column(work, second);
    return first;
}

void merge_parallel_columns(Workspace *work) {
    merge_parallel(work, work->col, work->cols, live_column, merge_columns);
}
