/* Steps on faults that are below the simplex method's tolerance. The LP is moved so that the basic
 * point is at 0, its costs are replaced by the reduced costs, and both are magnified until the
 * worst fault is of size 1. That LP has the same optimal bases (Gleixner, Steffy and Wolter). */
#ifndef PERIGEE_SIMPLEX_CORRECTION_H
#define PERIGEE_SIMPLEX_CORRECTION_H

#include "simplex/phases.h"

/* For each variable, in the model's units: its bounds less its value, and its dual in a
 * minimisation. */
typedef struct {
    double *lower, *upper, *cost;
} Correction;

/* Of the last round; zeroed before the first. */
typedef struct {
    double values, duals;
} Magnification;

/* One round from `basis`, which it updates: dual steps if a bound is violated, and otherwise primal
 * ones. The simplex is left with the bounds and costs of the correction. */
End vertex_correct(Simplex *simplex, Correction correction, Magnification *magnification,
                   unsigned char *basis);

/* What is wrong with the basis at hand by more than noise, however little that is. */
typedef enum { FAULT_NONE, FAULT_VALUES, FAULT_DUALS } SlightFault;

/* The values and the duals must have been computed; this cleans them. With `excuses_values`, every
 * violation is taken for noise. */
SlightFault vertex_find_slight_fault(Simplex *simplex, bool excuses_values);
/* After that: one round on the simplex's own faults, which ends on its own LP. A ray is that LP's
 * too. */
End vertex_mend_slight_fault(Simplex *simplex, Magnification *magnification);

#endif
