/* Chooses the factors that bring the entries, costs and sides of a model near 1. Each is a power of
 * two, so scaling loses no digit. */
#ifndef PERIGEE_MODEL_SCALING_H
#define PERIGEE_MODEL_SCALING_H

#include "model/model.h"

/* Equilibrates a minimisation that has been trimmed (transform/trim.h). */
bool scaling_quick(const Model *model, Scaling *scaling, Pool *pool);
/* Factors for a model that has not been trimmed, in which a small entry must not be taken for zero:
 * bounds beyond FAR_BOUND are ignored, and an entry beside a big M is brought nearer to 1. */
bool scaling_for_simplex(const Model *model, Scaling *scaling, Pool *pool);
/* For a model that has gained rows or columns at its end. *scaling has the factors of the old rows
 * and columns, and gets those of the new. False if a new entry is still small once scaled. */
bool scaling_extend(const Model *model, int old_rows, int old_cols, Scaling *scaling);
/* For a second run of a method, when scaling_quick may be why the first failed. */
bool scaling_with_care(const Model *model, Scaling *scaling, Pool *pool);
/* The factor that brings the costs near 1, given the column factors `col`. */
double scaling_of_objective(const Model *model, const double *col);
/* Whether a scaling that was chosen for earlier costs and bounds still brings the model's near
 * 1. */
bool scaling_still_suits(const Model *model, const Scaling *scaling);

/* Factors of 1. */
bool scaling_create(Scaling *scaling, const Model *model, Pool *pool);
/* Scales the model in place. */
void scaling_apply(Model *model, const Scaling *scaling);

#endif
