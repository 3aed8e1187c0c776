/* Seeded property tests of nnls, lcp and ldp: every method that applies, against planted answers
 * and against one another. */
#include "planted.h"
#include "support.h"

#include "base/random.h"
#include "fit/fit.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include "solve/solve.h"
#include <stdlib.h>

enum { MOST = 30 };

static const Method *const methods[] = {NULL, &critical_index_method, &penalty_method,
                                        &qlppf_method, &ldp_cut_method};

static void fill_with_integers(int count, double density, double *values, Random *random) {
    for (int k = 0; k < count; k++)
        values[k] = random_uniform(random, 0, 1) < density ? random_below(random, 11) - 5 : 0;
}

static bool keep_fit(void *receiver, int side, const Solution *solution) {
    Solution *kept = (Solution *)receiver + side;
    *kept = (Solution){
        .status = solution->status, .objective = solution->objective, .method = solution->method};
    return true;
}

/* The distance from b to the cone, in units where column j is `unit` to the power j % 3 - 1. */
static double distance_to_cone(int m, int n, const double *a, const double *b, double unit,
                               bool sparse, const SolveOptions *options, int seed) {
    Pool pool = {0};
    Matrix matrix = {m, n, COPY(&pool, a, m * n)}, side = {m, 1, COPY(&pool, b, m)};
    for (int j = 0; j < n; j++)
        vector_scale(m, pow(unit, j % 3 - 1), matrix.dense + dense_at(0, j, m));
    vector_scale(m, unit, side.dense);
    if (sparse) {
        ck_assert(sparse_from_dense(&matrix.sparse, m, n, matrix.dense, &pool));
        matrix.dense = NULL;
    }
    Solution solution;
    Error error;
    ck_assert_msg(
        solve_nnls(matrix, &side, 0, 1, options, (FitReceiver){keep_fit, &solution}, &error), "%s",
        error.text);
    ck_assert_msg(solution.status == STATUS_OPTIMAL, "seed %d: %s says %s", seed, solution.method,
                  status_name(solution.status));
    pool_free(&pool);
    return solution.objective / unit;
}

/* Wide and tall, with zero and repeated columns; dense and sparse; in wild units. */
START_TEST(nnls_methods_agree) {
    SolveOptions options = options_for(methods[_i]),
                 reference = options_for(&critical_index_method);
    reference.settings = (Settings){1, {{"face", 1}}};
    for (int seed = 0; seed < 5 * seeds(); seed++) {
        Random random = {(uint64_t)seed};
        int m = 1 + random_below(&random, MOST), n = 1 + random_below(&random, MOST);
        double a[MOST * MOST], b[MOST];
        fill_with_integers(m * n, random_uniform(&random, 0.2, 1), a, &random);
        for (int i = 0; i < m; i++)
            b[i] = random_uniform(&random, -5, 5);
        if (seed % 4 == 0)
            memmove(a, a + dense_at(0, n - 1, m), (size_t)m * sizeof *a);
        double distance = distance_to_cone(m, n, a, b, 1, false, &reference, seed);
        assert_close(distance_to_cone(m, n, a, b,
                                      seed % 3 == 0   ? 1
                                      : seed % 3 == 1 ? 1e20
                                                      : 1e-20,
                                      seed % 2, &options, seed),
                     distance, 1e-9);
    }
}
END_TEST

/* Decay curves that are dependent to the last digit, and a b that they fit exactly. */
START_TEST(an_ill_conditioned_cone_is_fitted_exactly) {
    enum { TIMES = 200, RATES = 40, SIDES = 9 };
    static double a[TIMES * RATES], b[TIMES * SIDES];
    for (int j = 0; j < RATES; j++)
        for (int i = 0; i < TIMES; i++)
            a[dense_at(i, j, TIMES)] = exp(-0.05 * i * pow(1.15, j - 20));
    for (int k = 0; k < SIDES; k++)
        for (int j = k; j < RATES; j += 13)
            vector_add(TIMES, 1 + j, a + dense_at(0, j, TIMES), b + dense_at(0, k, TIMES));
    SolveOptions options = options_for(NULL);
    Solution solution[SIDES];
    Error error;
    int sides = _i ? SIDES : 1; /* many share one QR */
    ck_assert(solve_nnls((Matrix){TIMES, RATES, a}, &(Matrix){TIMES, SIDES, b}, 0, sides, &options,
                         (FitReceiver){keep_fit, solution}, &error));
    for (int k = 0; k < sides; k++)
        ck_assert(solution[k].status == STATUS_OPTIMAL && solution[k].objective < 1e-10);
}
END_TEST

START_TEST(lcp_methods_find_the_planted_solution_or_a_ray) {
    SolveOptions options = options_for(methods[_i]);
    for (int seed = 0; seed < 5 * seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Pool pool = {0};
        int n = 2 + random_below(&random, MOST - 1), rank = 1 + random_below(&random, n);
        bool feasible = seed % 3;
        double root[MOST * MOST], m[MOST * MOST], z[MOST], q[MOST], unit = seed % 2 ? 1 : 0x1p-60;
        fill_with_integers(rank * n, 0.6, root, &random);
        for (int i = 0; i < rank && !feasible; i++)
            root[i] = -root[rank + i]; /* then w1 + w2 = q1 + q2 */
        dense_gram(rank, n, root, m);
        for (int j = 0; j < n; j++) {
            z[j] = random_below(&random, 2) ? random_below(&random, 5) : 0;
            q[j] = z[j] > 0 ? 0 : random_below(&random, 4);
        }
        dense_apply(PLAIN, n, n, -1, m, n, z, 1, q);
        if (!feasible)
            q[0] = -q[1] - 1;
        double objective = 0.5 * vector_dot(n, q, z);
        vector_scale(n, unit, q);

        Sparse matrix;
        Solution solution;
        Warnings warnings = {0};
        Error error;
        ck_assert(sparse_from_dense(&matrix, n, n, m, &pool));
        ck_assert_msg(solve_lcp(&matrix, q, &options, &solution, &warnings, &error), "%s",
                      error.text);
        ck_assert_msg(solution.status == (feasible ? STATUS_OPTIMAL : STATUS_INFEASIBLE),
                      "seed %d: %s", seed, status_name(solution.status));
        if (feasible)
            assert_close(solution.objective / unit / unit, objective, 1e-6);
        else
            ck_assert_double_lt(vector_dot(n, q, solution.row_ray), 0);
        solution_free(&solution);
        pool_free(&pool);
    }
}
END_TEST

START_TEST(penalty_solves_a_dense_definite_lcp_in_a_few_block_steps) {
    enum { N = 200 };
    Random random = {1};
    Pool pool = {0};
    double *root = NEW(&pool, double, 2 * N * N), *m = NEW(&pool, double, N *N), z[N], q[N];
    fill_with_integers(2 * N * N, 1, root, &random);
    dense_gram(2 * N, N, root, m);
    for (int j = 0; j < N; j++) {
        z[j] = j % 2 ? random_uniform(&random, 1, 2) : 0;
        q[j] = j % 2 ? 0 : random_uniform(&random, 1, 100);
    }
    dense_apply(PLAIN, N, N, -1, m, N, z, 1, q);
    SolveOptions options = options_for(&penalty_method);
    Sparse matrix;
    Solution solution;
    Error error;
    ck_assert(sparse_from_dense(&matrix, N, N, m, &pool));
    ck_assert(solve_lcp(&matrix, q, &options, &solution, &(Warnings){0}, &error));
    ck_assert_int_eq(solution.status, STATUS_OPTIMAL);
    ck_assert_int_le(solution.iterations, 8);
    ck_assert(!solution.is_presolved);
    for (int j = 0; j < N; j++)
        ck_assert_double_le(fabs(solution.x[j] - z[j]), 1e-10 * z[j]);
    solution_free(&solution);
    pool_free(&pool);
}
END_TEST

START_TEST(ldp_methods_find_the_planted_projection) {
    SolveOptions options = options_for(methods[_i]);
    for (int seed = 0; seed < 5 * seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Pool pool = {0};
        int m = 1 + random_below(&random, MOST), n = 1 + random_below(&random, MOST / 2);
        double b[MOST * MOST], c[MOST], y[MOST], weight[MOST], point[MOST],
            unit = seed % 3 == 0   ? 1
                   : seed % 3 == 1 ? 0x1p66
                                   : 0x1p-66;
        fill_with_integers(m * n, 0.7, b, &random);
        fill_with_integers(n, 1, y, &random);
        for (int i = 0; i < m; i++) {
            weight[i] = random_below(&random, 3) ? 0 : random_below(&random, 3);
            c[i] = weight[i] > 0 ? 0 : random_below(&random, 4);
        }
        dense_apply(PLAIN, m, n, 1, b, m, y, 1, c);
        dense_apply(TRANSPOSED, m, n, 1, b, m, weight, 0, point);
        double distance = vector_norm(n, point);
        vector_add(n, 1, y, point);
        vector_scale(n, unit, point);
        vector_scale(m, unit, c);

        Sparse matrix;
        Solution solution;
        Error error;
        ck_assert(sparse_from_dense(&matrix, m, n, b, &pool));
        ck_assert_msg(solve_ldp(&matrix, c, point, &options, &solution, &(Warnings){0}, &error),
                      "%s", error.text);
        ck_assert_msg(solution.status == STATUS_OPTIMAL, "seed %d: %s", seed,
                      status_name(solution.status));
        assert_close(solution.objective / unit, distance, 1e-6);
        for (int j = 0; j < n; j++)
            assert_close(solution.x[j] / unit, y[j], 1e-3);
        solution_free(&solution);
        pool_free(&pool);
    }
}
END_TEST

/* Overlapping Gaussians are too ill-conditioned for the few steps that auto allows penalty. So auto
 * begins with penalty only if the columns that it probes are combs instead. */
START_TEST(a_second_method_finishes_a_fit) {
    const char *write =
        "awk -v combs=%d 'BEGIN { for (i = 0; i < 240; i++) { for (j = 0; j < 220; j++) "
        "printf \"%%.17g \", combs && j %% 55 == 0 ? i %% (j / 55 + 2) == 0 : "
        "exp(-144 * (i / 240 - j / 220) ^ 2) >\"A\"; print \"\" >\"A\"; "
        "printf \"%%.17g\\n\", 2 + sin(9 * i / 240) >\"b\" } }'";
    run_expecting(0, write, 0);
    assert_contains(run_expecting(0, "perigee nnls A b --format json"),
                    "\"steps\": [\"critical-index\"]");
    run_expecting(0, write, 1);
    double best = json_value(
        run_expecting(0, "perigee nnls A b --method critical-index --format json"), "objective");
    const char *json = run_expecting(0, "perigee nnls A b --format json");
    assert_contains(json, "\"steps\": [\"penalty\", \"critical-index\"]");
    assert_close(json_value(json, "objective"), best, 1e-8);
}
END_TEST

/* From its own answer, with the duals or with the point alone, no cut is left to make. */
START_TEST(ldp_cut_starts_from_the_active_constraints) {
    const char *json =
        run_expecting(0,
                      "perigee generate definite-qp -o m.qps --cols 20 && perigee m.qps "
                      "--method ldp-cut --format json -o start.%s",
                      _i ? "sol" : "json");
    double objective = json_value(json, "objective");
    ck_assert_double_ge(json_value(json, "iterations"), 5);
    json = run_expecting(0, "perigee m.qps --method ldp-cut --start start.%s --format json",
                         _i ? "sol" : "json");
    ck_assert_double_eq(json_value(json, "iterations"), 0);
    assert_close(json_value(json, "objective"), objective, 1e-10);
}
END_TEST

START_TEST(auto_picks_ldp_cut_only_for_a_definite_h) {
    static const char *const squares[] = {"x^2 + 2 x * y + 3 y^2", "x^2 + 2 x * y + y^2"};
    run_expecting(0, "printf 'min\\n x + [ %s ] / 2\\nst\\n x + 2 y >= 1\\nend' >m.lp",
                  squares[_i]);
    ck_assert_str_eq(run_expecting(0, "perigee m.lp --format json | jq -r '.steps[0]'"),
                     _i ? "presolve\n" : "ldp-cut\n");
}
END_TEST

START_TEST(lcp_refuses_another_matrix_by_name) {
    write_file("q", "-1\n-1\n");
    assert_contains(run("printf '1 2\\n0 1\\n' | perigee lcp - q").err,
                    "M is not symmetric: entry (1, 2) is 2");
    assert_contains(run("printf '1 2\\n2 1\\n' | perigee lcp - q").err,
                    "not positive semidefinite");
    assert_contains(run("printf '1 2 3\\n2 1 3\\n' | perigee lcp - q").err, "must be square");
}
END_TEST

START_TEST(many_points_are_projected_and_an_empty_polyhedron_is_proved) {
    write_file("B", "x y\n1 0\n0 1\n-1 -1\n");
    write_file("c", "1\n1\n0\n");
    write_file("P", "axis,far,inside,low\ny,3,0.5,-1\nx,2,0.5,-1\n");
    const char *json = run_expecting(0, "perigee ldp B c --point P --format json");
    assert_close(json_value(strstr(json, "\"far\""), "objective"), sqrt(5), 1e-12);
    assert_close(json_value(strstr(json, "\"inside\""), "objective"), 0, 1e-12);
    assert_close(json_value(strstr(json, "\"low\""), "objective"), sqrt(2), 1e-12);
    assert_contains(run_expecting(0, "perigee ldp B c --point P --format csv"),
                    "name,far,inside,low\nx,1,0.5,");
    assert_contains(run_expecting(3, "echo 1 1 -3 | perigee ldp B - --format json"), "\"ray\": [-");
}
END_TEST

START_TEST(threads_and_ranges_do_not_change_a_fit) {
    run_expecting(0, "perigee generate cone A.csv B.csv --rows 30 --cols 20 --sides 300");
    run_expecting(0, "cmp <(perigee nnls A.csv B.csv --format csv --threads 1) <(perigee nnls "
                     "A.csv B.csv --format csv --threads 3)");
    double whole = json_value(
        strstr(run_expecting(0, "perigee nnls A.csv B.csv --format json --summary"), "\"b299\""),
        "objective");
    const char *part = run_expecting(0, "perigee nnls A.csv B.csv --format json --range 299:400");
    ck_assert_int_eq(count_occurrences(part, "\n"), 2);
    assert_close(json_value(part, "objective"), whole, 1e-12);
    run_expecting(2, "perigee nnls A.csv B.csv --range 301:");
}
END_TEST

Suite *nearest_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("nearest", &tests);
    tcase_add_loop_test(tests, nnls_methods_agree, 0, 5);
    tcase_add_loop_test(tests, an_ill_conditioned_cone_is_fitted_exactly, 0, 2);
    tcase_add_loop_test(tests, lcp_methods_find_the_planted_solution_or_a_ray, 0, 5);
    tcase_add_loop_test(tests, ldp_methods_find_the_planted_projection, 0, 5);
    tcase_add_test(tests, penalty_solves_a_dense_definite_lcp_in_a_few_block_steps);
    tcase_add_test(tests, a_second_method_finishes_a_fit);
    tcase_add_loop_test(tests, ldp_cut_starts_from_the_active_constraints, 0, 2);
    tcase_add_loop_test(tests, auto_picks_ldp_cut_only_for_a_definite_h, 0, 2);
    tcase_add_test(tests, lcp_refuses_another_matrix_by_name);
    tcase_add_test(tests, many_points_are_projected_and_an_empty_polyhedron_is_proved);
    tcase_add_test(tests, threads_and_ranges_do_not_change_a_fit);
    return suite;
}
