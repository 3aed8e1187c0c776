/* No claim is false, whichever features meet. `make check-crossing` is the long run. */
#include "crossing.h"
#include "support.h"

#include "linalg/vector.h"
#include <stdio.h>
#include <stdlib.h>

typedef enum { RIGHT, UNSOLVED, FALSE_CLAIM } Grade;

/* The paths that a run of the test must have seen. */
typedef enum {
    SAW_FOLDING,
    SAW_BOUND,
    SAW_CUTOFF,
    SAW_PROOF,
    SAW_UNIQUE_POINT,
    SAW_SECOND_ORIGIN,
    SAW_LATER_ROUND,
    SAW_FREE_COLUMNS,
    SAW_ACTIVE_SET,
    SAW_STACK,
    SAW_LIKE_ROWS,
    SAW_WORKING_SET,
    SAW_VARIABLE_BOUNDS,
    SAW_FINISH_IN_PLACE,
    SAW_BREAKPOINT,
    SAW_KINK,
    SAW_QP_RANGES,
    SIGHTS
} Sight;

typedef struct {
    Crossing *it;
    int *seen;
    double objective, allowed; /* with the constant; and what rounding explains of it */
    char fault[200];
} Trial;

#define GRADE(trial, grade, ...)                                                                   \
    (snprintf((trial)->fault, sizeof(trial)->fault, __VA_ARGS__), grade)

static int number_from_environment(const char *name, int otherwise) {
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 10) : otherwise;
}

static double *values_of(Crossing *it, const char *key) {
    const Model *model = &it->known.model;
    double *values = NEW(&it->known.model.pool, double, model->cols + model->rows);
    perigee_get_values(it->solver, key, values, model->cols + model->rows);
    return values;
}

static bool has_warning(perigee_solver *solver, const char *words) {
    for (int k = 0; perigee_get_text(solver, "warnings", k); k++)
        if (strstr(perigee_get_text(solver, "warnings", k), words))
            return true;
    return false;
}

/* An interior point is only as near as the root of its gap, and says so if that is far. */
static Grade grade_point(Trial *trial, const double *x) {
    const Known *known = &trial->it->known;
    bool is_warned = has_warning(trial->it->solver, "may be off");
    for (int j = 0; j < known->model.cols && !is_warned; j++) {
        double allowed = (1e-5 + 1e-13 * known->conditioning) * known->unit[j];
        if (!trial->it->is_finished)
            allowed += 2 * FAR_OFF;
        if (!(fabs(x[j] - known->x[j]) <= allowed))
            return GRADE(trial, FALSE_CLAIM, "x[%d] is %.9g for %.9g", j, x[j], known->x[j]);
    }
    trial->seen[SAW_UNIQUE_POINT]++;
    return is_warned && trial->it->is_finished ? GRADE(trial, UNSOLVED, "x may be off") : RIGHT;
}

static Grade grade_optimum(Trial *trial) {
    Crossing *it = trial->it;
    const Known *known = &it->known;
    double objective = perigee_get_number(it->solver, "objective");
    double size = known->objective_unit + fabs(trial->objective - known->model.constant);
    /* Without a basis, the residuals allow an error beside the unit of the check. */
    if (!it->is_finished)
        size += model_objective_unit(&known->model);
    if (!(fabs(objective - trial->objective) <=
          trial->allowed + (it->has[CROSS_EXACT] ? 0 : 1e-6 * size)))
        return GRADE(trial, has_warning(it->solver, "uncertain by") ? UNSOLVED : FALSE_CLAIM,
                     "the objective is %.15g for %.15g", objective, trial->objective);
    double *x = values_of(it, "columns.value");
    Grade grade = known->is_definite ? grade_point(trial, x) : RIGHT;
    if (grade == RIGHT && has_warning(it->solver, "crossover found no"))
        grade = GRADE(trial, UNSOLVED, "the finish failed");
    if (grade != RIGHT || it->has[CROSS_EXACT])
        return grade;
    ck_assert(perigee_check(it->solver, x, values_of(it, "rows.dual"),
                            values_of(it, "columns.dual")) == PERIGEE_OK);
    if (perigee_get_status(it->solver) != PERIGEE_OPTIMAL)
        return GRADE(trial, FALSE_CLAIM, "check says: %s",
                     perigee_get_text(it->solver, "message", 0));
    return RIGHT;
}

/* Any bound holds for an infeasible model, and none for an unbounded one. */
static Grade grade_bound(Trial *trial, perigee_status status) {
    const Crossing *it = trial->it;
    int sense = it->known.model.sense;
    double bound = perigee_get_number(it->solver, "bound");
    double best = it->known.status == STATUS_UNBOUNDED ? -sense * INFINITY : trial->objective;
    trial->seen[SAW_BOUND] += !isnan(bound);
    trial->seen[SAW_CUTOFF] += status == PERIGEE_CUTOFF;
    if (status == PERIGEE_CUTOFF && !(sense * (bound - it->cutoff) > 0))
        return GRADE(trial, FALSE_CLAIM, "the bound %.15g is within the cutoff", bound);
    if (it->known.status != STATUS_INFEASIBLE && sense * (bound - best) > trial->allowed)
        return GRADE(trial, FALSE_CLAIM, "the bound is %.15g for %.15g", bound, best);
    return RIGHT;
}

static void read_log(const char *line, void *seen) {
    ((int *)seen)[SAW_FOLDING] += strncmp(line, "folded", 6) == 0;
    ((int *)seen)[SAW_LIKE_ROWS] += strncmp(line, "like rows", 9) == 0;
    ((int *)seen)[SAW_WORKING_SET] += strncmp(line, "working set", 11) == 0;
    ((int *)seen)[SAW_VARIABLE_BOUNDS] += strstr(line, "variable bounds") != NULL;
    ((int *)seen)[SAW_SECOND_ORIGIN] += strstr(line, "moved origin") != NULL;
    ((int *)seen)[SAW_LATER_ROUND] += strstr(line, " round=2") != NULL;
    ((int *)seen)[SAW_FINISH_IN_PLACE] += strstr(line, "on the method's own system") != NULL;
    ((int *)seen)[SAW_FREE_COLUMNS] += strstr(line, "  block") != NULL;
}

/* Gives the solver the active set of its QP as its only start. False if it has none. */
static bool restart_on_active_set(Trial *trial) {
    Crossing *it = trial->it;
    Model *model = &it->known.model;
    int n = model->cols, size = n + model->rows;
    if (!model_is_quadratic(model) || n > 300 || perigee_solve(it->solver) != PERIGEE_OK ||
        perigee_get_values(it->solver, "columns.basis", NULL, 0) != n)
        return false;
    const double *columns = values_of(it, "columns.basis"), *rows = values_of(it, "rows.basis");
    int32_t *basis = NEW(&model->pool, int32_t, size);
    for (int v = 0; v < size; v++)
        basis[v] = (int32_t)(v < n ? columns[v] : rows[v - n]);
    ck_assert(perigee_set_start(it->solver, NULL, NULL, basis) == PERIGEE_OK);
    trial->seen[SAW_ACTIVE_SET]++;
    return true;
}

static Grade grade_solve(Trial *trial) {
    static const perigee_status right[] = {[STATUS_OPTIMAL] = PERIGEE_OPTIMAL,
                                           [STATUS_INFEASIBLE] = PERIGEE_INFEASIBLE,
                                           [STATUS_UNBOUNDED] = PERIGEE_UNBOUNDED};
    Crossing *it = trial->it;
    double terms;
    trial->objective = it->known.model.constant + known_objective(&it->known, &terms);
    trial->allowed = CANCELLATION * (terms + it->known.objective_unit) +
                     ROUNDING * fabs(it->known.model.constant) +
                     NOISE * model_objective_unit(&it->known.model);
    if (perigee_solve(it->solver) != PERIGEE_OK)
        return GRADE(trial, UNSOLVED, "%s", perigee_message(it->solver));
    perigee_status status = perigee_get_status(it->solver);
    if (status == PERIGEE_INACCURATE)
        return GRADE(trial, UNSOLVED, "inaccurate");
    if (status == PERIGEE_CUTOFF || status == PERIGEE_ITERATION_LIMIT)
        return grade_bound(trial, status);
    /* Beside weights of 1e7, the slope of the ray is within the tolerance of an interior point. */
    if (status == PERIGEE_OPTIMAL && it->known.status == STATUS_UNBOUNDED && !it->is_finished &&
        it->known.weight * DEFAULT_TOLERANCE >= 0.1)
        return GRADE(trial, UNSOLVED, "the slope is lost beside the weights");
    if (status != right[it->known.status])
        return GRADE(trial, FALSE_CLAIM, "%s for %s", perigee_get_text(it->solver, "status", 0),
                     status_name(it->known.status));
    trial->seen[SAW_PROOF] += it->has[CROSS_EXACT];
    return status == PERIGEE_OPTIMAL ? grade_optimum(trial) : RIGHT;
}

static double *dense_copy(const Sparse *matrix, Pool *pool) {
    double *dense = NEW(pool, double, (size_t)matrix->rows *(size_t)matrix->cols);
    for (int j = 0; j < matrix->cols; j++)
        for (Offset p = matrix->start[j]; p < matrix->start[j + 1]; p++)
            dense[matrix->index[p] + j * matrix->rows] = matrix->value[p];
    return dense;
}

/* The model twice in a stack, under the same options. */
static Grade grade_stack(Trial *trial) {
    Crossing *it = trial->it;
    Model *model = &it->known.model;
    if (model->cols > 100 || !model_is_quadratic(model) || !it->is_finished || model->sense < 0)
        return RIGHT;
    const perigee_stacked arrays[] = {{"A", dense_copy(&model->a, &model->pool)},
                                      {"H", dense_copy(&model->h, &model->pool)},
                                      {"c", model->cost},
                                      {"lower", model->lower},
                                      {"upper", model->upper},
                                      {"row_lower", model->row_lower},
                                      {"row_upper", model->row_upper},
                                      {NULL}};
    if (perigee_solve_stack(it->solver, "qp", 2, model->rows, model->cols, arrays) != PERIGEE_OK)
        return GRADE(trial, UNSOLVED, "%s", perigee_message(it->solver));
    perigee_status status = perigee_get_status(it->solver);
    bool is_verdict =
        status == PERIGEE_OPTIMAL || status == PERIGEE_INFEASIBLE || status == PERIGEE_UNBOUNDED;
    if (is_verdict &&
        strcmp(perigee_get_text(it->solver, "status", 0), status_name(it->known.status)) != 0)
        return GRADE(trial, FALSE_CLAIM, "a stack has the status %d", status);
    if (status != PERIGEE_OPTIMAL || !it->known.is_definite)
        return RIGHT;
    double *x = NEW(&model->pool, double, 2 * model->cols);
    perigee_get_values(it->solver, "columns.value", x, 2 * model->cols);
    trial->seen[SAW_STACK]++;
    return grade_point(trial, x + model->cols);
}

/* Each cost lies in its range, and each dual between the slopes on the two sides of its row. */
static Grade grade_prices(Trial *trial) {
    Crossing *it = trial->it;
    const Model *model = &it->known.model;
    if (model->rows > 100 || !it->is_finished || it->known.status != STATUS_OPTIMAL)
        return RIGHT;
    ck_assert(perigee_set_option(it->solver, "prices", "*") == PERIGEE_OK);
    ck_assert(perigee_set_option(it->solver, "sensitivity", "yes") == PERIGEE_OK);
    Grade grade = grade_solve(trial);
    /* Its call of perigee_check has replaced the result. */
    if (grade != RIGHT || perigee_solve(it->solver) != PERIGEE_OK ||
        perigee_get_values(it->solver, "prices.below", NULL, 0) != model->rows ||
        perigee_get_values(it->solver, "rows.dual", NULL, 0) != model->rows)
        return grade;
    if (model_is_quadratic(model) &&
        perigee_get_values(it->solver, "columns.cost_low", NULL, 0) == model->cols) {
        const double *low = values_of(it, "columns.cost_low"),
                     *high = values_of(it, "columns.cost_high");
        for (int j = 0; j < model->cols; j++)
            if (larger(low[j] - model->cost[j], model->cost[j] - high[j]) >
                NOISE * fabs(model->cost[j]))
                return GRADE(trial, FALSE_CLAIM, "cost %d is outside its range", j);
        trial->seen[SAW_QP_RANGES]++;
    }
    const double *below = values_of(it, "prices.below"), *above = values_of(it, "prices.above"),
                 *y = values_of(it, "rows.dual");
    double allowed = 1e-6 * (vector_largest(model->rows, y) + model_largest_cost(model));
    for (int i = 0; i < model->rows; i++) {
        if (model->sense * (below[i] - y[i]) > allowed ||
            model->sense * (y[i] - above[i]) > allowed)
            return GRADE(trial, FALSE_CLAIM, "the dual %.9g is not between %.9g and %.9g", y[i],
                         below[i], above[i]);
        trial->seen[SAW_KINK] += fabs(above[i] - below[i]) > allowed;
    }
    return RIGHT;
}

/* From other costs back to the model's own, where the answer is known. */
static Grade grade_sweep(Trial *trial) {
    Crossing *it = trial->it;
    Model *model = &it->known.model;
    if (model->cols > 100 || model->rows > 100 || it->known.status != STATUS_OPTIMAL ||
        !it->is_finished || it->has[CROSS_EXACT])
        return RIGHT;
    double *cost = COPY(&model->pool, model->cost, model->cols);
    for (int j = 0; j < model->cols; j++)
        cost[j] += (j % 5 - 2) * it->known.objective_unit / it->known.unit[j];
    ck_assert(!perigee_set_costs(it->solver, cost) &&
              !perigee_begin_sweep(it->solver, model->cost, NULL, NULL, NULL, NULL, 0) &&
              !perigee_set_costs(it->solver, model->cost));
    int results = 0;
    for (; perigee_sweep_has_more(it->solver); results++)
        if (perigee_sweep_next(it->solver) != PERIGEE_OK)
            return GRADE(trial, UNSOLVED, "%s", perigee_message(it->solver));
    trial->seen[SAW_BREAKPOINT] += results > 2;
    double parameter = perigee_get_number(it->solver, "parameter");
    perigee_status status = perigee_get_status(it->solver);
    if (status == PERIGEE_ITERATION_LIMIT)
        return RIGHT;
    if (status == PERIGEE_OPTIMAL && parameter == 1)
        return grade_optimum(trial);
    return GRADE(trial, status == PERIGEE_INACCURATE ? UNSOLVED : FALSE_CLAIM,
                 "a sweep ends %s at %.15g", perigee_get_text(it->solver, "status", 0), parameter);
}

/* With $KEEP, each model that is not solved rightly is written to that folder. */
static void report_fault(const Trial *trial, int seed, Grade grade) {
    char path[1024];
    if (grade == FALSE_CLAIM || getenv("COMBINATIONS"))
        printf("%s %s: %s\n", grade == UNSOLVED ? "unsolved" : "FALSE", trial->it->story,
               trial->fault);
    fflush(stdout);
    if (!getenv("KEEP"))
        return;
    snprintf(path, sizeof path, "%s/%d.lp", getenv("KEEP"), seed);
    ck_assert(perigee_write_model(trial->it->solver, path) == PERIGEE_OK);
}

START_TEST(no_combination_makes_a_false_claim) {
    int first = number_from_environment("FIRST_SEED", 0);
    int count = number_from_environment("COMBINATIONS", 2000);
    int grades[FALSE_CLAIM + 1] = {0}, seen[SIGHTS] = {0}, drawn[CROSS_FEATURES] = {0};
    for (int seed = first; seed < first + count; seed++) {
        Crossing it = crossing_draw(seed);
        Trial trial = {&it, seen};
        if (seed % 2 == 0 || it.has[CROSS_MANY_ROWS] || it.has[CROSS_LIKE_ROWS])
            perigee_set_log(it.solver, read_log, seen);
        Grade grade = grade_solve(&trial);
        if (grade == RIGHT && seed % 3 == 0 && restart_on_active_set(&trial))
            grade = grade_solve(&trial);
        if (grade == RIGHT && seed % 3 == 1)
            grade = grade_stack(&trial);
        if (grade == RIGHT && seed % 3 == 2)
            grade = seed % 2 ? grade_prices(&trial) : grade_sweep(&trial);
        grades[grade]++;
        if (grade != RIGHT)
            report_fault(&trial, seed, grade);
        for (int k = 0; k < CROSS_FEATURES; k++)
            drawn[k] += it.has[k];
        crossing_free(&it);
    }
    if (getenv("COMBINATIONS"))
        printf("%d combinations: %d false, %d unsolved\n", count, grades[FALSE_CLAIM],
               grades[UNSOLVED]);
    fflush(stdout);
    ck_assert_int_eq(grades[FALSE_CLAIM], 0);
    ck_assert_int_le(grades[UNSOLVED], ceil(0.002 * count));
    for (int k = 0; k < CROSS_FEATURES; k++)
        ck_assert_msg(drawn[k] > 0, "feature %d was never drawn", k);
    for (int k = 0; k < SIGHTS; k++)
        ck_assert_msg(seen[k] > 0, "path %d never ran", k);
}
END_TEST

/* Adds one dense equation twice, which the optimum satisfies. Opposite duals on the two then add
 * terms of any size to every column. */
static void add_twin_equations(Crossing *it, double *entry, Random *random) {
    const Known *known = &it->known;
    int n = known->model.cols;
    double *rows = NEW(&it->known.model.pool, double, 2 * n);
    for (int j = 0; j < n; j++)
        entry[j] = rows[2 * j] = rows[2 * j + 1] = (1 + random_below(random, 3)) / known->unit[j];
    double side = vector_dot(n, entry, known->x), sides[] = {side, side};
    ck_assert(perigee_add_rows(it->solver, &(perigee_matrix){2, n, .value = rows}, sides, sides,
                               NULL) == PERIGEE_OK);
}

/* The optimum for costs with random changes. False if there is none, or it is as good. */
static bool find_worse_point(Crossing *it, double *x, double *y, double *z, Random *random) {
    const Model *model = &it->known.model;
    double terms, best = known_objective(&it->known, &terms);
    double change = it->known.objective_unit * pow(10, -random_below(random, 3));
    for (int j = 0; j < model->cols; j++)
        x[j] = model->cost[j] + change * random_uniform(random, -5, 5) / it->known.unit[j];
    ck_assert(!perigee_set_costs(it->solver, x) && !perigee_solve(it->solver));
    if (perigee_get_status(it->solver) != PERIGEE_OPTIMAL)
        return false;
    perigee_get_values(it->solver, "columns.value", x, model->cols);
    perigee_get_values(it->solver, "columns.dual", z, model->cols);
    perigee_get_values(it->solver, "rows.dual", y, model->rows + 2);
    ck_assert(!perigee_set_costs(it->solver, model->cost));
    double loss = model->sense * (model_objective(model, x) - best);
    return loss > 1e-5 * (model_objective_unit(model) + fabs(best));
}

/* Moves the dual of one twin so far that the gap closes. */
static void close_gap(Crossing *it, const double *x, double *y, const double *z, double side) {
    const Model *model = &it->known.model;
    Checker checker;
    ck_assert(checker_create(&checker, model));
    double gap = check_point(&checker, x, NULL, NULL).varying;
    for (int v = 0; v < model->cols + model->rows; v++) {
        double dual = v < model->cols ? z[v] : y[v - model->cols];
        if (v < model->cols)
            gap += 0.5 * x[v] * sparse_dot(&model->h, v, x);
        if (dual != 0)
            gap -= dual * model_bound_facing(model, v, model->sense * dual);
    }
    y[model->rows + 1] = side != 0 && isfinite(gap) ? gap / side - y[model->rows] : 0;
    checker_free(&checker);
}

START_TEST(no_duals_make_check_accept_a_point_that_is_not_optimal) {
    static const KnownFamily families[] = {KNOWN_LP, KNOWN_SEMIDEFINITE, KNOWN_DEFINITE,
                                           KNOWN_TRANSPORT};
    int count = number_from_environment("COMBINATIONS", 40 * seeds()) / 4, deceptive = 0;
    for (int seed = 0; seed < count; seed++) {
        Random random = {0x9e3779b97f4a7c15U * (uint64_t)seed};
        Crossing it = {known_model(families[seed % 4], &random)};
        Model *model = &it.known.model;
        if (random_below(&random, 2))
            use_decimal_units(&it.known, random_below(&random, 7), 12, &random);
        int n = model->cols, m = model->rows;
        double *x = NEW(&model->pool, double, n), *z = NEW(&model->pool, double, n);
        double *y = NEW(&model->pool, double, m + 2), *entry = NEW(&model->pool, double, n);
        it.solver = solver_of_model(model);
        add_twin_equations(&it, entry, &random);
        bool is_worse = find_worse_point(&it, x, y, z, &random);
        if (is_worse && random_below(&random, 2)) {
            vector_fill(m + 2, 0, y);
            vector_fill(n, 0, z);
        }
        if (is_worse)
            close_gap(&it, x, y, z, vector_dot(n, entry, it.known.x));
        for (int digits = 0; is_worse && digits <= 20; digits += 1 + random_below(&random, 3)) {
            double huge = it.known.objective_unit * pow(10, digits), twins[] = {y[m], y[m + 1]};
            y[m] += huge;
            y[m + 1] -= huge;
            ck_assert(perigee_check(it.solver, x, y, z) == PERIGEE_OK);
            ck_assert_msg(perigee_get_status(it.solver) == PERIGEE_INACCURATE, "seed %d, 1e%d",
                          seed, digits);
            deceptive += perigee_get_number(it.solver, "residuals.dual") <= DEFAULT_TOLERANCE &&
                         perigee_get_number(it.solver, "residuals.gap") <= DEFAULT_TOLERANCE;
            vector_copy(2, twins, y + m);
        }
        crossing_free(&it);
    }
    ck_assert_msg(deceptive >= count / 4, "only %d sets of duals passed the residuals", deceptive);
}
END_TEST

Suite *crossing_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("crossing", &tests);
    tcase_set_timeout(tests, 600 + number_from_environment("COMBINATIONS", 0));
    tcase_add_test(tests, no_combination_makes_a_false_claim);
    tcase_add_test(tests, no_duals_make_check_accept_a_point_that_is_not_optimal);
    return suite;
}
