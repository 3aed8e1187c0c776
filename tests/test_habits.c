/* Seeded property tests: no method is wrong, and hardly any gives up, on models as people write
 * them. */
#include "habits.h"
#include "support.h"

#include "solve/solve.h"
#include <stdio.h>
#include <stdlib.h>

static const struct {
    const Method *method; /* NULL for auto */
    Curvature curvature;
} cells[] = {
    {NULL, LINEAR},
    {NULL, SEMIDEFINITE},
    {NULL, DEFINITE},
    {&qlppf_method, LINEAR},
    {&qlppf_method, SEMIDEFINITE},
    {&penalty_method, LINEAR},
    {&penalty_method, DEFINITE},
    {&gravity_method, LINEAR},
    {&critical_index_method, DEFINITE},
    {&ldp_cut_method, DEFINITE},
};

/* Each habit alone, and then in mixtures. */
START_TEST(no_habit_changes_the_answer) {
    int seeds = getenv("SANITIZED") ? 10 : 250, inaccurate = 0;
    SolveOptions options = solve_defaults();
    options.method = cells[_i].method;
    for (int habit = 0; habit <= HABITS; habit++)
        for (int seed = 0; seed < seeds; seed++) {
            Random random = {(uint64_t)(seed + 1000 * habit)};
            int habits = habit < HABITS ? 1 << habit : random_below(&random, 1 << HABITS);
            Case it = case_with_habits(habits, cells[_i].curvature, &random);
            Solution solution;
            Warnings warnings = {0};
            Error error;
            ck_assert_msg(solve_model(&it.model, &options, &solution, &warnings, &error), "%s",
                          error.text);
            ck_assert_msg(!case_is_contradicted(&it, &solution), "habit %d, seed %d: %s, %.12g",
                          habit, seed, status_name(solution.status), solution.objective);
            inaccurate += solution.status == STATUS_INACCURATE;
            solution_free(&solution);
            model_free(&it.model);
        }
    ck_assert_int_le(inaccurate, ceil(0.005 * seeds * (HABITS + 1)));
}
END_TEST

/* The rows meet at y = 1 / gap, so the first model is feasible and the second is bounded. Each
 * method must solve both up to its own number of digits in the gap, and beyond that may only give
 * up. */
START_TEST(large_points_are_not_taken_for_rays) {
    static const char *const methods[] = {"auto", "qlppf", "penalty", "gravity"};
    static const int most_digits[] = {9, 6, 6, 8};
    for (int digits = 4; digits <= 12; digits++) {
        char text[256];
        snprintf(text, sizeof text, "min\n x + y\nst\n x - y >= 1\n -x + 1.%0*d y >= 0\nend",
                 digits, 1);
        write_file("far.lp", text);
        snprintf(text, sizeof text, "max\n x + y\nst\n x - y <= 1\n -x + 1.%0*d y <= 0\nend",
                 digits, 1);
        write_file("closed.lp", text);
        for (int k = 0; k < 2; k++) {
            Ran ran =
                run("perigee %s.lp --method %s --format json", k ? "closed" : "far", methods[_i]);
            ck_assert_msg(ran.exit_code == 0 || (ran.exit_code == 6 && digits > most_digits[_i]),
                          "%d: %s", digits, ran.out);
            if (ran.exit_code == 0)
                assert_close(json_value(ran.out, "objective"), 2 * pow(10, digits), 1e-3);
        }
    }
}
END_TEST

/* |Ax - b|^2 multiplied out, with data so large that the constant dwarfs the optimum. The residual
 * is (1, -1, -1, 1), which is orthogonal to both columns. */
START_TEST(a_fit_keeps_its_digits_beside_its_constant) {
    for (int seed = 0; seed < 40; seed++) {
        Random random = {(uint64_t)seed};
        double unit = pow(10, 1 + seed % 4), x = 1 + random_below(&random, 90),
               y = 1 + random_below(&random, 90), h[3] = {0}, c[2] = {0}, constant = 0;
        for (int i = 0; i < 4; i++) {
            double p = unit, q = unit * (i + 1 + seed % 3),
                   b = p * x + q * y + (i == 0 || i == 3 ? 1 : -1);
            h[0] += p * p, h[1] += p * q, h[2] += q * q;
            c[0] += p * b, c[1] += q * b;
            constant += b * b;
        }
        char text[512];
        snprintf(text, sizeof text,
                 "min\n - %.0f x - %.0f y + [ %.0f x^2 + %.0f x * y + %.0f y^2 ] / 2 + %.0f\nend",
                 2 * c[0], 2 * c[1], 2 * h[0], 4 * h[1], 2 * h[2], constant);
        write_file("fit.lp", text);
        static const char *const methods[] = {"auto", "qlppf", "penalty", "critical-index"};
        const char *json =
            run_expecting(0, "perigee fit.lp --format json --method %s", methods[seed / 10]);
        assert_close(json_value(json, "objective"), 4, 1e-6);
    }
}
END_TEST

START_TEST(every_route_tests_convexity) {
    static const char *const methods[] = {"auto", "qlppf", "penalty", "critical-index", "ldp-cut"};
    write_file("saddle.lp", "min\n x + y + [ x^2 - 10 x * y + y^2 ] / 2\nend");
    for (int k = 0; k < COUNT_OF(methods); k++)
        assert_contains(run_expecting(1, "perigee saddle.lp --method %s 2>&1", methods[k]),
                        "nonconvex");
    write_file("nearly.lp", "min\n x + y + [ x^2 + 2.000002 x * y + y^2 ] / 2\nend");
    assert_contains(run_expecting(0, "perigee nearly.lp -o s.json 2>&1"), "slightly indefinite");
    assert_contains(run_expecting(0, "perigee check nearly.lp s.json 2>&1"), "slightly indefinite");
}
END_TEST

/* No two doubles near 1e15 differ by a tenth. */
START_TEST(a_violation_that_rounding_forces_is_named) {
    write_file("m.lp", "min\n x\nst\n tenth: x - y = 0.1\nbounds\n y >= 1e15\nend");
    assert_contains(run_expecting(0, "perigee m.lp -o s.json 2>&1"), "row 'tenth' is violated by");
    assert_contains(run_expecting(0, "perigee check m.lp s.json 2>&1"), "row 'tenth' is violated");
}
END_TEST

START_TEST(check_sees_a_violation_behind_large_values) {
    write_file("m.lp", "min\n x - y\nst\n x - y >= 4\nend");
    assert_contains(run_expecting(6, "printf 'x 1e9\\ny 1e9\\n' | perigee check m.lp -"),
                    "violates a row or a bound by 4");
}
END_TEST

Suite *habits_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("habits", &tests);
    tcase_add_loop_test(tests, no_habit_changes_the_answer, 0, COUNT_OF(cells));
    tcase_add_loop_test(tests, large_points_are_not_taken_for_rays, 0, 4);
    tcase_add_test(tests, a_fit_keeps_its_digits_beside_its_constant);
    tcase_add_test(tests, every_route_tests_convexity);
    tcase_add_test(tests, a_violation_that_rounding_forces_is_named);
    tcase_add_test(tests, check_sees_a_violation_behind_large_values);
    return suite;
}
