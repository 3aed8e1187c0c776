#include "transform/presolve/presolve.h"

#include "linalg/vector.h"
#include "transform/presolve/reductions.h"

enum { MAX_ROUNDS = 4, MAX_SWEEPS = 40 };

/* Applies the local reductions to each row and column that has changed, until none does. Every
 * other sweep goes backwards, so that a chain of reductions takes one sweep whichever way it runs.
 */
static void sweep(Workspace *work, Team *team) {
    for (int count = 0; count < MAX_SWEEPS && !team_must_stop(team, 0); count++) {
        long before = work->reductions;
        bool is_backward = count % 2 == 1;
        for (int k = 0; k < work->rows; k++) {
            int i = is_backward ? work->rows - 1 - k : k;
            if (!work->row[i].changed || work->row[i].removed || workspace_halted(work))
                continue;
            work->row[i].changed = false;
            reduce_row(work, i);
            if (!work->row[i].removed && !workspace_halted(work))
                substitute_doubleton(work, i);
        }
        for (int k = 0; k < work->cols; k++) {
            int j = is_backward ? work->cols - 1 - k : k;
            if (!work->col[j].changed || work->col[j].removed || workspace_halted(work))
                continue;
            work->col[j].changed = false;
            reduce_column(work, j);
            if (!work->col[j].removed && !workspace_halted(work))
                substitute_column(work, j);
        }
        assert(workspace_halted(work) || workspace_is_sound(work));
        if (work->reductions == before)
            return;
    }
}

/* Fixed columns go first: beside a big M that is fixed, the rest of a row would look like rounding.
 * The reductions that look at the whole model are repeated only while they pay. */
static void reduce(Workspace *work, Team *team) {
    for (int j = 0; j < work->cols && !workspace_halted(work); j++)
        if (work->lower[j] == work->upper[j])
            fix_column(work, j, work->lower[j]);
    sweep(work, team);
    for (int round = 0; round < MAX_ROUNDS && !workspace_halted(work) && !team_must_stop(team, 0);
         round++) {
        long before = work->reductions;
        merge_parallel_rows(work);
        merge_parallel_columns(work);
        fix_dominated_columns(work);
        assert(workspace_halted(work) || workspace_is_sound(work));
        if (work->reductions == before)
            return;
        for (int j = 0; j < work->cols; j++)
            work->col[j].changed = true;
        sweep(work, team);
        if (20 * (work->reductions - before) < work->rows + work->cols - work->reductions)
            return;
    }
}

static void back(const void *postsolve, PrimalDual point) {
    postsolve_point(postsolve, (Point){point.x, point.y, point.z, point.is_ray});
}

/* A long chain of substitutions can multiply a number beyond what a double holds. */
static bool has_overflowed(const Model *model) {
    for (int v = 0; v < model->cols + model->rows; v++)
        if (!(model_lower(model, v) <= model_upper(model, v)))
            return true;
    return model_crossed_bounds(model) >= 0 || !isfinite(model->constant) ||
           !vector_is_finite(model->cols, model->cost) || !sparse_is_finite(&model->a);
}

PresolveResult transform_presolve(Chain *chain, Team *team) {
    const Model *model = &chain->model;
    assert(model->sense == MINIMISE);
    Postsolve *postsolve = NEW(&chain->pool, Postsolve, 1);
    if (!postsolve)
        return PRESOLVE_FAILED;
    *postsolve = (Postsolve){.original_rows = model->rows, .original_cols = model->cols};
    Workspace work;
    Model reduced = {0};
    if (workspace_create(&work, model, postsolve))
        reduce(&work, team);
    bool done = !team_is_halted(team) &&
                (workspace_halted(&work) ? model_create(&reduced, 0, 0, 0, 0)
                                         : workspace_extract(&work, &reduced)) &&
                !work.pool.failed && !postsolve->pool.failed;
    pool_free(&work.pool);
    pool_absorb(&chain->pool, &postsolve->pool);
    if (done && has_overflowed(&reduced)) {
        model_free(&reduced);
        return PRESOLVE_REDUCED; /* the model stays unreduced */
    }
    chain_replace_model(chain, &reduced);
    chain_push(chain,
               (Transform){back, NULL, postsolve, postsolve->col_origin, postsolve->row_origin});
    chain->needs_reduced_costs = true;
    return done ? work.result : PRESOLVE_FAILED;
}
