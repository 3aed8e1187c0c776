/* The rules of MPS and LP, each on a model whose optimum shows whether it was followed. */
#include "planted.h"
#include "support.h"

#include "io/models/model_file.h"
#include "linalg/vector.h"

/* min -2a - b with a + b <= 10 and a <= 4, which is -14; and its parts. */
#define ROWS "ROWS\n N obj\n L lim\n"
#define COLUMNS "COLUMNS\n a obj -2 lim 1\n b obj -1 lim 1\n"
#define RHS "RHS\n r lim 10\n"
#define BOUNDS "BOUNDS\n UP s a 4\n"
#define END "ENDATA\n"
#define HEAD "NAME t\n" ROWS COLUMNS RHS
#define ONE_ROW(type) "ROWS\n N obj\n " type " lim\nCOLUMNS\n a obj 1 lim 1\nRHS\n r lim 10\n"

static const struct {
    const char *options, *text;
    double objective;
    const char *warning;
} sound[] = {
    {"", HEAD BOUNDS END, -14, NULL},
    {"", ROWS COLUMNS RHS BOUNDS END, -14, NULL},
    {"", "OBJSENSE\n MAX\n" HEAD "RHS\n r obj -5\n" END, 5, NULL},
    {"", "NAME\nOBJSENSE MAXIMIZE\n" ONE_ROW("L") END, 10, NULL},
    {"", "*SENSE:Maximize\n" ONE_ROW("L") END, 0, "--maximize"},
    {"--maximize", "*SENSE:Maximize\n" ONE_ROW("L") END, 10, NULL},
    {"--minimize", "OBJSENSE\nMAX\n" ONE_ROW("L") END, 0, NULL},
    {"", ONE_ROW("E") "RANGES\n r lim -3\n" END, 7, NULL},
    {"--maximize", ONE_ROW("E") "RANGES\n r lim 3\n" END, 13, NULL},
    {"", ONE_ROW("L") "RANGES\n r lim 3\n" END, 7, NULL},
    {"--maximize", ONE_ROW("G") "RANGES\n r lim -3\n" END, 13, NULL},
    {"", HEAD "BOUNDS\n UP s a -1\n" END, -9, "negative upper bound"},
    {"", HEAD "BOUNDS\n UP s a -1\n LO s a -3\n" END, -9, NULL},
    {"", HEAD "BOUNDS\n MI s b\n UP s a 12\n" END, -22, NULL},
    {"", HEAD "BOUNDS\n FX s a -0.5\n FR s b\n" END, -9.5, NULL},
    {"", HEAD "BOUNDS\n UP s a 1\n PL s a\n" END, -20, NULL},
    {"", HEAD "BOUNDS\n UP s a 1e30\n UP s b +Infinity\n" END, -20, NULL},
    {"--relax", HEAD "BOUNDS\n BV s a\n LI s b 1\n UI s b 3\n" END, -5, NULL},
    {"--relax",
     ROWS
     "COLUMNS\n m 'MARKER' 'INTORG'\n a obj -2 lim 1\n b obj -1 lim 1\n m 'MARKER' 'INTEND'\n" RHS
     "BOUNDS\n LO s b 0\n" END,
     -11, NULL},
    {"", HEAD " other lim 99\n" BOUNDS " UP other b 1\n" END, -14, "'other' is ignored"},
    {"", ROWS COLUMNS "RHS\n lim 10\nBOUNDS\n UP a 4\n MI b\n" END, -14, NULL},
    {"", "ROWS\n L lim\n N obj\n N spare\n" COLUMNS " b spare 9\n" RHS " r spare 3\n" BOUNDS END,
     -14, NULL},
    {"", "OBJNAME\n obj\nROWS\n N spare\n N obj\n L lim\n" COLUMNS RHS BOUNDS END, -14, NULL},
    {"", ROWS COLUMNS " a lim 3\n" RHS END, -10, "repeat an earlier one"},
    {"", ROWS "COLUMNS\n a obj -2\n b obj -1 lim 1\n a lim 1\n" RHS BOUNDS END, -14, NULL},
    {"", ROWS "COLUMNS\n a obj -2 lim 1 $ note\n b obj -1 $ lim 7\n b lim 1\n" RHS BOUNDS END, -14,
     NULL},
    {"",
     "rows\n\tn\tobj\n\tl\tlim\nColumns\n a obj -2D0 lim 1.\n A obj -.1e1 lim +1\nrhs\n r lim "
     "10\nbounds\n up s a 4\nendata",
     -14, NULL},
    {"",
     "\xef\xbb\xbfROWS\r\n N obj\r\n L lim\r\nCOLUMNS\r\n a obj -2 lim 1\r\nRHS\r\n r lim "
     "10\r\nENDATA",
     -20, NULL},
    {"", "ROWS\r N obj\r L lim\rCOLUMNS\r a obj -2 lim 1\rRHS\r r lim 10\rENDATA\r", -20, NULL},
    {"", "ROWS\nN obj\nL RHS\nCOLUMNS\nROWS obj -2 RHS 1\nRHS\nRHS RHS 10\nENDATA\n", -20, NULL},
    {"", "ROWS\n N obj\n L caf\xe9\nCOLUMNS\n a obj -2 caf\xe9 1\nRHS\n r caf\xe9 10\nENDATA\n",
     -20, "Windows-1252"},
    {"",
     "NAME          TWO WORDS\nROWS\n N  the cost\n L  limit 1\nCOLUMNS\n    item a    the cost  "
     "-2             limit 1   1\nRHS\n              limit 1   10\nENDATA\n",
     -20, NULL},
    {"", "ROWS\n N obj\nCOLUMNS\nRHS\n r obj -3\n" END, 3, NULL},
    {"", "ROWS\n G lim\nCOLUMNS\n a lim 1\nRHS\n r lim 1\nRANGES\nBOUNDS\n" END, 0, NULL},
    {"", HEAD "QUADOBJ\n a a 2\n a b 1\n b b 1\n" END, -1, NULL},
    {"", HEAD "QMATRIX\n a a 4\n a b 1\n b a 1\n b b 1\n" END, -2.0 / 3, NULL},
    {"", HEAD "QSECTION obj\n a a 4\n b a 1\n b b 1\n" END, -2.0 / 3, NULL},
    {"", HEAD "QUADOBJ\n a a 4\n a b 1\n b a 1\n b b 1\n" END, -2.0 / 3, "counted once"},
    {"", HEAD END "NAME t\nQUADOBJ\n a a 4\n b a 1\n b b 1\n" END, -2.0 / 3, NULL},
    {"", "OBJSENSE MAX\n" ONE_ROW("L") "QUADOBJ\n a a -1\n" END, 0.5, NULL},

    {"", "MAXIMUM\n 2a + b \\ note\nsuch that\n a + b =< 10\n -a => -4\n b > 1\nEND", 14, NULL},
    {"", "Minimize\n obj: 3 - 2 a - b + 4\nSubject To\n lim: a + b - 2 <= 8\n a < 4\nEnd\n", -7,
     NULL},
    {"", "min\n obj: -a - b - a\nst\n lim: a + b + 3 a <= 8\nend", -8, NULL},
    {"",
     "min\n a + b - c + d\nst\n a >= -1\n b >= -2\nbounds\n a Free\n -INF <= b <= +infinity\n 3 >= "
     "c\n d = -4\nend",
     -10, NULL},
    {"",
     "min\n obj: inflow + stock + free_cash + e1\nst\n end: inflow >= 1\n bounds: stock >= 2\n st: "
     "free_cash + 2e1 e1 >= 20\nend",
     4, NULL},
    {"",
     "\\* a model *\\\nmin\nobj:\n-2 x(1_a)\n-1 y[1,2]\n\ns.t.\n\nc_u_lim_:\n+1 x(1_a)\n+1 "
     "y[1,2]\n<= 10\n\nbounds\n 0 <= x(1_a) <= 4\nend\n",
     -14, NULL},
    {"", "min\n a - b\nst\n 5 <= a <= 8\n two: 7 >= b >= -2\nend", -2, NULL},
    {"--relax", "max\n a + b\nst\n b <= 3.5\nBinaries\n a\nGenerals\n b\nend", 4.5, NULL},
    {"", "min\n -2 a - b + [ 4 a^2 + 2 a * b\n + b ^ 2 ]\n /2\nst\nend", -2.0 / 3, NULL},
    {"", "max\n a - [ a * a ] / 2\nend", 0.5, NULL},
    {"", "min\n obj:\nst\n empty: >= -1\n none: 0 >= -5\n zero: 0 a = 0\nend", 0, NULL},
    {"", "min\n - - 2 a + -1 b\nst\n 1: a >= 1\n b <= 1e0\nend", 1, NULL},
};

START_TEST(a_dialect_is_read_by_its_rule) {
    write_file("model", sound[_i].text);
    Ran ran = run("perigee model --format json %s", sound[_i].options);
    ck_assert_msg(ran.exit_code == 0, "%s%s", ran.out, ran.err);
    assert_close(json_value(ran.out, "objective"), sound[_i].objective, 1e-7);
    assert_contains(ran.out, sound[_i].warning ? sound[_i].warning : "\"warnings\": []");
    ck_assert_int_eq(count_occurrences(ran.err, "warning"), sound[_i].warning != NULL);
}
END_TEST

static const struct {
    const char *text;
    int exit_code;
    const char *message;
} unsound[] = {
    {HEAD "BOUNDS\n LO s a 0\n UP s a -1\n" END, 3, ""},
    {ROWS " G empty\n" COLUMNS RHS " r empty 1\n" END, 3, ""},
    {"min\n a\nst\nbounds\n a <= -1\nend", 3, "keeps its lower bound of 0"},
    {ROWS COLUMNS "RHS\n r lim 1e30\n" END, 4, ""},
    {HEAD, 1, "model:9: the file ends without ENDATA"},
    {ROWS "COLUMNS\n a obj -2 lim", 1, "model:5: the value for row 'lim' is missing"},
    {ROWS "COLUMNS\n a obj -2 limm 1\n" END, 1, "model:5: row 'limm' is not in ROWS"},
    {ROWS "COLUMNS\n a obj -2,5\n" END, 1,
     "model:5: '-2,5' is not a number; write decimals with a point"},
    {ROWS "COLUMNS\n a obj nan\n" END, 1, "model:5: 'nan' is not a number"},
    {ROWS "COLUMNS\n a obj 1e999\n" END, 1, "model:5: the coefficient '1e999' is infinite"},
    {ROWS "COLUMNS\n a lim 1e308 lim 1e308\n" END, 1, "more than a double can hold"},
    {ROWS " G lim\n" END, 1, "model:4: row 'lim' is declared twice"},
    {ROWS " X new\n" END, 1, "model:4: a row's type"},
    {HEAD "BOUNDS\n UP s c 1\n" END, 1, "model:11: column 'c' is not in COLUMNS"},
    {HEAD "BOUNDS\n UP s a\n" END, 1, "model:11: the bound on column 'a' has no value"},
    {HEAD "BOUNDS\n SC s a 1\n" END, 1, "model:11: semi-continuous"},
    {HEAD "BOUNDS\n BV s a\n" END, 1, "--relax"},
    {HEAD "BOUND\n" END, 1, "model:10: 'BOUND' is not a section"},
    {HEAD "SOS\n" END, 1, "model:10: special ordered sets"},
    {HEAD "QCMATRIX lim\n a a 1\n" END, 1, "model:10: quadratic constraints"},
    {HEAD "QSECTION lim\n a a 1\n" END, 1, "model:10: quadratic constraints"},
    {HEAD "QUADOBJ\n a a 2\n a b 5\n b b 2\n" END, 1, "nonconvex"},
    {HEAD "QUADOBJ\n a a 9\n a b 1\n b a 2\n b b 9\n" END, 1,
     "in both orders with different values"},
    {HEAD END HEAD END, 1, "model:12: a second model"},
    {"min\n a\nst\n c: a + [ a^2 ] <= 1\nend", 1, "model:4: quadratic constraints"},
    {"min\n a\nst\n c: a >= 1\n", 1, "model:4: the file ends without End"},
    {"min\n a\nst\n c: a >= 1,5\nend", 1, "model:4: expected a new line"},
    {"min\n a\nst\n c: a >= 2 b\n d: b >= 1\nend", 1, "model:4: expected a new line"},
    {"min\n a\nst\n c: a b >= 1\nend", 1, "model:4: expected +, - or a comparison, not 'b'"},
    {"min\n a\nst\n c: a >= 1\n c: a <= 2\nend", 1, "model:5: row 'c' is declared twice"},
    {"min\n [ a^2 ]\nst\nend", 1, "expected / 2"},
    {"min\n a\nst\n c: z = 1 -> a >= 1\nend", 1, "model:4: indicator constraints"},
    {"min\n a\nst\nsemi-continuous\n a\nend", 1, "model:5: semi-continuous"},
    {"/* another dialect */\nmax: 3a;\n", 1, "model:1: this looks like lp_solve's format"},
    {"max: 3a;\n", 1, "model:1: this looks like lp_solve's format"},
    {"1,2\n3,4\n", 1, "see perigee nnls"},
};

START_TEST(a_model_without_an_optimum_says_why) {
    write_file("model", unsound[_i].text);
    Ran ran = run("perigee model");
    assert_contains(ran.err, unsound[_i].message);
    ck_assert_int_eq(ran.exit_code, unsound[_i].exit_code);
}
END_TEST

START_TEST(text_that_cannot_be_converted_is_refused_by_name) {
    write_file("model", HEAD BOUNDS END);
    assert_contains(run_expecting(1, "iconv -t UTF-16LE model | perigee - 2>&1"),
                    "UTF-16 without a byte-order mark");
    assert_contains(run_expecting(1, "iconv -t UTF-16 model | head -c -1 | perigee - 2>&1"),
                    "is cut short or is not UTF-16");
    assert_contains(run_expecting(1, "printf 'min\\n x\\201\\nend' | perigee - 2>&1"),
                    ":2: a character is cut short or is not Windows-1252");
}
END_TEST

START_TEST(encodings_and_long_names_change_nothing) {
    write_file("model", HEAD BOUNDS END);
    static const char *const filters[] = {
        "gzip", "iconv -t UTF-16", "(printf '\\376\\377'; iconv -t UTF-16BE)",
        "sed \"s/lim/$(printf %05000d 1)/\"", "(dd bs=20 count=1 status=none | gzip; gzip)"};
    assert_close(json_value(run_expecting(0, "%s <model | perigee - --format json", filters[_i]),
                            "objective"),
                 -14, 1e-7);
}
END_TEST

START_TEST(warnings_are_counted_not_repeated) {
    Ran ran =
        run("{ printf '" ROWS "COLUMNS\n'; seq 1000 | sed 's/.*/ x& obj 0/'; echo BOUNDS; seq 1000 "
            "| sed 's/.*/ UP s x& -1/'; echo ENDATA; } | perigee -");
    ck_assert_int_eq(count_occurrences(ran.err, "\n"), 1);
    assert_contains(ran.err, "(and 999 more like it)");
}
END_TEST

static void assert_same_values(int count, const double *a, const double *b) {
    for (int k = 0; k < count; k++)
        ck_assert_msg(a[k] == b[k], "%a became %a", a[k], b[k]);
}

static void assert_same_matrix(const Sparse *a, const Sparse *b) {
    double one[30 * 30], other[30 * 30];
    sparse_to_dense(a, one);
    sparse_to_dense(b, other);
    assert_same_values(a->rows * a->cols, one, other);
}

static void assert_same_model(const Model *a, const Model *b) {
    ck_assert(a->rows == b->rows && a->cols == b->cols && a->sense == b->sense &&
              a->constant == b->constant);
    ck_assert_str_eq(a->name, b->name);
    for (int i = 0; i < a->rows; i++)
        ck_assert_str_eq(names_get(&a->row_names, i), names_get(&b->row_names, i));
    for (int j = 0; j < a->cols; j++)
        ck_assert(span_equal(names_span(&a->col_names, j), names_span(&b->col_names, j)) &&
                  a->integer[j] == b->integer[j]);
    assert_same_values(a->cols, a->cost, b->cost);
    assert_same_values(a->cols, a->lower, b->lower);
    assert_same_values(a->cols, a->upper, b->upper);
    assert_same_values(a->rows, a->row_lower, b->row_lower);
    assert_same_values(a->rows, a->row_upper, b->row_upper);
    assert_same_matrix(&a->a, &b->a);
    assert_same_matrix(&a->h, &b->h);
}

/* Gives a planted model numbers that use every bit, and names that no format allows. */
static void make_awkward(Model *model, Random *random) {
    static const char *const names[] = {"two words", "1st", "end", "a+b[3]",      "~constant",
                                        "inf",       "$x",  "*",   "caf\xc3\xa9", "free",
                                        "~41",       "-",   "a:b", "RHS",         "'MARKER'"};
    Names *lists[] = {&model->row_names, &model->col_names};
    for (int list = 0; list < 2; list++) {
        int count = lists[list]->count;
        names_free(lists[list]);
        for (int k = 0; k < smaller_int(count, COUNT_OF(names)); k++)
            ck_assert(names_append(lists[list], span_of(names[k])));
        ck_assert(names_number(lists[list], "n", count));
    }
    model->integer = NEW(&model->pool, bool, model->cols);
    for (int j = 0; j < model->cols; j++)
        model->integer[j] = random_below(random, 4) == 0;
    double factor = random_uniform(random, 0.001, 1);
    double *vectors[] = {model->cost,      model->lower,   model->upper,   model->row_lower,
                         model->row_upper, model->a.value, model->h.value, &model->constant};
    const int sizes[] = {model->cols,
                         model->cols,
                         model->cols,
                         model->rows,
                         model->rows,
                         sparse_count(&model->a),
                         sparse_count(&model->h),
                         1};
    for (int k = 0; k < COUNT_OF(sizes); k++)
        vector_scale(sizes[k], factor, vectors[k]);
}

START_TEST(writing_loses_no_bit) {
    for (int seed = 0; seed < 200; seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        plant_optimum(&model, any_recipe(&random, (Curvature)(seed % 3)), &random);
        make_awkward(&model, &random);
        Sink sink = sink_to_memory();
        (_i ? lp_write : mps_write)(&sink, &model);
        sink_char(&sink, '\0');
        Model copy = model_from_text(sink.buffer);
        assert_same_model(&model, &copy);
        sink_discard(&sink);
        model_free(&copy);
        model_free(&model);
    }
}
END_TEST

START_TEST(legal_lp_that_may_not_be_meant_is_pointed_out) {
    write_file("m.lp", "min\n x + y\n\\* constant term = 10 *\\\nst\n 2(x + y) + f(1,2) >= 4\nend");
    Ran ran = run("perigee m.lp");
    assert_contains(ran.err, "m.lp:3: GLPK wrote the objective's constant");
    assert_contains(ran.err, "m.lp:5: '(x' is read as one column's name");
    ck_assert(ran.exit_code == 0 && !strstr(ran.err, "f(1,2)"));
}
END_TEST

/* As in the examples of the format's first manuals. */
START_TEST(a_blank_name_in_fixed_format_repeats_the_one_above) {
    Model model = model_from_text("NAME\nROWS\n N  COST\n G  A\n G  B\nCOLUMNS\n"
                                  "    X         COST      1.0\n"
                                  "              A         2.0            B         3.0\n"
                                  "    Y         A         4.0\n"
                                  "RHS\n"
                                  "    FIRST     A         5.0\n"
                                  "              B         6.0\n"
                                  "    SECOND    A         7.0\n"
                                  "              B         8.0\n"
                                  "BOUNDS\n"
                                  " UP BND       X         9.0\n"
                                  " UP           Y         10.0\n"
                                  "ENDATA\n");
    ck_assert(model.cols == 2 && sparse_length(&model.a, 0) == 2);
    ck_assert(model.row_lower[0] == 5 && model.row_lower[1] == 6 && model.upper[1] == 10);
    model_free(&model);
}
END_TEST

Suite *model_file_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("model_file", &tests);
    tcase_add_loop_test(tests, a_dialect_is_read_by_its_rule, 0, COUNT_OF(sound));
    tcase_add_loop_test(tests, a_model_without_an_optimum_says_why, 0, COUNT_OF(unsound));
    tcase_add_test(tests, text_that_cannot_be_converted_is_refused_by_name);
    tcase_add_loop_test(tests, encodings_and_long_names_change_nothing, 0, 5);
    tcase_add_test(tests, legal_lp_that_may_not_be_meant_is_pointed_out);
    tcase_add_test(tests, warnings_are_counted_not_repeated);
    tcase_add_loop_test(tests, writing_loses_no_bit, 0, 2);
    tcase_add_test(tests, a_blank_name_in_fixed_format_repeats_the_one_above);
    return suite;
}
