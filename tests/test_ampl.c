/* .nl files, and the calls of AMPL's clients. tests/interop has the real Pyomo. */
#include "support.h"

#include <stdlib.h>

/* Minimise (x1 + x2 - 4)^2 + x1 (x1 + 2) / 2 - 4 + 3 x3, with a defined variable, a constant in a
 * row, a suffix and guesses. */
#define MODEL "$SOURCE/tests/fuzz/corpus/nl/quadratic"
/* The same, as the AMPL Solver Library writes it. */
#define BINARY "$SOURCE/tests/fuzz/corpus/binary-nl/quadratic"
#define ANSWER "perigee " PACKAGE_VERSION ": optimal; objective 3\n"

START_TEST(a_model_is_multiplied_out) {
    ck_assert_str_eq(run_expecting(0, "perigee convert " MODEL " m.lp && tail -n +4 m.lp"),
                     " ~objective: - 7 x1 - 8 x2 + 3 x3 + 12 ~constant\n   + [ + 3 x1 ^ 2 + 4 x1 * "
                     "x2 + 2 x2 ^ 2 ] / 2\n"
                     "Subject To\n c1: + 1 x1 + 1 x2 - ~range1 = 0\n c2: + 1 x2 - 1 x3 >= -5\n"
                     "Bounds\n 0 <= x2 <= 8\n x3 = 1\n 1 <= ~range1 <= 2\n ~constant = 1\nEnd\n");
}
END_TEST

START_TEST(the_answer_is_written_beside_the_stub) {
    static const char *const calls[] = {"perigee m -AMPL",
                                        "perigee m.nl -AMPL time_limit=9 wantsol=1",
                                        "perigee_options='threads 1 tol = 1e-9' perigee -AMPL m"};
    ck_assert_str_eq(run_expecting(0, "cp " MODEL " m.nl; %s && cat m.sol", calls[_i]),
                     ANSWER ANSWER "\nOptions\n3\n1\n1\n0\n2\n2\n3\n3\n-4\n0\n0\n2\n1\nobjno 0 0\n"
                                   "suffix 4 2 18 0 0\nlower_bound_duals\n0 1\n2 3\n"
                                   "suffix 4 0 18 0 0\nupper_bound_duals\n"
                                   "suffix 4 3 3 0 0\nrc\n0 1\n1 0\n2 3\n");
    ck_assert_str_eq(run_expecting(0, "perigee -v"), "perigee " PACKAGE_VERSION "\n");
}
END_TEST

START_TEST(the_binary_form_is_the_same_model) {
    run_expecting(0, "cp " MODEL " t.nl; cp " BINARY " b.nl; perigee t -AMPL && perigee b -AMPL && "
                     "cmp t.sol b.sol && gzip <b.nl | perigee convert - - | diff - <(perigee "
                     "convert - - <t.nl)");
    assert_contains(run("head -c -3 b.nl | perigee -").err, "the file ends early");
    assert_contains(run("perigee nnls b.nl b.nl").err, "binary, not text");
}
END_TEST

/* Minimise 1.5 x + 7 - 2 with x >= 2, with a constant of each of the integer kinds. */
START_TEST(the_binary_form_may_be_big_endian) {
    static const char bytes[] =
        "b3 1 1 0\n1 0 1\n0 0\n0 0\n0 0 0\n0 0 2 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n"
        "O\0\0\0\0\0\0\0\0"
        "o\0\0\0\0"
        "l\0\0\0\7"
        "s\xff\xfe"
        "b2\x40\0\0\0\0\0\0\0"
        "G\0\0\0\0\0\0\0\1\0\0\0\0\x3f\xf8\0\0\0\0\0\0";
    write_bytes("m.nl", bytes, sizeof bytes - 1);
    assert_contains(run_expecting(0, "perigee m -AMPL"), "optimal; objective 8\n");
}
END_TEST

START_TEST(a_conflict_is_in_the_message_and_in_suffixes) {
    write_file("m.col", "p\nq\nr\n");
    write_file("m.row", "first\nsecond\ncost\n");
    assert_contains(run_expecting(0, "sed 's/^2 -5/2 50/' " MODEL " >m.nl; perigee m -AMPL"),
                    "(iis=1 looks for a smaller conflict):\n  row   second  >= 50\n");
    const char *answer = run_expecting(0, "perigee m -AMPL iis=1 repair=1 >/dev/null; cat m.sol");
    ck_assert_ptr_eq(strstr(answer, "\n\n"), strstr(answer, "\n\nOptions"));
    assert_contains(answer, "  bound q       <= 8\n");
    assert_contains(answer, "is in the conflict\n1 3\n2 1\nsuffix 1 1 4 ");
    assert_contains(answer, "suffix 5 1 7 0 0\nrepair\n1 -49\n");
}
END_TEST

START_TEST(messages_spell_options_as_keywords) {
    assert_contains(run("sed '7s/0\t/1\t/' " MODEL " >m.nl; perigee m -AMPL").err,
                    "pass relax=1 for");
    assert_contains(run("perigee m -AMPL variant=paper").err, "variant=paper needs method,");
}
END_TEST

START_TEST(an_expression_may_be_nested_deeply) {
    assert_contains(run_expecting(0, "(head -n 18 " MODEL
                                     "; yes o16 | head -n 100000; tail -n +19 " MODEL
                                     ") >m.nl; perigee m -AMPL"),
                    ANSWER);
}
END_TEST

START_TEST(other_endings_have_their_codes) {
    assert_contains(
        run_expecting(0, "sed 's/^2 -5/2 50/' " MODEL " >m.nl; perigee m -AMPL && cat m.sol"),
        "\n2\n0\n3\n0\nobjno 0 200\n");
    assert_contains(
        run_expecting(0, "cp " MODEL " m.nl; perigee m -AMPL iteration_limit=0 && cat m.sol"),
        "objno 0 473\n");
    Ran ran = run("rm m.sol; perigee m -AMPL timelimit=1 || ls");
    assert_contains(ran.err, "did you mean 'time-limit'");
    ck_assert_str_eq(ran.out, "m.nl\n");
}
END_TEST

START_TEST(names_come_from_the_files_beside_it_if_they_fit) {
    write_file("m.col", "p\nq[1]\nr\n");
    write_file("m.row", "of\nanother\nlarger\nmodel\n");
    const char *json = run_expecting(0, "cp " MODEL " m.nl; perigee m.nl --format json");
    assert_contains(json, "[\"p\", \"q[1]\", \"r\"]");
    assert_contains(json, "[\"c1\", \"c2\"]");
}
END_TEST

static const char *const faults[][2] = {
    {"sed s/^o16/o44/", ":35: the model uses exp"},
    {"sed '27s/2/3/'", "raised to the power 3"},
    {"sed '29s/o2/o3/'", "a variable is in a divisor"},
    {"sed '33s/n2/o77\\nv1/'", "a degree above 2"},
    {"sed '34s/2/0/'", "divided by 0"},
    {"sed '19s/.*/o77\\nv0/'", "constraint 1 is quadratic"},
    {"sed '7s/ 0 0/ 0 1/; s/^4 1/3/'", "1 integer column, such as 'x3'"},
    {"sed '7s/0\t/1\t/'", "1 integer column, such as 'x2'"},
    {"sed s/priority/sosno/", "special ordered sets"},
    {"sed 's/^2 -5/5 1 2/'", "complementarity"},
    {"sed s/^v1/v3/", "used before it is defined"},
    {"sed s/^v1/v4/", "below 4, not 4"},
    {"sed '1s/g/b/'", "may have been cut short"},
    {"sed '1s/g/b/; 6s/0 1/3 1/'", "not IEEE doubles"},
    {"sed '2s/3/99999999/'", "too short for 100000000 variables"},
    {"head -n -4", "may have been cut short"},
    {"head -n 30", "the file ends early"},
    {"(head -n 18; yes o16 | head -n 100000)", "the file ends early"},
};

START_TEST(anything_else_is_refused_by_name) {
    Ran ran = run("cat " MODEL " | %s | perigee -", faults[_i][0]);
    assert_contains(ran.err, faults[_i][1]);
    ck_assert_int_eq(ran.exit_code, 1);
}
END_TEST

/* The square of a sum of 30,000 variables. */
START_TEST(a_small_file_cannot_fill_the_memory) {
    Ran ran = run("(printf 'g0\\n30000 0 1\\n0 1\\n0 0\\n0 0\\n0 0\\n0 0\\n0 0\\n0 0\\n0 0 0 0 "
                  "0\\nO0 0\\no77\\no54\\n30000\\n'; "
                  "seq -f v%%g 0 29999) | (ulimit -v 1500000 -t 60; perigee -)");
    assert_contains(ran.err, "more terms than the limit");
}
END_TEST

Suite *ampl_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("ampl", &tests);
    tcase_add_test(tests, a_model_is_multiplied_out);
    tcase_add_loop_test(tests, the_answer_is_written_beside_the_stub, 0, 3);
    tcase_add_test(tests, the_binary_form_is_the_same_model);
    tcase_add_test(tests, the_binary_form_may_be_big_endian);
    tcase_add_test(tests, a_conflict_is_in_the_message_and_in_suffixes);
    tcase_add_test(tests, messages_spell_options_as_keywords);
    tcase_add_test(tests, an_expression_may_be_nested_deeply);
    tcase_add_test(tests, other_endings_have_their_codes);
    tcase_add_test(tests, names_come_from_the_files_beside_it_if_they_fit);
    tcase_add_loop_test(tests, anything_else_is_refused_by_name, 0, COUNT_OF(faults));
    if (!getenv("SANITIZED"))
        tcase_add_test(tests, a_small_file_cannot_fill_the_memory);
    return suite;
}
