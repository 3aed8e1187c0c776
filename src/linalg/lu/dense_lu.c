/* Left-looking by blocks of columns, so that a column is touched only when its turn comes and a
 * dependent one can simply be dropped. A block is halved until it is a panel, which puts nearly all
 * the work into large products. */
#include "linalg/lu/dense_lu.h"

#include "linalg/dense.h"
#include "linalg/vector.h"

enum { PANEL = 8, BLOCK = 256 };

static double *column_of(const DenseLu *lu, int j) {
    return lu->a + dense_at(0, j, lu->m);
}

/* Makes the exchanges of rows of pivots first to end - 1, in `count` columns from j on. */
static void swap_rows(const DenseLu *lu, int first, int end, int j, int count) {
    for (double *column = column_of(lu, j); count > 0; count--, column += lu->m)
        for (int k = first; k < end; k++) {
            double kept = column[k];
            column[k] = column[lu->swapped[k]];
            column[lu->swapped[k]] = kept;
        }
}

/* Applies pivots first to end - 1 to `count` columns from j on. */
static void apply_pivots(const DenseLu *lu, int first, int end, int j, int count) {
    int m = lu->m;
    double *columns = column_of(lu, j), *lower = column_of(lu, first);
    swap_rows(lu, first, end, j, count);
    if (end - first >= PANEL && count > 1) {
        dense_solve_unit_lower(end - first, count, lower + first, m, columns + first, m);
        dense_multiply(PLAIN, PLAIN, m - end, count, end - first, -1, lower + end, m,
                       columns + first, m, 1, columns + end, m);
        return;
    }
    for (; count > 0; count--, columns += m)
        for (int k = first; k < end; k++)
            if (columns[k] != 0)
                vector_add(m - k - 1, -columns[k], column_of(lu, k) + k + 1, columns + k + 1);
}

static int choose_row(const DenseLu *lu, int rank, const double *column) {
    int best = -1;
    double largest = 0;
    for (int i = rank; i < lu->m; i++)
        if (fabs(column[i]) > largest && fabs(column[i]) >= lu->floor[lu->row[i]]) {
            largest = fabs(column[i]);
            best = i;
        }
    return best;
}

/* Column j has had all the pivots so far. Returns the new rank. */
static int take_pivot(DenseLu *lu, int rank, int j) {
    int i = choose_row(lu, rank, column_of(lu, j));
    if (i < 0)
        return rank;
    double *column = column_of(lu, rank);
    if (j > rank)
        vector_copy(lu->m, column_of(lu, j), column);
    lu->col[rank] = lu->col[j];
    int label = lu->row[i];
    lu->row[i] = lu->row[rank];
    lu->row[rank] = label;
    lu->swapped[rank] = i;
    swap_rows(lu, rank, rank + 1, rank, 1);
    vector_scale(lu->m - rank - 1, 1 / column[rank], column + rank + 1);
    return rank + 1;
}

/* Eliminates `count` columns from j on, which have had the pivots before `first`. Returns the new
 * rank. The columns before `first` do not get the new exchanges of rows. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static int eliminate_block(DenseLu *lu, int first, int j, int count) {
    if (count == 1)
        return take_pivot(lu, first, j);
    int half = count / 2, middle = eliminate_block(lu, first, j, half);
    apply_pivots(lu, first, middle, j + half, count - half);
    int rank = eliminate_block(lu, middle, j + half, count - half);
    swap_rows(lu, middle, rank, first, middle - first);
    return rank;
}

int dense_lu(DenseLu *lu, Team *team) {
    int rank = 0;
    for (int j = 0; j < lu->n && rank < lu->m; j += BLOCK) {
        int count = smaller_int(BLOCK, lu->n - j), first = rank;
        apply_pivots(lu, 0, first, j, count);
        rank = eliminate_block(lu, first, j, count);
        swap_rows(lu, first, rank, 0, first);
        if (team_must_stop(team, 0))
            return -1;
    }
    return rank;
}
