#include "transform/folding.h"

#include "transform/colours.h"

/* The most of its rows and columns that a folded model may keep. */
#define WORTH_FOLDING 0.9

/* The columns, or the rows, by colour. Classes are numbered in the order of their first members. */
typedef struct {
    int members, count;
    int *class_of;
    int *first, *size; /* of each class */
} Classes;

typedef struct {
    Classes columns, rows;
} Folding;

/* Expands the classes' values to their members, in place. A member's index is never below its
 * class's, so going backwards overwrites nothing that is still needed. */
static void spread(const Classes *classes, bool is_shared_out, double *values) {
    for (int k = classes->members - 1; values && k >= 0; k--) {
        int c = classes->class_of[k];
        values[k] = is_shared_out ? values[c] / classes->size[c] : values[c];
    }
}

static void back(const void *state, PrimalDual point) {
    const Folding *folding = state;
    spread(&folding->columns, false, point.x);
    spread(&folding->rows, true, point.y);
    spread(&folding->columns, true, point.z);
}

static bool number_classes(Classes *classes, int members, const int *colour, int colours,
                           Pool *pool) {
    *classes = (Classes){members, 0, NEW_UNSET(pool, int, members), NEW_UNSET(pool, int, colours),
                         NEW(pool, int, colours)};
    int *number = NEW(pool, int, colours); /* of each colour's class, from 1 */
    for (int k = 0; k < members && !pool->failed; k++) {
        if (number[colour[k]] == 0) {
            classes->first[classes->count++] = k;
            number[colour[k]] = classes->count;
        }
        classes->class_of[k] = number[colour[k]] - 1;
        classes->size[classes->class_of[k]]++;
    }
    pool_release(pool, number);
    return !pool->failed;
}

/* Adds up the columns of each class, in the first row of each class. */
static bool fold_matrix(Sparse *folded, const Sparse *a, const Classes *rows,
                        const Classes *columns, Pool *pool) {
    Triplets list = {0};
    for (int j = 0; j < a->cols && !list.pool.failed; j++)
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++) {
            int i = rows->class_of[a->index[p]];
            if (rows->first[i] == a->index[p])
                triplets_add(&list, i, columns->class_of[j], a->value[p]);
        }
    bool done = !list.pool.failed &&
                sparse_from_triplets(folded, rows->count, columns->count, &list, NULL, pool);
    pool_free(&list.pool);
    return done;
}

/* H also sums the rows of each class. They are all alike, so the first is multiplied by the size of
 * the class: a long sum's rounding could pass for curvature. The lower triangle is mirrored, to
 * keep H symmetric. */
static bool fold_hessian(Sparse *folded, const Sparse *h, const Classes *columns, Pool *pool) {
    Triplets list = {0};
    Sparse firsts;
    bool done = fold_matrix(&firsts, h, columns, columns, &list.pool);
    for (int j = 0; done && j < firsts.cols; j++)
        for (Offset p = firsts.start[j]; p < firsts.start[j + 1]; p++) {
            int i = firsts.index[p];
            if (i >= j)
                triplets_add(&list, i, j, columns->size[i] * firsts.value[p]);
            if (i > j)
                triplets_add(&list, j, i, columns->size[i] * firsts.value[p]);
        }
    done = done && !list.pool.failed &&
           sparse_from_triplets(folded, columns->count, columns->count, &list, NULL, pool);
    pool_free(&list.pool);
    return done;
}

static bool fold_model(Model *folded, const Model *model, const Folding *folding) {
    const Classes *columns = &folding->columns, *rows = &folding->rows;
    if (!model_create(folded, rows->count, columns->count, 0, 0))
        return false;
    folded->constant = model->constant;
    for (int c = 0; c < columns->count; c++) {
        int j = columns->first[c];
        folded->cost[c] = columns->size[c] * model->cost[j];
        model_set_bounds(folded, c, model->lower[j], model->upper[j]);
    }
    for (int c = 0; c < rows->count; c++) {
        folded->row_lower[c] = model->row_lower[rows->first[c]];
        folded->row_upper[c] = model->row_upper[rows->first[c]];
    }
    return fold_matrix(&folded->a, &model->a, rows, columns, &folded->pool) &&
           fold_hessian(&folded->h, &model->h, columns, &folded->pool);
}

static bool fold(Chain *chain, const int *colour, int colours) {
    const Model *model = &chain->model;
    Pool *pool = &chain->pool;
    Folding *folding = NEW(pool, Folding, 1);
    if (!folding || !number_classes(&folding->columns, model->cols, colour, colours, pool) ||
        !number_classes(&folding->rows, model->rows, colour + model->cols, colours, pool))
        return false;
    Model folded;
    bool done = fold_model(&folded, model, folding);
    chain_replace_model(chain, &folded);
    chain_push(chain,
               (Transform){back, NULL, folding, folding->columns.first, folding->rows.first});
    return done;
}

bool transform_fold(Chain *chain) {
    Pool pool = {0};
    int size = chain->model.cols + chain->model.rows, *colour = NEW_UNSET(&pool, int, size);
    int colours = colour ? refine_colours(&chain->model, (int)(WORTH_FOLDING * size), colour) : -1;
    bool done = colours == 0 || (colours > 0 && fold(chain, colour, colours));
    pool_free(&pool);
    return done;
}
