/* Long solves: their threads, and stopping them. */
#include "planted.h"
#include "support.h"

#include "base/machine.h"
#include "generate/families.h"
#include "linalg/newton/newton.h"
#include "linalg/vector.h"
#include "solve/solve.h"
#include <stdlib.h>

static void count_visits(void *context, int begin, int end, int worker) {
    (void)worker;
    for (int k = begin; k < end; k++)
        ((int *)context)[k]++;
}

START_TEST(a_shared_loop_visits_each_item_once) {
    enum { ITEMS = 1001, ROUNDS = 500 };
    int visits[ITEMS] = {0};
    Team team;
    team_start(&team, (TeamOptions){.most = _i});
    ck_assert_int_eq(team_grow(&team, 100), _i);
    for (int round = 0; round < ROUNDS; round++)
        team_share(&team, ITEMS, 1 + round, count_visits, visits);
    team_free(&team);
    for (int k = 0; k < ITEMS; k++)
        ck_assert_int_eq(visits[k], ROUNDS);
}
END_TEST

/* The first is all trunk, with panels that the threads share; the second is mostly branches. */
static Model model_for_threads(int kind) {
    Random random = {1};
    Model model;
    const Family *family = families;
    while (strcmp(family->name, "staircase-lp") != 0)
        family++;
    if (kind == 0)
        plant_optimum(&model, (Recipe){700, 900, 0.01, LINEAR, true, true}, &random);
    else
        ck_assert(family->make_model(&model, (Shape){15000, 30000, 1}, &random));
    return model;
}

START_TEST(threads_solve_the_newton_system) {
    Model model = model_for_threads(_i % 2);
    int n = model.cols, size = n + model.rows;
    double *d = NEW(&model.pool, double, size), *rhs = NEW(&model.pool, double, size),
           *u = NEW(&model.pool, double, size);
    Random random = {2};
    for (int k = 0; k < size; k++) {
        d[k] = random_uniform(&random, 0.1, 10);
        rhs[k] = random_uniform(&random, -1, 1);
    }
    Team team;
    Newton newton;
    Error error;
    team_start(&team, (TeamOptions){.most = 2 + _i / 2 % 2});
    ck_assert_int_gt(team_grow(&team, 3), 1);
    NewtonOptions options = {_i / 4 % 2 ? FORM_WHOLE : FORM_COLUMNS,
                             _i >= 8 ? FACTOR_CHOLMOD : FACTOR_LDL, &team};
    ck_assert(newton_analyse(&newton, &model.h, &model.a, options, &error) &&
              newton_factor(&newton, d, (Regularisation){0, 0}, &error));
    newton_solve(&newton, rhs, u);
    for (int k = 0; k < size; k++)
        rhs[k] -= (k < n ? d[k] : -d[k]) * u[k];
    sparse_add_transposed_product(&model.a, -1, u + n, rhs);
    sparse_add_product(&model.a, -1, u, rhs + n);
    ck_assert_double_le(vector_norm(size, rhs), 1e-9);
    newton_free(&newton);
    team_free(&team);
    model_free(&model);
}
END_TEST

static Solution solved(const Model *model, const SolveOptions *options) {
    Solution solution;
    Warnings warnings = {0};
    Error error;
    ck_assert_msg(solve_model(model, options, &solution, &warnings, &error), "%s", error.text);
    return solution;
}

START_TEST(a_run_repeats_exactly_on_the_same_threads) {
    Model model = model_for_threads(_i);
    SolveOptions options = solve_defaults();
    options.threads = 3;
    Solution first = solved(&model, &options), second = solved(&model, &options);
    ck_assert_int_eq(first.status, STATUS_OPTIMAL);
    ck_assert_mem_eq(first.x, second.x, (size_t)model.cols * sizeof(double));
    ck_assert_mem_eq(first.y, second.y, (size_t)model.rows * sizeof(double));
    solution_free(&first);
    solution_free(&second);
    model_free(&model);
}
END_TEST

typedef struct {
    bool interrupted;
    int polls_left;
    SolveProgress now; /* at the interrupt */
} Finger;

static bool is_pressed(void *finger) {
    return ((Finger *)finger)->interrupted;
}

static void press_in_time(void *observer, const SolveProgress *now) {
    Finger *finger = observer;
    if (finger->polls_left-- == 0) {
        finger->interrupted = true;
        finger->now = *now;
    }
}

/* The interrupt comes at each poll in turn, up to the end of the first iteration. */
START_TEST(an_interrupt_ends_any_phase_at_once) {
    Model model = model_for_threads(0);
    int in_presolve = 0, in_set_up = 0;
    for (int poll = 0;; poll++) {
        Finger finger = {.polls_left = poll};
        SolveOptions options = solve_defaults();
        options.threads = _i;
        options.is_interrupted = is_pressed;
        options.interrupter = &finger;
        options.show_progress = press_in_time;
        options.observer = &finger;
        Solution solution = solved(&model, &options);
        ck_assert_int_eq(solution.status, STATUS_INTERRUPTED);
        ck_assert_ptr_nonnull(solution.x);
        ck_assert_int_le(solution.iterations, 1);
        solution_free(&solution);
        if (finger.now.iteration > 0)
            break;
        in_presolve += strcmp(finger.now.phase, "presolve") == 0;
        in_set_up += strcmp(finger.now.phase, "qlppf") == 0;
    }
    ck_assert_int_gt(in_presolve, 0);
    ck_assert_int_gt(in_set_up, 2);
    model_free(&model);
}
END_TEST

static bool read_flag(void *owner) {
    return *(const bool *)owner;
}

START_TEST(a_factorisation_stops_half_way) {
    Model model = model_for_threads(0);
    double *d = NEW(&model.pool, double, model.cols + model.rows);
    vector_fill(model.cols + model.rows, 1, d);
    bool stop = false;
    Team team;
    Newton newton;
    Error error;
    team_start(&team, (TeamOptions){.most = 1, .must_stop = read_flag, .owner = &stop});
    ck_assert(newton_analyse(&newton, &model.h, &model.a,
                             (NewtonOptions){FORM_COLUMNS, FACTOR_LDL, &team}, &error) &&
              newton_factor(&newton, d, (Regularisation){0, 0}, &error));
    vector_fill(newton.ldl.factor.size, 0, newton.ldl.pivot);
    stop = true;
    ck_assert(!ldl_factor(&newton.ldl, &newton.schur.s));
    ck_assert(newton.ldl.pivot[0] != 0 && newton.ldl.pivot[newton.ldl.factor.size - 1] == 0);
    newton_free(&newton);
    team_free(&team);
    model_free(&model);
}
END_TEST

/* An identity with a dense pattern, so that a supernode that was reached has a diagonal of 2. */
START_TEST(cholmod_stops_half_way) {
    enum { SIZE = 3000 };
    Pool pool = {0};
    Sparse lower;
    Team team;
    Error error;
    bool stop = false;
    double least_pivot;
    ck_assert(sparse_create(&lower, SIZE, SIZE, (size_t)SIZE * (SIZE + 1) / 2, &pool));
    for (int j = 0; j < SIZE; j++) {
        sparse_open_column(&lower, j);
        for (int i = j; i < SIZE; i++)
            sparse_append(&lower, j, i, i == j);
    }
    team_start(&team, (TeamOptions){.most = 1, .must_stop = read_flag, .owner = &stop});
    Cholesky *cholesky =
        cholesky_analyse(&lower, (CholeskyOptions){.is_ordered = true, .team = &team}, &error);
    ck_assert(cholesky_factor(cholesky, &lower, 0, &least_pivot, &error));
    const Factor *factor = cholesky_result(cholesky);
    const double *last_diagonal = &factor->value[factor->panel[factor->panels].block - 1];
    stop = true;
    ck_assert(!cholesky_factor(cholesky, &lower, 3, &least_pivot, &error));
    ck_assert(*last_diagonal != 2);
    cholesky_free(cholesky);
    team_free(&team);
    pool_free(&pool);
}
END_TEST

/* The log goes to a pipe that is not read for a while, which holds the solve up. */
START_TEST(a_terminal_shows_a_long_solve) {
    const char *shown = run("perigee generate standard-lp lp.mps --rows 100 --cols 300; mkfifo log;"
                            "(sleep 1.5; cat >/dev/null) <log & TERM=xterm script -qec 'perigee "
                            "lp.mps --method gravity --variant paper --log log' /dev/null")
                            .out;
    assert_contains(shown, "\rgravity: iteration ");
}
END_TEST

START_TEST(omp_num_threads_lowers_only_the_default) {
    static const struct {
        const char *value;
        int asked, most;
    } cases[] = {{"1", 0, 1}, {"1,4", 0, 1}, {"1", 3, 3}, {"9999", 0, 0}, {"many", 0, 0}};
    for (int k = 0; k < COUNT_OF(cases); k++) {
        Team team;
        setenv("OMP_NUM_THREADS", cases[k].value, 1);
        team_start(&team, (TeamOptions){.most = cases[k].asked});
        ck_assert_int_eq(team_limit(&team), cases[k].most ? cases[k].most : machine_cores());
        team_free(&team);
    }
}
END_TEST

START_TEST(the_json_names_the_factorisation) {
    ck_assert_str_eq(
        run_expecting(0, "for options in '' '--method qlppf' '--method penalty' "
                         "'--method qlppf --set factor=ldl'; do perigee "
                         "$SOURCE/data/diet.mps $options --format json | jq -r .factor; done"),
        "ldl\ncholmod\ncholmod\nldl\n");
}
END_TEST

Suite *team_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("team", &tests);
    tcase_add_loop_test(tests, a_shared_loop_visits_each_item_once, 1, 5);
    tcase_add_loop_test(tests, threads_solve_the_newton_system, 0, 12);
    tcase_add_loop_test(tests, a_run_repeats_exactly_on_the_same_threads, 0, 2);
    tcase_add_loop_test(tests, an_interrupt_ends_any_phase_at_once, 1, 3);
    tcase_add_test(tests, a_factorisation_stops_half_way);
    tcase_add_test(tests, cholmod_stops_half_way);
    tcase_add_test(tests, a_terminal_shows_a_long_solve);
    tcase_add_test(tests, omp_num_threads_lowers_only_the_default);
    tcase_add_test(tests, the_json_names_the_factorisation);
    return suite;
}
