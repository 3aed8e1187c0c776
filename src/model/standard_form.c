#include "model/standard_form.h"

#include "linalg/vector.h"

static bool is_boxed(const Model *model, int v) {
    double range = model_upper(model, v) - model_lower(model, v);
    return range > 0 && isfinite(range);
}

/* Numbers the new columns, and returns their count. The slack of a box follows its variable. */
static int place_variables(StandardForm *form, const Model *original) {
    int count = 0;
    for (int v = 0; v < original->cols + original->rows; v++) {
        double lower = model_lower(original, v), upper = model_upper(original, v);
        form->is_free[v] = isinf(lower) && isinf(upper);
        form->sign[v] = isinf(lower) && isfinite(upper) ? -1 : 1;
        if (isfinite(lower))
            form->offset[v] = lower;
        else if (isfinite(upper))
            form->offset[v] = upper;
        else
            form->offset[v] = 0;
        form->first[v] = lower == upper ? -1 : count;
        if (lower != upper)
            form->origin[count++] = v;
        if (form->is_free[v] || is_boxed(original, v))
            form->origin[count++] = v;
    }
    return count;
}

/* Fills column k with sign times variable v, whose cost at the offsets is `cost`. */
static void fill_column(StandardForm *form, const Model *original, int v, int k, double sign,
                        double cost) {
    Model *model = &form->model;
    sparse_open_column(&model->a, k);
    sparse_open_column(&model->h, k);
    if (v >= original->cols) {
        sparse_append(&model->a, k, v - original->cols, -sign);
        return;
    }
    const Sparse *a = &original->a, *h = &original->h;
    model->cost[k] = sign * cost;
    for (Offset p = a->start[v]; p < a->start[v + 1]; p++)
        sparse_append(&model->a, k, a->index[p], sign * a->value[p]);
    for (Offset p = h->start[v]; p < h->start[v + 1]; p++) {
        int other = h->index[p];
        if (form->first[other] >= 0)
            sparse_append(&model->h, k, form->first[other], sign * form->sign[other] * h->value[p]);
        if (form->is_free[other])
            sparse_append(&model->h, k, form->first[other] + 1, -sign * h->value[p]);
    }
}

static void fill(StandardForm *form, const Model *original) {
    Model *model = &form->model;
    int n = original->cols, box_row = original->rows;
    model->constant = model_objective(original, form->offset);
    vector_copy(original->rows, form->offset + n, model->row_lower);
    sparse_add_product(&original->a, -1, form->offset, model->row_lower);
    for (int v = 0; v < n + original->rows; v++) {
        int k = form->first[v];
        if (k < 0)
            continue;
        double cost = v < n ? original->cost[v] + sparse_dot(&original->h, v, form->offset) : 0;
        fill_column(form, original, v, k, form->sign[v], cost);
        if (form->is_free[v])
            fill_column(form, original, v, k + 1, -1, cost);
        if (!is_boxed(original, v))
            continue;
        sparse_append(&model->a, k, box_row, 1);
        sparse_open_column(&model->a, k + 1);
        sparse_open_column(&model->h, k + 1);
        sparse_append(&model->a, k + 1, box_row, 1);
        model->row_lower[box_row++] = model_upper(original, v) - model_lower(original, v);
    }
    vector_copy(model->rows, model->row_lower, model->row_upper);
}

int standard_form_rows(const Model *original) {
    int rows = original->rows;
    for (int v = 0; v < original->cols + original->rows; v++)
        rows += is_boxed(original, v);
    return rows;
}

bool standard_form_create(StandardForm *form, const Model *original) {
    int variables = original->cols + original->rows, rows = standard_form_rows(original);
    *form = (StandardForm){0};
    Model *model = &form->model;
    size_t entries =
        2 * ((size_t)sparse_count(&original->a) + (size_t)variables + (size_t)original->rows);
    if (!model_create(model, rows, 2 * variables, entries, 4 * (size_t)sparse_count(&original->h)))
        return false;
    form->first = NEW(&model->pool, int, variables);
    form->origin = NEW_UNSET(&model->pool, int, 2 * variables);
    form->offset = NEW(&model->pool, double, variables);
    form->sign = NEW(&model->pool, double, variables);
    form->is_free = NEW(&model->pool, bool, variables);
    if (model->pool.failed)
        return false;
    model->cols = model->a.cols = model->h.cols = model->h.rows = place_variables(form, original);
    fill(form, original);
    return true;
}

void standard_form_recover(const StandardForm *form, int cols, const double *u, double *x) {
    for (int j = 0; j < cols; j++) {
        int k = form->first[j];
        x[j] = form->offset[j] + (k < 0 ? 0 : form->sign[j] * u[k]) -
               (form->is_free[j] ? u[k + 1] : 0);
    }
}
