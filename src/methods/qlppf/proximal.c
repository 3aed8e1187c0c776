#include "methods/qlppf/proximal.h"

#include "linalg/vector.h"

/* The part of the allowed error that the regularisation may cause; the rest is for rounding. */
#define SHARE 0.02
#define FIRST_EPSILON 1e-8
#define MOST_EPSILON 1e-6
#define MOST_GROWTH 100

Regularisation proximal_first(const Path *path, Allowance allowance) {
    double x_size = 1 + vector_largest(path->n + path->m, path->v),
           y_size = 1 + vector_largest(path->sides, path->z);
    return (Regularisation){smaller(FIRST_EPSILON, SHARE * allowance.residuals.dual / x_size),
                            smaller(FIRST_EPSILON, SHARE * allowance.residuals.primal / y_size)};
}

typedef struct {
    Allowance allowance;
    Regularisation most;
} Choice;

/* Finds the epsilon that the residuals allow, and what each unit of it would add to the gap. */
VECTORISED static void weigh_strip(Path *path, Strip *strip, const void *context) {
    static const double no_curvature[STRIP_LENGTH];
    const Choice *choice = context;
    int first = strip->first;
    bool is_column = first < path->n;
    const double *step = path->direction.solution + first, *diagonal = path->diagonal + first,
                 *value = is_column ? path->v + first : path->y + (first - path->n),
                 *curvature = is_column ? path->newton.h_diagonal + first : no_curvature;
    Pair residuals = choice->allowance.residuals;
    double allowed = SHARE * (is_column ? residuals.dual : residuals.primal),
           most = is_column ? choice->most.columns : choice->most.rows, epsilon = most, in_gap = 0;
#pragma omp simd reduction(min : epsilon) reduction(+ : in_gap)
    for (int k = 0; k < strip->end - first; k++) {
        double own = diagonal[k] + curvature[k], size = fabs(step[k]) + 1e-100;
        epsilon = smaller(epsilon, own + allowed / size);
        in_gap += own < most ? size * (fabs(value[k]) + size) : 0;
    }
    strip->epsilon = epsilon;
    strip->epsilon_in_gap = in_gap;
}

static double combine(const Path *path, bool of_columns, double most, double gap) {
    double in_gap = 1e-300;
    for (const Strip *strip = path->strip; strip < path->strip + path->strips; strip++) {
        if ((strip->first < path->n) != of_columns)
            continue;
        most = smaller(most, strip->epsilon);
        in_gap += strip->epsilon_in_gap;
    }
    return larger(1e-30, smaller(most, gap / in_gap));
}

Regularisation proximal_next(Path *path, Allowance allowance, Regularisation last) {
    Regularisation most = {smaller(MOST_EPSILON, MOST_GROWTH * last.columns),
                           smaller(MOST_EPSILON, MOST_GROWTH * last.rows)};
    path_sweep(path, weigh_strip, &(Choice){allowance, most});
    return (Regularisation){combine(path, true, most.columns, allowance.gap),
                            combine(path, false, most.rows, allowance.gap)};
}

VECTORISED static void raise_strip(Path *path, Strip *strip, const void *context) {
    Regularisation epsilon = *(const Regularisation *)context;
    double *restrict diagonal = path->diagonal;
    if (strip->first < path->n)
        for (int j = strip->first; j < strip->end; j++)
            diagonal[j] = larger(diagonal[j], epsilon.columns - path->newton.h_diagonal[j]);
    else
        for (int i = strip->first; i < strip->end; i++)
            diagonal[i] = larger(diagonal[i], epsilon.rows);
}

void proximal_apply(Path *path, Regularisation epsilon, double stiffness) {
    path_sweep(path, raise_strip,
               &(Regularisation){stiffness * epsilon.columns, stiffness * epsilon.rows});
}
