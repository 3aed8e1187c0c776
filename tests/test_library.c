/* perigee.h, as its callers see it. */
#include "support.h"

#include "api/perigee.h"
#include "base/random.h"
#include <locale.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#define assert_ok(call) ck_assert_msg((call) == PERIGEE_OK, "%s", perigee_message(solver))
#define assert_fails(code, call, message)                                                          \
    do {                                                                                           \
        ck_assert_msg((call) == (code), "%s", #call);                                              \
        assert_contains(perigee_message(solver), message);                                         \
    } while (0)

static void assert_values(perigee_solver *solver, const char *key, int count,
                          const double *expected) {
    double values[8];
    ck_assert_int_eq(perigee_get_values(solver, key, values, 8), count);
    for (int k = 0; k < count; k++)
        ck_assert_msg(fabs(values[k] - expected[k]) <= 1e-12, "%s[%d] is %g", key, k, values[k]);
}

/* Maximise 3x + 2y with x + y <= 7 and 2x + y <= 10. Its matrix comes out of order and with a
 * repeat. */
static perigee_solver *small_lp(void) {
    perigee_solver *solver = perigee_create();
    assert_ok(
        perigee_set_model(solver,
                          &(perigee_matrix){2, 2, (int64_t[]){0, 3, 5}, (int32_t[]){1, 0, 1, 0, 1},
                                            (double[]){1, 1, 1, 1, 1}},
                          NULL));
    assert_ok(perigee_set_costs(solver, (double[]){3, 2}));
    assert_ok(perigee_set_sides(solver, NULL, (double[]){7, 10}));
    assert_ok(perigee_set_option(solver, "sense", "maximize"));
    return solver;
}

START_TEST(a_result_is_read_by_the_keys_of_the_json) {
    perigee_solver *solver = small_lp();
    ck_assert(perigee_get_status(solver) == PERIGEE_UNSOLVED && !perigee_get_json(solver));
    assert_ok(perigee_set_constant(solver, 1));
    assert_ok(perigee_set_option(solver, "sensitivity", "yes"));
    assert_ok(perigee_solve(solver));
    ck_assert(perigee_get_status(solver) == PERIGEE_OPTIMAL &&
              perigee_get_number(solver, "objective") == 18);
    assert_values(solver, "columns.value", 2, (double[]){3, 4});
    assert_values(solver, "rows.dual", 2, (double[]){1, 1});
    assert_values(solver, "rows.basis", 2, (double[]){PERIGEE_UPPER, PERIGEE_UPPER});
    assert_values(solver, "columns.cost_high", 2, (double[]){4, 3});
    assert_values(solver, "rows.bound_low", 2, (double[]){5, 7});
    assert_values(solver, "rows.ray", 0, NULL);
    ck_assert_int_eq(perigee_get_values(solver, "rows.valeu", NULL, 0), -1);
    ck_assert_str_eq(perigee_get_text(solver, "rows.name", 1), "r2");
    ck_assert_str_eq(perigee_get_text(solver, "steps", 0), "presolve");
    ck_assert_ptr_null(perigee_get_text(solver, "rows.name", 2));
    assert_contains(perigee_get_json(solver), "\"status\": \"optimal\", \"objective\": 18,");

    assert_ok(perigee_set_bounds(solver, (double[]){6, 0}, NULL));
    assert_ok(perigee_set_option(solver, "iis", "1"));
    assert_ok(perigee_set_option(solver, "repair", "true"));
    assert_ok(perigee_solve(solver));
    ck_assert_int_eq(perigee_get_status(solver), PERIGEE_INFEASIBLE);
    assert_values(solver, "rows.iis_upper", 2, (double[]){0, 1});
    assert_values(solver, "columns.iis_lower", 2, (double[]){1, 1});
    assert_values(solver, "rows.repair_upper", 2, (double[]){0, 2});
    assert_values(solver, "repair.rows.amount", 1, (double[]){2});
    assert_values(solver, "model.ranges.costs", 2, (double[]){2, 3});
    ck_assert_str_eq(perigee_get_text(solver, "iis.rows.name", 0), "r2");
    ck_assert_str_eq(perigee_get_text(solver, "iis.columns.side", 1), "lower");
    ck_assert_ptr_null(perigee_get_text(solver, "iis.rows.name", 1));

    /* Each key that the JSON has can be asked for, as numbers or as a text. */
    write_file("result.json", perigee_get_json(solver));
    char *keys = strdup(run_expecting(0, "jq -r 'del(.settings) | [paths(scalars) | map(strings) | "
                                         "join(\".\")] | unique[]' result.json"));
    assert_contains(keys, "repair.rows.side");
    for (const char *key = strtok(keys, "\n"); key; key = strtok(NULL, "\n"))
        ck_assert_msg(perigee_get_values(solver, key, NULL, 0) > 0 ||
                          perigee_get_text(solver, key, 0),
                      "%s", key);
    free(keys);

    /* A result keeps the settings of its own solve. */
    assert_ok(perigee_set_option(solver, "iis", "no"));
    ck_assert_str_eq(perigee_get_text(solver, "settings", 2), "repair=true");
    assert_contains(perigee_get_json(solver), "\"iis\": true, \"repair\": true}");
    assert_ok(perigee_solve(solver));
    assert_contains(perigee_get_json(solver), "\"repair\": true, \"iis\": false}");
    perigee_free(solver);
}
END_TEST

static perigee_solver *from_file(const char *path) {
    perigee_solver *solver = perigee_create();
    assert_ok(perigee_read_model(solver, path));
    return solver;
}

START_TEST(the_library_and_the_command_line_give_one_answer) {
    static const char *const kinds[] = {"staircase-lp", "banded-qp", "definite-qp"};
    run_expecting(0, "perigee generate %s --cols 50 -o m.mps", kinds[_i]);
    perigee_solver *solver = from_file("m.mps");
    assert_ok(perigee_solve(solver));
    write_file("library.json", perigee_get_json(solver));
    run_expecting(0, "diff <(jq 'del(.seconds)' library.json) <(perigee m.mps --format json | jq "
                     "'del(.seconds)')");
    perigee_free(solver);
}
END_TEST

START_TEST(a_point_is_checked) {
    perigee_solver *solver = small_lp();
    const double x[] = {3, 4}, z[] = {0, 0};
    assert_ok(perigee_check(solver, x, (double[]){1, 1}, z));
    ck_assert_int_eq(perigee_get_status(solver), PERIGEE_OPTIMAL);
    assert_ok(perigee_check(solver, x, NULL, NULL));
    ck_assert_int_eq(perigee_get_status(solver), PERIGEE_FEASIBLE);
    assert_ok(perigee_check(solver, x, (double[]){2, 1}, z));
    ck_assert_int_eq(perigee_get_status(solver), PERIGEE_INACCURATE);
    assert_contains(perigee_get_text(solver, "message", 0), "its duals do not prove it");
    perigee_free(solver);
}
END_TEST

START_TEST(many_fits_come_back_side_by_side) {
    perigee_solver *solver = perigee_create();
    const double a[] = {4, 0, 0, 0, 4, 0}, b[] = {8, -4, 3, 4, 4, 0};
    assert_ok(perigee_nnls(solver, &(perigee_matrix){3, 2, .value = a},
                           &(perigee_matrix){3, 2, .value = b}, NULL));
    assert_values(solver, "columns.value", 4, (double[]){2, 0, 1, 1});
    assert_values(solver, "objective", 2, (double[]){5, 0});
    assert_values(solver, "rows.dual", 6, (double[]){0, -4, 3, 0, 0, 0});
    ck_assert_int_eq(count_occurrences(perigee_get_json(solver), "\"nnls\""), 2);
    ck_assert_double_eq(a[0], 4);
    perigee_free(solver);
}
END_TEST

START_TEST(a_bad_call_is_explained_and_changes_nothing) {
    perigee_solver *solver = perigee_create();
    assert_fails(PERIGEE_BAD_ARGUMENT, perigee_solve(solver), "no model yet");
    perigee_free(solver);
    ck_assert(perigee_solve(NULL) == PERIGEE_BAD_ARGUMENT &&
              perigee_set_model(NULL, NULL, NULL) == PERIGEE_BAD_ARGUMENT);
    solver = small_lp();
    const perigee_matrix square = {2, 2, .value = (double[]){1, 2, 0, 1}};
    const struct {
        perigee_matrix a;
        const char *message;
    } bad[] = {{{-1, 2}, "outside the limits"},
               {{1, 1}, "the value of A is NULL"},
               {{1, 1, .value = (double[]){INFINITY}}, "value 0 of A is inf"},
               {{1, 1, (int64_t[]){1, 1}}, "start[0]"},
               {{1, 2, (int64_t[]){0, 2, 1}}, "start[2]"},
               {{1, 1, (int64_t[]){0, 1}, (int32_t[]){1}, (double[]){1}}, "index[0] of A is 1"}};
    for (int k = 0; k < COUNT_OF(bad); k++)
        assert_fails(PERIGEE_BAD_ARGUMENT, perigee_set_model(solver, &bad[k].a, NULL),
                     bad[k].message);
    assert_fails(PERIGEE_BAD_ARGUMENT, perigee_set_model(solver, &square, &square),
                 "not symmetric");
    assert_fails(PERIGEE_BAD_ARGUMENT,
                 perigee_set_bounds(solver, (double[]){9, 9}, (double[]){1, NAN}),
                 "value 1 of upper");
    assert_fails(PERIGEE_BAD_ARGUMENT, perigee_set_option(solver, "tol", "2"), "from 1e-300 to 1");
    assert_fails(PERIGEE_BAD_ARGUMENT, perigee_set_option(solver, "sense", "most"),
                 "unknown sense");
    assert_fails(PERIGEE_BAD_ARGUMENT,
                 perigee_set_start(solver, NULL, NULL, (int32_t[]){0, 0, 1, 7}),
                 "value 3 of the basis");
    assert_fails(
        PERIGEE_BAD_ARGUMENT,
        perigee_nnls(solver, &square, &(perigee_matrix){1, 1, .value = square.value}, NULL),
        "B has 1 rows");
    assert_fails(PERIGEE_REFUSED, perigee_read_model(solver, "absent"), "absent: cannot open");
    assert_fails(PERIGEE_REFUSED, perigee_read_model(solver, "out of memory.lp"), "cannot open");
    assert_ok(perigee_solve(solver));
    assert_values(solver, "columns.value", 2, (double[]){3, 4});

    write_file("whole.lp", "max\n x\nst\n 2 x <= 3\ngeneral\n x\nend");
    assert_ok(perigee_read_model(solver, "whole.lp"));
    assert_fails(PERIGEE_REFUSED, perigee_solve(solver), "1 integer column");
    ck_assert_int_eq(perigee_get_status(solver), PERIGEE_UNSOLVED);
    assert_ok(perigee_set_option(solver, "relax", "yes"));
    assert_ok(perigee_solve(solver));
    assert_values(solver, "objective", 1, (double[]){1.5});
    perigee_free(solver);
}
END_TEST

enum { MOST = 400 };

/* Moves, opens or closes the bounds of a few variables. */
static void change_bounds(perigee_solver *solver, bool of_rows, Random *random, double *lower,
                          double *upper) {
    int count =
        (int)perigee_get_values(solver, of_rows ? "model.row_lower" : "model.lower", lower, MOST);
    perigee_get_values(solver, of_rows ? "model.row_upper" : "model.upper", upper, MOST);
    for (int k = 0; k < count; k++) {
        int kind = random_below(random, 20 * count);
        double move = random_uniform(random, -0.003, 0.003);
        lower[k] = kind == 0 ? -INFINITY : lower[k] + move;
        upper[k] = kind < 3 && isfinite(lower[k]) ? lower[k] + (kind - 1) : upper[k] + move;
    }
}

static const struct {
    const char *kind, *method, *work;
} series[] = {{"staircase-lp", "auto", "factorisations"}, {"definite-qp", "auto", "iterations"},
              {"banded-qp", "auto", "factorisations"},    {"banded-qp", "qlppf", "iterations"},
              {"banded-qp", "penalty", "iterations"},     {"staircase-lp", "qlppf", "iterations"},
              {"banded-qp", "ldp-cut", "iterations"}};

/* One solver lives through all the changes, and another starts afresh at each. */
START_TEST(solving_again_gives_the_fresh_answer_with_less_work) {
    double work[2] = {0, 0};
    int optimal = 0;
    for (int seed = 1; seed <= 3; seed++) {
        Random random = {(uint64_t)seed};
        run_expecting(0, "perigee generate %s --cols 90 --seed %d -o m.mps", series[_i].kind, seed);
        perigee_solver *both[2] = {from_file("m.mps"), from_file("m.mps")};
        for (int step = 0; step < 15; step++) {
            double cost[MOST], lower[2][MOST], upper[2][MOST];
            for (int j = (int)perigee_get_values(both[0], "model.cost", cost, MOST) - 1; j >= 0;
                 j--)
                cost[j] *= random_uniform(&random, 0.999, 1.001) * (step == 11 ? 1000 : 1);
            for (int part = 0; part < 2; part++)
                change_bounds(both[0], part, &random, lower[part], upper[part]);
            for (int k = 0; k < 2; k++) {
                perigee_solver *solver = both[k];
                assert_ok(step == 0 ? perigee_set_option(solver, "method", series[_i].method)
                                    : PERIGEE_OK);
                assert_ok(k == 1 ? perigee_set_start(solver, NULL, NULL, NULL) : PERIGEE_OK);
                assert_ok(perigee_set_costs(solver, cost) ||
                          perigee_set_bounds(solver, lower[0], upper[0]) ||
                          perigee_set_sides(solver, lower[1], upper[1]) || perigee_solve(solver));
                work[k] += perigee_get_number(solver, series[_i].work);
            }
            ck_assert_int_eq(perigee_get_status(both[0]), perigee_get_status(both[1]));
            if (perigee_get_status(both[0]) == PERIGEE_OPTIMAL && ++optimal)
                assert_close(perigee_get_number(both[0], "objective"),
                             perigee_get_number(both[1], "objective"), 1e-6);
        }
        perigee_free(both[0]);
        perigee_free(both[1]);
    }
    ck_assert_int_ge(optimal, 15);
    ck_assert_double_lt(work[0], work[1]);
}
END_TEST

typedef struct {
    int lines;
    char last[200];
} Listener;

static void note_line(const char *line, void *data) {
    Listener *listener = data;
    listener->lines++;
    snprintf(listener->last, sizeof listener->last, "%s", line);
}

static int stop_after_two_iterations(void *data) {
    return strstr(((Listener *)data)->last, "    2  qlppf") != NULL;
}

START_TEST(callbacks_hear_the_log_and_stop_the_solve) {
    Listener listener = {0};
    run_expecting(0, "perigee generate staircase-lp -o m.mps");
    perigee_solver *solver = from_file("m.mps");
    perigee_set_log(solver, note_line, &listener);
    perigee_set_stop(solver, stop_after_two_iterations, &listener);
    assert_ok(perigee_solve(solver));
    ck_assert_int_eq(perigee_get_status(solver), PERIGEE_INTERRUPTED);
    ck_assert(perigee_get_number(solver, "iterations") == 2);
    perigee_set_stop(solver, NULL, NULL);
    assert_ok(perigee_solve(solver));
    ck_assert_int_eq(perigee_get_status(solver), PERIGEE_OPTIMAL);
    perigee_free(solver);
}
END_TEST

/* A locale of our own, with a decimal comma. */
START_TEST(the_hosts_locale_changes_nothing) {
    write_file(
        "comma.in",
        "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\ngrouping -1\nEND LC_NUMERIC\n");
    run("localedef -c -i comma.in ./comma");
    setenv("LOCPATH", ".", 1);
    ck_assert_ptr_nonnull(setlocale(LC_NUMERIC, "comma"));
    Listener listener = {0};
    perigee_solver *solver = small_lp();
    perigee_set_log(solver, note_line, &listener);
    assert_ok(perigee_set_constant(solver, 1.0 / 3) ||
              perigee_set_option(solver, "time_limit", "9.5") || perigee_solve(solver));
    assert_contains(perigee_get_json(solver), "\"objective\": 17.33333333333333");
    assert_contains(listener.last, " at 0.");
    ck_assert_str_eq(localeconv()->decimal_point, ",");
    perigee_free(solver);
}
END_TEST

void openblas_set_num_threads(int threads), omp_set_max_active_levels(int levels);
int openblas_get_num_threads(void), omp_get_max_active_levels(void);

static void on_terminate(int signal, siginfo_t *origin, void *context) {
    (void)signal, (void)origin, (void)context;
}

/* The Laplacian of a cube, on which nested dissection pays and a solve uses its threads. */
static void *solve_cube(void *objective) {
    enum { SIDE = 17, SIZE = SIDE * SIDE * SIDE };
    Pool pool = {0};
    int64_t *start = NEW(&pool, int64_t, SIZE + 1), *none = NEW(&pool, int64_t, SIZE + 1), p = 0;
    int32_t *index = NEW(&pool, int32_t, 7 * SIZE);
    double *value = NEW(&pool, double, 7 * SIZE), *cost = NEW(&pool, double, SIZE);
    static const int offsets[] = {0, 1, -1, SIDE, -SIDE, SIDE * SIDE, -SIDE * SIDE};
    for (int j = 0; j < SIZE; start[++j] = p) {
        cost[j] = j % 3 - 1.5;
        for (int k = 0; k < 7; k++, p++) {
            index[p] = (j + offsets[k] + SIZE) % SIZE;
            value[p] = k == 0 ? 7 : -1;
        }
    }
    perigee_solver *solver = perigee_create();
    bool failed = perigee_set_model(solver, &(perigee_matrix){0, SIZE, none},
                                    &(perigee_matrix){SIZE, SIZE, start, index, value}) ||
                  perigee_set_costs(solver, cost) || perigee_set_option(solver, "threads", "2") ||
                  perigee_solve(solver);
    *(double *)objective = failed || perigee_get_status(solver) != PERIGEE_OPTIMAL
                               ? NAN
                               : perigee_get_number(solver, "objective");
    perigee_free(solver);
    pool_free(&pool);
    return NULL;
}

static void *solve_small_problems(void *total) {
    enum { SIDES = 200 };
    double a[] = {1, 2, 3, 3, 2, 1}, b[3 * SIDES];
    for (int k = 0; k < 3 * SIDES; k++)
        b[k] = k % 7;
    for (int round = 0; round < 20; round++) {
        perigee_solver *solver = perigee_create();
        perigee_read_model(solver, round % 2 ? "diet.mps" : "portfolio.qps");
        perigee_set_option(solver, "threads", "2");
        perigee_solve(solver);
        *(double *)total += perigee_get_number(solver, "objective");
        perigee_nnls(solver, &(perigee_matrix){3, 2, .value = a},
                     &(perigee_matrix){3, SIDES, .value = b}, NULL);
        *(double *)total += perigee_get_number(solver, "objective");
        perigee_free(solver);
    }
    return NULL;
}

START_TEST(two_solvers_run_at_once_and_leave_the_host_as_it_was) {
    void *(*work)(void *) = _i ? solve_cube : solve_small_problems;
    double alone = 0, together[2] = {0, 0};
    pthread_t other;
    struct sigaction action = {.sa_sigaction = on_terminate, .sa_flags = SA_SIGINFO};
    run_expecting(0, "cp $SOURCE/data/*ps .");
    sigaction(SIGTERM, &action, NULL);
    srandom(7);
    long draw = random();
    srandom(7);
#ifdef HAVE_OPENBLAS
    openblas_set_num_threads(2);
#endif
#ifdef HAVE_OMP_SET_MAX_ACTIVE_LEVELS
    omp_set_max_active_levels(3);
#endif
    work(&alone);
    ck_assert(pthread_create(&other, NULL, work, &together[1]) == 0);
    work(&together[0]);
    pthread_join(other, NULL);
    ck_assert(together[0] == alone && together[1] == alone);
    ck_assert_int_eq(random(), draw);
    sigaction(SIGTERM, NULL, &action);
    ck_assert(action.sa_sigaction == on_terminate && action.sa_flags & SA_SIGINFO);
#ifdef HAVE_OPENBLAS
    ck_assert_int_eq(openblas_get_num_threads(), 2);
#endif
#ifdef HAVE_OMP_SET_MAX_ACTIVE_LEVELS
    ck_assert_int_eq(omp_get_max_active_levels(), 3);
#endif
}
END_TEST

Suite *library_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("library", &tests);
    tcase_add_test(tests, a_result_is_read_by_the_keys_of_the_json);
    tcase_add_loop_test(tests, the_library_and_the_command_line_give_one_answer, 0, 3);
    tcase_add_test(tests, a_point_is_checked);
    tcase_add_test(tests, many_fits_come_back_side_by_side);
    tcase_add_test(tests, a_bad_call_is_explained_and_changes_nothing);
    tcase_add_loop_test(tests, solving_again_gives_the_fresh_answer_with_less_work, 0,
                        COUNT_OF(series));
    tcase_add_test(tests, callbacks_hear_the_log_and_stop_the_solve);
    tcase_add_test(tests, the_hosts_locale_changes_nothing);
    tcase_add_loop_test(tests, two_solvers_run_at_once_and_leave_the_host_as_it_was, 0, 2);
    return suite;
}
