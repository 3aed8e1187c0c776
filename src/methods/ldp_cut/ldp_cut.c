#include "methods/ldp_cut/variants.h"

#include "methods/rounds.h"

const Parameter ldp_cut_parameters[] = {
    {"route", PAPER,
     "the cutting-plane algorithm, or the generalised dual, which may fail unless the rows are "
     "independent (cuts)",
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

Outcome ldp_cut_solve(const Model *model, Run *run) {
    return solve_on_cuts(model, run->variant == VARIANT_PAPER ? ldp_cut_paper : ldp_cut_tuned, run);
}

Outcome ldp_cut_solve_in_rounds(const Model *model, Run *run) {
    return solve_in_rounds(model, ldp_cut_solve, run);
}
