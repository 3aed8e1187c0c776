/* The starting point of tuned qlppf, after Mehrotra's, or from the last solve in a series. */
#include "methods/qlppf/path.h"

#include "base/random.h"
#include "linalg/vector.h"
#include "model/row_duals.h"
#include <stdlib.h>

/* A bound this many times farther off than any variable has moved is left out of the averages. */
#define FAR 1e3
/* How far a former optimum is moved from its sides. With less, the steps jam if the active set
 * changes. */
#define RESUMED_SHIFT 0.02

static bool factor_unit_system(Path *path, Error *error) {
    int n = path->n;
    for (int v = 0; v < n + path->m; v++) {
        if (!path->is_fixed[v])
            path->diagonal[v] = 1;
        else if (v < n)
            path->diagonal[v] = 1e20;
        else
            path->diagonal[v] = 0;
    }
    return newton_factor(&path->newton, path->diagonal,
                         (Regularisation){1e-8, path->newton.sign < 0 ? 1e-18 : 1e-8}, error);
}

/* Moves v as little as possible to satisfy w = Ax, and returns the largest move. */
static double estimate_primal(Path *path) {
    int n = path->n, m = path->m;
    double *rhs = path->direction.rhs, *move = path->direction.solution;
    vector_fill(n, 0, rhs);
    for (int i = 0; i < m; i++)
        rhs[n + i] = path->v[n + i] - sparse_dot(&path->newton.a_rows, i, path->v);
    newton_solve(&path->newton, rhs, move);
    for (int i = n; i < n + m; i++)
        move[i] *= path->diagonal[i];
    vector_add(n + m, 1, move, path->v);
    return vector_largest(n + m, move);
}

/* Finds the y that minimises the reduced costs in the least-squares sense, and shares those out
 * among the sides' duals. */
static void estimate_dual(Path *path) {
    int n = path->n, m = path->m;
    double *rest = path->direction.rhs, *solution = path->direction.solution;
    vector_copy(n, path->model->cost, rest);
    sparse_add_transposed_product(&path->model->h, 1, path->v, rest);
    vector_fill(m, 0, rest + n);
    newton_solve(&path->newton, rest, solution);
    vector_copy(m, solution + n, path->y);
    vector_copy(m, path->y, rest + n);
    sparse_add_product(&path->newton.a_rows, -1, path->y, rest);
    for (int k = 0; k < path->sides; k++) {
        int v = path->variable[k];
        bool boxed = isfinite(model_upper(path->model, v) - model_lower(path->model, v));
        path->z[k] = path->sign[k] * rest[v] * (boxed ? 0.5 : 1);
    }
}

static void shift_inside(Path *path, double s_shift, double z_shift, double far) {
    double *s = path->s, *z = path->z;
    for (int k = 0; k < path->sides; k++) {
        s[k] = path->sign[k] * (path->v[path->variable[k]] - path->bound[k]);
        s_shift = larger(s_shift, -1.25 * s[k]);
        z_shift = larger(z_shift, -1.25 * z[k]);
    }
    double products = 0, s_sum = 0, z_sum = 0, near = 0;
    for (int k = 0; k < path->sides; k++) {
        s[k] += s_shift;
        z[k] += z_shift;
        if (s[k] > far)
            continue;
        products += s[k] * z[k];
        s_sum += s[k];
        z_sum += z[k];
        near++;
    }
    double mean = near > 0 ? 2 * products / near : 1;
    for (int k = 0; k < path->sides; k++) {
        if (s[k] > far) {
            z[k] = mean / s[k];
        } else {
            s[k] += 0.5 * products / z_sum;
            z[k] += 0.5 * products / s_sum;
        }
    }
}

bool path_start(Path *path, Error *error) {
    if (!factor_unit_system(path, error))
        return false;
    double moved = estimate_primal(path);
    estimate_dual(path);
    /* The scaled model has sides and costs near 1; its duals are seldom much smaller. */
    double least_s = 1e-2, least_z = path->m > 0 && model_is_quadratic(path->model) ? 1 : 0.3;
    shift_inside(path, least_s, least_z, FAR * (1 + moved));
    return true;
}

/* What is kept of a path. */
typedef struct {
    bool is_midway;
    uint64_t data_hash; /* of the costs and bounds that it was for */
    /* v and y. Then s and z if it is midway, and otherwise one signed dual for each variable. */
    double numbers[];
} Kept;

static uint64_t mix_in(uint64_t hash, double number) {
    return random_bits(&(Random){hash ^ random_seed_of(number)});
}

static uint64_t hash_of_data(const Model *model) {
    uint64_t hash = 0;
    for (int j = 0; j < model->cols; j++)
        hash = mix_in(hash, model->cost[j]);
    for (int v = 0; v < model->cols + model->rows; v++)
        hash = mix_in(mix_in(hash, model_lower(model, v)), model_upper(model, v));
    return hash;
}

/* A variable has at most two sides. */
void path_keep(const Path *path, bool is_midway, MethodCache *cache) {
    size_t size = (size_t)path->n + (size_t)path->m;
    cache->release = free;
    if (!cache->work &&
        !(cache->work = malloc(sizeof(Kept) + (5 * size + (size_t)path->m) * sizeof(double))))
        return;
    Kept *kept = cache->work;
    *kept = (Kept){is_midway, is_midway ? hash_of_data(path->model) : 0};
    double *v = kept->numbers, *y = v + size, *rest = y + path->m;
    vector_copy(path->n + path->m, path->v, v);
    vector_copy(path->m, path->y, y);
    if (is_midway) {
        vector_copy(path->sides, path->s, rest);
        vector_copy(path->sides, path->z, rest + path->sides);
        return;
    }
    vector_fill(path->n + path->m, 0, rest);
    for (int k = 0; k < path->sides; k++)
        rest[path->variable[k]] += path->sign[k] * path->z[k];
}

static void move_inside(Path *path, const double *dual) {
    for (int k = 0; k < path->n + path->m; k++)
        path->v[k] = clamp(path->v[k], model_lower(path->model, k), model_upper(path->model, k));
    for (int k = 0; k < path->sides; k++) {
        path->s[k] = path->sign[k] * (path->v[path->variable[k]] - path->bound[k]) + RESUMED_SHIFT;
        /* A far side gets a smaller dual, so that its product does not swamp the others. */
        path->z[k] = larger(0, path->sign[k] * dual[path->variable[k]]) +
                     RESUMED_SHIFT * smaller(1, 10 * RESUMED_SHIFT / path->s[k]);
    }
}

bool path_take_start(Path *path, const double *x, const double *y, Error *error) {
    const Model *model = path->model;
    double *dual = path->direction.rhs;
    vector_copy(path->n, x, path->v);
    vector_fill(path->m, 0, path->v + path->n);
    sparse_add_product(&model->a, 1, x, path->v + path->n);
    if (y)
        vector_copy(path->m, y, path->y);
    else if (!estimate_row_duals(model, &path->newton, x, path->y, error))
        return false;
    model_reduced_costs(model, x, path->y, dual);
    vector_copy(path->m, path->y, dual + path->n);
    move_inside(path, dual);
    return true;
}

bool path_resume(Path *path, const MethodCache *cache) {
    const Kept *kept = cache ? cache->work : NULL;
    if (!kept || (kept->is_midway && kept->data_hash != hash_of_data(path->model)))
        return false;
    const double *v = kept->numbers, *y = v + path->n + path->m, *rest = y + path->m;
    vector_copy(path->n + path->m, v, path->v);
    vector_copy(path->m, y, path->y);
    if (kept->is_midway) {
        vector_copy(path->sides, rest, path->s);
        vector_copy(path->sides, rest + path->sides, path->z);
    } else {
        move_inside(path, rest);
    }
    return true;
}
