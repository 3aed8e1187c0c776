/* The checkers must refuse what is wrong, not only pass what is right. */
#include "support.h"

#include "model/check.h"
#include "model/cone.h"
#include "model/convexity.h"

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
    assert_close(check_point(&checker, (double[]){2, 0}, y, z).relative.gap, 12.5 / 7, 1e-15);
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

START_TEST(a_farkas_vector_must_prove_something) {
    Model model = model_from_text(
        "min\n x\n st\n x + y >= 3\n x + y <= 2\n far: z >= 1e12\n bounds\n x free\n end");
    ck_assert(check_farkas(&model, (double[]){1, -1, 0}) == 0);
    ck_assert_double_gt(check_farkas(&model, (double[]){1, -0.99, 0}), 1e-3);
    ck_assert(isinf(check_farkas(&model, (double[]){-1, 1, 0})) &&
              isinf(check_farkas(&model, (double[]){0, 0, 0})));
    ck_assert_double_gt(check_farkas(&model, (double[]){0, 0, 1}),
                        0.1); /* only a large right-hand side */
    model_free(&model);
}
END_TEST

START_TEST(a_direction_must_be_open_flat_and_gainful) {
    Model model =
        model_from_text("min\n -x + [ 2 x^2 - 4 x * y + 2 y^2 ] / 2\n st\n x - z <= 1\n end");
    Checker checker;
    ck_assert(checker_create(&checker, &model));
    ck_assert(check_direction(&checker, (double[]){1, 1, 1}) == 0);
    ck_assert_double_gt(check_direction(&checker, (double[]){1, 1, 0}), 0.1);
    ck_assert_double_gt(check_direction(&checker, (double[]){1, 0, 1}), 0.1);
    ck_assert(isinf(check_direction(&checker, (double[]){0, 0, 1})));
    checker_free(&checker);
    model_free(&model);
}
END_TEST

static bool fit_passes(const Cone *cone, const double *b, double x0, double x1) {
    double x[] = {x0 / cone->scale[0], x1 / cone->scale[1]}, residual[3], gradient[2];
    cone_evaluate(cone, 1, b, x, residual, gradient);
    return cone_accepts(cone_residuals(cone, b, x, gradient), usual);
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

static const struct {
    double h[4];
    Convexity convexity;
} curvatures[] = {
    {{2, 1, 1, 2}, CONVEX},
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

START_TEST(convexity_is_judged_in_any_units) {
    Pool pool = {0};
    Sparse h;
    Convexity convexity;
    Error error;
    ck_assert(sparse_from_dense(&h, 2, 2, curvatures[_i].h, &pool) &&
              convexity_of(&h, 1, &convexity, &error));
    ck_assert_int_eq(convexity, curvatures[_i].convexity);
    ck_assert(convexity_of(&h, -1, &convexity, &error) && convexity == NOT_CONVEX);
    pool_free(&pool);
}
END_TEST

Suite *checker_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("checker", &tests);
    tcase_add_test(tests, each_fault_of_a_point_is_measured);
    tcase_add_test(tests, a_farkas_vector_must_prove_something);
    tcase_add_test(tests, a_direction_must_be_open_flat_and_gainful);
    tcase_add_test(tests, a_fit_between_nearly_opposite_columns_is_judged_rightly);
    tcase_add_loop_test(tests, convexity_is_judged_in_any_units, 0, COUNT_OF(curvatures));
    return suite;
}
