/* CHOLMOD has two codes: a simplicial LDL' for very sparse factors, and a supernodal LL' on BLAS.
 * Either result is read in place as a Factor, whose solves are faster than CHOLMOD's. */
#include "linalg/newton/cholesky.h"

#include "base/machine.h"
#include "linalg/blas_setup.h"
#include "linalg/dense.h"
#include "linalg/newton/bridge.h"
#include "linalg/vector.h"
#include <stdlib.h>

/* The supernodal code is faster from this many operations per entry of L: SUPERNODAL_OFTEN for a
 * matrix that is factored many times, SUPERNODAL_ONCE for one that is factored once. */
#define SUPERNODAL_OFTEN 12
#define SUPERNODAL_ONCE 200
/* From THREADED_FACTORISATION operations, BLAS gains by the team's threads. From
 * LONG_FACTORISATION, a factorisation lasts long enough for a limit or Ctrl-C to matter. */
#define THREADED_FACTORISATION 2e8
#define LONG_FACTORISATION 2e9

/* CHOLMOD can be stopped only between supernodes, so none is left wider than this. */
enum { MAX_WIDTH = 512 };

struct Cholesky {
    Bridge bridge;
    cholmod_factor *l;
    double shift[2]; /* as CHOLMOD takes it, with an imaginary part */
    int blas_threads;
    Factor factor; /* without panels until the first factorisation */
};

static void release(Cholesky *cholesky) {
    CHOLMOD(&cholesky->bridge, free_factor, &cholesky->l);
    bridge_finish(&cholesky->bridge);
}

static void analyse(Cholesky *cholesky, const Sparse *lower, CholeskyOptions options,
                    bool is_wide) {
    Bridge *bridge = &cholesky->bridge;
    cholmod_common *common = &bridge->common;
    if (!bridge_start(bridge, lower, options.is_ordered ? CHOLMOD_NATURAL : CHOLMOD_AMD, is_wide))
        return;
    common->quick_return_if_not_posdef = true;
    common->supernodal_switch = options.is_once ? SUPERNODAL_ONCE : SUPERNODAL_OFTEN;
    /* Each small supernode costs several calls of BLAS, so more are merged than by default: always
     * up to 8 columns, and up to 16, 48 or any number while the zeros stay below these shares. */
    memcpy(common->nrelax, (size_t[]){8, 16, 48}, sizeof common->nrelax);
    memcpy(common->zrelax, (double[]){0.9, 0.5, 0.1}, sizeof common->zrelax);
    cholesky->l = CHOLMOD(bridge, analyze, &bridge->matrix);
}

/* Supernode s, or column s of a simplicial factor. */
static Panel panel_of(const Bridge *bridge, const cholmod_factor *l, int s) {
    if (!l->is_super) {
        Offset start = bridge_get(bridge, l->p, s);
        return (Panel){s, 1, (int)bridge_get(bridge, l->nz, s), start, start};
    }
    Offset first = bridge_get(bridge, l->super, s), rows = bridge_get(bridge, l->pi, s);
    return (Panel){(int)first, (int)(bridge_get(bridge, l->super, s + 1) - first),
                   (int)(bridge_get(bridge, l->pi, s + 1) - rows), rows,
                   bridge_get(bridge, l->px, s)};
}

/* Counts the slices of the supernodes of `whole` into `sliced`, and lists them if it has arrays. */
static void list_slices(const Bridge *bridge, const cholmod_factor *whole, cholmod_factor *sliced) {
    Offset count = 0, rows = 0, values = 0;
    for (int s = 0; s < (int)whole->nsuper; s++) {
        Panel panel = panel_of(bridge, whole, s);
        for (int done = 0; done < panel.width; done += MAX_WIDTH) {
            int width = smaller_int(MAX_WIDTH, panel.width - done), height = panel.height - done;
            for (int i = 0; sliced->s && i < height; i++)
                bridge_set(bridge, sliced->s, rows + i,
                           bridge_get(bridge, whole->s, panel.rows + done + i));
            count++;
            rows += height;
            values += (Offset)width * height;
            if (sliced->s) {
                bridge_set(bridge, sliced->super, count, panel.first + done + width);
                bridge_set(bridge, sliced->pi, count, rows);
                bridge_set(bridge, sliced->px, count, values);
            }
        }
        sliced->maxesize = (size_t)larger_int((int)sliced->maxesize, panel.height);
    }
    sliced->nsuper = (size_t)count;
    sliced->ssize = (size_t)rows;
    sliced->xsize = (size_t)values;
    sliced->maxcsize = MAX_WIDTH * sliced->maxesize; /* bounds a supernode's update */
}

/* Cuts the wide supernodes of the symbolic factor into slices, each a supernode of its own. That
 * also saves most of the upper triangles, which CHOLMOD stores. False when memory runs out. */
static bool slice_supernodes(Cholesky *cholesky) {
    Bridge *bridge = &cholesky->bridge;
    cholmod_factor *whole = cholesky->l, counted = {0};
    if (!whole->is_super)
        return true;
    list_slices(bridge, whole, &counted);
    if (counted.nsuper == whole->nsuper)
        return true;
    cholmod_factor *sliced = CHOLMOD(bridge, allocate_factor, whole->n);
    if (!sliced)
        return false;
    size_t integer = bridge->is_wide ? sizeof(int64_t) : sizeof(int);
    memcpy(sliced->Perm, whole->Perm, whole->n * integer);
    sliced->ordering = whole->ordering;
    sliced->is_super = sliced->is_ll = true;
    sliced->nsuper = counted.nsuper;
    sliced->ssize = counted.ssize;
    sliced->super = CHOLMOD(bridge, calloc, counted.nsuper + 1, integer);
    sliced->pi = CHOLMOD(bridge, calloc, counted.nsuper + 1, integer);
    sliced->px = CHOLMOD(bridge, calloc, counted.nsuper + 1, integer);
    sliced->s = CHOLMOD(bridge, calloc, counted.ssize, integer);
    bool done = sliced->super && sliced->pi && sliced->px && sliced->s;
    if (done)
        list_slices(bridge, whole, sliced);
    CHOLMOD(bridge, free_factor, &cholesky->l);
    cholesky->l = sliced;
    return done;
}

Cholesky *cholesky_analyse(const Sparse *lower, CholeskyOptions options, Error *error) {
    Cholesky *cholesky = calloc(1, sizeof *cholesky);
    if (!cholesky) {
        out_of_memory(error);
        return NULL;
    }
    const Bridge *bridge = &cholesky->bridge;
    cholesky->factor = (Factor){.team = options.team, .size = lower->cols};
    analyse(cholesky, lower, options, options.is_wide || bridge_needs_width(lower));
    if (!bridge->is_wide && bridge->common.status == CHOLMOD_TOO_LARGE) {
        release(cholesky);
        analyse(cholesky, lower, options, true);
    }
    if (!cholesky->l)
        bridge_failure(bridge, error);
    else if (!slice_supernodes(cholesky))
        out_of_memory(error);
    else if (machine_can_hold(larger(8 * (double)cholesky->l->xsize, 8 * bridge->common.lnz),
                              "the sparse factor", error))
        return cholesky;
    cholesky_free(cholesky);
    return NULL;
}

/* A simplicial factor has its pattern only once it has been computed. */
static bool describe_panels(Cholesky *cholesky) {
    const cholmod_factor *l = cholesky->l;
    Bridge *bridge = &cholesky->bridge;
    Factor *factor = &cholesky->factor;
    int panels = (int)(l->is_super ? l->nsuper : l->n);
    void *rows = l->is_super ? l->s : l->i;
    Offset row_count = (Offset)(l->is_super ? l->ssize : l->nzmax);
    factor->panel = NEW_UNSET(&bridge->pool, Panel, panels + 1);
    factor->row = bridge->is_wide ? NEW_UNSET(&bridge->pool, int, row_count) : rows;
    if (bridge->pool.failed)
        return false;
    for (Offset p = 0; bridge->is_wide && p < row_count; p++)
        factor->row[p] = (int)bridge_get(bridge, rows, p);
    for (int s = 0; s < panels; s++)
        factor->panel[s] = panel_of(bridge, l, s);
    factor->panel[panels] =
        (Panel){.first = factor->size, .block = (Offset)(l->is_super ? l->xsize : l->nzmax)};
    factor->panels = panels;
    factor->value = l->x;
    return factor_allocate(factor, &bridge->pool);
}

/* Takes D off the diagonal, and makes LL' into LDL'. Returns the least relative pivot. */
VECTORISED static double extract_pivots(Cholesky *cholesky, const Sparse *lower) {
    Factor *factor = &cholesky->factor;
    double least = INFINITY;
    for (const Panel *panel = factor->panel; panel < factor->panel + factor->panels; panel++)
        for (int c = 0; c < panel->width; c++) {
            double *column = factor->value + panel->block + dense_at(c, c, panel->height);
            double pivot = column[0];
            if (cholesky->l->is_ll) {
                double scale = 1 / column[0];
                for (int i = 1; i < panel->height - c; i++)
                    column[i] *= scale;
                pivot *= pivot;
            }
            if (!(pivot > 0 && pivot < INFINITY))
                return 0;
            Offset j = bridge_get(&cholesky->bridge, cholesky->l->Perm, panel->first + c);
            least = smaller(least, pivot / (lower->value[lower->start[j]] + cholesky->shift[0]));
            factor->inverse[panel->first + c] = 1 / pivot;
        }
    return least;
}

static void factorise(void *argument) {
    Cholesky *cholesky = argument;
    Bridge *bridge = &cholesky->bridge;
    CHOLMOD(bridge, factorize_p, &bridge->matrix, cholesky->shift, NULL, 0, cholesky->l);
}

static void factorise_on_new_thread(void *argument) {
    blas_prepare_thread(((const Cholesky *)argument)->blas_threads);
    factorise(argument);
}

/* CHOLMOD has no call that stops it. But it reads the shift anew for each supernode, and returns at
 * the first pivot that is not positive. */
static void cancel(void *argument) {
    Cholesky *cholesky = argument;
    *(volatile double *)cholesky->shift = -INFINITY;
}

bool cholesky_factor(Cholesky *cholesky, const Sparse *lower, double shift, double *least_pivot,
                     Error *error) {
    Bridge *bridge = &cholesky->bridge;
    Team *team = cholesky->factor.team;
    cholesky->shift[0] = shift;
    bridge->matrix.xtype = CHOLMOD_REAL;
    bridge->matrix.x = lower->value;
    cholesky->blas_threads = bridge->common.fl >= THREADED_FACTORISATION ? team_size(team) : 1;
    if (cholesky->blas_threads > 1 && !blas_start(cholesky->blas_threads, error))
        return false;
    if (bridge->common.fl >= LONG_FACTORISATION)
        team_supervise(team, factorise_on_new_thread, cancel, cholesky);
    else
        factorise(cholesky);
    if (cholesky->blas_threads > 1 && !blas_start(1, error))
        return false;
    if (team_is_halted(team))
        return was_stopped(error);
    if (bridge->common.status < CHOLMOD_OK)
        return bridge_failure(bridge, error);
    *least_pivot = 0;
    if (cholesky->l->minor < cholesky->l->n)
        return true;
    if (!cholesky->factor.panel && !describe_panels(cholesky))
        return out_of_memory(error);
    *least_pivot = extract_pivots(cholesky, lower);
    return true;
}

Factor *cholesky_result(Cholesky *cholesky) {
    return &cholesky->factor;
}

void cholesky_free(Cholesky *cholesky) {
    if (cholesky)
        release(cholesky);
    free(cholesky);
}
