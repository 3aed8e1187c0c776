/* Some of a model's sides and bounds, on their own. */
#ifndef PERIGEE_MODEL_SUBSYSTEM_H
#define PERIGEE_MODEL_SUBSYSTEM_H

#include "model/model.h"
#include "model/solution.h"

/* Each returns false when memory runs out. */

/* The sides of the rows in a Farkas vector y, and the column bounds that A'y needs for the
 * contradiction; or, if the model has a pair of crossed bounds, that pair. */
bool subsystem_of_ray(const Model *model, const double *ray, BoundSides *members, Pool *pool);
/* A model without an objective that has only these sides and bounds, and the columns that occur in
 * them, in their order and with their names. Free it in either case. */
bool subsystem_create(Model *part, const Model *model, BoundSides members);

#endif
