#include "solve/crossover.h"

#include "linalg/vector.h"
#include "presolve/trim.h"
#include "solve/timed_simplex.h"
#include "vertex/crash.h"
#include "vertex/vertex.h"

enum { TIGHTENINGS = 2 };

#define TIGHTER 1e-2
/* qlppf does about this much work for each entry of the model, and for each unit of work in the
 * factors of a basis. */
#define COLD_WORK_FOR_ENTRY 1500
#define COLD_WORK_FOR_FACTORS 40

const Method simplex_method = {.name = "simplex"};

static bool offer_vertex(Referee *referee, const Simplex *simplex, unsigned char *basis) {
    vertex_read_basis(simplex, basis);
    for (int is_tidied = 1; is_tidied >= 0; is_tidied--) {
        vertex_read_point(simplex, is_tidied, referee->x, referee->y);
        if (referee_judge_vertex(referee, basis))
            return true;
    }
    return false;
}

static bool offer_ray(Referee *referee, Simplex *simplex, End end) {
    RayKind kind = end == END_INFEASIBLE ? RAY_FARKAS : RAY_DIRECTION;
    double *ray = kind == RAY_FARKAS ? referee->y : referee->x;
    vertex_read_ray(simplex, end, ray);
    if (!referee_judge_ray(referee, kind, ray))
        return false;
    if (kind == RAY_FARKAS)
        return true;
    simplex_compute_values(simplex);
    vertex_read_point(simplex, true, referee->x, referee->y);
    return referee_judge_feasible(referee, referee->x);
}

/* The simplex method's tolerance is in scaled units, so the checker may ask for more. */
static Outcome conclude(Referee *referee, TimedSimplex *timed, End end) {
    Simplex *simplex = &timed->simplex;
    unsigned char *basis = NEW_UNSET(&simplex->pool, unsigned char, simplex->size);
    for (int left = TIGHTENINGS; basis && (end == END_OPTIMAL || end == END_STALLED); left--) {
        if (offer_vertex(referee, simplex, basis)) {
            referee->uniqueness = vertex_uniqueness(simplex);
            return OUTCOME_ACCEPTED;
        }
        if (left == 0 || end == END_STALLED)
            break;
        simplex->tolerance *= TIGHTER;
        end = vertex_optimise(simplex);
    }
    if ((end == END_INFEASIBLE || end == END_UNBOUNDED) && offer_ray(referee, simplex, end))
        return OUTCOME_ACCEPTED;
    return timed_simplex_outcome(timed, basis ? end : END_FAILED, referee->error);
}

typedef End Route(Referee *referee, TimedSimplex *timed);

/* A big M on a fixed column would swamp the rest of its row, and the basis is the same without it.
 */
static Outcome reach_vertex(Referee *referee, Budget *budget, Route *route) {
    TimedSimplex timed = {.budget = budget};
    Model copy;
    bool differs;
    End end = trim_fixed_terms(referee->model, &copy, &differs) &&
                      timed_simplex_create(&timed, differs ? &copy : referee->model, 1, budget,
                                           referee->team)
                  ? route(referee, &timed)
                  : END_FAILED;
    Outcome outcome = conclude(referee, &timed, end);
    budget->pivots += timed.simplex.pivots;
    simplex_free(&timed.simplex);
    model_free(&copy);
    return referee->failed ? OUTCOME_FAILED : outcome;
}

static End from_best_point(Referee *referee, TimedSimplex *timed) {
    return vertex_from_point(&timed->simplex, referee->best_x, referee->best_y);
}

Outcome cross_over(Referee *referee, Budget *budget) {
    budget->phase = "crossover";
    return reach_vertex(referee, budget, from_best_point);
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

static End from_start(Referee *referee, TimedSimplex *timed) {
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
        vertex_read_point(simplex, false, referee->x, referee->y);
        vector_scale(simplex->m, referee->model->sense, referee->y);
        referee_judge_point(referee);
    }
    return end;
}

Outcome resume_simplex(Referee *referee, Budget *budget) {
    budget->phase = simplex_method.name;
    if (team_must_stop(referee->team, 0))
        return OUTCOME_STOPPED;
    return reach_vertex(referee, budget, from_start);
}
