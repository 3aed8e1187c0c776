#include "methods/critical_index/variants.h"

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
    return is_lcp(model) ? critical_index_lcp(model, run) : critical_index_qp(model, run);
}
