/* The rounds of a working set, for a method that solves each from nothing. For columns this is
 * known as sifting, and for rows as row generation. */
#ifndef PERIGEE_METHODS_SIFTING_H
#define PERIGEE_METHODS_SIFTING_H

#include "methods/method.h"

typedef Outcome LpSolver(const Model *model, Run *run);

bool suits_sifting(const Model *model);
/* `solve` takes the rounds that add many lines, and simplex steps the others. If the set does not
 * settle within a share of the work that the whole model would take, `solve` gets the whole model.
 */
Outcome solve_by_sifting(const Model *model, LpSolver *solve, Run *run);

#endif
