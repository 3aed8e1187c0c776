/* Damaged input, a hostile machine, and the limits. */
#include "support.h"

#include "fuzz/readers.h"
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

#define DIET "$SOURCE/data/diet.mps"
#define SPOIL "printf spoilt | dd of=f bs=1 seek=150 conv=notrunc status=none"

static const struct {
    const char *setup, *message;
} damaged[] = {
    {"gzip <" DIET " | head -c 200 >f", "f: the gzip data is truncated"},
    {"gzip <" DIET " | head -c -4 >f", "f: the gzip data is truncated"},
    {"gzip <" DIET " >f; " SPOIL, "f: the gzip data is corrupt"},
    {"(gzip <" DIET "; seq 99) >f", "f: other data follow the end of the gzip data"},
    {"mkdir f", "f: is a directory"},
    {"true", "f: cannot open: No such file"},
    {": >f", "f: the file is empty"},
    {"cp \"$(command -v bash)\" f", "f: the file is binary"},
    {"(cat " DIET "; head -c 9 /dev/zero) >f", "f:39: a zero byte"},
    {"printf 'PK\\3\\4rest' >f", "f: the file is a zip archive"},
    {"bzip2 <" DIET " | head -c 200 >f", "f: the bzip2 data is truncated"},
    {"xz <" DIET " | head -c 200 >f", "f: the xz data is truncated"},
    {"zstd <" DIET " | head -c 200 >f", "f: the zstd data is truncated"},
    {"bzip2 <" DIET " >f; " SPOIL, "f: the bzip2 data is corrupt"},
    {"xz <" DIET " >f; " SPOIL, "f: the xz data is corrupt"},
    {"zstd <" DIET " >f; " SPOIL, "f: the zstd data is corrupt"},
    {"tar -czf f -C $SOURCE data", "f: the file is a tar archive"},
    {"printf 'MATLAB 5.0 MAT-file%110s\\0\\1IM' >f", "f: the file is a MATLAB"},
    {"ln -s /dev/zero f", "f: the file is binary"},
};

START_TEST(a_damaged_file_ends_cleanly_and_spares_the_output) {
    write_file("kept.json", "earlier");
    run_expecting(0, "%s", damaged[_i].setup);
    static const char *const commands[] = {"f -o kept.json", "nnls f f -o kept.json",
                                           "check " DIET " f"};
    for (int k = 0; k < COUNT_OF(commands); k++) {
        Ran ran = run("perigee %s", commands[k]);
        assert_contains(ran.err, damaged[_i].message);
        ck_assert_int_eq(ran.exit_code, 1);
    }
    ck_assert_str_eq(
        run_expecting(0, "cat kept.json; ls -A | grep -v -x -e f -e kept.json || true"), "earlier");
}
END_TEST

#define MARKET "echo '%%MatrixMarket matrix "
/* Each row is tied to three others at random, which no ordering can keep from filling in. */
#define TANGLE                                                                                     \
    "awk 'BEGIN { n = 60000; print \"ROWS\"; for (i = 0; i < n; i++) print \" E r\" i; print "     \
    "\"COLUMNS\"; "                                                                                \
    "for (j = 0; j < 3 * n; j++) for (k = 0; k < 3; k++) print \" x\" j, \"r\" int(n * rand()), "  \
    "rand() - 0.5; "                                                                               \
    "print \"BOUNDS\"; for (j = 0; j < 3 * n; j++) print \" LO b x\" j, -1; print \"ENDATA\" }'"

static const struct {
    const char *source, *command, *message;
} excesses[] = {
    {MARKET "coordinate real general'; echo 2000000000 2000000000 1; echo 1 1 1", "nnls - b",
     "outside the limits"},
    {MARKET "coordinate real general'; echo 90000000 90000000 1; echo 1 1 1", "nnls - b",
     "GB of memory"},
    {MARKET "array real general'; echo 1000000 1000000; echo 1", "nnls - b",
     "too short for 1000000000000 entries"},
    {"yes ' N row' | head -c 16000000 | gzip >part; while cat part; do :; done", "-",
     "expands more than the limit"},
    {"yes ' N row' | head -c 4000000 | bzip2 -1 >part; while cat part; do :; done", "-",
     "bzip2 data expands more than the limit"},
    {"yes ' N row' | head -c 16000000 | xz -0 >part; while cat part; do :; done", "-",
     "xz data expands more than the limit"},
    {"yes ' N row' | zstd", "-", "zstd data expands more than the limit"},
    {"mkdir _rels; mkfifo _rels/.rels; yes ' ' | head -c 270000000 >_rels/.rels & zip -q -FI f.zip "
     "_rels/.rels; cat f.zip",
     "nnls - b", "expands more than the limit"},
    {"printf '\\223NUMPY\\1\\0\\100\\0%-64s' "
     "\"{'descr':'<f8','fortran_order':False,'shape':(99999,99999)}\"",
     "nnls - b", "needs 79998400008 bytes"},
    {"printf 'NAME\\n 99999999 9 9 99999999999 0 0 0 0\\n 0 0 0\\nNcost\\n'", "-", "ends early"},
    {"yes | tr -d '\\n'", "-", "a line is longer than the limit"},
    {"yes ' N row'", "-", "memory"},
    {TANGLE, "- --method qlppf", "the sparse factor would"},
};

START_TEST(an_excess_is_refused_under_a_cap_on_memory_and_time) {
    write_file("b", "1\n");
    Ran ran = run("{ %s; } | (ulimit -v 1500000 -t 60; perigee %s)", excesses[_i].source,
                  excesses[_i].command);
    assert_contains(ran.err, excesses[_i].message);
    ck_assert_int_eq(ran.exit_code, 1);
}
END_TEST

START_TEST(auto_answers_where_the_factor_does_not_fit) {
    Ran ran = run("{ %s; } | (ulimit -v 1500000 -t 60; perigee - -v --summary)", TANGLE);
    assert_contains(ran.err, "GB is available");
    assert_contains(ran.out, "status     optimal");
}
END_TEST

/* OpenBLAS would wait for ever for a buffer that the cap does not allow. Some builds ask for one as
 * they are loaded, and give the error themselves. */
START_TEST(a_tight_cap_is_an_error_not_a_hang) {
    Ran ran = run("perigee generate cone A.csv b.csv --cols 300; (ulimit -v 120000 -t 20; perigee "
                  "nnls A.csv b.csv)");
    ck_assert_msg(ran.exit_code == 0 || (ran.exit_code == 1 && strcasestr(ran.err, "memory")),
                  "%d: %s", ran.exit_code, ran.err);
}
END_TEST

START_TEST(a_few_bytes_after_a_compressed_stream_earn_a_warning) {
    static const char *const tools[] = {"gzip", "bzip2", "xz", "zstd"};
    Ran ran = run("(head -9 " DIET " | %s; tail -n +10 " DIET " | %s; echo) | perigee -", tools[_i],
                  tools[_i]);
    assert_contains(ran.err, "data is ignored (1 byte)");
    ck_assert_int_eq(ran.exit_code, 0);
}
END_TEST

START_TEST(a_full_disk_is_an_error) {
    Ran ran = run("perigee " DIET " >/dev/full");
    ck_assert(ran.exit_code == 1 &&
              strstr(ran.err, "standard output: cannot write: No space left"));
    write_file("kept.json", "earlier");
    ran = run("perigee generate staircase-lp -o m.mps; (ulimit -f 4; perigee m.mps -o kept.json "
              ">/dev/null)");
    ck_assert(ran.exit_code == 1 && strstr(ran.err, "kept.json: cannot write"));
    ck_assert_str_eq(run_expecting(0, "cat kept.json; ls -A"), "earlierkept.json\nm.mps\n");
    assert_contains(run("perigee " DIET " -o absent/out.json").err,
                    "absent/out.json: cannot write");
}
END_TEST

START_TEST(a_closed_pipe_ends_the_run_quietly) {
    static const char *const commands[] = {"nnls A.csv B.csv --format json",
                                           "generate staircase-lp --cols 20000",
                                           "m.mps m.mps m.mps m.mps --format csv --jobs 2"};
    run_expecting(0, "perigee generate cone A.csv B.csv --cols 20 --sides 2000 && perigee generate "
                     "staircase-lp --cols 3000 -o m.mps");
    Ran ran = run("set -o pipefail; perigee %s | head -c 1", commands[_i]);
    ck_assert_msg(ran.exit_code == 0 && !ran.err[0], "%d: %s", ran.exit_code, ran.err);
}
END_TEST

/* Results fill a pipe that nobody drains, so the kill comes while the file is half written. */
START_TEST(a_kill_while_writing_leaves_the_old_file_whole) {
    write_file("kept.json", "earlier");
    run_expecting(137, "perigee generate cone A.csv B.csv --cols 20 --sides 2000; mkfifo pipe; "
                       "perigee nnls A.csv B.csv --format json -o kept.json >pipe & "
                       "exec <pipe; head -c 200000 >/dev/null; kill -KILL $!; wait $!");
    ck_assert_str_eq(run_expecting(0, "cat kept.json"), "earlier");
}
END_TEST

START_TEST(an_input_is_never_overwritten) {
    static const char *const commands[] = {
        "perigee m.lp -o m.lp --format sol", "perigee m.lp -o link.json",
        "perigee m.lp --log link.json",      "perigee - -o link.json <m.lp",
        "perigee convert m.lp ./m.lp",       ("perigee " DIET " --start m.lp -o link.json")};
    write_file("m.lp", "min\n x\nend");
    Ran ran = run("ln -s m.lp link.json; %s", commands[_i]);
    ck_assert(ran.exit_code == 2 && strstr(ran.err, "is an input"));
    ck_assert_str_eq(run_expecting(0, "cat m.lp"), "min\n x\nend");
}
END_TEST

START_TEST(replacing_a_file_keeps_its_links_and_permissions) {
    ck_assert_str_eq(
        run_expecting(
            0, "echo old >real.sol; chmod 600 real.sol; ln -s real.sol link.sol; perigee " DIET
               " -o link.sol >/dev/null; "
               "stat -c %%a real.sol; readlink link.sol; grep -c oats real.sol"),
        "600\nreal.sol\n1\n");
}
END_TEST

/* The worker for the fifo is the only one alive once the fifo opens. */
START_TEST(a_worker_that_dies_costs_one_result) {
    const char *json =
        run_expecting(1, "mkfifo stuck; perigee " DIET " stuck " DIET
                         " --format json --summary & exec 3>stuck; pkill -KILL -P $!; wait $!");
    ck_assert_int_eq(count_occurrences(json, "\"optimal\""), 2);
    assert_contains(strchr(json, '\n'), "stuck: its worker died");
}
END_TEST

/* The seeds of the fuzzer, and each input on which it once found a fault. */
START_TEST(the_fuzz_corpus_is_survived) {
    char pattern[1024], bytes[8192];
    glob_t found;
    snprintf(pattern, sizeof pattern, "%s/tests/fuzz/corpus/%s/*", getenv("SOURCE"),
             fuzz_readers[_i].name);
    ck_assert(glob(pattern, 0, NULL, &found) == 0);
    int accepted = 0;
    for (size_t k = 0; k < found.gl_pathc; k++) {
        FILE *file = fopen(found.gl_pathv[k], "rb");
        ck_assert(file);
        size_t size = fread(bytes, 1, sizeof bytes, file);
        fclose(file);
        for (size_t length = 0; length <= size; length++)
            accepted += fuzz_readers[_i].read(bytes, length);
    }
    ck_assert_int_gt(accepted, 0);
    globfree(&found);
}
END_TEST

Suite *fault_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("fault", &tests);
    tcase_add_loop_test(tests, a_damaged_file_ends_cleanly_and_spares_the_output, 0,
                        COUNT_OF(damaged));
    /* AddressSanitizer reserves more address space than any cap allows. */
    if (!getenv("SANITIZED")) {
        tcase_add_loop_test(tests, an_excess_is_refused_under_a_cap_on_memory_and_time, 0,
                            COUNT_OF(excesses));
        tcase_add_test(tests, a_tight_cap_is_an_error_not_a_hang);
        tcase_add_test(tests, auto_answers_where_the_factor_does_not_fit);
    }
    tcase_add_loop_test(tests, a_few_bytes_after_a_compressed_stream_earn_a_warning, 0, 4);
    tcase_add_test(tests, a_full_disk_is_an_error);
    tcase_add_loop_test(tests, a_closed_pipe_ends_the_run_quietly, 0, 3);
    tcase_add_test(tests, a_kill_while_writing_leaves_the_old_file_whole);
    tcase_add_loop_test(tests, an_input_is_never_overwritten, 0, 6);
    tcase_add_test(tests, replacing_a_file_keeps_its_links_and_permissions);
    tcase_add_test(tests, a_worker_that_dies_costs_one_result);
    tcase_add_loop_test(tests, the_fuzz_corpus_is_survived, 0, FUZZ_READERS);
    return suite;
}
