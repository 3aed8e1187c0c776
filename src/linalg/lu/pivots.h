/* The record of a Gaussian elimination: its pivots in order, and the factors that they make. */
#ifndef PERIGEE_LINALG_LU_PIVOTS_H
#define PERIGEE_LINALG_LU_PIVOTS_H

#include "linalg/sparse.h"

/* An entry below this is what rounding left of a zero. The matrices are scaled to entries near 1.
 */
#define LU_TINY 1e-14

typedef struct {
    double threshold;    /* a pivot is at least this part of the largest entry in its column */
    const double *floor; /* for each row, the size below which an entry is no pivot */
    bool is_choosing;    /* only the pivots are wanted, to pick independent rows out of many */
    double most_work;    /* after which the elimination fails; 0 for no limit */
} PivotRules;

/* A list of entries for each pivot, laid out like the columns of a Sparse. */
typedef struct {
    Offset *start;
    int *index;
    double *value;
    size_t index_capacity, value_capacity;
} Lists;

typedef struct {
    Pool pool;
    PivotRules rules;
    bool keeps_factors; /* if false, each pivot's lists overwrite the previous ones */
    int rank;
    int *row, *col;
    double *pivot;
    Lists lower; /* the rest of the pivot's column, divided by the pivot; by row */
    Lists upper; /* the rest of its row, by column */
    /* L and U among `block_size` pivots from `block_first` on, by columns, if they are dense. The
     * lists lack those entries. */
    double *block;
    int block_first, block_size;
    double work; /* entries visited */
} Pivots;

static inline bool pivots_can_afford(const Pivots *pivots, double more_work) {
    return pivots->rules.most_work == 0 || pivots->work + more_work <= pivots->rules.most_work;
}

static inline bool lists_reserve(Lists *lists, Pool *pool, size_t entries) {
    return RESERVE(pool, lists->index, lists->index_capacity, entries) &&
           RESERVE(pool, lists->value, lists->value_capacity, entries);
}

/* Records a pivot, with room for this many entries beside it. False when memory runs out. */
static inline bool pivots_open(Pivots *pivots, int row, int col, double pivot, int lower,
                               int upper) {
    int k = pivots->rank++;
    pivots->row[k] = row;
    pivots->col[k] = col;
    pivots->pivot[k] = pivot;
    if (!pivots->keeps_factors)
        pivots->lower.start[k] = pivots->upper.start[k] = 0;
    Offset lower_end = pivots->lower.start[k + 1] = pivots->lower.start[k],
           upper_end = pivots->upper.start[k + 1] = pivots->upper.start[k];
    return lists_reserve(&pivots->lower, &pivots->pool, (size_t)(lower_end + lower)) &&
           lists_reserve(&pivots->upper, &pivots->pool, (size_t)(upper_end + upper));
}

/* Adds an entry to the last pivot's list. */
static inline void pivots_add(const Pivots *pivots, Lists *lists, int index, double value) {
    Offset p = lists->start[pivots->rank]++;
    lists->index[p] = index;
    lists->value[p] = value;
}

#endif
