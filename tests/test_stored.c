/* Stored solutions and models: check, --start, convert, and the files of earlier releases. */
#include "support.h"

#define SMALL "max\n gain: 3 x + 2 y\nst\n cap: x + y <= 7\n gap: x - y <= 2\nend\n"
#define HIGHS_VALUES                                                                               \
    "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 18.5\n# Columns 2\nx " \
    "4.5\ny 2.5\n# Rows 2\ncap 7\ngap 2\n\n"
#define HIGHS_DUALS(cap)                                                                           \
    "# Dual solution values\nFeasible\n# Columns 2\nx 0\ny 0\n# Rows 2\ncap " cap                  \
    "\ngap 0.5\n\n# Basis\nHiGHS_basis_file v2\nValid\n# Columns 2\nx 1\ny 1\n"

static const struct {
    const char *solution;
    int exit_code;
    const char *said;
} solutions[] = {
    {HIGHS_VALUES HIGHS_DUALS("2.5"), 0, "status     optimal"},
    {HIGHS_VALUES HIGHS_DUALS("2"), 6, "column y                        dual"},
    {HIGHS_VALUES "# Dual solution values\nNone\n", 0, "has no duals"},
    {"# Objective value = 18.5\nx 4.5\ny 2.5\n", 0, "status     feasible"},
    {"# Objective value = 19\nx 4.5\ny 2.5\n", 6, "states the objective as 19"},
    {"x 6\ny 2.5\n", 6, "row    cap                      primal"},
    {"=obj= 6\nx 2\n", 0, "objective  6"},
    {"=infeas=\n", 6, "no ray by which to check"},
    {"{\n \"rows\": {\"dual\": [0.5, 2.5], \"name\": [\"gap\", \"c\\u0061p\"]}, \"new\": "
     "[{\"key\": true}],\n"
     " \"columns\": {\"dual\": [0, 0], \"name\": [\"x\", \"y\"], \"value\": [4.5, 2.5]}}",
     0, "status     optimal"},
    {"{\"status\": \"infeasible\", \"rows\": {\"name\": [\"cap\", \"gap\"], \"ray\": [-1, 0]}}", 6,
     "does not prove"},
    {"x 4.5\nz 2.5\n", 1, "such as 'z', are not in the model"},
    {"{\"columns\": {\"name\": [\"x\", \"y\"], \"value\": [4.5]}}", 1,
     "in columns.value: there are fewer"},
    {"{\"columns\": {\"name\": [\"x\"], \"value\": [\"4\"]}}", 1, "expected a finite JSON number"},
    {"{\"rows\": null,\n \"columns\": {]}\n", 1, "solution:2: this is not JSON"},
    {"x 4.5\ny many\n", 1, "solution:2: expected a name and a finite value"},
    {"{\"columns\": {\"name\": [\"x\", \"y\"], \"value\": [4.5", 1, "cut short"},
};

START_TEST(check_judges_a_solution_from_anywhere) {
    write_file("small.lp", SMALL);
    write_file("solution", solutions[_i].solution);
    assert_contains(run_expecting(solutions[_i].exit_code, "perigee check small.lp solution 2>&1"),
                    solutions[_i].said);
}
END_TEST

START_TEST(check_confirms_our_own_proofs) {
    static const char *const models[] = {SMALL, "min\n x\nst\n x + y <= -1\nend",
                                         "max\n x\nst\n x - y <= 1\nend"};
    static const int codes[] = {0, 3, 4};
    write_file("model.lp", models[_i]);
    run_expecting(codes[_i], "perigee model.lp -o result.json.gz");
    assert_contains(run_expecting(codes[_i], "perigee check model.lp result.json.gz --format json"),
                    "prove");
}
END_TEST

START_TEST(check_takes_the_names_of_a_converted_file) {
    write_file("model.lp", "min\n y[1] + 3\nst\n y[1] >= 2\nend");
    write_file("other.sol", "y~5B1~5D 2\n~constant 1\n");
    assert_contains(run_expecting(0, "perigee check model.lp other.sol"), "feasible");
}
END_TEST

START_TEST(check_fills_in_a_fixed_column_that_was_left_out) {
    write_file("model.lp", "min\n x + 3 Constant\nst\n x >= 2\nbounds\n Constant = 1\nend");
    write_file("other.sol", "# Objective value = 5\nx 2\n");
    ck_assert_str_eq(run("perigee check model.lp other.sol").err, "");
    run_expecting(0, "perigee check model.lp other.sol");
}
END_TEST

START_TEST(a_name_with_a_control_character_survives_sol) {
    write_file("model.lp", "min\n a\x7f~41 + 2 a?~41\nst\n a\x7f~41 + a?~41 >= 2\nend");
    run_expecting(0, "perigee model.lp -o s.sol && perigee check model.lp s.sol");
    write_file("model.lp", "min\n x + a\x7fz\nst\n a\x7fz >= 2\nend");
    run_expecting(0, "printf 'x 0\\na?z 2\\n' | perigee check model.lp -"); /* as 1.0 wrote it */
}
END_TEST

START_TEST(lazy_constraints_are_constraints) {
    write_file("model.lp", "min\n x + y + z\nst\n x >= 1\nLazy Constraints\n y >= 2\nLazy "
                           "Constraints 2\r\n 2 z >= 8\nend");
    assert_contains(run_expecting(0, "perigee model.lp"), "objective  7\n");
    assert_contains(run("sed 's/Lazy Constraints$/User Cuts/' model.lp | perigee -").err,
                    "user cuts are not supported");
}
END_TEST

START_TEST(a_constant_that_glpk_wrote_earns_a_warning) {
    write_file("m.mps",
               "NAME\nROWS\n N cost\n G r\nCOLUMNS\n x cost 1 r 1\nRHS\n b cost 5\nENDATA\n");
    ck_assert_str_eq(run("perigee m.mps").err, "");
    assert_contains(run("glpsol --freemps m.mps --check --wfreemps g.mps; perigee g.mps").err,
                    "GLPK wrote this file, and means the objective's constant to be 5");
}
END_TEST

START_TEST(the_highs_front_reads_its_options_as_highs_does) {
    write_file("whole.lp", "max\n x\nst\n x <= 2.5\ngenerals\n x\nend");
    write_file("options", "solver=simplex\ntime_limit=0\n");
    assert_contains(run("perigee-highs whole.lp --options_file=options").err, "integer columns");
    assert_contains(run_expecting(0, "perigee-highs whole.lp --solver=simplex --time_limit=99 "
                                     "--options_file=options"),
                    ": Optimal");
    write_file("m.mps", "NAME\nROWS\n N c\nCOLUMNS\n x c -1\nBOUNDS\n UP BND x -1\nENDATA\n");
    assert_contains(run_expecting(0, "perigee-highs m.mps"), ": Infeasible");
}
END_TEST

START_TEST(a_stored_model_without_rows_still_has_none) {
    assert_contains(run_expecting(0, "perigee $SOURCE/tests/stored/1.1/no-rows.lp"),
                    "(lp, 0 rows, 2 columns)");
}
END_TEST

START_TEST(check_minds_integrality) {
    write_file("model.lp", "max\n x\nst\n x <= 2.5\ngenerals\n x\nend");
    assert_contains(run_expecting(6, "echo x 2.5 | perigee check model.lp -"), "integer");
    run_expecting(
        0, "echo x 2 | perigee check model.lp - && echo x 2.5 | perigee check model.lp - --relax");
}
END_TEST

/* Every tenth right-hand side moves by a thousandth. */
START_TEST(a_start_saves_most_factorisations) {
    const char *kind = _i / 2 ? "banded-qp" : "staircase-lp", *format = _i % 2 ? "sol" : "json";
    run_expecting(0,
                  "perigee generate %s --cols 400 -o old.mps && perigee old.mps -o old.%s && "
                  "awk '$1 == \"RHS\" && NF == 3 && NR %% 10 == 0 { print \" RHS\", $2, $3 * "
                  "1.001; next } 1' old.mps >new.mps",
                  kind, format);
    const char *json = run_expecting(0, "perigee new.mps --format json");
    double cold = json_value(json, "factorisations"), objective = json_value(json, "objective");
    json = run_expecting(0, "perigee new.mps --start old.%s --format json", format);
    assert_close(json_value(json, "objective"), objective, 1e-7);
    ck_assert_double_le(json_value(json, "factorisations"), cold / 2);
}
END_TEST

START_TEST(a_start_is_matched_by_name) {
    write_file("small.lp", SMALL);
    Ran ran = run("printf 'y 2.5\\ngone 1\\n' | perigee small.lp --start -");
    ck_assert(ran.exit_code == 0 && strstr(ran.err, "1 columns have no value") &&
              strstr(ran.err, "such as 'gone'"));
    run_expecting(1, "echo other 1 | perigee small.lp --start -");
}
END_TEST

START_TEST(convert_goes_there_and_back) {
    run_expecting(0, "perigee convert $SOURCE/data/portfolio.qps a.mps && perigee convert a.mps "
                     "b.lp.gz && perigee convert b.lp.gz - | cmp - a.mps");
    write_file("small.lp", SMALL);
    assert_contains(run("perigee convert small.lp small.mps").err, "--negate");
    assert_close(json_value(run_expecting(
                                0, "perigee convert --negate small.lp - | perigee - --format json"),
                            "objective"),
                 -18.5, 1e-8);
}
END_TEST

/* These files were written by the release that their folder names, and must never be edited. */
START_TEST(files_of_release_1_0_still_open) {
    run_expecting(0, "cp $SOURCE/tests/stored/1.0/* . && cmp <(perigee convert -q model.lp -) "
                     "<(perigee convert -q model.mps -)");
    assert_close(json_value(run_expecting(0, "perigee model.mps --format json"), "objective"), 20,
                 1e-8);
    assert_contains(run_expecting(0, "perigee check model.lp solution.json"), "status     optimal");
    assert_contains(run_expecting(0, "perigee check model.mps solution.sol"), "objective  20\n");
}
END_TEST

START_TEST(bases_and_conflicts_of_release_1_1_still_open) {
    run_expecting(0, "cp $SOURCE/tests/stored/1.1/* .");
    const char *starts[] = {"basis.bas", "vertex.json", "highs.sol"};
    for (int k = 0; k < COUNT_OF(starts); k++)
        ck_assert_str_eq(run_expecting(0,
                                       "perigee linear.lp --start %s --format json | "
                                       "jq -c '[.steps, .iterations, .objective]'",
                                       starts[k]),
                         "[[\"simplex\"],0,28]\n");
    assert_contains(run_expecting(0, "perigee check linear.lp vertex.json"), "status     optimal");
    assert_contains(run_expecting(3, "perigee conflict.ilp"), "(lp, 2 rows, 3 columns)");
}
END_TEST

START_TEST(exact_proofs_of_release_1_2_still_open) {
    static const char *const names[] = {"linear", "infeasible", "unbounded"};
    static const int exit_codes[] = {0, 3, 4};
    run_expecting(0, "cp $SOURCE/tests/stored/1.2/* .");
    for (int k = 0; k < COUNT_OF(names); k++) {
        run_expecting(exit_codes[k], "perigee check %s.lp %s.json", names[k], names[k]);
        assert_contains(
            run_expecting(exit_codes[k], "perigee check --exact %s.lp %s.json", names[k], names[k]),
            "the proof holds");
    }
}
END_TEST

/* A fit by the identity gives back each pixel's values. */
START_TEST(an_image_of_coefficients_of_release_1_2_still_opens) {
    write_file("identity.csv", "1,0\n0,1\n");
    ck_assert_str_eq(
        run_expecting(0, "perigee nnls identity.csv $SOURCE/tests/stored/1.2/coefficients.npy "
                         "--format json | jq -sc '[.[].columns.value[] * 100 | round]'"),
        "[100,200,0,50,300,0,25,400,200,200,0,0]\n");
}
END_TEST

START_TEST(an_active_set_and_a_batch_of_release_1_3_still_open) {
    run_expecting(0, "cp $SOURCE/tests/stored/1.3/* .");
    assert_contains(run_expecting(0, "perigee check quadratic.lp active-set.json"),
                    "status     optimal");
    assert_close(
        json_value(run_expecting(0, "perigee quadratic.lp --start active-set.json --format json"),
                   "objective"),
        -8.25, 1e-12);
    run_expecting(0,
                  "perigee quadratic.lp --method qlppf,ldp-cut --summary -o batch.csv --resume && "
                  "cmp batch.csv $SOURCE/tests/stored/1.3/batch.csv");
    assert_contains(run_expecting(0, "perigee check quadratic.lp sweep.json"),
                    "status     optimal");
}
END_TEST

START_TEST(the_highs_front_writes_what_pulp_reads) {
    write_file("small.lp", SMALL);
    write_file(
        "options",
        "solution_file=s.sol\nwrite_solution_to_file=true\nlog_to_console=false\nlog_file=s.log");
    ck_assert_str_eq(
        run_expecting(0, "perigee-highs small.lp --options_file=options --time_limit=9"), "");
    assert_contains(run_expecting(0, "cat s.log"), "\nModel status        : Optimal\n");
    assert_contains(run_expecting(0, "perigee check small.lp s.sol"), "status     optimal");
    assert_contains(
        run_expecting(
            255, "perigee-highs absent.lp --options_file options; code=$?; cat s.log; exit $code"),
        ": Solve error");
}
END_TEST

Suite *stored_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("stored", &tests);
    tcase_add_loop_test(tests, check_judges_a_solution_from_anywhere, 0, COUNT_OF(solutions));
    tcase_add_loop_test(tests, check_confirms_our_own_proofs, 0, 3);
    tcase_add_test(tests, check_takes_the_names_of_a_converted_file);
    tcase_add_test(tests, check_fills_in_a_fixed_column_that_was_left_out);
    tcase_add_test(tests, a_name_with_a_control_character_survives_sol);
    tcase_add_test(tests, lazy_constraints_are_constraints);
    tcase_add_test(tests, a_constant_that_glpk_wrote_earns_a_warning);
    tcase_add_test(tests, the_highs_front_reads_its_options_as_highs_does);
    tcase_add_test(tests, a_stored_model_without_rows_still_has_none);
    tcase_add_test(tests, bases_and_conflicts_of_release_1_1_still_open);
    tcase_add_test(tests, exact_proofs_of_release_1_2_still_open);
    tcase_add_test(tests, an_image_of_coefficients_of_release_1_2_still_opens);
    tcase_add_test(tests, an_active_set_and_a_batch_of_release_1_3_still_open);
    tcase_add_test(tests, check_minds_integrality);
    tcase_add_loop_test(tests, a_start_saves_most_factorisations, 0, 4);
    tcase_add_test(tests, a_start_is_matched_by_name);
    tcase_add_test(tests, convert_goes_there_and_back);
    tcase_add_test(tests, files_of_release_1_0_still_open);
    tcase_add_test(tests, the_highs_front_writes_what_pulp_reads);
    return suite;
}
