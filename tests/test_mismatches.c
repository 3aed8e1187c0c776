/* Where perigee must agree with the programs, libraries and formats that it relies on. */
#include "support.h"

#include "api/perigee.h"
#include "io/tables/xlsx_cells.h"
#include <gmp.h>

START_TEST(a_proof_leaves_the_allocators_of_gmp_as_they_were) {
    void *(*before)(size_t), *(*after)(size_t);
    mp_get_memory_functions(&before, NULL, NULL);
    perigee_solver *solver = perigee_create();
    ck_assert(!perigee_set_option(solver, "exact", "yes") &&
              !perigee_set_model(solver, &(perigee_matrix){1, 1, .value = &(double){3}}, NULL) &&
              !perigee_solve(solver));
    ck_assert_ptr_nonnull(perigee_get_text(solver, "exact.objective", 0));
    mp_get_memory_functions(&after, NULL, NULL);
    ck_assert(before == after);
    perigee_free(solver);
}
END_TEST

START_TEST(the_last_day_of_the_calendar_is_a_date) {
    char text[DATE_SIZE];
    ck_assert(span_is(xlsx_spell_date(2958465, false, text), "9999-12-31"));
}
END_TEST

#define CORE "NAME m\nROWS\n N cost\n G time\nCOLUMNS\n x cost 1 time 1\nRHS\ntime 2\nENDATA\n"

static const struct {
    const char *file, *content, *command;
    int exit_code;
    const char *said;
} cases[] = {
    {"m.lp", "max\n x\nst\n x <= 2.5\ngenerals\n x\nend",
     "perigee-highs m.lp --solver simplex >/dev/null", 0, "are relaxed"},
    {"m.lp", "", "perigee-highs m.lp --version && perigee-highs -v", 0, "perigee-highs 1."},
    {"m.nl",
     "z3 1 1 0\n 1 0 1 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n",
     "perigee m.nl", 1, "the 'z' form"},
    {"m.mps", CORE, "perigee m.mps", 0, "objective  2\n"},
    {"m.mps", CORE "TIME m\nPERIODS\n x time T1\nENDATA\n", "perigee m.mps", 1,
     "m.mps:10: stochastic programs (SMPS)"},
    {"m.sto", "STOCH m\nINDEP DISCRETE\nENDATA\n", "perigee m.sto", 1, "(SMPS)"},
    {"m.mop", CORE, "perigee m.mop", 1, "multi-objective"},
    {"m.mps", "NAME\nROWS\n N one 2 1 0 0\nENDATA\n", "perigee m.mps", 1,
     "m.mps:3: multi-objective"},
    {"m.lp", "Minimize multi-objectives\n one: Priority=2\n x\nEnd\n", "perigee m.lp", 1,
     "m.lp:1: multi-objective"},
    {"A.csv", "nm,a\xef\xbf\xbez,b\nr,1,0\ns,0,1\nt,1,1\n",
     "perigee nnls A.csv A.csv --plot p.svg && cat p.svg", 0, ">a\xef\xbf\xbdz<"},
    {"A.csv", "nm,a,b\nr,1,0\ns,NA,1\nt,0,1\n",
     "printf 'nm,y\\nt,3\\ns,9\\nr,2\\n' | perigee nnls A.csv - --missing skip --format csv", 0,
     "a,2\nb,3\n"},
    {"A.csv", "1,0\n,1\n0,1\n", "printf '2\\n9\\n3\\n' | perigee nnls A.csv - --missing skip", 0,
     "1 of its 3 rows have a missing value and are left out; the first is row 2"},
    {"b.csv", "nm,mix\n400,\n410,\n", "printf 'nm,a\n400,1\n410,2\n' | perigee nnls - b.csv", 0,
     "column 'mix' has no numbers"},
    {"m.awk",
     "BEGIN { print \"min\\n 0 x1\\nst\"; for (k = 1; k <= 99; k++) { print \" need\" k \": x\" k "
     "\" >= 1\"; all = all \" + x\" k }; print \" co2:\" all \" <= 98\\nend\" }",
     "awk -f m.awk | perigee - --iis", 3,
     "      1 like  row   co2    <= 98\n     99 like  row   need1  >= 1\n"},
};

START_TEST(a_file_or_a_call_gets_its_answer_or_its_cause) {
    write_file(cases[_i].file, cases[_i].content);
    assert_contains(run_expecting(cases[_i].exit_code, "{ %s; } 2>&1", cases[_i].command),
                    cases[_i].said);
}
END_TEST

Suite *mismatches_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("mismatches", &tests);
    tcase_add_test(tests, a_proof_leaves_the_allocators_of_gmp_as_they_were);
    tcase_add_test(tests, the_last_day_of_the_calendar_is_a_date);
    tcase_add_loop_test(tests, a_file_or_a_call_gets_its_answer_or_its_cause, 0, COUNT_OF(cases));
    return suite;
}
