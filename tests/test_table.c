/* Tables as people save them. Each pair holds the same fit, whose coefficients are 2 and 0.5. */
#include "support.h"

#include <stdlib.h>

#define PLAIN_A "1.5,0\n0,2\n1,1\n"
#define PLAIN_B "3\n1\n2.5\n"
#define NAMED_A "id,p,q\nu,1.5,0\nv,0,2\nw,1,1\n"
#define NAMED_B "id,s\nu,3\nv,1\nw,2.5\n"
#define MARKET "%%MatrixMarket matrix "

static const struct {
    const char *a, *b, *options;
    const char *first_name, *said; /* in the report */
} forms[] = {
    {PLAIN_A, PLAIN_B, "", "x1", "comma-separated, no header, no labels"},
    {"1.5\t0\n0\t2\n1\t1\n", PLAIN_B, "", "x1", "tab-separated"},
    {"  1.5   0\n 0 2  \n1 1", PLAIN_B, "", "x1", "blank-separated"},
    {"1.5;0\n0;2\n1;1\n", PLAIN_B, "", "x1", "semicolon-separated"},
    {"1,5;0\n0;2\n1;1\n", "3\n1\n2,5\n", "", "x1", "decimal commas"},
    {"1,5 0,0\n0,0 2,0\n1,0 1,0\n", "3,0\n1,0\n2,5\n", "", "x1", "decimal commas"},
    {"\"1,5\",\"0\"\n\"0\",\"2\"\n\"1\",\"1\"\n", "\"3\"\n\"1\"\n\"2,5\"\n", "", "x1",
     "decimal commas"},
    {"1.5, 0,\r\n0, 2,\r\n1, 1,\r\n", "3\r1\r2.5\r", "", "x1", "3 x 2"},
    {"# made by hand\n1.5 0 # first\n\n% more\n0 2\n1 1\n\n", PLAIN_B, "", "x1",
     "2 title or comment lines skipped"},
    {"1.5,0\n,\n0,2\n1,1\n,\n", PLAIN_B, "", "x1", "3 x 2"},
    {",1.5,0\n,0,2\n,1,1\n", PLAIN_B, "", "x1", "3 x 2"},
    {"15e-1,+0\n\xe2\x88\x92"
     "0,2D0\n1.,.1e1\n",
     PLAIN_B, "", "x1", "3 x 2"},
    {PLAIN_A, "3,1,2.5\n", "", "x1", "a row taken as a column"},
    {"p,q\n" PLAIN_A, "s\n" PLAIN_B, "", "p", "named columns, no labels"},
    {"u,1.5,0\nv,0,2\nw,1,1\n", PLAIN_B, "", "x1", "no header, labelled rows"},
    {NAMED_A, NAMED_B, "", "p", "named columns, labelled rows"},
    {"\xef\xbb\xbf" NAMED_A, "sep=;\nid;s\nu;3\nv;1\nw;2,5\n", "", "p", "semicolon-separated"},
    {"id,\xb5g,q\nu,1.5,0\nv,0,2\nw,1,1\n", NAMED_B, "", "\xc2\xb5g", "Windows-1252"},
    {"\"id\",\"p \"\"1\"\"\",\"q, or\nso\"\n\"u\",1.5,0\n\"v\",0,2\n\"w\",1,1\n", NAMED_B, "",
     "\"p \"\"1\"\"\"", "3 x 2"},
    {"\"p\" \"q\"\n\"u\" 1.5 0\n\"v\" 0 2\n\"w\" 1 1\n", "s\nu\t3\nv\t1\nw\t2.5\n", "", "p",
     "named columns, labelled rows"},
    {"\"\",\"p\",\"q\"\n\"1\",1.5,0\n\"2\",0,2\n\"3\",1,1\n",
     "\"s\"\n\"3\" 2.5\n\"1\" 3\n\"2\" 1\n", "", "p", "rows matched by label"},
    {",0,1\n0,1.5,0\n1,0,2\n2,1,1\n", ",0\n0,3\n1,1\n2,2.5\n", "", "0",
     "named columns, labelled rows"},
    {"Reference spectra,,\n,,\n" NAMED_A, "Run 7 of 2024\n\n" NAMED_B, "", "p",
     "1 title or comment line skipped"},
    {NAMED_A, "id,s\nw,2.5\nextra,9\nu,3\nv,1\n", "", "p",
     "dropped 1 of 4 rows, whose labels are not in a: extra"},
    {NAMED_A "only,7,7\n", NAMED_B, "", "p", "dropped 1 of its 4 rows"},
    {NAMED_A, "id,v,u,w\ns,1,3,2.5\n", "", "p", "a row taken as a column"},
    {"nm,p,q\n400,1.5,0\n410,0,2\n420,1,1\n", "nm,s\n400.0,3\n410.0,1\n420.0,2.5\n", "", "p",
     "first column taken as labels"},
    {"nm,p,q\n400,1.5,0\n410,0,2\n420,1,1\n", "nm,s\n420.0,2.5\n410.0,1\n400.0,3\n", "--labels yes",
     "p", "rows matched by label"},
    {"400 1.5 0\n410 0 2\n420 1 1\n", PLAIN_B, "--labels yes,no", "x1", "labelled rows"},
    {"nm,10,20\n400,1.5,0\n410,0,2\n420,1,1\n", "nm,s\n400,3\n410,1\n420,2.5\n", "", "10",
     "named columns"},
    {"10,20\n" PLAIN_A, PLAIN_B, "--header yes,no", "10", "named columns"},
    {"7 7 7\n" PLAIN_A, PLAIN_B, "--skip 1,0", "x1", "1 title or comment line skipped"},
    {"3 0\n0 2\n2 2\n", "6\n1\n5,0\n", "--decimal comma", "x1", "decimal commas"},
    {"3,0\n0,2\n2,2\n", "6\n1\n5\n", "", "x1", "3 x 2"},
    {MARKET "array real general\n% note\n3 2\n1.5\n0\n1\n0\n2\n1\n",
     MARKET "array real general\n3 1\n" PLAIN_B, "", "x1", "Matrix Market array"},
    {MARKET "coordinate real general\n3 2 4\n3 2 1\n1 1 1.5\n2 2 2\n3 1 1\n",
     MARKET "coordinate real general\n1 3 3\n1 1 3\n1 2 1\n1 3 2.5\n", "", "x1", "coordinate"},
    {MARKET "coordinate integer symmetric\n2 2 3\n1 1 1\n2 1 2\n2 2 6\n", "3\n7\n", "", "x1",
     "one triangle"},
    {MARKET "array integer symmetric\n2 2\n1\n2\n6\n", "3\n7\n", "", "x1", "one triangle"},
    {MARKET "coordinate pattern general\n9 2 3\n1 1\n2 1\n2 2\n", "2 2.5 0 0 0 0 0 0 0\n", "", "x1",
     "coordinate"},
};

static void assert_fit(const char *csv, const char *first_name) {
    const char *first = strchr(csv, '\n') + 1;
    ck_assert_msg(strncmp(first, first_name, strlen(first_name)) == 0, "%s", csv);
    assert_close(strtod(first + strlen(first_name) + 1, NULL), 2, 1e-12);
    assert_close(strtod(strrchr(csv, ',') + 1, NULL), 0.5, 1e-12);
}

START_TEST(a_saved_form_gives_the_clean_result) {
    write_file("a", forms[_i].a);
    write_file("b", forms[_i].b);
    assert_fit(run_expecting(0, "perigee nnls a b --format csv %s", forms[_i].options),
               forms[_i].first_name);
    assert_contains(run_expecting(0, "perigee nnls a b --format json %s", forms[_i].options),
                    forms[_i].said);
}
END_TEST

START_TEST(an_encoded_table_gives_the_clean_result) {
    static const char *const filters[] = {"gzip", "iconv -t UTF-16", "iconv -t UTF-16LE | gzip"};
    write_file("a", NAMED_A);
    write_file("b", NAMED_B);
    assert_fit(run_expecting(0, "cat a | %s | perigee nnls - b --format csv", filters[_i]), "p");
}
END_TEST

static const struct {
    const char *a, *b, *message;
} faults[] = {
    {"1.5,0\n0,\n1,1\n", PLAIN_B, "a:2: the cell in column 2 is empty"},
    {"1.5,0\n,2\n1,1\n", PLAIN_B, "a:2: the cell in column 1 is empty"},
    {"1.5,NA\n0,2\n1,1\n", PLAIN_B, "a:1: column 2 has 'NA'"},
    {PLAIN_A, "NA\n1\n2.5\n", "b:1: column 1 has 'NA'"},
    {PLAIN_A, "3\n#N/A\n2.5\n", "b:2: column 1 has '#N/A'"},
    {PLAIN_A, "3\ninf\n2.5\n", "b:2: column 1 has 'inf'"},
    {"1.5,0\n0,2,7\n1,1\n", PLAIN_B, "a:2: the row has 3 cells, and the others have 2"},
    {"1.5,0\n0,2\n1\n", PLAIN_B, "a:3: the row has 1 cell"},
    {"1.5,0\n0,2x\n1,1\n", PLAIN_B, "a:2: '2x' in column 2 is not a number"},
    {"1.5,0\n0,2\n1,1\nTotal,3\n", PLAIN_B, "a:4: 'Total' in column 1 is not a number"},
    {"1.5;0\n0;2,5\n1;1\n", PLAIN_B, "a:2: '2,5' has a comma"},
    {"1,500\t0\n0\t2\n1\t1\n", PLAIN_B, "a:1: a comma here could mark decimals or thousands"},
    {"3 0\n0 2\n2 2\n", "6,5\n1,5\n5,5\n",
     "b:1: the commas could separate two columns or mark decimals"},
    {"gene,10,20\nu,1.5,0\nv,0,2\nw,1,1\n", NAMED_B, "a:1: this row may be a header"},
    {PLAIN_A, "3\n1\n", "b:1: it has 2 rows, but a has 3 rows"},
    {NAMED_A, "id,s\nx,3\ny,1\nz,2.5\n", "no label here"},
    {NAMED_A, "id,s\nu,3\nu,1\nw,2.5\n", "the label 'u' occurs twice"},
    {"nm,p,q\n400,1.5,0\n410,0,2\n420,1,1\n", "nm,s\n400,3\n415,1\n420,2.5\n",
     "pass --labels yes to match rows by it"},
    {"id,p,q\n", PLAIN_B, "found no rows of numbers"},
    {MARKET "coordinate real general\n3 2 2\n1 1 1.000000\n", PLAIN_B,
     "the file ends after 1 of its 2 entries"},
    {MARKET "coordinate real general\n3 2 1\n4 1 1\n", PLAIN_B,
     "a:3: the row is 4, outside the limits of 1 to 3"},
    {MARKET "coordinate real general\n3 2 1\n1 1 1\n2 2 1\n", PLAIN_B,
     "a:4: there are more than the 1 entries"},
    {MARKET "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n", PLAIN_B,
     "a:4: a symmetric matrix lists one triangle"},
    {MARKET "coordinate complex general\n3 2 1\n1 1 1 0\n", PLAIN_B,
     "a:1: 'complex' entries are not supported"},
};

START_TEST(a_fault_is_named_with_its_line) {
    write_file("a", faults[_i].a);
    write_file("b", faults[_i].b);
    Ran ran = run("perigee nnls a b");
    assert_contains(ran.err, faults[_i].message);
    ck_assert_int_eq(ran.exit_code, 1);
}
END_TEST

static const struct {
    const char *a, *b, *warning;
} doubts[] = {
    {"p,nm\n1,400\n0,410\n2,420\n", "nm,mix\n400,2\n410,0\n420,4\n",
     "column 'nm' is the same in a"},
    {"nm,p\n400,1\n410,0\n420,2\n430,1\n440,1\n", "2\n0\n4\n2\n2\n", "'nm' runs like an axis"},
    {"g,p\n%fat,1\nash,2\noil,1\n", "g,s\nash,4\noil,2\n",
     "a:2: this line is skipped as a comment"},
    {"g,p\nw,1\nx,2\ny,1\n", "g,s\nw,n.d.\nx,4\ny,2\n", "b:2: this row is taken for the header"},
};

START_TEST(a_doubtful_reading_is_pointed_out) {
    write_file("a", doubts[_i].a);
    write_file("b", doubts[_i].b);
    assert_contains(run("perigee nnls a b").err, doubts[_i].warning);
}
END_TEST

START_TEST(points_in_rows_are_refused) {
    write_file("B", "x,y\n1,0\n0,1\n");
    write_file("p", "x,y\n2,3\n-1,-1\n");
    assert_contains(run("echo 1 1 | perigee ldp B - --point p").err, "each point must be a column");
}
END_TEST

Suite *table_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("table", &tests);
    tcase_add_loop_test(tests, a_saved_form_gives_the_clean_result, 0, COUNT_OF(forms));
    tcase_add_loop_test(tests, an_encoded_table_gives_the_clean_result, 0, 3);
    tcase_add_loop_test(tests, a_doubtful_reading_is_pointed_out, 0, COUNT_OF(doubts));
    tcase_add_test(tests, points_in_rows_are_refused);
    tcase_add_loop_test(tests, a_fault_is_named_with_its_line, 0, COUNT_OF(faults));
    return suite;
}
