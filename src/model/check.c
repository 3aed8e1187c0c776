#include "model/check.h"

#include "base/compiler.h"
#include "linalg/vector.h"

/* A sum that carries its own rounding error (Knuth's two-sum), and its largest term. */
typedef struct {
    double total, carry, largest;
} Sum;

static inline void add(Sum *sum, double term) {
    double total = sum->total + term, kept = total - sum->total;
    sum->carry += (sum->total - (total - kept)) + (term - kept);
    sum->total = total;
    sum->largest = larger(sum->largest, fabs(term));
}

static inline double value_of(Sum sum) {
    return sum.total + sum.carry;
}

static inline void add_column(Sum *sum, const Sparse *a, int j, double factor, const double *x) {
    for (int p = a->start[j]; p < a->start[j + 1]; p++)
        add(sum, factor * a->value[p] * x[a->index[p]]);
}

/* Keeps the larger, and a NaN for good. */
static inline void raise_to(double *worst, double value) {
    if (!(value <= *worst) && !isnan(*worst))
        *worst = value;
}

bool checker_create(Checker *checker, const Model *model) {
    Pool *pool = &checker->pool;
    *checker = (Checker){.model = model};
    checker->primal_error = NEW_UNSET(pool, double, model->cols + model->rows);
    checker->dual_error = NEW_UNSET(pool, double, model->cols + model->rows);
    checker->activity = NEW_UNSET(pool, double, model->rows);
    checker->carry = NEW_UNSET(pool, double, model->rows);
    checker->largest = NEW_UNSET(pool, double, model->rows);
    return !pool->failed;
}

void checker_free(Checker *checker) {
    pool_free(&checker->pool);
}

/* Fills in each row's activity and its largest term. */
static void sum_rows(Checker *checker, const double *x) {
    const Sparse *a = &checker->model->a;
    vector_fill(a->rows, 0, checker->activity);
    vector_fill(a->rows, 0, checker->carry);
    vector_fill(a->rows, 0, checker->largest);
    for (int j = 0; j < a->cols; j++) {
        if (x[j] == 0)
            continue;
        for (int p = a->start[j]; p < a->start[j + 1]; p++) {
            int i = a->index[p];
            Sum sum = {checker->activity[i], checker->carry[i], checker->largest[i]};
            add(&sum, a->value[p] * x[j]);
            checker->activity[i] = sum.total;
            checker->carry[i] = sum.carry;
            checker->largest[i] = sum.largest;
        }
    }
    vector_add(a->rows, 1, checker->carry, checker->activity);
}

static void check_primal(Checker *checker, const double *x, Verdict *verdict) {
    const Model *model = checker->model;
    int n = model->cols;
    sum_rows(checker, x);
    for (int v = 0; v < n + model->rows; v++) {
        double value = v < n ? x[v] : checker->activity[v - n],
               size = v < n ? fabs(value) : checker->largest[v - n];
        double violation =
            isfinite(value)
                ? larger(0, larger(model_lower(model, v) - value, value - model_upper(model, v)))
                : NAN;
        checker->primal_error[v] = violation == 0 ? 0 : violation / (1 + size);
        raise_to(&verdict->absolute.primal, violation);
        raise_to(&verdict->relative.primal, checker->primal_error[v]);
    }
}

/* Subtracts the term of variable v's dual, signed as in a minimisation, from a sum. Returns the
 * size of a dual that points to an infinite bound, and otherwise 0. */
static double subtract_support(Sum *sum, const Model *model, int v, double dual) {
    double bound = dual > 0 ? model_lower(model, v) : model_upper(model, v);
    if (isinf(bound))
        return fabs(dual);
    add(sum, -dual * bound);
    return 0;
}

static void check_dual(Checker *checker, const double *x, const double *y, const double *z,
                       Sum *gap, Verdict *verdict) {
    const Model *model = checker->model;
    int n = model->cols;
    for (int v = 0; v < n + model->rows; v++) {
        double error = subtract_support(gap, model, v, model->sense * (v < n ? z[v] : y[v - n]));
        Sum balance = {0};
        if (v < n) {
            add(&balance, model->cost[v]);
            add(&balance, -z[v]);
            add_column(&balance, &model->h, v, 1, x);
            add_column(&balance, &model->a, v, -1, y);
            raise_to(&error, fabs(value_of(balance)));
        }
        checker->dual_error[v] = error / (1 + balance.largest);
        raise_to(&verdict->absolute.dual, error);
        raise_to(&verdict->relative.dual, checker->dual_error[v]);
    }
}

Verdict check_point(Checker *checker, const double *x, const double *y, const double *z) {
    const Model *model = checker->model;
    const Sparse *h = &model->h;
    Verdict verdict = {0};
    check_primal(checker, x, &verdict);

    Sum linear = {0}, quadratic = {0}, gap = {0};
    for (int j = 0; j < model->cols; j++) {
        add(&linear, model->cost[j] * x[j]);
        if (x[j] == 0)
            continue;
        for (int p = h->start[j]; p < h->start[j + 1]; p++)
            add(&quadratic, x[j] * (h->value[p] * x[h->index[p]]));
    }
    double varying = value_of(linear) + value_of(quadratic) / 2;
    verdict.objective = model->constant + varying;
    if (!y) {
        verdict.relative.dual = verdict.relative.gap = verdict.absolute.dual =
            verdict.absolute.gap = NAN;
        return verdict;
    }
    const double parts[] = {linear.total, linear.carry, quadratic.total, quadratic.carry};
    for (int k = 0; k < COUNT_OF(parts); k++)
        add(&gap, model->sense * parts[k]);
    check_dual(checker, x, y, z, &gap, &verdict);
    verdict.absolute.gap = fabs(value_of(gap));
    verdict.relative.gap = verdict.absolute.gap / (1 + fabs(verdict.objective));
    return verdict;
}

double verdict_score(Verdict verdict, Tolerance tolerance) {
    if (!isfinite(verdict.objective))
        return INFINITY;
    double score = residuals_worst(verdict.relative) / tolerance.relative;
    return tolerance.absolute > 0
               ? larger(score, residuals_worst(verdict.absolute) / tolerance.absolute)
               : score;
}

bool verdict_is_feasible(Verdict verdict, Tolerance tolerance) {
    return verdict.relative.primal <= tolerance.relative &&
           (tolerance.absolute == 0 || verdict.absolute.primal <= tolerance.absolute);
}

void complete_duals(const Model *model, const double *x, double *y, double *z,
                    Tolerance tolerance) {
    for (int i = 0; i < model->rows; i++)
        if (isinf(model->sense * y[i] > 0 ? model->row_lower[i] : model->row_upper[i]))
            y[i] = 0;
    for (int j = 0; j < model->cols; j++) {
        Sum sum = {0};
        add(&sum, model->cost[j]);
        add_column(&sum, &model->h, j, 1, x);
        add_column(&sum, &model->a, j, -1, y);
        double reduced = value_of(sum);
        double distance =
            fabs(x[j] - (model->sense * reduced > 0 ? model->lower[j] : model->upper[j]));
        /* In the gap a kept dual weighs `distance`, and one that is dropped weighs |x|. */
        double negligible = distance > 2 * fabs(x[j]) ? 0.5 * tolerance.relative * (1 + sum.largest)
                            : distance > 0            ? 1e-15 * sum.largest
                                                      : 0;
        if (tolerance.absolute > 0)
            negligible = distance > fabs(x[j]) ? smaller(negligible, 0.5 * tolerance.absolute) : 0;
        z[j] = isinf(distance) || fabs(reduced) <= negligible ? 0 : reduced;
    }
}

/* A ray's faults are sums that should be 0, or of one sign, and are not. Each is weighed twice:
 * against what the ray proves, and against its own terms, so that a ray is never accepted merely
 * because the model's bounds or costs are huge. */
typedef struct {
    double absolute, relative;
} Faults;

static void add_fault(Faults *faults, double size, double largest_term) {
    if (size == 0)
        return;
    raise_to(&faults->absolute, size);
    raise_to(&faults->relative, size / largest_term);
}

static double ray_error(Faults faults, Sum loss) {
    double proved = -value_of(loss);
    if (!(proved > 1e-12 * loss.largest) || isnan(faults.absolute + faults.relative))
        return INFINITY;
    return larger(faults.absolute / proved, faults.relative);
}

double check_farkas(const Model *model, const double *y) {
    Faults faults = {0};
    Sum loss = {0};
    for (int i = 0; i < model->rows; i++)
        add_fault(&faults, subtract_support(&loss, model, model->cols + i, y[i]), fabs(y[i]));
    for (int j = 0; j < model->cols; j++) {
        Sum z = {0};
        add_column(&z, &model->a, j, -1, y);
        add_fault(&faults, subtract_support(&loss, model, j, value_of(z)), z.largest);
    }
    return ray_error(faults, loss);
}

double check_direction(Checker *checker, const double *d) {
    const Model *model = checker->model;
    int n = model->cols;
    Faults faults = {0};
    Sum loss = {0};
    sum_rows(checker, d);
    for (int v = 0; v < n + model->rows; v++) {
        double move = v < n ? d[v] : checker->activity[v - n];
        if (isfinite(move < 0 ? model_lower(model, v) : model_upper(model, v)))
            add_fault(&faults, fabs(move), v < n ? fabs(move) : checker->largest[v - n]);
    }
    for (int j = 0; j < n; j++) {
        Sum curvature = {0};
        add_column(&curvature, &model->h, j, 1, d);
        add_fault(&faults, fabs(value_of(curvature)), curvature.largest);
        add(&loss, model->sense * model->cost[j] * d[j]);
    }
    return ray_error(faults, loss);
}
