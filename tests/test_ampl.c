/* .nl files, and the calls of AMPL's clients. tests/interop has the real Pyomo. */
#include "support.h"

#include <stdlib.h>

/* Minimise (x1 + x2 - 4)^2 + x1 (x1 + 2) / 2 - 4 + 3 x3, with a defined variable, a constant in a
 * row, a suffix and guesses. */
#define MODEL "$SOURCE/tests/fuzz/corpus/nl/quadratic"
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
                     ANSWER ANSWER
                     "\nOptions\n3\n1\n1\n0\n2\n2\n3\n3\n-4\n0\n0\n2\n1\nobjno 0 0\n");
    ck_assert_str_eq(run_expecting(0, "perigee -v"), "perigee " PACKAGE_VERSION "\n");
}
END_TEST

START_TEST(other_endings_have_their_codes) {
    assert_contains(
        run_expecting(0, "sed 's/^2 -5/2 50/' " MODEL " >m.nl; perigee m -AMPL && cat m.sol"),
        "\n2\n0\n3\n0\nobjno 0 200\n");
    assert_contains(
        run_expecting(0, "cp " MODEL " m.nl; perigee m -AMPL iteration_limit=0 && cat m.sol"),
        "objno 0 400\n");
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
    {"sed '1s/g/b/'", "in binary form"},
    {"sed '2s/3/99999999/'", "too short for 100000000 variables"},
    {"head -n -4", "may have been cut short"},
    {"head -n 30", "the file ends early"},
    {"(head -n 18; yes o16 | head -n 100000)", "nested more than the limit of 1000"},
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
    tcase_add_test(tests, other_endings_have_their_codes);
    tcase_add_test(tests, names_come_from_the_files_beside_it_if_they_fit);
    tcase_add_loop_test(tests, anything_else_is_refused_by_name, 0, COUNT_OF(faults));
    if (!getenv("SANITIZED"))
        tcase_add_test(tests, a_small_file_cannot_fill_the_memory);
    return suite;
}
