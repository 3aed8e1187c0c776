/* An LP that is far wider than tall needs few of its columns, and one that is far taller than wide
 * few of its rows. Each *round* solves the LP on a working set of those lines, and adds the lines
 * that its answer violates most. For columns this is known as sifting, and for rows as row
 * generation. */
#ifndef PERIGEE_METHODS_WORKING_SET_H
#define PERIGEE_METHODS_WORKING_SET_H

#include "methods/method.h"

typedef Outcome LpSolver(const Model *model, Run *run);

bool suits_working_set(const Model *model);
/* `solve` takes the rounds that add many lines, and simplex steps the others. If the set does not
 * settle within a share of the work that the whole model would take, `solve` gets the whole model.
 */
Outcome solve_on_working_set(const Model *model, LpSolver *solve, Run *run);

#endif
