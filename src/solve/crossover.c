#include "solve/crossover.h"

#include "base/machine.h"
#include "linalg/vector.h"
#include "solve/timed_simplex.h"
#include "vertex/accurate.h"
#include "vertex/correction.h"
#include "vertex/crash.h"
#include "vertex/spread.h"
#include "vertex/vertex.h"

enum { MAX_CORRECTIONS = 8 };

/* qlppf does about this much work for each entry of the model, and for each unit of work in the
 * factors of a basis. */
#define COLD_WORK_FOR_ENTRY 1500
#define COLD_WORK_FOR_FACTORS 40

/* What `method` and `steps` call a solve that starts from a basis. */
static const Method simplex_method = {.name = "simplex"};

/* A simplex, and room for what is read off it. */
typedef struct {
    Solve *solve;
    TimedSimplex timed;
    double *x, *y;
    unsigned char *basis;
} VertexSearch;

static bool offer_vertex(VertexSearch *self) {
    const Simplex *simplex = &self->timed.simplex;
    vertex_read_basis(simplex, self->basis);
    for (int is_tidied = 1; is_tidied >= 0; is_tidied--) {
        vertex_read_point(simplex, is_tidied, self->x, self->y);
        if (referee_judge_vertex(&self->solve->referee, self->x, self->y, self->basis))
            return true;
    }
    return false;
}

static bool offer_ray(VertexSearch *self, End end) {
    Referee *referee = &self->solve->referee;
    Simplex *simplex = &self->timed.simplex;
    vertex_read_ray(simplex, end, end == END_INFEASIBLE ? self->y : self->x);
    if (end == END_INFEASIBLE)
        return referee_judge_ray(referee, RAY_FARKAS, self->y);
    if (!referee_judge_ray(referee, RAY_DIRECTION, self->x))
        return false;
    simplex_compute_values(simplex);
    vertex_read_point(simplex, true, self->x, self->y);
    return referee_judge_feasible(referee, self->x);
}

static bool offer_with_violations_spread(VertexSearch *self) {
    Simplex *simplex = &self->timed.simplex;
    return spread_violations(simplex) && offer_vertex(self);
}

/* The simplex method's tolerance is in scaled units, in which a fault that matters may be tiny. So
 * each that is more than noise is mended too, and the referee sees the vertices on the way. A
 * violation that no step mends is left to its judgement. The end is END_OPTIMAL if it has a
 * verdict.
 */
static End conclude(VertexSearch *self, End end) {
    Simplex *simplex = &self->timed.simplex;
    Referee *referee = &self->solve->referee;
    Magnification magnification = {0};
    bool excuses_values = referee->is_rounded;
    for (int round = 0; end != END_STOPPED && end != END_FAILED; round++) {
        if (end == END_INFEASIBLE || end == END_UNBOUNDED) {
            if (offer_ray(self, end) &&
                (end == END_INFEASIBLE || referee_is_amply_feasible(referee)))
                return END_OPTIMAL;
            excuses_values |= end == END_INFEASIBLE;
            simplex_compute_values(simplex);
            simplex_compute_duals(simplex);
        }
        bool is_accepted = offer_vertex(self);
        SlightFault fault = vertex_find_slight_fault(simplex, excuses_values);
        bool is_last = fault == FAULT_NONE || round == MAX_CORRECTIONS;
        if (is_last && !is_accepted)
            is_accepted = offer_with_violations_spread(self);
        if (is_accepted)
            referee->uniqueness =
                fault == FAULT_NONE ? vertex_uniqueness(simplex) : OPTIMUM_MAYBE_UNIQUE;
        if (simplex->pool.failed)
            return END_FAILED;
        if (is_last)
            return referee->basis ? END_OPTIMAL : END_STALLED;
        end = vertex_mend_slight_fault(simplex, &magnification);
    }
    return end;
}

/* A big M on a fixed column would swamp the rest of its row, and the basis is the same without it.
 * A residue would be taken for a pivot. */
static Outcome reach_vertex(Solve *solve, End (*route)(VertexSearch *self)) {
    const Model *model = solve->model;
    Chain chain;
    chain_start(&chain, model);
    VertexSearch self = {solve,
                         {.budget = solve->budget},
                         NEW_UNSET(&chain.pool, double, model->cols),
                         NEW_UNSET(&chain.pool, double, model->rows),
                         NEW_UNSET(&chain.pool, unsigned char, model->cols + model->rows)};
    bool is_ready = !chain.pool.failed &&
                    (isinf(solve->horizon.now) || transform_residues(&chain)) &&
                    transform_fixed_terms(&chain) &&
                    timed_simplex_create(&self.timed, &chain.model, 1, solve->budget);
    self.timed.simplex.is_rounded = solve->referee.is_rounded;
    End end = conclude(&self, is_ready ? route(&self) : END_FAILED);
    solve->budget->pivots += self.timed.simplex.pivots;
    log_note(solve->options, solve->budget->phase, "%ld pivots, %s, at %.4f s",
             self.timed.simplex.pivots, solve->referee.basis ? "an optimal vertex" : "no vertex",
             machine_seconds() - solve->budget->started);
    Outcome outcome = timed_simplex_end(&self.timed, end, solve->error);
    chain_free(&chain);
    return outcome;
}

static End from_best_point(VertexSearch *self) {
    const Referee *referee = &self->solve->referee;
    if (referee->evidence.has_direction && referee->evidence.has_feasible)
        return vertex_from_point(&self->timed.simplex, referee->feasible, NULL);
    return vertex_from_point(&self->timed.simplex, referee->best_x, referee->best_y);
}

Outcome cross_over(Solve *solve) {
    solve_note_step(solve, "crossover");
    return reach_vertex(solve, from_best_point);
}

/* It costs a pass over the variables, so it is only for a log. */
static void describe(const Simplex *simplex, Iterate *iterate, double point[2]) {
    iterate->objective = simplex->model->constant +
                         simplex->cost_unit * vector_dot(simplex->n, simplex->cost, simplex->x);
    for (int v = 0; v < simplex->size; v++) {
        iterate->primal = larger(iterate->primal, fabs(simplex_excess(simplex, v)));
        iterate->dual = larger(iterate->dual, simplex_gain(simplex, v));
    }
    for (int j = 0; simplex->n == 2 && j < 2; j++)
        point[j] = simplex->x[j] * simplex->unit[j];
    iterate->x = simplex->n == 2 ? point : NULL;
}

static bool spend_iteration(const Simplex *simplex, void *owner) {
    const TimedSimplex *timed = owner;
    Iterate iterate = {.gap = NAN, .step = NAN, .parameter = NAN};
    double point[2];
    if (timed->budget->options->observe)
        describe(simplex, &iterate, point);
    return budget_spend(timed->budget, &simplex_method, &iterate) &&
           simplex_work(simplex) <= timed->most_work;
}

static End from_start(VertexSearch *self) {
    TimedSimplex *timed = &self->timed;
    const SolveOptions *options = timed->budget->options;
    Simplex *simplex = &timed->simplex;
    if (!(options->start_basis ? crash_from_basis(simplex, options->start_basis)
                               : crash_from_point(simplex, options->start_x, options->start_y)))
        return END_FAILED;
    timed->most_work = COLD_WORK_FOR_FACTORS * simplex->lu.factor_work +
                       COLD_WORK_FOR_ENTRY * (double)sparse_count(&simplex->columns);
    simplex->go_on = spend_iteration;
    End end = vertex_optimise(simplex);
    if (end == END_STOPPED && timed->budget->limit != STATUS_INACCURATE) {
        vertex_read_point(simplex, false, self->x, self->y);
        referee_judge_point(&self->solve->referee, self->x, self->y);
    }
    return end;
}

Outcome resume_simplex(Solve *solve) {
    solve_note_step(solve, simplex_method.name);
    solve->solution->method = simplex_method.name;
    Outcome outcome =
        team_must_stop(&solve->team, 0) ? OUTCOME_STOPPED : reach_vertex(solve, from_start);
    solve->solution->iterations = solve->budget->iterations;
    return outcome;
}
