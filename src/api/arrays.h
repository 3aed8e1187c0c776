/* A caller's arrays, checked and copied. A fault in them is a usage error that says where it is. */
#ifndef PERIGEE_API_ARRAYS_H
#define PERIGEE_API_ARRAYS_H

#include "api/perigee.h"
#include "base/error.h"
#include "model/fit_terms.h"

/* NULL passes both. */
bool values_are_finite(const char *name, Offset count, const double *values, Error *error);
bool values_are_bounds(const char *name, int count, const double *values, Error *error);

/* The copy is dense if the given matrix is. */
bool matrix_take(Matrix *copy, const char *name, const perigee_matrix *given, Pool *pool,
                 Error *error);
/* The same, but a dense matrix is not copied, and so must not be changed. */
bool matrix_borrow(Matrix *view, const char *name, const perigee_matrix *given, Pool *pool,
                   Error *error);
/* The same for the B of a fit. If it is dense, it may have such values as the terms allow. */
bool samples_borrow(Matrix *view, const perigee_matrix *given, const FitTerms *terms, Pool *pool,
                    Error *error);
bool sparse_take(Sparse *copy, const char *name, const perigee_matrix *given, Pool *pool,
                 Error *error);

/* Of rows, or of columns, of which the model has `length`. */
bool indices_are_within(bool is_of_rows, int count, const int32_t *which, int length, Error *error);

#endif
