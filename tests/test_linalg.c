#include "planted.h"
#include "support.h"

#include "linalg/dense.h"
#include "linalg/face/face.h"
#include "linalg/newton/newton.h"
#include "linalg/newton/subtraction.h"
#include "linalg/vector.h"
#include "methods/penalty/line_search.h"

static double *random_vector(int n, double low, double high, Random *random, Pool *pool) {
    double *x = NEW(pool, double, n);
    for (int i = 0; i < n; i++)
        x[i] = random_uniform(random, low, high);
    return x;
}

/* The sizes reach the sliced panels and the BLAS paths of ldl.c. No refinement hides an error. */
START_TEST(each_form_solves_the_newton_system) {
    Random random = {(uint64_t)_i};
    Model model;
    Newton newton;
    Error error;
    int m = _i % 2 ? 300 : 40, n = _i % 2 ? 350 : 50;
    plant_optimum(&model, (Recipe){m, n, 0.02, _i / 2 % 2 ? SEMIDEFINITE : LINEAR, false, true},
                  &random);
    sparse_scale(&model.h, model.sense);
    ck_assert(newton_analyse(
        &newton, &model.h, &model.a,
        (NewtonOptions){(Form)(_i / 4 % 4), _i >= 16 ? FACTOR_CHOLMOD : FACTOR_LDL}, &error));
    for (int factorisation = 0; factorisation < 2; factorisation++) {
        double *d = random_vector(n + m, 0.01, 10, &random, &model.pool),
               *rhs = random_vector(n + m, -1, 1, &random, &model.pool),
               *u = NEW(&model.pool, double, n + m);
        ck_assert(newton_factor(&newton, d, (Regularisation){0, 0}, &error));
        newton_solve(&newton, rhs, u);
        for (int k = 0; k < n + m; k++)
            rhs[k] -= (k < n ? d[k] : -d[k]) * u[k];
        sparse_add_product(&model.h, -1, u, rhs);
        sparse_add_transposed_product(&model.a, -1, u + n, rhs);
        sparse_add_product(&model.a, -1, u, rhs + n);
        ck_assert_double_le(vector_norm(n + m, rhs), 1e-9);
    }
    newton_free(&newton);
    model_free(&model);
}
END_TEST

/* Every remainder of a tile, rows with and without gaps, and at the end sizes that go to BLAS. */
START_TEST(a_subtraction_equals_its_definition) {
    Random random = {(uint64_t)_i};
    Pool pool = {0};
    bool is_large = _i >= 80, has_gaps = _i % 2;
    int rows = is_large ? 300 + _i : 1 + _i / 4, depth = is_large ? 40 : 1 + _i % 7,
        cols = is_large ? 30 + _i % 4 : 1 + random_below(&random, rows);
    int *place = NEW(&pool, int, rows), left_height = TILE + rows;
    for (int i = 1; i < rows; i++)
        place[i] = place[i - 1] + 1 + (has_gaps && random_below(&random, 4) == 0);
    int height = place[rows - 1] + 1;
    double *left = random_vector(left_height * depth, -1, 1, &random, &pool) + TILE,
           *right = random_vector(whole_tiles(cols) * depth, -1, 1, &random, &pool),
           *block = NEW(&pool, double, dense_at(0, height, height)),
           *expected = NEW(&pool, double, dense_at(0, height, height));
    for (int c = 0; c < cols; c++)
        for (int i = c; i < rows; i++)
            for (int k = 0; k < depth; k++)
                expected[dense_at(place[i], place[c], height)] -=
                    left[dense_at(i, k, left_height)] * right[dense_at(c, k, whole_tiles(cols))];
    subtraction_apply(&(Subtraction){.rows = rows,
                                     .cols = cols,
                                     .depth = depth,
                                     .left = left,
                                     .left_height = left_height,
                                     .right = right,
                                     .place = has_gaps ? place : NULL,
                                     .block = block,
                                     .block_height = height},
                      NEW(&pool, double, dense_at(0, cols, CACHED_ROWS)));
    double error = 0;
    for (int c = 0; c < height; c++)
        for (int i = c; i < height; i++)
            raise_to(&error,
                     fabs(block[dense_at(i, c, height)] - expected[dense_at(i, c, height)]));
    ck_assert_double_le(error, 1e-13);
    pool_free(&pool);
}
END_TEST

START_TEST(refinement_removes_the_regularisation) {
    Model model = model_from_text("min\n x\n st\n x + y + z = 1\n x - y = 1\n end");
    Newton newton;
    Error error;
    double d[] = {1, 1, 1, 0, 0}, rhs[] = {0, 0, 0, 3, 2}, u[5];
    ck_assert(newton_analyse(&newton, &model.h, &model.a, (NewtonOptions){0}, &error) &&
              newton_factor(&newton, d, (Regularisation){0, 0.1}, &error));
    newton_solve(&newton, rhs, u);
    ck_assert_double_gt(fabs(u[0] - 2), 0.01);
    ck_assert_double_le(newton_refine(&newton, rhs, (Weights){1e13, 1e13}, u).error, 1);
    assert_close(u[0], 2, 1e-12);
    assert_close(u[2], 1, 1e-12);
    newton_free(&newton);
    model_free(&model);
}
END_TEST

START_TEST(a_dependent_row_is_survived) {
    Model model = model_from_text("min\n x\n st\n x + y = 1\n y + z = 1\n x + 2 y + z = 2\n end");
    Newton newton;
    Error error;
    double d[] = {1, 1, 1, 0, 0, 0}, rhs[] = {0, 0, 0, 1, 1, 2}, u[6];
    ck_assert(newton_analyse(&newton, &model.h, &model.a,
                             (NewtonOptions){FORM_NORMAL, (Factoriser)_i}, &error) &&
              newton_factor(&newton, d, (Regularisation){0, 1e-20}, &error));
    newton_solve(&newton, rhs, u);
    assert_close(u[1], 2.0 / 3, 1e-12);
    ck_assert_str_eq(newton_factoriser(&newton), _i == FACTOR_LDL ? "ldl" : "cholmod");
    newton_free(&newton);
    model_free(&model);
}
END_TEST

/* The H of a file may be indefinite by its rounding, which no raised diagonal makes up for. */
START_TEST(ldl_takes_over_when_cholmod_loses_a_pivot_twice) {
    Model model = model_from_text("min\n [ x^2 + 2.000001 x * y + y^2 + 2 z^2 ] / 2\n end");
    Newton newton;
    Error error;
    double d[] = {1, 1, 0}, rhs[] = {0, 0, 4}, u[3];
    ck_assert(newton_analyse(&newton, &model.h, &model.a,
                             (NewtonOptions){FORM_WHOLE, FACTOR_CHOLMOD}, &error));
    for (int is_lost = 0; is_lost < 2; is_lost++) {
        d[0] = d[1] = !is_lost;
        ck_assert(newton_factor(&newton, d, (Regularisation){0, 0}, &error));
        ck_assert_str_eq(newton_factoriser(&newton), is_lost ? "ldl" : "cholmod");
        newton_solve(&newton, rhs, u);
        assert_close(u[2], 2, 1e-15);
    }
    newton_free(&newton);
    model_free(&model);
}
END_TEST

/* The matrix is (n - 1) I + ee', and the solution is e. */
START_TEST(cholmod_factors_a_supernode_in_slices) {
    enum { SIZE = 1100 };
    Pool pool = {0};
    Sparse lower;
    Error error;
    double least_pivot, *x = NEW(&pool, double, SIZE);
    ck_assert(sparse_create(&lower, SIZE, SIZE, (size_t)SIZE * SIZE, &pool));
    for (int j = 0; j < SIZE; j++) {
        sparse_open_column(&lower, j);
        for (int i = j; i < SIZE; i++)
            sparse_append(&lower, j, i, i == j ? SIZE : 1);
        x[j] = 2 * SIZE - 1;
    }
    Cholesky *cholesky =
        cholesky_analyse(&lower, (CholeskyOptions){.is_ordered = true, .is_wide = _i}, &error);
    ck_assert(cholesky_factor(cholesky, &lower, 0, &least_pivot, &error));
    ck_assert_int_eq(cholesky_result(cholesky)->panels, 3);
    factor_solve(cholesky_result(cholesky), x);
    for (int j = 0; j < SIZE; j++)
        assert_close(x[j], 1, 1e-12);
    cholesky_free(cholesky);
    pool_free(&pool);
}
END_TEST

START_TEST(cholmod_solves_with_either_width_of_index) {
    Sparse lower = {2, 2, (Offset[]){0, 2, 3}, (int[]){0, 1, 1}, (double[]){4, 2, 3}};
    double x[] = {8, 8};
    Error error;
    Cholesky *cholesky =
        cholesky_analyse(&lower, (CholeskyOptions){.is_ordered = true, .is_wide = _i}, &error);
    double least_pivot;
    ck_assert(cholesky_factor(cholesky, &lower, 0, &least_pivot, &error));
    assert_close(least_pivot, 2.0 / 3, 1e-15);
    factor_solve(cholesky_result(cholesky), x);
    assert_close(x[0], 1, 1e-15);
    assert_close(x[1], 2, 1e-15);
    cholesky_free(cholesky);
}
END_TEST

START_TEST(a_dense_column_or_row_does_not_fill_the_factor) {
    enum { SIZE = 2000 };
    Pool pool = {0};
    Triplets list = {0};
    Sparse a, no_h;
    Newton newton;
    Error error;
    for (int k = 0; k < SIZE; k++)
        ck_assert(triplets_add(&list, k, k, 1) && triplets_add(&list, _i ? 0 : k, _i ? k : 0, 1) &&
                  triplets_add(&list, k, (k + 1) % SIZE, 1));
    ck_assert(sparse_from_triplets(&a, SIZE, SIZE, &list, NULL, &pool) &&
              sparse_create(&no_h, SIZE, SIZE, 0, &pool));
    ck_assert(newton_analyse(&newton, &no_h, &a, (NewtonOptions){0}, &error));
    ck_assert_int_lt(newton.ldl.factor.panel[newton.ldl.factor.panels].block, (Offset)20 * SIZE);
    newton_free(&newton);
    pool_free(&list.pool);
    pool_free(&pool);
}
END_TEST

/* After any run of additions and drops, both kinds of face give the least-squares weights. */
START_TEST(the_face_follows_its_members) {
    enum { DIMENSION = 160, COUNT = 400 };
    Random random = {3};
    Face face, products;
    ck_assert(face_create(&face, DIMENSION, DIMENSION) && face_create(&products, 0, DIMENSION));
    double *vectors = random_vector(DIMENSION * COUNT, -0.15, 0.15, &random, &face.pool),
           *target = random_vector(DIMENSION, -1, 1, &random, &face.pool);
    face_aim(&face, 0, target);
    for (int j = 0; j < COUNT; j++) {
        const double *vector = vectors + dense_at(0, j, DIMENSION);
        for (int k = 0; k < products.size; k++)
            products.column[k] = vector_dot(
                DIMENSION, vector, vectors + dense_at(0, products.member[k].id, DIMENSION));
        assert_close(face_probe_products(&products, vector_dot(DIMENSION, vector, vector)),
                     face_probe(&face, vector), 1e-9);
        face_admit(&face, (Member){j, true}, 0, 0);
        face_admit(&products, (Member){j, true}, vector_dot(DIMENSION, vector, target), 0);
        int leaving = random_below(&random, face.size);
        if (face.size < 140 && j % 3)
            continue;
        face_drop(&face, leaving);
        face_drop(&products, leaving);
    }
    face_settle(&face);
    face_settle(&products);
    for (int k = 0; k < face.size; k++) {
        assert_close(products.weight[k], face.weight[k], 1e-8);
        vector_add(DIMENSION, -face.weight[k], vectors + dense_at(0, face.member[k].id, DIMENSION),
                   target);
    }
    for (int k = 0; k < face.size; k++)
        assert_close(
            vector_dot(DIMENSION, target, vectors + dense_at(0, face.member[k].id, DIMENSION)), 0,
            1e-12);
    assert_close(vector_norm(DIMENSION, face.residual), vector_norm(DIMENSION, target), 1e-12);
    face_free(&face);
    face_free(&products);
}
END_TEST

START_TEST(the_line_search_finds_where_the_slope_vanishes) {
    Random random = {4};
    for (int trial = 0; trial < 200; trial++) {
        Hinge given[30], scratch[30];
        LineSearch search = {_i, -500, 0.1, scratch, 0};
        for (int k = 0; k < COUNT_OF(given); k++) {
            given[k] = (Hinge){random_uniform(&random, -3, 1), random_uniform(&random, -1, 1),
                               random_uniform(&random, 0, 10)};
            line_search_add(&search, given[k].excess, given[k].rate, given[k].weight);
        }
        double t = line_search_minimise(&search), slope = -500 + 0.1 * t;
        for (int k = 0; k < COUNT_OF(given); k++)
            slope -= given[k].weight * given[k].rate *
                     pow(larger(0, given[k].excess - t * given[k].rate), _i - 1);
        assert_close(slope, 0, 1e-9);
    }
}
END_TEST

Suite *linalg_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("linalg", &tests);
    tcase_add_loop_test(tests, each_form_solves_the_newton_system, 0, 32);
    tcase_add_loop_test(tests, a_subtraction_equals_its_definition, 0, 84);
    tcase_add_test(tests, refinement_removes_the_regularisation);
    tcase_add_loop_test(tests, a_dependent_row_is_survived, FACTOR_LDL, FACTOR_CHOLMOD + 1);
    tcase_add_test(tests, ldl_takes_over_when_cholmod_loses_a_pivot_twice);
    tcase_add_loop_test(tests, cholmod_factors_a_supernode_in_slices, 0, 2);
    tcase_add_loop_test(tests, cholmod_solves_with_either_width_of_index, 0, 2);
    tcase_add_loop_test(tests, a_dense_column_or_row_does_not_fill_the_factor, 0, 2);
    tcase_add_test(tests, the_face_follows_its_members);
    tcase_add_loop_test(tests, the_line_search_finds_where_the_slope_vanishes, 2, 5);
    return suite;
}
