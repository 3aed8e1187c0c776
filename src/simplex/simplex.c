#include "simplex/simplex.h"

#include "linalg/vector.h"
#include <float.h>

#define FIRST_TOLERANCE 1e-9
#define FIRST_THRESHOLD 0.1
#define LAST_THRESHOLD 0.9
/* Growth of U by this factor costs six of the digits; no basis of Netlib has as much. */
#define MOST_GROWTH 1e6
/* Two computations of a pivot that differ by this part of it show that digits were lost. */
#define PIVOT_DISAGREEMENT 1e-7
/* A pivot row with more than this many terms per variable is summed densely, without tracking its
 * nonzeros. */
#define DENSE_ROW 0.5

static void copy_scaled(Simplex *simplex, const Scaling *scaling) {
    const Model *model = simplex->model;
    const Sparse *a = &model->a;
    Sparse *columns = &simplex->columns;
    int n = simplex->n;
    simplex->cost_unit = model->sense / scaling->objective;
    for (int j = 0; j < n; j++) {
        simplex->unit[j] = scaling->col[j];
        simplex->cost[j] = model->cost[j] * scaling->col[j] / simplex->cost_unit;
        columns->start[j + 1] = a->start[j + 1];
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            columns->index[p] = a->index[p];
            columns->value[p] = a->value[p] * scaling->col[j] * scaling->row[a->index[p]];
        }
    }
    for (int i = 0; i < simplex->m; i++) {
        simplex->unit[n + i] = 1 / scaling->row[i];
        simplex->cost[n + i] = 0;
        sparse_open_column(columns, n + i);
        sparse_append(columns, n + i, i, -1);
    }
    for (int v = 0; v < simplex->size; v++) {
        simplex->lower[v] = model_lower(model, v) / simplex->unit[v];
        simplex->upper[v] = model_upper(model, v) / simplex->unit[v];
    }
}

bool simplex_create(Simplex *simplex, const Model *model, const Scaling *scaling, Team *team) {
    Pool *pool = &simplex->pool;
    int m = model->rows, size = model->cols + m;
    *simplex = (Simplex){.model = model,
                         .team = team,
                         .n = model->cols,
                         .m = m,
                         .size = size,
                         .tolerance = FIRST_TOLERANCE,
                         .threshold = FIRST_THRESHOLD};
    double **unset[] = {&simplex->cost, &simplex->lower,  &simplex->upper,
                        &simplex->unit, &simplex->weight, &simplex->devex_weight},
           **zeroed[] = {&simplex->x, &simplex->z, &simplex->dense};
    for (int k = 0; k < COUNT_OF(unset); k++)
        *unset[k] = NEW_UNSET(pool, double, size);
    for (int k = 0; k < COUNT_OF(zeroed); k++)
        *zeroed[k] = NEW(pool, double, size);
    simplex->basic = NEW_UNSET(pool, int, m);
    simplex->position = NEW_UNSET(pool, int, size);
    simplex->candidate = NEW_UNSET(pool, int, size);
    simplex->moves = NEW_UNSET(pool, unsigned char, size);
    simplex->is_in_rows = NEW_UNSET(pool, bool, size);
    simplex->edge_weight = NEW_UNSET(pool, double, m);
    simplex->y = NEW_UNSET(pool, double, m);
    simplex->noise = NEW_UNSET(pool, double, m);
    simplex->sum = NEW_UNSET(pool, Sum, m);
    simplex->shortlist = (Shortlist){0, NEW_UNSET(pool, int, size), NEW(pool, bool, size)};
    if (!lu_create(&simplex->lu, m) || !packed_create(&simplex->column, m, pool) ||
        !packed_create(&simplex->inverse_row, m, pool) ||
        !packed_create(&simplex->change, m, pool) ||
        !packed_create(&simplex->row, size + 1, pool) ||
        !packed_create(&simplex->whole_row, size, pool) ||
        !packed_create(&simplex->flips, size, pool) ||
        !sparse_create(&simplex->columns, m, size, (size_t)(sparse_count(&model->a) + m), pool))
        return false;
    copy_scaled(simplex, scaling);
    vector_fill(m, 1, simplex->edge_weight);
    vector_fill(size, 1, simplex->devex_weight);
    return true;
}

void simplex_free(Simplex *simplex) {
    lu_free(&simplex->lu);
    pool_free(&simplex->pool);
}

void simplex_set_bounds(Simplex *simplex, int v, double lower, double upper) {
    if (lower < upper && simplex->rows.start && !simplex->is_in_rows[v])
        sparse_release(&simplex->rows, &simplex->pool);
    simplex->lower[v] = lower;
    simplex->upper[v] = upper;
    if (simplex->position[v] < 0)
        simplex_set_nonbasic(simplex, v, simplex->x[v]);
}

/* A nonbasic variable follows its bound. One that was fixed moves as little as its new bounds
 * allow, which disturbs the point least, since either bound may be far away. */
static double renewed_value(const Simplex *simplex, int v, double lower, double upper) {
    int moves = simplex->moves[v];
    if (moves == CAN_RISE && isfinite(lower))
        return lower;
    if (moves == CAN_FALL && isfinite(upper))
        return upper;
    return clamp(simplex->x[v], lower, upper);
}

void simplex_renew(Simplex *simplex, const Model *model, double objective_factor) {
    simplex->model = model;
    simplex->cost_unit = model->sense / objective_factor;
    simplex->steps = simplex->pivots = 0;
    simplex->work = simplex->lu.work = 0;
    bool has_new_costs = false;
    for (int j = 0; j < simplex->n; j++) {
        double cost = model->cost[j] * simplex->unit[j] * (model->sense * objective_factor);
        has_new_costs |= cost != simplex->cost[j];
        simplex->cost[j] = cost;
    }
    /* Iterative refinement from the old duals would leave tiny nonzeros where the new ones are 0,
     * and those cost time. */
    if (has_new_costs)
        vector_fill(simplex->m, 0, simplex->z + simplex->n);
    for (int v = 0; v < simplex->size; v++) {
        double unit = simplex->unit[v], lower = model_lower(model, v),
               upper = model_upper(model, v);
        if (lower == simplex->lower[v] * unit && upper == simplex->upper[v] * unit)
            continue;
        if (simplex->position[v] < 0)
            simplex->x[v] = renewed_value(simplex, v, lower / unit, upper / unit);
        simplex_set_bounds(simplex, v, lower / unit, upper / unit);
    }
}

static void take_variable(Simplex *simplex, int v, const Simplex *old, int was) {
    simplex->x[v] = old->x[was];
    simplex->z[v] = old->z[was];
    simplex->devex_weight[v] = old->devex_weight[was];
    if (old->position[was] >= 0)
        simplex_seat(simplex, v, old->position[was]);
    else
        simplex_set_nonbasic(simplex, v,
                             renewed_value(old, was, simplex->lower[v], simplex->upper[v]));
}

bool simplex_take_over(Simplex *simplex, Simplex *old) {
    int n = simplex->n;
    for (int j = 0; j < old->n; j++)
        take_variable(simplex, j, old, j);
    for (int j = old->n; j < n; j++)
        simplex_set_nonbasic(simplex, j, clamp(0, simplex->lower[j], simplex->upper[j]));
    for (int i = 0; i < old->m; i++)
        take_variable(simplex, n + i, old, old->n + i);
    for (int i = old->m; i < simplex->m; i++)
        simplex_seat(simplex, n + i, i);
    vector_copy(old->m, old->edge_weight, simplex->edge_weight);
    simplex->threshold = old->threshold;
    /* The old LU is valid only if the old columns are unchanged. A new, larger entry in a row may
     * have caused an old one to be dropped as a residue. */
    if (simplex->m > old->m || simplex->columns.start[old->n] != old->columns.start[old->n])
        return simplex_factor(simplex);
    Lu unused = simplex->lu;
    simplex->lu = old->lu;
    old->lu = unused;
    simplex->lu.work = 0;
    simplex->factorisations = old->factorisations;
    return true;
}

static void replace_dependent_columns(Simplex *simplex, const int *stand_in) {
    for (int k = 0; k < simplex->m; k++) {
        int v = simplex->basic[k];
        if (stand_in[k] >= 0)
            simplex_set_nonbasic(simplex, v,
                                 clamp(simplex->x[v], simplex->lower[v], simplex->upper[v]));
    }
    for (int k = 0; k < simplex->m; k++)
        if (stand_in[k] >= 0) {
            simplex_seat(simplex, simplex->n + stand_in[k], k);
            simplex->repairs++;
        }
}

/* A low threshold lets the entries of U grow at each pivot, and along a long chain they can lose
 * every digit of a basis that is well conditioned. */
static bool factor_stably(Simplex *simplex, const Sparse *basis, int *stand_in) {
    for (;;) {
        if (!lu_factor(&simplex->lu, basis, simplex->threshold, simplex_work_left(simplex),
                       stand_in, simplex->team))
            return false;
        if (simplex->lu.growth <= MOST_GROWTH || simplex->threshold >= LAST_THRESHOLD)
            return true;
        simplex->threshold = LAST_THRESHOLD;
    }
}

bool simplex_factor(Simplex *simplex) {
    Pool pool = {0};
    Sparse basis;
    int *stand_in = NEW_UNSET(&pool, int, simplex->m);
    bool done = sparse_select(&basis, &simplex->columns, simplex->m, simplex->basic, &pool) &&
                factor_stably(simplex, &basis, stand_in);
    if (done)
        replace_dependent_columns(simplex, stand_in);
    simplex->factorisations++;
    pool_free(&pool);
    return done;
}

void simplex_find_column(Simplex *simplex, int v) {
    lu_enter(&simplex->lu, sparse_column(&simplex->columns, v), &simplex->column);
}

/* Moves the entries of `dense` that these columns have touched to `sum`. */
static void gather_columns(Simplex *simplex, Packed columns, Packed *sum) {
    sum->count = 0;
    for (int k = 0; k < columns.count; k++) {
        Packed column = sparse_column(&simplex->columns, columns.index[k]);
        for (int p = 0; p < column.count; p++) {
            packed_add(sum, column.index[p], simplex->dense[column.index[p]]);
            simplex->dense[column.index[p]] = 0;
        }
    }
}

void simplex_combine_columns(Simplex *simplex, Packed weights, Packed *sum) {
    for (int k = 0; k < weights.count; k++)
        sparse_add_column(&simplex->columns, weights.index[k], weights.value[k], simplex->dense);
    gather_columns(simplex, weights, sum);
}

void simplex_sum_flips(Simplex *simplex, Packed *sum) {
    const Packed *flips = &simplex->flips;
    for (int k = 0; k < flips->count; k++) {
        int v = flips->index[k];
        sparse_add_column(&simplex->columns, v, flips->value[k] - simplex->x[v], simplex->dense);
    }
    gather_columns(simplex, *flips, sum);
}

static bool make_rows(Simplex *simplex) {
    Sparse rows;
    if (!sparse_transpose(&rows, &simplex->columns, &simplex->pool))
        return false;
    for (int v = 0; v < simplex->size; v++)
        simplex->is_in_rows[v] = simplex->lower[v] < simplex->upper[v];
    Offset kept = 0;
    for (Offset i = 0, p = 0; i < simplex->m; rows.start[++i] = kept)
        for (; p < rows.start[i + 1]; p++) {
            int v = rows.index[kept] = rows.index[p];
            rows.value[kept] = rows.value[p];
            kept += simplex->is_in_rows[v];
        }
    simplex->rows = rows;
    return true;
}

/* Moves dense[v] to the end of the pivot row, which has `count` entries, unless it is tiny or v
 * cannot move. Returns the new count. */
static ALWAYS_INLINE int take_entry(const Simplex *simplex, int v, int count) {
    double entry = simplex->dense[v];
    simplex->row.index[count] = v;
    simplex->row.value[count] = entry;
    simplex->dense[v] = 0;
    return count + ((simplex->moves[v] != 0) & (fabs(entry) >= LU_TINY));
}

static void price_densely(Simplex *simplex) {
    const Packed *inverse = &simplex->inverse_row;
    for (int k = 0; k < inverse->count; k++)
        sparse_add_column(&simplex->rows, inverse->index[k], inverse->value[k], simplex->dense);
    int count = 0;
    for (int v = 0, size = simplex->size; v < size; v++)
        count = take_entry(simplex, v, count);
    simplex->row.count = count;
}

static void price_sparsely(Simplex *simplex) {
    const Packed *inverse = &simplex->inverse_row;
    const Sparse *rows = &simplex->rows;
    double *sum = simplex->dense;
    int *met = simplex->row.index, count = 0;
    for (int k = 0; k < inverse->count; k++) {
        int i = inverse->index[k];
        for (Offset p = rows->start[i], end = rows->start[i + 1]; p < end; p++) {
            int v = met[count] = rows->index[p];
            double total = sum[v] + inverse->value[k] * rows->value[p];
            count += sum[v] == 0;
            sum[v] = total == 0 ? DBL_MIN : total; /* so that v is not listed twice */
        }
    }
    int kept = 0;
    for (int k = 0; k < count; k++)
        kept = take_entry(simplex, met[k], kept);
    simplex->row.count = kept;
}

bool simplex_find_row(Simplex *simplex, int position) {
    lu_leave(&simplex->lu, position, &simplex->inverse_row);
    if (!simplex->rows.start && !make_rows(simplex))
        return false;
    double terms = 0;
    for (int k = 0; k < simplex->inverse_row.count; k++)
        terms += sparse_length(&simplex->rows, simplex->inverse_row.index[k]);
    if (terms > DENSE_ROW * simplex->size)
        price_densely(simplex);
    else
        price_sparsely(simplex);
    simplex->work += 2 * terms + 6 * simplex->row.count;
    return true;
}

void simplex_move_values(Simplex *simplex, int v, double step) {
    const Packed *column = &simplex->column;
    for (int p = 0; p < column->count && step != 0; p++)
        simplex->x[simplex->basic[column->index[p]]] -= step * column->value[p];
    simplex->x[v] += step;
    simplex->work += 6 * column->count;
}

void simplex_move_duals(Simplex *simplex, int position, double step) {
    const Packed *row = &simplex->row;
    for (int p = 0; p < row->count && step != 0; p++)
        simplex->z[row->index[p]] -= step * row->value[p];
    simplex->z[simplex->basic[position]] -= step;
}

/* If the two values of the pivot disagree, refactor and choose again. If the LU is fresh already,
 * accept the pivot, and raise the threshold for the next factorisation. */
Step simplex_check_pivot(Simplex *simplex, double pivot) {
    Lu *lu = &simplex->lu;
    if (fabs(lu_pivot(lu) - pivot) <= PIVOT_DISAGREEMENT * fabs(pivot))
        return STEP_TAKEN;
    if (lu->slots > lu->size)
        return simplex_factor(simplex) ? STEP_REFUSED : STEP_FAILED;
    simplex->threshold = smaller(LAST_THRESHOLD, 3 * simplex->threshold);
    lu_distrust(lu);
    return STEP_TAKEN;
}

Step simplex_exchange(Simplex *simplex, int entering, int position, double value) {
    Lu *lu = &simplex->lu;
    simplex_set_nonbasic(simplex, simplex->basic[position], value);
    simplex_seat(simplex, entering, position);
    simplex->z[entering] = 0;
    simplex->pivots++;
    bool done = lu_is_stale(lu) ? simplex_factor(simplex) : lu_exchange(lu);
    return done ? simplex_end_step(simplex) : STEP_FAILED;
}

Step simplex_end_step(Simplex *simplex) {
    simplex->steps++;
    return !simplex->go_on || simplex->go_on(simplex, simplex->owner) ? STEP_TAKEN : STEP_STOPPED;
}
