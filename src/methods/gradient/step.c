#include "methods/gradient/step.h"

#include "base/compiler.h"
#include "linalg/vector.h"

/* At the full step length T is only just nonexpansive, so this leaves a margin. */
#define STEP_FRACTION 0.998
/* A thread pays for itself if it gets so many nanoseconds of a step. */
#define WORK_A_THREAD 2e4

double gradient_step_work(const Model *model) {
    return 1.5 * (double)sparse_count(&model->a) + 0.7 * (double)sparse_count(&model->h) +
           3.0 * (model->cols + model->rows);
}

static double sum_of_sizes(const Sparse *a, int j) {
    double sum = 0;
    for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
        sum += fabs(a->value[p]);
    return sum;
}

static bool lay_out_matrix(GradientStepper *self) {
    const Model *model = self->model;
    Sparse rows;
    if (!sparse_transpose(&rows, &model->a, &self->pool))
        return false;
    for (int v = 0; v < self->n + self->m; v++) {
        double sum = v < self->n ? sum_of_sizes(&model->a, v) : sum_of_sizes(&rows, v - self->n);
        self->size[v] = sum > 0 ? sum / STEP_FRACTION : 1;
    }
    bool done = strips_create(&self->rows, &rows, &self->pool);
    sparse_release(&rows, &self->pool);
    return done && strips_create(&self->columns, &model->a, &self->pool);
}

/* With a diagonal H the step minimises over x exactly, and w may be reflected in full. With any
 * other it minimises a bound from Gershgorin's discs, and half is safe (Condat). */
static void bound_curvature(GradientStepper *self) {
    const Sparse *h = &self->model->h;
    for (int j = 0; j < self->n; j++)
        self->curvature[j] = sum_of_sizes(h, j);
    self->reflection = sparse_is_diagonal(h) ? 1 : 0.5;
}

bool gradient_create(GradientStepper *self, const Model *model, const double *x, const double *y,
                     Team *team) {
    int n = model->cols, m = model->rows;
    *self = (GradientStepper){.model = model, .team = team, .n = n, .m = m};
    Pool *pool = &self->pool;
    double **vectors[] = {&self->point,  &self->anchor, &self->image,
                          &self->change, &self->size,   &self->length};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW_UNSET(pool, double, n + m);
    self->extrapolated = NEW_UNSET(pool, double, n);
    self->curvature = NEW_UNSET(pool, double, n);
    self->gradient = COPY(pool, model->cost, n);
    self->part = NEW_UNSET(pool, GradientMeasures, (n + m) / STRIP_COLUMNS + 2);
    if (pool->failed || !lay_out_matrix(self))
        return false;
    bound_curvature(self);
    for (int j = 0; j < n; j++)
        self->image[j] = clamp(x ? x[j] : 0, model->lower[j], model->upper[j]);
    for (int i = 0; i < m; i++)
        self->image[n + i] = y ? y[i] : 0;
    team_grow(team, (int)smaller(gradient_step_work(model) / WORK_A_THREAD, MAX_THREADS));
    return true;
}

void gradient_free(GradientStepper *self) {
    pool_free(&self->pool);
}

void gradient_restart(GradientStepper *self, double weight) {
    int n = self->n, size = n + self->m;
    self->weight = weight;
    self->steps = 0;
    vector_copy(size, self->image, self->point);
    vector_copy(size, self->image, self->anchor);
    for (int j = 0; j < n; j++)
        self->length[j] = 1 / (weight * self->size[j] + self->curvature[j]);
    for (int v = n; v < size; v++)
        self->length[v] = weight / self->size[v];
}

/* The step. Each pass reads one vector through A, and updates a strip while it is in cache. */

typedef struct {
    GradientStepper *stepper;
    double of_image, of_point, of_anchor; /* in the next w */
    bool is_measured;
} Pass;

static void find_gradient(void *context, int begin, int end, int worker) {
    (void)worker;
    GradientStepper *self = context;
    for (int j = begin; j < end; j++)
        self->gradient[j] = self->model->cost[j] + sparse_dot(&self->model->h, j, self->point);
}

/* Takes T(w) for the variables from `first` on. */
static ALWAYS_INLINE void move_point(Pass pass, int first, int count, const double *image) {
    GradientStepper *self = pass.stepper;
    double *restrict point = self->point + first;
    const double *anchor = self->anchor + first;
    for (int k = 0; pass.is_measured && k < count; k++) {
        self->image[first + k] = image[k];
        self->change[first + k] = image[k] - point[k];
    }
#pragma omp simd
    for (int k = 0; k < count; k++)
        point[k] = pass.of_image * image[k] + pass.of_point * point[k] + pass.of_anchor * anchor[k];
}

VECTORISED static void step_columns(void *context, int begin, int end, int worker) {
    (void)worker;
    Pass pass = *(const Pass *)context;
    GradientStepper *self = pass.stepper;
    const double *x = self->point, *gradient = self->gradient, *tau = self->length,
                 *lower = self->model->lower, *upper = self->model->upper;
    double *restrict extrapolated = self->extrapolated, line[STRIP_COLUMNS];
    for (int strip = begin; strip < end; strip++) {
        StripRange range = strips_range(&self->columns, strip);
        strips_multiply(&self->columns, range, self->point + self->n, line);
#pragma omp simd
        for (int k = 0; k < range.count; k++) {
            int j = range.first + k;
            line[k] = clamp(x[j] - tau[j] * (gradient[j] - line[k]), lower[j], upper[j]);
            extrapolated[j] = 2 * line[k] - x[j];
        }
        move_point(pass, range.first, range.count, line);
    }
}

VECTORISED static void step_rows(void *context, int begin, int end, int worker) {
    (void)worker;
    Pass pass = *(const Pass *)context;
    GradientStepper *self = pass.stepper;
    const double *y = self->point + self->n, *sigma = self->length + self->n,
                 *lower = self->model->row_lower, *upper = self->model->row_upper;
    double line[STRIP_COLUMNS];
    for (int strip = begin; strip < end; strip++) {
        StripRange range = strips_range(&self->rows, strip);
        strips_multiply(&self->rows, range, self->extrapolated, line);
#pragma omp simd
        for (int k = 0; k < range.count; k++) {
            int i = range.first + k;
            double shifted = sigma[i] * line[k] - y[i]; /* sigma v */
            line[k] = clamp(shifted, sigma[i] * lower[i], sigma[i] * upper[i]) - shifted;
        }
        move_point(pass, self->n + range.first, range.count, line);
    }
}

static void take_step(GradientStepper *self, bool is_measured) {
    double of_anchor = 1 / ((double)self->steps + 2), rest = 1 - of_anchor;
    Pass pass = {self, rest * (1 + self->reflection), -rest * self->reflection, of_anchor,
                 is_measured};
    if (model_is_quadratic(self->model))
        team_share(self->team, self->n, STRIP_COLUMNS, find_gradient, self);
    team_share(self->team, self->columns.count, 1, step_columns, &pass);
    team_share(self->team, self->rows.count, 1, step_rows, &pass);
    self->steps++;
}

void gradient_step(GradientStepper *self) {
    take_step(self, false);
}

/* The measures. Each strip keeps its own sums, so they do not depend on the number of threads. */

static double square(double value) {
    return value * value;
}

static GradientMeasures measure_columns(const GradientStepper *self, StripRange range) {
    const Model *model = self->model;
    GradientMeasures part = {0};
    double aty[STRIP_COLUMNS], largest[STRIP_COLUMNS];
    strips_multiply_with_sizes(&self->columns, range, self->image + self->n, aty, largest);
    for (int k = 0, j = range.first; k < range.count; k++, j++) {
        double x = self->image[j], hx = sparse_dot(&model->h, j, self->image);
        double z = model->cost[j] + hx - aty[k], bound = model_bound_facing(model, j, z);
        /* A reduced cost that is far from its bound is an error, and not a part of the gap. */
        if (fabs(x - bound) > fabs(x)) {
            double terms = larger(largest[k], larger(fabs(model->cost[j]), fabs(hx)));
            part.dual = larger(part.dual, fabs(z) / (1 + terms));
        } else {
            part.dual_objective += z * bound;
        }
        part.objective += x * (model->cost[j] + 0.5 * hx);
        part.dual_objective -= 0.5 * x * hx;
        part.x_change += self->size[j] * square(self->change[j]);
        part.x_distance += self->size[j] * square(x - self->anchor[j]);
    }
    return part;
}

static GradientMeasures measure_rows(const GradientStepper *self, StripRange range) {
    const Model *model = self->model;
    GradientMeasures part = {0};
    double ax[STRIP_COLUMNS], largest[STRIP_COLUMNS], a_dx[STRIP_COLUMNS];
    strips_multiply_with_sizes(&self->rows, range, self->image, ax, largest);
    strips_multiply(&self->rows, range, self->change, a_dx);
    for (int k = 0, v = self->n + range.first; k < range.count; k++, v++) {
        double y = self->image[v],
               within = clamp(ax[k], model_lower(model, v), model_upper(model, v));
        part.primal = larger(part.primal, fabs(ax[k] - within) / (1 + largest[k]));
        part.dual_objective += y != 0 ? y * model_bound_facing(model, v, y) : 0;
        part.y_change += self->size[v] * square(self->change[v]);
        part.y_distance += self->size[v] * square(y - self->anchor[v]);
        part.coupling += self->change[v] * a_dx[k];
    }
    return part;
}

static void measure_strips(void *context, int begin, int end, int worker) {
    (void)worker;
    GradientStepper *self = context;
    int of_columns = self->columns.count;
    for (int strip = begin; strip < end; strip++)
        self->part[strip] = strip < of_columns
                                ? measure_columns(self, strips_range(&self->columns, strip))
                                : measure_rows(self, strips_range(&self->rows, strip - of_columns));
}

GradientMeasures gradient_measured_step(GradientStepper *self) {
    int strips = self->columns.count + self->rows.count;
    take_step(self, true);
    team_share(self->team, strips, 1, measure_strips, self);
    GradientMeasures all = {self->model->constant, self->model->constant};
    for (const GradientMeasures *part = self->part; part < self->part + strips; part++) {
        all.objective += part->objective;
        all.dual_objective += part->dual_objective;
        all.primal = larger(all.primal, part->primal);
        all.dual = larger(all.dual, part->dual);
        all.x_change += part->x_change;
        all.y_change += part->y_change;
        all.coupling += part->coupling;
        all.x_distance += part->x_distance;
        all.y_distance += part->y_distance;
    }
    return all;
}

double gradient_fixed_point_error(GradientMeasures measures, double weight) {
    return sqrt(
        larger(0, weight * measures.x_change + measures.y_change / weight + 2 * measures.coupling));
}
