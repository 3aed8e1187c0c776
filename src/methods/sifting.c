#include "methods/sifting.h"

#include "linalg/vector.h"
#include "methods/working_set.h"
#include "simplex/crash.h"
#include "simplex/driver.h"
#include <limits.h>
#include <stdio.h>

/* Every model that gained had one side at least so many times the other. */
enum { LEAST_ASPECT = 10 };
/* A smaller model is solved in about the time that the rounds would take to set up. */
enum { LEAST_ENTRIES = 100000 };
/* In a round, each row brings in at most so many columns, or each column half as many rows. */
enum { LINES_FOR_EACH = 4 };
/* The most work of the rounds. qlppf takes 300 to 5000 for each entry of such a model. */
#define WORK_AN_ENTRY 500
/* A round starts afresh if it adds more lines than this share of the shorter side. */
#define MANY_LINES 0.25
/* Such a round is only for pricing, so it needs few digits. */
#define ROUGH_TOLERANCE 1e-4
/* The artificial costs and bounds, over the largest real ones. If the optimum needs more, the whole
 * model is solved. */
#define ARTIFICIAL 1e3
/* The simplex tolerance, in the scaled model. */
#define VIOLATION 1e-9

typedef struct {
    Run inner; /* first, so that a run's address is that of the sifter */
    Pool pool;
    const Model *model;
    Run *run;
    bool is_wide;
    Sparse lines; /* the columns of A if it is wide, and otherwise its rows */
    WorkingSet set;
    double *x, *y;      /* a column outside the set rests on a bound, and such a row has no dual */
    double *artificial; /* for each row, the entry of its artificial column, or 0 */
    unsigned char *basis;
    bool has_basis;
    Model part;  /* the LP of the round */
    int *origin; /* the variable of each of its variables; n + m + i for the artificial column of
                    row i */
    double work, most_work;
    bool is_stopped;
} Sifter;

static bool is_oblong(const Model *model) {
    double m = model->rows, n = model->cols;
    return m > 0 && n > 0 && larger(m, n) >= LEAST_ASPECT * smaller(m, n);
}

bool suits_sifting(const Model *model) {
    return sparse_count(&model->a) >= LEAST_ENTRIES && is_oblong(model);
}

/* How much a line outside the set is violated: a column by its reduced cost, a row by its activity.
 */
static double violation_of(const Sifter *self, int k) {
    const Model *model = self->model;
    if (self->is_wide) {
        double z = model->cost[k] - sparse_dot(&self->lines, k, self->y);
        return self->x[k] == model->lower[k] ? -z : z;
    }
    double activity = sparse_dot(&self->lines, k, self->x);
    return larger(model->row_lower[k] - activity, activity - model->row_upper[k]);
}

/* Adds the worst of the lines whose violation is above `least`. False when memory runs out. */
static bool add_violated_lines(Sifter *self, double least) {
    WorkingSet *set = &self->set;
    for (int k = 0; k < self->lines.cols; k++) {
        double violation = working_set_has(set, k) ? -INFINITY : violation_of(self, k);
        if (violation > least)
            working_set_note(set, k, violation / larger_int(1, sparse_length(&self->lines, k)));
    }
    self->work += 3.0 * (double)sparse_count(&self->lines);
    return working_set_add_worst_across(set, &self->lines,
                                        self->is_wide ? LINES_FOR_EACH : LINES_FOR_EACH / 2);
}

/* Each column starts on the bound that its cost favours, if it has that one. The set starts with
 * the free columns and the cheapest, or with the equations and the rows that this point violates.
 */
static bool choose_first_lines(Sifter *self) {
    const Model *model = self->model;
    for (int j = 0; j < model->cols; j++) {
        double lower = model->lower[j], upper = model->upper[j];
        bool is_upper = isfinite(upper) && (model->cost[j] < 0 || isinf(lower));
        self->x[j] = is_upper ? upper : lower;
        self->basis[j] = is_upper ? BASIS_UPPER : BASIS_LOWER;
        if (isinf(self->x[j]) && self->is_wide)
            working_set_add(&self->set, j);
        if (isinf(self->x[j]))
            self->x[j] = 0;
    }
    sparse_add_product(&model->a, 1, self->x, self->artificial);
    for (int i = 0; i < model->rows; i++) {
        self->basis[model->cols + i] = BASIS_BASIC;
        double activity = self->artificial[i];
        self->artificial[i] = (activity < model->row_lower[i]) - (activity > model->row_upper[i]);
        if (!self->is_wide && model->row_lower[i] == model->row_upper[i])
            working_set_add(&self->set, i);
    }
    bool done = add_violated_lines(self, -INFINITY);
    self->set.violated = 0; /* this was no round */
    return done;
}

static void open_column(Sifter *self, int origin, double cost, double lower, double upper) {
    Model *part = &self->part;
    int k = part->cols++;
    self->origin[k] = origin;
    part->cost[k] = cost;
    part->lower[k] = lower;
    part->upper[k] = upper;
    sparse_open_column(&part->a, k);
}

/* The members, and for each row that the first point violates an artificial column of a high cost,
 * which keeps the LP feasible. */
static bool select_columns(Sifter *self) {
    const Model *model = self->model;
    Model *part = &self->part;
    int n = model->cols, m = model->rows;
    size_t entries = (size_t)m;
    for (int j = 0; j < n; j++)
        entries += working_set_has(&self->set, j) ? (size_t)sparse_length(&model->a, j) : 0;
    if (!model_create(part, m, self->set.count + m, entries, 0))
        return false;
    part->cols = 0;
    vector_copy(m, model->row_lower, part->row_lower);
    vector_copy(m, model->row_upper, part->row_upper);
    for (int j = 0; j < n; j++) {
        if (working_set_has(&self->set, j)) {
            open_column(self, j, model->cost[j], model->lower[j], model->upper[j]);
            for (Offset p = model->a.start[j]; p < model->a.start[j + 1]; p++)
                sparse_append(&part->a, part->cols - 1, model->a.index[p], model->a.value[p]);
        } else if (self->x[j] != 0) {
            part->constant += model->cost[j] * self->x[j];
            sparse_add_column(&model->a, j, -self->x[j], part->row_lower);
            sparse_add_column(&model->a, j, -self->x[j], part->row_upper);
        }
    }
    double price = ARTIFICIAL * larger(1, vector_largest(n, model->cost));
    for (int i = 0; i < m; i++)
        if (self->artificial[i] != 0) {
            open_column(self, n + m + i, price, 0, INFINITY);
            sparse_append(&part->a, part->cols - 1, i, self->artificial[i]);
        }
    part->a.cols = part->h.cols = part->h.rows = part->cols;
    for (int i = 0; i < m; i++)
        self->origin[part->cols + i] = n + i;
    return true;
}

/* The members, and far bounds on the columns, which keep the LP bounded. */
static bool select_rows(Sifter *self) {
    const Model *model = self->model;
    Model *part = &self->part;
    int n = model->cols, *listed = self->origin + n, count = 0;
    for (int i = 0; i < model->rows; i++)
        if (working_set_has(&self->set, i))
            listed[count++] = i;
    Sparse rows;
    if (!model_create(part, count, n, 0, 0) ||
        !sparse_select(&rows, &self->lines, count, listed, &part->pool) ||
        !sparse_transpose(&part->a, &rows, &part->pool))
        return false;
    double far = 1;
    for (int v = 0; v < n + model->rows; v++) {
        raise_to(&far, isfinite(model_lower(model, v)) ? fabs(model_lower(model, v)) : 0);
        raise_to(&far, isfinite(model_upper(model, v)) ? fabs(model_upper(model, v)) : 0);
    }
    far *= ARTIFICIAL;
    for (int k = 0; k < count; k++) {
        listed[k] += n;
        model_set_bounds(part, n + k, model_lower(model, listed[k]), model_upper(model, listed[k]));
    }
    for (int j = 0; j < n; j++) {
        self->origin[j] = j;
        part->cost[j] = model->cost[j];
        model_set_bounds(part, j, larger(-far, model->lower[j]), smaller(far, model->upper[j]));
    }
    return true;
}

static void keep_point(Sifter *self, const double *x, const double *y) {
    const Model *part = &self->part;
    int n = self->model->cols;
    for (int k = 0; k < part->cols; k++)
        self->x[self->origin[k]] = x[k];
    for (int i = 0; i < part->rows; i++)
        self->y[self->origin[part->cols + i] - n] = y[i];
}

static bool spend(Sifter *self, const Iterate *iterate) {
    self->work += iterate->work;
    self->is_stopped = !self->run->report(self->run, iterate);
    return !self->is_stopped && self->work <= self->most_work;
}

static bool report(Run *inner, const Iterate *iterate) {
    Iterate shown = *iterate;
    shown.x = NULL;
    return spend((Sifter *)inner, &shown);
}

static bool take_point(Run *inner, const double *x, const double *y) {
    keep_point((Sifter *)inner, x, y);
    return true;
}

/* Any point that the method ends with will do for pricing. */
static Outcome solve_afresh(Sifter *self, LpSolver *solve) {
    const Run *run = self->run;
    self->inner = (Run){.variant = run->variant,
                        .settings = run->settings,
                        .tolerance = ROUGH_TOLERANCE,
                        .objective_unit = run->objective_unit,
                        .cutoff = NAN,
                        .impatient = true,
                        .is_logged = run->is_logged,
                        .factoriser = run->factoriser,
                        .most_flops = self->most_work,
                        .team = run->team,
                        .error = run->error,
                        .report = report,
                        .offer = take_point,
                        .offer_farkas = decline_farkas,
                        .offer_direction = decline_direction};
    self->has_basis = false;
    return solve(&self->part, &self->inner) == OUTCOME_FAILED ? OUTCOME_STALLED : OUTCOME_ACCEPTED;
}

static End take_steps(Sifter *self, Driver *driver) {
    const Model *part = &self->part;
    int n = self->model->cols;
    for (int k = 0; k < part->cols + part->rows; k++) {
        int v = self->origin[k];
        driver->basis[k] = self->basis[v];
        if (k < part->cols)
            driver->x[k] = self->x[v];
        else
            driver->y[k - part->cols] = self->y[v - n];
    }
    driver->simplex.most_work = larger(1, self->most_work - self->work);
    if (!self->has_basis)
        return vertex_from_point(&driver->simplex, driver->x, driver->y);
    return crash_from_basis(&driver->simplex, driver->basis) ? vertex_optimise(&driver->simplex)
                                                             : END_FAILED;
}

static Outcome solve_from_last(Sifter *self) {
    Driver driver;
    const Model *part = &self->part;
    End end =
        driver_create(&driver, part, 1, self->run->team) ? take_steps(self, &driver) : END_FAILED;
    if (end == END_OPTIMAL) {
        driver_read_point(&driver);
        keep_point(self, driver.x, driver.y);
        vertex_read_basis(&driver.simplex, driver.basis);
        for (int k = 0; k < part->cols + part->rows; k++)
            self->basis[self->origin[k]] = driver.basis[k];
    }
    self->has_basis = true;
    spend(self,
          &(Iterate){end == END_OPTIMAL ? model_objective(part, driver.x) : NAN, NAN, NAN, NAN, NAN,
                     NAN, .event = "simplex steps", .work = simplex_work(&driver.simplex),
                     .exchanges = driver.simplex.pivots});
    driver_free(&driver);
    return end == END_OPTIMAL ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
}

/* The violated lines fall by half or more in a round that goes well, and two more rounds end it.
 * Rounds of simplex steps are cheap, and need not halve them. */
static bool is_worth_going_on(Sifter *self, int added, double work_of_round) {
    enum { MOST_HALVINGS = 4 };
    int violated = self->set.violated;
    double rounds_left =
        violated == 0 ? 0 : 2 + smaller(MOST_HALVINGS, log2((double)violated / added));
    bool is_settling = working_set_end_round(&self->set);
    return (is_settling || self->has_basis) &&
           self->work + rounds_left * work_of_round <= self->most_work;
}

static void note_round(const Sifter *self, int members, int violated) {
    char text[100];
    snprintf(text, sizeof text, "%d of %d %s; %d others are violated", members, self->lines.cols,
             self->is_wide ? "columns" : "rows", violated);
    if (self->run->note)
        self->run->note(self->run->observer, "working set", text);
}

static Outcome take_rounds(Sifter *self, LpSolver *solve) {
    Run *run = self->run;
    if (!choose_first_lines(self))
        return run_out_of_memory(run);
    for (int added = INT_MAX;;) {
        double work_before = self->work;
        Outcome outcome = OUTCOME_STALLED;
        if ((self->is_wide ? select_columns : select_rows)(self))
            outcome = added > MANY_LINES * self->lines.rows ? solve_afresh(self, solve)
                                                            : solve_from_last(self);
        model_free(&self->part);
        if (self->is_stopped || team_is_halted(run->team))
            return finish_with(run, self->x, self->y, OUTCOME_STOPPED);
        if (outcome != OUTCOME_ACCEPTED)
            return OUTCOME_STALLED;
        int members = self->set.count;
        if (!add_violated_lines(self, VIOLATION))
            return run_out_of_memory(run);
        added = self->set.count - members;
        note_round(self, members, self->set.violated);
        if (added == 0 && self->has_basis)
            return finish_with(run, self->x, self->y, OUTCOME_STALLED);
        if (!is_worth_going_on(self, added, self->work - work_before))
            return OUTCOME_STALLED;
    }
}

Outcome solve_by_sifting(const Model *model, LpSolver *solve, Run *run) {
    int n = model->cols, m = model->rows;
    if (!is_oblong(model) || run->start_x || run->cautious)
        return solve(model, run);
    Sifter self = {.model = model, .run = run, .is_wide = n > m, .lines = model->a};
    Pool *pool = &self.pool;
    self.most_work = WORK_AN_ENTRY * (double)sparse_count(&model->a);
    self.x = NEW(pool, double, n + 2 * m);
    self.y = NEW(pool, double, m);
    self.artificial = NEW(pool, double, m);
    self.basis = NEW(pool, unsigned char, n + 2 * m);
    self.origin = NEW_UNSET(pool, int, n + 2 * m);
    bool is_ready = (self.is_wide || sparse_transpose(&self.lines, &model->a, pool)) &&
                    working_set_create(&self.set, larger_int(n, m), pool);
    Outcome outcome = is_ready ? take_rounds(&self, solve) : run_out_of_memory(run);
    pool_free(pool);
    return outcome == OUTCOME_STALLED ? solve(model, run) : outcome;
}
