/* All that is ever tried is in the table `steps`, which docs/architecture.md repeats. A named
 * method may be run again in other ways, but only `auto` ever turns to another. */
#include "solve/dispatch.h"

#include "check/remarks.h"
#include "linalg/vector.h"
#include "model/curvature.h"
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

/* No looser tolerance is suggested for a model that is infeasible. */
#define LOOSEST_ADVICE 1e-4

/* Where a solve stands. */

static const Candidate *best_of(const Solve *solve) {
    return referee_best(solve->referee);
}

static bool is_stopped(const Solve *solve) {
    return solve->budget->limit != STATUS_INACCURATE;
}

static bool is_optimal(const Solve *solve) {
    return referee_status(solve->referee) == STATUS_OPTIMAL;
}

/* There is neither a verdict nor a limit. */
static bool is_open(const Solve *solve) {
    return referee_status(solve->referee) == STATUS_INACCURATE && !is_stopped(solve);
}

/* A direction rules an optimum out, and leaves open only whether there is a feasible point. */
static bool seeks_optimum(const Solve *solve) {
    return is_open(solve) && !referee_evidence(solve->referee).has_direction;
}

/* A point that passes only because its terms are huge may be hiding a ray. */
static bool has_suspect_violation(const Solve *solve) {
    return referee_suspects_violation(solve->referee) && !is_stopped(solve);
}

/* So may an optimum that only the rounding of the data holds in place. */
static bool is_fragile(const Solve *solve) {
    return is_optimal(solve) && !is_stopped(solve) &&
           verdict_is_fragile(best_of(solve)->verdict, solve->options->tolerance);
}

/* So may the point from which a direction sets out, if it only just passes. */
static bool is_barely_feasible(const Solve *solve) {
    return referee_status(solve->referee) == STATUS_UNBOUNDED &&
           !referee_is_amply_feasible(solve->referee) && !is_stopped(solve);
}

/* After the cautious run nothing else is left, so then any point will do. */
static bool stalled_within(const Solve *solve, double residual) {
    const Candidate *best = best_of(solve);
    return seeks_optimum(solve) && isfinite(best->score) &&
           (residuals_worst(best->verdict.relative) <= residual || solve->is_cautious);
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
    return referee_judge_origin(solve->referee) ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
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
        solve->aim = LOWER_AIM;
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
    if (!solve->is_tuned || is_stopped(solve) || best_of(solve)->basis)
        return false;
    if (!is_optimal(solve))
        return stalled_within(solve, NEARLY_OPTIMAL);
    return has_suspect_violation(solve) || best_of(solve)->score > solve->aim;
}

/* `auto` has had its own basis or active set to confirm a point. */
static bool needs_confirming(const Solve *solve) {
    return seeks_optimum(solve) && best_of(solve)->is_in_doubt &&
           !(solve->is_auto && solve->wants_finish);
}

/* The method's point stays, since a named method does its own solving. */
static Outcome confirm(Solve *solve) {
    Solution reference = solution_empty();
    Problem problem = {solve->model, solve->problem, solve->is_definite};
    solve_note_step(solve, "confirm");
    bool done =
        reference_solve(problem, solve->budget, best_of(solve)->x, &reference, solve->error);
    if (done && reference.status == STATUS_OPTIMAL)
        referee_confirm(solve->referee, reference.x);
    solution_free(&reference);
    return done ? OUTCOME_STALLED : OUTCOME_FAILED;
}

static bool may_polish(const Solve *solve) {
    return stalled_within(solve, NEARLY_OPTIMAL) && solve->is_auto &&
           solve->method != &gradient_method;
}

static Outcome polish(Solve *solve) {
    return attempt(solve, (Plan){solve->model, &penalty_method, .start_x = best_of(solve)->x,
                                 .start_y = best_of(solve)->y, .is_polishing = true,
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
    if (left_bounds_out(solve) && referee_saw_far_violation(solve->referee))
        return false;
    return (is_open(solve) || has_suspect_violation(solve) || is_fragile(solve) ||
            is_barely_feasible(solve)) &&
           solve->method->classes & CLASS(PROBLEM_LP);
}

static Outcome seek_ray(Solve *solve) {
    bool is_near_optimum =
        is_optimal(solve) || (stalled_within(solve, NEARLY_OPTIMAL) && !solve->is_cautious);
    bool is_far_out = verdict_is_fragile(best_of(solve)->verdict, solve->options->tolerance);
    return seek_certificate(solve, !is_near_optimum || is_far_out);
}

static Outcome seek_least_violation(Solve *solve) {
    Model lp;
    Solution *least = &solve->least;
    bool done = least_violation_lp(solve->model, &lp) || out_of_memory(solve->error);
    Status limit = STATUS_INACCURATE;
    done = done && inner_solve(&lp, solve->budget, NULL, LONG_MAX, least, &limit, solve->error);
    solve->has_sought_least = true;
    if (done && least->x) {
        solve->least_violation = referee_measure(solve->referee, least->x);
        referee_judge_feasible(solve->referee, least->x);
    }
    model_free(&lp);
    return done ? OUTCOME_STALLED : OUTCOME_FAILED;
}

static bool may_widen_rows(const Solve *solve) {
    return is_open(solve) && solve->is_tuned && referee_finds_data_rounded(solve->referee) &&
           !solve->widens_rows && !solve->options->is_inner &&
           (!solve->has_sought_least || solve->least.x);
}

static Outcome widen_rows(Solve *solve) {
    Outcome outcome = solve->has_sought_least ? OUTCOME_STALLED : seek_least_violation(solve);
    solve->widens_rows = solve->least.x != NULL;
    solve->is_cautious = solve->combines_rows = false;
    return outcome;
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
    return stalled_within(solve, ROUGHLY_OPTIMAL) && solve->is_cautious && !solve->widens_rows &&
           !solve->combines_rows &&
           find_dependent_row(solve->model, best_of(solve)->x, best_of(solve)->y) >= 0;
}

static Outcome combine_rows(Solve *solve) {
    solve->combines_rows = true;
    solve->is_cautious = false;
    return OUTCOME_STALLED;
}

/* Simplex steps settle what the search for a certificate has left open. */
static bool feasibility_is_unsettled(const Solve *solve) {
    bool lacks_point = is_open(solve) && !referee_evidence(solve->referee).has_feasible;
    bool was_crossed_over = may_cross_over_early(solve);
    return ((lacks_point && !was_crossed_over) || is_barely_feasible(solve)) &&
           may_solve_by_simplex(solve);
}

static bool lacks_vertex(const Solve *solve) {
    return is_optimal(solve) && solve->wants_vertex && !best_of(solve)->basis;
}

/* Where no factor fitted, the steps that would only improve the answer may not fit either. */
static bool is_lack_of_memory_excused(const Solve *solve) {
    return solve->method == &gradient_method && isinf(solve->refused_flops) &&
           solve->error->kind == ERROR_MEMORY && isfinite(best_of(solve)->score) &&
           !solve_has_failed(solve);
}

/* The optimum stands whatever becomes of this, short of an error. */
static Outcome end_on_vertex(Solve *solve) {
    Outcome outcome = cross_over(solve);
    const char *cause = "crossover found no vertex that passes the check";
    if (outcome == OUTCOME_STOPPED)
        cause = "crossover was stopped";
    else if (outcome == OUTCOME_FAILED)
        cause = is_lack_of_memory_excused(solve) ? "crossover ran out of memory" : NULL;
    if (cause && !best_of(solve)->basis)
        warn_at(solve->warnings, NULL, 0,
                "%s, so this optimum has no basis and need not be a vertex", cause);
    return outcome;
}

static bool is_interior_optimum(const Solve *solve) {
    return is_optimal(solve) && solve->problem != PROBLEM_LP &&
           !verdict_is_on_active_set(best_of(solve)->verdict);
}

static bool lacks_active_set(const Solve *solve) {
    return is_interior_optimum(solve) && solve->wants_finish;
}

/* About how far the optimum of a QP may be from the true one, or NaN if that is not known. A limit
 * does not stop the one factorisation that this takes, since the warning is needed most then. */
static bool find_distance(Solve *solve, double *distance) {
    bool done = !isnan(solve->curvature) || least_curvature(solve->model, solve->most_flops, NULL,
                                                            &solve->curvature, solve->error);
    *distance = fmin(verdict_distance(best_of(solve)->verdict, solve->curvature), solve->moved);
    return done;
}

static bool may_be_far_off(const Solve *solve) {
    return is_interior_optimum(solve) && solve->is_tuned && !is_stopped(solve);
}

/* The optimum stands whatever becomes of this, short of an error. */
static Outcome solve_from_optimum(Solve *solve) {
    double distance = INFINITY;
    if (!solve->wants_finish && !find_distance(solve, &distance))
        return OUTCOME_FAILED;
    if (!(distance > FAR_OFF))
        return OUTCOME_ACCEPTED;
    log_note(solve->options, "recovery", "moved origin");
    Pool pool = {0};
    int n = solve->model->cols;
    double *origin = COPY(&pool, best_of(solve)->x, n);
    double before = best_of(solve)->verdict.complementarity;
    const Method *method =
        solve->is_auto && solve->method->is_dense ? &qlppf_method : solve->method;
    Plan plan = {solve->model, method, .origin = origin,
                 .event = "starting again with the origin at the point"};
    Outcome outcome = origin ? attempt(solve, plan) : outcome_out_of_memory(solve->error);
    if (origin && best_of(solve)->verdict.complementarity < MUCH_NEARER * before) {
        vector_add(n, -1, best_of(solve)->x, origin);
        solve->moved = vector_largest(n, origin);
    }
    pool_free(&pool);
    return outcome != OUTCOME_FAILED && lacks_active_set(solve) ? project_optimum(solve) : outcome;
}

static bool warn_of_interior_optimum(Solve *solve) {
    Verdict verdict = best_of(solve)->verdict;
    double tolerance = solve->options->tolerance.relative, distance;
    if (!is_interior_optimum(solve))
        return true;
    if (!find_distance(solve, &distance))
        return false;
    if (solve->wants_finish && verdict.natural_residual > tolerance)
        warn_at(solve->warnings, NULL, 0,
                "crossover %s, so values that belong on a bound may lie just inside it",
                is_stopped(solve)
                    ? "was stopped"
                    : "found no point on the active constraints that passes the check");
    if (distance > (solve->wants_finish ? SUSPECT * tolerance : FAR_OFF))
        warn_of_distance(distance, solve->warnings);
    return true;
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
    {"confirmation", needs_confirming, confirm, RECOVERY},
    {"polish", may_polish, polish, RECOVERY},
    {"certificate", may_have_ray, seek_ray, RECOVERY},
    {"rounded data", is_barely_infeasible, seek_least_violation, RESTART},
    {"far bounds", left_bounds_out, widen_horizon, RESTART},
    {"caution", may_be_more_cautious, turn_cautious, RESTART},
    {"combined row", has_dependent_row, combine_rows, RESTART},
    {"wider rows", may_widen_rows, widen_rows, RESTART},
    {"late crossover", feasibility_is_unsettled, cross_over, RECOVERY},
    {"crossover", lacks_vertex, end_on_vertex, REGULAR},
    {"projection", lacks_active_set, project_optimum, REGULAR},
    {"moved origin", may_be_far_off, solve_from_optimum, REGULAR},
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
        if (solve_has_failed(solve) || (outcome == OUTCOME_FAILED && !is_excused))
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
    /* A verdict makes a cutoff moot, and so that must not stop a proof. */
    if (budget->limit == STATUS_CUTOFF && solve->solution->status != STATUS_CUTOFF)
        budget->limit = STATUS_INACCURATE;
    if (!solve->solution->basis)
        solve->solution->uniqueness = OPTIMUM_MAYBE_UNIQUE;
    return warn_of_interior_optimum(solve);
}

/* `least` is the verdict on the point of least violation, if that was sought. */
static bool solve_once(Problem problem, Budget *budget, Solution *solution, Verdict *least,
                       Warnings *warnings, Error *error) {
    const SolveOptions *options = budget->options;
    Solve solve = {problem.model,
                   problem.problem,
                   options,
                   budget,
                   problem.is_definite,
                   .moved = NAN,
                   .curvature = NAN,
                   .aim = 1,
                   .solution = solution,
                   .warnings = warnings,
                   .error = error,
                   .is_tuned = options->variant == VARIANT_TUNED};
    solve.is_auto = solve.is_tuned && !options->method;
    solve.wants_vertex = wants_vertex(&solve);
    solve.wants_finish = solve.wants_vertex || options->crossover == CROSSOVER_ON ||
                         (options->crossover == CROSSOVER_AUTO && solve.is_auto);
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
    bool done = appoint_referee(&solve) && run_steps(&solve) && close_solve(&solve);
    *least = solve.least_violation;
    budget_close(budget, solution);
    if (options->series && budget->method_work > 0 && budget->limit == STATUS_INACCURATE)
        options->series->cold_work = budget->method_work;
    solution_free(&solve.least);
    team_free(&solve.team);
    if (done && keeps_referee(&solve))
        options->series->referee = solve.referee;
    else
        referee_free(solve.referee);
    return done;
}

/* A solve that serves another runs on its clock. */
static bool solve_within(Problem problem, const Budget *outer, SolveOptions options,
                         Solution *solution, Status *limit, Error *error) {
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
    bool done = solve_once(problem, &budget, solution, &least, &unheard, error);
    *limit = budget.limit;
    return done;
}

bool inner_solve(const Model *lp, const Budget *outer, const unsigned char *start,
                 long most_iterations, Solution *vertex, Status *limit, Error *error) {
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

/* Names a tolerance only after the model has been solved with it, and with the same options. */
static bool advise_tolerance(Problem problem, const Budget *budget, Verdict least,
                             Warnings *warnings, Error *error) {
    SolveOptions options = *budget->options;
    double needed = larger(least.relative.primal, least.plain_violation / SUSPECT);
    if (!(needed > 0 && needed < LOOSEST_ADVICE) || options.tolerance.absolute > 0)
        return true;
    options.series = NULL;
    options.observe = NULL;
    options.note = NULL;
    options.cutoff = NAN;
    double advice = 0;
    Status limit = budget->limit;
    int digits = (int)ceil(-log10(larger(needed, options.tolerance.relative)) - NOISE * 100) - 1;
    for (; advice == 0 && limit == STATUS_INACCURATE && digits >= -log10(LOOSEST_ADVICE) - 0.5;
         digits--) {
        Solution trial = solution_empty();
        options.tolerance.relative = 1 / pow(10, digits);
        bool done = solve_within(problem, budget, options, &trial, &limit, error);
        if (trial.status == STATUS_OPTIMAL || trial.status == STATUS_UNBOUNDED)
            advice = options.tolerance.relative;
        solution_free(&trial);
        if (!done)
            return false;
    }
    warn_of_least_violation(problem.model, least, advice, warnings);
    return true;
}

bool dispatch(Problem problem, Budget *budget, Solution *solution, Warnings *warnings,
              Error *error) {
    Verdict least;
    return solve_once(problem, budget, solution, &least, warnings, error) &&
           (solution->status != STATUS_INFEASIBLE || budget->options->exact ||
            advise_tolerance(problem, budget, least, warnings, error));
}
