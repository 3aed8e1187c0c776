#include "presolve/workspace.h"

enum { MAX_ROUNDS = 4, MAX_SWEEPS = 40 };

/* Applies the local reductions to each row and column that has changed, until none does. */
static void sweep(Workspace *work) {
    for (int count = 0; count < MAX_SWEEPS; count++) {
        long before = work->reductions;
        for (int i = 0; i < work->rows; i++) {
            if (!work->row[i].changed || work->row[i].removed || workspace_halted(work))
                continue;
            work->row[i].changed = false;
            reduce_row(work, i);
        }
        for (int j = 0; j < work->cols; j++) {
            if (!work->col[j].changed || work->col[j].removed || workspace_halted(work))
                continue;
            work->col[j].changed = false;
            reduce_column(work, j);
        }
        if (work->reductions == before)
            return;
    }
}

/* The reductions that look at the whole model are repeated only while they pay. */
static void reduce(Workspace *work) {
    sweep(work);
    for (int round = 0; round < MAX_ROUNDS && !workspace_halted(work); round++) {
        long before = work->reductions;
        merge_parallel_rows(work);
        merge_parallel_columns(work);
        fix_dominated_columns(work);
        if (work->reductions == before)
            return;
        for (int j = 0; j < work->cols; j++)
            work->col[j].changed = true;
        sweep(work);
        if (20 * (work->reductions - before) < work->rows + work->cols - work->reductions)
            return;
    }
}

PresolveResult presolve(const Model *model, Model *reduced, Postsolve *postsolve, Error *error) {
    *reduced = (Model){0};
    *postsolve = (Postsolve){.original_rows = model->rows, .original_cols = model->cols};
    Workspace work;
    if (workspace_create(&work, model, postsolve))
        reduce(&work);
    bool hint = work.no_optimum && !work.pool.failed && !postsolve->pool.failed;
    bool done = hint || (!workspace_halted(&work) && workspace_extract(&work, reduced)) ||
                out_of_memory(error);
    pool_free(&work.pool);
    return hint ? PRESOLVE_NO_OPTIMUM : done ? PRESOLVE_REDUCED : PRESOLVE_FAILED;
}

/* Moves the first `count` values to their places among `total`, with zeros between. */
static void spread(double *values, int count, const int *origin, int total) {
    for (int place = total - 1, k = count - 1; place >= 0; place--)
        values[place] = k >= 0 && origin[k] == place ? values[k--] : 0;
}

void postsolve_point(const Postsolve *postsolve, double *x, double *y, double *z) {
    spread(x, postsolve->cols, postsolve->col_origin, postsolve->original_cols);
    spread(z, postsolve->cols, postsolve->col_origin, postsolve->original_cols);
    spread(y, postsolve->rows, postsolve->row_origin, postsolve->original_rows);
    for (size_t k = postsolve->record_count; k-- > 0;) {
        const Record *record = &postsolve->record[k];
        record->undo(record, postsolve->saved ? postsolve->saved + record->saved : NULL,
                     (Point){x, y, z});
    }
}

void postsolve_free(Postsolve *postsolve) {
    pool_free(&postsolve->pool);
    *postsolve = (Postsolve){0};
}
