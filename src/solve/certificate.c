#include "solve/certificate.h"

#include "linalg/vector.h"
#include "model/elastic.h"
#include "presolve/propagation.h"

typedef struct {
    Pool pool;
    Referee *referee; /* of the original model */
    Budget *budget;
    Plan plan;
} Search;

typedef bool Builder(const Search *search, Model *lp);
typedef bool Goal(Referee *auxiliary);

static bool build_elastic(const Search *search, Model *lp) {
    return elastic_sum(search->referee->model, true, lp);
}

static bool is_plainly_feasible(const Referee *referee) {
    return referee->evidence.has_feasible &&
           referee->feasible_violation <= SUSPECT_VIOLATION * referee->tolerance.relative;
}

static bool settles_feasibility(Referee *auxiliary) {
    Referee *referee = ((const Search *)auxiliary->goal_context)->referee;
    return (referee_judge_feasible(referee, auxiliary->x) && is_plainly_feasible(referee)) ||
           referee_judge_ray(referee, RAY_FARKAS, auxiliary->y);
}

static bool build_worst_conflict(const Search *search, Model *lp) {
    return elastic_worst(search->referee->model, search->referee->ray[RAY_FARKAS], lp);
}

static bool proves_infeasible(Referee *auxiliary) {
    Referee *referee = ((const Search *)auxiliary->goal_context)->referee;
    elastic_worst_duals(referee->model, referee->ray[RAY_FARKAS], auxiliary->y, referee->y);
    return referee_judge_ray(referee, RAY_FARKAS, referee->y);
}

/* Minimises c'd over the directions, within a box, that keep every row and bound and have Hd = 0.
 */
static bool build_recession(const Search *search, Model *lp) {
    const Model *model = search->referee->model;
    const Sparse *a = &model->a, *h = &model->h;
    int m = model->rows, n = model->cols;
    double unit = unit_scale(vector_largest(n, model->cost));
    if (!model_create(lp, m + (model_is_quadratic(model) ? n : 0), n,
                      (size_t)sparse_count(a) + (size_t)sparse_count(h), 0))
        return false;
    for (int i = 0; i < m; i++) {
        if (isinf(model->row_lower[i]))
            lp->row_lower[i] = -INFINITY;
        if (isinf(model->row_upper[i]))
            lp->row_upper[i] = INFINITY;
    }
    for (int j = 0; j < n; j++) {
        lp->cost[j] = model->sense * model->cost[j] * unit;
        lp->lower[j] = isinf(model->lower[j]) ? -1 : 0;
        lp->upper[j] = isinf(model->upper[j]) ? 1 : 0;
        sparse_open_column(&lp->a, j);
        for (Offset p = a->start[j]; p < a->start[j + 1]; p++)
            sparse_append(&lp->a, j, a->index[p], a->value[p]);
        for (Offset p = h->start[j]; p < h->start[j + 1]; p++)
            sparse_append(&lp->a, j, m + h->index[p], h->value[p]);
    }
    return true;
}

static bool proves_unbounded(Referee *auxiliary) {
    const Search *search = auxiliary->goal_context;
    return referee_judge_ray(search->referee, RAY_DIRECTION, auxiliary->x);
}

static Outcome solve_auxiliary(Search *search, Builder *build, Goal *goal, const char *event) {
    Referee *own = search->referee, referee = {0};
    Model lp = {0};
    Outcome outcome = OUTCOME_FAILED;
    if ((build(search, &lp) || out_of_memory(own->error)) &&
        referee_create(&referee, &lp, own->tolerance, own->team, own->error)) {
        referee.goal = goal;
        referee.goal_context = search;
        own->last_sharpened[RAY_FARKAS] = own->last_sharpened[RAY_DIRECTION] = INFINITY;
        Plan plan = search->plan;
        plan.event = event;
        outcome = attempt(&referee, search->budget, plan);
    }
    referee_free(&referee);
    model_free(&lp);
    return own->failed ? OUTCOME_FAILED : outcome;
}

static int count_nonzeros(int n, const double *x) {
    int count = 0;
    for (int i = 0; i < n; i++)
        count += x[i] != 0;
    return count;
}

/* The commonest faults need no LP. This counts as presolve, so it goes only where that does. */
static bool is_proved_by_bounds(Search *search) {
    if (search->plan.variant == VARIANT_PAPER || !search->plan.method->wants_presolve)
        return false;
    const double *ray = propagation_ray(search->referee->model, &search->pool);
    return ray && referee_judge_ray(search->referee, RAY_FARKAS, ray);
}

static Outcome settle_feasibility(Search *search) {
    const Referee *referee = search->referee;
    if (is_plainly_feasible(referee) || is_proved_by_bounds(search))
        return OUTCOME_ACCEPTED;
    Outcome outcome =
        solve_auxiliary(search, build_elastic, settles_feasibility, "seeking a feasible point");
    if (outcome == OUTCOME_STALLED && !referee->evidence.has_feasible &&
        search->plan.variant == VARIANT_TUNED) {
        search->plan.presolve = false;
        search->plan.cautious = true;
        outcome = solve_auxiliary(search, build_elastic, settles_feasibility,
                                  "seeking a feasible point without presolve");
    }
    if (outcome == OUTCOME_ACCEPTED && referee->evidence.has_farkas &&
        count_nonzeros(referee->model->rows, referee->ray[RAY_FARKAS]) > 2)
        return solve_auxiliary(search, build_worst_conflict, proves_infeasible,
                               "narrowing the conflict");
    return outcome;
}

Outcome seek_certificate(Referee *referee, Budget *budget, const Method *method, Variant variant,
                         Quest quest) {
    const Evidence *evidence = &referee->evidence;
    Search search = {
        .referee = referee, .budget = budget, .plan = {method, variant, .presolve = true}};
    Outcome outcome = settle_feasibility(&search);
    if (outcome != OUTCOME_FAILED && quest == QUEST_ANY_RAY && evidence->has_feasible &&
        !evidence->has_farkas && !evidence->has_direction)
        outcome = solve_auxiliary(&search, build_recession, proves_unbounded,
                                  "seeking an unbounded direction");
    if (search.pool.failed)
        outcome = outcome_out_of_memory(referee->error);
    pool_free(&search.pool);
    return referee->failed ? OUTCOME_FAILED : outcome;
}
