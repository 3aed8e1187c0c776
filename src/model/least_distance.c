#include "model/least_distance.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/matrix.h"
#include "linalg/vector.h"

/* A dense product takes about this part of a sparse one's time for each entry. */
#define DENSE_SHARE 0.25

static bool invert_factor(LeastDistance *ldp, Team *team) {
    const Sparse *h = &ldp->model->h;
    int n = h->cols;
    for (int j = 0; j < n; j++) {
        ldp->x_u[j] = sparse_diagonal(h, j);
        if (!(ldp->x_u[j] > 0))
            return false;
        if (ldp->is_diagonal)
            ldp->inverse[j] = 1 / sqrt(ldp->x_u[j]);
    }
    if (ldp->is_diagonal)
        return true;
    for (int j = 0; j < n; j++)
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            if (h->index[p] >= j)
                ldp->inverse[dense_at(h->index[p], j, n)] = h->value[p];
    if (!dense_cholesky_by_panels(n, ldp->inverse, team))
        return false;
    for (int j = 0; j < n; j++)
        if (ldp->inverse[dense_at(j, j, n)] < sqrt(SINGULAR_PIVOT * ldp->x_u[j]))
            return false;
    return dense_invert_by_panels(n, ldp->inverse, team);
}

Readiness least_distance_create(LeastDistance *ldp, const Model *model, double more_bytes,
                                Team *team, Error *error) {
    int n = model->cols;
    *ldp = (LeastDistance){.model = model, .is_diagonal = sparse_is_diagonal(&model->h)};
    size_t entries = ldp->is_diagonal ? (size_t)n : dense_at(0, n, n);
    if (!machine_can_hold(8.0 * (double)entries + more_bytes, "the dense factors of this method",
                          error))
        return UNSUITED;
    ldp->inverse = NEW(&ldp->pool, double, entries);
    ldp->x_u = NEW_UNSET(&ldp->pool, double, n);
    double *y = NEW_UNSET(&ldp->pool, double, n);
    if ((double)sparse_count(&model->a) > DENSE_SHARE * model->rows * n)
        ldp->dense_a = matrix_as_dense(&(Matrix){model->rows, n, NULL, model->a}, &ldp->pool);
    if (!sparse_transpose(&ldp->rows, &model->a, &ldp->pool)) {
        out_of_memory(error);
        return SET_UP_FAILED;
    }
    if (!invert_factor(ldp, team)) {
        if (team_is_halted(team))
            return SET_UP_FAILED;
        error_format(error, ERROR_USAGE,
                     "this method needs a positive definite H, and this one is singular");
        return UNSUITED;
    }
    least_distance_renew(ldp, model, y);
    return READY;
}

void least_distance_renew(LeastDistance *ldp, const Model *model, double *scratch) {
    ldp->model = model;
    least_distance_pull(ldp, model->cost, scratch);
    least_distance_push(ldp, scratch, ldp->x_u);
    vector_scale(model->cols, -1, ldp->x_u);
    ldp->least_objective = model->constant - 0.5 * vector_dot(model->cols, scratch, scratch);
}

void least_distance_free(LeastDistance *ldp) {
    pool_free(&ldp->pool);
}

void least_distance_activities(const LeastDistance *ldp, const double *x, double *activity) {
    int m = ldp->model->rows;
    if (ldp->dense_a)
        dense_apply(PLAIN, m, ldp->model->cols, 1, ldp->dense_a, m, x, 0, activity);
    for (int i = 0; !ldp->dense_a && i < m; i++)
        activity[i] = sparse_dot(&ldp->rows, i, x);
}

/* y += factor times column j of L^-1 */
static void add_column(const LeastDistance *ldp, int j, double factor, double *y) {
    int n = ldp->model->cols;
    if (ldp->is_diagonal)
        y[j] += factor * ldp->inverse[j];
    else
        vector_add(n - j, factor, ldp->inverse + dense_at(j, j, n), y + j);
}

void least_distance_pull(const LeastDistance *ldp, const double *g, double *y) {
    vector_fill(ldp->model->cols, 0, y);
    for (int j = 0; j < ldp->model->cols; j++)
        add_column(ldp, j, g[j], y);
}

void least_distance_push(const LeastDistance *ldp, const double *y, double *x) {
    enum { STRIP = 64 }; /* strips of columns skip most of the zeros above the diagonal */
    int n = ldp->model->cols;
    for (int j = 0; ldp->is_diagonal && j < n; j++)
        x[j] = ldp->inverse[j] * y[j];
    for (int j = 0; !ldp->is_diagonal && j < n; j += STRIP)
        dense_apply(TRANSPOSED, n - j, smaller_int(STRIP, n - j), 1,
                    ldp->inverse + dense_at(j, j, n), n, y + j, 0, x + j);
}

HalfSpace least_distance_half_space(const LeastDistance *ldp, int v, int side, double *normal) {
    const Model *model = ldp->model;
    int n = model->cols;
    vector_fill(n, 0, normal);
    if (v < n)
        add_column(ldp, v, 1, normal);
    else
        for (Offset p = ldp->rows.start[v - n]; p < ldp->rows.start[v - n + 1]; p++)
            add_column(ldp, ldp->rows.index[p], ldp->rows.value[p], normal);
    double length = vector_norm(n, normal), factor = length > 0 ? side / length : side;
    vector_scale(n, factor, normal);
    double bound = side > 0 ? model_lower(model, v) : model_upper(model, v);
    return (HalfSpace){v, factor, factor * (bound - least_distance_value(ldp, v, ldp->x_u))};
}

int least_distance_sides(const Model *model) {
    int count = 0;
    for (int v = 0; v < model->cols + model->rows; v++)
        count += isfinite(model_lower(model, v)) + isfinite(model_upper(model, v));
    return count;
}
