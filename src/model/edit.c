#include "model/edit.h"

#include "linalg/vector.h"

bool edit_plan(Edit *edit, const Model *model, const bool *is_removed, int more_rows, int more_cols,
               Pool *pool) {
    *edit = (Edit){.place = NEW_UNSET(pool, int, model->cols + model->rows)};
    if (!edit->place)
        return false;
    for (int j = 0; j < model->cols; j++)
        edit->place[j] = is_removed && is_removed[j] ? -1 : edit->cols++;
    edit->first_col = more_cols > 0 ? edit->cols : 0;
    edit->cols += more_cols;
    for (int v = model->cols; v < model->cols + model->rows; v++)
        edit->place[v] = is_removed && is_removed[v] ? -1 : edit->cols + edit->rows++;
    edit->first_row = more_rows > 0 ? edit->rows : 0;
    edit->rows += more_rows;
    return true;
}

/* `place` is for the rows of the old matrix, and is too large by `offset`. */
static void append_kept(Sparse *to, int k, const Sparse *from, int j, const int *place,
                        int offset) {
    Offset end = to->start[k + 1];
    for (Offset p = from->start[j]; p < from->start[j + 1]; p++)
        if (place[from->index[p]] >= 0) {
            to->index[end] = place[from->index[p]] - offset;
            to->value[end++] = from->value[p];
        }
    to->start[k + 1] = end;
}

static void fill_matrices(Model *edited, const Model *model, const Edit *edit) {
    const Sparse *block = edit->block;
    for (int k = 0, j = 0; k < edit->cols; k++, j++) {
        sparse_open_column(&edited->a, k);
        sparse_open_column(&edited->h, k);
        while (j < model->cols && edit->place[j] < 0)
            j++;
        if (j < model->cols) {
            append_kept(&edited->a, k, &model->a, j, edit->place + model->cols, edit->cols);
            append_kept(&edited->h, k, &model->h, j, edit->place, 0);
        }
        int own = k - edit->first_col;
        if (!block || own < 0)
            continue;
        for (Offset p = block->start[own]; p < block->start[own + 1]; p++)
            sparse_append(&edited->a, k, edit->first_row + block->index[p], block->value[p]);
    }
}

static void fill_vectors(Model *edited, const Model *model, const Edit *edit) {
    vector_fill(edit->rows, -INFINITY, edited->row_lower);
    vector_fill(edit->rows, INFINITY, edited->row_upper);
    for (int v = 0; v < model->cols + model->rows; v++) {
        int k = edit->place[v];
        if (k < 0)
            continue;
        model_set_bounds(edited, k, model_lower(model, v), model_upper(model, v));
        if (v < model->cols)
            edited->cost[k] = model->cost[v];
        if (v < model->cols && model->integer)
            edited->integer[k] = model->integer[v];
    }
}

static bool keep_names(Names *kept, const Names *names, const int *place) {
    bool keeps_all = true;
    for (int k = 0; k < names->count; k++)
        keeps_all &= place[k] >= 0;
    if (keeps_all)
        return names_copy(kept, names);
    for (int k = 0; k < names->count; k++)
        if (place[k] >= 0 && !names_append(kept, names_span(names, k)))
            return false;
    return true;
}

static char *copy_text(Pool *pool, const char *text) {
    return text ? pool_string(pool, text, strlen(text)) : NULL;
}

/* The decimals of a new variable are 0, which stand for any double that is put there later. */
static Decimal *renumber_decimals(Pool *pool, const Decimal *old, const int *place, int count,
                                  int offset, int new_count) {
    Decimal *numbers = NEW(pool, Decimal, new_count);
    for (int k = 0; numbers && k < count; k++)
        if (place[k] >= 0)
            numbers[place[k] - offset] = old[k];
    return numbers;
}

static void list_doubles(Decimals *decimals, const Sparse *a, int first_row, int first_col) {
    for (int j = 0; j < a->cols; j++)
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            decimals->entry[decimals->entries++] =
                (DecimalEntry){first_row + a->index[p], first_col + j, decimal_of(a->value[p])};
}

static bool edit_decimals(Decimals *edited, const Model *model, const Edit *edit) {
    const Decimals *old = model->decimals;
    const int *row_place = edit->place + model->cols;
    Pool *pool = &edited->pool;
    int n = model->cols, m = model->rows;
    *edited = *old;
    *pool = (Pool){0};
    edited->formula = COPY(pool, old->formula, edited->formula_capacity = old->formulas);
    edited->texts = COPY(pool, old->texts, edited->text_capacity = old->text_size);
    edited->cost = renumber_decimals(pool, old->cost, edit->place, n, 0, edit->cols);
    edited->lower = renumber_decimals(pool, old->lower, edit->place, n, 0, edit->cols);
    edited->upper = renumber_decimals(pool, old->upper, edit->place, n, 0, edit->cols);
    edited->row_lower =
        renumber_decimals(pool, old->row_lower, row_place, m, edit->cols, edit->rows);
    edited->row_upper =
        renumber_decimals(pool, old->row_upper, row_place, m, edit->cols, edit->rows);
    edited->entry_capacity = old->entries + (edit->block ? (size_t)sparse_count(edit->block) : 0);
    edited->entry = NEW_UNSET(pool, DecimalEntry, edited->entry_capacity);
    if (pool->failed)
        return false;
    edited->entries = 0;
    for (const DecimalEntry *entry = old->entry; entry < old->entry + old->entries; entry++)
        if (row_place[entry->row] >= 0 && edit->place[entry->col] >= 0)
            edited->entry[edited->entries++] = (DecimalEntry){
                row_place[entry->row] - edit->cols, edit->place[entry->col], entry->number};
    if (edit->block)
        list_doubles(edited, edit->block, edit->first_row, edit->first_col);
    return true;
}

bool model_edit(Model *edited, const Model *model, const Edit *edit) {
    Pool *pool = &edited->pool;
    Offset entries = sparse_count(&model->a) + (edit->block ? sparse_count(edit->block) : 0);
    if (!model_create(edited, edit->rows, edit->cols, (size_t)entries,
                      (size_t)sparse_count(&model->h)))
        return false;
    edited->sense = model->sense;
    edited->constant = model->constant;
    edited->name = copy_text(pool, model->name);
    edited->objective_name = copy_text(pool, model->objective_name);
    edited->integer = model->integer ? NEW(pool, bool, edit->cols) : NULL;
    edited->decimals = model->decimals ? NEW(pool, Decimals, 1) : NULL;
    if (pool->failed)
        return false;
    fill_matrices(edited, model, edit);
    fill_vectors(edited, model, edit);
    return keep_names(&edited->col_names, &model->col_names, edit->place) &&
           keep_names(&edited->row_names, &model->row_names, edit->place + model->cols) &&
           (!model->decimals || edit_decimals(edited->decimals, model, edit));
}

bool decimals_take_matrix(Decimals *decimals, const Sparse *a) {
    Pool pool = {0};
    DecimalEntry *entry = NEW_UNSET(&pool, DecimalEntry, sparse_count(a));
    if (!entry)
        return false;
    pool_absorb(&decimals->pool, &pool);
    pool_release(&decimals->pool, decimals->entry);
    decimals->entry = entry;
    decimals->entries = 0;
    decimals->entry_capacity = (size_t)sparse_count(a);
    list_doubles(decimals, a, 0, 0);
    return true;
}
