/* Seeded property tests of vertices, re-solving, ranges, conflicts and repairs. The planted models
 * have every kind of bound, free columns among them, and half are degenerate or rank-deficient. */
#include "habits.h"
#include "support.h"

#include "linalg/dense.h"
#include "linalg/vector.h"
#include "model/subsystem.h"
#include "solve/solve.h"

/* Of the normals of the listed variables: a unit vector for a column, and its entries for a row. */
static int rank_of(const Model *model, const bool *is_listed) {
    Pool pool = {0};
    int n = model->cols, count = 0;
    double *a = NEW(&pool, double, n * model->rows), *gram = NEW(&pool, double, n *n),
           *normals = NEW(&pool, double, n *(n + model->rows));
    sparse_to_dense(&model->a, a);
    for (int v = 0; v < n + model->rows; v++)
        count += is_listed[v];
    for (int v = 0, k = 0; v < n + model->rows; k += is_listed[v++])
        for (int j = 0; is_listed[v] && j < n; j++)
            normals[dense_at(k, j, count)] = v < n ? j == v : a[dense_at(v - n, j, model->rows)];
    dense_gram(count, n, normals, gram);
    int rank = count ? dense_pivoted_cholesky(n, gram, 1e-11, NEW(&pool, int, n)) : 0;
    pool_free(&pool);
    return rank;
}

static double value_of(const Model *model, const Solution *solution, int v) {
    return v < model->cols ? solution->x[v] : solution->activity[v - model->cols];
}

static void assert_basic(const Model *model, const Solution *solution, int seed) {
    int n = model->cols, basic = 0;
    ck_assert_msg(solution->basis != NULL, "seed %d has no basis", seed);
    for (int v = 0; v < n + model->rows; v++) {
        BasisStatus rest = solution->basis[v];
        double dual = model->sense * (v < n ? solution->z[v] : solution->y[v - n]);
        double bound = rest == BASIS_ZERO ? 0 : model_bound_facing(model, v, rest == BASIS_LOWER);
        basic += rest == BASIS_BASIC;
        if (rest == BASIS_BASIC || rest == BASIS_ZERO)
            ck_assert_double_eq(dual, 0);
        else
            ck_assert(rest == BASIS_LOWER ? dual >= 0 : dual <= 0);
        if (rest != BASIS_BASIC)
            assert_close(value_of(model, solution, v), bound, v < n ? 0 : 1e-7);
    }
    ck_assert_int_eq(basic, model->rows);
}

/* The nonbasic variables fix the point, and free ones are among them only along a line that nothing
 * bounds. */
static void assert_vertex(const Model *model, const Solution *solution, int seed) {
    bool is_nonbasic[256], is_on_bound[256], has_bound[256];
    assert_basic(model, solution, seed);
    for (int v = 0; v < model->cols + model->rows; v++) {
        is_nonbasic[v] = solution->basis[v] != BASIS_BASIC;
        is_on_bound[v] = is_nonbasic[v] && solution->basis[v] != BASIS_ZERO;
        has_bound[v] = isfinite(model_lower(model, v)) || isfinite(model_upper(model, v));
    }
    ck_assert_msg(rank_of(model, is_nonbasic) == model->cols, "seed %d: singular", seed);
    ck_assert_msg(rank_of(model, is_on_bound) == rank_of(model, has_bound), "seed %d", seed);
}

static const struct {
    const Method *method;
    Crossover crossover;
    Settings settings;
} routes[] = {{NULL},
              {&qlppf_method, CROSSOVER_ON},
              {&penalty_method, CROSSOVER_ON},
              {&gravity_method},
              {&gravity_method, CROSSOVER_AUTO, {2, {{"space", 1}, {"version", 1}}}},
              {&gravity_method, CROSSOVER_AUTO, {2, {{"space", 2}, {"version", 2}}}}};

START_TEST(an_optimum_is_a_vertex) {
    SolveOptions options = options_for(routes[_i].method);
    options.crossover = routes[_i].crossover;
    options.settings = routes[_i].settings;
    for (int seed = 0; seed < 5 * seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        double objective = plant_optimum(&model, any_recipe(&random, LINEAR), &random);
        Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, seed);
        assert_close(solution.objective, objective, 1e-11);
        assert_vertex(&model, &solution, seed);
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

START_TEST(larger_and_badly_scaled_models_have_a_basis) {
    SolveOptions options = options_for(NULL);
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        double objective = plant_optimum(
            &model, (Recipe){80, 110, 0.02 + 0.1 * (seed % 3), LINEAR, true, true}, &random);
        change_units(&model, &random);
        Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, seed);
        assert_close(solution.objective, objective, 1e-8);
        assert_basic(&model, &solution, seed);
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

static Solution solve_quietly(const Model *model, const SolveOptions *options) {
    Solution solution;
    Warnings warnings = {0};
    Error error;
    ck_assert(solve_model(model, options, &solution, &warnings, &error));
    return solution;
}

/* Whether the optimum lies at the far bounds; or else, without them, on a whole line, which has a
 * free variable that is not basic. Changes the model. */
static bool has_only_far_vertices(Case *it) {
    Model *model = &it->model;
    SolveOptions options = options_for(NULL);
    if (isnan(it->objective))
        return true;
    for (int v = 0; v < model->cols + model->rows; v++) {
        double lower = model_lower(model, v), upper = model_upper(model, v);
        model_set_bounds(model, v, lower > -FAR_BOUND ? lower : -INFINITY,
                         upper < FAR_BOUND ? upper : INFINITY);
    }
    Solution solution = solve_quietly(model, &options);
    bool has_line = solution.basis && memchr(solution.basis, BASIS_ZERO, model->cols + model->rows);
    solution_free(&solution);
    return has_line;
}

/* The one exception is a model whose vertices all lie on bounds such as 1e15, where none may pass
 * the check. */
START_TEST(no_habit_costs_the_basis) {
    SolveOptions options = options_for(NULL);
    for (int seed = 0; seed < smaller_int(5 * seeds(), 600); seed++) {
        Random random = {(uint64_t)seed};
        Case it = case_with_habits(1U << _i, LINEAR, &random);
        Solution solution;
        Warnings warnings = {0};
        Error error;
        ck_assert(solve_model(&it.model, &options, &solution, &warnings, &error));
        ck_assert_msg(!case_is_contradicted(&it, &solution), "seed %d", seed);
        if (solution.status == STATUS_OPTIMAL && !solution.basis)
            ck_assert_msg(_i == HABIT_FAR_BOUNDS && warnings.count > 0 &&
                              has_only_far_vertices(&it),
                          "seed %d", seed);
        solution_free(&solution);
        model_free(&it.model);
    }
}
END_TEST

static void disturb(Model *model, Random *random) {
    for (int change = 0; change < 3; change++) {
        int v = random_below(random, model->cols + model->rows),
            shift = random_below(random, 5) - 2;
        model_set_bounds(model, v, model_lower(model, v) + shift, model_upper(model, v) + shift);
        model->cost[random_below(random, model->cols)] += random_below(random, 3) - 1;
    }
}

typedef enum { OWN_BASIS, OWN_POINT, ANY_BASIS } Start;

START_TEST(the_simplex_method_agrees_with_a_cold_solve) {
    SolveOptions cold = options_for(NULL);
    int outcomes = 0, fallbacks = 0;
    for (int seed = 0; seed < 5 * seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        plant_optimum(&model, any_recipe(&random, LINEAR), &random);
        Solution first = solve_expecting(STATUS_OPTIMAL, &model, &cold, seed);
        disturb(&model, &random);
        for (int v = 0; _i == ANY_BASIS && v < model.cols + model.rows; v++)
            first.basis[v] = (unsigned char)random_below(&random, BASIS_STATUSES);
        SolveOptions warm = cold;
        warm.start_x = _i == OWN_POINT ? first.x : NULL;
        warm.start_basis = _i == OWN_POINT ? NULL : first.basis;
        Solution expected = solve_quietly(&model, &cold),
                 again = solve_expecting(expected.status, &model, &warm, seed);
        fallbacks += again.step_count > 1;
        outcomes |= 1 << again.status;
        if (again.status == STATUS_OPTIMAL) {
            assert_close(again.objective, expected.objective, 1e-10);
            assert_vertex(&model, &again, seed);
        }
        solution_free(&again);
        solution_free(&expected);
        solution_free(&first);
        model_free(&model);
    }
    ck_assert_int_eq(fallbacks, 0);
    ck_assert_int_eq(outcomes,
                     1 << STATUS_OPTIMAL | 1 << STATUS_INFEASIBLE | 1 << STATUS_UNBOUNDED);
}
END_TEST

/* Whether the basis is optimal as it stands. */
static bool basis_holds(const Model *model, const Solution *solution) {
    SolveOptions options = options_for(NULL);
    options.start_basis = solution->basis;
    Solution again = solve_quietly(model, &options);
    bool holds = again.basis && again.iterations == 0 && again.step_count == 1;
    for (int v = model->cols; holds && v < model->cols + model->rows;
         v++) /* nor a change of side */
        holds =
            again.basis[v] == solution->basis[v] || model_lower(model, v) == model_upper(model, v);
    solution_free(&again);
    return holds;
}

/* Tries a number just inside and just outside each end of its range. */
static int probe_range(Model *model, const Solution *solution, Ranges ranges, int v,
                       double *number[2], int seed) {
    double kept = *number[0], low = ranges.low[v], high = ranges.high[v];
    int finite = 0;
    ck_assert_msg(low <= kept && kept <= high, "seed %d: %g is not in [%g, %g]", seed, kept, low,
                  high);
    for (int sign = -1; sign <= 1; sign += 2) {
        double end = sign < 0 ? low : high;
        *number[0] = *number[1] =
            isinf(end) ? kept + sign * 1e4 : end - sign * smaller(1e-5, (high - low) / 2);
        ck_assert_msg(basis_holds(model, solution), "seed %d: %d fails inside %g", seed, v, end);
        *number[0] = *number[1] = end + sign * 1e-2 * (1 + fabs(end));
        ck_assert_msg(isinf(end) || !basis_holds(model, solution), "seed %d: %d holds beyond %g",
                      seed, v, end);
        finite += isfinite(end);
    }
    *number[0] = *number[1] = kept;
    return finite;
}

static int probe_bound(Model *model, const Solution *solution, int v, int seed) {
    int i = v - model->cols;
    double *lower = i < 0 ? &model->lower[v] : &model->row_lower[i],
           *upper = i < 0 ? &model->upper[v] : &model->row_upper[i],
           value = value_of(model, solution, v);
    if (isinf(*lower) && isinf(*upper)) {
        ck_assert(isinf(solution->bound_range.low[v]) && isinf(solution->bound_range.high[v]));
        return 0;
    }
    double *nearer = value - *lower <= *upper - value ? lower : upper;
    return probe_range(model, solution, solution->bound_range, v,
                       (double *[]){nearer, *lower == *upper ? upper : nearer}, seed);
}

START_TEST(a_basis_holds_just_inside_each_range_and_not_beyond) {
    SolveOptions options = options_for(NULL);
    options.sensitivity = true;
    int finite = 0;
    for (int seed = 0; seed < seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        Recipe recipe = any_recipe(&random, LINEAR);
        /* Chains and trees, in which most ranges follow from others. */
        if (_i != SCATTERED)
            recipe = (Recipe){20, 24, 0.08, .pattern = (Pattern)_i};
        plant_optimum(&model, recipe, &random);
        Solution solution = solve_expecting(STATUS_OPTIMAL, &model, &options, seed);
        for (int j = 0; j < model.cols; j++)
            finite += probe_range(&model, &solution, solution.cost_range, j,
                                  (double *[]){&model.cost[j], &model.cost[j]}, seed);
        for (int v = 0; v < model.cols + model.rows; v++)
            finite += probe_bound(&model, &solution, v, seed);
        solution_free(&solution);
        model_free(&model);
    }
    ck_assert_int_gt(finite, 20 * seeds());
}
END_TEST

/* By the interior-point method, which has no part in finding the conflict. */
static void assert_members(Status status, const Model *model, BoundSides members, int seed) {
    SolveOptions options = options_for(&qlppf_method);
    Model part;
    ck_assert(subsystem_create(&part, model, members));
    Solution solution = solve_expecting(status, &part, &options, seed);
    solution_free(&solution);
    model_free(&part);
}

START_TEST(a_conflict_is_infeasible_and_needs_each_member) {
    SolveOptions options = options_for(NULL);
    options.conflict = _i < 2 ? CONFLICT_REQUESTED : CONFLICT_IF_CHEAP;
    for (int seed = 0; seed < 2 * seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        plant_infeasible(&model, any_recipe(&random, _i == 1 ? SEMIDEFINITE : LINEAR), &random);
        Solution solution = solve_expecting(STATUS_INFEASIBLE, &model, &options, seed);
        BoundSides members = solution.conflict;
        ck_assert_msg(members.count > 0, "seed %d", seed);
        assert_members(STATUS_INFEASIBLE, &model, members, seed);
        for (int k = 0; k < members.count; k++) {
            BoundSide rest[64];
            for (int other = 0; other < members.count - 1; other++)
                rest[other] = members.side[other + (other >= k)];
            assert_members(STATUS_OPTIMAL, &model, (BoundSides){members.count - 1, rest}, seed);
        }
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

static Status status_after(const Model *model, BoundSides repair, double share) {
    Model moved;
    SolveOptions options = options_for(&qlppf_method);
    ck_assert(model_copy(&moved, model));
    vector_fill(moved.cols, 0, moved.cost);
    for (const BoundSide *side = repair.side; side < repair.side + repair.count; side++)
        model_set_bounds(
            &moved, side->variable,
            model_lower(&moved, side->variable) - !side->is_upper * share * side->amount,
            model_upper(&moved, side->variable) + side->is_upper * share * side->amount);
    Solution solution = solve_quietly(&moved, &options);
    Status status = solution.status;
    solution_free(&solution);
    model_free(&moved);
    return status;
}

/* The planted row misses by 1, so that is the most that a repair can need. */
START_TEST(a_repair_admits_a_point_and_less_of_it_does_not) {
    SolveOptions options = options_for(NULL);
    options.repair = true;
    for (int seed = 0; seed < 2 * seeds(); seed++) {
        Random random = {(uint64_t)seed};
        Model model;
        plant_infeasible(&model, any_recipe(&random, LINEAR), &random);
        Solution solution = solve_expecting(STATUS_INFEASIBLE, &model, &options, seed);
        double total = 0;
        for (int k = 0; k < solution.repair.count; k++)
            total += solution.repair.side[k].amount;
        ck_assert_double_le(total, 1 + 1e-9);
        ck_assert_int_eq(status_after(&model, solution.repair, 1), STATUS_OPTIMAL);
        ck_assert_int_eq(status_after(&model, solution.repair, 0.99), STATUS_INFEASIBLE);
        solution_free(&solution);
        model_free(&model);
    }
}
END_TEST

Suite *vertex_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("vertex", &tests);
    tcase_add_loop_test(tests, an_optimum_is_a_vertex, 0, COUNT_OF(routes));
    tcase_add_test(tests, larger_and_badly_scaled_models_have_a_basis);
    tcase_add_loop_test(tests, no_habit_costs_the_basis, 0, HABITS);
    tcase_add_loop_test(tests, the_simplex_method_agrees_with_a_cold_solve, 0, ANY_BASIS + 1);
    tcase_add_loop_test(tests, a_basis_holds_just_inside_each_range_and_not_beyond, SCATTERED,
                        NETWORK + 1);
    tcase_add_loop_test(tests, a_conflict_is_infeasible_and_needs_each_member, 0, 3);
    tcase_add_test(tests, a_repair_admits_a_point_and_less_of_it_does_not);
    return suite;
}
