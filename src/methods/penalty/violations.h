/* What the log says of a point outside the feasible set, in every variant of penalty. */
#ifndef PERIGEE_METHODS_PENALTY_VIOLATIONS_H
#define PERIGEE_METHODS_PENALTY_VIOLATIONS_H

#include "methods/penalty/line_search.h"
#include "methods/quantities.h"
#include "model/model.h"

typedef struct {
    int power; /* r */
    int count;
    double sum, penalty; /* of the violations, and of their r-th powers */
} Violations;

/* An amount that is not positive is no violation. */
static inline void violations_add(Violations *violations, double amount) {
    if (!(amount > 0))
        return;
    violations->count++;
    violations->sum += amount;
    violations->penalty += integer_power(amount, violations->power);
}

/* For each bound and row of a model. v has x, and then Ax. */
static inline void violations_add_all(Violations *violations, const Model *model, const double *v) {
    for (int k = 0; k < model->cols + model->rows; k++)
        violations_add(violations,
                       larger(model_lower(model, k) - v[k], v[k] - model_upper(model, k)));
}

/* The merit is the function (2): `objective` and the penalty over mu. As mu tends to 0 the
 * penalised weights stay at 0, so the merit is then the objective. */
static inline Quantities violations_logged(Violations violations, double objective, double mu) {
    return (Quantities){{{LOG_MU, mu},
                         {LOG_MERIT, objective + (mu > 0 ? violations.penalty / mu : 0)},
                         {LOG_NEGATIVE, violations.count},
                         {LOG_INFEASIBILITY, violations.sum}}};
}

#endif
