/* Reductions that look at one row: it is redundant, a bound in disguise, or forces its columns. */
#include "transform/presolve/reductions.h"

static void reduce_singleton(Workspace *work, int i) {
    Entry only = live_row(work, i).entry[0];
    Range range = range_over(row_range(work, i), only.value);
    tighten_from_row(work, i, only.index, only.value, range.lower, range.upper);
    remove_row(work, i);
}

typedef struct {
    int row;
    SavedLine line;
    double side; /* 1 if the row was forced to its lower side, -1 if to its upper */
} Forcing;

/* The row's dual is the least that gives every column's dual the sign of the bound that it is at.
 */
static void undo_forcing(const void *record, const Point *point) {
    const Forcing *forcing = record;
    const Entry *entry = saved_entries(point, forcing->line);
    double size = 0;
    for (int p = 0; p < forcing->line.length; p++)
        size = larger(size, forcing->side * point->z[entry[p].index] / entry[p].value);
    raise_row_dual(point, forcing->row, forcing->line, forcing->side * size);
}

static void force_columns(Workspace *work, int i, double side) {
    Line row = live_row(work, i);
    RECORD(work, undo_forcing, (Forcing){i, save_row(work, i), side});
    remove_row(work, i);
    for (int p = 0; p < row.length; p++) {
        int j = row.entry[p].index;
        fix_column(work, j, side * row.entry[p].value > 0 ? work->upper[j] : work->lower[j]);
    }
}

void reduce_row(Workspace *work, int i) {
    const Activity *activity = row_activity(work, i);
    double least = activity->least_infinite ? -INFINITY : activity->least;
    double most = activity->most_infinite ? INFINITY : activity->most;
    double lower = work->row_lower[i], upper = work->row_upper[i];
    double near_least = activity_margin(activity, least),
           near_most = activity_margin(activity, most);
    double allowed = conflict_margin(activity->largest_term + work->shift[i].size);
    if (least > upper + allowed)
        conclude_infeasible(work, i, -1);
    else if (most < lower - allowed)
        conclude_infeasible(work, i, 1);
    else if (work->row[i].length == 1)
        reduce_singleton(work, i);
    else if (work->row[i].length == 0 || (least >= lower - near_least && most <= upper + near_most))
        remove_row(work, i);
    else if (least >= upper - near_least)
        force_columns(work, i, -1);
    else if (most <= lower + near_most)
        force_columns(work, i, 1);
    else if (lower < upper && least >= lower - smaller(0, near_least))
        work->row_lower[i] = -INFINITY;
    else if (lower < upper && most <= upper + smaller(0, near_most))
        work->row_upper[i] = INFINITY;
}
