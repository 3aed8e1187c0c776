/* Tuned ldp-cut: solve exactly on the constraints gathered so far, add the one that is most
 * violated, and drop those whose weight vanishes. The distance grows at each step, so it ends. */
#include "methods/ldp_cut/variants.h"

#include "linalg/vector.h"

enum { MOST_IDLE_STEPS = 500, IDLE_STEPS_TO_OFFER = 10 };

/* At first a relative violation is ignored below this part of the tolerance. */
#define FIRST_ALLOWANCE 1e-3
/* A start touches a bound within the relative distance TOUCHING, and its duals count from
 * LEAST_DUAL on. */
#define TOUCHING 1e-7
#define LEAST_DUAL 1e-9

typedef struct {
    Cuts *cuts;
    Run *run;
    double *violation; /* of each variable, as a distance; 0 where it is allowed */
    bool *excused;     /* contradicts the face by no more than rounding */
    double allowed;    /* the relative violation that counts as none */
    double record;     /* the largest squared distance so far */
    int idle;          /* steps since `record` grew; only rounding can stop its growth */
} CutSearch;

/* The variable that is most violated, or -1 if none is by more than is allowed. */
static int most_violated(CutSearch *self) {
    const Cuts *cuts = self->cuts;
    const Model *model = cuts->ldp.model;
    int count = model->cols + model->rows;
    for (int v = 0; v < count; v++) {
        double value = least_distance_value(&cuts->ldp, v, cuts->x);
        double violation = larger(model_lower(model, v) - value, value - model_upper(model, v));
        self->violation[v] = violation > self->allowed * (1 + fabs(value)) && !self->excused[v]
                                 ? violation * cuts->scale[v]
                                 : 0;
    }
    for (int k = 0; k < cuts->face.size; k++)
        self->violation[cuts->face.member[k].id] = 0;
    return vector_argmax(count, self->violation, 0);
}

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

static bool offer(const CutSearch *self) {
    return self->run->offer(self->run, self->cuts->x, self->cuts->duals);
}

/* Errors from the updates can hide a violation, so x gets iterative refinement before it is
 * declared feasible. */
static int choose_cut(CutSearch *self) {
    int v = most_violated(self);
    if (v >= 0)
        return v;
    cuts_refine(self->cuts);
    return most_violated(self);
}

/* Lowers the allowed violation, after a point that looked feasible was refused. False if it is then
 * below rounding. */
static bool allow_less(CutSearch *self) {
    self->allowed *= 0.01;
    return self->allowed >= 0.01 * ROUNDING;
}

/* True if the cut contradicts the face, and the checker takes that for a proof. If it does not, the
 * contradiction was rounding, and the constraint is left out from now on. */
static bool cut_or_refute(CutSearch *self, int v) {
    Cuts *cuts = self->cuts;
    int side =
        least_distance_value(&cuts->ldp, v, cuts->x) < model_lower(cuts->ldp.model, v) ? 1 : -1;
    self->excused[v] = !cuts_enforce(cuts, v, side);
    return self->excused[v] && self->run->offer_farkas(self->run, cuts->duals);
}

static bool log_cut(CutSearch *self, int v) {
    const Cuts *cuts = self->cuts;
    double squared = vector_dot(cuts->ldp.model->cols, cuts->y, cuts->y);
    self->idle = squared > self->record * (1 + NOISE) ? 0 : self->idle + 1;
    self->record = larger(self->record, squared);
    return self->run->report(self->run,
                             &(Iterate){.objective = cuts->ldp.least_objective + 0.5 * squared,
                                        .primal = self->violation[v],
                                        .gap = NAN,
                                        .step = NAN,
                                        .parameter = NAN,
                                        .x = cuts->x});
}

/* At a degenerate optimum the cuts can go round for ever, on violations that are only rounding. */
static bool is_circling_an_optimum(const CutSearch *self) {
    if (self->idle % IDLE_STEPS_TO_OFFER != IDLE_STEPS_TO_OFFER - 1)
        return false;
    cuts_refine(self->cuts);
    return offer(self);
}

static Outcome cut_until_feasible(CutSearch *self) {
    Cuts *cuts = self->cuts;
    long most_steps = 100 + 20L * (cuts->ldp.model->cols + cuts->ldp.model->rows);
    cuts_solve(cuts);
    for (long step = 0; step < most_steps && self->idle < MOST_IDLE_STEPS; step++) {
        int v = choose_cut(self);
        if (v < 0) {
            if (offer(self))
                return OUTCOME_ACCEPTED;
            if (!allow_less(self))
                break;
            continue;
        }
        if (cut_or_refute(self, v))
            return OUTCOME_ACCEPTED;
        cuts_solve(cuts);
        if (!log_cut(self, v)) {
            cuts_refine(cuts);
            return offer(self) ? OUTCOME_ACCEPTED : OUTCOME_STOPPED;
        }
        if (is_circling_an_optimum(self))
            return OUTCOME_ACCEPTED;
    }
    return offer(self) ? OUTCOME_ACCEPTED : OUTCOME_STALLED;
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
    Pool pool = {0};
    int count = cuts->ldp.model->cols + cuts->ldp.model->rows;
    CutSearch self = {cuts, run, NEW_UNSET(&pool, double, count), NEW(&pool, bool, count),
                      .allowed = FIRST_ALLOWANCE * run->tolerance};
    bool is_new = cuts->face.size == 0;
    cuts_add_equations(cuts); /* with no inequalities, this is Theorem 3.1 */
    if (run->start_x && is_new)
        add_start(cuts, run);
    Outcome outcome = pool.failed ? run_out_of_memory(run) : cut_until_feasible(&self);
    pool_free(&pool);
    return outcome;
}
