#include "linalg/strips.h"

#include "base/compiler.h"

StripRange strips_range(const Strips *strips, int strip) {
    int first = strip * STRIP_COLUMNS;
    return (StripRange){first, smaller_int(STRIP_COLUMNS, strips->sorted.cols - first)};
}

/* A counting sort, in which all long columns are alike. */
static void sort_by_length(const Sparse *a, int first, int end, int *column) {
    int place[LONG_COLUMN + 2] = {0};
    for (int j = first; j < end; j++)
        place[smaller_int(sparse_length(a, j), LONG_COLUMN) + 1]++;
    for (int length = 0; length < LONG_COLUMN; length++)
        place[length + 1] += place[length];
    for (int j = first; j < end; j++)
        column[first + place[smaller_int(sparse_length(a, j), LONG_COLUMN)]++] = j;
}

bool strips_create(Strips *strips, const Sparse *a, Pool *pool) {
    strips->count = a->cols / STRIP_COLUMNS + (a->cols % STRIP_COLUMNS > 0);
    strips->column = NEW_UNSET(pool, int, a->cols);
    if (!strips->column)
        return false;
    for (int strip = 0; strip < strips->count; strip++) {
        int first = strip * STRIP_COLUMNS;
        sort_by_length(a, first, first + smaller_int(STRIP_COLUMNS, a->cols - first),
                       strips->column);
    }
    return sparse_select(&strips->sorted, a, a->cols, strips->column, pool);
}

void strips_multiply(const Strips *strips, StripRange range, const double *restrict x,
                     double *restrict product) {
    const Sparse a = strips->sorted;
    for (int k = range.first; k < range.first + range.count; k++)
        product[strips->column[k] - range.first] = sparse_dot(&a, k, x);
}

void strips_multiply_with_sizes(const Strips *strips, StripRange range, const double *x,
                                double *product, double *largest) {
    const Sparse *a = &strips->sorted;
    for (int k = range.first; k < range.first + range.count; k++) {
        double sum = 0, most = 0;
        for (Offset p = a->start[k]; p < a->start[k + 1]; p++) {
            double term = a->value[p] * x[a->index[p]];
            sum += term;
            most = larger(most, fabs(term));
        }
        product[strips->column[k] - range.first] = sum;
        largest[strips->column[k] - range.first] = most;
    }
}
