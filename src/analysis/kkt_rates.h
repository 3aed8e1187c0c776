/* The rate at which each variable of a Kkt moves under a drift, while the basis stays. */
#ifndef PERIGEE_ANALYSIS_KKT_RATES_H
#define PERIGEE_ANALYSIS_KKT_RATES_H

#include "analysis/kkt_pairs.h"

/* The drifts must last until the next call. No two are for one variable. */
void kkt_aim(Kkt *self, int drifts, const Drift *drift);
void kkt_find_rates(Kkt *self);
/* Updates the rates for an exchange that is about to be made. `pivot` is in the column of
 * `entering`, which must have been found. */
void kkt_exchange_rates(Kkt *self, int entering, int leaving, double pivot);

/* The rate of a bound that kkt_bound_pair has given to variable k. */
static inline double bound_rate(const Kkt *self, int k, bool is_upper) {
    int v = pair_of(self, k);
    const Drift *drift = self->drift_of[v];
    if (!drift)
        return 0;
    double unit = self->driver.simplex.unit[k];
    if (!is_primal(self, k))
        return -self->model->sense * drift->cost / unit;
    if (self->segment[v] != BASIS_BASIC)
        is_upper = self->segment[v] == BASIS_UPPER;
    return (is_upper ? drift->upper : drift->lower) / unit;
}

#endif
