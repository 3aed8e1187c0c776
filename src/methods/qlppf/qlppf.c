#include "methods/qlppf/qlppf.h"

static const Parameter parameters[] = {
    {"correctors", NULL, 0, 10,
     "tuned: the most centrality correctors in an iteration (by the cost of a factor)"},
    {"form", "cheapest|columns|rows|whole", 0, 0,
     "tuned: which nodes of the Newton system are eliminated first (cheapest)"},
    {"factor", "ldl|cholmod", 0, 0,
     "what factors a definite Newton system (tuned: ldl; paper: cholmod)"},
    {"epsilon", NULL, 1e-30, 1e30,
     "paper: the first quadratic penalty parameter, over the mean cost (1e-7)"},
    {"gamma", NULL, 1e-30, 1e30,
     "paper: the first logarithmic penalty parameter, over the mean cost (1e4)"},
    {"epsilon-min", NULL, 1e-30, 1e30, "paper: the floor of epsilon, over the mean cost (1e-12)"},
    {"gamma-min", NULL, 1e-30, 1e30, "paper: the floor of gamma, over the mean cost (1e-9)"},
    {"schedule", "together|epsilon-first", 0, 0,
     "paper: cut both parameters at once, or gamma only after epsilon (together)"},
    {"epsilon-power", NULL, 0, 10,
     "paper: epsilon is cut by alpha to this power while gamma is cut by alpha (1)"},
    {"exact", NULL, 0, 1,
     "paper: the share of the dual equations that are kept exact rather than penalised (0)"},
    {0},
};

static Outcome solve(const Model *model, Run *run) {
    return run->variant == VARIANT_PAPER ? qlppf_paper(model, run) : qlppf_tuned(model, run);
}

const Method qlppf_method = {
    .name = "qlppf",
    .summary = "interior path-following; sparse LP and QP of any size",
    .classes = CLASS(PROBLEM_LP) | CLASS(PROBLEM_QP) | CLASS(PROBLEM_NNLS) | CLASS(PROBLEM_LCP) |
               CLASS(PROBLEM_LDP),
    .parameters = parameters,
    .wants_presolve = true,
    .solve = solve,
};
