/* Fits with bounds, sums, weights, gaps and penalties, and what is reported of any fit. */
#include "planted.h"
#include "support.h"

#include "base/random.h"
#include "fit/compressed.h"
#include "fit/fit.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include "solve/solve.h"
#include <stdlib.h>

enum { MOST = 24, SIDES = 3 };

typedef struct {
    int m, n;
    double a[MOST * MOST], b[MOST * SIDES], weight[MOST * SIDES], lower[MOST], upper[MOST];
    Matrix weights;
    FitTerms terms;
    double x[SIDES][MOST + 1];
    Solution solution[SIDES];
} Case;

/* Of every kind, and around a point that has the sum. */
static double draw_bounds(Case *it, Random *random) {
    double sum = 0;
    for (int j = 0; j < it->n; j++) {
        double x = random_uniform(random, -1, 1), *bound[] = {&it->lower[j], &it->upper[j]};
        for (int side = 0; side < 2; side++) {
            double room[] = {0, INFINITY, random_uniform(random, 0, 1),
                             random_uniform(random, 0, 1)};
            *bound[side] = x + (side ? 1 : -1) * room[random_below(random, COUNT_OF(room))];
        }
        sum += x;
    }
    return sum;
}

/* The bits of the seed choose the terms. Some cases have a repeated column, or one of zeros. Each
 * third has any bounds and the other terms that came with them. */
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
    vector_fill(n, 0, it->lower);
    vector_fill(n, seed & 2 ? upper : INFINITY, it->upper);
    FitTerms *terms = &it->terms;
    *terms = (FitTerms){{seed & 1, sum},
                        .ridge = seed & 4 ? random_uniform(&random, 0, 2) : 0,
                        .lower = it->lower,
                        .upper = it->upper,
                        .weights = seed & 8 ? &it->weights : NULL};
    if (seed % 9 < 6)
        return;
    terms->sum.value = draw_bounds(it, &random);
    terms->sum_at_most = (FitSum){(seed & 3) == 2, terms->sum.value};
    terms->intercept = random_below(&random, 2);
    terms->smooth = random_below(&random, 2) * random_uniform(&random, 0, 2);
    terms->missing = MISSING_SKIP;
    if (m > 3)
        it->b[2] = it->b[2 * m + 2] = NAN;
}

static bool keep_fit(void *owner, int side, const Solution *solution) {
    Case *it = owner;
    it->solution[side] = (Solution){.status = solution->status, .objective = solution->objective};
    vector_copy(it->n + it->terms.intercept, solution->x, it->x[side]);
    return true;
}

/* Half the gradient of what is minimised; that of the intercept comes last. */
static void find_slopes(const Case *it, int side, double *slope) {
    const double *x = it->x[side], *b = it->b + dense_at(0, side, it->m),
                 *weight = it->weight + dense_at(0, side % it->weights.cols, it->m);
    FitTerms terms = it->terms;
    double residual[MOST];
    vector_fill(it->m, terms.intercept ? x[it->n] : 0, residual);
    dense_apply(PLAIN, it->m, it->n, 1, it->a, it->m, x, 1, residual);
    slope[it->n] = 0;
    for (int i = 0; i < it->m; i++) {
        residual[i] = isnan(b[i]) ? 0 : (residual[i] - b[i]) * (terms.weights ? weight[i] : 1);
        slope[it->n] += terms.intercept * residual[i];
    }
    dense_apply(TRANSPOSED, it->m, it->n, 1, it->a, it->m, residual, 0, slope);
    vector_add(it->n, terms.ridge, x, slope);
    for (int j = 0; j + 2 < it->n; j++)
        vector_add(3, terms.smooth * (x[j] - 2 * x[j + 1] + x[j + 2]), (double[]){1, -2, 1},
                   slope + j);
}

/* The objective is convex, so a point is optimal if some multiplier of the sum is above the slope
 * of each coefficient that can fall, and below that of each that can rise. */
static void assert_optimal(const Case *it, int side, int seed) {
    const double *x = it->x[side];
    FitSum sum = fit_sum(&it->terms);
    double slope[MOST + 1], total = 0, size = 1, least = -INFINITY, most = INFINITY;
    find_slopes(it, side, slope);
    for (int j = 0; j < it->n; j++) {
        ck_assert_msg(x[j] >= it->lower[j] && x[j] <= it->upper[j], "seed %d", seed);
        least = x[j] > it->lower[j] ? larger(least, slope[j]) : least;
        most = x[j] < it->upper[j] ? smaller(most, slope[j]) : most;
        total += x[j];
        size += fabs(x[j]);
    }
    double rounding = 1e-15 * it->n * size;
    ck_assert_msg(!sum.is_given || total <= sum.value + rounding, "seed %d", seed);
    bool is_tight = sum.is_given && total >= sum.value - rounding;
    ck_assert_msg(is_tight || !it->terms.sum.is_given, "seed %d", seed);
    most = it->terms.sum.is_given ? most : smaller(most, 0);
    least = is_tight ? least : larger(least, 0);
    double descent = larger(least - most, fabs(slope[it->n]));
    ck_assert_msg(descent <= 1e-7 * size, "seed %d: a descent of %g is left", seed, descent);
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

enum { TALL = 60, NARROW = 5, MANY = 12 };

typedef struct {
    double x[NARROW], residual[TALL], objective;
    FitQuality quality;
} TallFit;

static bool keep_tall_fit(void *owner, int side, const Solution *solution) {
    TallFit *kept = (TallFit *)owner + side;
    ck_assert_int_eq(solution->status, STATUS_OPTIMAL);
    *kept = (TallFit){.objective = solution->objective, .quality = solution->quality};
    vector_copy(NARROW, solution->x, kept->x);
    vector_copy(TALL, solution->y, kept->residual);
    return true;
}

static void assert_same_or_undefined(double found, double expected) {
    ck_assert_int_eq(isnan(found), isnan(expected));
    if (!isnan(expected))
        assert_close(found, expected, 1e-10);
}

/* Among the sides are one of zeros, a constant one, and one that is a column of A. Entries of 1e200
 * have no inner products, so they are not compressed. */
START_TEST(sparse_sides_get_the_fits_of_their_dense_copies) {
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Pool pool = {0};
        Error error;
        double a[TALL * NARROW], b[TALL * MANY], unit = seed % 5 == 4 ? 1e200 : 1;
        for (int k = 0; k < TALL * NARROW; k++)
            a[k] = unit * random_below(&random, 2) * random_uniform(&random, -0.3, 1);
        for (int k = 0; k < TALL * MANY; k++)
            b[k] = random_below(&random, 12) ? 0 : random_uniform(&random, 0, 5);
        vector_fill(TALL, 0, b + TALL);
        vector_fill(TALL, 2, b + dense_at(0, 2, TALL));
        for (int i = 0; i < TALL; i++)
            b[dense_at(i, 3, TALL)] = a[i] / unit;
        SolveOptions options = solve_defaults();
        options.fit.sum = (FitSum){seed % 5 == 1, 0.7};
        options.fit.ridge = seed % 5 == 2 ? 0.5 : 0;

        Matrix sides[] = {{TALL, MANY, b}, {TALL, MANY}};
        TallFit fits[2][MANY];
        ck_assert(sparse_from_dense(&sides[1].sparse, TALL, MANY, b, &pool));
        for (int k = 0; k < 2; k++)
            ck_assert(solve_nnls((Matrix){TALL, NARROW, COPY(&pool, a, TALL * NARROW)}, &sides[k],
                                 1, MANY, &options, (FitReceiver){keep_tall_fit, fits[k]}, &error));
        CompressedFit compressed;
        FitGroup group = {&(Matrix){TALL, NARROW, a}, &sides[1], NULL, 1, MANY - 1};
        ck_assert_int_eq(compress_fit(&compressed, group, &options), unit == 1);
        for (int side = 1; side < MANY; side++) {
            const TallFit *dense = &fits[0][side], *sparse = &fits[1][side];
            for (int j = 0; j < NARROW; j++)
                assert_close(unit * sparse->x[j], unit * dense->x[j], 1e-10);
            for (int i = 0; i < TALL; i++)
                assert_close(sparse->residual[i], dense->residual[i], 1e-10);
            assert_close(sparse->objective, dense->objective, 1e-10);
            assert_close(sparse->quality.rmse, dense->quality.rmse, 1e-10);
            assert_same_or_undefined(sparse->quality.r_squared, dense->quality.r_squared);
            assert_same_or_undefined(sparse->quality.cosine, dense->quality.cosine);
            ck_assert_double_eq(sparse->quality.rows, TALL);
        }
        pool_free(&compressed.pool);
        pool_free(&pool);
    }
}
END_TEST

/* Every output that shows rows must get them, although the others go without. */
START_TEST(each_output_of_sparse_sides_is_that_of_dense_ones) {
    static const char *const outputs[] = {
        "--format json | jq -c '[.rows.value[], .rows.dual[] | . * 1e6 | round + 0]'",
        "--format json --summary | jq '.objective * 1e6 | round'",
        "--fitted out.csv >/dev/null; wc -l <out.csv",
        "--residuals out.csv >/dev/null; wc -l <out.csv",
        "--plot out.svg >/dev/null; sed '/onvergence/,$d' out.svg | wc -l",
        "-o out.txt >/dev/null; wc -l <out.txt",
        "--format csv | wc -l",
        "| wc -l"};
    run_expecting(0, "seq 12 | awk '{print $1 %% 5 + 1, $1 %% 3 + 1}' >a; "
                     "seq 12 | awk '{for (k = 1; k <= 8; k++) printf \"%%d \", k == $1 ? 3 : 0; "
                     "print \"\"}' >b; "
                     "(echo '%%%%MatrixMarket matrix coordinate real general'; echo 12 8 8; "
                     "seq 8 | awk '{print $1, $1, 3}') >b.mtx");
    for (int k = 0; k < COUNT_OF(outputs); k++) {
        char *dense = strdup(run_expecting(0, "set -e; perigee nnls a b %s", outputs[k]));
        ck_assert_str_eq(run_expecting(0, "set -e; perigee nnls a b.mtx %s", outputs[k]), dense);
        free(dense);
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
    {"--sum-at-most 3", "p,2.5,1\nq,0.5,1\n"},
    {"--lower q=2 --upper '*=9,p=2'", "p,2,1\nq,2,2\n"},
    {"--lower -inf --sum 0", "p,1,0\nq,-1,0\n"},
    {"--intercept --weights <(echo 1 1 1 0) --lower -5", "p,1,1\nq,-1,1\nintercept,2,0\n"},
    {"--ridge 3", "p,0.75,0.25\nq,0.25,0.25\n"},
    {"--ridge 3 --weights <(printf 'nm,t,s\\n430,1,1\\n420,1,1\\n410,3,1\\n400,1,9\\n')",
     "p,2.25,0.25\nq,0.25,0.5\n"},
};

START_TEST(the_options_reach_the_fit) {
    write_small_fit();
    ck_assert_str_eq(run_expecting(0,
                                   "perigee nnls a b --format csv %s | awk -F, 'NR > 1 { printf "
                                   "\"%%s,%%.12g,%%.12g\\n\", $1, ($2 + 9) - 9, ($3 + 9) - 9 }'",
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
                    ",rmse,r2,cosine,factorisations,");
}
END_TEST

START_TEST(a_gap_is_left_out_of_its_own_sample_alone) {
    write_small_fit();
    write_file("b", "nm,s,t\n400,3,1\n410,1,1\n420,,0\n430,-2,0\n");
    assert_contains(run("perigee nnls a b").err, "or pass --missing skip");
    ck_assert_str_eq(
        run_expecting(0, "perigee nnls a b --missing skip --format json | jq -c '[.name, .status, "
                         ".fit.rows, .objective, .rows.dual[2]]'"),
        "[\"s\",\"optimal\",3,2,null]\n[\"t\",\"optimal\",4,0,0]\n");
}
END_TEST

START_TEST(a_plot_has_categories_and_leaves_out_rows_without_weight) {
    write_file("a", "site,p\nnorth,1\neast,2\nsouth,1\n");
    write_file("b", "site,s\nnorth,1\neast,2\nsouth,-3.4e38\n");
    const char *svg = run_expecting(
        0, "perigee nnls a b --weights <(echo 1 1 0) --plot p.svg >/dev/null; cat p.svg");
    ck_assert_int_eq(count_occurrences(svg, ">south</text>"), 2);
    assert_contains(svg, ">Residuals</text>");
    ck_assert(!strstr(svg, "e+3"));
}
END_TEST

static const struct {
    const char *options, *message;
    int exit_code;
} refusals[] = {
    {"--sum 3 --upper 1", "the bounds of --upper add up to 2, which is less than --sum 3", 2},
    {"--sum-at-most 1 --lower 1", "the bounds of --lower add up to 2", 2},
    {"--sum 1 --sum-at-most 1", "cannot go together", 2},
    {"--lower q=2 --upper 1", "no value of 'q' lies between --lower 2 and --upper 1", 2},
    {"--lower r=2", "--lower names 'r', and no column of A has such a name", 2},
    {"--upper p", "--upper takes X or NAME=X", 2},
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
    tcase_add_test(tests, sparse_sides_get_the_fits_of_their_dense_copies);
    tcase_add_test(tests, each_output_of_sparse_sides_is_that_of_dense_ones);
    tcase_add_loop_test(tests, the_options_reach_the_fit, 0, COUNT_OF(closed_forms));
    tcase_add_test(tests, the_quality_the_curves_and_the_residuals_are_reported);
    tcase_add_loop_test(tests, terms_that_make_no_sense_are_refused, 0, COUNT_OF(refusals));
    tcase_add_test(tests, columns_that_are_too_alike_are_named);
    tcase_add_test(tests, a_gap_is_left_out_of_its_own_sample_alone);
    tcase_add_test(tests, a_plot_has_categories_and_leaves_out_rows_without_weight);
    return suite;
}
