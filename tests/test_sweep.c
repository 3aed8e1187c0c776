/* Sweeps, prices and the ranges of a QP, against fresh solves and through the built program. */
#include "planted.h"
#include "support.h"

#include "analysis/sweep.h"
#include "linalg/vector.h"
#include <stdio.h>

enum { MOST_RESULTS = 2000, SAMPLES = 8 };

/* The cheap plant is full at a load of 100, and both are at 150. */
#define PLANTS                                                                                     \
    "min\n 10 cheap + 60 dear\nst\n load: cheap + dear = 100\n"                                    \
    "bounds\n cheap <= 100\n dear <= 50\nend\n"

typedef struct {
    Model near, far, between;
    Solution result[MOST_RESULTS];
    int count;
} Way;

/* Whole numbers, so that breakpoints coincide. */
static void draw_far_end(Way *way, bool moves_costs, bool moves_bounds, Random *random) {
    Model *far = &way->far;
    ck_assert(model_copy(far, &way->near) && model_copy(&way->between, far));
    for (int v = 0; v < far->cols + far->rows; v++) {
        double shift = random_below(random, 7) - 3, widening = random_below(random, 3);
        if (moves_bounds && (v == 0 || random_below(random, 3) == 0))
            model_set_bounds(far, v, model_lower(far, v) + shift - widening,
                             model_upper(far, v) + shift + widening);
        if (v < far->cols && (v == 0 ? moves_costs : moves_costs && random_below(random, 2)))
            far->cost[v] += shift + 0.5;
    }
}

static double between(double near, double far, double t) {
    return near == far ? near : near + t * (far - near);
}

static const Model *model_at(Way *way, double t) {
    const Model *near = &way->near, *far = &way->far;
    for (int v = 0; v < near->cols + near->rows; v++)
        model_set_bounds(&way->between, v, between(model_lower(near, v), model_lower(far, v), t),
                         between(model_upper(near, v), model_upper(far, v), t));
    for (int j = 0; j < near->cols; j++)
        way->between.cost[j] = between(near->cost[j], far->cost[j], t);
    return &way->between;
}

static Solution solve_afresh(const Model *model, SolveOptions options) {
    Solution solution;
    Warnings warnings = {0};
    Error error;
    ck_assert(solve_model(model, &options, &solution, &warnings, &error));
    return solution;
}

/* False if nothing moves. */
static bool follow(Way *way, int points, int seed) {
    SolveOptions options = solve_defaults();
    Warnings warnings = {0};
    Error error;
    Sweep *sweep = sweep_create((SweepPlan){&way->near, &way->far, 0, 1, points}, &error);
    for (way->count = 0; sweep && sweep_has_more(sweep); way->count++) {
        Solution *result = &way->result[way->count];
        ck_assert_int_lt(way->count, MOST_RESULTS);
        ck_assert(sweep_next(sweep, &options, result, &warnings, &error));
        ck_assert_msg(result->status != STATUS_INACCURATE, "seed %d", seed);
        ck_assert(way->count == 0 || result[-1].sweep.parameter <= result->sweep.parameter);
    }
    sweep_free(sweep);
    return way->count > 0;
}

static void way_free(Way *way) {
    for (int k = 0; k < way->count; k++)
        solution_free(&way->result[k]);
    model_free(&way->near);
    model_free(&way->far);
    model_free(&way->between);
}

/* At the point that lies this share of the way along the piece that leaves `start`. */
static double objective_on_piece(Way *way, const Solution *start, double share) {
    double *x = NEW(&way->far.pool, double, way->near.cols);
    for (int j = 0; j < way->near.cols; j++)
        x[j] = between(start->x[j], start[1].x[j], share);
    return model_objective(
        model_at(way, between(start->sweep.parameter, start[1].sweep.parameter, share)), x);
}

/* Returns whether the model has an optimum at t. */
static bool compare_at(Way *way, double t, int seed) {
    const Solution *start = way->result;
    while (start + 1 < way->result + way->count && start[1].sweep.parameter < t)
        start++;
    Solution fresh = solve_afresh(model_at(way, t), solve_defaults());
    bool has_optimum = start->status == STATUS_OPTIMAL;
    ck_assert_msg((fresh.status == STATUS_OPTIMAL) == has_optimum, "seed %d, at %g", seed, t);
    if (has_optimum) {
        double length = start[1].sweep.parameter - start->sweep.parameter,
               on_curve = objective_on_piece(way, start, (t - start->sweep.parameter) / length),
               rise = 4 * objective_on_piece(way, start, 0.5) - 3 * start->objective -
                      start[1].objective; /* the tangent's, as the objective is a parabola */
        double allowed = 1e-7 * (1 + fabs(fresh.objective));
        ck_assert_msg(fabs(on_curve - fresh.objective) <= allowed,
                      "seed %d, at %g: %.12g for %.12g", seed, t, on_curve, fresh.objective);
        ck_assert_msg(fabs(rise - length * start->sweep.slope) <= allowed, "seed %d: slope", seed);
    }
    solution_free(&fresh);
    return has_optimum;
}

START_TEST(a_fresh_solve_agrees_with_the_curve) {
    static Way way;
    int optima = 0, ceased = 0, entered = 0, jumps = 0;
    for (int seed = 0; seed < 5 * seeds(); seed++) {
        Random random = {0x9e3779b97f4a7c15U * (uint64_t)(seed + 1)};
        plant_optimum(&way.near, any_recipe(&random, (Curvature)_i), &random);
        draw_far_end(&way, seed % 3 != 0, seed % 3 != 1, &random);
        if (seed % 4 == 0) { /* so that some begin without an optimum */
            Model planted = way.near;
            way.near = way.far;
            way.far = planted;
        }
        for (int k = follow(&way, 0, seed) ? 0 : SAMPLES; k < SAMPLES; k++)
            optima += compare_at(&way, random_uniform(&random, 0, 1), seed);
        for (const Solution *it = way.result + 1; it < way.result + way.count; it++) {
            bool was = it[-1].status == STATUS_OPTIMAL, is = it->status == STATUS_OPTIMAL;
            ceased += was && !is;
            entered += is && !was;
            jumps += was && is && it[-1].sweep.parameter == it->sweep.parameter;
        }
        way_free(&way);
    }
    ck_assert(optima > 10 * seeds() && ceased > 0 && entered > 0);
    ck_assert(_i == DEFINITE || jumps > 0);
}
END_TEST

static double exact_objective(Model *model, int v, double shift) {
    SolveOptions options = solve_defaults();
    options.exact = !model_is_quadratic(model);
    double lower = model_lower(model, v), upper = model_upper(model, v);
    model_set_bounds(model, v, lower + shift, upper + shift);
    Solution solution = solve_afresh(model, options);
    model_set_bounds(model, v, lower, upper);
    double objective = solution.status == STATUS_OPTIMAL ? solution.objective : NAN;
    solution_free(&solution);
    return objective;
}

/* Two differences, since the objective of a QP is a parabola. */
static void assert_slope(Model *model, int i, double step, double slope, int seed) {
    int v = model->cols + i;
    double difference = (4 * exact_objective(model, v, step) - 3 * exact_objective(model, v, 0) -
                         exact_objective(model, v, 2 * step)) /
                        (2 * step);
    ck_assert_msg(isnan(slope) ? isnan(difference)
                               : fabs(difference - slope) <= 1e-5 * (1 + fabs(slope)),
                  "seed %d, row %d: %.10g for %.10g", seed, i, slope, difference);
}

START_TEST(prices_are_the_finite_differences) {
    const double step = ldexp(1, -16);
    int kinks = 0, walls = 0, told = 0;
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {0x9e3779b97f4a7c15U * (uint64_t)(seed + 1)};
        Model model;
        Recipe recipe = any_recipe(&random, (Curvature)_i);
        recipe.rows = smaller_int(recipe.rows, 8);
        recipe.cols = smaller_int(recipe.cols, 8);
        plant_optimum(&model, recipe, &random);
        SolveOptions options = solve_defaults();
        options.prices = span_of("*");
        Solution solution = solve_afresh(&model, options);
        ck_assert_int_eq(solution.prices.count, model.rows);
        for (int i = 0; i < model.rows; i++) {
            Price price = solution.prices.of[i];
            assert_slope(&model, i, -step, price.below, seed);
            assert_slope(&model, i, step, price.above, seed);
            bool differs = !(fabs(price.above - price.below) <= 1e-9 * (1 + fabs(price.above)));
            ck_assert_msg(!differs || solution.dual_uniqueness != OPTIMUM_UNIQUE, "seed %d", seed);
            kinks += differs;
            walls += isnan(price.above);
        }
        for (int j = 0; solution.active_set && j < model.cols; j++)
            if (solution.active_set[j] == BASIS_UPPER)
                assert_close(solution.x[j], model.upper[j], 1e-8);
        told += solution.dual_uniqueness == OPTIMUM_NOT_UNIQUE;
        solution_free(&solution);
        model_free(&model);
    }
    ck_assert(kinks > walls && walls > 0 && (told > 0 || _i != LINEAR));
}
END_TEST

/* Whether what was active is still on its bound, and what was not has still no dual. */
static bool keeps_active_set(const Model *model, const Solution *old) {
    Solution fresh = solve_afresh(model, solve_defaults());
    bool keeps = fresh.status == STATUS_OPTIMAL;
    for (int v = 0, n = model->cols; v < n + model->rows && keeps; v++) {
        double value = v < n ? fresh.x[v] : fresh.activity[v - n],
               dual = v < n ? fresh.z[v] : fresh.y[v - n];
        if (old->active_set[v] == BASIS_BASIC)
            keeps = fabs(dual) < 1e-7;
        else if (model_lower(model, v) < model_upper(model, v))
            keeps = fabs(value - (old->active_set[v] == BASIS_LOWER ? model_lower : model_upper)(
                                     model, v)) < 1e-7;
    }
    solution_free(&fresh);
    return keeps;
}

START_TEST(the_active_set_of_a_qp_holds_to_the_ends_of_its_ranges_and_no_further) {
    int ends = 0;
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {0x9e3779b97f4a7c15U * (uint64_t)(seed + 1)};
        Model model;
        plant_optimum(&model, (Recipe){3, 8, 0.8, DEFINITE}, &random);
        for (int v = 0; v < model.cols + model.rows; v++) /* so that nothing is degenerate */
            model_set_bounds(&model, v, model_lower(&model, v) - random_uniform(&random, 0.1, 0.2),
                             model_upper(&model, v) + random_uniform(&random, 0.1, 0.2));
        SolveOptions options = solve_defaults();
        options.sensitivity = true;
        Solution it = solve_afresh(&model, options);
        int j = random_below(&random, model.cols);
        double cost = model.cost[j], end = (seed % 2 ? it.cost_range.low : it.cost_range.high)[j];
        model.cost[j] = isinf(end) ? copysign(1e3, end) : between(cost, end, 0.99);
        ck_assert_msg(keeps_active_set(&model, &it), "seed %d", seed);
        model.cost[j] = end + copysign(0.01, end - cost);
        ck_assert_msg(isinf(end) || !keeps_active_set(&model, &it), "seed %d", seed);
        ends += isfinite(end);
        solution_free(&it);
        model_free(&model);
    }
    ck_assert_int_gt(ends, seeds() / 3);
}
END_TEST

static const struct {
    const char *arguments;
    int exit_code;
    const char *results; /* each with its parameter, objective or status, and slope */
} curves[] = {
    {"--vary load=50:120", 0, "[50,500,10][100,1000,60][120,2200,60]"},
    {"--vary load=120:50", 0, "[120,2200,60][100,1000,10][50,500,10]"},
    {"--vary load=50:200", 3, "[50,500,10][100,1000,60][150,4000,null][150,\"infeasible\",null]"},
    {"--vary load=-50:50", 3, "[-50,\"infeasible\",null][0,0,10][50,500,10]"},
    {"--vary load=200:300", 3, "[200,\"infeasible\",null][300,\"infeasible\",null]"},
    {"--vary load=0:150 --points 4", 0, "[0,0,10][50,500,10][100,1000,60][150,4000,60]"},
    {"--vary cheap=0:80", 0, "[0,0,100][60,6000,50][60,6000,50][80,7000,50]"},
    {"--towards other.lp", 0, "[0,1000,1200][1,2200,1200]"},
    {"--vary load=50:120 --method ldp-cut", 0, "[50,500,10][100,1000,60][120,2200,60]"},
};

START_TEST(a_sweep_has_each_end_and_each_breakpoint) {
    write_file("plants.lp", PLANTS);
    run_expecting(0, "sed 's/load\\(.*\\)100/load\\1120/' plants.lp >other.lp");
    run_expecting(curves[_i].exit_code, "perigee sweep plants.lp %s -o curve.json",
                  curves[_i].arguments);
    ck_assert_str_eq(
        run_expecting(0, "jq -cj '[.parameter, .objective // .status, .slope]' curve.json"),
        curves[_i].results);
}
END_TEST

START_TEST(a_sweep_shows_the_jump_in_each_format) {
    write_file("plants.lp", PLANTS);
    const char *sweep = "perigee sweep plants.lp --vary cheap=0:80";
    ck_assert_str_eq(run_expecting(0, "%s --format json | jq -cj .columns.value", sweep),
                     "[100,0][100,0][50,50][50,50]");
    ck_assert_int_eq(count_occurrences(run_expecting(0, "%s --format csv", sweep), ",60,50\n"), 8);
    ck_assert_int_eq(count_occurrences(run_expecting(0, "%s", sweep), " 60  optimal"), 2);
    run_expecting(0, "%s --summary --plot curve.svg", sweep);
    assert_contains(run_expecting(0, "cat curve.svg"), "cost of cheap");
}
END_TEST

static const struct {
    const char *arguments, *change, *said;
    int exit_code;
} refusals[] = {
    {"twice.lp --vary dear=0:1", "", "both a row and a column", 2},
    {"plants.lp --vary lode=0:1", "", "no such row or column", 2},
    {"plants.lp --vary load=5:5", "", "is empty", 2},
    {"plants.lp --vary load=5", "", "NAME=FROM:TO", 2},
    {"plants.lp --vary load=0:inf", "", "two finite numbers", 2},
    {"plants.lp", "", "either --vary", 2},
    {"plants.lp --towards other.lp", "", "is empty", 2},
    {"plants.lp --towards other.lp", "s/+ dear =/+ 2 dear =/", "another A", 1},
    {"plants.lp --towards other.lp", "s/60 dear/60 dear + [ dear ^ 2 ] \\/ 2/", "another H", 1},
    {"plants.lp --towards other.lp", "s/dear/costly/", "other names of columns", 1},
    {"plants.lp --towards other.lp", "/dear <=/d", "infinite at only one end", 2},
};

START_TEST(a_sweep_that_makes_no_sense_is_refused) {
    write_file("plants.lp", PLANTS);
    run_expecting(0, "sed s/load/dear/ plants.lp >twice.lp; sed '%s' plants.lp >other.lp",
                  refusals[_i].change);
    assert_contains(
        run_expecting(refusals[_i].exit_code, "perigee sweep %s 2>&1", refusals[_i].arguments),
        refusals[_i].said);
}
END_TEST

START_TEST(a_limit_or_a_signal_keeps_the_results_so_far) {
    const char *sweep = "perigee sweep m.mps --vary x1=-1e3:1e3 --threads 1 --summary -o out.json";
    const char *statuses = "jq -r .status out.json | uniq | tr '\\n' ' '";
    run_expecting(0, "perigee generate staircase-lp --cols 2000 -o m.mps");
    run_expecting(0, "%s", sweep);
    int whole = count_occurrences(run_expecting(0, "cat out.json"), "\n");
    double first = json_value(run_expecting(0, "head -1 out.json"), "iterations");
    run_expecting(5, "%s --iteration-limit %.0f", sweep, first + whole / 4.0);
    ck_assert_str_eq(run_expecting(0, "%s", statuses), "optimal iteration_limit ");
    run("mkfifo log; %s --points 10000000 -v 2>log & exec <log; head -300; kill -TERM $!; "
        "cat; wait $!",
        sweep);
    ck_assert_str_eq(run_expecting(0, "%s", statuses), "optimal interrupted ");
}
END_TEST

START_TEST(a_price_that_is_not_unique_says_so) {
    write_file("plants.lp", PLANTS);
    assert_contains(run_expecting(0, "perigee plants.lp"), "--prices");
    ck_assert_str_eq(run_expecting(0, "perigee plants.lp --prices 'lo*' --exact --format json | "
                                      "jq -cj '.unique, .unique_duals, .prices'"),
                     "truefalse{\"name\":[\"load\"],\"below\":[10],\"above\":[60]}");
    assert_contains(run_expecting(0, "perigee plants.lp --prices load --format csv"), ",10,60\n");
    ck_assert_str_eq(run_expecting(0, "sed 's/= 100$/= 90/;s/<= 90/<= 100/' plants.lp | perigee - "
                                      "--format json | jq -j .unique_duals"),
                     "true");
    assert_contains(run_expecting(2, "perigee plants.lp --prices lode 2>&1"), "no such row");
}
END_TEST

Suite *sweep_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("sweep", &tests);
    tcase_add_loop_test(tests, a_fresh_solve_agrees_with_the_curve, LINEAR, DEFINITE + 1);
    tcase_add_loop_test(tests, prices_are_the_finite_differences, LINEAR, DEFINITE + 1);
    tcase_add_test(tests, the_active_set_of_a_qp_holds_to_the_ends_of_its_ranges_and_no_further);
    tcase_add_loop_test(tests, a_sweep_has_each_end_and_each_breakpoint, 0, COUNT_OF(curves));
    tcase_add_test(tests, a_sweep_shows_the_jump_in_each_format);
    tcase_add_loop_test(tests, a_sweep_that_makes_no_sense_is_refused, 0, COUNT_OF(refusals));
    tcase_add_test(tests, a_limit_or_a_signal_keeps_the_results_so_far);
    tcase_add_test(tests, a_price_that_is_not_unique_says_so);
    return suite;
}
