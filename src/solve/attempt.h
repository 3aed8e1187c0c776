/* One run of a method: the transforms on the way in, and for each point or ray that it offers, the
 * way back to the referee. */
#ifndef PERIGEE_SOLVE_ATTEMPT_H
#define PERIGEE_SOLVE_ATTEMPT_H

#include "solve/state.h"

/* Takes a point of an auxiliary LP, offers the referee what follows from it, and says whether that
 * was what was sought. */
typedef bool Goal(Solve *solve, const double *x, const double *y);

typedef struct {
    const Model *model;
    const Method *method;
    Goal *goal;                      /* for an auxiliary LP; NULL for the solve's own model */
    const double *start_x, *start_y; /* either may be NULL */
    bool is_polishing;               /* see Run */
    Series *series;                  /* where work on the matrices is kept, or NULL */
    const char *event;               /* for the first line of its log, or NULL */
    const double *origin;            /* or NULL; see transform_origin */
    bool combines_rows;
    double most_work; /* as Iterate counts it; 0 for no limit */
} Plan;

/* Whether this method gets its models presolved, as the solve stands. */
bool uses_presolve(const Solve *solve, const Method *method);
Outcome attempt(Solve *solve, Plan plan);

#endif
