#include "methods/working_set.h"

#include "base/compiler.h"
#include <limits.h>
#include <stdlib.h>

/* The set is not settling if the violated lines have not halved in so many rounds. */
enum { PATIENCE = 4 };

bool working_set_create(WorkingSet *set, int lines, Pool *pool) {
    *set = (WorkingSet){.member = NEW_UNSET(pool, int, lines),
                        .place = NEW_UNSET(pool, int, lines),
                        .violation = NEW_UNSET(pool, ViolatedLine, lines),
                        .record = INT_MAX};
    for (int line = 0; set->place && line < lines; line++)
        set->place[line] = -1;
    return !pool->failed;
}

void working_set_add(WorkingSet *set, int line) {
    if (working_set_has(set, line))
        return;
    set->place[line] = set->count;
    set->member[set->count++] = line;
}

static int worst_first(const void *one, const void *other) {
    const ViolatedLine *a = one, *b = other;
    if (a->score != b->score)
        return a->score > b->score ? -1 : 1;
    return a->line - b->line;
}

/* The candidates gather at the front. Sorting them whenever they are many raises the score that
 * the rest must beat, so that most lines cost one comparison. */
void working_set_add_worst(WorkingSet *set, int most) {
    ViolatedLine *list = set->violation;
    double least = -INFINITY;
    int count = 0;
    for (int k = 0; k < set->violated; k++) {
        ViolatedLine next = list[k];
        if (next.score <= least)
            continue;
        list[k] = list[count];
        list[count++] = next;
        if (count < 4 * most)
            continue;
        qsort(list, (size_t)count, sizeof *list, worst_first);
        count = most;
        least = list[most - 1].score;
    }
    qsort(list, (size_t)count, sizeof *list, worst_first);
    for (int k = 0; k < smaller_int(count, most); k++)
        working_set_add(set, list[k].line);
}

/* `worst` has `each` places, the worst first. */
static void rank(ViolatedLine *worst, int each, ViolatedLine next) {
    int place = each;
    for (; place > 0 && next.score > worst[place - 1].score; place--)
        if (place < each)
            worst[place] = worst[place - 1];
    if (place < each)
        worst[place] = next;
}

bool working_set_add_worst_across(WorkingSet *set, const Sparse *lines, int each) {
    Pool pool = {0};
    Offset places = (Offset)lines->rows * each;
    ViolatedLine *worst = NEW_UNSET(&pool, ViolatedLine, places);
    if (!worst)
        return false;
    for (Offset k = 0; k < places; k++)
        worst[k] = (ViolatedLine){-INFINITY, -1};
    for (const ViolatedLine *next = set->violation; next < set->violation + set->violated; next++) {
        Packed line = sparse_column(lines, next->line);
        for (int p = 0; p < line.count; p++)
            rank(worst + (Offset)line.index[p] * each, each, *next);
        if (line.count == 0)
            working_set_add(set, next->line);
    }
    for (Offset k = 0; k < places; k++)
        if (worst[k].line >= 0)
            working_set_add(set, worst[k].line);
    pool_free(&pool);
    return true;
}

bool working_set_end_round(WorkingSet *set) {
    bool has_halved = set->violated <= set->record / 2;
    set->record = has_halved ? set->violated : set->record;
    set->idle = has_halved ? 0 : set->idle + 1;
    set->violated = 0;
    return set->idle < PATIENCE;
}
