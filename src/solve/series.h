/* What passes from one solve of a model to the next: a start, the verdict on convexity, and the
 * work of the simplex and of each method on the matrices. Costs and bounds may change freely; any
 * other change must be reported by a call below. A zeroed Series is empty. */
#ifndef PERIGEE_SOLVE_SERIES_H
#define PERIGEE_SOLVE_SERIES_H

#include "check/referee.h"
#include "model/convexity.h"
#include "model/edit.h"
#include "simplex/driver.h"
#include "solve/options.h"
#include "transform/transform.h"

/* One method's cache, with the matrices and the scaling that it holds for. */
typedef struct {
    Pool pool;
    const Method *method;
    Sparse a, h;
    bool is_of_own_matrices; /* they are the model's own, of which there is then no copy */
    Scaling scaling;         /* its arrays are NULL until there is one */
    MethodCache cache;
} SeriesSlot;

struct Series {
    Pool pool;
    double *x, *y;             /* of the last optimum, or NULL */
    unsigned char *basis;      /* where simplex steps last ended, whatever the status; or NULL */
    bool lacks_vertex;         /* the last optimum has no basis, so `basis` is older than x */
    int convex_sense;          /* the sense in which H is known to be convex, or 0 */
    Convexity convexity;       /* in that sense */
    long solved;               /* how many solves reached an optimum */
    bool has_no_residues;      /* trimming has found none in A */
    bool dense_method_stalled; /* once, and had to give way to qlppf */
    SeriesSlot slot[2];        /* for an interior method, and for any other */

    bool has_simplex; /* `driver` has `basis` factored, perhaps without new rows or columns */
    Driver driver;
    Referee *referee; /* of the last solve, for its arrays; or NULL */
    double cold_work; /* of the last solve from nothing, as simplex_work counts; or 0 */
    int warm_losses;  /* warm starts that were given up, less those that have won since */
};

void series_clear(Series *series);
/* Forgets all but the start. */
void series_drop_work(Series *series);
void series_drop_simplex(Series *series);
void series_change_matrices(Series *series, bool changes_h);
/* Both renumber the start from `model` to the edited model. A new row is basic, and a new column is
 * not. If memory runs out, series_follow_edit drops the start, and series_copy_start returns
 * false. */
void series_follow_edit(Series *series, const Model *model, const Edit *edit);
bool series_copy_start(Series *copy, const Series *series, const Model *model, const Edit *edit);

/* Whether this is a later solve of a model so small that a system call or an allocation matters.
 * The series may be NULL. */
bool series_is_brisk(const Series *series, const Model *model);
/* If the options have a series and no start, adds one: the last basis, or for a named method the
 * last point. qlppf keeps its start in its cache, and series_start serves auto on a QP. */
SolveOptions series_begin(const SolveOptions *options, ProblemClass problem);
/* Gives a run of a dense method on a QP the last optimum, whose active set holds for new matrices
 * too.
 */
void series_start(const Series *series, Run *run);
/* Makes this the basis from which the next solve starts. False when memory runs out. */
bool series_set_basis(Series *series, const unsigned char *basis, int size);
/* Keeps the basis of series->driver, and the driver with it. */
void series_keep_simplex(Series *series);
/* Keeps the solution, if it is optimal. The series may be NULL. */
void series_end(Series *series, const Solution *solution, const Model *model);

/* The slot for a method that is about to get the chain's model, before any scaling. It is emptied
 * unless it holds for the model. NULL when memory runs out. */
SeriesSlot *series_slot(Series *series, const Method *method, const Chain *chain);
void series_slot_clear(SeriesSlot *slot);

#endif
