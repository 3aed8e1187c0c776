/* Reductions that express a linear column through a row: slacks, doubleton equations, and columns
 * whose bounds the rows imply. */
#include "presolve/workspace.h"

#include <math.h>

/* A pivot must be at least this part of the largest entry in its row. */
#define PIVOT_THRESHOLD 0.01

enum {
    LONGEST_SUBSTITUTED = 12, /* column */
    FILL_ALLOWED = 2,
    LONG_ROW = 64, /* its activity is not computed anew for the sake of one column */
};

/* Subtracts from the objective the multiple of equation i that cancels the cost of column j. */
static void transfer_cost(Workspace *work, int i, int j, double pivot) {
    double factor = work->cost[j] / pivot;
    if (factor == 0)
        return;
    Line row = live_row(work, i);
    for (int p = 0; p < row.length; p++) {
        int k = row.entry[p].index;
        double change = factor * row.entry[p].value;
        work->cost[k] =
            fabs(work->cost[k] - change) <= 1e-14 * fabs(change) ? 0 : work->cost[k] - change;
        work->col[k].changed = true;
    }
    work->budget -= row.length;
    work->constant += factor * work->row_lower[i];
}

/* The row is saved without the column, then the column's bounds as two entries. lower and upper are
 * the row's bounds, and value is the multiple of the row that left the objective. */
static void undo_slack(const Record *record, const Entry *row, Point point) {
    double rest = entries_dot(row, record->length, point.x);
    double one = (record->lower - rest) / record->pivot,
           other = (record->upper - rest) / record->pivot;
    double lower = row[record->length].value, upper = row[record->length + 1].value;
    double z = -record->pivot * point.y[record->row];
    double wanted = z > 0 && isfinite(lower)   ? lower
                    : z < 0 && isfinite(upper) ? upper
                                               : clamp(0, lower, upper);
    point.x[record->col] =
        clamp(clamp(wanted, smaller(one, other), larger(one, other)), lower, upper);
    point.z[record->col] = z;
    point.y[record->row] += record->value;
}

/* A singleton column, in an equation or without cost, only widens its row. */
static void absorb_slack(Workspace *work, int i, int j, double pivot) {
    double lower = work->row_lower[i], upper = work->row_upper[i], multiple = work->cost[j] / pivot;
    double one = pivot * work->lower[j], other = pivot * work->upper[j];
    transfer_cost(work, i, j, pivot);
    remove_column(work, j);
    Line row = live_row(work, i);
    work->budget -= row.length;
    record(work, (Record){undo_slack, i, j, row.length, .pivot = pivot, .value = multiple,
                          .lower = lower, .upper = upper});
    save_line(work, row);
    save_line(work, (Line){(Entry[]){{j, work->lower[j]}, {j, work->upper[j]}}, 2});
    set_row_bounds(work, i, lower - larger(one, other), upper - smaller(one, other));
}

/* The row is saved without the column, then the column without the row. lower is the right-hand
 * side and value the cost. The row's dual is the one that makes z_j = 0. */
static void undo_substitution(const Record *record, const Entry *saved, Point point) {
    point.x[record->col] =
        (record->lower - entries_dot(saved, record->length, point.x)) / record->pivot;
    point.y[record->row] =
        (record->value - entries_dot(saved + record->length, record->more_length, point.y)) /
        record->pivot;
    point.z[record->col] = 0;
}

/* Removes column j, whose bounds must be implied by what stays, and with it equation i. */
static void eliminate(Workspace *work, int i, int j, double pivot) {
    double cost = work->cost[j], rhs = work->row_lower[i];
    transfer_cost(work, i, j, pivot);
    remove_row(work, i);
    remove_column(work, j);
    work->row[i].length--;
    Line row = live_row(work, i), column = live_column(work, j);
    record(work, (Record){undo_substitution, i, j, row.length, column.length, .pivot = pivot,
                          .value = cost, .lower = rhs});
    save_line(work, row);
    save_line(work, column);
    for (int p = 0; p < column.length; p++) {
        double factor = column.entry[p].value / pivot;
        add_to_row(work, column.entry[p].index, -factor, row);
        shift_row(work, column.entry[p].index, factor * rhs);
    }
}

void substitute_doubleton(Workspace *work, int i) {
    Line row = live_row(work, i);
    int choice = -1;
    for (int p = 0; p < 2; p++) {
        int j = row.entry[p].index;
        if (!work->curved[j] &&
            fabs(row.entry[p].value) >= 0.1 * PIVOT_THRESHOLD * fabs(row.entry[1 - p].value) &&
            (choice < 0 || work->col[j].length < work->col[row.entry[choice].index].length))
            choice = p;
    }
    if (choice < 0 || work->budget < 0)
        return;
    Entry gone = row.entry[choice], kept = row.entry[1 - choice];
    double one = (work->row_lower[i] - gone.value * work->lower[gone.index]) / kept.value;
    double other = (work->row_lower[i] - gone.value * work->upper[gone.index]) / kept.value;
    tighten_from_row(work, i, kept.index, kept.value, smaller(one, other), larger(one, other));
    eliminate(work, i, gone.index, gone.value);
}

/* A sum of terms without one of them. `infinite` counts the terms that the sum leaves out. */
static double without(double sum, int infinite, double term, double infinity) {
    return infinite > (isinf(term) ? 1 : 0) ? infinity : isinf(term) ? sum : sum - term;
}

/* Whether the rows keep column j within its bounds whatever the other columns do within theirs. */
static bool is_implied_free(Workspace *work, int j, Line column) {
    bool lower_holds = work->lower[j] == -INFINITY, upper_holds = work->upper[j] == INFINITY;
    for (int p = 0; p < column.length && !(lower_holds && upper_holds); p++) {
        int i = column.entry[p].index;
        if (work->activity[i].stale && work->row[i].length > LONG_ROW)
            continue;
        const Activity *activity = row_activity(work, i);
        if (activity->least_infinite > 1 && activity->most_infinite > 1)
            continue;
        double a = column.entry[p].value, at_lower = a * work->lower[j],
               at_upper = a * work->upper[j];
        double least = smaller(at_lower, at_upper), most = larger(at_lower, at_upper);
        if (activity->largest_term > 1e9 * fabs(a))
            continue; /* the sums have lost this term's digits */
        bool least_holds =
            work->row_lower[i] - without(activity->most, activity->most_infinite, most, INFINITY) >=
            least - PRESOLVE_TOLERANCE * fabs(least);
        bool most_holds = work->row_upper[i] - without(activity->least, activity->least_infinite,
                                                       least, -INFINITY) <=
                          most + PRESOLVE_TOLERANCE * fabs(most);
        lower_holds |= a > 0 ? least_holds : most_holds;
        upper_holds |= a > 0 ? most_holds : least_holds;
    }
    return lower_holds && upper_holds;
}

static bool is_stable_pivot(Workspace *work, Entry entry) {
    if (work->activity[entry.index].stale)
        work->budget -= work->row[entry.index].length;
    return fabs(entry.value) >= PIVOT_THRESHOLD * row_activity(work, entry.index)->largest_entry;
}

static void substitute_singleton(Workspace *work, int j, Line column) {
    int i = column.entry[0].index;
    double pivot = column.entry[0].value;
    bool equation = work->row_lower[i] == work->row_upper[i];
    bool costless = work->cost[j] == 0;
    if (!costless && is_implied_free(work, j, column) && is_stable_pivot(work, column.entry[0])) {
        /* z_j = 0 fixes the row's dual, whose sign says which side of the row is active. */
        double side = work->cost[j] / pivot > 0 ? work->row_lower[i] : work->row_upper[i];
        work->no_optimum |= isinf(side);
        if (work->no_optimum)
            return;
        set_row_bounds(work, i, side, side);
        eliminate(work, i, j, pivot);
    } else if (costless || (equation && work->row[i].length <= LONG_ROW &&
                            is_stable_pivot(work, column.entry[0]))) {
        absorb_slack(work, i, j, pivot);
    }
}

void substitute_column(Workspace *work, int j) {
    if (work->budget < 0 || work->col[j].length > LONGEST_SUBSTITUTED)
        return;
    Line column = live_column(work, j);
    if (column.length == 1) {
        substitute_singleton(work, j, column);
        return;
    }
    int choice = -1, shortest = LONG_ROW + 1;
    for (int p = 0; p < column.length; p++) {
        int i = column.entry[p].index, length = work->row[i].length;
        if (work->row_lower[i] == work->row_upper[i] && length < shortest &&
            (length - 1) * (column.length - 1) <= length + column.length - 1 + FILL_ALLOWED &&
            is_stable_pivot(work, column.entry[p])) {
            choice = p;
            shortest = length;
        }
    }
    if (choice >= 0 && is_implied_free(work, j, column))
        eliminate(work, column.entry[choice].index, j, column.entry[choice].value);
}
