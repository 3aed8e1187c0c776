/* The paper variants: each option reaches the tuned answer, and the published figures come out. */
#include "support.h"

#include <stdlib.h>

#define NNLS                                                                                       \
    "perigee generate simplicial A.csv b.csv --cols 12 --seed $SEED && perigee nnls A.csv b.csv"
#define WIDE                                                                                       \
    "perigee generate cone A.csv b.csv --rows 10 --cols 15 --seed $SEED && perigee nnls A.csv "    \
    "b.csv"
#define PLANE                                                                                      \
    "perigee generate cone A.csv b.csv --rows 2 --cols 3 --seed $SEED && perigee nnls A.csv b.csv"
#define LP "perigee generate standard-lp --cols 20 --seed $SEED | perigee -"
#define QP "perigee generate definite-qp --cols 6 --seed $SEED | perigee -"
#define LDP(rows, cols)                                                                            \
    "perigee generate polyhedron B.csv c.csv --rows " #rows " --cols " #cols                       \
    " --seed $SEED && perigee ldp B.csv c.csv"

static const struct {
    const char *problem, *options;
} variants[] = {
    {LP, "qlppf --tol 1e-6"},
    {LP, "qlppf --tol 1e-6 --set exact=0.5"},
    {LP, "qlppf --tol 1e-6 --set schedule=epsilon-first"},
    {LP, "qlppf --tol 1e-6 --set epsilon-power=2 --set factor=ldl"},
    {LP, "qlppf --tol 1e-6 --set damping=always"},
    {LP, "qlppf --tol 1e-6 --set damping=never"},
    {LP, "qlppf --tol 1e-6 --set 'exact-for=x1*,x7'"},
    {LP, "qlppf --tol 1e-6 --set 'epsilon-for=x1*:0.1' --set 'gamma-for=x2:3,x3:0.5'"},
    {QP, "qlppf --tol 1e-6"},
    {NNLS, "penalty"},
    {NNLS, "penalty --set power=3"},
    {NNLS, "penalty --set power=4 --set project=1e-3"},
    {NNLS, "penalty --set version=2"},
    {NNLS, "penalty --set version=3 --set project=1e-3"},
    {NNLS, "penalty --set solver=sor"},
    {WIDE, "penalty --set version=2"},
    {QP, "penalty --tol 1e-7"},
    {LP, "penalty --tol 1e-6"},
    {NNLS, "critical-index"},
    {WIDE, "critical-index"},
    {PLANE, "critical-index"},
    {QP, "critical-index"},
    {LP, "gravity"},
    {LP, "gravity --set version=mgm1"},
    {LP, "gravity --set version=sdgm"},
    {LP, "gravity --set space=primal"},
    {LDP(24, 8), "ldp-cut --set active=near"},
    {LDP(24, 8), "ldp-cut --set active=near --set inverse=thesis"},
    {QP, "ldp-cut --set active=near"},
    {LDP(4, 9), "ldp-cut --set route=dual"},
};

START_TEST(a_paper_variant_reaches_the_tuned_answer) {
    for (int seed = 1; seed <= (getenv("SANITIZED") ? 1 : 3); seed++) {
        double tuned = json_value(
            run_expecting(0, "SEED=%d; %s --format json", seed, variants[_i].problem), "objective");
        const char *json = run_expecting(0, "SEED=%d; %s --format json --variant paper --method %s",
                                         seed, variants[_i].problem, variants[_i].options);
        assert_close(json_value(json, "objective"), tuned, 2e-6);
        ck_assert(!strstr(json, "presolve"));
    }
}
END_TEST

START_TEST(penalty_takes_about_six_iterations) {
    double total = 0;
    for (int seed = 1; seed <= 10; seed++) {
        const char *json =
            run_expecting(0,
                          "perigee generate simplicial A.csv b.csv --cols %d --seed %d && "
                          "perigee nnls A.csv b.csv --method penalty --variant paper --format json",
                          10 * seed, seed);
        total += json_value(json, "iterations");
    }
    ck_assert_double_eq_tol(total / 10, 6, 1);
}
END_TEST

START_TEST(ldp_cut_gives_the_iterates_of_the_thesis) {
    static const double printed[3][2] = {{0.7778, -0.9899}, {0.3340, -0.7906}, {-0.1247, -0.6759}};
    write_file("start.sol", "y1 1.1\ny2 -1.4\n");
    const char *line =
        run_expecting(0, "perigee ldp $SOURCE/data/thesis-B.txt $SOURCE/data/thesis-c.txt --method "
                         "ldp-cut --variant paper "
                         "--start start.sol --log log.jsonl >/dev/null && cat log.jsonl");
    for (int k = 0; k < 3; k++, line = strchr(line, '\n') + 1) {
        ck_assert_double_eq_tol(json_value(line, "x1"), printed[k][0], 2e-4);
        ck_assert_double_eq_tol(json_value(line, "x2"), printed[k][1], 2e-4);
    }
}
END_TEST

/* The figures of docs/methods.md, for the first 20 seeds. */
static const struct { int dimensions, solved; } jamming[] = {{2, 16}, {5, 2}, {10, 0}, {30, 0}};

START_TEST(ldp_cut_jams_as_published_and_not_on_near_constraints) {
    static const char *const solve = "perigee ldp B.csv c.csv --method ldp-cut --variant paper";
    int solved = 0;
    for (int seed = 1; seed <= 20; seed++) {
        int code = run("perigee generate polyhedron B.csv c.csv --cols %d --seed %d && %s",
                       jamming[_i].dimensions, seed, solve)
                       .exit_code;
        ck_assert(code == 0 || code == 6);
        solved += code == 0;
        run_expecting(0, "%s --set active=near --tol 1e-6", solve);
    }
    ck_assert_int_le(abs(solved - jamming[_i].solved), 1);
}
END_TEST

/* At the floors x_j t_j = gamma_j and t + A'p - c = epsilon_j x. So b, which belongs at 0, shows
 * its gamma; and the dual of r, which should be the cost of a, is off by a's epsilon. */
START_TEST(chosen_coordinates_get_their_own_penalties) {
    write_file("m.lp", "min\n a + 3 b\nst\n r: a + b = 100\nend\n");
    static const char *const solve =
        "perigee m.lp --method qlppf --variant paper --tol 1e-12 --format csv "
        "--set epsilon=1e-4 --set epsilon-min=1e-4 --set gamma-min=1e-3";
    double b = atof(run("%s | grep column,b, | cut -d, -f5", solve).out),
           b_of_five =
               atof(run("%s --set gamma-for=b:5 | grep column,b, | cut -d, -f5", solve).out);
    ck_assert_double_eq_tol(b_of_five / b, 5, 0.05);
    double bias = atof(run("%s | grep row,r, | cut -d, -f6", solve).out) - 1,
           bias_of_two =
               atof(run("%s --set epsilon-for=a:2 | grep row,r, | cut -d, -f6", solve).out) - 1,
           bias_if_exact =
               atof(run("%s --set exact-for=a | grep row,r, | cut -d, -f6", solve).out) - 1;
    ck_assert_double_eq_tol(bias_of_two / bias, 2, 0.05);
    ck_assert_double_eq_tol(bias_if_exact / bias, 0, 0.05);
}
END_TEST

static const struct {
    const char *setting, *message;
} bad_lists[] = {
    {"exact-for=nothing", "names 'nothing'"},
    {"gamma-for=x1", "NAME:X with a positive X, not 'x1'"},
    {"epsilon-for=x1:0", "NAME:X with a positive X, not 'x1:0'"},
    {"epsilon-for=x1:2,x2:two", "not 'x2:two'"},
};

START_TEST(a_bad_list_of_coordinates_is_refused) {
    Ran ran = run("SEED=1; " LP " --method qlppf --variant paper --set %s", bad_lists[_i].setting);
    assert_contains(ran.err, bad_lists[_i].message);
    ck_assert_int_eq(ran.exit_code, 2);
}
END_TEST

START_TEST(a_key_that_the_variant_ignores_earns_a_warning) {
    assert_contains(run("SEED=1; " LP " --method qlppf --set gamma=10").err, "gamma");
    assert_contains(run("SEED=1; " LP " --method qlppf --variant paper --set correctors=1").err,
                    "correctors");
    assert_contains(run("SEED=1; " NNLS " --method penalty --set power=3").err, "power");
    ck_assert_str_eq(run("SEED=1; " LP " --method qlppf --set correctors=1").err, "");
}
END_TEST

/* At the origin only the first column improves the point, and after it only the second. */
START_TEST(the_tuned_search_counts_its_critical_indices) {
    write_file("A.txt", "1 -1 0\n0 1 0\n0 0 1\n0 0 0\n");
    const char *log =
        run_expecting(0, "echo 3 2 -1 1 | perigee nnls A.txt - --method critical-index "
                         "--log log.jsonl >/dev/null && cat log.jsonl");
    for (int count = 1; count <= 2; count++, log = strchr(log, '\n') + 1) {
        assert_contains(log, "reduction");
        ck_assert_double_eq(json_value(log, "parameter"), count);
    }
}
END_TEST

/* y <= -1 and y >= -2: the generalised dual would give 0. */
START_TEST(the_generalised_dual_solves_section_4_5_and_fails_where_it_is_wrong) {
    const char *options = "--method ldp-cut --variant paper --set route=dual --format json";
    run_expecting(6, "printf '1\\n-1\\n' >B; printf -- '-1\\n2\\n' >c; perigee ldp B c %s",
                  options);
    const char *json = run_expecting(0,
                                     "printf '1 0 0\\n0 0.6830127 -0.1830127\\n0 -0.6830127 "
                                     "0.1830127\\n' >B; echo -1 1 1 | perigee ldp B - %s",
                                     options);
    assert_contains(json, "\"value\": [-1, 0, 0]");
    ck_assert(json_value(json, "iterations") >= 1);
}
END_TEST

START_TEST(a_drop_falls_from_an_interior_start_without_an_artificial_variable) {
    const char *command =
        "printf 'max\\n 2 x + y\\nst\\n a: x + y <= 4\\n b: x - y <= 2\\nend\\n' >m.lp; printf 'x "
        "1\\ny "
        "%d\\n' >s.sol; perigee m.lp --method gravity --variant paper --start s.sol --log l.jsonl "
        "--format json | jq .objective; jq -s '.[0].big_m > 0' l.jsonl";
    ck_assert_str_eq(run_expecting(0, command, 1), "7\nfalse\n");
    ck_assert_str_eq(run_expecting(0, command, 9), "7\ntrue\n");
}
END_TEST

/* The example of section 3, whose q is outside the range of M. */
START_TEST(an_lcp_that_is_no_nearest_point_problem_is_solved) {
    const char *json = run_expecting(0, "printf '1 1\\n1 1\\n' >M; echo -4 -7 | perigee lcp M - "
                                        "--method critical-index --variant paper --format json");
    assert_close(json_value(json, "objective"), -24.5, 1e-8);
}
END_TEST

/* Version 2 stalls on this cone, and its projections there are on the wrong face. */
START_TEST(penalty_returns_no_worse_than_its_last_iterate) {
    run_expecting(0, "perigee generate simplicial A.csv B.csv --cols 400");
    const char *json =
        run_expecting(5, "perigee nnls A.csv B.csv --method penalty --variant paper --set "
                         "version=2 --iteration-limit 20 --log log.jsonl --format json --summary");
    double returned = json_value(json, "objective");
    const char *last = run_expecting(0, "tail -1 log.jsonl");
    ck_assert(json_value(last, "primal") < 1e-8);
    ck_assert_double_le(returned, json_value(last, "objective") + 1e-6);
}
END_TEST

Suite *paper_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("paper", &tests);
    tcase_add_loop_test(tests, a_paper_variant_reaches_the_tuned_answer, 0, COUNT_OF(variants));
    tcase_add_test(tests, penalty_returns_no_worse_than_its_last_iterate);
    tcase_add_test(tests, penalty_takes_about_six_iterations);
    tcase_add_test(tests, ldp_cut_gives_the_iterates_of_the_thesis);
    tcase_add_loop_test(tests, ldp_cut_jams_as_published_and_not_on_near_constraints, 0,
                        getenv("SANITIZED") ? 2 : COUNT_OF(jamming));
    tcase_add_test(tests, chosen_coordinates_get_their_own_penalties);
    tcase_add_loop_test(tests, a_bad_list_of_coordinates_is_refused, 0, COUNT_OF(bad_lists));
    tcase_add_test(tests, a_key_that_the_variant_ignores_earns_a_warning);
    tcase_add_test(tests, the_tuned_search_counts_its_critical_indices);
    tcase_add_test(tests, the_generalised_dual_solves_section_4_5_and_fails_where_it_is_wrong);
    tcase_add_test(tests, a_drop_falls_from_an_interior_start_without_an_artificial_variable);
    tcase_add_test(tests, an_lcp_that_is_no_nearest_point_problem_is_solved);
    return suite;
}
