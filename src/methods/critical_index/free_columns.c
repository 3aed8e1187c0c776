/* Tuned critical-index for a QP with bounds and a few rows, by the search of
 * linalg/face/box_search.h. The face holds the columns that are between their bounds, so the cost
 * follows their number.
 *
 * Each *pass* searches for a step from the last point, with H shifted a little and the rows on
 * springs. The first does nearly all the work. A later one keeps the face, and corrects for the
 * shift, the springs and rounding alike. */
#include "methods/critical_index/variants.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/face/box_search.h"
#include "linalg/vector.h"
#include "methods/critical_index/steps.h"

/* The shift of H and the softness of the rows, in units of the diagonal. A pass leaves about this
 * part of the error before it. It is the negative eigenvalue that the test of convexity allows, and
 * its root is well above DEPENDENT_BY_PRODUCTS. */
#define SHIFT 1e-10

enum { MAX_PASSES = 12 };

typedef struct {
    Pool pool;
    const Model *model;
    Run *run;
    const double *h; /* dense */
    BoxSearch search;
    BoxQp qp;
    double *scale;
    double *point; /* for the log */
    double *x;     /* the point from which the pass steps; its duals are the rows' estimates */
    double *lower, *upper; /* of that step */
    double *descent;       /* A'y - c - Hx */
    double size;           /* of the terms of `descent`, scaled */
    long exchanges;        /* that have been reported */
} FreeColumns;

/* A column is measured by its curvature, a row by its entries in those units, and a column without
 * curvature by its entries in the rows. */
static void choose_scales(FreeColumns *self) {
    const Model *model = self->model;
    const Sparse *a = &model->a;
    double *length = self->qp.rows.length, usual = 1 / sqrt(sparse_largest_diagonal(&model->h));
    for (int j = 0; j < model->cols; j++) {
        double curvature = self->h[dense_at(j, j, model->cols)];
        self->scale[j] = curvature > 0 ? 1 / sqrt(curvature) : 0;
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            length[a->index[p]] = larger(length[a->index[p]], fabs(a->value[p]) * self->scale[j]);
    }
    for (int i = 0; i < model->rows; i++) {
        const double *row = self->qp.rows.a + dense_at(0, i, model->cols);
        if (length[i] == 0)
            length[i] =
                vector_largest(model->cols, row) > 0 ? usual * vector_largest(model->cols, row) : 1;
        self->qp.rows.softness[i] = SHIFT * length[i] * length[i];
    }
    for (int j = 0; j < model->cols; j++) {
        double largest = 0;
        for (Offset p = a->start[j]; self->scale[j] == 0 && p < a->start[j + 1]; p++)
            largest = larger(largest, fabs(a->value[p]) / length[a->index[p]]);
        if (self->scale[j] == 0)
            self->scale[j] = largest > 0 ? 1 / largest : usual;
    }
}

static bool set_up(FreeColumns *self) {
    const Model *model = self->model;
    Pool *pool = &self->pool;
    int n = model->cols;
    self->h = sparse_as_dense(&model->h);
    if (!self->h)
        self->h = matrix_as_dense(&(Matrix){n, n, NULL, model->h}, pool);
    double **vectors[] = {&self->scale, &self->x,       &self->lower,
                          &self->upper, &self->descent, &self->point};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW_UNSET(pool, double, n);
    self->qp = (BoxQp){self->scale, SHIFT};
    box_rows_create(&self->qp.rows, model->rows, n, n, pool);
    if (pool->failed || !box_search_create(&self->search, n, self->h, 0, n))
        return false;
    self->search.qp = &self->qp;
    for (int j = 0; j < n; j++) {
        for (Offset p = model->a.start[j]; p < model->a.start[j + 1]; p++)
            self->qp.rows.a[dense_at(j, model->a.index[p], n)] = model->a.value[p];
        self->x[j] =
            clamp(self->run->start_x ? self->run->start_x[j] : 0, model->lower[j], model->upper[j]);
    }
    if (self->run->start_y)
        vector_copy(model->rows, self->run->start_y, self->qp.rows.estimate);
    choose_scales(self);
    return true;
}

/* States the problem in terms of the step from x. */
static void centre_on_point(FreeColumns *self) {
    const Model *model = self->model;
    BoxRows *rows = &self->qp.rows;
    int n = model->cols;
    double squares = 0, largest_cost = 0;
    for (int j = 0; j < n; j++) {
        self->descent[j] = -model->cost[j];
        self->lower[j] = model->lower[j] - self->x[j];
        self->upper[j] = model->upper[j] - self->x[j];
        squares += pow(self->x[j] / self->scale[j], 2);
        if (self->lower[j] < 0 && self->upper[j] > 0)
            largest_cost = larger(largest_cost, fabs(model->cost[j]) * self->scale[j]);
    }
    self->size = sqrt(squares) + largest_cost;
    matrix_add_product(&(Matrix){n, n, (double *)self->h}, -1, 1, self->x, self->descent);
    for (int i = 0; i < model->rows; i++) {
        const double *row = rows->a + dense_at(0, i, n);
        double activity = vector_dot(n, row, self->x);
        rows->lower[i] = model->row_lower[i] - activity;
        rows->upper[i] = model->row_upper[i] - activity;
        vector_add(n, rows->estimate[i], row, self->descent);
    }
}

/* Returns the length of the step in x and in the duals, scaled. A column that has come to rest on a
 * bound gets that bound exactly. */
static double take_step(FreeColumns *self) {
    const Model *model = self->model;
    BoxRows *rows = &self->qp.rows;
    double length = 0;
    for (int j = 0; j < model->cols; j++) {
        double step = self->search.x[j];
        length = larger(length, fabs(step) / self->scale[j]);
        if (step == self->lower[j])
            self->x[j] = model->lower[j];
        else if (step == self->upper[j])
            self->x[j] = model->upper[j];
        else
            self->x[j] = clamp(self->x[j] + step, model->lower[j], model->upper[j]);
    }
    for (int i = 0; i < model->rows; i++) {
        rows->estimate[i] += rows->change[i];
        length = larger(length, fabs(rows->change[i]) * rows->length[i]);
    }
    return length;
}

/* The objective after the step that the search has reached. It costs as much as the step. */
static double objective_so_far(const FreeColumns *self, double *point) {
    const Face *face = &self->search.face;
    int n = self->model->cols;
    vector_copy(n, self->search.x, point);
    for (int k = 0; k < face->size; k++)
        point[face->member[k].id] = face->weight[k];
    vector_add(n, 1, self->x, point);
    double objective = self->model->constant + vector_dot(n, self->model->cost, point);
    for (int j = 0; j < n; j++)
        if (point[j] != 0)
            objective += point[j] * vector_dot(n, self->h + dense_at(0, j, n), point) / 2;
    return objective;
}

/* An exchange takes a few triangular solves, and one for each row; a step takes a pass over the
 * members' columns of H. */
static bool watch(void *watcher, const Face *face, FaceStep step) {
    FreeColumns *self = watcher;
    double size = face->size, rows = self->model->rows;
    Iterate iterate = {.objective =
                           self->run->is_logged ? objective_so_far(self, self->point) : NAN,
                       .parameter = NAN,
                       .event = "block",
                       .x = self->run->is_logged ? self->point : NULL,
                       .exchanges = face->exchanges - self->exchanges};
    iterate.work =
        0.3 * size *
        (self->model->cols + (double)iterate.exchanges * (size * (2 + rows / 2) + rows * rows / 2));
    self->exchanges = face->exchanges;
    return report_face_step(self->run, face, step, -1, iterate);
}

static Outcome run_passes(FreeColumns *self) {
    Run *run = self->run;
    BoxSearch *search = &self->search;
    const BoxRows *rows = &self->qp.rows;
    bool is_accepted = false;
    centre_on_point(self);
    box_search_start(search, (Box){self->lower, self->upper, .unit = 1}, self->descent, NULL);
    box_search_free_inner_columns(search);
    box_rows_start(&self->qp.rows);
    self->exchanges = search->face.exchanges;
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        SearchResult result = box_search_run(search, self->size, watch, self);
        double length = take_step(self);
        if (result == SEARCH_STOPPED)
            return finish_with(run, self->x, rows->estimate, OUTCOME_STOPPED);
        centre_on_point(self);
        bool is_exact = SHIFT * length <= LAST_DIGIT * self->size && pass > 0;
        if (pass > 0)
            is_accepted |= run->offer(run, self->x, rows->estimate);
        if (is_accepted && (is_exact || length == 0))
            break;
        if (pass > 0 && !is_accepted &&
            (run->offer_farkas(run, rows->change) || run->offer_direction(run, self->x, search->x)))
            return OUTCOME_ACCEPTED;
        box_search_recentre(search);
    }
    return is_accepted ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
}

Outcome critical_index_on_free_columns(const Model *model, Run *run) {
    double n = model->cols, copies = sparse_as_dense(&model->h) ? 1 : 2;
    if (!machine_can_hold(8 * n * (copies * n + 2.0 * model->rows),
                          "the dense factors of this method", run->error))
        return OUTCOME_UNSUITED;
    FreeColumns self = {.model = model, .run = run};
    Outcome outcome = set_up(&self) ? run_passes(&self) : run_out_of_memory(run);
    face_free(&self.search.face);
    pool_free(&self.pool);
    return outcome;
}
