/* The strategy and its recoveries, and the paths of a solve that few models take. */
#include "planted.h"
#include "support.h"

#include "solve/strategy.h"
#include <stdio.h>

/* Whatever the strategy, it gives no verdict, and every recovery seems worth trying. */
static Situation hopeless(const Model *model, Strategy strategy, Refusal refusal) {
    Situation now = {model, .is_auto = true, .is_tuned = true, .is_open = true,
                     .may_widen_rows = true};
    if (strategy.method->without_factor)
        now.refusal = strategy.most_flops > 0 ? refusal : FACTOR_DID_NOT_FIT;
    now.refused_flops = 1e12;
    now.next_horizon = strategy.horizon == 0 ? 1e9 : 0;
    now.has_dependent_row = strategy.is_cautious;
    now.has_least_violation = strategy.combines_row;
    return now;
}

static const char *recoveries_from(Strategy strategy, Refusal refusal) {
    static char names[512];
    Model model;
    ck_assert(model_create(&model, 0, 0, 0, 0));
    names[0] = '\0';
    for (size_t used = 0; next_strategy(&strategy, hopeless(&model, strategy, refusal));) {
        used += snprintf(names + used, sizeof names - used, "%s, ", strategy.recovery);
        ck_assert_msg(used < sizeof names, "the recoveries never end: %s", names);
    }
    model_free(&model);
    return names;
}

#define SAME_METHOD                                                                                \
    "far bounds, caution, far bounds, combined row, rounded data, caution, far bounds, wider "     \
    "rows, caution, far bounds, "

START_TEST(the_recoveries_come_in_order_and_end) {
    Strategy dense = {.method = &ldp_cut_method, .most_flops = 1e10};
    ck_assert_str_eq(recoveries_from(dense, FACTOR_NOT_REFUSED), "second method, " SAME_METHOD);
    ck_assert_str_eq(recoveries_from(dense, FACTOR_DID_NOT_FIT),
                     "second method, gradient steps, " SAME_METHOD);
    ck_assert_str_eq(recoveries_from(dense, FACTOR_TOO_DEAR),
                     "second method, gradient steps, second method, gradient steps, " SAME_METHOD);
}
END_TEST

START_TEST(a_named_method_gives_way_only_to_another_part_of_itself) {
    Situation now = {
        .is_tuned = true, .is_open = true, .refusal = FACTOR_DID_NOT_FIT, .is_definite = true};
    for (const Method *const *method = all_methods; *method; method++)
        ck_assert(!strategy_gives_way((Strategy){.method = *method}, now));
    ck_assert(!strategy_gives_way((Strategy){.method = &gradient_steps}, now));
    Strategy strategy = {.method = &block_steps};
    ck_assert(next_strategy(&strategy, now));
    ck_assert_ptr_eq(strategy.method, &penalty_method);
}
END_TEST

START_TEST(the_manual_lists_the_recoveries_in_their_order) {
    run_expecting(
        0, "diff <(sed -n 's/.*recovery = \"\\(.*\\)\";/\\1/p' $SOURCE/src/solve/strategy.c) "
           "<(sed -nE '/^[|] Recovery [|]/,/^$/s/^[|] ([a-z ]+) [|].*/\\1/p' "
           "$SOURCE/docs/architecture.md)");
}
END_TEST

#define THIRDS "st\n a: 3 x + 0.7 y + z = 1.1\n b: 0.3 x - 7 y + 0.9 z >= 0.13\n"
#define SQUARES "min\n - 0.3 x - 0.7 y + [ 3 x^2 + 0.7 y^2 + 1.1 z^2 ] / 2\n" THIRDS "end\n"
/* No doubles meet this, so each method stalls. */
#define UNREACHABLE "--abs-tol 1e-300"

static const struct {
    const char *recovery, *model, *options;
    int exit_code;
} recoveries[] = {
    {"rounds", "min\n - x + [ y^2 ] / 2\nst\n x - y <= 1\nend\n", "--method ldp-cut", 0},
    {"second method", SQUARES, UNREACHABLE, 6},
    {"polish", SQUARES, UNREACHABLE, 6},
    {"caution", SQUARES, UNREACHABLE, 6},
    {"early crossover", "min\n - 0.3 x - 0.7 y\n" THIRDS "end\n", UNREACHABLE " --presolve off", 6},
    {"certificate", "min\n - x\nst\n a: x - y <= 1\n b: x + y >= 3\nend\n", "", 4},
    {"far bounds", "min\n - x\nst\n a: x - y <= 1\nbounds\n y <= 1e15\nend\n", "--method qlppf", 0},
    {"rounded data",
     "min\n x\nst\n a: x + y + z = 1\nbounds\n x <= 0.3333333\n y <= 0.3333333\n z <= "
     "0.3333333\nend\n",
     "", 3},
};

START_TEST(each_recovery_runs_where_it_must) {
    char line[64];
    snprintf(line, sizeof line, "recovery   %s\n", recoveries[_i].recovery);
    write_file("m.lp", recoveries[_i].model);
    assert_contains(
        run_expecting(recoveries[_i].exit_code, "perigee m.lp -v %s 2>&1", recoveries[_i].options),
        line);
}
END_TEST

START_TEST(auto_goes_on_with_qlppf_when_its_first_choice_stalls) {
    write_file("m.lp", SQUARES);
    run_expecting(6, "perigee m.lp " UNREACHABLE " -o auto.json");
    run_expecting(6, "perigee m.lp " UNREACHABLE " -o named.json --method ldp-cut");
    run_expecting(
        0,
        "jq -e '.steps[0] == \"ldp-cut\" and .method == \"qlppf\" and .iterations > 0' auto.json");
    run_expecting(
        0, "jq -e '.method == \"ldp-cut\" and (.steps | index(\"qlppf\") | not)' named.json");
}
END_TEST

Suite *strategy_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("strategy", &tests);
    tcase_add_test(tests, the_recoveries_come_in_order_and_end);
    tcase_add_test(tests, a_named_method_gives_way_only_to_another_part_of_itself);
    tcase_add_test(tests, the_manual_lists_the_recoveries_in_their_order);
    tcase_add_loop_test(tests, each_recovery_runs_where_it_must, 0, COUNT_OF(recoveries));
    tcase_add_test(tests, auto_goes_on_with_qlppf_when_its_first_choice_stalls);
    return suite;
}
