/* The exact line search on a penalty function. Along a direction it is
 *
 *     slope t + curvature t^2 / 2 + sum of weight max(0, excess - t rate)^r / r,
 *
 * a convex function whose polynomial pieces meet at the breakpoints excess / rate. */
#ifndef PERIGEE_METHODS_PENALTY_LINE_SEARCH_H
#define PERIGEE_METHODS_PENALTY_LINE_SEARCH_H

#include "base/pool.h"

typedef struct {
    double excess, rate, weight;
} Hinge;

typedef struct {
    int power; /* r */
    double slope, curvature;
    Hinge *hinge;
    int count;
} LineSearch;

/* Adds a term unless it is zero for all t >= 0. */
static inline void line_search_add(LineSearch *search, double excess, double rate, double weight) {
    if (rate != 0 && (excess > 0 || (rate < 0 && excess > -1e300)))
        search->hinge[search->count++] = (Hinge){excess, rate, weight};
}

/* The t >= 0 that minimises the function, or infinity if it falls without end. Reorders the terms.
 */
double line_search_minimise(LineSearch *search);

static inline double integer_power(double base, int exponent) {
    double result = 1;
    while (exponent-- > 0)
        result *= base;
    return result;
}

#endif
