#include "crossing.h"

#include "linalg/vector.h"
#include "support.h"
#include <stdio.h>
#include <stdlib.h>

/* Each is drawn once in so many times. Symmetry makes a model a hundred times as large. */
static const struct {
    const char *name;
    int rarity;
} features[CROSS_FEATURES] = {
    [CROSS_WEIGHTS] = {"weights", 4},
    [CROSS_ORIGIN] = {"origin", 4},
    [CROSS_SYMMETRY] = {"symmetry", 25},
    [CROSS_LIKE_ROWS] = {"like-rows", 25},
    [CROSS_MANY_ROWS] = {"many-rows", 25},
    [CROSS_CAPACITIES] = {"capacities", 10},
    [CROSS_ROUNDING] = {"rounding", 2},
    [CROSS_UNITS] = {"units", 4},
    [CROSS_COST_UNIT] = {"cost-unit", 4},
    [CROSS_FAR_BOUNDS] = {"far-bounds", 6},
    [CROSS_CONSTANT] = {"constant", 4},
    [CROSS_MPS] = {"mps", 4},
    [CROSS_LP_FILE] = {"lp-file", 4},
    [CROSS_EDITS] = {"edits", 3},
    [CROSS_COPY] = {"copy", 5},
    [CROSS_PICKLE] = {"pickle", 5},
    [CROSS_METHOD] = {"method", 2},
    [CROSS_NO_PRESOLVE] = {"no-presolve", 4},
    [CROSS_CROSSOVER] = {"crossover", 4},
    [CROSS_THREADS] = {"threads", 4},
    [CROSS_ITERATION_LIMIT] = {"limit", 6},
    [CROSS_CUTOFF] = {"cutoff", 6},
    [CROSS_EXACT] = {"exact", 3},
};

#define REQUIRE(solver, call) ck_assert_msg((call) == PERIGEE_OK, "%s", perigee_message(solver))

static void tell(Crossing *it, const char *one, const char *other) {
    size_t used = strlen(it->story);
    snprintf(it->story + used, sizeof it->story - used, " %s%s", one, other);
}

static void set_option(Crossing *it, const char *name, const char *value) {
    REQUIRE(it->solver, perigee_set_option(it->solver, name, value));
    tell(it, name, "");
    tell(it, value, ";");
}

static void set_number(Crossing *it, const char *name, double value) {
    char text[32];
    snprintf(text, sizeof text, "%.17g", value);
    set_option(it, name, text);
}

static perigee_matrix view_of(const Sparse *matrix) {
    return (perigee_matrix){matrix->rows, matrix->cols, matrix->start, matrix->index,
                            matrix->value};
}

perigee_solver *solver_of_model(const Model *model) {
    perigee_solver *solver = perigee_create();
    perigee_matrix a = view_of(&model->a), h = view_of(&model->h);
    REQUIRE(solver, perigee_set_model(solver, &a, &h));
    REQUIRE(solver, perigee_set_costs(solver, model->cost));
    REQUIRE(solver, perigee_set_constant(solver, model->constant));
    REQUIRE(solver, perigee_set_bounds(solver, model->lower, model->upper));
    REQUIRE(solver, perigee_set_sides(solver, model->row_lower, model->row_upper));
    REQUIRE(solver,
            perigee_set_option(solver, "sense", model->sense > 0 ? "minimize" : "maximize"));
    return solver;
}

static void change_model(Crossing *it, Random *random) {
    Known *known = &it->known;
    bool *has = it->has;
    has[CROSS_SYMMETRY] &= known->model.cols < 1000;
    has[CROSS_UNITS] &= !has[CROSS_SYMMETRY];
    has[CROSS_FAR_BOUNDS] &= known->status != STATUS_UNBOUNDED;
    bool may_grow =
        !has[CROSS_SYMMETRY] && known->model.cols < 1000 && known->status != STATUS_UNBOUNDED;
    has[CROSS_LIKE_ROWS] &= may_grow;
    has[CROSS_MANY_ROWS] &= may_grow && !has[CROSS_METHOD] && !has[CROSS_LIKE_ROWS] &&
                            !model_is_quadratic(&known->model);
    has[CROSS_CAPACITIES] &= may_grow;
    has[CROSS_ROUNDING] |= has[CROSS_UNITS] || has[CROSS_COST_UNIT];
    if (has[CROSS_WEIGHTS])
        add_weights(known, random);
    if (has[CROSS_ORIGIN])
        move_origin(known, random);
    if (has[CROSS_SYMMETRY])
        add_symmetry(known, random);
    if (has[CROSS_CAPACITIES])
        add_capacities(known, random);
    if (has[CROSS_LIKE_ROWS] || has[CROSS_MANY_ROWS])
        add_slack_rows(known, has[CROSS_LIKE_ROWS] ? 12000 : 110000, has[CROSS_LIKE_ROWS], random);
    if (has[CROSS_ROUNDING])
        use_decimal_units(known, has[CROSS_UNITS] ? 3 : 0, has[CROSS_COST_UNIT] ? 12 : 0, random);
    if (has[CROSS_FAR_BOUNDS])
        add_far_bounds_to(known, random);
    if (has[CROSS_CONSTANT])
        known->model.constant = 0.1 * pow(10, random_below(random, 12)) * known->objective_unit;
}

static void pass_through_file(Crossing *it, const char *path) {
    REQUIRE(it->solver, perigee_write_model(it->solver, path));
    REQUIRE(it->solver, perigee_read_model(it->solver, path));
}

/* Each edit is solved, so that it leaves a start and other work behind, and is then undone. */
static void edit_and_undo(Crossing *it, Random *random) {
    enum { COSTS, BOUND, ENTRY, ROW, COLUMN, EDITS };
    const Model *model = &it->known.model;
    perigee_solver *solver = it->solver;
    Model other;
    ck_assert(model_copy(&other, model));
    int edit = random_below(random, EDITS), j = random_below(random, model->cols);
    double *line = NEW(&other.pool, double, model->cols + model->rows + 1);
    line[edit == ROW ? j : 0] = 0.3;
    perigee_matrix a = view_of(&other.a), own_a = view_of(&model->a);
    if (edit == COSTS)
        vector_scale(other.cols, 1e12, other.cost);
    if (edit == BOUND)
        other.lower[j] = other.upper[j] = it->known.x[j] + it->known.unit[j];
    if (edit == ENTRY && sparse_count(&other.a) > 0)
        other.a.value[random_below(random, (int)sparse_count(&other.a))] *= 1.5;
    REQUIRE(solver, perigee_set_costs(solver, other.cost));
    REQUIRE(solver, perigee_set_bounds(solver, other.lower, other.upper));
    if (edit == ENTRY)
        REQUIRE(solver, perigee_set_matrices(solver, &a, NULL));
    if (edit == ENTRY && model->rows > 0)
        REQUIRE(solver, perigee_set_entries(solver, 1, &(int32_t){0}, &j, &(double){0.3}));
    if (edit == ROW)
        REQUIRE(solver, perigee_add_rows(solver, &(perigee_matrix){1, model->cols, .value = line},
                                         &it->known.x[j], NULL, NULL));
    if (edit == COLUMN)
        REQUIRE(solver, perigee_add_columns(solver, &(double){-0.1},
                                            &(perigee_matrix){model->rows, 1, .value = line}, NULL,
                                            &(double){2}, NULL));
    perigee_solve(solver);
    if (edit == ROW)
        REQUIRE(solver, perigee_remove_rows(solver, 1, &model->rows));
    if (edit == COLUMN)
        REQUIRE(solver, perigee_remove_columns(solver, 1, &model->cols));
    if (edit == ENTRY)
        REQUIRE(solver, perigee_set_matrices(solver, &own_a, NULL));
    REQUIRE(solver, perigee_set_costs(solver, model->cost));
    REQUIRE(solver, perigee_set_bounds(solver, model->lower, model->upper));
    tell(it, "edit ", (const char *[]){"costs", "bound", "entry", "row", "column"}[edit]);
    model_free(&other);
}

static void take_fraction(const char *key, int64_t which, const char *text, void *solver) {
    REQUIRE(solver, perigee_set_fractions(solver, key, 1, &which, &text));
}

/* What Python's pickle does: the arrays, the fractions and the basis go to a new solver. */
static void rebuild(Crossing *it) {
    const Model *model = &it->known.model;
    int size = model->cols + model->rows;
    perigee_solver *solver = solver_of_model(model);
    double *places = calloc((size_t)size, sizeof *places);
    int32_t *basis = calloc((size_t)size, sizeof *basis);
    REQUIRE(it->solver, perigee_list_fractions(it->solver, take_fraction, solver));
    if (perigee_get_values(it->solver, "model.basis", places, size) == size) {
        for (int v = 0; v < size; v++)
            basis[v] = (int32_t)places[v];
        REQUIRE(solver, perigee_set_start(solver, NULL, NULL, basis));
        REQUIRE(solver, perigee_remove_rows(solver, 0, NULL));
    }
    free(basis);
    free(places);
    perigee_free(it->solver);
    it->solver = solver;
}

/* The dense methods get only the small models that they are for. */
static void choose_method(Crossing *it, Random *random) {
    const Known *known = &it->known;
    bool is_small = known->model.cols <= 300, is_lp = !model_is_quadratic(&known->model);
    const char *method = random_below(random, 2) ? "qlppf" : "penalty";
    if (is_lp && random_below(random, 2))
        method = is_small && random_below(random, 2) ? "gravity" : "simplex";
    if (is_small && random_below(random, known->is_definite ? 2 : 3) == 1)
        method = random_below(random, 2) ? "ldp-cut" : "critical-index";
    set_option(it, "method", method);
    if (strcmp(method, "penalty") == 0 && is_small && random_below(random, 8) == 0) {
        /* Gradient steps promise only a few digits, but what they claim must hold. */
        set_option(it, "set", "step=gradient");
        set_number(it, "iteration-limit", 200);
    }
}

static void choose_route(Crossing *it, Random random) {
    const bool *has = it->has;
    it->is_finished = !has[CROSS_METHOD];
    if (has[CROSS_METHOD])
        choose_method(it, &random);
    if (has[CROSS_NO_PRESOLVE])
        set_option(it, "presolve", "off");
    if (has[CROSS_CROSSOVER]) {
        it->is_finished = !it->is_finished;
        set_option(it, "crossover", it->is_finished ? "on" : "off");
    }
    set_option(it, "threads", has[CROSS_THREADS] ? "2" : "1");
    if (has[CROSS_EXACT])
        set_option(it, "exact", "yes");
}

static void choose_limits(Crossing *it, Random *random) {
    double terms, objective = known_objective(&it->known, &terms);
    double margin =
        (it->known.objective_unit + fabs(objective)) * pow(10, -random_below(random, 4));
    if (it->has[CROSS_ITERATION_LIMIT])
        set_number(it, "iteration-limit", random_below(random, 8));
    if (it->has[CROSS_CUTOFF]) {
        it->cutoff =
            it->known.model.constant + objective + (random_below(random, 2) ? margin : -margin);
        set_number(it, "cutoff", it->cutoff);
    }
}

Crossing crossing_draw(int seed) {
    Random random = {0x9e3779b97f4a7c15U * (uint64_t)seed};
    KnownFamily family = random_below(&random, KNOWN_FAMILIES);
    Crossing it = {known_model(family, &random), .cutoff = NAN};
    bool *has = it.has;
    snprintf(it.story, sizeof it.story, "seed %d, family %d:", seed, family);
    for (int k = 0; k < CROSS_FEATURES; k++)
        has[k] = random_below(&random, features[k].rarity) == 0;
    change_model(&it, &random);
    /* A proof is about the known model only if a file brings its decimals. */
    has[CROSS_EXACT] &= !model_is_quadratic(&it.known.model) &&
                        (!it.known.has_decimals || has[CROSS_MPS] || has[CROSS_LP_FILE]);
    has[CROSS_CROSSOVER] &= !has[CROSS_EXACT];
    has[CROSS_PICKLE] &= !has[CROSS_EXACT] || it.known.model.cols + it.known.model.rows < 1000;
    for (int k = 0; k < CROSS_METHOD; k++)
        if (has[k])
            tell(&it, features[k].name, "");

    Random route = {random_bits(&random)};
    it.solver = solver_of_model(&it.known.model);
    choose_route(&it, route);
    if (has[CROSS_MPS])
        pass_through_file(&it, random_below(&random, 4) ? "m.mps" : "m.mps.gz");
    if (has[CROSS_LP_FILE])
        pass_through_file(&it, "m.lp");
    if (has[CROSS_EDITS])
        edit_and_undo(&it, &random);
    if (has[CROSS_COPY]) {
        perigee_solver *copy = perigee_copy(it.solver);
        perigee_free(it.solver);
        it.solver = copy;
    }
    if (has[CROSS_PICKLE]) {
        rebuild(&it);
        choose_route(&it, route);
    }
    choose_limits(&it, &random);
    return it;
}

void crossing_free(Crossing *crossing) {
    perigee_free(crossing->solver);
    model_free(&crossing->known.model);
}
