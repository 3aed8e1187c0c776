#include "linalg/matrix.h"

#include "linalg/dense.h"
#include "linalg/vector.h"

double *matrix_column_values(const Matrix *a, int j, int *length) {
    *length = a->dense ? a->rows : sparse_length(&a->sparse, j);
    return a->dense ? a->dense + dense_at(0, j, a->rows) : a->sparse.value + a->sparse.start[j];
}

void matrix_get_column(const Matrix *a, int j, double *column) {
    if (a->dense) {
        vector_copy(a->rows, a->dense + dense_at(0, j, a->rows), column);
    } else {
        vector_fill(a->rows, 0, column);
        sparse_add_column(&a->sparse, j, 1, column);
    }
}

/* Below this many columns a matrix product is no faster than that many vector products. */
enum { FEW_COLUMNS = 4 };

void matrix_add_product(const Matrix *a, double factor, int count, const double *x, double *y) {
    size_t total = dense_at(0, count, a->cols), nonzeros = 0;
    for (size_t k = 0; k < total; k++)
        nonzeros += x[k] != 0;
    if (a->dense && count >= FEW_COLUMNS && 8 * nonzeros > total) {
        dense_multiply(PLAIN, PLAIN, a->rows, count, a->cols, factor, a->dense, a->rows, x, a->cols,
                       1, y, a->rows);
        return;
    }
    for (int k = 0; k < count; k++, x += a->cols, y += a->rows)
        for (int j = 0; j < a->cols; j++) {
            if (x[j] == 0)
                continue;
            if (a->dense)
                vector_add(a->rows, factor * x[j], a->dense + dense_at(0, j, a->rows), y);
            else
                sparse_add_column(&a->sparse, j, factor * x[j], y);
        }
}

void matrix_transposed_product(const Matrix *a, double factor, int count, const double *x,
                               double *y) {
    if (a->dense && count >= FEW_COLUMNS) {
        dense_multiply(TRANSPOSED, PLAIN, a->cols, count, a->rows, factor, a->dense, a->rows, x,
                       a->rows, 0, y, a->cols);
        return;
    }
    for (int k = 0; k < count; k++, x += a->rows, y += a->cols) {
        if (a->dense)
            dense_apply(TRANSPOSED, a->rows, a->cols, factor, a->dense, a->rows, x, 0, y);
        else
            for (int j = 0; j < a->cols; j++)
                y[j] = factor * sparse_dot(&a->sparse, j, x);
    }
}

const double *matrix_as_dense(const Matrix *a, Pool *pool) {
    if (a->dense)
        return a->dense;
    double *dense = NEW_UNSET(pool, double, dense_at(0, a->cols, a->rows));
    if (dense)
        sparse_to_dense(&a->sparse, dense);
    return dense;
}

bool matrix_as_sparse(const Matrix *a, Sparse *sparse, Pool *pool) {
    if (a->dense)
        return sparse_from_dense(sparse, a->rows, a->cols, a->dense, pool);
    *sparse = a->sparse;
    return true;
}
