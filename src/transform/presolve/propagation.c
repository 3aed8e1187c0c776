/* Bound propagation. Each side of a row is read as sign a'x >= sign side, and each column is put at
 * the bound that maximises the left side. The slack then limits how far any one column can leave
 * that bound. */
#include "transform/presolve/propagation.h"

#include "base/compiler.h"
#include <math.h>

enum { MAX_PASSES = 20 };

/* A row is in conflict if it falls short by CLEAR_CONFLICT of its terms. A bound is tightened only
 * if it moves by USEFUL_GAIN of its size. */
#define CLEAR_CONFLICT 1e-7
#define USEFUL_GAIN 1e-3

typedef struct {
    double bound;
    int earlier;   /* the tightening of the same bound that this replaced, or -1 */
    int row, sign; /* the side of a row that implied it */
    Offset entry;  /* the column's place in `rows` */
    double weight; /* its multiplier in the Farkas proof */
} Tightening;

typedef struct {
    const Model *model;
    Pool *pool;
    Sparse rows;
    int *latest; /* for the lower and the upper bound of each column: a tightening, or -1 */
    Tightening *trail;
    size_t count, capacity;
} Propagation;

static int helping_slot(const Propagation *self, Offset entry, int sign) {
    return 2 * self->rows.index[entry] + (sign * self->rows.value[entry] > 0);
}

static double bound_in(const Propagation *self, int slot) {
    if (self->latest[slot] >= 0)
        return self->trail[self->latest[slot]].bound;
    return slot % 2 ? self->model->upper[slot / 2] : self->model->lower[slot / 2];
}

static void tighten(Propagation *self, int row, int sign, Offset entry, double bound) {
    int slot = helping_slot(self, entry, sign) ^ 1;
    double gain = slot % 2 ? bound_in(self, slot) - bound : bound - bound_in(self, slot);
    if (!(gain > USEFUL_GAIN * fabs(bound) + CLEAR_CONFLICT) || !isfinite(bound) ||
        !RESERVE(self->pool, self->trail, self->capacity, self->count + 1))
        return;
    self->trail[self->count] = (Tightening){bound, self->latest[slot], row, sign, entry, 0};
    self->latest[slot] = (int)self->count++;
}

/* False if this side of the row cannot be met. */
static bool propagate(Propagation *self, int row, int sign) {
    const Sparse *rows = &self->rows;
    double slack = sign > 0 ? -self->model->row_lower[row] : self->model->row_upper[row],
           size = 1 + fabs(slack);
    int unlimited = 0;
    if (isinf(slack))
        return true;
    for (Offset p = rows->start[row]; p < rows->start[row + 1]; p++) {
        double term = sign * rows->value[p] * bound_in(self, helping_slot(self, p, sign));
        unlimited += !isfinite(term);
        if (!isfinite(term))
            continue;
        slack += term;
        size = larger(size, fabs(term));
    }
    if (unlimited == 0 && slack < -CLEAR_CONFLICT * size)
        return false;
    for (Offset p = rows->start[row]; unlimited <= 1 && p < rows->start[row + 1]; p++) {
        double best = bound_in(self, helping_slot(self, p, sign));
        if (unlimited == 0 || isinf(best))
            tighten(self, row, sign, p, (unlimited ? 0 : best) - slack / (sign * rows->value[p]));
    }
    return true;
}

/* Adds a side of a row to the proof, and with it the tightenings that it rests on. */
static void blame(Propagation *self, int row, int sign, double weight, Offset own_entry,
                  double *ray) {
    ray[row] += sign * weight;
    for (Offset p = self->rows.start[row]; p < self->rows.start[row + 1]; p++) {
        int reason = self->latest[helping_slot(self, p, sign)];
        if (p != own_entry && reason >= 0)
            self->trail[reason].weight += weight * fabs(self->rows.value[p]);
    }
}

/* Undoes the tightenings from the last, so that each sees the bounds that it was made from. */
static double *trace_back(Propagation *self, int row, int sign) {
    double *ray = NEW(self->pool, double, self->model->rows);
    if (!ray)
        return NULL;
    blame(self, row, sign, 1, -1, ray);
    while (self->count > 0) {
        Tightening step = self->trail[--self->count];
        self->latest[helping_slot(self, step.entry, step.sign) ^ 1] = step.earlier;
        if (step.weight > 0)
            blame(self, step.row, step.sign, step.weight / fabs(self->rows.value[step.entry]),
                  step.entry, ray);
    }
    return ray;
}

double *propagation_ray(const Model *model, Pool *pool) {
    Propagation self = {model, pool, .latest = NEW_UNSET(pool, int, 2 * (size_t)model->cols)};
    if (!sparse_transpose(&self.rows, &model->a, pool) || !self.latest)
        return NULL;
    for (int slot = 0; slot < 2 * model->cols; slot++)
        self.latest[slot] = -1;
    for (int pass = 0; pass < MAX_PASSES && self.count < 4 * (size_t)model->cols + 1000; pass++) {
        size_t before = self.count;
        for (int row = 0; row < model->rows; row++)
            for (int sign = 1; sign >= -1; sign -= 2)
                if (!propagate(&self, row, sign))
                    return trace_back(&self, row, sign);
        if (self.count == before)
            break;
    }
    return NULL;
}
