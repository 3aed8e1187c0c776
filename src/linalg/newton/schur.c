#include "linalg/newton/schur.h"

#include "base/compiler.h"
#include "base/machine.h"

/* Loops over short columns spend their time on mispredicted branches. One loop over a list of all
 * the terms is faster, while the list is small enough to stay in cache. */
enum { MOST_LISTED_PRODUCTS = 400000, MOST_LISTED_ENTRIES = 100000, SHORT_COLUMN = 30 };

enum { WATCHED_COLUMNS = 256 }; /* columns between calls of team_must_stop */

/* Many short columns of B over a dense S are best read once and in order, while S is summed in a
 * square array. That pays from this share of nonzeros, while the array stays in the last cache. */
#define SQUARE_SHARE 0.25
enum { LARGEST_SQUARE = 2500 };

/* While K is split, place[node] is the node's number among the kept nodes, or the complement of its
 * number among the eliminated ones, which the variable bounds follow. */
typedef struct {
    int *place;
    int *column_of;    /* the eliminated node of each variable bound */
    Offset *last_join; /* for each eliminated node, its latest place in B' that a bound has made */
} Splitting;

/* The bounds that join the same two columns share one entry of B, whose value is set at each
 * assembly. */
static void join_by_bound(Schur *schur, Splitting *it, int k, int number, double value) {
    VariableBound *bound = &schur->bounds.bound[number];
    int e = it->column_of[number];
    if (it->last_join[e] < schur->b_rows.start[k]) {
        it->last_join[e] = schur->b_rows.start[k + 1];
        sparse_append(&schur->b_rows, k, e, 0);
    }
    *bound = (VariableBound){bound->node, k, it->last_join[e], bound->entry, value / bound->entry};
    sparse_append(&schur->bounds.of_kept, k, number, value);
}

/* Sorts entries of K in the column of kept node k into `direct` and B'. They are column j of
 * `part`, whose rows are nodes from `offset` on. */
static void distribute(Schur *schur, Splitting *it, int k, const Sparse *part, int j, int offset) {
    for (Offset p = part->start[j]; p < part->start[j + 1]; p++) {
        int other = it->place[offset + part->index[p]];
        if (other > k)
            sparse_append(&schur->direct, k, other, part->value[p]);
        else if (it->column_of && ~other >= schur->eliminated_count)
            join_by_bound(schur, it, k, ~other - schur->eliminated_count, part->value[p]);
        else if (other < 0)
            sparse_append(&schur->b_rows, k, ~other, part->value[p]);
    }
}

static bool rank_entries(Schur *schur) {
    const Sparse *b_rows = &schur->b_rows;
    int *count = NEW(&schur->pool, int, schur->eliminated_count);
    schur->rank = NEW_UNSET(&schur->pool, int, sparse_count(b_rows));
    for (Offset p = 0; p < sparse_count(b_rows) && !schur->pool.failed; p++)
        schur->rank[p] = count[b_rows->index[p]]++;
    pool_release(&schur->pool, count);
    return !schur->pool.failed;
}

/* Numbers the nodes that are not kept, and returns how many entries they have in K. If any is a
 * column, the rows among them are left for list_bounds. */
static size_t list_eliminated(Schur *schur, Blocks blocks, int *place) {
    int n = blocks.a->cols, nodes = n + blocks.a->rows, count = 0;
    size_t entries = 0;
    for (int node = 0; node < nodes && !(node == n && count > 0); node++) {
        if (place[node] >= 0)
            continue;
        entries += (size_t)(node < n ? sparse_length(blocks.a, node)
                                     : sparse_length(blocks.a_rows, node - n));
        schur->eliminated[count] = node;
        place[node] = ~count++;
    }
    schur->eliminated_count = count;
    schur->bounds.count = nodes - schur->kept_count - count;
    return entries;
}

static bool list_bounds(Schur *schur, const Sparse *a, Splitting *it, Pool *scratch) {
    VariableBounds *bounds = &schur->bounds;
    int count = bounds->count, eliminated = schur->eliminated_count;
    bounds->start = NEW(&schur->pool, int, eliminated + 1);
    bounds->bound = NEW_UNSET(&schur->pool, VariableBound, count);
    bounds->inverse = NEW_UNSET(&schur->pool, double, count);
    bounds->work = NEW_UNSET(&schur->pool, double, count);
    it->column_of = NEW_UNSET(scratch, int, count);
    it->last_join = NEW_UNSET(scratch, Offset, eliminated);
    if (!sparse_create(&bounds->of_kept, count, schur->kept_count, (size_t)count, &schur->pool) ||
        scratch->failed)
        return false;
    for (int e = 0, next = 0; e < eliminated; e++) {
        Packed column = sparse_column(a, schur->eliminated[e]);
        for (int p = 0; p < column.count; p++) {
            int node = a->cols + column.index[p];
            if (it->place[node] >= 0)
                continue;
            it->place[node] = ~(eliminated + next);
            it->column_of[next] = e;
            bounds->bound[next++] = (VariableBound){node, .entry = column.value[p]};
        }
        bounds->start[e + 1] = next;
        it->last_join[e] = -1;
    }
    return true;
}

static bool fill_blocks(Schur *schur, Blocks blocks, Splitting *it, Pool *scratch) {
    Pool *pool = &schur->pool;
    int n = blocks.a->cols, kept = schur->kept_count;
    for (int node = 0; node < n + blocks.a->rows; node++)
        it->place[node] = -1;
    for (int k = 0; k < kept; k++)
        it->place[schur->kept[k]] = k;
    size_t in_b = list_eliminated(schur, blocks, it->place);
    size_t in_direct = (size_t)sparse_count(blocks.a) - in_b + (size_t)sparse_count(blocks.h) / 2;
    bool has_bounds = schur->bounds.count > 0;
    if ((has_bounds && !list_bounds(schur, blocks.a, it, scratch)) ||
        !sparse_create(&schur->b_rows, schur->eliminated_count, kept, in_b, pool) ||
        !sparse_create(&schur->direct, kept, kept, in_direct, pool))
        return false;
    for (int k = 0; k < kept; k++) {
        int node = schur->kept[k];
        sparse_open_column(&schur->b_rows, k);
        sparse_open_column(&schur->direct, k);
        if (has_bounds)
            sparse_open_column(&schur->bounds.of_kept, k);
        if (node < n) {
            distribute(schur, it, k, blocks.h, node, 0);
            distribute(schur, it, k, blocks.a, node, n);
        } else {
            distribute(schur, it, k, blocks.a_rows, node - n, 0);
        }
    }
    return true;
}

/* Makes `direct`, B, B' and the variable bounds for the present order of the kept nodes. */
static bool split_blocks(Schur *schur, Blocks blocks) {
    Pool scratch = {0};
    Splitting splitting = {NEW_UNSET(&scratch, int, blocks.a->cols + blocks.a->rows)};
    bool done = splitting.place && fill_blocks(schur, blocks, &splitting, &scratch);
    pool_free(&scratch);
    return done && sparse_transpose(&schur->b, &schur->b_rows, &schur->pool) && rank_entries(schur);
}

/* Lists the rows of column k of S and returns their count. */
static int column_pattern(Schur *schur, int k, int *seen_in, int *rows) {
    const Sparse *b = &schur->b, *b_rows = &schur->b_rows, *direct = &schur->direct;
    int count = 0, room = schur->kept_count - k;
    rows[count++] = k;
    for (Offset p = direct->start[k]; p < direct->start[k + 1]; p++) {
        rows[count++] = direct->index[p];
        seen_in[direct->index[p]] = k + 1;
    }
    for (Offset p = b_rows->start[k]; p < b_rows->start[k + 1]; p++) {
        int e = b_rows->index[p];
        Offset q = b->start[e] + schur->rank[p] + 1;
        for (Offset end = count < room ? b->start[e + 1] : q; q < end; q++) {
            rows[count] = b->index[q];
            count += seen_in[b->index[q]] != k + 1;
            seen_in[b->index[q]] = k + 1;
        }
    }
    return count;
}

static bool find_pattern(Schur *schur, Error *error) {
    Pool *pool = &schur->pool;
    int kept = schur->kept_count;
    Sparse *s = &schur->s;
    *s = (Sparse){kept, kept, NEW(pool, Offset, kept + 1), NULL, NULL};
    int *seen_in = NEW(pool, int, kept);
    size_t used = 0, capacity = 0;
    if (pool->failed)
        return out_of_memory(error);
    for (int k = 0; k < kept; k++) {
        size_t needed = used + (size_t)kept + 1;
        if (k % WATCHED_COLUMNS == WATCHED_COLUMNS - 1 && team_must_stop(schur->team, 0))
            return was_stopped(error);
        if (needed > capacity &&
            !machine_can_hold(24.0 * (double)needed, "the Newton system", error))
            return false;
        if (!RESERVE(pool, s->index, capacity, needed))
            return out_of_memory(error);
        used += (size_t)column_pattern(schur, k, seen_in, s->index + used);
        s->start[k + 1] = (Offset)used;
    }
    pool_release(pool, seen_in);
    return true;
}

bool schur_create(Schur *schur, Blocks blocks, const int *kept, int kept_count, Team *team,
                  Error *error) {
    Pool *pool = &schur->pool;
    *schur = (Schur){.team = team, .kept_count = kept_count};
    schur->kept = COPY(pool, kept, kept_count);
    schur->eliminated = NEW_UNSET(pool, int, blocks.a->cols + blocks.a->rows - kept_count);
    if (pool->failed || !split_blocks(schur, blocks))
        return out_of_memory(error);
    return find_pattern(schur, error);
}

static bool permute_pattern(Schur *schur, const int *order) {
    Pool *pool = &schur->pool;
    int kept = schur->kept_count;
    Sparse *old = &schur->s, s = {kept, kept, NEW(pool, Offset, kept + 2),
                                  NEW_UNSET(pool, int, sparse_count(old)), NULL};
    int *place = NEW_UNSET(pool, int, kept);
    if (pool->failed)
        return false;
    for (int k = 0; k < kept; k++)
        place[order[k]] = k;
    for (int j = 0; j < kept; j++)
        for (Offset p = old->start[j]; p < old->start[j + 1]; p++)
            s.start[smaller_int(place[j], place[old->index[p]]) + 2]++;
    for (int k = 0; k < kept; k++)
        s.start[k + 2] += s.start[k + 1];
    for (int k = 0; k < kept; k++)
        s.index[s.start[k + 1]++] = k;
    for (int j = 0; j < kept; j++)
        for (Offset p = old->start[j] + 1; p < old->start[j + 1]; p++) {
            int a = place[j], b = place[old->index[p]];
            s.index[s.start[smaller_int(a, b) + 1]++] = larger_int(a, b);
        }
    for (int k = 0; k < kept; k++)
        place[k] = schur->kept[order[k]];
    pool_release(pool, schur->kept);
    schur->kept = place;
    sparse_release(old, pool);
    *old = s;
    return true;
}

static void list_products(Schur *schur) {
    const Sparse *b = &schur->b, *b_rows = &schur->b_rows, *s = &schur->s;
    double count = (double)sparse_count(&schur->direct);
    for (int e = 0; e < b->cols; e++)
        count += 0.5 * sparse_length(b, e) * (sparse_length(b, e) + 1.0);
    if (count > MOST_LISTED_PRODUCTS ||
        count > 0.5 * SHORT_COLUMN * (double)(sparse_count(b) + s->cols))
        return;
    int *place = NEW_UNSET(&schur->pool, int, s->cols);
    Product *next = schur->product = NEW_UNSET(&schur->pool, Product, (size_t)count);
    if (schur->pool.failed)
        return;
    schur->products = (int)count;
    schur->inverse[b->cols] = -1;
    for (int k = 0; k < s->cols; k++) {
        for (Offset p = s->start[k]; p < s->start[k + 1]; p++)
            place[s->index[p]] = (int)p;
        for (Offset p = schur->direct.start[k]; p < schur->direct.start[k + 1]; p++)
            *next++ = (Product){place[schur->direct.index[p]], b->cols, schur->direct.value[p]};
        for (Offset p = b_rows->start[k]; p < b_rows->start[k + 1]; p++)
            for (Offset e = b_rows->index[p], q = b->start[e] + schur->rank[p]; q < b->start[e + 1];
                 q++)
                *next++ = (Product){place[b->index[q]], (int)e, b_rows->value[p] * b->value[q]};
    }
    pool_release(&schur->pool, place);
}

static int *list_columns(const Sparse *a, Pool *pool) {
    int *column = NEW_UNSET(pool, int, sparse_count(a));
    for (int j = 0; column && j < a->cols; j++)
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            column[p] = j;
    return column;
}

static bool suits_square(const Schur *schur) {
    double order = schur->kept_count, entries = (double)sparse_count(&schur->s),
           in_b = (double)sparse_count(&schur->b);
    return order <= LARGEST_SQUARE && entries >= SQUARE_SHARE * order * order / 2 &&
           in_b > larger(entries, MOST_LISTED_ENTRIES) &&
           in_b < (double)SHORT_COLUMN * schur->eliminated_count;
}

bool schur_reorder(Schur *schur, Blocks blocks, const int *order, Error *error) {
    Pool *pool = &schur->pool;
    sparse_release(&schur->direct, pool);
    sparse_release(&schur->b, pool);
    pool_release(pool, schur->rank);
    sparse_release(&schur->b_rows, pool);
    sparse_release(&schur->bounds.of_kept, pool);
    void *of_earlier_order[] = {schur->bounds.start,  schur->bounds.bound, schur->bounds.inverse,
                                schur->bounds.work,   schur->sum,          schur->inverse,
                                schur->work,          schur->product,      schur->b_column,
                                schur->b_rows_column, schur->square};
    for (int k = 0; k < COUNT_OF(of_earlier_order); k++)
        pool_release(pool, of_earlier_order[k]);
    schur->product = NULL;
    schur->square = NULL;
    schur->b_column = schur->b_rows_column = NULL;
    if (!permute_pattern(schur, order) || !split_blocks(schur, blocks))
        return out_of_memory(error);
    schur->s.value = NEW_UNSET(pool, double, sparse_count(&schur->s));
    schur->sum = NEW(pool, double, (Offset)schur->kept_count *team_size(schur->team));
    schur->inverse = NEW_UNSET(pool, double, schur->eliminated_count + 1);
    schur->work = NEW_UNSET(pool, double, schur->eliminated_count);
    bool may_list = team_size(schur->team) == 1 && schur->bounds.count == 0;
    if (!pool->failed && may_list)
        list_products(schur);
    if (!schur->product && suits_square(schur))
        schur->square = NEW(pool, double, schur->kept_count * schur->kept_count);
    if (may_list && sparse_count(&schur->b) <= MOST_LISTED_ENTRIES &&
        sparse_count(&schur->b) < (Offset)SHORT_COLUMN * schur->kept_count) {
        schur->b_column = list_columns(&schur->b, pool);
        schur->b_rows_column = list_columns(&schur->b_rows, pool);
    }
    return !pool->failed || out_of_memory(error);
}

void schur_free(Schur *schur) {
    pool_free(&schur->pool);
    *schur = (Schur){0};
}
