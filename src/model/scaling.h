/* Chooses the factors that bring the entries, costs and right-hand sides of a model near 1. Each is
 * a power of two, so scaling loses no digit. */
#ifndef PERIGEE_MODEL_SCALING_H
#define PERIGEE_MODEL_SCALING_H

#include "model/model.h"

/* Equilibrates a minimisation that has been trimmed (transform/trim.h). */
bool scaling_quick(const Model *model, Scaling *scaling, Pool *pool);
/* Factors for a model that has not been trimmed, in which a small entry must not be taken for zero:
 * far bounds have no say, and an entry beside a big M is brought nearer to 1. */
bool scaling_for_simplex(const Model *model, Scaling *scaling, Pool *pool);
/* For a model that has gained rows or columns at its end. *scaling has the factors of so many old
 * ones, and gets those of the rest. False if that leaves a new entry small. */
bool scaling_extend(const Model *model, int old_rows, int old_cols, Scaling *scaling);
/* For a second run of a method, after the quick scaling may have failed it. */
bool scaling_with_care(const Model *model, Scaling *scaling, Pool *pool);
/* The factor that brings the costs near 1, once the columns have these. */
double scaling_of_objective(const Model *model, const double *col);
/* Whether factors that were chosen for other costs and bounds still bring these near 1. */
bool scaling_still_suits(const Model *model, const Scaling *scaling);

/* Factors of 1. */
bool scaling_create(Scaling *scaling, const Model *model, Pool *pool);
/* Scales the model in place. */
void scaling_apply(Model *model, const Scaling *scaling);

#endif
