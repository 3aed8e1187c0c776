/* A stack of small problems in one call gives each the answer of a call of its own. */
#include "support.h"

#include "api/perigee.h"
#include "base/random.h"
#include "linalg/vector.h"

enum { COUNT = 40, M = 7, N = 4, INFEASIBLE = 13 };

typedef struct {
    double a[COUNT][M * N], h[COUNT][N * N], b[COUNT][M], c[COUNT][N];
} Problems;

/* Ax <= b has the point 0 in it, except in one problem, where the first row says 0 <= -1. */
static const Problems *draw_problems(void) {
    static Problems it;
    Random random = {11};
    for (int k = 0; k < COUNT; k++) {
        for (int p = 0; p < M * N; p++)
            it.a[k][p] = k == INFEASIBLE && p % M == 0 ? 0 : random_uniform(&random, -1, 1);
        for (int p = 0; p < N * N; p++)
            it.h[k][p] = vector_dot(M, &it.a[k][p / N * M], &it.a[k][p % N * M]);
        for (int i = 0; i < M; i++)
            it.b[k][i] = k == INFEASIBLE && i == 0 ? -1 : random_uniform(&random, 0.1, 1);
        for (int j = 0; j < N; j++)
            it.c[k][j] = random_uniform(&random, -3, 1);
    }
    return &it;
}

static const char *const classes[] = {"qp", "nnls", "lcp", "ldp"};

static void solve_together(perigee_solver *solver, int kind, const Problems *it) {
    const perigee_stacked arrays[][5] = {
        {{"A", *it->a, M * N}, {"H", *it->h, N * N}, {"c", *it->c, N}, {"row_upper", *it->b, M}},
        {{"A", *it->a, M * N}, {"b", *it->b, M}},
        {{"M", *it->h, N * N}, {"q", *it->c, N}},
        {{"B", *it->a, M * N}, {"c", *it->b, M}, {"point", *it->c, 0}},
    };
    ck_assert_msg(
        !perigee_solve_stack(solver, classes[kind], COUNT, kind == 2 ? N : M, N, arrays[kind]),
        "%s", perigee_message(solver));
}

static perigee_solver *solve_alone(int kind, const Problems *it, int k) {
    perigee_solver *solver = perigee_create();
    const perigee_matrix a = {M, N, .value = it->a[k]}, h = {N, N, .value = it->h[k]};
    if (kind == 0)
        ck_assert(!perigee_set_model(solver, &a, &h) &&
                  !perigee_set_vectors(solver, it->c[k], NULL, NULL, NULL, it->b[k]) &&
                  !perigee_solve(solver));
    else if (kind == 1)
        ck_assert(!perigee_nnls(solver, &a, &(perigee_matrix){M, 1, .value = it->b[k]}, NULL));
    else if (kind == 2)
        ck_assert(!perigee_lcp(solver, &h, it->c[k]));
    else
        ck_assert(!perigee_ldp(solver, &a, it->b[k], it->c[0]));
    return solver;
}

START_TEST(each_problem_gets_the_answer_of_a_single_call) {
    const Problems *it = draw_problems();
    int kind = _i / 2;
    perigee_solver *solver = perigee_create();
    ck_assert(!perigee_set_option(solver, "threads", _i % 2 ? "2" : "1"));
    solve_together(solver, kind, it);
    double x[COUNT][N], statuses[COUNT], own_x[N];
    ck_assert_int_eq(perigee_get_values(solver, "status", statuses, COUNT), COUNT);
    ck_assert_int_eq(perigee_get_values(solver, "columns.value", *x, COUNT * N), COUNT * N);
    for (int k = 0; k < COUNT; k++) {
        perigee_solver *alone = solve_alone(kind, it, k);
        ck_assert_int_eq((int)statuses[k], perigee_get_status(alone));
        if (statuses[k] == PERIGEE_OPTIMAL) {
            perigee_get_values(alone, "columns.value", own_x, N);
            ck_assert_mem_eq(x[k], own_x, sizeof own_x);
        }
        perigee_free(alone);
    }
    bool has_rows = kind == 0 || kind == 3;
    ck_assert_int_eq(perigee_get_status(solver), has_rows ? PERIGEE_INFEASIBLE : PERIGEE_OPTIMAL);
    perigee_free(solver);
}
END_TEST

START_TEST(an_error_names_the_first_faulty_problem) {
    static Problems it;
    it = *draw_problems();
    it.h[17][0] = it.h[31][0] = -5;
    perigee_solver *solver = perigee_create();
    const perigee_stacked arrays[] = {{"M", *it.h, N * N}, {"q", *it.c, N}, {NULL}};
    ck_assert(perigee_solve_stack(solver, "lcp", COUNT, N, N, arrays) == PERIGEE_REFUSED);
    assert_contains(perigee_message(solver), "problem 17");
    ck_assert(perigee_solve_stack(solver, "ldp", COUNT, N, N, arrays) == PERIGEE_BAD_ARGUMENT);
    assert_contains(perigee_message(solver), "B|c|point");
    ck_assert(perigee_solve_stack(solver, "lcp", COUNT, N, N, arrays + 1) == PERIGEE_BAD_ARGUMENT);
    ck_assert(perigee_solve_stack(solver, "socp", COUNT, N, N, arrays) == PERIGEE_BAD_ARGUMENT);
    ck_assert(perigee_solve_stack(solver, "lcp", 0, N, N, arrays) == PERIGEE_BAD_ARGUMENT);
    perigee_free(solver);
}
END_TEST

START_TEST(a_fit_from_its_own_answer_takes_fewer_steps) {
    enum { ROWS = 60, COLS = 30 };
    static double a[ROWS * COLS], b[ROWS], x[COLS];
    Random random = {2};
    for (int p = 0; p < ROWS * COLS; p++)
        b[p % ROWS] += a[p] = random_uniform(&random, -1, 1);
    const perigee_matrix matrix = {ROWS, COLS, .value = a}, side = {ROWS, 1, .value = b};
    perigee_solver *solver = perigee_create();
    ck_assert(!perigee_nnls(solver, &matrix, &side, NULL));
    double cold = perigee_get_number(solver, "iterations");
    perigee_get_values(solver, "columns.value", x, COLS);
    ck_assert(
        !perigee_nnls_from(solver, &matrix, &side, NULL, &(perigee_matrix){COLS, 1, .value = x}));
    ck_assert_int_eq(perigee_get_status(solver), PERIGEE_OPTIMAL);
    ck_assert_double_lt(perigee_get_number(solver, "iterations"), cold / 4);
    ck_assert(perigee_nnls_from(solver, &matrix, &side, NULL, &side) == PERIGEE_BAD_ARGUMENT);
    perigee_free(solver);
}
END_TEST

Suite *stack_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("stack", &tests);
    tcase_add_loop_test(tests, each_problem_gets_the_answer_of_a_single_call, 0,
                        2 * COUNT_OF(classes));
    tcase_add_test(tests, an_error_names_the_first_faulty_problem);
    tcase_add_test(tests, a_fit_from_its_own_answer_takes_fewer_steps);
    return suite;
}
