/* Starts and bases in files. */
#include "api/handle.h"

#include "io/solutions/basis_file.h"
#include "io/solutions/solution_file.h"

static bool is_path(const char *path, Error *error) {
    return (path && strcmp(path, "-") != 0) || FAIL_USAGE(error, "the path is NULL or -");
}

perigee_error perigee_read_start(perigee_solver *solver, const char *path) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    const Model *model = &solver->model;
    StoredSolution stored = {solution_empty()};
    const Solution *start = &stored.solution;
    Warnings warnings = {0};
    locale_t host_locale = uselocale(solver->plain_locale);
    bool done =
        is_path(path, &solver->error) && solver_name_model(solver) &&
        start_load(path, &model->col_names, &model->row_names, &stored, &warnings, &solver->error);
    uselocale(host_locale);
    int size = start->basis ? model->cols + model->rows : 0;
    int32_t *basis = NEW_UNSET(&stored.solution.pool, int32_t, size);
    for (int v = 0; basis && v < size; v++)
        basis[v] = start->basis[v];
    perigee_error code = solver_verdict(solver, done && (basis || out_of_memory(&solver->error)));
    if (code == PERIGEE_OK)
        code = perigee_set_start(solver, start->x, start->x ? start->y : NULL, size ? basis : NULL);
    if (code == PERIGEE_OK)
        solver->start.warnings = warnings;
    solution_free(&stored.solution);
    return code;
}

perigee_error perigee_write_basis(perigee_solver *solver, const char *path) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    const Result *result = &solver->result;
    Error *error = &solver->error;
    bool has_basis = result->problem == PROBLEM_LP && result->count == 1 && result->solution->basis;
    if (!is_path(path, error) || !solver_name_model(solver) ||
        !(has_basis || FAIL_USAGE(error, "the last result is no vertex of an LP")))
        return solver_verdict(solver, false);
    Sink sink;
    locale_t host_locale = uselocale(solver->plain_locale);
    bool is_open = sink_to_file(&sink, path, error);
    if (is_open)
        basis_write_mps(&sink, &solver->model, result->solution->basis);
    uselocale(host_locale);
    return solver_verdict(solver, sink_finish(&sink, is_open, error));
}
