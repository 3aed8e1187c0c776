#include "model/subsystem.h"

#include "linalg/sum.h"
#include "linalg/vector.h"

/* The weight of a variable's bound in the proof; 0 if it is only what rounding left. */
static double weight_in_proof(const Model *model, const double *ray, int v) {
    if (v >= model->cols)
        return ray[v - model->cols];
    Sum sum = {0};
    sum_add_column(&sum, &model->a, v, -1, ray);
    return fabs(sum_value(sum)) > CANCELLATION * sum.size ? sum_value(sum) : 0;
}

static void add_if_binding(BoundSides *members, const Model *model, int v, bool is_upper) {
    if (is_upper ? model_upper(model, v) < INFINITY : model_lower(model, v) > -INFINITY)
        members->side[members->count++] = (BoundSide){v, is_upper};
}

bool subsystem_of_ray(const Model *model, const double *ray, BoundSides *members, Pool *pool) {
    int crossed = model_crossed_bounds(model), size = model->cols + model->rows;
    *members = (BoundSides){0, NEW_UNSET(pool, BoundSide, size + 1)};
    if (!members->side)
        return false;
    if (crossed >= 0 && model_upper(model, crossed) > -INFINITY)
        add_if_binding(members, model, crossed, false);
    if (crossed >= 0 && (members->count == 0 || model_lower(model, crossed) < INFINITY))
        add_if_binding(members, model, crossed, true);
    for (int v = 0; crossed < 0 && v < size; v++) {
        double weight = weight_in_proof(model, ray, v);
        if (weight != 0)
            add_if_binding(members, model, v, weight < 0);
    }
    return true;
}

/* Gives each variable that stays its new number among the columns or the rows, and the others -1.
 * Returns the number of entries. */
static size_t number_variables(const Model *model, BoundSides members, int *place, int *rows,
                               int *cols) {
    int n = model->cols;
    size_t entries = 0;
    for (int v = 0; v < n + model->rows; v++)
        place[v] = -1;
    for (int k = 0; k < members.count; k++)
        if (place[members.side[k].variable] < 0)
            place[members.side[k].variable] = members.side[k].variable < n ? 0 : (*rows)++;
    for (int j = 0; j < n; j++) {
        size_t before = entries;
        for (Offset p = model->a.start[j]; p < model->a.start[j + 1]; p++)
            entries += place[n + model->a.index[p]] >= 0;
        if (entries > before || place[j] >= 0)
            place[j] = (*cols)++;
    }
    return entries;
}

static bool copy_names(Model *part, const Model *model, const int *place) {
    if (!model->name)
        return true;
    bool done = (part->name = pool_string(&part->pool, model->name, strlen(model->name))) != NULL;
    for (int v = 0, n = model->cols; done && v < n + model->rows; v++)
        if (place[v] >= 0)
            done = v < n ? names_append(&part->col_names, names_span(&model->col_names, v))
                         : names_append(&part->row_names, names_span(&model->row_names, v - n));
    return done;
}

static void copy_members(Model *part, const Model *model, BoundSides members, const int *place) {
    int n = model->cols;
    for (int v = 0; v < part->cols + part->rows; v++)
        model_set_bounds(part, v, -INFINITY, INFINITY);
    for (const BoundSide *side = members.side; side < members.side + members.count; side++) {
        int v = side->variable, own = place[v] + (v < n ? 0 : part->cols);
        model_set_bounds(part, own, side->is_upper ? model_lower(part, own) : model_lower(model, v),
                         side->is_upper ? model_upper(model, v) : model_upper(part, own));
    }
    for (int j = 0; j < n; j++) {
        if (place[j] < 0)
            continue;
        sparse_open_column(&part->a, place[j]);
        for (Offset p = model->a.start[j]; p < model->a.start[j + 1]; p++)
            if (place[n + model->a.index[p]] >= 0)
                sparse_append(&part->a, place[j], place[n + model->a.index[p]], model->a.value[p]);
    }
}

bool subsystem_create(Model *part, const Model *model, BoundSides members) {
    Pool pool = {0};
    int *place = NEW_UNSET(&pool, int, model->cols + model->rows), rows = 0, cols = 0;
    *part = (Model){0};
    if (!place)
        return false;
    size_t entries = number_variables(model, members, place, &rows, &cols);
    bool done = model_create(part, rows, cols, entries, 0) && copy_names(part, model, place);
    if (done)
        copy_members(part, model, members, place);
    pool_free(&pool);
    return done;
}
