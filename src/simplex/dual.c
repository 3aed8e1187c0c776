/* The dual simplex method, with steepest-edge pricing and a ratio test that flips bounds
 * (Koberstein, The dual simplex method, techniques for a fast and stable implementation). */
#include "simplex/phases.h"

#include "linalg/vector.h"
#include "simplex/accurate.h"
#include "simplex/dual_pricing.h"
#include "simplex/ratio.h"
#include <float.h>

enum { MAX_FLIPPED_GROUPS = 30 };

/* The bound-flipping ratio test passes a breakpoint only if the next pivot is at least this part of
 * the best so far. */
#define WORSE_PIVOT 0.1
#define LEAST_WEIGHT 1e-4

/* Cost shifting: gives each reduced cost its feasible sign, by at least `margin`. */
static void shift_costs(Simplex *simplex, double margin) {
    for (int v = 0; v < simplex->size; v++) {
        int moves = simplex->moves[v];
        double sign = moves == CAN_RISE ? 1 : -1, *z = &simplex->z[v];
        if (moves == CAN_DO_BOTH)
            *z = 0;
        else if (moves && sign * *z < margin)
            *z = sign * margin * random_uniform(&simplex->random, 1, 2);
    }
    simplex->work += 2 * simplex->size;
}

/* Moves the variables whose breakpoints are at or before `length` from the pivot row to `flips`.
 * Returns by how much flipping them reduces the leaving variable's violation. */
static double take_group(Simplex *simplex, RatioTest test, double length) {
    Packed *row = &simplex->row;
    double mended = 0;
    int count = row->count;
    row->count = 0;
    for (int p = 0; p < count; p++) {
        int v = row->index[p];
        double entry = row->value[p], rate = ratio_dual_rate(simplex, v, entry, test);
        if (rate == 0)
            continue;
        if (ratio_dual_room(simplex, v, entry, test) > length * rate + test.tolerance / 2) {
            packed_add(row, v, entry);
            continue;
        }
        double target = test.sign * entry > 0 ? simplex->upper[v] : simplex->lower[v];
        mended +=
            simplex_is_far(simplex, v, target) ? INFINITY : rate * fabs(target - simplex->x[v]);
        simplex->flips.index[simplex->flips.count] = v;
        simplex->flips.value[simplex->flips.count++] = target;
    }
    simplex->work += 6 * count;
    return mended;
}

static bool can_be_flipped(const Simplex *simplex, Block block, double violation) {
    int v = block.blocker;
    return v >= 0 && fabs(block.pivot) * (simplex->upper[v] - simplex->lower[v]) < violation;
}

/* The bound-flipping ratio test: a boxed variable need not block, but can flip to its other bound,
 * as long as the leaving variable stays infeasible. */
static Block choose_entering(Simplex *simplex, RatioTest test, double violation) {
    Block block = ratio_dual(simplex, test);
    simplex->flips.count = 0;
    if (!can_be_flipped(simplex, block, violation))
        return block;
    Packed whole = simplex->row;
    simplex->row = simplex->whole_row;
    packed_copy(whole, &simplex->row);
    double best_pivot = fabs(block.pivot);
    int flipped = 0;
    for (int group = 0; group < MAX_FLIPPED_GROUPS; group++) {
        violation -= take_group(simplex, test, block.length);
        if (!(violation > simplex->tolerance))
            break;
        Block next = ratio_dual(simplex, test);
        if (next.blocker < 0 ? violation <= EXCUSABLE
                             : fabs(next.pivot) < WORSE_PIVOT * smaller(1, best_pivot))
            break;
        block = next;
        flipped = simplex->flips.count;
        best_pivot = larger(best_pivot, fabs(block.pivot));
        if (!can_be_flipped(simplex, block, violation))
            break;
    }
    simplex->flips.count = flipped;
    simplex->row = whole;
    return block;
}

static void flip_bounds(Simplex *simplex) {
    Packed *change = &simplex->change;
    if (simplex->flips.count == 0)
        return;
    simplex_sum_flips(simplex, change);
    for (int k = 0; k < simplex->flips.count; k++)
        simplex_set_nonbasic(simplex, simplex->flips.index[k], simplex->flips.value[k]);
    lu_ftran(&simplex->lu, *change, change);
    for (int p = 0; p < change->count; p++) {
        simplex->x[simplex->basic[change->index[p]]] -= change->value[p];
        dual_pricing_note(simplex, change->index[p]);
    }
}

/* Dual steepest edge: a weight is the squared norm of a row of the basis inverse (Forrest and
 * Goldfarb). Weights start at 1, which is only a guess, but that of the leaving row is computed
 * exactly. */
static void update_weights(Simplex *simplex, int position, double pivot) {
    const Packed *column = &simplex->column, *inverse = &simplex->inverse_row;
    double leaving = vector_dot(inverse->count, inverse->value, inverse->value),
           *product = simplex->dense; /* of each row with the leaving one */
    lu_ftran(&simplex->lu, *inverse, &simplex->change);
    for (int p = 0; p < simplex->change.count; p++)
        product[simplex->change.index[p]] = simplex->change.value[p];
    for (int p = 0; p < column->count; p++) {
        int k = column->index[p];
        double ratio = column->value[p] / pivot;
        simplex->edge_weight[k] =
            larger(larger(LEAST_WEIGHT, ratio * ratio),
                   simplex->edge_weight[k] + ratio * (ratio * leaving - 2 * product[k]));
    }
    for (int p = 0; p < simplex->change.count; p++)
        product[simplex->change.index[p]] = 0;
    simplex->edge_weight[position] = larger(LEAST_WEIGHT, leaving / (pivot * pivot));
}

static Step take_step(Simplex *simplex, int position, RatioTest test, Block block) {
    int leaving = simplex->basic[position];
    double bound = test.sign > 0 ? simplex->upper[leaving] : simplex->lower[leaving];
    simplex_find_column(simplex, block.blocker);
    Step step = simplex_check_pivot(simplex, block.pivot);
    if (step != STEP_TAKEN)
        return step;
    flip_bounds(simplex);
    update_weights(simplex, position, block.pivot);
    simplex_move_duals(simplex, position, test.sign * block.length);
    simplex_move_values(simplex, block.blocker, (simplex->x[leaving] - bound) / block.pivot);
    for (int p = 0; p < simplex->column.count; p++)
        dual_pricing_note(simplex, simplex->column.index[p]);
    shortlist_add(&simplex->shortlist, position);
    return simplex_exchange(simplex, block.blocker, position, bound);
}

End dual_simplex(Simplex *simplex) {
    dual_pricing_start(simplex);
    shift_costs(simplex, 0);
    long factorisations = simplex->factorisations, repairs = simplex->repairs;
    for (long left = most_steps(simplex), idle = 0; left > 0; left--) {
        if (simplex->repairs > repairs)
            return END_OPTIMAL;
        if (simplex->factorisations > factorisations) {
            factorisations = simplex->factorisations;
            simplex_compute_values(simplex);
            dual_pricing_start(simplex);
        }
        if (idle >= IDLE_STEPS) {
            idle = 0;
            shift_costs(simplex, PERTURBATION * simplex->tolerance);
        }
        int position = dual_pricing_choose(simplex);
        if (position < 0)
            return END_OPTIMAL;
        if (!simplex_find_row(simplex, position))
            return END_FAILED;
        int leaving = simplex->basic[position];
        double excess = simplex_excess(simplex, leaving);
        RatioTest test = {copysign(1, excess), INFINITY, NEGLIGIBLE_ENTRY, simplex->tolerance};
        Block block = choose_entering(simplex, test, fabs(excess));
        if (block.blocker < 0 && (fabs(excess) <= EXCUSABLE || simplex->is_rounded)) {
            simplex->x[leaving] -= excess;
            continue;
        }
        if (block.blocker < 0) {
            if (!simplex_find_true_row(simplex, position))
                return END_FAILED;
            test.least_pivot = DBL_MIN;
            block = choose_entering(simplex, test, fabs(excess));
        }
        if (block.blocker < 0) {
            vector_scale(simplex->inverse_row.count, test.sign, simplex->inverse_row.value);
            return END_INFEASIBLE;
        }
        idle = block.length > 0 ? 0 : idle + 1;
        Step step = take_step(simplex, position, test, block);
        if (step > STEP_REFUSED)
            return end_of_step(step);
    }
    return END_STALLED;
}
