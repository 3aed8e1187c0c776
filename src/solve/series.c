#include "solve/series.h"

#include "presolve/scaling.h"

void shelf_clear(Shelf *shelf) {
    if (shelf->cache.work)
        shelf->cache.release(shelf->cache.work);
    newton_free(&shelf->cache.newton);
    pool_free(&shelf->pool);
    *shelf = (Shelf){0};
}

void series_drop_work(Series *series) {
    for (int k = 0; k < COUNT_OF(series->shelf); k++)
        shelf_clear(&series->shelf[k]);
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
void series_end(const SolveOptions *begun, const Solution *solution, int rows, int cols) {
    Series *series = begun->series;
    if (!series || solution->status != STATUS_OPTIMAL)
        return;
    for (int k = 0; k < solution->step_count; k++)
        series->dense_failed |=
            solution->steps[k] == ldp_cut_method.name && solution->method != ldp_cut_method.name;
    series->solved++;
    pool_free(&series->pool);
    series->x = COPY(&series->pool, solution->x, cols);
    series->y = COPY(&series->pool, solution->y, rows);
    series->basis = solution->basis ? COPY(&series->pool, solution->basis, cols + rows) : NULL;
}

Shelf *series_shelf(Series *series, const Method *method, const Model *model) {
    Shelf *shelf = &series->shelf[method != &qlppf_method];
    if (shelf->method == method && sparse_equal(&shelf->a, &model->a) &&
        sparse_equal(&shelf->h, &model->h) &&
        (!shelf->scaling.col || scaling_still_suits(model, &shelf->scaling)))
        return shelf;
    shelf_clear(shelf);
    if (!sparse_copy(&shelf->a, &model->a, &shelf->pool) ||
        !sparse_copy(&shelf->h, &model->h, &shelf->pool))
        return NULL;
    shelf->method = method;
    return shelf;
}
