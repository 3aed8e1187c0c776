/* The duals of an interior point have noise where they should be 0, and a column without a cost
 * that meets only such rows has an error that is all of its terms too. The difference is that noise
 * can be dropped. Dropping a true dual passes the error on from column to column, and it grows on
 * the way, until it comes to the cost that it is due to. */
#include "model/hidden_gain.h"

/* An error below this part of its column's largest term is like a slight change of the data. */
#define SLIGHT 1e-2
/* So many times the tolerance may be added to a column's error by dropping noise. */
#define DROPPED_NOISE 100

typedef struct {
    const Checker *checker;
    const double *x, *z;
    double *y; /* those that have not been dropped */
    double tolerance;
    double negligible; /* a gain that is not worth dropping any dual for */
} Charge;

typedef struct {
    double reduced; /* in a minimisation */
    double gain;    /* 0 if the error is slight */
    bool has_cost;  /* which is more than a slight part of its terms */
} ColumnError;

static ColumnError error_of(const Charge *self, int j) {
    const Model *model = self->checker->model;
    const Sparse *a = &model->a;
    Sum sum = {0};
    sum_add(&sum, model->cost[j]);
    sum_add_column(&sum, &model->h, j, 1, self->x);
    double gradient = fabs(sum_value(sum));
    sum_add_column(&sum, a, j, -1, self->y);
    ColumnError column = {model->sense * sum_value(sum),
                          .has_cost = gradient > SLIGHT * sum.largest};
    double residues = 0; /* such terms stand for zeros */
    for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
        if (fabs(a->value[p]) <= RESIDUE * self->checker->row_unit[a->index[p]])
            residues += fabs(a->value[p] * self->y[a->index[p]]);
    bool z_has_bound = isfinite(model_bound_facing(model, j, model->sense * self->z[j]));
    double error = fabs(sum_less(sum, z_has_bound ? self->z[j] : 0));
    double allowed =
        DROPPED_NOISE * self->tolerance * (self->checker->objective_unit + sum.largest);
    if (column.reduced == 0 || error <= smaller(SLIGHT * sum.largest, allowed) + residues)
        return column;
    double room = fabs(self->x[j] - model_bound_facing(model, j, column.reduced));
    double curvature = fabs(sparse_diagonal(&model->h, j));
    if (curvature > 0)
        room = smaller(room, fabs(column.reduced) / curvature);
    column.gain = fabs(column.reduced) * room;
    return column;
}

static double total_gain(const Charge *self) {
    double gain = 0;
    for (int j = 0; j < self->checker->model->cols; j++)
        gain += error_of(self, j).gain;
    return gain;
}

/* Goes over the columns, and again over each whose rows have lost a dual. */
static bool drop_noise(Charge *self, Pool *pool) {
    const Model *model = self->checker->model;
    const Sparse *a = &model->a;
    Sparse rows;
    int *waiting = NEW_UNSET(pool, int, model->cols), count = 0;
    bool *is_waiting = NEW_UNSET(pool, bool, model->cols);
    if (!sparse_transpose(&rows, a, pool))
        return false;
    for (; count < model->cols; count++) {
        waiting[count] = count;
        is_waiting[count] = true;
    }
    while (count > 0) {
        int j = waiting[--count];
        ColumnError column = error_of(self, j);
        is_waiting[j] = false;
        if (column.gain <= self->negligible || column.has_cost)
            continue;
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            int i = a->index[p];
            double term = -model->sense * a->value[p] * self->y[i];
            if (term == 0 || (term > 0) != (column.reduced > 0))
                continue;
            self->y[i] = 0;
            for (Offset q = rows.start[i]; q < rows.start[i + 1]; q++)
                if (!is_waiting[rows.index[q]]) {
                    is_waiting[rows.index[q]] = true;
                    waiting[count++] = rows.index[q];
                }
        }
    }
    return true;
}

bool charge_hidden_gain(Checker *checker, const double *x, const double *y, const double *z,
                        Tolerance tolerance, Verdict *verdict) {
    const Model *model = checker->model;
    Pool pool = {0};
    double spare = (tolerance.relative - verdict->relative.gap) * verdict->objective_size;
    Charge self = {checker,
                   x,
                   z,
                   NEW_UNSET(&pool, double, model->rows),
                   tolerance.relative,
                   spare / (1 + model->cols)};
    if (!self.y)
        return false;
    for (int i = 0; i < model->rows; i++)
        self.y[i] =
            isfinite(model_bound_facing(model, model->cols + i, model->sense * y[i])) ? y[i] : 0;
    double gain = total_gain(&self);
    if (gain > spare && drop_noise(&self, &pool))
        gain = smaller(gain, total_gain(&self));
    /* An endless gain is shown as a gap of 1, so that the point can still be compared. */
    verdict->hidden_gap = smaller(1, gain / verdict->objective_size);
    verdict->relative.gap += verdict->hidden_gap;
    bool done = !pool.failed;
    pool_free(&pool);
    return done;
}
