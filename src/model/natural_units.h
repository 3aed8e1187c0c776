/* The scaling that brings all the numbers of a model nearest to 1, in the least squares of their
 * logarithms (Curtis and Reid). Unlike equilibration, it gives the same scaled model whatever units
 * the rows and columns were stated in. */
#ifndef PERIGEE_MODEL_NATURAL_UNITS_H
#define PERIGEE_MODEL_NATURAL_UNITS_H

#include "model/model.h"

/* Replaces the factors of the rows, of the columns and of the objective. False when memory runs
 * out. */
bool find_natural_units(const Model *model, Scaling *scaling, Pool *pool);

#endif
