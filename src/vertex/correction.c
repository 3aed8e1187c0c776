#include "vertex/correction.h"

#include "linalg/vector.h"
#include "vertex/crash.h"
#include "vertex/vertex.h"

/* A magnified number is cut off here, so that its square is finite. */
#define LARGEST 1e100

static double magnified(double number, double factor) {
    return isinf(number) ? number : clamp(number * factor, -LARGEST, LARGEST);
}

/* A side without a fault keeps its factor, so that steps on the other cannot undo its gain. */
static double factor_for(double fault, double last) {
    if (fault == 0)
        return larger(1, last);
    return clamp(unit_scale(fault), 1, 1e300);
}

End vertex_correct(Simplex *simplex, Correction correction, Magnification *magnification,
                   unsigned char *basis) {
    double violation = 0, gain = 0, cost_unit = fabs(simplex->cost_unit);
    for (int v = 0; v < simplex->size; v++) {
        double lower = correction.lower[v], upper = correction.upper[v], cost = correction.cost[v];
        violation = larger(violation, larger(lower, -upper) / simplex->unit[v]);
        if (cost < 0 ? upper > 0 : lower < 0)
            gain = larger(gain, fabs(cost) * simplex->unit[v] / cost_unit);
    }
    magnification->values = factor_for(violation, magnification->values);
    magnification->duals = factor_for(gain, magnification->duals);
    for (int v = 0; v < simplex->size; v++) {
        double unit = simplex->unit[v];
        simplex->position[v] = -1;
        simplex_set_bounds(simplex, v, magnified(correction.lower[v] / unit, magnification->values),
                           magnified(correction.upper[v] / unit, magnification->values));
        simplex->cost[v] = magnified(correction.cost[v] * unit / cost_unit, magnification->duals);
    }
    if (!crash_from_basis(simplex, basis))
        return END_FAILED;
    vector_fill(simplex->size, 0, simplex->z);
    vector_copy(simplex->m, simplex->cost + simplex->n, simplex->z + simplex->n);
    simplex_compute_values(simplex);
    simplex_compute_duals(simplex);
    End end = violation > 0 ? dual_simplex(simplex) : primal_simplex(simplex);
    vertex_read_basis(simplex, basis);
    return end;
}
