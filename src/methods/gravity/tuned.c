/* Tuned gravity. A large drop falls first, and its radius is cut sharply until the floor is in
 * reach. There a drop of no size, with the artificial variable held at 0, finishes exactly, so M
 * never shows in the answer.
 *
 * In a room with very many walls the drop meets only those that it has been told of. After each
 * fall the walls that it passed through are added, the worst first, and it falls again. */
#include "methods/gravity/gravity.h"

#include "linalg/vector.h"
#include <stdlib.h>

enum { MAX_ROUNDS = 200, MAX_RETRIES = 4 };

/* Relative to the size of the point. */
#define FEASIBLE 1e-12

typedef struct {
    double gap;
    int wall;
} Candidate;

typedef struct {
    Drop *drop;
    Candidate *candidate;
    double big_m; /* over the length of gravity; infinite once gravity is to be ignored */
} Solver;

static int by_gap(const void *one, const void *other) {
    const Candidate *a = one, *b = other;
    return a->gap < b->gap ? -1 : a->gap > b->gap ? 1 : a->wall - b->wall;
}

/* Makes near the walls that a point is farthest beyond or, for a direction, that it runs into most
 * steeply. Returns how many. */
static int add_violated_walls(Solver *solver, const double *v, bool is_direction) {
    Drop *drop = solver->drop;
    const Room *room = &drop->room;
    int count = 0, most = 4 * drop->size + 20;
    double limit = is_direction ? -1e-11 : -FEASIBLE * (1 + vector_largest(drop->size, v));
    for (int wall = 0; wall < room->walls; wall++) {
        if (drop->is_near[wall] || room->wall[wall].is_equation)
            continue;
        double gap =
            wall_dot(room, &room->wall[wall], v) - (is_direction ? 0 : room->wall[wall].level);
        if (gap < limit)
            solver->candidate[count++] = (Candidate){gap, wall};
        if (count < 4 * most)
            continue;
        qsort(solver->candidate, (size_t)count, sizeof(Candidate), by_gap);
        count = most;
        limit = solver->candidate[most - 1].gap;
    }
    qsort(solver->candidate, (size_t)count, sizeof(Candidate), by_gap);
    for (int k = 0; k < smaller_int(count, most); k++)
        drop_make_near(drop, solver->candidate[k].wall);
    return smaller_int(count, most);
}

/* A room of few walls is known whole. Of a larger one, an even sample shows the shape. */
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

/* Stages with the artificial variable, until the centre is a feasible point on the floor. */
static Fall reach_floor(Solver *solver, double radius) {
    Drop *drop = solver->drop;
    double *height = &drop->centre[drop->size - 1],
           unit = vector_norm(drop->size, drop->room.gravity);
    if (unit == 0)
        solver->big_m = INFINITY;
    drop->radius = radius;
    *height = drop_clear_height(drop, 1.1 * radius);
    for (;;) {
        drop->event = "stage";
        Fall fall =
            isinf(solver->big_m) ? drop_fall(drop, 0, 1) : drop_fall(drop, 1, solver->big_m * unit);
        if (fall == FALL_STOPPED || fall == FALL_LOST)
            return fall;
        /* Where the centre would still be inside at height 0, nothing is left to do up here. */
        if (drop_clear_height(drop, 0) <= FEASIBLE * (1 + vector_largest(drop->size, drop->centre)))
            return FALL_HALTED;
        drop_project(drop);
        bool exact = fall == FALL_HALTED &&
                     (drop->radius == 0 || drop_violation(drop, drop->projected) <= FEASIBLE);
        if (exact)
            vector_copy(drop->size, drop->projected, drop->centre);
        if (exact && height_of(drop, drop->centre) <= 1e3 * FEASIBLE)
            return FALL_HALTED;
        if ((exact || fall == FALL_ENDLESS) && isinf(solver->big_m))
            return FALL_LOST;
        if (exact || fall == FALL_ENDLESS)
            solver->big_m = solver->big_m < 1e6 ? 100 * solver->big_m : INFINITY;
        drop->radius = exact                  ? 0
                       : fall == FALL_ENDLESS ? drop->radius
                                              : drop->radius / setting(drop->run, "shrink", 1000);
        if (drop->radius < 1e-7)
            drop->radius = 0;
    }
}

/* Finds the optimum among the near walls, and leaves it in `projected`. */
static Fall fall_to_bottom(Solver *solver, double radius) {
    Drop *drop = solver->drop;
    Fall fall = reach_floor(solver, radius);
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

static Outcome solve(Solver *solver) {
    Drop *drop = solver->drop;
    double radius = 1 + drop_clear_height(drop, 0);
    for (int round = 0, retries = 0; round < MAX_ROUNDS; round++) {
        Fall fall = fall_to_bottom(solver, radius);
        bool more =
            fall == FALL_ENDLESS
                ? add_violated_walls(solver, drop->direction, true) > 0
                : fall == FALL_HALTED && add_violated_walls(solver, drop->projected, false) > 0;
        if (fall == FALL_HALTED)
            vector_copy(drop->size, drop->projected, drop->centre);
        radius = larger(0, drop_clear_height(drop, 0));
        if (more)
            continue;
        if (drop_offer(drop))
            return OUTCOME_ACCEPTED;
        if (fall == FALL_STOPPED)
            return OUTCOME_STOPPED;
        if (fall != FALL_HALTED)
            break;
        /* Rounding has left a wall violated; or, by a direction that was too slow to count, missed.
         */
        for (int wall = 0; wall < drop->room.walls; wall++)
            drop_make_near(drop, wall);
        if (++retries > MAX_RETRIES)
            break;
    }
    return OUTCOME_STALLED;
}

Outcome gravity_tuned(Drop *drop) {
    Solver solver = {drop, NEW_UNSET(&drop->room.pool, Candidate, drop->room.walls),
                     setting(drop->run, "big-m", 100)};
    if (!solver.candidate)
        return run_out_of_memory(drop->run);
    choose_first_walls(drop);
    return solve(&solver);
}
