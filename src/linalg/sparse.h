/* Sparse matrices by columns. Their arrays belong to the pool that they were made in, and a
 * function that makes one returns false when memory runs out. */
#ifndef PERIGEE_LINALG_SPARSE_H
#define PERIGEE_LINALG_SPARSE_H

#include "base/pool.h"
#include <stdint.h>

/* A place in the entries of a matrix or a factor, which may outnumber an int. */
typedef int64_t Offset;

/* Column j has rows index[p] and values value[p] for start[j] <= p < start[j + 1]. No row repeats
 * in a column; rows are in order only where `is_sorted` or a function says so. */
typedef struct {
    int rows, cols;
    Offset *start;
    int *index;
    double *value;  /* NULL for a pattern */
    bool is_sorted; /* the rows of each column are known to be in order */
} Sparse;

/* A sparse vector. No index repeats, and they are in no order. */
typedef struct {
    int count;
    int *index;
    double *value;
} Packed;

typedef struct {
    int row, col;
    double value;
} Triplet;

/* A growing list of entries in any order. */
typedef struct {
    Pool pool;
    Triplet *entry;
    size_t count, capacity;
} Triplets;

static inline Offset sparse_count(const Sparse *a) {
    return a->start[a->cols];
}
static inline int sparse_length(const Sparse *a, int j) {
    return (int)(a->start[j + 1] - a->start[j]);
}

/* The values as a dense column-major array, if the matrix has every entry and in order; or NULL. */
static inline double *sparse_as_dense(const Sparse *a) {
    return a->is_sorted && sparse_count(a) == (Offset)a->rows * a->cols ? a->value : NULL;
}

/* Whether column j has entries, in consecutive rows, so that its values are a dense vector. */
static inline bool sparse_is_run(const Sparse *a, int j) {
    Offset first = a->start[j], end = a->start[j + 1];
    return a->is_sorted && end > first && a->index[end - 1] - a->index[first] == end - 1 - first;
}

static inline Packed sparse_column(const Sparse *a, int j) {
    return (Packed){sparse_length(a, j), a->index + a->start[j], a->value + a->start[j]};
}

/* From this length, a dot product is limited by the latency of its additions, unless it is split
 * into several sums. */
enum { LONG_COLUMN = 16 };
double sparse_long_dot(Packed column, const double *x);

/* Column j times the dense vector x. */
static inline double sparse_dot(const Sparse *a, int j, const double *x) {
    Offset p = a->start[j], end = a->start[j + 1];
    double sum = 0;
    if (end - p >= LONG_COLUMN)
        return sparse_long_dot(sparse_column(a, j), x);
    for (; p < end; p++)
        sum += a->value[p] * x[a->index[p]];
    return sum;
}

/* y += factor times column j */
static inline void sparse_add_column(const Sparse *a, int j, double factor, double *y) {
    for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
        y[a->index[p]] += factor * a->value[p];
}

/* Appends an entry to column j of a matrix that is filled in order; see sparse_open_column. */
static inline void sparse_append(Sparse *a, int j, int row, double value) {
    Offset p = a->start[j + 1]++;
    a->index[p] = row;
    a->value[p] = value;
}

static inline void sparse_open_column(Sparse *a, int j) {
    a->start[j + 1] = a->start[j];
}

/* An empty matrix with room for `capacity` entries. */
bool sparse_create(Sparse *a, int rows, int cols, size_t capacity, Pool *pool);
bool sparse_copy(Sparse *copy, const Sparse *a, Pool *pool);
/* Sets is_sorted, by looking. */
void sparse_note_order(Sparse *a);
/* Whether they have entries in the same places, in the same order; and the same values too. */
bool sparse_same_pattern(const Sparse *a, const Sparse *b);
bool sparse_equal(const Sparse *a, const Sparse *b);
/* The columns of A that are listed. */
bool sparse_select(Sparse *part, const Sparse *a, int count, const int *listed, Pool *pool);
/* The rows of the result are in order. */
bool sparse_transpose(Sparse *transpose, const Sparse *a, Pool *pool);
/* From a column-major array, leaving out its zeros. */
bool sparse_from_dense(Sparse *a, int rows, int cols, const double *dense, Pool *pool);
/* Writes the column-major array, zeros included. */
void sparse_to_dense(const Sparse *a, double *dense);
void sparse_release(Sparse *a, Pool *pool);

/* y += factor A x */
void sparse_add_product(const Sparse *a, double factor, const double *x, double *y);
/* y += factor A'x */
void sparse_add_transposed_product(const Sparse *a, double factor, const double *x, double *y);
void sparse_scale(Sparse *a, double factor);
/* The size of the largest entry, or 0. */
double sparse_largest(const Sparse *a);
bool sparse_is_finite(const Sparse *a);
/* Entry (j, j), or 0. */
double sparse_diagonal(const Sparse *a, int j);
/* The size of the largest of those, which in a semidefinite matrix is the largest entry of all. */
double sparse_largest_diagonal(const Sparse *a);
bool sparse_is_diagonal(const Sparse *a);
/* The size of the largest entry of each row, or 0. */
void sparse_largest_in_rows(const Sparse *a, double *largest);

/* An empty vector with room for `capacity` entries. */
bool packed_create(Packed *vector, int capacity, Pool *pool);
void packed_copy(Packed from, Packed *to);
/* The entry at this index, or 0. */
double packed_entry(Packed vector, int index);

/* Appends an entry, unless it is 0. There must be room in either case. */
static inline void packed_add(Packed *vector, int index, double value) {
    vector->index[vector->count] = index;
    vector->value[vector->count] = value;
    vector->count += value != 0;
}

static inline bool triplets_add(Triplets *list, int row, int col, double value) {
    if (!RESERVE(&list->pool, list->entry, list->capacity, list->count + 1))
        return false;
    list->entry[list->count++] = (Triplet){row, col, value};
    return true;
}

/* The number of entries that repeat an earlier entry's row and column, and one example. */
typedef struct {
    long count;
    Triplet example;
} Repeats;

/* Adds repeated entries together, by add_datum, and leaves out zeros, in place. `repeats` may be
 * NULL. */
bool sparse_tidy(Sparse *a, Repeats *repeats, Pool *pool);

/* NONE: rounding to a file's digits explains the difference. SLIGHT: single precision explains it.
 * PLAIN: neither does. */
typedef enum { ASYMMETRY_NONE, ASYMMETRY_SLIGHT, ASYMMETRY_PLAIN } Asymmetry;

/* The first entry of the worst kind. */
typedef struct {
    Asymmetry kind;
    Triplet entry;
    double mirror;
} MirrorFault;

/* H = (M + M') / 2. H is left incomplete if the fault is ASYMMETRY_PLAIN. */
bool sparse_symmetrise(Sparse *h, const Sparse *m, MirrorFault *fault, Pool *pool);
/* The same, in which M becomes H. It needs no copy if M is sorted and its pattern is symmetric. */
bool sparse_symmetrise_in_place(Sparse *m, MirrorFault *fault, Pool *pool);
/* Sums repeated entries and leaves out zeros, as sparse_tidy does. */
bool sparse_from_triplets(Sparse *a, int rows, int cols, const Triplets *list, Repeats *repeats,
                          Pool *pool);

#endif
