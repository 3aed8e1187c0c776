/* The iterations and the time that one problem has used, over all the methods that work on it. */
#ifndef PERIGEE_SOLVE_BUDGET_H
#define PERIGEE_SOLVE_BUDGET_H

#include "simplex/phases.h"
#include "solve/log.h"

typedef struct {
    const SolveOptions *options;
    int problem;
    double started;
    long iterations, factorisations, pivots;
    double method_work; /* the sum of Iterate.work */
    const char *factoriser;
    const char *phase; /* `phase` and `gap` are for showing progress */
    double gap;
    Limit limit;
    /* Takes an iterate to the user's units for the log, if the model is not in them; or NULL. */
    void (*restate)(void *owner, Iterate *iterate);
    void *owner;
} Budget;

Budget budget_start(const SolveOptions *options);
/* Whether work may go on. */
bool budget_remains(Budget *budget);
/* For a team that stops when the time is up, or at an interrupt. The budget must not be moved. */
TeamOptions budget_team(Budget *budget);
/* Counts an iteration, logs it, and returns budget_remains. */
bool budget_spend(Budget *budget, const Method *method, const Iterate *iterate);
/* The outcome of simplex steps that were taken on this budget. */
Outcome budget_outcome(const Budget *budget, End end, Error *error);
/* Gives the solution its variant, and the counts of all the methods together. */
void budget_close(const Budget *budget, Solution *solution);

#endif
