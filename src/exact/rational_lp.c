#include "exact/rational_lp.h"

#include "exact/formulas.h"
#include "model/edit.h"

static void take_number(mpq_t number, const Model *model, const Formulas *formulas, Place place) {
    formulas_evaluate(formulas, model_number_at(model, place), number);
}

/* An entry may be 0 as a double, and so missing from A, and still not be 0. */
static bool is_hidden_entry(const Model *model, Note note) {
    return note.place.row != NO_INDEX && note.place.col != NO_INDEX && note.number.value == 0 &&
           model_value_at(model, note.place) == 0;
}

/* The entries of A by columns. */
static Note *list_entries(const Model *model, Offset *start) {
    const Decimals *decimals = model->decimals;
    const Sparse *a = &model->a;
    size_t notes = decimals ? decimals->notes : 0, hidden = 0, k = 0;
    for (size_t each = 0; each < notes; each++)
        hidden += is_hidden_entry(model, decimals->note[each]);
    Note *listed = ALLOCATE(Note, (size_t)sparse_count(a) + hidden);
    for (int j = 0; j < a->cols; j++) {
        Offset end = start[j];
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            Place place = {NUMBER_COEFFICIENT, a->index[p], j};
            listed[end++] = (Note){place, .number = decimals_find(decimals, place, a->value[p])};
        }
        for (; hidden > 0 && k < notes && decimals->note[k].place.col <= j; k++)
            if (is_hidden_entry(model, decimals->note[k]))
                listed[end++] = decimals->note[k];
        start[j + 1] = end;
    }
    return listed;
}

/* Leaves out zeros, and returns the denominators of the others. */
static mpz_t *take_entries(RationalLp *lp, const Model *model, const Formulas *formulas) {
    Offset *first = ALLOCATE(Offset, lp->cols + 1), count = 0;
    Note *listed = list_entries(model, first);
    mpz_t *denominator = integers_create((size_t)first[lp->cols]);
    mpq_t entry;
    mpq_init(entry);
    lp->start = ALLOCATE(Offset, lp->cols + 1);
    lp->index = ALLOCATE(int, first[lp->cols]);
    lp->entry = integers_create((size_t)first[lp->cols]);
    for (int j = 0; j < lp->cols; lp->start[++j] = count)
        for (Offset p = first[j]; p < first[j + 1]; p++) {
            formulas_evaluate(formulas, listed[p].number, entry);
            arena_poll(product_work(mpq_denref(entry)));
            if (mpq_sgn(entry) == 0)
                continue;
            lp->index[count] = listed[p].place.row;
            mpz_set(lp->entry[count], mpq_numref(entry));
            if (mpz_cmp_ui(mpq_denref(entry), 1) != 0)
                mpz_set(denominator[count], mpq_denref(entry));
            count++;
        }
    arena_release(listed);
    arena_release(first);
    return denominator;
}

/* A denominator of 0 stands for 1, which most are, and which then takes no memory. */
static void scale_rows(RationalLp *lp, mpz_t *denominator) {
    Offset count = lp->start[lp->cols];
    lp->row_scale = integers_create((size_t)lp->rows);
    for (int i = 0; i < lp->rows; i++)
        mpz_set_ui(lp->row_scale[i], 1);
    for (Offset p = 0; p < count; p++) {
        mpz_ptr scale = lp->row_scale[lp->index[p]];
        if (mpz_sgn(denominator[p]) != 0 && !mpz_divisible_p(scale, denominator[p]))
            mpz_lcm(scale, scale, denominator[p]);
        arena_poll(product_work(scale));
    }
    for (Offset p = 0; p < count; p++) {
        mpz_mul(lp->entry[p], lp->entry[p], lp->row_scale[lp->index[p]]);
        if (mpz_sgn(denominator[p]) != 0)
            mpz_divexact(lp->entry[p], lp->entry[p], denominator[p]);
        arena_poll(product_work(lp->entry[p]));
    }
    integers_free(denominator, (size_t)count);
}

static void index_rows(RationalLp *lp) {
    Offset count = lp->start[lp->cols];
    lp->row_start = ALLOCATE(Offset, lp->rows + 1);
    lp->row_place = ALLOCATE(Offset, count);
    lp->row_index = ALLOCATE(int, count);
    for (Offset p = 0; p < count; p++)
        lp->row_start[lp->index[p]]++;
    for (int i = 0; i < lp->rows; i++)
        lp->row_start[i + 1] += lp->row_start[i];
    for (int j = lp->cols - 1; j >= 0; j--)
        for (Offset p = lp->start[j]; p < lp->start[j + 1]; p++) {
            Offset q = --lp->row_start[lp->index[p]];
            lp->row_index[q] = j;
            lp->row_place[q] = p;
        }
}

void rational_row_product(const RationalLp *lp, int i, mpq_t *x, RationalSum *sum, mpq_t product) {
    for (Offset q = lp->row_start[i]; q < lp->row_start[i + 1]; q++)
        rational_sum_add(sum, lp->entry[lp->row_place[q]], NULL, x[lp->row_index[q]]);
    rational_sum_take(sum, product);
}

void rational_column_product(const RationalLp *lp, int j, mpq_t *y, RationalSum *sum,
                             mpq_t product) {
    for (Offset p = lp->start[j]; p < lp->start[j + 1]; p++)
        rational_sum_add(sum, lp->entry[p], NULL, y[lp->index[p]]);
    rational_sum_take(sum, product);
}

static void create_bounds(RationalLp *lp) {
    size_t size = (size_t)lp->cols + (size_t)lp->rows;
    lp->lower = rationals_create(size);
    lp->upper = rationals_create(size);
    lp->has_lower = ALLOCATE(bool, size);
    lp->has_upper = ALLOCATE(bool, size);
}

static void take_bound(RationalLp *lp, const Model *model, const Formulas *formulas, int v,
                       bool is_upper) {
    double value = is_upper ? model_upper(model, v) : model_lower(model, v);
    mpq_ptr bound = is_upper ? lp->upper[v] : lp->lower[v];
    int i = v - lp->cols;
    if (isinf(value)) {
        lp->has_crossed_bounds |= is_upper == (value < 0);
        return;
    }
    Place place = {is_upper ? NUMBER_UPPER : NUMBER_LOWER, i < 0 ? NO_INDEX : i,
                   i < 0 ? v : NO_INDEX};
    take_number(bound, model, formulas, place);
    *(is_upper ? &lp->has_upper[v] : &lp->has_lower[v]) = true;
    if (i >= 0) {
        mpz_mul(mpq_numref(bound), mpq_numref(bound), lp->row_scale[i]);
        mpq_canonicalize(bound);
    }
    arena_poll(product_work(mpq_numref(bound)));
}

static void take_objective(RationalLp *lp, const Model *model, const Formulas *formulas) {
    mpq_t *cost = lp->cost = rationals_create((size_t)lp->cols);
    for (int j = 0; j < lp->cols; j++) {
        take_number(cost[j], model, formulas, (Place){NUMBER_COEFFICIENT, NO_INDEX, j});
        if (model->sense == MAXIMISE)
            mpq_neg(cost[j], cost[j]);
    }
    mpq_init(lp->constant);
    take_number(lp->constant, model, formulas, (Place){NUMBER_COEFFICIENT, NO_INDEX, NO_INDEX});
}

RationalLp rational_lp_of(const Model *model) {
    RationalLp lp = {model->rows, model->cols, .sense = model->sense};
    Formulas formulas = formulas_of(model->decimals);
    scale_rows(&lp, take_entries(&lp, model, &formulas));
    index_rows(&lp);
    take_objective(&lp, model, &formulas);
    create_bounds(&lp);
    for (int v = 0; v < lp.cols + lp.rows; v++) {
        take_bound(&lp, model, &formulas, v, false);
        take_bound(&lp, model, &formulas, v, true);
        if (lp.has_lower[v] && lp.has_upper[v] && mpq_cmp(lp.lower[v], lp.upper[v]) > 0)
            lp.has_crossed_bounds = true;
    }
    return lp;
}

/* A violation counts in units of the largest entry of its row. */
static mpz_t *largest_in_rows(const RationalLp *lp) {
    mpz_t *largest = integers_create((size_t)lp->rows);
    for (Offset p = 0; p < lp->start[lp->cols]; p++)
        if (mpz_cmpabs(lp->entry[p], largest[lp->index[p]]) > 0)
            mpz_abs(largest[lp->index[p]], lp->entry[p]);
    for (int i = 0; i < lp->rows; i++)
        if (mpz_sgn(largest[i]) == 0)
            mpz_set_ui(largest[i], 1);
    return largest;
}

static void add_elastic_columns(RationalLp *elastic, const RationalLp *lp) {
    mpz_t *largest = largest_in_rows(lp);
    Offset p = lp->start[lp->cols];
    for (int i = 0, j = lp->cols; i < lp->rows; i++)
        for (int sign = 1; sign >= -1; sign -= 2) {
            if (!rational_bound_facing(lp, lp->cols + i, sign))
                continue;
            elastic->index[p] = i;
            mpz_mul_si(elastic->entry[p], largest[i], sign);
            mpq_set_ui(elastic->cost[j], 1, 1);
            elastic->has_lower[j] = true;
            elastic->start[++j] = ++p;
        }
}

RationalLp rational_elastic_lp(const RationalLp *lp) {
    int n = lp->cols, sides = 0;
    for (int v = n; v < n + lp->rows; v++)
        sides += lp->has_lower[v] + lp->has_upper[v];
    size_t count = (size_t)lp->start[n];
    RationalLp elastic = {lp->rows,
                          n + sides,
                          ALLOCATE(Offset, n + sides + 1),
                          ALLOCATE(int, count + (size_t)sides),
                          integers_create(count + (size_t)sides),
                          lp->row_scale,
                          rationals_create((size_t)n + (size_t)sides),
                          MINIMISE};
    mpq_init(elastic.constant);
    memcpy(elastic.start, lp->start, ((size_t)n + 1) * sizeof *lp->start);
    memcpy(elastic.index, lp->index, count * sizeof *lp->index);
    memcpy(elastic.entry, lp->entry, count * sizeof *lp->entry); /* they share their digits */
    create_bounds(&elastic);
    for (int v = 0; v < n + lp->rows; v++) {
        int own = v < n ? v : v + sides;
        elastic.has_lower[own] = lp->has_lower[v];
        elastic.has_upper[own] = lp->has_upper[v];
        mpq_set(elastic.lower[own], lp->lower[v]);
        mpq_set(elastic.upper[own], lp->upper[v]);
    }
    add_elastic_columns(&elastic, lp);
    index_rows(&elastic);
    return elastic;
}

RationalLp rational_recession_lp(const RationalLp *lp) {
    RationalLp cone = *lp;
    create_bounds(&cone);
    for (int v = 0; v < lp->cols + lp->rows; v++) {
        bool is_column = v < lp->cols;
        cone.has_lower[v] = is_column || lp->has_lower[v];
        cone.has_upper[v] = is_column || lp->has_upper[v];
        mpq_set_si(cone.lower[v], lp->has_lower[v] ? 0 : -1, 1);
        mpq_set_si(cone.upper[v], lp->has_upper[v] ? 0 : 1, 1);
    }
    return cone;
}

static double round_bound(const RationalLp *lp, int v, int sign, mpz_t scratch) {
    mpq_srcptr bound = rational_bound_facing(lp, v, sign);
    if (!bound)
        return sign > 0 ? -INFINITY : INFINITY;
    mpz_set(scratch, mpq_denref(bound));
    if (v >= lp->cols)
        mpz_mul(scratch, scratch, lp->row_scale[v - lp->cols]);
    return fraction_to_double(mpq_numref(bound), scratch, 0);
}

void rational_lp_round(const RationalLp *lp, Model *model) {
    mpz_t scratch;
    mpz_init(scratch);
    arena_require(model_create(model, lp->rows, lp->cols, (size_t)lp->start[lp->cols], 0));
    for (int j = 0; j < lp->cols; j++) {
        model->cost[j] = rational_to_double(lp->cost[j]);
        sparse_open_column(&model->a, j);
        for (Offset p = lp->start[j]; p < lp->start[j + 1]; p++)
            sparse_append(&model->a, j, lp->index[p],
                          fraction_to_double(lp->entry[p], lp->row_scale[lp->index[p]], 0));
    }
    for (int v = 0; v < lp->cols + lp->rows; v++)
        model_set_bounds(model, v, round_bound(lp, v, 1, scratch), round_bound(lp, v, -1, scratch));
    mpz_clear(scratch);
}
