#include "rounding.h"

#include "linalg/vector.h"
#include "support.h"
#include <stdio.h>
#include <stdlib.h>

static int between(Random *random, int least, int most) {
    return least + random_below(random, most - least + 1);
}

/* A model that grows from a copy of another, or from nothing. */
typedef struct {
    Model model;
    Triplets entries;
} Draft;

enum { ROOM = 1100 };

static int add_column(Draft *draft, double cost, double lower, double upper) {
    Model *model = &draft->model;
    model->cost[model->cols] = cost;
    model->lower[model->cols] = lower;
    model->upper[model->cols] = upper;
    return model->cols++;
}

static int add_row(Draft *draft, double lower, double upper) {
    Model *model = &draft->model;
    model->row_lower[model->rows] = lower;
    model->row_upper[model->rows] = upper;
    return model->rows++;
}

static void add_entry(Draft *draft, int i, int j, double value) {
    ck_assert(triplets_add(&draft->entries, i, j, value));
}

/* The LP is freed. The draft minimises, and has no constant. */
static Draft draft_from(Model *lp) {
    Draft draft = {0};
    ck_assert(model_create(&draft.model, ROOM, ROOM, 0, 0));
    draft.model.rows = draft.model.cols = 0;
    for (int i = 0; i < lp->rows; i++)
        add_row(&draft, lp->row_lower[i], lp->row_upper[i]);
    for (int j = 0; j < lp->cols; j++) {
        add_column(&draft, lp->sense * lp->cost[j], lp->lower[j], lp->upper[j]);
        for (Offset p = lp->a.start[j]; p < lp->a.start[j + 1]; p++)
            add_entry(&draft, lp->a.index[p], j, lp->a.value[p]);
    }
    model_free(lp);
    return draft;
}

static Model finish(Draft *draft) {
    Model model = draft->model;
    ck_assert(sparse_from_triplets(&model.a, model.rows, model.cols, &draft->entries, NULL,
                                   &model.pool) &&
              sparse_create(&model.h, model.cols, model.cols, (size_t)model.cols, &model.pool) &&
              model_name_all(&model, "rounding", "r", "x"));
    pool_free(&draft->entries.pool);
    return model;
}

static double rounded(const char *format, double value) {
    char text[64];
    snprintf(text, sizeof text, format, value);
    return strtod(text, NULL);
}

/* As a file would have it. */
static double in_unit(double value, int exponent) {
    return rounded("%.15g", value * pow(10, exponent));
}

static void mix_units(Model *model, Random *random) {
    int most = between(random, 2, 6), row[ROOM], col[ROOM];
    for (int i = 0; i < model->rows; i++) {
        row[i] = between(random, -most, most);
        model->row_lower[i] = in_unit(model->row_lower[i], row[i]);
        model->row_upper[i] = in_unit(model->row_upper[i], row[i]);
    }
    for (int j = 0; j < model->cols; j++)
        col[j] = between(random, -most, most);
    for (int j = 0; j < model->cols; j++) {
        model->cost[j] = in_unit(model->cost[j], col[j]);
        model->lower[j] = in_unit(model->lower[j], -col[j]);
        model->upper[j] = in_unit(model->upper[j], -col[j]);
        for (Offset p = model->a.start[j]; p < model->a.start[j + 1]; p++)
            model->a.value[p] = in_unit(model->a.value[p], col[j] + row[model->a.index[p]]);
        for (Offset p = model->h.start[j]; p < model->h.start[j + 1]; p++)
            model->h.value[p] = in_unit(model->h.value[p], col[j] + col[model->h.index[p]]);
    }
}

static Recipe recipe_for(RoundingKind kind, Random *random) {
    Recipe recipe = any_recipe(random, LINEAR);
    if (random_below(random, 4) == 0) {
        recipe.rows *= 3;
        recipe.cols *= 3;
        recipe.density /= 3;
    }
    if (kind == QP_IN_UNITS)
        recipe.curvature = random_below(random, 2) ? SEMIDEFINITE : DEFINITE;
    if (kind == NETWORK_IN_UNITS)
        recipe.pattern = NETWORK;
    if (kind == BAND_IN_UNITS) {
        recipe.pattern = BANDED;
        recipe.rows = between(random, 10, 150);
        recipe.cols = recipe.rows + 1;
    }
    recipe.margin = pow(10, -between(random, 3, 5));
    return recipe;
}

static void plant_in_units(RoundingCase *it, RoundingKind kind, Random *random) {
    Recipe recipe = recipe_for(kind, random);
    if (kind == BARELY_INFEASIBLE) {
        plant_infeasible(&it->model, recipe, random);
        it->status = STATUS_INFEASIBLE;
        it->options.conflict = CONFLICT_REQUESTED;
    } else if (kind == BARELY_UNBOUNDED) {
        plant_unbounded(&it->model, recipe, random);
        it->status = STATUS_UNBOUNDED;
    } else {
        it->objective = plant_optimum(&it->model, recipe, random);
    }
    mix_units(&it->model, random);
}

static Draft ordinary_lp(Random *random, double *objective) {
    Model lp;
    *objective = plant_optimum(&lp, any_recipe(random, LINEAR), random);
    *objective = lp.sense * (*objective - lp.constant);
    return draft_from(&lp);
}

/* The first rung has the cost, and the last the bounds. With `climbs` the last is in the smallest
 * unit, so that its reduced cost is tiny. Otherwise its value is. */
static void make_ladder(RoundingCase *it, Random *random) {
    Draft draft =
        random_below(random, 2) ? ordinary_lp(random, &it->objective) : draft_from(&(Model){0});
    bool climbs = random_below(random, 4), is_equation = random_below(random, 2);
    int digits = between(random, 1, 4), rungs = between(random, 6 / digits, 12 / digits);
    int exponent = climbs ? digits : -digits, last = add_column(&draft, -1, 0, INFINITY);
    for (int k = 0; k < rungs; k++) {
        int i = add_row(&draft, 0, is_equation ? 0 : INFINITY);
        add_entry(&draft, i, last, -in_unit(1, exponent));
        add_entry(&draft, i, last = add_column(&draft, 0, 0, INFINITY), 1);
    }
    double amount = between(random, 1, 500), ceiling = in_unit(amount, exponent * rungs);
    draft.model.lower[last] = climbs ? random_below(random, 2) : 0;
    it->objective -= amount;
    int limit = random_below(random, 3);
    if (limit == 0)
        draft.model.upper[last] = ceiling;
    else if (limit == 1)
        add_entry(&draft, add_row(&draft, -INFINITY, ceiling), last, 1);
    else
        it->status = STATUS_UNBOUNDED;
    it->model = finish(&draft);
}

/* Maximises the last amount, or minimises the first that leads to it. */
static void make_growth_chain(RoundingCase *it, Random *random) {
    Draft draft = draft_from(&(Model){0});
    double growth = between(random, 102, 150) / 100.0;
    int steps = between(random, 10, smaller_int(250, (int)(12 / log10(growth))));
    bool maximises = random_below(random, 2);
    add_column(&draft, !maximises, 0, maximises ? 1 : INFINITY);
    for (int k = 1; k <= steps; k++) {
        int i = add_row(&draft, -INFINITY, 0);
        add_entry(&draft, i, k - 1, -growth);
        add_entry(&draft, i, add_column(&draft, 0, 0, INFINITY), 1);
    }
    it->objective = -pow(growth, steps);
    if (maximises) {
        draft.model.cost[steps] = -1;
    } else {
        draft.model.lower[steps] = rounded("%.3g", 5 * pow(growth, steps));
        it->objective = draft.model.lower[steps] / pow(growth, steps);
    }
    it->model = finish(&draft);
}

static double exact_optimum(const Model *model) {
    SolveOptions options = solve_defaults();
    options.exact = true;
    Solution solution = solve_expecting(STATUS_OPTIMAL, model, &options, 0);
    double objective = solution.objective;
    solution_free(&solution);
    return objective;
}

static void make_penalties(RoundingCase *it, Random *random) {
    Model lp;
    plant_infeasible(&lp, any_recipe(random, LINEAR), random);
    Draft draft = draft_from(&lp);
    for (int j = 0; j < draft.model.cols; j++) {
        draft.model.cost[j] = in_unit(between(random, -40, 40), -3);
        model_set_bounds(&draft.model, j, larger(draft.model.lower[j], -100),
                         smaller(draft.model.upper[j], 100));
    }
    for (int k = 0; k < 2 * draft.model.rows; k++)
        add_entry(&draft, k / 2, add_column(&draft, 1e9, 0, INFINITY), k % 2 ? 1 : -1);
    it->model = finish(&draft);
    it->objective = exact_optimum(&it->model);
    it->allowed_error = 1e-13;
}

/* The costs are yet to be given. */
static Draft transport(int sources, const double *supply, int sinks, const double *demand) {
    Draft draft = draft_from(&(Model){0});
    for (int i = 0; i < sources + sinks; i++) {
        double amount = i < sources ? supply[i] : demand[i - sources];
        add_row(&draft, amount, amount);
    }
    for (int k = 0; k < sources * sinks; k++) {
        add_entry(&draft, k / sinks, add_column(&draft, 0, 0, INFINITY), 1);
        add_entry(&draft, sources + k % sinks, k, 1);
    }
    return draft;
}

static void make_forbidden_pairs(RoundingCase *it, Random *random) {
    double one[12] = {0};
    int n = between(random, 3, 12), shift = random_below(random, n);
    vector_fill(n, 1, one);
    Draft draft = transport(n, one, n, one);
    for (int k = 0; k < n * n; k++) {
        bool is_allowed = k % n == (k / n + shift) % n || random_below(random, 2);
        draft.model.cost[k] = is_allowed ? between(random, 100, 9999) / 100.0 : 1e30;
    }
    it->model = finish(&draft);
    it->objective = exact_optimum(&it->model);
}

/* The optimum in whole amounts is known exactly, and rounding the sides hardly moves it. */
static void make_rounded_transport(RoundingCase *it, RoundingKind kind, Random *random) {
    double amount[2][8] = {0}, total = 0;
    int sources = between(random, 2, 8), sinks = between(random, 2, 8);
    for (int k = 0; k < sources * sinks; k++) {
        double flow =
            kind == SHARES ? between(random, 1, 9) : floor(random_uniform(random, 1e10, 1e12));
        amount[0][k / sinks] += flow;
        amount[1][k % sinks] += flow;
        total += flow;
    }
    Draft draft = transport(sources, amount[0], sinks, amount[1]);
    for (int j = 0; j < draft.model.cols; j++)
        draft.model.cost[j] = between(random, 1, 9);
    Model *model = &it->model;
    *model = finish(&draft);
    double unit = kind == SHARES ? total : 100;
    bool is_single = random_below(random, 2);
    it->objective = exact_optimum(model) / unit;
    for (int i = 0; i < model->rows; i++) {
        double side = model->row_lower[i] / unit;
        if (kind == SHARES)
            side = is_single ? (float)side : rounded("%.8f", side);
        model->row_lower[i] = model->row_upper[i] = side;
    }
    if (kind == SHARES)
        it->options.tolerance.relative = 1e-6;
}

double least_norm_model(Model *lp, Model *qp) {
    SolveOptions options = solve_defaults();
    Solution vertex = solve_expecting(STATUS_OPTIMAL, lp, &options, 0);
    double cost = vertex.objective - lp->constant, digit = pow(10, floor(log10(fabs(cost))) - 9);
    int n = lp->cols;
    Draft draft = draft_from(lp);
    int cap = add_row(&draft, -INFINITY, cost == 0 ? 0 : rounded("%.10g", cost + 0.51 * digit));
    for (int j = 0; j < n; j++) {
        add_entry(&draft, cap, j, draft.model.cost[j]);
        draft.model.cost[j] = 0;
    }
    *qp = finish(&draft);
    for (int j = 0; j < n; j++) {
        sparse_open_column(&qp->h, j);
        sparse_append(&qp->h, j, j, 2);
    }
    double norm = vector_dot(n, vertex.x, vertex.x);
    solution_free(&vertex);
    return norm;
}

static void make_least_norm(RoundingCase *it, Random *random) {
    Draft draft = draft_from(&(Model){0});
    int m = between(random, 5, 40), n = between(random, m + 5, 2 * m + 5);
    for (int i = 0; i < m; i++)
        add_row(&draft, 0, 0);
    for (int j = 0; j < n; j++) {
        double x = random_below(random, 2) * in_unit(between(random, 1, 9), between(random, 0, 3));
        add_column(&draft, in_unit(between(random, 1, 99), between(random, -2, 3)), 0,
                   random_below(random, 2) ? INFINITY : x + 10);
        for (int count = between(random, 2, 6); count > 0; count--) {
            int i = random_below(random, m);
            double entry = in_unit(between(random, -9, 9), between(random, -1, 1));
            add_entry(&draft, i, j, entry);
            draft.model.row_lower[i] = draft.model.row_upper[i] =
                rounded("%.12g", draft.model.row_upper[i] + entry * x);
        }
    }
    Model lp = finish(&draft);
    it->objective = least_norm_model(&lp, &it->model);
    it->is_upper_bound = true;
}

RoundingCase rounding_case(RoundingKind kind, int seed) {
    RoundingCase it = {
        .options = solve_defaults(), .status = STATUS_OPTIMAL, .allowed_error = 1e-6};
    Random random = {(uint64_t)seed * ROUNDING_KINDS + kind};
    if (kind == LADDER)
        make_ladder(&it, &random);
    else if (kind == GROWTH_CHAIN)
        make_growth_chain(&it, &random);
    else if (kind == PENALTIES)
        make_penalties(&it, &random);
    else if (kind == FORBIDDEN_PAIRS)
        make_forbidden_pairs(&it, &random);
    else if (kind == LEAST_NORM)
        make_least_norm(&it, &random);
    else if (kind == SHARES || kind == CENTS)
        make_rounded_transport(&it, kind, &random);
    else
        plant_in_units(&it, kind, &random);
    return it;
}

bool warns_of(const Warnings *warnings, const char *words) {
    for (int k = 0; k < warnings->count; k++)
        if (strstr(warnings->kind[k].text, words))
            return true;
    return false;
}

Judgement judge_answer(const RoundingCase *it, const Solution *solution, const Warnings *warnings) {
    if (solution->status == STATUS_INACCURATE)
        return ANSWER_UNSOLVED;
    /* A point may pass the check although the model is infeasible, but not in silence. */
    if (it->status == STATUS_INFEASIBLE && solution->status != STATUS_INFEASIBLE)
        return warns_of(warnings, "violate") ? ANSWER_RIGHT : ANSWER_WRONG;
    if (solution->status != it->status)
        return ANSWER_WRONG;
    if (it->status == STATUS_INFEASIBLE)
        return solution->conflict.side ? ANSWER_RIGHT : ANSWER_UNSOLVED;
    if (it->status == STATUS_UNBOUNDED)
        return ANSWER_RIGHT;
    double error = solution->objective - it->objective;
    double allowed = it->allowed_error * (1 + fabs(it->objective));
    /* An interior point may lie far out on the optimal face, where the gap forgives rounding. */
    for (int j = 0; it->options.crossover == CROSSOVER_OFF && j < it->model.cols; j++)
        allowed += NOISE * fabs(it->model.cost[j] * solution->x[j]);
    if ((it->is_upper_bound ? error : fabs(error)) > allowed)
        return ANSWER_WRONG;
    bool wants_basis = !model_is_quadratic(&it->model) && it->options.crossover != CROSSOVER_OFF;
    return solution->basis || !wants_basis ? ANSWER_RIGHT : ANSWER_UNSOLVED;
}
