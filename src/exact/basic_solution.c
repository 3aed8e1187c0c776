/* A row whose activity is basic constrains nothing, and has no dual. So the equations are those of
 * the other rows, in the basic columns, and are block triangular. The values follow by forward
 * substitution over the blocks and the duals by backward substitution, with the same factors. */
#include "exact/basic_solution.h"

#include "exact/blocks.h"
#include "exact/lifting.h"

/* The largest primes below 2^61. One may divide a determinant by chance, but hardly all three. */
static const Residue primes[] = {(1UL << 61) - 1, (1UL << 61) - 31, (1UL << 61) - 45};

typedef struct {
    int size;
    const int *row, *col; /* in the LP */
    mpz_srcptr pivot;     /* of a block of size 1, which needs no factors */
    IntegerMatrix matrix;
    ModularLu lu;
} Block;

typedef struct {
    BasisBlocks order;
    Block *block;
} Equations;

static unsigned char possible_status(const RationalLp *lp, int v, BasisStatus wanted) {
    if (lp->has_upper[v] && (wanted == BASIS_UPPER || !lp->has_lower[v]))
        return BASIS_UPPER;
    return lp->has_lower[v] ? BASIS_LOWER : BASIS_ZERO;
}

static mpz_srcptr find_entry(const RationalLp *lp, int i, int j) {
    for (Offset p = lp->start[j]; p < lp->start[j + 1]; p++)
        if (lp->index[p] == i)
            return lp->entry[p];
    return NULL;
}

/* `equation` is scratch for each row, and all 0 between calls. */
static IntegerMatrix gather_matrix(const RationalLp *lp, const Block *block, int *equation) {
    Offset entries = 0;
    for (int k = 0; k < block->size; k++) {
        equation[block->row[k]] = k + 1;
        entries += lp->start[block->col[k] + 1] - lp->start[block->col[k]];
    }
    IntegerMatrix matrix = {block->size, ALLOCATE(Offset, block->size + 1), ALLOCATE(int, entries),
                            ALLOCATE(mpz_srcptr, entries)};
    entries = 0;
    for (int k = 0; k < block->size; matrix.start[++k] = entries)
        for (Offset p = lp->start[block->col[k]]; p < lp->start[block->col[k] + 1]; p++)
            if (equation[lp->index[p]] > 0) {
                matrix.index[entries] = equation[lp->index[p]] - 1;
                matrix.entry[entries++] = lp->entry[p];
            }
    for (int k = 0; k < block->size; k++)
        equation[block->row[k]] = 0;
    return matrix;
}

/* A basis can be singular in rationals though not in doubles. Then each dependent column is
 * replaced in `basis` by the activity of a row that got no pivot, and this returns false. */
static bool factor_block(const RationalLp *lp, Block *block, int *equation, unsigned char *basis) {
    if (block->size == 1 && (block->pivot = find_entry(lp, block->row[0], block->col[0])) != NULL)
        return true;
    const ModularLu *lu = &block->lu;
    block->matrix = gather_matrix(lp, block, equation);
    block->lu = modular_lu_factor(&block->matrix, primes[0]);
    for (int k = 1; k < COUNT_OF(primes) && lu->rank < lu->size; k++) {
        modular_lu_free(&block->lu);
        block->lu = modular_lu_factor(&block->matrix, primes[k]);
    }
    for (int k = lu->rank; k < lu->size; k++) {
        int j = block->col[lu->col[k]];
        basis[j] = possible_status(lp, j, BASIS_LOWER);
        basis[lp->cols + block->row[lu->row[k]]] = BASIS_BASIC;
    }
    return lu->rank == lu->size;
}

static void equations_free(Equations *self) {
    for (Block *block = self->block; block < self->block + self->order.count; block++) {
        if (block->pivot)
            continue;
        arena_release(block->matrix.start);
        arena_release(block->matrix.index);
        arena_release((void *)block->matrix.entry);
        modular_lu_free(&block->lu);
    }
    arena_release(self->block);
    blocks_free(&self->order);
}

static Equations factor_basis(const RationalLp *lp, unsigned char *basis) {
    for (;;) {
        BasisBlocks order = blocks_of_basis(lp, basis);
        Equations self = {order, ALLOCATE(Block, order.count)};
        int *equation = ALLOCATE(int, lp->rows);
        bool is_regular = true;
        for (int b = 0; b < order.count; b++) {
            int first = order.start[b];
            self.block[b] =
                (Block){order.start[b + 1] - first, order.row + first, order.col + first};
            is_regular &= factor_block(lp, &self.block[b], equation, basis);
        }
        arena_release(equation);
        if (is_regular)
            return self;
        equations_free(&self);
    }
}

/* Solves the block, or its transpose, for this right-hand side, which it overwrites. Unknown k goes
 * to its column, or its row, in `solution`. */
static void solve_block(const Block *block, bool is_transposed, mpq_t *rhs, mpq_t *solution) {
    const int *place = is_transposed ? block->row : block->col;
    if (block->pivot) {
        rational_divide(rhs[0], block->pivot);
        mpq_set(solution[place[0]], rhs[0]);
        return;
    }
    Fractions b = fractions_of(block->size, rhs);
    Fractions x = (is_transposed ? lift_transposed_solution
                                 : lift_solution)(&block->matrix, &block->lu, b.numerator);
    mpz_mul(x.denominator, x.denominator, b.denominator);
    for (int k = 0; k < block->size; k++) {
        if (mpz_sgn(x.numerator[k]) == 0)
            continue;
        mpz_swap(mpq_numref(solution[place[k]]), x.numerator[k]);
        mpq_set_den(solution[place[k]], x.denominator);
    }
    fractions_free(&x);
    fractions_free(&b);
}

/* The unknowns that are yet to be found are 0, so whole rows and columns can be multiplied. */
static mpq_t *solve_for_values(const RationalLp *lp, const unsigned char *basis,
                               const Equations *self, mpq_t *rhs, RationalSum *sum) {
    mpq_t *x = rationals_create((size_t)lp->cols + (size_t)lp->rows);
    for (int v = 0; v < lp->cols + lp->rows; v++)
        if (basis[v] == BASIS_LOWER || basis[v] == BASIS_UPPER)
            mpq_set(x[v], basis[v] == BASIS_LOWER ? lp->lower[v] : lp->upper[v]);
    for (const Block *block = self->block; block < self->block + self->order.count; block++) {
        for (int k = 0; k < block->size; k++) {
            rational_row_product(lp, block->row[k], x, sum, rhs[k]);
            mpq_neg(rhs[k], rhs[k]);
            rational_add(rhs[k], 1, x[lp->cols + block->row[k]]);
        }
        solve_block(block, false, rhs, x);
    }
    return x;
}

static mpq_t *solve_for_duals(const RationalLp *lp, const Equations *self, mpq_t *rhs,
                              RationalSum *sum) {
    mpq_t *y = rationals_create((size_t)lp->rows);
    for (int b = self->order.count - 1; b >= 0; b--) {
        const Block *block = &self->block[b];
        for (int k = 0; k < block->size; k++) {
            rational_column_product(lp, block->col[k], y, sum, rhs[k]);
            mpq_neg(rhs[k], rhs[k]);
            rational_add(rhs[k], 1, lp->cost[block->col[k]]);
        }
        solve_block(block, true, rhs, y);
    }
    return y;
}

Proof basic_solution(const RationalLp *lp, unsigned char *basis) {
    for (int v = 0; v < lp->cols + lp->rows; v++)
        if (basis[v] != BASIS_BASIC)
            basis[v] = possible_status(lp, v, basis[v]);
    Equations equations = factor_basis(lp, basis);
    RationalSum sum = {0};
    mpq_t *rhs = rationals_create((size_t)lp->rows);
    Proof proof = {STATUS_OPTIMAL};
    proof.x = solve_for_values(lp, basis, &equations, rhs, &sum);
    proof.y = solve_for_duals(lp, &equations, rhs, &sum);
    rationals_free(rhs, (size_t)lp->rows);
    rational_sum_free(&sum);
    equations_free(&equations);
    return proof;
}
