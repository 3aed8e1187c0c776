#include "check/products.h"

#include "linalg/vector.h"

/* The mean length of a column from which vector instructions gain. */
enum { LONG_RUN = 8 };

static bool has_long_columns(const Sparse *a) {
    return a->is_sorted && a->cols > 0 && sparse_count(a) >= (Offset)LONG_RUN * a->cols;
}

void product_space_create(ProductSpace *space, const Sparse *a, const Sparse *h, Pool *pool) {
    *space = (ProductSpace){0};
    if (!has_long_columns(a) && !has_long_columns(h))
        return;
    int height = larger_int(a->rows, h->rows);
    double **fields[] = {&space->total, &space->carry, &space->largest, &space->size};
    for (int k = 0; k < COUNT_OF(fields); k++)
        *fields[k] = NEW_UNSET(pool, double, height);
    space->nonzero = NEW_UNSET(pool, int, a->rows);
}

static ALWAYS_INLINE void add_term(const ProductSpace *space, int i, double a, double b) {
    Sum sum = {space->total[i], space->carry[i], space->largest[i], space->size[i]};
    sum_add_product(&sum, a, b);
    space->total[i] = sum.total;
    space->carry[i] = sum.carry;
    space->largest[i] = sum.largest;
    space->size[i] = sum.size;
}

VECTORISED void multiply_rows(const Sparse *a, const double *x, const ProductSpace *given,
                              Sum *row) {
    if (!given->total || !has_long_columns(a)) {
        sum_rows(a, x, row);
        return;
    }
    ProductSpace space = *given;
    double *fields[] = {space.total, space.carry, space.largest, space.size};
    for (int k = 0; k < COUNT_OF(fields); k++)
        vector_fill(a->rows, 0, fields[k]);
    for (int j = 0; j < a->cols; j++) {
        Packed column = sparse_column(a, j);
        double factor = x[j];
        if (factor == 0)
            continue;
        if (!sparse_is_run(a, j)) {
            for (int p = 0; p < column.count; p++)
                add_term(&space, column.index[p], column.value[p], factor);
            continue;
        }
        int first = column.index[0];
#pragma omp simd
        for (int p = 0; p < column.count; p++)
            add_term(&space, first + p, column.value[p], factor);
    }
    for (int i = 0; i < a->rows; i++)
        row[i] = (Sum){space.total[i], space.carry[i], space.largest[i], space.size[i]};
}

/* Few rows have duals at an active set, and in a run of rows each is found at once. */
VECTORISED void subtract_column_products(const Sparse *a, const double *y,
                                         const ProductSpace *space, Sum *column) {
    int count = 0;
    for (int i = 0; space->nonzero && i < a->rows; i++)
        if (y[i] != 0)
            space->nonzero[count++] = i;
    for (int j = 0; j < a->cols && (count > 0 || !space->nonzero); j++) {
        Packed entries = sparse_column(a, j);
        Sum sum = column[j];
        if (space->nonzero && count < entries.count && sparse_is_run(a, j)) {
            for (int k = 0; k < count; k++) {
                int p = space->nonzero[k] - entries.index[0];
                if (p >= 0 && p < entries.count)
                    sum_add_product(&sum, -entries.value[p], y[space->nonzero[k]]);
            }
        } else {
            sum_add_column(&sum, a, j, -1, y);
        }
        column[j] = sum;
    }
}
