/* Any pivot that is not 0 will do, so only the fill matters. The order comes from Markowitz's
 * elimination of the matrix in doubles, and the factors are then made a column at a time, each by a
 * sparse solve with L (Gilbert and Peierls). */
#include "exact/modular_lu.h"

#include "linalg/lu/elimination.h"
#include <limits.h>

/* The doubles need only show which entries are not 0, so these are as lax as that allows. */
#define THRESHOLD 1e-3
#define LEAST_PIVOT 1e-11

/* A product is below 2^122. When the sum reaches 2^127, this takes off a multiple of the prime that
 * is nearly as large. */
static ALWAYS_INLINE void add_product(WideSum *sum, Residue a, Residue b, Residue prime) {
    *sum += (WideSum)a * b;
    if (*sum >> 127)
        *sum -= (WideSum)prime << 66;
}

static Residue multiply(Residue a, Residue b, Residue prime) {
    return residue_of((WideSum)a * b, prime);
}

/* By Euclid's algorithm, in which t a = r modulo the prime for each remainder r. */
static Residue invert(Residue a, Residue prime) {
    int64_t r = (int64_t)prime, next_r = (int64_t)a, t = 0, next_t = 1;
    while (next_r != 0) {
        int64_t quotient = r / next_r, new_r = r % next_r, new_t = t - quotient * next_t;
        r = next_r;
        next_r = new_r;
        t = next_t;
        next_t = new_t;
    }
    return t < 0 ? prime - (Residue)-t : (Residue)t;
}

/* The matrix in doubles, with each row and then each column scaled to a largest entry near 1. */
static Sparse approximate(const IntegerMatrix *a) {
    Sparse near = {a->size, a->size, a->start, a->index, ALLOCATE(double, a->start[a->size])};
    long *row_bits = ALLOCATE(long, a->size), *bits = ALLOCATE(long, a->start[a->size]);
    for (Offset p = 0; p < a->start[a->size]; p++) {
        near.value[p] = mpz_get_d_2exp(&bits[p], a->entry[p]);
        if (bits[p] > row_bits[a->index[p]])
            row_bits[a->index[p]] = bits[p];
    }
    for (int j = 0; j < a->size; j++) {
        long most = LONG_MIN;
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            if ((bits[p] -= row_bits[a->index[p]]) > most)
                most = bits[p];
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            near.value[p] = scalbln(near.value[p], bits[p] - most);
    }
    arena_release(bits);
    arena_release(row_bits);
    return near;
}

/* Chooses the order of the columns. pivot_row[j] is the row proposed for column j's pivot, or
 * -1. */
static void choose_order(const IntegerMatrix *a, int *order, int *pivot_row) {
    Sparse near = approximate(a);
    double *floor = ALLOCATE(double, a->size);
    for (int k = 0; k < a->size; k++) {
        floor[k] = LEAST_PIVOT;
        pivot_row[k] = -1;
    }
    Pivots pivots = {0};
    Team *team = arena_team();
    Arena *arena = arena_leave();
    bool done = eliminate_matrix(&pivots, &near, (PivotRules){THRESHOLD, floor}, team);
    arena_return(arena);
    int count = 0;
    for (; done && count < pivots.rank; count++) {
        order[count] = pivots.col[count];
        pivot_row[order[count]] = pivots.row[count];
    }
    pool_free(&pivots.pool);
    arena_require(done);
    for (int j = 0; j < a->size; j++)
        if (pivot_row[j] < 0)
            order[count++] = j;
    arena_release(floor);
    arena_release(near.value);
}

/* The rows that the column at hand has reached. */
typedef struct {
    int *step;          /* of each row: the number of its pivot, or -1 */
    bool *is_reached;   /* of each row */
    int *heap, waiting; /* the steps of those with pivots, the earliest on top */
    int *open, opened;  /* those without */
} Reach;

static void reach_row(Reach *reach, int i) {
    if (reach->is_reached[i])
        return;
    reach->is_reached[i] = true;
    int step = reach->step[i];
    if (step < 0) {
        reach->open[reach->opened++] = i;
        return;
    }
    int k = reach->waiting++;
    for (; k > 0 && reach->heap[(k - 1) / 2] > step; k = (k - 1) / 2)
        reach->heap[k] = reach->heap[(k - 1) / 2];
    reach->heap[k] = step;
}

static int take_earliest(Reach *reach) {
    int *heap = reach->heap, earliest = heap[0], last = heap[--reach->waiting], k = 0;
    for (int child = 1; child < reach->waiting; k = child, child = 2 * k + 1) {
        if (child + 1 < reach->waiting && heap[child + 1] < heap[child])
            child++;
        if (heap[child] >= last)
            break;
        heap[k] = heap[child];
    }
    heap[k] = last;
    return earliest;
}

static void open_column(ModularTriangle *triangle, int step, int most_entries) {
    Offset end = triangle->start[step + 1] = triangle->start[step];
    if (end + most_entries <= triangle->capacity)
        return;
    triangle->capacity = 2 * (end + most_entries);
    triangle->index = arena_resize(triangle->index, (size_t)triangle->capacity, sizeof(int));
    triangle->value = arena_resize(triangle->value, (size_t)triangle->capacity, sizeof(Residue));
}

static void append(ModularTriangle *triangle, int step, int i, Residue value) {
    Offset p = triangle->start[step + 1]++;
    triangle->index[p] = i;
    triangle->value[p] = value;
}

static Residue take_sum(const ModularLu *lu, int i) {
    Residue value = residue_of(lu->sum[i], lu->prime);
    lu->sum[i] = 0;
    return value;
}

/* Solves with L for column j. What falls in rows with pivots is the next column of U, and the rest
 * stays in the sums. */
static void solve_for_column(ModularLu *lu, const IntegerMatrix *a, int j, Reach *reach) {
    const ModularTriangle *lower = &lu->lower;
    for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
        lu->sum[a->index[p]] = mpz_fdiv_ui(a->entry[p], lu->prime);
        reach_row(reach, a->index[p]);
    }
    open_column(&lu->upper, lu->rank, lu->rank);
    while (reach->waiting > 0) {
        int step = take_earliest(reach), i = lu->row[step];
        Residue value = take_sum(lu, i);
        reach->is_reached[i] = false;
        if (value == 0)
            continue;
        append(&lu->upper, lu->rank, i, lu->prime - value);
        for (Offset p = lower->start[step]; p < lower->start[step + 1]; p++) {
            add_product(&lu->sum[lower->index[p]], lower->value[p], value, lu->prime);
            reach_row(reach, lower->index[p]);
        }
        arena_poll((double)(10 + lower->start[step + 1] - lower->start[step]));
    }
}

/* Pivots in row `wanted` if its entry is not 0, and otherwise in any open row with a nonzero. The
 * other open rows give the next column of L. False if all their entries are 0. */
static bool pivot_on_column(ModularLu *lu, int j, int wanted, Reach *reach) {
    Residue *value = lu->partial;
    int pivot = -1, opened = reach->opened;
    reach->opened = 0;
    for (int k = 0; k < opened; k++) {
        int i = reach->open[k];
        value[i] = take_sum(lu, i);
        reach->is_reached[i] = false;
        if (value[i] != 0 && (pivot < 0 || i == wanted))
            pivot = i;
    }
    if (pivot < 0)
        return false;
    int step = reach->step[pivot] = lu->rank++;
    lu->row[step] = pivot;
    lu->col[step] = j;
    lu->inverse_pivot[step] = invert(value[pivot], lu->prime);
    open_column(&lu->lower, step, opened);
    for (int k = 0; k < opened; k++) {
        int i = reach->open[k];
        if (i != pivot && value[i] != 0)
            append(&lu->lower, step, i,
                   lu->prime - multiply(value[i], lu->inverse_pivot[step], lu->prime));
    }
    return true;
}

ModularLu modular_lu_factor(const IntegerMatrix *a, Residue prime) {
    int size = a->size, *order = ALLOCATE(int, size), *pivot_row = ALLOCATE(int, size);
    ModularLu lu = {prime,
                    size,
                    .row = ALLOCATE(int, size),
                    .col = ALLOCATE(int, size),
                    .inverse_pivot = ALLOCATE(Residue, size),
                    .lower = {ALLOCATE(Offset, size + 1)},
                    .upper = {ALLOCATE(Offset, size + 1)},
                    .sum = ALLOCATE(WideSum, size),
                    .partial = ALLOCATE(Residue, size)};
    Reach reach = {ALLOCATE(int, size), ALLOCATE(bool, size), ALLOCATE(int, size),
                   .open = ALLOCATE(int, size)};
    choose_order(a, order, pivot_row);
    for (int i = 0; i < size; i++)
        reach.step[i] = -1;
    for (int k = 0, last = size; k < size; k++) {
        solve_for_column(&lu, a, order[k], &reach);
        if (!pivot_on_column(&lu, order[k], pivot_row[order[k]], &reach))
            lu.col[--last] = order[k];
    }
    for (int i = 0, k = lu.rank; i < size; i++)
        if (reach.step[i] < 0)
            lu.row[k++] = i;
    void *scratch[] = {order, pivot_row, reach.step, reach.is_reached, reach.heap, reach.open};
    for (int k = 0; k < COUNT_OF(scratch); k++)
        arena_release(scratch[k]);
    return lu;
}

void modular_lu_free(ModularLu *lu) {
    void *arrays[] = {lu->row,         lu->col,         lu->inverse_pivot, lu->sum,
                      lu->partial,     lu->lower.start, lu->lower.index,   lu->lower.value,
                      lu->upper.start, lu->upper.index, lu->upper.value};
    for (int k = 0; k < COUNT_OF(arrays); k++)
        arena_release(arrays[k]);
}

static ALWAYS_INLINE void add_column(const ModularLu *lu, const ModularTriangle *triangle, int step,
                                     Residue factor) {
    Residue prime = lu->prime;
    for (Offset p = triangle->start[step], end = triangle->start[step + 1]; p < end; p++)
        add_product(&lu->sum[triangle->index[p]], triangle->value[p], factor, prime);
}

void modular_lu_solve(const ModularLu *lu, const Residue *b, Residue *x) {
    for (int i = 0; i < lu->size; i++)
        lu->sum[i] = b[i];
    for (int step = 0; step < lu->size; step++) {
        WideSum sum = lu->sum[lu->row[step]];
        if (sum != 0 && lu->lower.start[step] < lu->lower.start[step + 1])
            add_column(lu, &lu->lower, step, residue_of(sum, lu->prime));
    }
    for (int step = lu->size - 1; step >= 0; step--) {
        Residue value = multiply(take_sum(lu, lu->row[step]), lu->inverse_pivot[step], lu->prime);
        x[lu->col[step]] = value;
        if (value != 0)
            add_column(lu, &lu->upper, step, value);
    }
}

/* `first` plus the product of a column with x. */
static ALWAYS_INLINE Residue add_dot(const ModularLu *lu, const ModularTriangle *triangle, int step,
                                     const Residue *x, Residue first) {
    WideSum sum = first;
    for (Offset p = triangle->start[step]; p < triangle->start[step + 1]; p++)
        add_product(&sum, triangle->value[p], x[triangle->index[p]], lu->prime);
    return residue_of(sum, lu->prime);
}

void modular_lu_solve_transposed(const ModularLu *lu, const Residue *b, Residue *x) {
    for (int step = 0; step < lu->size; step++)
        x[lu->row[step]] = multiply(add_dot(lu, &lu->upper, step, x, b[lu->col[step]]),
                                    lu->inverse_pivot[step], lu->prime);
    for (int step = lu->size - 1; step >= 0; step--)
        x[lu->row[step]] = add_dot(lu, &lu->lower, step, x, x[lu->row[step]]);
}
