/* What the files that call CHOLMOD share. Its 32-bit interface is the faster, so the 64-bit one
 * is used only where the sizes need it. */
#ifndef PERIGEE_LINALG_NEWTON_BRIDGE_H
#define PERIGEE_LINALG_NEWTON_BRIDGE_H

#include "base/error.h"
#include "linalg/sparse.h"
#include <cholmod.h>

typedef struct {
    Pool pool;
    bool is_wide;
    cholmod_common common;
    cholmod_sparse matrix; /* its indices are copies, and its values are borrowed */
} Bridge;

/* Calls CHOLMOD's function of this name, in the width that `bridge` has. */
#define CHOLMOD(bridge, name, ...)                                                                 \
    ((bridge)->is_wide ? cholmod_l_##name(__VA_ARGS__, &(bridge)->common)                          \
                       : cholmod_##name(__VA_ARGS__, &(bridge)->common))

/* Takes the pattern of a lower triangle, and CHOLMOD's number for an ordering. False when memory
 * runs out; finish in either case. */
bool bridge_start(Bridge *bridge, const Sparse *lower, int ordering, bool is_wide);
void bridge_finish(Bridge *bridge);
/* Whether the workspace for ordering this matrix would overflow 32 bits. */
bool bridge_needs_width(const Sparse *lower);
/* False, with the reason for the last failure. */
bool bridge_failure(const Bridge *bridge, Error *error);

/* Entry k of one of CHOLMOD's arrays of integers. */
static inline Offset bridge_get(const Bridge *bridge, const void *array, Offset k) {
    return bridge->is_wide ? ((const int64_t *)array)[k] : ((const int *)array)[k];
}

static inline void bridge_set(const Bridge *bridge, void *array, Offset k, Offset value) {
    if (bridge->is_wide)
        ((int64_t *)array)[k] = value;
    else
        ((int *)array)[k] = (int)value;
}

#endif
