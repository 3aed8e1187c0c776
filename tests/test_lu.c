/* The factors of a simplex basis, against products with the basis itself. */
#include "support.h"

#include "base/random.h"
#include "linalg/dense.h"
#include "linalg/lu/elimination.h"
#include "linalg/lu/lu.h"
#include "linalg/vector.h"

typedef struct {
    Pool pool;
    Random random;
    int m;
    double density;
    double *basis; /* dense */
    int *stand_in;
    Lu lu;
    Packed in, out;
} Bench;

static double *column_of(const Bench *bench, int position) {
    return bench->basis + dense_at(0, position, bench->m);
}

static void draw_vector(Bench *bench, double *vector) {
    for (int i = 0; i < bench->m; i++)
        vector[i] = random_uniform(&bench->random, 0, 1) < bench->density
                        ? random_uniform(&bench->random, -1, 1)
                        : 0;
    vector[random_below(&bench->random, bench->m)] = 1;
}

static void pack(Bench *bench, const double *vector) {
    bench->in.count = 0;
    for (int i = 0; i < bench->m; i++)
        packed_add(&bench->in, i, vector[i]);
}

static void bench_create(Bench *bench, int m, double density) {
    *bench = (Bench){.random = {(uint64_t)m}, .m = m, .density = density};
    bench->basis = NEW(&bench->pool, double, m *m);
    bench->stand_in = NEW(&bench->pool, int, m);
    ck_assert(lu_create(&bench->lu, m) && packed_create(&bench->in, m, &bench->pool) &&
              packed_create(&bench->out, m, &bench->pool));
    for (int k = 0; k < m; k++) {
        draw_vector(bench, column_of(bench, k));
        column_of(bench, k)[(k + m / 2) % m] += 3;
    }
}

static void bench_free(Bench *bench) {
    lu_free(&bench->lu);
    pool_free(&bench->pool);
}

/* Returns the number of columns that were replaced, and replaces them in the basis too. */
static int factor(Bench *bench) {
    Sparse sparse;
    int replaced = 0;
    ck_assert(sparse_from_dense(&sparse, bench->m, bench->m, bench->basis, &bench->pool) &&
              lu_factor(&bench->lu, &sparse, 0.1, 0, bench->stand_in, NULL));
    for (int k = 0; k < bench->m; k++) {
        if (bench->stand_in[k] < 0)
            continue;
        vector_fill(bench->m, 0, column_of(bench, k));
        column_of(bench, k)[bench->stand_in[k]] = -1;
        replaced++;
    }
    return replaced;
}

static void assert_solves(Bench *bench) {
    int m = bench->m;
    double *rhs = NEW(&bench->pool, double, m), *x = NEW(&bench->pool, double, m);
    for (Transpose way = PLAIN; way <= TRANSPOSED; way++) {
        draw_vector(bench, rhs);
        pack(bench, rhs);
        (way == PLAIN ? lu_ftran : lu_btran)(&bench->lu, bench->in, &bench->out);
        for (int i = 0; i < m; i++)
            x[i] = packed_entry(bench->out, i);
        dense_apply(way, m, m, 1, bench->basis, m, x, -1, rhs);
        ck_assert_double_le(vector_largest(m, rhs), 1e-9 * (1 + vector_largest(m, x)));
    }
}

/* The largest has several groups of slots, and the densest goes straight to the dense code. */
static const struct {
    int m;
    double density;
} shapes[] = {{1, 1}, {7, 0.2}, {90, 0.02}, {90, 0.9}, {300, 0.9}, {200, 0.03}, {1100, 0.0005}};

START_TEST(solves_stay_right_through_exchanges) {
    Bench bench;
    bench_create(&bench, shapes[_i].m, shapes[_i].density);
    ck_assert_int_eq(factor(&bench), 0);
    ck_assert(bench.lu.block_size > 0 || bench.density != 0.9);
    double *entering = NEW(&bench.pool, double, bench.m);
    for (int exchange = 0; exchange < 130; exchange++) {
        draw_vector(&bench, entering);
        pack(&bench, entering);
        lu_enter(&bench.lu, bench.in, &bench.out);
        int best = 0;
        for (int p = 0; p < bench.out.count; p++)
            best = fabs(bench.out.value[p]) > fabs(bench.out.value[best]) ? p : best;
        lu_leave(&bench.lu, bench.out.index[best], NULL);
        assert_close(lu_pivot(&bench.lu), bench.out.value[best], 1e-9);
        vector_copy(bench.m, entering, column_of(&bench, bench.out.index[best]));
        ck_assert(lu_is_stale(&bench.lu) ? factor(&bench) == 0 : lu_exchange(&bench.lu));
        if (exchange % 10 == 0)
            assert_solves(&bench);
    }
    bench_free(&bench);
}
END_TEST

/* Two full columns beside a band, as capacities stand beside the hours of a year. */
START_TEST(long_columns_are_eliminated_last) {
    Bench bench;
    bench_create(&bench, 600, 0);
    for (int k = 0; k < bench.m; k++) {
        column_of(&bench, k)[(k + bench.m / 2 + 1) % bench.m] += 0.5;
        column_of(&bench, 0)[k] += random_uniform(&bench.random, 1, 2);
        column_of(&bench, 1)[k] += _i ? 0 : random_uniform(&bench.random, -1, 1);
    }
    if (_i)
        vector_copy(bench.m, column_of(&bench, 0), column_of(&bench, 1));
    ck_assert_int_eq(factor(&bench), _i);
    assert_solves(&bench);
    bench_free(&bench);
}
END_TEST

START_TEST(dependent_columns_give_way_to_rows) {
    Bench bench;
    bench_create(&bench, shapes[_i].m, shapes[_i].density);
    vector_fill(bench.m, 0, column_of(&bench, 0));
    vector_copy(bench.m, column_of(&bench, 1), column_of(&bench, 4));
    vector_copy(bench.m, column_of(&bench, 2), column_of(&bench, 5));
    vector_add(bench.m, -0.5, column_of(&bench, 3), column_of(&bench, 5));
    ck_assert_int_eq(factor(&bench), 3);
    assert_solves(&bench);
    bench_free(&bench);
}
END_TEST

/* Rows 0 and 2 are the heavy copies of rows 1 and 3. */
START_TEST(of_dependent_rows_the_heavy_ones_are_chosen) {
    Pool pool = {0};
    Sparse a;
    Pivots pivots;
    const double entries[] = {1, 1e-3, 0, 0, 1, 1e-3, 1, 1e-3, 0, 0, 2, 2e-3},
                 floor[] = {1e-6, 1e-9, 1e-6, 1e-9};
    ck_assert(sparse_from_dense(&a, 4, 3, entries, &pool) &&
              eliminate_matrix(&pivots, &a, (PivotRules){0.1, floor, true}, NULL));
    ck_assert_int_eq(pivots.rank, 2);
    ck_assert_int_eq(1 << pivots.row[0] | 1 << pivots.row[1], 1 << 0 | 1 << 2);
    pool_free(&pivots.pool);
    pool_free(&pool);
}
END_TEST

/* The first goes in bands; the second cannot, since its rows are in reverse. */
START_TEST(the_transpose_of_a_tall_matrix_has_its_rows_in_order) {
    enum { ROWS = 3000, COLS = 5 };
    Pool pool = {0};
    Sparse a, t;
    ck_assert(sparse_create(&a, ROWS, COLS, (size_t)ROWS * COLS, &pool));
    for (int j = 0; j < COLS; j++) {
        sparse_open_column(&a, j);
        for (int k = 0; k < ROWS; k++)
            sparse_append(&a, j, _i && j == 2 ? ROWS - 1 - k : k, j);
    }
    ck_assert(sparse_transpose(&t, &a, &pool));
    for (int p = 0; p < ROWS * COLS; p++)
        ck_assert(t.index[p] == p % COLS && t.value[p] == p % COLS);
    pool_free(&pool);
}
END_TEST

Suite *lu_suite(void) {
    TCase *tests;
    Suite *suite = new_suite("lu", &tests);
    tcase_add_loop_test(tests, solves_stay_right_through_exchanges, 0, COUNT_OF(shapes));
    tcase_add_loop_test(tests, dependent_columns_give_way_to_rows, 1, COUNT_OF(shapes));
    tcase_add_test(tests, of_dependent_rows_the_heavy_ones_are_chosen);
    tcase_add_loop_test(tests, the_transpose_of_a_tall_matrix_has_its_rows_in_order, 0, 2);
    tcase_add_loop_test(tests, long_columns_are_eliminated_last, 0, 2);
    return suite;
}
