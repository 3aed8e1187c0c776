#include "methods/qlppf/path.h"

#include "linalg/vector.h"

/* The proximal parameter while all goes well: it only keeps the system regular. */
#define LEAST_EPSILON 1e-18
/* Stands for an infinite theta, or its inverse, without making infinities. */
#define RIGID 1e40

static void list_sides(Path *path) {
    for (int v = 0; v < path->n + path->m; v++) {
        double bounds[2] = {model_lower(path->model, v), model_upper(path->model, v)};
        path->v[v] = clamp(0, bounds[0], bounds[1]);
        if (bounds[0] == bounds[1]) {
            path->fixed[path->fixed_count++] = v;
            continue;
        }
        for (int side = 0; side < 2; side++) {
            if (isinf(bounds[side]))
                continue;
            path->variable[path->sides] = v;
            path->sign[path->sides] = side ? -1 : 1;
            path->bound[path->sides++] = bounds[side];
        }
    }
}

bool path_create(Path *path, const Model *model, Run *run) {
    Pool *pool = &path->pool;
    int size = model->cols + model->rows, sides = 0;
    *path = (Path){.model = model, .n = model->cols, .m = model->rows};
    NewtonOptions options = {(Form)setting(run, "form", FORM_CHEAPEST),
                             setting(run, "factor", 0) != 0};
    if (!newton_analyse(&path->newton, &model->h, &model->a, options, run->error))
        return false;

    for (int v = 0; v < size; v++)
        if (model_lower(model, v) < model_upper(model, v))
            sides += isfinite(model_lower(model, v)) + isfinite(model_upper(model, v));
    path->variable = NEW_UNSET(pool, int, sides);
    path->fixed = NEW_UNSET(pool, int, size);
    path->dependent = NEW_UNSET(pool, int, path->m);
    path->y = NEW(pool, double, path->m);
    path->primal_residual = NEW_UNSET(pool, double, path->m);
    path->gradient = NEW_UNSET(pool, double, path->n);
    Direction *one = &path->direction, *other = &path->trial;
    double **by_variable[] = {&path->v,    &path->dual_residual, &path->theta,  &path->diagonal,
                              &path->base, &path->rhs,           &path->weight, &one->solution,
                              &one->v,     &other->solution,     &other->v};
    double **by_side[] = {&path->sign,
                          &path->bound,
                          &path->s,
                          &path->z,
                          &path->inverse_s,
                          &path->inverse_z,
                          &path->side_residual,
                          &one->s,
                          &one->z,
                          &one->target,
                          &other->s,
                          &other->z,
                          &other->target};
    for (int k = 0; k < COUNT_OF(by_variable); k++)
        *by_variable[k] = NEW_UNSET(pool, double, size);
    for (int k = 0; k < COUNT_OF(by_side); k++)
        *by_side[k] = NEW_UNSET(pool, double, sides);
    if (pool->failed)
        return out_of_memory(run->error);
    list_sides(path);
    path->reach = INFINITY;
    path->row_epsilon = run->cautious ? 1e-10 : LEAST_EPSILON;
    bool normal = path->newton.sign < 0 || path->m == 0;
    path->regularisation = normal ? (Regularisation){1e-16, 1e-16} : (Regularisation){1e-11, 1e-11};
    return true;
}

void path_free(Path *path) {
    newton_free(&path->newton);
    pool_free(&path->pool);
}

VECTORISED Measures path_measure(Path *path) {
    const Model *model = path->model;
    const Sparse *rows = &path->newton.a_rows;
    int n = path->n, m = path->m;
    double *restrict dual = path->dual_residual;
    const double *v = path->v;

    vector_copy(n, model->cost, path->gradient);
    sparse_add_transposed_product(&model->h, 1, v, path->gradient);
    for (int j = 0; j < n; j++)
        dual[j] = -path->gradient[j];
    for (int i = 0; i < m; i++) {
        double residual = v[n + i], y = path->y[i];
        for (int p = rows->start[i]; p < rows->start[i + 1]; p++) {
            residual -= rows->value[p] * v[rows->index[p]];
            dual[rows->index[p]] += rows->value[p] * y;
        }
        path->primal_residual[i] = residual;
        dual[n + i] = -y;
    }
    for (int k = 0; k < path->sides; k++) {
        path->side_residual[k] =
            path->sign[k] * (v[path->variable[k]] - path->bound[k]) - path->s[k];
        dual[path->variable[k]] += path->sign[k] * path->z[k];
    }
    for (int k = 0; k < path->fixed_count; k++)
        dual[path->fixed[k]] = 0;

    Measures measures = {
        .objective = model->constant +
                     0.5 * (vector_dot(n, v, path->gradient) + vector_dot(n, v, model->cost)),
        .primal = vector_largest(m, path->primal_residual),
        .dual = vector_largest(n + m, dual),
        .products = vector_dot(path->sides, path->s, path->z),
    };
    /* A slack far from its bound cannot match it to many digits, and need not. */
    double sides = 0;
#pragma omp simd reduction(max : sides)
    for (int k = 0; k < path->sides; k++)
        sides = larger(sides, fabs(path->side_residual[k]) - 1e-13 * path->s[k]);
    measures.primal = larger(measures.primal, sides);
    measures.gap = measures.products + fabs(vector_dot(n + m, v, dual)) +
                   fabs(vector_dot(path->sides, path->z, path->side_residual) -
                        vector_dot(m, path->y, path->primal_residual));
    return measures;
}

static double mean_product(const Path *path) {
    return path->sides > 0 ? vector_dot(path->sides, path->s, path->z) / path->sides : 1e-16;
}

bool path_shorten_reach(Path *path) {
    double softest = INFINITY;
    for (int j = 0; j < path->n; j++)
        softest = smaller(softest, path->diagonal[j] + path->newton.h_diagonal[j]);
    if (softest > 1)
        return false;
    path->reach = sqrt(mean_product(path) / larger(softest, path->regularisation.columns)) / 10;
    return true;
}

VECTORISED bool path_factor(Path *path, Error *error) {
    int n = path->n, size = n + path->m;
    double *restrict theta = path->theta, *restrict base = path->base;
    for (int k = 0; k < path->sides; k++) {
        path->inverse_s[k] = 1 / path->s[k];
        path->inverse_z[k] = 1 / path->z[k];
    }
    vector_fill(size, 1 / RIGID, theta);
    vector_copy(size, path->dual_residual, base);
    for (int k = 0; k < path->sides; k++) {
        double ratio = path->z[k] * path->inverse_s[k];
        theta[path->variable[k]] += ratio;
        base[path->variable[k]] -= path->sign[k] * ratio * path->side_residual[k];
    }
    for (int k = 0; k < path->fixed_count; k++)
        theta[path->fixed[k]] = RIGID;
    double gamma = mean_product(path);
    for (int j = 0; j < n; j++) {
        double reach = smaller(path->reach, 1e2 * (1 + fabs(path->v[j])));
        path->diagonal[j] = larger(theta[j], gamma / (reach * reach)) + LEAST_EPSILON;
    }
    for (int i = n; i < size; i++) {
        theta[i] = 1 / theta[i];
        path->diagonal[i] = theta[i] + path->row_epsilon;
    }
    for (int k = 0; k < path->dependent_count; k++)
        path->diagonal[path->dependent[k]] = RIGID;
    return newton_factor(&path->newton, path->diagonal, path->regularisation, error);
}

/* Eliminates ds and dz, and then dw = (f - dy) / theta. Leaves each row's f in direction->v. */
VECTORISED static void form_rhs(Path *path, Direction *direction) {
    int n = path->n;
    double *restrict rhs = path->rhs;
    vector_copy(n + path->m, path->base, rhs);
    for (int k = 0; k < path->sides; k++)
        rhs[path->variable[k]] += path->sign[k] * direction->target[k] * path->inverse_s[k];
    for (int i = n; i < n + path->m; i++) {
        direction->v[i] = rhs[i];
        rhs[i] = path->primal_residual[i - n] + rhs[i] * path->theta[i];
    }
}

/* Undoes those eliminations. */
VECTORISED static void recover(Path *path, Direction *direction) {
    int n = path->n;
    double *restrict dv = direction->v, *restrict ds = direction->s, *restrict dz = direction->z;
    vector_copy(n, direction->solution, dv);
    for (int i = n; i < n + path->m; i++)
        dv[i] = (dv[i] + direction->solution[i]) * path->theta[i];
    for (int k = 0; k < path->fixed_count; k++)
        dv[path->fixed[k]] = 0;
    for (int k = 0; k < path->sides; k++)
        ds[k] = dv[path->variable[k]];
    double primal = 0, dual = 0;
#pragma omp simd reduction(max : primal, dual)
    for (int k = 0; k < path->sides; k++) {
        ds[k] = path->sign[k] * ds[k] + path->side_residual[k];
        dz[k] = (direction->target[k] - path->z[k] * ds[k]) * path->inverse_s[k];
        primal = larger(primal, -ds[k] * path->inverse_s[k]);
        dual = larger(dual, -dz[k] * path->inverse_z[k]);
    }
    direction->primal_limit = 1 / primal;
    direction->dual_limit = 1 / dual;
}

void path_solve(Path *path, Direction *direction) {
    form_rhs(path, direction);
    newton_solve(&path->newton, path->rhs, direction->solution);
    recover(path, direction);
}

Refinement path_refine(Path *path, Direction *direction, double primal_error, double dual_error) {
    vector_fill(path->n, 1 / dual_error, path->weight);
    vector_fill(path->m, 1 / primal_error, path->weight + path->n);
    form_rhs(path, direction);
    Refinement refinement =
        newton_refine(&path->newton, path->rhs, path->weight, direction->solution);
    recover(path, direction);
    return refinement;
}
