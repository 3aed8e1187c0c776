#include "solve/state.h"

const Candidate *solve_best(const Solve *solve) {
    return referee_best(solve->referee);
}

bool solve_is_stopped(const Solve *solve) {
    return solve->budget->limit != LIMIT_NONE;
}

bool solve_is_optimal(const Solve *solve) {
    return referee_status(solve->referee) == STATUS_OPTIMAL;
}

bool solve_has_interior_optimum(const Solve *solve) {
    return solve_is_optimal(solve) && solve->problem != PROBLEM_LP &&
           !verdict_is_on_active_set(solve_best(solve)->verdict);
}

bool solve_is_open(const Solve *solve) {
    return referee_status(solve->referee) == STATUS_INACCURATE && !solve_is_stopped(solve);
}

bool solve_seeks_optimum(const Solve *solve) {
    return solve_is_open(solve) && !referee_evidence(solve->referee).has_direction;
}

bool solve_stalled_within(const Solve *solve, double residual) {
    const Candidate *best = solve_best(solve);
    return solve_seeks_optimum(solve) && isfinite(best->score) &&
           (residuals_worst(best->verdict.relative) <= residual || solve->strategy.is_cautious);
}

bool solve_has_suspect_violation(const Solve *solve) {
    return referee_suspects_violation(solve->referee) && !solve_is_stopped(solve);
}

bool solve_is_barely_feasible(const Solve *solve) {
    return referee_status(solve->referee) == STATUS_UNBOUNDED &&
           !referee_is_amply_feasible(solve->referee) && !solve_is_stopped(solve);
}

bool solve_is_nearest_point(const Solve *solve) {
    return solve->problem == PROBLEM_LCP || solve->problem == PROBLEM_LDP;
}

bool solve_may_use_simplex(const Solve *solve) {
    return solve->is_auto ? solve->wants_vertex : solve->strategy.method->is_simplex;
}

bool solve_takes_active_set(const Solve *solve) {
    return solve->problem == PROBLEM_QP && solve->is_tuned && solve->strategy.method->is_dense;
}

bool solve_has_failed(const Solve *solve) {
    return solve->rays.has_failed ||
           (referee_has_failed(solve->referee) && !out_of_memory(solve->error));
}

bool solve_excuses_error(const Solve *solve) {
    return solve->strategy.lacks_memory && solve->error->kind == ERROR_MEMORY &&
           isfinite(solve_best(solve)->score) && !solve_has_failed(solve);
}

/* A step that the team halts returns OUTCOME_FAILED, but that is a limit and no error. */
bool solve_goes_on(const Solve *solve, Outcome outcome) {
    bool is_excused = team_is_halted(&solve->team) || solve_excuses_error(solve);
    return !solve_has_failed(solve) && (outcome != OUTCOME_FAILED || is_excused);
}

void solve_note_step(Solve *solve, const char *step) {
    solution_add_step(solve->solution, step);
    solve->budget->phase = step;
}

/* A bound costs another pass over the model, so it is sought only where it can be of use. */
bool solve_offer_point(Solve *solve, const double *x, const double *y) {
    bool is_optimum = referee_judge_point(solve->referee, x, y);
    if (!is_optimum && (!isnan(solve->options->cutoff) || solve_is_stopped(solve)))
        referee_judge_bound(solve->referee, x, y);
    return is_optimum;
}

bool solve_is_cut_off(Solve *solve) {
    if (solve_is_open(solve) && referee_rules_out(solve->referee, solve->options->cutoff))
        solve->budget->limit = LIMIT_CUTOFF;
    return solve->budget->limit == LIMIT_CUTOFF;
}
