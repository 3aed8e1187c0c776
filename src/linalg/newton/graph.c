#include "linalg/newton/graph.h"

bool graph_of_matrix(Graph *graph, const Bridge *bridge, Pool *pool) {
    const cholmod_sparse *lower = &bridge->matrix;
    idx_t n = graph->nodes = (idx_t)lower->ncol;
    idx_t *start = graph->start = NEW(pool, idx_t, n + 2);
    graph->neighbour = NEW_UNSET(pool, idx_t, 2 * lower->nzmax);
    for (int pass = 0; pass < 2 && !pool->failed; pass++) {
        for (idx_t j = 0; j < n; j++)
            for (Offset p = bridge_get(bridge, lower->p, j);
                 p < bridge_get(bridge, lower->p, j + 1); p++) {
                idx_t i = (idx_t)bridge_get(bridge, lower->i, p);
                if (i != j && pass == 0) {
                    start[i + 2]++;
                    start[j + 2]++;
                } else if (i != j) {
                    graph->neighbour[start[i + 1]++] = j;
                    graph->neighbour[start[j + 1]++] = i;
                }
            }
        for (idx_t j = 0; j < n && pass == 0; j++)
            start[j + 2] += start[j + 1];
    }
    return !pool->failed;
}

typedef enum { UNDECIDED, ELIMINATED, STAYING } Fate;

/* The lowest degrees go first. Returns the most entries that the cliques can add. */
static size_t choose_fates(const Graph *graph, int most_degree, Fate *fate) {
    size_t fill = 0;
    for (int degree = 1; degree <= most_degree; degree++)
        for (idx_t k = 0; k < graph->nodes; k++) {
            if (fate[k] != UNDECIDED || graph_degree(graph, k) != degree)
                continue;
            fate[k] = ELIMINATED;
            fill += (size_t)degree * (size_t)(degree - 1);
            for (idx_t p = graph->start[k]; p < graph->start[k + 1]; p++)
                fate[graph->neighbour[p]] = STAYING;
        }
    return fill;
}

/* Node k must be the last so far. seen_by[other] is k + 1 once the two are joined. */
static void join(Graph *graph, idx_t k, idx_t other, idx_t *seen_by) {
    if (other != k && seen_by[other] != k + 1)
        graph->neighbour[graph->start[k + 1]++] = other;
    seen_by[other] = k + 1;
}

bool graph_thin(Graph *graph, int most_degree, Pool *pool) {
    const idx_t n = graph->nodes, *start = graph->start, *neighbour = graph->neighbour;
    Fate *fate = NEW(pool, Fate, n);
    idx_t *seen_by = NEW(pool, idx_t, n);
    if (pool->failed)
        return false;
    size_t room = (size_t)start[n] + choose_fates(graph, most_degree, fate);
    Graph thin = {n, NEW(pool, idx_t, n + 1), room < IDX_MAX ? NEW_UNSET(pool, idx_t, room) : NULL};
    if (!thin.start || !thin.neighbour)
        return false;
    for (idx_t k = 0; k < n; k++) {
        thin.start[k + 1] = thin.start[k];
        for (idx_t p = start[k]; p < start[k + 1] && fate[k] != ELIMINATED; p++) {
            idx_t other = neighbour[p];
            if (fate[other] != ELIMINATED)
                join(&thin, k, other, seen_by);
            else
                for (idx_t q = start[other]; q < start[other + 1]; q++)
                    join(&thin, k, neighbour[q], seen_by);
        }
    }
    pool_release(pool, fate);
    pool_release(pool, seen_by);
    pool_release(pool, graph->start);
    pool_release(pool, graph->neighbour);
    *graph = thin;
    return true;
}

void graph_extract(const Graph *whole, const idx_t *node, idx_t count, idx_t *place, Graph *part) {
    idx_t used = 0;
    for (idx_t k = 0; k < count; k++)
        place[node[k]] = k;
    for (idx_t k = 0; k < count; k++) {
        part->start[k] = used;
        for (idx_t p = whole->start[node[k]]; p < whole->start[node[k] + 1]; p++)
            if (place[whole->neighbour[p]] >= 0)
                part->neighbour[used++] = place[whole->neighbour[p]];
    }
    part->start[count] = used;
    part->nodes = count;
    for (idx_t k = 0; k < count; k++)
        place[node[k]] = -1;
}
