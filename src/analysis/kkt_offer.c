#include "analysis/kkt_offer.h"

#include "simplex/accurate.h"

static bool offer(Kkt *self, Referee *referee, Tolerance tolerance, bool is_accurate,
                  bool is_tidied) {
    Driver *scratch = &self->driver;
    kkt_read(self, is_tidied, scratch->x, scratch->y, scratch->basis);
    referee_renew(referee, self->model, tolerance);
    if (model_is_quadratic(self->model))
        return referee_judge_active_set(referee, scratch->x, scratch->y, is_accurate);
    return referee_judge_vertex(referee, scratch->x, scratch->y, scratch->basis, is_accurate);
}

/* The steps leave rounding in the values, which is worth removing only once it shows. */
bool kkt_offer(Kkt *self, Referee *referee, Tolerance tolerance) {
    if (offer(self, referee, tolerance, false, true))
        return true;
    simplex_compute_values(&self->driver.simplex);
    self->largest_rate = NAN;
    return offer(self, referee, tolerance, true, true) ||
           offer(self, referee, tolerance, true, false) ||
           referee_status(referee) == STATUS_OPTIMAL;
}
