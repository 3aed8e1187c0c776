#include "solve/warm_start.h"

#include "methods/simplex/simplex.h"
#include "simplex/crash.h"
#include "solve/catalogue.h"
#include "solve/crossover.h"
#include "solve/series.h"

/* Estimates the work of a cold solve when none has been counted: qlppf's work per entry of the
 * model, and per unit of work in the LU of a basis. */
#define COLD_WORK_FOR_ENTRY 1500
#define COLD_WORK_FOR_FACTORS 40
/* A warm start may take WARM_SHARE of the work of a cold solve, times AFTER_A_LOSS for each recent
 * warm start that was given up. */
#define WARM_SHARE 0.6
#define AFTER_A_LOSS 0.3
enum { MOST_LOSSES = 3 };
/* Work that is always allowed, since it is small beside the overhead of any solve. */
#define LEAST_WORK 2e5

typedef struct {
    Solve *solve;
    double most_work;
    double next_look; /* the work from which the objective is compared with the cutoff again */
    bool may_be_cut_off;
    SimplexLog log;
} WarmStart;

/* The objective bounds the optimum only at a dual feasible basis, so the reduced costs are checked
 * too. */
static bool passes_cutoff(WarmStart *self, const Simplex *simplex) {
    double cutoff = self->solve->options->cutoff;
    if (isnan(cutoff) || simplex_work(simplex) < self->next_look)
        return false;
    self->next_look = simplex_work(simplex) + 2.0 * simplex->size;
    if (!(simplex->model->sense * (simplex_objective(simplex) - cutoff) > 0))
        return false;
    for (int v = 0; v < simplex->size; v++)
        if (simplex_gain(simplex, v) > simplex->tolerance)
            return false;
    return true;
}

static bool spend_iteration(const Simplex *simplex, void *owner) {
    WarmStart *self = owner;
    Budget *budget = self->solve->budget;
    Iterate iterate = simplex_iterate(simplex, &self->log);
    if (!budget_spend(budget, &simplex_method, &iterate) || simplex_work(simplex) > self->most_work)
        return false;
    self->may_be_cut_off = passes_cutoff(self, simplex);
    return !self->may_be_cut_off;
}

static double work_allowed(const Solve *solve, const Simplex *simplex) {
    const Series *series = solve->options->series;
    if (!solve->is_auto)
        return INFINITY;
    double cold = COLD_WORK_FOR_FACTORS * simplex->lu.factor_work +
                  COLD_WORK_FOR_ENTRY * (double)sparse_count(&simplex->columns);
    if (!series || series->cold_work == 0)
        return cold;
    return LEAST_WORK + WARM_SHARE * pow(AFTER_A_LOSS, series->warm_losses) * series->cold_work;
}

static End take_steps(WarmStart *self, Driver *driver) {
    Solve *solve = self->solve;
    for (;;) {
        self->may_be_cut_off = false;
        End end = vertex_optimise(&driver->simplex);
        if (end != END_STOPPED)
            return end;
        if (self->may_be_cut_off || solve->budget->limit != LIMIT_NONE) {
            driver_read_point(driver);
            solve_offer_point(solve, driver->x, driver->y);
        }
        if (!self->may_be_cut_off || solve_is_cut_off(solve))
            return END_STOPPED;
        self->next_look = 2 * simplex_work(&driver->simplex); /* the referee was not convinced */
    }
}

static End from_start(Solve *solve, Driver *driver) {
    const SolveOptions *options = solve->options;
    Simplex *simplex = &driver->simplex;
    bool has_basis = simplex->factorisations > 0;
    if (!has_basis &&
        !(options->start_basis ? crash_from_basis(simplex, options->start_basis)
                               : crash_from_point(simplex, options->start_x, options->start_y)))
        return END_FAILED;
    if (!has_basis && options->start_basis)
        crash_choose_sides(simplex);
    WarmStart self = {solve, work_allowed(solve, simplex),
                      .log = {solve->options->observe != NULL}};
    driver_watch(driver, spend_iteration, &self);
    End end = take_steps(&self, driver);
    driver_watch(driver, NULL, NULL);
    return end;
}

Outcome resume_simplex(Solve *solve) {
    Series *series = solve->options->series;
    solve_note_step(solve, simplex_method.name);
    solve->solution->method = simplex_method.name;
    if (team_must_stop(&solve->team, 0))
        return OUTCOME_STOPPED;
    bool is_own_basis = series && series->basis && solve->options->start_basis == series->basis;
    Outcome outcome = reach_vertex(solve, from_start, is_own_basis);
    solve->solution->iterations = solve->budget->iterations;
    if (series && outcome == OUTCOME_STALLED)
        series->warm_losses = smaller_int(MOST_LOSSES, series->warm_losses + 1);
    else if (series && outcome == OUTCOME_ACCEPTED)
        series->warm_losses = larger_int(0, series->warm_losses - 1);
    return outcome;
}
