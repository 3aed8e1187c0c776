#include "methods/penalty/penalty.h"

static const Parameter parameters[] = {
    {"mu", NULL, 1e-30, 1e30,
     "the first penalty parameter (paper: 0.01; tuned lp and qp: 1, less with a start)"},
    {"power", "2|3|4", 0, 0, "paper: the exponent r of the penalty (2)"},
    {"version", "1|2|3", 0, 0,
     "paper: Newton with unit steps, Newton with a line search, or steepest descent (nnls: 1; else "
     "2)"},
    {"rho", NULL, 1e-9, 0.999,
     "paper: the cut in mu (0.02, 0.3, 0.4 for r = 2, 3, 4; in Version 3, 0.5)"},
    {"accuracy", NULL, 0, 1,
     "paper: the violation at which its own rule would stop, which the log marks (1e-8)"},
    {"tau", NULL, 0, 1e30, "paper: the shift (14) of the Hessian (1e-8; 0 in a simplicial cone)"},
    {"solver", "cholesky|sor", 0, 0, "paper, nnls: how system (5) is solved (cholesky)"},
    {"omega", NULL, 0.01, 1.99, "paper, nnls: the relaxation parameter of SOR (1.3)"},
    {"project", NULL, 0, 1e30,
     "paper, nnls: the violation from which to try the finish by projection (the accuracy; the "
     "paper suggests 1e-3)"},
    {0},
};

Schedule paper_schedule(const Run *run, Version usual) {
    static const double best_rho[] = {0.02, 0.3, 0.4};
    int power = 2 + (int)setting(run, "power", 0);
    Version version = (Version)(1 + (int)setting(run, "version", usual - 1));
    double rho =
        setting(run, "rho", version == VERSION_STEEPEST_DESCENT ? 0.5 : best_rho[power - 2]);
    return (Schedule){power, version, setting(run, "mu", 0.01), rho,
                      setting(run, "accuracy", 1e-8)};
}

static Outcome solve(const Model *model, Run *run) {
    return run->variant == VARIANT_PAPER ? penalty_paper(model, run) : penalty_tuned(model, run);
}

const Method penalty_method = {
    .name = "penalty",
    .summary = "exterior penalty; large nnls, warm starts and last digits",
    .classes = CLASS(PROBLEM_LP) | CLASS(PROBLEM_QP) | CLASS(PROBLEM_NNLS) | CLASS(PROBLEM_LCP) |
               CLASS(PROBLEM_LDP),
    .parameters = parameters,
    .wants_presolve = true,
    .takes_start = true,
    .solve = solve,
    .cone = {[VARIANT_TUNED] = &penalty_cone_tuned, [VARIANT_PAPER] = &penalty_cone_paper},
};
