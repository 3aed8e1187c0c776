#include "fit/compressed.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

/* By how much an inner product may change, as a part of the lengths of its two vectors. It is a
 * tenth of the checker's default tolerance for a fit. */
#define AGREEMENT 1e-13
/* If the cosine between b and the range of A is above this, sqrt(|b|^2 - |Q'b|^2) loses digits, and
 * the distance is computed from the residual instead. */
#define NEARLY_IN_RANGE 0.99

enum { FEWEST_SAMPLES = 8 };

/* The QR costs as much as fitting n samples in full. */
static bool compression_pays(FitGroup group, const SolveOptions *options) {
    const Matrix *a = group.a, *b = group.b;
    if (!a->dense || b->dense || group.weight || options->fit.intercept ||
        options->variant == VARIANT_PAPER)
        return false;
    return a->rows / 4 >= a->cols && group.count >= larger_int(a->cols, FEWEST_SAMPLES) &&
           (double)sparse_count(&b->sparse) <= 0.25 * b->rows * b->cols;
}

static bool agree(double given, double compressed, double lengths) {
    return isnormal(lengths) ? fabs(given - compressed) <= AGREEMENT * lengths
                             : given == 0 && compressed == 0;
}

static const double *column_of(const Matrix *dense, int j) {
    return dense->dense + dense_at(0, j, dense->rows);
}

/* Sets [R; 0], and returns Q; or NULL without memory. */
static double *factor(CompressedFit *fit) {
    int m = fit->given.a->rows, n = fit->given.a->cols;
    double *q = COPY(&fit->pool, fit->given.a->dense, dense_at(0, n, m));
    double *tau = NEW_UNSET(&fit->pool, double, n);
    if (fit->pool.failed || !dense_qr(m, n, q, tau))
        return NULL;
    for (int j = 0; j < n; j++)
        vector_copy(j + 1, q + dense_at(0, j, m), fit->a.dense + dense_at(0, j, n + 1));
    return dense_form_q(m, n, q, tau) ? q : NULL;
}

/* |b - QQ'b|, where `inside` is Q'b. */
static double distance_from_range(CompressedFit *fit, double *q, int sample, const double *inside) {
    int m = fit->given.a->rows, n = fit->given.a->cols, count;
    const double *values = matrix_column_values(fit->given.b, sample, &count);
    double length = vector_norm(count, values);
    double cosine = length > 0 ? vector_norm(n, inside) / length : 0;
    if (cosine <= NEARLY_IN_RANGE)
        return length * sqrt(1 - cosine * cosine);
    matrix_get_column(fit->given.b, sample, fit->residual);
    matrix_add_product(&(Matrix){m, n, q}, -1, 1, inside, fit->residual);
    return vector_norm(m, fit->residual);
}

static void compress_samples(CompressedFit *fit, double *q) {
    FitGroup given = fit->given;
    int m = given.a->rows, n = given.a->cols, end = given.first + given.count;
    for (int j = 0; j < n; j++)
        for (int sample = given.first; sample < end; sample++)
            fit->b.dense[dense_at(j, sample, n + 1)] =
                sparse_dot(&given.b->sparse, sample, q + dense_at(0, j, m));
    for (int sample = given.first; sample < end; sample++)
        fit->b.dense[dense_at(n, sample, n + 1)] =
            distance_from_range(fit, q, sample, column_of(&fit->b, sample));
}

/* Whether compression has kept A'A and A'b. If so, the two fits have the same gradient at every x,
 * and the checker's verdict holds for both. */
static bool keeps_inner_products(CompressedFit *fit) {
    FitGroup given = fit->given;
    int n = given.a->cols, end = given.first + given.count;
    double *gram = NEW_UNSET(&fit->pool, double, dense_at(0, n, n));
    double *length = NEW_UNSET(&fit->pool, double, end);
    if (fit->pool.failed)
        return false;
    dense_gram(given.a->rows, n, given.a->dense, gram);
    for (int sample = given.first; sample < end; sample++)
        length[sample] = vector_norm(n + 1, column_of(&fit->b, sample));
    bool keeps = true;
    for (int j = 0; j < n && keeps; j++) {
        const double *r = column_of(&fit->a, j);
        double norm = sqrt(gram[dense_at(j, j, n)]);
        keeps = isnormal(norm * norm) || vector_largest(n, r) == 0;
        for (int k = j; k < n; k++)
            keeps &= agree(gram[dense_at(k, j, n)], vector_dot(j + 1, r, column_of(&fit->a, k)),
                           norm * sqrt(gram[dense_at(k, k, n)]));
        for (int sample = given.first; sample < end; sample++)
            keeps &= agree(sparse_dot(&given.b->sparse, sample, column_of(given.a, j)),
                           vector_dot(j + 1, r, column_of(&fit->b, sample)), norm * length[sample]);
    }
    return keeps;
}

bool compress_fit(CompressedFit *fit, FitGroup group, const SolveOptions *options) {
    double started = machine_seconds(), cpu_started = solve_cpu_seconds(options);
    Pool *pool = &fit->pool;
    int m = group.a->rows, n = group.a->cols, end = group.first + group.count;
    *fit = (CompressedFit){.given = group};
    if (!compression_pays(group, options))
        return false;
    fit->a = (Matrix){n + 1, n, NEW(pool, double, dense_at(0, n, n + 1))};
    fit->b = (Matrix){n + 1, end, NEW_UNSET(pool, double, dense_at(0, end, n + 1))};
    fit->activity = NEW_UNSET(pool, double, m);
    fit->residual = NEW_UNSET(pool, double, m);
    double *q = factor(fit);
    if (!q)
        return false;
    compress_samples(fit, q);
    pool_release(pool, q);
    bool is_faithful = keeps_inner_products(fit);
    fit->seconds = (machine_seconds() - started) / group.count;
    fit->cpu_seconds = (solve_cpu_seconds(options) - cpu_started) / group.count;
    return is_faithful;
}

/* The length of b less its mean, or NaN if b is constant. */
static double spread_of(const Matrix *b, int sample) {
    int count;
    const double *values = matrix_column_values(b, sample, &count);
    double unit = unit_scale(vector_largest(count, values)), mean = 0, squares = 0;
    for (int p = 0; p < count; p++)
        mean += values[p] * unit;
    mean /= b->rows;
    for (int p = 0; p < count; p++)
        squares += (values[p] * unit - mean) * (values[p] * unit - mean);
    squares += (b->rows - count) * mean * mean;
    return squares > LEAST_SPREAD * b->rows * mean * mean ? sqrt(squares) / unit : NAN;
}

static bool restore(void *owner, int sample, const Solution *compressed) {
    CompressedFit *fit = owner;
    int m = fit->given.a->rows;
    Solution solution = *compressed;
    double misfit = vector_norm(fit->a.rows, compressed->y);
    double unexplained = misfit / spread_of(fit->given.b, sample);
    solution.quality = (FitQuality){misfit / sqrt(m), 1 - unexplained * unexplained,
                                    compressed->quality.cosine, m};
    solution.seconds += fit->seconds;
    solution.cpu_seconds += fit->cpu_seconds;
    solution.activity = solution.y = NULL;
    if (!fit->receiver.skips_rows) {
        solution.activity = fit->activity;
        solution.y = fit->residual;
        vector_fill(m, 0, solution.activity);
        matrix_add_product(fit->given.a, 1, 1, solution.x, solution.activity);
        matrix_get_column(fit->given.b, sample, solution.y);
        vector_add(m, -1, solution.activity, solution.y);
    }
    return fit->receiver.receive(fit->receiver.owner, sample, &solution);
}

bool solve_compressed_fit(CompressedFit *fit, const SolveOptions *options, FitReceiver receiver,
                          Error *error) {
    FitGroup group = {&fit->a, &fit->b, NULL, fit->given.first, fit->given.count};
    fit->receiver = receiver;
    return solve_fit_group(group, options, &(Delivery){restore, fit, &fit->receiver}, error);
}
