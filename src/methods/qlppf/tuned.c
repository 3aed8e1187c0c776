/* Tuned qlppf: the loop that follows the path, and the ways in which it ends. */
#include "methods/qlppf/direction.h"
#include "methods/qlppf/variants.h"

#include "linalg/vector.h"

/* The relative s'z below which the path has ended, whatever the residuals. */
#define VANISHED 1e-18

enum { MAX_ITERATIONS = 500, PATIENCE = 12, ITERATIONS_IN_DOUBT = 3 };
/* A finish that stalls has cost a few iterations, so the tries are few. */
enum { MOST_FINISHES = 5 };

/* In the scaled model, a size from which an iterate may be on its way along a ray. */
#define DIVERGED 1e3

/* After a step shorter than SLOW_STEP, a point is left to crossover if its gap, residuals and mean
 * s z are within the CROSSOVER limits. The last two are absolute, in the scaled model, where a
 * small mean shows that most sides are clearly active or inactive. */
#define SLOW_STEP 0.5
#define CROSSOVER_GAP 1e-7
#define CROSSOVER_RESIDUAL 1e-4
#define CROSSOVER_PRODUCT 1e-5
/* That crossover may take so many times the work of the iterations so far. On a year of an energy
 * system, one that goes well takes as long as they did. */
#define CROSSOVER_SHARE 2
/* Its mending may take this share of that work. A unit of the simplex method's takes about three
 * times as long, so that is the time of the ten or so iterations that the path still needs. */
#define MENDING_SHARE 0.1

typedef struct {
    Path path;
    Stepper stepper;
    Run *run;
    double best_merit;
    double *best_x, *best_y;
    Measures record;       /* the lowest so far */
    int idle;              /* iterations since any of those records fell */
    double refused_gain;   /* gain / fault of the last direction that was offered */
    bool is_accepted;      /* a point was, and the path goes on only for the finish */
    double work;           /* of the iterations */
    bool has_crossed_over; /* in vain */
    int finishes;          /* that were tried */
} PathFollower;

static double relative_gap(const PathFollower *self, double gap) {
    return run_relative_gap(self->run, gap, self->stepper.now.objective);
}

static double relative_residual(const Measures *now) {
    return larger(now->primal / (1 + now->largest_x), now->dual / (1 + now->largest_y));
}

/* Keeps the best point so far. True if this one is so near the end that the checker should see it.
 */
static bool assess(PathFollower *self) {
    const Path *path = &self->path;
    const Measures *now = &self->stepper.now;
    double tolerance = self->run->tolerance, gap = relative_gap(self, now->gap);
    double residual = relative_residual(now);
    double merit = larger(gap, residual);
    if (merit < self->best_merit && isfinite(gap)) {
        self->best_merit = merit;
        vector_copy(path->n, path->v, self->best_x);
        vector_copy(path->m, path->y, self->best_y);
    }
    bool may_be_cut_off = now->objective - now->gap > self->run->cutoff &&
                          now->dual <= 100 * tolerance * (1 + now->largest_y);
    return may_be_cut_off ||
           (residual <= 100 * tolerance &&
            (gap <= 3 * tolerance || relative_gap(self, now->products) <= 0.01 * tolerance));
}

static bool sets_record(double *record, double value, double floor) {
    if (!(value < 0.9 * *record) || *record <= floor)
        return false;
    *record = value;
    return true;
}

/* A step past some sides raises a residual on purpose, so progress counts from there. */
static void excuse_overstep(PathFollower *self, Move move) {
    if (move.kept.primal > 0)
        raise_to(&self->record.primal, self->stepper.now.primal);
    if (move.kept.dual > 0)
        raise_to(&self->record.dual, self->stepper.now.dual);
}

/* Progress is a new low in a residual that still matters, or in s'z while the residuals keep up. */
static bool is_stalled(PathFollower *self) {
    const Measures *now = &self->stepper.now;
    Measures *record = &self->record;
    if (!isfinite(now->gap + now->objective))
        return true;
    double products = relative_gap(self, now->products);
    bool progress = sets_record(&record->primal, now->primal, ROUNDING);
    progress |= sets_record(&record->dual, now->dual, ROUNDING);
    progress |= sets_record(&record->products, now->products, 0) && products > VANISHED;
    self->idle = progress ? 0 : self->idle + 1;
    return self->idle > (products < VANISHED ? 2 : (self->run->cautious ? 3 : 1) * PATIENCE);
}

/* The last digits are dear where rounding has begun to spoil the directions, and crossover does not
 * need them. */
static bool is_for_crossover(const PathFollower *self, Pair steps) {
    const Stepper *stepper = &self->stepper;
    return self->run->try_crossover && !self->has_crossed_over && stepper->was_refined &&
           smaller(steps.primal, steps.dual) < SLOW_STEP &&
           relative_gap(self, stepper->now.gap) <= CROSSOVER_GAP &&
           larger(stepper->now.primal, stepper->now.dual) <= CROSSOVER_RESIDUAL &&
           stepper->now.products <= CROSSOVER_PRODUCT * self->path.sides;
}

/* If that takes long, the point was too rough, and the path is the better way on. */
static bool try_crossover(PathFollower *self) {
    self->has_crossed_over = true;
    return self->run->try_crossover(
        self->run, self->path.v, self->path.y,
        (CrossoverCap){CROSSOVER_SHARE * self->work, MENDING_SHARE * self->work});
}

/* In an infeasible model the duals diverge along a Farkas vector. Their objective then outgrows all
 * that their residual could explain at a point of this size. */
static bool offer_farkas(const PathFollower *self) {
    const Measures *now = &self->stepper.now;
    return now->largest_y > DIVERGED && now->support > 10 * now->excuse &&
           self->run->offer_farkas(self->run, self->path.y);
}

/* In an unbounded model the steps tend to an unbounded direction. After one is refused, the next
 * must be twice as good to be worth a check. */
static bool offer_direction(PathFollower *self) {
    const Path *path = &self->path;
    const Measures *now = &self->stepper.now;
    const Direction *direction = &path->direction;
    if (now->largest_x < DIVERGED)
        return false;
    double gain = -vector_dot(path->n, path->model->cost, direction->solution),
           fault = larger(1, now->primal);
    for (int k = 0; k < path->sides && gain > DIVERGED * fault; k++)
        fault = larger(fault, -direction->s[k]);
    for (int j = 0; j < path->n && gain > DIVERGED * fault; j++)
        fault = larger(fault, fabs(sparse_dot(&path->model->h, j, direction->solution)));
    if (!(gain > larger(DIVERGED, 2 * self->refused_gain) * fault))
        return false;
    self->refused_gain = gain / fault;
    return self->run->offer_direction(self->run, path->v, direction->solution);
}

/* The support of the duals, less x'Hx / 2. */
static double dual_objective(const PathFollower *self) {
    const Model *model = self->path.model;
    const Measures *now = &self->stepper.now;
    double linear = model->constant + vector_dot(model->cols, model->cost, self->path.v);
    return model->constant + now->support - (now->objective - linear);
}

static bool report(PathFollower *self, Pair steps) {
    const Path *path = &self->path;
    const Measures *now = &self->stepper.now;
    double gamma = now->products / larger_int(path->sides, 1);
    Quantities own = {{{LOG_EPSILON, self->stepper.stiffness * self->stepper.epsilon.columns},
                       {LOG_GAMMA, gamma}}};
    if (self->run->is_logged)
        quantities_add(&own, LOG_DUAL_OBJECTIVE, dual_objective(self));
    return self->run->report(self->run, &(Iterate){.objective = now->objective,
                                                   .primal = now->primal,
                                                   .dual = now->dual,
                                                   .gap = relative_gap(self, now->gap),
                                                   .step = smaller(steps.primal, steps.dual),
                                                   .parameter = gamma,
                                                   .own = own,
                                                   .x = path->v,
                                                   .work = self->stepper.work,
                                                   .factored = true,
                                                   .factoriser = newton_factoriser(&path->newton)});
}

static Outcome end_with_best(PathFollower *self, Outcome otherwise) {
    if (self->is_accepted)
        return OUTCOME_ACCEPTED;
    return finish_with(self->run, self->best_x, self->best_y, otherwise);
}

/* The active set shows more clearly with each iteration, so a finish that stalls is tried again
 * further along the path. */
static Outcome try_finish(PathFollower *self) {
    Path *path = &self->path;
    Run *run = self->run;
    if (!run->try_finish || self->finishes++ == MOST_FINISHES)
        return OUTCOME_ACCEPTED;
    return run->try_finish(run, path->v, path->y, &path->newton);
}

static Outcome follow_path(PathFollower *self) {
    Path *path = &self->path;
    Stepper *stepper = &self->stepper;
    Run *run = self->run;
    *stepper = stepper_start(path, run);
    self->record = stepper->now;
    assess(self);
    for (int left = MAX_ITERATIONS; left > 0 && !is_stalled(self); left--) {
        if (!stepper_find_direction(stepper))
            return team_is_halted(run->team) ? end_with_best(self, OUTCOME_STOPPED)
                                             : OUTCOME_FAILED;
        if (!isfinite(path->direction.reach.ds_dz))
            break;
        Move move = stepper_choose_move(stepper);
        stepper_advance(stepper, move);
        excuse_overstep(self, move);

        self->work += stepper->work;
        bool go_on = report(self, move.steps);
        if (assess(self) && run->offer(run, path->v, path->y) && !run->is_doubted)
            self->is_accepted = true;
        if (self->is_accepted) {
            Outcome outcome = try_finish(self);
            if (outcome != OUTCOME_STALLED || !go_on)
                return outcome == OUTCOME_FAILED ? outcome : OUTCOME_ACCEPTED;
            continue;
        }
        if (run->is_doubted)
            left = smaller_int(left, ITERATIONS_IN_DOUBT + 1);
        if (!go_on) {
            run->offer(run, path->v, path->y); /* its duals may give a better bound */
            return end_with_best(self, OUTCOME_STOPPED);
        }
        if (offer_farkas(self) || offer_direction(self))
            return OUTCOME_ACCEPTED;
        if (is_for_crossover(self, move.steps) && try_crossover(self))
            return OUTCOME_ACCEPTED;
    }
    return end_with_best(self, OUTCOME_STALLED);
}

static bool start(Path *path, Run *run) {
    if (path_resume(path, run->cache))
        return true;
    if (!run->start_x)
        return path_start(path, run->error);
    return path_take_start(path, run->start_x, run->start_y, run->error);
}

Outcome qlppf_tuned(const Model *model, Run *run) {
    PathFollower self = {.run = run, .best_merit = INFINITY};
    Path *path = &self.path;
    Outcome outcome = OUTCOME_FAILED;
    if (path_create(path, model, run) && start(path, run)) {
        self.best_x = NEW(&path->pool, double, model->cols);
        self.best_y = NEW(&path->pool, double, model->rows);
        outcome = path->pool.failed ? run_out_of_memory(run) : follow_path(&self);
    }
    if ((outcome == OUTCOME_ACCEPTED || outcome == OUTCOME_STOPPED) && run->cache)
        path_keep(path, outcome == OUTCOME_STOPPED, run->cache);
    path_free(path);
    return outcome;
}
