#include "methods/qlppf/direction.h"

#include "methods/qlppf/centring.h"
#include "methods/qlppf/overstep.h"

/* Residuals need not fall below AIM times the tolerance. AIM_IN_DOUBT replaces it if the checker
 * doubts the point for its large terms, or if the residuals are what keeps the gap open. */
#define AIM 1e-3
#define AIM_IN_DOUBT 1e-6
/* A gap of more than this many times s'z is due to the residuals. */
#define GAP_OF_RESIDUALS 1e3

enum { MAX_REFACTORINGS = 2, MAX_CORRECTORS = 6 };

/* A step may leave an error of ACCURACY times each residual, and GAP_ACCURACY times the gap. */
#define ACCURACY 0.1
#define GAP_ACCURACY 1e-3
/* A direction is spoiled if its error is more than this many times the allowance. */
#define SPOILING_ERROR 10
/* The regularisation is multiplied by STIFFENING after a spoiled direction, and divided by
 * RELAXATION after each sound one. */
#define STIFFENING 30
#define RELAXATION 3

/* Mehrotra's centring parameter is sigma = (mu_affine / mu)^p, and he has p = 3. The higher power
 * and the upper limit aim further down the path, and leave it to the centrality correctors to keep
 * the point centred. The lower limit keeps the target above rounding. */
#define CENTRING_POWER 5
#define LEAST_CENTRING 1e-6
#define MOST_CENTRING 0.3

/* A predictor is blocked if a step along it is shorter than this. */
#define BLOCKED 0.1
/* The method is crawling after CRAWLING_STEPS steps in a row shorter than SHORT_STEP, if more than
 * FAR_FROM_FEASIBLE of the first primal residual is left. Gamma is then RISE times the mean s z. */
enum { CRAWLING_STEPS = 2 };
#define SHORT_STEP 0.3
#define FAR_FROM_FEASIBLE 1e-2
#define RISE 10
/* In the scaled model, a y this large makes the KKT solves lose digits. */
#define LARGE_DUAL 1e4

/* Correctors end when both steps exceed LONG_ENOUGH, or when one corrector raised their product by
 * less than USEFUL_GAIN. */
#define LONG_ENOUGH 0.9
#define USEFUL_GAIN 1.2

/* A step shorter than this may be lengthened past some sides; see overstep.h. */
#define WORTH_OVERSTEPPING 0.7
#define NEAR_THE_END 100 /* tolerances */

/* A step goes a fraction of the way to the boundary that lies between these. */
#define LEAST_FRACTION 0.95
#define MOST_FRACTION 0.99999

/* A corrector costs a solve and saves a part of an iteration, so dear factors earn more of them. */
static int affordable_correctors(NewtonCost cost) {
    double worth = cost.factor / cost.solve / 0.7;
    return worth < 1 ? 0 : smaller_int(1 + (int)log2(worth), MAX_CORRECTORS);
}

Stepper stepper_start(Path *path, Run *run) {
    Measures first = path_measure(path);
    NewtonCost cost = newton_cost(&path->newton);
    int correctors = (int)setting(run, "correctors", affordable_correctors(cost));
    return (Stepper){path,          run,
                     first,         first,
                     correctors,    .work = cost.factor + (3 + 0.5 * correctors) * cost.solve,
                     .stiffness = 1};
}

static double mean_product(const Stepper *stepper) {
    return stepper->now.products / larger_int(stepper->path->sides, 1);
}

static double mean_product_after(const Stepper *stepper, Pair steps) {
    const Reach *reach = &stepper->path->direction.reach;
    double change = steps.primal * reach->ds_z + steps.dual * reach->s_dz +
                    steps.primal * steps.dual * reach->ds_dz;
    return larger(0, stepper->now.products + change) / larger_int(stepper->path->sides, 1);
}

/* The current s'z as a part of the first, at most 1. */
static double part_left(const Stepper *stepper) {
    double first = stepper->first.products;
    return first > 0 ? smaller(1, stepper->now.products / first) : 0;
}

/* A step may leave errors well below the residuals, or below what they would be had they fallen in
 * step with s'z. */
static Allowance allowance_now(const Stepper *stepper) {
    const Measures *first = &stepper->first, *now = &stepper->now;
    double fallen = 0.1 * part_left(stepper);
    bool needs_more_digits =
        stepper->run->is_doubted || now->gap > GAP_OF_RESIDUALS * now->products;
    double floor = (needs_more_digits ? AIM_IN_DOUBT : AIM) * stepper->run->tolerance;
    return (Allowance){{larger(floor, ACCURACY * larger(now->primal, fallen * first->primal)),
                        larger(floor, ACCURACY * larger(now->dual, fallen * first->dual))},
                       GAP_ACCURACY * now->gap};
}

/* The part of the primal residual that a step should remove. If the feasible set has no interior,
 * only that residual keeps the slacks positive, and the duals are about gamma divided by it. So
 * once they are large, the residual may fall no faster than s'z, unless it is what keeps the gap
 * open. */
static double part_to_remove(const Stepper *stepper) {
    const Measures *now = &stepper->now;
    if (now->largest_y < LARGE_DUAL || now->gap > 1.1 * now->products || now->primal == 0)
        return 1;
    return larger(0, 1 - part_left(stepper) * stepper->first.primal / now->primal);
}

static Refinement refine(Stepper *stepper, Direction *direction) {
    return path_refine(stepper->path, direction, stepper->allowance.residuals);
}

/* Only the final direction gets iterative refinement, except in a cautious run. */
static void solve_for(Stepper *stepper, StripWork *aim, const void *context) {
    path_solve(stepper->path, &stepper->path->direction, aim, context);
    if (stepper->run->cautious)
        refine(stepper, &stepper->path->direction);
}

VECTORISED static void aim_at_zero(Path *path, Strip *strip, const void *context) {
    (void)context;
    for (int k = strip->first_side; k < strip->end_side; k++)
        path->direction.target[k] = -path->s[k] * path->z[k];
}

typedef struct {
    double gamma;
    double trust; /* in the predictor's second-order term */
} CorrectorTarget;

/* The longer the predictor's step, the lower the gamma to aim at. But if the predictor is blocked
 * and its second-order term dwarfs s'z, the products have fallen much faster than the residuals,
 * and the optimum is farther off than they suggest. Then gamma is raised to recentre, and the
 * second-order term is damped, since it says little about the step that will be taken. A crawl
 * towards feasibility is treated likewise. */
static CorrectorTarget choose_target(const Stepper *stepper) {
    const Path *path = stepper->path;
    Pair steps = full_steps(&path->direction);
    double mean = mean_product(stepper), step = smaller(steps.primal, steps.dual);
    double room = -0.1 * path->direction.reach.ds_dz / path->sides;
    if (stepper->short_steps >= CRAWLING_STEPS &&
        stepper->now.primal > FAR_FROM_FEASIBLE * stepper->first.primal)
        return (CorrectorTarget){RISE * mean, 3 * step};
    if (step < BLOCKED && room > mean)
        return (CorrectorTarget){smaller(room, 100 * mean), 3 * step};
    return (CorrectorTarget){
        mean * clamp(pow(mean_product_after(stepper, steps) / mean, CENTRING_POWER), LEAST_CENTRING,
                     MOST_CENTRING),
        1};
}

VECTORISED static void aim_at_path(Path *path, Strip *strip, const void *context) {
    CorrectorTarget corrector = *(const CorrectorTarget *)context;
    Direction *direction = &path->direction;
    for (int k = strip->first_side; k < strip->end_side; k++)
        direction->target[k] +=
            corrector.gamma - corrector.trust * direction->s[k] * direction->z[k];
}

/* Tries one centrality corrector. True if it helped enough to try another. */
static bool recentre(Stepper *stepper, double gamma) {
    Path *path = stepper->path;
    Pair steps = full_steps(&path->direction);
    if (smaller(steps.primal, steps.dual) > LONG_ENOUGH || team_must_stop(path->team, 0))
        return false;
    centring_solve(path, gamma);
    if (stepper->run->cautious)
        refine(stepper, &path->trial);
    return centring_adopt(path) > USEFUL_GAIN;
}

/* With the factor at hand. */
static Refinement predict_and_correct(Stepper *stepper) {
    Path *path = stepper->path;
    solve_for(stepper, aim_at_zero, NULL);
    if (path->sides > 0) {
        CorrectorTarget corrector = choose_target(stepper);
        solve_for(stepper, aim_at_path, &corrector);
        for (int k = 0; k < stepper->correctors && recentre(stepper, corrector.gamma);)
            k++;
    }
    return refine(stepper, &path->direction);
}

/* An error that iterative refinement cannot remove means that the factor has lost its digits. It is
 * then computed again with more regularisation, which relaxes over the following iterations. */
bool stepper_find_direction(Stepper *stepper) {
    Path *path = stepper->path;
    stepper->allowance = allowance_now(stepper);
    path_linearise(path, part_to_remove(stepper));
    stepper->epsilon = stepper->epsilon.rows == 0
                           ? proximal_first(path, stepper->allowance)
                           : proximal_next(path, stepper->allowance, stepper->epsilon);
    for (int attempt = 0;; attempt++) {
        proximal_apply(path, stepper->epsilon, stepper->stiffness);
        if (!newton_factor(&path->newton, path->diagonal, (Regularisation){0}, stepper->run->error))
            return false;
        Refinement refinement = predict_and_correct(stepper);
        bool is_sound = refinement.error <= SPOILING_ERROR;
        stepper->was_refined = refinement.steps > 0;
        if (is_sound)
            stepper->stiffness = larger(1, stepper->stiffness / RELAXATION);
        if (is_sound || attempt == MAX_REFACTORINGS)
            return true;
        stepper->stiffness *= STIFFENING;
    }
}

typedef struct {
    const double *value, *change;
} Motion;

/* Mehrotra's step rule: go so near the boundary that the blocking side's s z equals `product`. */
static double damped_step(const Strip *strip, double limit, Motion own, Motion partner,
                          double partner_step, double product) {
    if (limit > 2)
        return 1;
    int k = strip->first_side;
    while (k < strip->end_side - 1 && !(own.value[k] * (1 - 1e-12) + limit * own.change[k] <= 0))
        k++;
    double kept = product / (partner.value[k] + partner_step * partner.change[k]) / own.value[k];
    return smaller(
        1, limit * (kept > 0 ? clamp(1 - kept, LEAST_FRACTION, MOST_FRACTION) : LEAST_FRACTION));
}

/* Unequal steps add (primal - dual) H dx to the dual residual, which must still fall. */
static Pair limit_spread(const Stepper *stepper, Pair steps) {
    const Path *path = stepper->path;
    const Measures *first = &stepper->first, *now = &stepper->now;
    double common = smaller(steps.primal, steps.dual), added = 0;
    for (int j = 0; j < path->n; j++)
        added = larger(added, fabs(sparse_dot(&path->model->h, j, path->direction.solution)));
    double allowed =
        (1 - common) * larger(now->dual, first->dual * now->products / first->products);
    double spread = added > 0 ? allowed / added : 1;
    return (Pair){smaller(steps.primal, common + spread), smaller(steps.dual, common + spread)};
}

static Pair interior_steps(const Stepper *stepper) {
    const Path *path = stepper->path;
    const Direction *direction = &path->direction;
    const Reach *reach = &direction->reach;
    Pair full = full_steps(direction);
    Motion s = {path->s, direction->s}, z = {path->z, direction->z};
    double product = 0.01 * mean_product_after(stepper, full);
    return (Pair){damped_step(&path->strip[reach->primal_strip], reach->primal_limit, s, z,
                              full.dual, product),
                  damped_step(&path->strip[reach->dual_strip], reach->dual_limit, z, s, full.primal,
                              product)};
}

/* No overstep if the direction needed iterative refinement, since its errors may be what blocks it
 * and a longer step magnifies them. Nor near the end, when the residuals that it adds would be the
 * main error. */
static bool may_overstep(const Stepper *stepper, Pair steps) {
    const Run *run = stepper->run;
    double left = run_relative_gap(run, stepper->now.products, stepper->now.objective);
    return smaller(steps.primal, steps.dual) < WORTH_OVERSTEPPING && !stepper->was_refined &&
           !run->cautious && left > NEAR_THE_END * run->tolerance;
}

Move stepper_choose_move(const Stepper *stepper) {
    Path *path = stepper->path;
    if (path->sides == 0)
        return (Move){{1, 1}};
    Move move = {interior_steps(stepper)};
    if (may_overstep(stepper, move.steps)) {
        Pair longest = overstep_longest(path, stepper->now.products);
        if (longest.primal > move.steps.primal) {
            move.steps.primal = longest.primal;
            move.kept.primal = OVERSTEP_KEPT;
        }
        if (longest.dual > move.steps.dual) {
            move.steps.dual = longest.dual;
            move.kept.dual = OVERSTEP_KEPT;
        }
    }
    if (model_is_quadratic(path->model) && move.steps.primal != move.steps.dual)
        move.steps = limit_spread(stepper, move.steps);
    return move;
}

void stepper_advance(Stepper *stepper, Move move) {
    bool is_short = smaller(move.steps.primal, move.steps.dual) < SHORT_STEP;
    stepper->short_steps =
        is_short && stepper->short_steps < CRAWLING_STEPS ? stepper->short_steps + 1 : 0;
    path_advance(stepper->path, move);
    stepper->now = path_measure(stepper->path);
}
