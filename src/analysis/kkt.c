/* The ratio test on the rates, and the pivots that a blocked drift needs. */
#include "analysis/kkt.h"

#include "linalg/vector.h"
#include "model/tidy.h"
#include "simplex/ratio.h"

/* A speed below this part of the largest rate is rounding. */
#define LEAST_SPEED 1e-11

/* A variable that meets one of its bounds. */
typedef struct {
    int variable; /* or -1 */
    bool is_upper;
    double room, speed;
} Meeting;

static inline Meeting meeting_of(const Kkt *self, int k, bool is_upper) {
    const Simplex *simplex = &self->driver.simplex;
    double speed = self->rate[k] - bound_rate(self, k, is_upper);
    if (is_upper)
        return (Meeting){k, true, larger(0, simplex->upper[k] - simplex->x[k]), speed};
    return (Meeting){k, false, larger(0, simplex->x[k] - simplex->lower[k]), -speed};
}

/* A variable this near to a bound is on it. The factor allows for the rounding of many pivots. */
static double tolerance_of(const Kkt *self, int k) {
    const Simplex *simplex = &self->driver.simplex;
    return NOISE * 100 * (1 + fabs(simplex->x[k]));
}

/* Harris's ratio test on the rates. Of the variables that meet a bound first it takes the fastest,
 * or with `random` any. */
static Meeting first_meeting(Kkt *self, double most, Random *random) {
    if (isnan(self->largest_rate))
        kkt_find_rates(self);
    double least_speed = LEAST_SPEED * self->largest_rate, reach = most, best = 0;
    Meeting first = {-1};
    int count = 0;
    for (int p = 0; p < 2 * self->moving.count; p++) {
        Meeting it = meeting_of(self, self->moving.item[p / 2], p % 2);
        if (it.speed > least_speed && isfinite(it.room) && it.room <= reach * it.speed) {
            reach = smaller(reach, (it.room + tolerance_of(self, it.variable)) / it.speed);
            self->candidate[count++] = p;
        }
    }
    for (int c = 0; c < count && reach < most; c++) {
        int p = self->candidate[c];
        Meeting it = meeting_of(self, self->moving.item[p / 2], p % 2);
        double merit = random ? random_uniform(random, 0, 1) * it.speed : it.speed;
        if (it.room <= reach * it.speed && merit > best) {
            best = merit;
            first = it;
        }
    }
    return first;
}

double kkt_reach(Kkt *self, double most) {
    Meeting first = first_meeting(self, most, NULL);
    return first.variable < 0 ? most : first.room / first.speed;
}

/* A variable with a range has come to an end of it, so its pair goes on to the next segment. */
static void turn_corner(Kkt *self, int k, bool is_upper) {
    int v = pair_of(self, k);
    if (is_pinned(self, k))
        return;
    if (is_primal(self, k))
        self->segment[v] = is_upper ? BASIS_UPPER : BASIS_LOWER;
    else
        self->segment[v] = BASIS_BASIC;
    kkt_bound_pair(self, v);
    if (!is_basic(self, k))
        self->largest_rate = NAN;
}

/* The tableau's column of `driven` is a Farkas vector in its duals, or a direction in its values.
 */
static End read_ray(Kkt *self, int driven, double sign) {
    const Simplex *simplex = &self->driver.simplex;
    const Packed *column = &simplex->column;
    bool is_direction = is_primal(self, driven);
    int n = self->model->cols, first = is_direction ? 0 : n, end = is_direction ? n : self->pairs;
    vector_fill(self->pairs, 0, self->ray);
    for (int p = 0; p <= column->count; p++) {
        int k = p < column->count ? simplex->basic[column->index[p]] : driven;
        if (k >= first && k < end)
            self->ray[k - first] =
                sign * (p < column->count ? -column->value[p] : 1) * simplex->unit[k];
    }
    return is_direction ? END_UNBOUNDED : END_INFEASIBLE;
}

/* The pinned basic variable k is about to leave its bound. If its partner can hold it there, they
 * change places. Otherwise the partner is driven, with the data standing still, until some variable
 * meets a bound: on an LP that is a step of the simplex method. */
static End hold_on_bound(Kkt *self, int k, bool is_upper) {
    Simplex *simplex = &self->driver.simplex;
    int driven = partner_of(self, k);
    simplex_find_column(simplex, driven);
    double least = kkt_least_pivot(self), sign = is_upper ? -1 : 1;
    if (fabs(packed_entry(simplex->column, simplex->position[k])) >= least)
        return kkt_pivot(self, k, -1);

    double own_room = is_upper ? simplex->x[driven] - simplex->lower[driven]
                               : simplex->upper[driven] - simplex->x[driven];
    RatioTest test = {sign, own_room, least, tolerance_of(self, driven)};
    Block block = ratio_primal(simplex, test);
    if (isinf(block.length))
        return read_ray(self, driven, sign);
    simplex_move_values(simplex, driven, sign * block.length);
    self->has_jumped |= is_primal(self, driven) && block.length > simplex->tolerance;
    self->has_new_duals |= !is_primal(self, driven) && block.length > 0;
    if (block.blocker < 0) {
        turn_corner(self, driven, !is_upper);
        return end_of_step(simplex_end_step(simplex));
    }
    int blocker = simplex->basic[block.blocker];
    turn_corner(self, blocker, sign * block.pivot < 0);
    return kkt_pivot(self, k, blocker);
}

/* At a degenerate breakpoint the steps have no length, and could cycle. Random choices end that. */
End kkt_settle(Kkt *self, double most, double *length) {
    Simplex *simplex = &self->driver.simplex;
    self->has_jumped = self->has_new_duals = false;
    for (long steps = 0; steps < most_steps(simplex); steps++) {
        Meeting first = first_meeting(self, most, steps > IDLE_STEPS ? &simplex->random : NULL);
        int k = first.variable;
        if (k < 0 || first.room > larger(self->least_room, tolerance_of(self, k))) {
            *length = k < 0 ? most : first.room / first.speed;
            return END_OPTIMAL;
        }
        turn_corner(self, k, first.is_upper);
        End end = is_basic(self, k) ? hold_on_bound(self, k, first.is_upper) : END_OPTIMAL;
        if (end != END_OPTIMAL)
            return end;
    }
    return END_STALLED;
}

void kkt_advance(Kkt *self, double length) {
    for (int p = 0; p < self->moving.count; p++) {
        int k = self->moving.item[p];
        self->driver.simplex.x[k] += length * self->rate[k];
    }
    for (const Drift *it = self->drift; it < self->drift + self->drifts; it++)
        kkt_bound_pair(self, it->variable);
}

/* By the envelope theorem, each drift counts with the value or the dual that goes with it. */
double kkt_slope(const Kkt *self) {
    const Simplex *simplex = &self->driver.simplex;
    double slope = 0, terms = 0;
    for (const Drift *it = self->drift; it < self->drift + self->drifts; it++) {
        int v = it->variable, primal = primal_of(self, v), dual = dual_of(self, v);
        double term = it->cost * simplex->x[primal] * simplex->unit[primal];
        if (self->segment[v] != BASIS_BASIC)
            term += self->model->sense * (simplex->x[dual] - zero_level(self, v)) *
                    simplex->unit[dual] * (self->segment[v] == BASIS_UPPER ? it->upper : it->lower);
        slope += term;
        terms += fabs(term);
    }
    return tidy(slope, 4 * TIDY_NOISE * terms);
}

double kkt_column_rate(const Kkt *self, int j) {
    return self->rate[j] * self->driver.simplex.unit[j];
}
