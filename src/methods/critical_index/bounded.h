#ifndef PERIGEE_METHODS_CRITICAL_INDEX_BOUNDED_H
#define PERIGEE_METHODS_CRITICAL_INDEX_BOUNDED_H

#include "methods/method.h"

/* A block of samples, with the work that tuned.c has done for it. */
typedef struct {
    const Cone *cone;
    int height;
    const double *a, *b;    /* dense, and compressed to that height if A is tall */
    const double *gram, *c; /* A'A, or NULL; and A'b */
} BoundedBlock;

/* False when memory runs out. */
bool bounded_solve(BoundedBlock given, FitBlock *block, Run *run);

#endif
