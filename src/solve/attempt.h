/* One run of a method on any model: the transforms on the way in, and the way back for each point
 * or ray that the method offers. method_step.c makes attempts on the solve's own model, and
 * certificate.c on its auxiliary LPs. */
#ifndef PERIGEE_SOLVE_ATTEMPT_H
#define PERIGEE_SOLVE_ATTEMPT_H

#include "solve/state.h"
#include "transform/presolve/presolve.h"

typedef struct {
    Solve *solve;
    const Method *method;
    const char *event; /* for the first line of its log, or NULL */
    Chain chain;       /* its last model is the one that the method gets */
    Scaling scaling;
    PrimalDual point; /* the last offer, mapped to the first model */
    Run run;          /* the caller sets its callbacks; its `dispatcher` is this attempt */
    long iterations_before;
} Attempt;

/* The attempt must not be moved, and must be ended. False when memory runs out. */
bool attempt_begin(Attempt *self, Solve *solve, const Method *method, const Model *model,
                   const char *event);
/* Frees the attempt. Its iterations count in the solution only if the solution names its method. */
void attempt_end(Attempt *self);

/* Whether this method gets its models presolved, as the solve stands. */
bool uses_presolve(const Solve *solve, const Method *method);
/* Whether to fold and presolve the model on which the attempt began. */
bool attempt_should_reduce(const Attempt *self, const Model *model);
/* Folds the model, or else subtracts its like rows, and says which it did, or NULL. This and
 * attempt_scale return false when memory runs out. */
bool attempt_shrink(Attempt *self, const char **how);
/* Uses the factors in *scaling if it has any, and otherwise chooses them, in `pool`. */
bool attempt_scale(Attempt *self, Scaling *scaling, Pool *pool);
/* Runs the method on the last model of the chain. */
Outcome attempt_run(Attempt *self);

/* Takes the method's vectors, of which either may be NULL for zeros, to the first model. */
PrimalDual attempt_take_back(Attempt *self, const double *x, const double *y, bool is_ray);
/* As Run.report. `x` is the iterate for the log, in the first model, or NULL. */
bool attempt_report(Attempt *self, const Iterate *iterate, const double *x);

#endif
