#include "model/likeness.h"

#include "base/compiler.h"
#include "base/random.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include <stdlib.h>

/* The sine of an angle at which noise of a thousandth can move a whole coefficient. */
#define ALIKE 1e-3
/* The search for combinations may spend FREE_WORK multiplications, and for a dense A also
 * PASSES_FOR_A_FIT passes over A for each sample. */
#define FREE_WORK 2e7
#define PASSES_FOR_A_FIT 2

enum { SHADOWS = 4, NEIGHBOURS = 16 };

/* Random projections of a normalised column. Nearly parallel columns have nearly equal sketches. */
typedef struct {
    double shadow[SHADOWS];
    int column;
} Sketch;

static int by_first_shadow(const void *one, const void *other) {
    const Sketch *a = one, *b = other;
    return a->shadow[0] != b->shadow[0]
               ? (a->shadow[0] > b->shadow[0]) - (a->shadow[0] < b->shadow[0])
               : a->column - b->column;
}

static bool may_be_alike(const Sketch *a, const Sketch *b) {
    for (int k = 0; k < SHADOWS; k++)
        if (fabs(a->shadow[k] - b->shadow[k]) > 3 * ALIKE)
            return false;
    return true;
}

static int sketch_columns(const Cone *cone, Sketch *sketch, Pool *pool) {
    int m = cone->a.rows, n = cone->a.cols, count = 0;
    double *probe = NEW_UNSET(pool, double, dense_at(0, SHADOWS, m)),
           *product = NEW_UNSET(pool, double, dense_at(0, SHADOWS, n));
    Random random = {1};
    if (pool->failed)
        return 0;
    for (size_t p = 0; p < dense_at(0, SHADOWS, m); p++)
        probe[p] = random_uniform(&random, -1, 1);
    matrix_transposed_product(&cone->a, 1, SHADOWS, probe, product);
    for (int j = 0; j < n; j++) {
        sketch[count].column = j;
        for (int k = 0; k < SHADOWS; k++)
            sketch[count].shadow[k] = product[dense_at(j, k, n)] * cone->inverse_norm[j];
        count += cone->inverse_norm[j] > 0;
    }
    qsort(sketch, (size_t)count, sizeof *sketch, by_first_shadow);
    return count;
}

static void find_pair(const Cone *cone, Likeness *likeness, Pool *pool) {
    int m = cone->a.rows, tries = cone->a.dense ? cone->a.cols : NEIGHBOURS;
    Sketch *sketch = NEW_UNSET(pool, Sketch, cone->a.cols);
    double *one = NEW_UNSET(pool, double, m), *other = NEW_UNSET(pool, double, m);
    int count = sketch_columns(cone, sketch, pool);
    for (const Sketch *a = sketch; a < sketch + count && tries > 0; a++)
        for (const Sketch *b = a + 1; b < sketch + count && b <= a + NEIGHBOURS; b++) {
            if (!may_be_alike(a, b))
                continue;
            tries--;
            matrix_get_column(&cone->a, a->column, one);
            matrix_get_column(&cone->a, b->column, other);
            double cosine = vector_dot(m, one, other) * cone->inverse_norm[a->column] *
                            cone->inverse_norm[b->column];
            if (cosine > 1 - ALIKE * ALIKE / 2) {
                *likeness = (Likeness){smaller_int(a->column, b->column),
                                       larger_int(a->column, b->column), true};
                return;
            }
        }
}

/* Pivoted Cholesky on the matrix of cosines. A zero column gets a 1 on the diagonal, so that it is
 * not reported as dependent. */
static void find_combination(const Cone *cone, Likeness *likeness, Pool *pool) {
    int n = cone->a.cols, *order = NEW_UNSET(pool, int, n);
    const double *a = matrix_as_dense(&cone->a, pool), *inverse = cone->inverse_norm;
    double *cosine = NEW_UNSET(pool, double, dense_at(0, n, n));
    if (pool->failed)
        return;
    dense_gram(cone->a.rows, n, a, cosine);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            cosine[dense_at(i, j, n)] =
                i == j ? 1 : cosine[dense_at(i, j, n)] * inverse[i] * inverse[j];
    double *factor = COPY(pool, cosine, dense_at(0, n, n));
    int rank = factor ? dense_pivoted_cholesky(n, factor, ALIKE * ALIKE, order) : n;
    pool->failed |= rank < 0;
    if (rank < 0 || rank == n)
        return;
    double *own = cosine + dense_at(0, order[rank], n);
    own[order[rank]] = -INFINITY;
    *likeness = (Likeness){order[rank], vector_argmax(n, own, -INFINITY), false};
}

bool likeness_find(const Cone *cone, int samples, Likeness *likeness) {
    Pool pool = {0};
    double m = cone->a.rows, n = cone->a.cols;
    *likeness = (Likeness){-1, -1, false};
    bool seeks_combination =
        n > 2 && n <= m &&
        m * n * n <= FREE_WORK + (cone->a.dense ? PASSES_FOR_A_FIT * m * n * samples : 0);
    if (seeks_combination)
        find_combination(cone, likeness, &pool);
    /* A pair is the plainer finding, and there is none among independent columns. */
    if (!seeks_combination || likeness->column >= 0)
        find_pair(cone, likeness, &pool);
    bool done = !pool.failed;
    pool_free(&pool);
    return done;
}
