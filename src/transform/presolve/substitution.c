/* Reductions that express a linear column through a row: slacks, doubleton equations, and columns
 * whose bounds the rows imply. */
#include "transform/presolve/reductions.h"

/* A pivot must be at least this part of the largest entry in its row. */
#define PIVOT_THRESHOLD 0.01

enum {
    LONGEST_SUBSTITUTED = 12, /* the most entries of a substituted column */
    FILL_ALLOWED = 2, /* entries that A may always gain; see is_fill_allowed for the next two */
    MOST_FILL = 10,
    MOST_NEIGHBOURS = 50,
    LONG_ROW = 64, /* a longer row's activity is not recomputed for one column */
};

/* Subtracts from the objective the multiple of equation i that cancels the cost of column j. */
static void transfer_cost(Workspace *work, int i, int j, double pivot) {
    double factor = work->cost[j] / pivot;
    if (factor == 0)
        return;
    Line row = live_row(work, i);
    for (int p = 0; p < row.length; p++)
        add_to_cost(work, row.entry[p].index, -factor * row.entry[p].value);
    work->budget -= row.length;
    work->constant += factor * work->row_lower[i];
}

typedef struct {
    int row, col;
    double pivot;
    double multiple; /* of the row, which was subtracted from the objective */
    SavedLine rest;  /* the row without the column */
    Range sides, bounds;
} Slack;

static void undo_slack(const void *record, const Point *point) {
    const Slack *slack = record;
    Range sides = range_as_seen(point, slack->sides), bounds = range_as_seen(point, slack->bounds);
    double rest = saved_dot(point, slack->rest, point->x), z = -slack->pivot * point->y[slack->row];
    double wanted;
    if (z > 0 && isfinite(bounds.lower))
        wanted = bounds.lower;
    else if (z < 0 && isfinite(bounds.upper))
        wanted = bounds.upper;
    else
        wanted = range_nearest(bounds, 0);
    Range room = range_over((Range){sides.lower - rest, sides.upper - rest}, slack->pivot);
    point->x[slack->col] = range_nearest(bounds, range_nearest(room, wanted));
    point->z[slack->col] = z;
    point->y[slack->row] += as_seen(point, slack->multiple);
}

/* A singleton column, in an equation or without cost, only widens its row. */
static void absorb_slack(Workspace *work, int i, int j, double pivot) {
    Slack slack = {i,
                   j,
                   pivot,
                   work->cost[j] / pivot,
                   .sides = row_range(work, i),
                   .bounds = column_range(work, j)};
    transfer_cost(work, i, j, pivot);
    remove_column(work, j);
    slack.rest = save_row(work, i);
    work->budget -= slack.rest.length;
    RECORD(work, undo_slack, slack);
    Range term = range_times(slack.bounds, pivot);
    set_row_bounds(work, i, slack.sides.lower - term.upper, slack.sides.upper - term.lower);
}

typedef struct {
    int row, col;
    double pivot, side, cost;
    SavedLine rest_of_row, rest_of_column;
} Substitution;

/* The row's dual is the one that makes z_j = 0. */
static void undo_substitution(const void *record, const Point *point) {
    const Substitution *it = record;
    point->x[it->col] =
        (as_seen(point, it->side) - saved_dot(point, it->rest_of_row, point->x)) / it->pivot;
    point->y[it->row] =
        (as_seen(point, it->cost) - saved_dot(point, it->rest_of_column, point->y)) / it->pivot;
    point->z[it->col] = 0;
}

/* Removes column j, whose bounds must be implied by what stays, and with it equation i. */
static void eliminate(Workspace *work, int i, int j, double pivot) {
    double cost = work->cost[j], side = work->row_lower[i];
    transfer_cost(work, i, j, pivot);
    remove_row(work, i);
    remove_column(work, j);
    work->row[i].length--;
    Line row = live_row(work, i), column = live_column(work, j);
    RECORD(work, undo_substitution,
           (Substitution){i, j, pivot, side, cost, save_row(work, i), save_column(work, j)});
    for (int p = 0; p < column.length; p++) {
        double factor = column.entry[p].value / pivot;
        add_to_row(work, column.entry[p].index, -factor, row);
        shift_row(work, column.entry[p].index, factor, side);
    }
}

void substitute_doubleton(Workspace *work, int i) {
    if (work->row[i].length != 2 || work->row_lower[i] != work->row_upper[i])
        return;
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
    if (infinite > (isinf(term) ? 1 : 0))
        return infinity;
    if (isinf(term))
        return sum;
    return sum - term;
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
            least - rounding_margin(least);
        bool most_holds = work->row_upper[i] - without(activity->least, activity->least_infinite,
                                                       least, -INFINITY) <=
                          most + rounding_margin(most);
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
        if (isinf(side)) {
            conclude_unbounded(work, j, -work->cost[j]);
            return;
        }
        set_row_bounds(work, i, side, side);
        eliminate(work, i, j, pivot);
    } else if (costless || (equation && work->row[i].length <= LONG_ROW &&
                            is_stable_pivot(work, column.entry[0]))) {
        absorb_slack(work, i, j, pivot);
    }
}

/* In A Q A' a substitution fills no more than eliminating its row would. So A may gain more entries
 * where that row has so few neighbours that an ordering would take it early. */
static bool is_fill_allowed(Workspace *work, int i, int column_length) {
    int length = work->row[i].length;
    int fill = (length - 1) * (column_length - 1) - (length + column_length - 1);
    if (fill <= FILL_ALLOWED || fill > MOST_FILL)
        return fill <= FILL_ALLOWED;
    Line row = live_row(work, i);
    long neighbours = 0;
    for (int p = 0; p < row.length; p++)
        neighbours += work->col[row.entry[p].index].length - 1;
    return neighbours <= MOST_NEIGHBOURS;
}

void substitute_column(Workspace *work, int j) {
    if (work->budget < 0 || work->curved[j] || work->col[j].length > LONGEST_SUBSTITUTED)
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
            is_fill_allowed(work, i, column.length) && is_stable_pivot(work, column.entry[p])) {
            choice = p;
            shortest = length;
        }
    }
    if (choice >= 0 && is_implied_free(work, j, column))
        eliminate(work, column.entry[choice].index, j, column.entry[choice].value);
}
