#include "transform/combined_row.h"

#include "linalg/sum.h"
#include "linalg/vector.h"

/* A term of A'y that is so many times the gradient can only be cancelling other terms. */
#define DWARFING 100

int find_dependent_row(const Model *model, const double *x, const double *y) {
    const Sparse *a = &model->a;
    double gradient = 0, largest = 0;
    int row = -1;
    for (int j = 0; j < model->cols; j++) {
        gradient = larger(gradient, fabs(model->cost[j] + sparse_dot(&model->h, j, x)));
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            if (fabs(a->value[p] * y[a->index[p]]) > largest) {
                row = a->index[p];
                largest = fabs(a->value[p] * y[row]);
            }
    }
    return largest >= DWARFING * gradient ? row : -1;
}

typedef struct {
    int rows, row;
    double *weight; /* of each row in the combination; 1 for the one that it replaces */
} Combination;

/* The slack columns come last, so x needs no change. */
static void spread_dual(const void *state, PrimalDual point) {
    const Combination *it = state;
    double dual = point.y[it->row];
    point.y[it->row] = 0;
    vector_add(it->rows, dual, it->weight, point.y);
}

static bool needs_slack(const Model *model, const Combination *it, int i) {
    return it->weight[i] != 0 && model->row_lower[i] < model->row_upper[i];
}

static void fill_columns(Model *combined, const Model *model, const Combination *it) {
    const Sparse *a = &model->a;
    for (int j = 0; j < model->cols; j++) {
        Sum entry = {0};
        sum_add_column(&entry, a, j, 1, it->weight);
        sparse_open_column(&combined->a, j);
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            if (a->index[p] != it->row)
                sparse_append(&combined->a, j, a->index[p], a->value[p]);
        if (fabs(sum_value(entry)) > LAST_DIGIT * entry.size)
            sparse_append(&combined->a, j, it->row, sum_value(entry));
        sparse_open_column(&combined->h, j);
        for (Offset p = model->h.start[j]; p < model->h.start[j + 1]; p++)
            sparse_append(&combined->h, j, model->h.index[p], model->h.value[p]);
    }
    vector_copy(model->cols, model->cost, combined->cost);
    vector_copy(model->cols, model->lower, combined->lower);
    vector_copy(model->cols, model->upper, combined->upper);
}

/* A row with a slack s says Ax - s = 0, and s has the row's sides for its bounds. */
static void fill_rows(Model *combined, const Model *model, const Combination *it) {
    Sum side = {0};
    for (int i = 0, j = model->cols; i < model->rows; i++) {
        if (!needs_slack(model, it, i)) {
            combined->row_lower[i] = model->row_lower[i];
            combined->row_upper[i] = model->row_upper[i];
            if (it->weight[i] != 0)
                sum_add_product(&side, it->weight[i], model->row_lower[i]);
            continue;
        }
        combined->lower[j] = model->row_lower[i];
        combined->upper[j] = model->row_upper[i];
        sparse_open_column(&combined->h, j);
        sparse_open_column(&combined->a, j);
        if (i != it->row)
            sparse_append(&combined->a, j, i, -1);
        sparse_append(&combined->a, j++, it->row, -it->weight[i]);
    }
    combined->row_lower[it->row] = combined->row_upper[it->row] = sum_value(side);
}

bool transform_combined_row(Chain *chain, int row, const double *y) {
    const Model *model = &chain->model;
    Combination *it = NEW(&chain->pool, Combination, 1);
    double *weight = NEW_UNSET(&chain->pool, double, model->rows);
    if (chain->pool.failed)
        return false;
    *it = (Combination){model->rows, row, weight};
    int slacks = 0;
    for (int i = 0; i < model->rows; i++) {
        weight[i] = y[i] / y[row];
        slacks += needs_slack(model, it, i);
    }
    Model combined;
    size_t entries = (size_t)sparse_count(&model->a) + (size_t)model->cols + 2 * (size_t)slacks;
    if (!model_create(&combined, model->rows, model->cols + slacks, entries,
                      (size_t)sparse_count(&model->h))) {
        model_free(&combined);
        return false;
    }
    combined.constant = model->constant;
    fill_columns(&combined, model, it);
    fill_rows(&combined, model, it);
    chain_replace_model(chain, &combined);
    chain_push(chain, (Transform){spread_dual, NULL, it});
    return true;
}
