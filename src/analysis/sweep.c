/* A place on the way is a number t from 0 to 1. The dispatcher solves the model at 0, and kkt.h
 * goes on from there. */
#include "analysis/sweep.h"

#include "analysis/answer.h"
#include "analysis/kkt_offer.h"
#include "base/machine.h"
#include "linalg/vector.h"
#include "model/tidy.h"
#include "solve/budget.h"
#include "solve/ray_offer.h"
#include "solve/series.h"
#include <limits.h>
#include <stdlib.h>

/* Where rounding defeats the pivots, the dispatcher solves the model a little further on. The
 * stride grows tenfold each time that this happens twice in a row. */
#define FIRST_STRIDE 1e-7
#define LONGEST_STRIDE 1e-2
/* The rates of x on two pieces are the same if they agree to this part of the largest. */
#define SAME_RATE 1e-9

typedef enum {
    STAGE_SOLVE,  /* the dispatcher is to solve the model at `next` */
    STAGE_FOLLOW, /* the Kkt is to go on from t by `length` */
    STAGE_DONE,
} Stage;

/* Up to so many results arise at one breakpoint: before a jump, after it, and a ray. */
enum { MOST_WAITING = 3 };

struct Sweep {
    Pool pool;
    SweepPlan plan;
    Model model; /* at t; it has its own vectors, and the near model's matrices and names */
    Drift *drift;
    int drifts;
    double constant_drift;
    bool may_jump;     /* whether x can jump; in an LP with fixed costs it cannot */
    double begin, end; /* between which no two bounds are crossed */

    Stage stage;
    double t, length, next, stride;
    int point; /* the number of the next of the plan's points */
    bool has_optimum;
    double *rate; /* of each column, on the last piece */

    Solution waiting[MOST_WAITING];
    int waiting_count;
    Solution last_solve; /* only its method and variant are kept */

    SolveOptions options;
    Budget budget;
    double seconds; /* that the calls so far have taken */
    long reported_pivots;
    Team team;
    Series series;
    Kkt kkt;
    Referee *referee; /* NULL until the Kkt has been made */
    Warnings *warnings;
    Error *error;
};

static bool add_drift(Sweep *self, int v, Error *error) {
    const Model *near = self->plan.near, *far = self->plan.far;
    double lower[] = {model_lower(near, v), model_lower(far, v)},
           upper[] = {model_upper(near, v), model_upper(far, v)};
    Drift drift = {v, lower[0] == lower[1] ? 0 : lower[1] - lower[0],
                   upper[0] == upper[1] ? 0 : upper[1] - upper[0],
                   v < near->cols ? far->cost[v] - near->cost[v] : 0};
    const Names *names = v < near->cols ? &near->col_names : &near->row_names;
    int k = v < near->cols ? v : v - near->cols;
    if (!isfinite(drift.lower + drift.upper + drift.cost))
        return FAIL_USAGE(error,
                          "%s %d (%.80s) has a bound that is infinite at only one end of the "
                          "sweep; give it a finite one at both",
                          v < near->cols ? "column" : "row", k + 1,
                          k < names->count ? names_get(names, k) : "counted from 1");
    if (drift.lower != 0 || drift.upper != 0 || drift.cost != 0)
        self->drift[self->drifts++] = drift;
    self->may_jump |= drift.cost != 0 || model_is_quadratic(near);
    double meeting = (upper[0] - lower[0]) / (drift.lower - drift.upper);
    if (lower[0] > upper[0])
        raise_to(&self->begin, lower[1] > upper[1] ? INFINITY : meeting);
    else if (lower[1] > upper[1])
        self->end = smaller(self->end, meeting);
    return true;
}

static bool set_up(Sweep *self, Error *error) {
    const Model *near = self->plan.near;
    Pool *pool = &self->pool;
    Model *model = &self->model;
    *model = *near;
    model->decimals = NULL;
    model->cost = COPY(pool, near->cost, near->cols);
    model->lower = COPY(pool, near->lower, near->cols);
    model->upper = COPY(pool, near->upper, near->cols);
    model->row_lower = COPY(pool, near->row_lower, near->rows);
    model->row_upper = COPY(pool, near->row_upper, near->rows);
    self->drift = NEW_UNSET(pool, Drift, near->cols + near->rows);
    self->rate = NEW(pool, double, near->cols);
    if (pool->failed)
        return out_of_memory(error);
    self->constant_drift = self->plan.far->constant - near->constant;
    for (int v = 0; v < near->cols + near->rows; v++)
        if (!add_drift(self, v, error))
            return false;
    if (self->plan.points == 1 || self->plan.points < 0)
        return FAIL_USAGE(error, "a sweep needs two points at least");
    return self->drifts > 0 ||
           FAIL_USAGE(error, "the sweep is empty: no cost, bound or side differs between its ends");
}

Sweep *sweep_create(SweepPlan plan, Error *error) {
    Sweep *self = calloc(1, sizeof *self);
    if (!self) {
        out_of_memory(error);
        return NULL;
    }
    self->plan = plan;
    self->end = 1;
    self->stride = FIRST_STRIDE;
    self->budget = budget_start(&self->options);
    team_start(&self->team, budget_team(&self->budget));
    if (set_up(self, error))
        return self;
    sweep_free(self);
    return NULL;
}

void sweep_free(Sweep *self) {
    if (!self)
        return;
    for (int k = 0; k < self->waiting_count; k++)
        solution_free(&self->waiting[k]);
    referee_free(self->referee);
    kkt_free(&self->kkt);
    series_clear(&self->series);
    team_free(&self->team);
    pool_free(&self->pool);
    free(self);
}

static double on_the_way(double start, double drift, double t) {
    if (drift == 0 || t == 0)
        return start;
    return tidy(start + t * drift, TIDY_NOISE * (fabs(start) + fabs(t * drift)));
}

static double parameter_at(const Sweep *self, double t) {
    return t == 1 ? self->plan.to : on_the_way(self->plan.from, self->plan.to - self->plan.from, t);
}

static void move_model(Sweep *self, double t) {
    const Model *near = self->plan.near;
    Model *model = &self->model;
    model->constant = on_the_way(near->constant, self->constant_drift, t);
    for (const Drift *it = self->drift; it < self->drift + self->drifts; it++) {
        int v = it->variable;
        double lower = on_the_way(model_lower(near, v), it->lower, t),
               upper = on_the_way(model_upper(near, v), it->upper, t);
        /* Bounds that meet must not cross by rounding. */
        if (t >= self->begin && t <= self->end)
            lower = smaller(lower, upper);
        model_set_bounds(model, v, lower, upper);
        if (v < model->cols)
            model->cost[v] = on_the_way(near->cost[v], it->cost, t);
    }
}

static Solution *new_result(Sweep *self) {
    assert(self->waiting_count < MOST_WAITING);
    Solution *result = &self->waiting[self->waiting_count++];
    *result = solution_empty();
    result->method = self->last_solve.method;
    result->variant = self->last_solve.variant;
    result->sweep = (SweepPlace){true, parameter_at(self, self->t), NAN};
    solution_add_step(result, "sweep");
    return result;
}

static void drop_result(Sweep *self) {
    solution_free(&self->waiting[--self->waiting_count]);
}

/* A result with what the referee has been shown. */
static bool take_verdict(Sweep *self) {
    ProblemClass problem = model_is_quadratic(&self->model) ? PROBLEM_QP : PROBLEM_LP;
    return referee_close(self->referee, problem, LIMIT_NONE, new_result(self), self->warnings) ||
           out_of_memory(self->error);
}

static void set_slopes(Sweep *self) {
    double slope =
        (kkt_slope(&self->kkt) + self->constant_drift) / (self->plan.to - self->plan.from);
    for (int k = 0; k < self->waiting_count; k++)
        self->waiting[k].sweep.slope = 0 + tidy(slope, 4 * TIDY_NOISE * fabs(slope));
}

/* Keeps the rates of the new piece. True if they are not those of the last. */
static bool has_turned(Sweep *self) {
    double largest = 0, change = 0;
    for (int j = 0; j < self->model.cols; j++) {
        double rate = kkt_column_rate(&self->kkt, j) / self->kkt.driver.simplex.unit[j];
        raise_to(&largest, fabs(rate));
        raise_to(&change, fabs(rate - self->rate[j]));
        self->rate[j] = rate;
    }
    return change > SAME_RATE * larger(1, largest);
}

/* At the place where the model ceases to have an optimum, the ray has no margin yet. So it is
 * checked further on; it proves the more, the further it goes. */
static bool prove_ray(Sweep *self, End end) {
    static const double shares[] = {1e-6, 1e-3, 1};
    Kkt *kkt = &self->kkt;
    Driver *scratch = &kkt->driver;
    kkt_read(kkt, false, scratch->x, scratch->y, scratch->basis);
    for (int k = 0; k < COUNT_OF(shares); k++) {
        RaySource source = {&self->model, self->referee, self->error, &self->team};
        move_model(self, self->t + shares[k] * (1 - self->t));
        referee_renew(self->referee, &self->model, self->options.tolerance);
        if (offer_ray(&source, end == END_INFEASIBLE ? RAY_FARKAS : RAY_DIRECTION, kkt->ray) &&
            (end == END_INFEASIBLE || referee_judge_feasible(self->referee, scratch->x)))
            return true;
    }
    return false;
}

/* Leaves the way on from t to the dispatcher. */
static void stride_on(Sweep *self) {
    self->stage = self->t < 1 ? STAGE_SOLVE : STAGE_DONE;
    self->next = smaller(1, self->t + self->stride);
    self->stride = smaller(LONGEST_STRIDE, 10 * self->stride);
    if (self->t < 1)
        warn_at(self->warnings, NULL, 0,
                "rounding errors hide the curve between %.15g and %.15g, so a breakpoint there may "
                "be missing",
                parameter_at(self, self->t), parameter_at(self, self->next));
}

/* For any end of the Kkt's steps but END_OPTIMAL. False for an error. */
static bool meet_obstacle(Sweep *self, End end) {
    if ((end == END_INFEASIBLE || end == END_UNBOUNDED) && prove_ray(self, end)) {
        self->stage = STAGE_DONE;
        return take_verdict(self);
    }
    stride_on(self);
    return end != END_FAILED || !budget_remains(&self->budget) || out_of_memory(self->error);
}

/* Adds a result for the Kkt's point. If that fails the check, the dispatcher is to solve the model
 * here. False for an error. */
static bool take_point(Sweep *self) {
    if (kkt_offer(&self->kkt, self->referee, self->options.tolerance))
        return take_verdict(self);
    self->stage = STAGE_SOLVE;
    self->next = self->t;
    return true;
}

/* Finds the piece that leaves t. A result may be waiting for the point with which the sweep came.
 * It stays if x jumps, and otherwise gives way to one with the duals of the new piece. */
static bool leave_point(Sweep *self, bool is_breakpoint) {
    Kkt *kkt = &self->kkt;
    long steps = kkt->driver.simplex.steps;
    End end = kkt_settle(kkt, self->end - self->t, &self->length);
    if (end != END_OPTIMAL && self->waiting_count == 0 && !take_point(self))
        return false;
    if (end != END_OPTIMAL)
        return self->waiting_count == 0 || meet_obstacle(self, end);
    self->stage = STAGE_FOLLOW;
    is_breakpoint |= has_turned(self) || kkt->has_jumped;
    bool is_same_point =
        kkt->driver.simplex.steps == steps ||
        (model_is_quadratic(&self->model) && !kkt->has_jumped && !kkt->has_new_duals);
    if (self->waiting_count == 0) {
        if (is_breakpoint && !take_point(self))
            return false;
    } else if (!is_breakpoint) {
        drop_result(self);
    } else if (!is_same_point) {
        if (!kkt_offer(kkt, self->referee, self->options.tolerance))
            return meet_obstacle(self, END_STALLED);
        if (!kkt->has_jumped || self->t == 0)
            drop_result(self);
        if (!take_verdict(self))
            return false;
    }
    set_slopes(self);
    return true;
}

static bool follow_piece(Sweep *self) {
    double start = self->t;
    self->t = self->length < self->end - start ? start + self->length : self->end;
    move_model(self, self->t);
    kkt_advance(&self->kkt, self->length);
    if (self->length > self->stride)
        self->stride = FIRST_STRIDE;
    if (self->t < self->end && !self->may_jump)
        return leave_point(self, false);
    if (!take_point(self))
        return false;
    if (self->waiting_count == 0)
        return true;
    if (self->t < self->end)
        return leave_point(self, false);
    if (self->end == 1)
        set_slopes(self);
    self->stage = self->end == 1 ? STAGE_DONE : STAGE_SOLVE;
    self->next = 1; /* where the crossed bounds show */
    return true;
}

static End adopt(Sweep *self, const Solution *optimum) {
    if (!self->referee &&
        !(kkt_create(&self->kkt, &self->model, self->drifts, self->drift, &self->team) &&
          (self->referee = referee_create(&self->model, self->options.tolerance))))
        return END_FAILED;
    kkt_aim(&self->kkt, self->drifts, self->drift);
    return kkt_adopt(&self->kkt, optimum);
}

/* The dispatcher's result at `next`, which is then t. */
static bool solve_next(Sweep *self) {
    SolveOptions options = self->options;
    options.series = &self->series;
    options.time_limit -= machine_seconds() - self->budget.started;
    if (options.iteration_limit < LONG_MAX)
        options.iteration_limit -= self->budget.iterations;
    options.crossover = CROSSOVER_ON;
    move_model(self, self->next);
    Solution *result = &self->waiting[self->waiting_count++];
    bool done = solve_model(&self->model, &options, result, self->warnings, self->error);
    self->budget.iterations += result->iterations;
    self->last_solve = (Solution){.method = result->method, .variant = result->variant};
    self->t = self->next;
    result->sweep = (SweepPlace){true, parameter_at(self, self->t), NAN};
    return done;
}

static bool lacks_optimum(const Solution *result) {
    return result->status == STATUS_INFEASIBLE || result->status == STATUS_UNBOUNDED ||
           result->status == STATUS_INACCURATE;
}

static bool solve_point(Sweep *self) {
    self->next = (double)self->point++ / (self->plan.points - 1);
    if (!solve_next(self))
        return false;
    const Solution *result = self->waiting;
    bool is_optimal = result->status == STATUS_OPTIMAL,
         may_come = !self->has_optimum && lacks_optimum(result);
    self->has_optimum |= is_optimal;
    if (self->t == 1 || !(is_optimal || may_come))
        self->stage = STAGE_DONE;
    End end = is_optimal ? adopt(self, result) : END_STALLED;
    if (end == END_OPTIMAL && self->t < 1)
        end = kkt_settle(&self->kkt, 1 - self->t, &self->length);
    if (end == END_OPTIMAL)
        set_slopes(self);
    return end != END_FAILED || !budget_remains(&self->budget) || out_of_memory(self->error);
}

static bool leave_optimum(Sweep *self, const Solution *optimum) {
    self->has_optimum = true;
    if (self->t >= self->end) {
        self->stage = STAGE_SOLVE;
        self->next = 1;
        return true;
    }
    End end = adopt(self, optimum);
    return end == END_OPTIMAL ? leave_point(self, true) : meet_obstacle(self, end);
}

/* The margin of a ray is linear in t. Returns how far on it comes to 0, or infinity. */
static double reach_of_ray(const Sweep *self, const Solution *result) {
    const Model *model = &self->model;
    const Drift *drift = self->drift;
    double margin = 0, rate = 0;
    for (int v = 0, n = model->cols; v < n + model->rows; v++) {
        Drift it =
            drift < self->drift + self->drifts && drift->variable == v ? *drift++ : (Drift){v};
        if (result->status == STATUS_UNBOUNDED && v < n) {
            margin -= model->sense * result->col_ray[v] * model->cost[v];
            rate -= model->sense * result->col_ray[v] * it.cost;
        } else if (result->status == STATUS_INFEASIBLE) {
            double weight =
                       v < n ? -sparse_dot(&model->a, v, result->row_ray) : result->row_ray[v - n],
                   bound = model_bound_facing(model, v, weight);
            margin += fabs(bound) < FAR_BOUND ? weight * bound : 0;
            rate += weight * (weight > 0 ? it.lower : it.upper);
        }
    }
    return rate < 0 ? margin / -rate : INFINITY;
}

/* Before the first optimum, the sweep goes to where the last ray ceases to be a proof. That is
 * Newton's method on the least violation. Only the results at the ends are kept;
 * `warnings` is how many there were before this one. */
static void seek_optimum(Sweep *self, const Solution *result, int warnings) {
    double next = self->t;
    if (self->t < self->begin)
        next = self->begin;
    else if (self->t > self->end)
        next = 1;
    else if (result->status != STATUS_INACCURATE)
        next += reach_of_ray(self, result);
    if (self->t > 0) {
        drop_result(self);
        self->warnings->count = warnings;
    }
    self->stage = STAGE_SOLVE;
    self->next = smaller(1, next);
    if (!(next > self->t + NOISE))
        stride_on(self);
}

static bool solve_and_leave(Sweep *self) {
    double before = self->t;
    int warnings = self->warnings->count;
    if (!solve_next(self))
        return false;
    Solution *result = self->waiting;
    if (self->has_optimum && before == self->end && before < 1)
        result->sweep.parameter = parameter_at(self, before);
    self->stage = STAGE_DONE;
    if (self->t < 1 && !self->has_optimum && lacks_optimum(result))
        seek_optimum(self, result, warnings);
    else if (result->status == STATUS_OPTIMAL && self->t < 1)
        return leave_optimum(self, result);
    return true;
}

static bool take_stage(Sweep *self) {
    if (self->last_solve.method && !budget_remains(&self->budget)) {
        referee_rule((Evidence){0}, PROBLEM_LP, self->budget.limit, new_result(self));
        self->stage = STAGE_DONE;
        return true;
    }
    if (self->stage == STAGE_SOLVE)
        return self->plan.points > 0 ? solve_point(self) : solve_and_leave(self);
    self->budget.iterations++;
    return follow_piece(self);
}

bool sweep_has_more(const Sweep *self) {
    return self->stage != STAGE_DONE || self->waiting_count > 0;
}

bool sweep_next(Sweep *self, const SolveOptions *options, Solution *solution, Warnings *warnings,
                Error *error) {
    double started = machine_seconds(), cpu_started = machine_cpu_seconds();
    self->options = *options;
    self->options.exact = self->options.sensitivity = self->options.repair = false;
    self->options.prices = (Span){0};
    self->options.conflict = CONFLICT_NONE;
    self->options.cutoff = NAN;
    self->budget.started = started - self->seconds;
    self->budget.phase = "sweep";
    self->warnings = warnings;
    self->error = error;
    *solution = solution_empty();
    while (self->waiting_count == 0)
        if (!take_stage(self)) {
            while (self->waiting_count > 0)
                drop_result(self);
            self->stage = STAGE_DONE;
            return false;
        }
    *solution = self->waiting[0];
    memmove(self->waiting, self->waiting + 1, (size_t)--self->waiting_count * sizeof(Solution));
    move_model(self, self->t);
    long pivots = self->kkt.driver.simplex.pivots;
    solution->pivots += pivots - self->reported_pivots;
    self->reported_pivots = pivots;
    solution->seconds = machine_seconds() - started;
    solution->cpu_seconds = machine_cpu_seconds() - cpu_started;
    self->seconds += solution->seconds;
    return !solution->pool.failed || out_of_memory(error);
}

const Model *sweep_model(const Sweep *self) {
    return &self->model;
}
