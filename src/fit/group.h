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
    bool skips_rows; /* the receiver needs no Ax or b - Ax, so they may be NULL */
} FitReceiver;

/* The first stop of each solution on its way to the receiver. It records whether the receiver has
 * been warned of like columns, and whether it has ended the run. */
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
