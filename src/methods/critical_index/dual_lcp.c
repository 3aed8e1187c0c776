/* Tuned critical-index for a definite QP, on the lcp that is its dual; see methods/cuts.h. The cone
 * is that of the constraints' normals, the point y is in it, and a normal's gain is the violation
 * of its constraint. The steps are those of gram_search.c, on an orthogonal factor. */
#include "methods/critical_index/variants.h"

#include "linalg/vector.h"
#include "methods/critical_index/steps.h"
#include "methods/cut_search.h"

static bool stays_below_caps(const Cuts *cuts, double weight, double shrink) {
    const Face *face = &cuts->face;
    for (int k = 0; k < face->size && shrink > 1; k++)
        if (face->member[k].cap > 0 && shrink * face->weight[k] > face->member[k].cap)
            return false;
    double cap = cuts_cap(cuts, cuts->probed.v, cuts->probed.factor);
    return cap == 0 || weight < cap;
}

/* Step 4: projects on the plane of y and the normal last probed, which it admits. False if the step
 * is unsafe, or might take the weight of a soft row past its cap. */
static bool two_ray_step(Cuts *cuts) {
    Face *face = &cuts->face;
    int n = face->dimension;
    double squared = vector_dot(n, cuts->y, cuts->y), along = vector_dot(n, cuts->normal, cuts->y);
    double overlap = squared > 0 ? along / squared : 0;
    double weight = (cuts->probed.level - along) / (1 - overlap * along),
           shrink = 1 - overlap * weight;
    if (!(weight > 0 && shrink > 0) || !stays_below_caps(cuts, weight, shrink))
        return false;
    vector_scale(face->size, shrink, face->weight);
    cuts_enforce(cuts);
    face->weight[face->size - 1] = weight;
    vector_scale(n, shrink, cuts->y);
    vector_add(n, weight, cuts->normal, cuts->y);
    cuts_place_point(cuts);
    return true;
}

/* If a projection violates only one constraint, that is a critical index. It stays an ordinary
 * member, since the model may be infeasible, and a Farkas vector must have the right signs. */
static bool log_step(CutSearch *search, int v, bool was_projected, bool is_projected) {
    const Cuts *cuts = search->cuts;
    const Model *model = cuts->ldp.model;
    Iterate iterate = {.dual = v < 0 ? 0 : cuts->violation[v],
                       .event = is_projected ? "subspace" : "two-ray"};
    if (search->run->is_logged) {
        int candidates = face_step_candidates(
            (FaceStep){.gains = cuts->violation, .count = model->cols + model->rows});
        iterate.own = step_quantities(&cuts->face, model->cols, candidates, v,
                                      was_projected && candidates == 1 ? v : -1);
    }
    return cut_search_report(search, iterate);
}

Outcome critical_index_on_dual(Cuts *cuts, Run *run) {
    CutSearch search = cut_search_begin(cuts, run);
    for (bool is_projected = true, was_projected = true;; was_projected = is_projected) {
        int v = is_projected ? cut_search_next(&search) : cut_search_most_violated(&search);
        if (v < 0 && is_projected)
            break;
        double distance = v < 0 ? 0 : cut_search_probe(&search, v);
        is_projected = !(distance > NEARLY_ORTHOGONAL && two_ray_step(cuts));
        /* Only at a projection does a dependent normal show that members must leave. */
        if (is_projected && !was_projected && distance <= DEPENDENT_CUT)
            v = -1;
        if (is_projected && v >= 0 && !cut_search_enforce(&search))
            break;
        if (is_projected)
            cuts_solve(cuts); /* Steps 5 and 6 */
        if (!log_step(&search, v, was_projected, is_projected))
            break;
    }
    return search.outcome;
}
