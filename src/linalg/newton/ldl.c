/* The analysis: the rows of each supernode, its panels, their updates, and the threads' jobs. */
#include "linalg/newton/ldl.h"

#include "base/machine.h"
#include "linalg/newton/subtraction.h"
#include <stdlib.h>

/* Consecutive panels of the trunk form one job once their work reaches this many nanoseconds. */
#define LEAST_JOB 2e4

/* The rows of the supernodes while they are found. */
typedef struct {
    Offset *start;
    size_t capacity;
    int *owner;           /* the supernode of each column */
    int *child, *sibling; /* lists that end with -1 */
    int *seen_in;         /* the last supernode that has each row, plus 1 */
    int *extra, extras;   /* rows of the present supernode that its tallest child lacks */
} Structure;

static int by_value(const void *one, const void *other) {
    return *(const int *)one - *(const int *)other;
}

static void sort_rows(int *row, int count) {
    if (count > 48) {
        qsort(row, (size_t)count, sizeof *row, by_value);
        return;
    }
    for (int k = 1; k < count; k++) {
        int value = row[k], place = k;
        for (; place > 0 && row[place - 1] > value; place--)
            row[place] = row[place - 1];
        row[place] = value;
    }
}

static void note_rows(Structure *structure, int s, int least, const int *row, Offset count) {
    for (Offset p = 0; p < count; p++) {
        if (row[p] >= least && structure->seen_in[row[p]] != s + 1)
            structure->extra[structure->extras++] = row[p];
        structure->seen_in[row[p]] = s + 1;
    }
}

/* A supernode's rows are its own columns, and the rows below them that occur in its children or in
 * the matrix. The tallest child supplies most of them, already sorted. */
static bool find_rows(Ldl *ldl, Structure *structure, const Sparse *lower, int s, int first,
                      int end) {
    const Offset *start = structure->start;
    int tallest = structure->child[s];
    for (int c = tallest; c >= 0; c = structure->sibling[c])
        tallest = start[c + 1] - start[c] > start[tallest + 1] - start[tallest] ? c : tallest;
    structure->extras = 0;
    if (tallest >= 0)
        note_rows(structure, s, end, ldl->factor.row + start[tallest],
                  start[tallest + 1] - start[tallest]);
    int sorted = structure->extras;
    for (int c = structure->child[s]; c >= 0; c = structure->sibling[c])
        if (c != tallest)
            note_rows(structure, s, end, ldl->factor.row + start[c], start[c + 1] - start[c]);
    note_rows(structure, s, end, lower->index + lower->start[first],
              lower->start[end] - lower->start[first]);
    int count = structure->extras, *extra = structure->extra;
    sort_rows(extra + sorted, count - sorted);

    structure->start[s + 1] = start[s] + (end - first) + count;
    if (!RESERVE(&ldl->pool, ldl->factor.row, structure->capacity, start[s + 1]))
        return false;
    int *row = ldl->factor.row + start[s];
    for (int j = first; j < end; j++)
        *row++ = j;
    for (int k = 0, a = 0, b = sorted; k < count; k++)
        row[k] = b == count || (a < sorted && extra[a] < extra[b]) ? extra[a++] : extra[b++];
    if (count > 0) {
        structure->sibling[s] = structure->child[structure->owner[row[0]]];
        structure->child[structure->owner[row[0]]] = s;
    }
    return true;
}

static bool find_structure(Ldl *ldl, Structure *structure, const Sparse *lower,
                           const Supernodes *supernodes, Pool *pool) {
    int count = supernodes->count;
    *structure = (Structure){.start = NEW(pool, Offset, count + 1),
                             .owner = NEW_UNSET(pool, int, ldl->factor.size),
                             .child = NEW_UNSET(pool, int, count),
                             .sibling = NEW_UNSET(pool, int, count),
                             .seen_in = NEW(pool, int, ldl->factor.size),
                             .extra = NEW_UNSET(pool, int, ldl->factor.size)};
    if (pool->failed)
        return false;
    for (int s = 0; s < count; s++) {
        structure->child[s] = -1;
        for (int j = supernodes->first[s]; j < supernodes->first[s + 1]; j++)
            structure->owner[j] = s;
    }
    for (int s = 0; s < count; s++)
        if (!find_rows(ldl, structure, lower, s, supernodes->first[s], supernodes->first[s + 1]))
            return false;
    return true;
}

/* Cuts the supernodes into panels. Afterwards structure->owner maps each column to its panel. */
static bool slice_panels(Ldl *ldl, const Supernodes *supernodes, Structure *structure) {
    ldl->factor.panel =
        NEW_UNSET(&ldl->pool, Panel, supernodes->count + ldl->factor.size / MAX_PANEL_WIDTH + 1);
    if (!ldl->factor.panel)
        return false;
    Offset block = 0;
    for (int s = 0; s < supernodes->count; s++) {
        int width = supernodes->first[s + 1] - supernodes->first[s];
        int height = (int)(structure->start[s + 1] - structure->start[s]);
        for (int done = 0; done < width; done += MAX_PANEL_WIDTH) {
            Panel panel = {supernodes->first[s] + done, smaller_int(MAX_PANEL_WIDTH, width - done),
                           height - done, structure->start[s] + done, block};
            block += (Offset)panel.width * panel.height;
            for (int k = 0; k < panel.width; k++)
                structure->owner[panel.first + k] = ldl->factor.panels;
            ldl->factor.panel[ldl->factor.panels++] = panel;
        }
    }
    ldl->factor.panel[ldl->factor.panels] = (Panel){.first = ldl->factor.size, .block = block};
    return true;
}

/* Counts each panel's updates, or with ldl->update allocated, lists them. */
static void visit_updates(Ldl *ldl, const int *panel_of) {
    for (int source = 0; source < ldl->factor.panels; source++) {
        const Panel *panel = &ldl->factor.panel[source];
        const int *row = ldl->factor.row + panel->rows;
        for (int begin = panel->width, end; begin < panel->height; begin = end) {
            int target = panel_of[row[begin]];
            for (end = begin + 1; end < panel->height && panel_of[row[end]] == target;)
                end++;
            if (ldl->update)
                ldl->update[ldl->update_start[target + 1]++] = (PanelUpdate){source, begin, end};
            else
                ldl->update_start[target + 2]++;
        }
    }
}

static bool list_updates(Ldl *ldl, const int *panel_of) {
    ldl->update_start = NEW(&ldl->pool, Offset, ldl->factor.panels + 2);
    if (!ldl->update_start)
        return false;
    visit_updates(ldl, panel_of);
    for (int s = 0; s < ldl->factor.panels; s++)
        ldl->update_start[s + 2] += ldl->update_start[s + 1];
    ldl->update = NEW_UNSET(&ldl->pool, PanelUpdate, ldl->update_start[ldl->factor.panels + 1]);
    if (ldl->update)
        visit_updates(ldl, panel_of);
    return ldl->update != NULL;
}

static double solve_cost_of(const Ldl *ldl, int begin, int end) {
    double sum = 0;
    for (const Panel *panel = ldl->factor.panel + begin; panel < ldl->factor.panel + end; panel++)
        sum += supernode_solve_cost(panel->width, panel->height - panel->width);
    return sum;
}

/* Each branch is one job of the factorisation, and the trunk is cut into further jobs. For the
 * solves, neighbouring branches are grouped into one share for each thread, of nearly equal
 * costs. */
static bool plan_jobs(Ldl *ldl, const Supernodes *supernodes, const int *panel_of) {
    int branches = supernodes->branches;
    int *start = ldl->job_start = NEW(&ldl->pool, int, branches + ldl->factor.panels + 1);
    if (!start || !factor_allocate(&ldl->factor, &ldl->pool))
        return false;
    for (int b = 0; b <= branches; b++) {
        int column = supernodes->first[supernodes->branch_start[b]];
        start[b] = column < ldl->factor.size ? panel_of[column] : ldl->factor.panels;
    }
    double part = solve_cost_of(ldl, 0, start[branches]) / ldl->factor.threads, sum = 0;
    for (int b = 0; b < branches; b++) {
        double cost = solve_cost_of(ldl, start[b], start[b + 1]);
        for (int share = ldl->factor.threads; share > 0 && sum + cost / 2 <= share * part; share--)
            ldl->factor.share_start[share] = start[b + 1];
        sum += cost;
    }
    ldl->factor.share_start[ldl->factor.threads] = start[branches];
    ldl->jobs = branches;
    sum = 0;
    for (int s = start[branches]; s < ldl->factor.panels; s++) {
        sum += supernode_factor_cost(ldl->factor.panel[s].width,
                                     ldl->factor.panel[s].height - ldl->factor.panel[s].width);
        if (sum >= LEAST_JOB || s + 1 == ldl->factor.panels) {
            start[++ldl->jobs] = s + 1;
            sum = 0;
        }
    }
    return true;
}

static bool allocate_values(Ldl *ldl) {
    Pool *pool = &ldl->pool;
    int height = 0, width = 0, workers = team_size(ldl->factor.team);
    for (int s = 0; s < ldl->factor.panels; s++) {
        height = larger_int(height, ldl->factor.panel[s].height);
        width = larger_int(width, ldl->factor.panel[s].width);
    }
    ldl->factor.value = NEW_UNSET(pool, double, ldl->factor.panel[ldl->factor.panels].block);
    ldl->pivot = NEW_UNSET(pool, double, ldl->factor.size);
    ldl->finished = NEW(pool, atomic_int, ldl->factor.panels);
    ldl->workspace = NEW_UNSET(pool, Workspace, workers);
    for (int worker = 0; ldl->workspace && worker < workers; worker++)
        ldl->workspace[worker] = (Workspace){
            .place = NEW_UNSET(pool, int, ldl->factor.size),
            .target = NEW_UNSET(pool, int, height),
            .scaled = NEW(pool, double, (Offset)whole_tiles(width) * width),
            .product = NEW_UNSET(pool, double, (Offset)smaller_int(height, CACHED_ROWS) * width)};
    return !pool->failed;
}

bool ldl_analyse(Ldl *ldl, const Sparse *lower, const Supernodes *supernodes, Team *team,
                 Error *error) {
    *ldl = (Ldl){.factor = {.team = team, .size = lower->cols}};
    Pool scratch = {0};
    Structure structure;
    bool done = (find_structure(ldl, &structure, lower, supernodes, &scratch) &&
                 slice_panels(ldl, supernodes, &structure)) ||
                out_of_memory(error);
    done = done && machine_can_hold(8.0 * (double)ldl->factor.panel[ldl->factor.panels].block,
                                    "the sparse factor", error);
    done = done &&
           ((list_updates(ldl, structure.owner) && plan_jobs(ldl, supernodes, structure.owner)) ||
            out_of_memory(error));
    pool_free(&scratch);
    return done && (allocate_values(ldl) || out_of_memory(error));
}

void ldl_free(Ldl *ldl) {
    pool_free(&ldl->pool);
    *ldl = (Ldl){0};
}
