#include "generate/families.h"

#include "base/compiler.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

enum { BAND = 6 };

static bool uniform_matrix(Matrix *matrix, int rows, int cols, double size, Random *random,
                           Pool *pool) {
    *matrix = (Matrix){rows, cols, NEW_UNSET(pool, double, dense_at(0, cols, rows))};
    for (size_t k = 0; matrix->dense && k < dense_at(0, cols, rows); k++)
        matrix->dense[k] = random_uniform(random, -size, size);
    return matrix->dense != NULL;
}

static bool make_simplicial(Matrix *a, Matrix *b, Shape shape, Random *random, Pool *pool) {
    return uniform_matrix(a, shape.rows, shape.cols, 20, random, pool) &&
           uniform_matrix(b, shape.rows, shape.samples, 5, random, pool);
}

static bool make_cone(Matrix *a, Matrix *b, Shape shape, Random *random, Pool *pool) {
    return uniform_matrix(a, shape.rows, shape.cols, 5, random, pool) &&
           uniform_matrix(b, shape.rows, shape.samples, 20, random, pool);
}

/* Each column is a bump that overlaps its neighbours; half of them are in b, under noise. */
static bool make_banded_fit(Matrix *a, Matrix *b, Shape shape, Random *random, Pool *pool) {
    *a = (Matrix){shape.rows, shape.cols};
    if (!sparse_create(&a->sparse, shape.rows, shape.cols, (size_t)shape.cols * 4 * BAND, pool) ||
        !uniform_matrix(b, shape.rows, shape.samples, 0.5, random, pool))
        return false;
    for (int j = 0; j < shape.cols; j++) {
        int first = (int)((double)j * shape.rows / shape.cols);
        sparse_open_column(&a->sparse, j);
        for (int i = first; i < smaller_int(shape.rows, first + 4 * BAND); i++)
            sparse_append(&a->sparse, j, i, random_uniform(random, 0, 1));
        for (int k = 0; k < shape.samples; k++)
            sparse_add_column(&a->sparse, j, larger(0, random_uniform(random, -1, 1)),
                              b->dense + dense_at(0, k, shape.rows));
    }
    return true;
}

/* Half-spaces that all hold at one point, away from the origin. */
static bool make_polyhedron(Matrix *a, Matrix *b, Shape shape, Random *random, Pool *pool) {
    if (!uniform_matrix(a, shape.rows, shape.cols, 1, random, pool) ||
        !uniform_matrix(b, shape.rows, 1, 0.5, random, pool))
        return false;
    for (int i = 0; i < shape.rows; i++)
        b->dense[i] += 0.6;
    for (int j = 0; j < shape.cols; j++) {
        double inside = random_uniform(random, -2, 2);
        for (int i = 0; i < shape.rows; i++)
            b->dense[i] += inside * a->dense[dense_at(i, j, shape.rows)];
    }
    return true;
}

static bool dense_model(Model *model, Shape shape, size_t h_entries, double size, Random *random) {
    if (!model_create(model, shape.rows, shape.cols, dense_at(0, shape.cols, shape.rows),
                      h_entries))
        return false;
    for (int j = 0; j < shape.cols; j++) {
        sparse_open_column(&model->a, j);
        for (int i = 0; i < shape.rows; i++)
            sparse_append(&model->a, j, i, random_uniform(random, -size, size));
    }
    return true;
}

/* Adds to the rows' lower bounds the activity of a random x, and to the costs A'y for a random y:
 * the model then has a feasible point, and its dual has one. */
static bool plant_feasible_pair(Model *model, double x_least, double y_least, double y_most,
                                Random *random) {
    double *y = NEW_UNSET(&model->pool, double, model->rows);
    for (int i = 0; y && i < model->rows; i++)
        y[i] = random_uniform(random, y_least, y_most);
    for (int j = 0; y && j < model->cols; j++) {
        sparse_add_column(&model->a, j, random_uniform(random, x_least, 1), model->row_lower);
        model->cost[j] += sparse_dot(&model->a, j, y);
    }
    return y != NULL;
}

static bool make_equations(Model *model, double y_size, double cost_size, Random *random) {
    for (int j = 0; j < model->cols; j++)
        model->cost[j] = random_uniform(random, 0, cost_size);
    if (!plant_feasible_pair(model, 0, -y_size, y_size, random))
        return false;
    vector_copy(model->rows, model->row_lower, model->row_upper);
    return true;
}

static bool make_standard_lp(Model *model, Shape shape, Random *random) {
    return dense_model(model, shape, 0, 50, random) && make_equations(model, 1, 50, random);
}

static bool make_inequalities(Model *model, Random *random) {
    vector_fill(model->cols, -INFINITY, model->lower);
    vector_fill(model->rows, INFINITY, model->row_upper);
    for (int i = 0; i < model->rows; i++)
        model->row_lower[i] = -random_uniform(random, 0.5, 1.5);
    return plant_feasible_pair(model, -1, 0, 1, random);
}

static bool make_tall_lp(Model *model, Shape shape, Random *random) {
    return dense_model(model, shape, 0, 1, random) && make_inequalities(model, random);
}

/* H is symmetric and random, with a diagonal that outweighs the rest of each row. */
static bool make_definite_qp(Model *model, Shape shape, Random *random) {
    int n = shape.cols;
    if (!dense_model(model, shape, dense_at(0, n, n), 1, random))
        return false;
    for (int j = 0; j < n; j++) {
        sparse_open_column(&model->h, j);
        for (int i = 0; i < n; i++) {
            double entry = 1;
            if (i < j)
                entry = model->h.value[dense_at(j, i, n)];
            else if (i > j)
                entry = random_uniform(random, -1, 1) / n;
            sparse_append(&model->h, j, i, entry);
        }
        model->cost[j] = random_uniform(random, -5, 5);
    }
    return make_inequalities(model, random);
}

/* Column j has BAND entries, from its own share of the rows to about `period` rows below. */
static bool banded_model(Model *model, Shape shape, int period, Random *random) {
    if (!model_create(model, shape.rows, shape.cols, (size_t)shape.cols * BAND,
                      (size_t)shape.cols * 3))
        return false;
    for (int j = 0; j < shape.cols; j++) {
        int own = (int)((double)j * shape.rows / shape.cols), i = own;
        sparse_open_column(&model->a, j);
        for (int k = 0; k < BAND; k++) {
            i = k == 0 ? own : i + 1 + random_below(random, (2 * period + BAND - 1) / BAND);
            if (i < shape.rows)
                sparse_append(&model->a, j, i,
                              random_uniform(random, 0.2, 1) * (random_below(random, 2) ? 1 : -1));
        }
    }
    return true;
}

static bool make_staircase_lp(Model *model, Shape shape, Random *random) {
    return banded_model(model, shape, 10, random) && make_equations(model, 1, 1, random);
}

static bool make_banded_qp(Model *model, Shape shape, Random *random) {
    if (!banded_model(model, shape, 1, random))
        return false;
    for (int j = 0; j < shape.cols; j++) {
        sparse_open_column(&model->h, j);
        for (int i = larger_int(j - 1, 0); i <= smaller_int(j + 1, shape.cols - 1); i++)
            sparse_append(&model->h, j, i, i == j ? 2.5 : -1);
    }
    return make_equations(model, 1, 2, random);
}

const Family families[] = {
    {"simplicial", "nnls: the penalty paper's; A uniform in [-20, 20], b in [-5, 5]", 50, 1, 0,
     NULL, make_simplicial},
    {"cone", "nnls: the critical-index paper's; A uniform in [-5, 5], b in [-20, 20]", 70, 5.0 / 7,
     0, NULL, make_cone},
    {"banded-fit", "nnls: sparse overlapping bumps under noise", 500, 4, 4 * BAND, NULL,
     make_banded_fit},
    {"polyhedron", "ldp: random half-spaces around a point away from the origin", 10, 3, 0, NULL,
     make_polyhedron},
    {"standard-lp", "lp: the gravity paper's; dense equations with entries in [-50, 50], x >= 0",
     50, 0.6, 0, make_standard_lp, NULL},
    {"tall-lp", "lp: few free columns and many dense inequalities", 10, 100, 0, make_tall_lp, NULL},
    {"definite-qp", "qp: dense definite H and dense inequalities", 20, 2, 0, make_definite_qp,
     NULL},
    {"staircase-lp", "lp: sparse equations that link each period to the next", 1000, 0.5, BAND,
     make_staircase_lp, NULL},
    {"banded-qp", "qp: tridiagonal H and banded equations", 1000, 0.25, BAND, make_banded_qp, NULL},
    {0},
};
