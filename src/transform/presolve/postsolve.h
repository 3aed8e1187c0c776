/* The reductions that presolve made, as a stack of records, and the way back through them. Each
 * reduction defines its own type of record, and the function that undoes it. */
#ifndef PERIGEE_TRANSFORM_PRESOLVE_POSTSOLVE_H
#define PERIGEE_TRANSFORM_PRESOLVE_POSTSOLVE_H

#include "base/pool.h"
#include <math.h>

/* How presolve ended. After PRESOLVE_INFEASIBLE or PRESOLVE_UNBOUNDED the reduced model is empty,
 * and postsolve of an empty ray gives the certificate, for the checker to judge. */
typedef enum {
    PRESOLVE_REDUCED,
    PRESOLVE_INFEASIBLE, /* a Farkas vector */
    PRESOLVE_UNBOUNDED,  /* a direction; whether there is a feasible point is open */
    PRESOLVE_FAILED,     /* for want of memory, or because the team must stop */
} PresolveResult;

typedef struct {
    int index;
    double value;
} Entry;

typedef struct {
    Entry *entry;
    int length;
} Line;

/* A copy of a row or a column, as it was at the time of a record. */
typedef struct {
    size_t first;
    int length;
} SavedLine;

typedef struct {
    Pool pool;
    int rows, cols;               /* of the reduced model */
    int *row_origin, *col_origin; /* their numbers in the original */
    int original_rows, original_cols;
    char *stack; /* each record, followed by its size and its Undo */
    Entry *saved;
    size_t stack_size, stack_capacity, saved_count, saved_capacity;
} Postsolve;

/* A point of the model as it was just after some reduction, with z = c + Hx - A'y. A ray is a point
 * of that model with no costs, and with 0 for each finite bound. */
typedef struct {
    double *x, *y, *z;
    bool is_ray;
    const Entry *saved; /* set by postsolve */
} Point;

/* The vectors are as long as the original needs, and come in with the reduced model's point at
 * their front. They leave with the original's. */
void postsolve_point(const Postsolve *postsolve, Point point);

/* The rest is for the reductions. A want of memory shows in the pool. */

typedef void Undo(const void *record, const Point *point);

SavedLine postsolve_save(Postsolve *postsolve, Line line);
void postsolve_push(Postsolve *postsolve, Undo *undo, const void *record, size_t size);
#define RECORD(work, undo, ...)                                                                    \
    postsolve_push((work)->postsolve, undo, &(__VA_ARGS__), sizeof(__VA_ARGS__))

static inline const Entry *saved_entries(const Point *point, SavedLine line) {
    return point->saved + line.first;
}

/* The sum of value times vector[index]. */
double saved_dot(const Point *point, SavedLine line, const double *vector);
/* y[row] += amount, and z -= amount times the row. */
void raise_row_dual(const Point *point, int row, SavedLine line, double amount);

/* A bound or a cost as it applies to this point: for a ray, a finite one is 0. */
static inline double as_seen(const Point *point, double number) {
    return point->is_ray && isfinite(number) ? 0 : number;
}

#endif
