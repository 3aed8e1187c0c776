/* Reductions that fix a column: its bounds meet, or its dual is known to have one sign. */
#include "presolve/workspace.h"

#include "linalg/vector.h"

/* The column of A is saved, then that of H. pivot is the cost. */
static void undo_fixing(const Record *record, const Entry *saved, Point point) {
    point.x[record->col] = record->value;
    point.z[record->col] = record->pivot - entries_dot(saved, record->length, point.y) +
                           entries_dot(saved + record->length, record->more_length, point.x);
}

void fix_column(Workspace *work, int j, double value) {
    if (!isfinite(value)) {
        work->no_optimum = true;
        return;
    }
    const Sparse *h = &work->model->h;
    Line column = live_column(work, j);
    record(work, (Record){undo_fixing, -1, j, column.length, work->curved[j],
                          .pivot = work->cost[j], .value = value});
    save_line(work, column);
    work->constant += work->cost[j] * value;
    for (int p = h->start[j]; p < h->start[j + 1]; p++) {
        Entry entry = {h->index[p], work->model->sense * h->value[p]};
        if (work->col[entry.index].removed)
            continue;
        save_line(work, (Line){&entry, 1});
        if (entry.index == j)
            work->constant += 0.5 * entry.value * value * value;
        work->cost[entry.index] += entry.value * value;
        work->curved[entry.index]--;
        work->col[entry.index].changed = true;
    }
    if (value != 0)
        for (int p = 0; p < column.length; p++)
            shift_row(work, column.entry[p].index, column.entry[p].value * value);
    remove_column(work, j);
}

/* Moves the column, whose entry is `pivot`, just far enough to bring the row within its bounds. */
static void undo_release(const Record *record, const Entry *row, Point point) {
    double activity = entries_dot(row, record->length, point.x);
    point.x[record->col] +=
        (clamp(activity, record->lower, record->upper) - activity) / record->pivot;
}

/* A column that costs nothing and can loosen all its rows without end takes them with it. */
static void release_rows(Workspace *work, int j) {
    Line column = live_column(work, j);
    for (int p = 0; p < column.length; p++) {
        int i = column.entry[p].index;
        Line row = live_row(work, i);
        record(work, (Record){undo_release, i, j, row.length, .pivot = column.entry[p].value,
                              .lower = work->row_lower[i], .upper = work->row_upper[i]});
        save_line(work, row);
        remove_row(work, i);
    }
    fix_column(work, j, clamp(0, work->lower[j], work->upper[j]));
}

/* Fixes a linear column that the objective pushes one way and no row holds back. */
static bool fix_if_unopposed(Workspace *work, int j) {
    bool can_fall = work->cost[j] >= 0, can_rise = work->cost[j] <= 0;
    Line column = live_column(work, j);
    for (int p = 0; p < column.length && (can_fall || can_rise); p++) {
        int i = column.entry[p].index;
        bool floor = work->row_lower[i] > -INFINITY, ceiling = work->row_upper[i] < INFINITY;
        can_fall &= !(column.entry[p].value > 0 ? floor : ceiling);
        can_rise &= !(column.entry[p].value > 0 ? ceiling : floor);
    }
    if (!can_fall && !can_rise)
        return false;
    double bound = can_fall ? work->lower[j] : work->upper[j];
    if (work->cost[j] == 0 && (isinf(bound) || (can_fall && can_rise)))
        release_rows(work, j);
    else
        fix_column(work, j, bound);
    return true;
}

void reduce_column(Workspace *work, int j) {
    if (work->lower[j] == work->upper[j]) {
        fix_column(work, j, work->lower[j]);
    } else if (work->curved[j] == 0) {
        if (!fix_if_unopposed(work, j))
            substitute_column(work, j);
    } else if (work->curved[j] == 1 && work->col[j].length == 0) {
        double curvature = work->model->sense * sparse_diagonal(&work->model->h, j);
        if (curvature > 0)
            fix_column(work, j, clamp(-work->cost[j] / curvature, work->lower[j], work->upper[j]));
    }
}

/* Bounds on y from the sides of the rows, and from each singleton column with an infinite bound. */
static void bound_row_duals(Workspace *work, double *least, double *most) {
    for (int i = 0; i < work->rows; i++) {
        least[i] = work->row_upper[i] < INFINITY ? -INFINITY : 0;
        most[i] = work->row_lower[i] > -INFINITY ? INFINITY : 0;
    }
    for (int j = 0; j < work->cols; j++) {
        if (work->col[j].removed || work->col[j].length != 1 || work->curved[j])
            continue;
        Entry only = live_column(work, j).entry[0];
        double even = work->cost[j] / only.value; /* the y at which z_j = 0 */
        if (isinf(only.value > 0 ? work->upper[j] : work->lower[j]))
            most[only.index] = smaller(most[only.index], even);
        if (isinf(only.value > 0 ? work->lower[j] : work->upper[j]))
            least[only.index] = larger(least[only.index], even);
    }
}

void fix_dominated_columns(Workspace *work) {
    double *least = NEW_UNSET(&work->pool, double, work->rows),
           *most = NEW_UNSET(&work->pool, double, work->rows);
    if (workspace_halted(work))
        return;
    bound_row_duals(work, least, most);
    for (int j = 0; j < work->cols && !workspace_halted(work); j++) {
        if (work->col[j].removed || work->curved[j])
            continue;
        double z_least = work->cost[j], z_most = work->cost[j],
               margin = 1e-7 * (1 + fabs(work->cost[j]));
        Line column = live_column(work, j);
        for (int p = 0; p < column.length && (z_least > -INFINITY || z_most < INFINITY); p++) {
            double one = column.entry[p].value * least[column.entry[p].index],
                   other = column.entry[p].value * most[column.entry[p].index];
            z_least -= larger(one, other);
            z_most -= smaller(one, other);
        }
        if (z_least > margin)
            fix_column(work, j, work->lower[j]);
        else if (z_most < -margin)
            fix_column(work, j, work->upper[j]);
    }
    pool_release(&work->pool, least);
    pool_release(&work->pool, most);
}
