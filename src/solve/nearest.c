/* lcp and ldp, as QPs in units of their own. The units are powers of two chosen from the data, so
 * the QP is the same problem to the last bit, and its check does not depend on the user's units. */
#include "solve/dispatch.h"

#include "base/machine.h"
#include "linalg/blas_setup.h"
#include "linalg/vector.h"
#include "model/convexity.h"
#include "solve/series.h"

/* The user's x is origin + col * the QP's; a row of the QP is `row` times the user's; and the QP's
 * objective is objective^2 times the user's (the square itself could overflow). */
typedef struct {
    Model model;
    double *col, *row, *origin;
    double objective;
    bool is_distance; /* the user's objective is the root of twice the QP's */
    const SolveOptions *options;
} Normalised;

static double users_objective(const Normalised *qp, double objective) {
    return qp->is_distance ? sqrt(2 * objective) * (qp->model.cols ? qp->col[0] : 1)
                           : objective / qp->objective / qp->objective;
}

static void observe_in_users_units(void *observer, const LogEntry *entry) {
    const Normalised *qp = observer;
    LogEntry shown = *entry;
    double point[2];
    shown.iterate.objective = users_objective(qp, entry->iterate.objective);
    if (entry->iterate.x) {
        for (int j = 0; j < 2; j++)
            point[j] = qp->origin[j] + qp->col[j] * entry->iterate.x[j];
        shown.iterate.x = point;
    }
    qp->options->observe(qp->options->observer, &shown);
}

static void pass_progress_on(void *observer, const SolveProgress *now) {
    const SolveOptions *options = ((const Normalised *)observer)->options;
    options->show_progress(options->observer, now);
}

static bool create(Normalised *qp, int rows, int cols, Offset a_entries, Offset h_entries) {
    if (!model_create(&qp->model, rows, cols, (size_t)a_entries, (size_t)h_entries))
        return false;
    qp->col = NEW(&qp->model.pool, double, cols);
    qp->origin = NEW(&qp->model.pool, double, cols);
    qp->row = NEW(&qp->model.pool, double, rows);
    return !qp->model.pool.failed;
}

static bool solve_normalised(Normalised *qp, ProblemClass problem, Budget *budget,
                             Solution *solution, Warnings *warnings, Error *error) {
    Model *model = &qp->model;
    SolveOptions options = *qp->options;
    double *x = options.start_x ? COPY(&model->pool, options.start_x, model->cols) : NULL;
    double *y = options.start_y && model->rows > 0
                    ? COPY(&model->pool, options.start_y, model->rows)
                    : NULL;
    if (model->pool.failed)
        return out_of_memory(error);
    for (int j = 0; x && j < model->cols; j++)
        x[j] = (x[j] - qp->origin[j]) / qp->col[j];
    for (int i = 0; y && i < model->rows; i++)
        y[i] *= qp->objective / qp->row[i] * qp->objective;
    options.start_x = x;
    options.start_y = y;
    options.observe = options.observe ? observe_in_users_units : NULL;
    options.show_progress = options.show_progress ? pass_progress_on : NULL;
    options.observer = qp;
    budget->options = &options;
    bool done = dispatch(model, problem, budget, solution, warnings, error);
    budget->options = qp->options;
    if (!done)
        return false;

    solution->objective = users_objective(qp, solution->objective);
    for (int j = 0; j < model->cols; j++) {
        if (solution->x)
            solution->x[j] = qp->origin[j] + qp->col[j] * solution->x[j];
        if (solution->z)
            solution->z[j] /= qp->col[j] * qp->objective * qp->objective;
        if (solution->col_ray)
            solution->col_ray[j] *= qp->col[j] * qp->objective;
    }
    for (int i = 0; i < model->rows; i++) {
        if (solution->y)
            solution->y[i] *= qp->row[i] / qp->objective / qp->objective;
        if (solution->row_ray)
            solution->row_ray[i] *= qp->row[i] / qp->objective;
    }
    return true;
}

static bool symmetrise(const Sparse *m, Sparse *h, Pool *pool, Error *error) {
    Triplet fault;
    if (!sparse_symmetrise(h, m, &fault, pool))
        return out_of_memory(error);
    return fault.row < 0 ||
           FAIL(error,
                "M is not symmetric: entry (%d, %d) is %.15g and entry (%d, %d) is %.15g; lcp "
                "needs a "
                "symmetric semidefinite M",
                fault.row + 1, fault.col + 1, packed_entry(sparse_column(m, fault.col), fault.row),
                fault.col + 1, fault.row + 1, fault.value);
}

/* Gives M a unit diagonal, and the most negative entry of q unit size. */
static void normalise_lcp(Normalised *qp, const double *q) {
    Sparse *h = &qp->model.h;
    double pull = 0;
    for (int j = 0; j < h->cols; j++) {
        double diagonal = sparse_diagonal(h, j);
        qp->col[j] = unit_scale(sqrt(diagonal));
        if (diagonal > 0)
            pull = larger(pull, -q[j] * qp->col[j]);
    }
    qp->objective = unit_scale(pull);
    for (int j = 0; j < h->cols; j++)
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            h->value[p] = h->value[p] * qp->col[j] * qp->col[h->index[p]];
    for (int j = 0; j < h->cols; j++) {
        if (sparse_length(h, j) == 0)
            qp->col[j] = unit_scale(fabs(q[j] * qp->objective));
        qp->model.cost[j] = q[j] * qp->col[j] * qp->objective;
        qp->col[j] /= qp->objective;
    }
}

/* The QP is unbounded exactly when the LCP is infeasible: d >= 0, Md = 0 and q'd < 0 make d'w < 0.
 */
static void restate_as_lcp(Solution *solution) {
    if (solution->status == STATUS_UNBOUNDED) {
        solution->status = STATUS_INFEASIBLE;
        solution->row_ray = solution->col_ray;
        solution->col_ray = solution->x = NULL;
        solution->residuals.primal = NAN;
    }
    solution->activity = solution->z;
    solution->y = solution->x;
}

static bool is_semidefinite(const Sparse *m, Warnings *warnings, Error *error) {
    Convexity convexity;
    if (!convexity_of(m, 1, &convexity, error))
        return false;
    if (convexity == CONVEX_BUT_FOR_ROUNDING)
        warn_at(warnings, NULL, 0,
                "M is slightly indefinite, as if by rounding in its file; it is taken to be "
                "semidefinite");
    return convexity != NOT_CONVEX ||
           FAIL(error, "M is not positive semidefinite; lcp needs a symmetric semidefinite M");
}

bool solve_lcp(const Sparse *m, const double *q, const SolveOptions *options, Solution *solution,
               Warnings *warnings, Error *error) {
    assert(m->rows == m->cols);
    Budget budget = budget_start(options);
    Normalised qp = {.options = options};
    *solution = solution_empty();
    bool done = blas_start(1, error) && (create(&qp, 0, m->cols, 0, 0) || out_of_memory(error)) &&
                symmetrise(m, &qp.model.h, &qp.model.pool, error) &&
                is_semidefinite(&qp.model.h, warnings, error);
    if (done) {
        normalise_lcp(&qp, q);
        done = solve_normalised(&qp, PROBLEM_LCP, &budget, solution, warnings, error);
        restate_as_lcp(solution);
    }
    model_free(&qp.model);
    solution->seconds = machine_seconds() - budget.started;
    return done;
}

/* Moves the point to the origin, gives each row a largest entry of unit size, and takes the largest
 * violation, which is near a lower bound on the distance, as the unit of length. */
static void normalise_ldp(Normalised *qp, const Sparse *b, const double *c) {
    Model *model = &qp->model;
    vector_copy(b->rows, c, model->row_upper);
    vector_fill(b->rows, -INFINITY, model->row_lower);
    sparse_add_product(b, -1, qp->origin, model->row_upper);
    for (Offset p = 0; p < sparse_count(b); p++)
        qp->row[b->index[p]] = larger(qp->row[b->index[p]], fabs(b->value[p]));
    double violation = 0;
    for (int i = 0; i < b->rows; i++) {
        if (qp->row[i] > 0)
            violation = larger(violation, -model->row_upper[i] * unit_scale(qp->row[i]));
    }
    qp->objective = unit_scale(violation);
    for (int i = 0; i < b->rows; i++)
        qp->row[i] = unit_scale(qp->row[i] > 0 ? qp->row[i] : fabs(c[i]) * qp->objective);
    for (int j = 0; j < b->cols; j++) {
        qp->col[j] = 1 / qp->objective;
        model->lower[j] = -INFINITY;
        sparse_open_column(&model->h, j);
        sparse_append(&model->h, j, j, 1);
        sparse_open_column(&model->a, j);
        for (Offset p = b->start[j]; p < b->start[j + 1]; p++)
            sparse_append(&model->a, j, b->index[p], b->value[p] * qp->row[b->index[p]]);
    }
    for (int i = 0; i < b->rows; i++) {
        qp->row[i] *= qp->objective;
        model->row_upper[i] *= qp->row[i];
    }
}

bool solve_ldp(const Sparse *b, const double *c, const double *point, const SolveOptions *options,
               Solution *solution, Warnings *warnings, Error *error) {
    SolveOptions begun = series_begin(options, PROBLEM_LDP);
    Budget budget = budget_start(&begun);
    Normalised qp = {.is_distance = true, .options = &begun};
    *solution = solution_empty();
    bool done = blas_start(1, error) &&
                (create(&qp, b->rows, b->cols, sparse_count(b), b->cols) || out_of_memory(error));
    if (done) {
        if (point)
            vector_copy(b->cols, point, qp.origin);
        normalise_ldp(&qp, b, c);
        done = solve_normalised(&qp, PROBLEM_LDP, &budget, solution, warnings, error);
    }
    if (done && solution->x) {
        vector_fill(b->rows, 0, solution->activity);
        sparse_add_product(b, 1, solution->x, solution->activity);
        series_end(&begun, solution, b->rows, b->cols);
    }
    model_free(&qp.model);
    solution->seconds = machine_seconds() - budget.started;
    return done;
}
