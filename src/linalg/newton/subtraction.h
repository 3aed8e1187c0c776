/* A product of two dense blocks, subtracted from chosen rows and columns of a third: the step in
 * which a sparse factorisation spends its time. */
#ifndef PERIGEE_LINALG_NEWTON_SUBTRACTION_H
#define PERIGEE_LINALG_NEWTON_SUBTRACTION_H

enum {
    TILE = 4,         /* the order of a square of the product that is kept in registers */
    CACHED_ROWS = 256 /* of a large product, computed and subtracted together */
};

static inline int whole_tiles(int count) {
    return (count + TILE - 1) / TILE * TILE;
}

/* block(place[i], place[c]) -= left(i, :) right(c, :)' for i >= c. Entries above the diagonal may
 * change too. All matrices go by columns. */
typedef struct {
    int rows, cols, depth; /* cols <= rows, and cols <= CACHED_ROWS */
    const double *left;    /* its last TILE rows are read, even if some lie before its first */
    int left_height;
    const double *right; /* of height whole_tiles(cols) */
    const int *place;    /* rising; NULL where row i is at i */
    double *block;
    int block_height;
} Subtraction;

/* `work` has room for min(rows, CACHED_ROWS) x cols numbers. */
void subtraction_apply(const Subtraction *it, double *work);

#endif
