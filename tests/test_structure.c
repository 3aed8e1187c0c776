/* The routes for large LPs of some structure: like rows, working sets, and dense nodes and blocks.
 */
#include "known.h"
#include "support.h"

#include "linalg/newton/graph.h"
#include "linalg/newton/newton.h"
#include "linalg/vector.h"
#include "methods/working_set.h"
#include "simplex/driver.h"
#include <stdio.h>

typedef struct {
    const char *topic;
    int count;
    char last[200];
} Listener;

static void count_notes(void *observer, const char *topic, const char *text) {
    Listener *it = observer;
    if (strcmp(topic, it->topic) != 0)
        return;
    it->count++;
    snprintf(it->last, sizeof it->last, "%s", text);
}

static SolveOptions options_heard_by(Listener *listener) {
    SolveOptions options = solve_defaults();
    options.threads = 1;
    options.note = count_notes;
    options.observer = listener;
    return options;
}

/* Replaces each row by the sum of the rows so far, in turn with either sign, and plants an optimum
 * on those rows. Every third is an equation. */
static double plant_running_totals(Model *model, int n, bool is_infeasible, Random *random) {
    ck_assert(model_create(model, n, n, (size_t)n * (size_t)n, 0));
    double total = 0, later_duals = 0, objective = 0, *x = NEW(&model->pool, double, n);
    for (int j = 0; j < n; j++) {
        double entry = 1 + random_below(random, 5), sign = j % 2 ? -1 : 1;
        x[j] = 1 + random_below(random, 9);
        total += entry * x[j];
        sparse_open_column(&model->a, j);
        for (int i = j; i < n; i++)
            sparse_append(&model->a, j, i, i % 2 ? -entry : entry);
        model_set_bounds(model, n + j, sign * total, j % 3 ? INFINITY : sign * total);
    }
    for (int j = n - 1; j >= 0; j--) {
        later_duals += (j % 2 ? -1 : 1) * random_below(random, 4);
        model->cost[j] = later_duals * fabs(model->a.value[model->a.start[j]]);
        objective += model->cost[j] * x[j];
    }
    if (is_infeasible)
        model_set_bounds(model, n + n / 4 * 2, 10 * total, INFINITY);
    return objective;
}

START_TEST(like_rows_are_subtracted_and_their_duals_come_back) {
    Model model;
    Listener heard = {"like rows"};
    SolveOptions options = options_heard_by(&heard);
    bool is_infeasible = _i % 2;
    options.method = _i / 2 ? &qlppf_method : NULL;
    double objective = plant_running_totals(&model, 200, is_infeasible, &(Random){(uint64_t)_i});
    Solution solution =
        solve_expecting(is_infeasible ? STATUS_INFEASIBLE : STATUS_OPTIMAL, &model, &options, _i);
    ck_assert_int_eq(heard.count, 1);
    if (!is_infeasible)
        assert_close(solution.objective, objective, 1e-7);
    solution_free(&solution);
    model_free(&model);
}
END_TEST

/* Covers few rows at the least cost with many columns; or the dual of that, which is tall. */
static Model covering(bool is_tall, Random *random) {
    enum { FEW = 300, MANY = 40000, LENGTH = 3 };
    Model model;
    Sparse wide;
    ck_assert(model_create(&model, is_tall ? MANY : FEW, is_tall ? FEW : MANY, 0, 0) &&
              sparse_create(&wide, FEW, MANY, (size_t)MANY * LENGTH, &model.pool));
    for (int k = 0; k < MANY; k++) {
        double cost = random_uniform(random, 1, 100);
        sparse_open_column(&wide, k);
        for (int p = 0; p < LENGTH; p++)
            sparse_append(&wide, k, p * FEW / LENGTH + random_below(random, FEW / LENGTH),
                          random_uniform(random, 1, 2));
        if (is_tall)
            model_set_bounds(&model, FEW + k, -INFINITY, cost);
        else
            model.cost[k] = cost;
    }
    for (int i = 0; i < FEW; i++) {
        if (is_tall)
            model.cost[i] = -1;
        else
            model_set_bounds(&model, MANY + i, 1, INFINITY);
    }
    model.a = wide;
    ck_assert(!is_tall || sparse_transpose(&model.a, &wide, &model.pool));
    return model;
}

START_TEST(a_working_set_takes_the_worst_lines_until_it_stops_settling) {
    enum { LINES = 1000, MOST = 5 };
    Pool pool = {0};
    WorkingSet set;
    ck_assert(working_set_create(&set, LINES, &pool));
    int rounds = 0;
    do {
        for (int line = 0; line < LINES; line++)
            if (!working_set_has(&set, line))
                working_set_note(&set, line, line * 7 % LINES);
        working_set_add_worst(&set, MOST);
        rounds++;
    } while (working_set_end_round(&set));
    ck_assert(rounds == 5 && set.count == MOST * rounds);
    for (int k = 0; k < set.count; k++)
        ck_assert_int_eq(set.member[k] * 7 % LINES, LINES - 1 - k);
    pool_free(&pool);
}
END_TEST

START_TEST(a_working_set_finds_the_optimum_of_the_whole) {
    Model model = covering(_i, &(Random){1});
    Listener heard = {"working set"};
    SolveOptions options = options_heard_by(&heard), named = options_for(&qlppf_method);
    Solution on_set = solve_expecting(STATUS_OPTIMAL, &model, &options, 0),
             whole = solve_expecting(STATUS_OPTIMAL, &model, &named, 0);
    assert_contains(heard.last, _i ? "rows; 0 others" : "columns; 0 others");
    ck_assert(on_set.basis);
    assert_close(on_set.objective, whole.objective, 1e-7);
    solution_free(&on_set);
    options.iteration_limit = 3;
    on_set = solve_expecting(STATUS_ITERATION_LIMIT, &model, &options, 0);
    ck_assert_int_eq(on_set.iterations, 3);
    solution_free(&on_set);
    solution_free(&whole);
    model_free(&model);
}
END_TEST

/* The artificial columns and bounds hide the ray, so the whole model must give it. */
START_TEST(a_working_set_gives_way_where_there_is_no_optimum) {
    bool is_tall = _i;
    Model model = covering(is_tall, &(Random){2});
    /* Each tall row has one column of each hundred. Those of the first two can rise together. */
    for (int j = 0; is_tall && j < 200; j++)
        for (Offset p = model.a.start[j]; p < model.a.start[j + 1]; p++)
            model.a.value[p] = (model.a.index[p] + j / 100) % 2 ? 1 : -1;
    for (int i = 0; !is_tall && i < model.rows; i++)
        model_set_bounds(&model, model.cols + i, i == 0 ? 1000 : 1, i == 0 ? 1000 : 2);
    Listener heard = {"working set"};
    SolveOptions options = options_heard_by(&heard);
    Solution solution =
        solve_expecting(is_tall ? STATUS_UNBOUNDED : STATUS_INFEASIBLE, &model, &options, 0);
    ck_assert_int_gt(heard.count, 0);
    solution_free(&solution);
    model_free(&model);
}
END_TEST

START_TEST(many_short_columns_are_assembled_in_a_square) {
    Model model = covering(false, &(Random){3});
    int size = model.cols + model.rows;
    double *d = NEW(&model.pool, double, size), *rhs = NEW(&model.pool, double, size),
           *x = NEW(&model.pool, double, size);
    vector_fill(size, 0.5, d);
    vector_fill(size, 1, rhs);
    Newton newton;
    Team team;
    Error error;
    team_start(&team, (TeamOptions){2, 1});
    team_grow(&team, 2);
    ck_assert(newton_analyse(&newton, &model.h, &model.a, (NewtonOptions){.team = &team}, &error));
    ck_assert_ptr_nonnull(newton.schur.square);
    for (int twice = 0; twice < 2; twice++)
        ck_assert(newton_factor(&newton, d, (Regularisation){0}, &error));
    newton_solve(&newton, rhs, x);
    sparse_add_product(&model.a, -1, x, rhs + model.cols);
    for (int i = model.cols; i < size; i++)
        ck_assert_double_eq_tol(rhs[i], -d[i] * x[i], 1e-9);
    newton_free(&newton);
    team_free(&team);
    model_free(&model);
}
END_TEST

/* A chain of columns under two capacities. Each column has one to three bounds, so that some share
 * a capacity and some do not. */
static Model bounded_chain(int n, Random *random) {
    Model model;
    Triplets list = {0};
    int rows = 0;
    for (int j = 0; j < n; j++) {
        triplets_add(&list, rows, j, random_uniform(random, 1, 2));
        triplets_add(&list, rows++, (j + 1) % n, -1);
        for (int k = 0; k <= j % 3; k++) {
            triplets_add(&list, rows, j, random_uniform(random, 1, 2));
            triplets_add(&list, rows++, n + random_below(random, 2), random_uniform(random, -2, 2));
        }
    }
    ck_assert(model_create(&model, rows, n + 2, 0, 0) &&
              sparse_from_triplets(&model.a, rows, n + 2, &list, NULL, &model.pool));
    pool_free(&list.pool);
    return model;
}

START_TEST(variable_bounds_are_eliminated_by_formula) {
    enum { COLUMNS = 6000 };
    Random random = {5};
    Model model = bounded_chain(COLUMNS, &random);
    int n = model.cols, size = n + model.rows;
    double *d = NEW(&model.pool, double, size), *rhs = NEW(&model.pool, double, size),
           *x = NEW(&model.pool, double, size);
    Newton newton;
    Team team;
    Error error;
    team_start(&team, (TeamOptions){_i, 1});
    team_grow(&team, _i);
    ck_assert(newton_analyse(&newton, &model.h, &model.a,
                             (NewtonOptions){FORM_COLUMNS, .team = &team}, &error));
    ck_assert(newton.schur.bounds.count == 2 * COLUMNS && newton.schur.kept_count == COLUMNS + 2);
    for (int twice = 0; twice < 2; twice++) {
        for (int v = 0; v < size; v++) {
            d[v] = pow(10, random_uniform(&random, -3, 3));
            rhs[v] = random_uniform(&random, -1, 1);
        }
        ck_assert(newton_factor(&newton, d, (Regularisation){0}, &error));
    }
    newton_solve(&newton, rhs, x);
    sparse_add_transposed_product(&model.a, -1, x + n, rhs);
    sparse_add_product(&model.a, -1, x, rhs + n);
    for (int v = 0; v < size; v++)
        ck_assert_double_eq_tol(rhs[v], v < n ? d[v] * x[v] : -d[v] * x[v], 1e-7);
    newton_free(&newton);
    team_free(&team);
    model_free(&model);
}
END_TEST

/* Transport problems that share only the supplies, which are columns of a modest length. */
static Model linked_transports(Random *random) {
    enum { BLOCKS = 30, SIDE = 60, ROWS = 2 * SIDE * BLOCKS };
    Model model;
    Triplets list = {0};
    int n = SIDE + BLOCKS * SIDE * SIDE;
    ck_assert(model_create(&model, ROWS, n, 0, 0));
    for (int block = 0, j = SIDE; block < BLOCKS; block++)
        for (int from = 0, first = 2 * SIDE * block; from < SIDE; from++) {
            triplets_add(&list, first + from, from, -1);
            model_set_bounds(&model, n + first + from, 0, 0);
            model_set_bounds(&model, n + first + SIDE + from, 1, 1);
            for (int to = 0; to < SIDE; to++, j++) {
                model.cost[j] = random_uniform(random, 1, 10);
                triplets_add(&list, first + from, j, 1);
                triplets_add(&list, first + SIDE + to, j, 1);
            }
        }
    ck_assert(sparse_from_triplets(&model.a, ROWS, n, &list, NULL, &model.pool));
    pool_free(&list.pool);
    return model;
}

/* A Q A' alone takes about 1e9 operations. With two threads its dissection is begun and abandoned.
 */
START_TEST(columns_that_link_blocks_are_kept_and_come_last) {
    Model model = linked_transports(&(Random){4});
    Listener heard = {"factor"};
    SolveOptions options = options_heard_by(&heard);
    options.method = &qlppf_method;
    options.threads = 1 + _i;
    Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, _i);
    double flops;
    ck_assert_int_eq(sscanf(heard.last,
                            "A Q A' beside dense or coupled columns, order 3660, %*f entries, %lf",
                            &flops),
                     1);
    ck_assert_double_lt(flops, 3e7);
    solution_free(&solution);
    model_free(&model);
}
END_TEST

START_TEST(thinning_joins_the_neighbours_of_what_it_eliminates) {
    enum { NODES = 7 };
    Pool pool = {0};
    /* 0 and 1 are joined through 2, 3 and 4; 5 and 6 hang on them. */
    static const idx_t start[] = {0, 4, 8, 10, 12, 14, 15, 16},
                       neighbour[] = {2, 3, 4, 5, 2, 3, 4, 6, 0, 1, 0, 1, 0, 1, 0, 1};
    Graph graph = {NODES, COPY(&pool, start, NODES + 1), COPY(&pool, neighbour, start[NODES])};
    ck_assert(graph_thin(&graph, 4, &pool));
    ck_assert(graph.start[1] == 1 && graph.start[2] == 2 && graph.start[NODES] == 2);
    ck_assert(graph.neighbour[0] == 1 && graph.neighbour[1] == 0);
    pool_free(&pool);
}
END_TEST

/* Each node of a grid is the discounted mean of three neighbours, as in a queue. The basis of all
 * the columns is well conditioned, but pivots off its diagonal make U grow. */
static Model queue(int side) {
    Model model;
    Triplets list = {0};
    int n = side * side;
    ck_assert(model_create(&model, n, n, 0, 0));
    for (int k = 0; k < n; k++) {
        triplets_add(&list, k, k, 1);
        triplets_add(&list, k, k % side < side - 1 ? k + 1 : k, -0.15);
        triplets_add(&list, k, k + side < n ? k + side : k, -0.15);
        triplets_add(&list, k, k % side > 0 ? k - 1 : (k >= side ? k - side : k), -0.69);
        model_set_bounds(&model, n + k, 1, 1);
    }
    ck_assert(sparse_from_triplets(&model.a, n, n, &list, NULL, &model.pool));
    pool_free(&list.pool);
    return model;
}

START_TEST(a_basis_is_factored_again_if_u_grows_and_not_at_all_beyond_its_cap) {
    Model model = queue(60);
    Driver driver;
    Simplex *simplex = &driver.simplex;
    ck_assert(driver_create(&driver, &model, 1, NULL));
    double first_threshold = simplex->threshold;
    vector_fill(model.cols, 100, driver.x);
    simplex->most_work = 1e4;
    ck_assert_int_eq(vertex_from_point(simplex, driver.x, NULL), END_FAILED);
    simplex->most_work = 0;
    ck_assert_int_eq(vertex_from_point(simplex, driver.x, NULL), END_OPTIMAL);
    ck_assert(simplex->threshold > first_threshold && simplex->pivots == 0);
    driver_free(&driver);
    model_free(&model);
}
END_TEST

/* From the origin the pushes have nothing to do, and all the work is in the mending. */
START_TEST(crossover_turns_back_when_the_mending_is_past_its_cap) {
    Model model = covering(false, &(Random){6});
    Driver driver;
    ck_assert(driver_create(&driver, &model, 1, NULL));
    vector_fill(model.cols, 0, driver.x);
    End end = vertex_within_cap(&driver.simplex, driver.x, NULL, (CrossoverCap){1e12, _i ? 1 : 0});
    ck_assert_int_eq(end == END_OPTIMAL, _i == 0);
    ck_assert_int_gt(driver.simplex.pivots, 0);
    driver_free(&driver);
    model_free(&model);
}
END_TEST

Suite *structure_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("structure", &tests);
    tcase_add_loop_test(tests, like_rows_are_subtracted_and_their_duals_come_back, 0, 4);
    tcase_add_test(tests, a_working_set_takes_the_worst_lines_until_it_stops_settling);
    tcase_add_loop_test(tests, a_working_set_finds_the_optimum_of_the_whole, 0, 2);
    tcase_add_loop_test(tests, a_working_set_gives_way_where_there_is_no_optimum, 0, 2);
    tcase_add_loop_test(tests, variable_bounds_are_eliminated_by_formula, 1, 3);
    tcase_add_loop_test(tests, columns_that_link_blocks_are_kept_and_come_last, 0, 2);
    tcase_add_test(tests, thinning_joins_the_neighbours_of_what_it_eliminates);
    tcase_add_test(tests, many_short_columns_are_assembled_in_a_square);
    tcase_add_test(tests, a_basis_is_factored_again_if_u_grows_and_not_at_all_beyond_its_cap);
    tcase_add_loop_test(tests, crossover_turns_back_when_the_mending_is_past_its_cap, 0, 2);
    return suite;
}
