/* The optimum of an LP or a QP, as its costs and bounds go in a straight line to those of another
 * model. It is piecewise linear on the way, and each end and each breakpoint gives a checked
 * result. */
#ifndef PERIGEE_ANALYSIS_SWEEP_H
#define PERIGEE_ANALYSIS_SWEEP_H

#include "solve/options.h"

typedef struct Sweep Sweep;

typedef struct {
    const Model *near; /* it must outlive the sweep */
    const Model *far;  /* only its costs, constant, bounds and sides are read, and only at first */
    double from, to;   /* what the parameter is called at the two */
    int points;        /* for so many evenly spaced results instead; or 0 */
} SweepPlan;

/* NULL for an error, such as a bound that is infinite at only one end. */
Sweep *sweep_create(SweepPlan plan, Error *error);
void sweep_free(Sweep *self);

bool sweep_has_more(const Sweep *self);
/* The next result. The limits of the options are for the whole sweep, and a result that meets one
 * is the last. False for an error; free the solution in either case. */
bool sweep_next(Sweep *self, const SolveOptions *options, Solution *solution, Warnings *warnings,
                Error *error);
/* The model at the parameter of the last result. */
const Model *sweep_model(const Sweep *self);

#endif
