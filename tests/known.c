#include "known.h"

#include "linalg/sum.h"
#include "linalg/vector.h"
#include "support.h"
#include <stdio.h>
#include <stdlib.h>

enum { FOLDED_ENTRIES = 10500, MOST_PLANTED = 32 };

static int between(Random *random, int least, int most) {
    return least + random_below(random, most - least + 1);
}

static Known blank(int rows, int cols) {
    Known known = {.status = STATUS_OPTIMAL, .objective_unit = 1, .conditioning = 1};
    ck_assert(model_create(&known.model, rows, cols, 0, 0));
    known.x = NEW(&known.model.pool, double, cols);
    known.unit = NEW(&known.model.pool, double, cols);
    vector_fill(cols, 1, known.unit);
    return known;
}

/* Frees the list. */
static void set_matrix(Sparse *matrix, int rows, Triplets *list, Model *model) {
    ck_assert(sparse_from_triplets(matrix, rows, model->cols, list, NULL, &model->pool));
    pool_free(&list->pool);
}

static void list_entries(Triplets *list, const Sparse *matrix, int first_row, int first_col) {
    for (int j = 0; j < matrix->cols; j++)
        for (Offset p = matrix->start[j]; p < matrix->start[j + 1]; p++)
            triplets_add(list, first_row + matrix->index[p], first_col + j, matrix->value[p]);
}

static Known planted(KnownFamily family, Random *random) {
    Curvature curvature = family == KNOWN_DEFINITE ? DEFINITE : LINEAR;
    if (family == KNOWN_SEMIDEFINITE || (family > KNOWN_DEFINITE && random_below(random, 3) == 0))
        curvature = SEMIDEFINITE;
    double x[MOST_PLANTED];
    Recipe recipe = any_recipe(random, curvature);
    recipe.pattern = random_below(random, 2) ? SCATTERED : (Pattern)random_below(random, 3);
    recipe.point = x;
    Known known = {.objective_unit = 1, .conditioning = 1, .is_definite = curvature == DEFINITE};
    if (family == KNOWN_INFEASIBLE) {
        plant_infeasible(&known.model, recipe, random);
        known.status = STATUS_INFEASIBLE;
    } else if (family == KNOWN_UNBOUNDED) {
        plant_unbounded(&known.model, recipe, random);
        known.status = STATUS_UNBOUNDED;
    } else {
        plant_optimum(&known.model, recipe, random);
        known.status = STATUS_OPTIMAL;
    }
    known.model.constant = 0;
    known.x = COPY(&known.model.pool, x, recipe.cols);
    known.unit = NEW(&known.model.pool, double, recipe.cols);
    vector_fill(recipe.cols, 1, known.unit);
    return known;
}

/* Every column wants to rise, and the rows let all rise together. */
static Known ring(Random *random) {
    enum { LINEAR_RING, CURVED_RING, ENDLESS_RING };
    int kind = random_below(random, 3), a = between(random, 1, 9), b = between(random, 1, 9);
    int n = random_below(random, 4) ? between(random, 5, 40) : FOLDED_ENTRIES / 3;
    Known known = blank(n, n);
    Model *model = &known.model;
    Triplets rows = {0}, h = {0};
    for (int j = 0; j < n; j++) {
        int next = (j + 1) % n, last = (j + 2) % n;
        triplets_add(&rows, j, j, -a);
        triplets_add(&rows, j, next, -b);
        triplets_add(&rows, j, last, a + b);
        model->cost[j] = -2;
        model->upper[j] = kind == ENDLESS_RING ? INFINITY : 1;
        known.x[j] = 1;
        if (kind != LINEAR_RING)
            triplets_add(&h, j, j, kind == CURVED_RING ? 1 : 2 * (a + b));
        for (int k = 0; kind == ENDLESS_RING && k < 2; k++) {
            triplets_add(&h, j, k ? last : next, k ? -b : -a);
            triplets_add(&h, k ? last : next, j, k ? -b : -a);
        }
    }
    set_matrix(&model->a, n, &rows, model);
    set_matrix(&model->h, n, &h, model);
    known.status = kind == ENDLESS_RING ? STATUS_UNBOUNDED : STATUS_OPTIMAL;
    known.is_definite = kind == CURVED_RING;
    return known;
}

/* Within a run of equal values the duals are chosen, and the readings follow from them. */
static Known rising(Random *random) {
    int n = between(random, 5, 300);
    Known known = blank(n - 1, n);
    Model *model = &known.model;
    Triplets rows = {0}, h = {0};
    for (int j = 0; j < n; j++) {
        triplets_add(&h, j, j, 1);
        model->lower[j] = -INFINITY;
        if (j > 0) {
            double dual = random_below(random, 8);
            known.x[j] = known.x[j - 1] + (dual == 0);
            triplets_add(&rows, j - 1, j, 1);
            triplets_add(&rows, j - 1, j - 1, -1);
            model->row_upper[j - 1] = INFINITY;
            model->cost[j] += dual;
            model->cost[j - 1] -= dual;
        }
        model->cost[j] -= known.x[j];
    }
    set_matrix(&model->a, n - 1, &rows, model);
    set_matrix(&model->h, n, &h, model);
    known.is_definite = true;
    return known;
}

static Known transport(Random *random) {
    int sources = between(random, 2, 6), sinks = between(random, 2, 6), price[12] = {0};
    Known known = blank(sources + sinks, sources * sinks);
    Model *model = &known.model;
    Triplets rows = {0};
    for (int i = 0; i < model->rows; i++)
        price[i] = between(random, 0, 9);
    for (int j = 0; j < model->cols; j++) {
        int ends[] = {j / sinks, sources + j % sinks};
        known.x[j] = random_below(random, 2) ? between(random, 1, 9) : 0;
        model->cost[j] = known.x[j] > 0 ? 0 : between(random, 0, 9);
        for (int k = 0; k < 2; k++) {
            triplets_add(&rows, ends[k], j, 1);
            model->cost[j] += price[ends[k]];
            model->row_upper[ends[k]] = model->row_lower[ends[k]] += known.x[j];
        }
    }
    set_matrix(&model->a, model->rows, &rows, model);
    return known;
}

/* Each step has the state p, its parts over and under 0, a second state q and a bounded input u:
 *
 *     10 p' = a p + b q + 10 u,      10 q' = c p + d q.
 *
 * The input holds p at 0 from the second step on, while q dies away. So only the first p costs. */
static Known control(Random *random) {
    enum { P, OVER, UNDER, Q, U, WIDTH };
    int steps = between(random, 10, 45), c = between(random, -9, 9), d = between(random, -6, 6);
    int a = between(random, -9, 9), b = between(random, -9, 9);
    bool is_quadratic = random_below(random, 2);
    Known known = blank(3 * steps, WIDTH * steps);
    Model *model = &known.model;
    Triplets rows = {0}, h = {0};
    double p = 1, q = 1;
    for (int t = 0; t < steps; t++) {
        int j = WIDTH * t, i = 3 * t;
        const Triplet own[] = {{i, j + P, 10},
                               {i + 1, j + Q, 10},
                               {i + 2, j + P, 1},
                               {i + 2, j + OVER, -1},
                               {i + 2, j + UNDER, 1}};
        const Triplet next[] = {{i + 3, j + P, -a},
                                {i + 3, j + Q, -b},
                                {i + 3, j + U, -10},
                                {i + 4, j + P, -c},
                                {i + 4, j + Q, -d}};
        for (int k = 0; k < COUNT_OF(own); k++) {
            triplets_add(&rows, own[k].row, own[k].col, own[k].value);
            if (t + 1 < steps)
                triplets_add(&rows, next[k].row, next[k].col, next[k].value);
        }
        model->lower[j + P] = model->lower[j + Q] = -INFINITY;
        model_set_bounds(model, j + U, -2, 2);
        if (is_quadratic)
            triplets_add(&h, j + P, j + P, 1);
        else
            model->cost[j + OVER] = model->cost[j + UNDER] = 1;
        known.x[j + P] = known.x[j + OVER] = p;
        known.x[j + Q] = q;
        known.x[j + U] = -(a * p + b * q) / 10;
        q = (c * p + d * q) / 10;
        p = 0;
    }
    model->row_lower[0] = model->row_upper[0] = model->row_lower[1] = model->row_upper[1] = 10;
    set_matrix(&model->a, model->rows, &rows, model);
    set_matrix(&model->h, model->cols, &h, model);
    return known;
}

Known known_model(KnownFamily family, Random *random) {
    switch (family) {
    case KNOWN_RING:
        return ring(random);
    case KNOWN_RISING:
        return rising(random);
    case KNOWN_TRANSPORT:
        return transport(random);
    case KNOWN_CONTROL:
        return control(random);
    default:
        return planted(family, random);
    }
}

double known_objective(const Known *known, double *terms) {
    Sum objective = {0};
    for (int j = 0; j < known->model.cols; j++) {
        Sum curvature = {0};
        sum_add_column(&curvature, &known->model.h, j, 1, known->x);
        sum_add_multiple(&objective, 0.5 * known->x[j], curvature);
        sum_add_product(&objective, known->model.cost[j], known->x[j]);
    }
    *terms = objective.size;
    return sum_value(objective);
}

/* weight (t'x - t'optimum)^2 / 2, for a few columns. */
static void add_task(Known *known, double weight, Triplets *h, Random *random) {
    Model *model = &known->model;
    int count = between(random, 2, 6), column[6];
    double task[6], target = 0;
    for (int k = 0; k < count; k++) {
        column[k] = random_below(random, model->cols);
        task[k] = between(random, -3, 3);
        target += task[k] * known->x[column[k]];
    }
    for (int k = 0; k < count; k++) {
        model->cost[column[k]] -= weight * task[k] * target;
        for (int l = 0; l < count; l++)
            triplets_add(h, column[k], column[l], weight * task[k] * task[l]);
    }
}

void add_weights(Known *known, Random *random) {
    Model *model = &known->model;
    double weight = pow(10, between(random, 2, 8));
    int row = random_below(random, model->rows);
    known->conditioning *= known->weight = weight;
    for (int j = 0; j < model->cols && model->row_lower[row] == model->row_upper[row]; j++)
        model->cost[j] += weight * packed_entry(sparse_column(&model->a, j), row);
    if (!known->is_definite)
        return;
    Triplets h = {0};
    list_entries(&h, &model->h, 0, 0);
    for (int tasks = between(random, 1, 3); tasks > 0; tasks--)
        add_task(known, model->sense * weight, &h, random);
    set_matrix(&model->h, model->cols, &h, model);
}

/* The weights and the distance together must leave the data whole numbers that a double holds. */
void move_origin(Known *known, Random *random) {
    Model *model = &known->model;
    double distance = smaller(pow(10, between(random, 2, 6)), 1e10 / known->conditioning);
    bool is_even = random_below(random, 2);
    known->conditioning *= distance;
    for (int j = 0; j < model->cols; j++) {
        double shift = is_even ? distance : round(distance * random_uniform(random, -1, 1));
        known->x[j] += shift;
        model_set_bounds(model, j, model->lower[j] + shift, model->upper[j] + shift);
        sparse_add_column(&model->h, j, -shift, model->cost);
        sparse_add_column(&model->a, j, shift, model->row_lower);
        sparse_add_column(&model->a, j, shift, model->row_upper);
    }
}

/* Gives `all` these matrices, and moves its model and optimum into `known`. */
static void replace_model(Known *known, Known *all, Triplets *rows, Triplets *h) {
    Model *model = &all->model;
    set_matrix(&model->a, model->rows, rows, model);
    set_matrix(&model->h, model->cols, h, model);
    model->sense = known->model.sense;
    model_free(&known->model);
    known->model = *model;
    known->x = all->x;
    known->unit = all->unit;
}

void add_symmetry(Known *known, Random *random) {
    const Model *one = &known->model;
    int n = one->cols, m = one->rows, tied = random_below(random, n);
    int copies = 3 + FOLDED_ENTRIES / (3 + (int)sparse_count(&one->a));
    int a = between(random, 1, 9), b = between(random, 1, 9);
    Known all = blank(copies * (m + 1), copies * n);
    Model *model = &all.model;
    Triplets rows = {0}, h = {0};
    for (int k = 0; k < copies; k++) {
        list_entries(&rows, &one->a, k * m, k * n);
        list_entries(&h, &one->h, k * n, k * n);
        vector_copy(n, one->cost, model->cost + k * n);
        vector_copy(n, known->x, all.x + k * n);
        for (int v = 0; v < n + m; v++)
            model_set_bounds(model, v < n ? k * n + v : model->cols + k * m + v - n,
                             model_lower(one, v), model_upper(one, v));
        triplets_add(&rows, copies * m + k, k * n + tied, -a);
        triplets_add(&rows, copies * m + k, (k + 1) % copies * n + tied, -b);
        triplets_add(&rows, copies * m + k, (k + 2) % copies * n + tied, a + b);
    }
    replace_model(known, &all, &rows, &h);
}

void add_slack_rows(Known *known, int entries, bool are_alike, Random *random) {
    Model *model = &known->model;
    int n = model->cols, m = model->rows, length = are_alike ? n : 2,
        rows = m + entries / length + 1;
    double *lower = NEW(&model->pool, double, rows), *upper = NEW(&model->pool, double, rows);
    Triplets list = {0};
    list_entries(&list, &model->a, 0, 0);
    vector_copy(m, model->row_lower, lower);
    vector_copy(m, model->row_upper, upper);
    for (int i = m; i < rows; i++) {
        double activity = 0;
        for (int k = 0, first = random_below(random, n); k < length; k++) {
            int j = (first + k * (are_alike ? 1 : between(random, 1, n))) % n;
            int value = are_alike && k > 0 ? 1 + j % 3 : between(random, 4, 99);
            triplets_add(&list, i, j, value);
            activity += value * known->x[j];
        }
        lower[i] = floor(activity) - between(random, 1, 999);
        upper[i] = INFINITY;
    }
    model->rows = rows;
    model->row_lower = lower;
    model->row_upper = upper;
    set_matrix(&model->a, rows, &list, model);
}

void add_capacities(Known *known, Random *random) {
    const Model *old = &known->model;
    int n = old->cols, m = old->rows, bounds = n + between(random, 60, 90);
    Known all = blank(m + bounds, n + 2);
    Model *model = &all.model;
    Triplets rows = {0}, h = {0};
    list_entries(&rows, &old->a, 0, 0);
    list_entries(&h, &old->h, 0, 0);
    vector_copy(n, old->cost, model->cost);
    vector_copy(n, known->x, all.x);
    for (int v = 0; v < n + m; v++)
        model_set_bounds(model, v < n ? v : v + 2, model_lower(old, v), model_upper(old, v));
    for (int j = n; j < n + 2; j++) {
        model->cost[j] = old->sense * between(random, 1, 99);
        model_set_bounds(model, j, 0, INFINITY);
        if (known->is_definite)
            triplets_add(&h, j, j, old->sense);
    }
    for (int i = m; i < m + bounds; i++) {
        int j = (i - m) % n, entry = (random_below(random, 2) ? 1 : -1) * between(random, 1, 9);
        triplets_add(&rows, i, j, entry);
        triplets_add(&rows, i, n + (random_below(random, 4) == 0), -between(random, 1, 9));
        model_set_bounds(model, n + 2 + i, -INFINITY,
                         ceil(entry * known->x[j]) + random_below(random, 4));
    }
    replace_model(known, &all, &rows, &h);
}

/* The double nearest to the decimal, as a file would give it. */
static double shifted(double number, int digits) {
    char text[64];
    snprintf(text, sizeof text, "%.0fe%d", number, digits);
    return isfinite(number) ? strtod(text, NULL) : number;
}

void use_decimal_units(Known *known, int digits, int objective_digits, Random *random) {
    Model *model = &known->model;
    int n = model->cols, *power = NEW(&model->pool, int, n + model->rows);
    int fraction = -between(random, 1, 2);
    int objective =
        objective_digits > 0 ? between(random, -objective_digits, objective_digits) : fraction;
    for (int v = 0; v < n + model->rows; v++) {
        power[v] = digits == 0 && v >= n ? fraction : between(random, -digits, digits);
        model_set_bounds(model, v, shifted(model_lower(model, v), power[v]),
                         shifted(model_upper(model, v), power[v]));
    }
    for (int j = 0; j < n; j++) {
        Sparse *a = &model->a, *h = &model->h;
        known->unit[j] = shifted(1, power[j]);
        known->x[j] *= known->unit[j];
        model->cost[j] = shifted(model->cost[j], objective - power[j]);
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            a->value[p] = shifted(a->value[p], power[n + a->index[p]] - power[j]);
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            h->value[p] = shifted(h->value[p], objective - power[j] - power[h->index[p]]);
    }
    known->objective_unit = shifted(1, objective);
    known->has_decimals = true;
}

void add_far_bounds_to(Known *known, Random *random) {
    Model *model = &known->model;
    int digits = between(random, 10, 19);
    for (int j = 0; j < model->cols; j++) {
        double far = smaller(1e19, shifted(1, digits + (int)lrint(log10(known->unit[j]))));
        model_set_bounds(model, j, larger(model->lower[j], -far), smaller(model->upper[j], far));
    }
}
