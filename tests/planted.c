#include "planted.h"

#include "linalg/dense.h"
#include "linalg/vector.h"
#include "solve/solve.h"
#include "support.h"
#include <stdlib.h>

enum { SEEDS = 60 };

static double small_integer(Random *random) {
    return (random_below(random, 4) + 1) * (random_below(random, 2) ? 1 : -1);
}

Recipe any_recipe(Random *random, Curvature curvature) {
    int rows = 1 + random_below(random, 25), cols = 2 + random_below(random, 25);
    return (Recipe){rows,
                    cols,
                    random_uniform(random, 0.05, 0.5),
                    curvature,
                    random_below(random, 2),
                    random_below(random, 2)};
}

static double *random_matrix(int rows, int cols, double density, bool rank_deficient,
                             Random *random, Pool *pool) {
    double *a = NEW(pool, double, rows *cols);
    for (int k = 0; k < rows * cols; k++)
        a[k] = random_uniform(random, 0, 1) < density ? small_integer(random) : 0;
    for (int copy = 0; rank_deficient && copy < 2; copy++) {
        int from = random_below(random, rows), to = random_below(random, rows);
        for (int j = 0; j < cols; j++)
            a[dense_at(to, j, rows)] = -2 * a[dense_at(from, j, rows)];
        from = random_below(random, cols);
        to = random_below(random, cols);
        for (int i = 0; i < rows; i++)
            a[dense_at(i, to, rows)] = (copy ? -1 : 2) * a[dense_at(i, from, rows)];
    }
    return a;
}

static double *constraint_matrix(int rows, Recipe recipe, Random *random, Pool *pool) {
    int cols = recipe.cols;
    if (recipe.pattern == SCATTERED)
        return random_matrix(rows, cols, recipe.density, recipe.rank_deficient, random, pool);
    double *a = NEW(pool, double, rows *cols);
    for (int i = 0; recipe.pattern == BANDED && i < rows; i++)
        for (int j = i; j < smaller_int(i + 2, cols); j++)
            a[dense_at(i, j, rows)] = small_integer(random);
    for (int j = 0; recipe.pattern == NETWORK && j < cols; j++) {
        a[dense_at(random_below(random, rows), j, rows)] += 1;
        a[dense_at(random_below(random, rows), j, rows)] -= 1;
    }
    return a;
}

/* Chooses bounds that hold at `value`, and returns a dual that they allow. */
static double plant_bounds(double value, bool degenerate, double *lower, double *upper,
                           Random *random) {
    double dual = degenerate && random_below(random, 3) == 0 ? 0 : fabs(small_integer(random));
    *lower = random_below(random, 2) ? -INFINITY : value - 1 - random_below(random, 5);
    *upper = random_below(random, 2) ? INFINITY : value + 1 + random_below(random, 5);
    int state = random_below(random, 7);
    if (state <= 2)
        *lower = value;
    if (state == 2 || state == 3)
        *upper = value;
    return state < 2 ? dual : state == 2 ? small_integer(random) : state == 3 ? -dual : 0;
}

typedef enum { OPTIMAL, INFEASIBLE, UNBOUNDED } Fate;

/* Makes the last row the sum of the others with the weights y, less that of the columns' bounds z.
 */
static void contradict(Model *model, double *a, const double *x, const double *y, const double *z,
                       double margin) {
    int m = model->rows;
    for (int j = 0; j < model->cols; j++)
        a[dense_at(m - 1, j, m)] = vector_dot(m - 1, y, a + dense_at(0, j, m)) + z[j];
    double least = 0;
    for (int j = 0; j < model->cols; j++)
        least += a[dense_at(m - 1, j, m)] * x[j];
    model->row_lower[m - 1] = -INFINITY;
    model->row_upper[m - 1] = least - margin;
}

/* Opens every bound that a direction would run into. Its columns have no curvature. */
static void open_up(Model *model, const double *a, const double *d, double margin) {
    for (int v = 0; v < model->cols + model->rows; v++) {
        int i = v - model->cols;
        double move = i < 0 ? d[v] : 0;
        for (int j = 0; i >= 0 && j < model->cols; j++)
            move += a[dense_at(i, j, model->rows)] * d[j];
        if (move > 0)
            *(i < 0 ? &model->upper[v] : &model->row_upper[i]) = INFINITY;
        if (move < 0)
            *(i < 0 ? &model->lower[v] : &model->row_lower[i]) = -INFINITY;
    }
    model->cost[0] -= (vector_dot(model->cols, model->cost, d) + margin) * d[0];
}

static double plant(Model *model, Recipe recipe, Fate fate, Random *random) {
    Pool pool = {0};
    int m = recipe.rows + (fate == INFEASIBLE), n = recipe.cols, rank = n / 2;
    double *a = constraint_matrix(m, recipe, random, &pool),
           margin = recipe.margin > 0 ? recipe.margin : 1;
    double *root = random_matrix(rank, n, recipe.curvature == LINEAR ? 0 : recipe.density, false,
                                 random, &pool),
           *h = NEW(&pool, double, n *n);
    double *x = NEW(&pool, double, n), *z = NEW(&pool, double, n), *d = NEW(&pool, double, n),
           *y = NEW(&pool, double, m), *activity = NEW(&pool, double, m);
    ck_assert(model_create(model, m, n, 0, 0) && model_name_all(model, "planted", "r", "x"));
    for (int j = 0; j < n; j++) {
        d[j] = fate != UNBOUNDED         ? 0
               : j == 0                  ? 1
               : random_below(random, 4) ? 0
                                         : small_integer(random);
        if (d[j] != 0)
            vector_fill(rank, 0, root + dense_at(0, j, rank));
        x[j] = random_below(random, 9) - 4;
        z[j] = plant_bounds(x[j], recipe.degenerate, &model->lower[j], &model->upper[j], random);
    }
    dense_gram(rank, n, root, h);
    for (int j = 0; j < n && recipe.curvature == DEFINITE; j++)
        h[dense_at(j, j, n)] += 1;
    dense_apply(PLAIN, m, n, 1, a, m, x, 0, activity);
    for (int i = 0; i < m; i++)
        y[i] = plant_bounds(activity[i], recipe.degenerate, &model->row_lower[i],
                            &model->row_upper[i], random);
    vector_copy(n, z, model->cost);
    dense_apply(TRANSPOSED, m, n, 1, a, m, y, 1, model->cost);
    dense_apply(PLAIN, n, n, -1, h, n, x, 1, model->cost);
    if (fate == INFEASIBLE)
        contradict(model, a, x, y, z, margin);
    if (fate == UNBOUNDED)
        open_up(model, a, d, margin);

    model->sense = random_below(random, 3) ? MINIMISE : MAXIMISE;
    model->constant = random_below(random, 3);
    vector_scale(n, model->sense, model->cost);
    vector_scale(n * n, model->sense, h);
    ck_assert(sparse_from_dense(&model->a, m, n, a, &model->pool) &&
              sparse_from_dense(&model->h, n, n, h, &model->pool));
    double objective = model_objective(model, x);
    if (recipe.point)
        vector_copy(n, x, recipe.point);
    pool_free(&pool);
    return objective;
}

double plant_optimum(Model *model, Recipe recipe, Random *random) {
    return plant(model, recipe, OPTIMAL, random);
}
void plant_infeasible(Model *model, Recipe recipe, Random *random) {
    plant(model, recipe, INFEASIBLE, random);
}
void plant_unbounded(Model *model, Recipe recipe, Random *random) {
    plant(model, recipe, UNBOUNDED, random);
}

void change_units(Model *model, Random *random) {
    double row[256];
    for (int i = 0; i < model->rows; i++) {
        row[i] = ldexp(1, random_below(random, 21) - 10);
        model->row_lower[i] *= row[i];
        model->row_upper[i] *= row[i];
    }
    for (int j = 0; j < model->cols; j++) {
        double unit = ldexp(1, random_below(random, 21) - 10);
        model->cost[j] *= unit;
        model->lower[j] /= unit;
        model->upper[j] /= unit;
        for (Offset p = model->a.start[j]; p < model->a.start[j + 1]; p++)
            model->a.value[p] *= unit * row[model->a.index[p]];
    }
}

int seeds(void) {
    const char *count = getenv("SEEDS");
    return count ? (int)strtol(count, NULL, 10) : SEEDS;
}

Solution solve_expecting(Status status, const Model *model, const SolveOptions *options, int seed) {
    Solution solution;
    Warnings warnings = {0};
    Error error;
    ck_assert_msg(solve_model(model, options, &solution, &warnings, &error), "seed %d: %s", seed,
                  error.text);
    ck_assert_msg(solution.status == status, "seed %d: %s says %s", seed, solution.method,
                  status_name(solution.status));
    if (options->method)
        ck_assert_str_eq(solution.method, options->method->name);
    return solution;
}

SolveOptions options_for(const Method *method) {
    SolveOptions options = solve_defaults();
    options.method = method;
    return options;
}
