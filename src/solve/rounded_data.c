#include "solve/rounded_data.h"

#include "model/elastic.h"

/* Of a ray's terms and weights: a margin that a tolerance worth naming might cover. */
#define SMALL_MARGIN 1e-5

bool is_barely_infeasible(const Solve *solve) {
    RayVerdict ray = solve->referee.farkas;
    double small = larger(SMALL_MARGIN, solve->options->tolerance.relative);
    return referee_status(&solve->referee) == STATUS_INFEASIBLE && solve->is_tuned &&
           !solve->options->is_inner && solve->budget->limit == STATUS_INACCURATE &&
           !solve->referee.has_sought_least && ray.margin <= small * (ray.terms + ray.weights);
}

/* Each violation costs about what the checker makes of it. Crossed bounds meet at the lower. */
bool least_violation_lp(const Checker *checker, Model *lp) {
    const Model *model = checker->model;
    if (!elastic_sum(model, false, lp))
        return false;
    for (int j = model->cols; j < lp->cols; j++) {
        int i = lp->a.index[lp->a.start[j]];
        double side = model_bound_facing(model, model->cols + i, lp->a.value[lp->a.start[j]]);
        lp->cost[j] = 1 / smaller(SUSPECT_VIOLATION, checker->row_unit[i] + fabs(side));
    }
    for (int v = 0; v < lp->cols + lp->rows; v++)
        model_set_bounds(lp, v, model_lower(lp, v), larger(model_lower(lp, v), model_upper(lp, v)));
    return true;
}
