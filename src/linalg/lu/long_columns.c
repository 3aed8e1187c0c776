#include "linalg/lu/long_columns.h"

#include "base/compiler.h"
#include "linalg/dense.h"
#include <string.h>

/* A column is long if it has at least SHORTEST_LONG entries, and the square of its length is at
 * least LONG_SQUARE times the number of rows left, which a solve with L must scan. Long columns are
 * set aside only if at most one column in COLUMNS_FOR_EACH is long. */
enum { LONG_SQUARE = 16, SHORTEST_LONG = 200, COLUMNS_FOR_EACH = 10 };

typedef struct {
    Pool pool;
    Pivots *pivots;
    const Sparse *a;
    int first;        /* the number of the first pivot of the short columns */
    bool *is_long;    /* by column */
    int *live, lives; /* the rows that had no pivot before `first` */
    double *x;        /* by row */
    Triplets upper;   /* the long columns in U; as (column, pivot - first) */
    Triplets rest;    /* the long columns in the rows that still have no pivot */
} Deferral;

static int count_at_least(int size, const int *count, int least) {
    int found = 0;
    for (int k = 0; k < size; k++)
        found += count[k] >= least;
    return found;
}

static void set_aside(Deferral *self, int least_length, int *row_count, int *col_count) {
    const Sparse *a = self->a;
    for (int i = 0; i < a->rows; i++)
        if (row_count[i] > 0)
            self->live[self->lives++] = i;
    for (int j = 0; j < a->cols; j++) {
        self->is_long[j] = col_count[j] >= least_length;
        if (!self->is_long[j])
            continue;
        col_count[j] = 0;
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            row_count[a->index[p]]--;
    }
}

/* Entries in rows that had their pivots earlier stay in x, where nothing reads them. */
static void solve_with_lower(Deferral *self, int j) {
    Pivots *pivots = self->pivots;
    const Lists *lower = &pivots->lower;
    double *x = self->x;
    int first = pivots->block_first, size = pivots->block_size;
    sparse_add_column(self->a, j, 1, x);
    for (int k = self->first; k < pivots->rank; k++) {
        double entry = x[pivots->row[k]];
        x[pivots->row[k]] = 0;
        if (fabs(entry) < LU_TINY)
            continue;
        if (!pivots->rules.is_choosing)
            triplets_add(&self->upper, j, k - self->first, entry);
        for (Offset p = lower->start[k]; p < lower->start[k + 1]; p++)
            x[lower->index[p]] -= entry * lower->value[p];
        for (int c = k - first, i = c + 1; c >= 0 && i < size; i++)
            x[pivots->row[first + i]] -= entry * pivots->block[dense_at(i, c, size)];
    }
    for (int k = 0; k < self->lives; k++) {
        int i = self->live[k];
        if (fabs(x[i]) >= LU_TINY)
            triplets_add(&self->rest, i, j, x[i]);
        x[i] = 0;
    }
    pivots->work += 2.0 * self->lives;
}

/* Merges the long columns' entries into U. Each pivot's list shifts towards the end to make room,
 * so the lists are moved from last to first. */
static bool extend_upper(Deferral *self) {
    Pivots *pivots = self->pivots;
    Lists *upper = &pivots->upper;
    Sparse added;
    if (!sparse_from_triplets(&added, self->a->cols, pivots->rank - self->first, &self->upper, NULL,
                              &self->pool) ||
        !lists_reserve(upper, &pivots->pool,
                       (size_t)(upper->start[pivots->rank] + sparse_count(&added) + 1)))
        return false;
    for (int k = pivots->rank - 1; k >= self->first; k--) {
        Packed more = sparse_column(&added, k - self->first);
        Offset from = upper->start[k], to = from + added.start[k - self->first];
        size_t own = (size_t)(upper->start[k + 1] - from);
        memmove(upper->index + to, upper->index + from, own * sizeof(int));
        memmove(upper->value + to, upper->value + from, own * sizeof(double));
        to += (Offset)own;
        packed_copy(more, &(Packed){0, upper->index + to, upper->value + to});
        upper->start[k + 1] = to + more.count;
    }
    return true;
}

static bool eliminate_rest(Deferral *self, int *row_count, int *col_count, Team *team) {
    Sparse rest;
    if (!sparse_from_triplets(&rest, self->a->rows, self->a->cols, &self->rest, NULL, &self->pool))
        return false;
    memset(row_count, 0, (size_t)rest.rows * sizeof *row_count);
    for (Offset p = 0; p < sparse_count(&rest); p++)
        row_count[rest.index[p]]++;
    for (int j = 0; j < rest.cols; j++)
        col_count[j] = sparse_length(&rest, j);
    return sparse_count(&rest) == 0 ||
           markowitz_eliminate(self->pivots, &rest, row_count, col_count, team);
}

static bool eliminate(Deferral *self, int *row_count, int *col_count, Team *team) {
    self->pivots->keeps_factors = true;
    if (!markowitz_eliminate(self->pivots, self->a, row_count, col_count, team))
        return false;
    for (int j = 0; j < self->a->cols; j++)
        if (self->is_long[j])
            solve_with_lower(self, j);
    return !self->upper.pool.failed && !self->rest.pool.failed && extend_upper(self) &&
           eliminate_rest(self, row_count, col_count, team);
}

bool eliminate_long_columns_last(Pivots *pivots, const Sparse *a, int *row_count, int *col_count,
                                 Team *team) {
    int least_length =
        (int)larger(SHORTEST_LONG, sqrt(LONG_SQUARE * (a->rows - (double)pivots->rank)));
    int long_ones = count_at_least(a->cols, col_count, least_length);
    if (long_ones == 0 || long_ones > count_at_least(a->cols, col_count, 1) / COLUMNS_FOR_EACH)
        return markowitz_eliminate(pivots, a, row_count, col_count, team);
    Deferral self = {.pivots = pivots, .a = a, .first = pivots->rank};
    self.is_long = NEW_UNSET(&self.pool, bool, a->cols);
    self.live = NEW_UNSET(&self.pool, int, a->rows);
    self.x = NEW(&self.pool, double, a->rows);
    if (!self.pool.failed)
        set_aside(&self, least_length, row_count, col_count);
    bool done = !self.pool.failed && eliminate(&self, row_count, col_count, team);
    pool_free(&self.upper.pool);
    pool_free(&self.rest.pool);
    pool_free(&self.pool);
    return done;
}
