/* A row whose activity is basic constrains nothing, and has no dual. So the equations are those of
 * the other rows, in the basic columns, and one set of factors serves x and y. */
#include "exact/basic_solution.h"

#include "exact/lifting.h"

/* The largest primes below 2^61. One may divide the determinant by chance, but hardly all. */
static const Residue primes[] = {(1UL << 61) - 1, (1UL << 61) - 31, (1UL << 61) - 45};

typedef struct {
    int *row, *col; /* in the LP, of each equation and each unknown */
    int *equation;  /* of each row of the LP, or -1 */
    IntegerMatrix matrix;
    ModularLu lu;
} Equations;

static unsigned char possible_status(const RationalLp *lp, int v, BasisStatus wanted) {
    if (lp->has_upper[v] && (wanted == BASIS_UPPER || !lp->has_lower[v]))
        return BASIS_UPPER;
    return lp->has_lower[v] ? BASIS_LOWER : BASIS_ZERO;
}

static Equations gather_equations(const RationalLp *lp, const unsigned char *basis) {
    Equations self = {ALLOCATE(int, lp->rows), ALLOCATE(int, lp->rows), ALLOCATE(int, lp->rows)};
    int rows = 0, cols = 0;
    Offset entries = 0;
    for (int i = 0; i < lp->rows; i++) {
        self.equation[i] = basis[lp->cols + i] == BASIS_BASIC ? -1 : rows;
        if (self.equation[i] >= 0)
            self.row[rows++] = i;
    }
    for (int j = 0; j < lp->cols; j++)
        if (basis[j] == BASIS_BASIC) {
            self.col[cols++] = j;
            entries += lp->start[j + 1] - lp->start[j];
        }
    assert(rows == cols);
    IntegerMatrix *matrix = &self.matrix;
    *matrix = (IntegerMatrix){cols, ALLOCATE(Offset, cols + 1), ALLOCATE(int, entries),
                              ALLOCATE(mpz_srcptr, entries)};
    entries = 0;
    for (int k = 0; k < cols; matrix->start[++k] = entries)
        for (Offset p = lp->start[self.col[k]]; p < lp->start[self.col[k] + 1]; p++)
            if (self.equation[lp->index[p]] >= 0) {
                matrix->index[entries] = self.equation[lp->index[p]];
                matrix->entry[entries++] = lp->entry[p];
            }
    return self;
}

static void equations_free(Equations *self) {
    void *arrays[] = {self->row,          self->col,          self->equation,
                      self->matrix.start, self->matrix.index, (void *)self->matrix.entry};
    for (int k = 0; k < COUNT_OF(arrays); k++)
        arena_release(arrays[k]);
    modular_lu_free(&self->lu);
}

/* A basis can be singular in decimals and not in doubles. Then each column that depends on the
 * others gives its place to a row that got no pivot. */
static Equations factor_basis(const RationalLp *lp, unsigned char *basis) {
    for (int attempt = 0;; attempt++) {
        Equations self = gather_equations(lp, basis);
        const ModularLu *lu = &self.lu;
        self.lu =
            modular_lu_factor(&self.matrix, primes[smaller_int(attempt, COUNT_OF(primes) - 1)]);
        if (lu->rank == lu->size)
            return self;
        for (int k = lu->rank; attempt >= COUNT_OF(primes) - 1 && k < lu->size; k++) {
            int j = self.col[lu->col[k]];
            basis[j] = possible_status(lp, j, BASIS_LOWER);
            basis[lp->cols + self.row[lu->row[k]]] = BASIS_BASIC;
        }
        equations_free(&self);
    }
}

static mpq_srcptr nonbasic_value(const RationalLp *lp, const unsigned char *basis, int v) {
    if (basis[v] != BASIS_LOWER && basis[v] != BASIS_UPPER)
        return NULL;
    mpq_srcptr bound = basis[v] == BASIS_LOWER ? lp->lower[v] : lp->upper[v];
    return mpq_sgn(bound) != 0 ? bound : NULL;
}

/* With 0 for each basic variable. */
static Fractions nonbasic_values(const RationalLp *lp, const unsigned char *basis) {
    Fractions x = fractions_create(lp->cols + lp->rows);
    for (int v = 0; v < x.count; v++) {
        mpq_srcptr value = nonbasic_value(lp, basis, v);
        if (value && !mpz_divisible_p(x.denominator, mpq_denref(value)))
            mpz_lcm(x.denominator, x.denominator, mpq_denref(value));
    }
    for (int v = 0; v < x.count; v++) {
        mpq_srcptr value = nonbasic_value(lp, basis, v);
        if (!value)
            continue;
        mpz_divexact(x.numerator[v], x.denominator, mpq_denref(value));
        mpz_mul(x.numerator[v], x.numerator[v], mpq_numref(value));
    }
    return x;
}

static Fractions solve_for_values(const RationalLp *lp, const unsigned char *basis,
                                  const Equations *self) {
    int size = self->matrix.size;
    Fractions x = nonbasic_values(lp, basis);
    mpz_t *rhs = integers_create((size_t)size);
    for (int k = 0; k < size; k++)
        mpz_swap(rhs[k], x.numerator[lp->cols + self->row[k]]);
    for (int j = 0; j < lp->cols; j++)
        for (Offset p = lp->start[j]; mpz_sgn(x.numerator[j]) != 0 && p < lp->start[j + 1]; p++)
            if (self->equation[lp->index[p]] >= 0)
                mpz_submul(rhs[self->equation[lp->index[p]]], lp->entry[p], x.numerator[j]);
    Fractions basic = lift_solution(&self->matrix, &self->lu, rhs);
    mpz_mul(x.denominator, x.denominator, basic.denominator);
    for (int j = 0; j < lp->cols; j++)
        mpz_mul(x.numerator[j], x.numerator[j], basic.denominator);
    for (int k = 0; k < size; k++)
        mpz_swap(x.numerator[self->col[k]], basic.numerator[k]);
    fractions_free(&basic);
    integers_free(rhs, (size_t)size);
    return x;
}

static Fractions solve_for_duals(const RationalLp *lp, const Equations *self) {
    int size = self->matrix.size;
    mpz_t *rhs = integers_create((size_t)size);
    for (int k = 0; k < size; k++)
        mpz_set(rhs[k], lp->cost.numerator[self->col[k]]);
    Fractions y = fractions_create(lp->rows);
    Fractions active = lift_transposed_solution(&self->matrix, &self->lu, rhs);
    mpz_mul(y.denominator, active.denominator, lp->cost.denominator);
    for (int k = 0; k < size; k++)
        mpz_swap(y.numerator[self->row[k]], active.numerator[k]);
    fractions_free(&active);
    integers_free(rhs, (size_t)size);
    return y;
}

Proof basic_solution(const RationalLp *lp, unsigned char *basis) {
    for (int v = 0; v < lp->cols + lp->rows; v++)
        if (basis[v] != BASIS_BASIC)
            basis[v] = possible_status(lp, v, basis[v]);
    Equations equations = factor_basis(lp, basis);
    Proof proof = {STATUS_OPTIMAL, .x = solve_for_values(lp, basis, &equations),
                   .y = solve_for_duals(lp, &equations)};
    equations_free(&equations);
    return proof;
}
