/* Left-looking: each panel takes the updates of earlier panels, then is factored as a dense block.
 */
#include "linalg/ldl.h"

#include "base/machine.h"
#include "linalg/cholesky.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

enum {
    MAX_WIDTH =
        128,    /* wider supernodes are sliced, so that little of the upper triangle is computed */
    NARROW = 4, /* up to this width plain loops beat BLAS */
    SMALL_UPDATE = 256, /* as they do up to this many multiplications */
    LARGE_SOLVE = 512,  /* entries of a panel from which its solves use BLAS */
};

/* A pivot below the first part of its diagonal entry is rounding error, and becomes the second. */
#define LOST_PIVOT 4e-15
#define MENDED_PIVOT 1e-6
/* Or it becomes so large that its unknown is zero, and its column cannot spread the error. */
#define DROPPING_PIVOT 1e100

static bool slice_panels(Ldl *ldl, const Supernodes *supernodes, int *panel_of) {
    ldl->panel = NEW_UNSET(&ldl->pool, Panel, supernodes->count + ldl->size / MAX_WIDTH + 1);
    if (!ldl->panel)
        return false;
    size_t block = 0;
    for (int s = 0; s < supernodes->count; s++) {
        int width = supernodes->first[s + 1] - supernodes->first[s];
        int height = supernodes->row_start[s + 1] - supernodes->row_start[s];
        for (int done = 0; done < width; done += MAX_WIDTH) {
            Panel panel = {supernodes->first[s] + done, smaller_int(MAX_WIDTH, width - done),
                           height - done, supernodes->row_start[s] + done, block};
            block += (size_t)panel.width * (size_t)panel.height;
            for (int k = 0; k < panel.width; k++)
                panel_of[panel.first + k] = ldl->panels;
            ldl->panel[ldl->panels++] = panel;
        }
    }
    ldl->panel[ldl->panels] = (Panel){.first = ldl->size, .block = block};
    return true;
}

/* Counts each panel's updates, or with ldl->update allocated, lists them. */
static void visit_updates(Ldl *ldl, const int *panel_of) {
    for (int source = 0; source < ldl->panels; source++) {
        const Panel *panel = &ldl->panel[source];
        const int *row = ldl->row + panel->rows;
        for (int begin = panel->width, end; begin < panel->height; begin = end) {
            int target = panel_of[row[begin]];
            for (end = begin + 1; end < panel->height && panel_of[row[end]] == target;)
                end++;
            if (ldl->update)
                ldl->update[ldl->update_start[target + 1]++] = (PanelUpdate){source, begin, end};
            else
                ldl->update_start[target + 2]++;
        }
    }
}

bool ldl_analyse(Ldl *ldl, const Sparse *lower, Error *error) {
    Pool *pool = &ldl->pool;
    int n = lower->cols;
    *ldl = (Ldl){.size = n};
    Supernodes supernodes = {0};
    if (n > 0 && !cholesky_supernodes(lower, &supernodes, pool, error))
        return false;
    ldl->row = supernodes.row;
    ldl->place = NEW_UNSET(pool, int, n);
    if (pool->failed || !slice_panels(ldl, &supernodes, ldl->place))
        return out_of_memory(error);
    size_t entries = ldl->panel[ldl->panels].block;
    if (!machine_can_hold(8.0 * (double)entries, "the sparse factor", error))
        return false;

    ldl->update_start = NEW(pool, int, ldl->panels + 2);
    if (pool->failed)
        return out_of_memory(error);
    visit_updates(ldl, ldl->place);
    for (int s = 0; s < ldl->panels; s++)
        ldl->update_start[s + 2] += ldl->update_start[s + 1];
    ldl->update = NEW_UNSET(pool, PanelUpdate, ldl->update_start[ldl->panels + 1]);
    if (pool->failed)
        return out_of_memory(error);
    visit_updates(ldl, ldl->place);

    int height = 0, width = 0;
    for (int s = 0; s < ldl->panels; s++) {
        height = larger_int(height, ldl->panel[s].height);
        width = larger_int(width, ldl->panel[s].width);
    }
    pool_release(pool, supernodes.first);
    pool_release(pool, supernodes.row_start);
    ldl->value = NEW_UNSET(pool, double, entries);
    ldl->pivot = NEW_UNSET(pool, double, n);
    ldl->inverse = NEW_UNSET(pool, double, n);
    ldl->survival = NEW_UNSET(pool, double, n);
    ldl->target = NEW_UNSET(pool, int, height);
    ldl->gathered = NEW_UNSET(pool, double, height);
    ldl->scaled = NEW_UNSET(pool, double, width *width);
    ldl->product = NEW_UNSET(pool, double, (size_t)height *(size_t)width);
    return !pool->failed || out_of_memory(error);
}

static ALWAYS_INLINE void load_panel(Ldl *ldl, const Panel *panel, const Sparse *lower) {
    const int *row = ldl->row + panel->rows;
    double *column = ldl->value + panel->block;
    memset(column, 0, (panel[1].block - panel->block) * sizeof *column);
    for (int i = 0; i < panel->height; i++)
        ldl->place[row[i]] = i;
    for (int j = panel->first; j < panel->first + panel->width; j++, column += panel->height) {
        ldl->survival[j] = lower->value[lower->start[j]]; /* until its pivot is known */
        for (int p = lower->start[j]; p < lower->start[j + 1]; p++)
            column[ldl->place[lower->index[p]]] = lower->value[p];
    }
}

/* The update from `width` columns of the source, subtracted entry by entry. Callers pass a
 * constant width, so that the sum over it unrolls. */
static ALWAYS_INLINE void update_narrow(Ldl *ldl, const Panel *panel, PanelUpdate update,
                                        int offset, int width) {
    const Panel *source = &ldl->panel[update.source];
    const int *row = ldl->row + source->rows, *place = ldl->place;
    int height = source->height;
    const double *l = ldl->value + source->block + dense_at(0, offset, height);
    const double *pivot = ldl->pivot + source->first + offset;
    for (int c = update.begin; c < update.end; c++) {
        double *restrict column =
            ldl->value + panel->block + dense_at(0, row[c] - panel->first, panel->height);
        double factor[NARROW];
        for (int k = 0; k < width; k++)
            factor[k] = l[dense_at(c, k, height)] * pivot[k];
        for (int i = c; i < height; i++) {
            double sum = factor[0] * l[i];
            for (int k = 1; k < width; k++)
                sum += factor[k] * l[dense_at(i, k, height)];
            column[place[row[i]]] -= sum;
        }
    }
}

/* scaled = rows x width of L, times D */
static ALWAYS_INLINE void scale_by_pivots(Ldl *ldl, const double *l, int lda, int rows, int width,
                                          const double *pivot) {
    for (int k = 0; k < width; k++)
        for (int i = 0; i < rows; i++)
            ldl->scaled[k * rows + i] = l[dense_at(i, k, lda)] * pivot[k];
}

static ALWAYS_INLINE void update_wide(Ldl *ldl, const Panel *panel, PanelUpdate update) {
    const Panel *source = &ldl->panel[update.source];
    const int *row = ldl->row + source->rows + update.begin;
    const double *l = ldl->value + source->block + update.begin;
    double *block = ldl->value + panel->block;
    int rows = source->height - update.begin, cols = update.end - update.begin;
    scale_by_pivots(ldl, l, source->height, cols, source->width, ldl->pivot + source->first);

    int top = ldl->place[row[0]];
    if (ldl->place[row[rows - 1]] - top ==
        rows - 1) { /* the rows are neighbours in the target too */
        dense_multiply(PLAIN, TRANSPOSED, rows, cols, source->width, -1, l, source->height,
                       ldl->scaled, cols, 1, block + dense_at(top, top, panel->height),
                       panel->height);
        return;
    }
    dense_multiply(PLAIN, TRANSPOSED, rows, cols, source->width, 1, l, source->height, ldl->scaled,
                   cols, 0, ldl->product, rows);
    int *target = ldl->target;
    for (int i = 0; i < rows; i++)
        target[i] = ldl->place[row[i]];
    for (int c = 0; c < cols; c++) {
        double *restrict column = block + dense_at(0, target[c], panel->height);
        const double *product = ldl->product + dense_at(0, c, rows);
        for (int i = c; i < rows; i++)
            column[target[i]] -= product[i];
    }
}

static ALWAYS_INLINE void apply_update(Ldl *ldl, const Panel *panel, PanelUpdate update) {
    const Panel *source = &ldl->panel[update.source];
    int width = source->width, done = 0;
    if (width == 1) {
        update_narrow(ldl, panel, update, 0, 1);
        return;
    }
    if (width > NARROW &&
        (long)width * (update.end - update.begin) * (source->height - update.begin) >
            SMALL_UPDATE) {
        update_wide(ldl, panel, update);
        return;
    }
    for (; width - done >= NARROW; done += NARROW)
        update_narrow(ldl, panel, update, done, NARROW);
    if (width - done == 3)
        update_narrow(ldl, panel, update, done, 3);
    else if (width - done == 2)
        update_narrow(ldl, panel, update, done, 2);
    else if (width - done == 1)
        update_narrow(ldl, panel, update, done, 1);
}

static ALWAYS_INLINE double checked_pivot(Ldl *ldl, int j, double pivot) {
    double diagonal = ldl->survival[j];
    ldl->survival[j] = pivot / diagonal;
    if (ldl->survival[j] > LOST_PIVOT)
        return pivot;
    *(diagonal > 0 ? &ldl->lost_positive : &ldl->lost_negative) += 1;
    if (ldl->drops_lost)
        return copysign(DROPPING_PIVOT, diagonal);
    return copysign(larger(fabs(pivot), MENDED_PIVOT * fabs(diagonal)), diagonal);
}

/* Factors columns begin to end - 1 of a panel, which have taken all updates from their left. */
static ALWAYS_INLINE void factor_columns(Ldl *ldl, const Panel *panel, int begin, int end) {
    int height = panel->height;
    double *block = ldl->value + panel->block, *pivot = ldl->pivot + panel->first;
    for (int c = begin; c < end; c++) {
        double *restrict column = block + dense_at(0, c, height);
        for (int k = begin; k < c; k++) {
            const double *restrict earlier = block + dense_at(0, k, height);
            double factor = earlier[c] * pivot[k];
            for (int i = c; i < height; i++)
                column[i] -= factor * earlier[i];
        }
        pivot[c] = checked_pivot(ldl, panel->first + c, column[c]);
        double inverse = ldl->inverse[panel->first + c] = 1 / pivot[c];
        for (int i = c + 1; i < height; i++)
            column[i] *= inverse;
    }
}

/* Recursive halving, unrolled: after strip number s, the last (s & -s) strips update as many
 * strips to their right. Nearly all the work is then in a few large products. */
static ALWAYS_INLINE void factor_panel(Ldl *ldl, const Panel *panel) {
    int height = panel->height;
    double *block = ldl->value + panel->block;
    for (int strip = 1;; strip++) {
        int end = smaller_int(strip * NARROW, panel->width);
        factor_columns(ldl, panel, (strip - 1) * NARROW, end);
        if (end == panel->width)
            return;
        int depth = (strip & -strip) * NARROW, cols = smaller_int(depth, panel->width - end);
        const double *l = block + dense_at(end, end - depth, height);
        scale_by_pivots(ldl, l, height, cols, depth, ldl->pivot + panel->first + end - depth);
        dense_multiply(PLAIN, TRANSPOSED, height - end, cols, depth, -1, l, height, ldl->scaled,
                       cols, 1, block + dense_at(end, end, height), height);
    }
}

VECTORISED void ldl_factor(Ldl *ldl, const Sparse *lower) {
    ldl->lost_positive = ldl->lost_negative = 0;
    for (int s = 0; s < ldl->panels; s++) {
        const Panel *panel = &ldl->panel[s];
        load_panel(ldl, panel, lower);
        for (int u = ldl->update_start[s]; u < ldl->update_start[s + 1]; u++)
            apply_update(ldl, panel, ldl->update[u]);
        factor_panel(ldl, panel);
    }
}

VECTORISED static void forward_large(const Ldl *ldl, const Panel *panel, double *x) {
    const int *row = ldl->row + panel->rows + panel->width;
    const double *l = ldl->value + panel->block;
    int width = panel->width, below = panel->height - width;
    double *restrict own = x + panel->first;
    for (int c = 0; c < width; c++) {
        const double *restrict column = l + dense_at(0, c, panel->height);
        double value = own[c];
        for (int i = c + 1; i < width; i++)
            own[i] -= column[i] * value;
    }
    dense_apply(PLAIN, below, width, 1, l + width, panel->height, own, 0, ldl->gathered);
    for (int i = 0; i < below; i++)
        x[row[i]] -= ldl->gathered[i];
}

VECTORISED static void backward_large(const Ldl *ldl, const Panel *panel, double *x) {
    const int *row = ldl->row + panel->rows + panel->width;
    const double *l = ldl->value + panel->block;
    int width = panel->width, below = panel->height - width;
    double *own = x + panel->first;
    for (int i = 0; i < below; i++)
        ldl->gathered[i] = x[row[i]];
    dense_apply(TRANSPOSED, below, width, -1, l + width, panel->height, ldl->gathered, 1, own);
    for (int c = width - 2; c >= 0; c--) {
        const double *column = l + dense_at(0, c, panel->height);
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int i = c + 1; i < width; i++)
            sum += column[i] * own[i];
        own[c] -= sum;
    }
}

/* Columns go in pairs, which halves the indirect accesses to x. */
static void forward_small(const Ldl *ldl, const Panel *panel, double *x) {
    const int *row = ldl->row + panel->rows;
    const double *l = ldl->value + panel->block;
    int height = panel->height, c = 0;
    for (; c + 1 < panel->width; c += 2, l += dense_at(0, 2, height)) {
        const double *next = l + height;
        double first = x[panel->first + c], second = x[panel->first + c + 1] -= l[c + 1] * first;
        for (int i = c + 2; i < height; i++)
            x[row[i]] -= l[i] * first + next[i] * second;
    }
    if (c < panel->width) {
        double value = x[panel->first + c];
        for (int i = c + 1; i < height; i++)
            x[row[i]] -= l[i] * value;
    }
}

static void backward_small(const Ldl *ldl, const Panel *panel, double *x) {
    const int *row = ldl->row + panel->rows;
    int height = panel->height, c = panel->width - 1;
    const double *block = ldl->value + panel->block;
    for (; c > 0; c -= 2) {
        const double *next = block + dense_at(0, c, height), *l = next - height;
        double first = 0, second = 0;
        for (int i = height - 1; i > c; i--) {
            first += l[i] * x[row[i]];
            second += next[i] * x[row[i]];
        }
        second = x[panel->first + c] -= second;
        x[panel->first + c - 1] -= first + l[c] * second;
    }
    if (c == 0) {
        double sum = 0;
        for (int i = height - 1; i > 0; i--)
            sum += block[i] * x[row[i]];
        x[panel->first] -= sum;
    }
}

static bool is_large(const Panel *panel) {
    return panel->width > NARROW && panel[1].block - panel->block >= LARGE_SOLVE;
}

void ldl_solve(const Ldl *ldl, double *x) {
    for (int s = 0; s < ldl->panels; s++) {
        if (is_large(&ldl->panel[s]))
            forward_large(ldl, &ldl->panel[s], x);
        else
            forward_small(ldl, &ldl->panel[s], x);
    }
    for (int j = 0; j < ldl->size; j++)
        x[j] *= ldl->inverse[j];
    for (int s = ldl->panels - 1; s >= 0; s--) {
        if (is_large(&ldl->panel[s]))
            backward_large(ldl, &ldl->panel[s], x);
        else
            backward_small(ldl, &ldl->panel[s], x);
    }
}

void ldl_free(Ldl *ldl) {
    pool_free(&ldl->pool);
    *ldl = (Ldl){0};
}
