#include "methods/critical_index/variants.h"

static const Parameter parameters[] = {
    {"face", TUNED,
     "use the Gram matrix while it is accurate, or an orthogonal factor throughout (auto)",
     .choices = "auto|orthogonal"},
    {0},
};

static bool is_lcp(const Model *model) {
    for (int j = 0; j < model->cols; j++)
        if (model->lower[j] != 0 || model->upper[j] < 1e300)
            return false;
    return model->rows == 0;
}

static Outcome solve(const Model *model, Run *run) {
    return is_lcp(model) ? critical_index_lcp(model, run) : critical_index_qp(model, run);
}

const Method critical_index_method = {
    .name = "critical-index",
    .summary = "projections on faces; small, ill-conditioned or many-sided nnls",
    .classes = CLASS(PROBLEM_QP) | CLASS(PROBLEM_NNLS) | CLASS(PROBLEM_LCP) | CLASS(PROBLEM_LDP),
    .parameters = parameters,
    .takes_start = true,
    .is_dense = true,
    .solve = solve,
    .cone = {[VARIANT_TUNED] = &critical_index_tuned, [VARIANT_PAPER] = &critical_index_paper},
};
