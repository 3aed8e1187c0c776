#include "linalg/lu/dense_lu.h"

#include "linalg/dense.h"
#include "linalg/vector.h"

enum { PANEL = 32 };

static void swap(double *one, double *other, int count, size_t stride) {
    for (size_t p = 0; p < (size_t)count * stride; p += stride) {
        double kept = one[p];
        one[p] = other[p];
        other[p] = kept;
    }
}

static void swap_labels(int *label, int one, int other) {
    int kept = label[one];
    label[one] = label[other];
    label[other] = kept;
}

/* Applies pivots first to end - 1 to a column, down to row `last` - 1. */
static void apply_panel(const DenseLu *lu, int first, int end, int last, double *column) {
    for (int k = first; k < end; k++)
        if (column[k] != 0)
            vector_add(last - k - 1, -column[k], lu->a + dense_at(k + 1, k, lu->m), column + k + 1);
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

int dense_lu(DenseLu *lu, Team *team) {
    int m = lu->m, rank = 0, end = lu->n; /* dependent columns gather behind `end` */
    while (rank < smaller_int(m, end)) {
        int first = rank;
        while (rank < smaller_int(first + PANEL, smaller_int(m, end))) {
            double *column = lu->a + dense_at(0, rank, m);
            apply_panel(lu, first, rank, m, column);
            int i = choose_row(lu, rank, column);
            if (i < 0) {
                swap(column, lu->a + dense_at(0, --end, m), m, 1);
                swap_labels(lu->col, rank, end);
                continue;
            }
            swap(lu->a + rank, lu->a + i, end, (size_t)m);
            swap_labels(lu->row, rank, i);
            vector_scale(m - rank - 1, 1 / column[rank], column + rank + 1);
            rank++;
        }
        for (int j = rank; j < end; j++)
            apply_panel(lu, first, rank, rank, lu->a + dense_at(0, j, m));
        dense_multiply(PLAIN, PLAIN, m - rank, end - rank, rank - first, -1,
                       lu->a + dense_at(rank, first, m), m, lu->a + dense_at(first, rank, m), m, 1,
                       lu->a + dense_at(rank, rank, m), m);
        if (team_must_stop(team, 0))
            return -1;
    }
    return rank;
}
