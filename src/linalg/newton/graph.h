/* The graph of a symmetric matrix, in the arrays that METIS takes. */
#ifndef PERIGEE_LINALG_NEWTON_GRAPH_H
#define PERIGEE_LINALG_NEWTON_GRAPH_H

#include "linalg/newton/bridge.h"
#include <metis.h>

/* The neighbours of node k are neighbour[start[k]] to neighbour[start[k + 1] - 1]. */
typedef struct {
    idx_t nodes, *start, *neighbour;
} Graph;

static inline idx_t graph_degree(const Graph *graph, idx_t k) {
    return graph->start[k + 1] - graph->start[k];
}

/* The functions that take a pool return false when memory runs out. */
bool graph_of_matrix(Graph *graph, const Bridge *bridge, Pool *pool);

/* Eliminates some nodes of at most `most_degree` neighbours, no two of them adjacent, as a
 * factorisation would: the neighbours of each become a clique. Such a node keeps its number, and is
 * left without neighbours. The graph's arrays must be in `pool`. */
bool graph_thin(Graph *graph, int most_degree, Pool *pool);

/* The subgraph on the listed nodes, in arrays as large as those of the whole. `place` has -1 for
 * each node, before and after. */
void graph_extract(const Graph *whole, const idx_t *node, idx_t count, idx_t *place, Graph *part);

#endif
