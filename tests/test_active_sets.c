/* Dense QPs on the search of their free columns, and the active set as a basis. */
#include "support.h"

#include "api/perigee.h"
#include "base/random.h"
#include "linalg/vector.h"

enum { N = 150, MOST_ROWS = 4, FACTORS = 12 };

typedef struct {
    double loading[N][FACTORS], own_risk;
    double h[N * N], a[N * MOST_ROWS], cost[N], lower[N], upper[N];
    double row_lower[MOST_ROWS], row_upper[MOST_ROWS];
    int rows;
} Portfolio;

static void make_covariance(Portfolio *it) {
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            it->h[i + j * N] =
                vector_dot(FACTORS, it->loading[i], it->loading[j]) + (i == j) * it->own_risk;
}

/* The first row is the budget, and the others limit exposures. Without own risks H is singular. */
static void draw_portfolio(Portfolio *it, int rows, double own_risk, Random *random) {
    *it = (Portfolio){.own_risk = own_risk, .rows = rows};
    for (int j = 0; j < N; j++) {
        for (int k = 0; k < FACTORS; k++)
            it->loading[j][k] = random_uniform(random, k == 0 ? 0 : -1, 1);
        for (int i = 0; i < rows; i++)
            it->a[i + j * rows] = i == 0 ? 1 : random_uniform(random, -1, 1);
        it->cost[j] = random_uniform(random, -1, 0);
        it->upper[j] = j % 2 ? 0.1 : INFINITY;
    }
    for (int i = 0; i < rows; i++) {
        it->row_lower[i] = i == 0 ? 1 : -0.02;
        it->row_upper[i] = i == 0 ? 1 : 0.02;
    }
    make_covariance(it);
}

static perigee_solver *solver_of(const Portfolio *it) {
    perigee_solver *solver = perigee_create();
    ck_assert(!perigee_set_model(solver, &(perigee_matrix){it->rows, N, .value = it->a},
                                 &(perigee_matrix){N, N, .value = it->h}) &&
              !perigee_set_costs(solver, it->cost) &&
              !perigee_set_bounds(solver, it->lower, it->upper) &&
              !perigee_set_sides(solver, it->row_lower, it->row_upper));
    return solver;
}

/* Returns the exchanges. */
static double solve_by(perigee_solver *solver, const char *method) {
    ck_assert(perigee_solve(solver) == PERIGEE_OK);
    ck_assert_int_eq(perigee_get_status(solver), PERIGEE_OPTIMAL);
    ck_assert_str_eq(perigee_get_text(solver, "method", 0), method);
    ck_assert_ptr_null(perigee_get_text(solver, "warnings", 0));
    return perigee_get_number(solver, "pivots");
}

START_TEST(the_search_of_the_free_columns_agrees_with_qlppf) {
    static Portfolio it;
    Random random = {1 + (uint64_t)_i};
    draw_portfolio(&it, 1 + _i % MOST_ROWS, _i < 2 * MOST_ROWS ? 0.1 : 0, &random);
    perigee_solver *solver = solver_of(&it), *peer = solver_of(&it);
    ck_assert(!perigee_set_option(peer, "method", "qlppf"));
    solve_by(solver, "critical-index");
    solve_by(peer, "qlppf");
    ck_assert_double_eq_tol(perigee_get_number(solver, "objective"),
                            perigee_get_number(peer, "objective"), 1e-7);
    perigee_free(peer);
    perigee_free(solver);
}
END_TEST

START_TEST(the_search_of_the_free_columns_proves_a_model_infeasible) {
    static Portfolio it;
    draw_portfolio(&it, 2, 0.1, &(Random){3});
    it.row_lower[1] = it.row_upper[1] = 1.5;
    perigee_solver *solver = solver_of(&it);
    ck_assert(perigee_solve(solver) == PERIGEE_OK);
    ck_assert_int_eq(perigee_get_status(solver), PERIGEE_INFEASIBLE);
    ck_assert_str_eq(perigee_get_text(solver, "method", 0), "critical-index");
    perigee_free(solver);
}
END_TEST

START_TEST(the_active_set_outlasts_new_matrices) {
    static Portfolio it;
    Random random = {7};
    draw_portfolio(&it, 3, 0.1, &random);
    perigee_solver *solver = solver_of(&it);
    double cold = solve_by(solver, "critical-index");
    for (int j = 0; j < N; j++) {
        it.loading[j][0] += random_uniform(&random, -0.01, 0.01);
        it.a[1 + j * it.rows] += random_uniform(&random, -0.01, 0.01);
    }
    make_covariance(&it);
    ck_assert(!perigee_set_matrices(solver, &(perigee_matrix){it.rows, N, .value = it.a},
                                    &(perigee_matrix){N, N, .value = it.h}));
    ck_assert_double_lt(solve_by(solver, "critical-index"), 0.3 * cold);
    perigee_solver *fresh = solver_of(&it);
    solve_by(fresh, "critical-index");
    ck_assert_double_eq_tol(perigee_get_number(solver, "objective"),
                            perigee_get_number(fresh, "objective"), 1e-12);
    perigee_free(fresh);
    perigee_free(solver);
}
END_TEST

/* 1200 columns are three panels of the dense factor. */
START_TEST(a_dense_factor_of_several_panels_gives_the_optimum) {
    const char *solve = "perigee m.mps --format json --summary --crossover on --method";
    run_expecting(0, "perigee generate banded-qp --cols 1200 -o m.mps");
    double objective = json_value(run_expecting(0, "%s qlppf", solve), "objective");
    assert_close(json_value(run_expecting(0, "%s ldp-cut", solve), "objective"), objective, 1e-9);
}
END_TEST

START_TEST(a_basis_alone_starts_a_qp) {
    static Portfolio it;
    const char *method = _i ? "ldp-cut" : "critical-index";
    draw_portfolio(&it, 3, 0.1, &(Random){9});
    perigee_solver *solver = solver_of(&it), *next = solver_of(&it);
    ck_assert(!perigee_set_option(solver, "method", method) &&
              !perigee_set_option(next, "method", method));
    double cold = solve_by(solver, method), places[N + MOST_ROWS];
    int32_t basis[N + MOST_ROWS];
    ck_assert_int_eq(perigee_get_values(solver, "columns.basis", places, N), N);
    ck_assert_int_eq(perigee_get_values(solver, "rows.basis", places + N, it.rows), it.rows);
    for (int v = 0; v < N + it.rows; v++)
        basis[v] = (int32_t)places[v];
    ck_assert(!perigee_set_start(next, NULL, NULL, basis));
    ck_assert_double_lt(solve_by(next, method), 0.3 * cold);
    perigee_free(next);
    perigee_free(solver);
}
END_TEST

/* Slacks of the rows have costs and no curvature, as the soft constraints of a controller do. */
START_TEST(a_loop_with_a_singular_h_stays_on_ldp_cut) {
    double h[16] = {2, 1, 0, 0, 1, 2}, cost[] = {-9, -7, 5, 5}, a[] = {1, 1, 1, -1, -1, 0, 0, -1};
    perigee_solver *solver = perigee_create();
    ck_assert(!perigee_set_model(solver, &(perigee_matrix){2, 4, .value = a},
                                 &(perigee_matrix){4, 4, .value = h}) &&
              !perigee_set_vectors(solver, cost, NULL, NULL, NULL, (double[]){1, 1}) &&
              !perigee_solve(solver));
    ck_assert(!perigee_set_sides(solver, NULL, (double[]){1.1, 0.9}));
    solve_by(solver, "ldp-cut");
    perigee_free(solver);
}
END_TEST

START_TEST(a_stored_active_set_is_checked_and_starts_a_solve) {
    run_expecting(0, "perigee $SOURCE/data/portfolio.qps -o first.json");
    assert_contains(run_expecting(0, "jq -c .columns.basis first.json"), "\"basic\"");
    run_expecting(0, "perigee check $SOURCE/data/portfolio.qps first.json");
    run_expecting(0, "perigee $SOURCE/data/portfolio.qps --start first.json -o next.json");
    ck_assert_str_eq(run_expecting(0, "jq -j '.pivots // 0' next.json"), "0");
}
END_TEST

Suite *active_sets_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("active_sets", &tests);
    tcase_add_loop_test(tests, the_search_of_the_free_columns_agrees_with_qlppf, 0, 4 * MOST_ROWS);
    tcase_add_test(tests, the_search_of_the_free_columns_proves_a_model_infeasible);
    tcase_add_test(tests, a_dense_factor_of_several_panels_gives_the_optimum);
    tcase_add_test(tests, the_active_set_outlasts_new_matrices);
    tcase_add_loop_test(tests, a_basis_alone_starts_a_qp, 0, 2);
    tcase_add_test(tests, a_loop_with_a_singular_h_stays_on_ldp_cut);
    tcase_add_test(tests, a_stored_active_set_is_checked_and_starts_a_solve);
    return suite;
}
