#include "methods/ldp_cut/variants.h"

#include <stdlib.h>

const Parameter ldp_cut_parameters[] = {
    {"route", PAPER,
     "the cutting-plane algorithm, or the generalised dual, which needs independent rows (cuts)",
     .choices = "cuts|dual"},
    {"active", PAPER,
     "count only the constraints that are active, as published, or also those that nearly are, and "
     "go on until the checker agrees (exact)",
     .choices = "exact|near"},
    {"inverse", PAPER, "Ho and Kashyap's step: by least squares, or by the thesis's (5.67) (exact)",
     .choices = "exact|thesis"},
    {"delta", PAPER, "how far along the cut the next interior point lies (0.5)", .least = 1e-6,
     .most = 0.999999},
    {"epsilon", PAPER,
     "the relative change in the squared distance at which it stops, unless active is near (1e-4)",
     .least = 0, .most = 1},
    {0},
};

static void release(void *cuts) {
    cuts_free(cuts);
    free(cuts);
}

/* The factor of H and the face serve the next model of a series too. */
Outcome ldp_cut_solve(const Model *model, Run *run) {
    MethodCache own = {0}, *cache = run->cache ? run->cache : &own;
    Cuts *cuts = cache->work ? cache->work : calloc(1, sizeof *cuts);
    if (!cuts)
        return run_out_of_memory(run);
    Readiness readiness = READY;
    if (!cache->work || !cuts_renew(cuts, model)) {
        cuts_free(cuts);
        readiness = cuts_create(cuts, model, run->error);
    }
    cache->work = cuts;
    cache->release = release;
    Outcome outcome;
    if (readiness != READY)
        outcome = outcome_without(readiness);
    else if (run->variant == VARIANT_PAPER)
        outcome = ldp_cut_paper(cuts, run);
    else
        outcome = ldp_cut_tuned(cuts, run);
    if (cache == &own)
        release(cuts);
    return outcome;
}
