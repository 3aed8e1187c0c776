#include "solve/simplex_method.h"

#include "linalg/vector.h"
#include "presolve/scaling.h"
#include "vertex/accurate.h"
#include "vertex/vertex.h"

double simplex_objective(const Simplex *simplex) {
    return simplex->model->constant +
           simplex->cost_unit * vector_dot(simplex->n, simplex->cost, simplex->x);
}

Iterate simplex_iterate(const Simplex *simplex, double point[2]) {
    Iterate iterate = {simplex_objective(simplex), .gap = NAN, .step = NAN, .parameter = NAN};
    for (int v = 0; v < simplex->size; v++) {
        iterate.primal = larger(iterate.primal, fabs(simplex_excess(simplex, v)));
        iterate.dual = larger(iterate.dual, simplex_gain(simplex, v));
    }
    for (int j = 0; simplex->n == 2 && j < 2; j++)
        point[j] = simplex->x[j] * simplex->unit[j];
    iterate.x = simplex->n == 2 ? point : NULL;
    return iterate;
}

bool cold_simplex_create(Simplex *simplex, const Model *model, Team *team) {
    Pool pool = {0};
    Scaling scaling;
    *simplex = (Simplex){0};
    bool done = scaling_for_simplex(model, &scaling, &pool) &&
                simplex_create(simplex, model, &scaling, team);
    pool_free(&pool);
    return done;
}

static bool offer(Simplex *simplex, End end, Run *run, double *x, double *y, double *direction) {
    if (end == END_INFEASIBLE) {
        vertex_read_ray(simplex, end, y);
        if (run->offer_farkas(run, y))
            return true;
    }
    if (end == END_UNBOUNDED)
        vertex_read_ray(simplex, end, direction);
    simplex_compute_values(simplex);
    simplex_compute_duals(simplex);
    vertex_read_point(simplex, false, x, y);
    return (end == END_UNBOUNDED && run->offer_direction(run, x, direction)) ||
           run->offer(run, x, y);
}

Outcome cold_simplex_offer(Simplex *simplex, End end, Run *run) {
    Pool *pool = &simplex->pool;
    double *x = NEW_UNSET(pool, double, simplex->n), *y = NEW_UNSET(pool, double, simplex->m),
           *direction = NEW_UNSET(pool, double, simplex->n);
    if (pool->failed || end == END_FAILED)
        return run_out_of_memory(run);
    if (offer(simplex, end, run, x, y, direction))
        return OUTCOME_ACCEPTED;
    return end == END_STOPPED ? OUTCOME_STOPPED : OUTCOME_STALLED;
}

static bool report_step(const Simplex *simplex, void *owner) {
    Run *run = owner;
    double point[2];
    Iterate iterate = {.gap = NAN, .step = NAN, .parameter = NAN};
    if (run->is_logged)
        iterate = simplex_iterate(simplex, point);
    return run->report(run, &iterate);
}

static Outcome solve(const Model *model, Run *run) {
    Simplex simplex;
    bool is_ready = cold_simplex_create(&simplex, model, run->team);
    simplex.go_on = report_step;
    simplex.owner = run;
    Outcome outcome = is_ready ? cold_simplex_offer(&simplex, vertex_from_nothing(&simplex), run)
                               : run_out_of_memory(run);
    simplex_free(&simplex);
    return outcome;
}

static const Parameter no_parameters[] = {{NULL}};

const Method simplex_method = {
    .name = "simplex",
    .summary = "the dual and primal simplex methods, from nothing or from a start",
    .classes = CLASS(PROBLEM_LP),
    .parameters = no_parameters,
    .wants_presolve = true,
    .takes_start = true,
    .ends_on_vertex = true,
    .solve = solve,
};
