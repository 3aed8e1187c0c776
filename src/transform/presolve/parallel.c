/* Reductions on rows, or columns, that are multiples of one another. They are found by hashing. */
#include "transform/presolve/reductions.h"

#include "base/random.h"

/* Merging lines that differ by a larger factor would cost too many digits. */
#define LARGEST_RATIO 1e6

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
        else if (fabs(here - ratio) > NOISE * fabs(ratio))
            ratio = 0;
    }
    for (int p = 0; p < first.length; p++)
        work->place[first.entry[p].index] = -1;
    return fabs(ratio) > 1 / LARGEST_RATIO && fabs(ratio) < LARGEST_RATIO ? ratio : 0;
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

typedef struct {
    int kept, gone;
    double ratio; /* gone / kept */
    bool gave_lower, gave_upper;
} RowMerge;

/* The dual goes to whichever of the two rows supplied the active side. */
static void undo_row_merge(const void *record, const Point *point) {
    const RowMerge *merge = record;
    double y = point->y[merge->kept];
    if (!(y > 0 ? merge->gave_lower : merge->gave_upper))
        return;
    point->y[merge->gone] = y / merge->ratio;
    point->y[merge->kept] = 0;
}

static int merge_rows(Workspace *work, int first, int second, double ratio) {
    Range own = row_range(work, first), other = range_over(row_range(work, second), ratio);
    double low = larger(own.lower, other.lower), high = smaller(own.upper, other.upper);
    double size = work->shift[first].size + work->shift[second].size / fabs(ratio);
    if (low > high && low - high > conflict_margin(fabs(low) + size)) {
        double weight = own.lower > other.upper ? 1 : -1;
        conclude_infeasible(work, first, weight);
        conclude_infeasible(work, second, -weight / ratio);
        return first;
    }
    RECORD(work, undo_row_merge,
           (RowMerge){first, second, ratio, other.lower > own.lower, other.upper < own.upper});
    Range common = intersect(own, other);
    set_row_bounds(work, first, common.lower, common.upper);
    work->shift[first].size = size;
    remove_row(work, second);
    return first;
}

void merge_parallel_rows(Workspace *work) {
    merge_parallel(work, work->row, work->rows, live_row, merge_rows);
}

/* Column `kept` took over x_kept + ratio x_gone. */
typedef struct {
    int kept, gone;
    double ratio;
    Range kept_bounds, gone_bounds;
} ColumnMerge;

/* Splits the sum so that one of the two columns is on a bound. The removed one starts from 0
 * instead if its bound is so large that the sum would lose its digits. */
static void undo_column_merge(const void *record, const Point *point) {
    const ColumnMerge *merge = record;
    Range bounds = range_as_seen(point, merge->gone_bounds);
    double sum = point->x[merge->kept], ratio = merge->ratio, z = ratio * point->z[merge->kept];
    double rest = 0;
    if (isfinite(bounds.lower) && (z >= 0 || isinf(bounds.upper)))
        rest = bounds.lower;
    else if (isfinite(bounds.upper))
        rest = bounds.upper;
    if (fabs(ratio * rest) > 1e4 * (1 + fabs(sum)))
        rest = range_nearest(bounds, 0);
    double wanted = sum - ratio * rest;
    double kept = range_nearest(range_as_seen(point, merge->kept_bounds), wanted);
    point->x[merge->kept] = kept;
    point->x[merge->gone] = kept == wanted ? rest : (sum - kept) / ratio;
    point->z[merge->gone] = z;
}

/* Column j is ratio times column `rival`, and costs `excess` more. If the rival can take over
 * without limit, j is dominated and goes to a bound. */
static bool fix_if_outbid(Workspace *work, int j, int rival, double ratio, double excess) {
    if (isfinite(excess * ratio > 0 ? work->upper[rival] : work->lower[rival]))
        return false;
    double bound = excess > 0 ? work->lower[j] : work->upper[j];
    if (isfinite(bound)) {
        fix_column(work, j, bound);
    } else {
        conclude_unbounded(work, j, -excess);
        conclude_unbounded(work, rival, ratio * excess);
    }
    return true;
}

static int merge_columns(Workspace *work, int first, int second, double ratio) {
    double excess = work->cost[second] - ratio * work->cost[first];
    if (fabs(excess) > CANCELLATION * fabs(work->cost[second])) {
        if (fix_if_outbid(work, second, first, ratio, excess))
            return first;
        fix_if_outbid(work, first, second, 1 / ratio, -excess / ratio);
        return second;
    }
    Range own = column_range(work, first), other = column_range(work, second);
    RECORD(work, undo_column_merge, (ColumnMerge){first, second, ratio, own, other});
    other = range_times(other, ratio);
    set_bounds(work, first, own.lower + other.lower, own.upper + other.upper);
    remove_column(work, second);
    return first;
}

void merge_parallel_columns(Workspace *work) {
    merge_parallel(work, work->col, work->cols, live_column, merge_columns);
}
