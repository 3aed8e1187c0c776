/* Sums that carry the rounding errors of their additions and of their products, so that the result
 * is as if computed with twice the digits (Ogita, Rump and Oishi, Accurate sum and dot product). */
#ifndef PERIGEE_LINALG_SUM_H
#define PERIGEE_LINALG_SUM_H

#include "base/compiler.h"
#include "linalg/sparse.h"
#include <math.h>

typedef struct {
    double total, carry;
    double largest, size; /* of the terms: the largest, and the sum of their sizes */
} Sum;

static ALWAYS_INLINE void sum_add(Sum *sum, double term) {
    double total = sum->total + term, kept = total - sum->total;
    sum->carry += (sum->total - (total - kept)) + (term - kept);
    sum->total = total;
    sum->largest = larger(sum->largest, fabs(term));
    sum->size += fabs(term);
}

static ALWAYS_INLINE void sum_add_product(Sum *sum, double a, double b) {
    double product = fma(a, b, 0); /* a plain a * b might be fused with the next addition */
    sum_add(sum, product);
    sum->carry += fma(a, b, -product);
}

/* Adds factor times another sum, whose terms count as its own. */
static ALWAYS_INLINE void sum_add_multiple(Sum *sum, double factor, Sum other) {
    double size = sum->size;
    sum_add_product(sum, factor, other.total);
    sum->carry += factor * other.carry;
    sum->size = size + fabs(factor) * other.size;
}

/* Adds sign times the product of column j with x. The sign is 1 or -1. */
static ALWAYS_INLINE void sum_add_column(Sum *sum, const Sparse *a, int j, double sign,
                                         const double *x) {
    for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
        if (x[a->index[p]] != 0)
            sum_add_product(sum, sign * a->value[p], x[a->index[p]]);
}

static ALWAYS_INLINE double sum_value(Sum sum) {
    return sum.total + sum.carry;
}

/* The sum less a number, which may be infinite. */
static ALWAYS_INLINE double sum_less(Sum sum, double number) {
    return (sum.total - number) + sum.carry;
}

/* row[i] = the product of row i of A with x */
static ALWAYS_INLINE void sum_rows(const Sparse *a, const double *x, Sum *row) {
    for (int i = 0; i < a->rows; i++)
        row[i] = (Sum){0};
    for (int j = 0; j < a->cols; j++)
        for (Offset p = a->start[j], end = x[j] == 0 ? p : a->start[j + 1]; p < end; p++)
            sum_add_product(&row[a->index[p]], a->value[p], x[j]);
}

#endif
