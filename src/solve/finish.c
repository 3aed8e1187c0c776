#include "solve/finish.h"

#include "check/remarks.h"
#include "linalg/vector.h"
#include "model/curvature.h"
#include "solve/crossover.h"
#include "solve/method_step.h"
#include "solve/polish.h"

bool lacks_vertex(const Solve *solve) {
    return solve_is_optimal(solve) && solve->wants_vertex && !solve_best(solve)->basis;
}

Outcome end_on_vertex(Solve *solve) {
    Outcome outcome = cross_over(solve);
    const char *cause = "crossover found no vertex that passes the check";
    if (outcome == OUTCOME_STOPPED)
        cause = "crossover was stopped";
    else if (outcome == OUTCOME_FAILED)
        cause = solve_excuses_error(solve) ? "crossover ran out of memory" : NULL;
    if (cause && !solve_best(solve)->basis)
        warn_at(solve->warnings, NULL, 0,
                "%s, so this optimum has no basis and need not be a vertex", cause);
    return outcome;
}

/* Estimates the distance from the best point to the true optimum; NaN if unknown. The one
 * factorisation that this takes ignores limits, since a stopped solve needs the warning most. */
static bool find_distance(Solve *solve, double *distance) {
    bool done =
        !isnan(solve->curvature) || least_curvature(solve->model, solve->strategy.most_flops, NULL,
                                                    &solve->curvature, solve->error);
    *distance = verdict_distance(solve_best(solve)->verdict, solve->curvature);
    /* A second solve may have missed the flattest directions just as the first did, so how far it
     * moved x is used only where the curvature gives no bound. */
    if (isnan(*distance))
        *distance = solve->moved;
    return done;
}

static Outcome polish_if_wanted(Solve *solve) {
    return solve->wants_finish && solve_has_interior_optimum(solve) ? polish_optimum(solve)
                                                                    : OUTCOME_ACCEPTED;
}

static Outcome solve_from_optimum(Solve *solve) {
    double distance = INFINITY;
    if (!solve->wants_finish && !find_distance(solve, &distance))
        return OUTCOME_FAILED;
    if (!(distance > FAR_OFF))
        return OUTCOME_ACCEPTED;
    log_note(solve->options, "recovery", "moved origin");
    Pool pool = {0};
    int n = solve->model->cols;
    double *origin = COPY(&pool, solve_best(solve)->x, n);
    double before = solve_best(solve)->verdict.complementarity;
    const Method *method = solve->strategy.method;
    while (solve->is_auto && method->is_dense)
        method = method->fallback;
    Outcome outcome = origin ? run_method_from_origin(solve, method, origin)
                             : outcome_out_of_memory(solve->error);
    if (origin && solve_best(solve)->verdict.complementarity < MUCH_NEARER * before) {
        vector_add(n, -1, solve_best(solve)->x, origin);
        solve->moved = vector_largest(n, origin);
    }
    pool_free(&pool);
    return outcome == OUTCOME_FAILED ? outcome : polish_if_wanted(solve);
}

bool warn_of_interior_optimum(Solve *solve) {
    Verdict verdict = solve_best(solve)->verdict;
    double tolerance = solve->options->tolerance.relative, distance;
    if (!solve_has_interior_optimum(solve))
        return true;
    if (!find_distance(solve, &distance))
        return false;
    if (solve->wants_finish && verdict.natural_residual > tolerance)
        warn_at(solve->warnings, NULL, 0,
                "crossover %s, so values that belong on a bound may lie just inside it",
                solve_is_stopped(solve)
                    ? "was stopped"
                    : "found no point on the active constraints that passes the check");
    if (distance > (solve->wants_finish ? SUSPECT * tolerance : FAR_OFF))
        warn_of_distance(distance, solve->warnings);
    return true;
}

Outcome end_on_active_set(Solve *solve) {
    Outcome outcome = polish_if_wanted(solve);
    if (solve_goes_on(solve, outcome) && solve_has_interior_optimum(solve) && solve->is_tuned &&
        !solve_is_stopped(solve))
        outcome = solve_from_optimum(solve);
    return outcome;
}

/* The paper variants take the same steps at any tolerance, so a looser one meets the same point. */
bool warn_of_papers_floor(Solve *solve) {
    enum { FEWEST_DIGITS = 3 };
    const Candidate *best = solve_best(solve);
    Tolerance tolerance = solve->options->tolerance;
    if (solve->is_tuned || !solve_is_open(solve) || !isfinite(best->score))
        return true;
    for (int digits = (int)floor(-log10(tolerance.relative)); digits >= FEWEST_DIGITS; digits--) {
        tolerance.relative = 1 / pow(10, digits);
        Referee *referee = referee_create(solve->model, tolerance);
        bool passes = referee && referee_judge_point(referee, best->x, best->y),
             has_failed = !referee || referee_has_failed(referee);
        referee_free(referee);
        if (has_failed)
            return out_of_memory(solve->error);
        if (passes) {
            warn_at(solve->warnings, NULL, 0,
                    "as published, the method gets no further than this point, which meets --tol "
                    "1e-%d",
                    digits);
            break;
        }
    }
    return true;
}
