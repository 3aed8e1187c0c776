/* Left-looking: each panel takes the updates of earlier panels, in a fixed order, and is then
 * factored as a dense block. So the result does not depend on which thread does what. In the trunk
 * one thread gathers a panel's updates while another still works on the panel before it. */
#include "linalg/newton/ldl.h"

#include "linalg/dense.h"
#include "linalg/newton/subtraction.h"
#include "linalg/vector.h"

enum {
    NARROW = 4,        /* the columns that one plain loop takes together */
    SMALL_UPDATE = 32, /* multiplications, up to which plain loops beat a dense product */
};

/* A factor of so many entries, 32 MB, does not stay in the last cache. Its updates are then fetched
 * ahead, which saved a third of their time on energy models. */
enum { UNCACHED_ENTRIES = 1 << 22, FETCHED_AHEAD = 6, FETCHED_COLUMNS = 16 };
/* A lost pivot is raised to this fraction of the size of its terms. */
#define MENDED_PIVOT 1e-12
/* With drops_lost, a lost pivot becomes this large, so that its unknown is zero and its column
 * cannot spread the error. */
#define DROPPING_PIVOT 1e100
/* The entries of L that are computed between calls of team_must_stop. */
#define ENTRIES_UNWATCHED 100000

static ALWAYS_INLINE void load_panel(Ldl *ldl, Workspace *work, const Panel *panel,
                                     const Sparse *lower) {
    const int *row = ldl->factor.row + panel->rows;
    double *column = ldl->factor.value + panel->block;
    memset(column, 0, (size_t)(panel[1].block - panel->block) * sizeof *column);
    for (int i = 0; i < panel->height; i++)
        work->place[row[i]] = i;
    for (int j = panel->first; j < panel->first + panel->width; j++, column += panel->height) {
        ldl->pivot[j] = lower->value[lower->start[j]]; /* the diagonal entry, for now */
        work->terms[j - panel->first] = 0;
        for (Offset p = lower->start[j]; p < lower->start[j + 1]; p++)
            column[work->place[lower->index[p]]] = lower->value[p];
    }
}

/* The update from `width` columns of the source, subtracted entry by entry. Callers pass a
 * constant width, so that the sum over it unrolls. */
static ALWAYS_INLINE void update_narrow(Ldl *ldl, Workspace *work, const Panel *panel,
                                        PanelUpdate update, int offset, int width) {
    const Panel *source = &ldl->factor.panel[update.source];
    const int *row = ldl->factor.row + source->rows, *place = work->place;
    int height = source->height;
    const double *l = ldl->factor.value + source->block + dense_at(0, offset, height);
    const double *pivot = ldl->pivot + source->first + offset;
    for (int c = update.begin; c < update.end; c++) {
        double *restrict column =
            ldl->factor.value + panel->block + dense_at(0, row[c] - panel->first, panel->height);
        double factor[NARROW];
        for (int k = 0; k < width; k++) {
            factor[k] = l[dense_at(c, k, height)] * pivot[k];
            work->terms[row[c] - panel->first] += fabs(factor[k] * l[dense_at(c, k, height)]);
        }
        for (int i = c; i < height; i++) {
            double sum = factor[0] * l[i];
            for (int k = 1; k < width; k++)
                sum += factor[k] * l[dense_at(i, k, height)];
            column[place[row[i]]] -= sum;
        }
    }
}

/* work->scaled = L D, for a rows x width block of L. Adds the magnitudes of the terms of diag(L D
 * L') to `terms`. */
static ALWAYS_INLINE void scale_by_pivots(Workspace *work, const double *l, int lda, int rows,
                                          int width, const double *pivot, double *restrict terms) {
    double *restrict scaled = work->scaled;
    for (int k = 0; k < width; k++, l += lda, scaled += whole_tiles(rows)) {
        __builtin_prefetch(l + 4 * (Offset)lda);
        for (int i = 0; i < rows; i++) {
            scaled[i] = l[i] * pivot[k];
            terms[i] += fabs(scaled[i] * l[i]);
        }
    }
}

static ALWAYS_INLINE void update_wide(Ldl *ldl, Workspace *work, const Panel *panel,
                                      PanelUpdate update) {
    const Panel *source = &ldl->factor.panel[update.source];
    const int *row = ldl->factor.row + source->rows + update.begin;
    const double *l = ldl->factor.value + source->block + update.begin;
    double *block = ldl->factor.value + panel->block;
    int rows = source->height - update.begin, cols = update.end - update.begin;
    double terms[MAX_PANEL_WIDTH];
    vector_fill(cols, 0, terms);
    scale_by_pivots(work, l, source->height, cols, source->width, ldl->pivot + source->first,
                    terms);
    for (int c = 0; c < cols; c++)
        work->terms[row[c] - panel->first] += terms[c];

    int top = work->place[row[0]];
    bool is_run = work->place[row[rows - 1]] - top == rows - 1;
    for (int i = 0; i < rows && !is_run; i++)
        work->target[i] = work->place[row[i]];
    Subtraction subtraction = {.rows = rows,
                               .cols = cols,
                               .depth = source->width,
                               .left = l,
                               .left_height = source->height,
                               .right = work->scaled,
                               .place = is_run ? NULL : work->target,
                               .block = is_run ? block + dense_at(top, top, panel->height) : block,
                               .block_height = panel->height};
    subtraction_apply(&subtraction, work->product);
}

static ALWAYS_INLINE void apply_update(Ldl *ldl, Workspace *work, const Panel *panel,
                                       PanelUpdate update) {
    const Panel *source = &ldl->factor.panel[update.source];
    int width = source->width, done = 0;
    if (width > 1 && source->height >= TILE &&
        (long)width * (update.end - update.begin) * (source->height - update.begin) >
            SMALL_UPDATE) {
        update_wide(ldl, work, panel, update);
        return;
    }
    for (; width - done >= NARROW; done += NARROW)
        update_narrow(ldl, work, panel, update, done, NARROW);
    if (width - done == 3)
        update_narrow(ldl, work, panel, update, done, 3);
    else if (width - done == 2)
        update_narrow(ldl, work, panel, update, done, 2);
    else if (width - done == 1)
        update_narrow(ldl, work, panel, update, done, 1);
}

static ALWAYS_INLINE double checked_pivot(const Ldl *ldl, double pivot, double diagonal,
                                          double terms) {
    double size = copysign(larger(fabs(diagonal), terms), diagonal);
    if (pivot / size > LOST_PIVOT)
        return pivot;
    if (ldl->drops_lost)
        return copysign(DROPPING_PIVOT, diagonal);
    return copysign(larger(fabs(pivot), MENDED_PIVOT * fabs(size)), diagonal);
}

/* Factors `count` columns of a panel from `first` on, which have taken all updates from their left:
 * their triangle, and then the rows below it in one pass. Callers pass a constant count. */
static ALWAYS_INLINE void factor_columns(Ldl *ldl, Workspace *work, const Panel *panel, int first,
                                         int count) {
    int height = panel->height;
    double *l = ldl->factor.value + panel->block + dense_at(first, first, height);
    double *pivot = ldl->pivot + panel->first + first, inverse[NARROW], factor[NARROW][NARROW];
    for (int c = 0; c < count; c++) {
        double *column = l + dense_at(0, c, height), terms = work->terms[first + c];
        for (int k = 0; k < c; k++) {
            factor[c][k] = l[dense_at(c, k, height)] * pivot[k];
            terms += fabs(factor[c][k] * l[dense_at(c, k, height)]);
            for (int i = c; i < count; i++)
                column[i] -= factor[c][k] * l[dense_at(i, k, height)];
        }
        pivot[c] = checked_pivot(ldl, column[c], pivot[c], terms);
        inverse[c] = ldl->factor.inverse[panel->first + first + c] = 1 / pivot[c];
        for (int i = c + 1; i < count; i++)
            column[i] *= inverse[c];
    }
    /* Written out, since the compiler vectorises only the innermost loop. */
    Offset second = height, third = 2 * second, fourth = 3 * second;
#pragma omp simd
    for (int i = count; i < height - first; i++) {
        double a = l[i] * inverse[0], b = 0, c = 0;
        l[i] = a;
        if (count > 1)
            l[second + i] = b = (l[second + i] - factor[1][0] * a) * inverse[1];
        if (count > 2)
            l[third + i] = c = (l[third + i] - factor[2][0] * a - factor[2][1] * b) * inverse[2];
        if (count > 3)
            l[fourth + i] =
                (l[fourth + i] - factor[3][0] * a - factor[3][1] * b - factor[3][2] * c) *
                inverse[3];
    }
}

static ALWAYS_INLINE void factor_strip(Ldl *ldl, Workspace *work, const Panel *panel, int begin,
                                       int end) {
    if (end - begin == 1)
        factor_columns(ldl, work, panel, begin, 1);
    else if (end - begin == 2)
        factor_columns(ldl, work, panel, begin, 2);
    else if (end - begin == 3)
        factor_columns(ldl, work, panel, begin, 3);
    else
        factor_columns(ldl, work, panel, begin, NARROW);
}

/* Recursive halving, unrolled: after strip number s, the last (s & -s) strips update as many
 * strips to their right. Nearly all the work is then in a few large products. */
static ALWAYS_INLINE void factor_panel(Ldl *ldl, Workspace *work, const Panel *panel) {
    int height = panel->height;
    double *block = ldl->factor.value + panel->block;
    for (int strip = 1;; strip++) {
        int end = smaller_int(strip * NARROW, panel->width);
        factor_strip(ldl, work, panel, (strip - 1) * NARROW, end);
        if (end == panel->width)
            return;
        int depth = (strip & -strip) * NARROW, cols = smaller_int(depth, panel->width - end);
        const double *l = block + dense_at(end, end - depth, height);
        scale_by_pivots(work, l, height, cols, depth, ldl->pivot + panel->first + end - depth,
                        work->terms + end);
        Subtraction subtraction = {.rows = height - end,
                                   .cols = cols,
                                   .depth = depth,
                                   .left = l,
                                   .left_height = height,
                                   .right = work->scaled,
                                   .block = block + dense_at(end, end, height),
                                   .block_height = height};
        subtraction_apply(&subtraction, work->product);
    }
}

typedef struct {
    Ldl *ldl;
    const Sparse *lower;
} Factoring;

static void await_panel(const Ldl *ldl, int panel) {
    unsigned turns = 0;
    while (atomic_load_explicit(&ldl->finished[panel], memory_order_acquire) != ldl->factorisations)
        team_pause(&turns);
}

/* The last panels take updates from all over the factor. */
static ALWAYS_INLINE void fetch_update(const Ldl *ldl, const PanelUpdate *update) {
    const Panel *source = &ldl->factor.panel[update->source];
    const double *l = ldl->factor.value + source->block;
    __builtin_prefetch(&ldl->factor.panel[update[FETCHED_AHEAD].source]);
    __builtin_prefetch(ldl->factor.row + source->rows + update->begin);
    __builtin_prefetch(ldl->pivot + source->first);
    for (int k = 0; k < smaller_int(source->width, FETCHED_COLUMNS); k++, l += source->height) {
        __builtin_prefetch(l + update->begin);
        __builtin_prefetch(l + smaller_int(update->begin + 8, source->height - 1));
    }
}

/* Panels before `own` belong to other jobs, and must be waited for. A large panel takes so long
 * that it checks for a stop before each update. */
static ALWAYS_INLINE void compute_panel(const Factoring *factoring, int s, int own, int worker) {
    Ldl *ldl = factoring->ldl;
    Workspace *work = &ldl->workspace[worker];
    const Panel *panel = &ldl->factor.panel[s];
    bool is_large = panel[1].block - panel->block > ENTRIES_UNWATCHED;
    bool is_uncached = ldl->factor.panel[ldl->factor.panels].block > UNCACHED_ENTRIES;
    load_panel(ldl, work, panel, factoring->lower);
    for (Offset u = ldl->update_start[s]; u < ldl->update_start[s + 1]; u++) {
        if (is_uncached && u + 2 * FETCHED_AHEAD < ldl->update_start[s + 1])
            fetch_update(ldl, &ldl->update[u + FETCHED_AHEAD]);
        if (ldl->update[u].source < own)
            await_panel(ldl, ldl->update[u].source);
        if (is_large && team_must_stop(ldl->factor.team, worker))
            return;
        apply_update(ldl, work, panel, ldl->update[u]);
    }
    factor_panel(ldl, work, panel);
}

/* After a stop each panel is still marked finished, so that no thread waits for ever. */
VECTORISED static void factor_job(void *context, int job, int worker) {
    const Factoring *factoring = context;
    Ldl *ldl = factoring->ldl;
    Offset watched = 0;
    for (int s = ldl->job_start[job]; s < ldl->job_start[job + 1]; s++) {
        if (ldl->factor.panel[s].block > watched + ENTRIES_UNWATCHED) {
            watched = ldl->factor.panel[s].block;
            team_must_stop(ldl->factor.team, worker);
        }
        if (!team_is_halted(ldl->factor.team))
            compute_panel(factoring, s, ldl->job_start[job], worker);
        atomic_store_explicit(&ldl->finished[s], ldl->factorisations, memory_order_release);
    }
}

bool ldl_factor(Ldl *ldl, const Sparse *lower) {
    ldl->factorisations++;
    team_run(ldl->factor.team, ldl->jobs, factor_job, &(Factoring){ldl, lower});
    return !team_is_halted(ldl->factor.team);
}
