/* --method and --variant as lists. A *contender* is one method in one variant. */
#ifndef PERIGEE_CLI_CONTENDERS_H
#define PERIGEE_CLI_CONTENDERS_H

#include "api/options.h"
#include "io/reports/comparison.h"

typedef struct {
    ContenderName name;
    const Method *method; /* NULL for auto */
    Settings settings;
    unsigned uses; /* a bit for each --set that is about this method */
} Contender;

typedef struct {
    /* As they were given; NULL or 0 where they were not: */
    const char *methods, *variants;
    const char *set[MAX_SETTINGS];
    int set_count;

    int count;   /* 0 until the lists are read, which is as good as one */
    bool is_all; /* so a method that does not apply to a problem is left out in silence */
    Contender item[MAX_CONTENDERS];
} Contenders;

/* Makes a contender of each method in each variant. False with a usage error. */
bool contenders_read(Contenders *contenders, Error *error);
/* Gives the options the method, variant and parameters of contender k, if there is such a one. */
void contenders_apply(const Contenders *self, int k, SolveOptions *options);
/* Adds those to a result's settings. False when memory runs out. */
bool contenders_record(const Contenders *contenders, int k, GivenOptions *given);

static inline bool contenders_compete(const Contenders *contenders) {
    return contenders->count > 1;
}

/* Whether contender k gets a problem of this class. */
static inline bool contender_enters(const Contenders *contenders, int k, ProblemClass problem) {
    return !contenders->is_all || contenders->item[k].method->classes & CLASS(problem);
}

#endif
