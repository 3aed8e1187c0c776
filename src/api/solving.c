#include "api/solving.h"

#include "analysis/answer.h"
#include "analysis/audit.h"
#include "api/arrays.h"
#include "api/bound_lists.h"
#include "api/call.h"
#include "fit/fit.h"
#include "solve/solve.h"

bool begin_result(Result *result, int count, int rows, int cols, Error *error) {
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

bool answer_model(perigee_solver *solver, SolveOptions options) {
    options.start_x = solver->start.x;
    options.start_y = solver->start.y;
    options.start_basis = solver->start.basis;
    bool needs_names =
        options.settings.texts_used > 0 || solver->model.integer || options.prices.length > 0;
    bool done = solve_options_agree(&options, &solver->error) && begin_result_of_model(solver);
    warnings_merge(&solver->result.warnings, &solver->start.warnings, NULL);
    solver_warn_of_idle_options(solver, COMMAND_SOLVE);
    done = done && (!needs_names || solver_name_model(solver)) &&
           solve_model(&solver->model, &options, solver->result.solution, &solver->result.warnings,
                       &solver->error);
    solver_drop_start(solver);
    return done;
}

perigee_error perigee_solve(perigee_solver *solver) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    Call call;
    Spares *outer = solver_recycle(solver);
    begin_call(&call, solver);
    call.options.series = &solver->series;
    call.options.skips_cpu_clock = series_is_brisk(&solver->series, &solver->model);
    bool done = answer_model(solver, call.options);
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
    if (!terms->lower && !terms->upper && !fit_is_bounded(terms, n) &&
        terms->lower_list.length + terms->upper_list.length == 0)
        return true;
    return (names_number(&result->col_names, "x", n) || out_of_memory(error)) &&
           bound_lists_apply(terms, &result->col_names, &result->pool, error) &&
           (!terms->intercept || names_append(&result->col_names, span_of("intercept")) ||
            out_of_memory(error));
}

static bool take_fit_start(SolveOptions *options, const perigee_matrix *start, int coefficients,
                           int samples, Error *error) {
    if (start->start || !start->value)
        return FAIL_USAGE(error, "the start must be a dense matrix");
    if (start->rows != coefficients || (start->cols != 1 && start->cols != samples))
        return FAIL_USAGE(error,
                          "the start is %d x %d, and must be one column of %d coefficients, or as "
                          "many columns as B has",
                          start->rows, start->cols, coefficients);
    options->start_x = start->value;
    options->fit.start_stride = start->cols > 1 ? coefficients : 0;
    return values_are_finite("the start", (Offset)start->rows * start->cols, start->value, error);
}

bool answer_nnls(perigee_solver *solver, SolveOptions options, FitArrays given) {
    Result *result = &solver->result;
    Error *error = &solver->error;
    Pool pool = {0};
    Matrix a, b, weights;
    FitTerms *terms = &options.fit;
    terms->weights = given.weights ? &weights : NULL;
    result->problem = PROBLEM_NNLS;
    solver_warn_of_idle_options(solver, COMMAND_NNLS);
    bool done =
        solve_options_agree(&options, error) && matrix_take(&a, "A", given.a, &pool, error) &&
        samples_borrow(&b, given.b, terms, &pool, error) &&
        (!given.weights || matrix_borrow(&weights, "the weights", given.weights, &pool, error)) &&
        shapes_agree(&a, &b, terms, error) && name_coefficients(result, terms, a.cols, error) &&
        begin_result(result, b.cols, a.rows, a.cols + terms->intercept, error) &&
        (!given.start || take_fit_start(&options, given.start, result->cols, b.cols, error)) &&
        solve_nnls(a, &b, 0, b.cols, &options,
                   (FitReceiver){keep_fit, solver, hear_of_likeness, &result->warnings,
                                 !solver->keeps_curves},
                   error) &&
        (!result->pool.failed || out_of_memory(error));
    pool_free(&pool);
    return done;
}

perigee_error perigee_nnls_from(perigee_solver *solver, const perigee_matrix *a,
                                const perigee_matrix *b, const perigee_matrix *weights,
                                const perigee_matrix *start) {
    if (!solver)
        return PERIGEE_BAD_ARGUMENT;
    Call call;
    begin_call(&call, solver);
    return end_call(&call, answer_nnls(solver, call.options, (FitArrays){a, b, weights, start}));
}

perigee_error perigee_nnls(perigee_solver *solver, const perigee_matrix *a, const perigee_matrix *b,
                           const perigee_matrix *weights) {
    return perigee_nnls_from(solver, a, b, weights, NULL);
}

bool answer_nearest(perigee_solver *solver, const SolveOptions *options, NearestArrays given) {
    Result *result = &solver->result;
    Error *error = &solver->error;
    Pool pool = {0};
    Sparse matrix;
    bool is_lcp = given.problem == PROBLEM_LCP;
    const char *side_name = is_lcp ? "q" : "c";
    result->problem = given.problem;
    solver_warn_of_idle_options(solver, is_lcp ? COMMAND_LCP : COMMAND_LDP);
    bool done = solve_options_agree(options, error) &&
                sparse_take(&matrix, is_lcp ? "M" : "B", given.matrix, &pool, error) &&
                (given.side || matrix.rows == 0 || FAIL_USAGE(error, "%s is NULL", side_name)) &&
                values_are_finite(side_name, matrix.rows, given.side, error) &&
                values_are_finite("the point", matrix.cols, given.point, error) &&
                (!is_lcp || matrix.rows == matrix.cols ||
                 FAIL_USAGE(error, "M is %d x %d, and must be square", matrix.rows, matrix.cols)) &&
                begin_result(result, 1, matrix.rows, matrix.cols, error);
    if (done && is_lcp)
        done = solve_lcp(&matrix, given.side, options, result->solution, &result->warnings, error);
    else if (done)
        done = solve_ldp(&matrix, given.side, given.point, options, result->solution,
                         &result->warnings, error);
    pool_free(&pool);
    return done;
}

static perigee_error call_for_nearest(perigee_solver *solver, NearestArrays given) {
    if (!solver)
        return PERIGEE_BAD_ARGUMENT;
    Call call;
    begin_call(&call, solver);
    return end_call(&call, answer_nearest(solver, &call.options, given));
}

perigee_error perigee_lcp(perigee_solver *solver, const perigee_matrix *m, const double *q) {
    return call_for_nearest(solver, (NearestArrays){PROBLEM_LCP, m, q});
}

perigee_error perigee_ldp(perigee_solver *solver, const perigee_matrix *b, const double *c,
                          const double *point) {
    return call_for_nearest(solver, (NearestArrays){PROBLEM_LDP, b, c, point});
}
