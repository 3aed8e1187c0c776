#include "api/arrays.h"

#include "base/limits.h"
#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include <limits.h>
#include <math.h>

bool values_are_finite(const char *name, Offset count, const double *values, Error *error) {
    if (values && count <= INT_MAX && vector_is_finite((int)count, values))
        return true;
    for (Offset k = 0; values && k < count; k++)
        if (!isfinite(values[k]))
            return FAIL_USAGE(error, "value %lld of %s is %g, and must be finite", (long long)k,
                              name, values[k]);
    return true;
}

bool values_are_bounds(const char *name, int count, const double *values, Error *error) {
    for (int k = 0; values && k < count; k++)
        if (isnan(values[k]))
            return FAIL_USAGE(error, "value %d of %s is NaN; write an infinity for no bound", k,
                              name);
    return true;
}

bool indices_are_within(bool is_of_rows, int count, const int32_t *which, int length,
                        Error *error) {
    const char *what = is_of_rows ? "row" : "column";
    if (count < 0 || (count > 0 && !which))
        return FAIL_USAGE(error, "the list of %ss is NULL, or its count is negative", what);
    for (int k = 0; k < count; k++)
        if (which[k] < 0 || which[k] >= length)
            return FAIL_USAGE(error, "there is no %s %d: the model has %d, counted from 0", what,
                              which[k], length);
    return true;
}

static bool has_sound_pattern(const char *name, const perigee_matrix *given, Error *error) {
    if (given->start[0] != 0)
        return FAIL_USAGE(error, "start[0] of %s must be 0", name);
    for (int j = 0; j < given->cols; j++)
        if (given->start[j + 1] < given->start[j] || (double)given->start[j + 1] > MAX_NONZEROS)
            return FAIL_USAGE(error, "start[%d] of %s is less than the one before, or too large",
                              j + 1, name);
    if (given->start[given->cols] > 0 && !given->index)
        return FAIL_USAGE(error, "the index of %s is NULL", name);
    for (Offset p = 0; p < given->start[given->cols]; p++)
        if (given->index[p] < 0 || given->index[p] >= given->rows)
            return FAIL_USAGE(error, "index[%lld] of %s is %d, and it has %d rows", (long long)p,
                              name, given->index[p], given->rows);
    return true;
}

static Offset stored_values(const perigee_matrix *given) {
    return given->start ? given->start[given->cols] : (Offset)given->rows * given->cols;
}

static bool has_sound_form(const char *name, const perigee_matrix *given, Error *error) {
    if (!given)
        return FAIL_USAGE(error, "%s is NULL", name);
    if (given->rows < 0 || given->cols < 0 || given->rows > MAX_DIMENSION ||
        given->cols > MAX_DIMENSION)
        return FAIL_USAGE(error, "%s is %d x %d, outside the limits of 0 to %d", name, given->rows,
                          given->cols, MAX_DIMENSION);
    if (given->start && !has_sound_pattern(name, given, error))
        return false;
    Offset count = stored_values(given);
    if (count > 0 && !given->value)
        return FAIL_USAGE(error, "the value of %s is NULL", name);
    return machine_can_hold(8.0 * (double)count, name, error);
}

static bool is_sound(const char *name, const perigee_matrix *given, Error *error) {
    return has_sound_form(name, given, error) &&
           values_are_finite(name, stored_values(given), given->value, error);
}

static bool copy_sparse(Sparse *copy, const char *name, const perigee_matrix *given, Pool *pool,
                        Error *error) {
    Sparse view = {given->rows, given->cols, (Offset *)given->start, (int *)given->index,
                   (double *)given->value};
    if (!sparse_copy(copy, &view, pool) || !sparse_tidy(copy, NULL, pool))
        return out_of_memory(error);
    sparse_note_order(copy);
    return sparse_is_finite(copy) ||
           FAIL_USAGE(error, "repeated entries of %s add up to more than a double can hold", name);
}

bool matrix_borrow(Matrix *view, const char *name, const perigee_matrix *given, Pool *pool,
                   Error *error) {
    if (!is_sound(name, given, error))
        return false;
    *view = (Matrix){given->rows, given->cols, given->start ? NULL : (double *)given->value};
    return !given->start || copy_sparse(&view->sparse, name, given, pool, error);
}

bool samples_borrow(Matrix *view, const perigee_matrix *given, const FitTerms *terms, Pool *pool,
                    Error *error) {
    if (!given || given->start)
        return matrix_borrow(view, "B", given, pool, error);
    if (!has_sound_form("B", given, error))
        return false;
    *view = (Matrix){given->rows, given->cols, (double *)given->value};
    for (Offset p = 0; p < stored_values(given) && !terms->keeps_going; p++) {
        double value = given->value[p];
        if (isinf(value) || (isnan(value) && terms->missing == MISSING_STOP))
            return FAIL_USAGE(error,
                              "B has %g in row %d of column %d, from 0, and must be finite%s",
                              value, (int)(p % given->rows), (int)(p / given->rows),
                              isnan(value) ? " unless the option missing is skip" : "");
    }
    return true;
}

bool matrix_take(Matrix *copy, const char *name, const perigee_matrix *given, Pool *pool,
                 Error *error) {
    if (!matrix_borrow(copy, name, given, pool, error))
        return false;
    if (!given->start)
        copy->dense = COPY(pool, given->value, dense_at(0, given->cols, given->rows));
    return !pool->failed || out_of_memory(error);
}

bool sparse_take(Sparse *copy, const char *name, const perigee_matrix *given, Pool *pool,
                 Error *error) {
    if (!is_sound(name, given, error))
        return false;
    if (given->start)
        return copy_sparse(copy, name, given, pool, error);
    return sparse_from_dense(copy, given->rows, given->cols, given->value, pool) ||
           out_of_memory(error);
}
