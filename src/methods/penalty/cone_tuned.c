/* Tuned penalty for nnls: r = 2 and mu tending to 0, so that each Newton step is one factorisation
 * of a block of A'A. Unit steps come first, and usually end the matter. The steps after them search
 * along the breakpoints and take their gradient from A itself: they guard against cycling, and
 * recover the digits that A'A loses. */
#include "methods/penalty/variants.h"

#include "linalg/dense.h"
#include "linalg/vector.h"
#include "methods/penalty/block.h"
#include "methods/penalty/violations.h"
#include <stdlib.h>

/* A residual within this many times the noise has lost most of its digits to the normal
 * equations. */
#define NEARLY_EXACT 1e9

enum { UNIT_STEP_SETBACKS = 2, REFINEMENTS = 8, IMPATIENT_STEPS = 100 };

typedef struct {
    Pool pool;
    const Cone *cone;
    double *gram;
} Shared;

typedef struct {
    double key;
    int column;
} Keyed;

typedef struct {
    Pool pool;
    const Matrix *a;
    const double *gram;
    Run *run;
    Block block;
    const double *b;
    double *x;
    bool *is_free;
    double *c, *gain, *d;     /* A'b; A'(b - Ax); the Newton direction */
    double *residual, *image; /* b - Ax; Ad */
    Keyed *list;
} BlockFit;

static int by_key(const void *one, const void *other) {
    const Keyed *a = one, *b = other;
    if (a->key < b->key)
        return -1;
    if (a->key > b->key)
        return 1;
    return a->column - b->column;
}

static void evaluate(BlockFit *self) {
    vector_copy(self->a->rows, self->b, self->residual);
    matrix_add_product(self->a, -1, 1, self->x, self->residual);
    matrix_transposed_product(self->a, 1, 1, self->residual, self->gain);
}

static double noise_level(const BlockFit *self) {
    return NOISE * (vector_norm(self->a->rows, self->b) + vector_norm(self->a->cols, self->x));
}

/* Takes column j out of the direction at step t, and updates the slope and the curvature there.
 * The residual is kept as if for step 0 of what is left of the direction. */
static void pin(BlockFit *self, int j, double t, double *along, double *curvature) {
    int length;
    const double *values = matrix_column_values(self->a, j, &length);
    const int *rows = self->a->dense ? NULL : self->a->sparse.index + self->a->sparse.start[j];
    for (int p = 0; p < length; p++) {
        double *residual = &self->residual[rows ? rows[p] : p],
               *image = &self->image[rows ? rows[p] : p], part = self->d[j] * values[p];
        *along -= *residual * *image;
        *curvature -= *image * *image;
        *residual -= t * part;
        *image -= part;
        *along += *residual * *image;
        *curvature += *image * *image;
    }
    self->x[j] = self->d[j] = 0;
    self->is_free[j] = false;
}

/* The exact line search as mu tends to 0: a column that reaches its breakpoint stays at zero.
 * Returns the step, and counts those columns. */
static double search_along_breakpoints(BlockFit *self, int *pinned) {
    int m = self->a->rows, n = self->a->cols, count = 0;
    for (int j = 0; j < n; j++)
        if (self->d[j] < 0 && self->x[j] + 2 * self->d[j] <= 0)
            self->list[count++] = (Keyed){-self->x[j] / self->d[j], j};
    qsort(self->list, (size_t)count, sizeof(Keyed), by_key);
    vector_fill(m, 0, self->image);
    matrix_add_product(self->a, 1, 1, self->d, self->image);
    double along = vector_dot(n, self->gain, self->d),
           curvature = vector_dot(m, self->image, self->image), t = 0;
    for (*pinned = 0; *pinned < count &&
                      (self->list[*pinned].key == t || along > self->list[*pinned].key * curvature);
         ++*pinned) {
        t = self->list[*pinned].key;
        pin(self, self->list[*pinned].column, t, &along, &curvature);
    }
    if (curvature > 0)
        t = clamp(along / curvature, t, 2);
    for (int j = 0; j < n; j++)
        self->x[j] = larger(0, self->x[j] + t * self->d[j]);
    return t;
}

/* Frees up to `most` penalised columns, those with the greatest gains, and returns how many. */
static int release_columns(BlockFit *self, int most, double noise) {
    int count = 0;
    for (int j = 0; j < self->a->cols; j++)
        if (!self->is_free[j] && self->gain[j] > noise)
            self->list[count++] = (Keyed){-self->gain[j], j};
    if (count > most)
        qsort(self->list, (size_t)count, sizeof(Keyed), by_key);
    for (int k = 0; k < smaller_int(count, most); k++)
        self->is_free[self->list[k].column] = true;
    return smaller_int(count, most);
}

static double largest_free_gain(const BlockFit *self) {
    double largest = 0;
    for (int j = 0; j < self->a->cols; j++)
        largest = larger(largest, self->is_free[j] ? fabs(self->gain[j]) : 0);
    return largest;
}

/* How many columns are freed at once. That grows while they stay free, and shrinks when they do
 * not. */
typedef struct {
    int quota;
    int released, lost; /* at the last release, and pinned since */
} Admission;

static void admit_columns(BlockFit *self, Admission *it) {
    if (it->released > 0 && it->lost > it->released)
        it->quota = larger_int(1, it->quota / 2);
    else if (2 * it->lost < it->released)
        it->quota = smaller_int(self->a->cols, 2 * it->quota);
    it->released = release_columns(self, it->quota, noise_level(self));
    it->lost = 0;
}

typedef struct {
    long count;
    int pinned;      /* by the last step */
    double distance; /* after it */
    bool creeps;     /* it was much longer than Newton's step, so the shift had damped it */
} Steps;

static bool is_balanced(const BlockFit *self) {
    return largest_free_gain(self) <= noise_level(self);
}

/* A fit that is nearly exact gets at least one step with the residual from A itself, which recovers
 * the digits that A'A loses. */
static bool needs_another_step(const BlockFit *self, const Steps *steps) {
    return !is_balanced(self) || steps->creeps ||
           (steps->count == 0 && steps->distance <= NEARLY_EXACT * noise_level(self));
}

/* Newton's direction on the free columns, with the exact line search. False for an error. */
static bool take_guarded_step(BlockFit *self, Steps *steps, Iterate *iterate) {
    double noise = noise_level(self);
    if (!block_factor(&self->block, self->is_free, &iterate->factored, self->run->error))
        return false;
    block_solve(&self->block, self->gain, self->d);
    iterate->step = search_along_breakpoints(self, &steps->pinned);
    evaluate(self);
    iterate->objective = vector_norm(self->a->rows, self->residual);
    iterate->dual = largest_free_gain(self);
    iterate->own = violations_logged((Violations){2}, iterate->objective * iterate->objective, 0);
    steps->creeps = iterate->step > 1.5 && iterate->objective < steps->distance - noise;
    steps->distance = iterate->objective;
    steps->count++;
    return true;
}

/* Descends from a feasible x, and frees more columns whenever the face at hand has been solved. */
static Outcome take_guarded_steps(BlockFit *self, Admission admission) {
    long most = self->run->impatient ? IMPATIENT_STEPS : 200 + 20L * self->a->cols;
    evaluate(self);
    Steps steps = {.pinned = 1, .distance = vector_norm(self->a->rows, self->residual)};
    for (int refinements = 0; steps.count < most && refinements <= REFINEMENTS;) {
        if (steps.pinned == 0 || is_balanced(self)) {
            admit_columns(self, &admission);
            if (admission.released == 0 && !needs_another_step(self, &steps))
                return OUTCOME_ACCEPTED;
            refinements = admission.released > 0 ? 0 : refinements + 1;
        }
        Iterate iterate = {.gap = NAN};
        if (!take_guarded_step(self, &steps, &iterate))
            return OUTCOME_FAILED;
        admission.lost += steps.pinned;
        if (!self->run->report(self->run, &iterate))
            return OUTCOME_STOPPED;
    }
    return OUTCOME_STALLED;
}

/* Unit steps that cycled can leave a point that is worse than x = 0, which then replaces it.
 * Returns the number of columns in use. */
static int keep_if_better_than_origin(BlockFit *self) {
    int m = self->a->rows, n = self->a->cols, support = 0;
    vector_copy(m, self->b, self->residual);
    matrix_add_product(self->a, -1, 1, self->x, self->residual);
    if (!(vector_norm(m, self->residual) < vector_norm(m, self->b)))
        vector_fill(n, 0, self->x);
    for (int j = 0; j < n; j++)
        support += self->is_free[j] = self->x[j] > 0;
    return support;
}

static Outcome solve_sample(BlockFit *self, bool started) {
    int n = self->a->cols;
    matrix_transposed_product(self->a, 1, 1, self->b, self->c);
    for (int j = 0; j < n; j++)
        self->is_free[j] = (started ? self->x[j] : self->c[j]) > 0;
    /* In a wide cone the first block would be singular, and its unit step meaningless. */
    UnitSteps steps = {self->b,        self->c,       self->x,           self->gain,
                       self->residual, self->is_free, UNIT_STEP_SETBACKS};
    Outcome outcome = self->a->rows >= n ? block_take_unit_steps(&self->block, steps, self->run)
                                         : OUTCOME_STALLED;
    if (outcome == OUTCOME_FAILED)
        return OUTCOME_FAILED;
    for (int j = 0; j < n; j++)
        self->x[j] = larger(self->x[j], 0);
    if (outcome == OUTCOME_STOPPED)
        return OUTCOME_STOPPED;
    int support = keep_if_better_than_origin(self);
    return take_guarded_steps(self, (Admission){.quota = self->a->dense ? 4 + support / 4 : n});
}

static bool solve(const void *prepared, FitBlock *block, Run *run) {
    const Shared *shared = prepared;
    BlockFit self = {.a = &shared->cone->a, .gram = shared->gram, .run = run};
    Pool *pool = &self.pool;
    int m = self.a->rows, n = self.a->cols;
    self.is_free = NEW_UNSET(pool, bool, n);
    self.list = NEW_UNSET(pool, Keyed, n);
    self.c = NEW_UNSET(pool, double, n);
    self.gain = NEW_UNSET(pool, double, n);
    self.d = NEW_UNSET(pool, double, n);
    self.residual = NEW_UNSET(pool, double, m);
    self.image = NEW_UNSET(pool, double, m);
    bool done = (!pool->failed || out_of_memory(run->error)) &&
                block_create(&self.block, self.a, self.gram, run_factoriser(run), run->error);
    for (int k = 0; done && k < block->count; k++) {
        block->current = k;
        self.b = block->b + dense_at(0, k, m);
        self.x = block->x + dense_at(0, k, n);
        Outcome outcome = solve_sample(&self, block->started);
        block->settled[k] = outcome == OUTCOME_ACCEPTED;
        done =
            outcome != OUTCOME_FAILED && (!self.block.newton.failed || out_of_memory(run->error));
    }
    block_free(&self.block);
    pool_free(pool);
    return done;
}

static void release(void *prepared) {
    Shared *shared = prepared;
    if (shared)
        pool_free(&shared->pool);
    free(shared);
}

static void *prepare(const Cone *cone, int samples, Run *run) {
    const Matrix *a = &cone->a;
    /* For a single sample and more than about a thousand columns, computing the unused part of A'A
     * costs more than the passes over A that it would save. */
    bool with_gram = a->dense && (samples > 1 ? a->cols <= larger_int(a->rows, 4000)
                                              : a->cols <= smaller_int(a->rows, 1000));
    Shared *shared = calloc(1, sizeof *shared);
    if (shared && with_gram)
        shared->gram = NEW_UNSET(&shared->pool, double, dense_at(0, a->cols, a->cols));
    if (!shared || shared->pool.failed) {
        release(shared);
        out_of_memory(run->error);
        return NULL;
    }
    shared->cone = cone;
    if (with_gram)
        dense_gram(a->rows, a->cols, a->dense, shared->gram);
    return shared;
}

const ConeSolver penalty_cone_tuned = {prepare, solve, release};
