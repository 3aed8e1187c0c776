/* Vertices, bases, ranges, conflicts and the report, through the built program. */
#include "support.h"

#include "base/random.h"
#include "io/reports/region.h"
#include <stdio.h>

#define PLAN                                                                                       \
    "max\n 3 x + 2 y + 0.5 w\nst\n cap: x + y + w <= 7\n gap: x - y <= 2\n far: x + 2 y <= "       \
    "20\nend\n"
#define CONFLICT                                                                                   \
    "min\n x\nst\n low: x + y >= 5\n high: x + z <= 1\n idle: x + w <= 9\nbounds\n y <= 2\nend\n"

static void assert_jq(int exit_code, const char *arguments, const char *filter, const char *text) {
    run_expecting(exit_code, "perigee %s --format json >result.json", arguments);
    ck_assert_str_eq(run_expecting(0, "jq -cj '%s' result.json", filter), text);
}

/* Sources that have 10 each, and sinks that want 8; with `ties`, all routes cost the same. */
static void write_transport(int sources, int sinks, bool ties) {
    FILE *file = fopen("transport.lp", "w");
    Random random = {7};
    fputs("min\n", file);
    for (int k = 0; k < sources * sinks; k++)
        fprintf(file, " + %g s%d_%d\n", ties ? 1 : 0.1 * (1 + random_below(&random, 99)), k / sinks,
                k % sinks);
    fputs("st\n", file);
    for (int line = 0; line < sources + sinks; line++) {
        bool is_source = line < sources;
        for (int k = 0; k < (is_source ? sinks : sources); k++)
            fprintf(file, " + s%d_%d", is_source ? line : k, is_source ? k : line - sources);
        fputs(is_source ? " <= 10\n" : " >= 8\n", file);
    }
    fputs("end\n", file);
    fclose(file);
}

START_TEST(a_transport_problem_ships_whole_amounts) {
    write_transport(12, 15, _i);
    assert_jq(0, "transport.lp", "[.columns.value, .rows.value | all(. == round)]", "[true,true]");
    assert_jq(0, "transport.lp", ".rows.dual | all(. == (. * 10 | round) / 10)", "true");
    const char *text = run_expecting(0, "perigee transport.lp");
    assert_contains(text, "Columns whose value is not 0 (");
    ck_assert(!strstr(text, "more;") && !strstr(strstr(text, "Columns"), "e-"));
    if (_i)
        assert_contains(text, "the optimum is not unique");
}
END_TEST

START_TEST(decimal_data_give_decimal_answers) {
    write_file(
        "a.lp",
        "min\n x + y + z\nst\n 0.1 x >= 0.3\n 0.7 y - 0.1 x >= 1.1\n z - 0.1 x >= -0.3\nend");
    assert_jq(0, "a.lp", "[.columns.value, .rows.value]", "[[3,2,0],[0.3,1.1,-0.3]]");
}
END_TEST

/* The vertex x = 2.005 violates the second row by only 5e-9. */
START_TEST(a_small_entry_beside_a_big_m_still_binds) {
    write_file("m.lp", "max\n 3 x\nst\n need: x <= 2.005\n lim: 1e6 s + 1e-6 x <= 2e-6\nend");
    assert_jq(0, "m.lp --sensitivity", "[.objective, .rows.basis, .rows.bound_low[0], .warnings]",
              "[6,[\"basic\",\"upper\"],2,[]]");
}
END_TEST

START_TEST(a_result_a_basis_and_a_conflict_each_have_their_own_file) {
    write_file("plan.lp", PLAN);
    assert_contains(run("perigee plan.lp -o a.csv -o a.bas -o a.json").err, "the place of a.csv");
    run_expecting(0, "jq -e .unique a.json && sed -i 's/<= 20/<= 8/' plan.lp && "
                     "perigee plan.lp --start a.bas -o a.bas && grep far a.bas");
}
END_TEST

START_TEST(crossover_is_on_unless_a_method_is_named) {
    write_file("tie.lp", "max\n x + y\nst\n x + y <= 1\n x - y <= 5\nend");
    const char *has = ".columns | has(\"basis\")";
    assert_jq(0, "tie.lp", has, "true");
    assert_jq(0, "tie.lp --crossover off", has, "false");
    assert_jq(0, "tie.lp --method qlppf", has, "false");
    assert_jq(0, "tie.lp --method qlppf --crossover on", has, "true");
    assert_jq(0, "tie.lp --method penalty --sensitivity", has, "true");
    assert_jq(0, "tie.lp --method gravity", has, "true");
    assert_jq(0, "$SOURCE/data/portfolio.qps --crossover on", has, "true");
    assert_jq(0, "$SOURCE/data/portfolio.qps --method qlppf", has, "false");
    run_expecting(2, "perigee tie.lp --crossover off --sensitivity");
    run_expecting(2, "perigee tie.lp --crossover off -o b.bas");
    run_expecting(2, "perigee tie.lp tie.lp -o b.bas");
}
END_TEST

START_TEST(an_optimum_without_a_sound_vertex_stands_with_a_warning) {
    write_file(
        "far.lp",
        "min\n x - y\nst\n x - y >= 0.1\nbounds\n -1e19 <= x <= 1e19\n -1e19 <= y <= 1e19\nend");
    assert_jq(0, "far.lp",
              "[.status, (.objective * 1e6 | round), .columns.basis, (.warnings[0] | test(\"no "
              "basis\"))]",
              "[\"optimal\",100000,null,true]");
    assert_contains(run("perigee far.lp -o far.bas; echo $?; ls far.bas").out, "\n1\n");
}
END_TEST

/* The figures are those on which GLPK, HiGHS and Gurobi agree. */
START_TEST(ranges_are_in_each_format) {
    write_file("plan.lp", PLAN);
    assert_jq(
        0, "plan.lp --sensitivity",
        "[.columns.cost_low, .columns.cost_high, (.columns, .rows | .bound_low, .bound_high)]",
        "[[2,-2,null],[null,3,2.5],[null,null,-7],[4.5,2.5,5],[2,-7,9.5],[14,7,null]]");
    ck_assert_str_eq(
        run_expecting(0, "perigee plan.lp --sensitivity --format csv | sed -n '1,2p;4p;6p'"),
        "file,status,kind,name,value,dual,ray,basis,cost_low,cost_high,bound_low,bound_high\n"
        "plan.lp,optimal,objective,,18.5,,,,,,,\n"
        "plan.lp,optimal,column,y,2.5,0,,basic,-2,3,,2.5\n"
        "plan.lp,optimal,row,cap,7,2.5,,upper,,,2,14\n");
    const char *text = run_expecting(0, "perigee plan.lp --sensitivity | tr -s ' '");
    assert_contains(text, "\n w lower 0 0 inf 0.5 -2\n");
    assert_contains(text, "\n far basic 9.5 -inf 20 10.5 0\n");
    assert_contains(text, "\n w 0.5 -inf 2.5 0 -7 5\n");
    assert_contains(text, "\n cap 7 2 14\n");
    ck_assert(!strstr(text, "unique"));
    assert_jq(0, "$SOURCE/data/portfolio.qps --sensitivity", ".columns | has(\"cost_low\")",
              "true");
}
END_TEST

START_TEST(a_stored_basis_starts_the_simplex_method) {
    write_file("plan.lp", PLAN);
    run_expecting(
        0, "perigee plan.lp -o plan.bas && perigee plan.lp -o plan.json && perigee plan.lp -o "
           "plan.sol && "
           "perigee-highs plan.lp --solution_file=plan.highs --write_basis_file=plan.basis && "
           "sed 's/<= 20/<= 8/' plan.lp >tighter.lp && sed 's/^end/ new: w + v >= 1\\nend/' "
           "plan.lp >more.lp");
    ck_assert_str_eq(run_expecting(0, "cat plan.bas"),
                     "NAME          ~model\n XU x         cap\n XU y         gap\nENDATA\n");
    const char *starts[] = {"bas", "json", "sol", "highs", "basis"},
               *filter = "[.method, .steps, .iterations, .objective]";
    for (int k = 0; k < COUNT_OF(starts); k++) {
        char arguments[64];
        snprintf(arguments, sizeof arguments, "plan.lp --start plan.%s", starts[k]);
        assert_jq(0, arguments, filter, "[\"simplex\",[\"simplex\"],0,18.5]");
    }
    assert_jq(0, "tighter.lp --start plan.bas", filter, "[\"simplex\",[\"simplex\"],1,16.5]");
    assert_jq(0, "more.lp --start plan.json", "[.method, .objective]", "[\"simplex\",18.5]");
    assert_jq(5, "tighter.lp --start plan.bas --time-limit 0", ".status", "time_limit");
    assert_contains(run("perigee plan.lp --start plan.bas --method qlppf").err, "no effect");
}
END_TEST

static const struct {
    const char *text, *message;
} bad_bases[] = {
    {"NAME\n XU x cap\n", "b:2: the basis has no ENDATA"},
    {"NAME\n XU x cap\n XX y gap\nENDATA\n", "b:3: expected XU, XL, UL, LL or BS, not 'XX'"},
    {"NAME\n ZZ x cap\nENDATA\n", "b:2: expected XU"},
    {"XU x cap\nXU x gap\nENDATA\n", "b:2: the column 'x' is named a second time"},
    {"NAME\n XU x\nENDATA\n", "b:2: XU needs the name of a column and that of a row"},
    {"NAME\n XU a b\nENDATA\n", "none of its columns and rows, such as 'a'"},
    {"HiGHS_basis_file v2\nValid\n# Columns 3\nx 1\ny 7\n", "b:5: expected a name and its status"},
    {"HiGHS_basis_file v2\nValid\n# Columns 3\nx 1\ny 1\n", "may have been cut short"},
    {"{\"columns\": {\"name\": [\"x\"], \"basis\": [\"free\"]}}",
     "b:1: in columns.basis: an entry must be"},
    {"{\"columns\": {\"name\": [\"x\"], \"basis\": []}}", "in columns.basis: there are fewer"},
};

START_TEST(a_bad_basis_is_refused_with_its_line) {
    write_file("plan.lp", PLAN);
    write_file("b", bad_bases[_i].text);
    Ran ran = run("perigee plan.lp --start b");
    ck_assert_int_eq(ran.exit_code, 1);
    assert_contains(ran.err, bad_bases[_i].message);
}
END_TEST

START_TEST(names_with_blanks_come_back_from_a_basis) {
    write_file("m.mps", "NAME\nROWS\n N  c\n G  a row\nCOLUMNS\n    a col     c                    "
                        "1   a row                1\n"
                        "    b col     c                   -1\nRHS\n    r         a row            "
                        "    2\nBOUNDS\n UP b         b col                3\nENDATA\n");
    run_expecting(0, "perigee m.mps -o m.bas.gz");
    assert_jq(0, "m.mps --start m.bas.gz", "[.iterations, .objective, .warnings]", "[0,-1,[]]");
}
END_TEST

START_TEST(a_conflict_and_a_repair_are_in_each_format) {
    write_file("c.lp", CONFLICT);
    assert_jq(3, "c.lp --iis", ".iis",
              "{\"rows\":{\"name\":[\"low\",\"high\"],\"side\":[\"lower\",\"upper\"]},"
              "\"columns\":{\"name\":[\"y\",\"z\"],\"side\":[\"upper\",\"lower\"]}}");
    assert_jq(3, "c.lp --repair",
              "[.status, has(\"iis\"), (.repair.rows.amount | add), .repair.columns]",
              "[\"infeasible\",false,2,{\"name\":[],\"side\":[],\"amount\":[]}]");
    ck_assert_str_eq(
        run("perigee c.lp --iis --repair --format csv | cut -d, -f4,8- | sed -n '1p;4p;$p'").out,
        "name,iis,repair_lower,repair_upper\ny,upper,,\nidle,,,\n");
    assert_contains(run_expecting(3, "perigee c.lp"),
                    "without any one of them the rest can:\n  row   low ");
    assert_contains(run_expecting(3, "perigee c.lp --repair"), "admits a point, 2 in all:");
    run_expecting(3, "perigee c.lp -o c.ilp");
    assert_jq(3, "c.ilp", "[.columns.name, .rows.name]",
              "[[\"x\",\"y\",\"z\"],[\"low\",\"high\"]]");
    assert_contains(run_expecting(0, "cat c.ilp"), " x free\n");
}
END_TEST

/* The worst conflict needs `cap`, but with a weight of 1e-12: without it the rest hold only at
 * x12 = 4e12. The search leaves its members out in turn, and comes to the plain conflict. */
START_TEST(a_faint_conflict_gives_way_to_a_firm_one) {
    run_expecting(0,
                  "{ printf 'min\\n x0\\nst\\n need: x0 >= 4\\n'; for i in $(seq 0 11); do "
                  "echo \" x$i - 0.1 x$((i + 1)) <= 0\"; echo \" x$i + x$((i + 1)) >= -9\"; done; "
                  "printf ' cap: x12 <= 1\\n c: y - w >= 1\\n d: y - w <= 0.5\\nend\\n'; } >m.lp");
    assert_jq(3, "m.lp --iis", "[.rows.ray[0] != 0, .iis.rows.name]", "[true,[\"c\",\"d\"]]");
}
END_TEST

START_TEST(crossed_bounds_are_their_own_conflict) {
    write_file("c.lp", "min\n x\nst\n r: x + y >= 1\nbounds\n 3 <= x <= 2\nend");
    assert_jq(3, "c.lp --iis --repair", "[.iis.columns, (.repair.columns.amount | add)]",
              "[{\"name\":[\"x\",\"x\"],\"side\":[\"lower\",\"upper\"]},1]");
}
END_TEST

START_TEST(a_file_that_has_nothing_to_hold_is_left_alone) {
    write_file("c.lp", CONFLICT);
    write_file("plan.lp", PLAN);
    write_file("old.bas", "kept");
    write_file("old.ilp", "kept");
    assert_contains(run("perigee c.lp -o old.bas").err, "old.bas is not written");
    run_expecting(1, "perigee $SOURCE/data/portfolio.qps -o old.bas");
    run_expecting(0, "perigee plan.lp -o old.ilp");
    ck_assert_str_eq(run_expecting(0, "cat old.bas old.ilp"), "keptkept");
}
END_TEST

START_TEST(a_big_model_shows_its_largest_values_and_a_file_has_all) {
    run_expecting(0, "perigee generate staircase-lp --cols 600 -o big.mps && perigee big.mps -o "
                     "big.txt >shown && perigee big.mps -o big.json");
    run_expecting(
        0, "grep -A2 '^Columns with the largest values' shown | tail -1 | "
           "grep -w \"$(jq -r '.columns | [.value, .name] | transpose | max[1]' big.json)\"");
    assert_contains(run_expecting(0, "cat shown"), "and 580 more");
    run_expecting(1, "grep 'more;' big.txt");
    ck_assert_str_eq(run_expecting(0, "sed -n '/^Columns/,/^$/p' big.txt | wc -l"), "603\n");
    run_expecting(0, "perigee generate cone A.csv b.csv --rows 300 --cols 200 --sides 2 && perigee "
                     "nnls A.csv b.csv -o fit.txt");
    ck_assert_str_eq(run_expecting(0, "grep -c '^Nonzero values:\\|more;' fit.txt"), "2\n");
}
END_TEST

START_TEST(a_plot_does_not_change_the_answer) {
    write_file("tie.lp", "max\n x + y\nst\n x + y <= 4\n x - y <= 2\n 2 y - x <= 5\nend");
    const char *options[] = {"", "--crossover off", "--method gravity"};
    for (int k = 0; k < COUNT_OF(options); k++)
        run_expecting(
            0,
            "cmp <(perigee tie.lp %s --format csv) <(perigee tie.lp %s --format csv --plot p.svg)",
            options[k], options[k]);
}
END_TEST

static double area_of(const char *rows, Model *model) {
    char text[256];
    snprintf(text, sizeof text, "min\n x + y\nst\n %s\nbounds\n x free\n y free\nend",
             rows ? rows : "");
    if (rows)
        *model = model_from_text(text);
    Polygon polygon = region_in_box(model, (double[]){-2, -2}, (double[]){2, 2}, &model->pool);
    double area = polygon.count ? 0 : -1;
    for (int k = 0; k < polygon.count; k++) {
        const double *p = polygon.corner[k], *q = polygon.corner[(k + 1) % polygon.count];
        area += (p[0] * q[1] - p[1] * q[0]) / 2;
    }
    model_free(model);
    return area;
}

/* Clipping the whole polygon by each of these tangents would take 1e10 steps. */
START_TEST(the_feasible_region_has_its_area) {
    enum { TANGENTS = 150000 };
    Model model;
    assert_close(area_of("x + y >= 0", &model), 8, 1e-12);
    assert_close(area_of("x <= 1\n x >= -1\n y - x <= 0\n 2 y - 2 x <= 1", &model), 4, 1e-12);
    assert_close(area_of("x - 3 y = 0.1", &model), 0, 1e-12);
    assert_close(area_of("x + y >= 1\n x + y <= 0", &model), -1, 0);
    ck_assert(model_create(&model, TANGENTS, 2, 2 * (size_t)TANGENTS, 0));
    for (int j = 0; j < 2; j++) {
        model.lower[j] = -INFINITY;
        sparse_open_column(&model.a, j);
        for (int i = 0; i < TANGENTS; i++) {
            sparse_append(&model.a, j, i, j ? sin(i) : cos(i));
            model_set_bounds(&model, 2 + i, -INFINITY, 1);
        }
    }
    assert_close(area_of(NULL, &model), M_PI, 1e-8);
}
END_TEST

/* Both ranged rows of the optimum are away from their right-hand sides, and `wide` is basic. */
static const char *const foreign_bases[] = {
    "HiGHS v1\nValid\n# Columns 2\n1 1 \n# Rows 3\n2 0 1 \n",
    "NAME r\n XL x sum\n XL y gap\n XL MPS_Rgwide wide\n UL MPS_Rgsum\n UL MPS_Rggap\nENDATA\n",
};

START_TEST(an_optimal_basis_of_another_solver_needs_no_pivot) {
    write_file("m.mps",
               "NAME r\nROWS\n N cost\n G sum\n L gap\n L wide\nCOLUMNS\n"
               " x cost -1 sum 1\n x gap 1 wide 1\n y cost -3 sum 1\n y gap -1\n"
               "RHS\n b sum 2 gap 1\n b wide 9\nRANGES\n r sum 4 gap 3\n r wide 20\nENDATA\n");
    write_file("m.bas", foreign_bases[_i]);
    const char *json = run_expecting(0, "perigee m.mps --start m.bas --format json");
    assert_contains(json, "\"warnings\": []");
    ck_assert(json_value(json, "objective") == -14 && json_value(json, "pivots") == 0 &&
              json_value(json, "iterations") == 0);
    if (_i == 0)
        assert_contains(run("sed 's/ns 2/ns 3/' m.bas | perigee m.mps --start -").err,
                        "has 3 columns for 2");
}
END_TEST

Suite *answers_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("answers", &tests);
    tcase_add_loop_test(tests, a_transport_problem_ships_whole_amounts, 0, 2);
    tcase_add_test(tests, decimal_data_give_decimal_answers);
    tcase_add_test(tests, a_small_entry_beside_a_big_m_still_binds);
    tcase_add_test(tests, a_result_a_basis_and_a_conflict_each_have_their_own_file);
    tcase_add_test(tests, crossover_is_on_unless_a_method_is_named);
    tcase_add_test(tests, an_optimum_without_a_sound_vertex_stands_with_a_warning);
    tcase_add_test(tests, ranges_are_in_each_format);
    tcase_add_test(tests, a_stored_basis_starts_the_simplex_method);
    tcase_add_loop_test(tests, a_bad_basis_is_refused_with_its_line, 0, COUNT_OF(bad_bases));
    tcase_add_test(tests, names_with_blanks_come_back_from_a_basis);
    tcase_add_test(tests, a_conflict_and_a_repair_are_in_each_format);
    tcase_add_test(tests, a_faint_conflict_gives_way_to_a_firm_one);
    tcase_add_test(tests, crossed_bounds_are_their_own_conflict);
    tcase_add_test(tests, a_file_that_has_nothing_to_hold_is_left_alone);
    tcase_add_test(tests, a_big_model_shows_its_largest_values_and_a_file_has_all);
    tcase_add_test(tests, a_plot_does_not_change_the_answer);
    tcase_add_test(tests, the_feasible_region_has_its_area);
    tcase_add_loop_test(tests, an_optimal_basis_of_another_solver_needs_no_pivot, 0,
                        COUNT_OF(foreign_bases));
    return suite;
}
