#include "linalg/newton/newton.h"

#include "base/machine.h"
#include "linalg/vector.h"
#include <limits.h>
#include <stdio.h>

enum { LEAST_STRETCH = 2048 }; /* nodes that are worth a thread */

/* From this many operations, CHOLMOD on one thread takes at most 1.1 times as long as ldl.c. On
 * several threads it is slower, since only its work inside BLAS is parallel. */
#define CHOLMOD_DRAWS_LEVEL 1e10
/* The relative increase of each diagonal entry after a lost pivot; see try_cholmod. */
#define RAISED_DIAGONAL 5e-14

/* S is positive definite if it keeps only columns, and negative definite if only rows. */
static double definite_sign(const Newton *newton) {
    const Schur *schur = &newton->schur;
    int columns = 0;
    for (int k = 0; k < schur->kept_count; k++)
        columns += schur->kept[k] < newton->n;
    if (columns == schur->kept_count)
        return 1;
    return columns == 0 ? -1 : 0;
}

static Factor *factor_of(Newton *newton) {
    return newton->cholesky ? cholesky_result(newton->cholesky) : &newton->ldl.factor;
}

/* Reuses the cached system, if there is one. It is discarded if its factoriser or its number of
 * threads differs, or if its count of factorisations could overflow. */
static bool take_from_home(Newton *newton, const Sparse *h, const Sparse *a,
                           NewtonOptions options) {
    Newton *kept = options.home;
    if (!kept || !kept->residual)
        return false;
    if (kept->ldl.factorisations > INT_MAX / 2 || kept->asked != options.factoriser ||
        team_grow(options.team, kept->threads) != kept->threads) {
        newton_free(kept);
        return false;
    }
    *newton = *kept;
    *kept = (Newton){0};
    newton->home = kept;
    newton->blocks = (Blocks){h, a, &newton->a_rows};
    newton->team = newton->schur.team = factor_of(newton)->team = options.team;
    return true;
}

static bool is_for_cholmod(const Newton *newton) {
    if (newton->sign == 0 || newton->schur.kept_count == 0)
        return false;
    if (newton->asked == FACTOR_BY_WORK)
        return newton->threads == 1 && newton->elimination.flops >= CHOLMOD_DRAWS_LEVEL;
    return newton->asked == FACTOR_CHOLMOD;
}

/* Permutes S into elimination order, and resets that order to the identity. */
static bool reorder(Newton *newton, Error *error) {
    int *order = newton->elimination.order;
    if (!schur_reorder(&newton->schur, newton->blocks, order, error))
        return false;
    for (int k = 0; k < newton->schur.kept_count; k++)
        order[k] = k;
    return true;
}

static bool analyse_for_cholmod(Newton *newton, Error *error) {
    if (!reorder(newton, error))
        return false;
    CholeskyOptions options = {.is_ordered = true, .team = newton->team};
    newton->cholesky = cholesky_analyse(&newton->schur.s, options, error);
    return newton->cholesky != NULL;
}

static bool analyse_for_ldl(Newton *newton, Error *error) {
    Schur *schur = &newton->schur;
    Supernodes supernodes;
    if (!supernodes_find(&supernodes, &schur->s, &newton->elimination, newton->threads,
                         &schur->pool))
        return out_of_memory(error);
    if (!reorder(newton, error) ||
        !ldl_analyse(&newton->ldl, &schur->s, &supernodes, newton->team, error))
        return false;
    newton->ldl.drops_lost = newton->sign < 0;
    return true;
}

/* The order is already that of the elimination, so reordering only reads the values again. */
static bool take_new_values(Newton *newton, Error *error) {
    newton->has_old_values = false;
    sparse_release(&newton->a_rows, &newton->pool);
    for (int j = 0; j < newton->n; j++)
        newton->h_diagonal[j] = sparse_diagonal(newton->blocks.h, j);
    newton->failed = !((sparse_transpose(&newton->a_rows, newton->blocks.a, &newton->pool) ||
                        out_of_memory(error)) &&
                       reorder(newton, error));
    return !newton->failed;
}

static bool is_affordable(Newton *newton, double most_flops, Error *error) {
    const Elimination *elimination = &newton->elimination;
    if (!machine_can_hold(8 * elimination->entries, "the sparse factor", error)) {
        newton->refused_flops = INFINITY;
        return false;
    }
    if (elimination->flops <= most_flops)
        return true;
    newton->refused_flops = elimination->flops;
    return FAIL(error, "the sparse factor would need %.3g GB of memory and %.1e operations",
                8e-9 * elimination->entries, elimination->flops);
}

bool newton_analyse(Newton *newton, const Sparse *h, const Sparse *a, NewtonOptions options,
                    Error *error) {
    Pool *pool = &newton->pool;
    int nodes = a->cols + a->rows;
    assert(h->rows == a->cols && h->cols == a->cols);
    if (take_from_home(newton, h, a, options))
        return !newton->has_old_values || take_new_values(newton, error);
    *newton = (Newton){.n = a->cols,
                       .m = a->rows,
                       .team = options.team,
                       .asked = options.factoriser,
                       .blocks = {h, a, &newton->a_rows}};
    if (!sparse_transpose(&newton->a_rows, a, pool))
        return out_of_memory(error);
    double most_flops = options.most_flops > 0 ? options.most_flops : INFINITY;
    if (!form_choose(&newton->schur, &newton->elimination, newton->blocks, options.form, most_flops,
                     options.team, error) ||
        !is_affordable(newton, most_flops, error))
        return false;
    newton->threads = team_size(options.team);
    newton->sign = definite_sign(newton);
    if (!(is_for_cholmod(newton) ? analyse_for_cholmod : analyse_for_ldl)(newton, error))
        return false;
    newton->h_diagonal = NEW_UNSET(pool, double, newton->n);
    newton->diagonal = NEW_UNSET(pool, double, nodes);
    newton->reduced = NEW_UNSET(pool, double, newton->schur.kept_count);
    newton->residual = NEW_UNSET(pool, double, nodes);
    if (pool->failed)
        return out_of_memory(error);
    for (int j = 0; j < newton->n; j++)
        newton->h_diagonal[j] = sparse_diagonal(h, j);
    newton->home = options.home;
    return true;
}

typedef struct {
    Newton *newton;
    Regularisation least;
} Filling;

VECTORISED static void fill_diagonal(void *context, int begin, int end, int worker) {
    (void)worker;
    Newton *newton = ((const Filling *)context)->newton;
    Regularisation least = ((const Filling *)context)->least;
    for (int j = begin, last = smaller_int(end, newton->n); j < last; j++)
        newton->diagonal[j] = larger(newton->h_diagonal[j] + newton->d[j], least.columns);
    for (int i = larger_int(begin, newton->n); i < end; i++)
        newton->diagonal[i] = -larger(newton->d[i], least.rows);
}

static bool assemble(Newton *newton, Error *error) {
    schur_assemble(&newton->schur, newton->diagonal);
    return !team_must_stop(newton->team, 0) || was_stopped(error);
}

/* Factors sign * S by CHOLMOD, with its diagonal multiplied by 1 + newton->raised. */
static bool factor_by_cholmod(Newton *newton, bool *is_lost, Error *error) {
    Sparse *s = &newton->schur.s;
    double least_pivot = 0;
    if (!assemble(newton, error))
        return false;
    sparse_scale(s, newton->sign);
    for (int k = 0; newton->raised > 0 && k < s->cols; k++)
        s->value[s->start[k]] *= 1 + newton->raised;
    bool done = cholesky_factor(newton->cholesky, s, 0, &least_pivot, error);
    *is_lost = least_pivot <= LOST_PIVOT;
    return done;
}

/* CHOLMOD cannot go on past a lost pivot, which every degenerate LP has near its optimum. Raising
 * the diagonal by a little more than rounding usually prevents that, but slows an ill-conditioned
 * problem, so it is done only after the first loss. After a second, ldl.c takes over for good. */
static bool try_cholmod(Newton *newton, Error *error) {
    bool is_lost;
    if (!factor_by_cholmod(newton, &is_lost, error))
        return false;
    if (is_lost && newton->raised == 0) {
        newton->raised = RAISED_DIAGONAL;
        if (!factor_by_cholmod(newton, &is_lost, error))
            return false;
    }
    if (!is_lost) { /* CHOLMOD factored sign * S, so D needs the sign back */
        vector_scale(newton->schur.kept_count, newton->sign, factor_of(newton)->inverse);
        return true;
    }
    cholesky_free(newton->cholesky);
    newton->cholesky = NULL;
    newton->failed = !analyse_for_ldl(newton, error);
    return !newton->failed;
}

bool newton_factor(Newton *newton, const double *d, Regularisation least, Error *error) {
    if (newton->failed)
        return out_of_memory(error);
    newton->d = d;
    team_share(newton->team, newton->n + newton->m, LEAST_STRETCH, fill_diagonal,
               &(Filling){newton, least});
    if (newton->cholesky && !try_cholmod(newton, error))
        return false;
    if (newton->cholesky)
        return true;
    return assemble(newton, error) &&
           (ldl_factor(&newton->ldl, &newton->schur.s) || was_stopped(error));
}

const char *newton_factoriser(const Newton *newton) {
    return newton->cholesky ? "cholmod" : "ldl";
}

static const char *form_name(const Newton *newton) {
    const Schur *schur = &newton->schur;
    if (schur->eliminated_count == 0)
        return "the whole system";
    if (schur->bounds.count > 0)
        return "A Q A' beside dense columns, without their variable bounds";
    if (schur->eliminated[0] < newton->n)
        return newton->sign != 0 ? "A Q A'" : "A Q A' beside dense or coupled columns";
    return newton->sign != 0 ? "H + A'DA" : "H + A'DA beside dense rows";
}

void newton_describe(const Newton *newton, char text[NEWTON_TEXT_SIZE]) {
    snprintf(text, NEWTON_TEXT_SIZE,
             "%s, order %d, %.0f entries, %.1e operations, by %s on %d thread%s", form_name(newton),
             newton->schur.kept_count, newton->elimination.entries, newton->elimination.flops,
             newton_factoriser(newton), newton->threads, newton->threads == 1 ? "" : "s");
}

void newton_solve(Newton *newton, const double *rhs, double *solution) {
    assert(newton->d); /* there is a factor */
    schur_reduce(&newton->schur, rhs, newton->reduced);
    factor_solve(factor_of(newton), newton->reduced);
    schur_expand(&newton->schur, rhs, newton->reduced, solution);
}

typedef struct {
    const Newton *newton;
    const double *x, *y;
    double *ax, *aty;
} Multiplying;

static void multiply_some(void *context, int begin, int end, int worker) {
    (void)worker;
    const Multiplying *it = context;
    int n = it->newton->n;
    for (int j = begin; j < smaller_int(end, n); j++)
        it->aty[j] = sparse_dot(it->newton->blocks.a, j, it->y);
    for (int i = larger_int(begin - n, 0); i < end - n; i++)
        it->ax[i] = sparse_dot(&it->newton->a_rows, i, it->x);
}

/* One thread gets both products from one pass over the rows. */
void newton_multiply(const Newton *newton, const double *x, const double *y, double *restrict ax,
                     double *restrict aty) {
    const Sparse *rows = &newton->a_rows;
    if (team_size(newton->team) > 1) {
        team_share(newton->team, newton->n + newton->m, LEAST_STRETCH, multiply_some,
                   &(Multiplying){newton, x, y, ax, aty});
        return;
    }
    vector_fill(newton->n, 0, aty);
    for (int i = 0; i < newton->m; i++) {
        double sum = 0, weight = y[i];
        for (Offset p = rows->start[i], end = rows->start[i + 1]; p < end; p++) {
            sum += rows->value[p] * x[rows->index[p]];
            aty[rows->index[p]] += rows->value[p] * weight;
        }
        ax[i] = sum;
    }
}

typedef struct {
    const Newton *newton;
    const double *rhs, *x; /* rhs may be NULL for zeros */
    Weights weights;
    double *result;
} Weighing;

/* Completes weighted_residual on a range. On entry, `result` holds the products with A' and A. */
VECTORISED static void weigh_some(void *context, int begin, int end, int worker) {
    (void)worker;
    const Weighing *it = context;
    const Newton *newton = it->newton;
    const double *rhs = it->rhs, *x = it->x, *d = newton->d, *each = it->weights.each;
    double *restrict result = it->result;
    int middle = (int)clamp(newton->n, begin, end);
    for (int j = begin; j < middle && sparse_count(newton->blocks.h) > 0; j++)
        result[j] += sparse_dot(newton->blocks.h, j, x);
    for (int part = 0; part < 2; part++) {
        double sign = part ? -1 : 1, weight = part ? it->weights.rows : it->weights.columns;
        for (int k = part ? middle : begin, last = part ? end : middle; k < last; k++)
            result[k] =
                ((rhs ? rhs[k] : 0) - result[k] - sign * d[k] * x[k]) * (each ? each[k] : weight);
    }
}

/* result = weights times (rhs - K x) */
static void weighted_residual(const Newton *newton, const double *rhs, const double *x,
                              Weights weights, double *result) {
    newton_multiply(newton, x, x + newton->n, result + newton->n, result);
    team_share(newton->team, newton->n + newton->m, LEAST_STRETCH, weigh_some,
               &(Weighing){newton, rhs, x, weights, result});
}

static void unweigh(const Newton *newton, Weights weights, const double *weighted, double *plain) {
    for (int k = 0; k < newton->n + newton->m; k++) {
        double common = k < newton->n ? weights.columns : weights.rows;
        plain[k] = weighted[k] / (weights.each ? weights.each[k] : common);
    }
}

static bool reserve_step(Newton *newton, int step) {
    if (!newton->image[step] && !newton->failed) {
        newton->direction[step] = NEW_UNSET(&newton->pool, double, newton->n + newton->m);
        newton->image[step] = NEW_UNSET(&newton->pool, double, newton->n + newton->m);
        newton->failed = newton->pool.failed;
    }
    return !newton->failed;
}

/* Generalised conjugate residuals on the weighted equations, preconditioned by the factor. Plain
 * refinement crawls where regularisation or a replaced pivot has changed a few eigenvalues; a
 * Krylov method removes about one of those a step. */
Refinement newton_refine(Newton *newton, const double *rhs, Weights weights, double *solution) {
    int size = newton->n + newton->m;
    double *residual = newton->residual;
    weighted_residual(newton, rhs, solution, weights, residual);
    if (!vector_is_finite(size, residual))
        return (Refinement){0, INFINITY};
    Refinement done = {0, vector_largest(size, residual)};
    for (int slow = 0; done.error > 1 && done.steps < NEWTON_MAX_REFINEMENTS && slow < 2 &&
                       !team_must_stop(newton->team, 0) && reserve_step(newton, done.steps);) {
        /* The image is what a unit of the direction adds to the residual. */
        double *direction = newton->direction[done.steps], *image = newton->image[done.steps];
        unweigh(newton, weights, residual, image);
        newton_solve(newton, image, direction);
        weighted_residual(newton, NULL, direction, weights, image);
        for (int k = 0; k < done.steps; k++) {
            double overlap = vector_dot(size, image, newton->image[k]);
            vector_add(size, -overlap, newton->image[k], image);
            vector_add(size, -overlap, newton->direction[k], direction);
        }
        double norm = vector_norm(size, image);
        if (!(norm > 0 && norm < INFINITY))
            break;
        vector_scale(size, 1 / norm, image);
        vector_scale(size, 1 / norm, direction);
        double length = vector_dot(size, image, residual);
        vector_add(size, -length, direction, solution);
        vector_add(size, -length, image, residual);
        double error = vector_largest(size, residual);
        slow = error > 0.7 * done.error ? slow + 1 : 0;
        done = (Refinement){done.steps + 1, error};
    }
    return done;
}

NewtonCost newton_cost(Newton *newton) {
    const Factor *l = factor_of(newton);
    const Sparse *b = &newton->schur.b;
    double pairs = 0, links = (double)sparse_count(b);
    for (int e = 0; e < b->cols; e++)
        pairs += 0.5 * sparse_length(b, e) * sparse_length(b, e);
    /* In nanoseconds, roughly; a solve includes the vector work that a method does around it. */
    double factor = 1.5 * pairs + 4 * links;
    double solve = 2.5 * links + 15.0 * (newton->n + newton->m) + 1;
    for (const Panel *panel = l->panel; panel < l->panel + l->panels; panel++) {
        factor += supernode_factor_cost(panel->width, panel->height - panel->width);
        solve += supernode_solve_cost(panel->width, panel->height - panel->width);
    }
    return (NewtonCost){factor, solve};
}

void newton_free(Newton *newton) {
    Newton *home = newton->home;
    if (home && !newton->failed) {
        *home = *newton;
        home->home = NULL;
        *newton = (Newton){0};
        return;
    }
    cholesky_free(newton->cholesky);
    ldl_free(&newton->ldl);
    schur_free(&newton->schur);
    pool_free(&newton->pool);
    *newton = (Newton){0};
}
