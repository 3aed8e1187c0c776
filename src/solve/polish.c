/* Each variable, a column or a row, is either held at a bound (active) or loose with a dual of
 * zero. That leaves the KKT equations
 *
 *     (c + Hx - A'y)_j = 0  for the loose columns,      (Ax)_i = its side  for the held rows,
 *
 * which are solved by proximal Newton steps on compensated residuals. A loose variable that then
 * lies beyond a bound is held, and a held one whose dual has the wrong sign is released. */
#include "solve/polish.h"

#include "linalg/newton/newton.h"
#include "linalg/vector.h"
#include "transform/scaling.h"
#include <limits.h>

enum { STEPS = 12 };

typedef struct {
    Regularisation proximal; /* in the scaled equations */
    Form form;
    int rounds, least_steps;
    bool is_precise; /* each step gets iterative refinement */
} Way;

/* The first try: proximal terms so small that the steps converge to the last digit. */
static const Way slight = {{1e-9, 1e-9}, FORM_CHEAPEST, 6, 3, true};
/* Even 1e-9 damps a step along directions of less curvature, as in a least-squares fit of condition
 * 1e5. Only the whole KKT system is accurate enough for a smaller term on the columns. */
static const Way negligible = {{1e-15, 1e-9}, FORM_WHOLE, 6, 3, true};
/* The rows' term damps the duals of nearly dependent rows, such as second differences. A Q A' is
 * accurate enough for a smaller one only if Q is moderate, so the columns' term is large here. */
static const Way for_rows = {{1e-5, 1e-15}, FORM_CHEAPEST, 3, 3, true};
/* At a degenerate optimum a wrong active set sends the point or the duals far off, and the guesses
 * cycle. Large proximal terms keep the steps short. */
static const Way firm = {{1e-5, 1e-5}, FORM_CHEAPEST, 16, 1, false};

/* A residual of this part of its terms is small enough for a point that is optimal already. */
#define LAST_DIGITS 1e-15
/* Inconsistent equations make x diverge. Give up once it has grown by this factor. */
#define FARTHEST 1e6
/* What the last step may leave of a dual that should be 0, as a part of the largest. */
#define LEAST_NOISE 1e-18
/* A diagonal entry that keeps its variable from moving, and makes no infinities. */
#define PINNED 1e40

typedef struct {
    Solve *solve;
    Pool pool;
    const Chain *chain;
    const Model *model; /* the chain's: a minimisation, scaled */
    /* The equations come from one of these two: the method's analysis of the whole model, or the
     * model's A without the residues that they would take for pivots. */
    Newton *analysed;
    const Sparse *trimmed;
    double *x, *y;
    double *level; /* the bound at which each variable is held, or NaN */
    Sum *row;
    PrimalDual offered;
    Way way;
    const double *start_x, *start_y;
    bool is_finish;     /* the best point is optimal already */
    bool forgets_duals; /* start from y = 0, since the given duals may be huge and cancel */
    bool is_settled;    /* the last round did not change the active set */
    bool began_optimal;
    bool is_refused;   /* the last factor would have cost too much */
    bool is_held_back; /* the loose columns' residuals stayed above rounding */
} Polisher;

/* The equations of one round, for the loose columns and the held rows. They are either gathered
 * into a model of their own, or left in the whole one, where the other variables are pinned. */
typedef struct {
    Chain chain;
    Scaling scaling;
    int *origin; /* the variable of each of its columns, then of each of its rows; -1 if pinned */
    Newton own, *newton;
    double *diagonal, *rhs, *step;
    double column_terms; /* the largest sum of the terms of a column's residual, scaled */
} Equations;

static Sum reduced_cost(const Polisher *self, int j) {
    Sum sum = {0};
    sum_add(&sum, self->model->cost[j]);
    sum_add_column(&sum, &self->model->h, j, 1, self->x);
    sum_add_column(&sum, &self->model->a, j, -1, self->y);
    return sum;
}

static double value_of(const Polisher *self, int v) {
    return v < self->model->cols ? self->x[v] : sum_value(self->row[v - self->model->cols]);
}

static double dual_of(const Polisher *self, int v) {
    return v < self->model->cols ? sum_value(reduced_cost(self, v))
                                 : self->y[v - self->model->cols];
}

/* A variable is held if its dual outweighs its distance from the bound. */
static void guess_levels(Polisher *self) {
    const Model *model = self->model;
    sum_rows(&model->a, self->x, self->row);
    for (int v = 0; v < model->cols + model->rows; v++) {
        double lower = model_lower(model, v), upper = model_upper(model, v);
        double pressed = value_of(self, v) - dual_of(self, v);
        if (pressed <= lower)
            self->level[v] = lower;
        else if (pressed >= upper)
            self->level[v] = upper;
        else
            self->level[v] = NAN;
    }
}

/* Updates the active set. Returns the number of changes, and adds to *releases those that freed a
 * variable. */
static int correct_levels(Polisher *self, int *releases) {
    const Model *model = self->model;
    int changes = 0;
    double least_dual = LEAST_NOISE * larger(1, vector_largest(model->rows, self->y));
    sum_rows(&model->a, self->x, self->row);
    for (int v = 0; v < model->cols + model->rows; v++) {
        double lower = model_lower(model, v), upper = model_upper(model, v);
        double value = value_of(self, v), level = self->level[v];
        if (isnan(level) && (value < lower || value > upper)) {
            self->level[v] = clamp(value, lower, upper);
            changes++;
        } else if (!isnan(level) && lower < upper) {
            Sum dual = v < model->cols ? reduced_cost(self, v) : (Sum){self->y[v - model->cols]};
            if ((level == lower ? -1 : 1) * sum_value(dual) > ROUNDING * dual.size + least_dual) {
                self->level[v] = NAN;
                changes++;
                ++*releases;
            }
        }
    }
    return changes;
}

static void append_kept(Sparse *part, int k, const Sparse *whole, int j, const int *place) {
    sparse_open_column(part, k);
    for (Offset p = whole->start[j]; p < whole->start[j + 1]; p++)
        if (place[whole->index[p]] >= 0)
            sparse_append(part, k, place[whole->index[p]], whole->value[p]);
}

static bool has_equation(const Polisher *self, int v) {
    return isnan(self->level[v]) == (v < self->model->cols);
}

/* Puts the held columns on their bounds, and the loose rows' duals to zero. */
static void rest_on_levels(Polisher *self) {
    int n = self->model->cols;
    for (int j = 0; j < n; j++)
        self->x[j] = has_equation(self, j) ? self->x[j] : self->level[j];
    for (int i = 0; i < self->model->rows; i++)
        self->y[i] = has_equation(self, n + i) ? self->y[i] : 0;
}

static bool allocate_equations(Equations *equations) {
    Pool *pool = &equations->chain.pool;
    int size = equations->chain.model.cols + equations->chain.model.rows;
    equations->origin = NEW_UNSET(pool, int, size);
    equations->diagonal = NEW_UNSET(pool, double, size);
    equations->rhs = NEW(pool, double, size);
    equations->step = NEW(pool, double, size);
    return !pool->failed;
}

static bool pin_equations(const Polisher *self, Equations *equations) {
    chain_start(&equations->chain, self->model);
    if (!allocate_equations(equations))
        return false;
    for (int v = 0; v < self->model->cols + self->model->rows; v++)
        equations->origin[v] = has_equation(self, v) ? v : -1;
    return scaling_create(&equations->scaling, self->model, &equations->chain.pool);
}

static bool gather_equations(const Polisher *self, Equations *equations) {
    const Model *model = self->model;
    Model *part = &equations->chain.model;
    int n = model->cols, cols = 0, rows = 0;
    chain_start_owning(&equations->chain, &(Model){0});
    int *place = NEW_UNSET(&equations->chain.pool, int, n + model->rows);
    if (!place)
        return false;
    for (int j = 0; j < n; j++)
        place[j] = has_equation(self, j) ? cols++ : -1;
    for (int i = 0; i < model->rows; i++)
        place[n + i] = has_equation(self, n + i) ? rows++ : -1;
    if (!model_create(part, rows, cols, (size_t)sparse_count(&model->a),
                      (size_t)sparse_count(&model->h)) ||
        !allocate_equations(equations))
        return false;
    for (int v = 0; v < n + model->rows; v++) {
        if (place[v] < 0)
            continue;
        equations->origin[place[v] + (v < n ? 0 : cols)] = v;
        if (v >= n)
            continue;
        append_kept(&part->a, place[v], self->trimmed, v, place + n);
        append_kept(&part->h, place[v], &model->h, v, place);
    }
    return transform_scale(&equations->chain, &equations->scaling, &equations->chain.pool);
}

/* Returns the largest residual, each as a part of its own terms. */
static double find_residuals(Polisher *self, Equations *equations) {
    const Scaling *scaling = &equations->scaling;
    int n = self->model->cols, cols = equations->chain.model.cols;
    double worst = 0;
    equations->column_terms = 0;
    sum_rows(&self->model->a, self->x, self->row);
    for (int k = 0; k < cols + equations->chain.model.rows; k++) {
        int v = equations->origin[k];
        if (v < 0)
            continue;
        Sum sum = v < n ? reduced_cost(self, v) : self->row[v - n];
        double residual = -sum_less(sum, v < n ? 0 : self->level[v]);
        double scale = v < n ? scaling->col[k] * scaling->objective : scaling->row[k - cols];
        equations->rhs[k] = residual * scale;
        if (v < n)
            raise_to(&equations->column_terms, sum.size * scale);
        if (residual != 0)
            raise_to(&worst, fabs(residual) / (sum.size + fabs(residual)));
    }
    return worst;
}

static void take_step(Polisher *self, Equations *equations) {
    const Scaling *scaling = &equations->scaling;
    int n = self->model->cols, cols = equations->chain.model.cols,
        size = cols + equations->chain.model.rows;
    double weight = 1e6 / vector_largest(size, equations->rhs);
    newton_solve(equations->newton, equations->rhs, equations->step);
    if (self->way.is_precise)
        newton_refine(equations->newton, equations->rhs, (Weights){weight, weight},
                      equations->step);
    for (int k = 0; k < size && vector_is_finite(1, equations->step + k); k++) {
        int v = equations->origin[k];
        if (v >= 0 && v < n)
            self->x[v] += equations->step[k] * scaling->col[k];
        else if (v >= n)
            self->y[v - n] -= equations->step[k] * scaling->row[k - cols] / scaling->objective;
    }
}

static bool factor_equations(Polisher *self, Equations *equations) {
    const Model *part = &equations->chain.model;
    Solve *solve = self->solve;
    NewtonOptions options = {self->way.form, FACTOR_BY_WORK, &solve->team,
                             .most_flops = solve->strategy.most_flops};
    vector_fill(part->cols, self->way.proximal.columns, equations->diagonal);
    vector_fill(part->rows, self->way.proximal.rows, equations->diagonal + part->cols);
    for (int k = 0; k < part->cols + part->rows; k++)
        if (equations->origin[k] < 0)
            equations->diagonal[k] = PINNED;
    return (self->analysed ||
            newton_analyse(equations->newton, &part->h, &part->a, options, solve->error)) &&
           newton_factor(equations->newton, equations->diagonal, (Regularisation){0}, solve->error);
}

/* Takes steps for as long as each halves the residual. */
static bool take_steps(Polisher *self, Equations *equations) {
    int size = equations->chain.model.cols + equations->chain.model.rows;
    double enough = self->is_finish ? LAST_DIGITS : 0, before = INFINITY;
    for (int count = 0; find_residuals(self, equations) > enough && count < STEPS; count++) {
        double now = vector_largest(size, equations->rhs);
        if (count >= self->way.least_steps && !(now < 0.5 * before))
            break;
        if (count == 0 && !factor_equations(self, equations))
            return false;
        before = now;
        take_step(self, equations);
    }
    self->is_held_back = vector_largest(equations->chain.model.cols, equations->rhs) >
                         ROUNDING * equations->column_terms;
    return !equations->newton->failed || out_of_memory(self->solve->error);
}

static bool solve_equations(Polisher *self) {
    Equations equations = {0};
    equations.newton = self->analysed ? self->analysed : &equations.own;
    rest_on_levels(self);
    bool done = (self->analysed ? pin_equations : gather_equations)(self, &equations)
                    ? take_steps(self, &equations)
                    : out_of_memory(self->solve->error);
    self->is_refused = equations.own.refused_flops > 0;
    newton_free(&equations.own);
    chain_free(&equations.chain);
    return done;
}

/* Postsolve computes a column from its row, and a row's dual from a column. So a value that belongs
 * on a bound, or a dual that should be 0, may miss it by rounding. */
static void remove_noise_of_postsolve(const Model *model, PrimalDual point) {
    double near = NOISE * larger(1, vector_largest(model->cols, point.x)),
           least_y = NOISE * vector_largest(model->rows, point.y);
    for (int j = 0; j < model->cols; j++) {
        if (fabs(point.x[j] - model->lower[j]) <= near)
            point.x[j] = model->lower[j];
        else if (fabs(point.x[j] - model->upper[j]) <= near)
            point.x[j] = model->upper[j];
    }
    for (int i = 0; i < model->rows; i++)
        point.y[i] = fabs(point.y[i]) > least_y ? point.y[i] : 0;
}

/* Maps the point to the user's model, in `offered`. Values below `noise` times the largest become
 * 0, unless they are on a bound. */
static void take_back(Polisher *self, double noise) {
    const Model *model = self->model;
    double least_x = noise * larger(1, vector_largest(model->cols, self->x)),
           least_y = noise * larger(1, vector_largest(model->rows, self->y));
    for (int j = 0; j < model->cols; j++) {
        bool is_on_bound = self->x[j] == model->lower[j] || self->x[j] == model->upper[j];
        self->offered.x[j] = fabs(self->x[j]) > least_x || is_on_bound ? self->x[j] : 0;
    }
    for (int i = 0; i < model->rows; i++)
        self->offered.y[i] = fabs(self->y[i]) > least_y ? self->y[i] : 0;
    chain_back(self->chain, self->offered);
    if (self->analysed && noise > 0)
        remove_noise_of_postsolve(self->solve->model, self->offered);
}

/* A finish must end on the active set. A stalled point needs only to pass. */
static bool offer(Polisher *self, double noise, bool is_accurate) {
    Referee *referee = self->solve->referee;
    PrimalDual point = self->offered;
    take_back(self, noise);
    bool is_accepted =
        referee_judge_active_set(referee, point.x, point.y, is_accurate) ||
        (!self->is_finish && (referee_judge_point(referee, point.x, point.y) ||
                              (!self->began_optimal && referee_status(referee) == STATUS_OPTIMAL)));
    return is_accepted && (self->is_finish || !referee_suspects_violation(referee));
}

/* The start is a point of the chain's last model. */
static bool set_up(Polisher *self, const double *x, const double *y) {
    Pool *pool = &self->pool;
    const Model *whole = self->solve->model;
    int n = self->model->cols, m = self->model->rows;
    self->began_optimal = solve_is_optimal(self->solve);
    self->forgets_duals =
        verdict_is_fragile(solve_best(self->solve)->verdict, self->solve->options->tolerance);
    self->start_x = COPY(pool, x, n);
    self->start_y = COPY(pool, y, m);
    self->x = NEW_UNSET(pool, double, n);
    self->y = NEW_UNSET(pool, double, m);
    self->level = NEW_UNSET(pool, double, n + m);
    self->row = NEW_UNSET(pool, Sum, m);
    int most_cols = whole->cols + whole->rows; /* a transform may give each row a column */
    self->offered =
        (PrimalDual){NEW_UNSET(pool, double, most_cols), NEW_UNSET(pool, double, whole->rows),
                     NEW(pool, double, most_cols)};
    return !pool->failed;
}

static void start_afresh(Polisher *self) {
    vector_copy(self->model->cols, self->start_x, self->x);
    vector_copy(self->model->rows, self->start_y, self->y);
    guess_levels(self);
    if (self->forgets_duals)
        vector_fill(self->model->rows, 0, self->y);
}

/* Goes on from the last active set if that had settled, and otherwise starts afresh. */
static Outcome polish(Polisher *self, Way way) {
    int n = self->model->cols, last_changes = INT_MAX;
    double limit = FARTHEST * (1 + vector_largest(n, self->start_x));
    self->way = way;
    if (!self->is_settled)
        start_afresh(self);
    self->is_settled = false;
    for (int round = 0; round < way.rounds; round++) {
        if (!solve_equations(self))
            return self->is_refused ? OUTCOME_STALLED : OUTCOME_FAILED;
        if (vector_largest(n, self->x) > limit)
            break;
        int releases = 0, changes = correct_levels(self, &releases);
        self->is_settled = changes == 0;
        bool is_accurate = releases == 0 && !self->is_held_back;
        /* A method's analysis has no form for the way that mends a point that was held back. */
        bool is_ready = !(self->analysed && self->is_held_back);
        if (is_ready && (offer(self, NOISE, is_accurate) || offer(self, 0, is_accurate)))
            return OUTCOME_ACCEPTED;
        /* Stop once the active set settles. A finish also stops if the changes double, since it has
         * an optimum to fall back on. */
        if (changes == 0 || (self->is_finish && changes / 2 > larger_int(last_changes, 10)))
            break;
        /* A method can sharpen the guess for less than further rounds would cost. */
        if (self->analysed && changes > last_changes / 2)
            break;
        last_changes = changes;
    }
    return OUTCOME_STALLED;
}

static Outcome try_ways(Polisher *self) {
    Outcome outcome = polish(self, slight);
    if (outcome == OUTCOME_FAILED || self->is_refused)
        return outcome;
    if (self->is_held_back && model_is_quadratic(self->model)) {
        Outcome further = polish(self, negligible);
        if (further != OUTCOME_STALLED)
            return further;
    }
    if (outcome == OUTCOME_STALLED && !self->is_settled)
        outcome = polish(self, firm);
    if (outcome == OUTCOME_STALLED && self->is_settled)
        outcome = polish(self, for_rows);
    return outcome;
}

/* On the model as read, with an analysis for each round. */
static Outcome run(Solve *solve, bool is_finish) {
    Chain chain, trimmed;
    Scaling scaling = {0};
    double next_horizon;
    const double *x = solve_best(solve)->x, *y = solve_best(solve)->y;
    Polisher self = {solve, .chain = &chain, &chain.model, .trimmed = &trimmed.model.a,
                     .is_finish = is_finish};
    chain_start(&chain, solve->model);
    chain_start(&trimmed, solve->model);
    bool is_ready = transform_minimise(&trimmed) &&
                    transform_trim(&trimmed, solve->strategy.horizon, &next_horizon) &&
                    transform_scale(&trimmed, &scaling, &chain.pool) &&
                    transform_minimise(&chain) && transform_fixed_terms(&chain) &&
                    transform_scale(&chain, &scaling, &chain.pool) &&
                    chain_take_start(&chain, &x, &y) && set_up(&self, x, y);
    Outcome outcome = is_ready ? try_ways(&self) : outcome_out_of_memory(solve->error);
    pool_free(&self.pool);
    chain_free(&trimmed);
    chain_free(&chain);
    return outcome;
}

Outcome polish_point(Solve *solve) {
    if (!budget_remains(solve->budget))
        return OUTCOME_STOPPED;
    solve_note_step(solve, "refine");
    return run(solve, false);
}

Outcome polish_optimum(Solve *solve) {
    if (team_must_stop(&solve->team, 0))
        return OUTCOME_STOPPED;
    solve_note_step(solve, "crossover");
    return run(solve, true);
}

Outcome polish_in_place(Solve *solve, const Chain *chain, const double *x, const double *y,
                        Newton *analysed) {
    if (team_must_stop(&solve->team, 0))
        return OUTCOME_STOPPED;
    solve_note_step(solve, "crossover");
    Polisher self = {solve, .chain = chain, &chain->model, analysed, .is_finish = true};
    Outcome outcome =
        set_up(&self, x, y) ? polish(&self, slight) : outcome_out_of_memory(solve->error);
    if (outcome == OUTCOME_STALLED && self.is_settled && !self.is_held_back)
        outcome = polish(&self, for_rows);
    if (outcome == OUTCOME_ACCEPTED)
        log_note(solve->options, "crossover", "found the active set on the method's own system");
    pool_free(&self.pool);
    return outcome == OUTCOME_STALLED && self.is_settled ? OUTCOME_UNSUITED : outcome;
}
