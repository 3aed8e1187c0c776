/* FTRAN and BTRAN with the factors of lu.c. Slots are in triangular order, so the next slot that a
 * solve needs is the next set bit of `mark`. This skips zeros as a depth-first search would, and
 * also those that arise by cancellation. */
#include "linalg/lu/lu.h"

#include "base/compiler.h"
#include "linalg/vector.h"

enum { WORD = 64, WORDS_IN_GROUP = LU_GROUP / WORD };

static ALWAYS_INLINE uint64_t bit_of(int slot) {
    return (uint64_t)1 << ((unsigned)slot % WORD);
}

static ALWAYS_INLINE void mark_slot(uint64_t *mark, bool *group_is_marked, int slot) {
    mark[(unsigned)slot / WORD] |= bit_of(slot);
    group_is_marked[(unsigned)slot / LU_GROUP] = true;
}

typedef struct {
    const Extent *line;
    const int *index;
    const double *entry;
    const double *inverse_pivot; /* NULL for a unit diagonal */
    double *value;
    uint64_t *mark;
    bool *group_is_marked;
    const Lu *lu;
    const Triangle *triangle;
    unsigned block_first, block_size;
    bool ascending;
} Sweep;

/* Subtracts x times the part of a slot's line that is in the dense block. Returns the work. */
static int subtract_block_line(const Lu *lu, const Triangle *triangle, int slot, double x,
                               bool ascending, bool marks) {
    int first = ascending ? slot + 1 : lu->block_first,
        end = ascending ? lu->block_first + lu->block_size : slot;
    vector_add(end - first, -x, lu_block_line(lu, triangle, slot) + (first - lu->block_first),
               lu->value + first);
    for (int other = first; marks && other < end; other++)
        mark_slot(lu->mark, lu->group_is_marked, other);
    return (int)((marks ? 1 : LU_BLOCK_ENTRY) * (end - first));
}

/* One step of substitution: computes the unknown of a slot, and subtracts its multiple of the
 * slot's line from the other values. Returns the work. */
static ALWAYS_INLINE int settle(Sweep it, int slot, bool marks_others) {
    double x = it.inverse_pivot ? it.value[slot] * it.inverse_pivot[slot] : it.value[slot];
    if (!(fabs(x) >= LU_TINY)) {
        it.value[slot] = 0;
        return 1;
    }
    it.value[slot] = x;
    if (!marks_others)
        mark_slot(it.mark, it.group_is_marked, slot);
    Extent line = it.line[slot];
    for (Offset p = line.start; p < line.start + line.length; p++) {
        int other = it.index[p];
        it.value[other] -= x * it.entry[p];
        if (marks_others)
            mark_slot(it.mark, it.group_is_marked, other);
    }
    if ((unsigned)slot - it.block_first < it.block_size)
        return 3 + line.length +
               subtract_block_line(it.lu, it.triangle, slot, x, it.ascending, marks_others);
    return 3 + line.length;
}

static ALWAYS_INLINE Offset settle_marked(Sweep it, int word, bool ascending) {
    Offset work = 0;
    for (uint64_t ahead = ~(uint64_t)0; it.mark[word] & ahead;) {
        int bit = (ascending ? lowest_bit : highest_bit)(it.mark[word] & ahead);
        ahead = ascending ? ~(uint64_t)1 << bit : bit_of(bit) - 1;
        work += settle(it, word * WORD + bit, true);
    }
    return work;
}

/* Once a solve has proved dense, it is cheaper to look at each slot than to keep the marks. */
static ALWAYS_INLINE void sweep(Lu *lu, const Triangle *triangle, const double *inverse_pivot,
                                bool ascending) {
    Sweep it = {triangle->line,
                triangle->store.index,
                triangle->store.value,
                inverse_pivot,
                lu->value,
                lu->mark,
                lu->group_is_marked,
                lu,
                triangle,
                (unsigned)lu->block_first,
                (unsigned)lu->block_size,
                ascending};
    int words = (lu->slots + WORD - 1) / WORD, step = ascending ? 1 : -1,
        word = ascending ? 0 : words - 1;
    Offset work = 0, sparse_limit = lu->slots / 2;
    for (; word >= 0 && word < words && work <= sparse_limit; word += step) {
        if (it.group_is_marked[word / WORDS_IN_GROUP])
            work += settle_marked(it, word, ascending);
        else
            word = ascending ? word | (WORDS_IN_GROUP - 1) : word & -WORDS_IN_GROUP;
    }
    int slot = ascending ? word * WORD : smaller_int(lu->slots, (word + 1) * WORD) - 1;
    lu->work += 0.5 * larger_int(0, ascending ? lu->slots - slot : slot);
    for (; slot >= 0 && slot < lu->slots; slot += step)
        if (it.value[slot] != 0)
            work += settle(it, slot, false);
    lu->work += (double)work + (double)words / WORDS_IN_GROUP;
    lu->update_work +=
        (double)work * lu->update_entries / (lu->update_entries + lu->factor_entries + 1);
}

static void scatter(Lu *lu, Packed vector, const int *slot_of) {
    for (int p = 0; p < vector.count; p++) {
        int slot = slot_of[vector.index[p]];
        lu->value[slot] = vector.value[p];
        mark_slot(lu->mark, lu->group_is_marked, slot);
    }
}

/* Packs the nonzero values of the slots with name[slot] >= 0. Their index is the slot if `by_slot`,
 * and otherwise name[slot]. */
static ALWAYS_INLINE void gather(Lu *lu, Packed *result, const int *name, bool by_slot,
                                 bool clears) {
    double *value = lu->value, *taken = result->value;
    int count = 0, *index = result->index;
    for (int group = 0; group * LU_GROUP < lu->slots; group++) {
        if (!lu->group_is_marked[group])
            continue;
        lu->group_is_marked[group] = !clears;
        for (int word = group * WORDS_IN_GROUP; word < (group + 1) * WORDS_IN_GROUP; word++) {
            for (uint64_t bits = lu->mark[word]; bits; bits &= bits - 1) {
                int slot = word * WORD + lowest_bit(bits);
                index[count] = by_slot ? slot : name[slot];
                taken[count] = value[slot];
                count += (value[slot] != 0) & (name[slot] >= 0);
                if (clears)
                    value[slot] = 0;
            }
            if (clears)
                lu->mark[word] = 0;
        }
    }
    result->count = count;
    lu->work += 2 * count + (double)lu->slots / LU_GROUP;
}

VECTORISED static void solve(Lu *lu, Packed rhs, bool is_entering, Packed *result) {
    scatter(lu, rhs, lu->slot_of_row);
    sweep(lu, &lu->l_columns, NULL, true);
    if (is_entering)
        gather(lu, &lu->spike, lu->position_of_slot, true, !result);
    if (!result)
        return;
    sweep(lu, &lu->u_columns, lu->inverse_pivot, false);
    gather(lu, result, lu->position_of_slot, false, true);
}

VECTORISED static void solve_transposed(Lu *lu, Packed rhs, bool is_leaving, Packed *result) {
    scatter(lu, rhs, lu->slot_of_position);
    sweep(lu, &lu->u_rows, lu->inverse_pivot, true);
    if (is_leaving)
        gather(lu, &lu->tail, lu->position_of_slot, true, !result);
    if (!result)
        return;
    sweep(lu, &lu->l_rows, NULL, false);
    gather(lu, result, lu->row_of_slot, false, true);
}

void lu_ftran(Lu *lu, Packed rhs, Packed *result) {
    solve(lu, rhs, false, result);
}

void lu_btran(Lu *lu, Packed rhs, Packed *result) {
    solve_transposed(lu, rhs, false, result);
}

void lu_enter(Lu *lu, Packed column, Packed *result) {
    solve(lu, column, true, result);
}

void lu_leave(Lu *lu, int position, Packed *result) {
    lu->leaving = position;
    solve_transposed(lu, (Packed){1, &position, &(double){1}}, true, result);
}
