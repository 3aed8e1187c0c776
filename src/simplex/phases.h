/* The two simplex methods. The dual one changes any cost that stands in its way, so it needs no
 * first phase, and serves as that of the primal one. Either ends early, as END_OPTIMAL, if the
 * factors have had to replace a column. */
#ifndef PERIGEE_SIMPLEX_PHASES_H
#define PERIGEE_SIMPLEX_PHASES_H

#include "simplex/simplex.h"

typedef enum {
    END_OPTIMAL,
    END_INFEASIBLE, /* simplex->inverse_row is a Farkas vector */
    END_UNBOUNDED,  /* simplex->row is a direction of endless gain, by variable */
    END_STALLED,    /* rounding keeps undoing what was gained */
    END_STOPPED,    /* by `go_on` */
    END_FAILED,     /* as STEP_FAILED */
} End;

/* After so many steps of no length, the LP is perturbed by about this much to break the ties. */
enum { IDLE_STEPS = 30 };
#define PERTURBATION 100 /* times the tolerance */

/* A fault below this that no step mends is the rounding of the data, and proves nothing. */
#define EXCUSABLE 1e-7

static inline End end_of_step(Step step) {
    if (step == STEP_STOPPED)
        return END_STOPPED;
    if (step == STEP_FAILED)
        return END_FAILED;
    return END_OPTIMAL;
}

/* A number of steps that only a cycle reaches. */
static inline long most_steps(const Simplex *simplex) {
    return 1000 + 20L * simplex->size;
}

/* Steps until no basic variable is beyond its bounds. */
End dual_simplex(Simplex *simplex);
/* Steps until no nonbasic variable has anything to gain. */
End primal_simplex(Simplex *simplex);

#endif
