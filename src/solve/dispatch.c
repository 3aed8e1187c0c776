/* All that is ever tried is in the table `steps`, which docs/architecture.md repeats. A named
 * method may be run again in other ways, but only `auto` ever turns to another. */
#include "solve/dispatch.h"

#include "presolve/combined_row.h"
#include "solve/catalogue.h"
#include "solve/certificate.h"
#include "solve/crossover.h"
#include "solve/refine.h"
#include "solve/rounded_data.h"
#include "solve/series.h"
#include "solve/simplex_method.h"
#include "solve/warm_start.h"
#include <limits.h>

/* A point with residuals below the first shows that there is an optimum, and which constraints are
 * active there. Crossover needs less, since its simplex steps mend a wrong guess. */
#define NEARLY_OPTIMAL 1e-4
#define ROUGHLY_OPTIMAL 0.1
/* An interior point is only as near the answer as the root of its gap, and in an lcp or an ldp the
 * point is what people are after. There qlppf aims at this part of the tolerance. */
#define LOWER_AIM 1e-3
/* The part of qlppf's likely work that gradient steps get before it, and that work in nanoseconds
 * for each operation of its factor: twenty factorisations at 25 Gflop/s. */
#define GRADIENT_SHARE 0.25
#define QLPPF_WORK_A_FLOP 0.8

/* Where a solve stands. */

static bool is_stopped(const Solve *solve) {
    return solve->budget->limit != STATUS_INACCURATE;
}

static bool is_optimal(const Solve *solve) {
    return referee_status(&solve->referee) == STATUS_OPTIMAL;
}

/* There is neither a verdict nor a limit. */
static bool is_open(const Solve *solve) {
    return referee_status(&solve->referee) == STATUS_INACCURATE && !is_stopped(solve);
}

/* A direction rules an optimum out, and leaves open only whether there is a feasible point. */
static bool seeks_optimum(const Solve *solve) {
    return is_open(solve) && !solve->referee.evidence.has_direction;
}

/* A point that passes only because its terms are huge may be hiding a ray. */
static bool is_in_doubt(const Solve *solve) {
    return referee_has_doubts(&solve->referee) && !is_stopped(solve);
}

/* So may the point from which a direction sets out, if it only just passes. */
static bool is_barely_feasible(const Solve *solve) {
    return referee_status(&solve->referee) == STATUS_UNBOUNDED &&
           !referee_is_amply_feasible(&solve->referee) && !is_stopped(solve);
}

/* After the cautious run nothing else is left, so then any point will do. */
static bool stalled_within(const Solve *solve, double residual) {
    const Referee *referee = &solve->referee;
    return seeks_optimum(solve) && isfinite(referee->evidence.score) &&
           (residuals_worst(verdict_visible_residuals(referee->verdict)) <= residual ||
            solve->is_cautious);
}

static bool is_nearest_point(const Solve *solve) {
    return solve->problem == PROBLEM_LCP || solve->problem == PROBLEM_LDP;
}

/* Simplex steps finish any method's optimum, but they may do the solving only here. */
static bool may_solve_by_simplex(const Solve *solve) {
    return solve->is_auto ? solve->wants_vertex : solve->method == &simplex_method;
}

/* The steps, each after the test of when it applies. */

/* Then the data give no unit in which another point could be called near. */
static bool origin_solves(const Solve *solve) {
    bool solves = is_nearest_point(solve);
    for (int j = 0; solves && j < solve->model->cols; j++)
        solves = solve->model->cost[j] >= 0;
    for (int i = 0; solves && i < solve->model->rows; i++)
        solves = solve->model->row_upper[i] >= 0;
    return solves;
}

static Outcome offer_origin(Solve *solve) {
    return referee_judge_origin(&solve->referee) ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
}

/* A start is a basis, or suggests one, and the simplex method is then the short way. */
static bool has_simplex_start(const Solve *solve) {
    return is_open(solve) && may_solve_by_simplex(solve) &&
           (solve->options->start_basis || solve->options->start_x);
}

static bool can_do_without_factor(const Solve *solve) {
    return solve->is_auto && solve->method == &qlppf_method && solve->refused_flops > 0;
}

static Outcome run_method(Solve *solve) {
    const SolveOptions *options = solve->options;
    const Method *method = solve->method;
    Plan plan = {solve->model, method};
    bool is_afresh = solve->is_cautious || solve->combines_rows;
    plan.combines_rows = solve->combines_rows;
    if (is_afresh)
        plan.event = solve->is_cautious ? "starting again without presolve"
                                        : "starting again with a combined row";
    /* The simplex method has had the start of an LP, and found it too far off. */
    bool is_start_spent = may_solve_by_simplex(solve);
    if (method_uses_start(method, options) && !is_afresh && !is_start_spent) {
        plan.start_x = options->start_x;
        plan.start_y = options->start_y;
    }
    if (method == &gradient_method)
        plan.most_work = GRADIENT_SHARE * QLPPF_WORK_A_FLOP * solve->refused_flops;
    bool may_be_resumed = isfinite(options->time_limit) || options->iteration_limit < LONG_MAX;
    if (solve->is_tuned && (!solve->wants_vertex || may_be_resumed) && !is_afresh)
        plan.series = options->series;
    if (solve->solution->method != method->name)
        solve->solution->iterations = 0;
    solve->solution->method = method->name;
    if (is_nearest_point(solve) && solve->is_tuned && method == &qlppf_method)
        solve->referee.aim = LOWER_AIM;
    Outcome outcome = attempt(solve, plan);
    if (outcome == OUTCOME_FAILED && can_do_without_factor(solve))
        return OUTCOME_UNSUITED;
    if (outcome != OUTCOME_UNSUITED || solve->is_auto)
        return outcome;
    suggest_general_methods(solve->problem, solve->error);
    return OUTCOME_FAILED;
}

static bool lacks_factor(const Solve *solve) {
    return is_open(solve) && can_do_without_factor(solve);
}

static Outcome turn_to_gradient(Solve *solve) {
    log_note(solve->options, "factor", "%s", solve->error->text);
    solve->method = &gradient_method;
    solve->most_flops = cheap_flops(solve->model);
    return OUTCOME_STALLED;
}

static bool first_choice_failed(const Solve *solve) {
    bool has_second =
        solve->is_auto ? solve->method != &qlppf_method : solve->method == &block_method;
    return is_open(solve) && has_second && isfinite(solve->refused_flops);
}

/* Block steps need blocks that are definite. Without them penalty goes on with multipliers. */
static Outcome turn_to_second_method(Solve *solve) {
    if (solve->method == &block_method) {
        solve->method = &penalty_method;
        return OUTCOME_STALLED;
    }
    if (solve->options->series && solve->method == &ldp_cut_method)
        solve->options->series->ldp_cut_failed = true;
    if (solve->method == &gradient_method)
        solve->most_flops = solve->refused_flops = 0;
    solve->method = &qlppf_method;
    return OUTCOME_STALLED;
}

static bool may_cross_over_early(const Solve *solve) {
    return stalled_within(solve, ROUGHLY_OPTIMAL) && may_solve_by_simplex(solve);
}

/* An optimum is refined too, if it is in doubt or misses the lower aim. */
static bool needs_refining(const Solve *solve) {
    if (!solve->is_tuned || is_stopped(solve) || solve->referee.basis)
        return false;
    if (!is_optimal(solve))
        return stalled_within(solve, NEARLY_OPTIMAL);
    return is_in_doubt(solve) || solve->referee.evidence.score > solve->referee.aim;
}

static bool may_polish(const Solve *solve) {
    return stalled_within(solve, NEARLY_OPTIMAL) && solve->is_auto &&
           solve->method != &gradient_method;
}

static Outcome polish(Solve *solve) {
    return attempt(solve, (Plan){solve->model, &penalty_method, .start_x = solve->referee.best_x,
                                 .start_y = solve->referee.best_y, .is_polishing = true,
                                 .event = "polishing"});
}

static bool left_bounds_out(const Solve *solve) {
    return is_open(solve) && solve->horizon.next > 0;
}

/* Far bounds come back, the nearest first, only if the answer needs them. */
static Outcome widen_horizon(Solve *solve) {
    solve->horizon = (Horizon){solve->horizon.next};
    return OUTCOME_STALLED;
}

/* An answer that only passed a bound that was left out is no sign of one. */
static bool may_have_ray(const Solve *solve) {
    if (left_bounds_out(solve) && solve->referee.is_last_far_out)
        return false;
    return (is_open(solve) || is_in_doubt(solve) || is_barely_feasible(solve)) &&
           solve->method->classes & CLASS(PROBLEM_LP);
}

static Outcome seek_ray(Solve *solve) {
    bool is_near_optimum =
        is_optimal(solve) || (stalled_within(solve, NEARLY_OPTIMAL) && !solve->is_cautious);
    return seek_certificate(solve, !is_near_optimum);
}

static Outcome seek_least_violation(Solve *solve) {
    Model lp;
    Solution least = solution_empty();
    bool done = least_violation_lp(&solve->referee.checker, &lp) || out_of_memory(solve->error);
    Status limit = STATUS_INACCURATE;
    done = done && inner_solve(&lp, solve->budget, NULL, LONG_MAX, &least, &limit, solve->error);
    referee_judge_least_violating(&solve->referee, done ? least.x : NULL);
    solution_free(&least);
    model_free(&lp);
    return done ? OUTCOME_STALLED : OUTCOME_FAILED;
}

static bool may_be_more_cautious(const Solve *solve) {
    return is_open(solve) && solve->is_tuned && solve->method->wants_presolve &&
           !solve->is_cautious;
}

static Outcome turn_cautious(Solve *solve) {
    solve->is_cautious = true;
    solve->horizon = (Horizon){0};
    return OUTCOME_STALLED;
}

static bool has_dependent_row(const Solve *solve) {
    const Referee *referee = &solve->referee;
    return stalled_within(solve, ROUGHLY_OPTIMAL) && solve->is_cautious && !solve->combines_rows &&
           find_dependent_row(solve->model, referee->best_x, referee->best_y) >= 0;
}

static Outcome combine_rows(Solve *solve) {
    solve->combines_rows = true;
    solve->is_cautious = false;
    return OUTCOME_STALLED;
}

/* Simplex steps settle what the search for a certificate has left open. */
static bool feasibility_is_unsettled(const Solve *solve) {
    bool lacks_point = is_open(solve) && !solve->referee.evidence.has_feasible;
    bool was_crossed_over = may_cross_over_early(solve);
    return ((lacks_point && !was_crossed_over) || is_barely_feasible(solve)) &&
           may_solve_by_simplex(solve);
}

static bool lacks_vertex(const Solve *solve) {
    return is_optimal(solve) && solve->wants_vertex && !solve->referee.basis;
}

/* Where no factor fitted, the steps that would only improve the answer may not fit either. */
static bool is_lack_of_memory_excused(const Solve *solve) {
    return solve->method == &gradient_method && isinf(solve->refused_flops) &&
           solve->error->kind == ERROR_MEMORY && isfinite(solve->referee.evidence.score) &&
           !solve->referee.failed;
}

/* The optimum stands whatever becomes of this, short of an error. */
static Outcome end_on_vertex(Solve *solve) {
    Outcome outcome = cross_over(solve);
    const char *cause = "crossover found no vertex that passes the check";
    if (outcome == OUTCOME_STOPPED)
        cause = "crossover was stopped";
    else if (outcome == OUTCOME_FAILED)
        cause = is_lack_of_memory_excused(solve) ? "crossover ran out of memory" : NULL;
    if (cause && !solve->referee.basis)
        warn_at(solve->warnings, NULL, 0,
                "%s, so this optimum has no basis and need not be a vertex", cause);
    return outcome;
}

/* The dense methods end on their active constraints by themselves. */
static bool is_interior_optimum(const Solve *solve) {
    Crossover crossover = solve->options->crossover;
    bool is_wanted = crossover == CROSSOVER_ON || (crossover == CROSSOVER_AUTO && solve->is_auto);
    return is_optimal(solve) && is_wanted && solve->problem != PROBLEM_LP &&
           !solve->method->is_dense && !solve->is_on_active_set;
}

static Outcome end_on_active_set(Solve *solve) {
    Outcome outcome = project_optimum(solve);
    if (outcome != OUTCOME_ACCEPTED)
        warn_at(solve->warnings, NULL, 0,
                "crossover %s, so values that belong on a bound may lie just inside it",
                outcome == OUTCOME_STALLED
                    ? "found no point on the active constraints that passes the check"
                    : "was stopped");
    return outcome;
}

typedef enum {
    REGULAR,
    RECOVERY, /* for a run that ended without a sound verdict, or with too few digits */
    RESTART,  /* a recovery that changes how the method is run, and goes back to that step */
} StepKind;

static const struct {
    const char *name;
    bool (*applies)(const Solve *solve);
    Outcome (*run)(Solve *solve);
    StepKind kind;
} steps[] = {
    {"origin", origin_solves, offer_origin, REGULAR},
    {"warm start", has_simplex_start, resume_simplex, REGULAR},
    {"method", is_open, run_method, REGULAR},
    {"gradient steps", lacks_factor, turn_to_gradient, RESTART},
    {"second method", first_choice_failed, turn_to_second_method, RESTART},
    {"early crossover", may_cross_over_early, cross_over, RECOVERY},
    {"refinement", needs_refining, refine_point, RECOVERY},
    {"polish", may_polish, polish, RECOVERY},
    {"certificate", may_have_ray, seek_ray, RECOVERY},
    {"rounded data", is_barely_infeasible, seek_least_violation, RESTART},
    {"far bounds", left_bounds_out, widen_horizon, RESTART},
    {"caution", may_be_more_cautious, turn_cautious, RESTART},
    {"combined row", has_dependent_row, combine_rows, RESTART},
    {"late crossover", feasibility_is_unsettled, cross_over, RECOVERY},
    {"crossover", lacks_vertex, end_on_vertex, REGULAR},
    {"projection", is_interior_optimum, end_on_active_set, REGULAR},
};

enum { METHOD_STEP = 2 };

const char *dispatch_step_name(int k) {
    return k < COUNT_OF(steps) ? steps[k].name : NULL;
}

static bool run_steps(Solve *solve) {
    assert(steps[METHOD_STEP].run == run_method);
    for (int k = 0; k < COUNT_OF(steps);) {
        if (!steps[k].applies(solve)) {
            k++;
            continue;
        }
        if (steps[k].kind != REGULAR)
            log_note(solve->options, "recovery", "%s", steps[k].name);
        Outcome outcome = steps[k].run(solve);
        /* Work that the team stops fails, but that is a limit and no error. */
        bool is_excused = team_is_halted(&solve->team) || is_lack_of_memory_excused(solve);
        if (solve->referee.failed || (outcome == OUTCOME_FAILED && !is_excused))
            return false;
        k = steps[k].kind == RESTART ? METHOD_STEP : k + 1;
    }
    return true;
}

static bool wants_vertex(const Solve *solve) {
    const SolveOptions *options = solve->options;
    if (solve->problem != PROBLEM_LP || options->crossover == CROSSOVER_OFF)
        return false;
    return options->crossover == CROSSOVER_ON || solve->is_auto || options->sensitivity ||
           options->exact || (options->method && options->method->ends_on_vertex);
}

static const Method *choose_method(const Solve *solve, bool is_definite) {
    const SolveOptions *options = solve->options;
    const Series *series = options->series;
    if (options->method == &penalty_method && solve->is_tuned) {
        if (settings_value(&options->settings, "step", 0) != 0)
            return &gradient_method;
        return is_dense_lcp(solve->model, solve->problem) ? &block_method : &penalty_method;
    }
    if (!solve->is_auto)
        return options->method ? options->method : &qlppf_method;
    if (is_definite && series && !series->ldp_cut_failed &&
        dense_repays_series(solve->model, series->solved))
        return &ldp_cut_method;
    return choose_for_model(solve->model, solve->problem, is_definite);
}

/* An lcp or an ldp is solved in units that change with its data. */
static bool keeps_referee(const Solve *solve) {
    return solve->options->series && !is_nearest_point(solve);
}

static bool appoint_referee(Solve *solve) {
    Referee *referee = &solve->referee;
    Series *series = solve->options->series;
    Tolerance tolerance = solve->options->tolerance;
    if (keeps_referee(solve) && series->referee.model) {
        *referee = series->referee;
        series->referee = (Referee){0};
        referee_renew(referee, solve->model, tolerance, &solve->team, solve->error);
    } else if (!referee_create(referee, solve->model, tolerance, &solve->team, solve->error)) {
        return false;
    }
    return checker_discount_fixed_terms(&referee->checker) || out_of_memory(solve->error);
}

bool dispatch(Problem problem, Budget *budget, Solution *solution, Warnings *warnings,
              Error *error) {
    const SolveOptions *options = budget->options;
    Solve solve = {problem.model,
                   problem.problem,
                   options,
                   budget,
                   .solution = solution,
                   .warnings = warnings,
                   .error = error,
                   .is_tuned = options->variant == VARIANT_TUNED};
    solve.is_auto = solve.is_tuned && !options->method;
    solve.wants_vertex = wants_vertex(&solve);
    solve.method = choose_method(&solve, problem.is_definite);
    solution->method = solve.method->name;
    if (solve.is_auto)
        solve.most_flops = affordable_flops(solve.model);
    else if (solve.method == &gradient_method)
        solve.most_flops = cheap_flops(solve.model);
    if (options->start_basis && !options->start_x && !may_solve_by_simplex(&solve))
        warn_at(warnings, NULL, 0,
                "a basis is a start only for --method simplex, and for an LP on --method auto with "
                "crossover, so --start has no effect");
    team_start(&solve.team, budget_team(budget));
    bool done = appoint_referee(&solve) && run_steps(&solve) &&
                referee_close(&solve.referee, solve.problem, budget->limit, solution, warnings);
    budget_close(budget, solution);
    if (options->series && budget->method_work > 0 && budget->limit == STATUS_INACCURATE)
        options->series->cold_work = budget->method_work;
    team_free(&solve.team);
    if (done && keeps_referee(&solve))
        options->series->referee = solve.referee;
    else
        referee_free(&solve.referee);
    return done;
}

bool inner_solve(const Model *lp, const Budget *outer, const unsigned char *start,
                 long most_iterations, Solution *vertex, Status *limit, Error *error) {
    const SolveOptions *own = outer->options;
    SolveOptions options = solve_defaults();
    options.time_limit = own->time_limit;
    options.iteration_limit = most_iterations;
    options.threads = own->threads;
    options.rivals = own->rivals;
    options.is_interrupted = own->is_interrupted;
    options.interrupter = own->interrupter;
    options.show_progress = own->show_progress;
    options.observer = own->observer;
    options.start_basis = start;
    options.is_inner = true;
    Budget budget = budget_start(&options);
    budget.started = outer->started;
    Warnings unheard = {0};
    bool done = dispatch((Problem){lp, PROBLEM_LP}, &budget, vertex, &unheard, error);
    *limit = budget.limit;
    return done;
}
