/* The public test sets, where $SETS names a folder that has them: a subfolder for each set, with an
 * EXPECTED.tsv whose columns are the file, a kind of check, the status, the objective and its
 * tolerance. */
#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    LARGEST_FILE = 60000
}; /* bytes, compressed; the larger problems are left to the benchmarks */

static const struct {
    const char *name;
    int small; /* how many of its files are that small */
} sets[] = {
    {"netlib", 74}, {"maros-meszaros", 90}, {"infeasible", 24}, {"applied", 25}, {"packed", 6}};

START_TEST(every_small_model_is_solved) {
    char *cases = strdup(run_expecting(
        0,
        "cd $SETS/%s && tail -n +2 EXPECTED.tsv | while read -r file _ status objective tolerance "
        "_; do "
        "[ $(wc -c <$file) -gt %d ] || echo $file $status $objective $tolerance; done",
        sets[_i].name, LARGEST_FILE));
    int solved = 0;
    for (char *line = strtok(cases, "\n"); line; line = strtok(NULL, "\n")) {
        char file[128], status[32], objective[64], tolerance[32];
        ck_assert_int_eq(sscanf(line, "%127s %31s %63s %31s", file, status, objective, tolerance),
                         4);
        Ran ran = run("perigee $SETS/%s/%s --format json --summary", sets[_i].name, file);
        assert_contains(strstr(ran.out, "\"status\""), status);
        solved++;
        ck_assert_msg(!strstr(ran.out, "no basis"), "%s has no vertex", file);
        if (ran.exit_code == 0)
            assert_close(json_value(ran.out, "objective"), strtod(objective, NULL),
                         strtod(tolerance, NULL));
    }
    ck_assert_int_ge(solved, sets[_i].small);
    free(cases);
}
END_TEST

Suite *public_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("public", &tests);
    const char *folder = getenv("SETS");
    if (folder && access(folder, R_OK) == 0)
        tcase_add_loop_test(tests, every_small_model_is_solved, 0, COUNT_OF(sets));
    else
        puts("Skipping the public test sets: SETS names no folder.");
    return suite;
}
