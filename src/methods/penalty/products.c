#include "methods/penalty/products.h"

#include "linalg/dense.h"

static void forget(Products *products) {
    for (int j = 0; j < products->a->cols; j++)
        products->place[j] = -1;
    products->count = 0;
    products->used = 0;
}

bool products_create(Products *products, const Matrix *a) {
    *products = (Products){.a = a};
    products->place = NEW_UNSET(&products->pool, int, a->cols);
    products->start = NEW_UNSET(&products->pool, size_t, a->cols);
    if (products->pool.failed)
        return false;
    forget(products);
    return true;
}

bool products_include(Products *products, int count, const int *columns) {
    if (products->count > 2 * count)
        forget(products);
    int m = products->a->rows, known = products->count, added = 0;
    for (int k = 0; k < count; k++)
        added += products->place[columns[k]] < 0;
    int total = known + added;
    if (added == 0)
        return true;
    if (!RESERVE(&products->pool, products->columns, products->columns_capacity,
                 dense_at(0, total, m)) ||
        !RESERVE(&products->pool, products->value, products->value_capacity,
                 products->used + dense_at(0, added, total)))
        return false;
    double *block = products->value + products->used;
    for (int k = 0; k < count; k++) {
        if (products->place[columns[k]] >= 0)
            continue;
        int place = products->place[columns[k]] = products->count++;
        matrix_get_column(products->a, columns[k], products->columns + dense_at(0, place, m));
        products->start[place] = products->used;
        products->used += (size_t)total;
    }
    if (known == 0)
        dense_gram(m, total, products->columns, block);
    else
        dense_multiply(TRANSPOSED, PLAIN, total, added, m, 1, products->columns, m,
                       products->columns + dense_at(0, known, m), m, 0, block, total);
    return true;
}
