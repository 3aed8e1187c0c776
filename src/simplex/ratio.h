/* Ratio tests: how far a step can go. Both are Harris's, which relaxes each limit by a tolerance,
 * and of those that block before the first relaxed limit takes the one with the largest pivot. */
#ifndef PERIGEE_SIMPLEX_RATIO_H
#define PERIGEE_SIMPLEX_RATIO_H

#include "simplex/simplex.h"

typedef struct {
    int blocker;   /* a position (primal) or a variable (dual); -1 if the whole step can be taken */
    double length; /* not negative */
    double pivot;  /* the blocker's entry in the tableau */
} Block;

/* The step that a ratio test is about. */
typedef struct {
    double sign; /* of the step */
    double most; /* its whole length, or infinity */
    double least_pivot, tolerance;
} RatioTest;

/* For simplex_move_values. */
Block ratio_primal(const Simplex *simplex, RatioTest test);
/* The bound at which the blocker of that step arrives. */
double ratio_bound_met(const Simplex *simplex, RatioTest test, Block block);
/* For simplex_move_duals. */
Block ratio_dual(const Simplex *simplex, RatioTest test);

/* The rate at which a dual step brings this variable's dual to the wrong sign, or 0. */
static inline double ratio_dual_rate(const Simplex *simplex, int v, double entry, RatioTest test) {
    bool counts = fabs(entry) >= test.least_pivot;
    return fabs(entry) * (counts & simplex_can_move(simplex, v, test.sign * entry > 0));
}

/* How far that dual is from the wrong sign. */
static inline double ratio_dual_room(const Simplex *simplex, int v, double entry, RatioTest test) {
    return test.sign * entry > 0 ? simplex->z[v] : -simplex->z[v];
}

#endif
