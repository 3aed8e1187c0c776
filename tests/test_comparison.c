/* Several methods in one command, and what each result and each log records. */
#include "support.h"

#define DIET "$SOURCE/data/diet.mps"
#define QP "$SOURCE/data/portfolio.qps"
#define FIT "nnls $SOURCE/data/dyes.csv $SOURCE/data/mixtures.csv"
#define LDP "ldp $SOURCE/data/thesis-B.txt $SOURCE/data/thesis-c.txt"

START_TEST(each_problem_gets_a_result_for_each_method_in_order) {
    ck_assert_str_eq(
        run_expecting(0, "perigee " QP " - <" DIET " --method all --format json -j 2 | jq -r "
                         "'.problem + \":\" + .method' | xargs"),
        "qp:qlppf qp:penalty qp:critical-index qp:ldp-cut lp:qlppf lp:penalty lp:critical-index "
        "lp:gravity lp:ldp-cut\n");
    ck_assert_str_eq(
        run_expecting(0, "perigee " DIET " --method gravity,auto,qlppf --variant paper,tuned --set "
                         "gamma=100 --tol 1e-6 -q --format csv --summary | cut -d, -f21 | xargs -d "
                         "'\\n' printf '%%s;'"),
        "settings;method=gravity variant=paper tol=1e-6;method=gravity variant=tuned tol=1e-6;"
        "method=auto variant=tuned tol=1e-6;method=qlppf variant=paper gamma=100 tol=1e-6;"
        "method=qlppf variant=tuned gamma=100 tol=1e-6;");
}
END_TEST

START_TEST(the_methods_agree_on_each_sample_of_a_fit) {
    ck_assert_str_eq(run_expecting(0, "perigee " FIT " --method all --range 1:2 --format json | jq "
                                      "-sc 'group_by(.name) | map([length, (map(.objective) | max "
                                      "- min < 1e-9)])'"),
                     "[[4,true],[4,true]]\n");
    assert_contains(run_expecting(0, "perigee " FIT " --method penalty,ldp-cut --format csv"),
                    " penalty tuned,");
    assert_contains(run_expecting(0, "perigee " LDP " --method all --summary"), "1 of 1");
}
END_TEST

START_TEST(the_table_counts_what_each_method_solved) {
    Ran ran = run("echo nonsense >bad.lp; perigee " DIET " " QP " bad.lp --method qlppf,gravity "
                  "--summary --plot p.svg | tr -s ' '");
    assert_contains(ran.out, "\nsolved 2 of 3 1 of 3\n");
    assert_contains(ran.out, "\nbad.lp - error error\n");
    assert_contains(ran.err, "does not solve qp problems");
    assert_contains(run_expecting(0, "cat p.svg"), "Performance profile");
    const char *plot = run_expecting(0, "perigee " DIET " --method qlppf,gravity --plot o.svg "
                                        ">/dev/null; cat o.svg");
    assert_contains(plot, "By time");
    assert_contains(plot, ">gravity<");
}
END_TEST

START_TEST(auto_takes_gravity_for_a_wide_lp) {
    assert_contains(
        run_expecting(
            0, "awk 'BEGIN { printf \"min\\n\"; for (j = 0; j < 400; j++) printf \" + %%g "
               "x%%d\", 1 + rand(), j; printf \"\\nst\"; for (i = 0; i < 8; i++) { printf "
               "\"\\n\"; for (j = 0; j < 400; j++) printf \" + %%g x%%d\", rand(), j; printf \" "
               "= 1\" } print \"\\nend\" }' | perigee - --format json"),
        "\"method\": \"gravity\"");
}
END_TEST

START_TEST(a_result_records_its_version_settings_and_processor_time) {
    ck_assert_str_eq(
        run_expecting(0, "perigee " DIET " -o 12 >/dev/null; perigee " DIET
                         " --method qlppf --set exact=0 --exact --start 12 --tol 1 --tol=1e-7 -q "
                         "--format json | jq -c '[.version, .settings, .seconds.cpu > 0]'"),
        "[\"" PACKAGE_VERSION "\",{\"method\":\"qlppf\",\"set.exact\":0,\"exact\":true,"
        "\"start\":\"12\",\"tol\":1e-07},true]\n");
}
END_TEST

static const struct {
    const char *arguments, *message;
} refusals[] = {
    {DIET " --method qlppf,qlppf", "named twice"},
    {DIET " --method all,auto", "stands alone"},
    {DIET " --method qlppf,gravty", "did you mean 'gravity'?"},
    {DIET " --variant tuned,paper", "needs --method"},
    {DIET " --method qlppf,gravity --set rho=0.1", "none of the named methods"},
    {DIET " --method all -o b.bas", "only one method"},
    {FIT " --method all -o x.npy", "only one method"},
    {FIT " --method qlppf,gravity", "does not solve nnls"},
};

START_TEST(a_list_that_cannot_be_run_is_a_usage_error) {
    assert_contains(run_expecting(2, "perigee %s 2>&1", refusals[_i].arguments),
                    refusals[_i].message);
}
END_TEST

/* Each condition is on the array of the log's lines. */
static const struct {
    const char *arguments, *condition;
} logs[] = {
    {DIET " --method qlppf",
     "all(.epsilon > 0) and (last | (.dual_objective / .objective - 1 | fabs) < 1e-7)"},
    {DIET " --method qlppf --variant paper --tol 1e-6",
     "all(.alpha >= 0.3 and .variant == \"paper\") and .[1].epsilon == .[0].epsilon / 2 and "
     "any(.damped == false) and (last | (.dual_objective / .objective - 1 | fabs) < 1e-6)"},
    {DIET " --method penalty --variant paper",
     "all(.merit >= .objective and (.negative > 0) == (.infeasibility > 0)) and .[0].mu == 2e-4"},
    {"nnls A.csv b.csv --method penalty --variant paper --set solver=sor --set sweeps=50",
     "all(.sweeps >= 1 and .sweeps <= 50) and .[0].negative > 0"},
    {"nnls A.csv b.csv --method penalty", "all(.mu == 0) and last.negative == 0"},
    {"nnls A.csv b.csv --method critical-index",
     ".[0].face == 1 and .[0].candidates > 1 and last.candidates == 1 and any(.leaving)"},
    {FIT " --method critical-index",
     "any(.event == \"reduction\") and all(.critical == if .event == \"reduction\" then .entering "
     "else null end)"},
    {"nnls A.csv b.csv --method critical-index --variant paper",
     "any(.entering) and any(.candidates > 1)"},
    {DIET " --method gravity --variant paper",
     "all(.touching >= 1 and .big_m >= 0 and .radius == .parameter) and any(.blocking)"},
    {LDP " --method ldp-cut --variant paper",
     ".[0].direction == \"none\" and .[1].direction == \"e-method\" and all(.active >= 1)"},
    /* Presolve removes a and its row, and the rest keep their names. */
    {"m.lp --method ldp-cut", "map(.entering) - [\"x\", \"y\", \"z\", \"r\", \"s\", \"t\"] == [] "
                              "and .[0].round == 1"},
    {"m.lp --method gravity",
     "map(.blocking) - [\"x\", \"y\", \"z\", \"r\", \"s\", \"t\", null] == [] and any(.blocking)"},
};

START_TEST(each_log_has_its_papers_quantities) {
    run("perigee generate simplicial A.csv b.csv --cols 30; printf 'max\\n a + 3 x + 2 y + 4 "
        "z\\nst\\n "
        "q: a <= 1\\n r: x + y + 2 z <= 4\\n s: 2 x + 3 z + 0.5 y <= 5\\n t: 2 x + y + 3.5 z <= "
        "7\\nend\\n' >m.lp; perigee %s --log l.jsonl",
        logs[_i].arguments);
    run_expecting(0, "jq -se 'length > 0 and %s' l.jsonl || { cat l.jsonl >&2; false; }",
                  logs[_i].condition);
}
END_TEST

START_TEST(a_paper_variant_at_its_floor_names_the_tolerance_that_it_meets) {
    const char *command = "perigee " QP " --method qlppf --variant paper";
    assert_contains(run_expecting(6, "%s 2>&1", command), "which meets --tol 1e-7");
    run_expecting(0, "%s --tol 1e-7", command);
}
END_TEST

START_TEST(a_long_run_of_simplex_steps_is_shown_in_part_and_logged_whole) {
    ck_assert_str_eq(
        run_expecting(0, "perigee generate staircase-lp --cols 6000 | perigee - --method simplex "
                         "--summary --format json -v --log l.csv 2>v | jq .iterations >steps; "
                         "n=$(cat steps); echo "
                         "$(($(wc -l <l.csv) == n + 1)) $(($(wc -l <v) < n / 2))"),
        "1 1\n");
}
END_TEST

Suite *comparison_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("comparison", &tests);
    tcase_add_test(tests, each_problem_gets_a_result_for_each_method_in_order);
    tcase_add_test(tests, the_methods_agree_on_each_sample_of_a_fit);
    tcase_add_test(tests, the_table_counts_what_each_method_solved);
    tcase_add_test(tests, auto_takes_gravity_for_a_wide_lp);
    tcase_add_test(tests, a_result_records_its_version_settings_and_processor_time);
    tcase_add_loop_test(tests, a_list_that_cannot_be_run_is_a_usage_error, 0, COUNT_OF(refusals));
    tcase_add_loop_test(tests, each_log_has_its_papers_quantities, 0, COUNT_OF(logs));
    tcase_add_test(tests, a_paper_variant_at_its_floor_names_the_tolerance_that_it_meets);
    tcase_add_test(tests, a_long_run_of_simplex_steps_is_shown_in_part_and_logged_whole);
    return suite;
}
