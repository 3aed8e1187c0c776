#include "linalg/newton/supernodes.h"

#include "base/compiler.h"

enum { BRANCHES_A_THREAD = 8 };

#define SOLVES_A_FACTOR 4

/* The elimination tree. A supernode is named by its last column, its root; following `joined` from
 * any of its columns leads there. */
typedef struct {
    Pool pool;
    int size;
    int *parent;
    int *joined;          /* a later column of the same supernode, or the column itself */
    int *width, *below;   /* of a root's supernode: its columns, and the rows below them */
    int *child, *sibling; /* lists that end with -1, the later columns first */
} Tree;

double supernode_factor_cost(double width, double below) {
    double flops = width * (below * below + width * below + width * width / 3);
    return 60 + 0.06 * flops + 0.5 * below * below + 2 * width * (width + below) + 5 * below;
}

double supernode_solve_cost(double width, double below) {
    return 30 + 1.5 * width * (0.75 * width + below) + 1.5 * below;
}

static double cost(double width, double below) {
    return supernode_factor_cost(width, below) +
           SOLVES_A_FACTOR * supernode_solve_cost(width, below);
}

/* The permuted upper triangle: column k lists the pivots up to k that are adjacent to pivot k. */
static bool list_earlier_neighbours(const Sparse *lower, const int *place, Sparse *upper,
                                    Pool *pool) {
    int n = lower->cols;
    *upper = (Sparse){n, n, NEW(pool, Offset, n + 2), NEW_UNSET(pool, int, sparse_count(lower))};
    if (pool->failed)
        return false;
    for (int j = 0; j < n; j++)
        for (Offset p = lower->start[j]; p < lower->start[j + 1]; p++)
            upper->start[larger_int(place[j], place[lower->index[p]]) + 2]++;
    for (int k = 0; k < n; k++)
        upper->start[k + 2] += upper->start[k + 1];
    for (int j = 0; j < n; j++)
        for (Offset p = lower->start[j]; p < lower->start[j + 1]; p++) {
            int a = place[j], b = place[lower->index[p]];
            upper->index[upper->start[larger_int(a, b) + 1]++] = smaller_int(a, b);
        }
    return true;
}

/* The elimination tree, by Liu's algorithm with path compression. */
static bool find_parents(Tree *tree, const Sparse *lower, const int *order) {
    int *place = tree->child, *ancestor = tree->sibling;
    Sparse upper;
    for (int k = 0; k < tree->size; k++)
        place[order[k]] = k;
    if (!list_earlier_neighbours(lower, place, &upper, &tree->pool))
        return false;
    for (int k = 0; k < tree->size; k++) {
        tree->parent[k] = ancestor[k] = -1;
        for (Offset p = upper.start[k]; p < upper.start[k + 1]; p++)
            for (int i = upper.index[p], next; i >= 0 && i < k; i = next) {
                next = ancestor[i];
                ancestor[i] = k;
                if (next < 0)
                    tree->parent[i] = k;
            }
    }
    sparse_release(&upper, &tree->pool);
    return true;
}

/* Merges supernode `from` into the later supernode `to` if that saves time. `below` is the number
 * of rows below the merged supernode. */
static bool join_if_cheaper(Tree *tree, int from, int to, int below) {
    int width = tree->width[from] + tree->width[to];
    if (cost(width, below) >
        cost(tree->width[from], tree->below[from]) + cost(tree->width[to], tree->below[to]))
        return false;
    tree->joined[from] = to;
    tree->width[to] = width;
    tree->below[to] = below;
    return true;
}

/* Merges children into column k's supernode where that saves time, the tallest first. The others
 * may still merge with each other, since all their rows are among those of column k. */
static void gather_children(Tree *tree, int k) {
    int tallest = tree->child[k], height = tree->below[k] + 1;
    for (int c = tallest; c >= 0; c = tree->sibling[c])
        tallest = tree->below[c] > tree->below[tallest] ? c : tallest;
    if (tallest < 0)
        return;
    join_if_cheaper(tree, tallest, k, tree->below[k]);
    for (int c = tree->child[k], last = -1; c >= 0; c = tree->sibling[c]) {
        if (tree->joined[c] != c || (c != tallest && join_if_cheaper(tree, c, k, tree->below[k])))
            continue;
        if (last < 0 || !join_if_cheaper(tree, c, last,
                                         smaller_int(height, tree->below[c] + tree->below[last])))
            last = c;
    }
}

/* Leaves each column pointing to its root, and each root's parent a root. */
static void form_supernodes(Tree *tree, const int *height) {
    for (int k = 0; k < tree->size; k++)
        tree->child[k] = -1;
    for (int k = 0; k < tree->size; k++) {
        tree->joined[k] = k;
        tree->width[k] = 1;
        tree->below[k] = height[k] - 1;
        gather_children(tree, k);
        if (tree->parent[k] >= 0) {
            tree->sibling[k] = tree->child[tree->parent[k]];
            tree->child[tree->parent[k]] = k;
        }
    }
    for (int k = tree->size - 1; k >= 0; k--) {
        tree->joined[k] = tree->joined[tree->joined[k]];
        if (tree->parent[k] >= 0)
            tree->parent[k] = tree->joined[tree->parent[k]];
    }
}

/* Gives each root the number of its branch, or for the trunk the count of branches, and returns
 * that count. A subtree that holds more than one branch's share of the work has its root in the
 * trunk; the others fill the branches one after another. */
static int deal_branches(const Tree *tree, int threads, double *work, int *branch) {
    double total = 0, filled = 0;
    for (int k = 0; k < tree->size; k++) {
        if (tree->joined[k] != k)
            continue;
        work[k] += cost(tree->width[k], tree->below[k]);
        *(tree->parent[k] >= 0 ? &work[tree->parent[k]] : &total) += work[k];
    }
    double share = total / (BRANCHES_A_THREAD * threads);
    int count = 1;
    for (int k = 0; k < tree->size; k++) {
        int parent = tree->parent[k];
        if (tree->joined[k] != k || work[k] > share || (parent >= 0 && work[parent] <= share))
            continue;
        if (filled > share / 2) {
            count++;
            filled = 0;
        }
        branch[k] = count - 1;
        filled += work[k];
    }
    for (int k = tree->size - 1; k >= 0; k--) {
        int parent = tree->parent[k];
        if (tree->joined[k] == k && work[k] > share)
            branch[k] = count;
        else if (tree->joined[k] == k && parent >= 0 && work[parent] <= share)
            branch[k] = branch[parent];
    }
    return count;
}

/* Sorts the supernodes by branch, and the columns by supernode, each in their present order. */
static bool lay_out(Supernodes *supernodes, Tree *tree, const int *branch, int *order, Pool *pool) {
    int n = tree->size, *number = tree->child, *next = tree->sibling;
    int *start = supernodes->branch_start = NEW(pool, int, supernodes->branches + 3);
    for (int k = 0; start && k < n; k++)
        start[branch[k] + 2] += tree->joined[k] == k;
    for (int b = 0; start && b <= supernodes->branches; b++)
        start[b + 2] += start[b + 1];
    supernodes->count = start ? start[supernodes->branches + 2] : 0;
    int *first = supernodes->first = NEW(pool, int, supernodes->count + 1);
    int *old_order = COPY(&tree->pool, order, n);
    if (!start || !first || !old_order)
        return false;
    for (int k = 0; k < n; k++)
        if (tree->joined[k] == k) {
            number[k] = start[branch[k] + 1]++;
            first[number[k] + 1] = tree->width[k];
        }
    for (int s = 0; s < supernodes->count; s++) {
        next[s] = first[s];
        first[s + 1] += first[s];
    }
    for (int k = 0; k < n; k++)
        order[next[number[tree->joined[k]]]++] = old_order[k];
    return true;
}

bool supernodes_find(Supernodes *supernodes, const Sparse *lower, Elimination *elimination,
                     int threads, Pool *pool) {
    Tree tree = {.size = lower->cols};
    int **arrays[] = {&tree.parent, &tree.joined, &tree.width,
                      &tree.below,  &tree.child,  &tree.sibling};
    for (int k = 0; k < COUNT_OF(arrays); k++)
        *arrays[k] = NEW_UNSET(&tree.pool, int, tree.size);
    int *branch = NEW(&tree.pool, int, tree.size);
    double *work = threads > 1 ? NEW(&tree.pool, double, tree.size) : NULL;
    bool done = !tree.pool.failed && find_parents(&tree, lower, elimination->order);
    if (done) {
        form_supernodes(&tree, elimination->height);
        supernodes->branches = work ? deal_branches(&tree, threads, work, branch) : 1;
        done = lay_out(supernodes, &tree, branch, elimination->order, pool);
    }
    pool_free(&tree.pool);
    return done;
}
