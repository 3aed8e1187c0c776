#include "methods/simplex/simplex.h"

#include "linalg/vector.h"

double simplex_objective(const Simplex *simplex) {
    return simplex->model->constant +
           simplex->cost_unit * vector_dot(simplex->n, simplex->cost, simplex->x);
}

/* Measuring a step takes a pass over all the variables, and showing it a few microseconds, where
 * the step itself may touch only a few entries. So after the first steps, one is measured only when
 * the work since the last is about ten times that of measuring and showing it. */
enum { FIRST_STEPS_MEASURED = 100, WORK_A_VARIABLE = 30, WORK_A_LINE = 50000 };

Iterate simplex_iterate(const Simplex *simplex, SimplexLog *log) {
    Iterate iterate = {NAN, NAN, NAN, NAN, NAN, NAN, .is_unmeasured = true};
    if (!log->is_wanted ||
        (simplex->steps > FIRST_STEPS_MEASURED && simplex_work(simplex) < log->next_work))
        return iterate;
    log->next_work = simplex_work(simplex) + WORK_A_VARIABLE * (double)simplex->size + WORK_A_LINE;
    iterate.is_unmeasured = false;
    iterate.primal = iterate.dual = 0;
    iterate.objective = simplex_objective(simplex);
    for (int v = 0; v < simplex->size; v++) {
        iterate.primal = larger(iterate.primal, fabs(simplex_excess(simplex, v)));
        iterate.dual = larger(iterate.dual, simplex_gain(simplex, v));
    }
    for (int j = 0; simplex->n == 2 && j < 2; j++)
        log->point[j] = simplex->x[j] * simplex->unit[j];
    iterate.x = simplex->n == 2 ? log->point : NULL;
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

typedef struct {
    Run *run;
    SimplexLog log;
} Reporter;

static bool report_step(const Simplex *simplex, void *owner) {
    Reporter *self = owner;
    Iterate iterate = simplex_iterate(simplex, &self->log);
    return self->run->report(self->run, &iterate);
}

Outcome simplex_method_solve(const Model *model, Run *run) {
    Driver driver;
    bool is_ready = driver_create(&driver, model, 1, run->team);
    Reporter reporter = {run, {run->is_logged}};
    driver_watch(&driver, report_step, &reporter);
    Outcome outcome =
        simplex_offer(&driver, is_ready ? vertex_from_nothing(&driver.simplex) : END_FAILED, run);
    driver_free(&driver);
    return outcome;
}
