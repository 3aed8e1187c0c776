/* Coordinate descent on the binary exponents of the factors: a pass sets the exponent of each
 * column, each row and then the objective to its best value given the others. Costs and bounds take
 * part, since they alone fix the units of a block of the model that no entry of A ties to the
 * rest. */
#include "model/natural_units.h"

#include "base/compiler.h"

enum { MOST_PASSES = 30, LARGEST_EXPONENT = 100 };

/* The passes end when no exponent has changed by this much. */
#define SETTLED 0.25
/* The weight of a cost or a bound in the least squares; an entry of A has weight 1. */
#define LESSER_WEIGHT 0.2

typedef struct {
    double sum, weight;
} Mean;

typedef struct {
    const Model *model;
    double *col, *row, objective;
    Mean *row_mean;
    double change; /* the largest in this pass */
} Units;

/* `wanted` is the exponent that would make one number 1. */
static void add_target(Mean *mean, double weight, double wanted) {
    mean->sum += weight * wanted;
    mean->weight += weight;
}

/* log2 |value| to within 0.05, which is enough and much faster than log2. */
static double exponent_of(double value) {
    uint64_t bits;
    value = fabs(value);
    memcpy(&bits, &value, sizeof bits);
    return (double)(int64_t)bits * 0x1p-52 - 1022.96;
}

/* `sign` is 1 for a column, whose bounds are divided by its factor, and -1 for a row. */
static void add_bounds(Mean *mean, const Model *model, int v, double sign) {
    const double bounds[] = {model_lower(model, v), model_upper(model, v)};
    for (int k = 0; k < 2; k++)
        if (fabs(bounds[k]) > RESIDUE && fabs(bounds[k]) < FAR_BOUND)
            add_target(mean, LESSER_WEIGHT, sign * exponent_of(bounds[k]));
}

static void settle(Units *self, Mean mean, double *exponent) {
    if (mean.weight == 0)
        return;
    double best = clamp(mean.sum / mean.weight, -LARGEST_EXPONENT, LARGEST_EXPONENT);
    self->change = larger(self->change, fabs(best - *exponent));
    *exponent = best;
}

static void settle_column(Units *self, int j, Mean *objective) {
    const Model *model = self->model;
    const Sparse *a = &model->a;
    double cost = model->cost[j], curvature = sparse_diagonal(&model->h, j);
    Mean mean = {0};
    for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
        if (fabs(a->value[p]) > RESIDUE)
            add_target(&mean, 1, -exponent_of(a->value[p]) - self->row[a->index[p]]);
    add_bounds(&mean, model, j, 1);
    if (cost != 0)
        add_target(&mean, LESSER_WEIGHT, -exponent_of(cost) - self->objective);
    if (curvature != 0)
        add_target(&mean, 4 * LESSER_WEIGHT, (-exponent_of(curvature) - self->objective) / 2);
    settle(self, mean, &self->col[j]);

    for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
        if (fabs(a->value[p]) > RESIDUE)
            add_target(&self->row_mean[a->index[p]], 1, -exponent_of(a->value[p]) - self->col[j]);
    if (cost != 0)
        add_target(objective, 1, -exponent_of(cost) - self->col[j]);
    if (curvature != 0)
        add_target(objective, 1, -exponent_of(curvature) - 2 * self->col[j]);
}

static void make_pass(Units *self) {
    const Model *model = self->model;
    Mean objective = {0};
    self->change = 0;
    for (int j = 0; j < model->cols; j++)
        settle_column(self, j, &objective);
    for (int i = 0; i < model->rows; i++) {
        add_bounds(&self->row_mean[i], model, model->cols + i, -1);
        settle(self, self->row_mean[i], &self->row[i]);
        self->row_mean[i] = (Mean){0};
    }
    settle(self, objective, &self->objective);
}

bool find_natural_units(const Model *model, Scaling *scaling, Pool *pool) {
    Units self = {model, scaling->col, scaling->row, 0, NEW(pool, Mean, model->rows), INFINITY};
    if (!self.row_mean)
        return false;
    memset(self.col, 0, (size_t)model->cols * sizeof *self.col);
    memset(self.row, 0, (size_t)model->rows * sizeof *self.row);
    for (int pass = 0; pass < MOST_PASSES && self.change > SETTLED; pass++)
        make_pass(&self);
    for (int j = 0; j < model->cols; j++)
        scaling->col[j] = exp2(self.col[j]);
    for (int i = 0; i < model->rows; i++)
        scaling->row[i] = exp2(self.row[i]);
    scaling->objective = exp2(self.objective);
    pool_release(pool, self.row_mean);
    return true;
}
