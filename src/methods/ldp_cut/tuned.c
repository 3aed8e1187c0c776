/* Tuned ldp-cut: solve exactly on the constraints gathered so far, add the one that is most
 * violated, and drop those whose weight vanishes. The distance grows at each step, so it ends. */
#include "methods/ldp_cut/variants.h"

#include "methods/cut_search.h"

static bool log_cut(CutSearch *search, int v) {
    const Cuts *cuts = search->cuts;
    int n = cuts->ldp.model->cols;
    return cut_search_report(
        search, (Iterate){.primal = cuts->violation[v],
                          .own = {{{LOG_ACTIVE, cuts->face.size},
                                   {LOG_ENTERING, logged_variable(v, n)},
                                   {LOG_LEAVING, logged_variable(cuts->face.last_dropped, n)}}}});
}

/* Theorem 3.3: bounds alone, with a diagonal H, are orthogonal, and each is met on its own. */
static bool offer_closed_form(Cuts *cuts, Run *run) {
    const Model *model = cuts->ldp.model;
    if (model->rows > 0 || !cuts->ldp.is_diagonal)
        return false;
    for (int j = 0; j < model->cols; j++)
        cuts->x[j] = clamp(cuts->ldp.x_u[j], model->lower[j], model->upper[j]);
    return run->offer(run, cuts->x, cuts->duals);
}

Outcome ldp_cut_tuned(Cuts *cuts, Run *run) {
    if (offer_closed_form(cuts, run))
        return OUTCOME_ACCEPTED;
    CutSearch search = cut_search_begin(cuts, run);
    for (int v; (v = cut_search_next(&search)) >= 0;) {
        cut_search_probe(&search, v);
        if (!cut_search_enforce(&search))
            break;
        cuts_solve(cuts);
        if (!log_cut(&search, v))
            break;
    }
    return search.outcome;
}
