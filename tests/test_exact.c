/* --exact, and check --exact. */
#include "rounding.h"
#include "support.h"

#include "exact/lifting.h"
#include "exact/reconstruction.h"
#include <stdio.h>

#define NL_HEAD(rows, entries)                                                                     \
    "g3 1 1 0\n 1 " #rows " 1 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n " #entries           \
    " 0\n 0 0\n 0 0 0 0 0\n"

/* Doubles get each of these wrong, or cannot tell it from its neighbour. */
static const struct {
    const char *text;
    const char *answer; /* the objective, or the status */
} models[] = {
    {"max\n 3 x + 0.1 + 0.2\nst\n 7 x + 0.1 <= 0.8 \nend", "3/5"},
    {"min\n x\nst\n 0.1 x + 0.2 x >= 1\nend", "10/3"},
    {"min\n x\nst\n x >= 0.1000000000000000000000001\nend",
     "1000000000000000000000001/10000000000000000000000000"},
    {"min\n x\nst\n a: x >= 0.1000000000000000000000001\n b: x <= 0.1\nend", "infeasible"},
    {"min\n x\nbounds\n 0.1000000000000000000000001 <= x <= 0.1\nend", "infeasible"},
    {"min\n x\nst\n x + y = 0.3\n x = 0.1\n y = 0.2\nend", "1/10"},
    {"min\n x - 1.00000000000000000001 y\nst\n x - y >= 0\nend", "unbounded"},
    {"max\n y\nst\n x - y >= 0\n 1.00000000000000000001 x - y <= 1\nend", "100000000000000000000"},
    {"min\n x + y\nst\n x - y >= 1\n 1.00000000000000000001 y - x >= 0\nend",
     "200000000000000000001"},
    {"min\n 1e-20 x + x - x\nst\n 1e-20 x + x - x >= 3\nend", "3"},
    {"max\n x\nbounds\n x <= 99999999999999999999.5\nend", "199999999999999999999/2"},
    {"max\n x\nbounds\n x <= 1e20\nend", "unbounded"},
    {"max\n x\nbounds\n x <= 0.99999999999999999999\nbinary\n x\nend",
     "99999999999999999999/100000000000000000000"},
    {"min\n 0e999999999 x + 2.5\nend", "5/2"},
    /* The first prime of the factors divides this determinant. */
    {"min\n x\nst\n 2305843009213693951 x = 1\nend", "1/2305843009213693951"},
    {"NAME\nROWS\n N c\n E r\nCOLUMNS\n x c 1 r 0.1\n x r 2d-1\nRHS\n b r 0.7 c -0.1\nRANGES\n"
     " b r -0.1\nENDATA\n",
     "21/10"},
    /* min x / 3 + 0.1^2 with 0.1 (x + 0.2) >= 0.3 */
    {NL_HEAD(1,
             0) "C0\no2\nn0.1\no0\nv0\nn0.2\nO0 0\no0\no3\nv0\nn3\no5\nn0.1\nn2\nr\n2 0.3\nb\n3\n",
     "283/300"},
};

START_TEST(the_decimals_of_a_file_are_proved) {
    write_file("model", models[_i].text);
    const char *said = run("perigee model --exact --relax -q -o proof.json >/dev/null; "
                           "jq -j '.exact.objective // .status' proof.json")
                           .out;
    ck_assert_str_eq(said, models[_i].answer);
    assert_contains(run("perigee check --exact --relax model proof.json").out, "the proof holds");
}
END_TEST

static const struct {
    const char *text, *message;
} refusals[] = {
    {"min\n x\nst\n x >= 1e-999999999\nend", "model:4: the number '1e-999999999' is nearer to 0"},
    {"min\n x + [ x^2 ] / 2\nend", "quadratic program"},
    {"min\n x + [ 1e-20 x^2 + x^2 - x^2 ] / 2\nend", "quadratic program"},
    {NL_HEAD(0, 0) "O0 0\no5\nn2\nn0.5\nb\n3\n", "only whole powers"},
    {NL_HEAD(0, 0) "O0 0\no3\nv0\no1\nn10\no3\nn1\no1\nn1000.1\nn1000\nb\n2 0\n", "exactly 0"},
    {NL_HEAD(0, 0) "O0 0\no5\no5\nn1.00000000001\nn999\nn999\nb\n3\n", "more than 100000 bits"},
};

START_TEST(what_cannot_be_proved_is_refused_by_name) {
    write_file("model", refusals[_i].text);
    assert_contains(run_expecting(1, "perigee model --exact 2>&1"), refusals[_i].message);
    run_expecting(0, "perigee model");
}
END_TEST

START_TEST(the_report_gives_a_short_fraction_or_thirty_digits) {
    assert_contains(run_expecting(0, "perigee $SOURCE/data/diet.mps --exact"),
                    "exact      6259500/28261\n");
    write_file("long.lp", "min\n x\nst\n 3.00000000000000000000000000000000000001 x >= 1\nend");
    assert_contains(run_expecting(0, "perigee long.lp --exact"),
                    "exact      0.333333333333333333333333333333, rounded");
    ck_assert_str_eq(
        run_expecting(0, "perigee long.lp --exact --summary --format json | jq -c '.exact | keys'"),
        "[\"objective\"]\n");
    run_expecting(2, "perigee long.lp --exact --crossover off");
}
END_TEST

/* Each is a filter for jq on a true proof. */
static const struct {
    const char *model, *change, *message;
    int exit_code;
} forgeries[] = {
    {"linear", ".exact.objective = \"1\"", "not that of its point", 6},
    {"linear", ".exact.columns.value[0] += \"000000000000000000000000000001\"", "the proof fails",
     6},
    {"linear", ".exact.rows.dual |= map(\"0\")", "has a dual, but is not on the bound", 6},
    {"linear", ".exact.rows.dual |= .[1:]", "no whole proof", 6},
    {"linear", "del(.exact)", "no whole proof", 6},
    {"linear", ".status = \"unbounded\"", "no whole proof", 6},
    {"linear", ".exact.objective = \"1/0\"", "q above 0", 1},
    {"linear", ".exact.objective = \"1.5\"", "q above 0", 1},
    {"linear", ".exact.columns.value += [\"1\"]", "more values than there are names", 1},
    {"linear", "(.columns, .exact.columns) |= map_values(reverse)", "the proof holds", 0},
    {"linear", "del(.columns, .rows)", "the proof holds", 0},
    {"infeasible", ".exact.rows.ray |= map(\"0\")", "no contradiction", 6},
    {"infeasible", ".exact.rows.ray[0] = \"-1\"", "lacks the bound", 6},
    {"unbounded", ".exact.columns.ray |= map(\"0\")", "does not improve", 6},
    {"unbounded", ".exact.columns.ray[1] = \"0\"", "has a bound in the way", 6},
    {"unbounded", ".exact.columns.value[0] = \"-1/3\"", "below its lower bound", 6},
};

START_TEST(check_refuses_a_forged_proof) {
    run_expecting(0, "cp $SOURCE/tests/stored/1.2/* .");
    assert_contains(run_expecting(forgeries[_i].exit_code,
                                  "jq -c '%s' %s.json | perigee check --exact %s.lp - 2>&1",
                                  forgeries[_i].change, forgeries[_i].model, forgeries[_i].model),
                    forgeries[_i].message);
}
END_TEST

/* The data are small whole numbers times powers of two, so the planted answer is the exact one. */
START_TEST(planted_answers_are_proved) {
    SolveOptions options = solve_defaults();
    options.exact = true;
    for (int seed = 0; seed < 3 * seeds(); seed++) {
        static const Status fates[] = {STATUS_OPTIMAL, STATUS_INFEASIBLE, STATUS_UNBOUNDED};
        Random random = {(uint64_t)seed};
        Recipe recipe = any_recipe(&random, LINEAR);
        Model model;
        char objective[32] = "";
        if (fates[seed % 3] == STATUS_OPTIMAL)
            snprintf(objective, sizeof objective, "%d",
                     (int)plant_optimum(&model, recipe, &random));
        else
            (seed % 3 == 1 ? plant_infeasible : plant_unbounded)(&model, recipe, &random);
        change_units(&model, &random);
        Solution solution = solve_expecting(fates[seed % 3], &model, &options, seed);
        ck_assert(solution.exact.is_given);
        ck_assert_str_eq(solution.exact.objective ? solution.exact.objective : "", objective);
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

/* As doubles, columns that were multiples of each other differ in their last digits. */
START_TEST(every_lp_in_mixed_units_gets_a_proof) {
    for (int seed = 0; seed < seeds(); seed++) {
        RoundingCase it = rounding_case(seed % 2 ? LP_IN_UNITS : BARELY_INFEASIBLE, seed);
        Solution solution;
        Error error;
        it.options.exact = true;
        ck_assert(solve_model(&it.model, &it.options, &solution, &(Warnings){0}, &error));
        ck_assert_msg(solution.exact.is_given, "seed %d: %s", seed, status_name(solution.status));
        solution_free(&solution);
        model_free(&it.model);
    }
}
END_TEST

enum { ORDER = 12 };

/* Plants fractions of up to 200 bits in equations whose entries have up to 150. */
static void lift_planted_fractions(void *seed) {
    gmp_randstate_t random;
    gmp_randinit_default(random);
    gmp_randseed_ui(random, *(int *)seed);
    Offset start[ORDER + 1] = {0};
    int index[ORDER * ORDER];
    mpz_srcptr entry[ORDER * ORDER];
    mpz_t *a = integers_create(ORDER * ORDER), *b = integers_create(ORDER);
    Fractions x = fractions_create(ORDER);
    mpz_urandomb(x.denominator, random, gmp_urandomm_ui(random, 100));
    mpz_add_ui(x.denominator, x.denominator, 1);
    bool is_transposed = *(int *)seed % 2;
    for (int j = 0; j < ORDER; j++)
        mpz_rrandomb(x.numerator[j], random, gmp_urandomm_ui(random, 200));
    for (int j = 0; j < ORDER; j++) {
        start[j + 1] = start[j];
        for (int i = 0; i < ORDER; i++) {
            Offset p = start[j + 1];
            if (i != j && gmp_urandomm_ui(random, 3) > 0)
                continue;
            mpz_urandomb(a[p], random, 20 + *(int *)seed % 31);
            mpz_mul_si(a[p], a[p], (i + j) % 2 ? 1 : -1);
            mpz_addmul(b[is_transposed ? j : i], a[p], x.numerator[is_transposed ? i : j]);
            mpz_mul(a[p], a[p], x.denominator);
            index[p] = i;
            entry[p] = a[p];
            start[j + 1] += mpz_sgn(a[p]) != 0;
        }
    }
    IntegerMatrix matrix = {ORDER, start, index, entry};
    ModularLu lu = modular_lu_factor(&matrix, (1UL << 61) - 1);
    ck_assert_int_eq(lu.rank, ORDER);
    Fractions found = (is_transposed ? lift_transposed_solution : lift_solution)(&matrix, &lu, b);
    for (int j = 0; j < ORDER; j++) {
        mpz_mul(found.numerator[j], found.numerator[j], x.denominator);
        mpz_submul(found.numerator[j], x.numerator[j], found.denominator);
        ck_assert_int_eq(mpz_sgn(found.numerator[j]), 0);
    }
}

START_TEST(lifting_finds_planted_fractions) {
    for (int seed = 0; seed < seeds(); seed++)
        ck_assert(arena_run(lift_planted_fractions, &seed, NULL, &(Error){0}));
}
END_TEST

/* Fractions of up to 3000 bits above and below, from a modulus with little to spare. */
static void reconstruct_planted_fraction(void *seed) {
    gmp_randstate_t random;
    gmp_randinit_default(random);
    gmp_randseed_ui(random, *(int *)seed);
    mpq_t planted, found;
    mpz_t modulus;
    mpq_inits(planted, found, NULL);
    mpz_init(modulus);
    mpz_rrandomb(mpq_numref(planted), random, 1 + gmp_urandomm_ui(random, 3000));
    mpz_urandomb(mpq_denref(planted), random, gmp_urandomm_ui(random, 3000));
    mpz_add_ui(mpq_denref(planted), mpq_denref(planted), 1);
    mpq_canonicalize(planted);
    if (*(int *)seed % 2)
        mpq_neg(planted, planted);
    size_t bits = bits_of(mpq_numref(planted));
    mpz_ui_pow_ui(modulus, (1UL << 61) - 1,
                  (bits + bits_of(mpq_denref(planted)) + SPARE_BITS) / 61 + 1);
    ck_assert(mpz_invert(mpq_numref(found), mpq_denref(planted), modulus));
    mpz_mul(mpq_numref(found), mpq_numref(found), mpq_numref(planted));
    ck_assert(reconstruct_fraction(mpq_numref(found), modulus, bits, mpq_denref(found)));
    ck_assert(mpq_equal(found, planted));
}

START_TEST(a_fraction_is_found_from_its_residue) {
    for (int seed = 0; seed < seeds(); seed++)
        ck_assert(arena_run(reconstruct_planted_fraction, &seed, NULL, &(Error){0}));
}
END_TEST

START_TEST(a_residue_is_the_remainder_of_a_division) {
    for (Residue excess = 1; excess < 1 << 20; excess = 3 * excess + 2) {
        Residue prime = (1UL << 61) - excess;
        for (int shift = 0; shift < 128; shift++)
            for (int offset = -2; offset <= 2; offset++) {
                WideSum sums[] = {((WideSum)prime << shift) + offset,
                                  (~(WideSum)0 >> shift) + offset};
                for (int k = 0; k < 2; k++)
                    ck_assert(residue_of(sums[k], prime) == sums[k] % prime);
            }
    }
}
END_TEST

static void round_quotients(void *unused) {
    (void)unused;
    Random random = {1};
    mpz_t p, q;
    mpz_inits(p, q, NULL);
    for (int k = 0; k < 2000; k++) {
        double a = floor(ldexp(random_uniform(&random, -1, 1), k % 53)),
               b = ceil(ldexp(random_uniform(&random, 0.1, 1), k % 47));
        mpz_set_d(p, a);
        mpz_set_d(q, b);
        mpz_mul_2exp(p, p, k % 300);
        mpz_mul_2exp(q, q, k % 170);
        ck_assert_double_eq(fraction_to_double(p, q, 3), ldexp(a / b, k % 300 - k % 170 + 3));
    }
}

START_TEST(a_fraction_rounds_as_a_division_does) {
    ck_assert(arena_run(round_quotients, NULL, NULL, &(Error){0}));
}
END_TEST

static void note_phase(void *is_proving, const SolveProgress *now) {
    *(bool *)is_proving = strcmp(now->phase, "exact") == 0;
}

static bool is_set(void *flag) {
    return *(bool *)flag;
}

START_TEST(an_interrupt_inside_the_proof_keeps_the_point) {
    Random random = {1};
    Model model;
    double objective = plant_optimum(&model, (Recipe){200, 200, 0.9}, &random);
    bool is_proving = false;
    SolveOptions options = solve_defaults();
    options.exact = true;
    options.show_progress = note_phase;
    options.is_interrupted = is_set;
    options.observer = options.interrupter = &is_proving;
    Solution solution = solve_expecting(STATUS_INTERRUPTED, &model, &options, 0);
    ck_assert(!solution.exact.is_given);
    assert_close(solution.objective, objective, 1e-8);
    solution_free(&solution);
    model_free(&model);
}
END_TEST

Suite *exact_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("exact", &tests);
    tcase_add_loop_test(tests, the_decimals_of_a_file_are_proved, 0, COUNT_OF(models));
    tcase_add_loop_test(tests, what_cannot_be_proved_is_refused_by_name, 0, COUNT_OF(refusals));
    tcase_add_test(tests, the_report_gives_a_short_fraction_or_thirty_digits);
    tcase_add_loop_test(tests, check_refuses_a_forged_proof, 0, COUNT_OF(forgeries));
    tcase_add_test(tests, planted_answers_are_proved);
    tcase_add_test(tests, every_lp_in_mixed_units_gets_a_proof);
    tcase_add_test(tests, lifting_finds_planted_fractions);
    tcase_add_test(tests, a_fraction_is_found_from_its_residue);
    tcase_add_test(tests, a_residue_is_the_remainder_of_a_division);
    tcase_add_test(tests, a_fraction_rounds_as_a_division_does);
    tcase_add_test(tests, an_interrupt_inside_the_proof_keeps_the_point);
    return suite;
}
