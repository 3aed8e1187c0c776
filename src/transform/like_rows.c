#include "transform/like_rows.h"

#include "base/random.h"
#include "linalg/vector.h"
#include <stdlib.h>

/* A shorter row has too little to lose. */
enum { SHORTEST_ROW = 8 };
/* Two rows that share a part J of their entries agree in a min-hash with probability J. */
enum { HASHES = 4 };
/* Of the entries. Where 0.6 to 0.75 of them were left, solves took from 0.6 to 4 times as long. */
#define MOST_LEFT 0.5

typedef struct {
    int row, length;
    uint32_t hash[HASHES]; /* the least over the row's pairs of column and size */
    int earlier[HASHES];   /* the last row before it with the same hash, or -1 */
} Sketch;

typedef struct {
    int rows;
    int *parent; /* or -1 */
    double *sign, *dual;
} Likeness;

typedef struct {
    Pool pool;
    const Model *model;
    Sketch *sketch; /* of the long rows, the shortest first */
    int count;
    Sparse rows;
    double *dense; /* by column; all 0 between uses */
    Likeness *likeness;
} Search;

static int by_length(const void *one, const void *other) {
    const Sketch *a = one, *b = other;
    return a->length != b->length ? a->length - b->length : a->row - b->row;
}

static bool sketch_rows(Search *self) {
    const Sparse *a = &self->model->a;
    Sketch *sketch = self->sketch = NEW(&self->pool, Sketch, a->rows);
    if (!sketch)
        return false;
    for (int i = 0; i < a->rows; i++)
        memset(sketch[i].hash, 0xff, sizeof sketch[i].hash);
    for (int j = 0; j < a->cols; j++) {
        uint32_t hash[HASHES];
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            if (p == a->start[j] || fabs(a->value[p]) != fabs(a->value[p - 1])) {
                Random random = {random_seed_of(fabs(a->value[p])) + (uint64_t)j};
                memcpy(hash, (uint64_t[]){random_bits(&random), random_bits(&random)}, sizeof hash);
            }
            Sketch *row = &sketch[a->index[p]];
            row->length++;
            for (int h = 0; h < HASHES; h++)
                row->hash[h] = hash[h] < row->hash[h] ? hash[h] : row->hash[h];
        }
    }
    for (int i = 0; i < a->rows; i++) {
        sketch[i].row = i;
        if (sketch[i].length >= SHORTEST_ROW)
            sketch[self->count++] = sketch[i];
    }
    return true;
}

/* Fills in `earlier`. Returns an estimate of the entries that can go, or NaN without memory. A
 * collision in the table only loses a candidate. */
static double find_candidates(Search *self) {
    size_t size = 4 * (size_t)self->count + 1;
    const Sketch **last = NEW(&self->pool, const Sketch *, HASHES *size);
    if (!last)
        return NAN;
    double shared = 0;
    qsort(self->sketch, (size_t)self->count, sizeof(Sketch), by_length);
    for (Sketch *it = self->sketch; it < self->sketch + self->count; it++)
        for (size_t h = 0; h < HASHES; h++) {
            const Sketch **cell = &last[h * size + it->hash[h] % size];
            bool agrees = *cell && (*cell)->hash[h] == it->hash[h];
            it->earlier[h] = agrees ? (*cell)->row : -1;
            shared += agrees ? (double)(*cell)->length / HASHES : 0;
            *cell = it;
        }
    return shared;
}

/* Gives the row the candidate that shortens it most, if that halves it. Returns the entries saved.
 */
static int choose_parent(Search *self, const Sketch *it) {
    int shortest = it->length / 2 + 1;
    sparse_add_column(&self->rows, it->row, 1, self->dense);
    for (int h = 0; h < HASHES; h++) {
        if (it->earlier[h] < 0 || (h > 0 && it->earlier[h] == it->earlier[h - 1]))
            continue;
        Packed other = sparse_column(&self->rows, it->earlier[h]);
        int added = 0, equal = 0, opposite = 0;
        for (int p = 0; p < other.count; p++) {
            double own = self->dense[other.index[p]];
            added += own == 0;
            equal += own == other.value[p];
            opposite += own == -other.value[p];
        }
        int length = it->length + added - larger_int(equal, opposite) + 2;
        if (length < shortest) {
            shortest = length;
            self->likeness->parent[it->row] = it->earlier[h];
            self->likeness->sign[it->row] = equal >= opposite ? 1 : -1;
        }
    }
    sparse_add_column(&self->rows, it->row, -1, self->dense);
    return self->likeness->parent[it->row] < 0 ? 0 : it->length - shortest;
}

/* Appends row i, less its parent, to `rows`. activity[i] is the column of its activity, or 0. */
static void append_difference(Search *self, int i, const int *activity, Sparse *rows,
                              Model *model) {
    int parent = self->likeness->parent[i];
    double sign = self->likeness->sign[i], shift = 0;
    sparse_open_column(rows, i);
    sparse_add_column(&self->rows, i, 1, self->dense);
    if (parent >= 0)
        sparse_add_column(&self->rows, parent, -sign, self->dense);
    for (int k = 0; k < 1 + (parent >= 0); k++) {
        Packed row = sparse_column(&self->rows, k ? parent : i);
        for (const int *j = row.index; j < row.index + row.count; self->dense[*j++] = 0)
            if (self->dense[*j] != 0)
                sparse_append(rows, i, *j, self->dense[*j]);
    }
    if (parent >= 0 && activity[parent])
        sparse_append(rows, i, activity[parent], sign);
    else if (parent >= 0)
        shift = sign * self->model->row_lower[parent];
    double lower = self->model->row_lower[i], upper = self->model->row_upper[i];
    if (activity[i]) {
        sparse_append(rows, i, activity[i], -1);
        model_set_bounds(model, activity[i], lower, upper);
        lower = upper = 0;
    }
    model_set_bounds(model, model->cols + i, lower - shift, upper - shift);
}

static bool make_model(Search *self, Model *model) {
    const Model *old = self->model;
    int *activity = NEW(&self->pool, int, old->rows), cols = old->cols;
    for (int i = 0; activity && i < old->rows; i++) {
        int parent = self->likeness->parent[i];
        if (parent >= 0 && !activity[parent] && old->row_lower[parent] != old->row_upper[parent])
            activity[parent] = cols++;
    }
    Sparse rows;
    if (!model_create(model, old->rows, cols, 0, (size_t)sparse_count(&old->h)) ||
        !sparse_create(&rows, cols, old->rows, (size_t)sparse_count(&old->a), &self->pool) ||
        !activity)
        return false;
    model->constant = old->constant;
    vector_copy(old->cols, old->cost, model->cost);
    vector_copy(old->cols, old->lower, model->lower);
    vector_copy(old->cols, old->upper, model->upper);
    for (int j = 0; j < cols; j++) {
        sparse_open_column(&model->h, j);
        Packed column = j < old->cols ? sparse_column(&old->h, j) : (Packed){0};
        for (int p = 0; p < column.count; p++)
            sparse_append(&model->h, j, column.index[p], column.value[p]);
    }
    for (int i = 0; i < old->rows; i++)
        append_difference(self, i, activity, &rows, model);
    return sparse_transpose(&model->a, &rows, &model->pool);
}

/* A parent's dual loses those of the rows from which it was subtracted. The new columns come last,
 * so x needs no change. */
static void restore_duals(const void *state, PrimalDual point) {
    const Likeness *it = state;
    if (!point.y)
        return;
    vector_copy(it->rows, point.y, it->dual);
    for (int i = 0; i < it->rows; i++)
        if (it->parent[i] >= 0)
            point.y[it->parent[i]] -= it->sign[i] * it->dual[i];
}

static bool subtract_like_rows(Search *self, Chain *chain) {
    const Sparse *a = &self->model->a;
    double needed = (1 - MOST_LEFT) * (double)sparse_count(a), saved = 0;
    if (!sketch_rows(self) || !(find_candidates(self) >= needed))
        return !self->pool.failed;
    Likeness *likeness = self->likeness = NEW(&chain->pool, Likeness, 1);
    if (!likeness)
        return false;
    *likeness =
        (Likeness){a->rows, NEW_UNSET(&chain->pool, int, a->rows),
                   NEW(&chain->pool, double, a->rows), NEW_UNSET(&chain->pool, double, a->rows)};
    self->dense = NEW(&self->pool, double, a->cols);
    if (chain->pool.failed || !sparse_transpose(&self->rows, a, &self->pool) || !self->dense)
        return false;
    for (int i = 0; i < a->rows; i++)
        likeness->parent[i] = -1;
    for (int k = 0; k < self->count; k++)
        saved += choose_parent(self, &self->sketch[k]);
    if (saved < needed)
        return true;
    Model model;
    if (!make_model(self, &model)) {
        model_free(&model);
        return false;
    }
    chain_replace_model(chain, &model);
    chain_push(chain, (Transform){restore_duals, NULL, likeness});
    return true;
}

bool transform_like_rows(Chain *chain) {
    Search search = {.model = &chain->model};
    bool done = subtract_like_rows(&search, chain);
    pool_free(&search.pool);
    return done;
}
