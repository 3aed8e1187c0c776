/* Rows and columns are the nodes of a bipartite graph, whose edges are the entries. Row singletons
 * are peeled off to the front, and column singletons to the back. Each connected component of the
 * rest is a block. */
#include "exact/blocks.h"

#include "base/compiler.h"
#include "model/solution.h"

typedef struct {
    const RationalLp *lp;
    bool *is_left; /* of each variable: it is an equation or an unknown, and in no block yet */
    int *degree;   /* its neighbours that are left */
    int *stack, waiting;
    BasisBlocks blocks;
    int rows, cols; /* in the blocks at the front */
    int back;       /* where those at the back begin */
} Splitting;

/* Variable first + index[k] is a neighbour, for k below `count`. */
typedef struct {
    const int *index;
    int count, first;
} Neighbours;

static Neighbours neighbours_of(const RationalLp *lp, int v) {
    int i = v - lp->cols;
    if (i < 0)
        return (Neighbours){lp->index + lp->start[v], (int)(lp->start[v + 1] - lp->start[v]),
                            lp->cols};
    return (Neighbours){lp->row_index + lp->row_start[i],
                        (int)(lp->row_start[i + 1] - lp->row_start[i]), 0};
}

static void count_degrees(Splitting *self) {
    for (int v = 0; v < self->lp->cols + self->lp->rows; v++) {
        Neighbours near = neighbours_of(self->lp, v);
        for (int k = 0; self->is_left[v] && k < near.count; k++)
            self->degree[v] += self->is_left[near.first + near.index[k]];
        if (self->degree[v] == 1)
            self->stack[self->waiting++] = v;
    }
}

/* Returns the last of its neighbours that are left. */
static int remove_node(Splitting *self, int v) {
    Neighbours near = neighbours_of(self->lp, v);
    int last = -1;
    self->is_left[v] = false;
    for (int k = 0; k < near.count; k++) {
        int other = near.first + near.index[k];
        if (!self->is_left[other])
            continue;
        last = other;
        if (--self->degree[other] == 1)
            self->stack[self->waiting++] = other;
    }
    return last;
}

static void close_block(Splitting *self) {
    self->blocks.start[++self->blocks.count] = self->rows;
}

static void peel_singletons(Splitting *self) {
    int n = self->lp->cols;
    while (self->waiting > 0) {
        int v = self->stack[--self->waiting];
        if (!self->is_left[v] || self->degree[v] != 1)
            continue;
        int partner = remove_node(self, v);
        remove_node(self, partner);
        int place = v < n ? --self->back : self->rows++;
        self->blocks.row[place] = larger_int(v, partner) - n;
        self->blocks.col[place] = smaller_int(v, partner);
        if (v >= n)
            close_block(self);
    }
    self->cols = self->rows;
}

static void add_component(Splitting *self, int root) {
    int n = self->lp->cols;
    self->is_left[root] = false;
    self->stack[self->waiting++] = root;
    while (self->waiting > 0) {
        int v = self->stack[--self->waiting];
        if (v < n)
            self->blocks.col[self->cols++] = v;
        else
            self->blocks.row[self->rows++] = v - n;
        Neighbours near = neighbours_of(self->lp, v);
        for (int k = 0; k < near.count; k++) {
            int other = near.first + near.index[k];
            if (self->is_left[other])
                self->stack[self->waiting++] = other;
            self->is_left[other] = false;
        }
    }
}

/* In a singular basis a component may not be square. Further components then join its block until
 * it is. */
BasisBlocks blocks_of_basis(const RationalLp *lp, const unsigned char *basis) {
    int variables = lp->cols + lp->rows, size = 0;
    Splitting self = {lp, ALLOCATE(bool, variables), ALLOCATE(int, variables),
                      ALLOCATE(int, variables)};
    for (int v = 0; v < variables; v++) {
        self.is_left[v] = (basis[v] == BASIS_BASIC) == (v < lp->cols);
        size += self.is_left[v] && v < lp->cols;
    }
    self.blocks =
        (BasisBlocks){0, ALLOCATE(int, size + 1), ALLOCATE(int, size), ALLOCATE(int, size)};
    self.back = size;
    count_degrees(&self);
    peel_singletons(&self);
    for (int v = 0; v < variables; v++) {
        if (!self.is_left[v])
            continue;
        add_component(&self, v);
        if (self.rows == self.cols)
            close_block(&self);
    }
    assert(self.rows == self.back && self.cols == self.back);
    while (self.rows++ < size)
        close_block(&self);
    arena_release(self.is_left);
    arena_release(self.degree);
    arena_release(self.stack);
    return self.blocks;
}

void blocks_free(BasisBlocks *blocks) {
    arena_release(blocks->start);
    arena_release(blocks->row);
    arena_release(blocks->col);
}
