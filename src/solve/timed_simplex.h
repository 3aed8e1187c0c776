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
    double most_work; /* or 0 for no limit */
    int scaled_size;  /* the variables that it had when its scaling was chosen */
    /* Room for what is read off it. */
    double *x, *y;
    unsigned char *basis;
} TimedSimplex;

/* The scaled objective is multiplied by `magnification`. It must not be moved. False when
 * memory runs out; end it in either case. */
bool timed_simplex_create(TimedSimplex *timed, const Model *model, double magnification,
                          Budget *budget);
/* For another solve of a model with the same A: takes its costs and bounds, and keeps the basis. */
void timed_simplex_renew(TimedSimplex *timed, const Model *model, Budget *budget);
/* The same for a model that has gained rows or columns at its end. If it has to be scaled anew, the
 * simplex is left without a basis. False as timed_simplex_create. */
bool timed_simplex_grow(TimedSimplex *timed, const Model *model, Budget *budget);
/* What the dispatcher makes of that end. */
Outcome timed_simplex_outcome(const TimedSimplex *timed, End end, Error *error);
/* Frees it, and says the same. */
Outcome timed_simplex_end(TimedSimplex *timed, End end, Error *error);

#endif
