#include "methods/gravity/variants.h"

const Parameter gravity_parameters[] = {
    {"version", TUNED | PAPER, "how the direction is found (mgm2)", .choices = "mgm2|mgm1|sdgm"},
    {"space", TUNED | PAPER,
     "where the drop falls (tuned: smaller; paper: dual, or primal from a start without duals)",
     .choices = "smaller|primal|dual"},
    {"big-m", TUNED | PAPER,
     "the first cost of the artificial variable, as a multiple of the length of the costs (tuned: "
     "100; paper: 1e4)",
     .least = 1e-6, .most = 1e30},
    {"height", PAPER, "how far above the highest wall the drop starts, which sets its size (1e3)",
     .least = 1e-12, .most = 1e30},
    {"shrink", TUNED | PAPER,
     "what the radius is divided by between stages (tuned: 1000; paper: 2)", .least = 1.01,
     .most = 1e30},
    {0},
};

Outcome gravity_solve(const Model *model, Run *run) {
    Drop drop;
    Readiness readiness = drop_create(&drop, model, run);
    Outcome outcome;
    if (readiness != READY)
        outcome = outcome_without(readiness);
    else if (run->variant == VARIANT_PAPER)
        outcome = gravity_paper(&drop);
    else
        outcome = gravity_tuned(&drop);
    drop_free(&drop);
    return outcome;
}
