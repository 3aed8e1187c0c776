/* Columns of a cone that are so alike that the data cannot tell their coefficients apart. */
#ifndef PERIGEE_MODEL_LIKENESS_H
#define PERIGEE_MODEL_LIKENESS_H

#include "model/cone.h"

typedef struct {
    int column;   /* a column that is nearly a combination of others, or -1 */
    int partner;  /* the column that is most nearly parallel to it */
    bool is_pair; /* the two alone are nearly parallel */
} Likeness;

/* Parallel pairs are always sought. Longer combinations are sought if A has no more columns than
 * rows, and the search costs little beside fitting the samples, whose number is the second
 * argument. False when memory runs out. */
bool likeness_find(const Cone *cone, int samples, Likeness *likeness);

#endif
