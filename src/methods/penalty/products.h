/* Inner products of the columns of a dense A, computed only for those that come into use. Half the
 * columns of a fit are often never free, and then this is a quarter of the work of A'A. */
#ifndef PERIGEE_METHODS_PENALTY_PRODUCTS_H
#define PERIGEE_METHODS_PENALTY_PRODUCTS_H

#include "base/compiler.h"
#include "linalg/matrix.h"

typedef struct {
    Pool pool;
    const Matrix *a;
    int count;       /* of the columns that are known */
    int *place;      /* of each column among those, or -1 */
    double *columns; /* by place */
    double *value;   /* from start[k], the products of place k with places 0 to k */
    size_t *start;
    size_t used, columns_capacity, value_capacity;
} Products;

/* These are false when memory runs out. Free the pool in either case. */
bool products_create(Products *products, const Matrix *a);
/* Makes these columns known. Others may be forgotten. */
bool products_include(Products *products, int count, const int *columns);

static inline double products_get(const Products *products, int one, int other) {
    int i = products->place[one], k = products->place[other];
    return products->value[products->start[larger_int(i, k)] + (size_t)smaller_int(i, k)];
}

#endif
