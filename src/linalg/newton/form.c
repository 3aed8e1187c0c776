#include "linalg/newton/form.h"

#include "linalg/blas_setup.h"

/* Costs are in flops of the dense kernels. An entry that is reached through an index, in the
 * assembly or in a solve, takes the time of many. */
#define PAIR_COST 30.0
#define ENTRY_COST 150.0
/* A further ordering is tried only if the factorisations, about twenty, would cost far more than
 * the ordering. These are the cost of an ordering per entry of the matrix, divided by that number
 * of factorisations. */
#define MINIMUM_DEGREE_COST 1500.0
#define DISSECTION_COST 2000.0
/* From a cost of WORTH_TWO_DISSECTIONS, a second nested dissection is cheap beside the
 * factorisations. Dissection seldom makes a form cheaper by a factor above MOST_DISSECTION_GAIN. */
#define WORTH_TWO_DISSECTIONS 1e10
#define MOST_DISSECTION_GAIN 3
/* A form whose flops exceed the limit by this factor is not dissected: it would still exceed it. */
#define BEYOND_DISSECTION 10
/* A form with less than this share of the whole system's entries is not compared with the whole
 * system, which won no such comparison. It won some at a share of 0.8. */
#define SMALL_FORM 0.6
/* A form with this many times the whole system's entries is not ordered, since the whole system
 * nearly always wins or ties. */
#define LARGE_FORM 1.5
/* It is ordered all the same if this share of its triangle is nonzero, so that little can fill in,
 * or if it has fewer than MANY_ENTRIES, so that the ordering is cheap. */
#define WELL_FILLED 0.1
#define MANY_ENTRIES 2e5
/* Variable bounds that are a smaller share of the rows are not worth their own loops. */
#define LEAST_BOUNDS 0.1
/* A thread pays for itself if it gets WORK_A_THREAD of an iteration's work. Each node adds
 * NODE_COST to that work. */
#define WORK_A_THREAD 2e7
#define NODE_COST 1000.0

/* The least length of a dense column: in entries, and as a multiple of the mean length. */
typedef struct {
    double entries, means;
} Density;

static const Density clearly_dense = {40, 8};
/* Such columns may be all that links many blocks, each of which is cheap to factor alone. */
static const Density possibly_dense = {10, 4};

typedef struct {
    Schur schur;
    Elimination elimination;
    double pairs; /* products in one assembly */
    bool is_dissected;
} Candidate;

typedef struct {
    int *kept, count;
    double pairs;
} Selection;

typedef struct {
    Blocks blocks;
    Team *team;
    Error *error;
    double most_flops;
    int nodes;
    double entries; /* of the whole system's lower triangle */
    Selection columns, other;
    Candidate first, rival; /* the rival has no nodes until one beats the first */
} Search;

static double cost(const Candidate *candidate) {
    return PAIR_COST * candidate->pairs + candidate->elimination.flops +
           ENTRY_COST * candidate->elimination.entries;
}

/* The length above which a column is dense: eliminating it would fill a block that costs more than
 * keeping it as a node. The length is doubled while many columns exceed it, since A Q A' is then
 * dense anyway. */
static int dense_length(const Sparse *a, Density density) {
    double mean = (double)sparse_count(a) / larger_int(a->cols, 1);
    int most = larger_int(a->rows / 4, 1);
    for (int length = (int)larger(density.entries, density.means * mean); length < a->rows;
         length *= 2) {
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

/* Whether a row joins a sparse column that is eliminated to a dense one. */
static bool is_variable_bound(Blocks blocks, int i, int longest) {
    Packed row = sparse_column(blocks.a_rows, i);
    if (row.count != 2)
        return false;
    int sparse = sparse_length(blocks.a, row.index[0]) > longest;
    return sparse_length(blocks.a, row.index[sparse]) <= longest &&
           sparse_length(blocks.a, row.index[!sparse]) > longest && row.value[sparse] != 0 &&
           !is_coupled(blocks.h, row.index[sparse]);
}

static void leave_out_variable_bounds(Selection *selection, Blocks blocks, int longest) {
    int n = blocks.a->cols, bounds = 0, count = 0;
    for (int i = 0; i < blocks.a->rows; i++)
        bounds += is_variable_bound(blocks, i, longest);
    if (bounds < LEAST_BOUNDS * blocks.a->rows)
        return;
    for (int k = 0; k < selection->count; k++)
        if (selection->kept[k] < n || !is_variable_bound(blocks, selection->kept[k] - n, longest))
            selection->kept[count++] = selection->kept[k];
    selection->count = count;
}

static void select_nodes(Selection *selection, Blocks blocks, Form form, Density density) {
    int n = blocks.a->cols, nodes = n + blocks.a->rows;
    const Sparse *side = form == FORM_ROWS ? blocks.a_rows : blocks.a;
    int offset = form == FORM_ROWS ? n : 0;
    int longest;
    if (form == FORM_WHOLE)
        longest = -1;
    else if (form == FORM_NORMAL)
        longest = side->rows;
    else
        longest = dense_length(side, density);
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
    if (form == FORM_COLUMNS)
        leave_out_variable_bounds(selection, blocks, longest);
}

static bool create(Search *search, Candidate *candidate, const Selection *selection) {
    *candidate = (Candidate){.pairs = selection->pairs};
    return schur_create(&candidate->schur, search->blocks, selection->kept, selection->count,
                        search->team, search->error);
}

static Ordering *begin_ordering(const Search *search, const Candidate *candidate,
                                OrderingKind kind) {
    return ordering_begin(&candidate->schur.s, kind, search->team);
}

/* The candidate keeps the better of its orders. */
static bool end_ordering(Search *search, Ordering *ordering, Candidate *candidate) {
    Elimination next;
    if (!ordering_end(ordering, search->team, &next, &candidate->schur.pool, search->error))
        return false;
    if (!candidate->elimination.order || next.flops < candidate->elimination.flops)
        candidate->elimination = next;
    return true;
}

static bool order(Search *search, Candidate *candidate, OrderingKind kind) {
    candidate->is_dissected = kind == ORDER_DISSECTION;
    return candidate->schur.kept_count == 0 ||
           end_ordering(search, begin_ordering(search, candidate, kind), candidate);
}

static bool is_large_form(const Search *search, const Candidate *candidate) {
    return (double)sparse_count(&candidate->schur.s) >
           larger(MANY_ENTRIES, LARGE_FORM * search->entries);
}

static Candidate *best_of(Search *search) {
    return search->rival.schur.kept ? &search->rival : &search->first;
}

/* Forms are tried in order of falling stability, so a later one must be clearly cheaper. */
static bool wins_clearly(const Candidate *later, const Candidate *earlier) {
    return cost(later) < 0.7 * cost(earlier);
}

static bool consider(Search *search, const Selection *selection, OrderingKind kind) {
    Candidate next;
    bool done = create(search, &next, selection);
    bool is_in_reach = done && !is_large_form(search, &next);
    done = done && (!is_in_reach || order(search, &next, kind));
    if (done && is_in_reach && wins_clearly(&next, best_of(search))) {
        schur_free(&search->rival.schur);
        search->rival = next;
    } else {
        schur_free(&next.schur);
    }
    return done;
}

static bool is_worth_dissecting(const Search *search, const Candidate *candidate) {
    const Schur *schur = &candidate->schur;
    double flops = candidate->elimination.flops;
    return !candidate->is_dissected &&
           flops > DISSECTION_COST * ((double)sparse_count(&schur->s) + 3.0 * schur->kept_count) &&
           flops < BEYOND_DISSECTION * search->most_flops;
}

/* The least that a form can cost, from its assembly and from one dense block as large as its
 * average eliminated node would make. */
static double least_cost(const Selection *selection, int nodes) {
    double block = sqrt(2 * selection->pairs / larger_int(nodes - selection->count, 1));
    return PAIR_COST * selection->pairs + block * block * block / 3 + ENTRY_COST * selection->count;
}

/* Many rows over few columns: A Q A' would be too large even to count. */
static bool is_tall(const Search *search) {
    return search->blocks.a->rows > 2 * search->blocks.a->cols &&
           least_cost(&search->other, search->nodes) < least_cost(&search->columns, search->nodes);
}

static bool is_dear(const Search *search, const Candidate *candidate) {
    return cost(candidate) > MINIMUM_DEGREE_COST * search->entries;
}

static bool may_rows_win(const Search *search) {
    return !is_tall(search) && is_dear(search, &search->first) &&
           least_cost(&search->other, search->nodes) < 0.25 * cost(&search->first) &&
           search->other.pairs < 2 * search->columns.pairs + search->entries;
}

static bool consider_other_forms(Search *search) {
    const Schur *first = &search->first.schur;
    Form form = is_tall(search) ? FORM_ROWS : FORM_COLUMNS;
    /* Without its variable bounds, a form is already where the whole system would best begin. */
    if (first->eliminated_count == 0 || first->bounds.count > 0)
        return true;
    if (may_rows_win(search) && !consider(search, &search->other, ORDER_MINIMUM_DEGREE))
        return false;
    if (!is_dear(search, best_of(search)))
        return true;
    if ((double)sparse_count(&first->s) >= SMALL_FORM * search->entries) {
        select_nodes(&search->other, search->blocks, FORM_WHOLE, clearly_dense);
        return consider(search, &search->other, ORDER_MINIMUM_DEGREE);
    }
    /* Minimum degree would take the lines that link the blocks first, for their low degree. */
    select_nodes(&search->other, search->blocks, form, possibly_dense);
    return search->other.count == first->kept_count ||
           !is_worth_dissecting(search, best_of(search)) ||
           consider(search, &search->other, ORDER_DISSECTION);
}

static bool is_well_filled(const Sparse *lower) {
    return (double)sparse_count(lower) >= WELL_FILLED * lower->cols * lower->cols / 2;
}

static bool create_first(Search *search, Form form) {
    Blocks blocks = search->blocks;
    if (form != FORM_CHEAPEST) {
        select_nodes(&search->columns, blocks, form, clearly_dense);
        return create(search, &search->first, &search->columns);
    }
    select_nodes(&search->columns, blocks, FORM_COLUMNS, clearly_dense);
    select_nodes(&search->other, blocks, FORM_ROWS, clearly_dense);
    if (!create(search, &search->first, is_tall(search) ? &search->other : &search->columns))
        return false;
    if (!is_large_form(search, &search->first) || is_well_filled(&search->first.schur.s))
        return true;
    schur_free(&search->first.schur);
    select_nodes(&search->columns, blocks, FORM_WHOLE, clearly_dense);
    return create(search, &search->first, &search->columns);
}

/* Whether the first form may still beat its rival, once both are dissected. */
static bool may_first_recover(Search *search) {
    return cost(&search->first) < MOST_DISSECTION_GAIN * cost(best_of(search));
}

/* With a thread to spare, the first form is dissected while the others are tried. */
static bool find_best(Search *search, Form form) {
    Candidate *first = &search->first;
    if (!create_first(search, form) || !order(search, first, ORDER_MINIMUM_DEGREE))
        return false;
    /* A well filled form has few nodes, and so is quick to dissect. */
    if (is_well_filled(&first->schur.s) && is_worth_dissecting(search, first) &&
        !order(search, first, ORDER_DISSECTION))
        return false;
    bool is_aside =
        form == FORM_CHEAPEST && is_worth_dissecting(search, first) && team_limit(search->team) > 1;
    Ordering *aside = is_aside ? begin_ordering(search, first, ORDER_DISSECTION) : NULL;
    bool done = form != FORM_CHEAPEST || consider_other_forms(search);
    if (is_aside && done && may_first_recover(search)) {
        first->is_dissected = true;
        done = end_ordering(search, aside, first);
    } else {
        ordering_abandon(aside);
    }
    Candidate *best = best_of(search);
    if (done && is_worth_dissecting(search, best))
        done = order(search, best, ORDER_DISSECTION);
    /* If only the rival was dissected, the comparison is unfair: dissect the first form too. */
    if (done && best != first && cost(best) >= WORTH_TWO_DISSECTIONS && may_first_recover(search) &&
        is_worth_dissecting(search, first))
        done = order(search, first, ORDER_DISSECTION);
    if (best != first && !wins_clearly(best, first))
        schur_free(&best->schur);
    return done;
}

static int useful_threads(const Candidate *candidate) {
    const Schur *schur = &candidate->schur;
    double work = cost(candidate) +
                  NODE_COST * (schur->kept_count + schur->eliminated_count + schur->bounds.count);
    return work < 2 * WORK_A_THREAD
               ? 1
               : blas_most_callers((int)smaller(work / WORK_A_THREAD, MAX_THREADS));
}

bool form_choose(Schur *schur, Elimination *elimination, Blocks blocks, Form form,
                 double most_flops, Team *team, Error *error) {
    Pool pool = {0};
    int nodes = blocks.a->cols + blocks.a->rows;
    Search search = {blocks,
                     team,
                     error,
                     most_flops,
                     nodes,
                     (double)(sparse_count(blocks.a) + nodes) +
                         0.5 * (double)sparse_count(blocks.h),
                     .columns.kept = NEW_UNSET(&pool, int, nodes),
                     .other.kept = NEW_UNSET(&pool, int, nodes)};
    bool done = (!pool.failed || out_of_memory(error)) && find_best(&search, form);
    pool_free(&pool);
    Candidate best = *best_of(&search);
    if (search.rival.schur.kept)
        schur_free(&search.first.schur);
    *schur = best.schur;
    if (!done)
        return false;
    *elimination = best.elimination;
    team_grow(team, useful_threads(&best));
    return true;
}
