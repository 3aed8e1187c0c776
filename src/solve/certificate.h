/* Proofs that a model has no optimum. Each ray is the solution of an auxiliary LP that always has
 * one, so any method for LP can find it, and it comes in the terms of the original model. */
#ifndef PERIGEE_SOLVE_CERTIFICATE_H
#define PERIGEE_SOLVE_CERTIFICATE_H

#include "solve/state.h"

/* Whether the solve is open or its verdict is suspect, and its method can solve LPs. */
bool may_have_certificate(const Solve *solve);
/* Seeks a Farkas vector, or a feasible point that is not suspect; and after such a point, if the
 * model may be unbounded, a direction of endless gain. It skips what the referee already has. */
Outcome seek_certificate(Solve *solve);

#endif
