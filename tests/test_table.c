/* Tables as people save them. Each pair holds the same fit, whose coefficients are 2 and 0.5. */
#include "support.h"

#include <stdlib.h>

#define PLAIN_A "1.5,0\n0,2\n1,1\n"
#define PLAIN_B "3\n1\n2.5\n"
#define NAMED_A "id,p,q\nu,1.5,0\nv,0,2\nw,1,1\n"
#define NAMED_B "id,s\nu,3\nv,1\nw,2.5\n"
#define AXIS_A "nm,p,q\n400,1.5,0\n410,0,2\n420,1,1\n"
#define AXIS_B "nm,s\n420,2.5\n410,1\n400,3\n"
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
    {NAMED_A, "id,v,u,w\ns,1,3,2.5\n", "", "p", "transposed to fit the labels"},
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
    /* An index, as pandas and R write it unasked, before the axis or the labels. */
    {",nm,p,q\n0,400,1.5,0\n1,410,0,2\n2,420,1,1\n", ",nm,s\n0,420,2.5\n1,410,1\n2,400,3\n", "",
     "p", "column 'nm' taken as labels"},
    {"\"\",\"nm\",\"p\",\"q\"\n\"1\",400,1.5,0\n\"2\",410,0,2\n\"3\",420,1,1\n", AXIS_B, "", "p",
     "rows matched by label"},
    {",id,p,q\n0,u,1.5,0\n1,v,0,2\n2,w,1,1\n", ",id,s\n0,w,2.5\n1,v,1\n2,u,3\n", "", "p",
     "rows matched by label"},
    {"Unnamed: 0,nm,p,q\n0,400,1.5,0\n1,410,0,2\n2,420,1,1\n", AXIS_B, "", "p",
     "rows matched by label"},
    {"no,nm,p,q\n1,400,1.5,0\n2,410,0,2\n3,420,1,1\n", AXIS_B, "", "p", "3 x 2"},
    {"\"nm\" \"p\" \"q\"\n\"1\" 400 1.5 0\n\"2\" 410 0 2\n\"3\" 420 1 1\n", AXIS_B, "", "p",
     "rows matched by label"},
    {",p,q\nid,,\nu,1.5,0\nv,0,2\nw,1,1\n", NAMED_B, "", "p", "3 x 2"},
    /* The axis elsewhere, or under another heading. */
    {"p,q,nm\n1.5,0,400\n0,2,410\n1,1,420\n", AXIS_B, "", "p", "column 'nm' taken as labels"},
    {AXIS_A, "Wavelength (nm),s\n410,1\n420,2.5\n400,3\n", "", "p", "rows matched by label"},
    {"k,p,q\n7,1.5,0\n3,0,2\n5,1,1\n", "j,s\n7,3\n3,1\n5,2.5\n", "--axis k,j", "p",
     "labelled rows"},
    {AXIS_A, PLAIN_B, "--axis nm", "p", "labelled rows"},
    /* A header that is a comment. */
    {"#id\tp\tq\nu\t1.5\t0\nv\t0\t2\nw\t1\t1\n", "#id\ts\nw\t2.5\nv\t1\nu\t3\n", "", "p",
     "rows matched by label"},
    {"# from the library\n# p q\n1.5 0\n0 2\n1 1\n", "# s\n" PLAIN_B, "", "p", "named columns"},
    {"# p,q\n" PLAIN_A, "# s\n" PLAIN_B, "--header yes", "p", "named columns"},
    {"# Constructed from biom file\n#OTU ID\tp\tq\nu\t1.5\t0\nv\t0\t2\nw\t1\t1\n", NAMED_B, "", "p",
     "named columns"},
    /* Thousands and percentages. */
    {"1.500,0;0\n0;2.000,0\n1.000;1.000\n", "3.000,0\n1.000\n2.500\n", "", "x1",
     "marks between thousands"},
    {"1.500;0\n0;2.000\n1.000;1.000\n", "3.000\n1.000\n2.500\n", "--thousands point", "x1",
     "marks between thousands"},
    {"\"1,500\",0\n0,\"2,000.0\"\n\"1,000\",1000\n", "3000\n1000\n2500\n", "", "x1",
     "marks between thousands"},
    {"1 500;0\n0;2'000\n1\xe2\x80\xaf"
     "000;1\xc2\xa0"
     "000\n",
     "3000\n1000\n2500\n", "", "x1", "marks between thousands"},
    {"1,500\t0\n0\t2,000\n1,000\t1,000\n", "3,000\n1,000\n2,500\n", "--thousands comma", "x1",
     "marks between thousands"},
    {"p,q\n150%,0%\n0%,200%\n100%,100 %\n", PLAIN_B, "", "p", "percentages as fractions"},
    /* What else stands in and around a table. */
    {"id,p,q,notes\nu,1.5,0,ok\nv,0,2,\nw,1,1,\"again, twice\"\n", NAMED_B, "", "p",
     "column 'notes' has no numbers"},
    {"id,p,by,q\nu,1.5,AB,0\nv,0,CD,2\nw,1,AB,1\n", NAMED_B, "", "p", "column 'by' has no numbers"},
    {"id,p,q\nu,1.5,0,doubtful\nv,0,2\nw,1,1\n", NAMED_B, "", "p", "without a heading is left out"},
    {"id,p,q,r\nu,1.5,0,\nv,0,2,\nw,1,1,\n", NAMED_B, "", "p", "column 'r' has no numbers"},
    {"nm,p,q\n(nm),a.u.,a.u.\n400,1.5,0\n410,0,2\n420,1,1\n", AXIS_B, "", "p",
     "a row of units skipped"},
    {"id,p,q\n,mg/dl,mg/dl\nu,1.5,0\nv,0,2\nw,1,1\n", NAMED_B, "", "p", "a row of units skipped"},
    {"Model,X200\nSlit,2\nRange,400,420\nScans,16\n\n" AXIS_A "\nEnd of data\n", AXIS_B, "", "p",
     "rows matched by label"},
    {"probe,id,p,q\nP1,u,1.5,0\nP2,v,0,2\nP3,w,1,1\n", NAMED_B, "", "p",
     "column 'id' taken as labels"},
    {"g,site,p,q\nu,A,1.5,0\nu,B,0,2\nv,A,1,1\n", "g,site,s\nv,A,2.5\nu,B,1\nu,A,3\n", "", "p",
     "rows matched by label"},
    {"nm,p,q\n-,-,-\n400,1.5,0\n410,0,2\n420,1,1\n", AXIS_B, "", "p", "a row of units skipped"},
    {"id,p,q\nu,1.5,0\nv,0,2\nw,1,1\nTotal,2.5,3\n", NAMED_B "TOTAL,6.51\n", "", "p",
     "hold the totals or the means of the others"},
    {"id,p,q\n\xc3\xa9,1.5,0\n\xc5\xbe,0,2\nw,1,1\n", "id,s\nz\xcc\x8c,1\ne\xcc\x81,3\nw,2.5\n", "",
     "p", "3 x 1"},
    /* Vectors in rows. */
    {"id,u,v,w\np,1.5,0,1\nq,0,2,1\n", NAMED_B, "", "p", "transposed to fit the labels"},
    {"id,u,v,w\np,1.5,0,1\nq,0,2,1\n", "id,w,v,u\ns,2.5,1,3\n", "", "p",
     "transposed to fit the labels"},
    {"dye,400,410,420\np,1.5,0,1\nq,0,2,1\n", AXIS_B, "", "p", "transposed to fit the labels"},
    {"1.5 0 1\n0 2 1\n", PLAIN_B, "--transpose yes,no", "x1", "transposed"},
    /* What stands twice, or beside the table. */
    {NAMED_A "All,2.5,3\n", NAMED_B "All,6.5\n", "", "p", "hold the totals or the means"},
    {NAMED_A "SD,0.8,1\nMean,0.8333,1\n", NAMED_B, "", "p", "from 'SD' on"},
    {"id,p,q,All\nu,1.5,0,1.5\nv,0,2,2\nw,1,1,2\n", NAMED_B, "", "p", "its column 'All' holds"},
    {AXIS_A, AXIS_B "\nAverage,2.2\nSD,1\n", "", "p", "the table is taken to end above"},
    {"p,,q,\nnm,Abs,nm,Abs\n400,1.5,400,0\n410,0,410,2\n420,1,420,1\n", AXIS_B, "", "p",
     "a repeated axis left out"},
    {"nm,p,q,,setting,value\n400,1.5,0,,slit,2\n410,0,2,,,\n420,1,1,,,\n", AXIS_B, "", "p",
     "from column 5 on"},
    {",time,v,w\np,1.5,0,1\nq,0,2,1\n", ",time,v,w\ns,3,1,2.5\n", "", "p",
     "transposed to fit the labels"},
    {"day,p,q\n2025-03-03 00:00:00,1.5,0\n2025-03-04T06:00:00,0,2\n2025-03-05,1,1\n",
     "day,s\n2025-03-05,2.5\n2025-03-04 06:00:00,1\n2025-03-03,3\n", "", "p",
     "rows matched by label"},
    /* Columns by name. */
    {"id,r,p,q\nu,1,1.5,0\nv,n/a,0,2\nw,9,1,1\n", "id,s,t\nu,3,1\nv,1,1\nw,2.5,1\n", "--drop r,t",
     "p", "3 x 2"},
    {"nm,r,p,q\n400,1,1.5,0\n410,7,0,2\n420,9,1,1\n", AXIS_B, "--columns 'p, q'", "p", "3 x 2"},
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
    static const char *const filters[] = {"gzip", "iconv -t UTF-16", "iconv -t UTF-16 | gzip"};
    write_file("a", NAMED_A);
    write_file("b", NAMED_B);
    assert_fit(run_expecting(0, "cat a | %s | perigee nnls - b --format csv", filters[_i]), "p");
}
END_TEST

static const struct {
    const char *a, *b, *message;
} faults[] = {
    {"400,13, 2,47\n401,38, 3,04\n402,63, 3,81\n", PLAIN_B,
     "a:1: the commas without a blank may be decimal marks"},
    {"nm,p\n400,1\n410,2\n420,3\n430,1\nSlit 2\n\nkey,value\nParked at,225\n", PLAIN_B,
     "below most of the file's numbers, pass --skip 7"},
    {"1.5,0,1\n0,2,1\n\n1..5,1,1\n", PLAIN_B, "a:4: '1..5' in column 1 is not a number"},
    {"1.5,0\n0,\n1,1\n", PLAIN_B, "a:2: the cell in column 2 is empty"},
    {"1.5,0\n,2\n1,1\n", PLAIN_B, "a:2: the cell in column 1 is empty"},
    {"1.5,NA\n0,2\n1,1\n", PLAIN_B, "a:1: column 2 has 'NA'"},
    {PLAIN_A, "NA\n1\n2.5\n", "b:1: column 1 has 'NA'"},
    {PLAIN_A, "3\n#N/A\n2.5\n", "b:2: column 1 has '#N/A'"},
    {PLAIN_A, "3\ninf\n2.5\n", "b:2: column 1 has 'inf'"},
    {"1.5,0\n0,2,7\n1,1\n", PLAIN_B, "a:2: the row has 3 cells, and the others have 2"},
    {"1.5,0\n0,2\n1\n", PLAIN_B, "a:3: the row has 1 cell"},
    {"1.5,0\n0,2x\n1,1\n", PLAIN_B, "a:2: '2x' in column 2 is not a number"},
    {"1.5,0\n0,2\n1,1\nOats,3\n", PLAIN_B, "a:4: 'Oats' in column 1 is not a number"},
    {"p,q,r\nNA,NA,\n1,0,2\n2,1,0\n1,3,1\n", PLAIN_B, "a:2: column 1 has 'NA'"},
    {"id,p,q\nt,trace,trace\nu,1.5,0\nv,0,2\nw,1,1\n", NAMED_B, "a:2: column 2 has 'trace'"},
    {"id,p,q\nu,low,low\nv,0,2\nw,1,1\n", NAMED_B, "a:2: row 'u' has no numbers, and in b it has"},
    {"p,q\n1.5,0\n0,2\n1,1\n", "p,s\n1.5,3\n0,1\n1,2.5\n", "--labels no if it is a pure sample"},
    {AXIS_A, "nm,s,nm,t\n400,3,401,1\n410,1,411,1\n420,2.5,421,1\n",
     "column 'nm' comes again with other values"},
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
    {"id,p,q\nu,<0.1,<0.1\nv,0,2\nw,1,1\n", NAMED_B,
     "a:2: column 2 has '<0.1', a value beyond a limit of detection"},
    {NAMED_A, "id,s\nu,n.d.\nv,1\nw,2.5\n", "b:2: column 2 has 'n.d.'"},
    {"1.500;0\n750;2.000\n1.000;1.000\n", PLAIN_B,
     "a:1: the point in '1.500' could mark decimals or thousands"},
    {"id,p,q\nu,1.5,ok\nv,0,2\nw,1,redo\n", NAMED_B, "a:3: column 3 has '2' here"},
    {"nm,p\n400,1.5\n410,0\n420,1\n", "wavelength,s\n401,3\n411,1\n421,2.5\n",
     "run like one axis, with other values"},
    {"1.5 0 1\n0 2 1\n", PLAIN_B, "pass --transpose yes,no"},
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
    {NAMED_A "Total,9,9\n", NAMED_B "Total,1\n", "its row 'Total' is fitted as data"},
    {"p,q\n0.9,0\n0.3,2\n0.1,1\n", "p,s\n0.9,3\n0.3,1\n0.1,2.5\n", "is taken for their axis"},
    {"about 1.5,2.5,0.5,1.5\n0,2,1,1\n1,1,1,1\n", PLAIN_B, "a:1: this row is taken for a header"},
    {PLAIN_A, "3,1,0\n1,1,4\n2.5,2,0\n", "it is square"},
    {"nm,p\n400,1\n410,0\n420,2\n430,1\n440,1\n", "2\n0\n4\n2\n2\n", "'nm' runs like an axis"},
    {"g,p\n%fat,1\nash,2\noil,1\n", "g,s\nash,4\noil,2\n",
     "a:2: this line is skipped as a comment"},
    {"g,p\nw,1\nx,2\ny,1\n", "g,s\nw,lost\nx,4\ny,2\n", "b:2: this row is taken for the header"},
    {"p,q\n1.5 mg,0\n0.5 mg,2\n1.0 mg,1\n", PLAIN_B, "if it is data, remove its units"},
};

START_TEST(a_doubtful_reading_is_pointed_out) {
    write_file("a", doubts[_i].a);
    write_file("b", doubts[_i].b);
    assert_contains(run("perigee nnls a b").err, doubts[_i].warning);
}
END_TEST

START_TEST(points_in_rows_are_known_by_their_header) {
    write_file("B", "x,y\n1,0\n0,1\n");
    write_file("p", "x,y\n2,3\n-1,-1\n");
    ck_assert_str_eq(run_expecting(0, "echo 1 1 | perigee ldp B - --point p --format csv"),
                     "name,p1,p2\nx,1,-1\ny,1,-1\n");
}
END_TEST

START_TEST(a_preamble_of_any_length_is_passed_over) {
    write_file("table", AXIS_A);
    write_file("b", AXIS_B);
    assert_fit(run_expecting(
                   0, "(seq -f 'Setting %%g,on' 500; cat table) | perigee nnls - b --format csv"),
               "p");
}
END_TEST

START_TEST(a_log_of_any_length_after_a_scan_is_left_out) {
    const char *log = "echo; seq -f 'Changed: %g, Was: 1, Now: 2' $LINES; echo 'Parked at, 225'";
    run_expecting(0,
                  "LINES=%d; scan() { echo $1,,; echo nm,Abs,; seq -f %%g,$2, 400 499; %s; }; scan "
                  "lime 2 >a; scan mix 1 >b",
                  _i ? 500 : 2, log);
    Ran ran = run("perigee nnls a b --format json | jq -c '[.name, .columns.name, "
                  "(.columns.value[0] * 100 | round)]'");
    ck_assert_str_eq(ran.out, "[\"mix\",[\"lime\"],50]\n");
    assert_contains(ran.err, "a:104: the table is taken to end above this line");
}
END_TEST

START_TEST(zero_bytes_may_pad_a_line_but_not_stand_for_lost_data) {
    write_file("table", AXIS_A);
    write_file("b", AXIS_B);
    const char *command = "(printf Device; head -c %d /dev/zero; echo; cat table) | perigee nnls - "
                          "b --format csv 2>&1";
    assert_fit(run_expecting(0, command, 40), "p");
    assert_contains(run_expecting(1, command, 512), "the file is binary");
}
END_TEST

/* Only the tracers Mg and Na fit exactly. */
START_TEST(columns_are_chosen_where_the_samples_lie_in_rows) {
    write_file("a", "source,Ca,Mg,Na,pH\np,7,1.5,0,5\nq,1,0,2,6\n");
    write_file("b", "sample,Ca,Mg,Na,pH\ns,1,3,1,7\n");
    assert_fit(run_expecting(0, "perigee nnls a b --columns Mg,Na --format csv %s",
                             _i ? "--transpose yes" : ""),
               "p");
}
END_TEST

START_TEST(a_column_that_no_table_has_is_a_usage_error) {
    write_file("a", NAMED_A);
    write_file("b", NAMED_B);
    Ran ran = run("perigee nnls a b --drop p,r");
    assert_contains(ran.err, "--drop names 'r', and no table has such a column");
    ck_assert_int_eq(ran.exit_code, 2);
}
END_TEST

Suite *table_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("table", &tests);
    tcase_add_loop_test(tests, a_saved_form_gives_the_clean_result, 0, COUNT_OF(forms));
    tcase_add_loop_test(tests, an_encoded_table_gives_the_clean_result, 0, 3);
    tcase_add_loop_test(tests, a_doubtful_reading_is_pointed_out, 0, COUNT_OF(doubts));
    tcase_add_test(tests, points_in_rows_are_known_by_their_header);
    tcase_add_test(tests, a_preamble_of_any_length_is_passed_over);
    tcase_add_loop_test(tests, a_log_of_any_length_after_a_scan_is_left_out, 0, 2);
    tcase_add_test(tests, zero_bytes_may_pad_a_line_but_not_stand_for_lost_data);
    tcase_add_loop_test(tests, columns_are_chosen_where_the_samples_lie_in_rows, 0, 2);
    tcase_add_test(tests, a_column_that_no_table_has_is_a_usage_error);
    tcase_add_loop_test(tests, a_fault_is_named_with_its_line, 0, COUNT_OF(faults));
    return suite;
}
