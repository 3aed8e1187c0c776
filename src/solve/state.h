/* What the steps of one solve share. */
#ifndef PERIGEE_SOLVE_STATE_H
#define PERIGEE_SOLVE_STATE_H

#include "presolve/trim.h"
#include "solve/budget.h"
#include "solve/ray_offer.h"

typedef struct {
    const Model *model; /* as read */
    ProblemClass problem;
    const SolveOptions *options;
    Budget *budget;
    bool is_definite; /* H is */
    double moved;     /* how far a second solve took x, if it came much nearer; or NaN */
    double curvature; /* see least_curvature; NaN until it is needed */
    Referee *referee;
    RaySource rays;
    Team team;
    Solution *solution;
    Warnings *warnings;
    Error *error;
    bool is_auto, is_tuned, wants_vertex;
    bool wants_finish;       /* on a basis or an active set */
    bool has_sought_least;   /* violation; see rounded_data.h */
    Verdict least_violation; /* zeroed if that point was not found */
    Solution least;          /* of the LP that finds it */

    /* How the method is run. A recovery may change one of these, and have it run again. */
    const Method *method;
    double aim; /* the score at which it may stop: 1, or less for more digits */
    Horizon horizon;
    bool is_cautious;      /* without presolve, and see Run */
    bool widens_rows;      /* see transform_widen */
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

/* Whether an error arose while an offer was judged. solve->error then says which. */
static inline bool solve_has_failed(const Solve *solve) {
    return solve->rays.has_failed ||
           (referee_has_failed(solve->referee) && !out_of_memory(solve->error));
}

/* Offers a point of a method. A bound costs another pass over the model, so it is sought only where
 * it can be of use. */
static inline bool solve_offer_point(Solve *solve, const double *x, const double *y) {
    bool is_optimum = referee_judge_point(solve->referee, x, y);
    if (!is_optimum &&
        (!isnan(solve->options->cutoff) || solve->budget->limit != STATUS_INACCURATE))
        referee_judge_bound(solve->referee, x, y);
    return is_optimum;
}

/* Ends the solve, as a limit does, if the referee's bound is beyond the cutoff. */
static inline bool solve_is_cut_off(Solve *solve) {
    if (solve->budget->limit == STATUS_INACCURATE &&
        referee_status(solve->referee) == STATUS_INACCURATE &&
        referee_rules_out(solve->referee, solve->options->cutoff))
        solve->budget->limit = STATUS_CUTOFF;
    return solve->budget->limit == STATUS_CUTOFF;
}

#endif
