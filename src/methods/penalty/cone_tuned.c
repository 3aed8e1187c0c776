/* Tuned penalty for nnls: r = 2 and mu tending to 0, so that each Newton step is one factorisation
 * of a block of A'A. Unit steps come first, and usually end the matter. The steps after them search
 * along the breakpoints and take their gradient from A itself: they guard against cycling, and
 * recover the digits that A'A loses. */
#include "methods/penalty/variants.h"

#include "linalg/dense.h"
#include "linalg/vector.h"
#include "methods/penalty/block.h"
#include <stdlib.h>

/* A distance within this many times the noise has lost most of its digits to A'A. */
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
} Solver;

static int by_key(const void *one, const void *other) {
    const Keyed *a = one, *b = other;
    if (a->key < b->key)
        return -1;
    if (a->key > b->key)
        return 1;
    return a->column - b->column;
}

static void evaluate(Solver *solver) {
    vector_copy(solver->a->rows, solver->b, solver->residual);
    matrix_add_product(solver->a, -1, 1, solver->x, solver->residual);
    matrix_transposed_product(solver->a, 1, 1, solver->residual, solver->gain);
}

/* The gains alone, more cheaply where there is a Gram matrix. */
static void evaluate_gains(Solver *solver) {
    int n = solver->a->cols;
    if (!solver->gram) {
        evaluate(solver);
        return;
    }
    vector_copy(n, solver->c, solver->gain);
    matrix_add_product(&(Matrix){n, n, (double *)solver->gram}, -1, 1, solver->x, solver->gain);
}

static double noise_level(const Solver *solver) {
    return NOISE *
           (vector_norm(solver->a->rows, solver->b) + vector_norm(solver->a->cols, solver->x));
}

/* Version 1 in the limit, while fewer and fewer columns change sides. False for an error. */
static bool take_unit_steps(Solver *solver, bool *is_stopped) {
    int n = solver->a->cols, fewest = n + 1;
    double squared = vector_dot(solver->a->rows, solver->b, solver->b);
    for (int setbacks = 0; setbacks <= UNIT_STEP_SETBACKS && fewest > 0 && !*is_stopped;) {
        Iterate iterate = {.gap = NAN, .step = 1};
        if (!block_factor(&solver->block, solver->is_free, &iterate.factored, solver->run->error))
            return false;
        block_solve(&solver->block, solver->c, solver->x);
        evaluate_gains(solver);
        int changes = exchange_columns(n, solver->x, solver->gain, noise_level(solver),
                                       solver->is_free, &iterate);
        setbacks += changes > 0.9 * fewest;
        fewest = smaller_int(fewest, changes);
        iterate.objective = sqrt(larger(0, squared - vector_dot(n, solver->c, solver->x)));
        *is_stopped = !solver->run->report(solver->run, &iterate);
    }
    return true;
}

/* Takes column j out of the direction at step t, and updates the slope and the curvature there.
 * The residual is kept as if for step 0 of what is left of the direction. */
static void pin(Solver *solver, int j, double t, double *along, double *curvature) {
    int length;
    const double *values = matrix_column_values(solver->a, j, &length);
    const int *rows =
        solver->a->dense ? NULL : solver->a->sparse.index + solver->a->sparse.start[j];
    for (int p = 0; p < length; p++) {
        double *residual = &solver->residual[rows ? rows[p] : p],
               *image = &solver->image[rows ? rows[p] : p], part = solver->d[j] * values[p];
        *along -= *residual * *image;
        *curvature -= *image * *image;
        *residual -= t * part;
        *image -= part;
        *along += *residual * *image;
        *curvature += *image * *image;
    }
    solver->x[j] = solver->d[j] = 0;
    solver->is_free[j] = false;
}

/* The exact line search as mu tends to 0: a column that reaches its breakpoint stays at zero.
 * Returns the step, and counts those columns. */
static double search_along_breakpoints(Solver *solver, int *pinned) {
    int m = solver->a->rows, n = solver->a->cols, count = 0;
    for (int j = 0; j < n; j++)
        if (solver->d[j] < 0 && solver->x[j] + 2 * solver->d[j] <= 0)
            solver->list[count++] = (Keyed){-solver->x[j] / solver->d[j], j};
    qsort(solver->list, (size_t)count, sizeof(Keyed), by_key);
    vector_fill(m, 0, solver->image);
    matrix_add_product(solver->a, 1, 1, solver->d, solver->image);
    double along = vector_dot(n, solver->gain, solver->d),
           curvature = vector_dot(m, solver->image, solver->image), t = 0;
    for (*pinned = 0; *pinned < count && (solver->list[*pinned].key == t ||
                                          along > solver->list[*pinned].key * curvature);
         ++*pinned) {
        t = solver->list[*pinned].key;
        pin(solver, solver->list[*pinned].column, t, &along, &curvature);
    }
    if (curvature > 0)
        t = clamp(along / curvature, t, 2);
    for (int j = 0; j < n; j++)
        solver->x[j] = larger(0, solver->x[j] + t * solver->d[j]);
    return t;
}

/* Frees up to `most` penalised columns, those with the greatest gains, and returns how many. */
static int release_columns(Solver *solver, int most, double noise) {
    int count = 0;
    for (int j = 0; j < solver->a->cols; j++)
        if (!solver->is_free[j] && solver->gain[j] > noise)
            solver->list[count++] = (Keyed){-solver->gain[j], j};
    if (count > most)
        qsort(solver->list, (size_t)count, sizeof(Keyed), by_key);
    for (int k = 0; k < smaller_int(count, most); k++)
        solver->is_free[solver->list[k].column] = true;
    return smaller_int(count, most);
}

static double largest_free_gain(const Solver *solver) {
    double largest = 0;
    for (int j = 0; j < solver->a->cols; j++)
        largest = larger(largest, solver->is_free[j] ? fabs(solver->gain[j]) : 0);
    return largest;
}

/* How many columns are freed at once. That grows while they stay free, and shrinks when they do
 * not. */
typedef struct {
    int quota;
    int released, lost; /* at the last release, and pinned since */
} Admission;

static void admit_columns(Solver *solver, Admission *it) {
    if (it->released > 0 && it->lost > it->released)
        it->quota = larger_int(1, it->quota / 2);
    else if (2 * it->lost < it->released)
        it->quota = smaller_int(solver->a->cols, 2 * it->quota);
    it->released = release_columns(solver, it->quota, noise_level(solver));
    it->lost = 0;
}

typedef struct {
    long count;
    int pinned;      /* by the last step */
    double distance; /* after it */
    bool creeps;     /* it wanted to be much longer than Newton's, so the shift held it back */
} Steps;

static bool is_balanced(const Solver *solver) {
    return largest_free_gain(solver) <= noise_level(solver);
}

/* A fit that is nearly exact owes its last digits to one step against A itself. */
static bool needs_another_step(const Solver *solver, const Steps *steps) {
    return !is_balanced(solver) || steps->creeps ||
           (steps->count == 0 && steps->distance <= NEARLY_EXACT * noise_level(solver));
}

/* Newton's direction on the free columns, with the exact line search. False for an error. */
static bool take_guarded_step(Solver *solver, Steps *steps, Iterate *iterate) {
    double noise = noise_level(solver);
    if (!block_factor(&solver->block, solver->is_free, &iterate->factored, solver->run->error))
        return false;
    block_solve(&solver->block, solver->gain, solver->d);
    iterate->step = search_along_breakpoints(solver, &steps->pinned);
    evaluate(solver);
    iterate->objective = vector_norm(solver->a->rows, solver->residual);
    iterate->dual = largest_free_gain(solver);
    steps->creeps = iterate->step > 1.5 && iterate->objective < steps->distance - noise;
    steps->distance = iterate->objective;
    steps->count++;
    return true;
}

/* Descends from a feasible x, and frees more columns whenever the face at hand has been solved. */
static Outcome take_guarded_steps(Solver *solver, Admission admission) {
    long most = solver->run->impatient ? IMPATIENT_STEPS : 200 + 20L * solver->a->cols;
    evaluate(solver);
    Steps steps = {.pinned = 1, .distance = vector_norm(solver->a->rows, solver->residual)};
    for (int refinements = 0; steps.count < most && refinements <= REFINEMENTS;) {
        if (steps.pinned == 0 || is_balanced(solver)) {
            admit_columns(solver, &admission);
            if (admission.released == 0 && !needs_another_step(solver, &steps))
                return OUTCOME_ACCEPTED;
            refinements = admission.released > 0 ? 0 : refinements + 1;
        }
        Iterate iterate = {.gap = NAN};
        if (!take_guarded_step(solver, &steps, &iterate))
            return OUTCOME_FAILED;
        admission.lost += steps.pinned;
        if (!solver->run->report(solver->run, &iterate))
            return OUTCOME_STOPPED;
    }
    return OUTCOME_STALLED;
}

/* Unit steps that went round in circles can leave a point that is worse than none. Returns the
 * number of columns in use. */
static int keep_if_better_than_origin(Solver *solver) {
    int m = solver->a->rows, n = solver->a->cols, support = 0;
    vector_copy(m, solver->b, solver->residual);
    matrix_add_product(solver->a, -1, 1, solver->x, solver->residual);
    if (!(vector_norm(m, solver->residual) < vector_norm(m, solver->b)))
        vector_fill(n, 0, solver->x);
    for (int j = 0; j < n; j++)
        support += solver->is_free[j] = solver->x[j] > 0;
    return support;
}

static Outcome solve_side(Solver *solver, bool started) {
    int n = solver->a->cols;
    bool is_stopped = false;
    matrix_transposed_product(solver->a, 1, 1, solver->b, solver->c);
    for (int j = 0; j < n; j++)
        solver->is_free[j] = (started ? solver->x[j] : solver->c[j]) > 0;
    /* In a wide cone the first block would be singular, and its unit step meaningless. */
    if (solver->a->rows >= n && !take_unit_steps(solver, &is_stopped))
        return OUTCOME_FAILED;
    for (int j = 0; j < n; j++)
        solver->x[j] = larger(solver->x[j], 0);
    if (is_stopped)
        return OUTCOME_STOPPED;
    int support = keep_if_better_than_origin(solver);
    return take_guarded_steps(solver, (Admission){.quota = solver->a->dense ? 4 + support / 4 : n});
}

static bool solve(const void *prepared, FitBlock *block, Run *run) {
    const Shared *shared = prepared;
    Solver solver = {.a = &shared->cone->a, .gram = shared->gram, .run = run};
    Pool *pool = &solver.pool;
    int m = solver.a->rows, n = solver.a->cols;
    solver.is_free = NEW_UNSET(pool, bool, n);
    solver.list = NEW_UNSET(pool, Keyed, n);
    solver.c = NEW_UNSET(pool, double, n);
    solver.gain = NEW_UNSET(pool, double, n);
    solver.d = NEW_UNSET(pool, double, n);
    solver.residual = NEW_UNSET(pool, double, m);
    solver.image = NEW_UNSET(pool, double, m);
    bool done = (!pool->failed || out_of_memory(run->error)) &&
                block_create(&solver.block, solver.a, solver.gram, run_factoriser(run), run->error);
    for (int k = 0; done && k < block->count; k++) {
        block->current = k;
        solver.b = block->b + dense_at(0, k, m);
        solver.x = block->x + dense_at(0, k, n);
        Outcome outcome = solve_side(&solver, block->started);
        block->settled[k] = outcome == OUTCOME_ACCEPTED;
        done =
            outcome != OUTCOME_FAILED && (!solver.block.newton.failed || out_of_memory(run->error));
    }
    block_free(&solver.block);
    pool_free(pool);
    return done;
}

static void release(void *prepared) {
    Shared *shared = prepared;
    if (shared)
        pool_free(&shared->pool);
    free(shared);
}

static void *prepare(const Cone *cone, int sides, Run *run) {
    const Matrix *a = &cone->a;
    /* For one side, the part of A'A that goes unused costs more from about a thousand columns on
     * than the passes over A that take its place. */
    bool with_gram = a->dense && (sides > 1 ? a->cols <= larger_int(a->rows, 4000)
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
