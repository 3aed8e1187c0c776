/* The duals of an interior point have noise where they should be 0, and a column without a cost
 * that meets only such rows has an error that is all of its terms too. The difference is that noise
 * can be dropped. Dropping a true dual passes the error on from column to column, and it grows on
 * the way, until it comes to the cost that it is due to. */
#include "model/hidden_gain.h"

/* So many times the tolerance may be added to a column's error by dropping noise. */
#define DROPPED_NOISE 100

enum { LONGEST_PROMPT = 100 }; /* entries of a column; see Waiting */

typedef struct {
    Pool pool;
    const Checker *checker;
    const double *x, *z;
    double *y;        /* those that have not been dropped */
    bool *is_doubted; /* for each column: its error may be more than slight */
    double tolerance;
    double negligible; /* a gain that is not worth dropping any dual for */
} Charge;

typedef struct {
    double reduced; /* in a minimisation */
    double gain;    /* 0 if the error is slight */
    bool has_cost;  /* which is more than a slight part of its terms */
} ColumnError;

/* The terms of a column whose entries stand for zeros. */
static double residues_in(const Charge *self, int j) {
    const Sparse *a = &self->checker->model->a;
    double sum = 0;
    for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
        if (fabs(a->value[p]) <= RESIDUE * self->checker->row_unit[a->index[p]])
            sum += fabs(a->value[p] * self->y[a->index[p]]);
    return sum;
}

VECTORISED static ColumnError error_of(const Charge *self, int j) {
    const Model *model = self->checker->model;
    Sum sum = {0};
    sum_add(&sum, model->cost[j]);
    sum_add_column(&sum, &model->h, j, 1, self->x);
    double gradient = fabs(sum_value(sum));
    sum_add_column(&sum, &model->a, j, -1, self->y);
    ColumnError column = {model->sense * sum_value(sum),
                          .has_cost = gradient > SLIGHT_IMBALANCE * sum.largest};

    bool z_has_bound = isfinite(model_bound_facing(model, j, model->sense * self->z[j]));
    double error = fabs(sum_less(sum, z_has_bound ? self->z[j] : 0));
    double noise = DROPPED_NOISE * self->tolerance * (self->checker->objective_unit + sum.largest);
    if (column.reduced == 0 ||
        error <= smaller(SLIGHT_IMBALANCE * sum.largest, noise) + residues_in(self, j))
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
        if (self->is_doubted[j])
            gain += error_of(self, j).gain;
    return gain;
}

/* The columns that are yet to be looked at. Nearly every step brings a long one back, so those wait
 * at the far end of the list until no short one is left. */
typedef struct {
    int *column, count, long_count;
    bool *is_waiting;
} Waiting;

static void doubt(Charge *self, Waiting *waiting, int j) {
    const Sparse *a = &self->checker->model->a;
    self->is_doubted[j] = true;
    if (waiting->is_waiting[j])
        return;
    waiting->is_waiting[j] = true;
    if (sparse_length(a, j) > LONGEST_PROMPT)
        waiting->column[a->cols - ++waiting->long_count] = j;
    else
        waiting->column[waiting->count++] = j;
}

/* Drops each dual that adds to the error of a column without a cost, and then looks at the other
 * columns of its row. */
static bool drop_noise(Charge *self) {
    const Model *model = self->checker->model;
    const Sparse *a = &model->a;
    Sparse rows;
    Waiting waiting = {NEW_UNSET(&self->pool, int, model->cols), 0, 0,
                       NEW(&self->pool, bool, model->cols)};
    if (!sparse_transpose(&rows, a, &self->pool))
        return false;
    for (int j = 0; j < model->cols; j++)
        if (self->is_doubted[j])
            doubt(self, &waiting, j);
    while (waiting.count + waiting.long_count > 0) {
        int j =
            waiting.column[waiting.count > 0 ? --waiting.count : a->cols - waiting.long_count--];
        ColumnError column = error_of(self, j);
        waiting.is_waiting[j] = false;
        if (column.gain <= self->negligible || column.has_cost)
            continue;
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            int i = a->index[p];
            double term = -model->sense * a->value[p] * self->y[i];
            if (term == 0 || (term > 0) != (column.reduced > 0))
                continue;
            self->y[i] = 0;
            for (Offset q = rows.start[i]; q < rows.start[i + 1]; q++)
                doubt(self, &waiting, rows.index[q]);
        }
    }
    return true;
}

static bool has_wrong_sign(const Model *model, int i, double y) {
    return y != 0 && isinf(model_bound_facing(model, model->cols + i, model->sense * y));
}

static bool has_doubts(const Checker *checker, const double *y) {
    const Model *model = checker->model;
    for (int i = 0; i < model->rows; i++)
        if (has_wrong_sign(model, i, y[i]))
            return true;
    return memchr(checker->is_unbalanced, true, (size_t)model->cols) != NULL;
}

/* A row's dual of the wrong sign is an error of its own, which is left to the row's columns. */
static bool take_duals(Charge *self, const double *y) {
    const Model *model = self->checker->model;
    self->y = COPY(&self->pool, y, model->rows);
    self->is_doubted = COPY(&self->pool, self->checker->is_unbalanced, model->cols);
    bool doubts_all = false;
    for (int i = 0; !self->pool.failed && i < model->rows; i++)
        if (has_wrong_sign(model, i, y[i])) {
            self->y[i] = 0;
            doubts_all = true;
        }
    if (doubts_all)
        memset(self->is_doubted, true, (size_t)model->cols);
    return !self->pool.failed;
}

bool charge_hidden_gain(const Checker *checker, const double *x, const double *y, const double *z,
                        Tolerance tolerance, Verdict *verdict) {
    /* What the gap has to spare; one that fails anyway may still give a bound. */
    double spare = larger(tolerance.relative - verdict->relative.gap, 0.1 * tolerance.relative) *
                   verdict->objective_size;
    Charge self = {.checker = checker,
                   .x = x,
                   .z = z,
                   .tolerance = tolerance.relative,
                   .negligible = spare / (1 + checker->model->cols)};
    double gain = has_doubts(checker, y) && take_duals(&self, y) ? total_gain(&self) : 0;
    if (gain > spare && drop_noise(&self))
        gain = smaller(gain, total_gain(&self));
    /* An endless gain is shown as a gap of 1, so that the point can still be compared. */
    verdict->hidden_gap = smaller(1, gain / verdict->objective_size);
    verdict->relative.gap += verdict->hidden_gap;
    bool done = !self.pool.failed;
    pool_free(&self.pool);
    return done;
}
