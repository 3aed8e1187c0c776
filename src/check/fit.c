#include "check/fit.h"

#include "base/compiler.h"
#include "linalg/dense.h"
#include "linalg/face/face.h"
#include "linalg/sum.h"
#include "linalg/vector.h"

/* Between nearly dependent columns a small gradient can hide a large gain, so a fit is held to a
 * tolerance this much tighter than that of an LP, though never below what rounding allows. */
#define TIGHTENING 1e-4
#define ROUNDING_FLOOR 1e-14
/* The relative miss of a sum that is put down to rounding: three coefficients bounded by a rounded
 * 1/3 cannot add up to exactly 1. */
#define SUM_ROUNDING 1e-15
/* An unused column whose gradient is below this part of the terms might still improve the fit. */
#define DOUBTFUL_GRADIENT 1e-9
/* The limit on rows * columns * rank in cone_seek_nearer: some seconds of work. */
#define MOST_SEARCH_WORK 4e9

void cone_evaluate(const Cone *cone, int count, const double *b, const double *x, double *residual,
                   double *gradient) {
    memcpy(residual, b, (size_t)count * (size_t)cone->a.rows * sizeof *b);
    matrix_add_product(&cone->a, -1, count, x, residual);
    matrix_transposed_product(&cone->a, -1, count, residual, gradient);
}

/* The multiplier is fitted to the gradients of the coefficients strictly between their bounds. If
 * there are none, it is the middle of the interval that those on their bounds allow. */
void cone_remove_multiplier(const Cone *cone, double unit, const double *x, double *gradient) {
    Box box = cone_box(cone, unit);
    double product = 0, length = 0, least = -INFINITY, most = INFINITY;
    if (!box.share)
        return;
    for (int j = 0; j < cone->a.cols; j++) {
        bool can_fall = x[j] > box_lower(box, j), can_rise = x[j] < box_upper(box, j);
        if (box.share[j] == 0)
            continue;
        if (can_fall && can_rise) {
            product += gradient[j] * box.share[j];
            length += box.share[j] * box.share[j];
        } else if (can_fall) {
            least = larger(least, gradient[j] / box.share[j]);
        } else if (can_rise) {
            most = smaller(most, gradient[j] / box.share[j]);
        }
    }
    double multiplier;
    if (length > 0)
        multiplier = product / length;
    else if (isinf(most))
        multiplier = isinf(least) ? 0 : least;
    else if (isinf(least))
        multiplier = most;
    else
        multiplier = (least + most) / 2;
    vector_add(cone->a.cols, -multiplier, box.share, gradient);
}

/* By how much the sum is missed beyond rounding, as a part of its terms. */
static double miss_of_sum(Box box, int n, const double *x) {
    Sum sum = {0};
    for (int j = 0; j < n && box.share; j++)
        if (x[j] != 0)
            sum_add(&sum, box.share[j] * x[j]);
    double size = larger(sum.size, fabs(box.total));
    double miss = box.share && size > 0 ? fabs(sum_less(sum, box.total)) / size : 0;
    return miss <= SUM_ROUNDING ? 0 : miss;
}

/* Coefficients that a bound holds away from 0 act as a part of b. */
VECTORISED FitVerdict cone_check(const Cone *cone, const double *b, double unit, const double *x,
                                 const double *residual, const double *gradient) {
    Box box = cone_box(cone, unit);
    double outside = 0, descent = 0, plain = 0, slack = 0, weight = 0, held = 0;
#pragma omp simd reduction(max : outside, descent, plain) reduction(+ : slack, weight, held)
    for (int j = 0; j < cone->a.cols; j++) {
        double below = x[j] - box_lower(box, j), above = box_upper(box, j) - x[j];
        double slope = larger(above > 0 ? -gradient[j] : 0, below > 0 ? gradient[j] : 0);
        bool is_between = smaller(below, above) > 0;
        outside = larger(outside, larger(-below, -above));
        descent = larger(descent, slope * cone->inverse_norm[j]);
        plain = larger(plain, slope / cone->scale[j]);
        slack += is_between ? x[j] * gradient[j] : 0;
        held += is_between ? 0 : x[j] * x[j];
        weight += x[j] * x[j];
    }
    double length = vector_norm(cone->a.rows, b), size = length + sqrt(weight);
    FitVerdict verdict = {vector_norm(cone->a.rows, residual), size, .slope = plain / unit};
    if (size != 0)
        verdict.residuals =
            (Residuals){larger(outside / size, miss_of_sum(box, cone->a.cols, x)), descent / size,
                        slack == 0 ? 0 : fabs(slack) / (larger(length, sqrt(held)) * size)};
    return verdict;
}

double fit_score(FitVerdict verdict, Tolerance tolerance) {
    if (verdict.residuals.primal != 0 || !isfinite(verdict.distance))
        return INFINITY;
    double score =
        residuals_worst(verdict.residuals) /
        larger(TIGHTENING * tolerance.relative, smaller(ROUNDING_FLOOR, tolerance.relative));
    return tolerance.absolute > 0 ? larger(score, verdict.slope / tolerance.absolute) : score;
}

bool fit_is_nearer(FitVerdict one, FitVerdict other, Tolerance tolerance) {
    return one.distance * (1 + tolerance.relative) + 0.1 * ROUNDING_FLOOR * one.size <
           other.distance;
}

static bool is_in_doubt(const double *x, const double *gradient, double size, int j) {
    return x[j] > 0 || gradient[j] < DOUBTFUL_GRADIENT * size;
}

/* The columns are dense, and `weight` is where the search starts. */
static FitVerdict search_from(Face *face, const double *b, int count, const double *columns,
                              double *weight) {
    int m = face->dimension;
    face_aim(face, 0, b);
    for (int k = 0; k < count; k++)
        if (weight[k] > 0 && face_probe(face, columns + dense_at(0, k, m)) > CLEARLY_INDEPENDENT)
            face_admit(face, (Member){k, false}, 0, weight[k]);
    face_search(face, columns, count, weight, NULL, NULL);
    vector_copy(m, b, face->residual);
    for (int k = 0; k < face->size; k++)
        vector_add(m, -face->weight[k], columns + dense_at(0, face->member[k].id, m),
                   face->residual);
    return (FitVerdict){vector_norm(m, face->residual),
                        vector_norm(m, b) + vector_norm(face->size, face->weight)};
}

/* The search for a nearer fit under a sum or general bounds. It uses all the columns. */
static bool seek_in_box(const Cone *cone, const double *b, double unit, const double *x,
                        FitVerdict *found) {
    int m = cone->a.rows, n = cone->a.cols;
    BoxSearch search;
    bool done = box_search_create(&search, n, NULL, m, smaller_int(m, n)) &&
                (search.matrix = matrix_as_dense(&cone->a, &search.face.pool)) != NULL;
    if (done) {
        box_search_start(&search, cone_box(cone, unit), b, x);
        box_search_run(&search, vector_norm(m, b), NULL, NULL);
        box_enforce(search.box, n, search.x);
        cone_evaluate(cone, 1, b, search.x, search.residual, search.gain);
        *found = (FitVerdict){vector_norm(m, search.residual),
                              vector_norm(m, b) + vector_norm(n, search.x)};
    }
    face_free(&search.face);
    return done;
}

bool cone_seek_nearer(const Cone *cone, const double *b, double unit, const double *x,
                      const double *gradient, FitVerdict verdict, Tolerance tolerance,
                      bool *found) {
    int m = cone->a.rows, count = 0;
    for (int j = 0; j < cone->a.cols; j++)
        count += cone->is_bounded || is_in_doubt(x, gradient, verdict.size, j);
    *found = false;
    if (count == 0 || (double)m * count * smaller_int(m, count) > MOST_SEARCH_WORK)
        return true;
    if (cone->is_bounded) {
        FitVerdict other = verdict;
        bool done = seek_in_box(cone, b, unit, x, &other);
        *found = fit_is_nearer(other, verdict, tolerance);
        return done;
    }
    Face face;
    face_create(&face, m, smaller_int(m, count));
    double *columns = NEW_UNSET(&face.pool, double, dense_at(0, count, m)),
           *weight = NEW_UNSET(&face.pool, double, count);
    bool done = !face.pool.failed;
    for (int j = 0, k = 0; done && j < cone->a.cols; j++) {
        if (!is_in_doubt(x, gradient, verdict.size, j))
            continue;
        matrix_get_column(&cone->a, j, columns + dense_at(0, k, m));
        weight[k++] = x[j];
    }
    if (done)
        *found = fit_is_nearer(search_from(&face, b, count, columns, weight), verdict, tolerance);
    face_free(&face);
    return done;
}
