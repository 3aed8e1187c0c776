/* Takes an optimum to a basis or an active set. If that fails without an error, the optimum stands,
 * and a warning says what the answer lacks. */
#ifndef PERIGEE_SOLVE_FINISH_H
#define PERIGEE_SOLVE_FINISH_H

#include "solve/state.h"

bool lacks_vertex(const Solve *solve);
Outcome end_on_vertex(Solve *solve);

/* Polishes the optimum if the solve wants a finish. If it is still interior and may be far off,
 * solves again with the origin at the point. */
Outcome end_on_active_set(Solve *solve);
/* Says how far off x may be, if the optimum is still interior. False for an error. */
bool warn_of_interior_optimum(Solve *solve);
/* If a paper variant has stalled, names a tolerance at which its best point passes. False for an
 * error. */
bool warn_of_papers_floor(Solve *solve);

#endif
