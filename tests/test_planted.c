/* Seeded property tests of lp and qp: every method on models whose answer is known. */
#include "planted.h"
#include "support.h"

#include "check/point.h"
#include "linalg/vector.h"
#include "solve/catalogue.h"
#include "solve/solve.h"

static const struct {
    const Method *method; /* NULL for auto */
    Curvature curvature;
} cells[] = {
    {NULL, LINEAR},
    {NULL, SEMIDEFINITE},
    {NULL, DEFINITE},
    {&qlppf_method, LINEAR},
    {&qlppf_method, SEMIDEFINITE},
    {&qlppf_method, DEFINITE},
    {&penalty_method, LINEAR},
    {&penalty_method, SEMIDEFINITE},
    {&penalty_method, DEFINITE},
    {&gravity_method, LINEAR},
    {&simplex_method, LINEAR},
    {&critical_index_method, DEFINITE},
    {&ldp_cut_method, DEFINITE},
    {&critical_index_method, LINEAR},
    {&critical_index_method, SEMIDEFINITE},
    {&ldp_cut_method, LINEAR},
    {&ldp_cut_method, SEMIDEFINITE},
};

START_TEST(finds_the_planted_optimum) {
    SolveOptions options = options_for(cells[_i].method);
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        double objective = plant_optimum(&model, any_recipe(&random, cells[_i].curvature), &random);
        Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, seed);
        assert_close(solution.objective, objective, 1e-6);
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

START_TEST(a_qp_ends_exactly_on_the_bounds_that_have_duals) {
    SolveOptions options = options_for(&qlppf_method);
    options.crossover = CROSSOVER_ON;
    int held = 0;
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        plant_optimum(&model, any_recipe(&random, (Curvature)_i), &random);
        Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, seed);
        for (int j = 0; j < model.cols; j++) {
            if (fabs(solution.z[j]) < 1e-6)
                continue;
            ck_assert_msg(solution.x[j] ==
                              model_bound_facing(&model, j, model.sense * solution.z[j]),
                          "seed %d: column %d", seed, j);
            held++;
        }
        solution_free(&solution);
        model_free(&model);
    }
    ck_assert_int_gt(held, seeds());
}
END_TEST

START_TEST(proves_infeasibility) {
    SolveOptions options = options_for(cells[_i].method);
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        plant_infeasible(&model, any_recipe(&random, cells[_i].curvature), &random);
        Solution solution = solve_expecting(STATUS_INFEASIBLE, &model, &options, seed);
        ck_assert(is_proof(&model, RAY_FARKAS, solution.row_ray));
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

static void note_event(void *observer, const LogEntry *entry) {
    const char **sought = observer;
    if (*sought && entry->iterate.event && strstr(entry->iterate.event, *sought))
        *sought = NULL;
}

/* The ray comes from presolve or from the iterates, and through postsolve. */
START_TEST(most_rays_need_no_problem_of_their_own) {
    SolveOptions options = options_for(&qlppf_method);
    options.observe = note_event;
    int direct = 0;
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        const char *sought = _i ? "an unbounded direction" : "a feasible point";
        options.observer = (void *)&sought;
        (_i ? plant_unbounded : plant_infeasible)(&model, any_recipe(&random, LINEAR), &random);
        Solution solution =
            solve_expecting(_i ? STATUS_UNBOUNDED : STATUS_INFEASIBLE, &model, &options, seed);
        direct += sought != NULL;
        solution_free(&solution);
        model_free(&model);
    }
    ck_assert_int_gt(direct, seeds() * 3 / 4);
}
END_TEST

START_TEST(proves_unboundedness) {
    SolveOptions options = options_for(cells[_i].method);
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        Checker checker;
        plant_unbounded(&model, any_recipe(&random, cells[_i].curvature), &random);
        Solution solution = solve_expecting(STATUS_UNBOUNDED, &model, &options, seed);
        ck_assert(checker_create(&checker, &model));
        ck_assert(is_proof(&model, RAY_DIRECTION, solution.col_ray));
        ck_assert(
            verdict_is_feasible(check_point(&checker, solution.x, NULL, NULL), options.tolerance));
        checker_free(&checker);
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

START_TEST(bad_scaling_does_not_change_the_optimum) {
    SolveOptions options = options_for(NULL);
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        double objective = plant_optimum(&model, any_recipe(&random, LINEAR), &random);
        change_units(&model, &random);
        Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, seed);
        assert_close(solution.objective, objective, 1e-5);
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

START_TEST(every_form_of_the_newton_system_agrees) {
    SolveOptions options = options_for(&qlppf_method);
    options.settings = (Settings){2, {{"form", 1 + _i % 3}, {"factor", _i >= 3}}};
    for (int seed = 0; seed < 10; seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        double objective = plant_optimum(
            &model, (Recipe){60, 90, 0.1, (Curvature)(seed % 3), true, true}, &random);
        Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, seed);
        assert_close(solution.objective, objective, 1e-6);
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

START_TEST(an_absolute_tolerance_is_met) {
    SolveOptions options = options_for(NULL);
    options.tolerance.absolute = 1e-10;
    for (int seed = 0; seed < 20; seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        Checker checker;
        plant_optimum(&model, (Recipe){40, 70, 0.1, SEMIDEFINITE, true, false}, &random);
        Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, seed);
        ck_assert(checker_create(&checker, &model));
        ck_assert_double_le(
            residuals_worst(check_point(&checker, solution.x, solution.y, solution.z).absolute),
            1e-10);
        checker_free(&checker);
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

Suite *planted_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("planted", &tests);
    tcase_add_loop_test(tests, finds_the_planted_optimum, 0, COUNT_OF(cells));
    tcase_add_loop_test(tests, proves_infeasibility, 0, COUNT_OF(cells));
    for (int k = 0; k < COUNT_OF(cells); k++)
        if (cells[k].curvature != DEFINITE)
            tcase_add_loop_test(tests, proves_unboundedness, k, k + 1);
    tcase_add_test(tests, bad_scaling_does_not_change_the_optimum);
    tcase_add_loop_test(tests, every_form_of_the_newton_system_agrees, 0, 6);
    tcase_add_test(tests, an_absolute_tolerance_is_met);
    tcase_add_loop_test(tests, most_rays_need_no_problem_of_their_own, 0, 2);
    tcase_add_loop_test(tests, a_qp_ends_exactly_on_the_bounds_that_have_duals, SEMIDEFINITE,
                        DEFINITE + 1);
    return suite;
}
