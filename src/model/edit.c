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

/* Appends the surviving entries of column j to column k. Old row i becomes place[i] - offset, or is
 * dropped if place[i] < 0. */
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

/* The rows and columns keep their order, and so the notes stay settled. */
static bool edit_decimals(Decimals *edited, const Model *model, const Edit *edit) {
    const Decimals *old = model->decimals;
    Pool *pool = &edited->pool;
    *edited = *old;
    *pool = (Pool){0};
    edited->formula = COPY(pool, old->formula, edited->formula_capacity = old->formulas);
    edited->texts = COPY(pool, old->texts, edited->text_capacity = old->text_size);
    edited->note = NEW_UNSET(pool, Note, edited->note_capacity = old->notes);
    edited->notes = 0;
    for (size_t k = 0; k < old->notes && !pool->failed; k++) {
        Place place = old->note[k].place;
        if (place.col != NO_INDEX && (place.col = edit->place[place.col]) < 0)
            continue;
        if (place.row != NO_INDEX &&
            (place.row = edit->place[model->cols + place.row] - edit->cols) < 0)
            continue;
        decimals_add_note(edited, place, old->note[k].number, false);
    }
    edited->settled = edited->notes;
    return !pool->failed;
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

/* Of any number but an entry of A. */
static double *address_of(const Model *model, Place place) {
    assert(place.row == NO_INDEX || place.col == NO_INDEX);
    if (place.kind == NUMBER_COEFFICIENT)
        return place.col == NO_INDEX ? (double *)&model->constant : &model->cost[place.col];
    if (place.row == NO_INDEX)
        return &(place.kind == NUMBER_LOWER ? model->lower : model->upper)[place.col];
    return &(place.kind == NUMBER_LOWER ? model->row_lower : model->row_upper)[place.row];
}

double model_value_at(const Model *model, Place place) {
    if (place.row != NO_INDEX && place.col != NO_INDEX)
        return packed_entry(sparse_column(&model->a, place.col), place.row);
    return *address_of(model, place);
}

Decimal model_number_at(const Model *model, Place place) {
    return decimals_find(model->decimals, place, model_value_at(model, place));
}

void model_set_number(Model *model, Place place, Decimal number) {
    *address_of(model, place) = number.value;
    if (model->decimals)
        decimals_add_note(model->decimals, place, number, false);
}

/* The model summed its repeated entries separately from their notes, and may have rounded
 * otherwise. So the note of a sum takes the model's double, or it would not apply. */
bool model_settle_decimals(Model *model) {
    Decimals *decimals = model->decimals;
    if (!decimals)
        return true;
    decimals_settle(decimals);
    for (Note *note = decimals->note; note < decimals->note + decimals->notes; note++)
        if (note->is_term)
            note->number.value = model_value_at(model, note->place);
    return !decimals->pool.failed;
}
