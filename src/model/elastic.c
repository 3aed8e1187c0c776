#include "model/elastic.h"

#include "base/random.h"
#include "linalg/vector.h"

/* The rows and columns of the model with no objective, and room for more columns after them. */
static bool copy_constraints(const Model *model, Model *lp, int more_columns, int more_entries) {
    int n = model->cols;
    Offset count = sparse_count(&model->a);
    if (!model_create(lp, model->rows, n + more_columns, (size_t)count + (size_t)more_entries, 0))
        return false;
    memcpy(lp->a.start, model->a.start, ((size_t)n + 1) * sizeof(Offset));
    memcpy(lp->a.index, model->a.index, (size_t)count * sizeof(int));
    memcpy(lp->a.value, model->a.value, (size_t)count * sizeof(double));
    vector_copy(n, model->lower, lp->lower);
    vector_copy(n, model->upper, lp->upper);
    vector_copy(model->rows, model->row_lower, lp->row_lower);
    vector_copy(model->rows, model->row_upper, lp->row_upper);
    return true;
}

/* A power of two near the largest entry of each row, or NULL. */
static double *row_sizes(const Model *model, Pool *pool) {
    double *size = NEW_UNSET(pool, double, model->rows);
    if (!size)
        return NULL;
    sparse_largest_in_rows(&model->a, size);
    for (int i = 0; i < model->rows; i++)
        size[i] = 1 / unit_scale(size[i]);
    return size;
}

bool elastic_sum(const Model *model, bool is_relative, Model *lp) {
    int sides = 0, j = model->cols;
    for (int i = 0; i < model->rows; i++)
        sides += isfinite(model->row_lower[i]) + isfinite(model->row_upper[i]);
    const double *size =
        copy_constraints(model, lp, sides, sides) ? row_sizes(model, &lp->pool) : NULL;
    for (int i = 0; size && i < model->rows; i++)
        for (int sign = 1; sign >= -1; sign -= 2) {
            if (isinf(sign > 0 ? model->row_lower[i] : model->row_upper[i]))
                continue;
            sparse_open_column(&lp->a, j);
            sparse_append(&lp->a, j, i, is_relative ? sign * size[i] : sign);
            lp->cost[j++] = 1;
        }
    return size != NULL;
}

static bool keeps_side(const Model *model, const double *ray, int i, double sign) {
    return isfinite(model_bound_facing(model, model->cols + i, sign)) &&
           (!ray || sign * ray[i] > 0);
}

/* Numbers the rows of the new LP: row[2 i] for the lower side of row i and row[2 i + 1] for the
 * upper, or -1 for a side that is not kept. Returns the number of rows. */
static int number_sides(const Model *model, const double *ray, int *row, size_t *entries) {
    int rows = 0;
    for (int k = 0; k < 2 * model->rows; k++)
        row[k] = keeps_side(model, ray, k / 2, k % 2 ? -1 : 1) ? rows++ : -1;
    *entries = (size_t)rows;
    for (Offset p = 0; p < sparse_count(&model->a); p++)
        for (int side = 0; side < 2; side++)
            *entries += row[2 * model->a.index[p] + side] >= 0;
    return rows;
}

static void fill_worst(const Model *model, const int *row, const double *size, Model *lp) {
    const Sparse *a = &model->a;
    int n = model->cols;
    vector_copy(n, model->lower, lp->lower);
    vector_copy(n, model->upper, lp->upper);
    for (int j = 0; j < n; j++) {
        sparse_open_column(&lp->a, j);
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            for (int k = 2 * a->index[p]; k < 2 * a->index[p] + 2; k++)
                if (row[k] >= 0)
                    sparse_append(&lp->a, j, row[k], a->value[p]);
    }
    Random random = {1};
    lp->cost[n] = 1;
    sparse_open_column(&lp->a, n);
    for (int k = 0; k < 2 * model->rows; k++) {
        if (row[k] < 0)
            continue;
        lp->row_lower[row[k]] = k % 2 ? -INFINITY : model->row_lower[k / 2];
        lp->row_upper[row[k]] = k % 2 ? model->row_upper[k / 2] : INFINITY;
        sparse_append(&lp->a, n, row[k],
                      (k % 2 ? -1 : 1) * size[k / 2] * random_uniform(&random, 1, 2));
    }
}

bool elastic_worst(const Model *model, const double *ray, Model *lp) {
    Pool pool = {0};
    int *row = NEW_UNSET(&pool, int, 2 * model->rows);
    const double *size = row_sizes(model, &pool);
    size_t entries;
    *lp = (Model){0};
    int rows = pool.failed ? 0 : number_sides(model, ray, row, &entries);
    bool done = !pool.failed && model_create(lp, rows, model->cols + 1, entries, 0);
    if (done)
        fill_worst(model, row, size, lp);
    pool_free(&pool);
    return done;
}

void elastic_worst_duals(const Model *model, const double *ray, const double *duals, double *y) {
    for (int i = 0; i < model->rows; i++) {
        double lower = keeps_side(model, ray, i, 1) ? *duals++ : 0;
        y[i] = lower + (keeps_side(model, ray, i, -1) ? *duals++ : 0);
    }
}

bool recession_lp(const Model *model, Model *lp) {
    const Sparse *a = &model->a, *h = &model->h;
    int m = model->rows, n = model->cols;
    double unit = unit_scale(vector_largest(n, model->cost));
    if (!model_create(lp, m + (model_is_quadratic(model) ? n : 0), n,
                      (size_t)sparse_count(a) + (size_t)sparse_count(h), 0))
        return false;
    for (int i = 0; i < m; i++) {
        if (isinf(model->row_lower[i]))
            lp->row_lower[i] = -INFINITY;
        if (isinf(model->row_upper[i]))
            lp->row_upper[i] = INFINITY;
    }
    for (int j = 0; j < n; j++) {
        lp->cost[j] = model->sense * model->cost[j] * unit;
        lp->lower[j] = isinf(model->lower[j]) ? -1 : 0;
        lp->upper[j] = isinf(model->upper[j]) ? 1 : 0;
        sparse_open_column(&lp->a, j);
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            sparse_append(&lp->a, j, a->index[p], a->value[p]);
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            sparse_append(&lp->a, j, m + h->index[p], h->value[p]);
    }
    return true;
}
