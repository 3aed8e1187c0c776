/* Reductions that fix a column: its bounds meet, or its dual is known to have one sign. */
#include "transform/presolve/reductions.h"

/* A dual has a sign if it is clear of zero by this part of the terms that it is summed from. */
#define CLEAR_SIGN 1e-9

typedef struct {
    int col;
    double pivot;
    SavedLine row;
    Range sides;
} Release;

/* Moves the column just far enough to bring the row within its sides. */
static void undo_release(const void *record, const Point *point) {
    const Release *release = record;
    double activity = saved_dot(point, release->row, point->x);
    point->x[release->col] +=
        (range_nearest(range_as_seen(point, release->sides), activity) - activity) / release->pivot;
}

/* A costless column that can move without limit in a direction that relaxes all its rows makes them
 * redundant. It is removed with them. */
static void release_rows(Workspace *work, int j) {
    Line column = live_column(work, j);
    for (int p = 0; p < column.length; p++) {
        int i = column.entry[p].index;
        RECORD(work, undo_release,
               (Release){j, column.entry[p].value, save_row(work, i), row_range(work, i)});
        remove_row(work, i);
    }
    fix_column(work, j, range_nearest(column_range(work, j), 0));
}

/* Dual fixing: fixes a linear column that the objective pushes one way and no row holds back. */
static void fix_if_unopposed(Workspace *work, int j) {
    bool can_fall = work->cost[j] >= 0, can_rise = work->cost[j] <= 0;
    Line column = live_column(work, j);
    for (int p = 0; p < column.length && (can_fall || can_rise); p++) {
        int i = column.entry[p].index;
        bool floor = work->row_lower[i] > -INFINITY, ceiling = work->row_upper[i] < INFINITY;
        can_fall &= !(column.entry[p].value > 0 ? floor : ceiling);
        can_rise &= !(column.entry[p].value > 0 ? ceiling : floor);
    }
    if (!can_fall && !can_rise)
        return;
    double bound = can_fall ? work->lower[j] : work->upper[j];
    if (work->cost[j] == 0 && (isinf(bound) || (can_fall && can_rise)))
        release_rows(work, j);
    else if (isinf(bound))
        conclude_unbounded(work, j, can_fall ? -1 : 1);
    else
        fix_column(work, j, bound);
}

void reduce_column(Workspace *work, int j) {
    if (work->lower[j] == work->upper[j]) {
        fix_column(work, j, work->lower[j]);
    } else if (work->curved[j] == 0) {
        fix_if_unopposed(work, j);
    } else if (work->curved[j] == 1 && work->col[j].length == 0) {
        double curvature = sparse_diagonal(&work->model->h, j);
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
        double z_least = work->cost[j], z_most = work->cost[j], size = fabs(work->cost[j]);
        Line column = live_column(work, j);
        for (int p = 0; p < column.length && (z_least > -INFINITY || z_most < INFINITY); p++) {
            double one = column.entry[p].value * least[column.entry[p].index],
                   other = column.entry[p].value * most[column.entry[p].index];
            z_least -= larger(one, other);
            z_most -= smaller(one, other);
            size += (isinf(one) ? 0 : fabs(one)) + (isinf(other) ? 0 : fabs(other));
        }
        if (z_least > CLEAR_SIGN * size && isfinite(work->lower[j]))
            fix_column(work, j, work->lower[j]);
        else if (z_most < -CLEAR_SIGN * size && isfinite(work->upper[j]))
            fix_column(work, j, work->upper[j]);
    }
    pool_release(&work->pool, least);
    pool_release(&work->pool, most);
}
