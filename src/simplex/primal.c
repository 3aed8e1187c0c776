/* The primal simplex method, with Harris's Devex pricing. */
#include "simplex/phases.h"

#include "linalg/vector.h"
#include "simplex/accurate.h"
#include "simplex/ratio.h"
#include <float.h>

/* Devex starts anew when its weights have grown to this. */
#define HEAVIEST 1e8

/* Partial pricing is tried when whole steps have cost so many times the FTRANs of their columns. */
#define DEAR_ROWS 10
#define LEAST_PARTIAL_PIVOT 1e-5
enum { FIRST_REVIEW = 8, MOST_PASSES = 100 };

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

/* Shifts each basic variable within its bounds, and at least `margin` inside them where there is
 * room. */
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

static RatioTest test_for(const Simplex *simplex, int v) {
    bool rises = simplex->z[v] < 0;
    double room = rises ? simplex->upper[v] - simplex->x[v] : simplex->x[v] - simplex->lower[v];
    return (RatioTest){rises ? 1 : -1, room, NEGLIGIBLE_ENTRY, simplex->tolerance};
}

static Step flip_bound(Simplex *simplex, int v, RatioTest test) {
    simplex_move_values(simplex, v, test.sign * test.most);
    simplex_set_nonbasic(simplex, v, test.sign > 0 ? simplex->upper[v] : simplex->lower[v]);
    return simplex_end_step(simplex);
}

static Step take_step(Simplex *simplex, int entering, RatioTest test, Block block) {
    if (block.blocker < 0)
        return flip_bound(simplex, entering, test);
    int leaving = simplex->basic[block.blocker];
    if (!simplex_find_row(simplex, block.blocker))
        return STEP_FAILED;
    Step step = simplex_check_pivot(simplex, packed_entry(simplex->row, entering));
    if (step != STEP_TAKEN)
        return step;
    simplex->edge_weight[block.blocker] = 1; /* primal steps do not update the other dual weights */
    update_weights(simplex, entering, leaving, block.pivot);
    simplex_move_values(simplex, entering, test.sign * block.length);
    simplex_move_duals(simplex, block.blocker, simplex->z[entering] / block.pivot);
    for (int p = 0; p < simplex->row.count; p++)
        list_if_gainful(simplex, simplex->row.index[p]);
    return simplex_exchange(simplex, entering, block.blocker,
                            ratio_bound_met(simplex, test, block));
}

/* Partial pricing. In a large model with a linking row, the rows of the tableau can be dense while
 * its columns are short. A step then skips the pivot row and the update of the duals, and gets its
 * reduced cost from the column. */

static double reduced_cost_by_column(const Simplex *simplex, int v) {
    const Packed *column = &simplex->column;
    double z = simplex->cost[v];
    for (int p = 0; p < column->count; p++)
        z -= simplex->cost[simplex->basic[column->index[p]]] * column->value[p];
    return z;
}

/* A ray, or a small pivot, is left to a full step. */
static Step step_without_row(Simplex *simplex, int v) {
    if (simplex->position[v] >= 0)
        return STEP_TAKEN;
    simplex_find_column(simplex, v);
    simplex->z[v] = reduced_cost_by_column(simplex, v);
    if (!(simplex_gain(simplex, v) > simplex->tolerance))
        return STEP_TAKEN;
    RatioTest test = test_for(simplex, v);
    Block block = ratio_primal(simplex, test);
    if (block.blocker < 0)
        return isinf(block.length) ? STEP_TAKEN : flip_bound(simplex, v, test);
    if (fabs(block.pivot) < LEAST_PARTIAL_PIVOT)
        return STEP_TAKEN;
    lu_leave(&simplex->lu, block.blocker, NULL);
    Step step = simplex_check_pivot(simplex, block.pivot);
    if (step != STEP_TAKEN)
        return step;
    simplex_move_values(simplex, v, test.sign * block.length);
    return simplex_exchange(simplex, v, block.blocker, ratio_bound_met(simplex, test, block));
}

/* Makes passes over the shortlist without pivot rows, for as long as such a step costs less than a
 * full one. */
static Step price_partially(Simplex *simplex, double work_of_full_step) {
    const Shortlist *list = &simplex->shortlist;
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        double work = simplex_work(simplex);
        long steps = simplex->steps;
        for (int k = 0; k < list->count; k++) {
            Step step = step_without_row(simplex, list->item[k]);
            if (step > STEP_REFUSED)
                return step;
        }
        simplex_compute_duals(simplex);
        list_all(simplex);
        if (simplex_work(simplex) - work >= (double)(simplex->steps - steps) * work_of_full_step)
            break;
    }
    return STEP_TAKEN;
}

/* What the full steps since the last review have cost. */
typedef struct {
    long steps, due;
    double work, column_work;
} Review;

static Step review_pricing(Simplex *simplex, Review *review) {
    Review past = *review;
    *review = (Review){.due = 2 * past.due};
    double each = past.work / (double)past.steps;
    if (past.work < DEAR_ROWS * past.column_work || each < simplex->size)
        return STEP_TAKEN;
    return price_partially(simplex, each);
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
    Review review = {.due = FIRST_REVIEW};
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
        double before = simplex_work(simplex);
        simplex_find_column(simplex, v);
        review.column_work += simplex_work(simplex) - before;
        RatioTest test = test_for(simplex, v);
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
        review.work += simplex_work(simplex) - before;
        if (step == STEP_TAKEN && ++review.steps == review.due)
            step = review_pricing(simplex, &review);
        if (step > STEP_REFUSED)
            return end_of_step(step);
    }
    return END_STALLED;
}
