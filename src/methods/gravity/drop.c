#include "methods/gravity/drop.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

/* An equation that is nearer than this to the span of the others repeats them. */
#define DISTINCT_EQUATION 1e-9
/* SDGM and MGM1 count a wall whose clearance is within TOUCHING times the radius, if the direction
 * approaches it at a rate of at least RUNS_INTO. */
#define TOUCHING 1e-12
#define RUNS_INTO 1e-9

/* The drop halts when the net force on it has fallen to this part of gravity. */
#define BALANCED 1e-13
/* How far, relative to the centre's size, the ratio test may overstep a wall to meet a steeper one.
 */
#define OVERSTEP 1e-13

/* From this share of nonzeros, a dense product with the walls is faster than a sparse one. */
#define DENSE_WALLS 0.15

enum { SPACE_PRIMAL = 1, SPACE_DUAL };

/* A dense factor of more dimensions than this would take days to fill, even where it fits. */
enum { MAX_DIMENSIONS = 20000 };

static bool falls_in_dual(const Model *model, const Run *run) {
    int usual = run->start_x && !run->start_y ? SPACE_PRIMAL : SPACE_DUAL;
    int space = (int)setting(run, "space", run->variant == VARIANT_PAPER ? usual : 0);
    return space ? space == SPACE_DUAL
                 : room_dimension(model, true) < room_dimension(model, false) && model->cols > 2;
}

static bool admit(Drop *drop, int wall, bool is_free, double least_distance) {
    wall_normal(&drop->room, &drop->room.wall[wall], drop->normal);
    if (face_probe(&drop->face, drop->normal) <= least_distance)
        return false;
    face_admit(&drop->face, (Member){wall, is_free}, 0, 0);
    return true;
}

Readiness drop_create(Drop *drop, const Model *model, Run *run) {
    bool is_dual = falls_in_dual(model, run);
    int size = room_dimension(model, is_dual) + 1;
    *drop = (Drop){.run = run, .version = (Version)setting(run, "version", MGM2), .size = size};
    const double *start = is_dual ? run->start_y : run->start_x;
    if (run->start_x && !start) {
        error_format(run->error, ERROR_USAGE,
                     "a drop that falls in the dual needs a start with duals");
        return SET_UP_FAILED;
    }
    if (size > MAX_DIMENSIONS)
        error_format(run->error, ERROR_INPUT,
                     "the dense factor of gravity would have %d dimensions, and its limit is %d",
                     size, MAX_DIMENSIONS);
    if (size > MAX_DIMENSIONS ||
        !machine_can_hold(face_bytes(size, size), "the dense factor of gravity", run->error))
        return UNSUITED;
    if (!room_create(&drop->room, model, is_dual, run->variant == VARIANT_PAPER) ||
        !face_create(&drop->face, size, size))
        return ready_if_allocated(false, run->error);
    Pool *pool = &drop->room.pool;
    int walls = drop->room.walls;
    double **points[] = {&drop->centre, &drop->target, &drop->direction, &drop->normal,
                         &drop->projected};
    for (int k = 0; k < COUNT_OF(points); k++)
        *points[k] = NEW(pool, double, size);
    working_set_create(&drop->near, walls, pool);
    if ((double)sparse_count(&drop->room.lines) >= DENSE_WALLS * walls * (size - 1.0))
        drop->near_normals = NEW_UNSET(pool, double, dense_at(0, walls, size));
    drop->clearance = NEW_UNSET(pool, double, walls);
    drop->rate = NEW_UNSET(pool, double, walls);
    drop->bearing = NEW_UNSET(pool, int, size);
    drop->x = NEW(pool, double, model->cols);
    drop->y = NEW(pool, double, model->rows);
    if (pool->failed)
        return ready_if_allocated(false, run->error);

    for (int wall = 0; wall < walls; wall++)
        if (drop->room.wall[wall].is_equation)
            admit(drop, wall, true, DISTINCT_EQUATION);
    drop->equations = drop->face.size;
    if (start)
        vector_copy(is_dual ? model->rows : model->cols, start, drop->centre);
    drop_project(drop);
    vector_copy(size, drop->projected, drop->centre);
    drop_make_near(drop, FLOOR);
    return READY;
}

void drop_free(Drop *drop) {
    face_free(&drop->face);
    room_free(&drop->room);
}

static void copy_normals(Drop *drop, int first) {
    for (int k = first; drop->near_normals && k < drop->near.count; k++)
        wall_normal(&drop->room, &drop->room.wall[drop->near.member[k]],
                    drop->near_normals + dense_at(0, k, drop->size));
}

void drop_make_near(Drop *drop, int wall) {
    int first = drop->near.count;
    if (!drop->room.wall[wall].is_equation)
        working_set_add(&drop->near, wall);
    copy_normals(drop, first);
}

void drop_make_worst_near(Drop *drop, int most) {
    int first = drop->near.count;
    working_set_add_worst(&drop->near, most);
    copy_normals(drop, first);
}

double drop_gap(const Drop *drop, int wall, const double *point) {
    return wall_dot(&drop->room, &drop->room.wall[wall], point) - drop->room.wall[wall].level;
}

double drop_clear_height(const Drop *drop, double radius) {
    double rise = -INFINITY;
    for (int k = 0; k < drop->near.count; k++)
        rise = larger(rise, (radius - drop_gap(drop, drop->near.member[k], drop->centre)) /
                                drop->room.wall[drop->near.member[k]].lean);
    return drop->centre[drop->size - 1] + rise;
}

double drop_violation(const Drop *drop, const double *point) {
    double worst = 0;
    for (int k = 0; k < drop->near.count; k++)
        worst = larger(worst, -drop_gap(drop, drop->near.member[k], point));
    return worst / (1 + vector_largest(drop->size, point));
}

static void measure_clearances(Drop *drop) {
    for (int k = 0; k < drop->near.count; k++)
        drop->clearance[k] =
            larger(0, drop_gap(drop, drop->near.member[k], drop->centre) - drop->radius);
}

/* Sets each near wall's rate along `direction`; that of a wall in the face is 0. */
static void measure_rates(Drop *drop) {
    if (drop->near_normals)
        dense_apply(TRANSPOSED, drop->size, drop->near.count, 1, drop->near_normals, drop->size,
                    drop->direction, 0, drop->rate);
    else
        for (int k = 0; k < drop->near.count; k++)
            drop->rate[k] =
                wall_dot(&drop->room, &drop->room.wall[drop->near.member[k]], drop->direction);
    for (int k = drop->equations; k < drop->face.size; k++)
        drop->rate[drop->near.place[drop->face.member[k].id]] = 0;
}

/* The ratio test (9), in Harris's two passes. Returns a place in `near`, or -1. */
VECTORISED static int blocking_wall(const Drop *drop) {
    const double *rate = drop->rate, *clearance = drop->clearance;
    double overstep = OVERSTEP * (1 + vector_largest(drop->size, drop->centre)), reach = INFINITY,
           steepest = -PARALLEL;
#pragma omp simd reduction(min : reach)
    for (int k = 0; k < drop->near.count; k++)
        reach =
            smaller(reach, rate[k] < -PARALLEL ? -(clearance[k] + overstep) / rate[k] : INFINITY);
    int blocking = -1;
    for (int k = 0; k < drop->near.count; k++)
        if (clearance[k] <= -reach * rate[k] && rate[k] < steepest) {
            steepest = rate[k];
            blocking = k;
        }
    return blocking;
}

/* Moves along `direction` to the wall that blocks it, and puts that wall in the face. Returns the
 * length of the move, or infinity if nothing blocks. */
static double move(Drop *drop, bool as_free) {
    int k;
    while ((k = blocking_wall(drop)) >= 0 &&
           !admit(drop, drop->near.member[k], as_free, 0.1 * PARALLEL))
        drop->rate[k] = 0;
    if (k < 0)
        return INFINITY;
    double step = -drop->clearance[k] / drop->rate[k];
    vector_add(drop->size, step, drop->direction, drop->centre);
    for (int i = 0; i < drop->near.count; i++)
        drop->clearance[i] = larger(0, drop->clearance[i] + step * drop->rate[i]);
    drop->clearance[k] = 0;
    return step;
}

/* Points `direction` along the force that is left, and returns its size. */
static double find_direction(Drop *drop) {
    double force = vector_norm(drop->size, drop->face.residual);
    for (int j = 0; j < drop->size; j++)
        drop->direction[j] = force > 0 ? -drop->face.residual[j] / force : 0;
    measure_rates(drop);
    return force;
}

/* A wall that SDGM or MGM1 would count, and that the direction runs into; or -1. MGM1 counts only
 * the `former` members of the face. */
static int overlooked_wall(const Drop *drop, int former) {
    for (int k = 0; k < drop->near.count; k++) {
        if (drop->rate[k] > -RUNS_INTO || drop->clearance[k] > TOUCHING * drop->radius)
            continue;
        for (int f = 0; f < former; f++)
            if (drop->bearing[f] == drop->near.member[k])
                return drop->near.member[k];
        if (drop->version == SDGM)
            return drop->near.member[k];
    }
    return -1;
}

/* Procedure A, once or until the nearest point is reached. Returns the force that is left. */
static double balance(Drop *drop, bool refresh, double halted) {
    int former = drop->face.size, wall = -1, repeats = 0;
    for (int k = 0; k < former; k++)
        drop->bearing[k] = drop->face.member[k].id;
    double force;
    do {
        face_settle(&drop->face);
        if (refresh)
            face_refresh(&drop->face);
        force = find_direction(drop);
        wall = drop->version == MGM2 || force <= halted ? -1 : overlooked_wall(drop, former);
    } while (wall >= 0 && repeats++ < 10 * drop->size &&
             admit(drop, wall, false, CLEARLY_INDEPENDENT));
    return force;
}

/* The size of the paper's touching set. The floor is no wall of the LP, but touches like one. */
static int count_touching(const Drop *drop) {
    double near = TOUCHING * (drop->radius + vector_largest(drop->size, drop->centre));
    int count = drop->equations;
    for (int k = 0; k < drop->near.count; k++)
        count += drop->clearance[k] <= near;
    return count;
}

/* The wall that has blocked the step is the last member of the face. */
static Quantities quantities_of_step(const Drop *drop, double big_m) {
    const Room *room = &drop->room;
    int blocking = wall_variable(room, drop->face.member[drop->face.size - 1].id);
    return (Quantities){{{LOG_RADIUS, drop->radius},
                         {LOG_TOUCHING, count_touching(drop)},
                         {LOG_BLOCKING, logged_variable(blocking, room->model->cols)},
                         {LOG_BIG_M, big_m}}};
}

static bool log_step(Drop *drop, double force, double step, double big_m) {
    const Room *room = &drop->room;
    double potential = vector_dot(room->dimension, room->gravity, drop->centre);
    Iterate iterate = {.objective = room->is_dual ? room->form.model.constant - potential
                                                  : room->model->constant + potential,
                       .primal = drop->centre[room->dimension],
                       .dual = force,
                       .gap = NAN,
                       .step = step,
                       .parameter = drop->radius,
                       .event = drop->event,
                       .x = room->is_dual ? NULL : drop->centre};
    drop->event = NULL;
    if (drop->run->is_logged)
        iterate.own = quantities_of_step(drop, big_m);
    return drop->run->report(drop->run, &iterate);
}

Fall drop_fall(Drop *drop, double share, double big_m) {
    Face *face = &drop->face;
    for (int j = 0; j < drop->size; j++)
        drop->target[j] = j < drop->size - 1 ? share * drop->room.gravity[j] : big_m;
    face_aim(face, drop->equations, drop->target);
    if (big_m == 0)
        admit(drop, FLOOR, true, 0);
    measure_clearances(drop);
    double whole = vector_norm(drop->size, drop->target), refreshed = whole;
    for (long count = 0; count < 1000 + 200L * drop->size; count++) {
        /* The residual is updated, so its error is relative to what it was when last refreshed. */
        bool refresh = count % 32 == 0 || vector_norm(drop->size, face->residual) < 0.1 * refreshed;
        double force = balance(drop, refresh, BALANCED * whole);
        refreshed = refresh ? force : larger(force, refreshed);
        if (force <= BALANCED * whole || face->size == drop->size)
            return FALL_HALTED;
        double step = move(drop, false);
        if (isinf(step))
            return force <= 1e3 * BALANCED * whole ? FALL_HALTED : FALL_ENDLESS;
        if (!log_step(drop, force / whole, step, share > 0 ? big_m : INFINITY))
            return FALL_STOPPED;
    }
    return FALL_LOST;
}

void drop_project(Drop *drop) {
    Face *face = &drop->face;
    vector_copy(drop->size, drop->centre, drop->projected);
    for (int pass = 0; pass < 3; pass++) {
        for (int k = 0; k < face->size; k++)
            face->column[k] = drop_gap(drop, face->member[k].id, drop->projected);
        face_solve_transposed(face, face->column);
        face_add_combination(face, -1, face->column, drop->projected);
    }
}

void drop_move_to_vertex(Drop *drop) {
    Face *face = &drop->face;
    measure_clearances(drop);
    for (int axis = 0; axis < drop->size && face->size < drop->size; axis++) {
        for (bool moved = true; moved && face->size < drop->size;) {
            vector_fill(drop->size, 0, drop->direction);
            drop->direction[axis] = 1;
            face_orthogonalise(face, drop->direction);
            double length = vector_norm(drop->size, drop->direction);
            if (length < 0.5 / sqrt(drop->size))
                break;
            face_orthogonalise(face, drop->direction);
            moved = false;
            for (int sign = -1; sign <= 1 && !moved;
                 sign += 2) { /* a line that is open both ways has no vertex */
                vector_scale(drop->size, sign < 0 ? -1 / length : -1, drop->direction);
                measure_rates(drop);
                moved = isfinite(move(drop, true));
            }
        }
    }
}

/* One step of iterative refinement on the weights of the first `count` members. */
static void refine_weights(Drop *drop, int count) {
    Face *face = &drop->face;
    int size = face->size;
    double *left = drop->direction;
    vector_copy(drop->size, drop->target, left);
    for (int k = 0; k < count; k++) {
        wall_normal(&drop->room, &drop->room.wall[face->member[k].id], drop->normal);
        vector_add(drop->size, -face->weight[k], drop->normal, left);
    }
    face->size = count;
    face_coordinates(face, left, face->column);
    face_solve(face, face->column);
    face->size = size;
    for (int k = 0; k < count; k++)
        face->weight[k] = face->member[k].is_free ? face->weight[k] + face->column[k]
                                                  : larger(0, face->weight[k] + face->column[k]);
}

Outcome drop_offer(Drop *drop, Fall fall) {
    Face *face = &drop->face;
    int loaded = face->size; /* walls met on the way to a vertex come last, and bear nothing */
    while (loaded > 0 && face->weight[loaded - 1] == 0)
        loaded--;
    refine_weights(drop, loaded);
    for (int k = 0; k < face->size; k++)
        drop->bearing[k] = face->member[k].id;
    room_recover(&drop->room, drop->projected, face->size, drop->bearing, face->weight, drop->x,
                 drop->y);
    return finish_with(drop->run, drop->x, drop->y,
                       fall == FALL_STOPPED ? OUTCOME_STOPPED : OUTCOME_STALLED);
}
