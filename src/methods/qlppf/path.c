#include "methods/qlppf/path.h"

#include "linalg/vector.h"

/* Stands for an infinite theta, or its inverse, without making infinities. */
#define RIGID 1e40

enum { STRIPS_A_THREAD = 4 };

static void list_sides(Path *path, Strip *strip) {
    strip->first_side = path->sides;
    for (int v = strip->first; v < strip->end; v++) {
        double bounds[2] = {model_lower(path->model, v), model_upper(path->model, v)};
        path->v[v] = clamp(0, bounds[0], bounds[1]);
        path->is_fixed[v] = bounds[0] == bounds[1];
        for (int side = 0; side < 2 && !path->is_fixed[v]; side++) {
            if (isinf(bounds[side]))
                continue;
            path->variable[path->sides] = v;
            path->sign[path->sides] = side ? -1 : 1;
            path->bound[path->sides++] = bounds[side];
        }
    }
    strip->end_side = path->sides;
}

static void cut_strips(Path *path, int first, int end) {
    for (; first < end; first += STRIP_LENGTH) {
        Strip *strip = &path->strip[path->strips++];
        *strip = (Strip){first, smaller_int(first + STRIP_LENGTH, end)};
        list_sides(path, strip);
    }
}

static bool allocate(Path *path) {
    Pool *pool = &path->pool;
    int size = path->n + path->m, sides = 0;
    for (int v = 0; v < size; v++)
        if (model_lower(path->model, v) != model_upper(path->model, v))
            sides += !isinf(model_lower(path->model, v)) + !isinf(model_upper(path->model, v));
    path->strip = NEW_UNSET(pool, Strip, size / STRIP_LENGTH + 2);
    path->variable = NEW_UNSET(pool, int, sides);
    path->is_fixed = NEW_UNSET(pool, bool, size);
    path->y = NEW(pool, double, path->m);
    path->primal_residual = NEW_UNSET(pool, double, path->m);
    path->theta = NEW_UNSET(pool, double, path->m);
    Direction *one = &path->direction, *other = &path->trial;
    double **by_variable[] = {&path->v,  &path->dual_residual, &path->diagonal, &path->base,
                              &one->rhs, &one->solution,       &other->rhs,     &other->solution};
    double **by_side[] = {
        &path->sign, &path->bound, &path->s,     &path->z,  &path->inverse_s, &path->side_residual,
        &one->s,     &one->z,      &one->target, &other->s, &other->z,        &other->target};
    for (int k = 0; k < COUNT_OF(by_variable); k++)
        *by_variable[k] = NEW_UNSET(pool, double, size);
    for (int k = 0; k < COUNT_OF(by_side); k++)
        *by_side[k] = NEW_UNSET(pool, double, sides);
    return !pool->failed;
}

bool path_create(Path *path, const Model *model, Run *run) {
    *path = (Path){.model = model, .team = run->team, .n = model->cols, .m = model->rows};
    if (!run_analyse_newton(run, &path->newton, model, (Form)setting(run, "form", FORM_CHEAPEST)))
        return false;
    if (!allocate(path))
        return out_of_memory(run->error);
    cut_strips(path, 0, path->n);
    cut_strips(path, path->n, path->n + path->m);
    return true;
}

void path_free(Path *path) {
    newton_free(&path->newton);
    pool_free(&path->pool);
}

typedef struct {
    Path *path;
    StripWork *work;
    const void *context;
} Sweep;

static void sweep_some(void *context, int begin, int end, int worker) {
    (void)worker;
    const Sweep *sweep = context;
    for (int k = begin; k < end; k++)
        sweep->work(sweep->path, &sweep->path->strip[k], sweep->context);
}

void path_sweep(Path *path, StripWork *work, const void *context) {
    team_share(path->team, path->strips, STRIPS_A_THREAD, sweep_some,
               &(Sweep){path, work, context});
}

static bool has_columns(const Path *path, const Strip *strip) {
    return strip->first < path->n;
}

/* Adds the duals of the sides to the dual residual. */
static ALWAYS_INLINE void measure_sides(Path *path, Strip *strip) {
    const double *s = path->s, *z = path->z, *sign = path->sign;
    double *restrict residual = path->side_residual;
    for (int k = strip->first_side; k < strip->end_side; k++) {
        residual[k] = sign[k] * (path->v[path->variable[k]] - path->bound[k]) - s[k];
        path->dual_residual[path->variable[k]] += sign[k] * z[k];
    }
    double largest = 0, products = 0, in_gap = 0, support = 0;
#pragma omp simd reduction(max : largest) reduction(+ : products, in_gap, support)
    for (int k = strip->first_side; k < strip->end_side; k++) {
        /* A slack far from its bound cannot match it to many digits, and need not. */
        largest = larger(largest, fabs(residual[k]) - CANCELLATION * s[k]);
        products += s[k] * z[k];
        in_gap += z[k] * residual[k];
        support += sign[k] * z[k] * path->bound[k];
    }
    strip->measures = (Measures){.primal = largest, .products = products, .support = support};
    strip->primal_in_gap = in_gap;
}

/* On entry, dual_residual holds A'y. */
static ALWAYS_INLINE void measure_columns(Path *path, Strip *strip) {
    const Model *model = path->model;
    int first = strip->first, count = strip->end - first;
    const double *x = path->v + first, *cost = model->cost + first;
    const bool *is_fixed = path->is_fixed + first;
    double *restrict dual = path->dual_residual + first, curvature[STRIP_LENGTH];
    if (model_is_quadratic(model))
        for (int j = 0; j < count; j++)
            curvature[j] = sparse_dot(&model->h, first + j, path->v);
    else
        vector_fill(count, 0, curvature);
    measure_sides(path, strip);
    double objective = 0, excuse = 0;
#pragma omp simd reduction(+ : objective, excuse)
    for (int j = 0; j < count; j++) {
        objective += x[j] * (cost[j] + 0.5 * curvature[j]);
        excuse += (1 + fabs(x[j])) * fabs(dual[j]);
        dual[j] -= cost[j] + curvature[j];
    }
    for (int j = 0; j < count; j++)
        dual[j] = is_fixed[j] ? 0 : dual[j];
    strip->measures.objective = objective;
    strip->measures.excuse = excuse;
    strip->measures.largest_x = vector_largest(count, x);
}

/* On entry, primal_residual holds Ax. */
static ALWAYS_INLINE void measure_rows(Path *path, Strip *strip) {
    int first = strip->first, count = strip->end - first;
    const double *w = path->v + first, *y = path->y + (first - path->n);
    const bool *is_fixed = path->is_fixed + first;
    double *restrict primal = path->primal_residual + (first - path->n),
                     *restrict dual = path->dual_residual + first, of_equations[STRIP_LENGTH];
    for (int i = 0; i < count; i++) {
        primal[i] = w[i] - primal[i];
        of_equations[i] = is_fixed[i] ? y[i] : 0;
        dual[i] = of_equations[i] - y[i];
    }
    measure_sides(path, strip);
    strip->measures.primal = larger(strip->measures.primal, vector_largest(count, primal));
    strip->measures.support += vector_dot(count, of_equations, w);
    strip->measures.largest_y = vector_largest(count, y);
    strip->primal_in_gap -= vector_dot(count, y, primal);
}

VECTORISED static void measure_strip(Path *path, Strip *strip, const void *context) {
    (void)context;
    int count = strip->end - strip->first;
    if (has_columns(path, strip))
        measure_columns(path, strip);
    else
        measure_rows(path, strip);
    strip->measures.dual = vector_largest(count, path->dual_residual + strip->first);
    strip->dual_in_gap =
        vector_dot(count, path->v + strip->first, path->dual_residual + strip->first);
}

Measures path_measure(Path *path) {
    newton_multiply(&path->newton, path->v, path->y, path->primal_residual, path->dual_residual);
    path_sweep(path, measure_strip, NULL);
    Measures all = {.objective = path->model->constant};
    double primal_in_gap = 0, dual_in_gap = 0;
    for (const Strip *strip = path->strip; strip < path->strip + path->strips; strip++) {
        const Measures *part = &strip->measures;
        all.objective += part->objective;
        all.primal = larger(all.primal, part->primal);
        all.dual = larger(all.dual, part->dual);
        all.products += part->products;
        all.largest_x = larger(all.largest_x, part->largest_x);
        all.largest_y = larger(all.largest_y, part->largest_y);
        all.support += part->support;
        all.excuse += part->excuse;
        primal_in_gap += strip->primal_in_gap;
        dual_in_gap += strip->dual_in_gap;
    }
    all.gap = all.products + fabs(primal_in_gap) + fabs(dual_in_gap);
    return all;
}

VECTORISED static void linearise_strip(Path *path, Strip *strip, const void *context) {
    double removed = *(const double *)context;
    double *restrict theta = path->diagonal, *restrict base = path->base;
    for (int k = strip->first_side; k < strip->end_side; k++) {
        path->inverse_s[k] = 1 / path->s[k];
        path->side_residual[k] *= removed;
    }
    for (int v = strip->first; v < strip->end; v++) {
        theta[v] = path->is_fixed[v] ? RIGID : 1 / RIGID;
        base[v] = path->dual_residual[v];
    }
    for (int k = strip->first_side; k < strip->end_side; k++) {
        double ratio = path->z[k] * path->inverse_s[k];
        theta[path->variable[k]] += ratio;
        base[path->variable[k]] -= path->sign[k] * ratio * path->side_residual[k];
    }
    if (has_columns(path, strip))
        return;
    for (int v = strip->first; v < strip->end; v++) {
        path->theta[v - path->n] = theta[v] = path->is_fixed[v] ? 0 : 1 / theta[v];
        path->primal_residual[v - path->n] *= removed;
    }
}

void path_linearise(Path *path, double removed) {
    path_sweep(path, linearise_strip, &removed);
}

typedef struct {
    Direction *direction;
    StripWork *aim;
    const void *context;
} TargetSetting;

/* Eliminates ds and dz, and then dw = (f - dy) / theta. */
VECTORISED static void form_rhs(Path *path, Strip *strip, const void *context) {
    const TargetSetting *setting = context;
    const double *target = setting->direction->target;
    double *restrict rhs = setting->direction->rhs;
    setting->aim(path, strip, setting->context);
    vector_copy(strip->end - strip->first, path->base + strip->first, rhs + strip->first);
    for (int k = strip->first_side; k < strip->end_side; k++)
        rhs[path->variable[k]] += path->sign[k] * target[k] * path->inverse_s[k];
    if (has_columns(path, strip))
        return;
    for (int v = strip->first; v < strip->end; v++)
        rhs[v] = path->primal_residual[v - path->n] + rhs[v] * path->theta[v - path->n];
}

/* The change in each variable of the strip, from its first on. `dw` is room for that of rows. */
static ALWAYS_INLINE const double *changes_in(const Path *path, const Strip *strip,
                                              const Direction *direction, double *restrict dw) {
    int first = strip->first, row = first - path->n;
    if (has_columns(path, strip))
        return direction->solution + first;
    for (int i = 0; i < strip->end - first; i++)
        dw[i] = (direction->rhs[first + i] - path->primal_residual[row + i]) +
                direction->solution[first + i] * path->theta[row + i];
    return dw;
}

static ALWAYS_INLINE void measure_reach(const Path *path, Strip *strip,
                                        const Direction *direction) {
    const double *s = path->s, *z = path->z, *ds = direction->s, *dz = direction->z;
    double primal = 0, dual = 0, ds_z = 0, s_dz = 0, ds_dz = 0;
#pragma omp simd reduction(max : primal, dual) reduction(+ : ds_z, s_dz, ds_dz)
    for (int k = strip->first_side; k < strip->end_side; k++) {
        primal = larger(primal, -ds[k] * path->inverse_s[k]);
        dual = larger(dual, -dz[k] / z[k]);
        ds_z += ds[k] * z[k];
        s_dz += s[k] * dz[k];
        ds_dz += ds[k] * dz[k];
    }
    strip->reach = (Reach){1 / fabs(primal), 1 / fabs(dual), 0, 0, ds_z, s_dz, ds_dz};
}

/* Recovers ds and dz, which form_rhs eliminated. */
VECTORISED static void recover_strip(Path *path, Strip *strip, const void *context) {
    const Direction *direction = context;
    double *restrict ds = direction->s, *restrict dz = direction->z, room[STRIP_LENGTH];
    const double *dv = changes_in(path, strip, direction, room);
#pragma omp simd
    for (int k = strip->first_side; k < strip->end_side; k++) {
        ds[k] = path->sign[k] * dv[path->variable[k] - strip->first] + path->side_residual[k];
        dz[k] = (direction->target[k] - path->z[k] * ds[k]) * path->inverse_s[k];
    }
    measure_reach(path, strip, direction);
}

static Reach join_reaches(const Path *path) {
    Reach all = {INFINITY, INFINITY};
    for (int k = 0; k < path->strips; k++) {
        const Reach *part = &path->strip[k].reach;
        all.primal_strip = part->primal_limit < all.primal_limit ? k : all.primal_strip;
        all.dual_strip = part->dual_limit < all.dual_limit ? k : all.dual_strip;
        all.primal_limit = smaller(all.primal_limit, part->primal_limit);
        all.dual_limit = smaller(all.dual_limit, part->dual_limit);
        all.ds_z += part->ds_z;
        all.s_dz += part->s_dz;
        all.ds_dz += part->ds_dz;
    }
    return all;
}

static void recover(Path *path, Direction *direction) {
    path_sweep(path, recover_strip, direction);
    direction->reach = join_reaches(path);
}

void path_solve(Path *path, Direction *direction, StripWork *aim, const void *context) {
    path_sweep(path, form_rhs, &(TargetSetting){direction, aim, context});
    newton_solve(&path->newton, direction->rhs, direction->solution);
    recover(path, direction);
}

VECTORISED static void revise_strip(Path *path, Strip *strip, const void *context) {
    form_rhs(path, strip, context);
    measure_reach(path, strip, ((const TargetSetting *)context)->direction);
}

void path_revise(Path *path, Direction *direction, StripWork *change, const void *context) {
    path_sweep(path, revise_strip, &(TargetSetting){direction, change, context});
    direction->reach = join_reaches(path);
}

Refinement path_refine(Path *path, Direction *direction, Pair errors) {
    Weights weights = {1 / errors.dual, 1 / errors.primal};
    Refinement refinement =
        newton_refine(&path->newton, direction->rhs, weights, direction->solution);
    if (refinement.steps > 0)
        recover(path, direction);
    return refinement;
}

static ALWAYS_INLINE void advance_sides(const Strip *strip, double step, double kept,
                                        const double *change, double *restrict value) {
#pragma omp simd
    for (int k = strip->first_side; k < strip->end_side; k++)
        value[k] = larger(value[k] + step * change[k], kept * value[k]);
}

VECTORISED static void advance_strip(Path *path, Strip *strip, const void *context) {
    Pair steps = ((const Move *)context)->steps, kept = ((const Move *)context)->kept;
    const Direction *direction = &path->direction;
    int first = strip->first, count = strip->end - first;
    double room[STRIP_LENGTH];
    vector_add(count, steps.primal, changes_in(path, strip, direction, room), path->v + first);
    advance_sides(strip, steps.primal, kept.primal, direction->s, path->s);
    advance_sides(strip, steps.dual, kept.dual, direction->z, path->z);
    if (!has_columns(path, strip))
        vector_add(count, -steps.dual, direction->solution + first, path->y + (first - path->n));
}

void path_advance(Path *path, Move move) {
    path_sweep(path, advance_strip, &move);
}
