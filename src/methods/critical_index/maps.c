/* An LCP, and a definite QP, as nearest-point problems. */
#include "methods/critical_index/variants.h"

#include "base/machine.h"
#include "linalg/dense.h"
#include "linalg/vector.h"
#include "methods/critical_index/gram_search.h"
#include "model/least_distance.h"

/* By how much q, whose size is near 1, may miss the range of M. */
#define OUTSIDE_RANGE 1e-10
/* The residual r of a QP's cone below which its weights are worth trying as a Farkas vector. */
#define LIKELY_INFEASIBLE 1e-6

typedef struct {
    Run *outer;
    const int *logged; /* how the log names each column of the cone; NULL for as it is */
    /* A QP's objective is least + unit^2 (1 / distance^2 - 1) / 2; see Qp. `unit` is 0 for an lcp,
     * whose objective is least + distance^2 / 2. */
    double least, unit;
    bool stopped;
} Relay;

static int name_column(const void *relay, int logged) {
    return ((const Relay *)relay)->logged[logged - 1];
}

static bool relay_report(Run *run, const Iterate *iterate) {
    Relay *relay = run->dispatcher;
    Iterate shown = *iterate;
    double squared = iterate->objective * iterate->objective, unit = relay->unit;
    shown.objective = relay->least + (unit > 0 ? unit * unit * (1 / squared - 1) : squared) / 2;
    if (run->is_logged && relay->logged)
        quantities_rename(&shown.own, name_column, relay);
    relay->stopped = !relay->outer->report(relay->outer, &shown);
    return !relay->stopped;
}

/* The weights x of the point nearest to b in the cone of the m x n matrix, which is overwritten.
 * False for an error. */
static bool nearest_in_cone(int m, int n, double *matrix, const double *b, double *x,
                            Relay *relay) {
    Run *run = relay->outer;
    const ConeSolver *solver =
        run->variant == VARIANT_PAPER ? &critical_index_paper : &critical_index_tuned;
    Run inner = *run;
    inner.report = relay_report;
    inner.dispatcher = relay;
    Cone cone;
    bool settled = false;
    vector_fill(n, 0, x);
    bool has_cone = cone_create(&cone, (Matrix){m, n, matrix}) || out_of_memory(run->error);
    void *prepared = has_cone ? solver->prepare(&cone, 1, &inner) : NULL;
    bool done =
        prepared &&
        solver->solve(prepared, &(FitBlock){1, b, x, &(double){1}, .settled = &settled}, &inner);
    for (int j = 0; done && j < n; j++)
        x[j] *= cone.scale[j];
    if (prepared)
        solver->release(prepared);
    cone_free(&cone);
    return done;
}

typedef struct {
    Pool pool;
    const Model *model;
    double *matrix, *factor, *z, *ray, *b, *q;
    int *order;
} Lcp;

/* Theorem 1: with M = Q'Q and Q'b = -q, the LCP is the nearest-point problem [Q; b].
 * Returns the rank; 0 if q is outside the range of M (Corollary 1); or -1 without memory. */
static int map_lcp(Lcp *lcp) {
    int n = lcp->model->cols;
    sparse_to_dense(&lcp->model->h, lcp->factor);
    const double *q = lcp->model->cost;
    int rank = dense_pivoted_cholesky(n, lcp->factor, SINGULAR_PIVOT, lcp->order);
    for (int k = 0; k < rank; k++)
        lcp->b[k] = -q[lcp->order[k]];
    if (rank <= 0)
        return rank;
    dense_solve_lower(PLAIN, rank, lcp->factor, n, lcp->b);
    for (int k = 0; k < n; k++) {
        double *column = lcp->matrix + dense_at(0, lcp->order[k], rank);
        for (int i = 0; i < rank; i++)
            column[i] = i <= k ? lcp->factor[dense_at(k, i, n)] : 0;
        if (k >= rank && fabs(vector_dot(rank, column, lcp->b) + q[lcp->order[k]]) > OUTSIDE_RANGE)
            return 0;
    }
    return rank;
}

/* OUTCOME_STALLED if the map does not exist, too. Each of the rounds that follow has one. */
static Outcome solve_lcp_by_map(Lcp *lcp, Run *run) {
    int n = lcp->model->cols, rank = map_lcp(lcp);
    if (rank <= 0)
        return rank < 0 ? run_out_of_memory(run) : OUTCOME_STALLED;
    Relay relay = {run, .least = -vector_dot(rank, lcp->b, lcp->b) / 2};
    if (!nearest_in_cone(rank, n, lcp->matrix, lcp->b, lcp->z, &relay))
        return OUTCOME_FAILED;
    return finish_with(run, lcp->z, NULL, relay.stopped ? OUTCOME_STOPPED : OUTCOME_STALLED);
}

/* The tuned search needs only inner products, and M is their matrix already. */
static Outcome solve_lcp_directly(Lcp *lcp, Run *run) {
    int n = lcp->model->cols;
    GramSearch search;
    sparse_to_dense(&lcp->model->h, lcp->matrix);
    for (int j = 0; j < n; j++)
        lcp->q[j] = -lcp->model->cost[j];
    Outcome outcome = OUTCOME_FAILED;
    if (gram_search_create(&search, n, lcp->matrix, n) || out_of_memory(run->error)) {
        gram_search_start(&search, run->start_x);
        GramResult result = gram_search_run(&search, lcp->q, NAN, run);
        gram_search_get(&search, lcp->z);
        for (int k = 0; result == GRAM_UNBOUNDED && k < search.face.size; k++)
            lcp->ray[search.face.member[k].id] = -search.face.solution[k];
        lcp->ray[search.entering] = 1;
        bool proved = result == GRAM_UNBOUNDED && run->offer_direction(run, lcp->z, lcp->ray);
        outcome = proved ? OUTCOME_ACCEPTED
                         : finish_with(run, lcp->z, NULL,
                                       result == GRAM_STOPPED ? OUTCOME_STOPPED : OUTCOME_STALLED);
    }
    face_free(&search.face);
    return outcome;
}

Outcome critical_index_lcp(const Model *model, Run *run) {
    int n = model->cols;
    if (!machine_can_hold(32.0 * n * n, "the dense factors of this method", run->error))
        return OUTCOME_UNSUITED;
    Lcp lcp = {.model = model};
    lcp.matrix = NEW_UNSET(&lcp.pool, double, dense_at(0, n, n));
    lcp.factor = NEW_UNSET(&lcp.pool, double, dense_at(0, n, n));
    lcp.order = NEW_UNSET(&lcp.pool, int, n);
    double **vectors[] = {&lcp.z, &lcp.ray, &lcp.b, &lcp.q};
    for (int k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = NEW(&lcp.pool, double, n);
    Outcome outcome = OUTCOME_STALLED;
    if (lcp.pool.failed)
        outcome = run_out_of_memory(run);
    else if (run->variant == VARIANT_TUNED)
        outcome = solve_lcp_directly(&lcp, run);
    if (outcome == OUTCOME_STALLED && !run->impatient)
        outcome = solve_lcp_by_map(&lcp, run);
    pool_free(&lcp.pool);
    return outcome;
}

/* min |y| subject to N'y >= h is the nearest point to the last axis in the cone of [N; h'] (Lawson
 * and Hanson, Solving Least Squares Problems, chapter 23). If u are its weights and r the last
 * entry of the residual, then y = Nu / r, and r = 0 makes u a Farkas vector. */
typedef struct {
    Pool pool;
    LeastDistance ldp;
    int sides;
    HalfSpace *half_space;
    int *logged; /* the variable of each side, as the log names it */
    double *matrix, *axis, *weight, *y, *x, *duals;
} Qp;

/* Fills the matrix with h in this unit of length, and returns the largest entry of h. */
static double fill_cone(Qp *qp, double unit) {
    const Model *model = qp->ldp.model;
    int n = model->cols, k = 0;
    double largest = 0;
    for (int v = 0; v < n + model->rows; v++)
        for (int side = 1; side >= -1; side -= 2) {
            if (isinf(side > 0 ? model_lower(model, v) : model_upper(model, v)))
                continue;
            double *column = qp->matrix + dense_at(0, k, n + 1);
            qp->half_space[k] = least_distance_half_space(&qp->ldp, v, side, column);
            qp->logged[k] = logged_variable(v, n);
            column[n] = qp->half_space[k].level / unit;
            largest = larger(largest, qp->half_space[k++].level);
        }
    return largest;
}

/* Sets y and the rows' duals from the weights, both before division by r, and returns r. */
static double gather(Qp *qp, double unit) {
    int n = qp->ldp.model->cols;
    double r = 1;
    vector_fill(n, 0, qp->y);
    vector_fill(qp->ldp.model->rows, 0, qp->duals);
    for (int k = 0; k < qp->sides; k++) {
        if (qp->weight[k] == 0)
            continue;
        HalfSpace half = qp->half_space[k];
        least_distance_half_space(&qp->ldp, half.v, half.factor > 0 ? 1 : -1, qp->x);
        vector_add(n, qp->weight[k], qp->x, qp->y);
        r -= qp->weight[k] * half.level / unit;
        if (half.v >= n)
            qp->duals[half.v - n] += qp->weight[k] * half.factor;
    }
    return r;
}

/* r = 1 / (1 + |y|^2) keeps its digits only if the unit is near |y|, so a later pass corrects it.
 */
static Outcome solve_qp(Qp *qp, Run *run) {
    int n = qp->ldp.model->cols;
    double unit = 1 / unit_scale(fill_cone(qp, 1));
    qp->axis[n] = 1;
    for (int pass = 0; pass < 3; pass++) {
        fill_cone(qp, unit);
        Relay relay = {run, qp->logged, qp->ldp.least_objective, unit};
        if (!nearest_in_cone(n + 1, qp->sides, qp->matrix, qp->axis, qp->weight, &relay))
            return OUTCOME_FAILED;
        double r = gather(qp, unit), stretch = unit / larger(r, 1e-16);
        if (r < LIKELY_INFEASIBLE && run->offer_farkas(run, qp->duals))
            return OUTCOME_ACCEPTED;
        vector_scale(n, stretch, qp->y);
        vector_scale(qp->ldp.model->rows, stretch, qp->duals);
        least_distance_push(&qp->ldp, qp->y, qp->x);
        vector_add(n, 1, qp->ldp.x_u, qp->x);
        if (run->offer(run, qp->x, qp->duals))
            return OUTCOME_ACCEPTED;
        if (relay.stopped)
            return OUTCOME_STOPPED;
        if (r > 0.1) /* the unit was right, so another pass would do no better */
            break;
        unit /= sqrt(larger(r, 1e-12));
    }
    return OUTCOME_STALLED;
}

static Readiness set_up(Qp *qp, const Model *model, Team *team, Error *error) {
    int n = model->cols;
    qp->sides = least_distance_sides(model);
    Readiness readiness = least_distance_create(
        &qp->ldp, model, 16.0 * n * qp->sides + face_bytes(n, n), team, error);
    if (readiness != READY)
        return readiness;
    qp->half_space = NEW_UNSET(&qp->pool, HalfSpace, qp->sides);
    qp->logged = NEW_UNSET(&qp->pool, int, qp->sides);
    qp->matrix = NEW_UNSET(&qp->pool, double, dense_at(0, qp->sides, n + 1));
    qp->weight = NEW(&qp->pool, double, qp->sides);
    qp->axis = NEW(&qp->pool, double, n + 1);
    qp->y = NEW(&qp->pool, double, n);
    qp->x = NEW(&qp->pool, double, n);
    qp->duals = NEW(&qp->pool, double, model->rows);
    return ready_if_allocated(!qp->pool.failed, error);
}

Outcome critical_index_qp_by_map(const Model *model, Run *run) {
    Qp qp = {0};
    Readiness readiness = set_up(&qp, model, run->team, run->error);
    Outcome outcome = readiness == READY ? solve_qp(&qp, run) : outcome_without(readiness);
    least_distance_free(&qp.ldp);
    pool_free(&qp.pool);
    return outcome;
}
