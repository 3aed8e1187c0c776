/* Tuned gravity. A large drop falls first, and its radius is cut sharply until the floor is in
 * reach. There a drop of radius 0, with the artificial variable held at 0, finishes exactly, so M
 * never shows in the answer.
 *
 * With very many walls, the drop meets only a working set of them, the near walls. After
 * each fall the violated ones are made near, the worst first, and it falls again. */
#include "methods/gravity/variants.h"

#include "linalg/vector.h"

enum { MAX_RETRIES = 4 };

/* A smaller radius becomes 0. */
#define LEAST_RADIUS 1e-7
/* The largest finite M, over the length of gravity. Beyond it, gravity is ignored until the floor
 * is reached. */
#define LARGEST_M 1e6

typedef struct {
    Drop *drop;
    double big_m; /* over the length of gravity; infinite once gravity is to be ignored */
} Descent;

static void learn_of_all_walls(Drop *drop) {
    for (int wall = 0; wall < drop->room.walls; wall++)
        drop_make_near(drop, wall);
}

/* Makes near the walls that a point is farthest beyond or, for a direction, that it runs into most
 * steeply. Returns whether there were any. */
static bool add_violated_walls(Drop *drop, const double *v, bool is_direction) {
    const Room *room = &drop->room;
    double limit = is_direction ? -PARALLEL : -FEASIBLE * (1 + vector_largest(drop->size, v));
    for (int wall = 0; wall < room->walls; wall++) {
        if (working_set_has(&drop->near, wall) || room->wall[wall].is_equation)
            continue;
        double gap =
            wall_dot(room, &room->wall[wall], v) - (is_direction ? 0 : room->wall[wall].level);
        if (gap < limit)
            working_set_note(&drop->near, wall, -gap);
    }
    bool is_violated = drop->near.violated > 0;
    drop_make_worst_near(drop, 4 * drop->size + 20);
    if (!working_set_end_round(&drop->near))
        learn_of_all_walls(drop);
    return is_violated;
}

/* With few walls, all are near from the start. With many, the bounds and an evenly spaced subset
 * are. */
static void choose_first_walls(Drop *drop) {
    int wanted = 6 * drop->size + 200,
        stride = drop->room.walls <= 4 * wanted ? 1 : drop->room.walls / wanted | 1;
    for (int wall = 0; wall < drop->room.walls; wall++)
        if (wall % stride == 0 || drop->room.wall[wall].line < 0)
            drop_make_near(drop, wall);
}

static double height_of(const Drop *drop, const double *point) {
    return point[drop->size - 1] / (1 + vector_largest(drop->size, point));
}

static Fall fall_through_stage(const Descent *self) {
    Drop *drop = self->drop;
    drop->event = "stage";
    return isinf(self->big_m)
               ? drop_fall(drop, 0, 1)
               : drop_fall(drop, 1, self->big_m * vector_norm(drop->size, drop->room.gravity));
}

/* Whether the centre would still be inside at height 0. */
static bool is_above_open_floor(const Drop *drop) {
    return drop_clear_height(drop, 0) <= FEASIBLE * (1 + vector_largest(drop->size, drop->centre));
}

/* If the projection of a halted drop is feasible, it is the optimum for this M, and the drop
 * shrinks to it. */
static bool collapse_to_optimum(Drop *drop) {
    drop_project(drop);
    if (drop->radius > 0 && drop_violation(drop, drop->projected) > FEASIBLE)
        return false;
    vector_copy(drop->size, drop->projected, drop->centre);
    drop->radius = 0;
    return true;
}

static void shrink(Drop *drop, double divisor) {
    drop->radius = drop->radius / divisor < LEAST_RADIUS ? 0 : drop->radius / divisor;
}

/* Raises M, for a drop that rests above the floor or rises for ever. False if M is infinite
 * already. */
static bool raise_big_m(Descent *self) {
    if (isinf(self->big_m))
        return false;
    self->big_m = self->big_m < LARGEST_M ? 100 * self->big_m : INFINITY;
    return true;
}

/* Stages with the artificial variable, until the centre is a feasible point on the floor. */
static Fall reach_floor(Descent *self, double radius) {
    Drop *drop = self->drop;
    drop->radius = radius;
    drop->centre[drop->size - 1] = drop_clear_height(drop, 1.1 * radius);
    for (;;) {
        Fall fall = fall_through_stage(self);
        if (fall == FALL_STOPPED || fall == FALL_LOST)
            return fall;
        if (is_above_open_floor(drop))
            return FALL_HALTED;
        if (fall == FALL_HALTED && !collapse_to_optimum(drop))
            shrink(drop, setting(drop->run, "shrink", 1000));
        else if (fall == FALL_HALTED && height_of(drop, drop->centre) <= 1e3 * FEASIBLE)
            return FALL_HALTED;
        else if (!raise_big_m(self))
            return FALL_LOST;
    }
}

/* Finds the optimum among the near walls, and leaves it in `projected`. */
static Fall fall_to_bottom(Descent *self, double radius) {
    Drop *drop = self->drop;
    Fall fall = reach_floor(self, radius);
    if (fall == FALL_HALTED) {
        drop->centre[drop->size - 1] = drop->radius = 0;
        drop->event = "last stage";
        fall = drop_fall(drop, 1, 0);
    }
    if (fall == FALL_HALTED && !drop->room.is_dual)
        drop_move_to_vertex(drop);
    drop_project(drop);
    return fall;
}

/* Makes near the walls that the fall went through, or would go through. True if there were any. */
static bool learn_of_walls(Drop *drop, Fall fall) {
    if (fall == FALL_ENDLESS)
        return add_violated_walls(drop, drop->direction, true);
    return fall == FALL_HALTED && add_violated_walls(drop, drop->projected, false);
}

static Outcome solve(Descent *self) {
    Drop *drop = self->drop;
    double radius = 1 + drop_clear_height(drop, 0);
    for (int refusals = 0; refusals <= MAX_RETRIES;) {
        Fall fall = fall_to_bottom(self, radius);
        if (fall == FALL_HALTED)
            vector_copy(drop->size, drop->projected, drop->centre);
        bool has_new_walls = learn_of_walls(drop, fall);
        radius = larger(0, drop_clear_height(drop, 0));
        if (has_new_walls)
            continue;
        Outcome outcome = drop_offer(drop, fall);
        if (outcome != OUTCOME_STALLED || fall != FALL_HALTED)
            return outcome;
        /* Rounding has left a wall violated, or one was approached too slowly to count. */
        learn_of_all_walls(drop);
        refusals++;
    }
    return OUTCOME_STALLED;
}

Outcome gravity_tuned(Drop *drop) {
    Descent self = {drop, setting(drop->run, "big-m", 100)};
    if (vector_norm(drop->size, drop->room.gravity) == 0)
        self.big_m = INFINITY;
    choose_first_walls(drop);
    return solve(&self);
}
