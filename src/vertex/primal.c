/* The primal simplex method, with Harris's Devex pricing. */
#include "vertex/phases.h"

#include "linalg/vector.h"
#include "vertex/accurate.h"
#include "vertex/ratio.h"
#include <float.h>

/* Devex starts anew when its weights have grown to this. */
#define HEAVIEST 1e8

static ALWAYS_INLINE void list_if_gainful(Simplex *simplex, int v) {
    if (simplex_gain(simplex, v) > simplex->tolerance)
        shortlist_add(&simplex->shortlist, v);
}

static void list_all(Simplex *simplex) {
    shortlist_clear(&simplex->shortlist);
    for (int v = 0; v < simplex->size; v++)
        list_if_gainful(simplex, v);
}

static int choose_entering(Simplex *simplex) {
    Shortlist *list = &simplex->shortlist;
    int best = -1;
    double most = 0;
    for (int k = list->count - 1; k >= 0; k--) {
        int v = list->item[k];
        double gain = simplex_gain(simplex, v);
        if (!(gain > simplex->tolerance)) {
            shortlist_remove(list, k);
        } else if (best < 0 || gain * gain > most * simplex->devex_weight[v]) {
            most = gain * gain / simplex->devex_weight[v];
            best = v;
        }
    }
    simplex->work += 3 * list->count;
    return best;
}

/* Brings each basic variable within its bounds, and where it has room this far from them. */
static void shift_values(Simplex *simplex, double margin) {
    for (int position = 0; position < simplex->m; position++) {
        int v = simplex->basic[position];
        double lower = simplex->lower[v], upper = simplex->upper[v];
        double room = smaller(margin * random_uniform(&simplex->random, 1, 2), (upper - lower) / 2);
        simplex->x[v] = clamp(simplex->x[v], lower + room, upper - room);
    }
    simplex->work += 4 * simplex->m;
}

static void update_weights(Simplex *simplex, int entering, int leaving, double pivot) {
    const Packed *row = &simplex->row;
    double weight = simplex->devex_weight[entering] / (pivot * pivot);
    if (simplex->devex_weight[entering] > HEAVIEST) {
        vector_fill(simplex->size, 1, simplex->devex_weight);
        return;
    }
    for (int p = 0; p < row->count; p++) {
        double *other = &simplex->devex_weight[row->index[p]];
        *other = larger(*other, row->value[p] * row->value[p] * weight);
    }
    simplex->devex_weight[leaving] = larger(1, weight);
}

static Step take_step(Simplex *simplex, int entering, RatioTest test, Block block) {
    if (block.blocker < 0) {
        simplex_move_values(simplex, entering, test.sign * block.length);
        simplex_set_nonbasic(simplex, entering,
                             test.sign > 0 ? simplex->upper[entering] : simplex->lower[entering]);
        return simplex_end_step(simplex);
    }
    int leaving = simplex->basic[block.blocker];
    if (!simplex_find_row(simplex, block.blocker))
        return STEP_FAILED;
    Step step = simplex_check_pivot(simplex, packed_entry(simplex->row, entering));
    if (step != STEP_TAKEN)
        return step;
    simplex->edge_weight[block.blocker] = 1; /* the others are left as they were */
    update_weights(simplex, entering, leaving, block.pivot);
    simplex_move_values(simplex, entering, test.sign * block.length);
    simplex_move_duals(simplex, block.blocker, simplex->z[entering] / block.pivot);
    for (int p = 0; p < simplex->row.count; p++)
        list_if_gainful(simplex, simplex->row.index[p]);
    return simplex_exchange(simplex, entering, block.blocker,
                            ratio_bound_met(simplex, test, block));
}

static End record_direction(Simplex *simplex, int entering, double sign) {
    const Packed *column = &simplex->column;
    simplex->row.count = 0;
    packed_add(&simplex->row, entering, sign);
    for (int p = 0; p < column->count; p++)
        packed_add(&simplex->row, simplex->basic[column->index[p]], -sign * column->value[p]);
    return END_UNBOUNDED;
}

End primal_simplex(Simplex *simplex) {
    list_all(simplex);
    shift_values(simplex, 0);
    long factorisations = simplex->factorisations, repairs = simplex->repairs;
    for (long left = most_steps(simplex), idle = 0; left > 0; left--) {
        if (simplex->repairs > repairs)
            return END_OPTIMAL;
        if (simplex->factorisations > factorisations) {
            factorisations = simplex->factorisations;
            simplex_compute_duals(simplex);
            list_all(simplex);
        }
        if (idle >= IDLE_STEPS) {
            idle = 0;
            shift_values(simplex, PERTURBATION * simplex->tolerance);
        }
        int v = choose_entering(simplex);
        if (v < 0)
            return END_OPTIMAL;
        simplex_find_column(simplex, v);
        bool rises = simplex->z[v] < 0;
        RatioTest test = {rises ? 1 : -1,
                          rises ? simplex->upper[v] - simplex->x[v]
                                : simplex->x[v] - simplex->lower[v],
                          NEGLIGIBLE_ENTRY, simplex->tolerance};
        Block block = ratio_primal(simplex, test);
        if (isinf(block.length) && fabs(simplex->z[v]) <= EXCUSABLE) {
            simplex->z[v] = 0;
            continue;
        }
        if (isinf(block.length)) {
            simplex_find_true_column(simplex, v);
            test.least_pivot = DBL_MIN;
            block = ratio_primal(simplex, test);
        }
        if (isinf(block.length))
            return record_direction(simplex, v, test.sign);
        idle = block.length > 0 ? 0 : idle + 1;
        Step step = take_step(simplex, v, test, block);
        if (step > STEP_REFUSED)
            return end_of_step(step);
    }
    return END_STALLED;
}
