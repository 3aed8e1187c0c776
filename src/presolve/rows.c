/* Reductions that look at one row: it is redundant, a bound in disguise, or forces its columns. */
#include "presolve/workspace.h"

#include <math.h>

/* Adds to the dual of the saved row, which takes that much from each of its columns' duals. */
static void raise_row_dual(const Record *record, const Entry *row, Point point, double amount) {
    point.y[record->row] += amount;
    for (int p = 0; p < record->length; p++)
        point.z[row[p].index] -= amount * row[p].value;
}

/* lower and upper are nonzero where that bound of the column came from the row. A dual that rests
 * on such a bound belongs to the row. */
static void undo_tightening(const Record *record, const Entry *row, Point point) {
    double z = point.z[record->col];
    if ((z > 0 ? record->lower : record->upper) == 0)
        return;
    raise_row_dual(record, row, point, z / record->pivot);
    point.z[record->col] = 0;
}

/* Gives column j, whose entry in row i is `pivot`, the bounds that this row implies. */
void tighten_from_row(Workspace *work, int i, int j, double pivot, double lower, double upper) {
    bool new_lower = lower > work->lower[j], new_upper = upper < work->upper[j];
    if (!new_lower && !new_upper)
        return;
    Line row = live_row(work, i);
    record(work, (Record){undo_tightening, i, j, row.length, .pivot = pivot, .lower = new_lower,
                          .upper = new_upper});
    save_line(work, row);
    double low = work->lower[j], high = work->upper[j];
    intersect(work, &low, &high, lower, upper);
    set_bounds(work, j, low, high);
}

static void reduce_singleton(Workspace *work, int i) {
    Entry only = live_row(work, i).entry[0];
    double one = work->row_lower[i] / only.value, other = work->row_upper[i] / only.value;
    tighten_from_row(work, i, only.index, only.value, smaller(one, other), larger(one, other));
    remove_row(work, i);
}

/* value is 1 if the row was forced to its lower bound, -1 if to its upper. Its dual is the least
 * that gives every column's dual the sign of the bound that the column is at. */
static void undo_forcing(const Record *record, const Entry *row, Point point) {
    double size = 0;
    for (int p = 0; p < record->length; p++)
        size = larger(size, record->value * point.z[row[p].index] / row[p].value);
    raise_row_dual(record, row, point, record->value * size);
}

static void force_columns(Workspace *work, int i, double side) {
    Line row = live_row(work, i);
    record(work, (Record){undo_forcing, i, .length = row.length, .value = side});
    save_line(work, row);
    remove_row(work, i);
    for (int p = 0; p < row.length; p++) {
        int j = row.entry[p].index;
        fix_column(work, j, side * row.entry[p].value > 0 ? work->upper[j] : work->lower[j]);
    }
}

void reduce_row(Workspace *work, int i) {
    if (work->row[i].length == 1) {
        reduce_singleton(work, i);
        return;
    }
    const Activity *activity = row_activity(work, i);
    double least = activity->least_infinite ? -INFINITY : activity->least;
    double most = activity->most_infinite ? INFINITY : activity->most;
    double lower = work->row_lower[i], upper = work->row_upper[i];
    double near_least = activity->least_infinite ? 0 : PRESOLVE_TOLERANCE * fabs(least);
    double near_most = activity->most_infinite ? 0 : PRESOLVE_TOLERANCE * fabs(most);
    double allowed = 100 * PRESOLVE_TOLERANCE * (1 + activity->largest_term);
    if (least > upper + allowed || most < lower - allowed)
        work->no_optimum = true;
    else if (work->row[i].length == 0 || (least >= lower - near_least && most <= upper + near_most))
        remove_row(work, i);
    else if (least >= upper - near_least)
        force_columns(work, i, -1);
    else if (most <= lower + near_most)
        force_columns(work, i, 1);
    else if (lower == upper && work->row[i].length == 2)
        substitute_doubleton(work, i);
    else if (lower < upper && least >= lower)
        work->row_lower[i] = -INFINITY;
    else if (lower < upper && most <= upper)
        work->row_upper[i] = INFINITY;
}
