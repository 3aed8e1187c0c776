#include "methods/penalty/variants.h"

const Parameter penalty_parameters[] = {
    {"mu", TUNED_MODEL | PAPER,
     "the first penalty parameter (paper: 0.01; tuned: 1, or 1e-3 with a start)", .least = 1e-30,
     .most = 1e30},
    {"step", TUNED_MODEL,
     "Newton steps, or gradient steps, which need no factor and give fewer digits (newton)",
     .choices = "newton|gradient"},
    FACTOR_PARAMETER(TUNED),
    {"power", PAPER, "the exponent r of the penalty (2)", .choices = "2|3|4"},
    {"version", PAPER,
     "Newton with unit steps, Newton with a line search, or steepest descent (nnls: 1; otherwise "
     "2)",
     .choices = "1|2|3"},
    {"rho", PAPER,
     "what mu is multiplied by at each iteration (0.02, 0.3 and 0.4 for r = 2, 3 and 4; 0.5 in "
     "Version 3)",
     .least = 1e-9, .most = 0.999},
    {"accuracy", PAPER,
     "the violation at which the paper's rule would stop, which the log marks (1e-8)", .least = 0,
     .most = 1},
    {"tau", PAPER, "the shift (14) of the Hessian (1e-8; 0 in a simplicial cone)", .least = 0,
     .most = 1e30},
    {"solver", PAPER_NNLS, "how system (5) is solved (cholesky)", .choices = "cholesky|sor"},
    {"omega", PAPER_NNLS, "the relaxation parameter of SOR (1.3)", .least = 0.01, .most = 1.99},
    {"sweeps", PAPER_NNLS,
     "the most sweeps of SOR for one system (100 + 20 sqrt(n); the paper found sqrt(n) enough)",
     .least = 1, .most = 1e9},
    {"project", PAPER_NNLS,
     "the violation below which the finish by projection is tried (the accuracy; the paper "
     "suggests 1e-3)",
     .least = 0, .most = 1e30},
    {0},
};

Outcome penalty_solve(const Model *model, Run *run) {
    return run->variant == VARIANT_PAPER ? penalty_paper(model, run) : penalty_tuned(model, run);
}
