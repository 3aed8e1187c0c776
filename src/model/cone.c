#include "model/cone.h"

#include "base/compiler.h"
#include "linalg/vector.h"

/* Between nearly dependent columns a small gradient can hide a large gain, so a fit is held to a
 * tolerance this much tighter than that of an LP, though never below what rounding allows. */
#define TIGHTENING 1e-4
#define ROUNDING_FLOOR 1e-14

bool cone_create(Cone *cone, Matrix a) {
    *cone = (Cone){.a = a};
    cone->scale = NEW_UNSET(&cone->pool, double, a.cols);
    cone->inverse_norm = NEW_UNSET(&cone->pool, double, a.cols);
    if (cone->pool.failed)
        return false;
    for (int j = 0; j < a.cols; j++) {
        int length;
        double *values = matrix_column_values(&a, j, &length), norm = vector_norm(length, values);
        cone->scale[j] = unit_scale(isfinite(norm) ? norm : vector_largest(length, values));
        vector_scale(length, cone->scale[j], values);
        cone->inverse_norm[j] = norm > 0 ? 1 / vector_norm(length, values) : 0;
    }
    return true;
}

void cone_free(Cone *cone) {
    pool_free(&cone->pool);
}

void cone_evaluate(const Cone *cone, int count, const double *b, const double *x, double *residual,
                   double *gradient) {
    memcpy(residual, b, (size_t)count * (size_t)cone->a.rows * sizeof *b);
    matrix_add_product(&cone->a, -1, count, x, residual);
    matrix_transposed_product(&cone->a, -1, count, residual, gradient);
}

VECTORISED Residuals cone_residuals(const Cone *cone, const double *b, const double *x,
                                    const double *gradient) {
    double negative = 0, descent = 0, slack = 0, weight = 0;
#pragma omp simd reduction(max : negative, descent) reduction(+ : slack, weight)
    for (int j = 0; j < cone->a.cols; j++) {
        double slope = gradient[j] * cone->inverse_norm[j];
        negative = larger(negative, -x[j]);
        descent = larger(descent, larger(-slope, x[j] > 0 ? slope : 0));
        slack += x[j] * gradient[j];
        weight += x[j] * x[j];
    }
    /* The size of the terms that the residual is summed from. */
    double length = vector_norm(cone->a.rows, b), size = length + sqrt(weight);
    if (size == 0)
        return (Residuals){0, 0, 0};
    return (Residuals){negative / size, descent / size,
                       slack == 0 ? 0 : fabs(slack) / (length * size)};
}

bool cone_accepts(Residuals residuals, Tolerance tolerance) {
    return residuals.primal == 0 &&
           residuals_worst(residuals) <=
               larger(TIGHTENING * tolerance.relative, smaller(ROUNDING_FLOOR, tolerance.relative));
}
