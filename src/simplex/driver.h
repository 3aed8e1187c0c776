/* The one way to set up the simplex steps on a model and to read their result. It scales the model,
 * stops the steps at a limit, and returns points and rays in the model's own units. The simplex
 * method, the race, warm starts, crossover and the analyses all go through it. */
#ifndef PERIGEE_SIMPLEX_DRIVER_H
#define PERIGEE_SIMPLEX_DRIVER_H

#include "simplex/vertex.h"

typedef struct {
    Simplex simplex;
    double asked;    /* the work at which the team was last asked whether to stop */
    int scaled_size; /* the number of variables when the scaling was chosen */
    /* What the functions below read off the simplex. */
    double *x, *y, *ray;
    unsigned char *basis;
} Driver;

/* Says after each step whether to take another. */
typedef bool Watcher(const Simplex *simplex, void *owner);

/* The scaled objective is multiplied by `magnification`. The simplex has no basis yet, and its
 * steps stop when the team must. The driver must not be moved. False when memory runs out; free it
 * in either case. */
bool driver_create(Driver *driver, const Model *model, double magnification, Team *team);
/* The same with the caller's scaling. */
bool driver_create_scaled(Driver *driver, const Model *model, const Scaling *scaling, Team *team);
/* For another solve of a model with the same A: takes its costs and bounds, and keeps the basis. */
void driver_renew(Driver *driver, const Model *model, Team *team);
/* The same for a model that has gained rows or columns at its end. If the model has to be scaled
 * anew, the simplex is left without a basis. False as driver_create. */
bool driver_grow(Driver *driver, const Model *model, Team *team);
void driver_free(Driver *driver);

/* Lets a watcher decide when the steps stop. NULL gives that back to the team and
 * Simplex.most_work. */
void driver_watch(Driver *driver, Watcher *watcher, void *owner);

/* The steps perturb the LP, so this recomputes the values and duals of the basis before it puts
 * them in x and y. */
void driver_read_point(Driver *driver);
/* The ray of END_INFEASIBLE, by row, or of END_UNBOUNDED, by column. */
const double *driver_read_ray(Driver *driver, End end);

#endif
