/* Changes of a solver's matrices, of its rows and columns, and of their names. Each is prepared in
 * full before the model is touched. */
#include "api/handle.h"

#include "api/arrays.h"
#include "base/limits.h"
#include "model/edit.h"
#include <stdio.h>

/* The matrices. */

bool take_hessian(Sparse *h, int cols, const perigee_matrix *given, Pool *pool, Warnings *warnings,
                  Error *error) {
    MirrorFault fault;
    if (given->rows != cols || given->cols != cols)
        return FAIL_USAGE(error, "H is %d x %d, and A has %d columns", given->rows, given->cols,
                          cols);
    if (!sparse_take(h, "H", given, pool, error))
        return false;
    if (!sparse_symmetrise_in_place(h, &fault, pool))
        return out_of_memory(error);
    Triplet entry = fault.entry;
    if (fault.kind == ASYMMETRY_SLIGHT)
        warn_at(warnings, NULL, 0,
                "H is symmetric only to single precision, as at row %d of column %d; its "
                "symmetric part is used",
                entry.row, entry.col);
    return fault.kind != ASYMMETRY_PLAIN ||
           FAIL_USAGE(error, "H is not symmetric: H[%d, %d] is %.15g and H[%d, %d] is %.15g%s",
                      entry.row, entry.col, entry.value, entry.col, entry.row, fault.mirror,
                      fault.mirror == 0 ? "; give both its triangles" : "");
}

static bool take_matrices(perigee_solver *solver, const perigee_matrix *a, const perigee_matrix *h,
                          Pool *pool) {
    Model *model = &solver->model;
    Error *error = &solver->error;
    Sparse new_a, new_h;
    if (a && (a->rows != model->rows || a->cols != model->cols))
        return FAIL_USAGE(error, "A is %d x %d, and the model has %d rows and %d columns", a->rows,
                          a->cols, model->rows, model->cols);
    if ((a && !sparse_take(&new_a, "A", a, pool, error)) ||
        (h && !take_hessian(&new_h, model->cols, h, pool, &solver->read_warnings, error)))
        return false;
    if (a) {
        sparse_release(&model->a, &model->pool);
        model->a = new_a;
    }
    if (h) {
        sparse_release(&model->h, &model->pool);
        model->h = new_h;
    }
    if (h && model->decimals)
        model->decimals->is_quadratic = false;
    pool_absorb(&model->pool, pool);
    series_change_matrices(&solver->series, h != NULL);
    return true;
}

perigee_error perigee_set_matrices(perigee_solver *solver, const perigee_matrix *a,
                                   const perigee_matrix *h) {
    Pool pool = {0};
    bool done = solver_has_model(solver) && take_matrices(solver, a, h, &pool);
    pool_free(&pool);
    return solver_verdict(solver, done);
}

/* The changes in column j are k = first[j] - 1, next[k] - 1 and so on, the latest first. `place`
 * has a 0 for each row. */
static void change_column(Sparse *changed, const Sparse *a, int j, const int *first,
                          const int *next, const int32_t *rows, const double *values, int *place) {
    sparse_open_column(changed, j);
    for (int k = first[j]; k > 0; k = next[k - 1])
        place[rows[k - 1]] = larger_int(place[rows[k - 1]], k);
    for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
        int i = a->index[p];
        double value = place[i] ? values[place[i] - 1] : a->value[p];
        place[i] = 0;
        if (value != 0)
            sparse_append(changed, j, i, value);
    }
    for (int k = first[j]; k > 0; k = next[k - 1]) {
        if (place[rows[k - 1]] && values[k - 1] != 0)
            sparse_append(changed, j, rows[k - 1], values[k - 1]);
        place[rows[k - 1]] = 0;
    }
}

static bool take_entries(perigee_solver *solver, int count, const int32_t *rows,
                         const int32_t *cols, const double *values, Pool *pool) {
    const Sparse *a = &solver->model.a;
    Error *error = &solver->error;
    if (count < 0 || (count > 0 && !(rows && cols && values)))
        return FAIL_USAGE(error,
                          "entries need a count, their rows, their columns and their values");
    int *first = NEW(pool, int, a->cols), *next = NEW_UNSET(pool, int, count),
        *place = NEW(pool, int, a->rows);
    Sparse changed;
    if (!sparse_create(&changed, a->rows, a->cols, (size_t)(sparse_count(a) + count), pool))
        return out_of_memory(error);
    for (int k = 0; k < count; k++) {
        if (rows[k] < 0 || rows[k] >= a->rows || cols[k] < 0 || cols[k] >= a->cols)
            return FAIL_USAGE(error, "there is no row %d of column %d: A is %d x %d", rows[k],
                              cols[k], a->rows, a->cols);
        next[k] = first[cols[k]];
        first[cols[k]] = k + 1;
    }
    for (int j = 0; j < a->cols; j++)
        change_column(&changed, a, j, first, next, rows, values, place);
    Pool kept = {0};
    bool done = take_matrices(
        solver, &(perigee_matrix){a->rows, a->cols, changed.start, changed.index, changed.value},
        NULL, &kept);
    pool_free(&kept);
    return done;
}

perigee_error perigee_set_entries(perigee_solver *solver, int32_t count, const int32_t *rows,
                                  const int32_t *cols, const double *values) {
    Pool pool = {0};
    bool done = solver_has_model(solver) && take_entries(solver, count, rows, cols, values, &pool);
    pool_free(&pool);
    return solver_verdict(solver, done);
}

/* The names. */

static bool append_given(Names *names, const char *what, int count, const char *const *given,
                         Error *error) {
    for (int k = 0; k < count; k++) {
        if (!given[k] || !given[k][0])
            return FAIL_USAGE(error, "name %d of the %ss is NULL or empty", k, what);
        int before = names->count, number = names_intern(names, span_of(given[k]));
        if (number < 0)
            return out_of_memory(error);
        if (number < before)
            return FAIL_USAGE(error, "two %ss would be called '%.80s'", what, given[k]);
    }
    return true;
}

/* Appends names until there are `total`. Each is the prefix and the position from 1, or the next
 * number that is free. */
static bool append_numbered(Names *names, const char *prefix, int total, Error *error) {
    for (long number = names->count + 1; names->count < total; number++) {
        char name[32];
        snprintf(name, sizeof name, "%s%ld", prefix, number);
        if (names_intern(names, span_of(name)) < 0)
            return out_of_memory(error);
    }
    return true;
}

bool solver_name_model(perigee_solver *solver) {
    Model *model = &solver->model;
    Error *error = &solver->error;
    if (append_numbered(&model->row_names, "r", model->rows, error) &&
        append_numbered(&model->col_names, "x", model->cols, error))
        return true;
    model->row_names.pool.failed = model->col_names.pool.failed = false; /* for the next try */
    return false;
}

perigee_error perigee_set_names(perigee_solver *solver, const char *const *column_names,
                                const char *const *row_names) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    Model *model = &solver->model;
    Names names[2] = {0}, *own[2] = {&model->col_names, &model->row_names};
    bool is_given[2] = {column_names != NULL, row_names != NULL};
    bool done =
        (!column_names ||
         append_given(&names[0], "column", model->cols, column_names, &solver->error)) &&
        (!row_names || append_given(&names[1], "row", model->rows, row_names, &solver->error));
    for (int k = 0; k < 2; k++) {
        names_free(done && is_given[k] ? own[k] : &names[k]);
        if (done && is_given[k])
            *own[k] = names[k];
    }
    solver->result.json.used = 0;
    return solver_verdict(solver, done);
}

int32_t perigee_find(perigee_solver *solver, const char *key, const char *name) {
    if (!key || !name || !solver_has_model(solver) || !solver_name_model(solver))
        return -1;
    if (strcmp(key, "columns.name") == 0)
        return names_find(&solver->model.col_names, span_of(name));
    return strcmp(key, "rows.name") == 0 ? names_find(&solver->model.row_names, span_of(name)) : -1;
}

/* Rows and columns. */

/* Adopts the edited model if `done`. The result and any unused start are then dropped, since they
 * refer to the old rows and columns. */
static perigee_error end_edit(perigee_solver *solver, Model *edited, const Edit *edit, Pool *pool,
                              bool done) {
    if (done) {
        result_clear(&solver->result);
        solver_drop_start(solver);
        series_follow_edit(&solver->series, &solver->model, edit);
        model_free(&solver->model);
        solver->model = *edited;
    } else {
        model_free(edited);
    }
    pool_free(pool);
    return solver_verdict(solver, done);
}

typedef struct {
    bool is_of_rows;
    const perigee_matrix *a;
    const double *cost, *lower, *upper;
    const char *const *names;
} Addition;

static bool addition_fits(const Model *model, Addition it, Error *error) {
    const perigee_matrix *a = it.a;
    int count = it.is_of_rows ? a->rows : a->cols;
    if (it.is_of_rows && a->cols != model->cols)
        return FAIL_USAGE(error, "the new rows have %d columns, and the model has %d", a->cols,
                          model->cols);
    if (!it.is_of_rows && a->rows != model->rows)
        return FAIL_USAGE(error, "the new columns have %d rows, and the model has %d", a->rows,
                          model->rows);
    if (count > MAX_DIMENSION - (it.is_of_rows ? model->rows : model->cols))
        return FAIL_USAGE(error, "the model would pass the limit of %d rows or columns",
                          MAX_DIMENSION);
    return values_are_finite("c", count, it.cost, error) &&
           values_are_bounds("lower", count, it.lower, error) &&
           values_are_bounds("upper", count, it.upper, error);
}

static void fill_addition(perigee_solver *solver, Model *edited, const Edit *edit, Addition it,
                          int count) {
    int first = it.is_of_rows ? edit->cols + edit->first_row : edit->first_col;
    for (int k = 0; k < count; k++) {
        int v = first + k;
        model_set_bounds(edited, v,
                         it.lower ? solver_bound(solver, it.lower[k]) : model_lower(edited, v),
                         it.upper ? solver_bound(solver, it.upper[k]) : model_upper(edited, v));
        if (it.cost)
            edited->cost[v] = it.cost[k];
    }
}

static bool add(perigee_solver *solver, Addition it, Model *edited, Edit *edit, Pool *pool) {
    const Model *model = &solver->model;
    Error *error = &solver->error;
    Sparse block;
    if (!sparse_take(&block, "A", it.a, pool, error) || !addition_fits(model, it, error) ||
        (it.names && !solver_name_model(solver)))
        return false;
    int count = it.is_of_rows ? block.rows : block.cols;
    if (!edit_plan(edit, model, NULL, it.is_of_rows ? count : 0, it.is_of_rows ? 0 : count, pool))
        return out_of_memory(error);
    edit->block = count > 0 ? &block : NULL;
    bool is_made = model_edit(edited, model, edit);
    edit->block = NULL;
    if (!is_made)
        return out_of_memory(error);
    fill_addition(solver, edited, edit, it, count);
    if (!it.names)
        return true;
    return it.is_of_rows ? append_given(&edited->row_names, "row", count, it.names, error)
                         : append_given(&edited->col_names, "column", count, it.names, error);
}

static perigee_error add_to_model(perigee_solver *solver, Addition it) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    Pool pool = {0};
    Model edited = {0};
    Edit edit = {0};
    Spares *outer = solver_recycle(solver);
    bool done = add(solver, it, &edited, &edit, &pool);
    perigee_error code = end_edit(solver, &edited, &edit, &pool, done);
    pool_recycle(outer);
    return code;
}

perigee_error perigee_add_rows(perigee_solver *solver, const perigee_matrix *a, const double *lower,
                               const double *upper, const char *const *names) {
    return add_to_model(solver, (Addition){true, a, NULL, lower, upper, names});
}

perigee_error perigee_add_columns(perigee_solver *solver, const double *c, const perigee_matrix *a,
                                  const double *lower, const double *upper,
                                  const char *const *names) {
    return add_to_model(solver, (Addition){false, a, c, lower, upper, names});
}

/* The model is named first, so that the remaining rows and columns keep names with their old
 * numbers. */
static perigee_error remove_from_model(perigee_solver *solver, bool is_of_rows, int32_t count,
                                       const int32_t *which) {
    if (!solver_has_model(solver))
        return PERIGEE_BAD_ARGUMENT;
    const Model *model = &solver->model;
    Error *error = &solver->error;
    Pool pool = {0};
    Model edited = {0};
    Edit edit = {0};
    bool *is_removed = NEW(&pool, bool, model->cols + model->rows);
    bool done = indices_are_within(is_of_rows, count, which, is_of_rows ? model->rows : model->cols,
                                   error) &&
                (is_removed || out_of_memory(error)) && solver_name_model(solver);
    for (int k = 0; done && k < count; k++)
        is_removed[(is_of_rows ? model->cols : 0) + which[k]] = true;
    done =
        done &&
        ((edit_plan(&edit, model, is_removed, 0, 0, &pool) && model_edit(&edited, model, &edit)) ||
         out_of_memory(error));
    return end_edit(solver, &edited, &edit, &pool, done);
}

perigee_error perigee_remove_rows(perigee_solver *solver, int32_t count, const int32_t *which) {
    return remove_from_model(solver, true, count, which);
}

perigee_error perigee_remove_columns(perigee_solver *solver, int32_t count, const int32_t *which) {
    return remove_from_model(solver, false, count, which);
}
