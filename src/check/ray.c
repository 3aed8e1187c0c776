#include "check/ray.h"

/* A ray's margin must exceed CLEAR_OF_TERMS times its largest term. Beside a big M it may be less,
 * if it is above rounding and exceeds CLEAR_OF_WEIGHTS times the sum of the rows' weights, each in
 * its row's unit. A margin within the rounding of that sum, as between residues, proves nothing. */
#define CLEAR_OF_TERMS 1e-12
#define CLEAR_OF_WEIGHTS 1e-6

typedef struct {
    double absolute, relative, unexcused;
} Faults;

/* `excused` is how much of the fault may be due to entries of A that are only residues. */
static void add_fault(Faults *faults, double size, double terms, double excused) {
    if (size == 0)
        return;
    raise_to(&faults->absolute, size);
    raise_to(&faults->relative, larger(0, size - excused) / terms);
    raise_to(&faults->unexcused, size / terms);
}

static RayVerdict verdict_of(Faults faults, double proved, double terms, bool is_clear) {
    if (!is_clear || isnan(faults.absolute + faults.relative))
        return (RayVerdict){INFINITY, INFINITY, INFINITY};
    RayVerdict verdict = {faults.absolute / proved, faults.relative, faults.unexcused, proved,
                          terms};
    /* The faults amount to a relative change of A by faults.relative. If such a change could
     * account for the whole margin, the ray proves nothing. */
    if (proved <= 2 * faults.relative * terms)
        verdict.inexactness = INFINITY;
    return verdict;
}

/* An entry is a residue only if it is tiny beside its column too, or else the column may merely be
 * in small units. The cost counts as an entry. */
static double column_unit(const Checker *checker, int j, double largest_cost) {
    const Model *model = checker->model;
    double unit = largest_cost > 0 ? fabs(model->cost[j]) / largest_cost : 0;
    for (Offset p = model->a.start[j]; p < model->a.start[j + 1]; p++)
        unit = larger(unit, fabs(model->a.value[p]) / checker->row_unit[model->a.index[p]]);
    return smaller(1, unit);
}

/* The size of entry p of A if it is a residue, and otherwise 0. */
static double residue_at(const Checker *checker, Offset p, double unit) {
    const Sparse *a = &checker->model->a;
    double size = fabs(a->value[p]);
    return size <= RESIDUE * unit * checker->row_unit[a->index[p]] ? size : 0;
}

static double residues_in_column(const Checker *checker, int j, const double *y,
                                 double largest_cost) {
    const Sparse *a = &checker->model->a;
    double unit = column_unit(checker, j, largest_cost), sum = 0;
    for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
        sum += residue_at(checker, p, unit) * fabs(y[a->index[p]]);
    return sum;
}

bool matrix_without_residues(const Model *model, Sparse *copy, Pool *pool) {
    const Sparse *a = &model->a;
    const Checker *checker = &(Checker){.model = model, .row_unit = NEW(pool, double, a->rows)};
    double largest_cost = model_largest_cost(model);
    if (!sparse_create(copy, a->rows, a->cols, (size_t)sparse_count(a), pool))
        return false;
    model_row_units(model, checker->row_unit);
    for (int j = 0; j < a->cols; j++) {
        double unit = column_unit(checker, j, largest_cost);
        sparse_open_column(copy, j);
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            if (residue_at(checker, p, unit) == 0)
                sparse_append(copy, j, a->index[p], a->value[p]);
    }
    return true;
}

/* With z = -A'y, every x has y'Ax + z'x = 0. The model is infeasible if the sides and bounds that y
 * and z face force that sum above 0. */
VECTORISED static RayVerdict check_farkas(const Checker *checker, const double *y) {
    const Model *model = checker->model;
    double weights = 0, terms = 0, data = 0, largest_cost = model_largest_cost(model);
    Faults faults = {0};
    Sum least = {0};
    for (int i = 0; i < model->rows; i++) {
        double side = model_bound_facing(model, model->cols + i, y[i]);
        weights += fabs(y[i]) * checker->row_unit[i];
        if (isinf(side)) {
            add_fault(&faults, fabs(y[i]), fabs(y[i]), 0);
        } else {
            sum_add_product(&least, y[i], side);
            terms += fabs(y[i] * side);
            data += fabs(y[i] * side);
        }
    }
    for (int j = 0; j < model->cols; j++) {
        Sum z = {0};
        sum_add_column(&z, &model->a, j, -1, y);
        double size = fabs(sum_value(z)), bound = model_bound_facing(model, j, sum_value(z));
        bool faces_far = size > 0 && bound * sum_value(z) <= -FAR_BOUND * size;
        double excused = faces_far ? residues_in_column(checker, j, y, largest_cost) : 0;
        /* A ray that would be a proof with an infinite bound must also be one with a merely far
         * bound. So z counts as a fault, and the column takes its feasible value nearest to 0. */
        if (isinf(bound) || (faces_far && size - excused <= CANCELLATION * z.size)) {
            add_fault(&faults, size, z.size, excused);
            bound = clamp(0, model->lower[j], model->upper[j]);
        }
        if (size > 0 && bound != 0) {
            sum_add_multiple(&least, bound, z);
            terms += size * fabs(bound);
            data += z.size * fabs(bound);
        }
    }
    double proved = sum_value(least);
    bool is_clear = proved > larger(CLEAR_OF_TERMS * least.largest, CANCELLATION * weights);
    bool is_clear_beside_big_m =
        proved > ROUNDING * least.largest && proved > CLEAR_OF_WEIGHTS * weights;
    bool outlasts_rounding = proved > LAST_DIGIT * data; /* of the data in its terms */
    RayVerdict verdict =
        verdict_of(faults, proved, terms, outlasts_rounding && (is_clear || is_clear_beside_big_m));
    verdict.weights = weights;
    return verdict;
}

VECTORISED static RayVerdict check_direction(Checker *checker, const double *d) {
    const Model *model = checker->model;
    const Sparse *a = &model->a;
    double largest_cost = model_largest_cost(model), *excused = checker->dual_error;
    Faults faults = {0};
    Sum loss = {0};
    sum_rows(a, d, checker->row);
    for (int i = 0; i < model->rows; i++)
        excused[i] = 0;
    for (int j = 0; j < model->cols; j++) {
        Sum curvature = {0};
        sum_add_column(&curvature, &model->h, j, 1, d);
        add_fault(&faults, fabs(sum_value(curvature)) / checker->objective_unit,
                  curvature.size / checker->objective_unit, 0);
        if (d[j] == 0)
            continue;
        if (isfinite(model_bound_facing(model, j, -d[j])))
            add_fault(&faults, fabs(d[j]), fabs(d[j]), 0);
        sum_add_product(&loss, model->sense * model->cost[j], d[j]);
        double unit = column_unit(checker, j, largest_cost);
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            excused[a->index[p]] += residue_at(checker, p, unit) * fabs(d[j]);
    }
    for (int i = 0; i < model->rows; i++) {
        double move = sum_value(checker->row[i]);
        if (isfinite(model_bound_facing(model, model->cols + i, -move)))
            add_fault(&faults, fabs(move), checker->row[i].size, excused[i]);
    }
    double gain = -sum_value(loss);
    return verdict_of(faults, gain / checker->objective_unit, loss.size / checker->objective_unit,
                      gain > CLEAR_OF_TERMS * loss.largest);
}

RayVerdict check_ray(Checker *checker, RayKind kind, const double *ray) {
    return kind == RAY_FARKAS ? check_farkas(checker, ray) : check_direction(checker, ray);
}

RayVerdict check_crossed_bounds(const Model *model) {
    RayVerdict worst = {0};
    for (int v = 0; v < model->cols + model->rows; v++) {
        double lower = model_lower(model, v), upper = model_upper(model, v);
        if (lower == INFINITY || upper == -INFINITY || (lower > upper && isinf(lower - upper)))
            return (RayVerdict){.margin = INFINITY};
        if (lower - upper > worst.margin)
            worst = (RayVerdict){.margin = lower - upper, fabs(lower) + fabs(upper), .weights = 1};
    }
    return worst;
}
