/* A simplex on a model, scaled, and within a budget's time. */
#ifndef PERIGEE_SOLVE_TIMED_SIMPLEX_H
#define PERIGEE_SOLVE_TIMED_SIMPLEX_H

#include "solve/budget.h"
#include "vertex/phases.h"

typedef struct {
    Simplex simplex;
    Budget *budget;
    double asked;     /* the work at which the clock last was */
    double most_work; /* for a `go_on` of the caller's */
} TimedSimplex;

/* The scaled objective is multiplied by `magnification`. It must not be moved. False when
 * memory runs out; free timed->simplex in either case. */
bool timed_simplex_create(TimedSimplex *timed, const Model *model, double magnification,
                          Budget *budget, Team *team);
/* What the dispatcher makes of a run that ended without a result. */
Outcome timed_simplex_outcome(const TimedSimplex *timed, End end, Error *error);

#endif
