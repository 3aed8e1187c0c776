/* Fits with a sum, a ceiling, weights and a ridge, and what is reported of any fit. */
#include "planted.h"
#include "support.h"

#include "base/random.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include "solve/fit.h"
#include "solve/solve.h"
#include <stdlib.h>

enum { MOST = 24, SIDES = 3 };

typedef struct {
    int m, n;
    double a[MOST * MOST], b[MOST * SIDES], weight[MOST * SIDES];
    Matrix weights;
    FitTerms terms;
    double x[SIDES][MOST];
    Solution solution[SIDES];
} Case;

/* The bits of the seed choose the terms. Some cases have a repeated column, or one of zeros. */
static void make_case(Case *it, int seed) {
    Random random = {(uint64_t)seed};
    int m = it->m = 1 + random_below(&random, MOST), n = it->n = 1 + random_below(&random, MOST);
    double least = seed % 3 ? 0 : -1;
    for (int k = 0; k < m * n; k++)
        it->a[k] = random_uniform(&random, least, 1);
    for (int k = 0; k < m * SIDES; k++) {
        it->b[k] = random_uniform(&random, least, 2);
        it->weight[k] = k % m == 1 ? 0 : random_uniform(&random, 0.1, 10);
    }
    if (seed % 5 == 0)
        memmove(it->a, it->a + dense_at(0, n - 1, m), (size_t)m * sizeof *it->a);
    if (seed % 7 == 0)
        vector_fill(m, 0, it->a + dense_at(0, n / 2, m));
    it->weights = (Matrix){m, seed & 16 ? SIDES : 1, it->weight};
    double sum = seed & 1 ? random_uniform(&random, 0.5, 3) : 0,
           upper = sum ? sum / (1 + random_below(&random, n)) : random_uniform(&random, 0.05, 1);
    it->terms = (FitTerms){sum, seed & 2 ? upper : 0, seed & 4 ? random_uniform(&random, 0, 2) : 0,
                           seed & 8 ? &it->weights : NULL};
}

static bool keep_fit(void *owner, int side, const Solution *solution) {
    Case *it = owner;
    it->solution[side] = (Solution){.status = solution->status, .objective = solution->objective};
    vector_copy(it->n, solution->x, it->x[side]);
    return true;
}

/* The objective is convex, so no feasible point is lower by more than the descent of its tangent.
 * The tangent is least where the columns of least slope are filled first. */
static void assert_optimal(const Case *it, int side, int seed) {
    const double *x = it->x[side],
                 *weight = it->weight + dense_at(0, side % it->weights.cols, it->m);
    FitTerms terms = it->terms;
    double residual[MOST], slope[MOST], total = 0, descent = 0;
    vector_copy(it->m, it->b + dense_at(0, side, it->m), residual);
    dense_apply(PLAIN, it->m, it->n, 1, it->a, it->m, x, -1, residual);
    for (int i = 0; terms.weights && i < it->m; i++)
        residual[i] *= weight[i];
    dense_apply(TRANSPOSED, it->m, it->n, 1, it->a, it->m, residual, 0, slope);
    for (int j = 0; j < it->n; j++) {
        ck_assert(x[j] >= 0 && (!terms.upper || x[j] <= terms.upper));
        slope[j] += terms.ridge * x[j];
        descent += slope[j] * x[j];
        total += x[j];
    }
    if (terms.sum)
        assert_close(total, terms.sum, 1e-15 * it->n);
    double most = terms.upper ? terms.upper
                  : terms.sum ? terms.sum
                              : 1 + total,
           left = terms.sum ? terms.sum : INFINITY;
    for (int filled = 0; filled < it->n; filled++) {
        int least = 0;
        for (int j = 1; j < it->n; j++)
            least = slope[j] < slope[least] ? j : least;
        double share = terms.sum || slope[least] < 0 ? smaller(most, left) : 0;
        descent -= slope[least] * share;
        left -= share;
        slope[least] = INFINITY;
    }
    ck_assert_msg(descent <= 1e-6 * (1 + total * total), "seed %d: a descent of %g is left", seed,
                  descent);
}

START_TEST(any_combination_of_terms_is_solved_by_any_method) {
    static const Method *const methods[] = {NULL, &critical_index_method, &penalty_method,
                                            &qlppf_method};
    for (int seed = 0; seed < 6 * seeds(); seed++) {
        Case it;
        Pool pool = {0};
        Error error;
        make_case(&it, seed);
        SolveOptions options = solve_defaults();
        options.method = methods[_i];
        options.fit = it.terms;
        Matrix a = {it.m, it.n, COPY(&pool, it.a, it.m * it.n)};
        if (seed % 11 < 3) {
            ck_assert(sparse_from_dense(&a.sparse, it.m, it.n, it.a, &pool));
            a.dense = NULL;
        }
        ck_assert_msg(solve_nnls(a, &(Matrix){it.m, SIDES, it.b}, 0, SIDES, &options,
                                 (FitReceiver){keep_fit, &it}, &error),
                      "seed %d: %s", seed, error.text);
        for (int side = 0; side < SIDES; side++) {
            ck_assert_msg(it.solution[side].status == STATUS_OPTIMAL, "seed %d: %s", seed,
                          status_name(it.solution[side].status));
            assert_optimal(&it, side, seed);
        }
        pool_free(&pool);
    }
}
END_TEST

static void write_small_fit(void) {
    write_file("a", "nm,p,q\n400,1,0\n410,0,1\n420,0,0\n430,0,0\n");
    write_file("b", "nm,s,t\n400,3,1\n410,1,1\n420,2,0\n430,-2,0\n");
}

static const char *const closed_forms[][2] = {
    {"--sum 3", "p,2.5,1.5\nq,0.5,1.5\n"},
    {"--upper 2", "p,2,1\nq,1,1\n"},
    {"--sum 3 --upper 1.75", "p,1.75,1.5\nq,1.25,1.5\n"},
    {"--ridge 3", "p,0.75,0.25\nq,0.25,0.25\n"},
    {"--ridge 3 --weights <(printf 'nm,t,s\\n430,1,1\\n420,1,1\\n410,3,1\\n400,1,9\\n')",
     "p,2.25,0.25\nq,0.25,0.5\n"},
};

START_TEST(the_options_reach_the_fit) {
    write_small_fit();
    ck_assert_str_eq(run_expecting(0,
                                   "perigee nnls a b --format csv %s | awk -F, 'NR > 1 { printf "
                                   "\"%%s,%%.12g,%%.12g\\n\", $1, $2, $3 }'",
                                   closed_forms[_i][0]),
                     closed_forms[_i][1]);
}
END_TEST

START_TEST(the_quality_the_curves_and_the_residuals_are_reported) {
    write_small_fit();
    const char *json =
        run_expecting(0, "perigee nnls a b --format json --fitted f.csv --residuals r.csv");
    assert_close(json_value(json, "rmse"), sqrt(8 / 4.0), 1e-15);
    assert_close(json_value(json, "r2"), 1 - 8 / 14.0, 1e-15);
    assert_close(json_value(json, "cosine"), sqrt(10 / 18.0), 1e-15);
    ck_assert_str_eq(run_expecting(0, "cat f.csv r.csv"),
                     "nm,s,t\n400,3,1\n410,1,1\n420,0,0\n430,0,0\n"
                     "nm,s,t\n400,0,0\n410,0,0\n420,2,0\n430,-2,0\n");
    assert_contains(run_expecting(0, "perigee nnls a b --format csv --summary"),
                    ",rmse,r2,cosine\n");
}
END_TEST

static const struct {
    const char *options, *message;
    int exit_code;
} refusals[] = {
    {"--sum 3 --upper 1", "2 coefficients of at most 1 cannot add up to 3", 2},
    {"--sum 1 --method penalty --variant paper", "the papers have no sum", 2},
    {"--ridge -1", "--ridge takes a number from 0", 2},
    {"--fitted b", "is an input", 2},
    {"--weights <(echo 1 1 -1 1)", "none may be negative", 1},
    {"--weights <(echo 0 0 0 0)", "all the weights in column 1 are 0", 1},
    {"--weights <(echo 1 1 1)", "it has 3 rows", 1},
    {"--weights <(yes 1 2 3 | head -4)", "it needs one column of weights, or one for each of the 2",
     1},
};

START_TEST(terms_that_make_no_sense_are_refused) {
    write_small_fit();
    Ran ran = run("perigee nnls a b %s", refusals[_i].options);
    assert_contains(ran.err, refusals[_i].message);
    ck_assert_int_eq(ran.exit_code, refusals[_i].exit_code);
}
END_TEST

START_TEST(columns_that_are_too_alike_are_named) {
    write_file("b", "1\n2\n3\n4\n");
    write_file("pair", "p,q,r\n1,0,2\n2,1,4\n3,0,6.0000001\n1,5,2\n");
    write_file("sum", "p,q,r\n1,0,1\n2,1,3\n3,0,3\n1,5,6\n");
    assert_contains(run("perigee nnls pair b").err, "columns 'p' and 'r' are so alike");
    assert_contains(run("perigee nnls sum b").err, "is so near a combination of others");
    ck_assert_str_eq(run("perigee nnls pair b --ridge 1").err, "");
    ck_assert_str_eq(run("perigee nnls $SOURCE/data/dyes.csv $SOURCE/data/mixtures.csv").err, "");
}
END_TEST

Suite *fit_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("fit", &tests);
    tcase_add_loop_test(tests, any_combination_of_terms_is_solved_by_any_method, 0, 4);
    tcase_add_loop_test(tests, the_options_reach_the_fit, 0, COUNT_OF(closed_forms));
    tcase_add_test(tests, the_quality_the_curves_and_the_residuals_are_reported);
    tcase_add_loop_test(tests, terms_that_make_no_sense_are_refused, 0, COUNT_OF(refusals));
    tcase_add_test(tests, columns_that_are_too_alike_are_named);
    return suite;
}
