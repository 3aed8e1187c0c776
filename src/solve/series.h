/* What passes from one solve to the next when only costs, bounds and sides change: the last optimum
 * as a start, the verdict on convexity, and each method's work on the matrices. A zeroed Series is
 * empty; it must be cleared when H changes. */
#ifndef PERIGEE_SOLVE_SERIES_H
#define PERIGEE_SOLVE_SERIES_H

#include "model/convexity.h"
#include "solve/options.h"

/* One method's cache, with the matrices and the scaling that it holds for. */
typedef struct {
    Pool pool;
    const Method *method;
    Sparse a, h;
    Scaling scaling; /* its arrays are NULL until there is one */
    MethodCache cache;
} SeriesSlot;

struct Series {
    Pool pool;
    double *x, *y;        /* of the last optimum, or NULL */
    unsigned char *basis; /* likewise */
    int convex_sense;     /* in which H is known to be convex, or 0 */
    Convexity convexity;  /* in that sense */
    long solved;          /* to optimality */
    bool ldp_cut_failed;  /* it once had to give way to qlppf */
    SeriesSlot slot[2];   /* for qlppf, and for any other method */
};

void series_clear(Series *series);
/* Empties the slots alone. */
void series_drop_work(Series *series);

/* Gives options that have a series and no start the last basis, or for a named method the last
 * point. The methods that auto picks for a QP keep their own. */
SolveOptions series_begin(const SolveOptions *options, ProblemClass problem);
/* Keeps the solution, if it is optimal. The series may be NULL. */
void series_end(Series *series, const Solution *solution, const Model *model);

/* The slot for a method that is about to get this model, before any scaling. It is emptied unless
 * it holds for the model. NULL when memory runs out. */
SeriesSlot *series_slot(Series *series, const Method *method, const Model *model);
void series_slot_clear(SeriesSlot *slot);

#endif
