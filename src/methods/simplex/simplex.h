/* The dual and primal simplex methods, from the basis of the slacks. Their steps are in simplex/.
 */
#ifndef PERIGEE_METHODS_SIMPLEX_SIMPLEX_H
#define PERIGEE_METHODS_SIMPLEX_SIMPLEX_H

#include "methods/method.h"
#include "simplex/driver.h"

Outcome simplex_method_solve(const Model *model, Run *run);
/* Offers the vertex or the ray at which the steps ended. A race takes the steps in another thread,
 * and calls only this. */
Outcome simplex_offer(Driver *driver, End end, Run *run);

/* The objective at the present point, in the model's units. */
double simplex_objective(const Simplex *simplex);

/* What the log of the steps keeps from one to the next. */
typedef struct {
    bool is_wanted;
    double next_work; /* from which a step is measured again */
    double point[2];  /* room for the x of an iterate */
} SimplexLog;

/* A line of the log. In a long run only some of the steps are measured. */
Iterate simplex_iterate(const Simplex *simplex, SimplexLog *log);

#endif
