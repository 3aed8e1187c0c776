#include "methods/cut_search.h"

#include "linalg/vector.h"

enum { MOST_FUTILE_STEPS = 500, IDLE_STEPS_TO_OFFER = 10 };

/* At first a relative violation is ignored below this part of the tolerance. */
#define FIRST_ALLOWANCE 1e-3
/* A start touches a bound within the relative distance TOUCHING, and its duals count from
 * LEAST_DUAL on. */
#define TOUCHING 1e-7
#define LEAST_DUAL 1e-9

/* Starts from the constraints that have duals in the start, or without duals, that it touches. */
static void add_start(Cuts *cuts, const Run *run) {
    const Model *model = cuts->ldp.model;
    int n = model->cols;
    for (int v = 0; v < n + model->rows; v++) {
        double value = least_distance_value(&cuts->ldp, v, run->start_x),
               near = TOUCHING * (1 + fabs(value));
        int side = 0;
        if (value <= model_lower(model, v) + near)
            side = 1;
        else if (value >= model_upper(model, v) - near)
            side = -1;
        if (v >= n && run->start_y) {
            if (run->start_y[v - n] > LEAST_DUAL)
                side = 1;
            else if (run->start_y[v - n] < -LEAST_DUAL)
                side = -1;
            else
                side = 0;
        }
        if (side != 0 && model_lower(model, v) < model_upper(model, v))
            cuts_add(cuts, v, side);
    }
}

/* During a search, cuts->is_marked has the variables that contradict the face by no more than
 * rounding, which are left out. */
CutSearch cut_search_begin(Cuts *cuts, Run *run) {
    int count = cuts->ldp.model->cols + cuts->ldp.model->rows;
    bool is_new = cuts->face.size == 0;
    cuts_add_equations(cuts, run->team); /* with no inequalities, this is Shariq's Theorem 3.1 */
    if (run->start_x && is_new)
        add_start(cuts, run);
    memset(cuts->is_marked, 0, (size_t)count);
    cuts_solve(cuts);
    return (CutSearch){cuts,
                       run,
                       OUTCOME_STALLED,
                       FIRST_ALLOWANCE * run->tolerance,
                       .record = -INFINITY,
                       .exchanges = cuts->face.exchanges,
                       .steps_left = 100 + 20L * count};
}

/* Turns the values of the variables from `first` on into their scaled violations. */
VECTORISED static void measure_violations(const CutSearch *search, int first, int count,
                                          const double *lower, const double *upper) {
    const bool *is_marked = search->cuts->is_marked + first;
    const double *scale = search->cuts->scale + first;
    double *value = search->cuts->violation + first, allowed = search->allowed;
#pragma omp simd
    for (int k = 0; k < count; k++) {
        double violation = larger(lower[k] - value[k], value[k] - upper[k]);
        value[k] = violation > allowed * (1 + fabs(value[k])) ? violation : 0;
    }
    for (int k = 0; k < count; k++)
        if (value[k] != 0)
            value[k] = is_marked[k] ? 0 : value[k] * scale[k];
}

int cut_search_most_violated(CutSearch *search) {
    const Cuts *cuts = search->cuts;
    const Model *model = cuts->ldp.model;
    int n = model->cols, count = n + model->rows;
    vector_copy(n, cuts->x, cuts->violation);
    least_distance_activities(&cuts->ldp, cuts->x, cuts->violation + n);
    measure_violations(search, 0, n, model->lower, model->upper);
    measure_violations(search, n, model->rows, model->row_lower, model->row_upper);
    for (int k = 0; k < cuts->face.size; k++)
        cuts->violation[cuts->face.member[k].id] = 0;
    return vector_argmax(count, cuts->violation, 0);
}

/* x = x_u + L^-T y cancels, and its error can hide a violation or feign one. So x gets iterative
 * refinement unless it has a violation that is clearly larger. */
static int surely_most_violated(CutSearch *search) {
    Cuts *cuts = search->cuts;
    int v = cut_search_most_violated(search);
    if (v >= 0 && cuts->violation[v] > CANCELLATION * search->distance)
        return v;
    cuts_refine(cuts);
    return cut_search_most_violated(search);
}

static bool offer(CutSearch *search) {
    bool is_accepted = search->run->offer(search->run, search->cuts->x, search->cuts->duals);
    if (is_accepted)
        search->outcome = OUTCOME_ACCEPTED;
    return is_accepted;
}

static bool refine_and_offer(CutSearch *search) {
    cuts_refine(search->cuts);
    return offer(search);
}

int cut_search_next(CutSearch *search) {
    /* At a degenerate optimum the cuts can go round for ever, on violations that are only rounding.
     */
    bool gives_up = search->steps_left-- <= 0 || search->futile >= MOST_FUTILE_STEPS,
         may_be_circling = search->idle % IDLE_STEPS_TO_OFFER == IDLE_STEPS_TO_OFFER - 1;
    if (((gives_up || may_be_circling) && refine_and_offer(search)) || gives_up)
        return -1;
    /* After a point that looked feasible is refused, less violation is allowed, down to rounding.
     */
    for (;;) {
        int v = surely_most_violated(search);
        if (v >= 0)
            return v;
        search->allowed *= 0.01;
        if (offer(search) || search->allowed < 0.01 * ROUNDING)
            return -1;
    }
}

double cut_search_probe(CutSearch *search, int v) {
    Cuts *cuts = search->cuts;
    bool is_below = least_distance_value(&cuts->ldp, v, cuts->x) < model_lower(cuts->ldp.model, v);
    cuts->face.last_dropped = -1;
    return cuts_probe(cuts, v, is_below ? 1 : -1);
}

bool cut_search_enforce(CutSearch *search) {
    Cuts *cuts = search->cuts;
    if (cuts_enforce(cuts))
        return true;
    cuts->is_marked[cuts->probed.v] = true;
    if (search->run->offer_farkas(search->run, cuts->duals))
        search->outcome = OUTCOME_ACCEPTED;
    return search->outcome != OUTCOME_ACCEPTED;
}

bool cut_search_report(CutSearch *search, Iterate iterate) {
    Cuts *cuts = search->cuts;
    double squared = vector_dot(cuts->face.dimension, cuts->y, cuts->y);
    iterate.objective = cuts->ldp.least_objective + 0.5 * squared;
    search->distance = sqrt(squared);
    search->idle = iterate.objective > search->record + NOISE * squared ? 0 : search->idle + 1;
    bool is_noise = cuts->violation[cuts->probed.v] <= CANCELLATION * search->distance;
    search->futile = search->idle > 0 ? search->futile + is_noise : 0;
    search->record = larger(search->record, iterate.objective);
    iterate.gap = iterate.step = iterate.parameter = NAN;
    iterate.x = cuts->x;
    iterate.exchanges = cuts->face.exchanges - search->exchanges;
    search->exchanges = cuts->face.exchanges;
    if (search->run->report(search->run, &iterate))
        return true;
    search->outcome = OUTCOME_STOPPED;
    cuts_solve(cuts);
    refine_and_offer(search);
    return false;
}
