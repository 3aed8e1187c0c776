/* qlppf as in section 4 of the paper: one Newton step on
 *
 *     f(t, p) = |c - t - A'p|^2 / 2 - epsilon gamma sum ln t - epsilon b'p                 (2.1)
 *
 * for each cut in epsilon and gamma. With x = (t + A'p - c) / epsilon taken at the new point, (2.5)
 * is
 *
 *     (epsilon + t^2 / gamma) x - A'dp = 2t - c + A'p,     Ax = b,     dt = t - t^2 x / gamma,
 *
 * and eliminating x gives (4.7), with Q / epsilon. Taking x from here avoids the cancellation in
 * its definition. An equation that is kept exact (section 2) is a column without the epsilon. For a
 * QP, which the paper leaves open, H joins the diagonal. */
#include "methods/qlppf/variants.h"

#include "linalg/newton.h"
#include "linalg/vector.h"
#include "methods/qlppf/coordinates.h"

enum { MAX_ITERATIONS = 200, EPSILON_FIRST = 1 };
typedef enum { DAMP_ON_FAILURE, DAMP_ALWAYS, DAMP_NEVER } Damping;

/* Of (4.4) to (4.6). */
#define PAPERS_TOLERANCE 1e-7

typedef struct {
    Pool pool;
    const Model *model; /* in standard form */
    Newton newton;
    double epsilon, gamma, epsilon_min, gamma_min, alpha;
    double *epsilon_factor, *gamma_factor; /* of each coordinate */
    Damping damping;
    double *t, *p, *dt;
    double *solution; /* x, then -dp */
    double *diagonal, *rhs, *weight, *slack;
    double *original_x;
} Solver;

static bool set_up(Solver *solver, const StandardForm *form, int original_cols, Run *run) {
    const Model *model = &form->model;
    Pool *pool = &solver->pool;
    int n = model->cols, m = model->rows;
    solver->model = model;
    solver->t = NEW(pool, double, n);
    solver->dt = NEW(pool, double, n);
    solver->slack = NEW(pool, double, n);
    solver->epsilon_factor = NEW(pool, double, n);
    solver->gamma_factor = NEW(pool, double, n);
    solver->p = NEW(pool, double, m);
    solver->solution = NEW(pool, double, n + m);
    solver->diagonal = NEW(pool, double, n + m);
    solver->rhs = NEW(pool, double, n + m);
    solver->weight = NEW(pool, double, n + m);
    solver->original_x = NEW(pool, double, original_cols);
    if (pool->failed)
        return out_of_memory(run->error);

    double mean_cost = 0;
    for (int j = 0; j < n; j++) {
        mean_cost += fabs(model->cost[j]) / n;
        solver->t[j] = larger(1, model->cost[j] / 2);
    }
    if (mean_cost == 0)
        mean_cost = 1;
    solver->epsilon = setting(run, "epsilon", 1e-7) * mean_cost;
    solver->gamma = setting(run, "gamma", 1e4) * mean_cost;
    solver->epsilon_min = setting(run, "epsilon-min", 1e-12) * mean_cost;
    solver->gamma_min = setting(run, "gamma-min", 1e-9) * mean_cost;
    solver->alpha = 0.5;
    solver->damping = (Damping)setting(run, "damping", DAMP_ON_FAILURE);
    return coordinate_factors(form, run, solver->epsilon_factor, solver->gamma_factor) &&
           run_analyse_newton(run, &solver->newton, model,
                              model_is_quadratic(model) ? FORM_CHEAPEST : FORM_NORMAL);
}

static bool newton_direction(Solver *solver, Error *error) {
    const Model *model = solver->model;
    int n = model->cols;
    const double *t = solver->t;
    for (int j = 0; j < n; j++) {
        solver->diagonal[j] = solver->epsilon * solver->epsilon_factor[j] +
                              t[j] * t[j] / (solver->gamma * solver->gamma_factor[j]);
        solver->rhs[j] = 2 * t[j] - model->cost[j] + sparse_dot(&model->a, j, solver->p);
        solver->weight[j] = 1e11 / (1 + fabs(model->cost[j]) + t[j]);
    }
    vector_copy(model->rows, model->row_lower, solver->rhs + n);
    vector_fill(model->rows, 1e10, solver->weight + n);
    /* The paper assumes full row rank; the floor lets a null or dependent row through. */
    if (!newton_factor(&solver->newton, solver->diagonal,
                       (Regularisation){1e-30, solver->newton.sign < 0 ? 1e-20 : 1e-10}, error))
        return false;
    newton_solve(&solver->newton, solver->rhs, solver->solution);
    newton_refine(&solver->newton, solver->rhs, (Weights){.each = solver->weight},
                  solver->solution);
    for (int j = 0; j < n; j++)
        solver->dt[j] =
            t[j] - t[j] * t[j] * solver->solution[j] / (solver->gamma * solver->gamma_factor[j]);
    return true;
}

/* (2.1) after these steps in t and in p. An exact equation counts like the others. */
static double penalty_function(const Solver *solver, double t_step, double p_step) {
    const Model *model = solver->model;
    const double *minus_dp = solver->solution + model->cols;
    double value = p_step * vector_dot(model->rows, model->row_lower, minus_dp) -
                   vector_dot(model->rows, model->row_lower, solver->p);
    for (int j = 0; j < model->cols; j++) {
        double t = solver->t[j] + t_step * solver->dt[j],
               epsilon = solver->epsilon *
                         (solver->epsilon_factor[j] > 0 ? solver->epsilon_factor[j] : 1),
               residual = model->cost[j] - t - sparse_dot(&model->a, j, solver->p) +
                          p_step * sparse_dot(&model->a, j, minus_dp);
        value +=
            residual * residual / (2 * epsilon) - solver->gamma * solver->gamma_factor[j] * log(t);
    }
    return value;
}

/* (4.2) and (4.3). Returns lambda, which is 1 if the full step stays inside. The paper damps p too
 * "whenever nonconvergence is detected", which we take to be where the full step in p would raise
 * the function that is minimised. */
static double take_step(Solver *solver) {
    int n = solver->model->cols;
    double lambda = INFINITY;
    for (int j = 0; j < n; j++)
        if (solver->dt[j] < 0)
            lambda = smaller(lambda, -solver->t[j] / solver->dt[j]);
    double step = lambda > 1 ? 1 : 0.98 * lambda;
    bool damps = solver->damping == DAMP_ALWAYS ||
                 (solver->damping == DAMP_ON_FAILURE && step < 1 &&
                  (model_is_quadratic(solver->model) ||
                   !(penalty_function(solver, step, 1) < penalty_function(solver, 0, 0))));
    vector_add(n, step, solver->dt, solver->t);
    vector_add(solver->model->rows, damps ? -step : -1, solver->solution + n, solver->p);
    return smaller(lambda, 1);
}

static void cut_parameters(Solver *solver, const Run *run, double lambda, bool first) {
    if (!first && lambda == 1)
        solver->alpha = larger(0.3, 0.95 * solver->alpha);
    else if (!first && lambda <= 0.2)
        solver->alpha = 0.6;
    if (setting(run, "schedule", 0) != EPSILON_FIRST || solver->epsilon <= solver->epsilon_min)
        solver->gamma = larger(solver->gamma_min, solver->alpha * solver->gamma);
    solver->epsilon =
        larger(solver->epsilon_min,
               pow(solver->alpha, setting(run, "epsilon-power", 1)) * solver->epsilon);
}

/* The left-hand sides of (4.5), (4.6) and (4.4). */
static Iterate measure(Solver *solver, double lambda) {
    const Model *model = solver->model;
    const double *x = solver->solution;
    Iterate iterate = {
        model_objective(model, x),  .step = lambda,
        .parameter = solver->gamma, .x = solver->original_x,
        .factored = true,           .factoriser = newton_factoriser(&solver->newton)};
    for (int i = 0; i < model->rows; i++)
        iterate.primal = larger(
            iterate.primal, fabs(sparse_dot(&solver->newton.a_rows, i, x) - model->row_lower[i]));
    model_reduced_costs(model, x, solver->p, solver->slack);
    for (int j = 0; j < model->cols; j++) {
        iterate.primal = larger(iterate.primal, -x[j]);
        iterate.dual = larger(iterate.dual, -solver->slack[j]);
        iterate.gap += fabs(x[j] * solver->slack[j]);
    }
    iterate.gap /= fabs(iterate.objective - model->constant);
    return iterate;
}

static Outcome follow_path(Solver *solver, const StandardForm *form, int cols, Run *run) {
    bool announced = false;
    int at_floor = 0;
    for (int k = 0; k < MAX_ITERATIONS; k++) {
        if (!newton_direction(solver, run->error))
            return OUTCOME_FAILED;
        if (!vector_is_finite(form->model.cols + form->model.rows, solver->solution))
            break;
        double lambda = take_step(solver);
        standard_form_recover(form, cols, solver->solution, solver->original_x);
        Iterate iterate = measure(solver, lambda);
        if (!announced &&
            larger(iterate.gap, larger(iterate.primal, iterate.dual)) <= PAPERS_TOLERANCE) {
            iterate.event = "the paper's tests (4.4)-(4.6) hold";
            announced = true;
        }
        bool go_on = run->report(run, &iterate);
        /* Some problems never meet those tests, as the paper admits. */
        at_floor += solver->gamma <= solver->gamma_min;
        if ((announced || at_floor > 2 || !go_on) && run->offer(run, solver->original_x, solver->p))
            return OUTCOME_ACCEPTED;
        if (!go_on)
            return OUTCOME_STOPPED;
        cut_parameters(solver, run, lambda, k == 0);
    }
    return OUTCOME_STALLED;
}

Outcome qlppf_paper(const Model *model, Run *run) {
    StandardForm form;
    Solver solver = {0};
    Outcome outcome = OUTCOME_FAILED;
    if (!standard_form_create(&form, model))
        out_of_memory(run->error);
    else if (set_up(&solver, &form, model->cols, run))
        outcome = follow_path(&solver, &form, model->cols, run);
    newton_free(&solver.newton);
    pool_free(&solver.pool);
    model_free(&form.model);
    return outcome;
}
