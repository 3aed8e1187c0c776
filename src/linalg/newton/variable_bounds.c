#include "linalg/newton/variable_bounds.h"

static double weight_of(const VariableBounds *bounds, int p) {
    return -bounds->bound[p].entry * bounds->bound[p].entry * bounds->inverse[p];
}

/* What column x adds to the diagonal of S at the capacity of bound p. That is sum(u r^2) less
 * sum(u r)^2 / pivot, two terms that nearly cancel when a bound is active. It is also the weighted
 * sum of squares of the r about their mean, in which x's own diagonal and the bounds of other
 * capacities count with r = 0. */
static double spread_of_ratios(const Schur *schur, int e, int p, double own) {
    const VariableBounds *bounds = &schur->bounds;
    Offset place = bounds->bound[p].place;
    double mean = schur->b_rows.value[place] * schur->inverse[e], sum = own * mean * mean;
    for (int q = bounds->start[e]; q < bounds->start[e + 1]; q++) {
        bool is_shared = bounds->bound[q].place == place;
        if (is_shared && q < p)
            return 0; /* an earlier bound stands for both */
        double deviation = (is_shared ? bounds->bound[q].ratio : 0) - mean;
        sum += weight_of(bounds, q) * deviation * deviation;
    }
    return sum;
}

void bounds_weigh(Schur *schur, const double *diagonal, int begin, int end) {
    VariableBounds *bounds = &schur->bounds;
    const VariableBound *bound = bounds->bound;
    double *join = schur->b_rows.value;
    for (int e = begin; e < end; e++) {
        int first = bounds->start[e], last = bounds->start[e + 1];
        double own = diagonal[schur->eliminated[e]], pivot = own;
        for (int p = first; p < last; p++) {
            bounds->inverse[p] = 1 / diagonal[bound[p].node];
            join[bound[p].place] = 0;
        }
        for (int p = first; p < last; p++) {
            pivot += weight_of(bounds, p);
            join[bound[p].place] += weight_of(bounds, p) * bound[p].ratio;
        }
        schur->inverse[e] = 1 / pivot;
        for (int p = first; p < last; p++) {
            schur->b.value[schur->b.start[e] + schur->rank[bound[p].place]] = join[bound[p].place];
            bounds->work[p] = spread_of_ratios(schur, e, p, own);
        }
    }
}

void bounds_set_capacities(Schur *schur, const double *diagonal) {
    const Sparse *of_kept = &schur->bounds.of_kept;
    for (int k = 0; k < schur->kept_count; k++) {
        if (sparse_length(of_kept, k) == 0)
            continue;
        double sum = diagonal[schur->kept[k]];
        for (Offset p = of_kept->start[k]; p < of_kept->start[k + 1]; p++)
            sum += schur->bounds.work[of_kept->index[p]];
        schur->s.value[schur->s.start[k]] = sum;
    }
}

void bounds_divide(Schur *schur, const double *rhs, int begin, int end) {
    const VariableBounds *bounds = &schur->bounds;
    for (int e = begin; e < end; e++) {
        double sum = rhs[schur->eliminated[e]];
        for (int p = bounds->start[e]; p < bounds->start[e + 1]; p++) {
            bounds->work[p] = rhs[bounds->bound[p].node] * bounds->inverse[p];
            sum -= bounds->bound[p].entry * bounds->work[p];
        }
        schur->work[e] = sum * schur->inverse[e];
    }
}

void bounds_expand(const Schur *schur, const double *reduced, double *solution, int begin,
                   int end) {
    const VariableBounds *bounds = &schur->bounds;
    for (int e = begin; e < end; e++) {
        double x = schur->work[e] - sparse_dot(&schur->b, e, reduced) * schur->inverse[e];
        solution[schur->eliminated[e]] = x;
        for (int p = bounds->start[e]; p < bounds->start[e + 1]; p++) {
            const VariableBound *bound = &bounds->bound[p];
            double activity = bound->entry * (x + bound->ratio * reduced[bound->kept]);
            solution[bound->node] = bounds->work[p] - activity * bounds->inverse[p];
        }
    }
}
