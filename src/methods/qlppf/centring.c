#include "methods/qlppf/centring.h"

/* Each s z is pushed into this range of multiples of gamma. */
#define LEAST_PRODUCT 0.3
#define MOST_PRODUCT 5.0
/* A blend replaces the full trial only if it lengthens a step by this factor. */
#define CLEARLY_LONGER 1.01

typedef struct {
    double gamma;
    Pair hoped; /* steps */
} CentringTarget;

VECTORISED static void aim_at_centre(Path *path, Strip *strip, const void *context) {
    CentringTarget centring = *(const CentringTarget *)context;
    const Direction *direction = &path->direction;
    double least = LEAST_PRODUCT * centring.gamma, most = MOST_PRODUCT * centring.gamma;
    double *restrict target = path->trial.target;
    for (int k = strip->first_side; k < strip->end_side; k++) {
        double product = (path->s[k] + centring.hoped.primal * direction->s[k]) *
                         (path->z[k] + centring.hoped.dual * direction->z[k]);
        target[k] = direction->target[k] + larger(-most, clamp(product, least, most) - product);
    }
}

static double hoped_step(double step) {
    return smaller(1, 1.5 * step + 0.5);
}

void centring_solve(Path *path, double gamma) {
    Pair steps = full_steps(&path->direction);
    path_solve(path, &path->trial, aim_at_centre,
               &(CentringTarget){gamma, {hoped_step(steps.primal), hoped_step(steps.dual)}});
}

/* The blends lie evenly between the direction, with weight 0, and the trial, with weight 1. */
static double weight_of(int blend) {
    return (blend + 1.0) / (BLENDS + 1);
}

/* The fastest rate, and at least 1, at which a value falls along a blend. */
static ALWAYS_INLINE double fastest_fall(int count, const double *from, const double *change,
                                         double weight) {
    double rate = 1;
#pragma omp simd reduction(max : rate)
    for (int k = 0; k < count; k++)
        rate = larger(rate, from[k] + weight * change[k]);
    return rate;
}

VECTORISED static void measure_blends(Path *path, Strip *strip, const void *context) {
    (void)context;
    const Direction *from = &path->direction, *to = &path->trial;
    int first = strip->first_side, count = strip->end_side - first;
    double s_rate[2 * STRIP_LENGTH], s_change[2 * STRIP_LENGTH], z_rate[2 * STRIP_LENGTH],
        z_change[2 * STRIP_LENGTH];
    for (int i = 0, k = first; i < count; i++, k++) {
        double inverse_z = 1 / path->z[k];
        s_rate[i] = -from->s[k] * path->inverse_s[k];
        s_change[i] = (from->s[k] - to->s[k]) * path->inverse_s[k];
        z_rate[i] = -from->z[k] * inverse_z;
        z_change[i] = (from->z[k] - to->z[k]) * inverse_z;
    }
    for (int b = 0; b < BLENDS; b++)
        strip->blend_steps[b] = (Pair){1 / fastest_fall(count, s_rate, s_change, weight_of(b)),
                                       1 / fastest_fall(count, z_rate, z_change, weight_of(b))};
}

static Pair steps_of_blend(const Path *path, int blend) {
    Pair steps = {1, 1};
    for (const Strip *strip = path->strip; strip < path->strip + path->strips; strip++)
        steps = (Pair){smaller(steps.primal, strip->blend_steps[blend].primal),
                       smaller(steps.dual, strip->blend_steps[blend].dual)};
    return steps;
}

/* In an LP the primal and the dual part may each have their own weight. H ties them together. */
static Pair choose_weights(Path *path) {
    bool is_tied = model_is_quadratic(path->model);
    Pair weights = {1, 1}, best = full_steps(&path->trial);
    if (CLEARLY_LONGER * smaller(best.primal, best.dual) >= 1)
        return weights;
    path_sweep(path, measure_blends, NULL);
    for (int b = BLENDS - 1; b >= -1; b--) {
        Pair steps = b >= 0 ? steps_of_blend(path, b) : full_steps(&path->direction);
        bool both = steps.primal * steps.dual > CLEARLY_LONGER * best.primal * best.dual;
        if (is_tied ? both : steps.primal > CLEARLY_LONGER * best.primal) {
            best.primal = steps.primal;
            weights.primal = weight_of(b);
        }
        if (is_tied ? both : steps.dual > CLEARLY_LONGER * best.dual) {
            best.dual = steps.dual;
            weights.dual = weight_of(b);
        }
    }
    return weights;
}

VECTORISED static void blend_strip(Path *path, Strip *strip, const void *context) {
    Pair weights = *(const Pair *)context;
    const Direction *from = &path->direction, *to = &path->trial;
    double weight = strip->first < path->n ? weights.primal : weights.dual;
    for (int v = strip->first; v < strip->end; v++)
        to->solution[v] = from->solution[v] + weight * (to->solution[v] - from->solution[v]);
#pragma omp simd
    for (int k = strip->first_side; k < strip->end_side; k++) {
        double ds = weights.primal * (to->s[k] - from->s[k]),
               dz = weights.dual * (to->z[k] - from->z[k]);
        to->s[k] = from->s[k] + ds;
        to->z[k] = from->z[k] + dz;
        to->target[k] = from->target[k] + path->z[k] * ds + path->s[k] * dz;
    }
}

double centring_adopt(Path *path) {
    Pair weights = choose_weights(path), before = full_steps(&path->direction);
    if (weights.primal + weights.dual == 0)
        return 1;
    if (weights.primal + weights.dual < 2)
        path_revise(path, &path->trial, blend_strip, &weights);
    Pair after = full_steps(&path->trial);
    double gain = after.primal * after.dual / (before.primal * before.dual);
    if (gain > 1) {
        Direction former = path->direction;
        path->direction = path->trial;
        path->trial = former;
    }
    return gain;
}
