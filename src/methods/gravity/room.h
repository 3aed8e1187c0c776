/* The feasible region in which the drop falls: min gravity'x subject to walls (constraints)
 * normal'x >= level. It is the LP itself or the dual of its standard form, and either way the
 * walls' weights solve the other of the two.
 *
 * x has one more coordinate, the height, which is the artificial variable of (3). Raising it
 * relaxes every inequality, so that high up there is room for a large drop; wall 0, the floor,
 * keeps it from going negative. */
#ifndef PERIGEE_METHODS_GRAVITY_ROOM_H
#define PERIGEE_METHODS_GRAVITY_ROOM_H

#include "model/standard_form.h"

/* Its unit normal is (factor times a line of the room, lean). */
typedef struct {
    int line; /* a column of Room.lines; or ~j for axis j */
    bool is_equation;
    double factor, lean, level;
} Wall;

enum { FLOOR = 0 };

typedef struct {
    Pool pool;
    const Model *model;
    bool is_dual;
    StandardForm form; /* if `is_dual` */
    int dimension;     /* without the artificial variable */
    Sparse lines;
    Wall *wall;
    int walls;
    double *gravity;
    double *standard_u;
} Room;

/* The dimension that the room would have. */
int room_dimension(const Model *model, bool is_dual);
/* With `as_published` the artificial variable has coefficient 1 in each constraint as it stands;
 * otherwise in each constraint of unit length. False when memory runs out. */
bool room_create(Room *room, const Model *model, bool is_dual, bool as_published);
void room_free(Room *room);

/* normal'v, for a v that includes the artificial coordinate. */
static inline double wall_dot(const Room *room, const Wall *wall, const double *v) {
    return wall->factor *
               (wall->line < 0 ? v[~wall->line] : sparse_dot(&room->lines, wall->line, v)) +
           wall->lean * v[room->dimension];
}

void wall_normal(const Room *room, const Wall *wall, double *normal);
/* The column or row of the model that a wall comes from, or -1 for the floor. */
int wall_variable(const Room *room, int wall);
/* The model's x and row duals, from a point of the room and the weights of some walls. */
void room_recover(Room *room, const double *point, int count, const int *walls,
                  const double *weights, double *x, double *y);

#endif
