/* Incomplete nested dissection. METIS finds the few top separators, which decide most of the
 * operations, and constrained minimum degree orders the parts between them. See ordering.c for the
 * global state of METIS. */
#ifndef PERIGEE_LINALG_NEWTON_DISSECTION_H
#define PERIGEE_LINALG_NEWTON_DISSECTION_H

#include "linalg/newton/bridge.h"
#include <stdatomic.h>

/* The order of the pivots of the bridge's matrix, in the bridge's pool and width. NULL if the
 * matrix is too large for METIS or for the memory, or if another thread has set `is_abandoned`. */
void *dissection_order(Bridge *bridge, const atomic_bool *is_abandoned);

#endif
