/* Random chains of edits through perigee.h. Each edit is also made in a dense model of the test's
 * own, which a new solver then solves from nothing. */
#include "planted.h"
#include "support.h"

#include "api/perigee.h"
#include <stdio.h>

enum { MOST = 40, EDITS = 60 };

/* A column or a row. Most edits keep the columns' `inside` feasible, so that few chains get stuck
 * without an optimum. H is diag(curvature) + tilt tilt'. */
typedef struct {
    char name[16];
    double lower, upper;
    double cost, inside, curvature, tilt;
    double entry[MOST]; /* of a row */
} Variable;

typedef struct {
    perigee_solver *solver;
    Random random;
    int rows, cols, names;
    Variable row[MOST], col[MOST];
    double constant;
    bool is_quadratic, is_maximised;
    double a[MOST * MOST], h[MOST * MOST]; /* room for the matrices as the library takes them */
} Twin;

#define assert_ok(call) ck_assert_msg((call) == PERIGEE_OK, "%s", perigee_message(self->solver))

static int below(Twin *self, int limit) {
    return random_below(&self->random, limit);
}

static double sparse_number(Twin *self) {
    return below(self, 3) == 0 ? below(self, 9) - 4 : 0;
}

static void bound_around(Twin *self, Variable *it, double value) {
    it->lower = below(self, 8) == 0 ? -INFINITY : value - below(self, 4);
    it->upper = below(self, 8) == 0 ? INFINITY : value + below(self, 4);
}

static double activity_of(const Twin *self, const Variable *row) {
    double sum = 0;
    for (int j = 0; j < self->cols; j++)
        sum += row->entry[j] * self->col[j].inside;
    return sum;
}

static Variable new_row(Twin *self) {
    Variable row = {0};
    snprintf(row.name, sizeof row.name, "n%d", self->names++);
    for (int j = 0; j < self->cols; j++)
        row.entry[j] = sparse_number(self);
    bound_around(self, &row, activity_of(self, &row));
    return row;
}

static void append_column(Twin *self, double inside) {
    Variable col = {.cost = below(self, 11) - 5, .inside = inside};
    snprintf(col.name, sizeof col.name, "n%d", self->names++);
    bound_around(self, &col, inside);
    for (int i = 0; i < self->rows; i++)
        self->row[i].entry[self->cols] = sparse_number(self);
    self->col[self->cols++] = col;
}

/* The block of A from this corner on. */
static perigee_matrix block_of(Twin *self, int first_row, int first_col) {
    int rows = self->rows - first_row, cols = self->cols - first_col;
    for (int j = 0; j < cols; j++)
        for (int i = 0; i < rows; i++)
            self->a[i + j * rows] = self->row[first_row + i].entry[first_col + j];
    return (perigee_matrix){rows, cols, .value = self->a};
}

static perigee_matrix hessian_of(Twin *self) {
    int n = self->cols;
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            self->h[i + j * n] =
                self->col[i].tilt * self->col[j].tilt + (i == j ? self->col[j].curvature : 0);
    return (perigee_matrix){n, n, .value = self->h};
}

typedef struct {
    double lower[MOST], upper[MOST], cost[MOST];
    const char *name[MOST];
} Arrays;

static Arrays arrays_of(const Variable *variables, int count) {
    Arrays arrays = {0};
    for (int k = 0; k < count; k++) {
        arrays.lower[k] = variables[k].lower;
        arrays.upper[k] = variables[k].upper;
        arrays.cost[k] = variables[k].cost;
        arrays.name[k] = variables[k].name;
    }
    return arrays;
}

static perigee_solver *new_solver(Twin *self) {
    perigee_solver *solver = perigee_create();
    perigee_matrix a = block_of(self, 0, 0), h = hessian_of(self);
    Arrays cols = arrays_of(self->col, self->cols), rows = arrays_of(self->row, self->rows);
    assert_ok(perigee_set_model(solver, &a, &h));
    assert_ok(perigee_set_costs(solver, cols.cost));
    assert_ok(perigee_set_constant(solver, self->constant));
    assert_ok(perigee_set_bounds(solver, cols.lower, cols.upper));
    assert_ok(perigee_set_sides(solver, rows.lower, rows.upper));
    assert_ok(perigee_set_names(solver, cols.name, rows.name));
    assert_ok(perigee_set_option(solver, "sense", self->is_maximised ? "maximize" : "minimize"));
    return solver;
}

/* The edits. */

static void change_cost(Twin *self) {
    int32_t j = perigee_find(self->solver, "columns.name", self->col[below(self, self->cols)].name);
    self->col[j].cost = below(self, 11) - 5;
    assert_ok(perigee_set_values(self->solver, "model.cost", 1, &j, &self->col[j].cost));
}

static void change_objective(Twin *self) {
    for (int j = 0; j < self->cols; j++)
        self->col[j].cost = below(self, 11) - 5;
    self->is_maximised = !self->is_quadratic && below(self, 2);
    assert_ok(perigee_set_costs(self->solver, arrays_of(self->col, self->cols).cost));
    assert_ok(perigee_set_constant(self->solver, self->constant = below(self, 100)));
    assert_ok(
        perigee_set_option(self->solver, "sense", self->is_maximised ? "maximize" : "minimize"));
}

/* Now and then the new bounds leave `inside` out. */
static void change_bounds(Twin *self) {
    int32_t j = below(self, self->cols);
    Variable *col = &self->col[j];
    bound_around(self, col, col->inside + (below(self, 5) == 0 ? 6 : 0));
    assert_ok(perigee_set_values(self->solver, "model.lower", 1, &j, &col->lower));
    assert_ok(perigee_set_values(self->solver, "model.upper", 1, &j, &col->upper));
}

static void change_sides(Twin *self) {
    for (int i = 0; i < self->rows; i++)
        bound_around(self, &self->row[i], activity_of(self, &self->row[i]));
    Arrays rows = arrays_of(self->row, self->rows);
    assert_ok(perigee_set_sides(self->solver, rows.lower, rows.upper));
}

/* New values, in the old places or in others too. */
static void change_matrix(Twin *self) {
    bool keeps_pattern = below(self, 2);
    for (int i = 0; i < self->rows; i++) {
        double *entry = &self->row[i].entry[below(self, self->cols)];
        *entry = keeps_pattern ? *entry * -2 : sparse_number(self);
    }
    perigee_matrix a = block_of(self, 0, 0);
    assert_ok(perigee_set_matrices(self->solver, &a, NULL));
    change_sides(self);
}

static void change_hessian(Twin *self) {
    bool is_definite = below(self, 2);
    for (int j = 0; self->is_quadratic && j < self->cols; j++) {
        self->col[j].curvature = is_definite + below(self, 2);
        self->col[j].tilt = sparse_number(self);
    }
    perigee_matrix h = hessian_of(self);
    assert_ok(perigee_set_matrices(self->solver, NULL, &h));
}

static void add_rows(Twin *self) {
    int first = self->rows;
    for (int k = below(self, 4); k > 0 && self->rows < MOST; k--) {
        Variable row = new_row(self);
        self->row[self->rows++] = row;
    }
    perigee_matrix a = block_of(self, first, 0);
    Arrays rows = arrays_of(self->row + first, a.rows);
    assert_ok(perigee_add_rows(self->solver, &a, rows.lower, rows.upper, rows.name));
}

static void add_columns(Twin *self) {
    int first = self->cols;
    for (int k = below(self, 4); k > 0 && self->cols < MOST; k--)
        append_column(self, 0);
    perigee_matrix a = block_of(self, 0, first);
    Arrays cols = arrays_of(self->col + first, a.cols);
    assert_ok(perigee_add_columns(self->solver, cols.cost, &a, cols.lower, cols.upper, cols.name));
}

static void remove_row(Twin *self) {
    if (self->rows == 0)
        return;
    int32_t i = below(self, self->rows);
    memmove(self->row + i, self->row + i + 1, (--self->rows - i) * sizeof(Variable));
    assert_ok(perigee_remove_rows(self->solver, 1, &i));
}

static void remove_column(Twin *self) {
    if (self->cols == 1)
        return;
    int32_t j = below(self, self->cols), later = --self->cols - j;
    memmove(self->col + j, self->col + j + 1, later * sizeof(Variable));
    for (int i = 0; i < self->rows; i++)
        memmove(self->row[i].entry + j, self->row[i].entry + j + 1, later * sizeof(double));
    assert_ok(perigee_remove_columns(self->solver, 1, &j));
    if (below(self, 4) > 0)
        change_sides(self);
}

static void go_on_with_copy(Twin *self) {
    perigee_solver *copy = perigee_copy(self->solver);
    perigee_free(self->solver);
    self->solver = copy;
}

static void stop_at_limit(Twin *self) {
    change_objective(self);
    assert_ok(perigee_set_option(self->solver, "iteration-limit", below(self, 2) ? "1" : "3"));
    assert_ok(perigee_solve(self->solver));
    assert_ok(perigee_set_option(self->solver, "iteration-limit", "1000000"));
}

static void forget_start(Twin *self) {
    assert_ok(perigee_set_start(self->solver, NULL, NULL, NULL));
}

static void make_faulty_edits(Twin *self) {
    perigee_solver *solver = self->solver;
    perigee_matrix column = block_of(self, 0, self->cols - 1);
    const char *taken = self->col[0].name;
    ck_assert(perigee_add_columns(solver, NULL, &column, NULL, NULL, &taken) != PERIGEE_OK);
    ck_assert(perigee_remove_columns(solver, 2, (int32_t[]){0, MOST}) != PERIGEE_OK);
    ck_assert(perigee_set_values(solver, "model.cost", 2, (int32_t[]){0, 0}, (double[]){7, NAN}) !=
              PERIGEE_OK);
}

static void (*const edits[])(Twin *self) = {
    change_cost,     change_objective, change_bounds, change_sides,     change_matrix,
    change_hessian,  add_rows,         add_columns,   remove_row,       remove_column,
    go_on_with_copy, stop_at_limit,    forget_start,  make_faulty_edits};

static void assert_same_model(perigee_solver *edited, perigee_solver *fresh) {
    static const char *const keys[] = {"model.cost",      "model.lower",     "model.upper",
                                       "model.row_lower", "model.row_upper", "model.a.start",
                                       "model.a.index",   "model.a.value",   "model.h.start",
                                       "model.h.index",   "model.h.value"};
    static double values[2][MOST * MOST];
    for (int k = 0; k < COUNT_OF(keys); k++) {
        int64_t count = perigee_get_values(fresh, keys[k], values[0], MOST * MOST);
        bool is_same = perigee_get_values(edited, keys[k], values[1], MOST * MOST) == count;
        for (int p = 0; is_same && p < count; p++)
            is_same = values[0][p] == values[1][p];
        if (!is_same)
            ck_abort_msg("%s differs", keys[k]);
    }
}

/* Returns the status. */
static perigee_status compare_with_fresh_solve(Twin *self, int seed, int step) {
    perigee_solver *fresh = new_solver(self);
    assert_same_model(self->solver, fresh);
    assert_ok(perigee_solve(fresh));
    assert_ok(perigee_solve(self->solver));
    perigee_status status = perigee_get_status(self->solver), expected = perigee_get_status(fresh);
    double objective = perigee_get_number(self->solver, "objective"),
           optimum = perigee_get_number(fresh, "objective");
    ck_assert_msg(
        status == expected && status <= PERIGEE_UNBOUNDED &&
            (status != PERIGEE_OPTIMAL || fabs(objective - optimum) <= 1e-7 * (1 + fabs(optimum))),
        "seed %d, edit %d: status %d with %.12g, and afresh %d with %.12g", seed, step, status,
        objective, expected, optimum);
    perigee_free(fresh);
    return status;
}

static const struct {
    bool is_quadratic;
    const char *option, *value;
} kinds[] = {{false, "method", "auto"},
             {false, "crossover", "off"},
             {true, "method", "auto"},
             {true, "method", "qlppf"}};

START_TEST(each_answer_in_a_chain_of_edits_is_that_of_a_fresh_solve) {
    static Twin twin, *self = &twin;
    int endings[PERIGEE_UNBOUNDED + 1] = {0};
    for (int seed = 0; seed < seeds(); seed++) {
        twin = (Twin){.random = {seed}, .is_quadratic = kinds[_i].is_quadratic};
        for (int k = 2 + below(self, 20); k > 0; k--)
            append_column(self, below(self, 5));
        for (int k = below(self, 15); k > 0; k--) {
            Variable row = new_row(self);
            self->row[self->rows++] = row;
        }
        self->solver = new_solver(self);
        assert_ok(perigee_set_option(self->solver, kinds[_i].option, kinds[_i].value));
        change_hessian(self);
        for (int step = 0; step < EDITS; step++) {
            edits[below(self, COUNT_OF(edits))](self);
            if (below(self, 3) > 0)
                endings[compare_with_fresh_solve(self, seed, step)]++;
        }
        perigee_free(self->solver);
    }
    ck_assert_int_gt(endings[PERIGEE_OPTIMAL], seeds() * EDITS / 4);
    ck_assert_int_gt(endings[PERIGEE_INFEASIBLE], 0);
    ck_assert_int_gt(endings[PERIGEE_UNBOUNDED], 0);
}
END_TEST

Suite *editing_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("editing", &tests);
    tcase_add_loop_test(tests, each_answer_in_a_chain_of_edits_is_that_of_a_fresh_solve, 0,
                        COUNT_OF(kinds));
    return suite;
}
