/* One case for each way in which a claim can go wrong where features meet. */
#include "crossing.h"
#include "support.h"

#include "check/bound.h"
#include "check/referee.h"
#include "io/text/number.h"
#include "linalg/vector.h"
#include <stdio.h>
#include <stdlib.h>

static const char transport[] = "min\n a + 2 b + 3 c + d\nst\n s1: a + b = 1\n s2: c + d = 1\n"
                                " d1: a + c = 1\n d2: b + d = 1\nend";
static const Tolerance usual = {DEFAULT_TOLERANCE, 0};

START_TEST(duals_that_cancel_prove_nothing) {
    Model model = model_from_text(transport);
    for (int digits = 0; digits <= 18; digits += 3) {
        double huge = pow(10, digits), y[] = {huge + 2, huge + 3, -huge, -huge};
        Referee *referee = referee_create(&model, usual);
        ck_assert(!referee_judge_point(referee, (double[]){0, 1, 1, 0}, y));
        referee_judge_bound(referee, (double[]){0, 1, 1, 0}, y);
        ck_assert(!referee_rules_out(referee, 2));
        referee_free(referee);
    }
    model_free(&model);
}
END_TEST

static double gain_at(const char *text, const double *x, const double *y) {
    Model model = model_from_text(text);
    Checker checker;
    BoundProver prover = {0};
    double gain = NAN;
    ck_assert(checker_create(&checker, &model));
    check_point(&checker, x, NULL, NULL);
    ck_assert(prove_gain(&prover, &checker, x, y, &gain));
    bound_prover_free(&prover);
    checker_free(&checker);
    model_free(&model);
    return gain;
}

START_TEST(a_reduced_cost_is_charged_to_the_bound_that_it_faces) {
    const double x[] = {1, 1}, none[] = {0};
    assert_close(gain_at("max\n 1e-12 x + 0 y\nbounds\n x <= 1e14\nend", x, none), 100, 1e-9);
    ck_assert(isinf(gain_at("max\n 1e-12 x - y\nend", x, none)));
    /* The row implies x <= 4. */
    assert_close(gain_at("max\n 2 x\nst\n x + y <= 5\nbounds\n y >= 1\nend", x, none), 6, 1e-9);
    assert_close(gain_at("min\n -3 x + 0 y + [ x^2 ] / 2\nend", x, none), 2, 1e-9);
}
END_TEST

/* Three tasks meet in one plane of weight 1e8, and a posture of weight 1 chooses within it. */
START_TEST(light_terms_are_resolved_beside_heavy_ones) {
    static const char *const routes[] = {"", "--method qlppf", "--method penalty",
                                         "--crossover off"};
    write_file("m.lp",
               "min\n -2e8 x - 399999998 y - 6e8 z + [ 100000001 x^2 + 4e8 x * y + 6e8 x * z"
               " + 400000001 y^2 + 12e8 y * z + 900000001 z^2 ] / 2\n"
               "bounds\n -1 <= x <= 1\n -1 <= y <= 1\n -1 <= z <= 1\nend");
    const char *first =
        run_expecting(0, "perigee m.lp %s --format json | jq '.columns.value[0]'", routes[_i]);
    assert_close(strtod(first, NULL), 0.6, _i == 0 ? 1e-6 : 1e-3);
}
END_TEST

START_TEST(an_optimum_that_may_be_far_off_says_so) {
    write_file("m.lp", "min\n -1000000.5 x + [ x^2 ] / 2\nbounds\n 1e6 <= x <= 1000001\nend");
    assert_contains(run_expecting(0, "perigee m.lp --iteration-limit 0 -o s.json 2>&1"),
                    "x may be off by up to about 1");
    assert_contains(run_expecting(0, "perigee check m.lp s.json 2>&1"), "x may be off");
}
END_TEST

/* The paper variant has no finish, and at its point terms of 1e12 cancel to a gradient of 0. */
START_TEST(a_point_in_doubt_is_confirmed_by_another_solve) {
    write_file("m.lp",
               "min\n -1e12 x + [ 1e12 x^2 + 1e12 x * y + 1e12 y^2 ] / 2\nbounds\n y free\nend");
    assert_contains(run_expecting(0, "perigee m.lp --method qlppf --variant paper"), "confirm");
}
END_TEST

START_TEST(decimals_that_cancel_leave_no_coefficient) {
    Model model = model_from_text("min\n -0.7 x - 0.2 x + 0.9 x + 1000000000000001 y - 1e15 y\nst\n"
                                  " 1000.1 x - 1000 x - 0.1 x + y = 0\nend");
    ck_assert(model.cost[0] == 0 && model.cost[1] == 1 && sparse_count(&model.a) == 1);
    model_free(&model);
}
END_TEST

/* The ring of a x[k] + b x[k + 1] = (a + b) x[k + 2], in tenths. */
START_TEST(folding_keeps_no_sum_that_cancels) {
    FILE *file = fopen("m.lp", "w");
    enum { N = 3400 };
    fputs("max\n", file);
    for (int j = 0; j < N; j++)
        fprintf(file, " + x%d\n", j);
    fputs("st\n", file);
    for (int j = 0; j < N; j++)
        fprintf(file, " -0.7 x%d - 0.2 x%d + 0.9 x%d = 0\n", j, (j + 1) % N, (j + 2) % N);
    fputs("bounds\n", file);
    for (int j = 0; j < N; j++)
        fprintf(file, " x%d <= 1\n", j);
    fputs("end\n", file);
    fclose(file);
    const char *log = run_expecting(0, "perigee m.lp -v --summary --format json 2>&1");
    assert_contains(log, "folded     1 rows, 1 columns, 0 entries");
    assert_close(json_value(log, "objective"), N, 1e-12);
}
END_TEST

/* The last row is the sum of the others, but for their rounding to six places. */
START_TEST(a_tolerance_that_is_named_solves_the_model) {
    int advised = 0, widened = 0;
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        char text[2048];
        double share[3][6], x[6] = {0};
        int length = sprintf(text, "min\n 14 x0 + 8 x1 + 9 x2 + 15 x3 + 9 x4 + 18 x5\nst\n");
        for (int j = 0; j < 6; j++) {
            x[j] = j < 3 ? random_uniform(&random, 0, pow(10, seed % 4 - 2)) : 0;
            share[0][j] = random_uniform(&random, 0.1, 0.6);
            share[1][j] = random_uniform(&random, 0.1, 0.3);
            share[2][j] = 1 - share[0][j] - share[1][j];
        }
        for (int i = 0; i < 3; i++) {
            for (int j = 0; j < 6; j++)
                length += sprintf(text + length, " + %.6g x%d", share[i][j], j);
            length += sprintf(text + length, " = %.6g\n", vector_dot(6, share[i], x));
        }
        sprintf(text + length, " x0 + x1 + x2 + x3 + x4 + x5 = %.6g\nend", x[0] + x[1] + x[2]);
        write_file("m.lp", text);
        const char *advice = strstr(run("perigee m.lp").err, "--tol ");
        if (!advice)
            continue;
        advised++;
        widened +=
            strstr(run_expecting(0, "perigee m.lp -v --tol %g 2>&1", strtod(advice + 6, NULL)),
                   "wider rows") != NULL;
    }
    ck_assert(advised > seeds() / 4 && widened > 0);
}
END_TEST

static const struct {
    const char *text, *objective;
} written[] = {
    {"max\n x + y\nst\n 1 <= x + 2 y <= 4\n 1 <= 2 x + y <= 4\nend", "8/3"},
    {"max\n x\nst\n 0.1 <= x <= 0.2\n 3 x <= 0.3\nend", "1/10"},
    {"min\n x + 0.1\nst\n x >= 1\nend", "11/10"},
    {"max\n x\nst\n 1000.1 <= x <= 1000.3\nend", "10003/10"},
    {"max\n x\nst\n -0.3333333333333333 <= x <= 1234567.8901234567\nend",
     "12345678901234567/10000000000"},
    {"max\n x\nbounds\n x <= 99.689\nend", "99689/1000"},
    {"NAME\nROWS\n N c\n G r\nCOLUMNS\n x c -1 r 1\nRHS\n b r 0.1\nRANGES\n b r 0.2\nENDATA\n",
     "-3/10"},
};

START_TEST(a_converted_model_has_the_same_proof) {
    write_file("model", written[_i].text);
    run_expecting(0, "perigee convert model a.mps && perigee convert a.mps a.lp");
    static const char *const files[] = {"model", "a.mps", "a.lp"};
    for (int k = 0; k < COUNT_OF(files); k++)
        ck_assert_str_eq(
            run_expecting(0, "perigee --exact %s --format json | jq -j .exact.objective", files[k]),
            written[_i].objective);
}
END_TEST

START_TEST(every_short_decimal_is_written_as_it_was_read) {
    char given[NUMBER_SIZE], text[NUMBER_SIZE];
    for (int k = 1; k < 1000000; k += 2) {
        snprintf(given, sizeof given, "%d.%03d1", k / 1000, k % 1000);
        number_format(strtod(given, NULL), text);
        if (strcmp(text, given) != 0)
            ck_assert_str_eq(text, given);
    }
}
END_TEST

START_TEST(a_huge_side_is_not_taken_for_infinite_in_silence) {
    write_file("m.lp", "min\n 2e-9 x\nst\n x >= 4.2e20\nend");
    assert_contains(run_expecting(3, "perigee m.lp 2>&1"), "m.lp:4: 4.2e+20 is taken for infinite");
    assert_contains(run_expecting(0, "perigee m.lp --exact"), "exact      840000000000\n");
    write_file("m.lp", "min\n x\nst\n x >= 1e30\nend");
    assert_contains(run_expecting(3, "perigee m.lp 2>&1"), "no point can reach it");
    assert_contains(run_expecting(1, "perigee m.lp --exact 2>&1"), "the limit of --exact");
    write_file("m.lp", "min\n x\nst\n x <= 1e20\nbounds\n x <= 1e30\nend");
    ck_assert_str_eq(run("perigee m.lp; perigee m.lp --exact").err, "");
}
END_TEST

START_TEST(an_exact_check_heeds_integer_columns) {
    write_file("m.lp", "max\n x\nst\n 2 x <= 5\ngenerals\n x\nend");
    run_expecting(
        0, "perigee m.lp --exact --relax -o s.json && perigee check --exact --relax m.lp s.json");
    assert_contains(run_expecting(6, "perigee check --exact m.lp s.json"), "is not whole");
}
END_TEST

/* With one denominator for all of them, the values would take over a gigabyte. */
START_TEST(independent_rows_are_proved_in_little_memory) {
    run_expecting(0, "(echo min; seq 20000 | sed 's/.*/ + x&/'; echo st; "
                     "seq 20000 | sed 's/.*/ 1.&1 x& >= 1/'; echo end) >m.lp");
    const char *limit = getenv("SANITIZED") ? "" : "ulimit -v 600000;";
    run_expecting(0, "%s perigee m.lp --exact --threads 1 -o s.json", limit);
}
END_TEST

START_TEST(an_option_that_does_not_apply_earns_a_warning) {
    perigee_solver *solver = perigee_create();
    const perigee_matrix m = {1, 1, .value = &(double){2}};
    ck_assert(!perigee_set_option(solver, "upper", "0.1") &&
              !perigee_lcp(solver, &m, &(double){-1}));
    assert_contains(perigee_get_text(solver, "warnings", 0), "upper does not apply to lcp");
    ck_assert(!perigee_nnls(solver, &m, &m, NULL) && !perigee_get_text(solver, "warnings", 0));
    ck_assert(!perigee_set_option(solver, "upper", "none") &&
              !perigee_lcp(solver, &m, &(double){-1}));
    ck_assert_ptr_null(perigee_get_text(solver, "warnings", 0));
    perigee_free(solver);
    write_file("A", "1\n2\n");
    assert_contains(
        run_expecting(0, "perigee nnls A A --labels no --method penalty --set step=gradient 2>&1"),
        "it is for the tuned variant, outside nnls");
}
END_TEST

START_TEST(all_steps_are_listed) {
    static const char *const names[] = {"qlppf", "crossover", "refine"};
    Solution solution = solution_empty();
    for (int k = 0; k < 100; k++)
        solution_add_step(&solution, names[k % 3]);
    ck_assert_int_eq(solution.step_count, 100);
    for (int k = 0; k < 100; k++)
        ck_assert_str_eq(solution_step(&solution, k), names[k % 3]);
    solution_free(&solution);
}
END_TEST

Suite *claims_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("claims", &tests);
    tcase_add_test(tests, duals_that_cancel_prove_nothing);
    tcase_add_test(tests, a_reduced_cost_is_charged_to_the_bound_that_it_faces);
    tcase_add_loop_test(tests, light_terms_are_resolved_beside_heavy_ones, 0, 4);
    tcase_add_test(tests, an_optimum_that_may_be_far_off_says_so);
    tcase_add_test(tests, a_point_in_doubt_is_confirmed_by_another_solve);
    tcase_add_test(tests, decimals_that_cancel_leave_no_coefficient);
    tcase_add_test(tests, folding_keeps_no_sum_that_cancels);
    tcase_add_test(tests, a_tolerance_that_is_named_solves_the_model);
    tcase_add_loop_test(tests, a_converted_model_has_the_same_proof, 0, COUNT_OF(written));
    tcase_add_test(tests, every_short_decimal_is_written_as_it_was_read);
    tcase_add_test(tests, a_huge_side_is_not_taken_for_infinite_in_silence);
    tcase_add_test(tests, an_exact_check_heeds_integer_columns);
    tcase_add_test(tests, independent_rows_are_proved_in_little_memory);
    tcase_add_test(tests, an_option_that_does_not_apply_earns_a_warning);
    tcase_add_test(tests, all_steps_are_listed);
    return suite;
}
