#include "analysis/kkt_basis.h"

#include "analysis/kkt_rates.h"
#include "linalg/vector.h"
#include "model/scaling.h"
#include "model/tidy.h"
#include "simplex/accurate.h"

/* The columns are x and y, and the activities w and s. */
static bool make_equations(Kkt *self) {
    const Model *model = self->model;
    Sparse rows, *k = &self->equations.a;
    int n = model->cols;
    size_t entries = (size_t)(sparse_count(&model->h) + 2 * sparse_count(&model->a));
    if (!model_create(&self->equations, self->pairs, self->pairs, entries, 0) ||
        !sparse_transpose(&rows, &model->a, &self->equations.pool))
        return false;
    for (int v = 0; v < self->pairs; v++) {
        Packed upper = v < n ? sparse_column(&model->h, v) : sparse_column(&rows, v - n),
               lower = v < n ? sparse_column(&model->a, v) : (Packed){0};
        double sign = v < n ? model->sense : -1;
        sparse_open_column(k, v);
        for (int p = 0; p < upper.count; p++)
            sparse_append(k, v, upper.index[p], sign * upper.value[p]);
        for (int p = 0; p < lower.count; p++)
            sparse_append(k, v, n + lower.index[p], lower.value[p]);
    }
    return true;
}

/* The scaling of the model, for the largest costs on the way, is one of its equations too. */
static bool scale_equations(Kkt *self, int drifts, const Drift *drift, Scaling *scaling,
                            Pool *pool) {
    Model view = *self->model;
    Scaling own;
    int n = view.cols;
    if (!(view.cost = COPY(pool, view.cost, n)))
        return false;
    for (const Drift *it = drift; it < drift + drifts; it++)
        if (it->variable < n &&
            fabs(view.cost[it->variable] + it->cost) > fabs(view.cost[it->variable]))
            view.cost[it->variable] += it->cost;
    if (!(model_is_quadratic(&view) ? scaling_quick : scaling_for_simplex)(&view, &own, pool) ||
        !scaling_create(scaling, &self->equations, pool))
        return false;
    for (int v = 0; v < self->pairs; v++) {
        double row = v < n || !own.row ? 1 : own.row[v - n];
        scaling->col[v] = v < n ? own.col[v] : row / own.objective;
        scaling->row[v] = v < n ? own.col[v] * own.objective : row;
    }
    return true;
}

bool kkt_create(Kkt *self, const Model *model, int drifts, const Drift *drift, Team *team) {
    int pairs = model->cols + model->rows;
    Pool scratch = {0}, *pool = &self->pool;
    Scaling scaling;
    *self = (Kkt){.model = model, .pairs = pairs};
    self->segment = NEW(pool, unsigned char, pairs);
    self->drift_of = NEW(pool, const Drift *, pairs);
    self->rate = NEW(pool, double, 2 * (size_t)pairs);
    self->moving =
        (Shortlist){0, NEW_UNSET(pool, int, 2 * (size_t)pairs), NEW(pool, bool, 2 * (size_t)pairs)};
    self->candidate = NEW_UNSET(pool, int, 4 * (size_t)pairs);
    self->ray = NEW_UNSET(pool, double, pairs);
    bool done = !pool->failed && make_equations(self) &&
                scale_equations(self, drifts, drift, &scaling, &scratch) &&
                driver_create_scaled(&self->driver, &self->equations, &scaling, team);
    pool_free(&scratch);
    return done;
}

void kkt_free(Kkt *self) {
    driver_free(&self->driver);
    model_free(&self->equations);
    pool_free(&self->pool);
}

void kkt_bound_pair(Kkt *self, int v) {
    Simplex *simplex = &self->driver.simplex;
    int primal = primal_of(self, v), dual = dual_of(self, v);
    double lower = model_lower(self->model, v) / simplex->unit[primal],
           upper = model_upper(self->model, v) / simplex->unit[primal], zero = zero_level(self, v);
    if (is_equation(self, v))
        self->segment[v] = BASIS_LOWER;
    BasisStatus segment = self->segment[v];
    simplex->lower[primal] = segment == BASIS_UPPER ? upper : lower;
    simplex->upper[primal] = segment == BASIS_LOWER ? lower : upper;
    simplex->lower[dual] = segment == BASIS_UPPER || is_equation(self, v) ? -INFINITY : zero;
    simplex->upper[dual] = segment == BASIS_LOWER ? INFINITY : zero;
    int resting = is_basic(self, primal) ? dual : primal;
    simplex->x[resting] =
        clamp(simplex->x[resting], simplex->lower[resting], simplex->upper[resting]);
}

double kkt_least_pivot(const Kkt *self) {
    const Packed *column = &self->driver.simplex.column;
    return NEGLIGIBLE_ENTRY * larger(1, vector_largest(column->count, column->value));
}

/* The column of `entering` must have been found. */
static End exchange(Kkt *self, int entering, int leaving) {
    Simplex *simplex = &self->driver.simplex;
    long repairs = simplex->repairs;
    Step step = STEP_REFUSED;
    for (int tries = 0; step == STEP_REFUSED && simplex->repairs == repairs; tries++) {
        if (tries > 0)
            simplex_find_column(simplex, entering);
        double pivot = packed_entry(simplex->column, simplex->position[leaving]);
        if (pivot == 0)
            return END_STALLED;
        lu_leave(&simplex->lu, simplex->position[leaving], NULL);
        step = simplex_check_pivot(simplex, pivot);
        if (step == STEP_TAKEN)
            kkt_exchange_rates(self, entering, leaving, pivot);
    }
    if (lu_is_stale(&simplex->lu))
        self->largest_rate = NAN;
    if (step == STEP_TAKEN)
        step = simplex_exchange(
            simplex, entering, simplex->position[leaving],
            clamp(simplex->x[leaving], simplex->lower[leaving], simplex->upper[leaving]));
    return simplex->repairs > repairs ? END_STALLED : end_of_step(step);
}

End kkt_pivot(Kkt *self, int k, int other) {
    Simplex *simplex = &self->driver.simplex;
    End end = exchange(self, partner_of(self, k), other < 0 ? k : other);
    if (other < 0 || end != END_OPTIMAL)
        return end;
    simplex_find_column(simplex, partner_of(self, other));
    return exchange(self, partner_of(self, other), k);
}

/* Without a basis or an active set, a pair is on the bound that is nearer than its dual is large.
 */
static BasisStatus segment_in(const Kkt *self, const Solution *optimum, int v) {
    const Model *model = self->model;
    const unsigned char *places = optimum->basis ? optimum->basis : optimum->active_set;
    int n = model->cols;
    double value = v < n ? optimum->x[v] : optimum->activity[v - n],
           dual = model->sense * (v < n ? optimum->z[v] : optimum->y[v - n]);
    if (places)
        return places[v] == BASIS_ZERO ? BASIS_BASIC : places[v];
    if (!(fabs(value - model_bound_facing(model, v, dual)) < fabs(dual)))
        return BASIS_BASIC;
    return dual > 0 ? BASIS_LOWER : BASIS_UPPER;
}

/* The basis of the activities w and s is never singular. */
static bool take_point(Kkt *self, const Solution *optimum, bool is_of_activities) {
    const Model *model = self->model;
    Simplex *simplex = &self->driver.simplex;
    for (int v = 0, n = model->cols; v < self->pairs; v++) {
        int primal = primal_of(self, v), dual = dual_of(self, v);
        self->segment[v] = (unsigned char)segment_in(self, optimum, v);
        bool is_free =
            self->segment[v] == BASIS_BASIC && !(optimum->basis && optimum->basis[v] == BASIS_ZERO);
        int basic = is_free ? primal : dual;
        if (is_of_activities)
            basic = self->pairs + v;
        simplex->x[primal] =
            (v < n ? optimum->x[v] : optimum->activity[v - n]) / simplex->unit[primal];
        simplex->x[dual] = zero_level(self, v) + model->sense *
                                                     (v < n ? optimum->z[v] : optimum->y[v - n]) /
                                                     simplex->unit[dual];
        simplex_seat(simplex, basic, v);
        simplex->position[partner_of(self, basic)] = -1;
        kkt_bound_pair(self, v);
    }
    return simplex_factor(simplex);
}

static bool is_within_bounds(Kkt *self) {
    Simplex *simplex = &self->driver.simplex;
    simplex_compute_values(simplex);
    for (int k = 0; k < simplex->size; k++)
        if (!(fabs(simplex_excess(simplex, k)) <= EXCUSABLE * (1 + fabs(simplex->x[k]))))
            return false;
    return true;
}

/* Gives the pinned basic variable k's place to its partner, alone or together with another held
 * pair, if the basis stays regular. */
static End release(Kkt *self, int k) {
    Simplex *simplex = &self->driver.simplex;
    const Packed *column = &simplex->column;
    simplex_find_column(simplex, partner_of(self, k));
    double least = kkt_least_pivot(self), largest = least;
    int other = -1;
    for (int p = 0; p < column->count; p++) {
        int basic = simplex->basic[column->index[p]];
        if (basic == k && fabs(column->value[p]) > least)
            return kkt_pivot(self, k, -1);
        if (basic != k && is_pinned(self, basic) && fabs(column->value[p]) > largest) {
            largest = fabs(column->value[p]);
            other = basic;
        }
    }
    return other < 0 ? END_OPTIMAL : kkt_pivot(self, k, other);
}

End kkt_adopt(Kkt *self, const Solution *optimum) {
    Simplex *simplex = &self->driver.simplex;
    long repairs = simplex->repairs;
    if (!take_point(self, optimum, false))
        return END_FAILED;
    if (simplex->repairs == repairs && is_within_bounds(self))
        return END_OPTIMAL;
    /* H is singular on the free columns, or the active rows are dependent. */
    End end = take_point(self, optimum, true) ? END_OPTIMAL : END_FAILED;
    for (int k = self->pairs; k < simplex->size && end == END_OPTIMAL; k++)
        if (is_basic(self, k) && is_pinned(self, k))
            end = release(self, k);
    return end != END_OPTIMAL || is_within_bounds(self) ? end : END_STALLED;
}

static double read_value(const Simplex *simplex, int k, double sign, bool is_tidied) {
    double unit = simplex->unit[k], value = sign * simplex->x[k] * unit;
    return 0 + (is_tidied ? tidy(value, TIDY_NOISE * (unit + fabs(value))) : value); /* no -0 */
}

void kkt_read(const Kkt *self, bool is_tidied, double *x, double *y, unsigned char *basis) {
    const Model *model = self->model;
    const Simplex *simplex = &self->driver.simplex;
    for (int v = 0, n = model->cols; v < self->pairs; v++) {
        BasisStatus segment = self->segment[v];
        if (v >= n)
            y[v - n] = segment == BASIS_BASIC ? 0 : read_value(simplex, v, model->sense, is_tidied);
        else if (segment == BASIS_BASIC)
            x[v] = read_value(simplex, v, 1, is_tidied);
        else
            x[v] = segment == BASIS_LOWER ? model->lower[v] : model->upper[v];
        if (is_basic(self, primal_of(self, v)))
            basis[v] = BASIS_BASIC;
        else
            basis[v] = (unsigned char)(segment == BASIS_BASIC ? BASIS_ZERO : segment);
    }
}
