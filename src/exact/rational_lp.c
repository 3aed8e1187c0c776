#include "exact/rational_lp.h"

#include "exact/formulas.h"

/* The caller of the library may have changed a number since the file was read. */
static void set_number(mpq_t number, const Formulas *formulas, double value, const Decimal *read) {
    if (read && read->value == value)
        formulas_evaluate(formulas, *read, number);
    else
        mpq_set_d(number, value);
}

/* The entries of A by columns, where several may share a place. */
static DecimalEntry *list_entries(const Model *model, Offset *start) {
    const Decimals *decimals = model->decimals;
    const Sparse *a = &model->a;
    DecimalEntry *listed =
        ALLOCATE(DecimalEntry, decimals ? decimals->entries : (size_t)sparse_count(a));
    if (!decimals) {
        memcpy(start, a->start, ((size_t)a->cols + 1) * sizeof *start);
        for (int j = 0; j < a->cols; j++)
            for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
                listed[p] = (DecimalEntry){a->index[p], j, decimal_of(a->value[p])};
        return listed;
    }
    for (size_t k = 0; k < decimals->entries; k++)
        start[decimals->entry[k].col]++;
    for (int j = 0; j < a->cols; j++)
        start[j + 1] += start[j];
    for (size_t k = decimals->entries; k-- > 0;)
        listed[--start[decimals->entry[k].col]] = decimals->entry[k];
    return listed;
}

/* Adds up the entries of each place, and leaves out zeros. Returns their denominators. */
static mpz_t *take_entries(RationalLp *lp, const Model *model, const Formulas *formulas) {
    Offset *first = ALLOCATE(Offset, lp->cols + 1), count = 0;
    DecimalEntry *listed = list_entries(model, first);
    mpz_t *denominator = integers_create((size_t)first[lp->cols]);
    mpq_t *column = rationals_create((size_t)lp->rows), term;
    mpq_init(term);
    lp->start = ALLOCATE(Offset, lp->cols + 1);
    lp->index = ALLOCATE(int, first[lp->cols]);
    lp->entry = integers_create((size_t)first[lp->cols]);
    for (int j = 0; j < lp->cols; lp->start[++j] = count) {
        for (Offset p = first[j]; p < first[j + 1]; p++) {
            mpq_ptr sum = column[listed[p].row];
            formulas_evaluate(formulas, listed[p].number, term);
            if (mpq_sgn(sum) == 0)
                mpq_swap(sum, term);
            else
                mpq_add(sum, sum, term);
            arena_poll(product_work(mpq_denref(sum)));
        }
        for (Offset p = first[j]; p < first[j + 1]; p++) {
            mpq_ptr sum = column[listed[p].row];
            if (mpq_sgn(sum) == 0)
                continue;
            lp->index[count] = listed[p].row;
            mpz_set(lp->entry[count], mpq_numref(sum));
            if (mpz_cmp_ui(mpq_denref(sum), 1) != 0)
                mpz_set(denominator[count], mpq_denref(sum));
            mpq_set_ui(sum, 0, 1);
            count++;
        }
    }
    rationals_free(column, (size_t)lp->rows);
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

static void create_bounds(RationalLp *lp) {
    size_t size = (size_t)lp->cols + (size_t)lp->rows;
    lp->lower = rationals_create(size);
    lp->upper = rationals_create(size);
    lp->has_lower = ALLOCATE(bool, size);
    lp->has_upper = ALLOCATE(bool, size);
}

static void take_bound(RationalLp *lp, const Model *model, const Formulas *formulas, int v,
                       bool is_upper) {
    const Decimals *decimals = model->decimals;
    double value = is_upper ? model_upper(model, v) : model_lower(model, v);
    mpq_ptr bound = is_upper ? lp->upper[v] : lp->lower[v];
    int i = v - lp->cols;
    if (isinf(value)) {
        lp->has_crossed_bounds |= is_upper == (value < 0);
        return;
    }
    const Decimal *read = NULL;
    if (decimals && i < 0)
        read = is_upper ? &decimals->upper[v] : &decimals->lower[v];
    else if (decimals)
        read = is_upper ? &decimals->row_upper[i] : &decimals->row_lower[i];
    set_number(bound, formulas, value, read);
    *(is_upper ? &lp->has_upper[v] : &lp->has_lower[v]) = true;
    if (i >= 0) {
        mpz_mul(mpq_numref(bound), mpq_numref(bound), lp->row_scale[i]);
        mpq_canonicalize(bound);
    }
    arena_poll(product_work(mpq_numref(bound)));
}

static void take_objective(RationalLp *lp, const Model *model, const Formulas *formulas) {
    const Decimals *decimals = model->decimals;
    mpq_t *cost = rationals_create((size_t)lp->cols);
    for (int j = 0; j < lp->cols; j++) {
        set_number(cost[j], formulas, model->cost[j], decimals ? &decimals->cost[j] : NULL);
        if (model->sense == MAXIMISE)
            mpq_neg(cost[j], cost[j]);
    }
    lp->cost = fractions_of(lp->cols, cost);
    rationals_free(cost, (size_t)lp->cols);
    mpq_init(lp->constant);
    set_number(lp->constant, formulas, model->constant, decimals ? &decimals->constant : NULL);
}

RationalLp rational_lp_of(const Model *model) {
    RationalLp lp = {model->rows, model->cols, .sense = model->sense};
    Formulas formulas = formulas_of(model->decimals);
    scale_rows(&lp, take_entries(&lp, model, &formulas));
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
            mpz_set_ui(elastic->cost.numerator[j], 1);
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
                          fractions_create(n + sides),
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
        model->cost[j] = fraction_to_double(lp->cost.numerator[j], lp->cost.denominator, 0);
        sparse_open_column(&model->a, j);
        for (Offset p = lp->start[j]; p < lp->start[j + 1]; p++)
            sparse_append(&model->a, j, lp->index[p],
                          fraction_to_double(lp->entry[p], lp->row_scale[lp->index[p]], 0));
    }
    for (int v = 0; v < lp->cols + lp->rows; v++)
        model_set_bounds(model, v, round_bound(lp, v, 1, scratch), round_bound(lp, v, -1, scratch));
    mpz_clear(scratch);
}
