/* The calls that make a result. Each restores the caller's locale and BLAS settings when it
 * ends. */
#include "api/handle.h"

#include "analysis/answer.h"
#include "analysis/audit.h"
#include "api/arrays.h"
#include "api/bound_lists.h"
#include "api/iteration_log.h"
#include "base/machine.h"
#include "fit/fit.h"
#include "linalg/blas_setup.h"
#include "solve/solve.h"

/* A callback into an interpreter may cost more than an iteration. */
#define SECONDS_BETWEEN_POLLS 0.01

typedef struct {
    perigee_solver *solver;
    SolveOptions options;
    BlasHost blas;
    locale_t host_locale;
    pthread_t thread;
    double next_poll;
    atomic_bool is_stopped;
    Sink line;
} Call;

static bool is_interrupted(void *owner) {
    Call *call = owner;
    const perigee_solver *solver = call->solver;
    if (call->is_stopped || !pthread_equal(pthread_self(), call->thread) ||
        machine_seconds() < call->next_poll)
        return call->is_stopped;
    uselocale(call->host_locale);
    call->is_stopped = solver->stop(solver->stop_data) != 0;
    uselocale(solver->plain_locale);
    call->next_poll = machine_seconds() + SECONDS_BETWEEN_POLLS;
    return call->is_stopped;
}

/* Gives the caller the lines that were written, one by one. */
static void pass_lines_on(Call *call) {
    const perigee_solver *solver = call->solver;
    Sink *sink = &call->line;
    uselocale(call->host_locale);
    for (char *line = sink->buffer, *end; !sink->failure && line < sink->buffer + sink->used;
         line = end + 1) {
        end = memchr(line, '\n', (size_t)(sink->buffer + sink->used - line));
        *end = '\0';
        solver->log(line, solver->log_data);
    }
    uselocale(solver->plain_locale);
    sink->used = 0;
    call->next_poll = 0; /* what the log has shown may be a reason to stop */
}

static void observe(void *owner, const LogEntry *entry) {
    Call *call = owner;
    const Model *model = &call->solver->model;
    bool has_names = call->solver->result.problem == PROBLEM_LP &&
                     model->col_names.count == model->cols && model->row_names.count == model->rows;
    LogSubject subject = {.col_names = has_names ? &model->col_names : NULL,
                          .row_names = has_names ? &model->row_names : NULL};
    iteration_log_write(&call->line, &subject, entry);
    pass_lines_on(owner);
}

static void note(void *owner, const char *topic, const char *text) {
    iteration_log_note(&((Call *)owner)->line, topic, text);
    pass_lines_on(owner);
}

static void begin_call(Call *call, perigee_solver *solver) {
    *call = (Call){solver,         solver->options,
                   blas_enter(),   uselocale(solver->plain_locale),
                   pthread_self(), .line = sink_to_memory()};
    call->options.is_interrupted = solver->stop ? is_interrupted : NULL;
    call->options.observe = solver->log ? observe : NULL;
    call->options.note = solver->log ? note : NULL;
    call->options.interrupter = call->options.observer = call;
    result_clear(&solver->result);
}

static perigee_error end_call(Call *call, bool done) {
    if (!done)
        result_clear(&call->solver->result);
    sink_discard(&call->line);
    uselocale(call->host_locale);
    blas_leave(call->blas);
    return solver_verdict(call->solver, done);
}

static bool begin_result(Result *result, int count, int rows, int cols, Error *error) {
    result->rows = rows;
    result->cols = cols;
    if (!(result->solution = NEW(&result->pool, Solution, count)))
        return out_of_memory(error);
    result->count = count;
    return true;
}

static bool begin_result_of_model(perigee_solver *solver) {
    Model *model = &solver->model;
    model->sense = solver_sense(solver);
    if (solver->read_warnings.count > 0)
        solver->result.warnings = solver->read_warnings;
    if (solver->options.exact && solver->lacks_decimals)
        warn_at(&solver->result.warnings, solver->file, 0,
                "the option exact was set after the file was read, so a proof is about the doubles "
                "nearest to its decimals");
    return begin_result(&solver->result, 1, model->rows, model->cols, &solver->error);
}

perigee_error perigee_solve(perigee_solver *solver) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    Call call;
    bool is_brisk = series_is_brisk(&solver->series, &solver->model);
    Spares *outer = pool_recycle(is_brisk ? &solver->spares : NULL);
    begin_call(&call, solver);
    SolveOptions *options = &call.options;
    options->series = &solver->series;
    options->start_x = solver->start.x;
    options->start_y = solver->start.y;
    options->start_basis = solver->start.basis;
    bool needs_names = options->settings.texts_used > 0 || solver->model.integer;
    bool done = solve_options_agree(options, &solver->error) && begin_result_of_model(solver);
    solver_warn_of_idle_options(solver, COMMAND_SOLVE);
    done = done && (!needs_names || solver_name_model(solver)) &&
           solve_model(&solver->model, options, solver->result.solution, &solver->result.warnings,
                       &solver->error);
    solver_drop_start(solver);
    pool_recycle(outer);
    return end_call(&call, done);
}

static bool check(perigee_solver *solver, const SolveOptions *options, const double *x,
                  const double *y, const double *z) {
    Model model = solver->model; /* a view, whose integer marks may be dropped */
    Result *result = &solver->result;
    Error *error = &solver->error;
    if (!x || (!y != !z && model.rows > 0))
        return FAIL_USAGE(error, "a check needs a point, and both kinds of duals or neither");
    if (!values_are_finite("x", model.cols, x, error) ||
        !values_are_finite("y", model.rows, y, error) ||
        !values_are_finite("z", model.cols, z, error))
        return false;
    Solution *solution = result->solution;
    *solution = solution_empty();
    solution->x = COPY(&solution->pool, x, model.cols);
    solution->y = z ? COPY(&solution->pool, y, model.rows) : NULL;
    solution->z = z ? COPY(&solution->pool, z, model.cols) : NULL;
    model.integer = solver->options.relax ? NULL : model.integer;
    result->is_check = true;
    if (options->exact)
        warn_at(&result->warnings, NULL, 0,
                "the option exact does not apply to a check of doubles, which has a tolerance");
    return (!solution->pool.failed || out_of_memory(error)) &&
           audit_solution(&model, options, solution, &result->findings, &result->warnings, error);
}

perigee_error perigee_check(perigee_solver *solver, const double *x, const double *y,
                            const double *z) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    Call call;
    begin_call(&call, solver);
    return end_call(&call, begin_result_of_model(solver) && check(solver, &call.options, x, y, z));
}

static bool keep_fit(void *owner, int sample, const Solution *fit) {
    perigee_solver *solver = owner;
    Result *result = &solver->result;
    Solution *kept = &result->solution[sample];
    *kept = *fit;
    kept->x = COPY(&result->pool, fit->x, result->cols);
    kept->z = kept->activity = kept->y = NULL;
    kept->weight = NULL;
    if (solver->keeps_curves) {
        kept->z = COPY(&result->pool, fit->z, result->cols);
        kept->activity = COPY(&result->pool, fit->activity, result->rows);
        kept->y = COPY(&result->pool, fit->y, result->rows);
    }
    return !result->pool.failed;
}

static void hear_of_likeness(void *owner, Likeness likeness) {
    perigee_solver *solver = owner;
    warn_at(
        &solver->result.warnings, NULL, 0,
        likeness.is_pair
            ? "columns %d and %d of A, from 0, are so alike that their coefficients are not "
              "determined"
            : "column %d of A, from 0, is so near a combination of others, such as %d, that their "
              "coefficients are not determined",
        likeness.column, likeness.partner);
}

static bool shapes_agree(const Matrix *a, const Matrix *b, const FitTerms *terms, Error *error) {
    const Matrix *weights = terms->weights;
    if (a->rows == 0 || a->cols == 0 || b->cols == 0)
        return FAIL_USAGE(error, "A and B must not be empty");
    if (b->rows != a->rows)
        return FAIL_USAGE(error, "B has %d rows, and A has %d", b->rows, a->rows);
    if (weights && (weights->rows != a->rows || (weights->cols != 1 && weights->cols != b->cols)))
        return FAIL_USAGE(
            error, "the weights are %d x %d, and must be one column like B's, or as many as B has",
            weights->rows, weights->cols);
    if (!weights || weights_are_usable(weights, terms->keeps_going, error))
        return true;
    error->kind = ERROR_USAGE;
    return false;
}

/* The coefficients are named x1, x2 and so on, and then intercept. */
static bool name_coefficients(Result *result, FitTerms *terms, int n, Error *error) {
    if (!fit_is_bounded(terms, n) && terms->lower_list.length + terms->upper_list.length == 0)
        return true;
    return (names_number(&result->col_names, "x", n) || out_of_memory(error)) &&
           bound_lists_apply(terms, &result->col_names, &result->pool, error) &&
           (!terms->intercept || names_append(&result->col_names, span_of("intercept")) ||
            out_of_memory(error));
}

perigee_error perigee_nnls(perigee_solver *solver, const perigee_matrix *a, const perigee_matrix *b,
                           const perigee_matrix *weights) {
    if (!solver)
        return PERIGEE_BAD_ARGUMENT;
    Call call;
    begin_call(&call, solver);
    Result *result = &solver->result;
    Error *error = &solver->error;
    Pool pool = {0};
    Matrix matrix, samples, weighing;
    FitTerms *terms = &call.options.fit;
    terms->weights = weights ? &weighing : NULL;
    result->problem = PROBLEM_NNLS;
    solver_warn_of_idle_options(solver, COMMAND_NNLS);
    bool done =
        solve_options_agree(&call.options, error) && matrix_take(&matrix, "A", a, &pool, error) &&
        samples_borrow(&samples, b, terms, &pool, error) &&
        (!weights || matrix_borrow(&weighing, "the weights", weights, &pool, error)) &&
        shapes_agree(&matrix, &samples, terms, error) &&
        name_coefficients(result, terms, matrix.cols, error) &&
        begin_result(result, samples.cols, matrix.rows, matrix.cols + terms->intercept, error) &&
        solve_nnls(matrix, &samples, 0, samples.cols, &call.options,
                   (FitReceiver){keep_fit, solver, hear_of_likeness, &result->warnings,
                                 !solver->keeps_curves},
                   error) &&
        (!result->pool.failed || out_of_memory(error));
    pool_free(&pool);
    return end_call(&call, done);
}

/* An lcp or an ldp, whose vector has an entry for each row of its matrix. */
static perigee_error solve_nearest(perigee_solver *solver, ProblemClass problem,
                                   const perigee_matrix *given, const double *vector,
                                   const double *point) {
    if (!solver)
        return PERIGEE_BAD_ARGUMENT;
    Call call;
    begin_call(&call, solver);
    Result *result = &solver->result;
    Error *error = &solver->error;
    Pool pool = {0};
    Sparse matrix;
    bool is_lcp = problem == PROBLEM_LCP;
    result->problem = problem;
    solver_warn_of_idle_options(solver, is_lcp ? COMMAND_LCP : COMMAND_LDP);
    bool done =
        solve_options_agree(&call.options, error) &&
        sparse_take(&matrix, is_lcp ? "M" : "B", given, &pool, error) &&
        (vector || matrix.rows == 0 || FAIL_USAGE(error, "%s is NULL", is_lcp ? "q" : "c")) &&
        values_are_finite(is_lcp ? "q" : "c", matrix.rows, vector, error) &&
        values_are_finite("the point", matrix.cols, point, error) &&
        (!is_lcp || matrix.rows == matrix.cols ||
         FAIL_USAGE(error, "M is %d x %d, and must be square", matrix.rows, matrix.cols)) &&
        begin_result(result, 1, matrix.rows, matrix.cols, error);
    if (done && is_lcp)
        done =
            solve_lcp(&matrix, vector, &call.options, result->solution, &result->warnings, error);
    else if (done)
        done = solve_ldp(&matrix, vector, point, &call.options, result->solution, &result->warnings,
                         error);
    pool_free(&pool);
    return end_call(&call, done);
}

perigee_error perigee_lcp(perigee_solver *solver, const perigee_matrix *m, const double *q) {
    return solve_nearest(solver, PROBLEM_LCP, m, q, NULL);
}

perigee_error perigee_ldp(perigee_solver *solver, const perigee_matrix *b, const double *c,
                          const double *point) {
    return solve_nearest(solver, PROBLEM_LDP, b, c, point);
}
