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

#include "linalg/newton/newton.h"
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
    bool is_damped; /* the last step in p was shortened */
    double *t, *p, *dt;
    double *solution; /* x, then -dp */
    double *diagonal, *rhs, *weight, *slack;
    double *original_x;
} TsengPath;

static bool set_up(TsengPath *self, const StandardForm *form, int original_cols, Run *run) {
    const Model *model = &form->model;
    Pool *pool = &self->pool;
    int n = model->cols, m = model->rows;
    self->model = model;
    self->t = NEW(pool, double, n);
    self->dt = NEW(pool, double, n);
    self->slack = NEW(pool, double, n);
    self->epsilon_factor = NEW(pool, double, n);
    self->gamma_factor = NEW(pool, double, n);
    self->p = NEW(pool, double, m);
    self->solution = NEW(pool, double, n + m);
    self->diagonal = NEW(pool, double, n + m);
    self->rhs = NEW(pool, double, n + m);
    self->weight = NEW(pool, double, n + m);
    self->original_x = NEW(pool, double, original_cols);
    if (pool->failed)
        return out_of_memory(run->error);

    double mean_cost = 0;
    for (int j = 0; j < n; j++) {
        mean_cost += fabs(model->cost[j]) / n;
        self->t[j] = larger(1, model->cost[j] / 2);
    }
    if (mean_cost == 0)
        mean_cost = 1;
    self->epsilon = setting(run, "epsilon", 1e-7) * mean_cost;
    self->gamma = setting(run, "gamma", 1e4) * mean_cost;
    self->epsilon_min = setting(run, "epsilon-min", 1e-12) * mean_cost;
    self->gamma_min = setting(run, "gamma-min", 1e-9) * mean_cost;
    self->alpha = 0.5;
    self->damping = (Damping)setting(run, "damping", DAMP_ON_FAILURE);
    return coordinate_factors(form, run, self->epsilon_factor, self->gamma_factor) &&
           run_analyse_newton(run, &self->newton, model,
                              model_is_quadratic(model) ? FORM_CHEAPEST : FORM_NORMAL);
}

static bool newton_direction(TsengPath *self, Error *error) {
    const Model *model = self->model;
    int n = model->cols;
    const double *t = self->t;
    for (int j = 0; j < n; j++) {
        self->diagonal[j] = self->epsilon * self->epsilon_factor[j] +
                            t[j] * t[j] / (self->gamma * self->gamma_factor[j]);
        self->rhs[j] = 2 * t[j] - model->cost[j] + sparse_dot(&model->a, j, self->p);
        self->weight[j] = 1e11 / (1 + fabs(model->cost[j]) + t[j]);
    }
    vector_copy(model->rows, model->row_lower, self->rhs + n);
    vector_fill(model->rows, 1e10, self->weight + n);
    /* The paper assumes full row rank; the floor lets a null or dependent row through. */
    if (!newton_factor(&self->newton, self->diagonal,
                       (Regularisation){1e-30, self->newton.sign < 0 ? 1e-20 : 1e-10}, error))
        return false;
    newton_solve(&self->newton, self->rhs, self->solution);
    newton_refine(&self->newton, self->rhs, (Weights){.each = self->weight}, self->solution);
    for (int j = 0; j < n; j++)
        self->dt[j] =
            t[j] - t[j] * t[j] * self->solution[j] / (self->gamma * self->gamma_factor[j]);
    return true;
}

/* (2.1) after these steps in t and in p. An exact equation counts like the others. */
static double penalty_function(const TsengPath *self, double t_step, double p_step) {
    const Model *model = self->model;
    const double *minus_dp = self->solution + model->cols;
    double value = p_step * vector_dot(model->rows, model->row_lower, minus_dp) -
                   vector_dot(model->rows, model->row_lower, self->p);
    for (int j = 0; j < model->cols; j++) {
        double t = self->t[j] + t_step * self->dt[j],
               epsilon =
                   self->epsilon * (self->epsilon_factor[j] > 0 ? self->epsilon_factor[j] : 1),
               residual = model->cost[j] - t - sparse_dot(&model->a, j, self->p) +
                          p_step * sparse_dot(&model->a, j, minus_dp);
        value += residual * residual / (2 * epsilon) - self->gamma * self->gamma_factor[j] * log(t);
    }
    return value;
}

/* (4.2) and (4.3). Returns lambda, which is 1 if the full step stays inside. The paper damps p too
 * "whenever nonconvergence is detected", which we take to be where the full step in p would raise
 * the function that is minimised. */
static double take_step(TsengPath *self) {
    int n = self->model->cols;
    double lambda = INFINITY;
    for (int j = 0; j < n; j++)
        if (self->dt[j] < 0)
            lambda = smaller(lambda, -self->t[j] / self->dt[j]);
    double step = lambda > 1 ? 1 : 0.98 * lambda;
    bool damps = self->damping == DAMP_ALWAYS ||
                 (self->damping == DAMP_ON_FAILURE && step < 1 &&
                  (model_is_quadratic(self->model) ||
                   !(penalty_function(self, step, 1) < penalty_function(self, 0, 0))));
    self->is_damped = damps && step < 1;
    vector_add(n, step, self->dt, self->t);
    vector_add(self->model->rows, damps ? -step : -1, self->solution + n, self->p);
    return smaller(lambda, 1);
}

static void cut_parameters(TsengPath *self, const Run *run, double lambda, bool first) {
    if (!first && lambda == 1)
        self->alpha = larger(0.3, 0.95 * self->alpha);
    else if (!first && lambda <= 0.2)
        self->alpha = 0.6;
    if (setting(run, "schedule", 0) != EPSILON_FIRST || self->epsilon <= self->epsilon_min)
        self->gamma = larger(self->gamma_min, self->alpha * self->gamma);
    self->epsilon = larger(self->epsilon_min,
                           pow(self->alpha, setting(run, "epsilon-power", 1)) * self->epsilon);
}

/* The left-hand sides of (4.5), (4.6) and (4.4). */
static Iterate measure(TsengPath *self, double lambda) {
    const Model *model = self->model;
    const double *x = self->solution;
    Iterate iterate = {model_objective(model, x), .step = lambda,
                       .parameter = self->gamma,  .x = self->original_x,
                       .factored = true,          .factoriser = newton_factoriser(&self->newton)};
    for (int i = 0; i < model->rows; i++)
        iterate.primal = larger(iterate.primal,
                                fabs(sparse_dot(&self->newton.a_rows, i, x) - model->row_lower[i]));
    model_reduced_costs(model, x, self->p, self->slack);
    for (int j = 0; j < model->cols; j++) {
        iterate.primal = larger(iterate.primal, -x[j]);
        iterate.dual = larger(iterate.dual, -self->slack[j]);
        iterate.gap += fabs(x[j] * self->slack[j]);
    }
    iterate.gap /= fabs(iterate.objective - model->constant);
    double quadratic =
        iterate.objective - model->constant - vector_dot(model->cols, model->cost, x);
    iterate.own = (Quantities){
        {{LOG_EPSILON, self->epsilon},
         {LOG_GAMMA, self->gamma},
         {LOG_DUAL_OBJECTIVE,
          model->constant + vector_dot(model->rows, model->row_lower, self->p) - quadratic},
         {LOG_ALPHA, self->alpha},
         {LOG_DAMPED, self->is_damped}}};
    return iterate;
}

static Outcome follow_path(TsengPath *self, const StandardForm *form, int cols, Run *run) {
    bool announced = false;
    int at_floor = 0;
    for (int k = 0; k < MAX_ITERATIONS; k++) {
        if (!newton_direction(self, run->error))
            return OUTCOME_FAILED;
        if (!vector_is_finite(form->model.cols + form->model.rows, self->solution))
            break;
        double lambda = take_step(self);
        standard_form_recover(form, cols, self->solution, self->original_x);
        Iterate iterate = measure(self, lambda);
        if (!announced &&
            larger(iterate.gap, larger(iterate.primal, iterate.dual)) <= PAPERS_TOLERANCE) {
            iterate.event = "the paper's tests (4.4)-(4.6) hold";
            announced = true;
        }
        bool go_on = run->report(run, &iterate);
        /* Some problems never meet those tests, as the paper admits. */
        at_floor += self->gamma <= self->gamma_min;
        if ((announced || at_floor > 2 || !go_on) && run->offer(run, self->original_x, self->p))
            return OUTCOME_ACCEPTED;
        if (!go_on)
            return OUTCOME_STOPPED;
        cut_parameters(self, run, lambda, k == 0);
    }
    return OUTCOME_STALLED;
}

Outcome qlppf_paper(const Model *model, Run *run) {
    StandardForm form;
    TsengPath self = {0};
    Outcome outcome = OUTCOME_FAILED;
    if (!standard_form_create(&form, model))
        out_of_memory(run->error);
    else if (set_up(&self, &form, model->cols, run))
        outcome = follow_path(&self, &form, model->cols, run);
    newton_free(&self.newton);
    pool_free(&self.pool);
    model_free(&form.model);
    return outcome;
}
