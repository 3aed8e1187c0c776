/* The docs, the manual and the completion script say what the program does. */
#include "support.h"

#include "cli/options.h"
#include "generate/families.h"

/* Each `sh` block of a page is run, in a folder with the examples, and must succeed. */
#define RUN_BLOCKS                                                                                 \
    "cp -r $SOURCE/data . && mkdir netlib && for seed in 1 2 3; do perigee generate staircase-lp " \
    "--cols 50 --seed $seed -o netlib/lp$seed.mps.gz; done && "                                    \
    "awk '/^```/ { inside = $0 == \"```sh\"; next } inside' $SOURCE/%s | grep -v -e '^make ' -e "  \
    "'^sudo ' -e '^export PATH' >blocks && "                                                       \
    "HOME=$PWD SLURM_ARRAY_TASK_ID=1 bash -e -o pipefail blocks"

static const struct {
    const char *page, *printed;
} pages[] = {
    {"README.md", "data/portfolio.qps,PORTFOLIO,qp,optimal"},
    {"docs/recipes.md", "oats"},
    {"docs/nnls.md", "name,"},
    {"docs/vertices.md", "method     simplex (tuned), 1 iteration"},
    {"docs/infeasible.md",
     "  bound z       >= 0\n\nThe least change that admits a point, 2 in all:"},
    {"docs/exact.md", "exact      774/131"},
    {"docs/output.md", "\"objective\""},
    {"docs/sweeps.md", "  load              10             60"},
    {"docs/large.md", "method     simplex"},
};

START_TEST(the_examples_of_a_page_run) {
    assert_contains(run_expecting(0, RUN_BLOCKS, pages[_i].page), pages[_i].printed);
}
END_TEST

/* Each line of a `text` block must be one that the commands print. */
START_TEST(the_tutorial_shows_what_its_commands_print) {
    write_file("printed", run_expecting(0, RUN_BLOCKS, "docs/tutorial.md"));
    run_expecting(
        0,
        "awk '/^```/ { inside = $0 == \"```text\"; next } inside' $SOURCE/docs/tutorial.md >shown "
        "&& grep -q 'shadow price' shown");
    ck_assert_str_eq(run("grep -v -x -F -f printed shown").out, "");
}
END_TEST

START_TEST(split_jobs_in_the_recipes_give_the_whole_result) {
    run_expecting(0, RUN_BLOCKS, "docs/recipes.md");
    ck_assert_str_eq(run_expecting(0, "jq -r .status netlib.jsonl | uniq -c; wc -l <netlib.csv; jq "
                                      "-r .name fits.jsonl | uniq | wc -l; wc -l <fits-1.jsonl"),
                     "      3 optimal\n4\n1000\n250\n");
}
END_TEST

START_TEST(the_manual_has_every_option_kind_and_parameter) {
    for (int table = 0; table < OPTION_TABLES; table++)
        for (const OptionSpec *spec = option_tables[table]; spec->name; spec++)
            run_expecting(0, "sed 's/\\\\-/-/g' $SOURCE/man/perigee.1 | grep -q -e '--%s\\b'",
                          spec->name);
    for (const Family *family = families; family->name; family++)
        run_expecting(0, "sed 's/\\\\-/-/g' $SOURCE/man/perigee.1 | grep -q %s", family->name);
    run_expecting(0, "$SOURCE/scripts/update-manual.sh perigee <$SOURCE/man/perigee.1 | diff - "
                     "$SOURCE/man/perigee.1");
}
END_TEST

/* The first column of the page's table must have the names of the source's table, and then `more`.
 */
static void assert_same_names(const char *page, const char *heading, const char *source,
                              const char *more) {
    run_expecting(
        0,
        "diff <(sed -nE '/^[|] %s [|]/,/^$/s/^[|] ([a-z ]+) [|].*/\\1/p' $SOURCE/docs/%s) "
        "<(sed -nE 's/^    [{]\"([a-z ]+)\", [a-z].*/\\1/p' $SOURCE/src/%s; printf '%s')",
        heading, page, source, more);
}

START_TEST(the_rules_of_a_layout_are_the_readers) {
    assert_same_names("tables.md", "Rule", "io/tables/table_layout.c",
                      "footer\nrepeated axis\nsummaries\n");
}
END_TEST

START_TEST(the_table_of_steps_is_the_dispatchers) {
    assert_same_names("architecture.md", "Step", "solve/dispatch.c", "");
}
END_TEST

START_TEST(each_command_has_help_with_examples) {
    const char *help = run_expecting(0, "perigee %s --help", command_names[_i]);
    assert_contains(strstr(help, "Usage: perigee "), command_names[_i]);
    assert_contains(help, "\nExamples:\n  perigee ");
    ck_assert((strstr(help, "--relax") != NULL) == (_i == COMMAND_SOLVE || _i == COMMAND_SWEEP ||
                                                    _i == COMMAND_CHECK || _i == COMMAND_CONVERT));
    ck_assert((strstr(help, "--jobs") != NULL) == (_i == COMMAND_SOLVE));
    ck_assert((strstr(help, ".bas") != NULL) == (_i == COMMAND_SOLVE));
    ck_assert((strstr(help, "--verbose") != NULL) == (_i < COMMAND_CHECK || _i == COMMAND_SWEEP));
}
END_TEST

static const char *const completions[][2] = {
    {"nn", "nnls"},
    {"--meth", "--method"},
    {"ldp --poi", "--point"},
    {"nnls --poi", ""},
    {"--method gr", "gravity"},
    {"--format j", "json"},
    {"--format = j", "json"},
    {"generate stair", "staircase-lp"},
    {"--method gravity --set shr", "shrink="},
};

START_TEST(bash_completes) {
    const char *reply = run_expecting(
        0,
        ". $SOURCE/scripts/perigee.bash; COMP_WORDS=(perigee %s); "
        "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _perigee; printf %%s \"${COMPREPLY[*]}\"",
        completions[_i][0]);
    ck_assert_str_eq(reply, completions[_i][1]);
}
END_TEST

Suite *docs_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("docs", &tests);
    tcase_add_loop_test(tests, the_examples_of_a_page_run, 0, COUNT_OF(pages));
    tcase_add_test(tests, the_tutorial_shows_what_its_commands_print);
    tcase_add_test(tests, split_jobs_in_the_recipes_give_the_whole_result);
    tcase_add_test(tests, the_table_of_steps_is_the_dispatchers);
    tcase_add_test(tests, the_manual_has_every_option_kind_and_parameter);
    tcase_add_loop_test(tests, each_command_has_help_with_examples, 0, COMMANDS);
    tcase_add_loop_test(tests, bash_completes, 0, COUNT_OF(completions));
    tcase_add_test(tests, the_rules_of_a_layout_are_the_readers);
    return suite;
}
