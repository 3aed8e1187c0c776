/* Presolve makes a smaller model with the same optimum, and postsolve maps its answer back, duals
 * and rays included. The answer need not be a vertex. */
#ifndef PERIGEE_TRANSFORM_PRESOLVE_PRESOLVE_H
#define PERIGEE_TRANSFORM_PRESOLVE_PRESOLVE_H

#include "base/team.h"
#include "transform/presolve/postsolve.h"
#include "transform/transform.h"

/* For a minimisation. The new model's constant is what the reductions took from the objective. */
PresolveResult transform_presolve(Chain *chain, Team *team);

#endif
