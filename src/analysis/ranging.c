#include "analysis/ranging.h"

#include "analysis/rooms.h"
#include "model/tidy.h"
#include "simplex/accurate.h"
#include "simplex/ratio.h"
#include <float.h>

typedef Block RatioTester(const Simplex *simplex, RatioTest test);

/* Runs the ratio test in both directions on the current row or column of the tableau. False if a
 * blocking entry is so small that it may be noise. */
static bool measure_room(const Simplex *simplex, RatioTester *ratio, Room most, Room *room) {
    Block down = ratio(simplex, (RatioTest){-1, most.down, DBL_MIN, 0});
    Block up = ratio(simplex, (RatioTest){1, most.up, DBL_MIN, 0});
    *room = (Room){down.length, up.length};
    return (down.blocker < 0 || fabs(down.pivot) >= NEGLIGIBLE_ENTRY) &&
           (up.blocker < 0 || fabs(up.pivot) >= NEGLIGIBLE_ENTRY);
}

/* Changing the cost of a basic variable moves the duals along its tableau row. An activity is
 * skipped: it has no cost, and no other tableau row is derived from its row. */
static bool measure_row(Simplex *simplex, int v, Room *room) {
    Room most = *room = (Room){INFINITY, INFINITY};
    if (v >= simplex->n)
        return true;
    if (!simplex_find_row(simplex, simplex->position[v]))
        return false;
    if (measure_room(simplex, ratio_dual, most, room))
        return true;
    if (!simplex_find_true_row(simplex, simplex->position[v]))
        return false;
    measure_room(simplex, ratio_dual, most, room);
    return true;
}

/* Ranges the costs. The tableau rows satisfy the LP's own equations, if the row of a nonbasic
 * variable is taken to be minus its unit vector. */
static bool find_cost_rooms(Simplex *simplex, bool *is_known, Room *room, Pool *pool) {
    for (int v = 0; v < simplex->size; v++) {
        double z = simplex->z[v];
        is_known[v] = simplex->position[v] < 0;
        room[v] = (Room){simplex->moves[v] & CAN_RISE ? larger(0, z) : INFINITY,
                         simplex->moves[v] & CAN_FALL ? larger(0, -z) : INFINITY};
    }
    Sparse equations;
    return sparse_transpose(&equations, &simplex->columns, pool) &&
           rooms_find(simplex, &equations, measure_row, is_known, room);
}

/* A nonbasic variable moves with its bound, which can go no further than the opposite bound. */
static Room room_between_bounds(const Simplex *simplex, int v) {
    double x = simplex->x[v];
    return (Room){simplex->moves[v] == CAN_FALL ? x - simplex->lower[v] : INFINITY,
                  simplex->moves[v] == CAN_RISE ? simplex->upper[v] - x : INFINITY};
}

/* Other tableau columns are derived from that of an activity, so its ratio test ignores the
 * activity's own bounds. */
static bool measure_column(Simplex *simplex, int v, Room *room) {
    Room most = v < simplex->n ? room_between_bounds(simplex, v) : (Room){INFINITY, INFINITY};
    simplex_find_column(simplex, v);
    if (!measure_room(simplex, ratio_primal, most, room)) {
        simplex_find_true_column(simplex, v);
        measure_room(simplex, ratio_primal, most, room);
    }
    return true;
}

/* The columns of the tableau obey t_j + sum of a_ij t_(n+i) = 0, if a basic variable's is its unit
 * vector. */
static bool find_value_rooms(Simplex *simplex, bool *is_known, Room *room, Pool *pool) {
    const Sparse *a = &simplex->columns;
    int n = simplex->n;
    for (int v = 0; v < simplex->size; v++) {
        is_known[v] = simplex->position[v] >= 0;
        room[v] = (Room){larger(0, simplex->upper[v] - simplex->x[v]),
                         larger(0, simplex->x[v] - simplex->lower[v])};
    }
    Sparse equations;
    if (!sparse_create(&equations, simplex->size, n, (size_t)a->start[n] + (size_t)n, pool))
        return false;
    for (int j = 0; j < n; j++) {
        sparse_open_column(&equations, j);
        sparse_append(&equations, j, j, 1);
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            sparse_append(&equations, j, n + a->index[p], a->value[p]);
    }
    return rooms_find(simplex, &equations, measure_column, is_known, room);
}

/* How far the bound that v is on, or nearer to, can move, measured from the value of v. */
static Room bound_room(const Simplex *simplex, int v, Room along_column) {
    double lower = simplex->lower[v], upper = simplex->upper[v], x = simplex->x[v];
    if (isinf(lower) && isinf(upper))
        return (Room){INFINITY, INFINITY};
    if (simplex->position[v] >= 0 && lower == upper)
        return (Room){0, 0};
    if (simplex->position[v] >= 0)
        return x - lower <= upper - x ? (Room){INFINITY, 0} : (Room){0, INFINITY};
    Room most = room_between_bounds(simplex, v);
    return (Room){smaller(most.down, along_column.down), smaller(most.up, along_column.up)};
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
    Pool pool = {0};
    bool *is_known = NEW_UNSET(&pool, bool, simplex->size);
    Room *room = NEW_UNSET(&pool, Room, simplex->size);
    bool done = !pool.failed && find_cost_rooms(simplex, is_known, room, &pool);
    for (int j = 0; done && j < simplex->n; j++)
        set_range(cost, j, simplex->cost[j], room[j], simplex->cost_unit / simplex->unit[j]);
    done = done && find_value_rooms(simplex, is_known, room, &pool);
    for (int v = 0; done && v < simplex->size; v++) {
        double value = clamp(simplex->x[v], simplex->lower[v], simplex->upper[v]);
        set_range(bound, v, fabs(value) > TIDY_NOISE || simplex->position[v] < 0 ? value : 0,
                  bound_room(simplex, v, room[v]), simplex->unit[v]);
    }
    pool_free(&pool);
    return done;
}
