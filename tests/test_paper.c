/* The paper variants: each option reaches the tuned answer, and the published figures come out. */
#include "support.h"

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
    {LDP(6, 2), "ldp-cut --set epsilon=1e-12"},
    {LDP(4, 9), "ldp-cut --set route=dual"},
};

START_TEST(a_paper_variant_reaches_the_tuned_answer) {
    for (int seed = 1; seed <= 3; seed++) {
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

START_TEST(ldp_cut_admits_that_it_jams) {
    assert_contains(run_expecting(6, "SEED=1; " LDP(60, 20) " --method ldp-cut --variant paper"),
                    "inaccurate");
}
END_TEST

/* y <= -1 and y >= -2: the generalised dual would give 0. */
START_TEST(the_generalised_dual_is_refused_where_it_is_wrong) {
    Ran ran = run("printf '1\\n-1\\n' >B; printf -- '-1\\n2\\n' >c; perigee ldp B c --method "
                  "ldp-cut --variant paper --set route=dual");
    assert_contains(ran.err, "only for independent constraints");
    ck_assert_int_eq(ran.exit_code, 2);
}
END_TEST

/* The example of section 3, whose q is outside the range of M. */
START_TEST(an_lcp_that_is_no_nearest_point_problem_is_solved) {
    const char *json = run_expecting(0, "printf '1 1\\n1 1\\n' >M; echo -4 -7 | perigee lcp M - "
                                        "--method critical-index --variant paper --format json");
    assert_close(json_value(json, "objective"), -24.5, 1e-8);
}
END_TEST

Suite *paper_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("paper", &tests);
    tcase_add_loop_test(tests, a_paper_variant_reaches_the_tuned_answer, 0, COUNT_OF(variants));
    tcase_add_test(tests, penalty_takes_about_six_iterations);
    tcase_add_test(tests, ldp_cut_gives_the_iterates_of_the_thesis);
    tcase_add_test(tests, ldp_cut_admits_that_it_jams);
    tcase_add_test(tests, the_generalised_dual_is_refused_where_it_is_wrong);
    tcase_add_test(tests, an_lcp_that_is_no_nearest_point_problem_is_solved);
    return suite;
}
