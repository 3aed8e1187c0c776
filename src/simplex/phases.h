/* The dual and the primal simplex method. The dual one shifts any cost whose reduced cost has the
 * wrong sign, so it needs no phase 1, and serves as phase 1 of the primal one. Either ends early,
 * as END_OPTIMAL, if a refactorisation has had to replace a dependent column. */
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

/* After IDLE_STEPS degenerate steps in a row, the LP is perturbed by about PERTURBATION to break
 * the ties. */
enum { IDLE_STEPS = 30 };
#define PERTURBATION 100 /* times the tolerance */

/* An infeasibility below this, for which the ratio test finds no pivot, is put down to the rounding
 * of the data and gives no ray. */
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
/* Steps until no reduced cost has the wrong sign. */
End primal_simplex(Simplex *simplex);

#endif
