/* A solver's life, its model and its options. */
#include "api/handle.h"

#include "api/arrays.h"
#include "api/options.h"
#include "base/machine.h"
#include "io/models/model_file.h"
#include "linalg/vector.h"
#include "model/edit.h"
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
    solver_drop_start(solver);
    model_free(&solver->model);
    pool_free(&solver->pool);
    solver->file = NULL;
    solver->lacks_decimals = false;
    solver->read_seconds = solver->read_warnings.count = 0;
}

void perigee_free(perigee_solver *solver) {
    if (!solver)
        return;
    pool_free(&solver->option_texts);
    names_free(&solver->settings.entries);
    solver_end_sweep(solver);
    drop_model(solver);
    spares_free(&solver->spares);
    freelocale(solver->plain_locale);
    free(solver);
}

const char *perigee_message(const perigee_solver *solver) {
    return solver ? solver->error.text : "the solver is NULL";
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
    return !h || take_hessian(&model->h, model->cols, h, &model->pool, warnings, error);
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
    Pool pool = {0};
    char *file = done ? pool_string(&pool, path, strlen(path)) : NULL;
    perigee_error code =
        adopt_model(solver, &model, done && (file || out_of_memory(&solver->error)));
    if (code == PERIGEE_OK) {
        solver->pool = pool;
        solver->file = file;
        solver->lacks_decimals = !solver->options.exact;
        solver->read_warnings = warnings;
        solver->read_seconds = machine_seconds() - started;
    }
    return code;
}

perigee_error perigee_write_model(perigee_solver *solver, const char *path) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    Error *error = &solver->error;
    locale_t host_locale = uselocale(solver->plain_locale);
    solver->model.sense = solver_sense(solver);
    bool done = ((path && strcmp(path, "-") != 0) || FAIL_USAGE(error, "the path is NULL or -")) &&
                model_path_is_known(path, error) && solver_name_model(solver) &&
                model_save(&solver->model, path, error);
    uselocale(host_locale);
    return solver_verdict(solver, done);
}

/* An edit that changes nothing makes the copy, and carries the basis over. */
static bool copy_model(perigee_solver *copy, const perigee_solver *solver) {
    Pool pool = {0};
    Edit edit;
    bool done = edit_plan(&edit, &solver->model, NULL, 0, 0, &pool) &&
                model_edit(&copy->model, &solver->model, &edit) &&
                series_copy_start(&copy->series, &solver->series, &solver->model, &edit) &&
                (!solver->file || (copy->file = pool_string(&copy->pool, solver->file,
                                                            strlen(solver->file))) != NULL);
    pool_free(&pool);
    return done;
}

/* The options only point to the texts of "lower" and "upper", so the solver copies them. A list
 * that cannot be copied is dropped. */
static bool own_lists(perigee_solver *solver) {
    Pool pool = {0};
    Span *lists[] = {&solver->options.fit.lower_list, &solver->options.fit.upper_list,
                     &solver->options.prices};
    for (int k = 0; k < COUNT_OF(lists); k++) {
        if (lists[k]->length > 0)
            lists[k]->text = pool_string(&pool, lists[k]->text, (size_t)lists[k]->length);
        lists[k]->length = lists[k]->text ? lists[k]->length : 0;
    }
    pool_free(&solver->option_texts);
    solver->option_texts = pool;
    return !pool.failed || out_of_memory(&solver->error);
}

perigee_solver *solver_with_options_of(const perigee_solver *solver) {
    perigee_solver *copy = perigee_create();
    if (!copy)
        return NULL;
    copy->options = solver->options;
    copy->given = solver->given;
    copy->sense = solver->sense;
    copy->keeps_curves = solver->keeps_curves;
    if (own_lists(copy) && names_copy(&copy->settings.entries, &solver->settings.entries))
        return copy;
    perigee_free(copy);
    return NULL;
}

perigee_solver *perigee_copy(const perigee_solver *solver) {
    perigee_solver *copy = solver ? solver_with_options_of(solver) : NULL;
    if (!copy)
        return NULL;
    copy->lacks_decimals = solver->lacks_decimals;
    copy->own_sense = solver->own_sense;
    copy->read_warnings = solver->read_warnings;
    if (!solver->model.cost || copy_model(copy, solver))
        return copy;
    perigee_free(copy);
    return NULL;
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
    {"keep-going", .read = read_flag, .field = offsetof(perigee_solver, options.fit.keeps_going)},
    {0},
};

static void note_if_given(perigee_solver *solver, const OptionSpec *spec, Span value) {
    assert(spec - solve_option_specs < 64);
    uint64_t bit = (uint64_t)1 << (spec - solve_option_specs);
    solver->given =
        option_changes_default(spec, value) ? solver->given | bit : solver->given & ~bit;
}

/* A parameter of --set goes when the method changes, as it does from the options. */
static bool record_setting(perigee_solver *solver, const OptionSpec *spec, Span value) {
    GivenOptions given = {0}, newest = {0};
    const GivenOptions *old = &solver->settings;
    bool done = option_record(spec, value, &newest);
    for (int k = 0; done && k < old->entries.count; k++) {
        Span key = given_key(old, k);
        bool is_dropped =
            solver->options.settings.count == 0 && !option_find(solve_option_specs, key);
        if (!is_dropped && !span_equal(key, given_key(&newest, 0)))
            done = given_copy_entry(&given, old, k);
    }
    done = done && given_copy_entry(&given, &newest, 0);
    names_free(&newest.entries);
    if (!done) {
        names_free(&given.entries);
        return out_of_memory(&solver->error);
    }
    Result *result = &solver->result;
    if (result->count > 0 && !result->has_settings)
        result->settings = solver->settings;
    else
        names_free(&solver->settings.entries);
    result->has_settings = result->count > 0;
    solver->settings = given;
    return true;
}

static void warn_of_idle_option(perigee_solver *solver, const char *name, Command command) {
    warn_at(&solver->result.warnings, NULL, 0, "the option %s does not apply to %s, and is ignored",
            name, command == COMMAND_SOLVE ? "an LP or a QP" : command_names[command]);
}

void solver_warn_of_idle_options(perigee_solver *solver, Command command) {
    for (uint64_t given = solver->given; given != 0; given &= given - 1) {
        const OptionSpec *spec = &solve_option_specs[lowest_bit(given)];
        if (!(spec->commands >> command & 1))
            warn_of_idle_option(solver, spec->name, command);
    }
    if (solver->sense == MAXIMISE && command != COMMAND_SOLVE && command != COMMAND_SWEEP)
        warn_of_idle_option(solver, "sense", command);
}

perigee_error perigee_set_option(perigee_solver *solver, const char *name, const char *value) {
    if (!solver || !name || !value)
        return solver_verdict(
            solver, solver && FAIL_USAGE(&solver->error, "an option's name or value is NULL"));
    locale_t host_locale = uselocale(solver->plain_locale);
    bool done = option_set(library_option_specs, solver, &solver->options, span_of(name),
                           span_of(value), &solver->error);
    const OptionSpec *spec = option_find(solve_option_specs, span_of(name));
    if (done && spec)
        note_if_given(solver, spec, span_of(value));
    bool is_recorded = !done || !spec || record_setting(solver, spec, span_of(value));
    uselocale(host_locale);
    if (done && choices_find("lower|upper|prices", span_of(name)) >= 0)
        done = own_lists(solver);
    /* The work that the series keeps was laid out for the old values of these options. */
    if (done && choices_find("method|set|threads", span_of(name)) >= 0)
        series_drop_work(&solver->series);
    return solver_verdict(solver, done && is_recorded);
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
    /* The series gets the basis too, so that it survives edits and perigee_copy. */
    if (done && basis)
        series_set_basis(&solver->series, start.basis, solver->model.cols + solver->model.rows);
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
