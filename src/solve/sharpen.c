/* A ray r must give each of its tests, a column of A for a Farkas vector or a row of A or H for a
 * direction, a product that is zero or of one sign. Let M hold the tests that are to be zero, with
 * column k multiplied by r_k and each row brought to unit size. The new ray is r_k (1 + t_k), for
 * the shortest t with M (1 + t) = 0. This does not depend on the units of the model. */
#include "solve/sharpen.h"

#include "linalg/newton/newton.h"
#include "linalg/vector.h"

enum { ROUNDS = 4, STEPS = 6, LARGEST_WHOLE = 100000 };

/* A product that is this part of its terms is taken to be meant for zero. */
#define NEARLY_ZERO 1e-7
/* An entry that shrinks to this part of itself was noise. */
#define VANISHED 1e-5
#define REGULARISATION 1e-13

typedef struct {
    Pool pool;
    const Model *model;
    RayKind kind;
    NewtonOptions options;
    bool is_refused; /* the factor would cost more than most_flops */
    double *ray;
    int length, tests;
    Sparse lines;  /* column k holds test k; for a direction the rows of H come after these */
    bool *is_held; /* for each test: it is to be made zero, in this round and all later ones */
} Sharpener;

static const Sparse *line_of(const Sharpener *self, int *test) {
    if (*test < self->lines.cols)
        return &self->lines;
    *test -= self->lines.cols;
    return &self->model->h;
}

static Sum product_with(const Sharpener *self, int test) {
    Sum sum = {0};
    const Sparse *lines = line_of(self, &test);
    sum_add_column(&sum, lines, test, 1, self->ray);
    return sum;
}

static bool is_allowed(const Sharpener *self, int test, double product) {
    const Model *model = self->model;
    if (self->kind == RAY_FARKAS)
        return copysign(1, product) * model_bound_facing(model, test, -product) < FAR_BOUND;
    return test < model->rows && isinf(model_bound_facing(model, model->cols + test, -product));
}

/* Returns how many tests are wrong by more than rounding. */
static int hold_doubtful_tests(Sharpener *self) {
    int wrong = 0;
    for (int test = 0; test < self->tests; test++) {
        Sum sum = product_with(self, test);
        double product = sum_value(sum);
        bool is_wrong = product != 0 && !is_allowed(self, test, product);
        wrong += is_wrong && fabs(product) > ROUNDING * sum.size;
        self->is_held[test] |=
            is_wrong || (fabs(product) < NEARLY_ZERO * sum.size &&
                         !(is_allowed(self, test, 1) && is_allowed(self, test, -1)));
    }
    return wrong;
}

/* Makes M', whose row `place[k]` belongs to entry k of the ray. */
static bool gather_held_tests(const Sharpener *self, int *place, Sparse *held, Pool *pool) {
    int support = 0;
    for (int k = 0; k < self->length; k++)
        place[k] = self->ray[k] != 0 ? support++ : -1;
    size_t entries = (size_t)sparse_count(&self->lines) + (size_t)sparse_count(&self->model->h);
    if (!sparse_create(held, support, self->tests, entries, pool))
        return false;
    held->cols = 0;
    for (int test = 0; test < self->tests; test++) {
        double size = self->is_held[test] ? product_with(self, test).size : 0;
        if (size == 0)
            continue;
        int k = test;
        const Sparse *lines = line_of(self, &k);
        sparse_open_column(held, held->cols);
        for (Offset p = lines->start[k]; p < lines->start[k + 1]; p++)
            if (place[lines->index[p]] >= 0)
                sparse_append(held, held->cols, place[lines->index[p]],
                              lines->value[p] * self->ray[lines->index[p]] * unit_scale(size));
        held->cols++;
    }
    return true;
}

/* Leaves 1 + t in `share`. Each step is a proximal one, so dependent tests do no harm. */
static bool solve_for_shares(Sharpener *self, const Sparse *held, double *share, Pool *pool,
                             Error *error) {
    int n = held->rows, size = n + held->cols;
    Sparse m, no_h;
    Newton newton = {0};
    double *diagonal = NEW(pool, double, size), *rhs = NEW(pool, double, size),
           *step = NEW(pool, double, size);
    if (!sparse_transpose(&m, held, pool) || !sparse_create(&no_h, n, n, 0, pool))
        return out_of_memory(error);
    vector_fill(n, 1, share);
    vector_fill(n, 1, diagonal);
    bool done = newton_analyse(&newton, &no_h, &m, self->options, error) &&
                newton_factor(&newton, diagonal, (Regularisation){0, REGULARISATION}, error);
    for (int count = 0; done && count < STEPS; count++) {
        for (int test = 0; test < held->cols; test++) {
            Sum sum = {0};
            sum_add_column(&sum, held, test, -1, share);
            rhs[n + test] = sum_value(sum);
        }
        newton_solve(&newton, rhs, step);
        vector_add(n, 1, step, share);
    }
    done = done && (!newton.failed || out_of_memory(error));
    self->is_refused = newton.refused_flops > 0;
    newton_free(&newton);
    return done;
}

static bool zero_held_tests(Sharpener *self, Error *error) {
    Pool pool = {0};
    Sparse held;
    int *place = NEW_UNSET(&pool, int, self->length);
    double *share = NEW_UNSET(&pool, double, self->length);
    bool done =
        (!pool.failed && gather_held_tests(self, place, &held, &pool)) || out_of_memory(error);
    done = done && solve_for_shares(self, &held, share, &pool, error);
    for (int k = 0; done && k < self->length; k++)
        if (place[k] >= 0)
            self->ray[k] *= share[place[k]] > VANISHED ? share[place[k]] : 0;
    pool_free(&pool);
    return done;
}

bool sharpen_ray(const Model *model, RayKind kind, double *ray, double most_flops, Team *team,
                 Error *error) {
    Sharpener self = {
        .model = model,
        .kind = kind,
        .options = {.factoriser = FACTOR_BY_WORK, .team = team, .most_flops = most_flops},
        .ray = ray,
        .length = ray_length(model, kind),
        .tests = kind == RAY_FARKAS ? model->cols : model->rows + model->cols};
    self.is_held = NEW(&self.pool, bool, self.tests);
    Sparse a;
    if (matrix_without_residues(model, &a, &self.pool) && kind == RAY_DIRECTION)
        sparse_transpose(&self.lines, &a, &self.pool);
    else
        self.lines = a;
    bool done = !self.pool.failed || out_of_memory(error);
    for (int round = 0; done && round < ROUNDS && hold_doubtful_tests(&self) > 0; round++)
        done = zero_held_tests(&self, error);
    pool_free(&self.pool);
    return done || self.is_refused;
}

/* The least q that makes q value nearly whole, by its continued fraction; or 0 if that is large. */
static double denominator_of(double value) {
    double before = 0, q = 1, rest = value;
    while (fabs(q * value - round(q * value)) > 1e-9 * q * value) {
        rest = 1 / (rest - floor(rest));
        double next = floor(rest) * q + before;
        if (!(next * value <= LARGEST_WHOLE))
            return 0;
        before = q;
        q = next;
    }
    return q;
}

bool round_ray(int length, double *ray) {
    double least = INFINITY, largest = vector_largest(length, ray);
    for (int k = 0; k < length; k++)
        if (ray[k] != 0)
            least = smaller(least, fabs(ray[k]));
    double factor = 1 / least;
    for (int k = 0; k < length && factor > 0; k++)
        if (ray[k] != 0)
            factor *= factor * largest <= LARGEST_WHOLE ? denominator_of(factor * fabs(ray[k])) : 0;
    if (!(factor > 0 && factor * largest <= LARGEST_WHOLE))
        return false;
    for (int k = 0; k < length; k++)
        ray[k] = round(factor * ray[k]);
    return true;
}
