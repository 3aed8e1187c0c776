#include "simplex/push.h"

#include "linalg/vector.h"
#include "simplex/ratio.h"
#include <float.h>

/* The ratio test of a push ignores smaller entries. That leaves small infeasibilities for the
 * simplex method, but keeps the basis well conditioned. */
#define LEAST_PIVOT 1e-5
/* A push in the opposite direction may be at most this many times 1 + |the value or dual being
 * pushed|. */
#define LONGEST_WAY_BACK 100
/* Variables are pushed in groups, of up to MOST_GROUP, after LEAST_GROUP consecutive pushes were
 * unblocked and had columns of at least LONG_ENOUGH entries. */
enum { LEAST_GROUP = 8, MOST_GROUP = 1 << 20, LONG_ENOUGH = 100 };

/* Either direction along the optimal face will do, so the one with the larger pivot is taken. */
static bool is_better(Block back, Block ahead, double pushed) {
    return (back.blocker < 0 || fabs(back.pivot) > fabs(ahead.pivot)) &&
           back.length <= LONGEST_WAY_BACK * (1 + fabs(pushed));
}

/* Whether the step is unblocked or has the largest pivot of its line, so that the other direction
 * cannot be better. */
static bool is_firm(Block block, Packed line) {
    return block.blocker < 0 || fabs(block.pivot) >= vector_largest(line.count, line.value);
}

static bool needs_dual_push(const Simplex *simplex, int v) {
    return simplex->position[v] >= 0 && simplex->z[v] != 0;
}

static Step push_dual(Simplex *simplex, int v) {
    int position = simplex->position[v];
    double z = simplex->z[v];
    if (!simplex_find_row(simplex, position))
        return STEP_FAILED;
    RatioTest test = {copysign(1, z), fabs(z), LEAST_PIVOT, simplex->tolerance};
    Block block = ratio_dual(simplex, test);
    if (block.blocker < 0) {
        simplex_move_duals(simplex, position, z);
        return simplex_end_step(simplex);
    }
    if (!is_firm(block, simplex->row)) {
        Block other =
            ratio_dual(simplex, (RatioTest){-test.sign, INFINITY, LEAST_PIVOT, simplex->tolerance});
        if (is_better(other, block, z)) {
            block = other;
            test.sign = -test.sign;
        }
    }
    lu_enter(&simplex->lu, sparse_column(&simplex->columns, block.blocker), NULL);
    Step step = simplex_check_pivot(simplex, block.pivot);
    if (step != STEP_TAKEN)
        return step;
    simplex_move_duals(simplex, position, test.sign * block.length);
    return simplex_exchange(simplex, block.blocker, position, simplex->x[v]);
}

Step push_duals(Simplex *simplex) {
    Step step = STEP_TAKEN;
    for (int v = 0; v < simplex->size && step <= STEP_REFUSED; v += step == STEP_TAKEN)
        step = needs_dual_push(simplex, v) ? push_dual(simplex, v) : STEP_TAKEN;
    return step;
}

typedef struct {
    RatioTest test;
    Block block;
    double target; /* of the variable that is pushed */
    bool ends_far; /* on a bound that stands for infinity, or on none */
} Way;

static Way try_way(const Simplex *simplex, int v, double target) {
    double distance = target - simplex->x[v];
    Way way = {{copysign(1, distance), fabs(distance), LEAST_PIVOT, simplex->tolerance},
               .target = target};
    way.block = ratio_primal(simplex, way.test);
    way.ends_far = way.block.blocker < 0
                       ? simplex_is_far(simplex, v, target)
                       : simplex_is_far(simplex, simplex->basic[way.block.blocker],
                                        ratio_bound_met(simplex, way.test, way.block));
    return way;
}

/* A free variable heads for 0, and stays there if both ways lead far out. */
static Way choose_way(const Simplex *simplex, int v) {
    double lower = simplex->lower[v], upper = simplex->upper[v], x = simplex->x[v];
    bool is_free = isinf(lower) && isinf(upper), falls = is_free ? x > 0 : x - lower <= upper - x;
    Way first = try_way(simplex, v, falls ? lower : upper);
    if (!first.ends_far && is_firm(first.block, simplex->column))
        return first;
    Way second = try_way(simplex, v, falls ? upper : lower);
    if (!first.ends_far)
        return !second.ends_far && is_better(second.block, first.block, x) ? second : first;
    if (!second.ends_far)
        return second;
    if (is_free)
        return try_way(simplex, v, 0);
    return first.block.length <= second.block.length ? first : second;
}

static Step push_value(Simplex *simplex, int v) {
    simplex_find_column(simplex, v);
    Way way = choose_way(simplex, v);
    if (way.block.blocker < 0 && way.target == simplex->x[v])
        return STEP_TAKEN;
    if (way.block.blocker < 0) {
        simplex_move_values(simplex, v, way.target - simplex->x[v]);
        simplex_set_nonbasic(simplex, v, way.target);
        return simplex_end_step(simplex);
    }
    lu_leave(&simplex->lu, way.block.blocker, NULL);
    Step step = simplex_check_pivot(simplex, way.block.pivot);
    if (step != STEP_TAKEN)
        return step;
    simplex_move_values(simplex, v, way.test.sign * way.block.length);
    return simplex_exchange(simplex, v, way.block.blocker,
                            ratio_bound_met(simplex, way.test, way.block));
}

/* Where columns are long and pushes are seldom blocked, as along a chain, one solve serves many.
 * This moves up to `count` variables from `first` on to their nearer bounds, unless that would
 * take a basic one past its own. */
static bool push_together(Simplex *simplex, int first, int count) {
    Packed *group = &simplex->flips, *column = &simplex->column;
    group->count = 0;
    for (int v = first; v < simplex->size && group->count < count; v++) {
        double target = simplex_nearest_bound(simplex, v);
        simplex->work++;
        if (simplex->moves[v] != CAN_DO_BOTH)
            continue;
        if (simplex_is_far(simplex, v, target))
            break;
        group->index[group->count] = v;
        group->value[group->count++] = target;
    }
    simplex_sum_flips(simplex, column);
    lu_ftran(&simplex->lu, *column, column);
    Block block = ratio_primal(simplex, (RatioTest){1, 1, DBL_MIN, simplex->tolerance});
    if (group->count == 0 || block.blocker >= 0)
        return false;
    for (int p = 0; p < column->count; p++)
        simplex->x[simplex->basic[column->index[p]]] -= column->value[p];
    for (int k = 0; k < group->count; k++)
        simplex_set_nonbasic(simplex, group->index[k], group->value[k]);
    return true;
}

Step push_values(Simplex *simplex) {
    Step step = STEP_TAKEN;
    int unblocked = 0; /* consecutive unblocked long columns; halved if a group is blocked */
    for (int v = 0; v < simplex->size && step <= STEP_REFUSED;) {
        if (simplex->moves[v] != CAN_DO_BOTH) {
            v++;
        } else if (unblocked >= LEAST_GROUP) {
            bool has_moved = push_together(simplex, v, unblocked);
            unblocked = has_moved ? smaller_int(2 * unblocked, MOST_GROUP) : unblocked / 2;
            step = has_moved ? simplex_end_step(simplex) : STEP_TAKEN;
        } else {
            long pivots = simplex->pivots;
            step = push_value(simplex, v);
            bool counts = simplex->pivots == pivots && simplex->column.count >= LONG_ENOUGH;
            unblocked = counts ? unblocked + 1 : 0;
            v += step == STEP_TAKEN;
        }
    }
    return step;
}
