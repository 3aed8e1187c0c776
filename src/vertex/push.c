#include "vertex/push.h"

#include "linalg/vector.h"
#include "vertex/ratio.h"

/* A push passes over smaller entries. That leaves the simplex method a little to mend, but keeps
 * the basis well conditioned. */
#define LEAST_PIVOT 1e-5
/* The way back may be this many times as long as the number that is pushed is large. */
#define LONGEST_WAY_BACK 100

/* Either way along the optimal face will do, so the one with the larger pivot is taken. */
static bool is_better(Block back, Block ahead, double pushed) {
    return (back.blocker < 0 || fabs(back.pivot) > fabs(ahead.pivot)) &&
           back.length <= LONGEST_WAY_BACK * (1 + fabs(pushed));
}

/* No way can be better than one with this pivot. */
static bool is_firm(Block block, Packed line) {
    return block.blocker < 0 || fabs(block.pivot) >= vector_largest(line.count, line.value);
}

typedef Step Push(Simplex *simplex, int v);

static Step push_all(Simplex *simplex, Push *push) {
    Step step = STEP_TAKEN;
    for (int v = 0; v < simplex->size && step <= STEP_REFUSED; v += step == STEP_TAKEN)
        step = push(simplex, v);
    return step;
}

static Step push_dual(Simplex *simplex, int v) {
    int position = simplex->position[v];
    double z = simplex->z[v];
    if (position < 0 || z == 0)
        return STEP_TAKEN;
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
    return push_all(simplex, push_dual);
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
    if (simplex->moves[v] != CAN_DO_BOTH)
        return STEP_TAKEN;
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

Step push_values(Simplex *simplex) {
    return push_all(simplex, push_value);
}
