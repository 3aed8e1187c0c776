#include "vertex/ranging.h"

#include "model/tidy.h"
#include "vertex/ratio.h"

enum { RANGES_BETWEEN_ASKING = 64 };

/* How far a scaled number can fall, and rise. */
typedef struct {
    double down, up;
} Room;

static RatioTest exact_test(double sign, double most) {
    return (RatioTest){sign, most, NEGLIGIBLE_ENTRY, 0};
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
    *room = (Room){ratio_dual(simplex, exact_test(-1, INFINITY)).length,
                   ratio_dual(simplex, exact_test(1, INFINITY)).length};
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
    return (Room){
        ratio_primal(simplex, exact_test(-1, moves == CAN_FALL ? x - lower : INFINITY)).length,
        ratio_primal(simplex, exact_test(1, moves == CAN_RISE ? upper - x : INFINITY)).length};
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
