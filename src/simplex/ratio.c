#include "simplex/ratio.h"

#include <float.h>

/* The distance of an entry's variable from its limit, in a step of this sign. The signs are
 * unpredictable, so an array lookup takes the place of a branch. */
static ALWAYS_INLINE double room_of(const Simplex *simplex, int k, double signed_entry,
                                    bool is_dual) {
    bool is_positive = signed_entry > 0;
    if (is_dual) {
        double by_sign[] = {-simplex->z[k], simplex->z[k]};
        double by_limit[] = {INFINITY, by_sign[is_positive]};
        return by_limit[simplex_can_move(simplex, k, is_positive)];
    }
    int v = simplex->basic[k];
    double by_sign[] = {simplex->upper[v] - simplex->x[v], simplex->x[v] - simplex->lower[v]};
    return by_sign[is_positive];
}

/* Harris's two passes. The first also lists the entries that block within the step length so far,
 * so the second need only look at those. */
static ALWAYS_INLINE Block harris(const Simplex *simplex, RatioTest test, bool is_dual) {
    const Packed *line = is_dual ? &simplex->row : &simplex->column;
    const double leeway = 1 + 4 * DBL_EPSILON;
    double reach = test.most;
    int *candidate = simplex->candidate, candidates = 0;
    for (int p = 0; p < line->count; p++) {
        double entry = line->value[p], rate = fabs(entry);
        double room = room_of(simplex, line->index[p], test.sign * entry, is_dual);
        if (!(room <= reach * rate * leeway) || isinf(room) || rate < test.least_pivot)
            continue;
        candidate[candidates++] = p;
        if (room + test.tolerance < reach * rate)
            reach = larger(0, room + test.tolerance) / rate;
    }
    Block block = {-1, test.most, 0};
    for (int c = 0; c < candidates && reach < test.most; c++) {
        int k = line->index[candidate[c]];
        double entry = line->value[candidate[c]], rate = fabs(entry);
        double room = room_of(simplex, k, test.sign * entry, is_dual);
        if (rate > fabs(block.pivot) && room <= reach * rate * leeway)
            block = (Block){k, larger(0, room) / rate, entry};
    }
    return block;
}

Block ratio_primal(const Simplex *simplex, RatioTest test) {
    return harris(simplex, test, false);
}

double ratio_bound_met(const Simplex *simplex, RatioTest test, Block block) {
    int v = simplex->basic[block.blocker];
    return test.sign * block.pivot > 0 ? simplex->lower[v] : simplex->upper[v];
}

Block ratio_dual(const Simplex *simplex, RatioTest test) {
    return harris(simplex, test, true);
}
