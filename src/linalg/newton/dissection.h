/* Nested dissection by METIS, with options of our own. See ordering.c for its global state. */
#ifndef PERIGEE_LINALG_NEWTON_DISSECTION_H
#define PERIGEE_LINALG_NEWTON_DISSECTION_H

#include "linalg/newton/bridge.h"

/* The order of the pivots of the bridge's matrix, in the bridge's pool and width. NULL if the
 * matrix is too large for METIS or for the memory. */
void *dissection_order(Bridge *bridge);

#endif
