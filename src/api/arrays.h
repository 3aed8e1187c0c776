/* A caller's arrays, checked and copied. A fault in them is a usage error that says where it is. */
#ifndef PERIGEE_API_ARRAYS_H
#define PERIGEE_API_ARRAYS_H

#include "api/perigee.h"
#include "base/error.h"
#include "model/fit_terms.h"

/* Both accept NULL for `values`. */
bool values_are_finite(const char *name, Offset count, const double *values, Error *error);
bool values_are_bounds(const char *name, int count, const double *values, Error *error);

/* The copy is dense if the given matrix is. */
bool matrix_take(Matrix *copy, const char *name, const perigee_matrix *given, Pool *pool,
                 Error *error);
/* As matrix_take, but a dense matrix is not copied, and so must not be changed. */
bool matrix_borrow(Matrix *view, const char *name, const perigee_matrix *given, Pool *pool,
                   Error *error);
/* matrix_borrow for the samples B of a fit. A dense B may hold NaN if the terms skip missing
 * values, and any value if they keep going. */
bool samples_borrow(Matrix *view, const perigee_matrix *given, const FitTerms *terms, Pool *pool,
                    Error *error);
bool sparse_take(Sparse *copy, const char *name, const perigee_matrix *given, Pool *pool,
                 Error *error);

/* Whether each index is in [0, length). `is_of_rows` only words the message. */
bool indices_are_within(bool is_of_rows, int count, const int32_t *which, int length, Error *error);

#endif
