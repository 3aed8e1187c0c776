#include "methods/qlppf/overstep.h"

/* The part of s'z that the passed sides may add to the gap. */
#define MOST_HARM 3e-2

static double trial_step(int trial) {
    return (trial + 1.0) / (OVERSTEP_TRIALS + 1);
}

/* What each trial step would add to the gap by passing the values of one kind, s or z. */
static ALWAYS_INLINE void sum_harms(const Path *path, const Strip *strip, const double *value,
                                    const double *change, double harm[OVERSTEP_TRIALS]) {
    const double most_fall = 1 - OVERSTEP_KEPT;
    double sum[OVERSTEP_TRIALS] = {0};
    int falling[2 * STRIP_LENGTH + 1], count = 0;
    for (int k = strip->first_side; k < strip->end_side; k++) {
        falling[count] = k;
        count += -change[k] > most_fall * value[k];
    }
    for (int f = 0; f < count; f++) {
        int k = falling[f];
        double rate = -change[k] / value[k], product = path->s[k] * path->z[k];
#pragma omp simd
        for (int trial = 0; trial < OVERSTEP_TRIALS; trial++) {
            double fall = trial_step(trial) * rate;
            sum[trial] += larger(0, fall - most_fall) * (1 + fall) * product;
        }
    }
    memcpy(harm, sum, sizeof sum);
}

VECTORISED static void weigh_harms(Path *path, Strip *strip, const void *context) {
    (void)context;
    sum_harms(path, strip, path->s, path->direction.s, strip->primal_harm);
    sum_harms(path, strip, path->z, path->direction.z, strip->dual_harm);
}

Pair overstep_longest(Path *path, double products) {
    Pair harm[OVERSTEP_TRIALS] = {0}, steps = {0};
    path_sweep(path, weigh_harms, NULL);
    for (const Strip *strip = path->strip; strip < path->strip + path->strips; strip++)
        for (int trial = 0; trial < OVERSTEP_TRIALS; trial++) {
            harm[trial].primal += strip->primal_harm[trial];
            harm[trial].dual += strip->dual_harm[trial];
        }
    for (int trial = 0; trial < OVERSTEP_TRIALS; trial++) {
        if (harm[trial].primal <= MOST_HARM * products)
            steps.primal = trial_step(trial);
        if (harm[trial].dual <= MOST_HARM * products)
            steps.dual = trial_step(trial);
    }
    return steps;
}
