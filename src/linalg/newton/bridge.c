#include "linalg/newton/bridge.h"

#include <limits.h>

bool bridge_needs_width(const Sparse *lower) {
    return 3.0 * (double)sparse_count(lower) + 8.0 * lower->cols > INT_MAX;
}

static void copy_indices(Bridge *bridge, const Sparse *lower) {
    Offset count = sparse_count(lower);
    if (bridge->is_wide) {
        int64_t *index = bridge->matrix.i = NEW_UNSET(&bridge->pool, int64_t, count);
        bridge->matrix.p = COPY(&bridge->pool, lower->start, lower->cols + 1);
        for (Offset p = 0; index && p < count; p++)
            index[p] = lower->index[p];
    } else {
        int *start = bridge->matrix.p = NEW_UNSET(&bridge->pool, int, lower->cols + 1);
        bridge->matrix.i = COPY(&bridge->pool, lower->index, count);
        for (int j = 0; start && j <= lower->cols; j++)
            start[j] = (int)lower->start[j];
    }
}

bool bridge_start(Bridge *bridge, const Sparse *lower, int ordering, bool is_wide) {
    cholmod_common *common = &bridge->common;
    bridge->pool = (Pool){0};
    bridge->is_wide = is_wide;
    (is_wide ? cholmod_l_start : cholmod_start)(common);
    common->print = 0;
    common->nmethods = 1;
    common->method[0].ordering = ordering;
    common->postorder = ordering != CHOLMOD_NATURAL;
#if CHOLMOD_MAIN_VERSION >= 4
    common->nthreads_max = 1;
#endif
    bridge->matrix = (cholmod_sparse){.nrow = (size_t)lower->rows,
                                      .ncol = (size_t)lower->cols,
                                      .nzmax = (size_t)sparse_count(lower),
                                      .stype = -1,
                                      .itype = is_wide ? CHOLMOD_LONG : CHOLMOD_INT,
                                      .xtype = CHOLMOD_PATTERN,
                                      .dtype = CHOLMOD_DOUBLE,
                                      .sorted = false,
                                      .packed = true};
    copy_indices(bridge, lower);
    return !bridge->pool.failed;
}

void bridge_finish(Bridge *bridge) {
    (bridge->is_wide ? cholmod_l_finish : cholmod_finish)(&bridge->common);
    pool_free(&bridge->pool);
}

bool bridge_failure(const Bridge *bridge, Error *error) {
    int status = bridge->common.status;
    if (bridge->pool.failed || status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE)
        return out_of_memory(error);
    return FAIL(error, "CHOLMOD failed with status %d", status);
}
