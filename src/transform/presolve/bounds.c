/* The two reductions that the others are built on: a column is fixed, or takes bounds from a row.
 */
#include "transform/presolve/reductions.h"

typedef struct {
    int col;
    double value, cost;
    SavedLine column, curvature; /* of A and of H */
} Fixing;

static void undo_fixing(const void *record, const Point *point) {
    const Fixing *fixing = record;
    point->x[fixing->col] = as_seen(point, fixing->value);
    point->z[fixing->col] = as_seen(point, fixing->cost) -
                            saved_dot(point, fixing->column, point->y) +
                            saved_dot(point, fixing->curvature, point->x);
}

/* Moves the column's part of H into the costs, and returns a copy of it. */
static SavedLine fold_curvature(Workspace *work, int j, double value) {
    const Sparse *h = &work->model->h;
    SavedLine saved = {work->postsolve->saved_count, 0};
    for (Offset p = h->start[j]; p < h->start[j + 1]; p++) {
        Entry entry = {h->index[p], h->value[p]};
        if (work->col[entry.index].removed)
            continue;
        saved.length += postsolve_save(work->postsolve, (Line){&entry, 1}).length;
        if (entry.index == j)
            work->constant += 0.5 * entry.value * value * value;
        add_to_cost(work, entry.index, entry.value * value);
        work->curved[entry.index]--;
    }
    return saved;
}

void fix_column(Workspace *work, int j, double value) {
    Fixing fixing = {j, value, work->cost[j], save_column(work, j)};
    work->constant += work->cost[j] * value;
    fixing.curvature = fold_curvature(work, j, value);
    RECORD(work, undo_fixing, fixing);
    Line column = live_column(work, j);
    for (int p = 0; p < column.length && value != 0; p++)
        shift_row(work, column.entry[p].index, column.entry[p].value, value);
    remove_column(work, j);
}

typedef struct {
    int row, col;
    double pivot;
    SavedLine line;
    bool gave_lower, gave_upper;
} Tightening;

/* If the reduced cost belongs to a bound that came from the row, it moves to the row's dual. */
static void undo_tightening(const void *record, const Point *point) {
    const Tightening *tightening = record;
    double z = point->z[tightening->col];
    if (!(z > 0 ? tightening->gave_lower : tightening->gave_upper))
        return;
    raise_row_dual(point, tightening->row, tightening->line, z / tightening->pivot);
    point->z[tightening->col] = 0;
}

void tighten_from_row(Workspace *work, int i, int j, double pivot, double lower, double upper) {
    Range old = {work->lower[j], work->upper[j]};
    if (!(lower > old.lower) && !(upper < old.upper))
        return;
    RECORD(work, undo_tightening,
           (Tightening){i, j, pivot, save_row(work, i), lower > old.lower, upper < old.upper});
    Range common = intersect(old, (Range){lower, upper});
    set_bounds(work, j, common.lower, common.upper);
}
