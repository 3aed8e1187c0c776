/* The checkers must refuse what is wrong, not only pass what is right. */
#include "support.h"

#include "check/point.h"
#include "check/referee.h"
#include "model/cone.h"
#include "model/convexity.h"
#include "solve/sharpen.h"

static const Tolerance usual = {1e-8, 0};

START_TEST(each_fault_of_a_point_is_measured) {
    Model model = model_from_text("max\n 3 x + 2 y\n st\n x + y <= 7\n x - y <= 2\n end");
    Checker checker;
    ck_assert(checker_create(&checker, &model));
    const double x[] = {4.5, 2.5}, y[] = {2.5, 0.5}, z[] = {0, 0};
    Verdict verdict = check_point(&checker, x, y, z);
    ck_assert(verdict.objective == 18.5 && verdict_score(verdict, usual) == 0);
    assert_close(check_point(&checker, (double[]){4.5, 3.5}, y, z).relative.primal, 1 / 5.5, 1e-15);
    assert_close(check_point(&checker, x, (double[]){2.5, 1.5}, z).relative.dual, 1 / 3.5, 1e-15);
    assert_close(check_point(&checker, (double[]){2, 0}, y, z).relative.gap,
                 (12.5 - ROUNDING * 24.5) / 7, 1e-15);
    ck_assert_double_gt(check_point(&checker, x, (double[]){0, 0}, (double[]){3, 2}).relative.dual,
                        0.1); /* balanced, with the wrong signs */
    ck_assert(isinf(verdict_score(check_point(&checker, (double[]){NAN, 2.5}, y, z), usual)));
    ck_assert(isinf(verdict_score(check_point(&checker, x, (double[]){NAN, 0.5}, z), usual)));
    verdict = check_point(&checker, (double[]){4.5, 2.5 + 1e-9}, y, z);
    ck_assert(verdict_score(verdict, usual) < 1 &&
              verdict_score(verdict, (Tolerance){1e-8, 1e-10}) > 1);
    checker_free(&checker);
    model_free(&model);
}
END_TEST

START_TEST(the_measures_do_not_depend_on_constants_or_small_units) {
    Model model = model_from_text("min\n 1e-10 x + 1e9\n st\n 1e-10 x >= 2e-10\n end");
    Checker checker;
    ck_assert(checker_create(&checker, &model));
    const double y[] = {1}, z[] = {0};
    ck_assert(verdict_score(check_point(&checker, (double[]){2}, y, z), usual) == 0);
    assert_close(check_point(&checker, (double[]){3}, y, z).relative.gap, 0.25, 1e-12);
    assert_close(check_point(&checker, (double[]){1}, y, z).relative.primal, 0.5, 1e-12);
    assert_close(check_point(&checker, (double[]){2}, z, z).relative.dual, 0.5, 1e-12);
    checker_free(&checker);
    model_free(&model);
}
END_TEST

/* (2^27 + 1)^2 needs 55 bits, so a plain product would lose the 1. */
START_TEST(products_are_compensated) {
    Model model = model_from_text("min\n 134217729 x - 18014398777917440\n end");
    Checker checker;
    ck_assert(checker_create(&checker, &model));
    ck_assert(check_point(&checker, (double[]){134217729}, NULL, NULL).objective == 1);
    checker_free(&checker);
    model_free(&model);
}
END_TEST

START_TEST(a_farkas_vector_must_prove_something) {
    Model model = model_from_text("min\n x\n st\n x + y >= 3\n x + y <= 2\n far: z >= 1e12\n "
                                  "x + 0.999999999 y <= 2\n bounds\n x free\n end");
    ck_assert(is_proof(&model, RAY_FARKAS, (double[]){1, -1, 0, 0}));
    static const double wrong[][4] = {
        {1, -0.99, 0, 0}, {-1, 1, 0, 0}, {0}, {0, 0, 1, 0}, {1, 0, 0, -1}};
    for (int k = 0; k < COUNT_OF(wrong); k++)
        ck_assert_msg(!is_proof(&model, RAY_FARKAS, wrong[k]), "%d", k);
    model_free(&model);
}
END_TEST

START_TEST(a_direction_must_be_open_flat_and_gainful) {
    Model model =
        model_from_text("min\n -x + [ 2 x^2 - 4 x * y + 2 y^2 ] / 2\n st\n x - z <= 1\n end");
    ck_assert(is_proof(&model, RAY_DIRECTION, (double[]){1, 1, 1}));
    static const double wrong[][3] = {{1, 1, 0}, {1, 0, 1}, {0, 0, 1}, {1, 1, 1 - 1e-10}};
    for (int k = 0; k < COUNT_OF(wrong); k++)
        ck_assert_msg(!is_proof(&model, RAY_DIRECTION, wrong[k]), "%d", k);
    model_free(&model);
}
END_TEST

START_TEST(a_rough_ray_is_sharpened_and_rounded) {
    Model model = model_from_text("min\n x\n st\n 3 x + 6 y >= 9\n 2 x + 4 y <= 5\n x - y <= 8\n "
                                  "bounds\n x free\n y free\n end");
    double ray[] = {0.2 + 1e-8, -0.3, 0};
    Error error;
    ck_assert(!is_proof(&model, RAY_FARKAS, ray) &&
              sharpen_ray(&model, RAY_FARKAS, ray, 0, NULL, &error));
    ck_assert(is_proof(&model, RAY_FARKAS, ray) && round_ray(3, ray));
    ck_assert(ray[0] == 2 && ray[1] == -3 && ray[2] == 0);
    ck_assert(!round_ray(3, (double[]){1, M_E, M_PI}));
    model_free(&model);
}
END_TEST

static bool fit_passes(const Cone *cone, const double *b, double x0, double x1) {
    double x[] = {x0 / cone->scale[0], x1 / cone->scale[1]}, residual[3], gradient[2];
    cone_evaluate(cone, 1, b, x, residual, gradient);
    return fit_score(cone_check(cone, b, 1, x, residual, gradient), usual) <= 1;
}

START_TEST(a_fit_between_nearly_opposite_columns_is_judged_rightly) {
    double a[] = {1, 0x1p-31, 0, -1, 0x1p-31, 0};
    const double b[] = {0, 1, 0.25};
    Cone cone;
    ck_assert(cone_create(&cone, (Matrix){3, 2, a}));
    ck_assert(fit_passes(&cone, b, 0x1p30, 0x1p30));
    ck_assert(!fit_passes(&cone, b, 0, 0) && !fit_passes(&cone, b, 0x1p20, 0x1p20) &&
              !fit_passes(&cone, b, -1, -1));
    cone_free(&cone);
}
END_TEST

/* At x = 0 the gradient is 2^-42, and yet x = 2^41 (1, 1) takes most of the distance away. */
START_TEST(a_gain_behind_a_tiny_gradient_is_found) {
    double a[] = {1, 0x1p-42, 0, -1, 0x1p-42, 0}, x[2] = {0}, residual[3], gradient[2];
    const double b[] = {0, 1, 0.25};
    Cone cone;
    ck_assert(cone_create(&cone, (Matrix){3, 2, a}));
    for (int round = 0; round < 2; round++) {
        bool found;
        cone_evaluate(&cone, 1, b, x, residual, gradient);
        FitVerdict verdict = cone_check(&cone, b, 1, x, residual, gradient);
        ck_assert_double_le(fit_score(verdict, usual), 1);
        ck_assert(cone_seek_nearer(&cone, b, 1, x, gradient, verdict, usual, &found));
        ck_assert(found == (round == 0));
        x[0] = x[1] = 0x1p41;
    }
    cone_free(&cone);
}
END_TEST

START_TEST(a_second_fit_replaces_the_first_only_if_it_is_better) {
    const Residuals poor = {0, 1e-3, 0}, good = {0};
    FitEvidence best = NO_FIT_YET;
    Solution solution;
    ck_assert(referee_judge_fit(&best, (FitVerdict){0.19, 1, poor}, false, usual));
    ck_assert(!referee_judge_fit(&best, (FitVerdict){90.6, 1, poor}, false, usual));
    ck_assert(!referee_judge_fit(&best, (FitVerdict){0.2, 1, good}, true, usual));
    referee_rule((Evidence){.has_optimum = best.score <= 1}, PROBLEM_NNLS, LIMIT_TIME, &solution);
    ck_assert_int_eq(solution.status, STATUS_TIME_LIMIT);
    ck_assert(referee_judge_fit(&best, (FitVerdict){0.19 + 1e-12, 1, good}, true, usual));
    referee_rule((Evidence){.has_optimum = best.score <= 1}, PROBLEM_NNLS, LIMIT_TIME, &solution);
    ck_assert_int_eq(solution.status, STATUS_OPTIMAL);
}
END_TEST

static const struct {
    double h[4];
    Convexity convexity;
} curvatures[] = {
    {{2, 1, 1, 2}, STRICTLY_CONVEX},
    {{1, 2, 2, 5}, STRICTLY_CONVEX},
    {{1, 1, 1, 1}, CONVEX},
    {{1, 2, 2, 4}, CONVEX},
    {{1e12, 1, 1, 1e-12}, CONVEX},
    {{2, 1e-9, 1e-9, 0}, CONVEX},
    {{1, 1.000001, 1.000001, 1}, CONVEX_BUT_FOR_ROUNDING},
    {{2, 5, 5, 2}, NOT_CONVEX},
    {{1e6, 0, 0, -1e-3}, NOT_CONVEX},
    {{0, 1, 1, 0}, NOT_CONVEX},
    {{1, 0.01, 0.01, 0}, NOT_CONVEX},
    {{1e12, 2, 2, 1e-12}, NOT_CONVEX},
};

/* Each matrix alone, which is dense, and in the corner of a sparse one. */
START_TEST(convexity_is_judged_in_any_units) {
    Pool pool = {0};
    Sparse h;
    Convexity convexity;
    Error error;
    int n = _i % 2 ? 8 : 2;
    double padded[8 * 8] = {0};
    for (int k = 2; k < n; k++)
        padded[k * n + k] = curvatures[_i / 2].convexity == STRICTLY_CONVEX;
    for (int k = 0; k < 4; k++)
        padded[k / 2 * n + k % 2] = curvatures[_i / 2].h[k];
    ck_assert(sparse_from_dense(&h, n, n, padded, &pool) &&
              convexity_of(&h, 1, &convexity, &error));
    ck_assert_int_eq(convexity, curvatures[_i / 2].convexity);
    ck_assert(convexity_of(&h, -1, &convexity, &error) && convexity == NOT_CONVEX);
    pool_free(&pool);
}
END_TEST

Suite *checker_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("checker", &tests);
    tcase_add_test(tests, each_fault_of_a_point_is_measured);
    tcase_add_test(tests, the_measures_do_not_depend_on_constants_or_small_units);
    tcase_add_test(tests, products_are_compensated);
    tcase_add_test(tests, a_rough_ray_is_sharpened_and_rounded);
    tcase_add_test(tests, a_gain_behind_a_tiny_gradient_is_found);
    tcase_add_test(tests, a_second_fit_replaces_the_first_only_if_it_is_better);
    tcase_add_test(tests, a_farkas_vector_must_prove_something);
    tcase_add_test(tests, a_direction_must_be_open_flat_and_gainful);
    tcase_add_test(tests, a_fit_between_nearly_opposite_columns_is_judged_rightly);
    tcase_add_loop_test(tests, convexity_is_judged_in_any_units, 0, 2 * COUNT_OF(curvatures));
    return suite;
}
