#include "vertex/ranging.h"

#include "model/tidy.h"
#include "vertex/accurate.h"
#include "vertex/ratio.h"
#include <float.h>

enum { RANGES_BETWEEN_ASKING = 64 };

/* How far a scaled number can fall, and rise. */
typedef struct {
    double down, up;
} Room;

typedef Block RatioTester(const Simplex *simplex, RatioTest test);

/* Finds the longest steps both ways along the line of the tableau that is at hand.
 * False if one of them is blocked by an entry that may be noise. */
static bool measure_room(const Simplex *simplex, RatioTester *ratio, Room most, Room *room) {
    Block down = ratio(simplex, (RatioTest){-1, most.down, DBL_MIN, 0});
    Block up = ratio(simplex, (RatioTest){1, most.up, DBL_MIN, 0});
    *room = (Room){down.length, up.length};
    return (down.blocker < 0 || fabs(down.pivot) >= NEGLIGIBLE_ENTRY) &&
           (up.blocker < 0 || fabs(up.pivot) >= NEGLIGIBLE_ENTRY);
}

/* Raising the cost of a basic variable is a step of the duals along its row. */
static bool find_cost_room(Simplex *simplex, int j, Room *room) {
    if (simplex->position[j] < 0) {
        double z = simplex->z[j];
        *room = (Room){simplex->moves[j] & CAN_RISE ? larger(0, z) : INFINITY,
                       simplex->moves[j] & CAN_FALL ? larger(0, -z) : INFINITY};
        return true;
    }
    if (!simplex_find_row(simplex, simplex->position[j]))
        return false;
    Room most = {INFINITY, INFINITY};
    if (measure_room(simplex, ratio_dual, most, room))
        return true;
    if (!simplex_find_true_row(simplex, simplex->position[j]))
        return false;
    measure_room(simplex, ratio_dual, most, room);
    return true;
}

/* A bound takes its variable with it, as far as the other bound. The room is about the value. */
static Room find_bound_room(Simplex *simplex, int v) {
    double lower = simplex->lower[v], upper = simplex->upper[v], x = simplex->x[v];
    if (isinf(lower) && isinf(upper))
        return (Room){INFINITY, INFINITY};
    if (simplex->position[v] >= 0 && lower == upper)
        return (Room){0, 0};
    if (simplex->position[v] >= 0)
        return x - lower <= upper - x ? (Room){INFINITY, 0} : (Room){0, INFINITY};
    simplex_find_column(simplex, v);
    int moves = simplex->moves[v];
    Room room,
        most = {moves == CAN_FALL ? x - lower : INFINITY, moves == CAN_RISE ? upper - x : INFINITY};
    if (!measure_room(simplex, ratio_primal, most, &room)) {
        simplex_find_true_column(simplex, v);
        measure_room(simplex, ratio_primal, most, &room);
    }
    return room;
}

static double end_of_range(double centre, double change, double unit) {
    if (isinf(change))
        return change * unit;
    return tidy((centre + change) * unit, TIDY_NOISE * (fabs(centre) + fabs(change)) * fabs(unit));
}

/* The unit of a cost is negative in a maximisation. */
static void set_range(Ranges ranges, int v, double centre, Room room, double unit) {
    double one = end_of_range(centre, -room.down, unit),
           other = end_of_range(centre, room.up, unit);
    ranges.low[v] = smaller(one, other);
    ranges.high[v] = larger(one, other);
}

bool ranging(Simplex *simplex, Ranges cost, Ranges bound) {
    for (int v = 0; v < simplex->size; v++) {
        Room room;
        if (v % RANGES_BETWEEN_ASKING == 0 && team_must_stop(simplex->team, 0))
            return false;
        if (v < simplex->n && !find_cost_room(simplex, v, &room))
            return false;
        if (v < simplex->n)
            set_range(cost, v, simplex->cost[v], room, simplex->cost_unit / simplex->unit[v]);
        double value = clamp(simplex->x[v], simplex->lower[v], simplex->upper[v]);
        set_range(bound, v, fabs(value) > TIDY_NOISE || simplex->position[v] < 0 ? value : 0,
                  find_bound_room(simplex, v), simplex->unit[v]);
    }
    return true;
}
