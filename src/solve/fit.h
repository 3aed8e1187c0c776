/* From an nnls to a checked solution for each of its right-hand sides. */
#ifndef PERIGEE_SOLVE_FIT_H
#define PERIGEE_SOLVE_FIT_H

#include "model/likeness.h"
#include "solve/options.h"

typedef struct {
    /* Takes the solution for right-hand side `side`, which lasts only for the call. False ends the
     * run. */
    bool (*receive)(void *owner, int side, const Solution *solution);
    void *owner;
    void (*hear_of_likeness)(void *owner, Likeness likeness); /* before any solution; or NULL */
    Warnings *warnings;                                       /* or NULL */
} FitReceiver;

/* min |Ax - b|, x >= 0, with the options' terms, for columns first to end - 1 of B, whose solutions
 * go to the receiver in order. Columns are x and the gradient; rows are Ax and b - Ax. A may be
 * scaled in place. */
bool solve_nnls(Matrix a, const Matrix *b, int first, int end, const SolveOptions *options,
                FitReceiver receiver, Error *error);

#endif
