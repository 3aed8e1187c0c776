/* Files that hold a model or a table in another form than plain text. */
#include "support.h"

#include "io/tables/xlsx_cells.h"
#include "workbook.h"
#include <stdlib.h>

#define CORPUS "$SOURCE/tests/fuzz/corpus/"
#define PACKED CORPUS "packed/small"

START_TEST(a_compressed_model_is_the_same_model) {
    static const char *const filters[] = {"bzip2", "xz", "zstd", "zstd --long=27", "pzstd -q"};
    run_expecting(0,
                  "perigee generate staircase-lp --cols 3000 -o m.mps; %s <m.mps >whole; "
                  "(head -99 m.mps | %s; tail -n +100 m.mps | %s) >joined",
                  filters[_i], filters[_i], filters[_i]);
    run_expecting(
        0,
        "perigee convert whole - | cmp - m.mps && cat joined | perigee convert - - | cmp - m.mps");
}
END_TEST

START_TEST(a_packed_model_is_the_model_that_was_packed) {
    static const char *const filters[] = {"cat", "gzip", "sed 's/$/\\r/'",
                                          "(echo From: netlib; echo; cat)"};
    ck_assert_str_eq(
        run_expecting(0, "cat " PACKED " | %s | perigee convert - m.lp && tail -n +3 m.lp",
                      filters[_i]),
        "Minimize\n cost: + 3 x - 2.125 y + 1 z\nSubject To\n low: + 0.25 x + 1 y >= 2\n"
        " high~20cap: + 1 x - 1200 z <= 5000\n band: + 47 y + 1 z - ~range3 = 0\n"
        "Bounds\n 0 <= x <= 100\n y >= -1\n z free\n 10 <= ~range3 <= 14.5\nEnd\n");
}
END_TEST

static const char *const refused_models[][2] = {
    {"sed s/Glow/Llow/ " PACKED, ":6: this line does not match its check sum"},
    {"head -n 12 " PACKED, "the packed model ends early"},
    {"sed '$d' " PACKED, "the packed model ends early"},
    {"sed 's/^9c<;=c/9c~~~~/' " PACKED, ":12: the packed model is garbled"},
    {"printf 'set I;\\nvar x{I} >= 0;\\nminimize cost: sum{i in I} x[i];\\n'",
     ":1: the file is a MathProg or AMPL model"},
    {"printf '/* diet */\\nparam n := 3;\\nvar x;\\n'", "glpsol --math"},
};

START_TEST(a_model_that_cannot_be_read_is_refused_by_name) {
    Ran ran = run("%s | perigee -", refused_models[_i][0]);
    assert_contains(ran.err, refused_models[_i][1]);
    ck_assert_int_eq(ran.exit_code, 1);
}
END_TEST

static void assert_fit(const char *options, const char *coefficients) {
    write_file("b", "3\n1\n2.5\n");
    ck_assert_str_eq(run_expecting(0, "perigee nnls a b --format csv %s | tail -n +2", options),
                     coefficients);
}

START_TEST(an_array_gives_the_result_of_the_table) {
    static const char *const sources[] = {"cat " CORPUS "npy/doubles", "cat " CORPUS "npy/columns",
                                          "cat " CORPUS "npy/halves",
                                          "gzip <" CORPUS "npy/doubles"};
    run_expecting(0, "%s >a", sources[_i]);
    assert_fit("", "x1,2\nx2,0.5\n");
    assert_contains(
        run_expecting(0, "echo -6 2 4 | perigee nnls " CORPUS "npy/integers - --format csv"),
        "x1,2\n");
}
END_TEST

static const char *const refused_arrays[][2] = {
    {"sed s/.f8/\\<c8/", "the NumPy array has the type '<c8'"},
    {"sed 's/(3, 2), }  /(3,2,1), } /'", "the NumPy array has 3 dimensions"},
    {"head -c -1", "may have been cut short"},
    {"(head -c -2; printf '\\370\\177')", "element [2, 1] is missing or infinite"},
};

START_TEST(an_array_that_is_no_matrix_of_numbers_is_refused) {
    Ran ran =
        run("export LC_ALL=C; echo 1 2 3 >b; cat " CORPUS "npy/doubles | %s | perigee nnls - b",
            refused_arrays[_i][0]);
    assert_contains(ran.err, refused_arrays[_i][1]);
    ck_assert_int_eq(ran.exit_code, 1);
}
END_TEST

static void write_workbook(const char *sheet, const char *strings) {
    Sink archive = workbook_of((Span[WORKBOOK_PARTS]){span_of(sheet), span_of(strings)});
    write_bytes("a", archive.buffer, archive.used);
    sink_discard(&archive);
}

#define CELL(value) "<c><v>" #value "</v></c>"
#define SHARED(index) "<c t='s'><v>" #index "</v></c>"
#define ROW(cells) "<row>" cells "</row>"
#define SHEET(rows) "<worksheet><sheetData>" rows "</sheetData></worksheet>"
#define HEADER ROW(SHARED(0) SHARED(1))
#define LAST_ROWS ROW(CELL(0) CELL(2)) ROW(CELL(1) CELL(1))
#define STRINGS                                                                                    \
    "<sst><si><t>p</t></si><si><r><t>q &amp;</t></r><r><t> "                                       \
    "r</t></r><rPh><t>no</t></rPh></si></sst>"

static const char *const sheets[] = {
    SHEET(HEADER ROW(CELL(1.5) CELL(0)) LAST_ROWS),
    SHEET(ROW("<c t='inlineStr'><is><t>p</t></is></c><c t='str'><f>B9</f><v>q &amp; r</v></c>")
              ROW("<c><f>3/2</f><v>1.5</v></c><c t='inlineStr'><is><t>0</t></is></c>") LAST_ROWS),
    SHEET("<row r='1'><c r='A1' t='inlineStr'><is><t>Library</t></is></c></row>"
          "<row r='4'><c r='C4' t='s'><v>0</v></c>" SHARED(
              1) "<c r='H4' s='3'/></row>"
                 "<row r='5'><c r='C5'><v>15E-1</v></c>" CELL(
                     0) "</row><row r='6'/>"
                        "<row r='7'><c r='C7'><v>0</v></c>" CELL(
                            2) "</row><row><c r='C8'><v>1</v></c>" CELL(1) "</row>"),
};

START_TEST(a_sheet_gives_the_result_of_the_table) {
    write_workbook(sheets[_i], STRINGS);
    static const char *const choices[] = {"", "--sheet data", "--sheet 2"};
    for (int k = 0; k < COUNT_OF(choices); k++)
        assert_fit(choices[k], "p,2\nq & r,0.5\n");
    assert_contains(run_expecting(0, "echo 14 | perigee nnls a - --sheet Notes --format csv"),
                    "x1,2\n");
    assert_contains(run("perigee nnls a b --sheet 3").err,
                    "it has no sheet '3'; its sheets are 'Notes', 'Data'");
}
END_TEST

START_TEST(a_first_sheet_of_notes_is_passed_over) {
    Sink archive = workbook_of((Span[WORKBOOK_PARTS]){
        span_of(sheets[0]), span_of(STRINGS),
        span_of("<workbook><sheet name='Notes' id='a'/><sheet name='Data' id='b'/></workbook>")});
    write_bytes("a", archive.buffer, archive.used);
    sink_discard(&archive);
    assert_fit("", "p,2\nq & r,0.5\n");
    assert_contains(run("perigee nnls a b").err, "'Data' is read; --sheet chooses another");
}
END_TEST

START_TEST(formulas_that_were_never_calculated_are_not_taken_for_zeros) {
    const char *sheet =
        _i ? SHEET(HEADER ROW("<c><f>1.5</f><v>1.5</v></c><c><f>A1</f><v>0</v></c>") LAST_ROWS)
           : SHEET(HEADER ROW(CELL(1.5) "<c><f>A1</f><v>0</v></c>") LAST_ROWS);
    Sink archive = workbook_of((Span[WORKBOOK_PARTS]){
        span_of(sheet), span_of(STRINGS),
        span_of("<workbook><sheet name='Data' id='b'/><calcPr fullCalcOnLoad='1'/></workbook>")});
    write_bytes("a", archive.buffer, archive.used);
    sink_discard(&archive);
    Ran ran = run("echo 3 1 2.5 | perigee nnls a -");
    assert_contains(ran.err, _i ? "may never have been calculated"
                                : "a:2: its formulas were never calculated");
    ck_assert_int_eq(ran.exit_code, !_i);
}
END_TEST

START_TEST(dates_and_escapes_read_as_a_spreadsheet_shows_them) {
    char date[DATE_SIZE], text[] = "a_x000D__x00e9__x20AC__x005F_x0041__x12_";
    ck_assert(span_is(xlsx_spell_date(45719, false, date), "2025-03-03"));
    ck_assert(span_is(xlsx_spell_date(44257.75, true, date), "2025-03-03 18:00:00"));
    ck_assert(span_is(xlsx_spell_date(0.5, false, date), "12:00:00"));
    ck_assert(span_is(xlsx_spell_date(1, false, date), "1900-01-01"));
    ck_assert(xlsx_format_is_date(14, NULL) && xlsx_format_is_date(164, "[$-409]d\\-mmm"));
    ck_assert(!xlsx_format_is_date(2, NULL) && !xlsx_format_is_date(164, "[Red]0.0\" mg\"") &&
              !xlsx_format_is_date(164, "[h]:mm") && !xlsx_format_is_date(164, "General"));
    text[xlsx_unescape(text, (int)strlen(text))] = '\0';
    ck_assert_str_eq(text, "a \xc3\xa9\xe2\x82\xac_x0041__x12_");
}
END_TEST

START_TEST(the_parts_of_a_workbook_may_have_backslashes) {
    write_workbook(sheets[0], STRINGS);
    run_expecting(0, "LC_ALL=C sed -i 's|xl/book.xml\\([^\"\\x27]\\)|xl\\\\book.xml\\1|g' a; "
                     "grep -q -a -F 'xl\\book.xml' a");
    assert_fit("", "p,2\nq & r,0.5\n");
}
END_TEST

#define TWICE(text) text text
#define MANY(text) TWICE(TWICE(TWICE(TWICE(TWICE(TWICE(TWICE(text)))))))

static const char *const refused_sheets[][2] = {
    {SHEET(HEADER ROW(CELL(1.5) "<c t='e'><v>#DIV/0!</v></c>") LAST_ROWS),
     "a:2: column 2 has '#DIV/0!'"},
    {SHEET(HEADER ROW(CELL(1.5)) LAST_ROWS), "a:2: the cell in column 2 is empty"},
    {SHEET(HEADER ROW(CELL(1.5) "<c><f>A1</f></c>") LAST_ROWS),
     "a:2: the formula in column 2 has no stored value"},
    {SHEET(ROW(SHARED(2))), "a text that the workbook does not have"},
    {SHEET("<row r='2000000'/>"), "beyond the limit of 1048576"},
    {SHEET(ROW("<c r='ZZZZZZZZ1'/>")), "beyond the limit of 16384"},
    {MANY("<a>"), "nested more than the limit"},
    {"<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>", "has a document type declaration"},
    {"<worksheet><row>", "is not sound XML"},
    {SHEET(""), "the sheet 'Data' is empty"},
};

START_TEST(a_fault_in_a_sheet_is_named) {
    write_workbook(refused_sheets[_i][0], STRINGS);
    Ran ran = run("echo 3 1 2.5 | perigee nnls a -");
    assert_contains(ran.err, refused_sheets[_i][1]);
    ck_assert_int_eq(ran.exit_code, 1);
}
END_TEST

START_TEST(a_changed_byte_in_a_workbook_is_noticed) {
    write_workbook(sheets[0], STRINGS);
    assert_contains(run("LC_ALL=C sed -i 's/>1.5</>2.5</' a; perigee nnls a a").err,
                    "data.xml is damaged");
}
END_TEST

/* One long text, which every cell of a wide row refers to. */
START_TEST(shared_texts_cannot_fill_the_memory) {
    Sink sheet = sink_to_memory(), strings = sink_to_memory();
    sink_format(&strings, "<sst><si><t>x%100000s</t></si></sst>%c", "x", 0);
    sink_text(&sheet, "<worksheet><row>");
    for (int k = 0; k < 16000; k++)
        sink_text(&sheet, SHARED(0));
    sink_format(&sheet, "</row></worksheet>%c", 0);
    write_workbook(sheet.buffer, strings.buffer);
    assert_contains(run("ulimit -v 1500000 -t 60; perigee nnls a a").err,
                    "the sheet expands more than the limit");
    sink_discard(&sheet);
    sink_discard(&strings);
}
END_TEST

Suite *container_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("container", &tests);
    tcase_add_loop_test(tests, a_compressed_model_is_the_same_model, 0, 5);
    tcase_add_loop_test(tests, a_packed_model_is_the_model_that_was_packed, 0, 4);
    tcase_add_loop_test(tests, a_model_that_cannot_be_read_is_refused_by_name, 0,
                        COUNT_OF(refused_models));
    tcase_add_loop_test(tests, an_array_gives_the_result_of_the_table, 0, 4);
    tcase_add_loop_test(tests, an_array_that_is_no_matrix_of_numbers_is_refused, 0,
                        COUNT_OF(refused_arrays));
    tcase_add_loop_test(tests, a_sheet_gives_the_result_of_the_table, 0, COUNT_OF(sheets));
    tcase_add_loop_test(tests, a_fault_in_a_sheet_is_named, 0, COUNT_OF(refused_sheets));
    tcase_add_test(tests, a_first_sheet_of_notes_is_passed_over);
    tcase_add_test(tests, a_changed_byte_in_a_workbook_is_noticed);
    if (!getenv("SANITIZED"))
        tcase_add_test(tests, shared_texts_cannot_fill_the_memory);
    tcase_add_loop_test(tests, formulas_that_were_never_calculated_are_not_taken_for_zeros, 0, 2);
    tcase_add_test(tests, dates_and_escapes_read_as_a_spreadsheet_shows_them);
    tcase_add_test(tests, the_parts_of_a_workbook_may_have_backslashes);
    return suite;
}
