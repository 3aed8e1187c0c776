#include "simplex/correction.h"

#include "linalg/vector.h"
#include "simplex/accurate.h"
#include "simplex/crash.h"
#include "simplex/vertex.h"

/* A magnified number is cut off here, so that its square is finite. */
#define LARGEST 1e100

static double magnified(double number, double factor) {
    return isinf(number) ? number : clamp(number * factor, -LARGEST, LARGEST);
}

/* The magnification of the values or of the duals. If they have no fault they keep their last
 * factor, so that steps which correct the other kind cannot undo their accuracy. */
static double factor_for(double fault, double last) {
    if (fault == 0)
        return larger(1, last);
    return clamp(unit_scale(fault), 1, 1e300);
}

/* Installs the basis and recomputes everything, since the current values and duals belong to
 * another LP. */
static bool start_afresh(Simplex *simplex, const unsigned char *basis) {
    if (!crash_from_basis(simplex, basis))
        return false;
    vector_copy(simplex->size, simplex->cost, simplex->z);
    simplex_compute_values(simplex);
    simplex_compute_duals(simplex);
    return true;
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
    if (!start_afresh(simplex, basis))
        return END_FAILED;
    End end = violation > 0 ? dual_simplex(simplex) : primal_simplex(simplex);
    vertex_read_basis(simplex, basis);
    return end;
}

SlightFault vertex_find_slight_fault(Simplex *simplex, bool excuses_values) {
    SlightFault fault = FAULT_NONE;
    if (!excuses_values)
        simplex_clean_values(simplex);
    simplex_clean_duals(simplex);
    for (int v = 0; v < simplex->size; v++) {
        if (excuses_values)
            simplex->x[v] = clamp(simplex->x[v], simplex->lower[v], simplex->upper[v]);
        if (simplex_excess(simplex, v) != 0)
            return FAULT_VALUES;
        if (simplex_gain(simplex, v) > 0)
            fault = FAULT_DUALS;
    }
    return fault;
}

End vertex_mend_slight_fault(Simplex *simplex, Magnification *magnification) {
    Pool pool = {0};
    int size = simplex->size;
    Correction own = {COPY(&pool, simplex->lower, size), COPY(&pool, simplex->upper, size),
                      COPY(&pool, simplex->cost, size)};
    Correction correction = {NEW_UNSET(&pool, double, size), NEW_UNSET(&pool, double, size),
                             NEW_UNSET(&pool, double, size)};
    unsigned char *basis = NEW_UNSET(&pool, unsigned char, size);
    if (pool.failed) {
        pool_free(&pool);
        return END_FAILED;
    }
    for (int v = 0; v < size; v++) {
        correction.lower[v] = (own.lower[v] - simplex->x[v]) * simplex->unit[v];
        correction.upper[v] = (own.upper[v] - simplex->x[v]) * simplex->unit[v];
        correction.cost[v] = simplex->z[v] * fabs(simplex->cost_unit) / simplex->unit[v];
    }
    vertex_read_basis(simplex, basis);
    End end = vertex_correct(simplex, correction, magnification, basis);
    for (int v = 0; v < size; v++)
        simplex_set_bounds(simplex, v, own.lower[v], own.upper[v]);
    vector_copy(size, own.cost, simplex->cost);
    if (end != END_FAILED && !start_afresh(simplex, basis))
        end = END_FAILED;
    pool_free(&pool);
    return end;
}
