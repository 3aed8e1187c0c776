#include "solve/rounded_data.h"

#include "model/elastic.h"

/* An infeasibility is small if the Farkas margin is below this part of the ray's terms and weights.
 * A looser tolerance might then admit the model. */
#define SMALL_MARGIN 1e-5

bool is_barely_infeasible(const Solve *solve) {
    RayVerdict ray = referee_farkas_verdict(solve->referee);
    double small = larger(SMALL_MARGIN, solve->options->tolerance.relative);
    return referee_status(solve->referee) == STATUS_INFEASIBLE && solve->is_tuned &&
           !solve->options->is_inner && !solve_is_stopped(solve) && !solve->has_sought_least &&
           ray.margin <= small * (ray.terms + ray.weights);
}

/* Each violation is weighted about as the checker scales it. Where bounds cross, the upper is
 * raised to the lower. */
bool least_violation_lp(const Model *model, Model *lp) {
    bool is_built = elastic_sum(model, false, lp);
    double *row_unit = NEW_UNSET(&lp->pool, double, model->rows);
    if (!is_built || !row_unit)
        return false;
    model_row_units(model, row_unit);
    for (int j = model->cols; j < lp->cols; j++) {
        int i = lp->a.index[lp->a.start[j]];
        double side = model_bound_facing(model, model->cols + i, lp->a.value[lp->a.start[j]]);
        lp->cost[j] = 1 / smaller(SUSPECT, row_unit[i] + fabs(side));
    }
    for (int v = 0; v < lp->cols + lp->rows; v++)
        model_set_bounds(lp, v, model_lower(lp, v), larger(model_lower(lp, v), model_upper(lp, v)));
    return true;
}

bool widens_rows(const Solve *solve) {
    return solve->strategy.rows == ROWS_WIDENED && solve->least.x;
}

bool admit_rounded_data(const Solve *solve, Chain *chain) {
    if (widens_rows(solve))
        return transform_widen(chain, solve->least.x, solve->options->tolerance.relative);
    return !referee_finds_data_rounded(solve->referee) ||
           transform_admit(chain, referee_feasible_point(solve->referee));
}
