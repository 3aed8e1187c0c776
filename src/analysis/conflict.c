#include "analysis/conflict.h"

#include "analysis/iis.h"
#include "model/elastic.h"
#include "model/subsystem.h"
#include "model/tidy.h"
#include "simplex/crash.h"
#include "simplex/driver.h"
#include "solve/dispatch.h"
#include "solve/ray_offer.h"
#include <limits.h>

/* A conflict that was not requested is sought only within these limits. */
enum { CHEAP_ENTRIES = 200000, CHEAP_STEPS = 2000 };
/* The work allowed for evening out the weights of a requested conflict: a second or two. */
#define SEARCH_WORK 5e8
/* The slack basis is used as a start only if its worst-case work is below this; see
 * is_near_start. */
#define WORST_START_WORK 2e8

/* The columns at their bounds and all rows basic, which is dual feasible in an elastic LP. */
static unsigned char *slack_basis(Model *lp) {
    unsigned char *basis = NEW_UNSET(&lp->pool, unsigned char, lp->cols + lp->rows);
    if (!basis)
        return NULL;
    for (int j = 0; j < lp->cols; j++)
        basis[j] = lp->lower[j] <= -FAR_BOUND ? BASIS_ZERO : BASIS_LOWER;
    memset(basis + lp->cols, BASIS_BASIC, (size_t)lp->rows);
    return basis;
}

/* Each row that excludes 0 is likely to need a step, which may touch every variable. */
static bool is_near_start(const Model *lp) {
    double steps = 0;
    for (int i = 0; i < lp->rows; i++)
        steps += lp->row_lower[i] > 0 || lp->row_upper[i] < 0;
    return steps * (lp->rows + lp->cols) <= WORST_START_WORK;
}

/* Ignores the iteration limit of the user's solve. Free the vertex whatever the outcome. */
static Outcome solve_elastic(Model *lp, const Budget *budget, long most_steps, Solution *vertex,
                             Error *error) {
    const unsigned char *start = slack_basis(lp);
    Limit limit;
    if (!start)
        return outcome_out_of_memory(error);
    if (most_steps == LONG_MAX && !is_near_start(lp))
        start = NULL;
    if (!inner_solve(lp, budget, start, most_steps, vertex, &limit, error))
        return OUTCOME_FAILED;
    if (vertex->basis)
        return OUTCOME_ACCEPTED;
    return limit == LIMIT_NONE ? OUTCOME_STALLED : OUTCOME_STOPPED;
}

typedef struct {
    const Model *model;
    Budget *budget;
    bool is_cheap;
    double most_work; /* for iis_find */
    Solution *solution;
    double faintness; /* of the best conflict so far; see iis_find */
    Error *error;
} Search;

static Outcome find_weights(const Search *self, const Model *lp, const unsigned char *basis,
                            double *weight, double *faintness) {
    Driver driver;
    Team team;
    team_start(&team, budget_team(self->budget));
    End end = driver_create(&driver, lp, IIS_MAGNIFICATION, &team) &&
                      crash_from_basis(&driver.simplex, basis)
                  ? iis_find(&driver.simplex, self->most_work, weight, faintness)
                  : END_FAILED;
    driver_free(&driver);
    return budget_outcome(self->budget, end, self->error);
}

/* Checks that the row weights are a Farkas proof for the subsystem of the members alone. */
static Outcome verify(const Model *model, BoundSides members, const double *row_weight,
                      Error *error) {
    Model part;
    bool is_built = subsystem_create(&part, model, members);
    double *weight = NEW_UNSET(&part.pool, double, members.count);
    Referee *referee =
        is_built && weight ? referee_create(&part, solve_defaults().tolerance) : NULL;
    RaySource source = {&part, referee, error};
    Outcome outcome = referee ? OUTCOME_STALLED : outcome_out_of_memory(error);
    for (int k = 0, row = 0; referee && k < members.count; k++)
        if (members.side[k].variable >= model->cols)
            weight[row++] = row_weight[members.side[k].variable - model->cols];
    if (referee && offer_ray(&source, RAY_FARKAS, weight))
        outcome = OUTCOME_ACCEPTED;
    referee_free(referee);
    model_free(&part);
    return source.has_failed ? OUTCOME_FAILED : outcome;
}

static Outcome adopt_conflict(const Search *self, const double *col_weight,
                              const double *row_weight) {
    const Model *model = self->model;
    int n = model->cols;
    BoundSides members = {0, NEW_UNSET(&self->solution->pool, BoundSide, n + model->rows)};
    if (!members.side)
        return outcome_out_of_memory(self->error);
    for (int v = 0; v < n + model->rows; v++) {
        double weight = v < n ? col_weight[v] : row_weight[v - n];
        if (weight != 0)
            members.side[members.count++] = (BoundSide){v, weight < 0};
    }
    Outcome outcome = verify(model, members, row_weight, self->error);
    if (outcome == OUTCOME_ACCEPTED)
        self->solution->conflict = members;
    return outcome;
}

/* Seeks a conflict among the sides that have a weight in the ray, or among all if it is NULL. */
static Outcome search_among(Search *self, const double *ray) {
    Model lp;
    Solution vertex = solution_empty();
    bool is_built = elastic_worst(self->model, ray, &lp);
    double *weight = NEW_UNSET(&lp.pool, double, lp.cols + lp.rows),
           *row_weight = NEW_UNSET(&lp.pool, double, self->model->rows), faintness = INFINITY;
    Outcome outcome =
        is_built && !lp.pool.failed
            ? solve_elastic(&lp, self->budget, self->is_cheap ? CHEAP_STEPS : LONG_MAX, &vertex,
                            self->error)
            : outcome_out_of_memory(self->error);
    if (outcome == OUTCOME_ACCEPTED)
        outcome = find_weights(self, &lp, vertex.basis, weight, &faintness);
    if (outcome == OUTCOME_ACCEPTED && faintness < self->faintness) {
        elastic_worst_duals(self->model, ray, weight + lp.cols, row_weight);
        outcome = adopt_conflict(self, weight, row_weight);
        if (outcome == OUTCOME_ACCEPTED)
            self->faintness = faintness;
    }
    solution_free(&vertex);
    model_free(&lp);
    return outcome;
}

Outcome find_conflict(const Model *model, Budget *budget, Solution *solution, Error *error) {
    bool must_be_cheap = budget->options->conflict != CONFLICT_REQUESTED;
    if (model_crossed_bounds(model) >= 0)
        return subsystem_of_ray(model, NULL, &solution->conflict, &solution->pool)
                   ? OUTCOME_ACCEPTED
                   : outcome_out_of_memory(error);
    if (must_be_cheap && sparse_count(&model->a) > CHEAP_ENTRIES)
        return OUTCOME_STALLED;
    Search self = {model, budget, must_be_cheap, 0, solution, INFINITY, error};
    Outcome outcome = search_among(&self, solution->row_ray);
    self.most_work = SEARCH_WORK;
    const double *wider[] = {solution->row_ray, NULL};
    for (int k = 0; k < COUNT_OF(wider) && self.faintness > 0 && !must_be_cheap; k++)
        if (outcome == OUTCOME_ACCEPTED || outcome == OUTCOME_STALLED)
            outcome = search_among(&self, wider[k]);
    return outcome != OUTCOME_FAILED && solution->conflict.side ? OUTCOME_ACCEPTED : outcome;
}

/* Swaps crossed bounds: every value between them needs the same total repair. False if a bound is
 * infinite with the wrong sign, which no finite change repairs. */
static bool uncross(Model *lp) {
    for (int v = 0; v < lp->cols + lp->rows; v++) {
        double lower = model_lower(lp, v), upper = model_upper(lp, v);
        if (lower == INFINITY || upper == -INFINITY)
            return false;
        model_set_bounds(lp, v, smaller(lower, upper), larger(lower, upper));
    }
    return true;
}

static void add_move(BoundSides *repair, int v, bool is_upper, double amount, double size) {
    amount = tidy(amount, TIDY_NOISE * size);
    if (amount > 0)
        repair->side[repair->count++] = (BoundSide){v, is_upper, amount};
}

static void list_moves(const Model *model, const Solution *vertex, BoundSides *repair) {
    int n = model->cols;
    const double *stretch = vertex->x + n;
    for (int v = 0; v < n + model->rows; v++) {
        double lower = model_lower(model, v), upper = model_upper(model, v);
        double below = v >= n && isfinite(lower) ? *stretch++ : 0,
               above = v >= n && isfinite(upper) ? *stretch++ : 0;
        if (lower > upper) {
            double value = v < n ? vertex->x[v] : vertex->activity[v - n] - below + above;
            below = lower - value;
            above = value - upper;
        }
        double size = lower > upper ? fabs(lower) + fabs(upper) : 0;
        add_move(repair, v, false, below, size);
        add_move(repair, v, true, above, size);
    }
}

Outcome find_repair(const Model *model, Budget *budget, Solution *solution, Error *error) {
    Model lp;
    Solution vertex = solution_empty();
    BoundSides repair = {
        0, NEW_UNSET(&solution->pool, BoundSide, 2 * (size_t)(model->cols + model->rows))};
    Outcome outcome = OUTCOME_STALLED;
    if (!elastic_sum(model, false, &lp) || !repair.side)
        outcome = outcome_out_of_memory(error);
    else if (uncross(&lp))
        outcome = solve_elastic(&lp, budget, LONG_MAX, &vertex, error);
    /* Only a vertex is accepted, since an interior optimum would move every side a little. */
    if (outcome == OUTCOME_ACCEPTED) {
        list_moves(model, &vertex, &repair);
        outcome = repair.count > 0 ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
    }
    if (outcome == OUTCOME_ACCEPTED)
        solution->repair = repair;
    solution_free(&vertex);
    model_free(&lp);
    return outcome;
}
