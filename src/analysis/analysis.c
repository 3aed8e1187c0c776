#include "analysis/analysis.h"

#include "analysis/conflict.h"
#include "analysis/prices.h"
#include "analysis/ranging.h"
#include "simplex/accurate.h"
#include "simplex/crash.h"
#include "simplex/driver.h"

static Ranges new_ranges(Pool *pool, int count) {
    return (Ranges){NEW_UNSET(pool, double, count), NEW_UNSET(pool, double, count)};
}

static End range_basis(Simplex *simplex, const unsigned char *basis, Ranges cost, Ranges bound) {
    if (!crash_from_basis(simplex, basis))
        return END_FAILED;
    if (simplex->repairs > 0)
        return END_STALLED;
    simplex_compute_values(simplex);
    simplex_compute_duals(simplex);
    simplex_clean_duals(simplex);
    return ranging(simplex, cost, bound) ? END_OPTIMAL : END_FAILED;
}

static Outcome find_ranges(const Model *model, Budget *budget, Solution *solution, Error *error) {
    Driver driver;
    Team team;
    team_start(&team, budget_team(budget));
    Ranges cost = new_ranges(&solution->pool, model->cols),
           bound = new_ranges(&solution->pool, model->cols + model->rows);
    End end = driver_create(&driver, model, 1, &team) && !solution->pool.failed
                  ? range_basis(&driver.simplex, solution->basis, cost, bound)
                  : END_FAILED;
    driver_free(&driver);
    Outcome outcome = budget_outcome(budget, end, error);
    if (outcome == OUTCOME_ACCEPTED) {
        solution->cost_range = cost;
        solution->bound_range = bound;
    }
    return outcome;
}

typedef Outcome Finder(const Model *model, Budget *budget, Solution *solution, Error *error);

typedef struct {
    const Model *model;
    Budget *budget;
    Solution *solution;
    Warnings *warnings;
    Error *error;
} Analysis;

static bool seek(const Analysis *self, Finder *find, const char *step, const char *what) {
    solution_add_step(self->solution, step);
    self->budget->phase = step;
    Outcome outcome = find(self->model, self->budget, self->solution, self->error);
    if (outcome == OUTCOME_STOPPED)
        warn_at(self->warnings, NULL, 0, "the search for %s was stopped", what);
    if (outcome == OUTCOME_STALLED)
        warn_at(self->warnings, NULL, 0, "rounding errors defeated the search for %s", what);
    return outcome != OUTCOME_FAILED;
}

static bool analyse_optimum(const Analysis *self) {
    const SolveOptions *options = self->budget->options;
    const Solution *solution = self->solution;
    bool has_prices = options->prices.length > 0;
    if (solution->basis || solution->active_set)
        return (!options->sensitivity ||
                seek(self, solution->basis ? find_ranges : find_ranges_of_qp, "sensitivity",
                     "the ranges")) &&
               (!has_prices || seek(self, find_prices, "prices", "the prices"));
    if (options->sensitivity)
        warn_at(self->warnings, NULL, 0,
                "there are no ranges, as only a vertex or an active set has them");
    if (has_prices)
        warn_at(self->warnings, NULL, 0,
                "there are no prices, as only a vertex or an active set has them");
    return true;
}

bool analyse(const Model *model, Budget *budget, Solution *solution, Warnings *warnings,
             Error *error) {
    const SolveOptions *options = budget->options;
    Analysis self = {model, budget, solution, warnings, error};
    if (solution->status == STATUS_OPTIMAL)
        return analyse_optimum(&self);
    if (solution->status != STATUS_INFEASIBLE)
        return true;
    if (options->conflict == CONFLICT_IF_CHEAP &&
        find_conflict(model, budget, solution, error) == OUTCOME_FAILED)
        return false;
    return (options->conflict != CONFLICT_REQUESTED ||
            seek(&self, find_conflict, "iis", "an irreducible conflict")) &&
           (!options->repair || seek(&self, find_repair, "repair", "a repair"));
}
