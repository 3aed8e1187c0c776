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
/* Where the first form had under this share of the entries of the whole system, that never won. It
 * did at 0.8. */
#define SMALL_FORM 0.6
/* A thread pays for itself if it gets WORK_A_THREAD of an iteration's work. Each node adds
 * NODE_COST to that work. */
#define WORK_A_THREAD 2e7
#define NODE_COST 1000.0

typedef struct {
    Schur schur;
    Elimination elimination;
    double pairs; /* products in one assembly */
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
    int longest;
    if (form == FORM_WHOLE)
        longest = -1;
    else if (form == FORM_NORMAL)
        longest = side->rows;
    else
        longest = dense_length(side);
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

static bool create(Search *search, Candidate *candidate, const Selection *selection) {
    Schur *schur = &candidate->schur;
    *candidate = (Candidate){.pairs = selection->pairs};
    return schur_create(schur, search->blocks, selection->kept, selection->count, search->team,
                        search->error) &&
           (schur->kept_count == 0 ||
            ordering_end(ordering_begin(&schur->s, ORDER_MINIMUM_DEGREE, search->team),
                         search->team, &candidate->elimination, &schur->pool, search->error));
}

static Candidate *best_of(Search *search) {
    return search->rival.schur.kept ? &search->rival : &search->first;
}

/* Forms are tried in order of falling stability, so a later one must be clearly cheaper. */
static bool wins_clearly(const Candidate *later, const Candidate *earlier) {
    return cost(later) < 0.7 * cost(earlier);
}

static bool consider(Search *search, const Selection *selection) {
    Candidate next;
    bool done = create(search, &next, selection);
    if (done && wins_clearly(&next, best_of(search))) {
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
    return flops > DISSECTION_COST * ((double)sparse_count(&schur->s) + 3.0 * schur->kept_count) &&
           flops < BEYOND_DISSECTION * search->most_flops;
}

static Ordering *begin_dissection(const Search *search, const Candidate *candidate) {
    return ordering_begin(&candidate->schur.s, ORDER_DISSECTION, search->team);
}

static bool end_dissection(Search *search, Ordering *ordering, Candidate *candidate) {
    Elimination dissected;
    if (!ordering_end(ordering, search->team, &dissected, &candidate->schur.pool, search->error))
        return false;
    if (dissected.flops < candidate->elimination.flops)
        candidate->elimination = dissected;
    return true;
}

/* The least that a form can cost, from its assembly and from one dense block as large as its
 * average eliminated node would make. */
static double least_cost(const Selection *selection, int nodes) {
    double block = sqrt(2 * selection->pairs / larger_int(nodes - selection->count, 1));
    return PAIR_COST * selection->pairs + block * block * block / 3 + ENTRY_COST * selection->count;
}

/* Many rows over few columns: A Q A' would be too large even to count. */
static bool is_tall(const Search *search, int nodes) {
    return search->blocks.a->rows > 2 * search->blocks.a->cols &&
           least_cost(&search->other, nodes) < least_cost(&search->columns, nodes);
}

static bool consider_other_forms(Search *search, int nodes) {
    Blocks blocks = search->blocks;
    double entries =
        (double)(sparse_count(blocks.a) + nodes) + 0.5 * (double)sparse_count(blocks.h);
    double worth_a_search = MINIMUM_DEGREE_COST * entries, so_far = cost(&search->first);
    if (!is_tall(search, nodes) && so_far > worth_a_search &&
        least_cost(&search->other, nodes) < 0.25 * so_far &&
        search->other.pairs < 2 * search->columns.pairs + entries &&
        !consider(search, &search->other))
        return false;
    /* If elimination by formula has left far fewer entries than the whole system has, minimum
     * degree would begin the whole system in the same way. */
    if (cost(best_of(search)) <= worth_a_search || best_of(search)->schur.eliminated_count == 0 ||
        (double)sparse_count(&search->first.schur.s) < SMALL_FORM * entries)
        return true;
    select_nodes(&search->other, blocks, FORM_WHOLE);
    return consider(search, &search->other);
}

/* With a thread to spare, the first form is dissected while the others are tried. */
static bool find_best(Search *search, Form form) {
    int nodes = search->blocks.a->cols + search->blocks.a->rows;
    bool is_open = form == FORM_CHEAPEST;
    select_nodes(&search->columns, search->blocks, is_open ? FORM_COLUMNS : form);
    if (is_open)
        select_nodes(&search->other, search->blocks, FORM_ROWS);
    if (!create(search, &search->first,
                is_open && is_tall(search, nodes) ? &search->other : &search->columns))
        return false;
    bool is_aside =
        is_open && is_worth_dissecting(search, &search->first) && team_limit(search->team) > 1;
    Ordering *aside = is_aside ? begin_dissection(search, &search->first) : NULL;
    bool done = !is_open || consider_other_forms(search, nodes);
    done = (!is_aside || end_dissection(search, aside, &search->first)) && done;
    Candidate *best = best_of(search);
    if (done && is_worth_dissecting(search, best) && !(is_aside && best == &search->first))
        done = end_dissection(search, begin_dissection(search, best), best);
    /* If only the rival was dissected, the comparison is unfair: dissect the first form too. */
    if (done && best == &search->rival && !is_aside && cost(best) >= WORTH_TWO_DISSECTIONS &&
        cost(&search->first) < MOST_DISSECTION_GAIN * cost(best) &&
        search->first.elimination.flops < BEYOND_DISSECTION * search->most_flops)
        done = end_dissection(search, begin_dissection(search, &search->first), &search->first);
    if (best == &search->rival && !wins_clearly(best, &search->first))
        schur_free(&best->schur);
    return done;
}

static int useful_threads(const Candidate *candidate) {
    const Schur *schur = &candidate->schur;
    double work = cost(candidate) + NODE_COST * (schur->kept_count + schur->eliminated_count);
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
