#include "methods/penalty/line_search.h"

#include "base/compiler.h"
#include <math.h>

typedef struct {
    double first, second;
} Derivatives;

static Derivatives derivatives_at(const LineSearch *search, double t) {
    Derivatives at = {search->slope + search->curvature * t, search->curvature};
    for (int k = 0; k < search->count; k++) {
        Hinge hinge = search->hinge[k];
        double left = hinge.excess - t * hinge.rate;
        if (left <= 0)
            continue;
        double factor = hinge.weight * hinge.rate * integer_power(left, search->power - 2);
        at.first -= factor * left;
        at.second += (search->power - 1) * factor * hinge.rate;
    }
    return at;
}

/* Drops the terms that are zero all over (low, high), and for r = 2 folds those that are positive
 * all over it into the quadratic. Returns a breakpoint inside, or NaN if there is none. */
static double narrow(LineSearch *search, double low, double high) {
    int kept = 0;
    for (int k = 0; k < search->count; k++) {
        Hinge hinge = search->hinge[k];
        double breakpoint = hinge.excess / hinge.rate;
        bool inside = breakpoint > low && breakpoint < high;
        bool positive = !inside && (hinge.rate > 0) == (breakpoint >= high);
        if (inside || (positive && search->power > 2)) {
            search->hinge[kept++] = hinge;
        } else if (positive) {
            search->slope -= hinge.weight * hinge.rate * hinge.excess;
            search->curvature += hinge.weight * hinge.rate * hinge.rate;
        }
    }
    search->count = kept;
    for (int k = 0; k < kept; k++) { /* from the middle, in case the terms are sorted */
        Hinge hinge = search->hinge[(k + kept / 2) % kept];
        double breakpoint = hinge.excess / hinge.rate;
        if (breakpoint > low && breakpoint < high)
            return breakpoint;
    }
    return NAN;
}

/* Bisects on the breakpoints, as in quickselect, to find the piece on which the derivative changes
 * sign, then runs Newton's method on that piece; for r = 2 one step is exact. */
double line_search_minimise(LineSearch *search) {
    double low = 0, high = INFINITY;
    for (double t = 1; !isnan(t); t = narrow(search, low, high)) {
        if (derivatives_at(search, t).first < 0)
            low = t;
        else
            high = t;
    }
    if (search->power == 2) {
        if (search->curvature > 0)
            return clamp(-search->slope / search->curvature, low, high);
        if (search->slope < 0)
            return high;
        return low;
    }
    double t = isinf(high) ? 2 * low : high;
    for (int step = 0; step < 100; step++) {
        Derivatives at = derivatives_at(search, t);
        if (at.first < 0)
            low = t;
        else
            high = t;
        double next = t - at.first / at.second;
        if (!(next >= low && next <= high))
            next = isinf(high) ? 2 * low : 0.5 * (low + high);
        if (fabs(next - t) <= NOISE * t)
            break;
        t = next;
    }
    return t;
}
