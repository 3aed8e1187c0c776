/* An LP that is far wider than tall needs few of its columns, and one that is far taller than wide
 * few of its rows. A method solves it in *rounds*, each on a working set of those *lines*, and then
 * adds the lines that its answer violates most. `gravity` goes on from where it stands, and
 * sifting.h gives the rounds to any other method. */
#ifndef PERIGEE_METHODS_WORKING_SET_H
#define PERIGEE_METHODS_WORKING_SET_H

#include "linalg/sparse.h"

typedef struct {
    double score; /* the higher, the more the line is wanted */
    int line;
} ViolatedLine;

typedef struct {
    int count, *member; /* in the order in which they joined */
    int *place;         /* of each line in `member`, or -1 */
    ViolatedLine *violation;
    int violated;     /* the lines that this round has noted */
    int record, idle; /* that number when it last halved, and the rounds since */
} WorkingSet;

/* The set starts empty. False when memory runs out. */
bool working_set_create(WorkingSet *set, int lines, Pool *pool);

static inline bool working_set_has(const WorkingSet *set, int line) {
    return set->place[line] >= 0;
}

/* Does nothing for a member. */
void working_set_add(WorkingSet *set, int line);

/* A round notes each violated line once, adds some of them, and ends. */
static inline void working_set_note(WorkingSet *set, int line, double score) {
    set->violation[set->violated++] = (ViolatedLine){score, line};
}

void working_set_add_worst(WorkingSet *set, int most);
/* Column k of `lines` has the entries of line k. Each of its rows adds the worst `each` lines that
 * it meets, so that no part of a sparse model goes without. False when memory runs out. */
bool working_set_add_worst_across(WorkingSet *set, const Sparse *lines, int each);
/* Returns whether the set is settling. If it is not, the method should take all the lines. */
bool working_set_end_round(WorkingSet *set);

#endif
