/* The model while presolve edits it, and the edits that the reductions are made of. */
#ifndef PERIGEE_PRESOLVE_WORKSPACE_H
#define PERIGEE_PRESOLVE_WORKSPACE_H

#include "presolve/presolve.h"

typedef struct Entry {
    int index;
    double value;
} Entry;

typedef struct {
    Entry *entry;
    int length;
} Line;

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

typedef struct {
    Pool pool;
    const Model *model;
    Postsolve *postsolve;
    int rows, cols;
    Storage *row, *col;
    Activity *activity;
    double constant, *cost, *lower, *upper, *row_lower, *row_upper;
    int *curved;  /* the live entries in each column of H */
    Entry *spare; /* room for lines that grow */
    size_t spare_count;
    int *place; /* scratch, all -1 between uses; as long as the larger dimension */
    long reductions;
    double budget; /* entries that substitution may still visit, so that presolve stays linear */
    bool no_optimum;
} Workspace;

/* A point of the model as it was just after some reduction. */
typedef struct {
    double *x, *y, *z;
} Point;

typedef struct Record Record;
/* Takes a point back over one reduction. `saved` is the record's own part of Postsolve.saved. */
typedef void Undo(const Record *record, const Entry *saved, Point point);

/* What the fields mean is up to each reduction; see its undo function. */
struct Record {
    Undo *undo;
    int row, col;
    int length, more_length; /* of the lines saved with it */
    double pivot, value;
    double lower, upper;
    size_t saved;
};

/* Violations up to this, relative to the numbers involved, are taken to be rounding. */
#define PRESOLVE_TOLERANCE 1e-11

bool workspace_create(Workspace *work, const Model *model, Postsolve *postsolve);
bool workspace_extract(Workspace *work, Model *reduced);

static inline bool workspace_halted(const Workspace *work) {
    return work->no_optimum || work->pool.failed || work->postsolve->pool.failed;
}

/* The live entries. The line is valid until entries are added to it. */
Line live_row(Workspace *work, int i);
Line live_column(Workspace *work, int j);
const Activity *row_activity(Workspace *work, int i);

/* Pushes a record. The lines that are saved next belong to it. */
void record(Workspace *work, Record record);
void save_line(Workspace *work, Line line);
/* The sum of value times x[index]. */
double entries_dot(const Entry *entry, int length, const double *x);

void remove_row(Workspace *work, int i);
void remove_column(Workspace *work, int j);
void set_bounds(Workspace *work, int j, double lower, double upper);
void set_row_bounds(Workspace *work, int i, double lower, double upper);
/* Moves `amount` of the activity of row i to its bounds. */
void shift_row(Workspace *work, int i, double amount);
/* Row i += factor times a line, which must not be row i itself. */
void add_to_row(Workspace *work, int i, double factor, Line line);
/* Narrows [*lower, *upper]. Bounds that cross by rounding meet; by more, there is no optimum. */
void intersect(Workspace *work, double *lower, double *upper, double new_lower, double new_upper);

/* The reductions, each in the file of its name. */
void reduce_row(Workspace *work, int i);
void tighten_from_row(Workspace *work, int i, int j, double pivot, double lower, double upper);
void fix_column(Workspace *work, int j, double value);
void reduce_column(Workspace *work, int j);
void fix_dominated_columns(Workspace *work);
void substitute_doubleton(Workspace *work, int i);
void substitute_column(Workspace *work, int j);
void merge_parallel_rows(Workspace *work);
void merge_parallel_columns(Workspace *work);

#endif
