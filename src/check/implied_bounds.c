#include "check/implied_bounds.h"

#include "linalg/sum.h"

/* Each pass carries a bound one row further. More would seldom repay their sweeps over A. */
enum { MOST_PASSES = 8 };

/* The least, or the greatest, activity of a row within the columns' bounds. */
typedef struct {
    Sum finite;   /* the sum of the finite terms */
    int infinite; /* the number of infinite terms */
} Extreme;

static void add_term(Extreme *extreme, double entry, double bound) {
    if (isinf(bound))
        extreme->infinite++;
    else
        sum_add_product(&extreme->finite, entry, bound);
}

/* The extreme activity without one of its terms; NaN if what remains is infinite. */
static Sum without_term(Extreme extreme, double entry, double bound) {
    if (extreme.infinite > (isinf(bound) ? 1 : 0))
        return (Sum){NAN};
    if (isfinite(bound))
        sum_add_product(&extreme.finite, -entry, bound);
    return extreme.finite;
}

/* The x at which entry x + others = side, moved by its rounding in the direction `outwards`. */
static double solve_for_column(double entry, Sum others, double side, double outwards) {
    double rounding = ROUNDING * (others.size + fabs(side)) / fabs(entry);
    return -sum_less(others, side) / entry + outwards * rounding;
}

static void find_extremes(const Sparse *a, const double *lower, const double *upper, Extreme *least,
                          Extreme *most) {
    for (int i = 0; i < a->rows; i++)
        least[i] = most[i] = (Extreme){0};
    for (int j = 0; j < a->cols; j++)
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            double entry = a->value[p];
            add_term(&least[a->index[p]], entry, entry > 0 ? lower[j] : upper[j]);
            add_term(&most[a->index[p]], entry, entry > 0 ? upper[j] : lower[j]);
        }
}

/* True if an infinite bound has become finite. A NaN or an infinite side tightens nothing. */
static bool tighten_column(const Model *model, int j, const Extreme *least, const Extreme *most,
                           double *lower, double *upper) {
    const Sparse *a = &model->a;
    double low = *lower, high = *upper;
    for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
        int i = a->index[p];
        double entry = a->value[p], sign = copysign(1, entry);
        Sum least_others = without_term(least[i], entry, entry > 0 ? low : high);
        Sum most_others = without_term(most[i], entry, entry > 0 ? high : low);
        double by_upper = solve_for_column(entry, least_others, model->row_upper[i], sign);
        double by_lower = solve_for_column(entry, most_others, model->row_lower[i], -sign);
        *lower = fmax(*lower, entry > 0 ? by_lower : by_upper);
        *upper = fmin(*upper, entry > 0 ? by_upper : by_lower);
    }
    return isinf(low) != isinf(*lower) || isinf(high) != isinf(*upper);
}

bool imply_bounds(const Model *model, double *lower, double *upper) {
    Pool pool = {0};
    Extreme *least = NEW_UNSET(&pool, Extreme, model->rows);
    Extreme *most = NEW_UNSET(&pool, Extreme, model->rows);
    bool done = !pool.failed, has_gained = done;
    for (int pass = 0; pass < MOST_PASSES && has_gained; pass++) {
        find_extremes(&model->a, lower, upper, least, most);
        has_gained = false;
        for (int j = 0; j < model->cols; j++)
            has_gained |= tighten_column(model, j, least, most, &lower[j], &upper[j]);
    }
    pool_free(&pool);
    return done;
}
