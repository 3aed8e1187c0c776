/* The routes for large models: folding, gradient steps, the race, and chains. */
#include "planted.h"
#include "support.h"

#include "check/point.h"
#include "linalg/vector.h"
#include "solve/catalogue.h"
#include "solve/race.h"
#include "solve/solve.h"
#include "transform/folding.h"
#include "transform/scaling.h"
#include <stdlib.h>

static bool took_step(const Solution *solution, const char *step) {
    for (int k = 0; k < solution->step_count; k++)
        if (strcmp(solution_step(solution, k), step) == 0)
            return true;
    return false;
}

/* Each entry of A becomes a block that shifts the copies by a random amount. */
static void lift_matrix(Sparse *lifted, const Sparse *a, int copies, Random *random, Pool *pool) {
    Triplets list = {0};
    for (int j = 0; j < a->cols; j++)
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            int shift = random ? random_below(random, copies) : 0;
            for (int k = 0; k < copies; k++)
                ck_assert(triplets_add(&list, a->index[p] * copies + (k + shift) % copies,
                                       j * copies + k, a->value[p]));
        }
    Repeats repeats = {0};
    ck_assert(
        sparse_from_triplets(lifted, a->rows * copies, a->cols * copies, &list, &repeats, pool));
    pool_free(&list.pool);
}

/* A model that folds to this one, and whose objective is so many times as large. */
static Model lifted(const Model *model, int copies, Random *random) {
    Model lift;
    ck_assert(model_create(&lift, model->rows * copies, model->cols * copies, 0, 0));
    lift.sense = model->sense;
    lift.constant = copies * model->constant;
    lift_matrix(&lift.a, &model->a, copies, random, &lift.pool);
    lift_matrix(&lift.h, &model->h, copies, NULL, &lift.pool);
    for (int v = 0; v < lift.cols + lift.rows; v++)
        model_set_bounds(&lift, v, model_lower(model, v / copies), model_upper(model, v / copies));
    for (int j = 0; j < lift.cols; j++)
        lift.cost[j] = model->cost[j / copies];
    return lift;
}

/* Solves the folded model alone, and checks what unfolding makes of its answer. */
static Verdict verdict_through_folding(const Model *model, int *cols_left, int seed) {
    Chain chain;
    Checker checker;
    SolveOptions options = solve_defaults();
    options.tolerance.relative = 1e-10;
    chain_start(&chain, model);
    ck_assert(transform_minimise(&chain) && transform_fold(&chain) &&
              checker_create(&checker, model));
    Solution folded = solve_expecting(STATUS_OPTIMAL, &chain.model, &options, seed);
    PrimalDual point = {NEW(&chain.pool, double, model->cols),
                        NEW(&chain.pool, double, model->rows),
                        NEW(&chain.pool, double, model->cols)};
    *cols_left = chain.model.cols;
    vector_copy(chain.model.cols, folded.x, point.x);
    vector_copy(chain.model.rows, folded.y, point.y);
    chain_back(&chain, point);
    model_reduced_costs(model, point.x, point.y, point.z);
    Verdict verdict = check_point(&checker, point.x, point.y, point.z);
    solution_free(&folded);
    checker_free(&checker);
    chain_free(&chain);
    return verdict;
}

START_TEST(copies_are_folded_into_one) {
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        int copies = 2 + seed % 3, cols_left;
        double objective = plant_optimum(&model, any_recipe(&random, (Curvature)_i), &random);
        Model lift = lifted(&model, copies, &random);
        Verdict verdict = verdict_through_folding(&lift, &cols_left, seed);
        ck_assert_int_le(cols_left, model.cols);
        ck_assert_msg(residuals_worst(verdict.relative) < 1e-7, "seed %d", seed);
        assert_close(verdict.objective, copies * objective, 1e-7);
        model_free(&lift);
        model_free(&model);
    }
}
END_TEST

START_TEST(a_copy_that_differs_is_not_folded_in) {
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        int cols_left;
        plant_optimum(&model, any_recipe(&random, DEFINITE), &random);
        Model lift = lifted(&model, 4, &random);
        lift.cost[random_below(&random, lift.cols)] += 1;
        Verdict verdict = verdict_through_folding(&lift, &cols_left, seed);
        ck_assert_msg(residuals_worst(verdict.relative) < 1e-7, "seed %d", seed);
        model_free(&lift);
        model_free(&model);
    }
}
END_TEST

/* The line is "M rows, N columns, ...". */
static void note_folded_columns(void *cols, const char *topic, const char *text) {
    if (strcmp(topic, "folded") == 0)
        *(int *)cols = (int)strtol(strchr(text, ',') + 1, NULL, 10);
}

/* So many copies that the dispatcher looks for them. */
START_TEST(rays_and_vertices_come_back_through_folding) {
    static const Status statuses[] = {STATUS_OPTIMAL, STATUS_INFEASIBLE, STATUS_UNBOUNDED};
    SolveOptions options = solve_defaults();
    for (int seed = 0; seed < 5; seed++) {
        Random random = {(uint64_t)seed};
        Recipe recipe = {30, 40, 0.15};
        Model model;
        if (statuses[_i] == STATUS_OPTIMAL)
            plant_optimum(&model, recipe, &random);
        else
            (statuses[_i] == STATUS_INFEASIBLE ? plant_infeasible : plant_unbounded)(&model, recipe,
                                                                                     &random);
        Model lift = lifted(&model, 10000 / (int)sparse_count(&model.a) + 1, &random);
        int folded_cols = -1;
        options.note = note_folded_columns;
        options.observer = &folded_cols;
        Solution solution = solve_expecting(statuses[_i], &lift, &options, seed);
        ck_assert(folded_cols > 0 && folded_cols <= model.cols);
        ck_assert(statuses[_i] != STATUS_OPTIMAL || solution.basis);
        solution_free(&solution);
        model_free(&lift);
        model_free(&model);
    }
}
END_TEST

static SolveOptions gradient_options(void) {
    SolveOptions options = options_for(&penalty_method);
    options.settings = (Settings){1, {{"step", 1}}};
    options.tolerance.relative = 1e-6;
    return options;
}

START_TEST(gradient_steps_find_the_planted_optimum_without_a_factor) {
    SolveOptions options = gradient_options();
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        double objective = plant_optimum(&model, any_recipe(&random, (Curvature)_i), &random);
        Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, seed);
        assert_close(solution.objective, objective, 1e-4);
        ck_assert_int_eq(solution.factorisations, 0);
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

START_TEST(gradient_steps_find_rays) {
    SolveOptions options = gradient_options();
    bool is_infeasible = _i % 2;
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        (is_infeasible ? plant_infeasible : plant_unbounded)(
            &model, any_recipe(&random, _i < 2 ? LINEAR : SEMIDEFINITE), &random);
        Solution solution = solve_expecting(is_infeasible ? STATUS_INFEASIBLE : STATUS_UNBOUNDED,
                                            &model, &options, seed);
        ck_assert(is_infeasible ? is_proof(&model, RAY_FARKAS, solution.row_ray)
                                : is_proof(&model, RAY_DIRECTION, solution.col_ray));
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

/* Each column is in three rows that are chosen at random, so any factor fills in. With a `demand`
 * on the first few rows the costs are a price, and otherwise a gain. */
static Model packing(int rows, double demand) {
    enum { COLUMNS_A_ROW = 2, ENTRIES = 3, DEMANDS = 50 };
    Random random = {1};
    Model model;
    int cols = COLUMNS_A_ROW * rows, part = rows / ENTRIES;
    ck_assert(model_create(&model, rows, cols, (size_t)(ENTRIES * cols), 0));
    for (int j = 0; j < cols; j++) {
        model.cost[j] = (demand > 0 ? 1 : -1) * random_uniform(&random, 1, 10);
        sparse_open_column(&model.a, j);
        for (int k = 0; k < ENTRIES; k++)
            sparse_append(&model.a, j, k * part + random_below(&random, part),
                          random_uniform(&random, 1, 2));
    }
    for (int i = 0; i < rows; i++) {
        bool is_demand = demand > 0 && i < DEMANDS;
        model_set_bounds(&model, cols + i, is_demand ? demand : -INFINITY,
                         is_demand ? INFINITY : random_uniform(&random, 5, 10));
    }
    return model;
}

START_TEST(gradient_steps_are_the_same_on_any_number_of_threads) {
    Model model = packing(6000, 0);
    SolveOptions options = gradient_options();
    Solution on[2];
    options.iteration_limit = 3;
    for (int k = 0; k < 2; k++) {
        options.threads = 1 + 2 * k;
        on[k] = solve_expecting(STATUS_ITERATION_LIMIT, &model, &options, 0);
    }
    ck_assert_mem_eq(on[0].x, on[1].x, (size_t)model.cols * sizeof(double));
    solution_free(&on[0]);
    solution_free(&on[1]);
    model_free(&model);
}
END_TEST

START_TEST(auto_does_without_a_factor_that_is_too_dear) {
    Model model = packing(15000, 0);
    SolveOptions options = solve_defaults();
    Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, 0);
    ck_assert_str_eq(solution.method, "penalty");
    ck_assert(solution.factorisations == 0 && solution.basis && took_step(&solution, "crossover"));
    solution_free(&solution);
    model_free(&model);
}
END_TEST

/* A few dual steps meet the demands, or show that one is too large. */
START_TEST(the_simplex_method_wins_a_race_in_the_same_way_each_time) {
    Status status = _i % 2 ? STATUS_INFEASIBLE : STATUS_OPTIMAL;
    Model model = packing(2400, _i % 2 ? 1000 : 1);
    SolveOptions options = solve_defaults();
    options.presolve = false;
    options.threads = 1;
    options.method = &qlppf_method;
    options.crossover = CROSSOVER_ON;
    Solution alone = solve_expecting(status, &model, &options, 0);
    options.method = NULL;
    options.threads = 1 + _i / 2;
    Solution first = solve_expecting(status, &model, &options, 0),
             second = solve_expecting(status, &model, &options, 0);
    ck_assert_str_eq(first.method, "simplex");
    ck_assert(first.iterations == second.iterations && first.factorisations == 0);
    if (status == STATUS_OPTIMAL) {
        assert_close(first.objective, alone.objective, 1e-9);
        ck_assert_mem_eq(first.x, second.x, (size_t)model.cols * sizeof(double));
    }
    solution_free(&alone);
    solution_free(&first);
    solution_free(&second);
    model_free(&model);
}
END_TEST

START_TEST(the_race_goes_on_when_the_factor_is_refused) {
    Model model = packing(15000, 1);
    SolveOptions options = solve_defaults();
    options.presolve = false;
    options.threads = _i;
    Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, 0);
    ck_assert(strcmp(solution.method, "simplex") == 0 && !took_step(&solution, "penalty"));
    solution_free(&solution);
    model_free(&model);
}
END_TEST

/* The other thread has only just been started, so the answer is true only after a wait. */
START_TEST(an_offer_waits_until_the_simplex_method_has_used_its_share) {
    Model model = packing(2400, 1);
    Team team;
    Race race = {0};
    team_start(&team, (TeamOptions){2, 1});
    race_start(&race, &model, &team);
    ck_assert(race.is_on && !race_is_won_by_simplex(&race, false));
    race_count(&race, 1e12);
    ck_assert(race_is_won_by_simplex(&race, true) && race.has_ended && race_finish(&race));
    driver_free(&race.driver);
    team_free(&team);
    model_free(&model);
}
END_TEST

/* Random packing fills the LU, so each step is dearer than the last. */
START_TEST(the_simplex_method_gives_up_early_where_its_steps_grow_dear) {
    Model model = packing(6000, 0);
    Team team;
    Race race = {0};
    team_start(&team, (TeamOptions){_i, 1});
    race_start(&race, &model, &team);
    race_count(&race, 200 * ((double)sparse_count(&model.a) + model.rows + model.cols));
    ck_assert(!race_finish(&race) && race.has_thread == (_i > 1));
    ck_assert(race.outlook > race.most_outlook && race.end == END_STOPPED);
    ck_assert(_i > 1 || race.work < race.most_work / 2);
    driver_free(&race.driver);
    team_free(&team);
    model_free(&model);
}
END_TEST

/* Each period makes up to 10, needs 9, and may keep the rest for the next. Only making in the first
 * period has a cost, so the optimal face is large and the columns of the tableau are long. */
static Model stock(int periods) {
    Model model;
    ck_assert(model_create(&model, periods, 2 * periods, 3 * (size_t)periods, 0));
    model.cost[0] = 1;
    for (int t = 0; t < periods; t++) {
        int made = 2 * t, kept = made + 1;
        model.upper[made] = 10;
        model.row_lower[t] = model.row_upper[t] = 9;
        sparse_open_column(&model.a, made);
        sparse_append(&model.a, made, t, 1);
        sparse_open_column(&model.a, kept);
        sparse_append(&model.a, kept, t, -1);
        if (t + 1 < periods)
            sparse_append(&model.a, kept, t + 1, 1);
    }
    return model;
}

START_TEST(a_long_chain_reaches_a_vertex) {
    Model model = stock(3000);
    SolveOptions options = options_for(_i ? &simplex_method : &qlppf_method);
    options.crossover = CROSSOVER_ON;
    options.presolve = false;
    Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, 0);
    ck_assert_ptr_nonnull(solution.basis);
    ck_assert_double_eq(solution.objective, 9);
    for (int j = 0; j < model.cols; j++)
        ck_assert_double_eq(solution.x[j], round(solution.x[j]));
    solution_free(&solution);
    model_free(&model);
}
END_TEST

/* At this optimum every column is between its bounds. One by one, each push would be a step. */
START_TEST(pushes_along_a_chain_are_taken_together) {
    enum { PERIODS = 3000 };
    Model model = stock(PERIODS);
    static double x[2 * PERIODS], y[PERIODS];
    model.cost[0] = 0;
    for (int t = 0; t < PERIODS; t++) {
        x[2 * (size_t)t] = 9.99999;
        x[2 * (size_t)t + 1] = 0.99999 * (t + 1);
    }
    Driver driver;
    ck_assert(driver_create(&driver, &model, 1, NULL));
    ck_assert_int_eq(vertex_from_point(&driver.simplex, x, y), END_OPTIMAL);
    ck_assert_int_lt(driver.simplex.steps, PERIODS / 10);
    driver_read_point(&driver);
    for (int j = 0; j < model.cols; j++)
        ck_assert(driver.x[j] == round(driver.x[j]) && driver.x[j] >= 0);
    driver_free(&driver);
    model_free(&model);
}
END_TEST

/* Each task starts at least 2 after the last, and the sum of the starts is least. */
START_TEST(presolve_and_ranging_follow_a_chain) {
    enum { TASKS = 500 };
    Model model;
    ck_assert(model_create(&model, TASKS - 1, TASKS, 2 * (size_t)TASKS, 0));
    for (int j = 0; j < TASKS; j++) {
        model.cost[j] = 1;
        sparse_open_column(&model.a, j);
        if (j > 0)
            sparse_append(&model.a, j, j - 1, 1);
        if (j < TASKS - 1) {
            sparse_append(&model.a, j, j, -1);
            model_set_bounds(&model, TASKS + j, 2, INFINITY);
        }
    }
    SolveOptions options = solve_defaults();
    options.sensitivity = true;
    Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, 0);
    ck_assert_int_eq(solution.presolved.cols, 0);
    for (int j = 1; j < TASKS; j++) {
        assert_close(solution.cost_range.low[j], 1 - (TASKS - j), 1e-12);
        assert_close(solution.bound_range.low[TASKS + j - 1], 2 - 2 * j, 1e-12);
    }
    solution_free(&solution);
    model_free(&model);
}
END_TEST

Suite *large_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("large", &tests);
    tcase_add_loop_test(tests, copies_are_folded_into_one, LINEAR, DEFINITE + 1);
    tcase_add_test(tests, a_copy_that_differs_is_not_folded_in);
    tcase_add_loop_test(tests, rays_and_vertices_come_back_through_folding, 0, 3);
    tcase_add_loop_test(tests, gradient_steps_find_the_planted_optimum_without_a_factor, LINEAR,
                        DEFINITE + 1);
    tcase_add_loop_test(tests, gradient_steps_find_rays, 0, 4);
    tcase_add_test(tests, gradient_steps_are_the_same_on_any_number_of_threads);
    tcase_add_test(tests, auto_does_without_a_factor_that_is_too_dear);
    tcase_add_loop_test(tests, the_simplex_method_gives_up_early_where_its_steps_grow_dear, 1, 3);
    tcase_add_loop_test(tests, the_simplex_method_wins_a_race_in_the_same_way_each_time, 0, 4);
    tcase_add_loop_test(tests, the_race_goes_on_when_the_factor_is_refused, 1, 3);
    tcase_add_loop_test(tests, a_long_chain_reaches_a_vertex, 0, 2);
    tcase_add_test(tests, pushes_along_a_chain_are_taken_together);
    tcase_add_test(tests, an_offer_waits_until_the_simplex_method_has_used_its_share);
    tcase_add_test(tests, presolve_and_ranging_follow_a_chain);
    return suite;
}
