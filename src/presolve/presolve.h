/* Presolve makes a smaller model with the same optimum, and postsolve maps its answer back, duals
 * and rays included. The answer need not be a vertex. */
#ifndef PERIGEE_PRESOLVE_PRESOLVE_H
#define PERIGEE_PRESOLVE_PRESOLVE_H

#include "base/team.h"
#include "presolve/postsolve.h"
#include "presolve/transform.h"

/* For a minimisation. The new model's constant is what the reductions took from the objective. */
PresolveResult transform_presolve(Chain *chain, Team *team);

#endif
