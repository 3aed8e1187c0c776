/* Tuned critical-index on inner products alone: min x'Gx / 2 - c'x over x >= 0, where G has a
 * diagonal near 1. For nnls G = A'A and c = A'b; for an lcp G = M and c = -q. */
#ifndef PERIGEE_METHODS_CRITICAL_INDEX_GRAM_SEARCH_H
#define PERIGEE_METHODS_CRITICAL_INDEX_GRAM_SEARCH_H

#include "linalg/face/face.h"
#include "methods/method.h"

typedef struct {
    Face face;
    int n;
    const double *gram, *c;
    double squared_length; /* of b, or NaN for an lcp */
    double *gain;          /* c - Gx, which is positive on the near side */
    double *masked;        /* the gain over the column's length; -infinity for the members */
    double *scale;
    int entering;
    int critical; /* how many critical indices this search has found */
} GramSearch;

typedef enum {
    GRAM_DONE,
    GRAM_STOPPED,
    GRAM_LOST,      /* inner products cannot tell what to do next */
    GRAM_UNBOUNDED, /* column `entering` is the members times face.solution, and gains without end
                     */
} GramResult;

bool gram_search_create(GramSearch *search, int n, const double *gram, int capacity);
/* Makes the face that of the positive entries of x, or empty if x is NULL. */
void gram_search_start(GramSearch *search, const double *x);
/* Solves for a new c, from the face at hand. */
GramResult gram_search_run(GramSearch *search, const double *c, double squared_length, Run *run);
/* After GRAM_DONE: whether no sign or pivot was so small that rounding might have decided it. */
bool gram_search_is_clear(const GramSearch *search);
void gram_search_get(const GramSearch *search, double *x);

#endif
