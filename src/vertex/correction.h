/* Steps on faults that are below the simplex method's tolerance. The LP is moved so that the basic
 * point is at 0, its costs are replaced by the reduced costs, and both are magnified until the
 * worst fault is of size 1. That LP has the same optimal bases (Gleixner, Steffy and Wolter). */
#ifndef PERIGEE_VERTEX_CORRECTION_H
#define PERIGEE_VERTEX_CORRECTION_H

#include "vertex/phases.h"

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

#endif
