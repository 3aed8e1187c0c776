/* gravity as published: an interior start or else the big-M start (3), then stages, each ended by
 * the projection (29), with the radius halved until that projection is feasible. */
#include "methods/gravity/variants.h"

#include "linalg/vector.h"

/* A larger M would leave no digits for the costs, so the LP is then taken to be infeasible or
 * unbounded. */
#define LARGEST_M 1e12

/* From the optimum, a drop of radius 0 finds weights that do not depend on M, and a basic
 * solution. */
static Outcome finish(Drop *drop) {
    vector_copy(drop->size, drop->projected, drop->centre);
    drop->centre[drop->size - 1] = drop->radius = 0;
    drop->event = "last stage";
    Fall fall = drop_fall(drop, 1, 0);
    if (fall == FALL_HALTED)
        drop_move_to_vertex(drop);
    drop_project(drop);
    return drop_offer(drop, fall);
}

/* (4): the drop is a little smaller than the room around its centre. */
static double radius_that_fits(const Drop *drop, bool with_floor) {
    double gap = INFINITY;
    for (int k = 0; k < drop->near.count; k++)
        if (with_floor || drop->near.member[k] != FLOOR)
            gap = smaller(gap, drop_gap(drop, drop->near.member[k], drop->centre));
    return 0.9 * gap;
}

/* Sets the height and the radius. True if the start is interior, and so needs no artificial
 * variable. */
static bool release(Drop *drop) {
    drop->radius = radius_that_fits(drop, false);
    if (drop->run->start_x && isfinite(drop->radius) &&
        drop->radius > FEASIBLE * (1 + vector_largest(drop->size, drop->centre)))
        return true;
    drop->centre[drop->size - 1] = drop_clear_height(drop, 0) + setting(drop->run, "height", 1e3);
    drop->radius = radius_that_fits(drop, true);
    return false;
}

Outcome gravity_paper(Drop *drop) {
    Run *run = drop->run;
    double unit = 1 + vector_norm(drop->size, drop->room.gravity),
           big_m = setting(run, "big-m", 1e4);
    for (int wall = 0; wall < drop->room.walls; wall++)
        drop_make_near(drop, wall);
    if (release(drop))
        big_m = 0;
    while (big_m <= larger(LARGEST_M, setting(run, "big-m", 0))) {
        drop->event = "stage";
        Fall fall = drop_fall(drop, 1, big_m * unit);
        drop_project(drop);
        if (fall == FALL_STOPPED || fall == FALL_LOST)
            return drop_offer(drop, fall);
        if (fall == FALL_ENDLESS && (big_m == 0 || drop->direction[drop->size - 1] <= FEASIBLE))
            break;
        double size = 1 + vector_largest(drop->size, drop->projected);
        bool feasible =
            drop_violation(drop, drop->projected) <= FEASIBLE || drop->radius <= FEASIBLE * size;
        if (fall == FALL_HALTED && feasible &&
            (big_m == 0 || drop->projected[drop->size - 1] <= 100 * FEASIBLE * size))
            return finish(drop);
        if (fall == FALL_ENDLESS || feasible)
            big_m *= 100;
        else
            drop->radius /= setting(run, "shrink", 2);
    }
    return OUTCOME_STALLED;
}
