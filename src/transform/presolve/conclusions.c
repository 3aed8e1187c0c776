/* Where presolve finds that there is no optimum, its last records are the terms of a ray. */
#include "transform/presolve/reductions.h"

typedef struct {
    int row;
    SavedLine line;
    double weight;
} Conflict;

static void undo_conflict(const void *record, const Point *point) {
    const Conflict *conflict = record;
    raise_row_dual(point, conflict->row, conflict->line, conflict->weight);
}

void conclude_infeasible(Workspace *work, int i, double weight) {
    RECORD(work, undo_conflict, (Conflict){i, save_row(work, i), weight});
    work->result = PRESOLVE_INFEASIBLE;
}

typedef struct {
    int col;
    double rate;
} Escape;

static void undo_escape(const void *record, const Point *point) {
    const Escape *escape = record;
    point->x[escape->col] += escape->rate;
}

void conclude_unbounded(Workspace *work, int j, double rate) {
    RECORD(work, undo_escape, (Escape){j, rate});
    work->result = PRESOLVE_UNBOUNDED;
}
