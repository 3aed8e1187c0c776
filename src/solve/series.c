#include "solve/series.h"

#include "presolve/scaling.h"

void series_slot_clear(SeriesSlot *slot) {
    if (slot->cache.work)
        slot->cache.release(slot->cache.work);
    newton_free(&slot->cache.newton);
    pool_free(&slot->pool);
    *slot = (SeriesSlot){0};
}

void series_drop_work(Series *series) {
    for (int k = 0; k < COUNT_OF(series->slot); k++)
        series_slot_clear(&series->slot[k]);
}

void series_clear(Series *series) {
    series_drop_work(series);
    pool_free(&series->pool);
    *series = (Series){0};
}

SolveOptions series_begin(const SolveOptions *options, ProblemClass problem) {
    SolveOptions begun = *options;
    Series *series = options->series;
    if (!series || options->start_x || options->start_basis || options->variant == VARIANT_PAPER)
        return begun;
    if (options->method) {
        begun.start_x = series->x;
        begun.start_y = series->y;
    } else if (problem == PROBLEM_LP && options->crossover != CROSSOVER_OFF) {
        begun.start_basis = series->basis;
    }
    return begun;
}

/* Without memory for the optimum, the next solve does without a start. */
void series_end(Series *series, const Solution *solution, const Model *model) {
    int rows = model->rows, cols = model->cols;
    if (!series || solution->status != STATUS_OPTIMAL)
        return;
    series->solved++;
    pool_free(&series->pool);
    series->x = COPY(&series->pool, solution->x, cols);
    series->y = COPY(&series->pool, solution->y, rows);
    series->basis = solution->basis ? COPY(&series->pool, solution->basis, cols + rows) : NULL;
}

SeriesSlot *series_slot(Series *series, const Method *method, const Model *model) {
    SeriesSlot *slot = &series->slot[method != &qlppf_method];
    if (slot->method == method && sparse_equal(&slot->a, &model->a) &&
        sparse_equal(&slot->h, &model->h) &&
        (!slot->scaling.col || scaling_still_suits(model, &slot->scaling)))
        return slot;
    series_slot_clear(slot);
    if (!sparse_copy(&slot->a, &model->a, &slot->pool) ||
        !sparse_copy(&slot->h, &model->h, &slot->pool))
        return NULL;
    slot->method = method;
    return slot;
}
