#include "methods/qlppf/variants.h"

const Parameter qlppf_parameters[] = {
    {"correctors", TUNED,
     "the most centrality correctors in an iteration (as many as the cost of a factor pays for)",
     .least = 0, .most = 10},
    {"form", TUNED, "which part of the Newton system is eliminated first (cheapest)",
     .choices = "cheapest|columns|rows|whole"},
    FACTOR_PARAMETER(TUNED | PAPER),
    {"epsilon", PAPER,
     "the first quadratic penalty parameter, as a multiple of the mean cost (1e-7)", .least = 1e-30,
     .most = 1e30},
    {"gamma", PAPER, "the first logarithmic penalty parameter, likewise (1e4)", .least = 1e-30,
     .most = 1e30},
    {"epsilon-min", PAPER, "the floor of epsilon, likewise (1e-12)", .least = 1e-30, .most = 1e30},
    {"gamma-min", PAPER, "the floor of gamma, likewise (1e-9)", .least = 1e-30, .most = 1e30},
    {"schedule", PAPER, "cut both parameters at once, or gamma only after epsilon (together)",
     .choices = "together|epsilon-first"},
    {"epsilon-power", PAPER,
     "epsilon is cut by alpha to this power while gamma is cut by alpha (1)", .least = 0,
     .most = 10},
    {"damping", PAPER,
     "when the step in p is shortened like that in t (once the steps fail to converge)",
     .choices = "on-failure|always|never"},
    {"exact-for", PAPER_MODEL,
     "the columns and rows whose dual equations are kept exact rather than penalised; * matches "
     "any text (none)",
     .text = "NAME,..."},
    {"exact", PAPER, "the same for this share of all columns, from the first (0)", .least = 0,
     .most = 1},
    {"epsilon-for", PAPER_MODEL, "multiply epsilon by X for these columns and rows (1)",
     .text = "NAME:X,..."},
    {"gamma-for", PAPER_MODEL, "multiply gamma by X for these columns and rows (1)",
     .text = "NAME:X,..."},
    {0},
};

Outcome qlppf_solve(const Model *model, Run *run) {
    return run->variant == VARIANT_PAPER ? qlppf_paper(model, run) : qlppf_tuned(model, run);
}
