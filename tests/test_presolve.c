/* Presolve and postsolve, with no fallback to hide a fault in them. */
#include "planted.h"
#include "support.h"

#include "check/point.h"
#include "linalg/vector.h"
#include "solve/solve.h"
#include "transform/presolve/presolve.h"
#include "transform/scaling.h"
#include "transform/trim.h"

/* Solves the reduced model alone, and checks what postsolve makes of its answer. Returns how many
 * rows and columns were left. */
static int round_trip(const Model *model, int seed) {
    Chain chain;
    Solution solution;
    Checker checker;
    Warnings warnings = {0};
    Error error;
    SolveOptions options = solve_defaults();
    options.tolerance.relative = 1e-11;
    chain_start(&chain, model);
    ck_assert(transform_minimise(&chain));
    ck_assert_msg(transform_presolve(&chain, NULL) == PRESOLVE_REDUCED, "seed %d", seed);
    const Model reduced = chain.model;
    options.method = &qlppf_method;
    options.presolve = false;
    ck_assert(solve_model(&reduced, &options, &solution, &warnings, &error) &&
              checker_create(&checker, model));
    ck_assert_msg(residuals_worst(solution.residuals) < 1e-9, "seed %d", seed);

    double *x = NEW(&checker.pool, double, model->cols),
           *z = NEW(&checker.pool, double, model->cols),
           *y = NEW(&checker.pool, double, model->rows);
    vector_copy(reduced.cols, solution.x, x);
    vector_copy(reduced.rows, solution.y, y);
    chain_back(&chain, (PrimalDual){x, y, z});
    Verdict verdict = check_point(&checker, x, y, z);
    ck_assert_msg(residuals_worst(verdict.relative) < 1e-7, "seed %d: %g %g %g", seed,
                  verdict.relative.primal, verdict.relative.dual, verdict.relative.gap);
    assert_close(verdict.objective, model->constant + model->sense * solution.objective, 1e-8);

    int left = reduced.rows + reduced.cols;
    checker_free(&checker);
    solution_free(&solution);
    chain_free(&chain);
    return left;
}

/* A start that goes through every transform but presolve, and back, is the same to the last bit. */
START_TEST(a_start_survives_the_chain) {
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        Chain chain;
        Scaling scaling = {0};
        plant_optimum(&model, any_recipe(&random, SEMIDEFINITE), &random);
        change_units(&model, &random);
        double *x = NEW(&model.pool, double, model.cols), *y = NEW(&model.pool, double, model.rows);
        for (int j = 0; j < model.cols; j++)
            x[j] = random_uniform(&random, -1, 1);
        for (int i = 0; i < model.rows; i++)
            y[i] = random_uniform(&random, -1, 1);
        const double *inner_x = x, *inner_y = y;
        chain_start(&chain, &model);
        ck_assert(transform_minimise(&chain) && transform_trim(&chain, 0, &(double){0}) &&
                  transform_scale(&chain, &scaling, &chain.pool) &&
                  chain_take_start(&chain, &inner_x, &inner_y));
        assert_close(chain.constant +
                         model_objective(&chain.model, inner_x) / chain.objective_factor,
                     model_objective(&model, x), 1e-12);
        PrimalDual back = {COPY(&chain.pool, inner_x, model.cols),
                           COPY(&chain.pool, inner_y, model.rows)};
        chain_back(&chain, back);
        ck_assert_mem_eq(back.x, x, model.cols * sizeof *x);
        ck_assert_mem_eq(back.y, y, model.rows * sizeof *y);
        chain_free(&chain);
        model_free(&model);
    }
}
END_TEST

START_TEST(planted_models_survive_the_round_trip) {
    int before = 0, after = 0;
    for (int seed = 0; seed < 1500; seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        Recipe recipe = any_recipe(&random, (Curvature)_i);
        recipe.density = random_uniform(&random, 1, 4) / larger_int(recipe.rows, recipe.cols);
        plant_optimum(&model, recipe, &random);
        before += model.rows + model.cols;
        after += round_trip(&model, seed);
        model_free(&model);
    }
    ck_assert_int_lt(2 * after, before);
}
END_TEST

/* Presolve alone solves each of these, by way of the reduction that it is named for. */
static const char *const solved_by_presolve[] = {
    "min\n x + y\n st\n singleton: 2 x >= 3\n also: -y <= -1\n end",
    "min\n -x - y + z\n st\n forcing: x + y + z <= 0\n end",
    "min\n x + 3 y\n st\n doubleton: x + 2 y = 4\n bounds\n x <= 1\n end",
    "min\n x+y+f\n st\n free_singleton: x-y+2f >= 1\n bounds\n f free\n x <= 1\n y <= 1\n end",
    "min\n x\n st\n costless_slack: x + s >= 5\n bounds\n s <= 3\n end",
    "min\n x\n st\n one: x + free_to_rise >= 5\n two: y + free_to_rise >= 7\n end",
    "min\n x + 2 y\n st\n parallel: x + y >= 1\n rows: -2 x - 2 y <= -6\n end",
    "min\n plus - minus\n st\n split: plus - minus >= -3\n other: 2 plus - 2 minus <= 9\n end",
    "min\n x + 5 dear + z\n st\n one: x + dear >= 1\n two: z + dear >= 2\n end",
    "min\n -2 x + y + [ 2 x^2 + 2 x * y + 4 y^2 ] / 2\n st\n fixed_in_h: y = 1\n end",
};

START_TEST(each_reduction_restores_its_duals) {
    Model model = model_from_text(solved_by_presolve[_i]);
    ck_assert_int_eq(round_trip(&model, _i), 0);
    model_free(&model);
}
END_TEST

Suite *presolve_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("presolve", &tests);
    tcase_add_test(tests, a_start_survives_the_chain);
    tcase_add_loop_test(tests, planted_models_survive_the_round_trip, LINEAR, DEFINITE + 1);
    tcase_add_loop_test(tests, each_reduction_restores_its_duals, 0, COUNT_OF(solved_by_presolve));
    return suite;
}
