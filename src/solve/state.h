/* What the steps of one solve share. */
#ifndef PERIGEE_SOLVE_STATE_H
#define PERIGEE_SOLVE_STATE_H

#include "presolve/trim.h"
#include "solve/budget.h"
#include "solve/referee.h"

typedef struct {
    const Model *model; /* as read */
    ProblemClass problem;
    const SolveOptions *options;
    Budget *budget;
    Referee referee;
    Team team;
    Solution *solution;
    Warnings *warnings;
    Error *error;
    bool is_auto, is_tuned, wants_vertex;
    bool is_on_active_set; /* the best point came from refine.c */

    /* How the method is run. A recovery may change one of these, and have it run again. */
    const Method *method;
    Horizon horizon;
    bool is_cautious;      /* without presolve, and see Run */
    bool combines_rows;    /* with the duals of the best point; see combined_row.h */
    double most_flops;     /* of any one factor; 0 for no limit */
    double refused_flops;  /* of the factor that qlppf could not have, as in Newton; or 0 */
    double crossover_work; /* the most that crossover may take; 0 for no limit */
} Solve;

/* Names a step in the solution, and in the line of progress. */
static inline void solve_note_step(Solve *solve, const char *step) {
    solution_add_step(solve->solution, step);
    solve->budget->phase = step;
}

/* Ends the solve, as a limit does, if the referee's bound is beyond the cutoff. */
static inline bool solve_is_cut_off(Solve *solve) {
    if (solve->budget->limit == STATUS_INACCURATE &&
        referee_status(&solve->referee) == STATUS_INACCURATE &&
        referee_rules_out(&solve->referee, solve->options->cutoff))
        solve->budget->limit = STATUS_CUTOFF;
    return solve->budget->limit == STATUS_CUTOFF;
}

#endif
