/* A solver's life, its model and its options. */
#include "api/handle.h"

#include "api/arrays.h"
#include "api/options.h"
#include "base/machine.h"
#include "io/models/builder.h"
#include "io/models/model_file.h"
#include "linalg/vector.h"
#include <stdlib.h>

const char *perigee_version(void) {
    return PACKAGE_VERSION;
}

perigee_solver *perigee_create(void) {
    perigee_solver *solver = calloc(1, sizeof *solver);
    if (!solver || !(solver->plain_locale = newlocale(LC_ALL_MASK, "C", NULL))) {
        free(solver);
        return NULL;
    }
    solver->options = solve_defaults();
    solver->keeps_curves = true;
    result_clear(&solver->result);
    return solver;
}

static void drop_model(perigee_solver *solver) {
    result_clear(&solver->result);
    series_clear(&solver->series);
    pool_free(&solver->start.pool);
    model_free(&solver->model);
    solver->start = (Start){0};
    solver->file = NULL;
    solver->read_seconds = solver->read_warnings.count = 0;
}

void perigee_free(perigee_solver *solver) {
    if (!solver)
        return;
    drop_model(solver);
    freelocale(solver->plain_locale);
    free(solver);
}

const char *perigee_message(const perigee_solver *solver) {
    return solver ? solver->error.text : "the solver is NULL";
}

perigee_error solver_verdict(const perigee_solver *solver, bool done) {
    static const perigee_error codes[] = {[ERROR_INPUT] = PERIGEE_REFUSED,
                                          [ERROR_USAGE] = PERIGEE_BAD_ARGUMENT,
                                          [ERROR_MEMORY] = PERIGEE_NO_MEMORY};
    if (done)
        return PERIGEE_OK;
    return solver ? codes[solver->error.kind] : PERIGEE_BAD_ARGUMENT;
}

bool solver_has_model(perigee_solver *solver) {
    return solver && (solver->model.cost || FAIL_USAGE(&solver->error, "there is no model yet"));
}

/* A model that is refused leaves the old one in place. */
static perigee_error adopt_model(perigee_solver *solver, Model *model, bool is_sound) {
    if (!is_sound) {
        model_free(model);
        return solver_verdict(solver, false);
    }
    drop_model(solver);
    solver->model = *model;
    solver->own_sense = model->sense;
    return PERIGEE_OK;
}

static bool take_hessian(Model *model, const perigee_matrix *given, Warnings *warnings,
                         Error *error) {
    Pool pool = {0};
    Sparse h;
    MirrorFault fault;
    if (given->rows != model->cols || given->cols != model->cols)
        return FAIL_USAGE(error, "H is %d x %d, and A has %d columns", given->rows, given->cols,
                          model->cols);
    bool done = sparse_take(&h, "H", given, &pool, error) &&
                (sparse_symmetrise(&model->h, &h, &fault, &model->pool) || out_of_memory(error));
    pool_free(&pool);
    if (!done)
        return false;
    Triplet entry = fault.entry;
    if (fault.kind == ASYMMETRY_SLIGHT)
        warn_at(warnings, NULL, 0,
                "H is symmetric only to single precision, as at row %d of column %d; its symmetric "
                "part is used",
                entry.row, entry.col);
    return fault.kind != ASYMMETRY_PLAIN ||
           FAIL_USAGE(error, "H is not symmetric: H[%d, %d] is %.15g and H[%d, %d] is %.15g%s",
                      entry.row, entry.col, entry.value, entry.col, entry.row, fault.mirror,
                      fault.mirror == 0 ? "; give both its triangles" : "");
}

static bool make_model(Model *model, const perigee_matrix *a, const perigee_matrix *h,
                       Warnings *warnings, Error *error) {
    Pool pool = {0};
    Sparse copy;
    bool done = sparse_take(&copy, "A", a, &pool, error) &&
                (model_create(model, a->rows, a->cols, 0, 0) || out_of_memory(error));
    pool_absorb(&model->pool, &pool);
    if (!done)
        return false;
    model->a = copy;
    vector_fill(model->rows, -INFINITY, model->row_lower);
    vector_fill(model->rows, INFINITY, model->row_upper);
    return !h || take_hessian(model, h, warnings, error);
}

perigee_error perigee_set_model(perigee_solver *solver, const perigee_matrix *a,
                                const perigee_matrix *h) {
    Model model = {0};
    Warnings warnings;
    warnings.count = 0;
    perigee_error code =
        adopt_model(solver, &model, solver && make_model(&model, a, h, &warnings, &solver->error));
    if (code == PERIGEE_OK && warnings.count > 0)
        solver->read_warnings = warnings;
    return code;
}

perigee_error perigee_read_model(perigee_solver *solver, const char *path) {
    if (!solver || !path)
        return solver_verdict(solver, solver && FAIL_USAGE(&solver->error, "the path is NULL"));
    Model model;
    Warnings warnings = {0};
    double started = machine_seconds();
    locale_t host_locale = uselocale(solver->plain_locale);
    bool done = model_load(&model, path,
                           (Reading){&warnings, &solver->error, solver->sense != 0,
                                     .keeps_decimals = solver->options.exact});
    uselocale(host_locale);
    char *file = done ? pool_string(&model.pool, path, strlen(path)) : NULL;
    perigee_error code =
        adopt_model(solver, &model, done && (file || out_of_memory(&solver->error)));
    if (code == PERIGEE_OK) {
        solver->file = file;
        solver->read_warnings = warnings;
        solver->read_seconds = machine_seconds() - started;
    }
    return code;
}

perigee_error perigee_set_costs(perigee_solver *solver, const double *c) {
    bool done =
        solver_has_model(solver) && values_are_finite("c", solver->model.cols, c, &solver->error);
    if (done && c)
        vector_copy(solver->model.cols, c, solver->model.cost);
    return solver_verdict(solver, done);
}

perigee_error perigee_set_constant(perigee_solver *solver, double constant) {
    bool done = solver_has_model(solver) &&
                (isfinite(constant) || FAIL_USAGE(&solver->error, "the constant must be finite"));
    if (done)
        solver->model.constant = constant;
    return solver_verdict(solver, done);
}

static void copy_bounds(int count, const double *given, double *bounds) {
    for (int k = 0; given && k < count; k++)
        bounds[k] = bound_value(given[k]);
}

perigee_error perigee_set_bounds(perigee_solver *solver, const double *lower, const double *upper) {
    if (!solver_has_model(solver) ||
        !values_are_bounds("lower", solver->model.cols, lower, &solver->error) ||
        !values_are_bounds("upper", solver->model.cols, upper, &solver->error))
        return PERIGEE_BAD_ARGUMENT;
    copy_bounds(solver->model.cols, lower, solver->model.lower);
    copy_bounds(solver->model.cols, upper, solver->model.upper);
    return PERIGEE_OK;
}

perigee_error perigee_set_sides(perigee_solver *solver, const double *row_lower,
                                const double *row_upper) {
    if (!solver_has_model(solver) ||
        !values_are_bounds("row_lower", solver->model.rows, row_lower, &solver->error) ||
        !values_are_bounds("row_upper", solver->model.rows, row_upper, &solver->error))
        return PERIGEE_BAD_ARGUMENT;
    copy_bounds(solver->model.rows, row_lower, solver->model.row_lower);
    copy_bounds(solver->model.rows, row_upper, solver->model.row_upper);
    return PERIGEE_OK;
}

static bool read_sense(const OptionSpec *spec, Span value, void *field, Error *error) {
    static const int senses[] = {0, MINIMISE, MAXIMISE};
    int place = choices_require("auto|minimize|maximize", value, spec->name, error);
    if (place >= 0)
        *(int *)field = senses[place];
    return place >= 0;
}

static const OptionSpec library_option_specs[] = {
    {"sense", .read = read_sense, .field = offsetof(perigee_solver, sense)},
    {"curves", .read = read_flag, .field = offsetof(perigee_solver, keeps_curves)},
    {0},
};

perigee_error perigee_set_option(perigee_solver *solver, const char *name, const char *value) {
    if (!solver || !name || !value)
        return solver_verdict(
            solver, solver && FAIL_USAGE(&solver->error, "an option's name or value is NULL"));
    locale_t host_locale = uselocale(solver->plain_locale);
    bool done = option_set(library_option_specs, solver, &solver->options, span_of(name),
                           span_of(value), &solver->error);
    uselocale(host_locale);
    /* The work that is kept was laid out for the old values of these. */
    if (done && choices_find("method|set|threads", span_of(name)) >= 0)
        series_drop_work(&solver->series);
    return solver_verdict(solver, done);
}

static bool take_start(Start *start, const Model *model, const double *x, const double *y,
                       const int32_t *basis, Error *error) {
    int size = model->cols + model->rows;
    if (y && !x)
        return FAIL_USAGE(error, "a start with duals needs a point too");
    if (!values_are_finite("x", model->cols, x, error) ||
        !values_are_finite("y", model->rows, y, error))
        return false;
    start->x = x ? COPY(&start->pool, x, model->cols) : NULL;
    start->y = y ? COPY(&start->pool, y, model->rows) : NULL;
    start->basis = basis ? NEW_UNSET(&start->pool, unsigned char, size) : NULL;
    for (int v = 0; start->basis && v < size; v++) {
        if (basis[v] < 0 || basis[v] >= BASIS_STATUSES)
            return FAIL_USAGE(error, "value %d of the basis is %d, which is no place in one", v,
                              basis[v]);
        start->basis[v] = (unsigned char)basis[v];
    }
    return !start->pool.failed || out_of_memory(error);
}

perigee_error perigee_set_start(perigee_solver *solver, const double *x, const double *y,
                                const int32_t *basis) {
    Start start = {0};
    bool done =
        solver_has_model(solver) && take_start(&start, &solver->model, x, y, basis, &solver->error);
    pool_free(done ? &solver->start.pool : &start.pool);
    if (done) {
        solver->start = start;
        series_clear(&solver->series);
    }
    return solver_verdict(solver, done);
}

void perigee_set_log(perigee_solver *solver, void (*log)(const char *line, void *data),
                     void *data) {
    if (solver) {
        solver->log = log;
        solver->log_data = data;
    }
}

void perigee_set_stop(perigee_solver *solver, int (*stop)(void *data), void *data) {
    if (solver) {
        solver->stop = stop;
        solver->stop_data = data;
    }
}
