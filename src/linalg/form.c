#include "linalg/form.h"

#include "linalg/cholesky.h"
#include <math.h>

/* Costs are in flops of the dense kernels. An entry that is reached through an index, in the
 * assembly or in a solve, takes the time of many. */
#define PAIR_COST 30.0
#define ENTRY_COST 150.0
/* A further ordering is tried only when the factorisations, about twenty, would dwarf it: these
 * are its own costs for each entry of the matrix, spread over that many. */
#define MINIMUM_DEGREE_COST 1500.0
#define DISSECTION_COST 6000.0

typedef struct {
    Schur schur;
    Elimination elimination;
    double pairs; /* products in one assembly */
} Candidate;

typedef struct {
    int *kept, count;
    double pairs;
} Selection;

static double cost(const Candidate *candidate) {
    return PAIR_COST * candidate->pairs + candidate->elimination.flops +
           ENTRY_COST * candidate->elimination.entries;
}

/* The length from which a column is dense: eliminating it would fill a block that costs more than
 * keeping it as a node. Where that goes for many columns the product is dense anyway. */
static int dense_length(const Sparse *a) {
    double typical = (double)sparse_count(a) / larger_int(a->cols, 1);
    int most = larger_int(a->rows / 4, 1);
    for (int length = (int)larger(40, 8 * typical); length < a->rows; length *= 2) {
        int count = 0;
        for (int j = 0; j < a->cols; j++)
            count += sparse_length(a, j) > length;
        if (count <= most)
            return length;
    }
    return a->rows;
}

static bool is_coupled(const Sparse *h, int j) {
    return sparse_length(h, j) > 1 || (sparse_length(h, j) == 1 && h->index[h->start[j]] != j);
}

static void select_nodes(Selection *selection, Blocks blocks, Form form) {
    int n = blocks.a->cols, nodes = n + blocks.a->rows;
    const Sparse *side = form == FORM_ROWS ? blocks.a_rows : blocks.a;
    int offset = form == FORM_ROWS ? n : 0;
    int longest = form == FORM_WHOLE ? -1 : form == FORM_NORMAL ? side->rows : dense_length(side);
    selection->count = 0;
    selection->pairs = 0;
    for (int node = 0; node < nodes; node++) {
        int j = node - offset;
        if (j < 0 || j >= side->cols || sparse_length(side, j) > longest ||
            (node < n && is_coupled(blocks.h, j)))
            selection->kept[selection->count++] = node;
        else
            selection->pairs += 0.5 * sparse_length(side, j) * (sparse_length(side, j) + 1.0);
    }
}

static bool order_nodes(Candidate *candidate, Ordering ordering, Elimination *elimination,
                        Error *error) {
    Schur *schur = &candidate->schur;
    *elimination = (Elimination){0};
    return schur->kept_count == 0 ||
           cholesky_order(&schur->s, ordering, elimination, &schur->pool, error);
}

/* Replaces *best by this selection of nodes if it is cheaper, or the first. */
static bool consider(Candidate *best, Blocks blocks, const Selection *selection, Error *error) {
    Candidate next = {.pairs = selection->pairs};
    bool done = schur_create(&next.schur, blocks, selection->kept, selection->count, error) &&
                order_nodes(&next, ORDER_MINIMUM_DEGREE, &next.elimination, error);
    /* A later form is less stable, so it has to win clearly. */
    if (done && (!best->schur.kept || cost(&next) < 0.7 * cost(best))) {
        schur_free(&best->schur);
        *best = next;
    } else {
        schur_free(&next.schur);
    }
    return done;
}

static bool consider_dissection(Candidate *best, Error *error) {
    if (best->elimination.flops <=
        DISSECTION_COST * (sparse_count(&best->schur.s) + 3.0 * best->schur.kept_count))
        return true;
    Elimination dissected;
    if (!order_nodes(best, ORDER_DISSECTION, &dissected, error))
        return false;
    if (dissected.flops < best->elimination.flops)
        best->elimination = dissected;
    return true;
}

/* The least that a form can cost, from its assembly and from one dense block as large as its
 * average eliminated node would make. */
static double least_cost(const Selection *selection, int nodes) {
    double block = sqrt(2 * selection->pairs / larger_int(nodes - selection->count, 1));
    return PAIR_COST * selection->pairs + block * block * block / 3 + ENTRY_COST * selection->count;
}

static bool search(Candidate *best, Blocks blocks, Selection *columns, Selection *other,
                   Error *error) {
    int nodes = blocks.a->cols + blocks.a->rows;
    double entries = sparse_count(blocks.a) + 0.5 * sparse_count(blocks.h) + nodes;
    double worth_a_search = MINIMUM_DEGREE_COST * entries;
    select_nodes(columns, blocks, FORM_COLUMNS);
    select_nodes(other, blocks, FORM_ROWS);
    /* Many rows over few columns: A Q A' would be too large even to count. */
    bool tall = blocks.a->rows > 2 * blocks.a->cols &&
                least_cost(other, nodes) < least_cost(columns, nodes);
    if (!consider(best, blocks, tall ? other : columns, error))
        return false;
    if (!tall && cost(best) > worth_a_search && least_cost(other, nodes) < 0.25 * cost(best) &&
        other->pairs < 2 * columns->pairs + entries && !consider(best, blocks, other, error))
        return false;
    if (cost(best) <= worth_a_search || best->schur.eliminated_count == 0)
        return true;
    select_nodes(other, blocks, FORM_WHOLE);
    return consider(best, blocks, other, error);
}

bool form_choose(Schur *schur, Blocks blocks, Form form, Error *error) {
    Pool pool = {0};
    int nodes = blocks.a->cols + blocks.a->rows;
    Selection first = {.kept = NEW_UNSET(&pool, int, nodes)},
              second = {.kept = NEW_UNSET(&pool, int, nodes)};
    Candidate best = {0};
    bool done = !pool.failed || out_of_memory(error);
    if (done && form == FORM_CHEAPEST) {
        done = search(&best, blocks, &first, &second, error);
    } else if (done) {
        select_nodes(&first, blocks, form);
        done = consider(&best, blocks, &first, error);
    }
    pool_free(&pool);
    done = done && consider_dissection(&best, error) &&
           schur_reorder(&best.schur, blocks, best.elimination.order, error);
    *schur = best.schur;
    return done;
}
