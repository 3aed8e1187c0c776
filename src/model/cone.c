#include "model/cone.h"

#include "linalg/vector.h"

bool cone_create(Cone *cone, Matrix a) {
    *cone = (Cone){.a = a};
    cone->scale = NEW_UNSET(&cone->pool, double, a.cols);
    cone->inverse_norm = NEW_UNSET(&cone->pool, double, a.cols);
    cone->lower = NEW(&cone->pool, double, a.cols);
    cone->upper = NEW_UNSET(&cone->pool, double, a.cols);
    if (cone->pool.failed)
        return false;
    vector_fill(a.cols, INFINITY, cone->upper);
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
