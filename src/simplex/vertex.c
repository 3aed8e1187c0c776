#include "simplex/vertex.h"

#include "linalg/vector.h"
#include "model/tidy.h"
#include "simplex/accurate.h"
#include "simplex/crash.h"
#include "simplex/push.h"
#include "simplex/ratio.h"

enum { MAX_TURNS = 30, EDGES_TRIED = 30, DUAL_EDGES_TRIED = 8 };

/* A primal infeasibility above this is corrected first, however large the dual one is. */
#define SLIGHT_FAULT 1e-4
/* An edge of this length leads to another point, and not to a copy that rounding has made. */
#define CLEAR_LENGTH 1e-6
#define FIRST_PERTURBATION 1e-6

typedef struct {
    double primal, dual;
} Faults;

static Faults find_faults(Simplex *simplex) {
    Faults faults = {0};
    simplex_compute_values(simplex);
    simplex_compute_duals(simplex);
    for (int v = 0; v < simplex->size; v++) {
        raise_to(&faults.primal, fabs(simplex_excess(simplex, v)));
        raise_to(&faults.dual, simplex_gain(simplex, v));
    }
    return faults;
}

static long changes_of(const Simplex *simplex) {
    return simplex->steps + simplex->repairs;
}

/* The dual method shifts costs and the primal method shifts values, so each can leave the true LP
 * infeasible in the other's sense. They take turns, the worse infeasibility first. A method whose
 * turn made no step is not tried again until the basis changes. */
End vertex_optimise(Simplex *simplex) {
    bool dual_was_idle = false, primal_was_idle = false;
    for (int turn = 0; turn < MAX_TURNS; turn++) {
        long before = changes_of(simplex);
        Faults faults = find_faults(simplex);
        if (!isfinite(faults.primal + faults.dual))
            return END_STALLED;
        bool needs_dual = faults.primal > simplex->tolerance && !dual_was_idle,
             needs_primal = faults.dual > simplex->tolerance && !primal_was_idle;
        needs_dual &= !needs_primal || faults.primal > smaller(faults.dual, SLIGHT_FAULT);
        End end;
        if (needs_dual)
            end = dual_simplex(simplex);
        else if (needs_primal)
            end = primal_simplex(simplex);
        else
            end = end_of_step(push_values(simplex));
        bool was_idle = changes_of(simplex) == before;
        if (end != END_OPTIMAL || (was_idle && !needs_dual && !needs_primal))
            return end;
        dual_was_idle = was_idle && (dual_was_idle || needs_dual);
        primal_was_idle = was_idle && (primal_was_idle || !needs_dual);
    }
    return END_STALLED;
}

End vertex_within_cap(Simplex *simplex, const double *x, const double *y, CrossoverCap cap) {
    simplex->most_work = cap.total;
    Step step = crash_from_point(simplex, x, y) ? push_duals(simplex) : STEP_FAILED;
    if (step == STEP_TAKEN)
        step = push_values(simplex);
    if (cap.mending > 0)
        simplex->most_work = smaller(cap.total, 2 * simplex_work(simplex) + cap.mending);
    return step == STEP_TAKEN ? vertex_optimise(simplex) : end_of_step(step);
}

End vertex_from_point(Simplex *simplex, const double *x, const double *y) {
    return vertex_within_cap(simplex, x, y, (CrossoverCap){simplex->most_work});
}

/* Gives each reduced cost the right sign and a small random size, which breaks the ties between
 * the many that are zero. The true costs return when the duals are next computed. */
static void perturb_costs(Simplex *simplex) {
    for (int j = 0; j < simplex->n; j++) {
        if (simplex->moves[j] != CAN_RISE && simplex->moves[j] != CAN_FALL)
            continue;
        double sign = simplex->moves[j] == CAN_RISE ? 1 : -1;
        double size = larger(0, sign * simplex->z[j]);
        size += FIRST_PERTURBATION * (1 + size) * random_uniform(&simplex->random, 1, 2);
        simplex->z[j] = sign * size;
    }
}

End vertex_from_nothing(Simplex *simplex) {
    if (!crash_from_nothing(simplex))
        return END_FAILED;
    simplex_compute_values(simplex);
    simplex_compute_duals(simplex);
    perturb_costs(simplex);
    End end = dual_simplex(simplex);
    return end == END_OPTIMAL ? vertex_optimise(simplex) : end;
}

static BasisStatus status_of(const Simplex *simplex, int v) {
    static const BasisStatus statuses[2][CAN_DO_BOTH + 1] = {
        {BASIS_LOWER, [CAN_RISE] = BASIS_LOWER, [CAN_FALL] = BASIS_UPPER,
         [CAN_DO_BOTH] = BASIS_ZERO},
        {BASIS_BASIC, BASIS_BASIC, BASIS_BASIC, BASIS_BASIC}};
    return statuses[simplex->position[v] >= 0][simplex->moves[v]];
}

static ALWAYS_INLINE double tidy_value(const Simplex *simplex, int j) {
    double x = simplex->x[j], noise = TIDY_NOISE * (1 + fabs(x));
    if (x - simplex->lower[j] <= noise)
        return simplex->model->lower[j];
    if (simplex->upper[j] - x <= noise)
        return simplex->model->upper[j];
    return tidy(x * simplex->unit[j], noise * simplex->unit[j]);
}

void vertex_read_basis(const Simplex *simplex, unsigned char *basis) {
    for (int v = 0; v < simplex->size; v++)
        basis[v] = (unsigned char)status_of(simplex, v);
}

VECTORISED void vertex_read_point(const Simplex *simplex, bool is_tidied, double *x, double *y) {
    int n = simplex->n;
    for (int j = 0; j < n; j++)
        x[j] = is_tidied && simplex->position[j] >= 0 ? tidy_value(simplex, j)
                                                      : simplex->x[j] * simplex->unit[j];
    for (int i = 0; i < simplex->m; i++) {
        double z = simplex->z[n + i], unit = simplex->cost_unit / simplex->unit[n + i];
        y[i] = is_tidied ? tidy(z * unit, TIDY_NOISE * (1 + fabs(z)) * fabs(unit)) : z * unit;
    }
}

void vertex_read_ray(const Simplex *simplex, End end, double *ray) {
    bool is_farkas = end == END_INFEASIBLE;
    const Packed *line = is_farkas ? &simplex->inverse_row : &simplex->row;
    vector_fill(is_farkas ? simplex->m : simplex->n, 0, ray);
    for (int p = 0; p < line->count; p++) {
        int k = line->index[p];
        if (is_farkas)
            ray[k] = line->value[p] / simplex->unit[simplex->n + k];
        else if (k < simplex->n)
            ray[k] = line->value[p] * simplex->unit[k];
    }
}

static bool has_edge_of_no_cost(Simplex *simplex, int v) {
    simplex_find_column(simplex, v);
    RatioTest test = {simplex->moves[v] == CAN_FALL ? -1 : 1, simplex->upper[v] - simplex->lower[v],
                      NEGLIGIBLE_ENTRY, 0};
    return ratio_primal(simplex, test).length >= CLEAR_LENGTH;
}

Uniqueness vertex_uniqueness(Simplex *simplex) {
    int tried = 0;
    for (int k = 0, v = simplex->next_edge; k < simplex->size && tried < EDGES_TRIED; k++, v++) {
        if (v == simplex->size)
            v = 0;
        if (!simplex->moves[v] || simplex->z[v] != 0)
            continue;
        simplex->next_edge = v;
        if (has_edge_of_no_cost(simplex, v))
            return OPTIMUM_NOT_UNIQUE;
        tried++;
    }
    return tried == 0 ? OPTIMUM_UNIQUE : OPTIMUM_MAYBE_UNIQUE;
}

static bool is_on_bound(const Simplex *simplex, int v, double bound) {
    return fabs(simplex->x[v] - bound) <= NOISE * 100 * (1 + fabs(simplex->x[v]));
}

/* A basic variable on a bound may take a dual of that bound's sign, if the others leave it room. */
Uniqueness vertex_dual_uniqueness(Simplex *simplex) {
    int tried = 0;
    for (int k = 0; k < simplex->m && tried < DUAL_EDGES_TRIED; k++) {
        int position = (simplex->next_dual_edge + k) % simplex->m, v = simplex->basic[position];
        bool is_on[] = {is_on_bound(simplex, v, simplex->lower[v]),
                        is_on_bound(simplex, v, simplex->upper[v])};
        if (!is_on[0] && !is_on[1])
            continue;
        if (!simplex_find_row(simplex, position))
            return OPTIMUM_MAYBE_UNIQUE;
        for (int side = 0; side < 2; side++) {
            RatioTest test = {side ? 1 : -1, INFINITY, NEGLIGIBLE_ENTRY, 0};
            if (is_on[side] && ratio_dual(simplex, test).length >= CLEAR_LENGTH) {
                simplex->next_dual_edge = position;
                return OPTIMUM_NOT_UNIQUE;
            }
        }
        tried++;
    }
    return tried == 0 ? OPTIMUM_UNIQUE : OPTIMUM_MAYBE_UNIQUE;
}
