#include "linalg/newton/dissection.h"

#include "base/machine.h"
#include <metis.h>

/* In thousandths: how much larger than the mean one half may be. METIS has 200. */
enum { IMBALANCE = 400 };
/* In tenths of the mean degree: a node with more neighbours is ordered last. */
enum { DENSE_DEGREE = 100 };

/* The neighbours of node k are neighbour[start[k]] to neighbour[start[k + 1] - 1]. */
typedef struct {
    idx_t nodes, *start, *neighbour;
} Graph;

static bool make_graph(Graph *graph, const Bridge *bridge, Pool *pool) {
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

/* METIS may end the process if it runs out of memory. The estimate is twice CHOLMOD's. */
static bool fits_metis(const cholmod_sparse *lower) {
    double edges = 2.0 * (double)lower->nzmax;
    Error unheard;
    return edges < IDX_MAX &&
           machine_can_hold(2 * sizeof(idx_t) * (10 * edges + 50.0 * (double)lower->ncol), "",
                            &unheard);
}

static bool call_metis(Graph *graph, idx_t *order, idx_t *place) {
    idx_t options[METIS_NOPTIONS];
    METIS_SetDefaultOptions(options);
    /* Two-hop matching merges nodes whose only common neighbour is dense, such as the distant hours
     * of one plant, and so hides the small separators. */
    options[METIS_OPTION_NO2HOP] = 1;
    options[METIS_OPTION_UFACTOR] = IMBALANCE;
    options[METIS_OPTION_PFACTOR] = DENSE_DEGREE;
    return METIS_NodeND(&graph->nodes, graph->start, graph->neighbour, NULL, options, order,
                        place) == METIS_OK;
}

void *dissection_order(Bridge *bridge) {
    Pool pool = {0};
    Graph graph;
    size_t n = bridge->matrix.ncol;
    idx_t *order = NEW_UNSET(&pool, idx_t, n), *place = NEW_UNSET(&pool, idx_t, n);
    void *given = NULL;
    if (fits_metis(&bridge->matrix) && make_graph(&graph, bridge, &pool) &&
        call_metis(&graph, order, place))
        given = NEW_UNSET(&bridge->pool, int64_t, n);
    for (size_t k = 0; given && k < n; k++)
        bridge_set(bridge, given, (Offset)k, order[k]);
    pool_free(&pool);
    return given;
}
