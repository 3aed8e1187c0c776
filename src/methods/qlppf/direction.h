/* One iteration's direction and step: Mehrotra's predictor and corrector, and centrality
 * correctors, on the equations of path.h. */
#ifndef PERIGEE_METHODS_QLPPF_DIRECTION_H
#define PERIGEE_METHODS_QLPPF_DIRECTION_H

#include "methods/qlppf/proximal.h"

/* What is carried from one iteration to the next. */
typedef struct {
    Path *path;
    Run *run;
    Measures first, now;
    int correctors;
    Allowance allowance;
    Regularisation epsilon; /* zero before the first iteration */
    double stiffness;       /* multiplies epsilon; above 1 after a spoiled direction */
    int short_steps;        /* in a row */
    double work;            /* of a typical iteration; see Iterate */
    bool was_refined;       /* the last direction needed iterative refinement */
} Stepper;

Stepper stepper_start(Path *path, Run *run);
/* Leaves the direction for the point that `now` measures in path->direction. */
bool stepper_find_direction(Stepper *stepper);
Move stepper_choose_move(const Stepper *stepper);
/* Makes that move, and measures the new point. */
void stepper_advance(Stepper *stepper, Move move);

#endif
