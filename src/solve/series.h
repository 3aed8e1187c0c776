/* What passes from one solve to the next when only costs, bounds and sides change: the last optimum
 * as a start, the verdict on convexity, and each method's work on the matrices. A zeroed Series is
 * empty; it must be cleared when H changes. */
#ifndef PERIGEE_SOLVE_SERIES_H
#define PERIGEE_SOLVE_SERIES_H

#include "solve/solve.h"

/* One method's work, with the matrices and the scaling that it holds for. */
typedef struct {
    Pool pool;
    const Method *method;
    Sparse a, h;
    Scaling scaling; /* its arrays are NULL until there is one */
    MethodCache cache;
} Shelf;

struct Series {
    Pool pool;
    double *x, *y;        /* of the last optimum, or NULL */
    unsigned char *basis; /* likewise */
    int convex_sense;     /* in which H is known to be convex, or 0 */
    long solved;          /* to optimality */
    bool dense_failed;    /* ldp-cut once had to give way to qlppf */
    Shelf shelf[2];       /* for qlppf, and for any other method */
};

void series_clear(Series *series);
/* Empties the shelves alone. */
void series_drop_work(Series *series);

/* Gives options that have a series and no start the last basis, or for a named method the last
 * point. The methods that auto picks for a QP keep their own. */
SolveOptions series_begin(const SolveOptions *options, ProblemClass problem);
/* Takes note of how the solve with those options went. */
void series_end(const SolveOptions *begun, const Solution *solution, int rows, int cols);

/* The shelf for a method that is about to get this model, before any scaling. It is emptied unless
 * it holds for the model. NULL when memory runs out. */
Shelf *series_shelf(Series *series, const Method *method, const Model *model);
void shelf_clear(Shelf *shelf);

#endif
