#include "methods/ldp_cut/ldp_cut.h"

static const Parameter parameters[] = {
    {"route", "cuts|dual", 0, 0,
     "paper: the cutting-plane algorithm, or the generalised dual, which needs independent rows "
     "(cuts)"},
    {"delta", NULL, 1e-6, 0.999999,
     "paper: how far along the cut the next interior point lies (0.5)"},
    {"epsilon", NULL, 0, 1,
     "paper: the relative change in the squared distance at which it stops (1e-4)"},
    {0},
};

static Outcome solve(const Model *model, Run *run) {
    Cuts cuts;
    TransformResult result = cuts_create(&cuts, model, run->error);
    Outcome outcome = result == TRANSFORM_UNSUITED ? OUTCOME_UNSUITED : OUTCOME_FAILED;
    if (result == TRANSFORM_DONE)
        outcome =
            run->variant == VARIANT_PAPER ? ldp_cut_paper(&cuts, run) : ldp_cut_tuned(&cuts, run);
    cuts_free(&cuts);
    return outcome;
}

const Method ldp_cut_method = {
    .name = "ldp-cut",
    .summary = "cutting planes; small dense QP with a definite H",
    .classes = CLASS(PROBLEM_QP) | CLASS(PROBLEM_LDP),
    .parameters = parameters,
    .takes_start = true,
    .is_dense = true,
    .solve = solve,
};
