/* The order of a solve; see run_steps. The steps stand in three tables, which docs/architecture.md
 * repeats. */
#include "solve/dispatch.h"

#include "solve/certificate.h"
#include "solve/crossover.h"
#include "solve/finish.h"
#include "solve/method_step.h"
#include "solve/polish.h"
#include "solve/rounded_data.h"
#include "solve/series.h"
#include "solve/warm_start.h"
#include "transform/combined_row.h"
#include <limits.h>

/* The point of least violation is found by an inner solve, so this file is recursive. An inner
 * solve never seeks such a point itself (see SolveOptions.is_inner), which ends the recursion. */
/* NOLINTBEGIN(misc-no-recursion) */

typedef struct {
    const char *name;
    bool (*applies)(const Solve *solve);
    Outcome (*run)(Solve *solve);
    bool is_logged; /* as a recovery */
} SolveStep;

/* Whether 0 solves an lcp or an ldp. It must be offered exactly, since the data then give no scale
 * by which another point could be called near it. */
static bool origin_solves(const Solve *solve) {
    bool solves = solve_is_nearest_point(solve);
    for (int j = 0; solves && j < solve->model->cols; j++)
        solves = solve->model->cost[j] >= 0;
    for (int i = 0; solves && i < solve->model->rows; i++)
        solves = solve->model->row_upper[i] >= 0;
    return solves;
}

static Outcome offer_origin(Solve *solve) {
    return referee_judge_origin(solve->referee) ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
}

/* A start is a basis or suggests one, so simplex steps are likely to be the fastest way on. */
static bool has_simplex_start(const Solve *solve) {
    return solve_is_open(solve) && solve_may_use_simplex(solve) &&
           (solve->options->start_basis || solve->options->start_x);
}

/* Before any method. */
static const SolveStep shortcuts[] = {
    {"origin", origin_solves, offer_origin},
    {"warm start", has_simplex_start, resume_simplex},
    {NULL},
};

static bool may_cross_over_early(const Solve *solve) {
    return solve_stalled_within(solve, ROUGHLY_OPTIMAL) && solve_may_use_simplex(solve);
}

/* Besides a stalled point, an optimum is polished if it has a suspect violation or its score misses
 * solve->aim. */
static bool needs_polish(const Solve *solve) {
    if (!solve->is_tuned || solve_is_stopped(solve) || solve_best(solve)->basis)
        return false;
    if (!solve_is_optimal(solve))
        return solve_stalled_within(solve, NEARLY_OPTIMAL);
    return solve_has_suspect_violation(solve) || solve_best(solve)->score > solve->aim;
}

/* When `auto` finishes on a basis or an active set, that is the confirmation, and no second solve
 * is needed. */
static bool needs_confirming(const Solve *solve) {
    return solve_seeks_optimum(solve) && solve_best(solve)->is_in_doubt &&
           !(solve->is_auto && solve->wants_finish);
}

/* Compares the best point with the optimum of a solve on `auto`. That optimum is only a reference:
 * the answer must be the named method's own. */
static Outcome confirm(Solve *solve) {
    Solution reference = solution_empty();
    Problem problem = {solve->model, solve->problem, solve->is_definite};
    solve_note_step(solve, "confirm");
    bool done =
        reference_solve(problem, solve->budget, solve_best(solve)->x, &reference, solve->error);
    if (done && reference.status == STATUS_OPTIMAL)
        referee_confirm(solve->referee, reference.x);
    solution_free(&reference);
    return done ? OUTCOME_STALLED : OUTCOME_FAILED;
}

static Outcome seek_least_violation(Solve *solve) {
    Model lp;
    Solution *least = &solve->least;
    bool done = least_violation_lp(solve->model, &lp) || out_of_memory(solve->error);
    Limit limit = LIMIT_NONE;
    done = done && inner_solve(&lp, solve->budget, NULL, LONG_MAX, least, &limit, solve->error);
    solve->has_sought_least = true;
    if (done && least->x) {
        solve->least_violation = referee_measure(solve->referee, least->x);
        referee_judge_feasible(solve->referee, least->x);
    }
    model_free(&lp);
    return done ? OUTCOME_STALLED : OUTCOME_FAILED;
}

/* After a method that has not ended with a sound verdict, or has too few digits. */
static const SolveStep remedies[] = {
    {"early crossover", may_cross_over_early, cross_over, true},
    {"polish", needs_polish, polish_point, true},
    {"confirmation", needs_confirming, confirm, true},
    {"certificate", may_have_certificate, seek_certificate, true},
    {"least violation", is_barely_infeasible, seek_least_violation},
    {NULL},
};

/* Simplex steps settle what the search for a certificate has left open. */
static bool feasibility_is_unsettled(const Solve *solve) {
    bool lacks_point = solve_is_open(solve) && !referee_evidence(solve->referee).has_feasible;
    bool was_crossed_over = may_cross_over_early(solve);
    return ((lacks_point && !was_crossed_over) || solve_is_barely_feasible(solve)) &&
           solve_may_use_simplex(solve);
}

/* After the last strategy. */
static const SolveStep endings[] = {
    {"late crossover", feasibility_is_unsettled, cross_over, true},
    {"vertex", lacks_vertex, end_on_vertex},
    {"active set", solve_has_interior_optimum, end_on_active_set},
    {NULL},
};

/* Takes each step of a table that applies. False for an error. */
static bool take_steps(Solve *solve, const SolveStep *table) {
    for (const SolveStep *step = table; step->name; step++) {
        if (!step->applies(solve))
            continue;
        if (step->is_logged)
            log_note(solve->options, "recovery", "%s", step->name);
        if (!solve_goes_on(solve, step->run(solve)))
            return false;
    }
    return true;
}

static Situation situation_of(const Solve *solve) {
    const Candidate *best = solve_best(solve);
    Situation now = {solve->model,
                     solve->is_auto,
                     solve->is_tuned,
                     solve_is_open(solve),
                     solve->refusal,
                     solve->refused_flops,
                     solve->next_horizon,
                     .has_least_violation = solve->has_sought_least,
                     .is_definite = solve->is_definite};
    now.has_dependent_row = solve->strategy.is_cautious &&
                            solve_stalled_within(solve, ROUGHLY_OPTIMAL) &&
                            find_dependent_row(solve->model, best->x, best->y) >= 0;
    now.may_widen_rows = solve->is_tuned && !solve->options->is_inner &&
                         referee_finds_data_rounded(solve->referee) &&
                         (!solve->has_sought_least || solve->least.x);
    return now;
}

/* Runs the method, and mends its point unless another method is to take over. False for an error.
 */
static bool try_strategy(Solve *solve) {
    Strategy strategy = solve->strategy;
    Series *series = solve->options->series;
    if (strategy.recovery)
        log_note(solve->options, "recovery", "%s", strategy.recovery);
    solve->refusal = FACTOR_NOT_REFUSED;
    if (strategy.rows == ROWS_WIDENED && !solve->has_sought_least &&
        !solve_goes_on(solve, seek_least_violation(solve)))
        return false;
    if (solve_is_open(solve) && !solve_goes_on(solve, run_method(solve)))
        return false;
    if (!strategy_gives_way(strategy, situation_of(solve)))
        return take_steps(solve, remedies);
    if (series && strategy.method->is_dense)
        series->dense_method_stalled = true;
    return true;
}

static bool run_steps(Solve *solve) {
    if (!take_steps(solve, shortcuts))
        return false;
    do {
        if (!try_strategy(solve))
            return false;
    } while (next_strategy(&solve->strategy, situation_of(solve)));
    return take_steps(solve, endings);
}

static bool is_analysed(const SolveOptions *options) {
    return options->sensitivity || options->prices.length > 0;
}

static bool wants_vertex(const Solve *solve) {
    const SolveOptions *options = solve->options;
    if (solve->problem != PROBLEM_LP || options->crossover == CROSSOVER_OFF)
        return false;
    return options->crossover == CROSSOVER_ON || solve->is_auto || is_analysed(options) ||
           options->exact || (options->method && options->method->ends_on_vertex);
}

/* An lcp or an ldp is solved in units that change with its data. */
static bool keeps_referee(const Solve *solve) {
    return solve->options->series && !solve_is_nearest_point(solve);
}

static bool appoint_referee(Solve *solve) {
    Series *series = solve->options->series;
    Tolerance tolerance = solve->options->tolerance;
    if (keeps_referee(solve) && series->referee) {
        solve->referee = series->referee;
        series->referee = NULL;
        referee_renew(solve->referee, solve->model, tolerance);
    } else {
        solve->referee = referee_create(solve->model, tolerance);
    }
    solve->rays = (RaySource){solve->model, solve->referee, solve->error, &solve->team};
    return solve->referee || out_of_memory(solve->error);
}

static bool close_solve(Solve *solve) {
    Budget *budget = solve->budget;
    if (!referee_close(solve->referee, solve->problem, budget->limit, solve->solution,
                       solve->warnings))
        return out_of_memory(solve->error);
    /* If a verdict was reached in spite of the cutoff, clear the limit, or it would stop the exact
     * proof. */
    if (budget->limit == LIMIT_CUTOFF && solve->solution->status != STATUS_CUTOFF)
        budget->limit = LIMIT_NONE;
    if (!solve->solution->basis)
        solve->solution->uniqueness = solve->solution->dual_uniqueness = OPTIMUM_MAYBE_UNIQUE;
    return warn_of_interior_optimum(solve) && warn_of_papers_floor(solve);
}

bool dispatch(Problem problem, Budget *budget, Solution *solution, Verdict *least,
              Warnings *warnings, Error *error) {
    const SolveOptions *options = budget->options;
    Solve solve = {problem.model,
                   problem.problem,
                   problem.is_definite,
                   options,
                   budget,
                   solution,
                   warnings,
                   error,
                   .is_auto = solve_is_auto(options),
                   .is_tuned = options->variant == VARIANT_TUNED,
                   .strategy = first_strategy(problem, options),
                   .aim = 1,
                   .curvature = NAN,
                   .moved = NAN};
    solve.wants_vertex = wants_vertex(&solve);
    solve.wants_finish =
        solve.wants_vertex || options->crossover == CROSSOVER_ON ||
        (options->crossover == CROSSOVER_AUTO && (solve.is_auto || is_analysed(options)));
    solution->method = method_title(solve.strategy.method);
    if (options->start_basis && !options->start_x && !solve_may_use_simplex(&solve) &&
        !solve_takes_active_set(&solve))
        warn_at(warnings, NULL, 0,
                "a basis is a start only for --method simplex, for an LP on --method auto with "
                "crossover, and for a QP that critical-index or ldp-cut solves, so --start has no "
                "effect");
    team_start(&solve.team, budget_team(budget));
    bool done = appoint_referee(&solve) && run_steps(&solve) && close_solve(&solve);
    *least = solve.least_violation;
    budget_close(budget, solution);
    if (options->series && budget->method_work > 0 && budget->limit == LIMIT_NONE)
        options->series->cold_work = budget->method_work;
    solution_free(&solve.least);
    team_free(&solve.team);
    if (done && options->series && keeps_referee(&solve))
        options->series->referee = solve.referee;
    else
        referee_free(solve.referee);
    return done;
}

bool solve_within(Problem problem, const Budget *outer, SolveOptions options, Solution *solution,
                  Limit *limit, Error *error) {
    const SolveOptions *own = outer->options;
    options.time_limit = own->time_limit;
    options.threads = own->threads;
    options.rivals = own->rivals;
    options.is_interrupted = own->is_interrupted;
    options.interrupter = own->interrupter;
    options.show_progress = own->show_progress;
    options.observer = own->observer;
    Budget budget = budget_start(&options);
    budget.started = outer->started;
    Warnings unheard = {0};
    Verdict least;
    bool done = dispatch(problem, &budget, solution, &least, &unheard, error);
    *limit = budget.limit;
    return done;
}

bool inner_solve(const Model *lp, const Budget *outer, const unsigned char *start,
                 long most_iterations, Solution *vertex, Limit *limit, Error *error) {
    SolveOptions options = solve_defaults();
    options.iteration_limit = most_iterations;
    options.start_basis = start;
    options.is_inner = true;
    return solve_within((Problem){lp, PROBLEM_LP}, outer, options, vertex, limit, error);
}

bool reference_solve(Problem problem, Budget *outer, const double *x, Solution *reference,
                     Error *error) {
    SolveOptions options = solve_defaults();
    options.tolerance.relative = outer->options->tolerance.relative;
    options.start_x = problem.problem == PROBLEM_LP ? x : NULL;
    return solve_within(problem, outer, options, reference, &outer->limit, error);
}

/* NOLINTEND(misc-no-recursion) */
