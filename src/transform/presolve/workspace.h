/* The model while presolve edits it, and the edits that the reductions are made of. */
#ifndef PERIGEE_TRANSFORM_PRESOLVE_WORKSPACE_H
#define PERIGEE_TRANSFORM_PRESOLVE_WORKSPACE_H

#include "base/compiler.h"
#include "model/model.h"
#include "transform/presolve/postsolve.h"

typedef struct {
    double lower, upper;
} Range;

static inline Range range_times(Range range, double factor) {
    double one = factor * range.lower, other = factor * range.upper;
    return (Range){smaller(one, other), larger(one, other)};
}
static inline Range range_over(Range range, double divisor) {
    double one = range.lower / divisor, other = range.upper / divisor;
    return (Range){smaller(one, other), larger(one, other)};
}
static inline double range_nearest(Range range, double value) {
    return clamp(value, range.lower, range.upper);
}
static inline Range range_as_seen(const Point *point, Range range) {
    return (Range){as_seen(point, range.lower), as_seen(point, range.upper)};
}

/* A row or a column. Entries that cross a removed line stay until this one is next read. */
typedef struct {
    Entry *entry;
    int stored, capacity;
    int length; /* live entries */
    bool removed;
    bool changed; /* since the reductions last looked at it */
} Storage;

/* The range of a row's activity over the column bounds: the finite terms, and a count of the rest.
 */
typedef struct {
    double least, most;
    int least_infinite, most_infinite;
    double largest_entry, largest_term;
    bool stale;
} Activity;

/* What has been moved from a row's activity into its sides. */
typedef struct {
    double carry[2]; /* the digits of each side that a double cannot hold */
    double size;     /* the sum of the terms' sizes */
} Shift;

typedef struct {
    Pool pool;
    const Model *model;
    Postsolve *postsolve;
    int rows, cols;
    Storage *row, *col;
    Activity *activity;
    Shift *shift;
    double constant, *cost, *lower, *upper, *row_lower, *row_upper;
    double *cost_size; /* the sum of the sizes of what has been added to each cost */
    int *curved;       /* the live entries in each column of H */
    Entry *spare;      /* room for lines that grow */
    size_t spare_count;
    int *place; /* scratch, all -1 between uses; as long as the larger dimension */
    long reductions;
    double budget; /* entries that substitution may still visit, so that presolve stays linear */
    PresolveResult result;
} Workspace;

/* How near two numbers of this size must be to count as equal. It is capped at 1e-9, since ignoring
 * more could show as a violation in the answer. */
static inline double rounding_margin(double size) {
    return smaller(1e-11 * fabs(size), 1e-9);
}

/* The same for an end of a row's activity. It is negative if the sum has lost too many digits. */
static inline double activity_margin(const Activity *activity, double end) {
    return rounding_margin(end) -
           (activity->largest_term > 1e6) * ROUNDING * activity->largest_term;
}

/* By how much sums of terms of this size must miss each other to be in conflict. */
static inline double conflict_margin(double size) {
    return smaller(1e-9 * (1 + size), 1e-7 + ROUNDING * size);
}

bool workspace_create(Workspace *work, const Model *model, Postsolve *postsolve);
bool workspace_extract(Workspace *work, Model *reduced);

/* For assertions: whether the rows and the columns hold the same entries, and every count and
 * activity that is kept is right. It looks at every entry. */
bool workspace_is_sound(const Workspace *work);

static inline bool workspace_halted(const Workspace *work) {
    return work->result != PRESOLVE_REDUCED || work->pool.failed || work->postsolve->pool.failed;
}

/* The live entries. The line is valid until entries are added to it. */
Line live_row(Workspace *work, int i);
Line live_column(Workspace *work, int j);
const Activity *row_activity(Workspace *work, int i);

static inline Range row_range(const Workspace *work, int i) {
    return (Range){work->row_lower[i], work->row_upper[i]};
}
static inline Range column_range(const Workspace *work, int j) {
    return (Range){work->lower[j], work->upper[j]};
}
static inline SavedLine save_row(Workspace *work, int i) {
    return postsolve_save(work->postsolve, live_row(work, i));
}
static inline SavedLine save_column(Workspace *work, int j) {
    return postsolve_save(work->postsolve, live_column(work, j));
}

void remove_row(Workspace *work, int i);
void remove_column(Workspace *work, int j);
void set_bounds(Workspace *work, int j, double lower, double upper);
void set_row_bounds(Workspace *work, int i, double lower, double upper);
/* What is left of a cost that cancels but for the rounding of its terms is 0. */
void add_to_cost(Workspace *work, int j, double change);
/* Moves the term a x from the activity of row i to its sides, without rounding. */
void shift_row(Workspace *work, int i, double a, double x);
/* Row i += factor times a line, which must not be row i itself. */
void add_to_row(Workspace *work, int i, double factor, Line line);
/* The intersection. If its ends cross or nearly meet, it becomes one point, which is an end of
 * `own` where possible. */
Range intersect(Range own, Range other);

#endif
