#include "linalg/lu/markowitz.h"

#include "base/compiler.h"
#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/lu/dense_lu.h"
#include <string.h>

enum { LINES_SEARCHED = 4, SPARE_ROOM = 4, SMALLEST_DENSE = 16, WORK_BETWEEN_ASKING = 1 << 20 };

/* The work of a new entry, which goes to a row and a column that are seldom in the cache. */
#define FILL_WORK 10
/* From this share of nonzeros, what is left is eliminated as a dense matrix. */
#define DENSE_ENOUGH 0.2
/* Its factors stay a dense block from this size and this share of nonzeros. */
enum { SMALLEST_BLOCK = 64 };
#define LEAST_BLOCK_SHARE 0.4

/* A row or a column. Lines with the same count of live entries are linked in a bucket. */
typedef struct {
    Offset start;
    int stored, room;
    int count;
    int bucket, next, previous; /* bucket 0 is none */
} Line;

/* The columns hold the values. The rows hold only indices, which may be out of date. */
typedef struct {
    Line *line;
    int *first; /* in each bucket, or -1 */
    int *origin;
    int lines, live;
    Lists store;
    Offset used;
    bool has_values;
} Lines;

typedef struct {
    Pool pool;
    Pivots *pivots;
    Lines rows, cols;
    Offset entries;
    double *floor;
    double *largest;    /* of each column's possible pivots; negative if not known */
    double *multiplier; /* by row, in the pivot's column; otherwise 0 */
    int *seen;          /* by row: the last update that met it */
    int *touched;       /* the rows with multipliers */
    int updates;
} Nucleus;

static void unlink_line(Lines *lines, int k) {
    Line *line = &lines->line[k];
    if (line->bucket == 0)
        return;
    *(line->previous < 0 ? &lines->first[line->bucket] : &lines->line[line->previous].next) =
        line->next;
    if (line->next >= 0)
        lines->line[line->next].previous = line->previous;
    line->bucket = 0;
}

/* Files a line that had entries under its new count. */
static void relink_line(Lines *lines, int k) {
    Line *line = &lines->line[k];
    if (line->bucket == line->count && line->count > 0)
        return;
    unlink_line(lines, k);
    if (line->count == 0) {
        lines->live--;
        return;
    }
    line->bucket = line->count;
    line->previous = -1;
    line->next = lines->first[line->count];
    if (line->next >= 0)
        lines->line[line->next].previous = k;
    lines->first[line->count] = k;
}

static bool reserve(Lines *lines, Pool *pool, Offset entries) {
    Lists *store = &lines->store;
    return lines->has_values ? lists_reserve(store, pool, (size_t)entries)
                             : RESERVE(pool, store->index, store->index_capacity, entries);
}

static bool make_room(Lines *lines, Pool *pool, int k, int more) {
    Line *line = &lines->line[k];
    if (line->stored + more <= line->room)
        return true;
    int room = line->stored + more + line->stored / 2 + SPARE_ROOM;
    if (!reserve(lines, pool, lines->used + room))
        return false;
    Lists *store = &lines->store;
    memcpy(store->index + lines->used, store->index + line->start,
           (size_t)line->stored * sizeof(int));
    if (lines->has_values)
        memcpy(store->value + lines->used, store->value + line->start,
               (size_t)line->stored * sizeof(double));
    line->start = lines->used;
    line->room = room;
    lines->used += room;
    return true;
}

/* Numbers the lines that have entries. `place` gets each one's number, or -1. */
static bool lines_create(Lines *lines, int total, const int *count, int *place, Pool *pool) {
    for (int k = 0; k < total; k++)
        place[k] = count[k] > 0 ? lines->lines++ : -1;
    lines->live = lines->lines;
    lines->line = NEW_UNSET(pool, Line, lines->lines);
    lines->origin = NEW_UNSET(pool, int, lines->lines);
    for (int k = 0; k < total && !pool->failed; k++) {
        if (place[k] < 0)
            continue;
        lines->origin[place[k]] = k;
        lines->line[place[k]] =
            (Line){.start = lines->used, .room = count[k] + SPARE_ROOM, .count = count[k]};
        lines->used += count[k] + SPARE_ROOM;
    }
    return !pool->failed && reserve(lines, pool, 2 * lines->used);
}

static bool fill_buckets(Lines *lines, int longest, Pool *pool) {
    if (!(lines->first = NEW_UNSET(pool, int, longest + 1)))
        return false;
    for (int count = 0; count <= longest; count++)
        lines->first[count] = -1;
    for (int k = lines->lines - 1; k >= 0; k--)
        relink_line(lines, k);
    return true;
}

static void append(Lines *lines, int k, int index, double value) {
    Offset p = lines->line[k].start + lines->line[k].stored++;
    lines->store.index[p] = index;
    if (lines->has_values)
        lines->store.value[p] = value;
}

static bool nucleus_create(Nucleus *self, const Sparse *a, const int *row_count,
                           const int *col_count) {
    Pool *pool = &self->pool;
    Lines *rows = &self->rows, *cols = &self->cols;
    int *place = NEW_UNSET(pool, int, larger_int(a->rows, a->cols));
    cols->has_values = true;
    if (!place || !lines_create(cols, a->cols, col_count, place, pool) ||
        !lines_create(rows, a->rows, row_count, place, pool))
        return false;
    self->floor = NEW_UNSET(pool, double, rows->lines);
    self->largest = NEW_UNSET(pool, double, cols->lines);
    self->multiplier = NEW(pool, double, rows->lines);
    self->seen = NEW(pool, int, rows->lines);
    self->touched = NEW_UNSET(pool, int, rows->lines);
    if (pool->failed)
        return false;
    for (int i = 0; i < rows->lines; i++)
        self->floor[i] = self->pivots->rules.floor[rows->origin[i]];
    for (int j = 0; j < cols->lines; j++) {
        self->largest[j] = -1;
        self->entries += cols->line[j].count;
        for (Offset p = a->start[cols->origin[j]]; p < a->start[cols->origin[j] + 1]; p++) {
            if (place[a->index[p]] < 0)
                continue;
            append(cols, j, place[a->index[p]], a->value[p]);
            append(rows, place[a->index[p]], j, 0);
        }
    }
    return fill_buckets(rows, cols->lines, pool) && fill_buckets(cols, rows->lines, pool);
}

/* The size that a pivot in this column needs; infinite if it has none. */
static double least_pivot(Nucleus *self, int j) {
    if (self->largest[j] < 0) {
        const Line *col = &self->cols.line[j];
        const Lists *store = &self->cols.store;
        double largest = 0;
        for (Offset p = col->start; p < col->start + col->count; p++) {
            double size = fabs(store->value[p]);
            if (size > largest && size >= self->floor[store->index[p]])
                largest = size;
        }
        self->largest[j] = largest;
        self->pivots->work += col->count;
    }
    return self->largest[j] > 0 ? self->pivots->rules.threshold * self->largest[j] : INFINITY;
}

/* Where column j holds row i, or -1. */
static Offset find_entry(Nucleus *self, int i, int j) {
    const Line *col = &self->cols.line[j];
    self->pivots->work += 0.25 * col->count;
    for (Offset p = col->start; p < col->start + col->count; p++)
        if (self->cols.store.index[p] == i)
            return p;
    return -1;
}

typedef struct {
    int row, col;
    double cost; /* the most entries that it can fill in */
    double size; /* its size over the threshold of its column */
} Choice;

static double cost_of(const Nucleus *self, int i, int j) {
    return (self->rows.line[i].count - 1.0) * (self->cols.line[j].count - 1.0);
}

/* False if the entry is too small. */
static bool consider(Nucleus *self, int i, int j, double value, Choice *best) {
    double size = fabs(value) / least_pivot(self, j), cost = cost_of(self, i, j);
    if (!(size >= 1 && fabs(value) >= self->floor[i]))
        return false;
    if (cost < best->cost || (cost == best->cost && size > best->size))
        *best = (Choice){i, j, cost, size};
    return true;
}

static bool search_column(Nucleus *self, int j, Choice *best) {
    const Line *col = &self->cols.line[j];
    const Lists *store = &self->cols.store;
    for (Offset p = col->start; p < col->start + col->count; p++)
        if (cost_of(self, store->index[p], j) <= best->cost)
            consider(self, store->index[p], j, store->value[p], best);
    self->pivots->work += col->count;
    return isfinite(least_pivot(self, j));
}

static bool search_row(Nucleus *self, int i, Choice *best) {
    Line *row = &self->rows.line[i];
    int *index = self->rows.store.index + row->start, kept = 0;
    bool may_have_pivot = false;
    for (int k = 0; k < row->stored; k++) {
        int j = index[k];
        if (self->cols.line[j].count == 0)
            continue;
        index[kept++] = j;
        if (cost_of(self, i, j) >= best->cost) {
            may_have_pivot = true;
            continue;
        }
        Offset p = find_entry(self, i, j);
        may_have_pivot |= p >= 0 && consider(self, i, j, self->cols.store.value[p], best);
    }
    row->stored = kept;
    return may_have_pivot;
}

/* Markowitz search, shortest lines first. A line with no acceptable pivot leaves its bucket until
 * it changes. A row's values have to be looked up in the columns, so once the search has cost as
 * much as a pass over all the entries, only columns are searched. */
static Choice choose_pivot(Nucleus *self) {
    Choice best = {-1, -1, INFINITY};
    int searched = 0;
    double most_work = self->pivots->work + (double)self->entries;
    for (int count = 1; count <= larger_int(self->rows.live, self->cols.live); count++)
        for (int by_row = 0; by_row < 2; by_row++) {
            Lines *lines = by_row ? &self->rows : &self->cols;
            int longest = by_row ? self->cols.live : self->rows.live;
            for (int k = count <= longest ? lines->first[count] : -1, next; k >= 0; k = next) {
                if (by_row && self->pivots->work > most_work)
                    break;
                next = lines->line[k].next;
                if ((by_row ? search_row : search_column)(self, k, &best))
                    searched++;
                else
                    unlink_line(lines, k);
                if (searched >= LINES_SEARCHED || best.cost <= (count - 1.0) * (count - 1.0))
                    return best;
            }
        }
    return best;
}

static void remove_entry(Nucleus *self, int j, Offset p) {
    Line *col = &self->cols.line[j];
    Lists *store = &self->cols.store;
    Offset last = col->start + --col->count;
    col->stored--;
    self->rows.line[store->index[p]].count--;
    store->index[p] = store->index[last];
    store->value[p] = store->value[last];
    self->entries--;
}

/* Column j -= factor times the multipliers. */
static bool update_column(Nucleus *self, int j, double factor, int touched) {
    Line *col = &self->cols.line[j];
    int *index = self->cols.store.index, met = 0, stamp = ++self->updates;
    double *value = self->cols.store.value;
    for (Offset p = col->start + col->count - 1; p >= col->start && met < touched; p--) {
        int i = index[p];
        if (self->multiplier[i] == 0)
            continue;
        met++;
        self->seen[i] = stamp;
        value[p] -= factor * self->multiplier[i];
        if (fabs(value[p]) < LU_TINY)
            remove_entry(self, j, p);
    }
    self->pivots->work += col->count + 2 * touched + FILL_WORK * (touched - met);
    if (!make_room(&self->cols, &self->pool, j, touched - met))
        return false;
    for (int k = 0; met < touched; k++) {
        int i = self->touched[k];
        if (self->seen[i] == stamp)
            continue;
        met++;
        if (fabs(factor * self->multiplier[i]) < LU_TINY)
            continue;
        if (!make_room(&self->rows, &self->pool, i, 1))
            return false;
        append(&self->cols, j, i, -factor * self->multiplier[i]);
        append(&self->rows, i, j, 0);
        col->count++;
        self->rows.line[i].count++;
        self->entries++;
    }
    return true;
}

/* Empties the pivot's column into the multipliers, and returns their number. */
static int take_multipliers(Nucleus *self, Choice choice, double pivot) {
    const Line *col = &self->cols.line[choice.col];
    int touched = 0;
    while (col->count > 0) {
        Offset p = col->start + col->count - 1;
        int i = self->cols.store.index[p];
        if (i != choice.row) {
            self->touched[touched++] = i;
            self->multiplier[i] = self->cols.store.value[p] / pivot;
            pivots_add(self->pivots, &self->pivots->lower, self->rows.origin[i],
                       self->multiplier[i]);
        }
        remove_entry(self, choice.col, p);
    }
    relink_line(&self->cols, choice.col);
    return touched;
}

static bool eliminate_pivot(Nucleus *self, Choice choice) {
    Lines *rows = &self->rows, *cols = &self->cols;
    const Line *row = &rows->line[choice.row];
    double pivot = cols->store.value[find_entry(self, choice.row, choice.col)];
    if (!pivots_open(self->pivots, rows->origin[choice.row], cols->origin[choice.col], pivot,
                     cols->line[choice.col].count, row->count))
        return false;
    int touched = take_multipliers(self, choice, pivot);
    for (int k = 0; row->count > 0; k++) {
        int j = rows->store.index[row->start + k];
        Offset p = find_entry(self, choice.row, j);
        if (p < 0)
            continue;
        double factor = cols->store.value[p];
        pivots_add(self->pivots, &self->pivots->upper, cols->origin[j], factor);
        remove_entry(self, j, p);
        if (touched > 0 && !update_column(self, j, factor, touched))
            return false;
        self->largest[j] = -1;
        relink_line(cols, j);
    }
    relink_line(rows, choice.row);
    for (int k = 0; k < touched; k++) {
        self->multiplier[self->touched[k]] = 0;
        relink_line(rows, self->touched[k]);
    }
    self->pivots->work += 60;
    return true;
}

static bool is_worth_a_block(const DenseLu *lu, int rank) {
    double entries = 0;
    for (int j = 0; j < rank; j++)
        for (int i = 0; i < rank; i++)
            entries += fabs(lu->a[dense_at(i, j, lu->m)]) >= LU_TINY;
    return rank >= SMALLEST_BLOCK && entries >= LEAST_BLOCK_SHARE * rank * rank;
}

static void hand_over_block(Nucleus *self, const DenseLu *lu, int rank) {
    Pivots *pivots = self->pivots;
    for (int j = 1; j < rank && lu->m > rank; j++)
        memmove(lu->a + dense_at(0, j, rank), lu->a + dense_at(0, j, lu->m),
                (size_t)rank * sizeof *lu->a);
    pivots->block = pool_take(&pivots->pool, &self->pool, lu->a);
    pivots->block_first = pivots->rank - rank;
    pivots->block_size = rank;
}

static bool record_dense(Nucleus *self, const DenseLu *lu, int rank) {
    Pivots *pivots = self->pivots;
    bool is_block = pivots->keeps_factors && !pivots->block && is_worth_a_block(lu, rank);
    for (int k = 0; k < rank; k++) {
        int first = is_block ? rank : k + 1; /* of the entries that go into the lists */
        if (!pivots_open(pivots, self->rows.origin[lu->row[k]], self->cols.origin[lu->col[k]],
                         lu->a[dense_at(k, k, lu->m)], lu->m - first, rank - first))
            return false;
        if (!pivots->keeps_factors)
            continue;
        for (int i = first; i < lu->m; i++)
            if (fabs(lu->a[dense_at(i, k, lu->m)]) >= LU_TINY)
                pivots_add(pivots, &pivots->lower, self->rows.origin[lu->row[i]],
                           lu->a[dense_at(i, k, lu->m)]);
        for (int j = first; j < rank; j++)
            if (fabs(lu->a[dense_at(k, j, lu->m)]) >= LU_TINY)
                pivots_add(pivots, &pivots->upper, self->cols.origin[lu->col[j]],
                           lu->a[dense_at(k, j, lu->m)]);
    }
    if (is_block)
        hand_over_block(self, lu, rank);
    return true;
}

static double dense_work(double m, double n, double rank) {
    return m * n * (6 + rank / 40);
}

static bool eliminate_densely(Nucleus *self, Team *team) {
    int m = self->rows.live, n = self->cols.live, *place = self->touched;
    Error unheard; /* callers report a failure here as a lack of memory */
    if (!machine_can_hold((self->pivots->keeps_factors ? 24.0 : 8.0) * m * n, "", &unheard) ||
        !pivots_can_afford(self->pivots, dense_work(m, n, smaller_int(m, n))))
        return false;
    DenseLu lu = {m,
                  n,
                  NEW(&self->pool, double, dense_at(0, n, m)),
                  NEW_UNSET(&self->pool, int, m),
                  NEW_UNSET(&self->pool, int, n),
                  self->floor,
                  NEW_UNSET(&self->pool, int, m)};
    if (self->pool.failed)
        return false;
    for (int i = 0, k = 0; i < self->rows.lines; i++)
        if (self->rows.line[i].count > 0)
            lu.row[place[i] = k++] = i;
    for (int j = 0, k = 0; j < self->cols.lines; j++) {
        const Line *col = &self->cols.line[j];
        for (Offset p = col->start; p < col->start + col->count; p++)
            lu.a[dense_at(place[self->cols.store.index[p]], k, m)] = self->cols.store.value[p];
        if (col->count > 0)
            lu.col[k++] = j;
    }
    int rank = dense_lu(&lu, team);
    self->pivots->work += dense_work(m, n, rank);
    return rank >= 0 && record_dense(self, &lu, rank);
}

static bool is_dense(const Nucleus *self) {
    return smaller_int(self->rows.live, self->cols.live) >= SMALLEST_DENSE &&
           (double)self->entries >= DENSE_ENOUGH * self->rows.live * self->cols.live;
}

static bool eliminate_all(Nucleus *self, Team *team) {
    for (double asked = self->pivots->work; !is_dense(self);) {
        Choice choice = choose_pivot(self);
        if (choice.row < 0)
            return true;
        if (!eliminate_pivot(self, choice))
            return false;
        if (self->pivots->work < asked + WORK_BETWEEN_ASKING)
            continue;
        asked = self->pivots->work;
        if (team_must_stop(team, 0) || !pivots_can_afford(self->pivots, 0))
            return false;
    }
    return eliminate_densely(self, team);
}

bool markowitz_eliminate(Pivots *pivots, const Sparse *a, const int *row_count,
                         const int *col_count, Team *team) {
    if (pivots->rank == smaller_int(a->rows, a->cols))
        return true;
    Nucleus self = {.pivots = pivots};
    bool done = nucleus_create(&self, a, row_count, col_count) && eliminate_all(&self, team);
    pool_free(&self.pool);
    return done;
}
