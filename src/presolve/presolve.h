/* Presolve makes a smaller model with the same optimum, and postsolve maps its answer back, duals
 * included. The answer need not be a vertex. */
#ifndef PERIGEE_PRESOLVE_PRESOLVE_H
#define PERIGEE_PRESOLVE_PRESOLVE_H

#include "base/error.h"
#include "model/model.h"

/* The reductions that were made, in order, with what each needs to be undone. */
typedef struct {
    Pool pool;
    int rows, cols;               /* of the reduced model */
    int *row_origin, *col_origin; /* their numbers in the original */
    int original_rows, original_cols;
    struct Record *record;
    struct Entry *saved; /* copies of rows and columns, which the records refer to */
    size_t record_count, record_capacity, saved_count, saved_capacity;
} Postsolve;

typedef enum {
    PRESOLVE_REDUCED,
    PRESOLVE_NO_OPTIMUM, /* the model looks infeasible or unbounded; this is a hint, not a proof */
    PRESOLVE_FAILED,
} PresolveResult;

/* The reduced model is a minimisation. Free it and `postsolve` whatever the result. */
PresolveResult presolve(const Model *model, Model *reduced, Postsolve *postsolve, Error *error);

/* x, y and z are as long as the original needs, and come in with the reduced model's point at their
 * front, where z = c + Hx - A'y. They leave with the original's, signed as in a minimisation. */
void postsolve_point(const Postsolve *postsolve, double *x, double *y, double *z);
void postsolve_free(Postsolve *postsolve);

#endif
