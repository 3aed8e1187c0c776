/* What the tuned searches of a face of cuts have in common: where they start, which constraint is
 * most violated, and when they have ended. */
#ifndef PERIGEE_METHODS_CUT_SEARCH_H
#define PERIGEE_METHODS_CUT_SEARCH_H

#include "methods/cuts.h"

typedef struct {
    Cuts *cuts;
    Run *run;
    Outcome outcome; /* once it has ended */
    double allowed;  /* the relative violation that counts as none */
    double record;   /* the largest objective so far */
    double distance; /* |y|, after the last step */
    int idle;        /* steps since `record` grew; in exact arithmetic each step raises it */
    int futile;      /* those of them whose violation was only rounding beside the distance */
    long steps_left;
    long exchanges; /* of the face, at the last report */
} CutSearch;

/* Gives the face its equations and the run's start, and solves on it. */
CutSearch cut_search_begin(Cuts *cuts, Run *run);

/* The variable that x violates most, or -1. Leaves the violation of each in cuts->violation, as a
 * distance, or as 0 if it is allowed or the variable is a member. */
int cut_search_most_violated(CutSearch *search);
/* The same at the face's solution, which is offered if it violates nothing. -1 means that the
 * search has ended. */
int cut_search_next(CutSearch *search);
/* cuts_probe for the side of v that x violates. */
double cut_search_probe(CutSearch *search, int v);
/* These two return false if the search has ended. The first is cuts_enforce, with an offer of any
 * contradiction. The second reports a step, and adds the objective and the point to its iterate. */
bool cut_search_enforce(CutSearch *search);
bool cut_search_report(CutSearch *search, Iterate iterate);

#endif
