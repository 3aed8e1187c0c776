#include "methods/critical_index/variants.h"

#include "methods/rounds.h"

const Parameter critical_index_parameters[] = {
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

Outcome critical_index_solve(const Model *model, Run *run) {
    if (is_lcp(model))
        return critical_index_lcp(model, run);
    if (run->variant == VARIANT_PAPER)
        return critical_index_qp_by_map(model, run);
    return solve_on_cuts(model, critical_index_on_dual, run);
}

Outcome critical_index_solve_in_rounds(const Model *model, Run *run) {
    return solve_in_rounds(model, critical_index_solve, run);
}
