/* The solve of an LP by simplex steps from a start. */
#ifndef PERIGEE_SOLVE_WARM_START_H
#define PERIGEE_SOLVE_WARM_START_H

#include "solve/state.h"

/* From the options' basis or point. It stalls when the steps have cost a good part of what a solve
 * from nothing would. */
Outcome resume_simplex(Solve *solve);

#endif
