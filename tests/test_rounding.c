/* Models on which doubles run short: chains of units, rounded data, and huge costs. */
#include "rounding.h"
#include "support.h"

#include <stdio.h>
#include <stdlib.h>

static Judgement solve_and_judge(const RoundingCase *it, Warnings *warnings) {
    Solution solution;
    Error error;
    warnings->count = 0;
    ck_assert_msg(solve_model(&it->model, &it->options, &solution, warnings, &error), "%s",
                  error.text);
    Judgement judgement = judge_answer(it, &solution, warnings);
    solution_free(&solution);
    return judgement;
}

/* With 60 seeds, that is 3120 models in all. */
START_TEST(none_is_wrong_and_hardly_any_is_unsolved) {
    int count = getenv("SANITIZED") ? seeds() : 4 * seeds(), unsolved = 0;
    for (int seed = 0; seed < count; seed++) {
        RoundingCase it = rounding_case(_i, seed);
        Judgement judgement = solve_and_judge(&it, &(Warnings){0});
        ck_assert_msg(judgement != ANSWER_WRONG, "seed %d", seed);
        unsolved += judgement == ANSWER_UNSOLVED;
        model_free(&it.model);
    }
    ck_assert_int_le(unsolved, 0.003 * count);
}
END_TEST

START_TEST(no_method_takes_a_ladder_for_solved) {
    const Method *methods[] = {&qlppf_method, &penalty_method, &gravity_method};
    for (int seed = 0; seed < 2 * seeds(); seed++) {
        RoundingCase it = rounding_case(LADDER, seed);
        it.options.method = methods[_i];
        it.options.presolve = seed % 2;
        it.options.crossover = CROSSOVER_OFF;
        ck_assert_msg(solve_and_judge(&it, &(Warnings){0}) != ANSWER_WRONG, "seed %d", seed);
        model_free(&it.model);
    }
}
END_TEST

#define LADDER_ROWS                                                                                \
    "st\n a: G - 1000 T = 0\n b: M - 1000 G = 0\n c: k - 1000 M = 0\n d: W - 1000 k = 0\n"

START_TEST(check_charges_a_tiny_dual_error_for_its_room) {
    const char *bounds[] = {"1 <= W <= 1e14", "W >= 1", "1 <= W <= 2"};
    char model[256];
    snprintf(model, sizeof model, "max\n T\n" LADDER_ROWS "bounds\n %s\nend", bounds[_i]);
    write_file("m.lp", model);
    write_file("s.json", "{\"columns\": {\"name\": [\"T\", \"G\", \"M\", \"k\", \"W\"], \"value\": "
                         "[1e-12, 1e-9, 1e-6, 1e-3, 1], \"dual\": [0, 0, 0, 0, 0]}, \"rows\": "
                         "{\"name\": [\"a\", \"b\", \"c\", \"d\"], \"dual\": [-1e-3, -1e-6, -1e-9, "
                         "-1e-12]}}");
    assert_contains(run_expecting(_i < 2 ? 6 : 0, "perigee check m.lp s.json"),
                    _i < 2 ? "so much room" : "prove it optimal");
}
END_TEST

/* The first rung costs 1 and the last is at least 1, with rungs that are `factor` apart. */
START_TEST(a_range_ends_at_a_tiny_entry_of_the_tableau) {
    for (int seed = 0; seed < seeds(); seed++) {
        int factor = 2 + seed % 30, rungs = (int)((9.5 + seed % 3) / log10(factor)) + 1;
        char text[4096];
        int length = snprintf(text, sizeof text, "min\n x0\nst\n");
        for (int k = 0; k < rungs; k++)
            length += sprintf(text + length, " x%d - %d x%d = 0\n", k + 1, factor, k);
        sprintf(text + length, "bounds\n x%d >= 1\n x0 <= 1\nend", rungs);
        Model model = model_from_text(text);
        SolveOptions options = solve_defaults();
        options.sensitivity = true;
        Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, seed);
        assert_close(solution.cost_range.low[0], 0, 1e-9);
        assert_close(solution.bound_range.high[rungs], pow(factor, rungs), 1e-9);
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

/* At the default tolerance these are solved with a warning, or refused with advice that works. */
START_TEST(the_tolerance_that_is_named_admits_the_model) {
    int advised = 0;
    for (int seed = 0; seed < 2 * seeds(); seed++) {
        RoundingCase it = rounding_case(SHARES, seed);
        Warnings warnings;
        it.model.row_lower[0] = it.model.row_upper[0] += seed % 4 * pow(10, -6 - seed % 3);
        it.allowed_error = 1e-4;
        it.options.tolerance.relative = DEFAULT_TOLERANCE;
        it.options.crossover = seed % 5 ? CROSSOVER_AUTO : CROSSOVER_OFF;
        if (solve_and_judge(&it, &warnings) == ANSWER_WRONG) {
            const char *advice =
                warnings.count > 0 ? strstr(warnings.kind[0].text, "--tol ") : NULL;
            ck_assert_msg(advice != NULL, "seed %d", seed);
            it.options.tolerance.relative = strtod(advice + 6, NULL);
            ck_assert_msg(solve_and_judge(&it, &warnings) == ANSWER_RIGHT, "seed %d", seed);
            advised++;
        }
        model_free(&it.model);
    }
    ck_assert_int_gt(advised, seeds() / 2);
}
END_TEST

START_TEST(a_model_that_is_infeasible_by_rounding_is_solved_with_a_warning) {
    static const char *const models[] = {
        "min\n x + y\nst\n a: x + y >= 1.000000001\n b: x + y <= 1\nend",
        "min\n x + [ x^2 + y^2 ] / 2\nst\n a: x + y >= 1.000000001\n b: x + y <= 1\nend",
        "min\n x\nbounds\n 0.30000000000000004 <= x <= 0.3\nend",
        "min\n x + y\nst\n x + y <= -1e-10\nend"};
    write_file("m.lp", models[_i]);
    assert_contains(run_expecting(0, "perigee m.lp -o s.json 2>&1"),
                    "no point is exactly feasible");
    run_expecting(0, "perigee check m.lp s.json");
}
END_TEST

/* In other units this is x >= 1.0008 and x <= 1. */
START_TEST(small_units_do_not_excuse_a_plain_conflict) {
    write_file("m.lp", "min\n x\nst\n a: x >= 1.0008e-5\n b: x <= 1e-5\nend");
    assert_contains(run_expecting(3, "perigee m.lp 2>&1"), "--tol 1e-07 would admit it");
    run_expecting(0, "perigee m.lp --tol 1e-7");
}
END_TEST

START_TEST(a_huge_cost_is_paid_where_it_must_be) {
    write_file("m.lp", "min\n x + 1e30 y\nst\n x + y >= 3\nbounds\n x <= 1\nend");
    assert_close(json_value(run_expecting(0, "perigee m.lp --format json"), "objective"), 2e30,
                 1e-12);
}
END_TEST

/* The cap leaves the optimum of the LP 1e-10 of its cost, which is a sliver. */
START_TEST(the_least_norm_optima_of_netlib_models_are_found) {
    static const char *const names[] = {"boeing1", "etamacro", "pilot4"};
    if (run("test -d $SETS/netlib").exit_code != 0) {
        puts("Skipping the least-norm optima: the public sets are absent.");
        return;
    }
    Model lp = model_from_text(run_expecting(0, "zcat $SETS/netlib/%s.mps.gz", names[_i]));
    Model qp;
    double norm = least_norm_model(&lp, &qp);
    SolveOptions options = solve_defaults();
    Solution solution = solve_expecting(STATUS_OPTIMAL, &qp, &options, 0);
    ck_assert_double_le(solution.objective, norm * (1 + 1e-6));
    solution_free(&solution);
    model_free(&qp);
}
END_TEST

START_TEST(h_may_be_off_by_rounding) {
    write_file("m.lp", "min\n - a + [ 2 a^2 - 2e-12 b^2 ] / 2\nst\n a + b = 1\nend");
    assert_contains(run_expecting(0, "perigee m.lp 2>&1"), "slightly indefinite");
    write_file("m.lp", "min\n - a + [ 2 a^2 - 2e-8 b^2 ] / 2\nst\n a + b = 1\nend");
    assert_contains(run_expecting(1, "perigee m.lp 2>&1"), "nonconvex");
    write_file("q", "-1\n-1\n");
    write_file("M", "2 0.33333334\n0.33333331 1\n");
    assert_contains(run_expecting(0, "perigee lcp M q 2>&1"), "only to single precision");
    write_file("M", "2 0.3334\n0.3333 1\n");
    assert_contains(run_expecting(1, "perigee lcp M q 2>&1"), "entry (2, 1) is 0.3333");
}
END_TEST

typedef struct {
    bool is_set;
    int left; /* polls before the interrupt */
} Countdown;

static void count_down(void *owner, const SolveProgress *now) {
    Countdown *countdown = owner;
    (void)now;
    countdown->is_set = --countdown->left < 0;
}

static bool has_run_out(void *owner) {
    return ((Countdown *)owner)->is_set;
}

/* Each period meets its demand from stock, and the first is one unit short. */
START_TEST(a_repair_that_is_cut_short_is_whole_or_absent) {
    char *text = malloc(1 << 16);
    int length = sprintf(text, "min\n s0\nst\n s0 <= 299\n"), stopped = 0;
    for (int k = 0; k < 300; k++)
        length += sprintf(text + length, " s%d - s%d >= 1\n", k, k + 1);
    sprintf(text + length, "end");
    Model model = model_from_text(text);
    for (int polls = 0; polls < 400; polls += 1 + polls / 40) {
        Countdown countdown = {false, polls};
        SolveOptions options = solve_defaults();
        options.repair = true;
        options.show_progress = count_down;
        options.is_interrupted = has_run_out;
        options.observer = options.interrupter = &countdown;
        Solution solution;
        Warnings warnings = {0};
        ck_assert(solve_model(&model, &options, &solution, &warnings, &(Error){0}));
        bool was_stopped = warns_of(&warnings, "a repair was stopped");
        ck_assert(solution.status != STATUS_INFEASIBLE || solution.repair.count == !was_stopped);
        stopped += was_stopped;
        solution_free(&solution);
    }
    ck_assert_int_gt(stopped, 0);
    model_free(&model);
    free(text);
}
END_TEST

Suite *rounding_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("rounding", &tests);
    tcase_add_loop_test(tests, none_is_wrong_and_hardly_any_is_unsolved, 0, ROUNDING_KINDS);
    tcase_add_loop_test(tests, no_method_takes_a_ladder_for_solved, 0, 3);
    tcase_add_loop_test(tests, check_charges_a_tiny_dual_error_for_its_room, 0, 3);
    tcase_add_test(tests, a_range_ends_at_a_tiny_entry_of_the_tableau);
    tcase_add_test(tests, the_tolerance_that_is_named_admits_the_model);
    tcase_add_loop_test(tests, a_model_that_is_infeasible_by_rounding_is_solved_with_a_warning, 0,
                        4);
    tcase_add_test(tests, small_units_do_not_excuse_a_plain_conflict);
    tcase_add_test(tests, a_huge_cost_is_paid_where_it_must_be);
    tcase_add_loop_test(tests, the_least_norm_optima_of_netlib_models_are_found, 0, 3);
    tcase_add_test(tests, h_may_be_off_by_rounding);
    tcase_add_test(tests, a_repair_that_is_cut_short_is_whole_or_absent);
    return suite;
}
