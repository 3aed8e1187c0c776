/* A simplex on a model, scaled, and within a budget's time. */
#ifndef PERIGEE_SOLVE_TIMED_SIMPLEX_H
#define PERIGEE_SOLVE_TIMED_SIMPLEX_H

#include "solve/budget.h"
#include "vertex/phases.h"

typedef struct {
    Simplex simplex;
    Budget *budget;
    Team team;        /* of one thread, for its signal to stop */
    double asked;     /* the work at which the clock last was */
    double most_work; /* for a `go_on` of the caller's */
} TimedSimplex;

/* The scaled objective is multiplied by `magnification`. It must not be moved. False when
 * memory runs out; end it in either case. */
bool timed_simplex_create(TimedSimplex *timed, const Model *model, double magnification,
                          Budget *budget);
/* Frees it, and says what the dispatcher makes of that end. */
Outcome timed_simplex_end(TimedSimplex *timed, End end, Error *error);

#endif
