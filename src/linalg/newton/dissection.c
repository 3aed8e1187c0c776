#include "linalg/newton/dissection.h"

#include "base/compiler.h"
#include "base/machine.h"
#include "linalg/newton/graph.h"
#include <string.h>

/* In thousandths: how much larger than the mean one half may be. METIS has 200. */
enum { IMBALANCE = 400 };
/* A node with more neighbours than so many times the mean is ordered last. */
enum { DENSE_OVER_MEAN = 10 };
/* Minimum degree takes nodes of so few neighbours first in any case, so METIS need not see them.
 * With 12 some factors grew by a third. */
enum { LOW_DEGREE = 8, THINNINGS = 3 };
/* A part is split until it has at most 1 / PARTS of the nodes. On 18 models, 64 parts saved 2% of
 * the factor's cost and took a quarter more time. LEAST_PART is where METIS itself stops. */
enum { PARTS = 16, LEAST_PART = 120 };
/* Nodes are eliminated by rising stage. The parts have stage 0, and the first separator this one.
 * It ends the splitting if the halves are very unequal. */
enum { TOP_STAGE = 20 };

typedef struct {
    Graph whole, part;
    idx_t *place, *side, *spare; /* scratch */
    int *stage;
    idx_t largest_part;
    const atomic_bool *is_abandoned;
} Dissection;

/* METIS may end the process if it runs out of memory. The estimate is twice CHOLMOD's. */
static bool fits_metis(const Graph *graph) {
    double edges = graph->start[graph->nodes];
    Error unheard;
    return machine_can_hold(2 * sizeof(idx_t) * (10 * edges + 50.0 * graph->nodes), "", &unheard);
}

/* Each node gets side 0 or 1, or 2 if it is in the separator. */
static bool find_separator(Graph *graph, idx_t *side) {
    idx_t options[METIS_NOPTIONS], size;
    METIS_SetDefaultOptions(options);
    /* Two-hop matching merges nodes whose only common neighbour is dense, such as the distant hours
     * of one plant, and so hides the small separators. */
    options[METIS_OPTION_NO2HOP] = 1;
    options[METIS_OPTION_UFACTOR] = IMBALANCE;
    return METIS_ComputeVertexSeparator(&graph->nodes, graph->start, graph->neighbour, NULL,
                                        options, &size, side) == METIS_OK;
}

/* Gives `stage` to a separator of the listed nodes, and lower stages within the two sides. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool split(Dissection *self, idx_t *node, idx_t count, int stage) {
    if (count <= self->largest_part || stage == 0)
        return true;
    graph_extract(&self->whole, node, count, self->place, &self->part);
    if (self->part.start[count] == 0)
        return true;
    if (*self->is_abandoned || !find_separator(&self->part, self->side))
        return false;
    idx_t left = 0, right = 0;
    for (idx_t k = 0; k < count; k++) {
        if (self->side[k] == 0)
            node[left++] = node[k];
        else if (self->side[k] == 1)
            self->spare[right++] = node[k];
        else
            self->stage[node[k]] = stage;
    }
    memcpy(node + left, self->spare, (size_t)right * sizeof *node);
    return split(self, node, left, stage - 1) && split(self, node + left, right, stage - 1);
}

static bool find_stages(Dissection *self, Pool *pool) {
    Graph *whole = &self->whole;
    idx_t n = whole->nodes, count = 0;
    double dense = DENSE_OVER_MEAN * (double)whole->start[n] / n;
    for (idx_t k = 0; k < n; k++)
        self->stage[k] = graph_degree(whole, k) > dense ? TOP_STAGE + 1 : 0;
    for (int round = 0; round < THINNINGS; round++)
        if (!graph_thin(whole, LOW_DEGREE, pool))
            return false;
    idx_t *node = NEW_UNSET(pool, idx_t, n);
    self->place = NEW_UNSET(pool, idx_t, n);
    self->side = NEW_UNSET(pool, idx_t, n);
    self->spare = NEW_UNSET(pool, idx_t, n);
    self->part.start = NEW_UNSET(pool, idx_t, n + 1);
    self->part.neighbour = NEW_UNSET(pool, idx_t, whole->start[n]);
    if (pool->failed || !fits_metis(whole))
        return false;
    for (idx_t k = 0; k < n; k++) {
        self->place[k] = -1;
        if (graph_degree(whole, k) == 0)
            self->stage[k] = 0;
        else if (self->stage[k] == 0)
            node[count++] = k;
    }
    self->largest_part = larger_int(LEAST_PART, count / PARTS);
    return split(self, node, count, TOP_STAGE);
}

static void *order_by_stages(Bridge *bridge, const int *stage) {
    int n = (int)bridge->matrix.ncol;
    void *member = NEW_UNSET(&bridge->pool, int64_t, n),
         *order = NEW_UNSET(&bridge->pool, int64_t, n);
    if (bridge->pool.failed)
        return NULL;
    for (int k = 0; k < n; k++) /* CAMD takes no stage from n on */
        bridge_set(bridge, member, k, smaller_int(stage[k], n - 1));
    return CHOLMOD(bridge, camd, &bridge->matrix, NULL, 0, member, order) ? order : NULL;
}

void *dissection_order(Bridge *bridge, const atomic_bool *is_abandoned) {
    Pool pool = {0};
    Dissection self = {.stage = NEW_UNSET(&pool, int, bridge->matrix.ncol),
                       .is_abandoned = is_abandoned};
    bool is_split = 2.0 * (double)bridge->matrix.nzmax < IDX_MAX &&
                    graph_of_matrix(&self.whole, bridge, &pool) && find_stages(&self, &pool);
    void *order = is_split ? order_by_stages(bridge, self.stage) : NULL;
    pool_free(&pool);
    return order;
}
