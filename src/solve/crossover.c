#include "solve/crossover.h"

#include "base/machine.h"
#include "solve/rounded_data.h"
#include "solve/series.h"
#include "vertex/accurate.h"
#include "vertex/correction.h"
#include "vertex/spread.h"
#include "vertex/vertex.h"

enum { MAX_CORRECTIONS = 8 };

static bool offer_vertex(Solve *solve, TimedSimplex *timed, bool is_accurate) {
    const Simplex *simplex = &timed->simplex;
    vertex_read_basis(simplex, timed->basis);
    for (int is_tidied = 1; is_tidied >= 0; is_tidied--) {
        vertex_read_point(simplex, is_tidied, timed->x, timed->y);
        if (referee_judge_vertex(solve->referee, timed->x, timed->y, timed->basis, is_accurate))
            return true;
    }
    return false;
}

static bool offer_simplex_ray(Solve *solve, TimedSimplex *timed, End end) {
    Simplex *simplex = &timed->simplex;
    vertex_read_ray(simplex, end, end == END_INFEASIBLE ? timed->y : timed->x);
    if (end == END_INFEASIBLE)
        return offer_ray(&solve->rays, RAY_FARKAS, timed->y);
    if (!offer_ray(&solve->rays, RAY_DIRECTION, timed->x))
        return false;
    simplex_compute_values(simplex);
    vertex_read_point(simplex, true, timed->x, timed->y);
    return referee_judge_feasible(solve->referee, timed->x);
}

/* For a basis that no step will improve, and whose vertex was refused. It may have been only in
 * doubt. Or the model's data are rounded, and their conflict falls on a single row. */
static bool offer_last_vertex(Solve *solve, TimedSimplex *timed, bool is_accurate) {
    Simplex *simplex = &timed->simplex;
    simplex_compute_values(simplex);
    simplex_compute_duals(simplex);
    return (is_accurate && offer_vertex(solve, timed, true)) ||
           (spread_violations(simplex) && offer_vertex(solve, timed, is_accurate));
}

/* The simplex method's tolerance is in scaled units, in which a fault that matters may be tiny. So
 * each that is more than noise is mended too, and the referee sees the vertices on the way. A
 * violation that no step mends is left to its judgement. The end is END_OPTIMAL if it has a
 * verdict.
 */
static End conclude(Solve *solve, TimedSimplex *timed, End end) {
    Simplex *simplex = &timed->simplex;
    Referee *referee = solve->referee;
    const Candidate *best = referee_best(referee);
    Magnification magnification = {0};
    bool excuses_values = referee_finds_data_rounded(referee);
    long repairs = simplex->repairs;
    for (int round = 0; end != END_STOPPED && end != END_FAILED; round++) {
        if (end == END_INFEASIBLE || end == END_UNBOUNDED) {
            if (offer_simplex_ray(solve, timed, end) &&
                (end == END_INFEASIBLE || referee_is_amply_feasible(referee)))
                return END_OPTIMAL;
            excuses_values |= end == END_INFEASIBLE;
            simplex_compute_values(simplex);
            simplex_compute_duals(simplex);
        }
        bool is_accepted = offer_vertex(solve, timed, false);
        SlightFault fault = vertex_find_slight_fault(simplex, excuses_values);
        /* Faults that lead to a singular basis are below what the factors can resolve. */
        bool is_past_precision = best->basis && simplex->repairs > repairs;
        bool is_last = fault == FAULT_NONE || round == MAX_CORRECTIONS || is_past_precision;
        if (is_last && !is_accepted)
            is_accepted = offer_last_vertex(solve, timed, fault == FAULT_NONE);
        if (is_accepted)
            solve->solution->uniqueness =
                fault == FAULT_NONE ? vertex_uniqueness(simplex) : OPTIMUM_MAYBE_UNIQUE;
        if (simplex->pool.failed)
            return END_FAILED;
        if (is_last)
            return best->basis ? END_OPTIMAL : END_STALLED;
        end = vertex_mend_slight_fault(simplex, &magnification);
    }
    return end;
}

static Outcome follow_route(Solve *solve, TimedSimplex *timed, Route *route, bool is_ready,
                            bool *is_whole) {
    timed->simplex.is_rounded = referee_finds_data_rounded(solve->referee);
    End end = conclude(solve, timed, is_ready ? route(solve, timed) : END_FAILED);
    solve->budget->pivots += timed->simplex.pivots;
    log_note(solve->options, solve->budget->phase, "%ld pivots, %s, at %.4f s",
             timed->simplex.pivots,
             referee_best(solve->referee)->basis ? "an optimal vertex" : "no vertex",
             machine_seconds() - solve->budget->started);
    *is_whole = end != END_FAILED && end != END_STALLED;
    return timed_simplex_outcome(timed, end, solve->error);
}

/* A big M on a fixed column would swamp the rest of its row, and the basis is the same without it.
 * A residue would be taken for a pivot. */
static bool clean_model(const Solve *solve, Chain *chain) {
    return (!solve->widens_rows || admit_rounded_data(solve, chain)) &&
           (isinf(solve->horizon.now) || transform_residues(chain)) && transform_fixed_terms(chain);
}

/* `goes_on` says that the simplex is that of the last solve. */
static bool prepare_simplex(Solve *solve, TimedSimplex *timed, Chain *chain, bool goes_on) {
    const Model *model = solve->model;
    if (goes_on && timed->simplex.size == model->cols + model->rows) {
        timed_simplex_renew(timed, model, solve->budget);
        return true;
    }
    if (!goes_on)
        *timed = (TimedSimplex){0};
    timed->budget = solve->budget;
    if (!clean_model(solve, chain))
        return false;
    return goes_on ? timed_simplex_grow(timed, &chain->model, solve->budget)
                   : timed_simplex_create(timed, &chain->model, 1, solve->budget);
}

Outcome reach_vertex(Solve *solve, Route *route, bool goes_on_from_last) {
    Series *series = solve->options->series;
    TimedSimplex own, *timed = series ? &series->simplex : &own;
    /* Such terms are moved to the sides, so a simplex with them holds only for these bounds. */
    bool can_be_kept = series && !has_large_fixed_terms(solve->model) && !solve->widens_rows;
    bool goes_on = can_be_kept && goes_on_from_last && series->has_simplex, is_whole;
    Chain chain;
    chain_start(&chain, solve->model);
    if (series && !goes_on)
        series_drop_simplex(series);
    bool is_ready = prepare_simplex(solve, timed, &chain, goes_on);
    Outcome outcome = follow_route(solve, timed, route, is_ready, &is_whole);
    if (series && is_whole)
        series_keep_simplex(series);
    if (series && !(is_whole && can_be_kept))
        series_drop_simplex(series);
    if (!series)
        simplex_free(&own.simplex);
    chain_free(&chain);
    return outcome;
}

static End from_best_point(Solve *solve, TimedSimplex *timed) {
    const Referee *referee = solve->referee;
    const Candidate *best = referee_best(referee);
    Evidence evidence = referee_evidence(referee);
    timed->most_work = solve->crossover_work;
    if (evidence.has_direction && evidence.has_feasible)
        return vertex_from_point(&timed->simplex, referee_feasible_point(referee), NULL);
    return vertex_from_point(&timed->simplex, best->x, best->y);
}

Outcome cross_over(Solve *solve) {
    solve_note_step(solve, "crossover");
    return reach_vertex(solve, from_best_point, false);
}

Outcome cross_over_within(Solve *solve, double work) {
    solve->crossover_work = work;
    Outcome outcome = cross_over(solve);
    solve->crossover_work = 0;
    return outcome;
}
