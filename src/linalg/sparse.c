#include "linalg/sparse.h"

#include "base/compiler.h"
#include "linalg/vector.h"
#include <string.h>

#define NINE_DIGITS 1e-9
/* What a few operations in single precision may change a number by. */
#define SINGLE_PRECISION 2e-6

bool sparse_create(Sparse *a, int rows, int cols, size_t capacity, Pool *pool) {
    *a = (Sparse){rows, cols, NEW(pool, Offset, cols + 2), NEW_UNSET(pool, int, capacity),
                  NEW_UNSET(pool, double, capacity)};
    return !pool->failed;
}

bool sparse_copy(Sparse *copy, const Sparse *a, Pool *pool) {
    Offset count = sparse_count(a);
    *copy = (Sparse){a->rows,
                     a->cols,
                     COPY(pool, a->start, a->cols + 1),
                     COPY(pool, a->index, count),
                     COPY(pool, a->value, count),
                     a->is_sorted};
    return !pool->failed;
}

void sparse_note_order(Sparse *a) {
    a->is_sorted = true;
    for (int j = 0; j < a->cols && a->is_sorted; j++)
        for (Offset p = a->start[j] + 1; p < a->start[j + 1]; p++)
            a->is_sorted &= a->index[p - 1] < a->index[p];
}

bool sparse_same_pattern(const Sparse *a, const Sparse *b) {
    return a->rows == b->rows && a->cols == b->cols &&
           memcmp(a->start, b->start, ((size_t)a->cols + 1) * sizeof *a->start) == 0 &&
           memcmp(a->index, b->index, (size_t)sparse_count(a) * sizeof *a->index) == 0;
}

bool sparse_equal(const Sparse *a, const Sparse *b) {
    return sparse_same_pattern(a, b) &&
           memcmp(a->value, b->value, (size_t)sparse_count(a) * sizeof *a->value) == 0;
}

/* With the size of column j in start[j + 2], leaves its first place in start[j + 1]. Filling by
 * start[j + 1]++ then ends with the usual starts, and no second array is needed. */
static void sizes_to_cursors(Sparse *a) {
    for (int j = 0; j < a->cols; j++)
        a->start[j + 2] += a->start[j + 1];
}

bool sparse_select(Sparse *part, const Sparse *a, int count, const int *listed, Pool *pool) {
    size_t entries = 0;
    for (int k = 0; k < count; k++)
        entries += (size_t)sparse_length(a, listed[k]);
    if (!sparse_create(part, a->rows, count, entries, pool))
        return false;
    for (int k = 0; k < count; k++) {
        Offset q = part->start[k];
        for (Offset p = a->start[listed[k]], end = a->start[listed[k] + 1]; p < end; p++, q++) {
            part->index[q] = a->index[p];
            part->value[q] = a->value[p];
        }
        part->start[k + 1] = q;
    }
    return true;
}

/* Moves the entries of column j from place p on to the transpose, while their rows are below `end`.
 * Returns the next place. */
static inline Offset transpose_some(Sparse *t, const Sparse *a, int j, Offset p, int end) {
    for (Offset last = a->start[j + 1]; p < last && a->index[p] < end; p++) {
        Offset q = t->start[a->index[p] + 1]++;
        t->index[q] = j;
        if (a->value)
            t->value[q] = a->value[p];
    }
    return p;
}

enum { BAND = 256, MOST_BANDED_COLUMNS = 1024 };

/* Each column of a tall and dense matrix would sweep the whole transpose out of the cache. If its
 * rows are in order, it can go band by band instead. */
static bool can_go_in_bands(const Sparse *a) {
    if (a->cols > MOST_BANDED_COLUMNS || a->rows < 8 * BAND ||
        8 * sparse_count(a) < (Offset)a->rows * a->cols)
        return false;
    for (int j = 0; j < a->cols; j++)
        for (Offset p = a->start[j] + 1; p < a->start[j + 1]; p++)
            if (a->index[p] < a->index[p - 1])
                return false;
    return true;
}

bool sparse_transpose(Sparse *transpose, const Sparse *a, Pool *pool) {
    Offset count = sparse_count(a);
    Sparse t = {a->cols, a->rows, NEW(pool, Offset, a->rows + 2), NEW_UNSET(pool, int, count),
                a->value ? NEW_UNSET(pool, double, count) : NULL};
    if (pool->failed)
        return false;
    for (Offset p = 0; p < count; p++)
        t.start[a->index[p] + 2]++;
    sizes_to_cursors(&t);
    if (can_go_in_bands(a)) {
        Offset next[MOST_BANDED_COLUMNS];
        memcpy(next, a->start, (size_t)a->cols * sizeof *next);
        for (int first = 0; first < a->rows; first += BAND)
            for (int j = 0; j < a->cols; j++)
                next[j] = transpose_some(&t, a, j, next[j], first + BAND);
    } else {
        for (int j = 0; j < a->cols; j++)
            transpose_some(&t, a, j, a->start[j], a->rows);
    }
    *transpose = t;
    return true;
}

VECTORISED bool sparse_from_dense(Sparse *a, int rows, int cols, const double *dense, Pool *pool) {
    size_t count = 0, all = (size_t)rows * (size_t)cols;
    for (size_t k = 0; k < all; k++)
        count += dense[k] != 0;
    if (!sparse_create(a, rows, cols, count, pool))
        return false;
    a->is_sorted = true;
    for (int j = 0; j < cols; j++, dense += rows) {
        sparse_open_column(a, j);
        if (count == all) {
            int *index = a->index + a->start[j];
            for (int i = 0; i < rows; i++)
                index[i] = i;
            vector_copy(rows, dense, a->value + a->start[j]);
            a->start[j + 1] += rows;
            continue;
        }
        for (int i = 0; i < rows; i++)
            if (dense[i] != 0)
                sparse_append(a, j, i, dense[i]);
    }
    return true;
}

void sparse_to_dense(const Sparse *a, double *dense) {
    for (int j = 0; j < a->cols; j++, dense += a->rows) {
        memset(dense, 0, (size_t)a->rows * sizeof *dense);
        sparse_add_column(a, j, 1, dense);
    }
}

void sparse_release(Sparse *a, Pool *pool) {
    pool_release(pool, a->start);
    pool_release(pool, a->index);
    pool_release(pool, a->value);
    *a = (Sparse){0};
}

double sparse_long_dot(Packed column, const double *x) {
    double sum[4] = {0};
    int p = 0;
    for (; p + 4 <= column.count; p += 4)
        for (int k = 0; k < 4; k++)
            sum[k] += column.value[p + k] * x[column.index[p + k]];
    for (; p < column.count; p++)
        sum[0] += column.value[p] * x[column.index[p]];
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

void sparse_add_product(const Sparse *a, double factor, const double *x, double *y) {
    if (sparse_count(a) == 0)
        return;
    for (int j = 0; j < a->cols; j++)
        if (x[j] != 0)
            sparse_add_column(a, j, factor * x[j], y);
}

void sparse_add_transposed_product(const Sparse *a, double factor, const double *x, double *y) {
    if (sparse_count(a) == 0)
        return;
    for (int j = 0; j < a->cols; j++)
        y[j] += factor * sparse_dot(a, j, x);
}

void sparse_scale(Sparse *a, double factor) {
    for (Offset p = 0, end = sparse_count(a); p < end; p++)
        a->value[p] *= factor;
}

double sparse_largest(const Sparse *a) {
    double largest = 0;
    for (Offset p = 0; p < sparse_count(a); p++)
        largest = larger(largest, fabs(a->value[p]));
    return largest;
}

bool sparse_is_finite(const Sparse *a) {
    bool finite = true;
    for (Offset p = 0; p < sparse_count(a); p++)
        finite &= isfinite(a->value[p]) != 0;
    return finite;
}

double sparse_diagonal(const Sparse *a, int j) {
    Offset first = a->start[j], end = a->start[j + 1];
    while (a->is_sorted && end - first > 1) {
        Offset middle = first + (end - first) / 2;
        if (a->index[middle] <= j)
            first = middle;
        else
            end = middle;
    }
    for (Offset p = first; p < end; p++)
        if (a->index[p] == j)
            return a->value[p];
    return 0;
}

double sparse_largest_diagonal(const Sparse *a) {
    double largest = 0;
    for (int j = 0; j < a->cols && sparse_count(a) > 0; j++)
        largest = larger(largest, fabs(sparse_diagonal(a, j)));
    return largest;
}

bool sparse_is_diagonal(const Sparse *a) {
    for (int j = 0; j < a->cols; j++)
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            if (a->index[p] != j)
                return false;
    return true;
}

void sparse_largest_in_rows(const Sparse *a, double *largest) {
    for (int i = 0; i < a->rows; i++)
        largest[i] = 0;
    for (Offset p = 0; p < sparse_count(a); p++)
        largest[a->index[p]] = larger(largest[a->index[p]], fabs(a->value[p]));
}

/* `place` and `size` are scratch for each row. */
static void add_repeats(Sparse *a, Offset *place, double *size, Repeats *repeats) {
    for (int i = 0; i < a->rows; i++)
        place[i] = -1;
    Offset kept = 0, p = 0;
    for (int j = 0; j < a->cols; j++) {
        Offset first = kept;
        for (; p < a->start[j + 1]; p++) {
            int i = a->index[p];
            if (place[i] >= first) {
                size[i] += fabs(a->value[p]);
                a->value[place[i]] = add_datum(a->value[place[i]], a->value[p], size[i]);
                if (repeats->count++ == 0)
                    repeats->example = (Triplet){i, j, a->value[p]};
            } else {
                place[i] = kept;
                size[i] = fabs(a->value[p]);
                a->index[kept] = i;
                a->value[kept++] = a->value[p];
            }
        }
        a->start[j + 1] = kept;
    }
}

static void drop_zeros(Sparse *a) {
    Offset kept = 0, p = 0;
    for (int j = 0; j < a->cols; j++) {
        for (; p < a->start[j + 1]; p++) {
            a->index[kept] = a->index[p];
            a->value[kept] = a->value[p];
            kept += a->value[p] != 0;
        }
        a->start[j + 1] = kept;
    }
}

bool sparse_tidy(Sparse *a, Repeats *repeats, Pool *pool) {
    Offset *place = NEW_UNSET(pool, Offset, a->rows);
    double *size = NEW_UNSET(pool, double, a->rows);
    Repeats found = {0};
    if (!place || !size)
        return false;
    add_repeats(a, place, size, &found);
    drop_zeros(a);
    pool_release(pool, size);
    pool_release(pool, place);
    if (repeats)
        *repeats = found;
    return true;
}

/* Classifies the difference between entries (i, j) and (j, i). The rounding error of a sum of
 * products is relative to its terms, which in a semidefinite matrix sqrt(m_ii m_jj) bounds. A row
 * that has cancelled to nothing, as in a projector, has the noise of the largest entry. */
static Asymmetry asymmetry_of(const Sparse *m, Triplet entry, double mirror, double largest) {
    double difference = fabs(entry.value - mirror);
    if (difference <= NINE_DIGITS * fabs(entry.value))
        return ASYMMETRY_NONE;
    double one = fabs(sparse_diagonal(m, entry.row)), other = fabs(sparse_diagonal(m, entry.col));
    double terms = sqrt(one) * sqrt(other);
    if (difference <= NOISE * (smaller(one, other) <= NOISE * largest ? largest : terms))
        return ASYMMETRY_NONE;
    return difference <= SINGLE_PRECISION * larger(terms, fabs(entry.value)) ? ASYMMETRY_SLIGHT
                                                                             : ASYMMETRY_PLAIN;
}

bool sparse_symmetrise(Sparse *h, const Sparse *m, MirrorFault *fault, Pool *pool) {
    Sparse transpose;
    double *mirror = NEW(pool, double, m->rows);
    if (!sparse_transpose(&transpose, m, pool) ||
        !sparse_create(h, m->rows, m->cols, (size_t)sparse_count(m), pool))
        return false;
    *fault = (MirrorFault){ASYMMETRY_NONE};
    double largest = sparse_largest(m);
    for (int j = 0; j < m->cols && fault->kind != ASYMMETRY_PLAIN; j++) {
        sparse_add_column(&transpose, j, 1, mirror);
        sparse_open_column(h, j);
        for (Offset p = m->start[j]; p < m->start[j + 1]; p++) {
            Triplet entry = {m->index[p], j, m->value[p]};
            Asymmetry kind = asymmetry_of(m, entry, mirror[entry.row], largest);
            if (kind > fault->kind)
                *fault = (MirrorFault){kind, entry, mirror[entry.row]};
            if (mirror[entry.row] != 0)
                sparse_append(h, j, entry.row, 0.5 * entry.value + 0.5 * mirror[entry.row]);
        }
        sparse_add_column(&transpose, j, -1, mirror);
    }
    sparse_release(&transpose, pool);
    pool_release(pool, mirror);
    sparse_note_order(h);
    return true;
}

/* Gives the entries at p and q, which mirror each other, their mean. */
static void average_pair(Sparse *m, Triplet entry, Offset p, Offset q, double largest,
                         MirrorFault *fault) {
    Asymmetry kind = asymmetry_of(m, entry, m->value[q], largest);
    if (kind > fault->kind)
        *fault = (MirrorFault){kind, entry, m->value[q]};
    m->value[p] = m->value[q] = 0.5 * entry.value + 0.5 * m->value[q];
}

/* Goes through the lower triangle, while next[i] runs down the upper part of column i. False if it
 * meets an entry without a mirror. */
static bool average_mirrors(Sparse *m, Offset *next, MirrorFault *fault) {
    double largest = sparse_largest_diagonal(m);
    memcpy(next, m->start, (size_t)m->cols * sizeof *next);
    for (int j = 0; j < m->cols; j++)
        for (Offset p = next[j]; p < m->start[j + 1]; p++) {
            int i = m->index[p];
            if (i == j)
                continue;
            Offset q = next[i]++;
            if (i < j || q == m->start[i + 1] || m->index[q] != j)
                return false;
            if (m->value[p] != m->value[q])
                average_pair(m, (Triplet){i, j, m->value[p]}, p, q, largest, fault);
        }
    return true;
}

/* Whether a full matrix is symmetric to the last bit. Tiles keep the mirrors in the cache. */
static bool is_full_and_symmetric(const Sparse *m) {
    enum { TILE = 32 };
    const double *a = sparse_as_dense(m);
    size_t n = (size_t)m->cols;
    bool differs = !a;
    for (size_t left = 0; left < n && !differs; left += TILE)
        for (size_t top = left; top < n; top += TILE)
            for (size_t j = left; j < left + TILE && j < n; j++)
                for (size_t i = top; i < top + TILE && i < n; i++)
                    differs |= a[i + j * n] != a[j + i * n];
    return !differs;
}

bool sparse_symmetrise_in_place(Sparse *m, MirrorFault *fault, Pool *pool) {
    Offset *next = NEW_UNSET(pool, Offset, m->cols);
    *fault = (MirrorFault){ASYMMETRY_NONE};
    bool is_done =
        next && m->is_sorted && (is_full_and_symmetric(m) || average_mirrors(m, next, fault));
    pool_release(pool, next);
    if (is_done || pool->failed)
        return is_done;
    Sparse h;
    MirrorFault later;
    if (!sparse_symmetrise(&h, m, &later, pool))
        return false;
    if (later.kind > fault->kind)
        *fault = later;
    sparse_release(m, pool);
    *m = h;
    return true;
}

bool sparse_from_triplets(Sparse *a, int rows, int cols, const Triplets *list, Repeats *repeats,
                          Pool *pool) {
    if (!sparse_create(a, rows, cols, list->count, pool))
        return false;
    for (size_t k = 0; k < list->count; k++) {
        assert((unsigned)list->entry[k].row < (unsigned)rows &&
               (unsigned)list->entry[k].col < (unsigned)cols);
        a->start[list->entry[k].col + 2]++;
    }
    sizes_to_cursors(a);
    for (size_t k = 0; k < list->count; k++)
        sparse_append(a, list->entry[k].col, list->entry[k].row, list->entry[k].value);
    return sparse_tidy(a, repeats, pool);
}

bool packed_create(Packed *vector, int capacity, Pool *pool) {
    *vector =
        (Packed){0, NEW_UNSET(pool, int, capacity + 1), NEW_UNSET(pool, double, capacity + 1)};
    return !pool->failed;
}

void packed_copy(Packed from, Packed *to) {
    to->count = from.count;
    memcpy(to->index, from.index, (size_t)from.count * sizeof *from.index);
    memcpy(to->value, from.value, (size_t)from.count * sizeof *from.value);
}

double packed_entry(Packed vector, int index) {
    for (int p = 0; p < vector.count; p++)
        if (vector.index[p] == index)
            return vector.value[p];
    return 0;
}
