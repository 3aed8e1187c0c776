/* The fits of samples that have the same weights, and so share their cone and the work on it. */
#ifndef PERIGEE_FIT_GROUP_H
#define PERIGEE_FIT_GROUP_H

#include "model/likeness.h"
#include "solve/options.h"

typedef struct {
    /* Takes the solution for one sample, which lasts only for the call. False ends the
     * run. */
    bool (*receive)(void *owner, int sample, const Solution *solution);
    void *owner;
    void (*hear_of_likeness)(void *owner, Likeness likeness); /* before any solution; or NULL */
    Warnings *warnings;                                       /* or NULL */
    bool skips_rows; /* it has no use for Ax and b - Ax, which may then be NULL */
} FitReceiver;

/* Where the solutions of a series go first, on their way to its receiver. That hears of like
 * columns once, and may end the series. */
typedef struct {
    bool (*receive)(void *owner, int sample, const Solution *solution);
    void *owner;
    const FitReceiver *receiver;
    bool is_warned, has_ended;
} Delivery;

typedef struct {
    const Matrix *a, *b;
    const double *weight; /* or NULL; A may then be scaled in place */
    int first, count;
    const int *member; /* the columns of B, counted from `first`; NULL for the next `count` */
} FitGroup;

bool solve_fit_group(FitGroup group, const SolveOptions *options, Delivery *delivery, Error *error);

#endif
