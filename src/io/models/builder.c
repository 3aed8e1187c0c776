#include "io/models/builder.h"

#include "base/limits.h"
#include "io/models/portable.h"
#include "linalg/vector.h"
#include "model/edit.h"

bool builder_start(Builder *builder, Model *model, const Text *text, Reading reading) {
    *model = (Model){.sense = MINIMISE};
    if (reading.keeps_decimals)
        model->decimals = NEW(&model->pool, Decimals, 1);
    *builder = (Builder){model, model->decimals, reading, text->name,
                         .is_portable = portable_is_marked(text)};
    return !model->pool.failed || builder_out_of_memory(builder);
}

Decimal builder_bound(Builder *builder, Decimal number) {
    double bound = bound_as_meant(number.value, builder->reading.keeps_decimals,
                                  builder->reading.warnings, builder->file, builder->line);
    builder->has_huge_bound |= bound != number.value;
    return bound == number.value ? number : decimal_of(bound);
}

bool builder_out_of_memory(Builder *builder) {
    return out_of_memory_at(builder->reading.error, builder->file, builder->line);
}

static bool has_memory(Builder *builder) {
    bool failed =
        builder->model->pool.failed || (builder->decimals && builder->decimals->pool.failed);
    return !failed || builder_out_of_memory(builder);
}

static bool grow_columns(Builder *builder) {
    Model *model = builder->model;
    size_t capacity = builder->col_capacity = 2 * builder->col_capacity + 256;
    RESIZE(&model->pool, model->cost, capacity);
    RESIZE(&model->pool, model->lower, capacity);
    RESIZE(&model->pool, model->upper, capacity);
    RESIZE(&model->pool, model->integer, capacity);
    RESIZE(&model->pool, builder->column_marks, capacity);
    return has_memory(builder);
}

static bool grow_rows(Builder *builder) {
    Model *model = builder->model;
    size_t capacity = builder->row_capacity = 2 * builder->row_capacity + 256;
    RESIZE(&model->pool, model->row_lower, capacity);
    RESIZE(&model->pool, model->row_upper, capacity);
    RESIZE(&model->pool, builder->row_marks, capacity);
    return has_memory(builder);
}

int builder_column(Builder *builder, Span name) {
    Model *model = builder->model;
    int j = names_intern(&model->col_names, name);
    if (j >= 0 && j < model->cols)
        return j;
    bool room = (j >= 0 || builder_out_of_memory(builder)) &&
                (j < MAX_DIMENSION ||
                 BAD_INPUT(builder, "more columns than the limit of %d", MAX_DIMENSION));
    if (!room || ((size_t)j == builder->col_capacity && !grow_columns(builder)))
        return -1;
    model->cost[j] = model->lower[j] = 0;
    model->upper[j] = INFINITY;
    model->integer[j] = false;
    builder->column_marks[j] = 0;
    return model->cols++;
}

int builder_row(Builder *builder) {
    Model *model = builder->model;
    int i = model->rows;
    bool room =
        i < MAX_DIMENSION || BAD_INPUT(builder, "more rows than the limit of %d", MAX_DIMENSION);
    if (!room || ((size_t)i == builder->row_capacity && !grow_rows(builder)))
        return -1;
    model->row_lower[i] = model->row_upper[i] = 0;
    builder->row_marks[i] = 0;
    return model->rows++;
}

/* The first digit that is not 0, or a null character. */
static char leading_digit(Span text) {
    for (int k = 0; k < text.length && !strchr("eEdD", text.text[k]); k++)
        if (text.text[k] >= '1' && text.text[k] <= '9')
            return text.text[k];
    return '\0';
}

bool builder_keep_text(Builder *builder, Span text, Decimal *number) {
    double size = fabs(number->value);
    if (text.length > MAX_EXACT_CHARACTERS)
        return BAD_INPUT(builder, "a number has more than %d characters, the limit of --exact",
                         MAX_EXACT_CHARACTERS);
    if (size < LEAST_EXACT_SIZE && leading_digit(text))
        return BAD_INPUT(builder, "the number '%.*s' is nearer to 0 than %g, the limit of --exact",
                         QUOTED(text), LEAST_EXACT_SIZE);
    /* The readers compare doubles with 1 and INFINITE_BOUND, so a decimal such as 0.999... must not
     * round up to either. */
    if ((size == 1 || size == INFINITE_BOUND) && leading_digit(text) == '9')
        number->value = nextafter(number->value, 0);
    *number = decimals_add_text(builder->decimals, text, number->value);
    return has_memory(builder);
}

bool builder_add_entry(Builder *builder, int row, int col, Decimal number) {
    if (builder->decimals)
        decimals_add_note(builder->decimals, (Place){NUMBER_COEFFICIENT, row, col}, number, true);
    return triplets_add(&builder->a, row, col, number.value) || builder_out_of_memory(builder);
}

bool builder_add_quadratic(Builder *builder, int row, int col, Decimal number) {
    if (builder->decimals && !decimal_is_zero(number))
        builder->decimals->is_quadratic = true;
    return triplets_add(&builder->h, row, col, number.value) || builder_out_of_memory(builder);
}

void builder_add_cost(Builder *builder, int j, Decimal number) {
    double *cost = &builder->model->cost[j];
    *cost = *cost == 0 ? number.value : decimal_sum(NULL, decimal_of(*cost), number).value;
    if (builder->decimals)
        decimals_add_note(builder->decimals, (Place){NUMBER_COEFFICIENT, NO_INDEX, j}, number,
                          true);
}

void builder_set_constant(Builder *builder, Decimal number) {
    model_set_number(builder->model, (Place){NUMBER_COEFFICIENT, NO_INDEX, NO_INDEX}, number);
}

void builder_set_lower(Builder *builder, int j, Decimal number) {
    model_set_number(builder->model, (Place){NUMBER_LOWER, NO_INDEX, j}, number);
}

void builder_set_upper(Builder *builder, int j, Decimal number) {
    model_set_number(builder->model, (Place){NUMBER_UPPER, NO_INDEX, j}, number);
}

void builder_set_sides(Builder *builder, int i, Decimal lower, Decimal upper) {
    model_set_number(builder->model, (Place){NUMBER_LOWER, i, NO_INDEX}, lower);
    model_set_number(builder->model, (Place){NUMBER_UPPER, i, NO_INDEX}, upper);
}

bool builder_name(Builder *builder, char **name, Span text) {
    *name = pool_string(&builder->model->pool, text.text, (size_t)text.length);
    return *name || builder_out_of_memory(builder);
}

/* H(i, j) from the entries that were given there and at its mirror image. */
static bool combine(Builder *builder, QuadraticForm form, int i, int j, double given,
                    double mirrored, double *value) {
    const Names *names = &builder->model->col_names;
    if (given == mirrored)
        *value = given;
    else if (form == QUADRATIC_MATRIX)
        *value = 0.5 * given + 0.5 * mirrored;
    else
        *value = given + mirrored;
    if (i >= j)
        return true;
    if (form == QUADRATIC_MATRIX && given != mirrored)
        WARN(builder, "QMATRIX is not symmetric at %.80s, %.80s; its symmetric part is used",
             names_get(names, i), names_get(names, j));
    if (form == QUADRATIC_MATRIX || given == 0 || mirrored == 0)
        return true;
    if (given != mirrored)
        return BAD_INPUT(builder,
                         "QUADOBJ gives %.80s, %.80s in both orders with different values; list "
                         "one triangle, or use QMATRIX",
                         names_get(names, i), names_get(names, j));
    WARN(builder, "QUADOBJ gives %.80s, %.80s in both orders; the pair is counted once",
         names_get(names, i), names_get(names, j));
    return true;
}

static bool symmetrise(Builder *builder, QuadraticForm form, const Sparse *given, Pool *pool) {
    Model *model = builder->model;
    Sparse mirror, *h = &model->h;
    double *own = NEW(pool, double, model->cols), *other = NEW(pool, double, model->cols);
    if (!sparse_transpose(&mirror, given, pool) ||
        !sparse_create(h, model->cols, model->cols, 2 * (size_t)sparse_count(given), &model->pool))
        return builder_out_of_memory(builder);
    for (int j = 0; j < model->cols; j++) {
        sparse_open_column(h, j);
        sparse_add_column(given, j, 1, own);
        sparse_add_column(&mirror, j, 1, other);
        for (int pass = 0; pass < 2; pass++) {
            const Sparse *part = pass ? given : &mirror;
            for (Offset p = part->start[j]; p < part->start[j + 1]; p++) {
                int i = part->index[p];
                double value = 0;
                if ((own[i] != 0 || other[i] != 0) &&
                    !combine(builder, form, i, j, own[i], other[i], &value))
                    return false;
                if (value != 0)
                    sparse_append(h, j, i, value);
                own[i] = other[i] = 0;
            }
        }
    }
    return true;
}

static bool make_h(Builder *builder, QuadraticForm form, bool repeats_are_odd) {
    Model *model = builder->model;
    if (builder->h.count == 0)
        return sparse_create(&model->h, model->cols, model->cols, 0, &model->pool) ||
               builder_out_of_memory(builder);
    Sparse given;
    Repeats repeats;
    Pool *pool = &builder->h.pool;
    if (!sparse_from_triplets(&given, model->cols, model->cols, &builder->h, &repeats, pool))
        return builder_out_of_memory(builder);
    if (repeats.count > 0 && repeats_are_odd)
        WARN(builder,
             "%ld quadratic entries repeat an earlier one and are added to it, the first at %.80s, "
             "%.80s",
             repeats.count, names_get(&model->col_names, repeats.example.row),
             names_get(&model->col_names, repeats.example.col));
    if (!symmetrise(builder, form, &given, pool))
        return false;
    sparse_note_order(&model->h);
    sparse_note_order(&model->a);
    return true;
}

/* A lower side of +1e20, or an upper side of -1e20, admits no point, which is seldom what was
 * meant. */
static bool check_huge_bounds(Builder *builder) {
    const Model *model = builder->model;
    for (int v = 0; builder->has_huge_bound && v < model->cols + model->rows; v++) {
        if (model_lower(model, v) < INFINITY && model_upper(model, v) > -INFINITY)
            continue;
        if (builder->reading.keeps_decimals)
            return BAD_INPUT(builder,
                             "a bound or side that must be reached is 1e20, or 1e30 or more, "
                             "which is infinite and beyond the limit of --exact");
        WARN(builder, "a bound or side of 1e20 or more is infinite, so no point can reach it");
        break;
    }
    return true;
}

static void release_marks(Builder *builder) {
    pool_release(&builder->model->pool, builder->column_marks);
    pool_release(&builder->model->pool, builder->row_marks);
    builder->column_marks = builder->row_marks = NULL;
}

/* Undoes the stand-ins and escapes of a file that we wrote. Two names can then clash, as when an
 * edit has added `y[1]` beside `y~5B1~5D`. */
static bool restore_portable(Builder *builder) {
    release_marks(builder);
    builder->decimals = NULL; /* the model is made anew */
    if (!portable_restore(builder->model))
        return builder_out_of_memory(builder);
    const Names *lists[] = {&builder->model->row_names, &builder->model->col_names};
    for (int list = 0; list < COUNT_OF(lists); list++)
        for (int k = 0; k < lists[list]->count; k++)
            if (names_find(lists[list], names_span(lists[list], k)) != k)
                return BAD_INPUT(builder,
                                 "the name '%.60s' is spelt both with and without ~ escapes",
                                 names_get(lists[list], k));
    return true;
}

bool builder_finish(Builder *builder, QuadraticForm form, bool repeats_are_odd) {
    Model *model = builder->model;
    Repeats repeats;
    builder->line = 0;
    if ((builder->col_capacity == 0 && !grow_columns(builder)) ||
        (builder->row_capacity == 0 && !grow_rows(builder)))
        return false;
    if (!model->name && !builder_name(builder, &model->name, span_of("")))
        return false;
    if (!sparse_from_triplets(&model->a, model->rows, model->cols, &builder->a, &repeats,
                              &model->pool))
        return builder_out_of_memory(builder);
    if (repeats.count > 0 && repeats_are_odd)
        WARN(builder,
             "%ld entries repeat an earlier one and are added to it, the first in row %.80s of "
             "column %.80s",
             repeats.count, names_get(&model->row_names, repeats.example.row),
             names_get(&model->col_names, repeats.example.col));
    model_settle_decimals(model);
    if (!has_memory(builder) || !check_huge_bounds(builder) ||
        !make_h(builder, form, repeats_are_odd))
        return false;
    if (!isfinite(model->constant) || !vector_is_finite(model->cols, model->cost) ||
        !sparse_is_finite(&model->a) || !sparse_is_finite(&model->h))
        return BAD_INPUT(builder, "repeated coefficients add up to more than a double can hold");
    return !builder->is_portable || restore_portable(builder);
}

void builder_free(Builder *builder) {
    pool_free(&builder->a.pool);
    pool_free(&builder->h.pool);
    release_marks(builder);
}
