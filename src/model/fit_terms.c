#include "model/fit_terms.h"

#include "base/compiler.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

bool fit_is_bounded(const FitTerms *terms, int n) {
    bool is_bounded = fit_sum(terms).is_given || terms->intercept;
    for (int j = 0; j < n; j++)
        is_bounded |=
            (terms->lower && terms->lower[j] != 0) || (terms->upper && isfinite(terms->upper[j]));
    return is_bounded;
}

bool weights_are_usable(const Matrix *weights, bool may_be_empty, Error *error) {
    for (int k = 0; k < weights->cols; k++) {
        int length;
        const double *weight = matrix_column_values(weights, k, &length);
        for (int i = 0; i < length; i++)
            if (weight[i] < 0)
                return FAIL(error, "a weight in column %d is %g, and none may be negative", k + 1,
                            weight[i]);
        if (!may_be_empty && vector_largest(length, weight) == 0)
            return FAIL(error, "all the weights in column %d are 0", k + 1);
    }
    return true;
}

static double root_weight(const ExtendedFit *fit, int i) {
    return fit->weight ? sqrt(fit->weight[i]) : 1;
}

/* tau, the weight of the sum's row: about the geometric mean of the weighted columns' lengths, so
 * that the row neither dominates nor vanishes. */
static double typical_length(const ExtendedFit *fit) {
    double logs = 0;
    int count = 0;
    for (int j = 0; j < fit->a->cols; j++) {
        int length;
        const double *values = matrix_column_values(fit->a, j, &length);
        double norm = vector_norm(length, values);
        logs += norm > 0 && isfinite(norm) ? log2(norm) : 0;
        count += norm > 0 && isfinite(norm);
    }
    double weight = 0;
    for (int i = 0; i < fit->a->rows; i++)
        weight += root_weight(fit, i) / fit->a->rows;
    return 1 / unit_scale(exp2(logs / larger_int(count, 1)) * weight);
}

static int differences_of(const FitTerms *terms, int n) {
    return terms->smooth > 0 ? larger_int(0, n - 2) : 0;
}

static void put_entry(Matrix *matrix, int i, int j, double value) {
    if (matrix->dense)
        matrix->dense[dense_at(i, j, matrix->rows)] = value;
    else
        sparse_append(&matrix->sparse, j, i, value);
}

/* Column j of the extended matrix: the weighted column of A, then its ridge, smoothing and sum
 * entries. */
static void extend_column(ExtendedFit *fit, int j) {
    static const double stencil[] = {1, -2, 1};
    const Matrix *a = fit->a;
    Matrix *extended = &fit->extended;
    int length, row = a->rows;
    const double *value = matrix_column_values(a, j, &length);
    for (int p = 0; p < length; p++) {
        int i = a->dense ? p : a->sparse.index[a->sparse.start[j] + p];
        put_entry(extended, i, j, value[p] * root_weight(fit, i));
    }
    if (fit->terms.ridge > 0) {
        put_entry(extended, row + j, j, sqrt(fit->terms.ridge));
        row += a->cols;
    }
    for (int k = larger_int(0, j - 2); k <= j && k < differences_of(&fit->terms, a->cols); k++)
        put_entry(extended, row + k, j, sqrt(fit->terms.smooth) * stencil[j - k]);
    if (fit_sum(&fit->terms).is_given)
        put_entry(extended, extended->rows - 1, j, fit->tau);
}

static void extend(ExtendedFit *fit) {
    Matrix *extended = &fit->extended;
    int n = fit->a->cols;
    for (int j = 0; j < extended->cols; j++) {
        if (!extended->dense)
            sparse_open_column(&extended->sparse, j);
        if (j < n)
            extend_column(fit, j);
        else if (j == n && fit->terms.intercept)
            for (int i = 0; i < fit->a->rows; i++)
                put_entry(extended, i, j, root_weight(fit, i));
        else
            put_entry(extended, extended->rows - 1, j, fit->tau);
    }
}

bool extended_fit_create(ExtendedFit *fit, const Matrix *a, FitTerms terms, const double *weight) {
    Pool *pool = &fit->pool;
    int n = a->cols, width = n + terms.intercept + terms.sum_at_most.is_given;
    int height =
        a->rows + (terms.ridge > 0 ? n : 0) + differences_of(&terms, n) + fit_sum(&terms).is_given;
    *fit = (ExtendedFit){.terms = terms, .a = a, .extended = *a, .weight = weight};
    if (height == a->rows && width == n && !weight)
        return true;
    fit->extended =
        (Matrix){height, width, a->dense ? NEW(pool, double, dense_at(0, width, height)) : NULL};
    if (!a->dense)
        sparse_create(&fit->extended.sparse, height, width,
                      (size_t)sparse_count(&a->sparse) + 5 * (size_t)width + (size_t)a->rows, pool);
    if (pool->failed)
        return false;
    fit->tau = typical_length(fit);
    extend(fit);
    return true;
}

bool extended_fit_cone(ExtendedFit *fit, Cone *cone) {
    const FitTerms *terms = &fit->terms;
    int n = fit->a->cols;
    if (!cone_create(cone, fit->extended))
        return false;
    cone->is_bounded = fit_is_bounded(terms, n);
    for (int j = 0; j < n; j++) {
        cone->lower[j] = terms->lower ? terms->lower[j] / cone->scale[j] : 0;
        cone->upper[j] = terms->upper ? terms->upper[j] / cone->scale[j] : INFINITY;
    }
    if (terms->intercept)
        cone->lower[n] = -INFINITY;
    if (!fit_sum(terms).is_given)
        return true;
    cone->total = fit_sum(terms).value;
    cone->share = COPY(&cone->pool, cone->scale, fit->extended.cols);
    if (cone->share && terms->intercept)
        cone->share[n] = 0;
    return cone->share != NULL;
}

/* A row without weight may hold anything, even NaN. */
void extended_fit_sample(const ExtendedFit *fit, const Matrix *b, int sample, double *extended) {
    int m = fit->a->rows, height = fit->extended.rows;
    matrix_get_column(b, sample, extended);
    for (int i = 0; fit->weight && i < m; i++)
        extended[i] = fit->weight[i] > 0 ? extended[i] * root_weight(fit, i) : 0;
    vector_fill(height - m, 0, extended + m);
    if (fit_sum(&fit->terms).is_given)
        extended[height - 1] = fit->tau * fit_sum(&fit->terms).value;
}

static ALWAYS_INLINE double if_weighted(const double *weight, int i, double value) {
    return !weight || weight[i] > 0 ? value : 0;
}

/* The sample is recovered as fitted + residual. Both are scaled to a largest entry near 1, against
 * overflow. */
VECTORISED static FitQuality measure_quality(int m, const double *weight, const double *fitted,
                                             const double *residual) {
    double largest = 0, total = 0, mean = 0, misfit = 0, spread = 0, data = 0, fit = 0, overlap = 0;
    int rows = 0;
#pragma omp simd reduction(max : largest) reduction(+ : rows)
    for (int i = 0; i < m; i++) {
        largest =
            larger(largest, if_weighted(weight, i, larger(fabs(fitted[i]), fabs(residual[i]))));
        rows += !weight || weight[i] > 0;
    }
    double unit = unit_scale(largest);
#pragma omp simd reduction(+ : total, mean)
    for (int i = 0; i < m; i++) {
        double w = weight ? weight[i] : 1;
        total += w;
        mean += w * if_weighted(weight, i, fitted[i] * unit + residual[i] * unit);
    }
    mean /= total;
#pragma omp simd reduction(+ : misfit, spread, data, fit, overlap)
    for (int i = 0; i < m; i++) {
        double w = weight ? weight[i] : 1, f = if_weighted(weight, i, fitted[i] * unit),
               r = if_weighted(weight, i, residual[i] * unit), b = f + r;
        misfit += w * r * r;
        spread += w * (b - mean) * (b - mean);
        data += w * b * b;
        fit += w * f * f;
        overlap += w * b * f;
    }
    bool varies = spread > LEAST_SPREAD * data;
    return (FitQuality){sqrt(misfit / total) / unit, varies ? 1 - misfit / spread : NAN,
                        data > 0 && fit > 0 ? clamp(overlap / sqrt(data * fit), -1, 1) : NAN, rows};
}

void extended_fit_restore(const ExtendedFit *fit, const Matrix *b, int sample, Solution *solution) {
    int m = fit->a->rows;
    if (fit_sum(&fit->terms).is_given)
        solution->objective = vector_norm(fit->extended.rows - 1, solution->y);
    if (fit->weight) {
        vector_fill(m, fit->terms.intercept ? solution->x[fit->a->cols] : 0, solution->activity);
        matrix_add_product(fit->a, 1, 1, solution->x, solution->activity);
        matrix_get_column(b, sample, solution->y);
        vector_add(m, -1, solution->activity, solution->y);
    }
    solution->is_fit = true;
    solution->weight = fit->weight;
    solution->quality = measure_quality(m, fit->weight, solution->activity, solution->y);
}
