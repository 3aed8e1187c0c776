/* Iterative refinement of an LP (Gleixner, Steffy and Wolter), for infeasibilities below the
 * simplex tolerance. The LP is shifted so that the basic point is at 0, its costs are replaced by
 * the reduced costs, and both are magnified until the worst fault is of size 1. That LP has the
 * same optimal bases. */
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

/* Whether the basis is primal or dual infeasible by more than noise, however little that is. */
typedef enum { FAULT_NONE, FAULT_VALUES, FAULT_DUALS } SlightFault;

/* The values and the duals must have been computed; this cleans them. With `excuses_values`, every
 * violation is taken for noise. */
SlightFault vertex_find_slight_fault(Simplex *simplex, bool excuses_values);
/* After vertex_find_slight_fault: one round of vertex_correct on the simplex's own faults, which
 * then restores its bounds and costs. Any ray holds for the restored LP too. */
End vertex_mend_slight_fault(Simplex *simplex, Magnification *magnification);

#endif
