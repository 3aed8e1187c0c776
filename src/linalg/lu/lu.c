/* The factors and their updates; lu_solve.c has the solves. */
#include "linalg/lu/lu.h"

#include "base/compiler.h"
#include "linalg/dense.h"
#include "linalg/lu/elimination.h"
#include "linalg/vector.h"

enum { FEWEST_UPDATES = 100, UPDATES_BETWEEN_AUDITS = 4 };

/* The factors are stale once the updates have more entries than both this and the factors. */
#define UPDATE_ENTRIES_ALLOWED 1e6

/* A column without a larger pivot depends on the others. */
#define SMALLEST_PIVOT 1e-11

bool lu_create(Lu *lu, int size) {
    Pool *pool = &lu->pool;
    int slots = size + size / 4 + FEWEST_UPDATES, groups = slots / LU_GROUP + 1;
    *lu = (Lu){.size = size, .most_slots = slots};
    lu->slot_of_row = NEW_UNSET(pool, int, size);
    lu->row_of_slot = NEW_UNSET(pool, int, slots);
    lu->slot_of_position = NEW_UNSET(pool, int, size);
    lu->position_of_slot = NEW_UNSET(pool, int, slots);
    Triangle *triangles[] = {&lu->l_columns, &lu->l_rows, &lu->u_columns, &lu->u_rows};
    for (int k = 0; k < COUNT_OF(triangles); k++)
        triangles[k]->line = NEW_UNSET(pool, Extent, slots);
    lu->inverse_pivot = NEW_UNSET(pool, double, slots);
    lu->value = NEW(pool, double, slots);
    lu->mark = NEW(pool, uint64_t, groups * (LU_GROUP / 64));
    lu->group_is_marked = NEW(pool, bool, groups);
    return packed_create(&lu->spike, size, pool) && packed_create(&lu->tail, size, pool);
}

void lu_free(Lu *lu) {
    pool_free(&lu->pool);
}

/* L and U share one array, and their transposes another. */
static bool take_block(Lu *lu, Pivots *pivots) {
    int size = lu->block_size = pivots->block_size;
    lu->block_first = pivots->block_first;
    pool_release(&lu->pool, lu->l_columns.block);
    pool_release(&lu->pool, lu->u_rows.block);
    double *columns = NULL, *rows = NULL;
    if (size > 0) {
        columns = pool_take(&lu->pool, &pivots->pool, pivots->block);
        rows = NEW_UNSET(&lu->pool, double, dense_at(0, size, size));
    }
    if (rows)
        dense_transpose(size, size, columns, size, rows, size);
    lu->l_columns.block = lu->u_columns.block = columns;
    lu->u_rows.block = lu->l_rows.block = rows;
    return !lu->pool.failed;
}

/* Copies the pivots' lists into a triangle, renumbered by slot. Entries in slots from `end` on are
 * dropped: those are the dependent columns. */
static bool fill_triangle(Lu *lu, Triangle *triangle, const Pivots *pivots, const Lists *lists,
                          const int *slot_of, int end) {
    Offset used = 0;
    for (int k = 0; k < lu->size; k++) {
        Offset start = used, first = lists->start[smaller_int(k, pivots->rank)],
               last = lists->start[smaller_int(k + 1, pivots->rank)];
        if (!lists_reserve(&triangle->store, &lu->pool, (size_t)(used + last - first) + 1))
            return false;
        for (Offset p = first; p < last; p++) {
            int slot = slot_of[lists->index[p]];
            triangle->store.index[used] = slot;
            triangle->store.value[used] = lists->value[p];
            used += slot < end;
        }
        triangle->line[k] = (Extent){start, (int)(used - start), (int)(used - start)};
    }
    triangle->used = used;
    return true;
}

static bool transpose_triangle(Lu *lu, Triangle *to, const Triangle *from) {
    if (!lists_reserve(&to->store, &lu->pool, (size_t)from->used + 1))
        return false;
    memset(to->line, 0, (size_t)lu->size * sizeof *to->line);
    for (Offset p = 0; p < from->used; p++)
        to->line[from->store.index[p]].room++;
    to->used = 0;
    for (int k = 0; k < lu->size; k++) {
        to->line[k].start = to->used;
        to->used += to->line[k].room;
    }
    for (int k = 0; k < lu->size; k++)
        for (Offset p = from->line[k].start, end = p + from->line[k].length; p < end; p++) {
            Extent *line = &to->line[from->store.index[p]];
            Offset q = line->start + line->length++;
            to->store.index[q] = k;
            to->store.value[q] = from->store.value[p];
        }
    return true;
}

static void assign_slots(Lu *lu, const Pivots *pivots, int *stand_in) {
    for (int k = 0; k < lu->size; k++)
        lu->slot_of_row[k] = lu->slot_of_position[k] = stand_in[k] = -1;
    for (int slot = 0, row = 0, position = 0; slot < lu->size; slot++) {
        if (slot >= pivots->rank) {
            while (lu->slot_of_row[row] >= 0)
                row++;
            while (lu->slot_of_position[position] >= 0)
                position++;
            stand_in[position] = row;
        }
        lu->row_of_slot[slot] = slot < pivots->rank ? pivots->row[slot] : row;
        lu->position_of_slot[slot] = slot < pivots->rank ? pivots->col[slot] : position;
        lu->inverse_pivot[slot] = slot < pivots->rank ? 1 / pivots->pivot[slot] : -1;
        lu->slot_of_row[lu->row_of_slot[slot]] = slot;
        lu->slot_of_position[lu->position_of_slot[slot]] = slot;
    }
    lu->slots = lu->size;
}

static bool adopt_pivots(Lu *lu, Pivots *pivots, int *stand_in) {
    assign_slots(lu, pivots, stand_in);
    if (!take_block(lu, pivots) ||
        !fill_triangle(lu, &lu->l_columns, pivots, &pivots->lower, lu->slot_of_row, lu->size) ||
        !fill_triangle(lu, &lu->u_rows, pivots, &pivots->upper, lu->slot_of_position,
                       pivots->rank) ||
        !transpose_triangle(lu, &lu->l_rows, &lu->l_columns) ||
        !transpose_triangle(lu, &lu->u_columns, &lu->u_rows))
        return false;
    lu->factor_entries = (double)(lu->l_columns.used + lu->u_rows.used) + lu->size +
                         LU_BLOCK_ENTRY * lu->block_size * lu->block_size;
    lu->factor_work = pivots->work + 6 * lu->factor_entries;
    lu->work += lu->factor_work;
    lu->update_work = lu->update_entries = 0;
    assert(lu_is_sound(lu));
    return true;
}

static double largest_of_upper(const Pivots *pivots) {
    double largest = vector_largest(pivots->rank, pivots->pivot);
    for (Offset p = 0; p < pivots->upper.start[pivots->rank]; p++)
        largest = larger(largest, fabs(pivots->upper.value[p]));
    for (int k = 0, size = pivots->block_size; k < size; k++)
        largest = larger(largest, vector_largest(k, pivots->block + dense_at(0, k, size)));
    return largest;
}

bool lu_factor(Lu *lu, const Sparse *basis, double threshold, double most_work, int *stand_in,
               Team *team) {
    assert(basis->rows == lu->size && basis->cols == lu->size);
    double *floor = lu->spike.value;
    vector_fill(lu->size, SMALLEST_PIVOT, floor);
    Pivots pivots;
    bool done =
        eliminate_matrix(&pivots, basis, (PivotRules){threshold, floor, false, most_work}, team) &&
        adopt_pivots(lu, &pivots, stand_in);
    if (done)
        lu->growth = largest_of_upper(&pivots) / larger(1, sparse_largest(basis));
    pool_free(&pivots.pool);
    return done;
}

bool lu_is_stale(const Lu *lu) {
    return lu->slots == lu->most_slots || lu->update_work > lu->factor_work ||
           lu->update_entries > larger(lu->factor_entries, UPDATE_ENTRIES_ALLOWED);
}

void lu_distrust(Lu *lu) {
    lu->update_work = INFINITY;
}

/* The dot product of the spike and the tail, both of which are sorted by slot. */
double lu_pivot(const Lu *lu) {
    const Packed *spike = &lu->spike, *tail = &lu->tail;
    double sum = 0;
    for (int p = 0, q = 0; p < spike->count && q < tail->count;) {
        int here = spike->index[p], there = tail->index[q];
        if (here == there)
            sum += spike->value[p] * tail->value[q];
        p += here <= there;
        q += there <= here;
    }
    return sum;
}

static bool append_entry(Lu *lu, Triangle *triangle, int k, int index, double value) {
    Extent *line = &triangle->line[k];
    Lists *store = &triangle->store;
    if (line->length == line->room) {
        int room = line->length + line->length / 2 + 4;
        if (!lists_reserve(store, &lu->pool, (size_t)(triangle->used + room)))
            return false;
        memcpy(store->index + triangle->used, store->index + line->start,
               (size_t)line->length * sizeof(int));
        memcpy(store->value + triangle->used, store->value + line->start,
               (size_t)line->length * sizeof(double));
        *line = (Extent){triangle->used, line->length, room};
        triangle->used += room;
    }
    store->index[line->start + line->length] = index;
    store->value[line->start + line->length++] = value;
    return true;
}

/* Appends factor * vector, without its entry `skipped`, as the last line of `triangle`, and adds
 * the same entries to its transpose `across`. */
static bool append_line(Lu *lu, Triangle *triangle, Triangle *across, Packed vector, double factor,
                        int skipped) {
    int slot = lu->slots;
    if (!lists_reserve(&triangle->store, &lu->pool, (size_t)(triangle->used + vector.count)))
        return false;
    triangle->line[slot] = (Extent){triangle->used, 0, vector.count};
    across->line[slot] = (Extent){0};
    triangle->used += vector.count;
    for (int p = 0; p < vector.count; p++) {
        int k = vector.index[p];
        if (k != skipped && !(append_entry(lu, triangle, slot, k, factor * vector.value[p]) &&
                              append_entry(lu, across, k, slot, factor * vector.value[p])))
            return false;
    }
    lu->update_entries += vector.count;
    lu->work += 6 * vector.count;
    return true;
}

/* The Forrest-Tomlin update. The tail t satisfies t'U = e', with e the unit vector of the leaving
 * slot. So old_pivot * t is the combination of U's rows that eliminates the leaving row, except for
 * its entry in the spike. Its negative is the new row of L. */
bool lu_exchange(Lu *lu) {
    int old = lu->slot_of_position[lu->leaving], slot = lu->slots;
    assert(slot < lu->most_slots && lu->inverse_pivot[old] != 0);
    double old_pivot = 1 / lu->inverse_pivot[old];
    if (!append_line(lu, &lu->u_columns, &lu->u_rows, lu->spike, 1, old) ||
        !append_line(lu, &lu->l_rows, &lu->l_columns, lu->tail, -old_pivot, -1))
        return false;
    lu->inverse_pivot[old] = 0;
    lu->inverse_pivot[slot] = 1 / (old_pivot * lu_pivot(lu));
    lu->position_of_slot[old] = lu->row_of_slot[slot] = -1;
    lu->position_of_slot[slot] = lu->leaving;
    lu->slot_of_position[lu->leaving] = slot;
    lu->slots++;
    assert(lu->slots % UPDATES_BETWEEN_AUDITS != 0 || lu_is_sound(lu));
    return true;
}
