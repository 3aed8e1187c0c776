#include "methods/rounds.h"

#include "linalg/vector.h"
#include "methods/dual_lp.h"
#include <stdlib.h>

/* Most models take under ten rounds. */
enum { MAX_ROUNDS = 60 };
/* The face of an LP grows to as many members as there are columns, and each step reads all of its
 * dense factor. A solve with 2200 columns takes about a minute, and the time goes as their cube. */
enum { MOST_COLUMNS = 5000 };

/* epsilon starts at FIRST_EPSILON times the mean cost. It is multiplied by EPSILON_CUT after each
 * round whose step is longer than FAST_PROGRESS times the last. On the small Netlib LPs a first
 * epsilon of 1e-4 takes a fifth longer, and the other two values hardly matter. */
#define FIRST_EPSILON 1e-2
#define EPSILON_CUT 0.1
#define FAST_PROGRESS 1e-2
/* A round's costs are c / epsilon, so a smaller epsilon leaves x fewer digits. With a floor of
 * 1e-11 times the mean cost, perold takes five times as long. */
#define LEAST_EPSILON 1e-9
/* The floor over the largest entry of H: a hundred times SINGULAR_PIVOT, so that H has a factor. */
#define LEAST_SHIFT 1e-11
/* A round is solved to this relative accuracy. Its duals may also be off by DUAL_NOISE of the
 * largest. A later round corrects what an earlier one leaves. */
#define ROUND_ACCURACY 1e-7
#define DUAL_NOISE 1e-11

typedef struct {
    Pool pool;
    const Model *model;
    Run *outer;
    /* The objective over epsilon. So an LP's H is I in every round, and a face stays valid. */
    Model round;
    MethodCache cache;
    int number;
    double epsilon, least_epsilon;
    double posed_epsilon;  /* of the H of `round` */
    double *centre, *step; /* the last round's point, and how this round's differs from it */
    double *x, *y;         /* the last offer, with the duals of the model */
    double *round_y;       /* its duals in the round */
    double *most_duals;    /* in the round; or NULL */
    double *z, *activity;  /* scratch */
    bool has_verdict, is_optimal;
} Rounds;

static bool report(Run *run, const Iterate *iterate) {
    const Rounds *self = run->dispatcher;
    Iterate shown = *iterate;
    if (run->is_logged) {
        shown.objective = self->epsilon * iterate->objective;
        shown.parameter = self->epsilon;
        quantities_add(&shown.own, LOG_ROUND, self->number);
    }
    return self->outer->report(self->outer, &shown);
}

/* Whether a projected gradient step moves neither the columns nor the rows. */
static bool solves_round(Rounds *self, const double *x, const double *y) {
    const Model *round = &self->round;
    int n = round->cols;
    model_reduced_costs(round, x, y, self->z);
    vector_fill(round->rows, 0, self->activity);
    sparse_add_product(&round->a, 1, x, self->activity);
    double noise =
        DUAL_NOISE * larger(vector_largest(n, round->cost), vector_largest(round->rows, y));
    for (int v = 0; v < n + round->rows; v++) {
        double value = v < n ? x[v] : self->activity[v - n], dual = v < n ? self->z[v] : y[v - n];
        double lower = model_lower(round, v), upper = model_upper(round, v),
               allowed = ROUND_ACCURACY * (1 + fabs(value));
        if (v >= n && self->most_duals && fabs(dual) >= self->most_duals[v - n] * (1 - DUAL_NOISE))
            continue; /* a soft row that pays its price */
        bool is_feasible = fabs(value - clamp(value, lower, upper)) <= allowed,
             is_stationary = fabs(value - clamp(value - dual, lower, upper)) <= allowed + noise;
        if (!is_feasible || !is_stationary)
            return false;
    }
    return true;
}

/* Each offer goes on to the checker. The round ends at a point that solves either problem. */
static bool offer(Run *run, const double *x, const double *y) {
    Rounds *self = run->dispatcher;
    vector_copy(self->model->cols, x, self->x);
    for (int i = 0; i < self->model->rows; i++) {
        self->round_y[i] = y ? y[i] : 0;
        self->y[i] = self->epsilon * self->round_y[i];
    }
    self->has_verdict = self->is_optimal = self->outer->offer(self->outer, self->x, self->y);
    return self->has_verdict || solves_round(self, x, self->round_y);
}

/* A round has the model's constraints, and so the same Farkas vectors. */
static bool offer_farkas(Run *run, const double *y) {
    Rounds *self = run->dispatcher;
    self->is_optimal = false;
    self->has_verdict = self->outer->offer_farkas(self->outer, y);
    return self->has_verdict;
}

static void pose_round(Rounds *self) {
    const Sparse *h = &self->model->h;
    Model *round = &self->round;
    round->constant = self->model->constant / self->epsilon +
                      vector_dot(round->cols, self->centre, self->centre) / 2;
    for (int i = 0; self->most_duals && i < round->rows; i++)
        self->most_duals[i] = self->outer->most_duals[i] / self->epsilon;
    for (int j = 0; j < round->cols; j++)
        round->cost[j] = self->model->cost[j] / self->epsilon - self->centre[j];
    if (self->epsilon == self->posed_epsilon)
        return;
    /* A new epsilon changes the H of a QP, whose face must then be built again from the last point.
     */
    if (model_is_quadratic(self->model))
        method_cache_clear(&self->cache);
    self->posed_epsilon = self->epsilon;
    for (int j = 0; j < round->cols; j++) {
        sparse_open_column(&round->h, j);
        sparse_append(&round->h, j, j, larger(0, sparse_diagonal(h, j)) / self->epsilon + 1);
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            if (h->index[p] != j)
                sparse_append(&round->h, j, h->index[p], h->value[p] / self->epsilon);
    }
}

/* For a round whose H had no factor. An H that the rounding of its file has made slightly
 * indefinite needs a larger shift than a singular one. False if the shift was not at fault. */
static bool raise_epsilon(Rounds *self) {
    if (self->outer->error->kind == ERROR_MEMORY || self->epsilon > sparse_largest(&self->model->h))
        return false;
    self->epsilon = self->least_epsilon = self->epsilon / EPSILON_CUT;
    return true;
}

/* The pull of the centre is an error in the reduced costs. A QP's optimum that has passed the check
 * with it gets one more round, which costs less than another finish would. */
static bool is_worth_another_round(const Rounds *self) {
    int n = self->model->cols;
    double length = 0;
    for (int j = 0; j < n; j++)
        length = larger(length, fabs(self->x[j] - self->centre[j]));
    return self->is_optimal && model_is_quadratic(self->model) &&
           length > NOISE * vector_largest(n, self->x);
}

static Outcome run_rounds(Rounds *self, DefiniteSolver *solve_definite) {
    Run *outer = self->outer, run = *outer;
    int n = self->model->cols;
    run.report = report;
    run.offer = offer;
    run.offer_farkas = offer_farkas;
    run.offer_direction = decline_direction;
    run.dispatcher = self;
    run.cache = &self->cache;
    run.most_duals = self->most_duals;
    double last_length = self->posed_epsilon > 0 ? INFINITY : 0;
    bool is_accepted = false;
    for (self->number = 1; self->number <= MAX_ROUNDS; self->number++) {
        pose_round(self);
        Outcome outcome = solve_definite(&self->round, &run);
        if (is_accepted || (self->has_verdict && !is_worth_another_round(self)))
            return OUTCOME_ACCEPTED;
        is_accepted = self->has_verdict;
        if (outcome == OUTCOME_UNSUITED && raise_epsilon(self))
            continue;
        if (outcome != OUTCOME_ACCEPTED && !is_accepted)
            return outcome;
        for (int j = 0; j < n; j++)
            self->step[j] = self->x[j] - self->centre[j];
        double length = vector_largest(n, self->step);
        if (self->number > 1 && !is_accepted && length > last_length / 2 &&
            outer->offer_direction(outer, self->x, self->step))
            return OUTCOME_ACCEPTED;
        if (length <= NOISE * vector_largest(n, self->x))
            break;
        if (length > FAST_PROGRESS * last_length)
            self->epsilon = larger(self->least_epsilon, EPSILON_CUT * self->epsilon);
        last_length = length;
        vector_copy(n, self->x, self->centre);
        run.start_x = self->centre;
        run.start_y = self->round_y;
    }
    return is_accepted ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
}

/* The epsilon of an earlier solve stays if it is in range, since its factor goes with it. */
static void choose_epsilon(Rounds *self) {
    const Model *model = self->model;
    double cost = 0;
    for (int j = 0; j < model->cols; j++)
        cost += fabs(model->cost[j]) / model->cols;
    double curvature = sparse_largest(&model->h);
    if (cost == 0)
        cost = curvature > 0 ? curvature : 1;
    self->least_epsilon = larger(LEAST_EPSILON * cost, LEAST_SHIFT * curvature);
    double first = larger(self->least_epsilon, FIRST_EPSILON * cost);
    if (self->epsilon < self->least_epsilon || self->epsilon > first)
        self->epsilon = first;
}

static void release(void *work) {
    Rounds *self = work;
    method_cache_clear(&self->cache);
    pool_free(&self->pool);
    free(self);
}

static bool create_rounds(MethodCache *cache, const Model *model, const Run *run) {
    int n = model->cols, m = model->rows;
    Rounds *self = cache->work = calloc(1, sizeof *self);
    cache->release = release;
    if (!self)
        return false;
    Pool *pool = &self->pool;
    double **by_column[] = {&self->round.cost, &self->centre, &self->step, &self->x, &self->z};
    for (int k = 0; k < COUNT_OF(by_column); k++)
        *by_column[k] = NEW(pool, double, n);
    double **by_row[] = {&self->y, &self->round_y, &self->activity};
    for (int k = 0; k < COUNT_OF(by_row); k++)
        *by_row[k] = NEW(pool, double, m);
    self->most_duals = run->most_duals ? NEW_UNSET(pool, double, m) : NULL;
    return sparse_create(&self->round.h, n, n, (size_t)sparse_count(&model->h) + (size_t)n, pool);
}

/* The model has the A and H of any earlier one. */
static void take_model(Rounds *self, const Model *model, Run *run) {
    Model own = self->round;
    self->model = model;
    self->outer = run;
    self->round = *model;
    self->round.cost = own.cost;
    self->round.h = own.h;
    self->has_verdict = false;
    vector_copy(model->cols, run->start_x ? run->start_x : self->x, self->centre);
    choose_epsilon(self);
}

static Outcome solve_primal(const Model *model, DefiniteSolver *solve_definite, Run *run) {
    int n = model->cols;
    if (n > MOST_COLUMNS) {
        error_format(run->error, ERROR_INPUT,
                     "without a definite H, the dense factors of this method would have %d "
                     "dimensions, and their limit is %d",
                     n, MOST_COLUMNS);
        return OUTCOME_UNSUITED;
    }
    MethodCache own = {0}, *cache = run->cache && model_is_quadratic(model) ? run->cache : &own;
    if (!cache->work && !create_rounds(cache, model, run)) {
        method_cache_clear(cache);
        return run_out_of_memory(run);
    }
    take_model(cache->work, model, run);
    Outcome outcome = run_rounds(cache->work, solve_definite);
    method_cache_clear(&own);
    return outcome;
}

Outcome solve_in_rounds(const Model *model, DefiniteSolver *solve_definite, Run *run) {
    if (run->variant == VARIANT_PAPER || model_is_quadratic(model) || model->rows >= model->cols)
        return solve_primal(model, solve_definite, run);
    DualLp dual;
    Outcome outcome = dual_lp_create(&dual, model, run)
                          ? solve_primal(&dual.model, solve_definite, &dual.run)
                          : run_out_of_memory(run);
    model_free(&dual.model);
    return outcome;
}
