#include "vertex/ratio.h"

#include <float.h>

static ALWAYS_INLINE double primal_room(const Simplex *simplex, int position, double entry,
                                        RatioTest test) {
    int v = simplex->basic[position];
    return test.sign * entry > 0 ? simplex->x[v] - simplex->lower[v]
                                 : simplex->upper[v] - simplex->x[v];
}

static ALWAYS_INLINE Block harris(const Simplex *simplex, RatioTest test, bool is_dual) {
    const Packed *line = is_dual ? &simplex->row : &simplex->column;
    double reach = test.most;
    Block block = {-1, test.most, 0};
    for (int pass = 0; pass < 2 && (pass == 0 || reach < test.most); pass++)
        for (int p = 0; p < line->count; p++) {
            int k = line->index[p];
            double entry = line->value[p],
                   rate = is_dual ? ratio_dual_rate(simplex, k, entry, test) : fabs(entry);
            if (rate < test.least_pivot || rate <= fabs(block.pivot))
                continue;
            double room = is_dual ? ratio_dual_room(simplex, k, entry, test)
                                  : primal_room(simplex, k, entry, test);
            if (pass == 0 && room + test.tolerance < reach * rate)
                reach = larger(0, room + test.tolerance) / rate;
            if (pass == 1 && room <= reach * rate * (1 + 4 * DBL_EPSILON))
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
