#include "methods/simplex/simplex.h"

#include "linalg/vector.h"

double simplex_objective(const Simplex *simplex) {
    return simplex->model->constant +
           simplex->cost_unit * vector_dot(simplex->n, simplex->cost, simplex->x);
}

Iterate simplex_iterate(const Simplex *simplex, bool is_logged, double point[2]) {
    Iterate iterate = {.gap = NAN, .step = NAN, .parameter = NAN};
    if (!is_logged)
        return iterate;
    iterate.objective = simplex_objective(simplex);
    for (int v = 0; v < simplex->size; v++) {
        iterate.primal = larger(iterate.primal, fabs(simplex_excess(simplex, v)));
        iterate.dual = larger(iterate.dual, simplex_gain(simplex, v));
    }
    for (int j = 0; simplex->n == 2 && j < 2; j++)
        point[j] = simplex->x[j] * simplex->unit[j];
    iterate.x = simplex->n == 2 ? point : NULL;
    return iterate;
}

Outcome simplex_offer(Driver *driver, End end, Run *run) {
    if (end == END_FAILED)
        return run_out_of_memory(run);
    if (end == END_INFEASIBLE && run->offer_farkas(run, driver_read_ray(driver, end)))
        return OUTCOME_ACCEPTED;
    const double *direction = end == END_UNBOUNDED ? driver_read_ray(driver, end) : NULL;
    driver_read_point(driver);
    if (direction && run->offer_direction(run, driver->x, direction))
        return OUTCOME_ACCEPTED;
    return finish_with(run, driver->x, driver->y,
                       end == END_STOPPED ? OUTCOME_STOPPED : OUTCOME_STALLED);
}

static bool report_step(const Simplex *simplex, void *owner) {
    Run *run = owner;
    double point[2];
    Iterate iterate = simplex_iterate(simplex, run->is_logged, point);
    return run->report(run, &iterate);
}

Outcome simplex_method_solve(const Model *model, Run *run) {
    Driver driver;
    bool is_ready = driver_create(&driver, model, 1, run->team);
    driver_watch(&driver, report_step, run);
    Outcome outcome =
        simplex_offer(&driver, is_ready ? vertex_from_nothing(&driver.simplex) : END_FAILED, run);
    driver_free(&driver);
    return outcome;
}
