#include "linalg/schur.h"

#include "base/machine.h"
#include "linalg/vector.h"
#include <limits.h>

/* Loops over short columns spend their time on mispredicted branches. One loop over a list of all
 * the terms is faster, while the list is small enough to stay in cache. */
enum { MOST_LISTED_PRODUCTS = 400000, MOST_LISTED_ENTRIES = 100000, SHORT_COLUMN = 30 };

/* Sorts entries of K in the column of kept node k into `direct` and B'. They are column j of
 * `part`, whose rows are nodes from `offset` on. place[node] is its number among the kept nodes, or
 * the complement of its number among the eliminated. */
static void distribute(Schur *schur, int k, const Sparse *part, int j, int offset,
                       const int *place) {
    for (int p = part->start[j]; p < part->start[j + 1]; p++) {
        int other = place[offset + part->index[p]];
        if (other < 0)
            sparse_append(&schur->b_rows, k, ~other, part->value[p]);
        else if (other > k)
            sparse_append(&schur->direct, k, other, part->value[p]);
    }
}

/* Makes `direct`, B and B' for the present order of the kept nodes. */
static bool split_blocks(Schur *schur, Blocks blocks) {
    Pool *pool = &schur->pool;
    int n = blocks.a->cols, nodes = n + blocks.a->rows, kept = schur->kept_count;
    int *place = NEW_UNSET(pool, int, nodes);
    if (!place)
        return false;
    for (int node = 0; node < nodes; node++)
        place[node] = -1;
    for (int k = 0; k < kept; k++)
        place[schur->kept[k]] = k;
    size_t in_b = 0;
    for (int node = 0, e = 0; node < nodes; node++) {
        if (place[node] >= 0)
            continue;
        in_b += (size_t)(node < n ? sparse_length(blocks.a, node)
                                  : sparse_length(blocks.a_rows, node - n));
        schur->eliminated[e] = node;
        place[node] = ~e++;
    }
    size_t in_direct = (size_t)sparse_count(blocks.a) - in_b + (size_t)sparse_count(blocks.h) / 2;
    if (!sparse_create(&schur->b_rows, schur->eliminated_count, kept, in_b, pool) ||
        !sparse_create(&schur->direct, kept, kept, in_direct, pool))
        return false;
    for (int k = 0; k < kept; k++) {
        int node = schur->kept[k];
        sparse_open_column(&schur->b_rows, k);
        sparse_open_column(&schur->direct, k);
        if (node < n) {
            distribute(schur, k, blocks.h, node, 0, place);
            distribute(schur, k, blocks.a, node, n, place);
        } else {
            distribute(schur, k, blocks.a_rows, node - n, 0, place);
        }
    }
    pool_release(pool, place);
    return sparse_transpose(&schur->b, &schur->b_rows, pool);
}

static void rewind_cursors(Schur *schur) {
    memcpy(schur->cursor, schur->b.start, (size_t)schur->eliminated_count * sizeof(int));
}

/* Lists the rows of column k of S and returns their count. Columns must come in order. */
static int column_pattern(Schur *schur, int k, int *seen_in, int *rows) {
    const Sparse *b = &schur->b, *b_rows = &schur->b_rows, *direct = &schur->direct;
    int count = 0, room = schur->kept_count - k;
    rows[count++] = k;
    for (int p = direct->start[k]; p < direct->start[k + 1]; p++) {
        rows[count++] = direct->index[p];
        seen_in[direct->index[p]] = k + 1;
    }
    for (int p = b_rows->start[k]; p < b_rows->start[k + 1]; p++) {
        int e = b_rows->index[p], q = ++schur->cursor[e];
        for (int end = count < room ? b->start[e + 1] : q; q < end; q++) {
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
    *s = (Sparse){kept, kept, NEW(pool, int, kept + 1), NULL, NULL};
    int *seen_in = NEW(pool, int, kept);
    size_t used = 0, capacity = 0;
    if (pool->failed)
        return out_of_memory(error);
    rewind_cursors(schur);
    for (int k = 0; k < kept; k++) {
        size_t needed = used + (size_t)kept + 1;
        if (needed > INT_MAX)
            return FAIL(error, "the Newton system would not fit in memory");
        if (needed > capacity &&
            !machine_can_hold(24.0 * (double)needed, "the Newton system", error))
            return false;
        if (!RESERVE(pool, s->index, capacity, needed))
            return out_of_memory(error);
        used += (size_t)column_pattern(schur, k, seen_in, s->index + used);
        s->start[k + 1] = (int)used;
    }
    pool_release(pool, seen_in);
    return true;
}

bool schur_create(Schur *schur, Blocks blocks, const int *kept, int kept_count, Error *error) {
    Pool *pool = &schur->pool;
    int eliminated = blocks.a->cols + blocks.a->rows - kept_count;
    *schur = (Schur){.kept_count = kept_count, .eliminated_count = eliminated};
    schur->kept = COPY(pool, kept, kept_count);
    schur->eliminated = NEW_UNSET(pool, int, eliminated);
    schur->cursor = NEW_UNSET(pool, int, eliminated);
    if (pool->failed || !split_blocks(schur, blocks))
        return out_of_memory(error);
    return find_pattern(schur, error);
}

static bool permute_pattern(Schur *schur, const int *order) {
    Pool *pool = &schur->pool;
    int kept = schur->kept_count;
    Sparse *old = &schur->s, s = {kept, kept, NEW(pool, int, kept + 2),
                                  NEW_UNSET(pool, int, sparse_count(old)), NULL};
    int *place = NEW_UNSET(pool, int, kept);
    if (pool->failed)
        return false;
    for (int k = 0; k < kept; k++)
        place[order[k]] = k;
    for (int j = 0; j < kept; j++)
        for (int p = old->start[j]; p < old->start[j + 1]; p++)
            s.start[smaller_int(place[j], place[old->index[p]]) + 2]++;
    for (int k = 0; k < kept; k++)
        s.start[k + 2] += s.start[k + 1];
    for (int k = 0; k < kept; k++)
        s.index[s.start[k + 1]++] = k;
    for (int j = 0; j < kept; j++)
        for (int p = old->start[j] + 1; p < old->start[j + 1]; p++) {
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
    double count = sparse_count(&schur->direct);
    for (int e = 0; e < b->cols; e++)
        count += 0.5 * sparse_length(b, e) * (sparse_length(b, e) + 1.0);
    if (count > MOST_LISTED_PRODUCTS || count > 0.5 * SHORT_COLUMN * (sparse_count(b) + s->cols))
        return;
    int *place = NEW_UNSET(&schur->pool, int, s->cols);
    Product *next = schur->product = NEW_UNSET(&schur->pool, Product, (size_t)count);
    if (schur->pool.failed)
        return;
    schur->products = (int)count;
    schur->inverse[b->cols] = -1;
    rewind_cursors(schur);
    for (int k = 0; k < s->cols; k++) {
        for (int p = s->start[k]; p < s->start[k + 1]; p++)
            place[s->index[p]] = p;
        for (int p = schur->direct.start[k]; p < schur->direct.start[k + 1]; p++)
            *next++ = (Product){place[schur->direct.index[p]], b->cols, schur->direct.value[p]};
        for (int p = b_rows->start[k]; p < b_rows->start[k + 1]; p++)
            for (int e = b_rows->index[p], q = schur->cursor[e]++; q < b->start[e + 1]; q++)
                *next++ = (Product){place[b->index[q]], e, b_rows->value[p] * b->value[q]};
    }
    pool_release(&schur->pool, place);
}

static int *list_columns(const Sparse *a, Pool *pool) {
    int *column = NEW_UNSET(pool, int, sparse_count(a));
    for (int j = 0; column && j < a->cols; j++)
        for (int p = a->start[j]; p < a->start[j + 1]; p++)
            column[p] = j;
    return column;
}

bool schur_reorder(Schur *schur, Blocks blocks, const int *order, Error *error) {
    Pool *pool = &schur->pool;
    sparse_release(&schur->direct, pool);
    sparse_release(&schur->b, pool);
    sparse_release(&schur->b_rows, pool);
    if (!permute_pattern(schur, order) || !split_blocks(schur, blocks))
        return out_of_memory(error);
    schur->s.value = NEW_UNSET(pool, double, sparse_count(&schur->s));
    schur->sum = NEW(pool, double, schur->kept_count);
    schur->inverse = NEW_UNSET(pool, double, schur->eliminated_count + 1);
    schur->work = NEW_UNSET(pool, double, schur->eliminated_count);
    if (!pool->failed)
        list_products(schur);
    if (sparse_count(&schur->b) <= MOST_LISTED_ENTRIES &&
        sparse_count(&schur->b) < (double)SHORT_COLUMN * schur->kept_count) {
        schur->b_column = list_columns(&schur->b, pool);
        schur->b_rows_column = list_columns(&schur->b_rows, pool);
    }
    return !pool->failed || out_of_memory(error);
}

static void assemble_from_list(Schur *schur, const double *diagonal) {
    double *restrict value = schur->s.value;
    vector_fill(sparse_count(&schur->s), 0, value);
    for (int k = 0; k < schur->kept_count; k++)
        value[schur->s.start[k]] = diagonal[schur->kept[k]];
    for (const Product *p = schur->product, *end = p + schur->products; p < end; p++)
        value[p->place] -= p->value * schur->inverse[p->eliminated];
}

static void assemble_by_columns(Schur *schur, const double *diagonal) {
    const Sparse *b = &schur->b, *b_rows = &schur->b_rows;
    Sparse *s = &schur->s;
    double *restrict sum = schur->sum;
    rewind_cursors(schur);
    for (int k = 0; k < schur->kept_count; k++) {
        double own = diagonal[schur->kept[k]];
        sparse_add_column(&schur->direct, k, 1, sum);
        for (int p = b_rows->start[k]; p < b_rows->start[k + 1]; p++) {
            int e = b_rows->index[p], end = b->start[e + 1];
            double factor = b_rows->value[p] * schur->inverse[e];
            own -= factor * b_rows->value[p];
            for (int q = ++schur->cursor[e]; q < end; q++)
                sum[b->index[q]] -= factor * b->value[q];
        }
        sum[k] = own;
        for (int p = s->start[k]; p < s->start[k + 1]; p++) {
            s->value[p] = sum[s->index[p]];
            sum[s->index[p]] = 0;
        }
    }
}

void schur_assemble(Schur *schur, const double *diagonal) {
    for (int e = 0; e < schur->eliminated_count; e++)
        schur->inverse[e] = 1 / diagonal[schur->eliminated[e]];
    if (schur->product)
        assemble_from_list(schur, diagonal);
    else
        assemble_by_columns(schur, diagonal);
}

/* y -= A x, where entry p of A is in column[p] */
static void subtract_listed(const Sparse *a, const int *column, const double *restrict x,
                            double *restrict y) {
    for (int p = 0, end = sparse_count(a); p < end; p++)
        y[a->index[p]] -= a->value[p] * x[column[p]];
}

void schur_reduce(Schur *schur, const double *rhs, double *reduced) {
    for (int e = 0; e < schur->eliminated_count; e++)
        schur->work[e] = rhs[schur->eliminated[e]] * schur->inverse[e];
    for (int k = 0; k < schur->kept_count; k++)
        reduced[k] = rhs[schur->kept[k]];
    if (schur->b_column)
        subtract_listed(&schur->b, schur->b_column, schur->work, reduced);
    else
        sparse_add_transposed_product(&schur->b_rows, -1, schur->work, reduced);
}

void schur_expand(Schur *schur, const double *rhs, const double *reduced, double *solution) {
    for (int k = 0; k < schur->kept_count; k++)
        solution[schur->kept[k]] = reduced[k];
    vector_fill(schur->eliminated_count, 0, schur->work);
    if (schur->b_rows_column)
        subtract_listed(&schur->b_rows, schur->b_rows_column, reduced, schur->work);
    else
        sparse_add_product(&schur->b_rows, -1, reduced, schur->work);
    for (int e = 0; e < schur->eliminated_count; e++) {
        int node = schur->eliminated[e];
        solution[node] = (rhs[node] + schur->work[e]) * schur->inverse[e];
    }
}

void schur_free(Schur *schur) {
    pool_free(&schur->pool);
    *schur = (Schur){0};
}
