/* The two triangular solves. They read each entry of L once and do little with it, so their speed
 * is that of memory, and of predicting the ends of short loops. */
#include "linalg/newton/factor.h"

#include "linalg/dense.h"
#include "linalg/vector.h"

enum {
    GROUP = 4,             /* columns that share one pass over the rows */
    GATHERED_ROWS = 12,    /* from this height, a wide panel's rows are gathered first */
    FETCH_DISTANCE = 1024, /* entries */
    SHARED_ENTRIES = 8192  /* the least part of a panel that is worth a thread */
};

/* x[row[i]] -= L(i, k) own[k], summed over `count` columns, for rows begin to end - 1. Callers pass
 * a constant count, so that the sum unrolls, and NULL for rows that are contiguous. */
static ALWAYS_INLINE void subtract_columns(const double *l, int height, int count,
                                           const double *own, const int *row, int begin, int end,
                                           double *x) {
    double weight[GROUP];
    for (int k = 0; k < count; k++)
        weight[k] = own[k];
#pragma omp simd if (simd : !row)
    for (int i = begin; i < end; i++) {
        double sum = l[i] * weight[0];
        for (int k = 1; k < count; k++)
            sum += l[dense_at(i, k, height)] * weight[k];
        x[row ? row[i] : i] -= sum;
    }
}

/* own[k] -= L(i, k) x[row[i]], summed over those rows. */
static ALWAYS_INLINE void subtract_dots(const double *l, int height, int count, double *own,
                                        const int *row, int begin, int end, const double *x) {
    const double *second = l + height, *third = second + height, *fourth = third + height;
    double a = 0, b = 0, c = 0, d = 0;
#pragma omp simd reduction(+ : a, b, c, d) if (simd : !row)
    for (int i = begin; i < end; i++) {
        double value = x[row ? row[i] : i];
        a += l[i] * value;
        b += count > 1 ? second[i] * value : 0;
        c += count > 2 ? third[i] * value : 0;
        d += count > 3 ? fourth[i] * value : 0;
    }
    const double sum[GROUP] = {a, b, c, d};
    for (int k = 0; k < count; k++)
        own[k] -= sum[k];
}

/* Forward and backward substitution with `count` columns: their diagonal block, and the rows below
 * it. */
static ALWAYS_INLINE void forward_group(const double *l, int height, int count, double *own,
                                        const int *row, int end, double *x) {
    for (int k = 0; k < count; k++)
        for (int i = k + 1; i < count; i++)
            own[i] -= l[dense_at(i, k, height)] * own[k];
    subtract_columns(l, height, count, own, row, count, end, x);
}

static ALWAYS_INLINE void backward_group(const double *l, int height, int count, double *own,
                                         const int *row, int end, const double *x) {
    subtract_dots(l, height, count, own, row, count, end, x);
    for (int k = count - 1; k >= 0; k--)
        for (int i = k + 1; i < count; i++)
            own[k] -= l[dense_at(i, k, height)] * own[i];
}

#define WITH_CONSTANT_COUNT(function, l, height, count, ...)                                       \
    ((count) == 1   ? function(l, height, 1, __VA_ARGS__)                                          \
     : (count) == 2 ? function(l, height, 2, __VA_ARGS__)                                          \
     : (count) == 3 ? function(l, height, 3, __VA_ARGS__)                                          \
                    : function(l, height, GROUP, __VA_ARGS__))

/* These work on a panel's first `end` rows, which are contiguous in x. */
static ALWAYS_INLINE void forward_dense(const Factor *factor, const Panel *panel, int end,
                                        double *x) {
    for (int c = 0; c < panel->width; c += GROUP)
        WITH_CONSTANT_COUNT(forward_group,
                            factor->value + panel->block + dense_at(c, c, panel->height),
                            panel->height, panel->width - c, x + c, NULL, end - c, x + c);
}

static ALWAYS_INLINE void backward_dense(const Factor *factor, const Panel *panel, int end,
                                         double *x) {
    for (int c = (panel->width - 1) / GROUP * GROUP; c >= 0; c -= GROUP)
        WITH_CONSTANT_COUNT(backward_group,
                            factor->value + panel->block + dense_at(c, c, panel->height),
                            panel->height, panel->width - c, x + c, NULL, end - c, x + c);
}

static bool is_worth_gathering(const Panel *panel) {
    return panel->width >= GROUP && panel->height >= GATHERED_ROWS;
}

/* The hardware prefetches long runs of memory, but not the columns of small panels. This prefetches
 * as many entries as the panel has, `distance` entries ahead (behind, if negative). */
static ALWAYS_INLINE void fetch_ahead(const Factor *factor, const Panel *panel, Offset distance) {
    Offset begin = panel->block + distance, end = panel[1].block + distance;
    if (begin < 0 || end > factor->panel[factor->panels].block || end - begin > 4 * FETCH_DISTANCE)
        return;
    for (Offset p = begin; p < end; p += 8)
        __builtin_prefetch(factor->value + p, 0, 2);
}

VECTORISED static void forward_run(const Factor *factor, int begin, int end, double *x,
                                   double *restrict gathered) {
    for (const Panel *panel = factor->panel + begin; panel < factor->panel + end; panel++) {
        const int *row = factor->row + panel->rows;
        int height = panel->height;
        fetch_ahead(factor, panel, FETCH_DISTANCE);
        if (!is_worth_gathering(panel)) {
            for (int c = 0; c < panel->width; c += GROUP)
                WITH_CONSTANT_COUNT(forward_group,
                                    factor->value + panel->block + dense_at(c, c, height), height,
                                    panel->width - c, x + panel->first + c, row + c, height - c, x);
            continue;
        }
        for (int i = 0; i < height; i++)
            gathered[i] = x[row[i]];
        forward_dense(factor, panel, height, gathered);
        for (int i = 0; i < height; i++)
            x[row[i]] = gathered[i];
    }
}

VECTORISED static void backward_run(const Factor *factor, int begin, int end, double *x,
                                    double *restrict gathered) {
    for (int s = end - 1; s >= begin; s--) {
        const Panel *panel = &factor->panel[s];
        const int *row = factor->row + panel->rows;
        int height = panel->height;
        fetch_ahead(factor, panel, -FETCH_DISTANCE);
        for (int j = panel->first; j < panel->first + panel->width; j++)
            x[j] *= factor->inverse[j];
        if (!is_worth_gathering(panel)) {
            for (int c = (panel->width - 1) / GROUP * GROUP; c >= 0; c -= GROUP)
                WITH_CONSTANT_COUNT(backward_group,
                                    factor->value + panel->block + dense_at(c, c, height), height,
                                    panel->width - c, x + panel->first + c, row + c, height - c, x);
            continue;
        }
        for (int i = 0; i < height; i++)
            gathered[i] = x[row[i]];
        backward_dense(factor, panel, height, gathered);
        vector_copy(panel->width, gathered, x + panel->first);
    }
}

typedef struct {
    const Factor *factor;
    double *x;
    const Panel *panel; /* the panel of the trunk that the threads are sharing */
} Solving;

static int trunk_column(const Factor *factor) {
    return factor->panel[factor->share_start[factor->threads]].first;
}

/* Every share updates the trunk's unknowns. To avoid a data race, all but share 0 work in a private
 * vector, which factor_solve adds in afterwards. */
static void forward_share(void *context, int share, int worker) {
    const Solving *solving = context;
    const Factor *factor = solving->factor;
    int begin = factor->share_start[share], end = factor->share_start[share + 1];
    int first = factor->panel[begin].first, count = factor->panel[end].first - first;
    double *x = share == 0 ? solving->x : factor->scratch[share].x;
    if (share > 0) {
        vector_copy(count, solving->x + first, x + first);
        vector_fill(factor->size - trunk_column(factor), 0, x + trunk_column(factor));
    }
    forward_run(factor, begin, end, x, factor->scratch[worker].gathered);
    if (share > 0)
        vector_copy(count, x + first, solving->x + first);
}

static void backward_share(void *context, int share, int worker) {
    const Solving *solving = context;
    const Factor *factor = solving->factor;
    backward_run(factor, factor->share_start[share], factor->share_start[share + 1], solving->x,
                 factor->scratch[worker].gathered);
}

/* Forward substitution on a range of the rows below a panel's diagonal block. */
VECTORISED static void forward_rows(void *context, int begin, int end, int worker) {
    const Solving *solving = context;
    const Factor *factor = solving->factor;
    const Panel *panel = solving->panel;
    const int *row = factor->row + panel->rows + panel->width;
    double *gathered = factor->scratch[worker].gathered;
    vector_fill(end - begin, 0, gathered + begin);
    for (int c = 0; c < panel->width; c += GROUP)
        WITH_CONSTANT_COUNT(subtract_columns,
                            factor->value + panel->block + dense_at(panel->width, c, panel->height),
                            panel->height, panel->width - c, solving->x + panel->first + c, NULL,
                            begin, end, gathered);
    for (int i = begin; i < end; i++)
        solving->x[row[i]] += gathered[i];
}

/* Backward substitution on a range of a panel's column groups, with the rows below its diagonal
 * block. */
VECTORISED static void backward_groups(void *context, int begin, int end, int worker) {
    (void)worker;
    const Solving *solving = context;
    const Factor *factor = solving->factor;
    const Panel *panel = solving->panel;
    for (int c = begin * GROUP; c < end * GROUP; c += GROUP)
        WITH_CONSTANT_COUNT(subtract_dots,
                            factor->value + panel->block + dense_at(0, c, panel->height),
                            panel->height, panel->width - c, solving->x + panel->first + c, NULL,
                            panel->width, panel->height, factor->scratch[0].x);
}

static bool is_worth_sharing(const Panel *panel) {
    return (Offset)panel->width * (panel->height - panel->width) >= 2 * SHARED_ENTRIES;
}

VECTORISED static void forward_shared(const Factor *factor, const Panel *panel, double *x) {
    int below = panel->height - panel->width;
    forward_dense(factor, panel, panel->width, x + panel->first);
    team_share(factor->team, below,
               larger_int(SHARED_ENTRIES / panel->width, below / factor->threads), forward_rows,
               &(Solving){factor, x, panel});
}

VECTORISED static void backward_shared(const Factor *factor, const Panel *panel, double *x) {
    const int *row = factor->row + panel->rows;
    for (int j = panel->first; j < panel->first + panel->width; j++)
        x[j] *= factor->inverse[j];
    for (int i = panel->width; i < panel->height; i++)
        factor->scratch[0].x[i] = x[row[i]];
    team_share(factor->team, (panel->width + GROUP - 1) / GROUP,
               1 + SHARED_ENTRIES / (GROUP * panel->height), backward_groups,
               &(Solving){factor, x, panel});
    backward_dense(factor, panel, panel->width, x + panel->first);
}

bool factor_allocate(Factor *factor, Pool *pool) {
    int height = 0;
    for (int s = 0; s < factor->panels; s++)
        height = larger_int(height, factor->panel[s].height);
    factor->threads = team_size(factor->team);
    factor->inverse = NEW_UNSET(pool, double, factor->size);
    factor->share_start = NEW(pool, int, factor->threads + 1);
    factor->scratch = NEW_UNSET(pool, SolveScratch, factor->threads);
    for (int worker = 0; factor->scratch && worker < factor->threads; worker++)
        factor->scratch[worker] =
            (SolveScratch){.x = NEW_UNSET(pool, double, worker > 0 ? factor->size : height),
                           .gathered = NEW_UNSET(pool, double, height)};
    return !pool->failed;
}

void factor_solve(const Factor *factor, double *x) {
    int trunk = factor->share_start[factor->threads], column = trunk_column(factor);
    Solving solving = {factor, x};
    if (factor->threads == 1) {
        forward_run(factor, 0, factor->panels, x, factor->scratch[0].gathered);
        backward_run(factor, 0, factor->panels, x, factor->scratch[0].gathered);
        return;
    }
    team_run(factor->team, factor->threads, forward_share, &solving);
    for (int share = 1; share < factor->threads; share++)
        vector_add(factor->size - column, 1, factor->scratch[share].x + column, x + column);
    for (int s = trunk; s < factor->panels; s++) {
        if (is_worth_sharing(&factor->panel[s]))
            forward_shared(factor, &factor->panel[s], x);
        else
            forward_run(factor, s, s + 1, x, factor->scratch[0].gathered);
    }
    for (int s = factor->panels - 1; s >= trunk; s--) {
        if (is_worth_sharing(&factor->panel[s]))
            backward_shared(factor, &factor->panel[s], x);
        else
            backward_run(factor, s, s + 1, x, factor->scratch[0].gathered);
    }
    team_run(factor->team, factor->threads, backward_share, &solving);
}
