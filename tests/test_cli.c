/* The built program, as scripts rely on it: options, formats, exit codes and batches. */
#include "support.h"

#define DIET "$SOURCE/data/diet.mps"
#define FIT "nnls $SOURCE/data/dyes.csv $SOURCE/data/mixtures.csv"
#define SMALL "max\n gain: 3 x + 2 y\nst\n cap: x + y <= 7\n gap: x - y <= 2\nend\n"
#define CONFLICT                                                                                   \
    "min\n x\nst\n low: x + y >= 5\n high: x + z <= 1\n idle: x + w <= 9\n also: w + y + z >= "    \
    "0.5\nbounds\n y <= 2\nend\n"

START_TEST(json_has_its_keys_and_its_duals_have_their_signs) {
    write_file("small.lp", SMALL);
    ck_assert_str_eq(
        run_expecting(0, "perigee small.lp --format=json | jq -c 'keys_unsorted, (.seconds, "
                         ".residuals, .columns | keys_unsorted)'"),
        "[\"file\",\"name\",\"problem\",\"status\",\"objective\",\"method\",\"variant\",\"steps\","
        "\"iterations\",\"factorisations\",\"pivots\",\"factor\",\"seconds\",\"residuals\","
        "\"unique\",\"unique_duals\","
        "\"columns\","
        "\"rows\",\"model\",\"presolved\","
        "\"version\",\"settings\",\"warnings\"]\n"
        "[\"read\",\"solve\",\"cpu\"]\n[\"primal\",\"dual\",\"gap\"]\n[\"name\",\"value\",\"dual\","
        "\"basis\"]\n");
    ck_assert_str_eq(run_expecting(0,
                                   "perigee --format json solve small.lp | jq -c '[.columns.value, "
                                   ".rows.value, .rows.dual | map(. * 1e9 | round / 1e9)]'"),
                     "[[4.5,2.5],[7,2],[2.5,0.5]]\n");
    ck_assert_str_eq(
        run_expecting(0, "perigee small.lp --format json --summary | jq 'has(\"columns\")'"),
        "false\n");
}
END_TEST

/* Presolve takes the row `cap` for a bound. */
#define WIDE                                                                                       \
    "max\n 3 x + 2 y + z\nst\n a: x + 4 y + z <= 7\n b: 2 x + y + 0.5 z <= 9\n cap: 1e-12 x <= "   \
    "1\n"                                                                                          \
    " c: x - y + 3 z <= 5\nend\n"

START_TEST(the_result_and_the_log_describe_the_model) {
    write_file("wide.lp", WIDE);
    ck_assert_str_eq(run_expecting(0, "perigee wide.lp --format json | jq -c '.model, .presolved'"),
                     "{\"rows\":4,\"columns\":3,\"entries\":10,\"ranges\":{\"matrix\":[1e-12,4],"
                     "\"costs\":[1,3],\"bounds\":null,\"sides\":[1,9]}}\n"
                     "{\"rows\":3,\"columns\":3,\"entries\":9}\n");
    assert_contains(run_expecting(0, "perigee wide.lp --format csv --summary"), ",4,3,10,");
    const char *log = run_expecting(0, "perigee wide.lp -v --method qlppf --crossover on 2>&1");
    static const char *const lines[] = {"model      4 rows, 3 columns, 10 entries\n",
                                        "matrix     1e-12 to 4e+00: so wide a range",
                                        "costs      1e+00 to 3e+00\n",
                                        "presolved  3 rows, 3 columns, 9 entries\n",
                                        "factor     A Q A', order 3, 6 entries",
                                        "by cholmod on 1 thread\n",
                                        "    1  qlppf",
                                        "crossover  "};
    for (int k = 0; k < COUNT_OF(lines); k++) { /* in this order */
        assert_contains(log, lines[k]);
        log = strstr(log, lines[k]);
    }
}
END_TEST

START_TEST(presolve_can_be_turned_off) {
    write_file("small.lp", SMALL);
    ck_assert_str_eq(run_expecting(0, "perigee small.lp --presolve off --format json | jq -c "
                                      "'[.status, .steps, has(\"presolved\")]'"),
                     "[\"optimal\",[\"qlppf\",\"crossover\"],false]\n");
    assert_contains(run_expecting(2, "perigee small.lp --presolve maybe 2>&1"), "takes on or off");
}
END_TEST

START_TEST(the_batch_table_is_aligned_under_long_paths) {
    write_file("a.lp", SMALL);
    write_file("a-name-that-is-longer-than-the-usual-column.lp", SMALL);
    ck_assert_str_eq(
        run_expecting(0, "perigee *.lp --summary | awk '{ print index($0, $2) }' | uniq"), "48\n");
}
END_TEST

START_TEST(the_other_formats_have_their_layouts) {
    write_file("one.lp", "min\n 2 x\nst\n need: x >= 3\nend\n");
    ck_assert_str_eq(run_expecting(0, "perigee one.lp --format sol"),
                     "# Objective value = 6\n# Status = optimal\nx 3\n");
    ck_assert_str_eq(run_expecting(0, "perigee one.lp --format csv"),
                     "file,status,kind,name,value,dual,ray\none.lp,optimal,objective,,6,,\none.lp,"
                     "optimal,column,x,3,0,\none.lp,optimal,row,need,3,2,\n");
    assert_contains(run_expecting(0, "perigee one.lp --format csv --summary"),
                    "file,name,problem,status,objective,method,variant,iterations,read_seconds,"
                    "solve_seconds,primal,dual,gap,message,rows,columns,entries,factorisations,"
                    "pivots,cpu_seconds,settings\none.lp,,lp,"
                    "optimal,6,qlppf,tuned,");
    assert_contains(run_expecting(0, "perigee one.lp"), "status     optimal\nobjective  6\n");
    ck_assert_str_eq(
        run_expecting(0, "perigee one.lp -o out.sol.gz >/dev/null && zcat out.sol.gz | tail -1"),
        "x 3\n");
}
END_TEST

START_TEST(users_text_stays_text) {
    write_file("a", "id,=1+1,\"<b>&\"\"\\\",-5\nu,1,0,0\nv,0,1,0\nw,0,0,1\n");
    write_file("b", "id,@sum\x01\nu,1\nv,2\nw,3\n");
    ck_assert_str_eq(run_expecting(0, "perigee nnls a b --format csv"),
                     "name,'@sum\n'=1+1,1\n\"<b>&\"\"\\\",2\n-5,3\n");
    ck_assert_str_eq(run_expecting(0, "perigee nnls a b --format json | jq -r '.columns.name[1]'"),
                     "<b>&\"\\\n");
    assert_contains(run_expecting(0, "perigee nnls a b --plot p.svg >/dev/null && cat p.svg"),
                    ">&lt;b&gt;&amp;&quot;\\<");
    assert_contains(run_expecting(1, "perigee $'no\\xff\\n.mps' --format json"),
                    "\"no\xef\xbf\xbd\\u000a.mps\"");
}
END_TEST

START_TEST(a_conflict_and_a_runaway_are_named) {
    write_file("conflict.lp", CONFLICT);
    const char *text = run_expecting(3, "perigee conflict.lp");
    static const char *const named[] = {"row   low ", "row   high ", "bound y ", "bound z "};
    for (int k = 0; k < COUNT_OF(named); k++)
        assert_contains(text, named[k]);
    ck_assert(!strstr(text, "idle") && !strstr(text, "also"));
    write_file("open.lp", "max\n x + stays\nst\n x - y <= 1\n stays <= 1\nend\n");
    text = strstr(run_expecting(4, "perigee open.lp"), "run away");
    ck_assert(strstr(text, "  x ") && strstr(text, "  y ") && !strstr(text, "stays"));
    /* Its dual is infeasible too. */
    run_expecting(3, "printf 'max\\n x + y\\nst\\n x - y >= 1\\n y - x >= 1\\nend' | perigee -");
}
END_TEST

static const struct {
    const char *arguments, *message;
} usage_errors[] = {
    {"", "needs a model file"},
    {DIET " --metod qlppf", "did you mean '--method'?"},
    {DIET " -tol 1", "did you mean '--tol'?"},
    {DIET " --method qlpf", "did you mean 'qlppf'?"},
    {DIET " --method barrier", "auto|qlppf|penalty"},
    {"$SOURCE/data/portfolio.qps --method gravity",
     "does not solve qp problems; use --method qlppf or penalty or critical-index"},
    {FIT " --method gravity", "use --method qlppf or penalty or critical-index"},
    {"nnsl a b", "did you mean 'nnls'?"},
    {"nnls a", "needs two files"},
    {DIET " --tol", "needs a value"},
    {DIET " --tol -1", "takes a number"},
    {DIET " --jobs 1.5", "whole number"},
    {DIET " --summary=yes", "takes no value"},
    {DIET " --point p", "does not apply to solve"},
    {DIET " --set correctors=1", "--set needs --method"},
    {DIET " --method qlppf --set corrector=1", "did you mean 'correctors'?"},
    {DIET " --maximize --minimize", "contradict"},
    {DIET " -o result.xlsx", "cannot tell a format"},
    {"- -", "only once"},
    {"generate cone", "name a file for each"},
    {"generate cones A B", "did you mean 'cone'?"},
};

START_TEST(a_usage_error_exits_with_2_and_advises) {
    Ran ran = run("perigee %s", usage_errors[_i].arguments);
    assert_contains(ran.err, usage_errors[_i].message);
    ck_assert(ran.exit_code == 2 && !ran.out[0]);
}
END_TEST

START_TEST(a_dense_method_refuses_what_it_cannot_take) {
    const char *method = (const char *[]){"gravity", "ldp-cut", "critical-index"}[_i];
    Ran ran = run("perigee generate staircase-lp --cols 100000 | perigee - --method %s", method);
    assert_contains(ran.err, "use --method qlppf");
    ck_assert_int_eq(ran.exit_code, 1);
}
END_TEST

static const char *const long_runs[] = {
    "m.lp --method qlppf",
    "m.lp --method penalty",
    "m.lp --method gravity",
    "m.qps --method ldp-cut",
    "m.qps --method critical-index",
    "nnls A.csv b.csv --method penalty",
    "nnls A.csv b.csv --method critical-index",
    "nnls A.csv b.csv --method qlppf",
};

/* A limit of no time is kept to within one iteration, whatever the speed of the machine. */
START_TEST(a_limit_returns_the_best_point) {
    const char *command = long_runs[_i / 2], *variant = _i % 2 ? "paper" : "tuned";
    run_expecting(0, "perigee generate standard-lp -o m.lp && perigee generate definite-qp -o "
                     "m.qps && perigee generate simplicial A.csv b.csv");
    const char *json = run_expecting(5, "perigee %s --variant %s --iteration-limit 1 --format json",
                                     command, variant);
    assert_contains(json, "\"status\": \"iteration_limit\"");
    ck_assert(json_value(json, "iterations") == 1 && isfinite(json_value(json, "objective")));
    json =
        run_expecting(5, "perigee %s --variant %s --time-limit 0 --format json", command, variant);
    assert_contains(json, "\"status\": \"time_limit\"");
    ck_assert(json_value(json, "iterations") <= 1 && isfinite(json_value(json, "objective")));
}
END_TEST

/* The log fills a pipe that is read only after the signal, so the solve cannot end before it. */
START_TEST(ctrl_c_returns_the_best_point) {
    const char *json =
        run_expecting(5, "perigee generate standard-lp --cols 400 -o m.mps; mkfifo "
                         "log; set -m; perigee m.mps --method gravity --variant paper "
                         "-v --format json --summary 2>log & exec <log; read -r; "
                         "kill -INT $!; cat >/dev/null; wait $!");
    assert_contains(json, "\"status\": \"interrupted\"");
    ck_assert(isfinite(json_value(json, "objective")));
}
END_TEST

START_TEST(the_log_has_a_line_for_each_iteration) {
    Ran ran = run("perigee " DIET " --method qlppf --format json -v --log log.csv");
    int iterations = (int)json_value(ran.out, "iterations");
    ck_assert(iterations > 0 && count_occurrences(ran.err, " qlppf ") == iterations);
    const char *log = run_expecting(0, "cat log.csv");
    assert_contains(log, "file,problem,method,iteration,seconds,objective,primal,dual,gap,step,"
                         "parameter,x1,x2,event,variant,");
    ck_assert_int_eq(count_occurrences(log, "\n"), iterations + 1);
    ck_assert_int_eq(
        count_occurrences(
            run_expecting(0,
                          "perigee " DIET " " DIET
                          " --method qlppf --log log.jsonl >/dev/null && jq .iteration log.jsonl"),
            "\n"),
        2 * iterations);
    ck_assert_str_eq(run("perigee " DIET).err, "");
}
END_TEST

START_TEST(a_batch_keeps_order_and_one_bad_file_costs_one_result) {
    write_file("small.lp", SMALL);
    write_file("conflict.lp", CONFLICT);
    write_file("bad.mps", "ROWS\n N obj\n?\n");
    run_expecting(0, "perigee generate staircase-lp --cols 5000 -o slow.mps");
    const char *expected = "file,status\nslow.mps,optimal\nbad.mps,error\nconflict.lp,"
                           "infeasible\nabsent,error\nsmall.lp,optimal\n";
    ck_assert_str_eq(
        run_expecting(3,
                      "set -o pipefail; perigee slow.mps bad.mps conflict.lp absent small.lp "
                      "--jobs %d --format csv --summary -o all.json | cut -d, -f1,4",
                      1 + 2 * _i),
        expected);
    ck_assert_str_eq(run_expecting(0, "echo file,status; jq -r '.file + \",\" + .status' all.json"),
                     expected);
}
END_TEST

START_TEST(the_same_input_gives_the_same_output) {
    run_expecting(0, "perigee generate banded-qp --seed 5 >a.mps && perigee generate banded-qp "
                     "--seed 5 | cmp - a.mps && "
                     "! perigee generate banded-qp --seed 6 | cmp -s - a.mps && cmp <(perigee "
                     "a.mps --format csv) <(perigee a.mps --format csv)");
}
END_TEST

/* script(1) lends a terminal. The pause holds the batch long enough for the bar to show. */
START_TEST(colour_and_progress_are_for_a_terminal) {
    assert_contains(run_expecting(0, "NO_COLOR= script -qec 'perigee " DIET "' /dev/null"),
                    "\033[32moptimal");
    ck_assert(
        !strchr(run_expecting(0, "NO_COLOR=1 script -qec 'perigee " DIET "' /dev/null"), '\033'));
    assert_contains(run_expecting(0, "mkfifo late; (sleep 0.6; cat " DIET
                                     " >late) & TERM=xterm script -qec 'perigee " DIET
                                     " late' /dev/null"),
                    "-] 1/2");
    ck_assert_str_eq(run("(sleep 0.6; cat " DIET " >late) & perigee " DIET " late").err, "");
}
END_TEST

static const struct {
    const char *arguments, *shown;
} plots[] = {
    {DIET " --method qlppf", ">gap<"},
    {DIET " --method penalty", ">primal<"},
    {"small.lp --method gravity", ">feasible region<"},
    {FIT " --range 2", ">violet<"},
    {FIT " --range 2", ">nm<"},
    {"ldp $SOURCE/data/thesis-B.txt $SOURCE/data/thesis-c.txt --method ldp-cut --variant paper",
     ">cuts<"},
};

START_TEST(a_plot_shows_what_was_solved) {
    write_file("small.lp", SMALL);
    const char *svg =
        run_expecting(0, "perigee %s --plot p.svg >/dev/null && cat p.svg", plots[_i].arguments);
    assert_contains(svg, plots[_i].shown);
    assert_contains(svg, ">Convergence<");
    ck_assert(!strstr(svg, "nan") && !strstr(svg, "inf") &&
              count_occurrences(svg, "<") == count_occurrences(svg, ">"));
}
END_TEST

Suite *cli_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("cli", &tests);
    tcase_add_test(tests, json_has_its_keys_and_its_duals_have_their_signs);
    tcase_add_test(tests, the_result_and_the_log_describe_the_model);
    tcase_add_test(tests, presolve_can_be_turned_off);
    tcase_add_test(tests, the_batch_table_is_aligned_under_long_paths);
    tcase_add_test(tests, the_other_formats_have_their_layouts);
    tcase_add_test(tests, users_text_stays_text);
    tcase_add_test(tests, a_conflict_and_a_runaway_are_named);
    tcase_add_loop_test(tests, a_usage_error_exits_with_2_and_advises, 0, COUNT_OF(usage_errors));
    tcase_add_loop_test(tests, a_dense_method_refuses_what_it_cannot_take, 0, 3);
    tcase_add_loop_test(tests, a_limit_returns_the_best_point, 0, 2 * COUNT_OF(long_runs));
    tcase_add_test(tests, ctrl_c_returns_the_best_point);
    tcase_add_test(tests, the_log_has_a_line_for_each_iteration);
    tcase_add_loop_test(tests, a_batch_keeps_order_and_one_bad_file_costs_one_result, 0, 2);
    tcase_add_test(tests, the_same_input_gives_the_same_output);
    tcase_add_test(tests, colour_and_progress_are_for_a_terminal);
    tcase_add_loop_test(tests, a_plot_shows_what_was_solved, 0, COUNT_OF(plots));
    return suite;
}
