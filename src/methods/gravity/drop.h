/* The falling drop: one stage of the method, and the steps that end one. The walls (constraints) on
 * which the drop rests form a projection face. The residual of gravity's projection on that face is
 * the net force on the drop. */
#ifndef PERIGEE_METHODS_GRAVITY_DROP_H
#define PERIGEE_METHODS_GRAVITY_DROP_H

#include "linalg/face/face.h"
#include "methods/gravity/room.h"
#include "methods/method.h"
#include "methods/working_set.h"

/* Which walls the direction takes into account. SDGM: all that touch the drop. MGM1: those of the
 * face and the newcomer, solved to the nearest point. MGM2: the same walls, with one application of
 * Procedure A. */
typedef enum { MGM2, MGM1, SDGM } Version;

typedef struct {
    Room room;
    Run *run;
    Version version;
    int size;  /* of a point, with the artificial coordinate */
    Face face; /* ids are walls; the equations come first, and stay */
    int equations;
    double *centre, radius;
    double *target;       /* gravity, with M as its last entry */
    WorkingSet near;      /* the walls that the drop can meet; others it passes through */
    double *near_normals; /* as the columns of a dense matrix; NULL if they are sparse */
    double *clearance,
        *rate; /* of each near wall: the gap to the drop, and its change along `direction` */
    double *direction, *normal, *projected;
    int *bearing;
    double *x, *y; /* for the model */
    const char *event;
} Drop;

/* A violation below this part of the point's size counts as none. */
#define FEASIBLE 1e-12
/* A wall that is approached more slowly than this is parallel to the path. */
#define PARALLEL 1e-11

typedef enum { FALL_HALTED, FALL_ENDLESS, FALL_STOPPED, FALL_LOST } Fall;

/* Puts the centre on the equations, as near as it can to the start or the origin, and makes the
 * floor the only near wall. */
Readiness drop_create(Drop *drop, const Model *model, Run *run);
void drop_free(Drop *drop);

void drop_make_near(Drop *drop, int wall);
/* Makes near the worst of the walls that were noted in `near`. */
void drop_make_worst_near(Drop *drop, int most);
/* normal'point - level */
double drop_gap(const Drop *drop, int wall, const double *point);
/* The least height at which a drop of this radius would clear every near wall. */
double drop_clear_height(const Drop *drop, double radius);

/* One stage, under `share` times gravity and M. With M = 0 the artificial variable is held still.
 * After FALL_ENDLESS, `direction` is the way that is open. */
Fall drop_fall(Drop *drop, double share, double big_m);
/* (29): the point nearest to the centre that lies on each wall of the face, in `projected`. */
void drop_project(Drop *drop);
/* The largest violation of a near wall by a point, relative to the point's size. */
double drop_violation(const Drop *drop, const double *point);
/* Slides a halted drop of radius 0, at no cost, until the face has full rank. */
void drop_move_to_vertex(Drop *drop);
/* Offers the projected point and the weights, which came of this fall. */
Outcome drop_offer(Drop *drop, Fall fall);

#endif
