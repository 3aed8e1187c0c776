/* BLAS copies both factors before it multiplies, and its result must be scattered in a second pass.
 * For a small or narrow product that takes longer than the arithmetic, so those go tile by tile,
 * straight from registers into the block. */
#include "linalg/newton/subtraction.h"

#include "base/compiler.h"
#include "linalg/dense.h"

/* BLAS is faster only beyond both of these. */
enum { MOST_TILED_COLUMNS = 16, MOST_TILED_MULTIPLICATIONS = 250000 };

/* A tile's column, anywhere in an array. The arithmetic operators take its entries together. */
typedef double Strip __attribute__((vector_size(TILE * sizeof(double)), aligned(8), may_alias));

/* The product of `stack` tiles of rows from `first` on, and one of columns from `col` on. Callers
 * pass a constant stack, so that the sums stay in registers. */
static ALWAYS_INLINE void multiply_tiles(const Subtraction *it, int stack, int first, int col,
                                         double product[2][TILE][TILE]) {
    const double *left = it->left + first, *right = it->right + col;
    Strip sum[2][TILE] = {0};
    for (int k = 0; k < it->depth; k++, left += it->left_height, right += whole_tiles(it->cols))
        for (int s = 0; s < stack; s++)
            for (int c = 0; c < TILE; c++)
                sum[s][c] += *(const Strip *)(left + dense_at(0, s, TILE)) * right[c];
    for (int s = 0; s < stack; s++)
        for (int c = 0; c < TILE; c++)
            *(Strip *)product[s][c] = sum[s][c];
}

static ALWAYS_INLINE int place_of(const int *place, int i) {
    return place ? place[i] : i;
}

/* Subtracts one tile whose rows begin at `first`, leaving out its first `skipped` rows. */
static ALWAYS_INLINE void scatter_tile(const Subtraction *it, const int *place, int first,
                                       int skipped, int col, double product[TILE][TILE]) {
    int top = place_of(place, first + skipped), cols = it->cols - col;
    bool is_run = skipped == 0 && place_of(place, first + TILE - 1) == top + TILE - 1;
    for (int c = 0; c < TILE && c < cols; c++) {
        double *column = it->block + dense_at(0, place_of(place, col + c), it->block_height);
        if (is_run)
            *(Strip *)(column + top) -= *(const Strip *)product[c];
        else
            for (int i = skipped; i < TILE; i++)
                column[place_of(place, first + i)] -= product[c][i];
    }
}

static ALWAYS_INLINE void subtract_rows(const Subtraction *it, const int *place, int stack,
                                        int first, int skipped) {
    double product[2][TILE][TILE];
    for (int col = 0; col < smaller_int(it->cols, first + stack * TILE); col += TILE) {
        multiply_tiles(it, stack, first, col, product);
        for (int s = 0; s < stack; s++)
            scatter_tile(it, place, first + s * TILE, skipped, col, product[s]);
    }
}

/* The last tile ends at the last row, and so may overlap the one before it. */
static ALWAYS_INLINE void subtract_by_tiles(const Subtraction *it, const int *place) {
    int done = 0;
    for (; done + 2 * TILE <= it->rows; done += 2 * TILE)
        subtract_rows(it, place, 2, done, 0);
    if (done + TILE <= it->rows) {
        subtract_rows(it, place, 1, done, 0);
        done += TILE;
    }
    if (done < it->rows)
        subtract_rows(it, place, 1, it->rows - TILE, done + TILE - it->rows);
}

/* block(row[i], col[c]) -= product(i, c), with both lists rising. Four columns share each look at
 * the rows, and four neighbouring rows go as one vector. */
static ALWAYS_INLINE void scatter_product(const double *restrict product, int rows, int cols,
                                          const int *row, const int *col, double *block,
                                          int height) {
    int c = 0;
    for (; c + 4 <= cols; c += 4) {
        double *column[4];
        for (int k = 0; k < 4; k++)
            column[k] = block + dense_at(0, col[c + k], height);
        for (int i = row == col ? c : 0; i < rows;) {
            const double *from = product + dense_at(i, c, rows);
            int to = row[i];
            if (i + 3 < rows && row[i + 3] == to + 3) {
                for (int k = 0; k < 4; k++)
#pragma omp simd
                    for (int r = 0; r < 4; r++)
                        column[k][to + r] -= from[k * rows + r];
                i += 4;
            } else {
                for (int k = 0; k < 4; k++)
                    column[k][to] -= from[k * rows];
                i++;
            }
        }
    }
    for (; c < cols; c++)
        for (int i = row == col ? c : 0; i < rows; i++)
            block[dense_at(row[i], col[c], height)] -= product[dense_at(i, c, rows)];
}

static ALWAYS_INLINE void subtract_by_blas(const Subtraction *it, double *product) {
    if (!it->place) {
        dense_multiply(PLAIN, TRANSPOSED, it->rows, it->cols, it->depth, -1, it->left,
                       it->left_height, it->right, whole_tiles(it->cols), 1, it->block,
                       it->block_height);
        return;
    }
    for (int first = 0; first < it->rows; first += CACHED_ROWS) {
        int count = smaller_int(CACHED_ROWS, it->rows - first);
        dense_multiply(PLAIN, TRANSPOSED, count, it->cols, it->depth, 1, it->left + first,
                       it->left_height, it->right, whole_tiles(it->cols), 0, product, count);
        scatter_product(product, count, it->cols, it->place + first, it->place, it->block,
                        it->block_height);
    }
}

VECTORISED void subtraction_apply(const Subtraction *it, double *work) {
    Subtraction copy = *it; /* a local copy cannot be aliased by stores into the block */
    assert(it->cols <= it->rows && it->cols <= CACHED_ROWS);
    if (it->cols > MOST_TILED_COLUMNS &&
        (double)it->rows * it->cols * it->depth > MOST_TILED_MULTIPLICATIONS)
        subtract_by_blas(it, work);
    else if (copy.place)
        subtract_by_tiles(&copy, copy.place);
    else
        subtract_by_tiles(&copy, NULL);
}
