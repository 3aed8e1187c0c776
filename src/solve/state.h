/* What the steps of one solve share, and what they ask about where it stands. */
#ifndef PERIGEE_SOLVE_STATE_H
#define PERIGEE_SOLVE_STATE_H

#include "solve/budget.h"
#include "solve/ray_offer.h"
#include "solve/strategy.h"
#include "transform/trim.h"

/* Residuals below NEARLY_OPTIMAL show that there is an optimum, and which constraints are active
 * there. Crossover needs only ROUGHLY_OPTIMAL, since its simplex steps correct a wrong guess. */
#define NEARLY_OPTIMAL 1e-4
#define ROUGHLY_OPTIMAL 0.1

typedef struct {
    const Model *model; /* as read */
    ProblemClass problem;
    bool is_definite; /* H is definite */
    const SolveOptions *options;
    Budget *budget;
    Solution *solution;
    Warnings *warnings;
    Error *error;
    Referee *referee;
    RaySource rays;
    Team team;
    bool is_auto, is_tuned;
    bool wants_finish; /* on a basis or an active set */
    bool wants_vertex; /* the same, for an LP */

    Strategy strategy;
    double aim; /* the score at which the method may stop: 1, or less for more digits */
    CrossoverCap crossover_cap;

    /* What the last run of the method has shown, besides what the referee keeps. */
    Refusal refusal;
    double refused_flops;
    double next_horizon;

    /* How far off an interior optimum may be; see finish.c. */
    double curvature; /* see least_curvature; NaN until it is needed */
    double moved;     /* how far a second solve took x, if it came much nearer; or NaN */

    /* The point of least violation; see rounded_data.h. */
    bool has_sought_least;
    Solution least;          /* of the LP that finds it */
    Verdict least_violation; /* zeroed if it was not found */
} Solve;

const Candidate *solve_best(const Solve *solve);
bool solve_is_stopped(const Solve *solve);
bool solve_is_optimal(const Solve *solve);
/* The optimum of a QP, an lcp or an ldp is not yet on its active set. */
bool solve_has_interior_optimum(const Solve *solve);
/* There is neither a verdict nor a limit. */
bool solve_is_open(const Solve *solve);
/* The solve is open, and no unbounded direction has ruled an optimum out. */
bool solve_seeks_optimum(const Solve *solve);
/* The solve seeks an optimum, and its best point has residuals within `residual`. After a cautious
 * run little else is left to try, so then any point counts. */
bool solve_stalled_within(const Solve *solve, double residual);
/* The optimum has a large violation that passes only because its terms are huge, so the model may
 * be infeasible. */
bool solve_has_suspect_violation(const Solve *solve);
/* Unboundedness needs a feasible point. If ours barely passes, the model may be infeasible instead.
 */
bool solve_is_barely_feasible(const Solve *solve);
bool solve_is_nearest_point(const Solve *solve);
/* Simplex steps finish any method's optimum. This says whether they may also do the solving. */
bool solve_may_use_simplex(const Solve *solve);
/* Whether the method at work can start from the basis of a QP. */
bool solve_takes_active_set(const Solve *solve);
/* Whether an error arose while an offer was judged. solve->error then says which. */
bool solve_has_failed(const Solve *solve);
/* If no factor fitted in memory, the steps that only improve the answer may run out of memory too.
 * True if solve->error is such a failure, after which the solve goes on. */
bool solve_excuses_error(const Solve *solve);
/* Whether the solve can go on after a step with this outcome. */
bool solve_goes_on(const Solve *solve, Outcome outcome);

/* Names a step in the solution, and in the line of progress. */
void solve_note_step(Solve *solve, const char *step);
/* Offers a point of a method to the referee. True if it is an optimum. */
bool solve_offer_point(Solve *solve, const double *x, const double *y);
/* Ends the solve, as a limit does, if the referee's bound is beyond the cutoff. */
bool solve_is_cut_off(Solve *solve);

#endif
