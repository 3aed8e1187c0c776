/* The optimality conditions are the equations of a simplex,
 *
 *     Ax - s = 0,      Hx - A'y - w = 0,      with the reduced costs z = c + w,
 *
 * whose variables come in *pairs* of a value and its dual: x_j with z_j, and s_i with y_i. One
 * member of each pair is basic. A pair lies on one of three *segments*: on its lower bound with a
 * dual >= 0, between its bounds with a dual of 0, or on its upper bound with a dual <= 0. So one
 * member is *pinned*, and the other has a range. As a rule the pinned one is nonbasic; otherwise
 * the pair is *held*, as a redundant active row is. While the basis stays, all variables move at
 * constant rates. */
#ifndef PERIGEE_ANALYSIS_KKT_PAIRS_H
#define PERIGEE_ANALYSIS_KKT_PAIRS_H

#include "simplex/driver.h"

/* The rates at which the data of a column or a row move, in the model's units. */
typedef struct {
    int variable;
    double lower, upper, cost;
} Drift;

typedef struct {
    Pool pool;
    const Model *model; /* whose vectors are read as they stand */
    int pairs;
    Model equations;
    Driver driver;
    unsigned char *segment; /* of each pair: BASIS_LOWER, BASIS_BASIC or BASIS_UPPER */
    const Drift *drift;
    int drifts;
    const Drift **drift_of; /* for each pair, or NULL */
    double *rate;           /* of each variable of the simplex */
    double largest_rate;    /* NaN while the rates are not those of the basis */
    double least_room;      /* kkt_settle steps past a corner that is nearer than this; may be 0 */
    int *candidate;         /* scratch for the ratio test */
    Shortlist moving;       /* those that have a rate, or whose bounds have */
    /* Whether kkt_settle has moved x, or the duals, while the data stood still. */
    bool has_jumped, has_new_duals;
    double *ray; /* of END_INFEASIBLE, by row, or of END_UNBOUNDED, by column */
} Kkt;

/* Pair v has the variables v and pairs + v of the simplex, which is scaled, and minimises. */
static inline int pair_of(const Kkt *self, int k) {
    return k < self->pairs ? k : k - self->pairs;
}

static inline int partner_of(const Kkt *self, int k) {
    return k < self->pairs ? k + self->pairs : k - self->pairs;
}

static inline int primal_of(const Kkt *self, int v) {
    return v < self->model->cols ? v : self->pairs + v;
}

static inline int dual_of(const Kkt *self, int v) {
    return partner_of(self, primal_of(self, v));
}

static inline bool is_primal(const Kkt *self, int k) {
    return k == primal_of(self, pair_of(self, k));
}

static inline bool is_basic(const Kkt *self, int k) {
    return self->driver.simplex.position[k] >= 0;
}

/* The segments of an equation are one, on which its dual has any sign. */
static inline bool is_equation(const Kkt *self, int v) {
    const Drift *drift = self->drift_of[v];
    return model_lower(self->model, v) == model_upper(self->model, v) &&
           (!drift || drift->lower == drift->upper);
}

static inline bool is_pinned(const Kkt *self, int k) {
    int v = pair_of(self, k);
    return is_primal(self, k) == (self->segment[v] != BASIS_BASIC);
}

/* The value of a pair's dual member at which the dual is 0. */
static inline double zero_level(const Kkt *self, int v) {
    const Model *model = self->model;
    return v < model->cols
               ? -model->sense * model->cost[v] / self->driver.simplex.unit[self->pairs + v]
               : 0;
}

#endif
