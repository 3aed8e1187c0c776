#include "solve/crossover.h"

#include "base/machine.h"
#include "simplex/accurate.h"
#include "simplex/correction.h"
#include "simplex/spread.h"
#include "solve/rounded_data.h"
#include "solve/series.h"

enum { MAX_CORRECTIONS = 8 };

static bool offer_vertex(Solve *solve, Driver *driver, bool is_accurate) {
    const Simplex *simplex = &driver->simplex;
    vertex_read_basis(simplex, driver->basis);
    for (int is_tidied = 1; is_tidied >= 0; is_tidied--) {
        vertex_read_point(simplex, is_tidied, driver->x, driver->y);
        if (referee_judge_vertex(solve->referee, driver->x, driver->y, driver->basis, is_accurate))
            return true;
    }
    return false;
}

static bool offer_simplex_ray(Solve *solve, Driver *driver, End end) {
    Simplex *simplex = &driver->simplex;
    const double *ray = driver_read_ray(driver, end);
    if (end == END_INFEASIBLE)
        return offer_ray(&solve->rays, RAY_FARKAS, ray);
    if (!offer_ray(&solve->rays, RAY_DIRECTION, ray))
        return false;
    simplex_compute_values(simplex);
    vertex_read_point(simplex, true, driver->x, driver->y);
    return referee_judge_feasible(solve->referee, driver->x);
}

/* For a final basis whose vertex the referee refused. If the vertex was only in doubt, offering it
 * as accurate confirms it. If the data are rounded, a basis puts the whole violation on one row,
 * and spreading it over several may pass. */
static bool offer_last_vertex(Solve *solve, Driver *driver, bool is_accurate) {
    Simplex *simplex = &driver->simplex;
    simplex_compute_values(simplex);
    simplex_compute_duals(simplex);
    return (is_accurate && offer_vertex(solve, driver, true)) ||
           (spread_violations(simplex) && offer_vertex(solve, driver, is_accurate));
}

static void note_uniqueness(Solution *solution, Simplex *simplex, SlightFault fault) {
    solution->uniqueness = fault == FAULT_NONE ? vertex_uniqueness(simplex) : OPTIMUM_MAYBE_UNIQUE;
    solution->dual_uniqueness =
        fault == FAULT_NONE ? vertex_dual_uniqueness(simplex) : OPTIMUM_MAYBE_UNIQUE;
}

/* The simplex tolerance is in scaled units, where an infeasibility that matters may be tiny. So
 * this corrects every one that is more than noise, and offers each vertex on the way. The referee
 * judges a violation that no step removes. Returns END_OPTIMAL for any verdict, a ray included. */
static End conclude(Solve *solve, Driver *driver, End end) {
    Simplex *simplex = &driver->simplex;
    Referee *referee = solve->referee;
    const Candidate *best = referee_best(referee);
    Magnification magnification = {0};
    bool excuses_values = referee_finds_data_rounded(referee);
    long repairs = simplex->repairs;
    for (int round = 0; end != END_STOPPED && end != END_FAILED; round++) {
        if (end == END_INFEASIBLE || end == END_UNBOUNDED) {
            if (offer_simplex_ray(solve, driver, end) &&
                (end == END_INFEASIBLE || referee_is_amply_feasible(referee)))
                return END_OPTIMAL;
            excuses_values |= end == END_INFEASIBLE;
            simplex_compute_values(simplex);
            simplex_compute_duals(simplex);
        }
        bool is_accepted = offer_vertex(solve, driver, false);
        SlightFault fault = vertex_find_slight_fault(simplex, excuses_values);
        /* If a correction led to a singular basis, the faults are below what the LU can resolve. */
        bool is_past_precision = best->basis && simplex->repairs > repairs;
        bool is_last = fault == FAULT_NONE || round == MAX_CORRECTIONS || is_past_precision;
        if (is_last && !is_accepted)
            is_accepted = offer_last_vertex(solve, driver, fault == FAULT_NONE);
        if (is_accepted)
            note_uniqueness(solve->solution, simplex, fault);
        if (simplex->pool.failed)
            return END_FAILED;
        if (is_last)
            return best->basis ? END_OPTIMAL : END_STALLED;
        end = vertex_mend_slight_fault(simplex, &magnification);
    }
    return end;
}

static Outcome follow_route(Solve *solve, Driver *driver, Route *route, bool is_ready,
                            bool *is_whole) {
    driver->simplex.is_rounded = referee_finds_data_rounded(solve->referee);
    End end = conclude(solve, driver, is_ready ? route(solve, driver) : END_FAILED);
    solve->budget->pivots += driver->simplex.pivots;
    log_note(solve->options, solve->budget->phase, "%ld pivots, %s, at %.4f s",
             driver->simplex.pivots,
             referee_best(solve->referee)->basis ? "an optimal vertex" : "no vertex",
             machine_seconds() - solve->budget->started);
    *is_whole = end != END_FAILED && end != END_STALLED;
    return budget_outcome(solve->budget, end, solve->error);
}

/* A fixed column with a big M would swamp the rest of its row, and moving the term to the sides
 * does not change the basis. A residue is dropped, since it could be chosen as a pivot. */
static bool clean_model(const Solve *solve, Chain *chain) {
    return (!widens_rows(solve) || admit_rounded_data(solve, chain)) &&
           (isinf(solve->strategy.horizon) || transform_residues(chain)) &&
           transform_fixed_terms(chain);
}

/* `goes_on` says that the driver still holds the simplex of the series' last solve. */
static bool prepare_simplex(Solve *solve, Driver *driver, Chain *chain, bool goes_on) {
    const Model *model = solve->model;
    if (goes_on && driver->simplex.size == model->cols + model->rows) {
        driver_renew(driver, model, &solve->team);
        return true;
    }
    if (!goes_on)
        *driver = (Driver){0};
    if (!clean_model(solve, chain))
        return false;
    return goes_on ? driver_grow(driver, &chain->model, &solve->team)
                   : driver_create(driver, &chain->model, 1, &solve->team);
}

Outcome reach_vertex(Solve *solve, Route *route, bool goes_on_from_last) {
    Series *series = solve->options->series;
    Driver own, *driver = series ? &series->driver : &own;
    /* Large fixed terms are moved to the sides, so that simplex would hold only for these
     * bounds. */
    bool can_be_kept = series && !has_large_fixed_terms(solve->model) && !widens_rows(solve);
    bool goes_on = can_be_kept && goes_on_from_last && series->has_simplex, is_whole;
    Chain chain;
    chain_start(&chain, solve->model);
    if (series && !goes_on)
        series_drop_simplex(series);
    bool is_ready = prepare_simplex(solve, driver, &chain, goes_on);
    Outcome outcome = follow_route(solve, driver, route, is_ready, &is_whole);
    if (series && is_whole)
        series_keep_simplex(series);
    if (series && !(is_whole && can_be_kept))
        series_drop_simplex(series);
    if (!series)
        driver_free(&own);
    chain_free(&chain);
    return outcome;
}

static End from_best_point(Solve *solve, Driver *driver) {
    const Referee *referee = solve->referee;
    const Candidate *best = referee_best(referee);
    Evidence evidence = referee_evidence(referee);
    if (evidence.has_direction && evidence.has_feasible)
        return vertex_within_cap(&driver->simplex, referee_feasible_point(referee), NULL,
                                 solve->crossover_cap);
    return vertex_within_cap(&driver->simplex, best->x, best->y, solve->crossover_cap);
}

Outcome cross_over(Solve *solve) {
    solve_note_step(solve, "crossover");
    return reach_vertex(solve, from_best_point, false);
}

Outcome cross_over_within(Solve *solve, CrossoverCap cap) {
    solve->crossover_cap = cap;
    Outcome outcome = cross_over(solve);
    solve->crossover_cap = (CrossoverCap){0};
    return outcome;
}
