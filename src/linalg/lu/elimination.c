/* Most of a basis is triangular. Its singletons are peeled off without changing any entry, and
 * markowitz.c takes what is left. */
#include "linalg/lu/elimination.h"

#include "base/compiler.h"
#include "linalg/lu/long_columns.h"

typedef struct {
    Pool pool;
    Pivots *pivots;
    const Sparse *columns;
    Sparse rows;
    int *row_count, *col_count; /* of live entries; 0 or less once the line has its pivot */
    int *queue;
} Peeler;

static Offset first_live(const Sparse *lines, int k, const int *count_across) {
    Offset p = lines->start[k];
    while (count_across[lines->index[p]] <= 0)
        p++;
    return p;
}

static int queue_singletons(int lines, const int *count, int *queue) {
    int queued = 0;
    for (int k = 0; k < lines; k++)
        if (count[k] == 1)
            queue[queued++] = k;
    return queued;
}

/* Records the entries of a pivot's row (or column) k in `lists`, lowers the counts of the columns
 * (or rows) that cross it, and queues those that become singletons. */
static int strike_line(Peeler *self, const Sparse *lines, int k, int *count_across, Lists *lists,
                       double factor, int queued) {
    for (Offset p = lines->start[k]; p < lines->start[k + 1]; p++) {
        int across = lines->index[p];
        if (count_across[across] <= 0)
            continue;
        pivots_add(self->pivots, lists, across, factor * lines->value[p]);
        if (--count_across[across] == 1)
            self->queue[queued++] = across;
    }
    return queued;
}

static bool peel_columns(Peeler *self) {
    const Sparse *a = self->columns;
    Pivots *pivots = self->pivots;
    int queued = queue_singletons(a->cols, self->col_count, self->queue);
    for (int next = 0; next < queued; next++) {
        int j = self->queue[next];
        if (self->col_count[j] != 1)
            continue;
        Offset p = first_live(a, j, self->row_count);
        int i = a->index[p];
        if (!(fabs(a->value[p]) >= pivots->rules.floor[i]))
            continue;
        if (!pivots_open(pivots, i, j, a->value[p], 0, self->row_count[i]))
            return false;
        self->row_count[i] = self->col_count[j] = 0;
        queued = strike_line(self, &self->rows, i, self->col_count, &pivots->upper, 1, queued);
    }
    return true;
}

static double largest_live(const Peeler *self, int j) {
    const Sparse *a = self->columns;
    double largest = 0;
    for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
        if (self->row_count[a->index[p]] > 0)
            largest = larger(largest, fabs(a->value[p]));
    return largest;
}

/* In a square matrix a row singleton has to be a pivot, and is stable at any size. When independent
 * rows are being chosen out of many, it must pass the threshold test like any other pivot. */
static bool peel_rows(Peeler *self) {
    Pivots *pivots = self->pivots;
    PivotRules rules = pivots->rules;
    double *largest = NEW(&self->pool, double, rules.is_choosing ? self->columns->cols : 0);
    int queued = queue_singletons(self->rows.cols, self->row_count, self->queue);
    for (int next = 0; largest && next < queued; next++) {
        int i = self->queue[next];
        if (self->row_count[i] != 1)
            continue;
        Offset p = first_live(&self->rows, i, self->col_count);
        int j = self->rows.index[p];
        double pivot = self->rows.value[p];
        if (rules.is_choosing && largest[j] == 0)
            largest[j] = largest_live(self, j);
        if (!(fabs(pivot) >= rules.floor[i]) ||
            (rules.is_choosing && fabs(pivot) < rules.threshold * largest[j]))
            continue;
        if (!pivots_open(pivots, i, j, pivot, self->col_count[j], 0))
            return false;
        self->row_count[i] = self->col_count[j] = 0;
        queued =
            strike_line(self, self->columns, j, self->row_count, &pivots->lower, 1 / pivot, queued);
    }
    return largest != NULL;
}

static bool pivots_create(Pivots *pivots, const Sparse *a, PivotRules rules) {
    Pool *pool = &pivots->pool;
    int most = smaller_int(a->rows, a->cols);
    *pivots = (Pivots){.rules = rules,
                       .keeps_factors = !rules.is_choosing,
                       .work = 6 * ((double)sparse_count(a) + a->rows + a->cols)};
    pivots->row = NEW_UNSET(pool, int, most);
    pivots->col = NEW_UNSET(pool, int, most);
    pivots->pivot = NEW_UNSET(pool, double, most);
    pivots->lower.start = NEW(pool, Offset, most + 1);
    pivots->upper.start = NEW(pool, Offset, most + 1);
    size_t room = rules.is_choosing ? 1 : (size_t)sparse_count(a) + 1;
    return lists_reserve(&pivots->lower, pool, room) && lists_reserve(&pivots->upper, pool, room);
}

bool eliminate_matrix(Pivots *pivots, const Sparse *a, PivotRules rules, Team *team) {
    Peeler self = {.pivots = pivots, .columns = a};
    self.row_count = NEW_UNSET(&self.pool, int, a->rows);
    self.col_count = NEW_UNSET(&self.pool, int, a->cols);
    self.queue = NEW_UNSET(&self.pool, int, larger_int(a->rows, a->cols));
    bool done = pivots_create(pivots, a, rules) && sparse_transpose(&self.rows, a, &self.pool);
    for (int i = 0; done && i < a->rows; i++)
        self.row_count[i] = sparse_length(&self.rows, i);
    for (int j = 0; done && j < a->cols; j++)
        self.col_count[j] = sparse_length(a, j);
    done = done && peel_columns(&self) && peel_rows(&self);
    sparse_release(&self.rows, &self.pool);
    done = done && eliminate_long_columns_last(pivots, a, self.row_count, self.col_count, team);
    pool_free(&self.pool);
    return done;
}
