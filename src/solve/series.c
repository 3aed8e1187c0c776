#include "solve/series.h"

#include "linalg/vector.h"
#include "model/scaling.h"
#include "simplex/vertex.h"

/* An entry that grows by this factor may need another scaling. */
#define STALE_SCALING 1e3
/* Beyond so many columns a solve takes so long that its system calls and allocations are lost in
 * it. */
enum { BRISK_COLUMNS = 200 };

void series_slot_clear(SeriesSlot *slot) {
    method_cache_clear(&slot->cache);
    pool_free(&slot->pool);
    *slot = (SeriesSlot){0};
}

void series_drop_simplex(Series *series) {
    driver_free(&series->driver);
    series->has_simplex = false;
}

static void drop_referee(Series *series) {
    referee_free(series->referee);
    series->referee = NULL;
}

void series_drop_work(Series *series) {
    drop_referee(series);
    for (int k = 0; k < COUNT_OF(series->slot); k++)
        series_slot_clear(&series->slot[k]);
    series_drop_simplex(series);
}

void series_clear(Series *series) {
    series_drop_work(series);
    pool_free(&series->pool);
    *series = (Series){0};
}

/* A slot with copies of its matrices is kept, since series_slot compares those with the model's. */
void series_change_matrices(Series *series, bool changes_h) {
    series_drop_simplex(series);
    drop_referee(series);
    series->has_no_residues = false;
    for (int k = 0; k < COUNT_OF(series->slot); k++)
        if (series->slot[k].is_of_own_matrices)
            series_slot_clear(&series->slot[k]);
    if (changes_h)
        series->convex_sense = 0;
}

/* The arrays of `from` are only read, so it may be a copy of `to`. */
static bool renumber_start(Series *to, Series from, const Model *model, const Edit *edit) {
    Pool *pool = &to->pool;
    int n = model->cols;
    *pool = (Pool){0};
    to->x = from.x ? NEW(pool, double, edit->cols) : NULL;
    to->y = from.x ? NEW(pool, double, edit->rows) : NULL;
    to->basis = from.basis ? NEW(pool, unsigned char, edit->cols + edit->rows) : NULL;
    if (pool->failed) {
        pool_free(pool);
        to->x = to->y = NULL;
        to->basis = NULL;
        return false;
    }
    if (from.basis)
        memset(to->basis + edit->cols, BASIS_BASIC, (size_t)edit->rows);
    for (int v = 0; v < n + model->rows; v++) {
        int k = edit->place[v];
        if (k < 0)
            continue;
        if (from.basis)
            to->basis[k] = from.basis[v];
        if (from.x && v < n)
            to->x[k] = from.x[v];
        else if (from.x)
            to->y[k - edit->cols] = from.y[v - n];
    }
    return true;
}

void series_follow_edit(Series *series, const Model *model, const Edit *edit) {
    Pool old = series->pool;
    for (int k = 0; k < COUNT_OF(series->slot); k++)
        series_slot_clear(&series->slot[k]);
    series->convex_sense = 0;
    series->has_no_residues = false;
    drop_referee(series);
    bool has_start = renumber_start(series, *series, model, edit);
    if (!has_start || edit->rows < model->rows || edit->cols < model->cols)
        series_drop_simplex(series);
    pool_free(&old);
}

bool series_copy_start(Series *copy, const Series *series, const Model *model, const Edit *edit) {
    copy->lacks_vertex = series->lacks_vertex;
    copy->cold_work = series->cold_work;
    return renumber_start(copy, *series, model, edit);
}

bool series_is_brisk(const Series *series, const Model *model) {
    return series && series->solved > 0 && model->cols <= BRISK_COLUMNS;
}

SolveOptions series_begin(const SolveOptions *options, ProblemClass problem) {
    SolveOptions begun = *options;
    Series *series = options->series;
    if (!series || options->start_x || options->start_basis || options->variant == VARIANT_PAPER)
        return begun;
    bool wants_vertex = problem == PROBLEM_LP && options->crossover != CROSSOVER_OFF;
    if (options->method && options->method->is_interior)
        return begun;
    if (options->method || (wants_vertex && series->lacks_vertex)) {
        begun.start_x = series->x;
        begun.start_y = series->y;
    } else if (wants_vertex) {
        begun.start_basis = series->basis;
    }
    return begun;
}

void series_start(const Series *series, Run *run) {
    if (series && !run->start_x) {
        run->start_x = series->x;
        run->start_y = series->y;
    }
}

/* Allocates an array of the start unless it exists; sizes change only at an edit. NULL without
 * memory, which is no error: the next solve goes without that start. */
static void *room_for(Series *series, void *array, int count, size_t size) {
    array = array ? array : pool_unset(&series->pool, (size_t)count, size);
    series->pool.failed = false;
    return array;
}

bool series_set_basis(Series *series, const unsigned char *basis, int size) {
    if (!(series->basis = room_for(series, series->basis, size, 1)))
        return false;
    series_drop_simplex(series);
    memcpy(series->basis, basis, (size_t)size);
    series->lacks_vertex = false;
    return true;
}

void series_keep_simplex(Series *series) {
    const Simplex *simplex = &series->driver.simplex;
    series->basis = room_for(series, series->basis, simplex->size, 1);
    series->has_simplex = series->basis != NULL;
    if (series->basis)
        vertex_read_basis(simplex, series->basis);
}

void series_end(Series *series, const Solution *solution, const Model *model) {
    int rows = model->rows, cols = model->cols;
    if (!series)
        return;
    series->lacks_vertex = solution->status == STATUS_OPTIMAL && !solution->basis;
    if (solution->status != STATUS_OPTIMAL)
        return;
    series->solved++;
    series->y = room_for(series, series->y, rows, sizeof *series->y);
    series->x = series->y ? room_for(series, series->x, cols, sizeof *series->x) : NULL;
    if (series->x) {
        vector_copy(cols, solution->x, series->x);
        vector_copy(rows, solution->y, series->y);
    }
    if (solution->basis && (!series->has_simplex || solution->exact.is_given))
        series_set_basis(series, solution->basis, cols + rows);
}

/* The symbolic analysis of qlppf's KKT system holds for any values in the same pattern. */
static bool takes_new_values(SeriesSlot *slot, const Model *model) {
    if (!slot->method->is_interior || !sparse_same_pattern(&slot->a, &model->a) ||
        !sparse_same_pattern(&slot->h, &model->h))
        return false;
    const Sparse *matrices[] = {&model->a, &model->h};
    const Sparse *kept[] = {&slot->a, &slot->h};
    for (int k = 0; k < 2; k++)
        for (Offset p = 0; p < sparse_count(kept[k]); p++) {
            double change = fabs(matrices[k]->value[p] / kept[k]->value[p]);
            if (change > STALE_SCALING)
                return false;
        }
    for (int k = 0; k < 2; k++)
        memcpy(kept[k]->value, matrices[k]->value, (size_t)sparse_count(kept[k]) * sizeof(double));
    slot->cache.newton.has_old_values = true;
    return true;
}

static bool holds_for(SeriesSlot *slot, const Chain *chain) {
    const Model *model = &chain->model;
    if (slot->is_of_own_matrices)
        return !chain->is_copy;
    return (sparse_equal(&slot->a, &model->a) && sparse_equal(&slot->h, &model->h)) ||
           takes_new_values(slot, model);
}

SeriesSlot *series_slot(Series *series, const Method *method, const Chain *chain) {
    const Model *model = &chain->model;
    SeriesSlot *slot = &series->slot[!method->is_interior];
    if (slot->method == method && holds_for(slot, chain) &&
        (!slot->scaling.col || scaling_still_suits(model, &slot->scaling)))
        return slot;
    series_slot_clear(slot);
    if (method->is_dense && !chain->is_copy) {
        *slot = (SeriesSlot){.method = method, .is_of_own_matrices = true};
        return slot;
    }
    if (!sparse_copy(&slot->a, &model->a, &slot->pool) ||
        !sparse_copy(&slot->h, &model->h, &slot->pool))
        return NULL;
    slot->method = method;
    return slot;
}
