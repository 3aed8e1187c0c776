#include "analysis/kkt_rates.h"

#include "linalg/vector.h"
#include "simplex/accurate.h"

/* Updated rates that shrink by more have lost two digits, and are found anew. */
#define MOST_SHRINKING 1e-2

void kkt_aim(Kkt *self, int drifts, const Drift *drift) {
    for (int k = 0; k < self->moving.count; k++)
        self->drift_of[pair_of(self, self->moving.item[k])] = NULL;
    self->drift = drift;
    self->drifts = drifts;
    self->largest_rate = NAN;
    for (const Drift *it = drift; it < drift + drifts; it++) {
        self->drift_of[it->variable] = it;
        shortlist_add(&self->moving, it->variable);
    }
}

/* A pinned nonbasic variable follows its bound, and the basic ones follow those. */
void kkt_find_rates(Kkt *self) {
    Simplex *simplex = &self->driver.simplex;
    Packed *followers = &simplex->flips, *change = &simplex->change;
    for (int k = 0; k < self->moving.count; k++)
        self->rate[self->moving.item[k]] = 0;
    shortlist_clear(&self->moving);
    followers->count = 0;
    for (const Drift *it = self->drift; it < self->drift + self->drifts; it++)
        for (int k = it->variable; k < simplex->size; k += self->pairs) {
            shortlist_add(&self->moving, k);
            if (!is_basic(self, k) && is_pinned(self, k))
                packed_add(followers, k, self->rate[k] = bound_rate(self, k, false));
        }
    simplex_combine_columns(simplex, *followers, change);
    simplex_solve(simplex, change, false);
    for (int p = 0; p < change->count; p++) {
        int k = simplex->basic[change->index[p]];
        self->rate[k] = -change->value[p];
        shortlist_add(&self->moving, k);
    }
    self->largest_rate = larger(vector_largest(followers->count, followers->value),
                                vector_largest(change->count, change->value));
}

void kkt_exchange_rates(Kkt *self, int entering, int leaving, double pivot) {
    const Simplex *simplex = &self->driver.simplex;
    const Packed *column = &simplex->column;
    double pinned_rate = bound_rate(self, leaving, false),
           step = (self->rate[leaving] - pinned_rate) / pivot, largest = 0;
    if (isnan(self->largest_rate))
        return;
    for (int p = 0; p < column->count; p++) {
        int k = simplex->basic[column->index[p]];
        self->rate[k] -= step * column->value[p];
        shortlist_add(&self->moving, k);
    }
    self->rate[leaving] = pinned_rate;
    self->rate[entering] += step;
    shortlist_add(&self->moving, entering);
    for (int p = 0; p < self->moving.count; p++)
        raise_to(&largest, fabs(self->rate[self->moving.item[p]]));
    bool has_cancelled = largest < MOST_SHRINKING * self->largest_rate;
    self->largest_rate = has_cancelled ? NAN : larger(largest, self->largest_rate);
}
