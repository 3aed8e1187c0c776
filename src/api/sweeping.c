/* A sweep of a solver's model. It works on a copy, so the solver's own model stays as it is. */
#include "analysis/answer.h"
#include "api/arrays.h"
#include "api/call.h"
#include "api/solving.h"

static bool copy_far_end(perigee_solver *solver, Model *far, const double *const given[5],
                         Pool *pool) {
    static const char *const names[] = {"c", "lower", "upper", "row_lower", "row_upper"};
    double **vectors[] = {&far->cost, &far->lower, &far->upper, &far->row_lower, &far->row_upper};
    for (int k = 0; k < COUNT_OF(names); k++) {
        int length = k < 3 ? far->cols : far->rows;
        if (!given[k])
            continue;
        if (k == 0 ? !values_are_finite(names[k], length, given[k], &solver->error)
                   : !values_are_bounds(names[k], length, given[k], &solver->error))
            return false;
        if (!(*vectors[k] = NEW_UNSET(pool, double, length)))
            return out_of_memory(&solver->error);
        for (int v = 0; v < length; v++)
            (*vectors[k])[v] = k == 0 ? given[k][v] : solver_bound(solver, given[k][v]);
    }
    return true;
}

perigee_error perigee_begin_sweep(perigee_solver *solver, const double *c, const double *lower,
                                  const double *upper, const double *row_lower,
                                  const double *row_upper, int32_t points) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    Pool pool = {0};
    Error *error = &solver->error;
    solver_end_sweep(solver);
    solver->model.sense = solver_sense(solver);
    Model far = solver->model;
    bool done = copy_far_end(solver, &far,
                             (const double *[]){c, lower, upper, row_lower, row_upper}, &pool) &&
                (!far.integer || solver->options.relax ||
                 (solver_name_model(solver) && require_continuous(&solver->model, error))) &&
                (model_copy(&solver->swept, &solver->model) || out_of_memory(error)) &&
                (solver->sweep =
                     sweep_create((SweepPlan){&solver->swept, &far, 0, 1, points}, error)) != NULL;
    pool_free(&pool);
    return solver_verdict(solver, done);
}

int perigee_sweep_has_more(const perigee_solver *solver) {
    return solver && solver->sweep && sweep_has_more(solver->sweep);
}

perigee_error perigee_sweep_next(perigee_solver *solver) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    const Model *model = &solver->model;
    Result *result = &solver->result;
    if (!perigee_sweep_has_more(solver))
        return solver_verdict(solver, FAIL_USAGE(&solver->error, "no sweep is under way"));
    if (model->rows != solver->swept.rows || model->cols != solver->swept.cols)
        return solver_verdict(
            solver,
            FAIL_USAGE(&solver->error, "the model has changed its shape since the sweep began"));
    Call call;
    begin_call(&call, solver);
    solver_warn_of_idle_options(solver, COMMAND_SWEEP);
    bool done = begin_result(result, 1, model->rows, model->cols, &solver->error) &&
                sweep_next(solver->sweep, &call.options, result->solution, &result->warnings,
                           &solver->error);
    if (!sweep_has_more(solver->sweep))
        solver_end_sweep(solver);
    return end_call(&call, done);
}
