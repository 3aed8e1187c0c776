/* Batches that are stopped and resumed, and files for each model. */
#include "support.h"

#include <stdlib.h>

/* The third model is a pipe, so the batch cannot end before something is written there. */
#define MODELS "a.mps 'b, \"2\".qps' c.mps d.lp"
#define PREPARE                                                                                    \
    "cp $SOURCE/data/diet.mps a.mps; cp a.mps c.real; cp $SOURCE/data/portfolio.qps 'b, "          \
    "\"2\".qps'; "                                                                                 \
    "printf 'min\\n x\\nst\\n r: x <= -1\\nend\\n' >d.lp; mkdir whole part; "
/* The results and the log in a folder, without their times. */
#define SHOW                                                                                       \
    "show() { (cd $1; for f in *; do echo $f; case $f in "                                         \
    "*.json*) zcat -f \"$f\" | jq -c 'del(.seconds)' ;; "                                          \
    "*.csv) cut -d, -f1-8 \"$f\" ;; "                                                              \
    "*) cat \"$f\" ;; esac; done); }; "

static const char *const signals[] = {"INT", "TERM", "HUP"};
static const char *const outputs[] = {"-o $D/all.jsonl.gz --log $D/log.jsonl",
                                      "--summary -o $D/all.csv", "-o $D/{}.sol --log $D/{}.jsonl"};

/* The signal comes when the first two results are out, and twice, as from `timeout`. The worker on
 * the pipe cannot stop by itself, so a later signal has to end it. */
START_TEST(a_batch_that_is_stopped_and_resumed_gives_the_results_of_an_unbroken_one) {
    const char *signal = signals[_i % 3], *output = outputs[(_i + _i / 3) % 3];
    int jobs = 1 + _i / 3;
    run_expecting(3, PREPARE "cp c.real c.mps; D=whole; perigee " MODELS " %s", output);
    const char *said = run_expecting(5,
                                     "rm c.mps; mkfifo c.mps out; D=part; set -m; perigee " MODELS
                                     " -j %d %s --format json >out & "
                                     "exec <out 3>c.mps; read -r; read -r; kill -%s $!; kill -%s "
                                     "$!; sleep 0.6; kill -%s $!; cat; wait $!",
                                     jobs, output, signal, signal, signal);
    assert_contains(said, "\"status\": \"interrupted\"");
    Ran ran = run("rm a.mps c.mps; cp c.real c.mps; D=part; perigee " MODELS
                  " -j %d %s --resume --format json | jq -r .file | head -1; exit ${PIPESTATUS[0]}",
                  jobs, output);
    ck_assert_int_eq(ran.exit_code, 3);
    ck_assert_str_eq(ran.out, "c.mps\n");
    assert_contains(ran.err, "results from the earlier run");
    run_expecting(0, SHOW "diff <(show whole) <(show part) >&2");
}
END_TEST

/* The earlier run loses results from the middle of a model, as an interrupt leaves them. */
START_TEST(a_comparison_is_resumed_method_by_method) {
    static const char *const files[] = {"-o $D/all.json --log $D/log.jsonl", "-o $D/all.csv",
                                        "-o $D/{}.json --log $D/{}.jsonl"};
    const char *command =
        "perigee a.mps b*.qps d.lp --method all --variant tuned,paper --summary -q";
    char *whole = strdup(run_expecting(
        6, PREPARE "D=whole; %s %s | grep ^solved; exit ${PIPESTATUS[0]}", command, files[_i]));
    run_expecting(0, "cp whole/* part; sed -i -E '/penalty.*paper|ldp-cut/d' part/*; cp -r part "
                     "before");
    const char *table = run_expecting(6, "D=part; %s %s --resume -j 2", command, files[_i]);
    assert_contains(table, strtok(whole, "\n")); /* the counts of all, old and new */
    run_expecting(0, SHOW "diff <(show whole) <(show part) >&2");
    ck_assert_str_eq(run_expecting(0, "cat before/* | grep -vxFf <(cat part/*) | wc -l"), "0\n");
    free(whole);
}
END_TEST

START_TEST(one_model_is_solved_once_and_keeps_its_other_files) {
    const char *command =
        "perigee $SOURCE/data/diet.mps --resume -o s.json -o s.bas --plot s.svg --log s.csv";
    assert_contains(run_expecting(0, "%s; grep -q ENDATA s.bas && cksum s.* >sums", command),
                    "optimal");
    ck_assert_str_eq(run_expecting(0, "%s; cksum s.* | cmp - sums", command), "");
}
END_TEST

START_TEST(each_model_gets_its_own_files) {
    run_expecting(0, "mkdir in out; gzip <$SOURCE/data/diet.mps >in/pilot.ja.mps.gz; cp "
                     "$SOURCE/data/diet.mps in/pilot.we.MPS; "
                     "perigee in/* -j 2 -o 'out/{}.sol' -o 'out/{}.bas' --plot 'out/{}-{}.svg'");
    ck_assert_str_eq(run_expecting(0, "LC_ALL=C ls out | xargs"),
                     "pilot.ja-pilot.ja.svg pilot.ja.bas pilot.ja.sol pilot.we-pilot.we.svg "
                     "pilot.we.bas pilot.we.sol\n");
    run_expecting(0, "perigee check in/pilot.we.MPS out/pilot.we.sol");
    assert_contains(run_expecting(0, "perigee in/* -o all.sol 2>&1"), "put {} in the name");
    run_expecting(1, "echo old >bad.json; echo nonsense >bad.lp; perigee bad.lp in/* -o '{}.json'");
    ck_assert_str_eq(run_expecting(0, "cat bad.json; jq -r .status pilot.ja.json"),
                     "old\noptimal\n");
}
END_TEST

static const struct {
    const char *command, *message;
    int exit_code;
} refusals[] = {
    {"a.mps whole/../a.mps -o '{}.json'", "{} stands for the same name", 2},
    {"nnls a.mps a.mps -o '{}.json'", "nnls has none", 2},
    {"a.mps d.lp --resume", "--resume needs -o", 2},
    {"a.mps d.lp --resume -o all.txt", "--resume needs -o", 2},
    {"a.mps a.mps --resume -o new.json", "is named twice", 2},
    {"a.mps --resume -o old.json", "old.json:2: --resume would drop this result of \"d.lp\"", 1},
    {"a.mps d.lp --resume -o old.json --method qlppf", "old.json:1: --resume would drop", 1},
    {"a.mps --resume -o c.real --format json", "c.real:1: this is no result", 1},
    {"a.mps --resume -o c.real --format csv --summary", "c.real:1: its columns are not those", 1},
};

START_TEST(what_would_lose_a_result_is_refused) {
    run_expecting(0, PREPARE "perigee a.mps d.lp -o old.json; cksum old.json c.real >sums");
    assert_contains(run_expecting(refusals[_i].exit_code, "perigee %s 2>&1", refusals[_i].command),
                    refusals[_i].message);
    run_expecting(0, "cksum old.json c.real | cmp - sums");
}
END_TEST

/* The log fills a pipe that is read only after the signal, so the fits cannot end before it. */
START_TEST(an_interrupted_array_does_not_replace_an_older_one) {
    const char *command = "perigee nnls A.csv B.csv -o %s -v --summary 2>log >/dev/null & exec "
                          "<log; read -r; kill -TERM $!; cat; wait $!";
    run_expecting(0, "perigee generate cone A.csv B.csv --rows 20 --cols 10 --sides 5000; mkfifo "
                     "log; echo whole >old.npy");
    assert_contains(run_expecting(5, command, "old.npy"), "old.npy is not written");
    run_expecting(5, command, "new.npy");
    ck_assert_str_eq(run_expecting(0, "cat old.npy; head -c 6 new.npy | tail -c 5"),
                     "whole\nNUMPY");
}
END_TEST

START_TEST(sigterm_ends_a_wait_for_input_at_once) {
    run_expecting(128 + 15, "mkfifo m; perigee m & exec 3>m; kill $!; wait $!");
}
END_TEST

Suite *batch_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("batch", &tests);
    tcase_add_loop_test(tests,
                        a_batch_that_is_stopped_and_resumed_gives_the_results_of_an_unbroken_one, 0,
                        2 * COUNT_OF(signals));
    tcase_add_loop_test(tests, a_comparison_is_resumed_method_by_method, 0, 3);
    tcase_add_test(tests, one_model_is_solved_once_and_keeps_its_other_files);
    tcase_add_test(tests, each_model_gets_its_own_files);
    tcase_add_loop_test(tests, what_would_lose_a_result_is_refused, 0, COUNT_OF(refusals));
    tcase_add_test(tests, an_interrupted_array_does_not_replace_an_older_one);
    tcase_add_test(tests, sigterm_ends_a_wait_for_input_at_once);
    return suite;
}
