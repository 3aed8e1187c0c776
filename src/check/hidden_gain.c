/* A column whose dual error is as large as its terms may hide a gain. But an interior point has
 * noise in duals that should be 0, and a costless column that meets only such rows looks the same.
 * To tell the two apart, the suspect duals are set to 0. If they were noise, the error vanishes. If
 * not, it passes from column to column, growing, until it reaches the cost that causes it. */
#include "check/hidden_gain.h"

/* A dual error below this part of its column's own size is like a slight change of the data. */
#define SLIGHT_IMBALANCE 1e-2

enum { LONGEST_PROMPT = 100 }; /* the most entries of a short column; see Waiting */

typedef struct {
    Pool pool;
    const Checker *checker;
    const double *x, *z;
    double *y;        /* the duals, with the dropped ones set to 0 */
    bool *is_doubted; /* for each column: its error may be more than slight */
    double tolerance;
    double negligible; /* a gain that is not worth dropping any dual for */
} Charge;

typedef struct {
    double reduced; /* in a minimisation */
    double gain;    /* 0 if the error is slight */
    bool has_cost;  /* c + Hx is more than a slight part of its terms */
} ColumnError;

VECTORISED static ColumnError error_of(const Charge *self, int j) {
    const Model *model = self->checker->model;
    Sum sum = {0};
    sum_add(&sum, model->cost[j]);
    sum_add_column(&sum, &model->h, j, 1, self->x);
    double gradient = fabs(sum_value(sum));
    sum_add_column(&sum, &model->a, j, -1, self->y);
    ColumnError column = {model->sense * sum_value(sum),
                          .has_cost = gradient > SLIGHT_IMBALANCE * own_size(model, j, sum)};

    double error = fabs(sum_less(sum, self->z[j]));
    double noise = SUSPECT * self->tolerance * (self->checker->objective_unit + sum.largest);
    if (column.reduced == 0 || error <= smaller(SLIGHT_IMBALANCE * own_size(model, j, sum), noise))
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

/* The columns still to be examined. Nearly every dropped dual requeues a long column, so long ones
 * wait at the far end of the array until no short one is left. */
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

static bool has_imbalance(const Checker *checker) {
    for (int j = 0; j < checker->model->cols; j++)
        if (checker->imbalance[j] > SLIGHT_IMBALANCE)
            return true;
    return false;
}

bool find_hidden_gain(const Checker *checker, const double *x, const double *y, const double *z,
                      Tolerance tolerance, Verdict verdict, bool *is_found) {
    const Model *model = checker->model;
    *is_found = false;
    if (!has_imbalance(checker))
        return true;
    double allowed = tolerance.relative * verdict.objective_size;
    Charge self = {.checker = checker,
                   .x = x,
                   .z = z,
                   .tolerance = tolerance.relative,
                   .negligible = allowed / (1 + model->cols)};
    self.y = COPY(&self.pool, y, model->rows);
    self.is_doubted = NEW_UNSET(&self.pool, bool, model->cols);
    if (!self.pool.failed) {
        for (int j = 0; j < model->cols; j++)
            self.is_doubted[j] = checker->imbalance[j] > SLIGHT_IMBALANCE;
        *is_found = total_gain(&self) > allowed && drop_noise(&self) && total_gain(&self) > allowed;
    }
    bool done = !self.pool.failed;
    pool_free(&self.pool);
    return done;
}
