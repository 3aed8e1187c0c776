/* One draw of the test that crosses features: a model with a known answer, some changes that keep
 * that answer, a way into the library, and options. A new feature joins the list here, and gets a
 * place in crossing.c. */
#ifndef PERIGEE_TESTS_CROSSING_H
#define PERIGEE_TESTS_CROSSING_H

#include "api/perigee.h"
#include "known.h"

typedef enum {
    /* Changes of the model; see known.h. */
    CROSS_WEIGHTS,
    CROSS_ORIGIN,
    CROSS_SYMMETRY,
    CROSS_LIKE_ROWS,
    CROSS_MANY_ROWS,
    CROSS_CAPACITIES,
    CROSS_ROUNDING,
    CROSS_UNITS,
    CROSS_COST_UNIT,
    CROSS_FAR_BOUNDS,
    CROSS_CONSTANT,
    /* Its way into a solver. */
    CROSS_MPS,
    CROSS_LP_FILE,
    CROSS_EDITS,
    CROSS_COPY,
    CROSS_PICKLE,
    /* Options. */
    CROSS_METHOD,
    CROSS_NO_PRESOLVE,
    CROSS_CROSSOVER,
    CROSS_THREADS,
    CROSS_ITERATION_LIMIT,
    CROSS_CUTOFF,
    CROSS_EXACT,
    CROSS_FEATURES
} CrossFeature;

typedef struct {
    Known known;
    perigee_solver *solver; /* ready to solve */
    bool has[CROSS_FEATURES];
    bool is_finished; /* it is to end on a basis or an active set */
    double cutoff;    /* or NaN */
    char story[512];  /* what was drawn */
} Crossing;

Crossing crossing_draw(int seed);
void crossing_free(Crossing *crossing);
/* A solver for the model, by its arrays. */
perigee_solver *solver_of_model(const Model *model);

#endif
