/* The LU factors of a simplex basis B, with Forrest and Tomlin's update when one column takes the
 * place of another. A solve costs little more than the entries that it needs, which in a large
 * model are often a handful. A vector that B multiplies is indexed by position in the basis. */
#ifndef PERIGEE_LINALG_LU_LU_H
#define PERIGEE_LINALG_LU_LU_H

#include "base/team.h"
#include "linalg/lu/pivots.h"

typedef struct {
    Offset start;
    int length, room;
} Extent;

/* The lines of a triangular matrix, without its diagonal. */
typedef struct {
    Extent *line;
    Lists store;
    Offset used;
    double *block; /* the entries whose two slots are both in the dense block, by lines */
} Triangle;

enum { LU_GROUP = 1024 };

/* Each pivot has a slot, in the order of elimination. An update takes the next slot, which is a new
 * last row of L and a new last column of U. The slot that it empties gets an inverse pivot of 0, so
 * that no entry need ever be deleted. A slot that lacks a row or a position has -1 for it. */
typedef struct {
    Pool pool;
    int size, slots, most_slots;
    int *slot_of_row, *row_of_slot, *slot_of_position, *position_of_slot;
    Triangle l_columns, l_rows, u_columns, u_rows;
    double *inverse_pivot;
    int block_first, block_size; /* the slots of the dense block, if there is one */

    double *value;         /* by slot; all 0 between solves */
    uint64_t *mark;        /* a bit for each slot whose value may not be 0 */
    bool *group_is_marked; /* for each LU_GROUP slots */
    Packed spike;          /* the entering column, before the solve with U */
    Packed tail;           /* the leaving row of the inverse of U */
    int leaving;           /* its position */

    double work;        /* entries visited, in all */
    double factor_work; /* by the last factorisation */
    double update_work; /* spent by solves on the updates, since that factorisation */
    double factor_entries, update_entries;
    double growth; /* the largest entry of U over that of the basis, as last factored */
} Lu;

/* The work of an entry of the dense block, where an entry with an index takes 1. */
#define LU_BLOCK_ENTRY 0.4

/* The part of a slot's line that is in the dense block, from the block's first slot on; or NULL. */
static inline double *lu_block_line(const Lu *lu, const Triangle *triangle, int slot) {
    unsigned place = (unsigned)(slot - lu->block_first), size = (unsigned)lu->block_size;
    return place < size ? triangle->block + (size_t)place * size : NULL;
}

/* Functions that return false have run out of memory, or were stopped by the team. */
bool lu_create(Lu *lu, int size);
void lu_free(Lu *lu);

/* A column that depends on the others is replaced by -e_i, and stand_in[position] is that i; for
 * the rest it is -1. `threshold` and `most_work` are as in PivotRules. */
bool lu_factor(Lu *lu, const Sparse *basis, double threshold, double most_work, int *stand_in,
               Team *team);
/* Whether new factors would now cost less than going on with these. */
bool lu_is_stale(const Lu *lu);
/* Makes lu_is_stale true until the next factorisation. */
void lu_distrust(Lu *lu);

/* FTRAN solves B result = rhs, and BTRAN solves B' result = rhs. The two may be one vector. */
void lu_ftran(Lu *lu, Packed rhs, Packed *result);
void lu_btran(Lu *lu, Packed rhs, Packed *result);

/* These name the entering column and the leaving position of an exchange. Unless `result` is NULL,
 * lu_enter also returns the FTRAN of the column, and lu_leave the BTRAN of that position's unit
 * vector. */
void lu_enter(Lu *lu, Packed column, Packed *result);
void lu_leave(Lu *lu, int position, Packed *result);
/* The pivot of the exchange named by lu_enter and lu_leave. If it differs from the pivot that FTRAN
 * or BTRAN gave, digits were lost. */
double lu_pivot(const Lu *lu);
/* Makes the exchange. The factors must not be stale. */
bool lu_exchange(Lu *lu);

/* For assertions: whether all that this header says of the factors holds. It looks at every entry.
 */
bool lu_is_sound(const Lu *lu);

#endif
