#include "linalg/lu/lu.h"

static bool has_entry(const Triangle *triangle, int line, int index, double value) {
    Extent extent = triangle->line[line];
    for (Offset p = extent.start; p < extent.start + extent.length; p++)
        if (triangle->store.index[p] == index)
            return triangle->store.value[p] == value;
    return false;
}

/* Whether each line of `forward` holds only later slots, and `backward` is its transpose. */
static bool are_mirror_images(const Lu *lu, const Triangle *forward, const Triangle *backward) {
    Offset excess = 0;
    for (int slot = 0; slot < lu->slots; slot++) {
        Extent line = forward->line[slot];
        excess += line.length - backward->line[slot].length;
        if (line.length > line.room || line.start + line.room > forward->used)
            return false;
        for (Offset p = line.start; p < line.start + line.length; p++) {
            int other = forward->store.index[p];
            if (other <= slot || other >= lu->slots ||
                !has_entry(backward, other, slot, forward->store.value[p]))
                return false;
        }
    }
    return excess == 0;
}

bool lu_is_sound(const Lu *lu) {
    int occupied = 0;
    for (int slot = 0; slot < lu->slots; slot++) {
        int position = lu->position_of_slot[slot], row = lu->row_of_slot[slot];
        occupied += position >= 0;
        if (lu->value[slot] != 0 ||
            (position >= 0 ? lu->slot_of_position[position] != slot
                           : lu->inverse_pivot[slot] != 0) ||
            (slot < lu->size ? row < 0 || lu->slot_of_row[row] != slot : row >= 0))
            return false;
    }
    return occupied == lu->size && are_mirror_images(lu, &lu->l_columns, &lu->l_rows) &&
           are_mirror_images(lu, &lu->u_rows, &lu->u_columns);
}
